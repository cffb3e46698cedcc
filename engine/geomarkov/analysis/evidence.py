"""The plots and the cells behind each line of the report card, for whatever draws them."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from geomarkov.analysis.bodies import lone_cells
from geomarkov.analysis.comparison import Comparison, mean_of
from geomarkov.analysis.connectivity import Connectivity
from geomarkov.analysis.logged_levels import LoggedLevels
from geomarkov.analysis.measuring import free_neighbours
from geomarkov.analysis.report import Report
from geomarkov.analysis.settling import SETTLED, Settling
from geomarkov.arrays import INACTIVE, Cells, Floats, Mask
from geomarkov.chains.transiogram import Transiogram, borehole_transiogram
from geomarkov.site.boreholes import Boreholes
from geomarkov.site.conditioning import Conditioning
from geomarkov.site.grid import Grid

MARKED = {
    "honoured": "cells that differ from the boreholes",
    "beside": "borehole cells that no free neighbour agrees with",
    "forbidden": "cells at forbidden contacts",
    "speckle": "cells that stand alone",
}
"""The kinds of line that have cells behind them."""
_QUANTITIES = {
    "beside": "Neighbours with the hole's facies", "forbidden": "Share of contacts that are forbidden",
    "entropy": "Entropy of contacts", "cyclicity": "Net share of contacts in order", "speckle": "Share of lone cells",
    "patterns": "Pattern divergence (bits)", "coarse": "Share of cells unlike their coarse cell",
}  # fmt: skip


@dataclass(frozen=True, eq=False)
class Series:
    """What is measured has the range of the realizations as `low` and `high`, and a reference has its tolerance."""

    role: Literal["measured", "reference", "data"]
    x: Floats
    y: Floats
    low: Floats | None = None
    high: Floats | None = None
    facies: int | None = None


@dataclass(frozen=True, eq=False)
class Chart:
    """With `categories`, x counts them. An `upright` chart draws x upward and y across."""

    title: str
    x_title: str
    y_title: str
    series: list[Series]
    categories: tuple[str, ...] = ()
    upright: bool = False
    logarithmic: bool = False
    """Whether x is."""


def charts(
    report: Report, kind: str, unit: str, logged: dict[str, Transiogram] | None = None, autos: bool = False
) -> list[Chart]:
    """Return the plots behind a line. `logged` holds the transiograms of the boreholes, by axis.

    With `autos`, transiograms are only those from each facies to itself.
    """
    found, names = report.comparisons(kind), report.facies
    if kind in ("bodies", "spans", "joins"):
        return _connectivity(report.connectivity, kind, names, unit) if report.connectivity else []
    if kind == "settling":
        return [_settling(report.settling)] if report.settling else []
    height = f"{'Height once flattened' if report._flattened else 'Elevation'} ({unit})"
    if kind == "logged":
        return _logged_levels(report._levels, names, height) if report._levels else []
    if kind in _QUANTITIES and found:
        model, measured, band = (np.array([getattr(each, name) for each in found.values()]) for name in _PARTS)
        together = Comparison(model, measured.T, band, next(iter(found.values())).at_most)
        places = tuple(f"along {axis}" if len(axis) == 1 else axis or "all cells" for axis in found)
        return [Chart("", "", _QUANTITIES[kind], _pair(together, np.arange(len(found)), ()), places)]
    made = []
    for axis, each in found.items():
        at, title, every = report.places(kind, axis), f"Along {axis}" * bool(axis), range(len(names))
        if kind in ("proportions", "lengths"):
            series = [one for j in every for one in _pair(each, np.array([j]), (np.s_[j : j + 1],), j)]
            made.append(Chart(title, "", f"Mean run of cells ({unit})" if axis else "Proportion", series, names))
        elif kind == "trend":
            ends, least, found_here = np.array([0, np.nanmax(each.model)]), np.nanmin(each.band), mean_of(each.measured)
            series = [Series("reference", ends, ends, ends - least, ends + least)]
            series += [Series("data", each.model[:, j], found_here[:, j], facies=j) for j in every]
            due = "Forecast probability" if report.of_mean else "Proportion in the trend"
            made.append(Chart("", due, "Measured", series))
        elif kind == "levels":
            for j in every:
                made.append(Chart(names[j], height, "Proportion", _pair(each, at, (np.s_[:], j), j), upright=True))
        elif kind == "transiograms" and autos:
            series = [one for j in every for one in _pair(each, at, (np.s_[:], j, j), j, banded=False)]
            made.append(Chart(title, f"Lag ({unit})", "Probability of the same facies", series))
        elif kind == "transiograms":
            data = (logged or {}).get(axis)
            for j in every:
                series = [one for k in every for one in _pair(each, at, (np.s_[:], j, k), k, banded=False)]
                series += [Series("data", data.lags, data.probabilities[:, j, k], facies=k) for k in every if data]
                made.append(Chart(f"From {names[j]}, along {axis}", f"Lag ({unit})", "Probability", series))
        else:
            titles = ("Length", "Share of bodies that are longer") if kind == "distributions" else _CONNECTION
            series = [one for j in every for one in _pair(each, at, (np.s_[:], j), j, banded=False)]
            made.append(Chart(title, f"{titles[0]} ({unit})", titles[1], series))
    return made


_PARTS = ("model", "measured", "band")
_CONNECTION = ("Distance", "Chance of being in one body")


def _measured(x: np.ndarray, values: np.ndarray, facies: int | None = None) -> Series:
    values = np.where(np.isfinite(values), values, np.nan)
    return Series("measured", x, mean_of(values), np.fmin.reduce(values), np.fmax.reduce(values), facies)


def _pair(
    found: Comparison, x: np.ndarray, at: tuple[slice | int, ...], facies: int | None = None, banded: bool = True
) -> list[Series]:
    model, band = found.model[at], np.broadcast_to(found.band, found.model.shape)[at]
    model = np.where(np.isfinite(model), model, np.nan)
    low, high = (0 * model if found.at_most else np.maximum(model - band, 0), model + band) if banded else (None, None)
    return [Series("reference", x, model, low, high, facies), _measured(x, found.measured[:, *at], facies)]


def _logged_levels(found: LoggedLevels, names: tuple[str, ...], height: str) -> list[Chart]:
    made = []
    for j, name in enumerate(names):
        holes = Series("data", found.elevations, found.logged[:, j], facies=j)
        series = [holes, _measured(found.elevations, found.measured[..., j], j)]
        made.append(Chart(name, height, "Proportion", series, upright=True))
    return made


def _connectivity(found: Connectivity, kind: str, names: tuple[str, ...], unit: str) -> list[Chart]:
    every = range(len(names))
    if kind == "joins":
        series = [_measured(np.array([j]), found.most_joined[:, j : j + 1], j) for j in every]
        return [Chart("", "", "Most holes that one body meets", series, names)]
    if kind == "bodies":
        sizes = [_measured(found.sizes, found.in_larger[..., j], j) for j in every]
        counts = [_measured(np.array([j]), found.counts[:, j : j + 1], j) for j in every]
        return [
            Chart("Sizes", "Cells in a body", "Share of the facies in bodies so large", sizes, logarithmic=True),
            Chart("Counts", "", "Bodies", counts, names),
        ]
    return [
        Chart(
            f"Connectivity along {axis}", f"{_CONNECTION[0]} ({unit})", _CONNECTION[1],
            [_measured(found.lags[axis], values[..., j], j) for j in every],
        )
        for axis, values in found.function.items()
    ]  # fmt: skip


def _settling(found: Settling) -> Chart:
    counts = np.arange(2.0, len(found.errors) + 2)
    ahead = np.geomspace(counts[-1], max(1.2 * found.needed, 1.2 * counts[-1]), 30)
    series = [Series("reference", np.array([2, ahead[-1]]), np.full(2, SETTLED), np.zeros(2), np.full(2, SETTLED))]
    for j, errors in enumerate(found.errors.T):
        series.append(Series("measured", counts, errors, facies=j))
        series.append(Series("reference", ahead, errors[-1] * np.sqrt(counts[-1] / ahead), facies=j))
    return Chart("So far, and as it will go on", "Realizations", "Standard error of a cell's probability", series)


def logged_transiograms(report: Report, holes: Boreholes, grid: Grid) -> dict[str, Transiogram]:
    """Return the transiograms of the boreholes along each axis of the grid, as far as the report's reach."""
    found = {}
    for axis, lags in report.lags.items() if len(holes.beds.hole) else ():
        azimuth, dip = grid.rotation + 90 * (axis == "x"), 90 * (axis == "z")
        found[axis] = borehole_transiogram(
            holes, np.linspace(0, lags[-1], 6 + 5 * (axis == "z"))[1:], azimuth=azimuth, dip=dip
        )
    return {axis: each for axis, each in found.items() if len(each.lags)}


def marked_cells(report: Report, kind: str, cells: Cells, grid: Grid, data: Conditioning) -> Mask:
    """Return the cells of a realization that lie behind a line whose kind is in `MARKED`."""
    if kind == "speckle":
        return lone_cells(cells)
    if kind == "forbidden" and report._survey:
        return report._survey.at_forbidden_contacts(cells)
    marked, at = np.zeros(cells.shape, bool), tuple(data.cells.T)
    if kind == "honoured":
        marked[at] = cells[at] != data.facies
        return marked
    agreed = np.zeros(len(data), bool)
    for axis in grid.axes:
        where, datum = free_neighbours(data, grid, axis)
        there = cells[tuple(where.T)]
        marked[tuple(data.cells[datum[there != INACTIVE]].T)] = True
        agreed[datum[there == data.facies[datum]]] = True
    marked[at] &= ~agreed
    return marked
