"""A fitted Markov mesh."""


class MeshModel:
    pass
