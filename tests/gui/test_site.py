"""The Site tool, soft data and the files of T-PROGS, in the window."""

from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtWidgets import QAbstractSpinBox, QFileDialog

import geomarkov as gm

NAMES = ("sand", "silt", "clay")
GRID = gm.Grid((20, 20, 20), (10, 10, 0.5))
PLACES = [(25, 25), (175, 25), (25, 175), (175, 175), (95, 95), (105, 55)]


def sloping():
    """Return six holes under a ground that falls to the east, with clay above sand."""
    beds = [(0, 1, "clay"), (1, 1.5, "silt"), (1.5, 3, "clay"), (3, 5, "sand"), (5, 5.5, "silt"), (5.5, 7, "sand")]
    rows = [
        (f"H{i}", x, y, 10 - x / 100 - top, 10 - x / 100 - base, name)
        for i, (x, y) in enumerate(PLACES)
        for top, base, name in beds
    ]
    holes = gm.Boreholes.from_intervals(*zip(*rows, strict=True)).grouped(NAMES)
    return replace(gm.Project.from_boreholes(holes), grid=GRID, simulation=gm.Simulation(count=1), site=gm.Site())


@pytest.fixture
def desk(user):
    user.open(sloping(), "Boreholes")
    user.press("Site")
    return user.window.boreholes


def choose(user, chooser, text):
    """Pick an entry from the menu of a chooser that is in view."""
    assert chooser.button.isVisible()
    entry = next(each for each in chooser.button.menu().actions() if each.text().startswith(text))
    assert entry.isEnabled()
    entry.trigger()
    user.settle()


def typing(value):
    return lambda dialog: dialog.findChild(QAbstractSpinBox).setValue(value)


def test_a_ground_a_base_and_a_drawn_boundary_leave_cells_out_of_the_run(user, desk):
    page = desk.site.surfaces
    choose(user, page.ground, "From the collars")
    user.answer("Set", typing(2))
    choose(user, page.base, "Level")
    choose(user, page.boundary, "Draw")
    user.drag(desk.map, (0, 0), (200, 0), (200, 100), (0, 100))
    user.drag(desk.map, (0, 100), (0, 150), (0, 200))
    corners = user.document.project.site.boundary
    assert corners == pytest.approx(np.array([[0, 0], [200, 0], [200, 100], [0, 200]]), abs=2)
    user.pick(page.layers, "Follow the top")
    user.settle()
    words, cells = page.summary.text(), user.run()[0]
    assert words == f"{(cells != 255).sum():,} of 8,000 cells are active."
    assert [np.flatnonzero(cells[:, 0, x] != 255)[[0, -1]].tolist() for x in (4, 14)] == [[4, 18], [4, 16]]
    assert (cells[10, 15, 2] != 255, cells[10, 15, 17] != 255) == (True, False)
    user.document.undo.setIndex(0)
    assert user.document.project.active is None


def test_a_raster_is_read_and_a_wrong_file_changes_nothing(user, desk, tmp_path):
    (path := tmp_path / "ground.asc").write_text("ncols 2\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 100\n9 7\n")
    user.will_choose(path)
    choose(user, desk.site.surfaces.ground, "From points")
    assert user.document.project.site.ground.at([50, 100], 50).tolist() == [9, 8]
    path.write_text("x,y\n1,2\n")
    choose(user, desk.site.surfaces.ground, "From points")
    assert "ground.asc: it needs columns" in user.told[-1]
    assert desk.site.surfaces.ground.words.text() == "2 × 1 raster, 7 to 9"


def test_directions_are_typed_drawn_and_spread_from_an_apex(user, desk):
    user.go("Boreholes", "Directions")
    page = desk.site.directions
    user.enter(page.azimuth, 30)
    user.enter(page.dip, 2)
    assert (user.document.project.site.directions.azimuth, user.document.project.site.directions.dip) == (30, 2)
    user.drag(desk.map, (50, 130), (80, 130), (120, 130))
    assert user.document.project.site.directions.bearings(GRID) == pytest.approx(90, abs=2)
    user.drag(desk.map, (60, 130))
    assert not user.document.project.site.directions.arrows
    choose(user, page.varying, "A fan")
    user.drag(desk.map, (0, 0))
    assert np.diag(user.document.project.site.directions.bearings(GRID)[0])[5:] == pytest.approx(45, abs=2)
    user.document.edit("use another method", lambda p: replace(p, simulation=gm.Simulation("coupled")))
    user.settle()
    assert desk.site.notice.isVisible()
    assert "cannot honour an azimuth" in desk.site.notice.text.text()


