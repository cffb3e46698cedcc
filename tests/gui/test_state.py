"""The window says what the model and each run come from, and no message moves a control."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QAbstractButton, QAbstractSpinBox, QComboBox

import geomarkov as gm

SMALL = gm.Grid((20, 16, 20), (40, 40, 1.6), (0, 0, 18))
LOG = [(10, 7, "sand"), (7, 6, "clay"), (6, 3, "sand"), (3, 2, "clay"), (2, 0, "sand")]


def draw_a_hole(user, beds):
    user.drag(user.window.boreholes.map, (50 + 40 * len(user.document.project.boreholes or ()), 100))
    name = user.document.holes[0]
    user.document.edit("log a hole", lambda project: gm.set_log(project, name, beds))


def repaint_a_log(user):
    user.document.edit("paint a log", lambda project: gm.paint_log(project, "V01", 50, 20, "gravel"))
    user.settle()


def logged_shares(user):
    thickness = user.document.project.boreholes.thickness
    return thickness / thickness.sum()


def test_the_first_run_of_drawn_holes_uses_their_shares_and_one_undo_takes_the_fit_back(user):
    user.open(replace(gm.blank_project(), grid=gm.Grid((20, 20, 20), (10, 10, 0.5))), "Boreholes")
    draw_a_hole(user, LOG)
    user.window.runner.start()
    user.settle()
    assert user.window.library.current.project.model.proportions == pytest.approx([0.8, 0, 0.2], abs=0.011)
    user.go("Model")
    assert 'No hole meets "silt"' in user.window.model.matrix.banner.text.text()
    user.do("Undo")
    assert user.document.project.model.proportions == pytest.approx([1 / 3] * 3)
    user.do("Redo")
    user.go("Boreholes")
    draw_a_hole(user, [(10, 5, "silt"), (5, 0, "clay")])
    user.settle()
    assert user.document.project.model.proportions == pytest.approx([0.4, 0.25, 0.35], abs=0.01)


def test_holes_that_cannot_be_fitted_say_why_and_their_run_is_called_a_placeholder(user):
    user.open(replace(gm.blank_project(), grid=gm.Grid((20, 20, 20), (10, 10, 0.5))), "Boreholes")
    draw_a_hole(user, [(10, 0, "sand")])
    user.run()
    user.go("Review")
    assert "fewer than two facies" in user.window.reminders.model.text.text()
    assert "placeholder" in user.window.review.view.caption.text()


def test_a_saved_fit_follows_the_holes_and_an_edited_model_offers_to(user, tmp_path):
    gm.save_project(gm.refit(gm.load_example("valley")), tmp_path / "site.toml")
    reminder = user.window.reminders.model
    user.open(tmp_path / "site.toml")
    fitted = user.document.project.model.proportions
    repaint_a_log(user)
    assert user.document.project.model.proportions[0] > fitted[0] + 0.02
    assert not reminder.isVisible()

    user.open(tmp_path / "site.toml", "Model")
    user.type(0, 0, 3)
    repaint_a_log(user)
    assert user.shown(0, 0) == "3"
    assert reminder.text.text() == "The holes have changed since the model was last edited."
    user.press("Refit")
    assert user.document.project.model.proportions[0] > fitted[0] + 0.02
    assert not reminder.isVisible()


def test_a_model_that_was_edited_before_it_was_saved_is_not_overwritten(user):
    project = gm.refit(gm.load_example("valley"))
    user.open(replace(project, interpretation=gm.walther(project.interpretation, 7, 7)))
    repaint_a_log(user)
    assert user.document.project.model.x.lengths == pytest.approx(7 * project.model.z.lengths)
    assert user.window.reminders.model.isVisible()


def test_a_run_of_an_older_model_says_so_wherever_it_is_shown(user):
    user.open(replace(gm.load_example("valley"), grid=SMALL, simulation=gm.Simulation()))
    user.run()
    user.go("Model")
    curves = user.window.model.transiograms
    user.pick(curves.source, "Realization")
    user.pick(user.window.model.matrix.form, "Rates")
    assert not curves.notice.isVisible()
    user.type(0, 0, -0.4)
    assert curves.notice.text.text() == "The points are from a run made before the model last changed."
    for name in ("Simulate", "Review"):
        user.go(name)
        assert user.window.reminders.outdated.text.text() == "This run was made before the model last changed."
        assert "made before the model changed" in getattr(user.window, name.lower()).view.caption.text()


def test_the_run_of_a_discarded_project_is_not_shown_in_the_next(user):
    for project in (replace(gm.blank_project(), grid=SMALL), replace(gm.load_example("carle-fluvial"), grid=SMALL)):
        user.open(project, "Model")
        user.type(0, 0, 0.9)
        user.run()
        user.open(project, "Review")
        assert user.window.library.runs == []


@pytest.mark.parametrize("method", ["indicator", "coupled", "annealing"])
def test_each_objective_is_one_unbroken_line_with_its_stages_named(user, method):
    user.open(
        replace(
            gm.load_example("cyclic-section"), grid=gm.Grid((60, 1, 60), (5, 1, 0.2)), simulation=gm.Simulation(method)
        )
    )
    user.run()
    plot = user.window.simulate.progress.objective
    reports = [at for at in user.window.runner.status.trajectories[0] if at.objective is not None]
    assert plot.isVisible()
    assert 10 ** plot.curve.getData()[1] == pytest.approx([at.objective for at in reports])
    assert plot.curve.opts["connect"][:-1].all()
    assert 10 ** plot.target.getData()[1][-1] == pytest.approx(reports[-1].marks["target"])
    assert plot.stages[0] and plot.stages[0].lower() in reports[0].stage
    assert len(plot.stages) == 1 + sum(one.stage != two.stage for one, two in pairwise(reports))


def test_coupled_chains_with_no_objective_show_their_proportions_against_the_model(user):
    simulation = gm.Simulation("coupled", settings={"form": "published"})
    user.open(replace(gm.load_example("valley"), grid=SMALL, simulation=simulation))
    cells, progress = user.run()[0], user.window.simulate.progress
    assert progress.shares.isVisible()
    assert not progress.objective.isVisible()
    assert progress.shares.rows[1][1:] == pytest.approx(np.bincount(cells[-1].ravel(), minlength=4) / cells[-1].size)
    assert progress.shares.rows[-1][1:] == pytest.approx(np.bincount(cells.ravel()) / cells.size)


def test_no_message_moves_a_control_or_a_cell(user):
    def places():
        kinds = (QAbstractButton, QAbstractSpinBox, QComboBox)
        controls = [each for kind in kinds for each in user.window.findChildren(kind) if each.isVisible()]
        grid = user.window.model.transiograms.grid
        found = {each: each.mapTo(user.window, QPoint()) for each in controls}
        return found | {each: (each.mapTo(user.window, QPoint()), each.size()) for each in (user.table, grid)}

    user.open("valley", "Model")
    before = places()
    user.type(0, 1, -1)
    user.document.report(gm.InputError("a long message. " * 30))
    user.settle()
    after = places()
    assert user.window.banner.isVisible()
    assert user.window.model.transiograms.notice.isVisible()
    assert {each: after[each] for each in before} == before


def test_every_workspace_fits_a_full_hd_screen_at_a_scale_of_two(user):
    user.open(replace(gm.load_example("valley"), grid=SMALL))
    user.run()
    user.window.resize(960, 540)
    for name in user.window.workspaces():
        user.go(name)
        assert user.fits((960, 540)), name
    user.go("Model")
    assert user.table.verticalScrollBar().maximum() == 0
    user.window.resize(1366, 768)
    user.settle()
    assert not user.window.model.tabifiedDockWidgets(user.window.model.matrix.parentWidget())


def test_the_map_names_its_holes_beside_them_and_no_name_covers_another(user):
    user.open("valley", "Boreholes")
    site_map, holes = user.window.boreholes.map, user.document.project.boreholes
    site_map.viewport().repaint()
    boxes = site_map.names.boxes
    assert len(boxes) > 0.8 * len(holes)
    for name, box in boxes.items():
        dot = site_map.point_of(holes.x[holes.index(name)], holes.y[holes.index(name)])
        assert box.adjusted(-9, 0, 9, 0).contains(dot)
        assert sum(box.intersects(other) for other in boxes.values()) == 1
