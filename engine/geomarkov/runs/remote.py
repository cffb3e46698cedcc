"""What runs on a cluster's workers."""

import threading
import time
from collections.abc import Callable
from typing import Any

from geomarkov import version
from geomarkov.errors import InputError, Stopped
from geomarkov.methods.monitor import Monitor, Progress

_NEWS_SECONDS = 0.25
_preparing = threading.Lock()


def check_version(worker: str, theirs: str, ours: str) -> None:
    if theirs != ours:
        has = "does not have GeoMarkov" if theirs == "none" else f"has GeoMarkov {theirs}"
        raise InputError(
            f"the worker {worker} {has}, and this machine has {ours}. Install {ours} there, and restart it."
        )


class Inputs:
    """What all the tasks of one piece of work share. A worker keeps it, and what it prepares from it, until the end."""

    def __init__(self, topic: str, client_version: str, prepare: Callable[[Any, Monitor], Any], shared: object) -> None:
        self.topic, self.client_version, self._prepare, self._shared = topic, client_version, prepare, shared
        self._prepared: list[Any] = []

    def __reduce__(self) -> tuple[Any, ...]:
        return Inputs, (self.topic, self.client_version, self._prepare, self._shared)

    def prepared(self, monitor: Monitor) -> Any:
        with _preparing:
            if not self._prepared:
                self._prepared.append(self._prepare(self._shared, monitor))
        return self._prepared[0]


class _TaskMonitor(Monitor):
    """Stops once nobody wants the task, as after Stop or the client's death, and passes on a few reports a second."""

    def __init__(self, topic: str | None) -> None:
        from distributed import get_worker

        super().__init__()
        self._worker, self._topic, self._told = get_worker(), topic, time.monotonic()
        self._key = self._worker.get_current_task()

    def checkpoint(self) -> None:
        task = self._worker.state.tasks.get(self._key)
        if task is None or task.state == "cancelled":
            raise Stopped

    def report(self, progress: Progress) -> None:
        if self._topic and time.monotonic() > self._told + _NEWS_SECONDS:
            self._told, objective = time.monotonic(), progress.objective
            news = {
                "realization": int(progress.realization),
                "fraction": float(progress.fraction),
                "stage": progress.stage,
            }
            news |= {"objective": objective and float(objective), "tries": progress.tries and int(progress.tries)}
            news["figures"] = {name: float(value) for name, value in progress.figures.items()}
            news["marks"] = {name: float(value) for name, value in progress.marks.items()}
            self._worker.log_event(self._topic, {"news": news})


def perform(inputs: Inputs, work: Callable[[Any, Any, Monitor], Any], item: object, reporting: bool) -> Any:
    from distributed import Reschedule, get_worker

    check_version(get_worker().address, version.__version__, inputs.client_version)  # it may have joined late
    monitor = _TaskMonitor(inputs.topic if reporting else None)
    try:
        return work(inputs.prepared(monitor), item, monitor)
    except Stopped:
        raise Reschedule from None  # which ends it quietly, unless it is wanted again
