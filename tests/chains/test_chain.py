import numpy as np
import pytest
from hypothesis import given
from numpy.testing import assert_allclose
from scipy.linalg import expm

import geomarkov as gm
from known import CARLE_PROPORTIONS, CARLE_X, CARLE_Z, FINING, chains

NAN = np.nan


def test_carles_tables_give_his_printed_rates(carle):
    assert_allclose(carle.model.z.rates, CARLE_Z, atol=5.1e-5)
    assert_allclose(carle.model.x.rates, CARLE_X, atol=5.1e-5)


def test_carles_vertical_chain_has_the_recomputed_figures(carle):
    chain = carle.model.z
    assert_allclose(chain.proportions, CARLE_PROPORTIONS)
    assert_allclose(chain.lengths, [0.8, 2, 0.4, 0.5829, 0.4], atol=5e-5)
    assert_allclose(chain.eigenvalues, [0, -0.7153, -1.1629, -2.5047, -4.0826], atol=1e-4)
    assert_allclose([chain.entropy, chain.max_entropy], [1.84, 2.0825], atol=5e-5)
    assert_allclose(chain.disordered().embedded[0], [0, 0.0243, 0.1371, 0.7754, 0.0632], atol=5e-5)
    assert chain.wavelength is None


def test_carles_printed_maximum_entropy_row_follows_from_a_thickness_of_1_8(carle):
    chain = gm.set_cells(carle.interpretation, "z", {(1, 1): 1.8}).model.z
    assert_allclose(chain.disordered().embedded[3], [0.062, 0.111, 0.566, 0, 0.260], atol=1.5e-3)


@given(chains())
def test_maximum_entropy_is_the_limit_of_proportional_fitting(chain):
    margins = chain.frequencies.sum(axis=1)
    found = chain.disordered().frequencies
    assert_allclose([found.sum(axis=0), found.sum(axis=1)], [margins, margins], rtol=1e-5)
    assert chain.entropy <= chain.max_entropy + 1e-6
    if margins.max() < 0.47:
        fitted = 1 - np.eye(len(margins))
        for _ in range(1000):
            fitted *= (margins / fitted.sum(axis=1))[:, None]
            fitted *= margins / fitted.sum(axis=0)
        assert_allclose(found, fitted, atol=1e-7)


def test_two_facies_follow_the_closed_form():
    chain = gm.Chain([[-1 / 3, 1 / 3], [1, -1]])
    assert_allclose(chain.transition(2)[0, 0], 0.75 + 0.25 * np.exp(-2 * 4 / 3))
    assert_allclose([chain.entropy, chain.max_entropy], np.log(2))


def test_a_ring_of_three_has_the_closed_form_wavelength_and_no_choice():
    ring = gm.Chain.from_embedded([2, 2, 2], [[0, 1, 0], [0, 0, 1], [1, 0, 0]])
    assert ring.wavelength == pytest.approx(2 * np.pi / (np.sqrt(3) / 4))
    assert_allclose([ring.entropy_after, ring.entropy_before], 0)


def test_entropy_before_is_entropy_after_travelling_the_other_way():
    assert_allclose(FINING.entropy_after[0], -(0.8 * np.log(0.8) + 0.2 * np.log(0.2)))
    assert_allclose(FINING.entropy_before, FINING.reversed().entropy_after)


@given(chains())
def test_the_reverse_chain_obeys_bayes(chain):
    lag, shares = chain.typical_length, chain.proportions
    assert_allclose(shares @ chain.rates, 0, atol=1e-10 / lag)
    assert_allclose(shares[:, None] * chain.transition(-lag), (shares[:, None] * chain.transition(lag)).T, atol=1e-12)


def test_a_sampled_succession_has_the_chains_lengths():
    facies, lengths = FINING.sample(9000)
    assert_allclose([lengths[facies == j].mean() for j in range(3)], [2, 1, 3], rtol=0.06)
    assert (facies[1:][facies[:-1] == 0] == 1).mean() == pytest.approx(0.8, abs=0.03)


def test_a_row_that_misses_one_by_rounding_is_repaired_and_noted():
    chain = gm.Chain.from_probabilities([[0.66, 0.33], [0.2, 0.8]], 1)
    assert_allclose(chain.transition(1)[0], [2 / 3, 1 / 3])
    assert "rounding" in chain.notes[0]


@pytest.mark.parametrize(
    ("rates", "words", "cell"),
    [
        ([[-1, 0.5], [1, -1]], "adds up to -0.5", (0, 1)),
        ([[-1, 1], [0, 0]], '"B".* absorbing', (1, 1)),
        ([[-1, 1, 0], [1, -1, 0], [1, 1, -2]], '"C" is unreachable', (0, 2)),
        ([[-1, 1, 0, 0], [1, -1, 0, 0], [0, 0, -1, 1], [0, 0, 1, -1]], "separate groups", (0, 2)),
        ([[-1, 2, -1], [1, -2, 1], [1, 1, -2]], "cannot be negative", (0, 2)),
        ([[1, 1], [1, -1]], "make it negative", (0, 0)),
        ([[-1, NAN], [1, -1]], "is empty", (0, 1)),
    ],
)
def test_each_kind_of_impossible_matrix_has_its_own_message(rates, words, cell):
    with pytest.raises(gm.ModelError, match=words) as caught:
        gm.Chain(rates)
    assert cell in caught.value.cells


def test_a_negative_background_rate_names_the_facies_that_is_entered_too_often():
    with pytest.raises(gm.ModelError, match=r'"B" is entered more often.*negative background rate'):
        gm.Chain.from_embedded(
            [1, 50, NAN], [[0, 0.9, 0], [0.5, 0, 0], [0, 0, 0]], proportions=[0.3, 0.2, 0.5], background="C"
        )


def test_axes_whose_proportions_disagree_are_refused():
    with pytest.raises(gm.ModelError, match=r"proportions disagree.*along x"):
        gm.Model(x=gm.Chain([[-1, 1], [1, -1]]), z=gm.Chain([[-1, 1], [3, -3]]))


def test_more_than_32_facies_are_refused():
    with pytest.raises(gm.InputError, match="limit is 32"):
        gm.Chain(np.ones((33, 33)) - 33 * np.eye(33))


def test_proportional_axes_interpolate_on_an_ellipsoid():
    chain = FINING.symmetrised()
    model = gm.Model.from_vertical(chain, 10, 20)
    assert_allclose(model.transition([30, -80, 12]), expm(chain.rates * 13), atol=1e-12)


@given(chains())
def test_the_3d_model_is_a_probability_table_with_the_same_proportions_in_any_direction(chain):
    model = gm.Model(chain.disordered().stretched(9), chain.reversed().stretched(4), chain)
    lag, shares = np.array([5, -3, 0.7]) * chain.typical_length, chain.proportions
    table = model.transition(lag)
    assert_allclose(table.sum(axis=1), 1, atol=1e-6)
    assert_allclose(shares @ table, shares, atol=1e-6)
    assert_allclose(shares[:, None] * model.transition(-lag), (shares[:, None] * table).T, atol=1e-6)
    assert_allclose(model.transition([0, 0, -lag[2]]), chain.transition(-lag[2]), atol=1e-9)
