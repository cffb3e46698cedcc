"""Published matrices, and ways to make cases whose answers are known."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import strategies as st

import geomarkov as gm

CARLE = ("lower channel", "upper channel", "levee and splay", "floodplain", "peat")
CARLE_PROPORTIONS = [0.05, 0.2, 0.2, 0.45, 0.1]
# Rates as Carle (1997) prints them, with the misprinted floodplain-to-peat rate along x corrected.
CARLE_Z = np.array([
    [-1.25, 1.25, 0, 0, 0],
    [0.0025, -0.5, 0.3, 0.1975, 0],
    [0.0125, 0.05, -2.5, 2.4375, 0],
    [0.1211, 0.0611, 0.9778, -1.7156, 0.5556],
    [0.05, 0, 0, 2.45, -2.5],
])  # fmt: skip
CARLE_X = np.array([
    [-0.1, 0.087, 0.007, 0.005, 0.001],
    [0.0218, -0.05, 0.02, 0.0083, 0],
    [0.0018, 0.02, -0.04, 0.0183, 0],
    [0.0006, 0.0037, 0.0081, -0.0167, 0.0043],
    [0.0005, 0, 0, 0.0195, -0.02],
])  # fmt: skip
POWERS_EASTERLING = [[0, 37, 3, 2], [21, 0, 41, 14], [20, 25, 0, 0], [1, 14, 1, 0]]
FINING = gm.Chain.from_embedded([2, 1, 3], [[0, 0.8, 0.2], [0.25, 0, 0.75], [0.7, 0.3, 0]], ("sand", "silt", "clay"))


def shared(name):
    """Return a file of the public data that lies beside the checkout, or skip the test."""
    path = Path(__file__).parents[2] / "shared" / name
    if not path.exists():
        pytest.skip(f"../shared/{name} is absent")
    return path


@st.composite
def chains(draw, most=6):
    """Chains with some forbidden contacts; a ring of contacts keeps every facies reachable."""
    size, random = draw(st.integers(2, most)), np.random.default_rng(draw(st.integers(0, 2**32)))
    links = random.random((size, size)) * (random.random((size, size)) < draw(st.sampled_from([0.4, 1])))
    links += np.roll(np.eye(size), 1, axis=1) * random.uniform(0.1, 1, size)
    np.fill_diagonal(links, 0)
    lengths = random.uniform(0.3, 5, size) * draw(st.sampled_from([0.01, 1, 300]))
    return gm.Chain.from_embedded(lengths, links / links.sum(axis=1, keepdims=True))


def drill(chain, holes, length, seed):
    """Return independent holes of one length through a chain, drawn without the engine's own sampler."""
    random, rows, size = np.random.default_rng(seed), [], len(chain.facies)
    lengths, embedded = chain.lengths, chain.embedded
    for hole in range(holes):
        facies, level = random.choice(size, p=chain.proportions), 0.0
        while level < length:
            top = min(level + random.exponential(lengths[facies]), length)
            rows.append((f"H{hole}", 100.0 * hole, 37.0 * (hole % 5), top, level, chain.facies[facies]))
            facies, level = random.choice(size, p=embedded[facies]), top
    return gm.Boreholes.from_intervals(*zip(*rows, strict=True)).grouped(chain.facies)


def drill_grid(cells, grid, names, count, seed):
    """Return holes through whole columns of a realization."""
    random, rows = np.random.default_rng(seed), []
    for place in random.choice(grid.shape[0] * grid.shape[1], count, replace=False):
        row, column = divmod(place, grid.shape[0])
        x, y, half = grid.centres("x")[column], grid.centres("y")[row], grid.cell[2] / 2
        for z, facies in zip(grid.centres("z"), cells[:, row, column], strict=True):
            rows.append((f"H{place}", x, y, z + half, z - half, names[facies]))
    return gm.Boreholes.from_intervals(*zip(*rows, strict=True)).grouped(names)


def one_hole(*intervals):
    """Return a hole from (top, base, label) rows."""
    return gm.Boreholes.from_intervals(*zip(*(("A", 0, 0, *row) for row in intervals), strict=True))


def measured(cells, axis, lag, size):
    """Return transition probabilities along "x", "y" or "z" by plain counting."""
    lines = np.moveaxis(cells, "zyx".index(axis), 0).astype(int)
    counts = np.bincount((lines[:-lag] * size + lines[lag:]).ravel(), minlength=size * size).reshape(size, size)
    return counts / counts.sum(axis=1, keepdims=True)
