from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

import geomarkov as gm
from geomarkov.analysis.plain_kriging import _Logs, plain_kriging
from geomarkov.runs.validation import _with_proportions_pinned
from geomarkov.site.conditioning import Conditioning


def test_scores_follow_their_definitions():
    forecast, even = np.array([[1, 0], [0.75, 0.25], [0.25, 0.75]]), np.tile([0.6, 0.4], (3, 1))
    found = gm.Validation(("a", "b"), np.array([0, 1, 1]), forecast, 4, even, np.array([0, 0, 0]))
    assert found.brier == pytest.approx((0 + 1.125 + 0.125) / 3 - (0 + 0.375 + 0.375) / 3 / 3)
    assert (found.baseline_brier, found.nearest_brier) == pytest.approx(((0.32 + 0.72 + 0.72) / 3, 4 / 3))
    assert found.confusion.tolist() == [[1, 0], [1, 1]]
    assert found.reliability.tolist() == [[0, 0, 1], [0.25, 0.5, 2], [0.75, 0.5, 2], [1, 1, 1]]


def test_holes_that_say_nothing_of_each_other_score_as_the_proportions_do():
    project = gm.load_example("coupled-section")
    far = gm.walther(project.interpretation, 1, 1)
    order = np.random.default_rng(1).permutation(122)
    holes = gm.Boreholes.from_intervals(
        *zip(
            *(
                (n, 10 + 30 * n, 0.5, (z + 1) / 10, z / 10, project.names[(order[(z // 8 + 13 * n) % 122]) % 4])
                for n in range(9)
                for z in range(122)
            ),
            strict=True,
        )
    )
    found = gm.validate(replace(project, interpretation=far, boreholes=holes), refit=False, count=8)
    assert found.brier > found.baseline_brier - 0.03


def test_a_synthetic_section_is_predicted_better_than_by_the_proportions_or_the_nearest_hole():
    project = replace(gm.load_example("coupled-section"), simulation=gm.Simulation())
    found = gm.validate(project, folds=8, count=8)
    assert len(found.observed) == 16 * 122
    assert found.brier < 0.9 * min(found.baseline_brier, found.nearest_brier)


@pytest.mark.slow
def test_venice_is_predicted_far_better_than_by_its_proportions(venice):
    found = gm.validate(gm.Project.from_boreholes(venice), count=4)
    assert found.baseline_brier == pytest.approx(0.522, abs=0.001)
    assert found.brier < 0.39


def test_a_project_without_holes_is_refused(carle):
    with pytest.raises(gm.InputError, match="at least 2"):
        gm.validate(carle)


def test_skill_confidence_and_the_misses_of_holes_follow_their_definitions():
    forecast, even = np.array([[1, 0], [0.75, 0.25], [0.25, 0.75]]), np.full((3, 2), 0.5)
    observed, places = np.array([0, 1, 1]), {"A": (0, 0), "B": (5, 0), "C": (9, 9)}
    kriging = np.tile([0.0, 1.0], (3, 1))
    found = gm.Validation(("a", "b"), observed, forecast, 4, even, observed, (), kriging, np.array([0, 1, 1]), places)
    assert (found.skill, found.kriging_skill) == pytest.approx((1 - (1 / 3) / 0.5, 1 - (2 / 3) / 0.5))
    assert found.confidence == pytest.approx(1)  # two of four realizations differ in half of their pairs
    assert [(each.name, each.cells, each.brier) for each in found.by_hole] == [("B", 2, 0.5), ("A", 1, 0)]


@given(st.integers(0, 999))
def test_plain_kriging_solves_the_simple_kriging_system_of_each_layer(seed):
    random, grid = np.random.default_rng(seed), gm.Grid((9, 7, 3), (10, 4, 1))
    cells = np.column_stack(np.unravel_index(random.permutation(grid.size)[:40], grid.array_shape))
    known, wanted, facies = cells[:30], cells[30:], random.integers(0, 3, 30).astype(np.uint8)
    logs = _Logs(Conditioning(known, facies), grid, 3)
    length, nugget = logs.best_covariance()
    for cell, found in zip(wanted, plain_kriging(Conditioning(known, facies), grid, 3, wanted), strict=True):
        own, mean = known[:, 0] == cell[0], logs.curve[cell[0]]
        places = np.vstack([known[own], cell])[:, 1:] * (4, 10)
        covariance = (1 - nugget) * np.exp(-cdist(places, places) / length) + nugget * np.eye(len(places))
        weights = np.linalg.solve(covariance[:-1, :-1], covariance[:-1, -1])
        due = (mean + weights @ (np.eye(3)[facies[own]] - mean)).clip(0, 1)
        assert found == pytest.approx(due / due.sum(), abs=1e-6)


def test_plain_kriging_chooses_a_small_nugget_for_wide_bodies_and_a_large_one_or_no_range_for_noise():
    grid, random = gm.Grid((40, 1, 30), (1, 1, 1)), np.random.default_rng(0)
    cells = np.argwhere(np.ones(grid.array_shape))
    wide = random.integers(0, 2, (30, 1, 2)).repeat(20, axis=2).ravel()
    length, nugget = _Logs(Conditioning(cells, wide), grid, 2).best_covariance()
    assert (length > 5, nugget < 0.2) == (True, True)
    length, nugget = _Logs(Conditioning(cells, random.integers(0, 2, len(cells))), grid, 2).best_covariance()
    assert (1 - nugget) * np.exp(-1 / length) < 0.1


@pytest.fixture(scope="module")
def section():
    """A section with its true model, and beside it one whose bodies are far too short."""
    project = replace(gm.load_example("coupled-section"), simulation=gm.Simulation(settings={"realizations": "held"}))
    return replace(project, alternatives=(replace(gm.walther(project.interpretation, 1, 1), name="Short"),))


def test_the_geologists_own_model_is_tested_unless_a_refit_is_asked_for(section):
    own, refitted = (
        gm.validate(gm.use_model(section, "Short"), folds=4, count=4, **how) for how in ({}, {"refit": True})
    )
    assert own.skill < 0.03 < refitted.skill
    assert own.kriging_skill == refitted.kriging_skill > 0.1
    assert {each.name for each in own.by_hole} == set(section.boreholes.names)


def test_models_and_methods_are_ranked_and_one_that_cannot_run_comes_last_with_its_reason(section):
    shares = []
    ranking = gm.rank_models(gm.use_model(section, "Short"), ["mesh"], folds=4, count=4, on_each=shares.append)
    assert [each.model for each in ranking[:2]] == [section.interpretation.name, "Short"]
    assert [(each.method, each.validation, "image" in each.refusal) for each in ranking[2:]] == [
        ("mesh", None, True)
    ] * 2
    assert sum(shares) == pytest.approx(1)


def test_a_hole_is_not_predicted_by_its_twin():
    random = np.random.default_rng(0)
    rows = [
        (f"{n}{twin}", 100.0 * n, 0.0, z + 1, z, "ab"[code])
        for n in range(6)
        for z, code in enumerate(random.integers(0, 2, 40))
        for twin in "AB"
    ]
    project = gm.Project.from_boreholes(gm.Boreholes.from_intervals(*zip(*rows, strict=True)))
    assert gm.validate(project, count=2).nearest_accuracy < 0.7


def test_proportions_that_were_fitted_to_all_holes_do_not_pass_for_typed_in_a_fold(valley):
    fitted = gm.refit(valley)
    typed = replace(fitted, interpretation=gm.set_proportions(fitted.interpretation, np.array([0.4, 0.4, 0.1, 0.1])))
    assert [_with_proportions_pinned(each).site.proportions_from for each in (fitted, typed)] == ["holes", "model"]
