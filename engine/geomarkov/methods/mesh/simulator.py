"""Realizations by the mesh, by kriging alone, by down-scaling, or by the local update of one."""

from collections import deque
from functools import partial

import numpy as np

from geomarkov.arrays import INACTIVE, Cells
from geomarkov.errors import InputError
from geomarkov.methods.mesh import kriging
from geomarkov.methods.mesh.correlation import correlations
from geomarkov.methods.mesh.drawing import Wells
from geomarkov.methods.mesh.fitting import fit_image
from geomarkov.methods.mesh.frame import Frame, shares_of, steps_of
from geomarkov.methods.mesh.model import MeshModel, fit_key
from geomarkov.methods.mesh.scanning import Scan, calibrated, no_data
from geomarkov.methods.mesh.settings import MeshSettings
from geomarkov.methods.mesh.specks import remove_specks, smooth, speckless
from geomarkov.methods.mesh.suiting import check_axes, coarse_cells, stored_mesh, uses_mesh
from geomarkov.methods.mesh.updating import Update
from geomarkov.methods.method import Case, Parked, Realization, random_stream
from geomarkov.methods.monitor import Monitor, Progress

_KRIGED_A_CALL = 5000
_REPORTS, _RECENT, _REDRAWS = 100, 200, 60
_last_fitted: dict[tuple[tuple[str, ...], str], MeshModel] = {}
"""Cross-validation and soft data prepare one image many times."""


