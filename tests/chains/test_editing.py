from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import geomarkov as gm
from geomarkov.chains.operations import blank_model
from known import CARLE, CARLE_PROPORTIONS, CARLE_Z, FINING, chains

FORMS = list(gm.Form)


def written(chain, background=None, typed=False):
    model = gm.Interpretation.of(gm.Model.from_vertical(chain, 20, 10), gm.Form.EMBEDDED)
    return gm.set_background(gm.fix_proportions(model, typed), background)


def same(found, wanted, tolerance=1e-5):
    assert_allclose(found.rates * wanted.lengths[:, None], wanted.rates * wanted.lengths[:, None], atol=tolerance)


@given(chains(), st.permutations(FORMS), st.sampled_from([None, "A", "B"]), st.booleans(), st.sampled_from("xz"))
def test_any_chain_survives_a_round_trip_through_every_form(chain, forms, background, typed, axis):
    model = written(chain, background, typed)
    before = model.model.chains
    for form in forms:
        model = gm.set_form(model, axis, form)
        assert model.entries[axis].form == form
        for each, original in before.items():
            same(model.model.chains[each], original)


def test_each_form_shows_the_numbers_of_its_definition(carle):
    def table(form, **step):
        return gm.set_form(carle.interpretation, "z", form, **step).table("z")

    flux = np.array(CARLE_PROPORTIONS)[:, None] * CARLE_Z
    assert table("rates")[1, 2] == pytest.approx(0.3)
    assert table("probabilities", step=1e-3)[1, 2] == pytest.approx(0.3e-3, rel=0.01)
    assert table("frequencies")[1, 2] == pytest.approx(flux[1, 2] / -np.trace(flux), rel=1e-3)
    assert table("counts")[1, 2] == pytest.approx(100 * table("frequencies")[1, 2])
    assert table("entropy_factors")[0, 1] == pytest.approx(1 / 0.0243, rel=3e-3)
    assert table("proportion_factors")[1, 2] == pytest.approx(0.6 / (0.2 / 0.8))


def test_a_step_over_which_the_chain_forgets_everything_is_refused(carle):
    with pytest.raises(gm.ModelError, match="Choose a step"):
        gm.set_form(carle.interpretation, "z", "probabilities", 500)


def test_editing_a_cell_rebalances_the_unlocked_rest_of_its_row():
    model = gm.set_locked(written(blank_model("ABCDE").model.z), "z", [(0, 2)])
    assert_allclose(gm.set_cells(model, "z", {(0, 1): 0.55}).table("z")[0], [1, 0.55, 0.25, 0.1, 0.1])


def test_with_a_background_only_its_cell_makes_room():
    edited = gm.set_cells(blank_model("ABCD"), "z", {(0, 1): 0.5})
    assert_allclose(edited.table("z")[0], [1, 0.5, 1 / 3, 1 / 6])
    assert_allclose(edited.model.proportions, 0.25)


@pytest.mark.parametrize("factor", [0.2, 0.5, 2, 5, 20])
@pytest.mark.parametrize("facies", range(1, 6))
def test_any_length_of_a_fitted_model_can_be_changed_by_itself(utrecht, facies, factor):
    model = gm.Project.from_boreholes(utrecht).interpretation
    for axis in "xz":
        lengths = model.model.chains[axis].lengths
        lengths[facies] *= factor
        edited = gm.set_cells(model, axis, {(facies, facies): lengths[facies]}).model
        assert_allclose(edited.chains[axis].lengths[1:], lengths[1:], rtol=1e-6)
        assert_allclose(edited.chains[axis].proportions, model.proportions, rtol=1e-3)


def test_with_derived_proportions_the_lateral_axes_follow_the_vertical():
    edited = gm.set_cells(written(FINING), "z", {(0, 0): 3.0}).model
    assert edited.proportions[0] > FINING.proportions[0] + 0.05
    assert_allclose(edited.x.proportions, edited.proportions, rtol=1e-4)
    assert_allclose(edited.x.lengths, [40, 20, 60])


