"""Watching, pausing and stopping a simulation from another thread."""

import threading
from collections.abc import Callable
from dataclasses import dataclass

from geomarkov.arrays import Cells
from geomarkov.errors import Stopped


@dataclass(frozen=True)
class Progress:
    """Where one realization stands. The last report of a realization has `done` set: it is then stored."""

    realization: int
    fraction: float
    stage: str
    objective: float | None
    snapshot: Callable[[], Cells]
    """Returns the grid as it is now. Call it during the report, or not at all: it costs a copy."""
    done: bool = False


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
