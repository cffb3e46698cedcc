"""Watching, pausing and stopping a simulation from another thread."""

from __future__ import annotations

import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from geomarkov.errors import Stopped

if TYPE_CHECKING:
    from geomarkov.arrays import Cells, Floats

WAITING = "waiting for workers"
"""The stage of a report that a cluster has no worker. It is of no realization."""


@dataclass(frozen=True)
class Progress:
    """Where one realization stands. The last report of a realization has `done` set: it is then stored."""

    realization: int
    fraction: float
    stage: str
    objective: float | None
    snapshot: Callable[[], Cells]
    """Returns the grid as it is now, which until the last report may be in time. Call it during the report, or not
    at all: it costs a copy."""
    done: bool = False
    tries: int | None = None
    """How many swaps have been tried, if that is how the method advances."""
    figures: Mapping[str, float] = field(default_factory=dict)
    """Other quantities to plot beside the objective, such as the temperature."""
    marks: Mapping[str, float] = field(default_factory=dict)
    """Levels of the objective that mean something."""
    counts: Mapping[str, tuple[Floats, Floats]] = field(default_factory=dict)
    """By axis: the target and the actual counts of transitions."""
    details: Mapping[str, object] = field(default_factory=dict)
    """In the last report: what the method has to say of the realization."""


class Monitor:
    """Passes progress to `on_progress`, which is called in the threads that do the work."""

    def __init__(self, on_progress: Callable[[Progress], None] | None = None) -> None:
        self._on_progress = on_progress
        self._going, self._stopped = threading.Event(), False
        self._going.set()

    @property
    def paused(self) -> bool:
        return not self._going.is_set()

    @property
    def watched(self) -> bool:
        """Whether anyone takes the reports."""
        return self._on_progress is not None

    @property
    def stopped(self) -> bool:
        return self._stopped

    def pause(self) -> None:
        if not self._stopped:
            self._going.clear()

    def resume(self) -> None:
        self._going.set()

    def stop(self) -> None:
        self._stopped = True
        self._going.set()

    def checkpoint(self) -> None:
        """Wait while paused, and raise `Stopped` once stopped. Workers call this every few milliseconds."""
        self._going.wait()
        if self._stopped:
            raise Stopped

    def report(self, progress: Progress) -> None:
        if self._on_progress:
            self._on_progress(progress)


class Relay(Monitor):
    """Stands for another monitor in a part of the work, which can be stopped without stopping the other."""

    def __init__(self, whole: Monitor) -> None:
        super().__init__()
        self._whole = whole

    @property
    def watched(self) -> bool:
        return self._whole.watched

    @property
    def stopped(self) -> bool:
        return self._stopped or self._whole.stopped

    def checkpoint(self) -> None:
        super().checkpoint()
        self._whole.checkpoint()

    def report(self, progress: Progress) -> None:
        self._whole.report(progress)
