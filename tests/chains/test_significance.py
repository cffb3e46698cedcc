import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import chi2_contingency, chisquare

import geomarkov as gm
from known import FINING, POWERS_EASTERLING, drill, one_hole

FOUR = gm.Chain.from_embedded([1] * 4, [[0, 0.6, 0.3, 0.1], [0.2, 0, 0.5, 0.3], [0.3, 0.2, 0, 0.5], [0.6, 0.2, 0.2, 0]])


def test_powers_and_easterlings_example():
    verdict = gm.embedded_test(POWERS_EASTERLING)
    assert (round(verdict.statistic, 2), verdict.freedom, verdict.significant) == (35.76, 5, True)
    assert_allclose(verdict.expected[0], [0, 31.282, 8.162, 2.556], atol=5e-4)
    assert "below 5" in verdict.warning
    assert "not random" in verdict.sentence


def test_randomness_and_comparison_agree_with_scipy():
    first, second = np.array([[[50, 9, 7], [8, 30, 12], [11, 9, 44]], [[40, 19, 7], [18, 30, 6], [9, 9, 50]]])
    verdict, peer = gm.randomness_test(first), chi2_contingency(first)
    assert_allclose([verdict.statistic, verdict.freedom, verdict.p_value], [peer[0], peer[2], peer[1]])
    assert not verdict.warning
    by_row = sum(chi2_contingency([one, other])[0] for one, other in zip(first, second, strict=True))
    assert_allclose(
        [gm.comparison_test(first, second).statistic, gm.comparison_test(first, second).freedom], [by_row, 6]
    )


def test_counts_against_a_model_agree_with_scipy_and_a_forbidden_contact_decides():
    verdict = gm.model_test([[0, 70, 30], [25, 0, 75], [70, 30, 0]], FINING)
    assert_allclose([verdict.statistic, verdict.freedom], [chisquare([70, 30], [80, 20])[0], 3])
    ring = gm.Chain.from_embedded([1, 1, 1], [[0, 1, 0], [0, 0, 1], [1, 0, 0]])
    assert gm.model_test([[0, 9, 1], [0, 0, 9], [9, 0, 0]], ring).p_value == 0


def test_two_facies_allow_no_embedded_test():
    verdict = gm.embedded_test([[0, 20], [19, 0]])
    assert np.isnan(verdict.p_value)
    assert "No test" in verdict.sentence


def test_true_hypotheses_are_rejected_about_one_time_in_twenty():
    rejected = []
    for seed in range(100):
        ordered, random = drill(FOUR, 4, 100, seed), drill(FOUR.disordered(), 1, 400, seed)
        rejected.append([
            gm.embedded_test(random.contacts).significant,
            np.nanmin(gm.transition_tests(random.contacts, FOUR.facies).p_values) < 0.05,
            gm.order_test(ordered).significant,
            gm.stationarity_test(ordered, elevations=[50]).significant,
            gm.stationarity_test(ordered, holes=["H0", "H2"]).significant,
        ])  # fmt: skip
    assert np.max(np.mean(rejected, axis=0)) <= 0.11
    assert np.mean(rejected) >= 0.02


def test_real_patterns_are_found():
    holes = drill(FOUR, 4, 200, 0)
    assert "Commoner than chance: A → B" in gm.transition_tests(holes.contacts, FOUR.facies).sentence
    assert gm.randomness_test(gm.step_counts(holes, 0.3)).significant
    there_and_back = one_hole(*((i + 1, i, "ABCB"[i % 4]) for i in range(80)))
    assert gm.order_test(there_and_back).significant
    turning = one_hole(*((i + 1, i, ("ABC" if i < 60 else "CBA")[i % 3]) for i in range(120)))
    assert gm.stationarity_test(turning, elevations=[60]).significant
    assert gm.stationarity_test(turning, depths=[60]).significant


def test_negative_counts_are_refused():
    with pytest.raises(gm.InputError, match="zero or more"):
        gm.randomness_test([[1, -1], [1, 1]])
