from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtTest import QTest

import geomarkov as gm
from driving import where


def test_annealing_shows_its_trajectories_its_counts_and_why_it_stopped(user):
    user.open("parks-gloucester", "Simulate")
    workspace = user.window.simulate
    user.pick(workspace.settings.fields["schedule"], "improvement")
    user.run()
    user.pick(workspace.settings.fields["schedule"], "automatic")
    run, plot = user.run(), workspace.progress.objective
    assert run.details(0)["summary"] in workspace.progress.words.text()
    assert 10 ** plot.curve.getData()[1][-1] == pytest.approx(run.details(0)["objective"])
    assert plot.earlier.getData()[1][-1] > plot.curve.getData()[1][-1]
    chi_squares = 10 ** plot.marks.getData()[1][:6:2] * run.details(0)["chi_square"] / run.details(0)["objective"]
    assert chi_squares == pytest.approx([20.47, 26.30, 32.00], abs=0.01)
    assert np.ptp(workspace.progress.figures.curves[0].getData()[1]) > 1
    actual = ((run[0] == 0) & (np.roll(run[0], -1, 0) == 0)).sum()
    assert workspace.counts.table.plain()[2][1:] == ["644.1", f"{actual}"]


def test_a_stopped_annealing_is_continued(user):
    user.open("parks-gloucester", "Simulate")
    controls, runner = user.window.simulate.controls, user.window.runner
    user.click(controls.slow)
    user.click(controls.run)
    user.wait(lambda: len(runner.status.trajectories.get(0, [])) > 4)
    user.click(controls.stop)
    user.click(controls.slow)
    user.go("Review")
    user.go("Simulate")
    user.click(controls.go_on)
    user.settle()
    assert runner.status.trajectories[0][0].tries > 0
    assert [run.complete for run in user.window.library.runs] == [True]


def test_directions_that_disagree_are_reconciled_before_running(user):
    user.open("parks-matrices")
    user.type(0, 0, 0.9)
    user.go("Simulate")
    banner = user.window.simulate.controls.problem
    assert "proportions disagree" in banner.text.text()
    user.click(banner.button)
    assert user.run().complete


def test_second_order_tables_are_fitted_and_edited(user):
    user.open("valley")
    user.go("Model", "Second order")
    panel = user.window.model.second_order
    user.click(panel.fit)
    user.settle()
    user.type(1, 2, "0.5", panel.tables[0][1])
    user.settle()
    second = user.document.project.model.second_order
    assert second.tables[0, 1, 1] == pytest.approx(0.5)
    assert user.document.project.model.proportions == pytest.approx(second.proportions, abs=2e-3)
    user.click(panel.on)
    user.settle()
    assert user.document.project.model.second_order is None


def test_rates_are_typed_and_the_wheeler_diagram_is_linked_to_its_section(user):
    user.open("parks-time")
    user.go("Model", "Time")
    user.type(1, 2, "50%", user.window.model.time.table)
    run = user.run()
    user.go("Review")
    user.go("Review", "Time")
    wheeler = user.window.review.wheeler
    QTest.mouseMove(wheeler.time.viewport(), wheeler.time.point_of(40.5, 100))
    user.wait(lambda: len(wheeler.thickness.dot.points()))
    x, time = (values[0] for values in wheeler.time.dot.getData())
    piled = np.array([1, 0.25, 0.33])[run.in_time(0)[: round(time), 0, int(x)]].sum()
    assert wheeler.thickness.dot.getData()[1][0] == pytest.approx(piled, abs=0.6)


def test_the_live_view_of_a_run_in_time_has_an_axis_of_time(user):
    user.open("parks-time", "Simulate")
    simulate = user.window.simulate
    axis = simulate.view.section.getAxis("left")
    user.click(simulate.controls.slow)
    user.click(simulate.controls.run)
    user.wait(lambda: "in time" in simulate.view.caption.text())
    assert axis.labelText.startswith("Time")
    user.click(simulate.controls.slow)
    user.settle()
    assert axis.labelText.startswith("z (")


def test_summaries_and_iso_surfaces_are_drawn(user):
    user.open(replace(gm.load_example("coupled-cube"), simulation=gm.Simulation("coupled", 3)))
    run, view = user.run(), user.window.simulate.view
    user.pick(view.layers.choice, "Probability of sand")
    user.settle()
    assert np.abs(view.layers.layer.chances - run.probability("sand")).max() < 1e-6
    user.pick(view.mode, "Iso-surfaces")
    user.settle()
    assert 0.3 < where(view.scene.picture(), "#ffffff").mean() < 0.9
    user.go("Review")
    user.pick(user.window.review.view.layers.choice, "Most likely facies")
    user.settle()
    assert (user.window.review.view.layers.layer.codes == gm.summarise(run).most_likely()).all()


def test_the_recovery_test_runs_on_a_realization(user):
    user.open(replace(gm.load_example("coupled-section"), simulation=gm.Simulation("coupled")))
    user.run()
    user.go("Review", "Recovery")
    test = user.window.review.recovery
    test.count.setValue(2)
    user.click(test.start)
    user.settle()
    assert test.found.single[-1] > 0.8 > test.found.single[0]


def test_a_surface_map_and_the_papers_fit_are_reached_from_the_window(user, tmp_path):
    user.open("valley")
    (tmp_path / "map.csv").write_text("x,y,facies\n" + "".join(f"{x},{y},silt\n" for x in (50, 150) for y in (50, 150)))
    user.will_choose(tmp_path / "map.csv")
    user.do("Read a surface map")
    assert user.window.boreholes.map.surface.isVisible()
    assert user.document.project.conditioning.interpreted > 600
    user.go("Model")
    user.answer("Apply")
    user.do("All, by steps")
    assert user.bench.entry.step == pytest.approx(0.2)
