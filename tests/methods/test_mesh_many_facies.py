"""The fit of a mesh that has too many facies for a factorisation each."""

import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.ndimage import gaussian_filter

import geomarkov as gm
from geomarkov.methods.mesh import regression
from geomarkov.methods.mesh.fitting import fit_image
from geomarkov.methods.mesh.settings import MeshSettings


def image_of(facies, side):
    random = np.random.default_rng(0)
    fields = [gaussian_filter(random.normal(size=(1, side, side)), 3, mode="wrap") for _ in range(facies)]
    return np.argmax(fields, axis=0).astype(np.uint8), [f"f{j}" for j in range(facies)]


def test_products_by_row_are_those_of_the_dense_matrix(monkeypatch):
    monkeypatch.setattr(regression, "_MOST_BYTES_OF_FACTORS", 0)
    random = np.random.default_rng(1)
    dense = random.random((30, 12)) < 0.3
    starts = np.r_[0, dense.sum(axis=1).cumsum()]
    sample = regression.Sample(starts, dense.nonzero()[1].astype(np.uint16), 12, np.ones((5, 30)))
    coefficients, values = random.normal(size=(5, 12)), random.normal(size=(5, 30))
    assert_allclose(sample.times(coefficients), coefficients @ dense.T)
    assert_allclose(sample.transposed_times(values), values @ dense)


@pytest.mark.parametrize("kept", [1, 0.7])
def test_diagonals_lead_to_the_same_likelihood_as_factorisations(monkeypatch, kept):
    settings = MeshSettings(form="paper", two_point="2 2 1 1 1 1", strips="3 3 3 3 3 3 3", kept=kept)
    factorised = fit_image(*image_of(4, 60), settings, gm.Monitor())
    monkeypatch.setattr(regression, "_MOST_BYTES_OF_FACTORS", 0)
    assert fit_image(*image_of(4, 60), settings, gm.Monitor()).costs[-1] == pytest.approx(
        factorised.costs[-1], rel=0.01
    )


def test_a_fit_of_32_facies_takes_tens_of_megabytes():
    image, names = image_of(32, 70)
    tracemalloc.start()
    try:
        fit_image(image, names, MeshSettings(), gm.Monitor())
        assert tracemalloc.get_traced_memory()[1] < 200e6
    finally:
        tracemalloc.stop()


def test_singular_vectors_of_many_thousand_features_are_refused_at_once():
    with pytest.raises(gm.InputError, match="Set kept to 1"):
        fit_image(*image_of(32, 70), MeshSettings(kept=0.5), gm.Monitor())
