"""Damaged runs and implausible surfaces, with their remedies, in the window."""

import shutil
from dataclasses import replace

from numpy.testing import assert_array_equal
from PySide6.QtWidgets import QComboBox, QFileDialog

import geomarkov as gm


def small(valley, **simulation):
    grid = gm.Grid((20, 20, 20), (40, 30, 1.6), (0, 0, 18))
    return replace(valley, grid=grid, simulation=gm.Simulation(**simulation))


def test_a_damaged_realization_is_named_and_made_again_with_one_click(user, valley, tmp_path):
    run = gm.simulate_project(small(valley, count=3), path=tmp_path / "run.zarr")
    before = list(run)
    shutil.rmtree(run.path / "facies/c/1")
    user.open(run.project)
    user.open(run.path, "Review")
    assert 'realization 2 is damaged or missing. Make it again with "Repair this run"' in user.told[-1]
    user.press("Repair this run")
    user.wait(lambda: user.window.library.current.complete)
    user.go("Review")
    assert_array_equal(list(gm.open_run(run.path)), before)
    assert not user.window.review.runs.repair.isVisible()


def test_a_ground_in_feet_is_pointed_out_and_the_collars_are_offered(user, valley):
    points = gm.Horizon.from_collars(valley.boreholes).points
    user.open(gm.set_site(small(valley), ground=gm.Horizon(points / [1, 1, 0.3048])), "Boreholes")
    user.press("Site")
    warning = user.window.boreholes.site.surfaces.warning
    assert "seem to be in feet" in warning.text.text()
    user.press("Use the collars")
    assert_array_equal(user.document.project.site.ground.points, points)
    assert not warning.isVisible()


def test_angles_are_written_again_at_the_width_of_the_users_tsim(user, valley, tmp_path, monkeypatch):
    user.open(gm.set_directions(small(valley), apex=(400, -100)), "Boreholes")
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(tmp_path / "study"))
    user.do("Write T-PROGS")
    user.answer("Write again", lambda dialog: dialog.findChild(QComboBox).setCurrentText("2 bytes"))
    user.press("Another width…")
    assert (tmp_path / "study/azimuth.bgr").stat().st_size == 40 + 2 * 8000
