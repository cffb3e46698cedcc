import errno
import os
import shutil
import subprocess
import sys
import threading
import time
from dataclasses import replace

import numpy as np
import psutil
import pytest
import pyvista
import xarray
from numpy.testing import assert_allclose, assert_array_equal

import geomarkov as gm
from geomarkov.methods.crew import FEWEST_NODES
from geomarkov.methods.indicator import simulator
from geomarkov.project import store
from known import FINING

MODEL = gm.Model.from_vertical(FINING, 10, 5)
GRID = gm.Grid((24, 18, 12), (4, 2.5, 0.5), (2294000.125, 5051680.5, -6))


def simulate(**options):
    return gm.simulate(MODEL, GRID, **{"count": 3, "seed": 5, **options})


def stop_after_one():
    monitor = gm.Monitor(lambda progress: progress.done and monitor.stop())
    return monitor


def test_a_realization_depends_on_its_seed_and_index_alone():
    first, more = simulate(threads=1), simulate(count=6, threads=4)
    assert_array_equal(list(first), list(more)[:3])
    assert (first[0] != first[1]).mean() > 0.3
    assert (first[0] != simulate(seed=6)[0]).mean() > 0.3
    assert_allclose(first.probability("silt"), np.mean([cells == 1 for cells in first], axis=0))


def test_one_large_realization_is_the_same_on_one_thread_and_on_two(valley):
    project = replace(valley, simulation=gm.Simulation())
    assert project.grid.size > 2 * FEWEST_NODES
    assert_array_equal(*(gm.simulate_project(project, threads=threads)[0] for threads in (1, 2)))


def test_kernels_compiled_for_the_narrowest_vectors_give_the_same_cells(tmp_path, valley):
    project = replace(valley, simulation=gm.Simulation())
    gm.save_project(project, tmp_path / "site.toml")
    narrow = {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": "", "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    command = [sys.executable, "-m", "geomarkov.cli", "simulate", "site.toml", "-o", "run.zarr"]
    subprocess.run(command, cwd=tmp_path, env=os.environ | narrow, check=True)
    assert list((tmp_path / "cache").rglob("*sweep*.nbc"))
    assert_array_equal(gm.open_run(tmp_path / "run.zarr")[0], gm.simulate_project(project)[0])


def test_xarray_reads_a_run_with_real_coordinates(tmp_path):
    run = simulate(path=tmp_path / "run.zarr")
    facies = xarray.open_zarr(run.path, chunks=None)["facies"]
    assert (facies.dims, facies.dtype) == (("realization", "z", "y", "x"), np.uint8)
    assert_array_equal(facies, list(run))
    assert (facies.x[0], facies.z[-1]) == (2294002.125, -0.25)


def test_a_run_holds_all_that_is_needed_to_make_it_again(tmp_path, valley):
    project = replace(
        valley, grid=gm.Grid((30, 20, 20), (25, 30, 1.6), (0, 0, 18)), simulation=gm.Simulation(settings={"sweeps": 3})
    )
    run = gm.open_run(gm.simulate_project(project).save(tmp_path / "run.zarr").path)
    assert_array_equal(gm.simulate_project(run.project)[0], run[0])


def test_a_stopped_run_resumes_with_only_the_missing_realizations(tmp_path):
    path, made = tmp_path / "run.zarr", []
    assert simulate(path=path, threads=1, monitor=stop_after_one()).finished == [0]
    with pytest.raises(gm.InputError, match="not finished"):
        gm.open_run(path)[1]
    with pytest.raises(gm.InputError, match="exists already"):
        simulate(path=path, seed=6)
    run = simulate(path=path, monitor=gm.Monitor(lambda progress: made.append(progress.realization)))
    assert set(made) == {1, 2}
    assert_array_equal(list(run), list(simulate()))


def test_a_paused_run_waits():
    reports, runs = [], []
    monitor = gm.Monitor(reports.append)
    monitor.pause()
    worker = threading.Thread(target=lambda: runs.append(simulate(monitor=monitor)))
    worker.start()
    worker.join(0.5)
    assert not reports
    monitor.resume()
    worker.join()
    assert runs[0].complete


def test_the_objective_falls_and_snapshots_fill_the_grid():
    seen = []
    run = simulate(count=1, monitor=gm.Monitor(lambda p: seen.append((p.stage, p.objective, p.snapshot()))))
    finest = [objective for stage, objective, _ in seen if stage == seen[-2][0]]
    assert finest[-1] < finest[0] / 2
    assert {cells.shape for _, _, cells in seen} == {GRID.array_shape}
    assert_array_equal(seen[-2][2], run[0])


def test_only_a_run_is_ever_replaced(tmp_path):
    (tmp_path / "thesis.txt").write_text("precious")
    with pytest.raises(gm.InputError, match="left alone"):
        simulate(path=tmp_path, overwrite=True)
    simulate(path=tmp_path / "run.zarr")
    assert len(simulate(path=tmp_path / "run.zarr", count=1, overwrite=True)) == 1
    assert sorted(path.name for path in tmp_path.iterdir()) == ["run.zarr", "thesis.txt"]


def test_a_damaged_run_is_named(tmp_path):
    simulate(path=tmp_path / "run.zarr")
    shutil.rmtree(tmp_path / "run.zarr/facies/c/1")
    (tmp_path / "run.zarr/facies/c/2/0/0/0").write_bytes(b"junk")
    for index in (1, 2):
        with pytest.raises(gm.InputError, match=f"realization {index} is damaged"):
            gm.export(gm.open_run(tmp_path / "run.zarr"), tmp_path / "out.npy", [index])
    assert [path.name for path in tmp_path.iterdir()] == ["run.zarr"]


def test_a_grid_that_memory_cannot_hold_is_refused_before_anything_is_written(tmp_path, monkeypatch):
    scarce = psutil.virtual_memory()._replace(available=10**9)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: scarce)
    with pytest.raises(gm.InputError, match=r"1\.0 GB is free"):
        gm.simulate(MODEL, gm.Grid((1000, 1000, 400), (1, 1, 1)), path=tmp_path / "run.zarr")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("threads", [1, 3])
