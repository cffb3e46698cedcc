"""Why a line of the report card was missed, as far as the cells, the holes and the settings show it."""

from dataclasses import dataclass

import numpy as np

from geomarkov.analysis.standard import Standard
from geomarkov.arrays import AXES, Floats, Ints, divide, row_shares

_FEWEST_CELLS = 2.0
"""A body that is shorter than so many cells cannot be given its shape."""
_EXPLAINS = 0.5
"""The holes are named as the cause if they differ from the model in the same way, by this share of the miss or more."""
_FEWEST_CONTACTS = 8
_OF_BODIES = ("lengths", "distributions", "transiograms", "connection", "forbidden", "entropy", "cyclicity", "speckle")


@dataclass(frozen=True)
class Miss:
    """The worst figure of a line. `facies` is the one that it is of, if it is of one."""

    kind: str
    axis: str
    facies: int | None
    value: float
    expected: float
    layer: int | None = None


@dataclass(frozen=True, eq=False)
class Circumstances:
    """What is known of a run, besides its cells, that can explain a miss."""

    facies: tuple[str, ...]
    reference: str
    cells_long: dict[str, Floats]
    """By axis: the model's mean lengths, in cells."""
    logged: Ints
    """[layer, facies]: the cells that the holes fix."""
    stacked: Ints
    """[below, above]: the pairs of those cells that lie one on the other."""
    step: float
    """The height of a cell."""
    setting: str = ""
    """A sentence on a setting of the method that is known to cause misses, if the run has one."""
    free: bool = False

    @classmethod
    def of(cls, standard: Standard, reference: str, setting: str) -> "Circumstances":
        model, grid, data = standard.model, standard.grid, standard.data
        size, (z, y, x) = len(model.facies), data.cells.T
        logged, stacked = np.zeros((grid.shape[2], size), np.int64), np.zeros((size, size), np.int64)
        np.add.at(logged, (z, data.facies), 1)
        order = np.lexsort((z, x, y))
        touching = (np.diff(data.cells[order], axis=0) == (1, 0, 0)).all(axis=1)
        np.add.at(stacked, (data.facies[order[:-1][touching]], data.facies[order[1:][touching]]), 1)
        cells_long = {axis: model.chains[axis].lengths / grid.cell[AXES.index(axis)] for axis in grid.axes}
        return cls(
            model.facies, reference, cells_long, logged, stacked, grid.cell[2], setting, standard.forecast is not None
        )

    def advice(self, miss: Miss, unit: str) -> str:
        """Return what went wrong, then the first cause that the measurements bear out, with its remedy."""
        cause = self.setting or self._holes_differ(miss, unit) or self._cells_too_large(miss) or self._no_cause(miss)
        return f"{self._symptom(miss)} {cause}"

    def _name(self, miss: Miss) -> str:
        return "" if miss.facies is None else f'"{self.facies[miss.facies]}"'

    def _symptom(self, miss: Miss) -> str:
        name, along = self._name(miss), f"along {miss.axis}"
        if miss.kind == "proportions" and miss.value < 0.1 * miss.expected:
            return f"{name} has all but vanished."
        if miss.kind == "cyclicity" and miss.value < -miss.expected / 2 and miss.expected > 0.05:
            return f"The order of the facies is reversed {along}."
        too_low, too_high = {
            "beside": ("The holes stand as spikes.", "The holes' facies spread too far."),
            "proportions": (f"There is too little {name}.", f"There is too much {name}."),
            "levels": (f"That level has too little {name}.", f"{name} gathers at that level."),
            "trend": (f"{name} is too scarce where it is due.", f"{name} is too common where it is not due."),
            "lengths": (f"Bodies of {name} are too short {along}.", f"Bodies of {name} are too long {along}."),
            "distributions": (f"{name} has too many slivers.", f"{name} has too many long bodies."),
            "transiograms": (f"That pair is too rare {along}.", f"That pair is too common {along}."),
            "entropy": ("Contacts are too ordered.", "Contacts are too random."),
            "cyclicity": (f"The order of the facies is too weak {along}.", f"The order is too strong {along}."),
            "connection": (f"Bodies of {name} are too broken.", f"Bodies of {name} are too well joined."),
            "forbidden": ("", "Facies touch that should not."),
            "speckle": ("", "Too many single cells stand alone."),
            "patterns": ("", "Shapes differ from the image's."),
            "coarse": ("", "Too many cells differ from their coarse cell."),
        }[miss.kind]
        return too_high if miss.value > miss.expected else too_low

    def _holes_differ(self, miss: Miss, unit: str) -> str:
        """Return a sentence if the holes themselves differ from the reference as the run does."""
        j, name = miss.facies, self._name(miss)

        def explains(logged: Floats | float) -> bool:
            return bool(divide(logged - miss.expected, miss.value - miss.expected) >= _EXPLAINS)

        if miss.kind == "proportions" and explains(share := row_shares(self.logged.sum(axis=0))[j]):
            return f"The holes log {share:.0%} of it, and pull the run their way: fit the proportions to them."
        if miss.kind == "levels" and explains(share := row_shares(self.logged[miss.layer])[j]):
            remedy = "use a proportion curve" if self.reference == "model" else "have the image's levels kept"
            return f"The holes log {share:.0%} of it there, so the run is following them: {remedy}."
        contacts = self.stacked * (1 - np.eye(len(self.facies), dtype=int))
        if miss.axis != "z" or contacts.sum() < _FEWEST_CONTACTS:
            return ""
        if miss.kind == "lengths" and explains(run := self.step * divide(self.stacked[j].sum(), contacts[j].sum())):
            thickness = f"{float(run):.3g} {unit}".strip()
            return f"In the holes, {name} is {thickness} thick on average: bring its mean length nearer to that."
        return ""

    def _cells_too_large(self, miss: Miss) -> str:
        if miss.kind not in _OF_BODIES or self.reference != "model":
            return ""
        axes = [miss.axis] if miss.axis else list(self.cells_long)
        facies = range(len(self.facies)) if miss.facies is None else [miss.facies]
        cells, axis, j = min((self.cells_long[axis][j], axis, j) for axis in axes for j in facies)
        if cells >= _FEWEST_CELLS:
            return ""
        return (
            f'In the model, bodies of "{self.facies[j]}" are only {cells:.2g} cells long along {axis}: use smaller '
            f"cells along {axis}."
        )

    def _no_cause(self, miss: Miss) -> str:
        if self.reference == "coarse original":
            return "Kriging has changed the bodies: use the extended form, more kriging neighbours, or longer ranges."
        if self.reference != "model":
            return "No cause shows in the data, which leaves the mesh: use the extended form, with a longer reach."
        if miss.kind == "beside":
            return "The model's bodies may not suit the holes: compare its mean lengths with theirs."
        remedy = "held realizations follow the model more closely" if self.free else "try more sweeps"
        return f"Neither the holes nor the size of the cells explain it, which leaves the method: {remedy}."