def test_the_background_takes_up_a_change_of_proportion(carle):
    assert_allclose(
        gm.set_proportion(carle.interpretation, "peat", 0.15).model.proportions, [0.05, 0.2, 0.2, 0.4, 0.15]
    )


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("background", [None, "clay"])
def test_a_slope_can_be_set_in_any_form(form, background):
    model = gm.set_form(written(FINING, background, True), "z", form)
    assert gm.set_slope(model, "z", (0, 1), 0.35).model.z.rates[0, 1] == pytest.approx(0.35, rel=1e-4)
    assert gm.set_slope(model, "z", (0, 0), -0.45).model.z.rates[0, 0] == pytest.approx(-0.45, rel=1e-4)


@pytest.mark.parametrize("background", [None, "floodplain"])
def test_a_symmetric_pair_is_as_common_one_way_as_the_other(carle, background):
    model = gm.set_symmetric(gm.set_background(carle.interpretation, background), "z", [(2, 1)])
    frequencies = model.model.z.frequencies
    assert frequencies[2, 1] == pytest.approx(frequencies[1, 2])
    assert frequencies[0, 1] > 5 * frequencies[1, 0]


def test_operations_on_carles_model(carle):
    model, chain = carle.interpretation, carle.model.z
    entropies = [gm.toward_max_entropy(model, "z", share).model.z.entropy for share in (0, 0.5, 1)]
    assert_allclose(entropies[::2], [1.84, 2.0825], atol=1e-4)
    assert entropies[0] < entropies[1] < entropies[2]
    assert_allclose(gm.reverse(model, "z").model.z.frequencies, chain.frequencies.T, atol=1e-9)
    even = gm.symmetrise(model, "z").model.z
    assert_allclose(even.frequencies, (chain.frequencies + chain.frequencies.T) / 2, atol=1e-9)
    lateral = gm.walther(model, 30, 5).model
    assert_allclose([lateral.x.rates * 30, lateral.y.rates * 5], [even.rates] * 2, atol=1e-8)


def test_maximum_entropy_keeps_locked_cells(carle):
    chain = gm.toward_max_entropy(gm.set_locked(carle.interpretation, "z", [(0, 1), (2, 4)]), "z").model.z
    assert_allclose([chain.embedded[0, 1], chain.embedded[2, 4]], [1, 0], atol=1e-7)
    assert_allclose(chain.lengths, carle.model.z.lengths, rtol=1e-6)
    assert 1.85 < chain.entropy < 2.08


def test_an_impossible_entry_is_kept_with_its_cell_marked(carle):
    edited = gm.set_cells(carle.interpretation, "z", {(1, 2): -0.3})
    assert edited.table("z")[1, 2] == -0.3
    assert (edited.problem.axis, edited.problem.cells) == ("z", {(1, 2)})
    assert CARLE[1] in str(edited.problem)
    mended = gm.nearest_valid(edited).model.z
    assert mended.embedded[1, 2] == 0
    assert_allclose(mended.lengths[[0, 1, 2, 4]], [0.8, 2, 0.4, 0.4])


VALUES = st.sampled_from([0, 1, -1, 0.5, 0.999, 1e-9, 3, 85, 1e6, 1e300, np.nan, np.inf]) | st.floats(0, 1)
EDITS = st.lists(
    st.tuples(st.sampled_from("xz"), st.integers(0, 5), st.integers(0, 5), VALUES, st.integers(0, 7)), max_size=6
)


@given(chains(), st.sampled_from(FORMS), st.sampled_from([None, "A"]), st.booleans(), EDITS)
def test_no_edit_raises_or_loses_what_was_typed_and_a_valid_model_is_always_on_offer(
    chain, form, background, typed, edits
):
    model, size = written(chain, background, typed), len(chain.facies)
    for axis in "xz":
        model = gm.set_form(model, axis, form)
    for axis, row, column, value, kind in edits:
        cell = (row % size, column % size)
        if kind == 0:
            model = gm.set_locked(model, axis, [cell])
        elif kind == 1:
            model = gm.set_symmetric(model, axis, [cell])
        elif kind == 2:
            model = gm.set_proportion(model, cell[0], value)
        elif kind == 3:
            model = gm.set_background(model, [None, *chain.facies][column % (size + 1)])
        elif not model.derived(axis)[cell]:
            model = gm.set_cells(model, axis, {cell: value})
            if model.problem or not form.is_tally:
                assert_allclose(model.table(axis)[cell], value)
        assert gm.nearest_valid(model).problem is None


