"""The matrices of Parks, Bentley and Crowe, against values recomputed from their tables."""

import re

import numpy as np
import pytest
from scipy.linalg import logm

import geomarkov as gm

B = [[0.6, 0.3, 0.1], [0.1, 0.6, 0.3], [0.3, 0.1, 0.6]]
C = [[0.6, 0.3, 0.1], [0.075, 0.7, 0.225], [0.15, 0.05, 0.8]]
D = [[0.6, 0.3, 0.1], [0.1, 0.7, 0.2], [0.1, 0.1, 0.8]]
CYCLIC = [[0.6, 0.37, 0.03], [0.03, 0.6, 0.37], [0.37, 0.03, 0.6]]
GLOUCESTER = [
    [0.8965, 0.0460, 0.0345, 0.0115, 0.0115],
    [0.0048, 0.8350, 0.0271, 0.1133, 0.0197],
    [0.0290, 0.0580, 0.7971, 0.1014, 0.0145],
    [0.0013, 0.0583, 0.0265, 0.9007, 0.0132],
    [0.0253, 0.0633, 0.0000, 0.0506, 0.8608],
]
SECOND_ORDER = [
    [[0.85, 0.075, 0.075], [0.075, 0.85, 0.075], [0.075, 0.075, 0.85]],
    [[0.65, 0.175, 0.175], [0.2, 0.55, 0.25], [0.2, 0.55, 0.25]],
    [[0.6, 0.2, 0.2], [0.35, 0.25, 0.4], [0.25, 0.25, 0.5]],
]


def stepped(table):
    return gm.Chain.from_probabilities(table, 1.0)


@pytest.mark.parametrize(
    ("table", "values"),
    [
        (B, [1, 0.4 + 0.1732j, 0.4 - 0.1732j]),
        (C, [1, 0.55 + 0.0935j, 0.55 - 0.0935j]),
        (D, [1, 0.6, 0.5]),
        (CYCLIC, [1, 0.4 + 0.2944j, 0.4 - 0.2944j]),
    ],
)
def test_the_one_step_eigenvalues(table, values):
    assert stepped(table).one_step.eigenvalues == pytest.approx(values, abs=6e-5)


@pytest.mark.parametrize(
    ("table", "shares"),
    [(C, [0.2308, 0.3077, 0.4615]), (D, [0.2, 0.35, 0.45]), (GLOUCESTER, [0.0718, 0.2593, 0.1074, 0.4637, 0.0978])],
)
def test_the_proportions(table, shares):
    assert stepped(table).proportions == pytest.approx(shares, abs=1.5e-4)


@pytest.mark.parametrize(("table", "runs"), [(C, [2.5, 3.333, 5]), (GLOUCESTER, [9.66, 6.06, 4.93, 10.07, 7.18])])
def test_the_mean_run_is_one_over_the_chance_of_leaving(table, runs):
    assert stepped(table).one_step.runs == pytest.approx(runs, abs=6e-3)


def test_the_misprinted_embedded_entries_come_out_right():
    assert stepped(D).one_step.embedded[1] == pytest.approx([0.3333, 0, 0.6667], abs=1e-4)
    assert stepped(GLOUCESTER).one_step.embedded[1, 0] == pytest.approx(0.0291, abs=5e-5)


@pytest.mark.parametrize(("table", "lowest"), [(GLOUCESTER, -0.0026), (CYCLIC, -0.133)])
def test_a_matrix_with_no_valid_logarithm_gets_the_nearest_rates_and_says_how_far(table, lowest):
    apart, chain = ~np.eye(len(table), dtype=bool), stepped(table)
    assert logm(table).real[apart].min() == pytest.approx(lowest, rel=0.03)
    assert chain.rates[apart].min() >= 0
    miss = np.abs(chain.transition(1.0) - table).max()
    assert miss < abs(lowest)
    stated = [float(figure) for note in chain.notes for figure in re.findall(r"\d*\.\d+", note)]
    assert any(figure == pytest.approx(miss, rel=0.1) for figure in stated)
    assert chain.one_step.probabilities == pytest.approx(np.array(table), abs=1e-4)


def test_table_4_has_the_recomputed_first_order_marginal():
    second = gm.SecondOrder(SECOND_ORDER, 9)
    shares, rows = second.proportions, second.first_order
    assert shares == pytest.approx([0.3837, 0.3252, 0.2911], abs=6e-5)
    expected = [[0.7111, 0.1445, 0.1445], [0.1914, 0.5863, 0.2222], [0.1671, 0.2717, 0.5613]]
    assert rows == pytest.approx(np.array(expected), abs=6e-5)


def test_a_second_order_chain_that_ignores_its_past_is_its_own_marginal():
    assert gm.SecondOrder([D, D, D], 3).first_order == pytest.approx(np.array(D))