def test_what_is_inferred_is_explained_edited_and_switched_off(user, desk):
    user.go("Boreholes", "Trend")
    page = desk.site.trend
    assert page.curve.words.text().startswith("Inferred")
    assert "Proportions change with" in page.reasons["curve"].text()
    assert len(desk.site.curve.rows) > 2
    user.answer("Use", typing(0.25))
    choose(user, page.across, "Edit the drift")
    assert user.document.project.site.drift.share == 0.25
    assert "as it was typed" in page.reasons["drift"].text()
    choose(user, page.curve, "None")
    choose(user, page.across, "None")
    assert [page.curve.words.text(), page.across.words.text()] == ["Switched off"] * 2
    [found] = gm.infer_proportions(user.document.project)
    assert (found.curve, found.drift, desk.site.curve.rows) == (None, None, [])


def test_a_curve_is_fitted_and_dragged(user, desk):
    user.go("Boreholes", "Trend")
    choose(user, desk.site.trend.curve, "Fit by depth")
    sand = user.document.project.site.curve.proportions[:, 0]
    assert sand[0] < 0.1 < 0.9 < sand[-1]
    user.drag(desk.site.curve, (sand[0], 0), (0.3, 0), (0.6, 0))
    curve = user.document.project.site.curve
    assert curve.proportions[0] == pytest.approx([0.6, 0, 0.4], abs=0.01)
    assert curve.proportions[1:, 0] == pytest.approx(sand[1:], abs=1e-3)
    assert not curve.fitted


def test_two_units_are_fitted_and_run_together(user, desk):
    user.go("Boreholes", "Units")
    page = desk.site.units
    user.press("Add", page)
    user.answer("Set", typing(6))
    choose(user, page.base, "Level")
    for name in ("Unit 1", "Unit 2"):
        user.pick(page.which, name)
        user.press("Fit", page)
    user.enter(page.name, "Aquifer")
    assert [unit.name for unit in user.document.project.site.units] == ["Unit 1", "Aquifer"]
    cells = user.run()[0]
    assert (cells[12:] == 2).mean() > 0.6 > 0.15 > (cells[:12] == 2).mean()


def test_logs_and_beds_are_made_soft(user, desk):
    user.select(0, 1, desk.holes)
    user.answer("Set", typing(0.8))
    user.do("Set the confidence")
    user.type(1, 3, "sand 0.6; silt 0.4", desk.beds.table)
    assert user.document.project.boreholes.beliefs("H0") == [0.8, {"sand": 0.6, "silt": 0.4}, *[0.8] * 4]


def test_a_study_goes_out_to_tprogs_and_comes_back_with_its_realizations(user, desk, tmp_path, monkeypatch):
    before, folder = user.document.project, tmp_path / "study"
    folder.mkdir()
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(folder))
    user.do("Write T-PROGS")
    cells = user.run()[0]
    user.go("Review")
    user.do("As T-PROGS grids")
    user.open(folder / "tsim.par")
    assert "no counterpart" in user.document.project.description
    assert user.document.project.model.z.rates == pytest.approx(before.model.z.rates)
    user.will_choose(folder / "sim1.bgr")
    user.do("Read T-PROGS realizations")
    assert "T-PROGS" in user.window.library.current.details(0)["summary"]
    assert np.array_equal(user.window.library.current[0], cells)


def test_angles_and_proportions_from_files_a_rotation_and_the_bootstrap_reach_the_run(user, desk, tmp_path):
    user.go("Simulate")
    user.enter(user.window.simulate.grid.rotation, 20)
    user.click(user.window.simulate.settings.bootstrap)
    user.go("Boreholes", "Directions")
    ramp = np.broadcast_to(np.linspace(0, 1, 20), GRID.array_shape)
    for entry, values in (("Azimuths", 60 * ramp), ("Dips", ramp), ("From a file", [ramp, 0 * ramp, 1 - ramp])):
        np.save(path := tmp_path / f"{entry}.npy", values)
        user.will_choose(path)
        if entry == "From a file":
            user.go("Boreholes", "Trend")
            user.press("Decluster the proportions")
        choose(user, desk.site.trend.across if entry == "From a file" else desk.site.directions.varying, entry)
    user.go("Simulate")
    user.pick(user.window.simulate.settings.fields["realizations"], "held")  # free ones follow these dense holes
    run = user.run()
    project, cells = run.project, run[0]
    assert project.model.proportions == pytest.approx(gm.declustered_proportions(project.boreholes))
    assert (project.grid.rotation, project.simulation.bootstrap) == (20, True)
    assert all(isinstance(each, gm.Cube) for each in (project.site.directions.azimuth, project.site.directions.dip))
    assert (cells[..., 15:] == 0).mean() > (cells[..., :5] == 0).mean() + 0.3
