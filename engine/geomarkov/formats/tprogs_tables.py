"""The tables of T-PROGS, both GEO-EAS: transiograms, and points with a probability for each category."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from geomarkov.arrays import Floats
from geomarkov.errors import InputError
from geomarkov.formats.files import PathLike, read_text
from geomarkov.formats.geoeas import row_words, write_geoeas
from geomarkov.site.boreholes import Boreholes
from geomarkov.site.grid import Grid


def read_transiograms(path: PathLike) -> tuple[Floats, Floats]:
    """Return the lags, and the transition probabilities [lag, from, to]."""
    names, _, rows = _table(path)
    size = round((len(names) - 1) ** 0.5)
    if size < 2 or size * size + 1 != len(names):
        raise InputError(f"{path}: it has {len(names)} columns, and transiograms have a lag and K × K more. Check it.")
    return rows[:, 0], rows[:, 1:].reshape(-1, size, size)


def write_transiograms(path: Path, proportions: Floats, lags: Floats, chances: Floats) -> None:
    numbers = range(1, len(proportions) + 1)
    rows = np.column_stack([lags, np.round(np.nan_to_num(chances), 6).reshape(len(lags), -1)])
    names = ["lag", *(f"{j}-{k}" for j in numbers for k in numbers)]
    write_geoeas(path, " ".join(f"{share:.6f}" for share in proportions), names, rows)


def read_points(path: PathLike, size: int) -> tuple[list[str], Floats]:
    """Return the names of so many categories, and rows of x, y, z and the probability of each."""
    names, lines, rows = _table(path)
    if len(names) < 3 + size:
        raise InputError(f"{path}: it has {len(names)} columns, and needs x, y, z and {size} categories. Check it.")
    chances = rows[:, 3 : 3 + size]
    for i in np.flatnonzero((chances < 0).any(axis=1) | (chances.sum(axis=1) > 1.03))[:1]:
        found = " ".join(f"{value:g}" for value in chances[i])
        raise InputError(f"{path}: row {lines[i]} has the probabilities {found}. Make them add up to 1.")
    return [re.sub(r"^\d+\s*[=:-]\s*(?=\S)", "", name) for name in names[3 : 3 + size]], rows[:, : 3 + size]


def as_tsim_places(rows: Floats, grid: Grid) -> Floats:
    """Return the one point that TSIM keeps in each cell, raised or lowered to the level of the cell's centre.

    That is the first hard point in the file or, if the cell has none, the last soft one. Points outside the grid are
    treated alike, as if its cells went on.
    """
    rows = rows[rows[:, 3:].any(axis=1)]
    places = np.column_stack([*grid.to_grid(rows[:, 0], rows[:, 1]), rows[:, 2]])
    in_cells = np.round((places - grid.origin) / grid.cell, 7)
    # To TSIM a point on the grid's east or north face is outside. A hole there would fix cells here, so it is left out.
    on_a_far_face = (in_cells[:, :2] == grid.shape[:2]).any(axis=1)
    rows, in_cells = rows[~on_a_far_face], in_cells[~on_a_far_face]
    cells = np.floor(in_cells)
    cells[(in_cells[:, 2] > -1) & (in_cells[:, 2] < 0), 2] = 0  # Fortran rounds toward zero
    position = np.arange(len(rows))
    is_hard = (rows[:, 3:] == 1).any(axis=1)
    ranked = np.lexsort((np.where(is_hard, position, -position), ~is_hard))
    winners = ranked[np.unique(cells[ranked], axis=0, return_index=True)[1]]
    kept = rows[winners]
    kept[:, 2] = grid.origin[2] + (cells[winners, 2] + 0.5) * grid.cell[2]
    return kept


def holes_of_points(rows: Floats, names: Sequence[str], grid: Grid, spacing: float | None = None) -> Boreholes | None:
    """Return points as holes, one for each x and y. Of points in one place the first counts, as in T-PROGS.

    A point reaches halfway to the next if that follows at the `spacing`, by default the usual one. Otherwise it
    reaches half of that, and no farther than its cell unless the spacing is wider than cells are. A hole of one point
    fills its cell.
    """
    rows = rows[rows[:, 3:].any(axis=1)]
    rows = rows[np.unique(rows[:, :3], axis=0, return_index=True)[1]]
    if not len(rows):
        return None
    z, chances, (floor, dz) = rows[:, 2], rows[:, 3:], (grid.origin[2], grid.cell[2])
    new = np.r_[True, np.diff(rows[:, :2], axis=0).any(axis=1)]
    gaps = np.r_[np.where(new, np.inf, np.diff(z, prepend=0)), np.inf]
    if spacing is None:
        spacing = float(np.median(gaps[np.isfinite(gaps)])) if not new.all() else dz
    joined, below = gaps <= 1.5 * spacing, floor + np.floor(np.round((z - floor) / dz, 7)) * dz
    base, top = z - np.where(joined, gaps, spacing)[:-1] / 2, z + np.where(joined, gaps, spacing)[1:] / 2
    if spacing < 1.01 * dz:
        base = np.where(joined[:-1], base, np.maximum(base, below))
        top = np.where(joined[1:], top, np.minimum(top, below + dz))
    alone = new & np.r_[new[1:], True]
    base, top = np.where(alone, [below, below + dz], [base, top]).round(9)
    first = ~joined[:-1] | np.r_[True, np.diff(chances, axis=0).any(axis=1)]
    hole, base, top, chances = (np.cumsum(new) - 1)[first], base[first], top[np.roll(first, -1)], chances[first]
    titles = [f"BH-{n + 1}" for n in range(hole[-1] + 1)]
    holes = Boreholes.from_codes(titles, rows[new, 0], rows[new, 1], hole, top, base, names, chances.argmax(axis=1))
    soft: dict[str, dict[float, dict[str, float]]] = {}
    for i in np.flatnonzero(chances.max(axis=1) < 1):
        belief = {name: float(chance) for name, chance in zip(names, chances[i], strict=True) if chance}
        soft.setdefault(titles[hole[i]], {})[float(base[i])] = belief
    return replace(holes.grouped(names, {name: name for name in names}), soft=soft)


def _table(path: PathLike) -> tuple[list[str], list[int], Floats]:
    """Return the names of the columns, the line of each row, and the rows."""
    lines = [(n, line) for n, line in enumerate(read_text(path)[0].split("\n"), 1) if line.strip() or n == 1]
    found = re.match(r"\s*(\d{1,4})\b", lines[1][1]) if len(lines) > 1 else None
    if not found or not 0 < (width := int(found[1])) <= len(lines) - 2:
        raise InputError(f"{path}: line 2 must give the number of columns, whose names follow it. Check the file.")
    rows = []
    for n, line in lines[2 + width :]:
        try:
            rows.append([float(word) for word in row_words(line.lower().replace("d", "e"), width)[:width]])
        except ValueError:
            rows.append([])
        if len(rows[-1]) != width or not all(abs(value) < 1e12 for value in rows[-1]):
            raise InputError(f"{path}: row {n} must be {width} numbers, as line 2 says. Correct it.")
    return (
        [line.strip() for _, line in lines[2 : 2 + width]],
        [n for n, _ in lines[2 + width :]],
        np.reshape(rows, (-1, width)),
    )
