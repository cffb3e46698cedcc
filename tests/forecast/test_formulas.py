"""The parts of the forecast, against closed forms and brute force."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.linalg import expm

import geomarkov as gm
from geomarkov.chains.margins import with_margins
from geomarkov.forecast.curve import constant_proportions
from geomarkov.forecast.kriging import STEADYING, Scales, Trial
from geomarkov.forecast.modes import modes_of
from geomarkov.forecast.samples import Samples
from geomarkov.methods.lattice import Lattice
from geomarkov.methods.local.doubt import moved
from geomarkov.methods.local.kriging import Covariance, Logs
from geomarkov.methods.local.pairs import LocalPairs
from geomarkov.methods.quench.profiles import Profiles
from known import FINING, chains


@given(st.integers(0, 999), st.integers(1, 9), st.integers(1, 6))
def test_a_column_is_kriged_from_the_nearest_holes_that_reach_each_level(seed, holes, neighbours):
    random = np.random.default_rng(seed)
    places, target = random.uniform(0, 100, (holes, 2)), random.uniform(0, 100, (1, 2))
    reached, frame = random.random((holes, 7)) < 0.7, np.array([[1.5, 0.3], [-0.2, 0.7]])
    values = random.normal(size=(holes, 7, 1, 2)).astype(np.float32)
    covariance = Covariance((40, 10), (0.5, 0.3), (0.5, 0.1), 1.0)
    [[found]] = Logs(places, reached, values[reached]).kriged(target, frame[None], [covariance], neighbours + 4)
    lags = (places - target) @ frame
    distance = np.linalg.norm(lags, axis=1)
    for level in range(7):
        near = [hole for hole in distance.argsort() if reached[hole, level]][: neighbours + 4]
        apart = np.linalg.norm(lags[near, None] - lags[near], axis=2)
        among = 0.5 * np.exp(-apart / 40) + 0.3 * np.exp(-apart / 10) + 0.2 * np.eye(len(near))
        weights = np.linalg.solve(among, 0.5 * np.exp(-distance[near] / 40) + 0.1 * np.exp(-distance[near] / 10))
        assert_allclose(found[level], weights @ values[near, level, 0], atol=1e-5)


@pytest.mark.parametrize("drift", [None, gm.Drift(0.4, 500, 2)])
def test_a_hole_that_is_left_out_is_forecast_by_simple_kriging_from_the_others(drift):
    places = np.random.default_rng(2).uniform(0, 100, (9, 2))
    codes = np.array([0, 1, 0, 0, 1, 1, 0, 1, 0])
    holes = gm.Boreholes.from_intervals(range(9), *places.T, [10] * 9, [0] * 9, np.array(["a", "b"])[codes])
    samples, rates = Samples.of(holes), np.array([[-1.0, 1], [1, -1]])
    scales = Scales((30, 30, 1), modes_of(np.full(2, 0.5), rates, rates), drift)
    found = Trial(samples, 1).forecast(constant_proportions(samples), scales)[:, 1]
    apart = np.linalg.norm(places[:, None] - places, axis=2)
    bodies = (1 - STEADYING) * np.exp(-apart / scales.body_length) + STEADYING * np.eye(9)
    for hole in range(9):
        others = np.flatnonzero(np.arange(9) != hole)
        among, mean = np.ix_(others, others), codes[others].mean()
        slow = np.zeros(9)
        if drift:
            covariance = 0.4 * np.exp(-apart / 500)
            system = covariance + scales.left_by_smoothing * bodies + STEADYING * np.eye(9)
            slow = covariance[:, others] @ np.linalg.solve(system[among], codes[others] - mean)
        left = codes[others] - mean - slow[others]
        due = mean + slow[hole] + bodies[hole, others] @ np.linalg.solve(bodies[among], left)
        assert_allclose(found[samples.tried[1] == hole], np.clip(due, 0, 1), atol=1e-4)


def test_the_modes_of_a_chain_add_up_to_its_transition_probabilities():
    chain = gm.Chain([[-0.35, 0.175, 0.175], [0.175, -1.175, 1], [0.175, 1, -1.175]])
    modes = modes_of(chain.proportions, chain.rates, chain.rates)
    usual = chain.typical_length * (1 - chain.proportions @ chain.proportions)
    residuals = np.eye(3) - chain.proportions
    found = sum(np.exp(-0.8 / (usual * mode.length)) * residuals @ mode.projector for mode in modes)
    assert len(modes) == 2
    assert_allclose(found + chain.proportions, expm(0.8 * chain.rates), atol=1e-6)


@pytest.mark.parametrize("mean", [[0.5, 0.3, 0.2], [0.04, 0.9, 0.06]])
def test_drawn_proportions_keep_their_mean_and_have_the_variance_that_was_asked(mean):
    normals = np.random.default_rng(0).standard_normal((200_000, 2))
    drawn = moved(np.tile(mean, (len(normals), 1)), normals, np.full(len(normals), 0.03))
    assert drawn.min() >= 0
    assert_allclose(drawn.sum(axis=1), 1)
    assert_allclose(drawn.mean(axis=0), mean, atol=0.002)
    assert_allclose(drawn.var(axis=0) / np.multiply(mean, np.subtract(1, mean)), 0.03, rtol=0.25)


@given(st.integers(0, 999), st.integers(2, 7))
def test_scaling_a_table_to_new_margins_keeps_its_odds(seed, size):
    random = np.random.default_rng(seed)
    joint = random.random((3, size, size)) + 30 * np.eye(size)
    leaving, entering = random.dirichlet(np.full(size, 30), (2, 3))
    found = with_margins(joint, leaving, entering)
    assert_allclose([found.sum(axis=2), found.sum(axis=1)], [leaving, entering], atol=1e-7)
    assert_allclose(np.diff(np.diff(np.log(found / joint), axis=1), axis=2), 0, atol=1e-8)


@given(chains())
def test_under_constant_proportions_pairs_are_those_of_the_chain(chain):
    model, shares = gm.Model.from_vertical(chain, 10, 10), chain.proportions
    step, together = chain.typical_length / 4, np.outer(shares, shares)
    pairs = LocalPairs(model, np.tile(shares, (5, 1)), together, (step, step, step))
    [joint] = pairs.joint(np.array([[[0, 0, 3 * step]]]), np.ones(1), together[None])
    assert_allclose(joint, shares[:, None] * expm(3 * step * chain.rates), atol=1e-3)


def test_under_varying_proportions_pairs_keep_the_models_contacts_and_end_as_the_proportions():
    model, shares = gm.Model.from_vertical(FINING, 10, 10), FINING.proportions
    here = shares + np.outer([-1, 1], [0.25, 0, -0.25])
    together = here.T @ here / 2
    pairs = LocalPairs(model, here, together, (0.1, 0.1, 0.01))
    near, far = pairs.joint(np.array([[[0, 0, 0.01], [0, 0, 100]]]), np.ones(1), np.array([together] * 2))
    assert_allclose(near, shares[:, None] * expm(0.01 * FINING.rates), rtol=0.02)
    assert_allclose(far, together, atol=1e-6)


def test_the_ends_of_pairs_have_the_mean_proportions_of_their_slices():
    grid, model = gm.Grid((7, 6, 5), (4, 4, 0.5)), gm.Model.from_vertical(FINING, 10, 10)
    profiles = Profiles.drawn(model, grid, FINING.proportions, np.random.default_rng(0))
    z, y, x = profiles.departures
    field = FINING.proportions + z[:, None, None] + y[:, None] + x
    [leaving], [entering] = profiles.ends(Lattice(grid, (1, 1, 1), 3), np.array([[2, 0, -3]]))
    assert np.abs(x).max() > 0.005
    assert_allclose(leaving, field[:-2, :, 3:].mean(axis=(0, 1, 2)))
    assert_allclose(entering, field[2:, :, :-3].mean(axis=(0, 1, 2)))
