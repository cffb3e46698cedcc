import shutil
from dataclasses import replace
from pathlib import Path

import pytest
import zarr
from numpy.testing import assert_array_equal

import geomarkov as gm
from geomarkov.methods.registry import METHODS


@pytest.fixture
def stopped(tmp_path):
    """A run of the first release, which recorded no revision, with its second realization still to make."""
    path = shutil.copytree(Path(__file__).parents[1] / "stored/format-1.zarr", tmp_path / "run.zarr")
    zarr.open_group(path, mode="r+")["done"][1] = 0
    return gm.open_run(path)


def pretend_revision(monkeypatch, revision):
    monkeypatch.setitem(METHODS, "indicator", replace(METHODS["indicator"], revision=revision))


def test_the_first_revision_finishes_a_run_of_the_first_release_and_keeps_what_it_had(stopped, monkeypatch):
    pretend_revision(monkeypatch, 1)
    first, made = stopped[0].copy(), set()
    monitor = gm.Monitor(lambda news: made.add(news.realization))
    run = gm.simulate_project(stopped.project, path=stopped.path, monitor=monitor)
    assert made == {1}
    assert_array_equal(list(gm.open_run(stopped.path)), [first, gm.simulate_project(run.project)[1]])


def test_a_later_revision_leaves_a_run_of_the_first_release_as_it_is(stopped, monkeypatch):
    pretend_revision(monkeypatch, 2)
    first = stopped[0].copy()
    with pytest.raises(gm.InputError, match=r"revision 1 of the indicator method, and this version has revision 2"):
        gm.simulate_project(stopped.project, path=stopped.path)
    assert_array_equal(list(gm.open_run(stopped.path)), [first])