class MeshSimulator:
    def __init__(self, case: Case, settings: MeshSettings, monitor: Monitor) -> None:
        names, start, self._case, self._settings = case.model.facies, case.start, case, settings
        self._image = image = case.training_image.coded(names) if case.training_image else None
        self._updating = start is not None and start.mask is not None
        self._mesh = mesh = self._fitted(monitor) if uses_mesh(case, settings) else None
        if mesh or (image is not None and settings.variogram == "empirical"):
            check_axes(case, mesh)
        self._frame = frame = mesh._frame if mesh else Frame()
        own = mesh.proportions if mesh else None if image is None else shares_of(image, len(names))
        self._targets = targets = (
            case.model.proportions if own is None or settings.proportions == "model" else own
        ).copy()
        self._wells, self._kriging = self._data(frame)
        self._tidy = None if image is None or settings.form == "paper" else speckless(image, len(names))
        if mesh:
            free, both_ways = settings.proportions == "free", settings.path == "back-and-forth"
            self._shift = mesh.shift * (not free)
            if not free and (both_ways or settings.proportions == "model"):
                self._shift = calibrated(mesh, image, case.grid.array_shape, targets, monitor, both_ways)
            held = None if free or case.seismic else targets  # feedback would undo what the seismic asks for
            self._scan = Scan(mesh, image, self._wells, self._kriging, settings.padding, self._shift, held, both_ways)

    def _fitted(self, monitor: Monitor) -> MeshModel:
        if mesh := stored_mesh(self._case, self._settings):
            return mesh
        if self._image is None:
            raise InputError("Markov mesh learns from a training image, and the project has none. Import or paint one.")
        check_axes(self._case, None)
        key = self._case.model.facies, fit_key(self._image, self._settings)
        mesh = _last_fitted.get(key) or fit_image(self._image, key[0], self._settings, monitor)
        _last_fitted.clear()
        return _last_fitted.setdefault(key, mesh)

    def _data(self, frame: Frame) -> tuple[Wells, kriging.Kriging]:
        case, settings, size = self._case, self._settings, len(self._targets)
        known = np.full(case.grid.array_shape, INACTIVE, np.uint8) if self._updating else coarse_cells(case)
        known[tuple(case.data.cells.T)] = case.data.facies
        known = np.ascontiguousarray(frame.enter(known))
        nothing, system = no_data(known.shape, size)
        paper, most = settings.form == "paper", settings.neighbours
        power = 1.0 if paper or self._updating else settings.well_power
        if len(case.data) or case.start or not self._mesh:
            table, reach = correlations(case, settings, frame)
            system = kriging.Kriging(table.reshape(size, -1), steps_of(table.shape[1:]), reach, self._targets, power)
        factors = nothing.factors
        if case.seismic:
            each = case.seismic.factors(case.model.facies, self._targets)
            factors = np.stack([frame.enter(one).ravel() for one in each], axis=1)
        places = np.ascontiguousarray(np.argwhere(known != INACTIVE))
        return Wells(known, places, most, most if paper else 1, paper, factors), system

    def realize(self, seed: int, index: int, monitor: Monitor, parked: Parked | None = None) -> Realization:
        random = random_stream(seed, index)
        if self._updating:
            return self._update(random, index, monitor)
        if self._mesh:
            for share, cells, recent in self._scan.draw(random, monitor):
                figures, snapshot = dict(zip(self._mesh.facies, recent, strict=True)), partial(self._frame.leave, cells)
                monitor.report(Progress(index, 0.99 * share, "scanning", None, snapshot, figures=figures))
        else:
            cells = self._krige(random, index, monitor)
            if self._case.start and self._settings.form == "extended":
                smooth(cells, len(self._targets), self._wells.known == INACTIVE)
        if self._tidy is not None:
            remove_specks(cells, self._tidy, self._wells.known == INACTIVE)
        words = "Down-scaled by kriging." if self._case.start else "Made by kriging alone, without the mesh."
        return Realization(self._frame.leave(cells), {} if self._mesh else {"summary": words})

    def begin_update(self, random: np.random.Generator) -> Update:
        """Return the chain of a local update, at its start."""
        start, enter = self._case.start, self._frame.enter
        assert start and start.mask is not None and self._mesh
        cells = enter(start.image.coded(self._case.model.facies))
        update = Update(self._mesh, self._shift, cells, enter(start.mask), self._wells, self._kriging, self._settings)
        update.redraw(_REDRAWS * (self._settings.form == "extended"), random)
        return update

    def end_update(self, update: Update) -> Cells:
        start, cells = self._case.start, update.cells
        assert start and start.mask is not None
        if self._tidy is not None:
            free = start.mask & (self._frame.leave(self._wells.known) == INACTIVE) & (cells != INACTIVE)
            remove_specks(cells, self._tidy, free)
        return cells

    def _update(self, random: np.random.Generator, index: int, monitor: Monitor) -> Realization:
        update, count, accepted, recent = (
            self.begin_update(random),
            self._settings.iterations,
            0,
            deque[bool](maxlen=_RECENT),
        )

        def snapshot() -> Cells:
            return update.cells

        for done, kept in enumerate(update.iterate(count, random), 1):
            monitor.checkpoint()
            accepted += kept
            recent.append(kept)
            if done % -(-count // _REPORTS) == 0:
                figures = {"acceptance": sum(recent) / len(recent)}
                monitor.report(
                    Progress(index, 0.99 * done / count, "updating", update.cost, snapshot, False, done, figures)
                )
        start, cells = self._case.start, self.end_update(update)
        assert start
        changed = int((cells != start.image.coded(self._case.model.facies)).sum())
        words = (
            f"Updated locally: {accepted / count:.0%} of {count:,} blocks were accepted, and {changed:,} cells changed."
        )
        if missed := int((cells[tuple(self._case.data.cells.T)] != self._case.data.facies).sum()):
            words += f" Outside the mask, {missed:,} cells of boreholes are still contradicted."
        return Realization(cells, {"summary": words, "tried": count, "accepted": accepted, "changed": changed})

    def _krige(self, random: np.random.Generator, index: int, monitor: Monitor) -> Cells:
        cells, settings, reach = self._wells.known.copy(), self._settings, self._kriging.reach
        path = np.arange(cells.size).reshape(cells.shape)
        if settings.path == "back-and-forth":
            path[:, 1::2] = path[:, 1::2, ::-1]
        path = path.ravel()[cells.ravel()[path.ravel()] == INACTIVE]
        path = random.permutation(path) if settings.path == "random" else path
        box = np.argwhere(np.ones(2 * reach + 1, bool)) - reach
        shells = box[np.lexsort(((box**2).sum(axis=1), np.abs(box).max(axis=1)))[1:]]
        for start in range(0, len(path), _KRIGED_A_CALL):
            monitor.checkpoint()
            part = path[start : start + _KRIGED_A_CALL]
            kriging.fill(
                cells, part, random.random(len(part)), shells, settings.neighbours, self._kriging, self._wells.factors
            )
            share = 0.99 * (start + len(part)) / len(path)
            monitor.report(Progress(index, share, "kriging", None, partial(self._frame.leave, cells)))
        return cells