def test_a_case_refused_while_its_finest_level_is_prepared_leaves_the_earlier_run(tmp_path, monkeypatch, threads):
    earlier, monitor, fill = list(simulate(path=tmp_path / "run.zarr")), gm.Monitor(), simulator.Fill

    def refusing(model, lattice, *rest):
        if lattice.size == GRID.size:
            raise gm.InputError("too many boreholes")
        return fill(model, lattice, *rest)

    monkeypatch.setattr(simulator, "Fill", refusing)
    for name in ("run.zarr", "new.zarr"):
        with pytest.raises(gm.InputError, match="too many boreholes"):
            simulate(path=tmp_path / name, seed=6, overwrite=True, threads=threads, monitor=monitor)
    assert [path.name for path in tmp_path.iterdir()] == ["run.zarr"]
    assert_array_equal(list(gm.open_run(tmp_path / "run.zarr")), earlier)
    assert not monitor.stopped


def test_a_store_that_cannot_be_made_ends_the_run_before_its_first_realization_does(tmp_path, monkeypatch):
    def endless(self, seed, index, monitor, parked):
        for _ in range(2000):
            monitor.checkpoint()
            time.sleep(0.01)
        finished.append(index)

    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    finished, monitor = [], gm.Monitor()
    monkeypatch.setattr(simulator.IndicatorSimulator, "realize", endless)
    monkeypatch.setattr(store, "new_store", full)
    with pytest.raises(gm.InputError, match=r"run\.zarr"):
        simulate(path=tmp_path / "run.zarr", threads=2, monitor=monitor)
    assert not finished and not monitor.stopped


@pytest.mark.parametrize("threads", [1, 2])
def test_a_run_stopped_before_it_is_prepared_is_stored_empty_and_resumes(tmp_path, threads):
    (monitor := gm.Monitor()).stop()
    assert not simulate(path=tmp_path / "run.zarr", threads=threads, monitor=monitor).finished
    assert_array_equal(list(simulate(path=tmp_path / "run.zarr")), list(simulate()))


def test_exports_are_read_back_with_their_orientation_and_coordinates(tmp_path):
    run = simulate()
    for name in ("out.npy", "out.vti", "out.gslib"):
        gm.export(run, tmp_path / name)
    assert_array_equal(np.load(tmp_path / "out.npy"), list(run))
    assert_array_equal(np.loadtxt(tmp_path / "out.gslib", skiprows=3).reshape(3, 12, 18, 24), list(run))
    image = pyvista.read(tmp_path / "out.vti")
    assert (image.origin, image.spacing, image.dimensions) == (GRID.origin, GRID.cell, (25, 19, 13))
    assert_array_equal(image.cell_data["facies_2"].reshape(12, 18, 24), run[2])
