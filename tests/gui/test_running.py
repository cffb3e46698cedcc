import threading
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtWidgets import QDialog

import geomarkov as gm
from driving import where
from geomarkov_gui import loading
from known import shared


def long_run(user):
    project = gm.load_example("valley")
    user.open(replace(project, simulation=gm.Simulation(count=200)), "Simulate")
    user.click(user.window.simulate.controls.run)
    user.wait(lambda: user.window.runner.status.finished)
    return user.window.simulate.controls, user.window.runner.status


def test_real_boreholes_become_a_fence_diagram_that_forms_as_the_objective_falls(user):
    assert loading.has_opengl(), "3-D needs a display: run python3 packaging/run.py test"
    user.open(shared("data/boreholes/utrecht.csv"))
    assert len(user.window.boreholes.map.dots.points()) == 67
    user.go("Model")
    user.type(1, 1, 3)
    user.go("Simulate")
    workspace, frames = user.window.simulate, set()
    sand = user.document.project.facies[0].colour
    assert where(workspace.view.scene.picture(), sand).mean() < 0.01
    user.window.runner.progressed.connect(lambda: frames.add(hash(np.asarray(workspace.view.cells).tobytes())))
    user.click(workspace.controls.slow)
    run = user.run()
    assert len(frames) > 5
    assert where(workspace.view.scene.picture(), sand).mean() > 0.03
    objective = workspace.progress.objective.curve.getData()[1]
    assert objective[-1] < objective[0] - 1
    assert run.project.model.z.lengths[1] == pytest.approx(3)
    assert (workspace.view.cells == gm.simulate_project(user.document.project)[0]).all()


def test_the_top_of_a_grid_is_drawn_at_the_top_and_east_to_the_right(user):
    project = replace(gm.blank_project(), grid=gm.Grid((20, 20, 20), (1, 1, 1), (6e5, 5.8e6, 0)))
    user.open(project, "Simulate")
    view, cells = user.window.simulate.view, np.zeros((20, 20, 20), np.uint8)
    cells[10:, :, :10], cells[10:, :, 10:] = 1, 2
    for mode in ("Block", "Section along x"):
        view.display(project, cells)
        user.pick(view.mode, mode)
        user.settle()
        picture = view.scene.picture() if mode == "Block" else view.section.grab()
        low, west, east = (np.argwhere(where(picture, each.colour)).mean(axis=0) for each in project.facies)
        assert low[0] > max(west[0], east[0])
        assert west[1] < east[1]


def test_exaggeration_stretches_a_section(user):
    user.open("cyclic-section")
    user.run()
    view, shapes = user.window.simulate.view, []
    for times in (1, 2):
        user.enter(view.exaggeration, times)
        user.qtbot.wait(100)
        shapes.append(np.ptp(np.argwhere(where(view.section.grab(), user.document.project.facies[0].colour)), axis=0))
    assert (shapes[1][0] / shapes[1][1]) / (shapes[0][0] / shapes[0][1]) == pytest.approx(2, rel=0.1)


def test_without_opengl_the_window_says_so_and_shows_sections(user):
    user.settle()
    user.window.loader.graphics = False
    user.open("carle-fluvial")
    user.run()
    view = user.window.simulate.view
    assert "OpenGL" in view.notice.text.text()
    assert where(view.section.grab(), user.document.project.facies[3].colour).mean() > 0.05


def test_a_run_pauses_resumes_stops_and_is_finished_later(user):
    controls, status = long_run(user)
    user.click(controls.pause)
    user.qtbot.wait(500)
    held = status.fraction
    user.qtbot.wait(300)
    assert status.fraction == held
    user.click(controls.pause)
    user.wait(lambda: status.fraction > held)
    user.click(controls.stop)
    user.go("Review")
    made = len(user.window.library.current)
    assert 0 < made < 200
    user.click(user.window.review.runs.finish)
    user.wait(lambda: user.window.runner.status.finished > made)
    user.click(controls.stop)
    user.settle()
    assert [len(run) > made for run in user.window.library.runs] == [True]


@pytest.mark.parametrize("paused", [False, True])
def test_closing_mid_run_ends_the_threads_and_keeps_what_was_finished(user, paused):
    _, status = long_run(user)
    user.window.runner.pause(paused)
    path = user.window.library.active
    assert user.window.close()
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("realization")]
    assert len(gm.open_run(path)) == status.finished


def test_review_steps_through_realizations_and_shows_what_check_finds(user, tmp_path):
    user.open("valley")
    run, review = user.run(), user.window.review
    user.go("Review")
    user.pick(review.card.scope, "This realization")
    user.do("Next")
    assert (review.view.cells == run[1]).all()
    assert float(review.card.shares.plain()[1][2]) == pytest.approx((run[1] == 0).mean(), abs=6e-4)
    user.will_choose(tmp_path / "one.npy")
    user.do("This realization")
    assert (np.load(tmp_path / "one.npy") == run[1]).all()
    user.answer("Delete")
    user.do("Delete")
    assert not run.path.exists()
    assert review.sitting.run is None


def test_runs_follow_a_project_to_where_it_is_saved(user, tmp_path):
    user.open("cyclic-section")
    cells = user.run()[0]
    user.will_choose(tmp_path / "site.toml")
    user.do("Save")
    user.open("valley")
    assert not user.window.library.runs
    user.open(tmp_path / "site.toml", "Review")
    assert user.window.library.current.path.parent == tmp_path / "site.runs"
    assert (user.window.review.view.cells == cells).all()


def test_a_grid_that_is_too_large_is_refused_and_the_field_goes_back(user):
    user.open("valley", "Simulate")
    field = user.window.simulate.grid.fields["shape"][0]
    user.enter(field, 900_000)
    assert "500 million" in user.window.banner.text.text()
    assert field.value() == user.document.project.grid.shape[0] == 100


def test_a_section_can_be_widened_into_a_block(user):
    user.open("cyclic-section", "Simulate")
    user.enter(user.window.simulate.grid.fields["shape"][1], 6)
    assert "assumption" in user.document.model.entries["y"].basis
    assert user.run()[0].shape[1] == 6


def test_a_run_that_is_saved_mid_way_and_cut_short_by_closing_follows_the_project(user, tmp_path):
    _, status = long_run(user)
    user.will_choose(tmp_path / "site.toml")
    user.window.files.keeper.save()
    assert user.window.close()
    assert [len(gm.open_run(path)) for path in (tmp_path / "site.runs").iterdir()] == [status.finished]


def test_a_dialog_leaves_no_trace_beside_a_3d_view(user, qapp):
    if qapp.platformName() != "xcb":
        pytest.skip("only X11 lets a program read the screen")

    def green():
        return where(user.window.screen().grabWindow(0), "#12fe34").sum()

    user.open("valley")
    user.run()
    dialog = QDialog(user.window, styleSheet="background: #12fe34")
    dialog.setGeometry(user.window.geometry())
    dialog.show()
    user.wait(lambda: green() > 100_000)
    dialog.close()
    user.wait(lambda: green() == 0)
