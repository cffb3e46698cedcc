"""Proportion curves, 3-D trends and declustering."""

from dataclasses import replace

import numpy as np
import pytest

import geomarkov as gm
from geomarkov.project import siting
from known import FINING, drill

NAMES = FINING.facies
MODEL = gm.Interpretation.of(gm.Model.from_vertical(FINING, 12, 12))
GRID = gm.Grid((60, 60, 30), (8, 8, 0.5))
LOW, HIGH = np.array([0.7, 0.2, 0.1]), np.array([0.1, 0.15, 0.75])


def made(**site):
    return gm.simulate_project(gm.Project(MODEL, GRID, site=gm.Site(**site)))[0]


def shares(cells, groups):
    """Return the proportions [group, facies] of the active cells."""
    groups = np.broadcast_to(groups, cells.shape)[cells < 3]
    counts = np.bincount(groups * 3 + cells[cells < 3], minlength=3 * groups.max() + 3).reshape(-1, 3)
    return counts / counts.sum(axis=1, keepdims=True)


def between(fractions):
    return LOW + np.clip(fractions, 0, 1)[:, None] * (HIGH - LOW)


def test_proportions_by_level_follow_the_curve():
    cells = made(curve=gm.ProportionCurve(NAMES, [2, 12], [LOW, HIGH]))
    assert shares(cells, np.arange(30)[:, None, None]) == pytest.approx(between((GRID.centres("z") - 2) / 10), abs=0.05)


def test_on_a_grid_one_body_wide_a_curve_leaves_beds_to_run_across_it():
    model, grid = gm.Model.from_vertical(FINING, 400, 400), gm.Grid((30, 30, 120), (8, 8, 0.5))
    site = gm.Site(curve=gm.ProportionCurve(NAMES, [0, 60], [model.proportions] * 2))
    cells = np.array(list(gm.simulate_project(gm.Project(gm.Interpretation.of(model), grid, site=site))))
    due = model.proportions @ np.diag(model.transition(np.array([[29 * 8.0, 0, 0]]))[0])
    assert (cells[..., 0] == cells[..., -1]).mean() == pytest.approx(due, abs=0.12)


@pytest.mark.parametrize("layers", ["level", "top"])
def test_a_curve_by_depth_hangs_from_the_ground(layers):
    ground = gm.Horizon([[0, 0, 15], [0, 480, 15], [480, 0, 10], [480, 480, 10]])
    cells = made(ground=ground, layers=layers, curve=gm.ProportionCurve(NAMES, [0, 8], [LOW, HIGH], "depth"))
    depth = np.maximum(15 - GRID.centres("x") / 96 - GRID.centres("z")[:, None, None], 0)
    assert shares(cells, depth.astype(int))[:10] == pytest.approx(between((np.arange(10) + 0.5) / 8), abs=0.05)


def west_to_east():
    cube = gm.Cube(np.transpose([LOW, HIGH]).reshape(3, 1, 1, 2), gm.Grid((2, 1, 1), (240, 480, 15)))
    return gm.ProportionCube(NAMES, cube)


