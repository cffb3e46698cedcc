"""Making a report from realizations, one at a time."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress

import numpy as np

from geomarkov.analysis.bodies import Bodies, find_bodies
from geomarkov.analysis.comparison import Comparison
from geomarkov.analysis.connectivity import Connections
from geomarkov.analysis.patterns import count_patterns, divergence
from geomarkov.analysis.reference import STRIDES, Reference, of_image, of_model
from geomarkov.analysis.report import LAGS, Report
from geomarkov.analysis.settling import Settler
from geomarkov.analysis.survey import Figures
from geomarkov.arrays import AXES, INACTIVE, Cells, Ints, divide
from geomarkov.chains.model import Model
from geomarkov.errors import InputError
from geomarkov.site.boreholes import Boreholes
from geomarkov.site.conditioning import Conditioning
from geomarkov.site.grid import Grid

_BESIDE_BAND = 0.1
_AT_MOST = ("forbidden", "speckle", "patterns")


class Examiner:
    """Measures `count` realizations against a model or, if one is given, a training `image`.

    Connectivity and probabilities belong to the ground: if realizations are made on another grid, as in time,
    `ground` is the one that they end on, and `add` takes each on both.
    """

    def __init__(
        self,
        model: Model,
        grid: Grid,
        data: Conditioning,
        lags: Sequence[int] = LAGS,
        *,
        count: int = 1,
        image: Cells | None = None,
        holes: Boreholes | None = None,
        ground: Grid | None = None,
        as_given: bool = False,
    ) -> None:
        self._model, self._grid, self._data, self._lags, self._count = model, grid, data, lags, count
        self._image, self._ground, self._as_given, size = image, ground or grid, as_given, len(model.facies)
        self._connections: Connections | None = Connections(size, self._ground, holes)
        self._settler: Settler | None = Settler(size)
        self._beside = {axis: free_neighbours(data, grid, axis) for axis in grid.axes}
        self._reference: Reference | None = None
        self._found, self._honoured, self._skipped = list[Figures](), list[int](), dict[str, str]()

    def add(self, cells: Cells, on_ground: Cells | None = None) -> None:
        placed = cells if on_ground is None else on_ground
        for each, grid in ((cells, self._grid), (placed, self._ground)):
            if each.shape != grid.array_shape:
                raise InputError(f"the realization has the shape {each.shape}, not {grid.array_shape}. Give z, y, x.")
        reference = self._reference = self._reference or self._refer(np.mean(cells != INACTIVE))
        bodies = self._on_ground(placed)
        if reference.survey.reach and placed is not cells:
            bodies = None
            with suppress(InputError):
                bodies = find_bodies(cells)
        found = reference.survey.of(cells, bodies)
        for name, patterns in reference.patterns.items():
            found["patterns", name] = np.array(divergence(count_patterns(cells, STRIDES[name][0]), patterns))
        for axis, (where, datum) in self._beside.items():
            there = cells[tuple(where.T)]
            found["beside", axis] = divide((there == self._data.facies[datum]).sum(), (there != INACTIVE).sum())
        self._found.append(found)
        self._honoured.append(int((cells[tuple(self._data.cells.T)] == self._data.facies).sum()))

    def report(self) -> Report:
        if not (reference := self._reference):
            raise InputError("there is no realization to check. Give one or more.")
        kinds, survey, grid = defaultdict[str, dict[str, Comparison]](dict), reference.survey, self._grid
        wanted = {key: (value, reference.bands[key]) for key, value in reference.expected.items()}
        for axis in survey.steps:
            if len(facies := self._data.facies[self._beside[axis][1]]):
                staying = np.diag(reference.expected["transiograms", axis][0])[facies]
                band = max(_BESIDE_BAND, len(facies) ** -0.5)  # two standard errors, where the cells are few
                wanted["beside", axis] = divide(np.nansum(staying), np.isfinite(staying).sum()), np.array(band)
        for (kind, axis), (value, allowed) in wanted.items():
            if all((kind, axis) in found for found in self._found):
                measured = np.array([found[kind, axis] for found in self._found])
                kinds[kind][axis] = Comparison(value, measured, allowed, kind in _AT_MOST)
        places = {("levels", ""): grid.centres("z")}
        for kind, steps in (
            ("transiograms", survey.steps),
            ("distributions", survey.runs),
            ("connection", survey.reach),
        ):
            places |= {(kind, axis): np.array(each) * grid.cell[AXES.index(axis)] for axis, each in steps.items()}
        return Report(
            self._model.facies, kinds.pop("proportions")[""], kinds.pop("lengths", {}),
            {axis: places["transiograms", axis] for axis in survey.steps}, kinds.pop("transiograms", {}),
            len(self._data), np.array(self._honoured), kinds.pop("beside", {}), reference.name, dict(kinds),
            self._connections.result() if self._connections else None,
            self._settler.result() if self._settler else None, places, self._skipped, survey,
        )  # fmt: skip

    def _refer(self, active: float) -> Reference:
        if self._image is None:
            return of_model(self._model, self._grid, self._lags, self._count, active, self._as_given)
        return of_image(self._image, len(self._model.facies), self._grid, self._lags, self._count, active)

    def _on_ground(self, cells: Cells) -> Bodies | None:
        """Measure what takes memory for every cell. If there is too little, the rest of the card is still made."""
        bodies = None
        try:
            if self._connections:
                self._connections.add(cells, bodies := find_bodies(cells))
        except InputError as error:
            self._connections, self._skipped["bodies"] = None, str(error)
        try:
            if self._settler:
                self._settler.add(cells)
        except InputError as error:
            self._settler, self._skipped["settling"] = None, str(error)
        return bodies


def measure(
    realizations: Iterable[Cells],
    model: Model,
    grid: Grid,
    data: Conditioning,
    lags: Sequence[int] = LAGS,
    *,
    image: Cells | None = None,
    holes: Boreholes | None = None,
) -> Report:
    """Measure some realizations at `lags` in cells that reach at most halfway across the grid."""
    every = list(realizations)
    examiner = Examiner(model, grid, data, lags, count=len(every), image=image, holes=holes)
    for cells in every:
        examiner.add(cells)
    return examiner.report()


def free_neighbours(data: Conditioning, grid: Grid, axis: str) -> tuple[Ints, Ints]:
    """Return the cells next to data along an axis that are not data themselves, and which datum each is beside."""
    unit = np.array([axis == name for name in "zyx"], int)
    where, datum = np.concatenate([data.cells + unit, data.cells - unit]), np.tile(np.arange(len(data)), 2)
    inside = ((where >= 0) & (where < grid.array_shape)).all(axis=1)
    where, datum = where[inside], datum[inside]
    free = ~np.isin(*(np.ravel_multi_index(tuple(cells.T), grid.array_shape) for cells in (where, data.cells)))
    return where[free], datum[free]
