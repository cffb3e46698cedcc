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
    rows = panel.scores.plain()[1:]
    assert [row[0] for row in rows] == [
        "coupled, refitted",
        "indicator, refitted",
        "the proportions",
        "the nearest hole",
    ]
    assert float(rows[1][1]) < float(rows[2][1])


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