def test_proportions_across_the_site_follow_a_cube():
    wanted = between((GRID.centres("x") - 120) / 240).reshape(6, 10, 3).mean(axis=1)
    assert shares(made(trend=west_to_east()), np.arange(60) // 10) == pytest.approx(wanted, abs=0.05)


def test_with_a_curve_the_cube_says_where_in_each_level_a_facies_lies():
    cells = made(trend=west_to_east(), curve=gm.ProportionCurve(NAMES, [0, 15], [LOW, HIGH]))
    assert shares(cells, np.arange(30)[:, None, None]) == pytest.approx(between(GRID.centres("z") / 15), abs=0.05)
    west, east = shares(cells, np.arange(60) // 30)
    assert west[0] > east[0] + 0.25


def test_a_facies_that_the_curve_rules_out_is_absent_there():
    cells = made(curve=gm.ProportionCurve(NAMES, [7, 8], [[0.6, 0.4, 0], [0, 0.3, 0.7]]))
    assert (cells[:14] == 2).mean() < 0.002
    assert (cells[16:] == 0).mean() < 0.002


def logs(*holes):
    """Return holes from rows of x, y and (top, base, facies) intervals."""
    rows = [(f"H{i}", x, y, *each) for i, (x, y, *intervals) in enumerate(holes) for each in intervals]
    return gm.Boreholes.from_intervals(*zip(*rows, strict=True)).grouped(("sand", "clay"))


def test_a_crowd_of_holes_counts_as_one():
    spread = [(x, y, (10, 0, "clay")) for x, y in ((0, 1000), (1000, 0), (1000, 1000))]
    holes = logs(*spread, *((i, 0, (10, 0, "sand")) for i in range(9)))
    assert gm.declustered_proportions(holes) == pytest.approx([0.25, 0.75], abs=0.01)


def test_a_deep_hole_counts_as_one_of_the_usual_length():
    spread = [(x, y, (10, 0, "clay")) for x, y in ((0, 1000), (1000, 0), (1000, 1000))]
    project = gm.Project.from_boreholes(logs(*spread, (0, 0, (10, -200, "sand"), (-200, -270, "clay"))))
    assert siting.decluster(project).model.proportions == pytest.approx([0.75 / 4, 1 - 0.75 / 4], abs=0.005)


def test_a_fitted_curve_follows_holes_that_agree_and_leaves_some_doubt():
    holes = logs(*((100 * i, 0, (10, 5, "clay"), (5, 0, "sand")) for i in range(9)))
    curve = siting.fit_curve(gm.Project.from_boreholes(holes)).site.curve
    low, high = curve.at([1, 9], holes.facies, np.full(2, 0.5))[:, 0]
    assert 0.9 < low < 1
    assert high == pytest.approx(1 - low)


def test_a_fitted_map_has_each_facies_on_the_side_where_it_is_logged():
    holes = logs(*((100 * (i % 4), 100 * (i // 4), (10, 0, "sand" if i % 4 < 2 else "clay")) for i in range(16)))
    sand = gm.fit_trend_map(gm.Project.from_boreholes(holes)).site.trend.cube.values[0, 0]
    assert sand[:, 0].min() > 0.7 > 0.3 > sand[:, -1].max()


def test_a_trend_is_not_taken_for_long_bodies():
    cells = made(curve=gm.ProportionCurve(NAMES, [2, 12], [LOW, HIGH]))
    places = np.unique(np.random.default_rng(1).integers(0, 60, (70, 2)), axis=0)
    rows = [(f"{x} {y}", 8 * x, 8 * y, z / 2 + 0.5, z / 2, NAMES[cells[z, y, x]]) for x, y in places for z in range(30)]
    project = gm.Project.from_boreholes(gm.Boreholes.from_intervals(*zip(*rows, strict=True)).grouped(NAMES))
    for each in (project, gm.refit(siting.fit_curve(project))):
        assert 0.5 < each.model.x.typical_length / MODEL.model.x.typical_length < 1.5


@pytest.mark.parametrize("seed", range(8))
def test_holes_without_a_trend_are_given_no_curve_and_at_most_a_slight_drift(seed):
    [found] = gm.infer_proportions(gm.Project.from_boreholes(drill(FINING, 5 + 5 * seed, 30, seed)))
    assert found.curve is None
    assert found.drift is None or found.drift.share <= 0.2


def test_free_realizations_follow_a_cube_on_average_between_a_few_holes():
    project = gm.Project(MODEL, GRID, drill(FINING, 2, 15, 1), site=gm.Site(trend=west_to_east()))
    cells = np.array(list(gm.simulate_project(replace(project, simulation=gm.Simulation(count=12)))))
    wanted = between((GRID.centres("x") - 120) / 240).reshape(3, 20, 3).mean(axis=1)
    assert shares(cells, np.arange(60) // 20) == pytest.approx(wanted, abs=0.06)


def test_utrecht_cross_validates_better_with_what_is_inferred(utrecht):
    project = gm.Project.from_boreholes(utrecht)
    (x, y, _), (width, length, _) = project.grid.origin, project.grid.extent
    project = replace(project, grid=gm.Grid((24, 24, 40), (width / 24, length / 24, 0.5), (x, y, -16)))
    without = gm.set_site(project, infer_curve=False, infer_drift=False)
    plain, inferred = (gm.validate(each, folds=3, count=6).brier for each in (without, project))
    assert inferred < plain
