"""Making a report from realizations, one at a time."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from geomarkov.analysis.advice import Circumstances
from geomarkov.analysis.bodies import Bodies, find_bodies
from geomarkov.analysis.comparison import Comparison, mean_of
from geomarkov.analysis.connectivity import Connections
from geomarkov.analysis.exemplar import STRIDES, Exemplar
from geomarkov.analysis.free_reference import freed
from geomarkov.analysis.logged_levels import logged_levels
from geomarkov.analysis.patterns import count_patterns, divergence
from geomarkov.analysis.reference import Reference, of_model
from geomarkov.analysis.report import LAGS, Report
from geomarkov.analysis.settling import Settler
from geomarkov.analysis.standard import Standard
from geomarkov.analysis.survey import Figures
from geomarkov.analysis.tolerances import compared
from geomarkov.arrays import AXES, INACTIVE, Cells, Ints, divide
from geomarkov.chains.model import Model
from geomarkov.errors import InputError
from geomarkov.site.boreholes import Boreholes
from geomarkov.site.conditioning import Conditioning
from geomarkov.site.grid import Grid

_BESIDE_BAND = 0.1


class Examiner:
    """Measures `count` realizations against the standard of each unit or, if one is given, an `exemplar`.

    Connectivity and probabilities belong to the `ground`: the grid that realizations end on. `data` are on the grid
    that they were made on, which is another only in time. `unjudged` gives, for some kinds of line, the reason why
    they only describe. `held` is the longest lag, in cells, that the method was set to match, if it has one.
    `setting` is a sentence on a setting of the method that is known to cause misses, if the run has one.
    """

    def __init__(
        self,
        standards: Sequence[Standard],
        ground: Grid,
        data: Conditioning,
        lags: Sequence[int] = LAGS,
        *,
        count: int = 1,
        exemplar: Exemplar | None = None,
        holes: Boreholes | None = None,
        as_given: bool = False,
        unjudged: Mapping[str, str] | None = None,
        held: int = 0,
        setting: str = "",
    ) -> None:
        def refer(standard: Standard) -> Reference:
            return exemplar.reference(standard, lags, count) if exemplar else of_model(standard, lags, count, as_given)

        self._unjudged, self._held = dict(unjudged or {}), held
        self._setting = setting
        self._holes = 0 if holes is None else len(np.unique(holes.beds.hole))
        self._units, size = [_Unit(each, refer) for each in standards], len(standards[0].model.facies)
        self._ground, self._data, self._honoured, self._skipped = ground, data, list[int](), dict[str, str]()
        self._connections: Connections | None = Connections(size, ground, holes)
        self._settler: Settler | None = Settler(size)

    def add(self, cells: Cells, as_made: Cells | None = None) -> None:
        """Take a realization on the ground and, if it was made in time, as it was made."""
        if cells.shape != (shape := self._ground.array_shape):
            raise InputError(f"the realization has the shape {cells.shape}, not {shape}. Give z, y, x.")
        made, bodies = cells if as_made is None else as_made, self._on_ground(cells)
        for unit in self._units:
            flat = unit.standard.flattened(made)
            unit.add(flat, bodies if flat is cells else None)
        self._honoured.append(int((made[tuple(self._data.cells.T)] == self._data.facies).sum()))

    def report(self) -> Report:
        units = {
            unit.standard.name: replace(unit.report(self._setting), _unjudged=self._unjudged, _held=self._held)
            for unit in self._units
        }
        return replace(
            next(iter(units.values())), conditioning_cells=len(self._data), honoured=np.array(self._honoured),
            connectivity=self._connections.result() if self._connections else None,
            settling=self._settler.result() if self._settler else None, units=units if len(units) > 1 else {},
            _skipped=self._skipped, _holes=self._holes,
        )  # fmt: skip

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


class _Unit:
    """The figures of one unit, on its own flat grid."""

    def __init__(self, standard: Standard, refer: Callable[[Standard], Reference]) -> None:
        self.standard, self._refer, self._found, self._kept = standard, refer, list[Figures](), list[int]()
        axes = [axis for axis in standard.grid.axes if axis == "z" or not standard.turned]
        self._beside = {axis: free_neighbours(standard.data, standard.grid, axis) for axis in axes}
        self._reference: Reference | None = None

    def add(self, cells: Cells, bodies: Bodies | None) -> None:
        reference, data = self._reference or self._begin(cells), self.standard.data
        if reference.survey.reach and not bodies:
            with suppress(InputError):
                bodies = find_bodies(cells)
        found = reference.survey.of(cells, bodies)
        for name, patterns in reference.patterns.items():
            found["patterns", name] = np.array(divergence(count_patterns(cells, STRIDES[name][0]), patterns))
        if (coarse := reference.coarse) is not None:
            both = (cells != INACTIVE) & (coarse != INACTIVE)
            found["coarse", ""] = divide(np.count_nonzero(both & (cells != coarse)), np.count_nonzero(both))
        for axis, (where, datum) in self._beside.items():
            there = cells[tuple(where.T)]
            found["beside", axis] = divide((there == data.facies[datum]).sum(), (there != INACTIVE).sum())
        if reference.local:
            found["trend", ""] = reference.local(cells)
        elif trend := self.standard.trend(cells):
            reference.expected["trend", ""], found["trend", ""], reference.bands["trend", ""] = trend
        self._found.append(found)
        self._kept.append(int((cells[tuple(data.cells.T)] == data.facies).sum()))

    def _begin(self, cells: Cells) -> Reference:
        """Make the reference. Cells that are inactive though the project does not say so narrow the room too."""
        guide = self.standard.guide
        if guide.active is None and cells.max() == INACTIVE:
            self.standard = replace(self.standard, guide=replace(guide, active=cells != INACTIVE))
        reference, beside = self._refer(self.standard), {}
        for axis, (where, datum) in self._beside.items():
            active = cells[tuple(where.T)] != INACTIVE
            facies = self.standard.data.facies[datum[active]]
            if len(facies) and axis in reference.survey.steps:
                beside[axis] = where[active], facies
                staying = np.diag(reference.expected["transiograms", axis][0])[facies]
                reference.expected["beside", axis] = mean_of(staying)
                band = max(_BESIDE_BAND, len(facies) ** -0.5)  # two standard errors, where the cells are few
                reference.bands["beside", axis] = np.array(band)
        self._reference = freed(reference, self.standard, beside) if self.standard.forecast else reference
        return self._reference

    def report(self, setting: str) -> Report:
        if not (reference := self._reference):
            raise InputError("there is no realization to check. Give one or more.")
        kinds, survey, grid = defaultdict[str, dict[str, Comparison]](dict), reference.survey, self.standard.grid
        for key in reference.expected:
            if all(key in found for found in self._found):
                measured = np.array([found[key] for found in self._found])
                kinds[key[0]][key[1]] = compared(key, reference, measured, self.standard)
        places = {("levels", ""): grid.centres("z")}
        for kind, steps in (("distributions", survey.runs), ("connection", survey.reach)):
            places |= {(kind, axis): np.array(each) * grid.cell[AXES.index(axis)] for axis, each in steps.items()}
        rare = self.standard.rare_among(reference.expected["proportions", ""])
        levels = logged_levels(self.standard, np.array([found["levels", ""] for found in self._found]))
        return Report(
            self.standard.model.facies, kinds.pop("proportions")[""], kinds.pop("lengths", {}), survey.distances,
            kinds.pop("transiograms", {}), len(self.standard.data), np.array(self._kept), kinds.pop("beside", {}),
            reference.name, _others=dict(kinds), _places=places, _survey=survey, _varies=self.standard.varies,
            _flattened=self.standard.flattened is not np.asarray, _levels=levels, _rare=rare,
            _circumstances=Circumstances.of(self.standard, reference.name, setting),
        )  # fmt: skip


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
    every, standard = list(realizations), Standard("", model, grid, data)
    exemplar = None if image is None else Exemplar(image)
    examiner = Examiner([standard], grid, data, lags, count=len(every), exemplar=exemplar, holes=holes)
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
