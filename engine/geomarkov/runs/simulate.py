"""Making the realizations of a run, on threads or on a cluster."""

import os
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from functools import partial
from typing import Any

from geomarkov.analysis.ensemble import Ensemble
from geomarkov.arrays import Cells
from geomarkov.chains.interpretation import Interpretation
from geomarkov.chains.model import Model
from geomarkov.errors import InputError, Stopped
from geomarkov.formats.files import PathLike
from geomarkov.limits import require_memory
from geomarkov.methods.crew import Crew, ahead
from geomarkov.methods.method import Realization
from geomarkov.methods.monitor import Monitor, Progress, Relay
from geomarkov.project.lock import sole_writer
from geomarkov.project.project import Project, Simulation
from geomarkov.project.store import Run, begin_run, open_run, unmark_damaged
from geomarkov.runs.cluster import Cluster
from geomarkov.runs.distributing import make_on_cluster, ready_to_send
from geomarkov.runs.making import Maker, bytes_needed
from geomarkov.site.boreholes import Boreholes
from geomarkov.site.grid import Grid


def simulate(
    model: Model,
    grid: Grid,
    boreholes: Boreholes | None = None,
    *,
    count: int = 1,
    seed: int = 1,
    method: str = "indicator",
    settings: Mapping[str, Any] | None = None,
    path: PathLike | None = None,
    overwrite: bool = False,
    threads: int | None = None,
    monitor: Monitor | None = None,
    scheduler: str | None = None,
) -> Run:
    """Make `count` realizations of a model that honour the boreholes. `simulate_project` has the details."""
    simulation = Simulation(method, count, seed, settings or {})
    project = Project(Interpretation.of(model), grid, boreholes, simulation=simulation)
    return simulate_project(
        project, path=path, overwrite=overwrite, threads=threads, monitor=monitor, scheduler=scheduler
    )


def simulate_project(
    project: Project,
    *,
    path: PathLike | None = None,
    overwrite: bool = False,
    threads: int | None = None,
    monitor: Monitor | None = None,
    ensemble: Ensemble | None = None,
    scheduler: str | None = None,
) -> Run:
    """Make the realizations that `project.simulation` asks for, in memory or in a store at `path`.

    Realization i of a seed is the same whatever the count, the threads or the scheduler. Each is stored as soon as
    it is made. A stopped run returns with what it has, and the same call with the same `path` finishes it. An
    `ensemble` takes in each realization of the run as it comes. With the address of a Dask `scheduler`, its workers
    make the realizations in place of the threads.

    A store has one writer at a time: a second is refused. So is finishing a run that another revision of the method
    began. With `overwrite`, files of the user's own in the store's folder are kept.
    """
    monitor = monitor or Monitor()
    with sole_writer(path):
        if scheduler:
            return _simulate_on_cluster(project, path, overwrite, scheduler, monitor, ensemble)
        return _simulate_here(project, path, overwrite, threads, monitor, ensemble)


def repair_run(
    path: PathLike, *, threads: int | None = None, monitor: Monitor | None = None, scheduler: str | None = None
) -> list[int]:
    """Check every realization of a stored run, and make again those that are damaged or missing.

    The run holds its own project and seed, so each comes back as it was. Those that a stopped run never made are made
    too. The sound ones are not touched.

    Parameters
    ----------
    path
        The run's folder.
    threads, monitor, scheduler
        As for `simulate_project`.

    Returns
    -------
    list of int
        The indices of the realizations that were made. It is empty if the run was sound and complete.

    Raises
    ------
    InputError
        If another revision of the method, or T-PROGS, made the run. Nothing is changed then.

    Examples
    --------
    >>> gm.repair_run("run.zarr")  # doctest: +SKIP
    [3]
    """
    unmark_damaged(path)
    before = open_run(path)
    if before.complete:
        return []
    after = simulate_project(before.project, path=path, threads=threads, monitor=monitor, scheduler=scheduler)
    return sorted(set(after.finished) - set(before.finished))


