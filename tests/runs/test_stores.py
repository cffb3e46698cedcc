"""A stored run is never misread, mixed with another, or replaced together with the user's own files."""

import json
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import zarr
from numpy.testing import assert_array_equal

import geomarkov as gm
from geomarkov.methods.registry import METHODS
from geomarkov.project import keeping
from geomarkov.project.store import delete_run
from known import FINING

STORED = Path(__file__).parents[1] / "stored"
MODEL = gm.Model.from_vertical(FINING, 10, 5)
PROJECT = gm.Project(
    gm.Interpretation.of(MODEL), gm.Grid((12, 9, 8), (4, 2.5, 0.5)), simulation=gm.Simulation(count=3, seed=5)
)


@pytest.fixture
def path(tmp_path):
    return gm.simulate_project(PROJECT, path=tmp_path / "run.zarr").path


def flip(file, bit):
    data = bytearray(file.read_bytes())
    data[bit // 8] ^= 1 << bit % 8
    file.write_bytes(data)


def contents(folder):
    return {file.relative_to(folder): file.read_bytes() for file in folder.rglob("*") if file.is_file()}


def revise(monkeypatch, by):
    method = METHODS["indicator"]
    monkeypatch.setitem(METHODS, "indicator", replace(method, revision=method.revision + by))


def stopped_after_one(path):
    monitor = gm.Monitor(lambda progress: progress.done and monitor.stop())
    return gm.simulate_project(PROJECT, path=path, threads=1, monitor=monitor)


def test_no_flipped_bit_is_read_as_cells(path):
    run, chunk = gm.open_run(path), path / "facies/c/1/0/0/0"
    for bit in range(0, 8 * chunk.stat().st_size, 7):
        flip(chunk, bit)
        with pytest.raises(gm.DamagedRunError, match=r"realization 1 is damaged.*geomarkov repair"):
            run[1]
        flip(chunk, bit)
    assert run.damaged() == []


def test_a_changed_digit_in_the_stored_project_is_noticed(path):
    description = path / "zarr.json"
    description.write_text(description.read_text().replace("seed = 5", "seed = 7"))
    with pytest.raises(gm.InputError, match="the run is damaged"):
        gm.open_run(path)


def test_a_damaged_list_of_finished_realizations_loses_none(tmp_path):
    path = stopped_after_one(tmp_path / "run.zarr").path
    flip(path / "done/c/0", 75)
    assert gm.open_run(path).finished == [0]
    assert gm.repair_run(path) == [1, 2]
    assert_array_equal(zarr.open_array(path / "done")[:], 1)


@pytest.mark.parametrize("mend", [gm.repair_run, lambda path: gm.simulate_project(PROJECT, path=path)])
def test_damaged_realizations_come_back_as_they_were(path, mend):
    before, sound = contents(path), (path / "facies/c/1/0/0/0").stat().st_mtime_ns
    flip(path / "facies/c/0/0/0/0", 300)
    shutil.rmtree(path / "facies/c/2")
    assert gm.open_run(path).damaged() == [0, 2]
    mend(path)
    assert contents(path) == before
    assert (path / "facies/c/1/0/0/0").stat().st_mtime_ns == sound
    assert gm.repair_run(path) == []


@pytest.mark.parametrize("array", ["facies", "facies_in_time"])
def test_one_missing_chunk_of_a_run_in_time_is_noticed_and_made_again(tmp_path, monkeypatch, array):
    monkeypatch.setattr(keeping, "_CELLS_A_CHUNK", 200)
    project = PROJECT
    for name, rate in zip(PROJECT.names, (1, 2, 4), strict=True):
        project = gm.set_deposition(project, name, rate)
    project = replace(project, simulation=gm.Simulation(count=2, in_time=True))
    path = gm.simulate_project(project, path=tmp_path / "run.zarr").path
    before = contents(path)
    (path / array / "c/1/2/0/0").unlink()
    assert gm.open_run(path).damaged() == [1]
    assert gm.repair_run(path) == [1]
    assert contents(path) == before


def test_another_revision_of_the_method_neither_resumes_nor_repairs(tmp_path, path, monkeypatch):
    unfinished = stopped_after_one(tmp_path / "unfinished.zarr").path
    copy = gm.open_run(unfinished).save(tmp_path / "copy.zarr").path
    flip(path / "facies/c/0/0/0/0", 300)
    before = contents(tmp_path)
    revise(monkeypatch, 1)
    for each in (unfinished, copy, path):
        for attempt in (gm.repair_run, lambda path: gm.simulate_project(PROJECT, path=path)):
            with pytest.raises(gm.InputError, match=r"revision \d of the indicator method.*Nothing was changed"):
                attempt(each)
    with pytest.raises(gm.DamagedRunError, match="cannot be made again here"):
        gm.open_run(path)[0]
    assert contents(tmp_path) == before


def test_realizations_from_tsim_are_not_replaced_by_our_own(tmp_path, path):
    gm.write_tprogs_run(gm.open_run(path), tmp_path / "grids")
    theirs = gm.read_tprogs_run(PROJECT, [tmp_path / "grids"], tmp_path / "tsim.zarr").path
    shutil.rmtree(theirs / "facies/c/0")
    (theirs / "details/0.json").unlink()
    with pytest.raises(gm.InputError, match="read from the files of T-PROGS"):
        gm.repair_run(theirs)


def test_a_run_that_cannot_be_resumed_says_why_and_what_force_would_destroy(tmp_path):
    path = stopped_after_one(tmp_path / "run.zarr").path
    other_seed = replace(PROJECT, simulation=gm.Simulation(count=3, seed=6))
    with pytest.raises(gm.InputError, match=r"its seed is 5, not 6.*--force would delete its 1 finished realization"):
        gm.simulate_project(other_seed, path=path)
    with pytest.raises(gm.InputError, match="before a change to the grid"):
        gm.simulate_project(replace(PROJECT, grid=gm.Grid((5, 5, 5), (1, 1, 1))), path=path)


def test_a_second_writer_is_refused_while_the_first_is_at_work(tmp_path):
    path, refusals = tmp_path / "run.zarr", []
    other = replace(PROJECT, simulation=gm.Simulation(count=3, seed=6))
    (tmp_path / "link.zarr").symlink_to(path)
    attempts = (
        lambda: gm.simulate_project(PROJECT, path=path),
        lambda: gm.simulate_project(other, path=tmp_path / "link.zarr", overwrite=True),
        lambda: gm.simulate_project(other).save(path, overwrite=True),
        lambda: delete_run(path),
    )

    def intrude(progress):
        for attempt in attempts if progress.done and progress.realization == 0 else ():
            with pytest.raises(gm.InputError, match="is writing this run now") as refused:
                attempt()
            refusals.append(refused)

    gm.simulate_project(PROJECT, path=path, threads=1, monitor=gm.Monitor(intrude))
    assert len(refusals) == len(attempts)
    assert_array_equal(list(gm.open_run(path)), list(gm.simulate_project(PROJECT)))


def test_a_killed_writer_blocks_nobody_and_its_draft_goes_with_the_next_write(tmp_path):
    code = (
        "from geomarkov.formats.files import replacing; from geomarkov.project.lock import sole_writer\n"
        "with sole_writer('run.zarr'), replacing('out.csv') as draft:\n"
        "    draft.write_text('half'); print(flush=True); input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", code], cwd=tmp_path, **pipes) as writer:
        writer.stdout.readline()
        with pytest.raises(gm.InputError, match="is writing this run now"):
            gm.simulate_project(PROJECT, path=tmp_path / "run.zarr")
        gm.save_project(PROJECT, tmp_path / "site.toml")
        assert len(list(tmp_path.glob(".*out.csv"))) == 1
        writer.kill()
    assert gm.simulate_project(PROJECT, path=tmp_path / "run.zarr").complete
    assert sorted(each.name for each in tmp_path.iterdir()) == ["run.zarr", "site.toml"]


