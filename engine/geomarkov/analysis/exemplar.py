"""A grid as the reference: a training image, or the coarse realization that a run down-scales."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, product

import numpy as np

from geomarkov.analysis.bodies import find_bodies
from geomarkov.analysis.comparison import mean_of
from geomarkov.analysis.connectivity import spread_steps
from geomarkov.analysis.patterns import count_patterns, divergence
from geomarkov.analysis.reference import Reference, due_by_layer, floored, lags_within, share_band, worst_of
from geomarkov.analysis.standard import Standard
from geomarkov.analysis.survey import Survey, contact_shares
from geomarkov.arrays import AXES, INACTIVE, Cells, Floats, Ints
from geomarkov.chains.transiogram import pair_counts

ALLOWED = {
    "proportions": 0.04, "lengths": 0.2, "distributions": 0.2, "transiograms": 0.15, "cyclicity": 0.06,
    "connection": 0.25,
}  # fmt: skip
"""What is added to each band, since a mesh only imitates its image, and a drawn image is more even than a sample.
That of lengths is a share of the length."""
STRIDES = {"every cell": (1, 0.02), "every fourth cell": (4, 0.075)}
"""Where patterns are compared: the stride, and the narrowest band in bits for each facies beyond the first."""
_MOST_OF_A_FACIES = 0.4
_REACHES, _LEAST_PART = 7, 12


@dataclass(frozen=True, eq=False)
class Exemplar:
    """A training image, whose cells are taken to be the grid's; or a `coarse` realization of the grid's volume."""

    cells: Cells
    coarse: bool = False
    proportions: Floats | None = None
    """Those that realizations are held to, if not its own."""

    def reference(self, standard: Standard, lags: Sequence[int], count: int) -> Reference:
        if not self.coarse:
            return _of_image(self.cells, standard, lags, count, self.proportions)
        shapes = zip(self.cells.shape, standard.grid.array_shape, strict=True)
        blocks = self.cells[np.ix_(*((2 * np.arange(fine) + 1) * n // (2 * fine) for n, fine in shapes))]
        found = _of_image(blocks, standard, lags, count, None, sampled=False)
        for key in list(found.expected):
            if key[0] in ("patterns", "distributions", "forbidden"):  # square corners and even lengths are no aim
                del found.expected[key]
        if ("levels", "") in found.expected:
            found.expected["levels", ""] = found.survey.of(blocks)["levels", ""]
        found.expected["coarse", ""] = np.array(0.0)
        found.bands["coarse", ""] = np.array(_on_contacts(self.cells) / 2)
        return replace(found, name="coarse original", patterns={}, coarse=blocks)


def _on_contacts(cells: Cells) -> float:
    """Return the share of the active cells that touch another facies."""
    active, touching = cells != INACTIVE, np.zeros(cells.shape, bool)
    for axis in range(3):
        lines, inside, marks = (np.moveaxis(each, axis, 0) for each in (cells, active, touching))
        unlike = (lines[1:] != lines[:-1]) & inside[1:] & inside[:-1]
        marks[1:] |= unlike
        marks[:-1] |= unlike
    return max(int(touching.sum()), 1) / max(int(active.sum()), 1)


def _of_image(
    image: Cells, standard: Standard, lags: Sequence[int], count: int, held: Floats | None, sampled: bool = True
) -> Reference:
    """Realizations of an image vary as independent samples do, so the bands come from how its parts differ.

    Unless they are `sampled` from it, they are the same ground as the image, and chance plays no part.
    """
    grid, room, size = standard.grid, standard.room, len(standard.model.facies)
    cells = {axis: min(a, b) for axis, a, b in zip(AXES, room.shape, image.shape[::-1], strict=True) if min(a, b) > 1}

    def pairs(cells: Cells, axis: str, steps: int) -> Ints:
        return pair_counts(cells, size, [steps * (axis == each) for each in "zyx"])

    (steps, runs), touching = lags_within(cells, lags), {axis: pairs(image, axis, 1) for axis in cells}
    survey = Survey(
        size, pairs, {axis: np.array(each) * grid.cell[AXES.index(axis)] for axis, each in steps.items()}, steps, runs,
        {axis: (found == 0) & ~np.eye(size, dtype=bool) for axis, found in touching.items()},
        {axis: np.nan_to_num(contact_shares(found)) for axis, found in touching.items()},
        {axis: spread_steps(n // 4, _REACHES) for axis, n in cells.items()},
    )  # fmt: skip
    expected, parts = survey.of(image, find_bodies(image)), _parts(image)
    samples = [survey.of(part, find_bodies(part)) for part in parts]
    smaller, bands = np.count_nonzero(image != INACTIVE) / room.size, {}
    scale, shares = math.sqrt((1 + smaller) / max(len(parts) - 1, 1)), expected["proportions", ""]
    if not sampled:
        scale = 0.0
    levels = expected.pop(("levels", ""))
    for key, value in expected.items():
        spread = np.nan_to_num(np.sqrt(mean_of((np.array([each[key] for each in samples]) - value) ** 2)))
        if key[0] in ("transiograms", "distributions"):  # few parts give a rough spread at each lag
            spread = spread.max(axis=0)
        elif (
            key[0] == "connection"
        ):  # at long lags it can span all from 0 to 1, so each takes the widest up to the next
            spread = np.maximum.accumulate(spread)[np.minimum(np.arange(len(spread)) + 1, len(spread) - 1)]
        allowance = ALLOWED.get(key[0], 0) * (np.nan_to_num(value) if key[0] == "lengths" else np.ones(()))
        if key[0] == "proportions":  # a fixed allowance would take in the whole of a minor facies
            allowance = np.minimum(allowance, _MOST_OF_A_FACIES * value)
        bands[key] = floored(key, value, worst_of(count * np.size(value)) * scale * spread + allowance)
        if key[0] == "lengths":  # The commonest facies' runs are the gaps between bodies, and a few long ones rule.
            bands[key][shares.argmax()] *= 3
    if held is not None:
        expected["proportions", ""] = held
    if "z" in cells and len(cells) > 1:
        layers, (_, counts) = np.concatenate([each["levels", ""] for each in samples]), due_by_layer(standard, shares)
        error = np.nan_to_num(np.sqrt(mean_of((layers - shares) ** 2) * parts[0][0].size / counts.clip(1)[:, None]))
        expected["levels", ""] = np.tile(expected["proportions", ""], (len(counts), 1))
        # The layers may or may not follow the image's own.
        band = share_band(shares, error, count * len(counts)) + np.nan_to_num(np.abs(levels - shares)).max(axis=0)
        bands["levels", ""] = floored(("levels", ""), shares, band)
    if len(cells) < max(len(grid.axes), sum(n > 1 for n in image.shape)):  # lone cells have other neighbours there
        del expected["speckle", ""], bands["speckle", ""]
    patterns = {}
    for name, (stride, least) in STRIDES.items():
        if found := count_patterns(image, stride):
            # Two samples differ by chance. The two halves of the image show by how much, and smaller ones differ more.
            halves = np.array_split(image, 2, int(np.argmax(image.shape)))
            chance = np.nan_to_num(divergence(*(count_patterns(half, stride) for half in halves)))
            patterns[name], expected["patterns", name] = found, np.array(0.0)
            narrowest = least * max(int((shares > 0).sum()) - 1, 1)
            bands["patterns", name] = np.array(max(narrowest, 1 - (1 - chance) ** (0.75 * (1 + smaller))))
    return Reference("training image", survey, expected, bands, patterns)


def _parts(image: Cells) -> list[Cells]:
    """Cut an image into up to nine parts, along the axes that are long enough."""
    long = [n >= 2 * _LEAST_PART for n in image.shape]
    pieces = {0: 1, 1: 8, 2: 3, 3: 2}[sum(long)]
    edges = [np.linspace(0, n, min(pieces, max(n // _LEAST_PART, 1)) + 1).astype(int) for n in image.shape]
    cuts = ([slice(a, b) for a, b in pairwise(each)] for each in edges)
    return [image[box] for box in product(*cuts)]
