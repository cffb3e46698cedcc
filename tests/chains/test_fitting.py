from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import geomarkov as gm
from geomarkov.chains.operations import blank_model
from known import FINING, drill, drill_grid, measured, one_hole


@pytest.mark.parametrize(("holes", "length"), [(40, 150), (3000, 2)])
def test_fitting_recovers_a_known_chain_even_from_holes_as_short_as_one_bed(holes, length):
    drilled = drill(FINING, holes, length, 1)
    fitted = gm.Chain.fit(drilled)
    assert_allclose(fitted.lengths, FINING.lengths, rtol=0.07)
    assert_allclose(fitted.embedded, FINING.embedded, atol=0.04)
    assert_allclose(fitted.proportions, drilled.thickness / drilled.thickness.sum())
    if length == 2:  # the plain mean of the beds would be far too short
        assert drilled.beds.thickness[drilled.beds.facies == 2].mean() < 0.5 * FINING.lengths[2]


@pytest.mark.parametrize(("holes", "length"), [(12, 40), (60, 5)])
@pytest.mark.slow
def test_ninety_per_cent_intervals_cover_the_truth_about_that_often(holes, length):
    covered, apart = [], ~np.eye(3, dtype=bool)
    for seed in range(60):
        found = gm.fit_intervals(drill(FINING, holes, length, seed), resamples=100, seed=seed)
        pairs = (found.lengths, FINING.lengths), (found.proportions, FINING.proportions)
        pairs += ((found.embedded[:, apart], FINING.embedded[apart]),)
        covered.append([((low <= truth) & (truth <= high)).mean() for (low, high), truth in pairs])
    assert_allclose(np.mean(covered, axis=0), 0.9, atol=0.06)


def test_a_facies_that_is_never_left_is_fitted_with_a_stated_assumption():
    chain = gm.Chain.fit(one_hole((4, 3, "peat"), (3, 2, "clay"), (2, 1, "sand"), (1, 0, "clay")))
    assert '"peat"' in chain.notes[0]
    assert_allclose(chain.proportions, [0.5, 0.25, 0.25])


def test_the_vertical_transiogram_of_long_holes_is_the_chains():
    found = gm.borehole_transiogram(drill(FINING, 30, 300, 2), [0.5, 1, 4], resamples=200)
    truth = FINING.transition(found.lags)
    assert_allclose(found.probabilities, truth, atol=0.03)
    assert ((found.low <= truth) & (truth <= found.high)).mean() > 0.7
    assert (found.high - found.low).max() < 0.08
    downward = gm.borehole_transiogram(drill(FINING, 30, 300, 2), [0.5, 1, 4], dip=-90)
    assert_allclose(downward.counts, found.counts.swapaxes(1, 2))


def test_a_lateral_transiogram_heeds_azimuth_dip_and_tolerances():
    rows = [("A", 0, 0, 10, 0, "sand"), ("B", 100, 10, 10, 0, "clay"), ("B", 100, 10, 30, 10, "silt")]
    holes = gm.Boreholes.from_intervals(*zip(*rows, strict=True)).grouped(("sand", "clay", "silt"))

    def pairs(**direction):
        return [tuple(pair) for pair in np.argwhere(gm.borehole_transiogram(holes, [100], **direction).counts.sum(0))]

    assert pairs(azimuth=90, dip=0) == [(0, 1)]
    assert pairs(azimuth=270, dip=0) == [(1, 0)]
    assert pairs(azimuth=90, dip=8) == [(0, 2)]
    assert pairs(azimuth=90, dip=0, angle_tolerance=5) == []
    assert pairs(azimuth=90, dip=0, lag_tolerance=0.1) == []


def test_a_grid_transiogram_is_a_plain_count_that_skips_inactive_cells():
    cells = np.random.default_rng(0).integers(0, 3, (6, 7, 8), np.uint8)
    found = gm.grid_transiogram(cells, (2, 5, 1), 3, (0, 1, 0), [1, 3])
    assert found.lags.tolist() == [5, 15]
    assert_allclose(found.probabilities[1], measured(cells, "y", 3, 3))
    cells[0, 0, 7] = 255
    assert gm.grid_transiogram(cells, (3, 4, 1), 3, (-1, 1, 0), [1]).counts.sum() == 6 * 6 * 7 - 1


@pytest.mark.parametrize("ratios", [(25, 25), (80, 10)])
def test_pairs_of_holes_recover_the_lateral_ratios(ratios):
    grid = gm.Grid((70, 70, 200), (6, 6, 0.4))
    truth = gm.simulate(gm.Model.from_vertical(FINING, *ratios), grid)[0]
    fit = gm.fit_lateral(drill_grid(truth, grid, FINING.facies, 60, 1), FINING)
    assert fit.fitted
    assert_allclose([fit.x_ratio, fit.y_ratio], ratios, rtol=0.3)


@pytest.mark.parametrize("holes", [1, 3, 12])
def test_holes_that_cannot_tell_lateral_lengths_say_so(holes):
    drilled = drill(FINING, holes, 30, 3)
    fit = gm.fit_lateral(drilled, FINING)
    assert not fit.fitted
    assert fit.statement.startswith("An assumption")
    with pytest.raises(gm.InputError, match="cannot tell"):
        gm.fit_to_hole_pairs(blank_model(FINING.facies), drilled)


def exact(lags):
    return gm.Transiogram(np.array(lags, float), 1e4 * FINING.proportions[:, None] * FINING.transition(lags))


def start():
    return gm.nearest_valid(replace(blank_model(FINING.facies, 2), proportions=FINING.proportions))


def test_exact_curves_are_fitted_exactly_from_one_lag_or_by_least_squares():
    assert_allclose(gm.fit_to_lag(start(), "z", exact([0.5, 1]), 1).model.z.rates, FINING.rates, atol=1e-6)
    assert_allclose(gm.fit_to_curves(start(), "z", exact([0.5, 1, 2, 4])).model.z.rates, FINING.rates, atol=2e-3)


@pytest.mark.parametrize("form", ["embedded", "rates", "probabilities", "proportion_factors"])
@pytest.mark.parametrize("how", ["contacts", "lag", "curves"])
def test_every_fit_keeps_locked_cells_and_improves_the_rest(how, form):
    model = gm.set_locked(gm.set_form(start(), "z", form), "z", [(0, 1), (0, 0)])
    fitted = {
        "contacts": lambda: gm.fit_to_contacts(model, drill(FINING, 20, 100, 1)),
        "lag": lambda: gm.fit_to_lag(model, "z", exact([1]), 1),
        "curves": lambda: gm.fit_to_curves(model, "z", exact([0.5, 1, 2])),
    }[how]()
    assert_allclose(fitted.table("z")[0, :2], model.table("z")[0, :2])
    assert abs(fitted.model.z.lengths[1] - 1) < 0.5 * abs(model.model.z.lengths[1] - 1)