def test_replacing_or_deleting_a_run_keeps_the_users_own_files(path):
    own = {Path(name): name.encode() for name in ("notes.txt", "figures/a.png", "details/mine.json", "facies/x.txt")}
    for name, data in own.items():
        (path / name).parent.mkdir(exist_ok=True)
        (path / name).write_bytes(data)
    fewer = replace(PROJECT, simulation=gm.Simulation(seed=6))
    assert len(gm.simulate_project(fewer, path=path, overwrite=True)) == 1
    assert not (path / "facies/c/2").exists()
    assert gm.open_run(path).save(path, overwrite=True).complete
    assert delete_run(path)
    assert contents(path) == own


def test_a_deleted_run_leaves_nothing(path):
    assert not delete_run(path)
    assert not list(path.parent.iterdir())


def test_a_run_stored_in_format_2_opens_whole():
    path = STORED / "run-format-2.zarr"
    recipe = json.loads((path / "zarr.json").read_text("utf-8"))["attributes"]["geomarkov"]
    run = gm.open_run(path)
    assert (recipe["format"], recipe["revision"]) == (2, 1)
    assert (run.finished, run.count, run.project.simulation.seed, run.damaged()) == ([0, 1], 3, 5, [])
    assert_array_equal(list(run), np.load(STORED / "run-format-2.npy"))
