import shutil
from pathlib import Path

import zarr
from numpy.testing import assert_array_equal

import geomarkov as gm


def test_a_run_that_the_first_release_left_unfinished_is_finished_and_keeps_what_it_had(tmp_path):
    path = shutil.copytree(Path(__file__).parents[1] / "stored/format-1.zarr", tmp_path / "run.zarr")
    zarr.open_group(path, mode="r+")["done"][1] = 0
    stopped, made = gm.open_run(path), set()
    first = stopped[0].copy()
    run = gm.simulate_project(stopped.project, path=path, monitor=gm.Monitor(lambda news: made.add(news.realization)))
    assert made == {1}
    assert_array_equal(list(gm.open_run(path)), [first, gm.simulate_project(run.project)[1]])
