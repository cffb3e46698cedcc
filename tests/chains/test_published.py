"""Taking a printed matrix whole, and typing into any of its cells."""

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import geomarkov as gm
from geomarkov.chains.operations import blank_model
from known import CARLE_PROPORTIONS, CARLE_Z, POWERS_EASTERLING, chains

PARKS_1D = np.array([[0.6, 0.3, 0.1], [0.1, 0.7, 0.2], [0.1, 0.1, 0.8]])
PARKS_1D_PROPORTIONS = [0.2, 0.35, 0.45]


def test_carles_printed_rates_give_his_proportions_on_every_axis():
    model, notes = gm.set_matrix(blank_model("ABCDE"), "z", CARLE_Z)
    assert (model.table("z") == CARLE_Z).all()
    for chain in model.model.chains.values():
        assert_allclose(chain.proportions, CARLE_PROPORTIONS, atol=1e-4)
    assert "A 5.0%, B 20.0%, C 20.0%, D 45.0% and E 10.0%" in " ".join(notes)


@pytest.mark.parametrize("axis", "xz")
@pytest.mark.parametrize(
    "printed",
    [PARKS_1D, 100 * PARKS_1D, PARKS_1D.T, np.round(PARKS_1D * [[40], [70], [90]]), PARKS_1D * [[0.2], [0.35], [0.45]]],
)
def test_one_step_probabilities_read_the_same_as_per_cent_counts_or_columns(printed, axis):
    model = gm.set_matrix(blank_model("ABC"), axis, printed, 0.5)[0].model
    assert_allclose(model.proportions, PARKS_1D_PROPORTIONS, atol=1e-6)
    assert_allclose(model.chains[axis].over(0.5), PARKS_1D, atol=1e-9)


def test_counts_of_contacts_keep_the_vertical_lengths_and_lateral_ones_keep_the_proportions(valley):
    counts = np.where(np.array(POWERS_EASTERLING) == 0, np.nan, POWERS_EASTERLING)
    for axis in "xz":
        model = gm.set_matrix(valley.interpretation, axis, counts)[0].model
        assert_allclose(model.chains[axis].embedded[0], [0, 37 / 42, 3 / 42, 2 / 42])
        assert_allclose(model.z.lengths, valley.model.z.lengths)
        assert (axis == "x") == np.allclose(model.proportions, valley.model.proportions)


def test_numbers_in_no_form_are_refused():
    with pytest.raises(gm.ModelError, match="neither 0, 1 nor 100"):
        gm.set_matrix(blank_model("ABC"), "z", PARKS_1D * 2.7)


@given(chains(), st.sampled_from(["rates", "probabilities", "embedded", "frequencies"]), st.sampled_from("xz"))
def test_any_chain_printed_in_any_form_comes_back_in_a_valid_model(chain, form, axis):
    entry = gm.set_form(gm.Interpretation.of(gm.Model(z=chain)), "z", form).entries["z"]
    before = gm.set_cells(blank_model(chain.facies), "y", {(0, 0): 30})
    model = gm.set_matrix(before, axis, entry.values, entry.step or 1)[0].model
    assert_allclose(model.chains[axis].rates * chain.lengths[:, None], chain.rates * chain.lengths[:, None], atol=1e-5)


@given(
    chains(), st.sampled_from([None, "A"]), st.booleans(), st.sampled_from(["embedded", "rates"]),
    st.sampled_from("xz"), st.integers(0, 5), st.integers(0, 5), st.floats(0.5, 1.5),
)  # fmt: skip
def test_a_typed_number_stays_in_its_cell_and_the_lateral_matrices_stay_symmetric(
    chain, background, fixed, form, axis, row, column, factor
):
    model = gm.Interpretation.of(gm.Model.from_vertical(chain, 20, 10), form)
    model = gm.set_background(gm.fix_proportions(model, fixed), background)
    cell = row % len(chain.facies), column % len(chain.facies)
    value = model.table(axis)[cell] * factor
    try:
        edited = gm.type_cell(model, axis, cell, value)
    except gm.ModelError:
        assert model.derived(axis)[cell]
        return
    assert edited.table(axis)[cell] == pytest.approx(value, rel=1e-4, abs=1e-9)
    assert (edited.background, edited.proportions is not None) == (background, fixed)
    assume(not edited.problem)
    for lateral in (edited.model.x, edited.model.y):
        assert_allclose(lateral.frequencies, lateral.frequencies.T, atol=2e-3)


@pytest.mark.parametrize("axis", "xz")
def test_a_background_contact_that_a_rare_facies_has_too_few_beds_for_changes_the_lengths(valley, axis):
    model = gm.type_cell(valley.interpretation, axis, ("clay", "gravel"), 0.95).model
    assert model.chains[axis].embedded[3, 0] == pytest.approx(0.95)
    assert_allclose(model.chains[axis].proportions, valley.model.proportions, rtol=1e-6)
    assert model.x.is_symmetric
