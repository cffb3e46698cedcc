import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.linalg import expm

from geomarkov.chains.balance import nudged_to
from known import chains


@given(chains(), st.integers(0, 99))
def test_nudged_pairs_have_the_new_proportions_and_the_old_odds(chain, seed):
    old, unit = chain.proportions, chain.lengths.min()
    shares = old * np.random.default_rng(seed).uniform(0.8, 1.2, len(old))
    shares /= shares.sum()
    joint = np.array([old[:, None] * expm(chain.rates * unit * lag) for lag in (0.02, 0.3, 5)])
    found = nudged_to(joint, shares)
    assert_allclose([found.sum(axis=1), found.sum(axis=2)], np.broadcast_to(shares, (2, 3, len(old))), atol=1e-7)
    factors = found / joint
    assert_allclose(factors, factors[:, :, :1] * factors[:, :1] / factors[:, :1, :1], rtol=1e-9)
