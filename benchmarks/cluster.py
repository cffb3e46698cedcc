"""What a task costs the scheduler and the client, and how many workers each could therefore feed.

Dask's own cost is measured on tasks that do nothing, so that the time that it spends idling does not count.
"""

import sys
import tempfile
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np
import psutil

import geomarkov as gm
from cases import with_holes
from geomarkov.methods.method import Realization
from geomarkov.project.file import project_text
from geomarkov.project.keeping import unpacked
from geomarkov.project.store import begin_run
from geomarkov.runs.cluster import Cluster
from geomarkov.runs.distributing import _make, _prepare
from timing import seconds, show

sys.path.append(str(Path(__file__).parents[1] / "tests"))
_TASKS = 1000


def overheads(folder: Path, result: object) -> np.ndarray:
    """Return the processor's seconds for a task that only returns a result: in the scheduler, and in the client."""
    from clustering import Farm  # type: ignore[import-not-found]

    with closing(Farm(folder)) as farm:
        farm.add_workers(1)
        processes = [psutil.Process(farm.scheduler.pid), psutil.Process()]
        with Cluster(farm.address) as cluster:
            spent = []
            for count in (1, _TASKS):
                list(cluster.map(lambda given, _: given, result, lambda given, *_: given, range(count), gm.Monitor()))
                spent.append([sum(each.cpu_times()[:2]) for each in processes])
    return np.diff(spent, axis=0)[0] / _TASKS


def main() -> None:
    project = replace(with_holes(200), simulation=gm.Simulation(count=_TASKS))
    maker, indices = _prepare(text := project_text(project), gm.Monitor()), iter(range(_TASKS))
    packed = _make(maker, 0, gm.Monitor())[0]
    task = seconds(lambda: _make(maker, next(indices), gm.Monitor()), 9)
    with tempfile.TemporaryDirectory() as folder:
        run = begin_run(project, Path(folder) / "run.zarr", False)
        storing = seconds(lambda: run._put(next(indices), Realization(unpacked(packed))), 50)
        scheduler, client = overheads(Path(folder), packed)
    show("Inputs, sent once to each worker", f"{len(text) / 1e3:.0f} kB")
    show("A realization, as it travels", f"{len(packed[0]) / 1e3:.0f} kB")
    show("A task on a worker", f"{task * 1e3:.0f} ms")
    print("The cost of a task, and the threads that could be kept busy:")
    costs = {"scheduler": scheduler, "client, storing included": client + storing, "1 Gbit/s": len(packed[0]) / 125e6}
    for name, cost in costs.items():
        show(f"  {name}", f"{cost * 1e3:.1f} ms; {task / cost:.0f}")


if __name__ == "__main__":
    main()