def test_merging_facies_adds_their_proportions_and_joins_their_beds(carle):
    merged = gm.merge_facies(carle, "lower channel", "upper channel").model
    assert_allclose(merged.proportions, [0.25, 0.2, 0.45, 0.1])
    assert merged.z.lengths[0] == pytest.approx(0.25 / (0.2 * (0.3 + 0.1975)))


def test_removing_a_facies_lets_its_neighbours_meet():
    ring = gm.Chain.from_embedded([1, 2, 3, 4], np.roll(np.eye(4), 1, axis=1))
    left = gm.remove_facies(gm.Project(written(ring), gm.Grid((2, 2, 2), (1, 1, 1))), "B").model.z
    assert_allclose(left.lengths, [1, 3, 4])
    assert_allclose(left.embedded, np.roll(np.eye(3), 1, axis=1), atol=1e-12)


def test_facies_edits_carry_boreholes_colours_and_other_models_along(valley):
    project = gm.copy_model(valley, "Second")
    turned = gm.rename_facies(gm.reorder_facies(project, project.names[::-1]), "clay", "mud")
    assert_allclose(turned.alternatives[0].model.z.rates, valley.model.z.rates[::-1, ::-1])
    assert turned.boreholes.contacts.tolist() == valley.boreholes.contacts[::-1, ::-1].tolist()
    assert (turned.facies[0].colour, turned.model.background) == (valley.facies[3].colour, "mud")
    added = gm.add_facies(project, "peat", 0.05)
    assert_allclose(added.model.proportions, [*valley.model.proportions * 0.95, 0.05])
    assert_allclose(added.model.z.lengths[:4], valley.model.z.lengths, rtol=1e-6)
    without = gm.remove_facies(project, "silt")
    assert without.boreholes.unlogged == {"silt": pytest.approx(valley.boreholes.thickness[2])}
    assert gm.add_facies(without, "silt").boreholes.unlogged == {}


@given(chains(), st.sampled_from(FORMS), st.sampled_from([None, "A", "B"]), st.booleans())
def test_facies_can_be_added_and_taken_away_in_any_form(chain, form, background, typed):
    model = gm.set_form(written(chain, background, typed), "z", form)
    project = gm.add_facies(gm.Project(model, gm.Grid((2, 2, 2), (1, 1, 1))), "new", 0.2)
    shares = project.model.proportions
    assert_allclose(shares, [*chain.proportions * 0.8, 0.2], rtol=1e-3)
    assert_allclose(gm.remove_facies(project, "A").model.proportions, shares[1:] / (1 - shares[0]), rtol=1e-3)
    assert gm.merge_facies(project, "A", "new").model.proportions[-1] == pytest.approx(shares[0] + 0.2, rel=1e-3)


def test_named_models_are_switched_and_removed(carle):
    project = gm.copy_model(carle, "Disordered")
    project = replace(project, interpretation=gm.toward_max_entropy(project.interpretation, "z"))
    assert gm.use_model(project, "Interpreted").model.z.entropy == pytest.approx(1.84, abs=1e-4)
    assert [model.name for model in gm.remove_model(project).interpretations] == ["Interpreted"]
    with pytest.raises(gm.InputError, match="two models are called"):
        gm.copy_model(project, "Interpreted")


def test_one_symmetric_pair_does_not_shift_the_model_in_one_step_form(valley):
    model = gm.set_symmetric(valley.interpretation, "z", [(1, 0)])
    back = gm.set_form(gm.set_form(model, "z", "probabilities"), "z", "embedded")
    assert back.model.z.rates == pytest.approx(model.model.z.rates, rel=1e-8)


def test_cells_may_be_named_and_a_lock_goes_when_its_cell_must_change(valley):
    model = gm.set_locked(gm.set_cells(valley.interpretation, "z", {("sand", "sand"): 3}), "z", [(0, 1), (1, 1)])
    grown = gm.add_facies(replace(valley, interpretation=model), "peat").interpretation
    assert grown.entries["z"].locked == {(1, 1)}
    assert grown.model.z.lengths[1] == pytest.approx(3)