def _simulate_on_cluster(
    project: Project,
    path: PathLike | None,
    overwrite: bool,
    scheduler: str,
    monitor: Monitor,
    ensemble: Ensemble | None,
) -> Run:
    with Cluster(scheduler) as cluster:
        try:
            sent = ready_to_send(project, monitor)
        except Stopped:
            return begin_run(project, path, overwrite)
        filling = _Filling(begin_run(project, path, overwrite), ensemble, monitor)
        with suppress(Stopped):
            make_on_cluster(cluster, sent, filling.lacking, monitor, filling.keep)
    return filling.run


def _simulate_here(
    project: Project,
    path: PathLike | None,
    overwrite: bool,
    threads: int | None,
    monitor: Monitor,
    ensemble: Ensemble | None,
) -> Run:
    side_by_side = usable_threads(project, threads, project.simulation.count)
    # A place that is taken is dealt with first. Elsewhere the first realization need not wait for its store.
    resuming = path is not None and os.path.lexists(path)
    with Crew(threads or _cores()) as crew:
        try:
            with crew.at_work():
                maker = Maker(project, monitor)
                # Begun only once the preparation has passed, so a case that is refused leaves the path as it was.
                begun = ahead(lambda: _Filling(begin_run(project, path, overwrite), ensemble, monitor))
            indices = begun().lacking if resuming else range(project.simulation.count)
            return _make_on_threads(partial(_make, maker, begun, resuming), indices, begun, crew, side_by_side, monitor)
        except Stopped:
            return begin_run(project, path, overwrite)


class _Filling:
    """A run that is being made, and those who are told of each realization."""

    def __init__(self, run: Run, ensemble: Ensemble | None, monitor: Monitor) -> None:
        self.run, self._ensemble, self._monitor = run, ensemble, monitor
        self.lacking = sorted(set(range(run.count)) - set(run.finished))
        if ensemble:
            for cells in run:
                ensemble.add(cells)

    def keep(self, index: int, made: Realization, timed: Cells | None) -> None:
        self.run._put(index, made, timed)
        if self._ensemble:
            self._ensemble.add(made.cells)
        self._monitor.report(Progress(index, 1.0, "done", None, made.cells.copy, True, details=made.details))


def _make(maker: Maker, begun: Callable[[], _Filling], resuming: bool, index: int, monitor: Monitor) -> None:
    """Make and store a realization. If `resuming`, it goes on from where it was stopped."""
    try:
        made = maker.make(index, monitor, begun().run._details.parked(index) if resuming else None)
    except Stopped as stop:
        if stop.parked:
            begun().run._details.park(index, stop.parked)
        raise
    begun().keep(index, *made)


def _make_on_threads(
    make: Callable[[int, Monitor], None],
    indices: Iterable[int],
    begun: Callable[[], _Filling],
    crew: Crew,
    threads: int,
    monitor: Monitor,
) -> Run:
    pending, relay = iter(indices), Relay(monitor)

    def work() -> None:
        with crew.at_work(), suppress(Stopped):
            for index in pending:
                make(index, relay)

    with ThreadPoolExecutor(threads, "realization") as pool:
        try:
            jobs = [pool.submit(work) for _ in range(threads)]
            run = begun().run
            for job in as_completed(jobs):
                job.result()
        except InputError:
            relay.stop()  # the caller may mend its input, and use its monitor again
            raise
        except BaseException:
            monitor.stop()
            raise
    return run


def usable_threads(project: Project, threads: int | None, count: int) -> int:
    """Return how many threads will make `count` realizations, refusing more than the memory can hold."""
    if threads is not None and threads < 1:
        raise InputError(f"{threads} threads cannot do the work. Give 1 or more.")
    threads = min(threads or _cores(), count)
    require_memory(
        bytes_needed(project) * threads,
        f"simulating {project.grid.size:,} cells on {threads} thread{'s' * (threads > 1)}",
        "Use fewer threads or larger cells.",
    )
    return threads


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
