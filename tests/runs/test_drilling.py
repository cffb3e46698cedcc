import numpy as np
import pytest

import geomarkov as gm
from geomarkov.runs.drilling import HiddenSite

PROJECT = gm.set_grid(gm.blank_project(), gm.Grid((4, 3, 6), (10, 10, 0.5), (100, 200, -3)))
TRUTH = np.random.default_rng(1).integers(3, size=(6, 3, 4)).astype(np.uint8)


def test_a_hole_logs_its_column_and_only_a_new_place_costs():
    site = HiddenSite(PROJECT, TRUTH, 2)
    drilled = site.drill(gm.add_hole(PROJECT, 125, 211))
    assert (drilled.conditioning.cells[:, 1:] == [1, 2]).all()
    assert drilled.conditioning.facies.tolist() == TRUTH[drilled.conditioning.cells[:, 0], 1, 2].tolist()
    assert len(drilled.conditioning) == 6
    site.drill(gm.move_hole(drilled, "BH-1", 126, 212))
    with pytest.raises(gm.InputError, match="off the site"):
        site.drill(gm.add_hole(drilled, 99, 211))
    assert site.spent == 1
    site.drill(gm.move_hole(drilled, "BH-1", 101, 201))
    with pytest.raises(gm.InputError, match="budget"):
        site.drill(gm.add_hole(PROJECT, 135, 225))


def test_the_truth_scores_1_and_its_proportions_score_0():
    site, exact, vague = HiddenSite(PROJECT, TRUTH, 2), *(gm.Ensemble(PROJECT.names, PROJECT.grid) for _ in "12")
    exact.add(TRUTH)
    for code in TRUTH.ravel():
        vague.add(np.full_like(TRUTH, code))
    assert (site.score(exact).skill, site.score(exact).right) == (1, 1)
    assert site.score(vague).skill == pytest.approx(0, abs=1e-6)
    assert site.score(vague).right == site.score(vague).baseline == np.bincount(TRUTH.ravel()).max() / TRUTH.size
