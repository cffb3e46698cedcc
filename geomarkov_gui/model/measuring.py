"""The measured transiograms that the model is set against."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from PySide6.QtCore import QObject, Signal

import geomarkov as gm
from geomarkov.arrays import AXES, Floats, round_number
from geomarkov_gui.library import Library
from geomarkov_gui.model.bench import Bench
from geomarkov_gui.workers import Worker

HOLES, REALIZATION, NOTHING = "Boreholes", "Realization", "None"
BEARINGS = {"x": (90.0, 0.0), "y": (0.0, 0.0), "z": (0.0, 90.0)}
"""The azimuth and dip of each axis."""


@dataclass(frozen=True)
class Search:
    """Where pairs are sought. A `lag_tolerance` of 0 is half the spacing of the lags."""

    reach: float
    azimuth: float
    dip: float
    count: int = 12
    lag_tolerance: float = 0.0
    angle_tolerance: float = 45.0

    @property
    def direction(self) -> Floats:
        bearing, slope = np.radians([self.azimuth, self.dip])
        return np.round([np.sin(bearing) * np.cos(slope), np.cos(bearing) * np.cos(slope), np.sin(slope)], 12)


class Measuring(QObject):
    changed = Signal()

    def __init__(self, bench: Bench, library: Library) -> None:
        super().__init__(bench)
        self._bench, self._library, self.worker = bench, library, Worker(self)
        self._searches: dict[str, Search] = {}
        self._scales: dict[str, float] = {}
        self._asked: tuple[object, ...] = ()
        self.wanted, self.steady = HOLES, False
        """The source that was last chosen, and whether the range of lags is held, as during a drag."""
        self.found: gm.Transiogram | None = None
        bench.document.opened.connect(self._searches.clear)

    @property
    def sources(self) -> list[str]:
        project, run = self._bench.document.project, self._library.current
        return (
            [HOLES] * bool(project.boreholes and len(project.boreholes.beds.hole))
            + [NOTHING]
            + [REALIZATION] * bool(run and run.project.names == project.names)
        )

    @property
    def source(self) -> str:
        return self.wanted if self.wanted in self.sources else self.sources[0]

    @property
    def search(self) -> Search:
        """The search along the axis in hand. Its reach stays put until the lengths have changed greatly."""
        axis, chain = self._bench.axis, self._bench.chain
        scale = float(chain.lengths.max() + 2 * chain.typical_length)
        if axis not in self._searches:
            self._searches[axis], self._scales[axis] = Search(round_number(scale), *BEARINGS[axis]), scale
        elif not self.steady and not 0.4 < scale / self._scales[axis] < 2.5:
            self._searches[axis], self._scales[axis] = replace(self._searches[axis], reach=round_number(scale)), scale
        return self._searches[axis]

    @property
    def direction(self) -> Floats:
        """The direction as a unit vector. In a realization it is the nearest that joins cells."""
        direction, run = self.search.direction, self._library.current
        if self.source == REALIZATION and run:
            direction = np.multiply(run.project.grid.step_toward(direction.tolist()), run.project.grid.cell)
        return direction / np.linalg.norm(direction)

    @property
    def along_axis(self) -> bool:
        return bool(self.direction[AXES.index(self._bench.axis)] > 1 - 1e-9)

    def adjust(self, **changes: Any) -> None:
        self._searches[self._bench.axis] = replace(self.search, **changes)
        self.update()
        self.changed.emit()

    def choose(self, source: str) -> None:
        self.wanted = source
        self.adjust()

    def update(self) -> None:
        """Measure anew if the data or the search have changed."""
        holes, run, search, source = (
            self._bench.document.project.boreholes,
            self._library.current,
            self.search,
            self.source,
        )
        asked = (source, holes, run if source == REALIZATION else None, search)
        if asked == self._asked:
            return
        self._asked, self.found = asked, None
        self.worker.cancel()
        if source == HOLES and holes:
            self.worker.submit(lambda _: _in_holes(holes, search), self._take, self._bench.refuse)
        elif source == REALIZATION and run:
            self.worker.submit(lambda _: _in_grid(run, search), self._take, self._bench.refuse)

    def _take(self, found: gm.Transiogram) -> None:
        self.found = found
        self.changed.emit()


def _in_holes(holes: gm.Boreholes, search: Search) -> gm.Transiogram:
    return gm.borehole_transiogram(
        holes,
        search.reach * np.arange(1, search.count + 1) / search.count,
        azimuth=search.azimuth,
        dip=search.dip,
        lag_tolerance=search.lag_tolerance or None,
        angle_tolerance=search.angle_tolerance,
        resamples=200,
    )


def _in_grid(run: gm.Run, search: Search) -> gm.Transiogram:
    grid = run.project.grid
    step = grid.step_toward(search.direction.tolist())
    most = max(1, int(search.reach / np.linalg.norm(np.multiply(step, grid.cell))))
    steps = np.unique(np.linspace(1, most, search.count).round()).astype(int).tolist()
    return gm.grid_transiogram(run[run.finished[0]], grid.cell, len(run.project.names), step, steps)
