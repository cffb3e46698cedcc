"""A write that fails leaves the folder as it was, and says so in one message."""

import gc
import signal
from contextlib import contextmanager
from dataclasses import replace

import pytest

import geomarkov as gm
from geomarkov.formats.files import refuse_input

resource = pytest.importorskip("resource", reason="a full disk is imitated by a limit on the size of files")


@contextmanager
def room_for(size):
    """Make every write past `size` bytes of a file fail, as on a full disk."""
    handler, limits = signal.signal(signal.SIGXFSZ, signal.SIG_IGN), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)


@pytest.fixture(scope="module")
def run(valley):
    project = replace(valley, grid=gm.Grid((20, 20, 20), (40, 30, 1.6), (0, 0, 18)), simulation=gm.Simulation(count=2))
    return gm.simulate_project(project)


WRITERS = {
    "holes.xlsx": lambda run, path: gm.write_boreholes(run.project.boreholes, path),
    "run.zarr": lambda run, path: run.save(path),
    "out.grdecl": gm.export,
    "study": lambda run, path: gm.write_tprogs(run.project, path),
    "grids": gm.write_tprogs_run,
}


@pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")
@pytest.mark.parametrize("name", WRITERS)
def test_a_full_disk_gives_a_message_and_leaves_nothing(run, tmp_path, name):
    with room_for(3000):
        with pytest.raises(gm.InputError, match="cannot be written"):
            WRITERS[name](run, tmp_path / name)
        gc.collect()
    assert not list(tmp_path.iterdir())


def test_a_study_that_cannot_be_rewritten_stays_whole(run, tmp_path):
    gm.write_tprogs(gm.load_example("cyclic-section"), tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with room_for(3000), pytest.raises(gm.InputError, match="cannot be written"):
        gm.write_tprogs(run.project, tmp_path, overwrite=True)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_the_longest_name_that_a_disk_allows_can_be_written(run, tmp_path):
    gm.export(run, tmp_path / ("a" * 251 + ".npy"))
    with pytest.raises(gm.InputError, match="cannot be written"):
        gm.export(run, tmp_path / ("a" * 300 + ".npy"))
    assert [len(path.name) for path in tmp_path.iterdir()] == [255]


def test_an_input_is_known_under_any_name(tmp_path):
    (tmp_path / "data").mkdir()
    (logs := tmp_path / "data/logs.csv").write_text("hole")
    (tmp_path / "soft.csv").symlink_to(logs)
    (tmp_path / "hard.csv").hardlink_to(logs)
    for output in ("soft.csv", "hard.csv", "data/../data/logs.csv", "data", "."):
        with pytest.raises(gm.InputError, match="the input"):
            refuse_input(tmp_path / output, [tmp_path / "absent.csv", logs])
    refuse_input(tmp_path / "data/other.csv", [logs, tmp_path / "data"])
