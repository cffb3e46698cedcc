from dataclasses import replace

import numpy as np
import pytest

import geomarkov as gm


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
    assert found.brier < 0.46  # four realizations a fold are quick but noisy; a data reach of 0 gives about 0.51


def test_a_project_without_holes_is_refused(carle):
    with pytest.raises(gm.InputError, match="at least 2"):
        gm.validate(carle)
