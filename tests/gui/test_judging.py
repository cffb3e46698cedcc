from dataclasses import replace

import pytest

import geomarkov as gm
from driving import where


@pytest.mark.slow
def test_two_methods_are_cross_validated_into_one_table(user):
    user.open(replace(gm.load_example("coupled-section"), simulation=gm.Simulation("coupled")))
    user.run()
    panel = user.window.review.validation
    for method in ("Coupled chains (Park et al.)", "Indicator simulation and quench"):
        user.pick(user.window.simulate.settings.method, method)
        user.go("Review", "Prediction")
        panel.count.setValue(2)
        user.click(panel.start)
        user.settle()
    rows, name = panel.scores.plain()[1:], user.document.project.interpretation.name
    yardsticks = {"plain kriging", "the proportions", "the nearest hole"}
    assert {row[0] for row in rows} == {f"coupled, {name}", f"indicator, {name}", *yardsticks}
    assert [float(row[2]) for row in rows] == sorted(float(row[2]) for row in rows)


def test_the_card_tests_prediction_on_request_and_the_tab_ranks_the_models(user):
    project = gm.load_example("coupled-section")
    holes = project.boreholes.only(project.boreholes.names[:4])
    project = replace(project, boreholes=holes, grid=replace(project.grid, shape=(80, 1, 40)))
    user.open(gm.copy_model(replace(project, simulation=gm.Simulation(count=2)), "Mine"))
    user.run()
    user.go("Review", "Prediction")
    card, panel = user.window.review.card, user.window.review.validation
    assert (card.scope.currentText(), card.answers[2].text.text()) == ("All realizations", "Not yet tested.")
    user.click(card.predict)
    user.settle()
    found = user.window.review.sitting.report.prediction
    assert f"Its skill is {found.skill:.2f}" in card.answers[2].text.text()
    assert [row[0] for row in panel.map.rows[1:]] == [each.name for each in found.by_hole]
    panel.count.setValue(2)
    panel.rank.menu().aboutToShow.emit()
    user.do("With the present method", panel)
    titles = {row[0] for row in panel.scores.plain()}
    assert {"indicator, Mine", f"indicator, {project.interpretation.name}", "plain kriging"} <= titles
    assert user.fits()


def test_a_rare_facies_is_pointed_out_beside_the_facies_and_is_merged_in_one_step(user, valley):
    top, *_ = valley.boreholes.log(name := valley.boreholes.names[0])[0]
    user.open(gm.paint_log(gm.add_facies(valley, "shells", 0.003), name, top - 0.1, top - 0.3, "shells"), "Boreholes")
    notice = user.window.boreholes.facies.rare
    assert '"shells" is too rare' in notice.text.text()
    user.press("Merge", notice)
    assert (user.document.project.names, notice.isVisible()) == (valley.names, False)
    user.document.undo.undo()
    assert notice.isVisible()


@pytest.mark.slow
def test_flow_is_solved_for_a_model_and_its_twin_and_draws_path_lines(user):
    user.open(replace(gm.load_example("carle-fluvial"), grid=gm.Grid((30, 20, 25), (5, 15, 0.3))))
    run, panel = user.run(), user.window.review.flow
    user.go("Review", "Flow")
    user.click(panel.start)
    user.settle()
    assert "has no conductivity" in panel.words.text()
    for row, value in enumerate((50, 10, 1, 0.01, 0.1)):
        user.type(row, 1, value, panel.properties)
    user.click(panel.start)
    user.settle()
    expected = gm.solve_flow(run[0], run.project.grid, (50, 10, 1, 0.01, 0.1), [0.3] * 5, "x").conductivity
    assert float(panel.table.plain()[1][1]) == pytest.approx(expected, rel=5e-3)
    user.go("Review", "Realization")
    assert where(user.window.review.view.scene.picture(), "#ff3da6").sum() > 200
    user.press("Clear", user.window.review.marked)
    assert not where(user.window.review.view.scene.picture(), "#ff3da6").any()
    user.go("Review", "Flow")
    user.click(panel.twin)
    user.settle()
    user.go("Review")
    user.click(panel.start)
    user.settle()
    assert "maximum entropy" in panel.table.plain()[2][0]
