from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.optimize import minimize

import geomarkov as gm
from known import CARLE, CARLE_PROPORTIONS

THICKNESSES = [0.8, 2.0, 0.4, 0.5829, 0.4]
UNRULED = gm.Concept(CARLE, CARLE_PROPORTIONS, THICKNESSES, [10, 20, 25, 60, 50], [30, 60, 75, 180, 150])


def test_an_idea_with_no_rules_is_carles_maximum_entropy_model():
    model, notes = gm.model_from_concept(UNRULED)
    assert model.model.z.entropy == pytest.approx(2.0825, abs=1e-4)
    assert_allclose(model.model.z.embedded[0], [0, 0.0243, 0.1371, 0.7754, 0.0632], atol=1e-4)
    assert notes == []


def test_rules_leave_as_much_entropy_as_a_general_optimiser_finds():
    idea = gm.Concept("ABCD", [1, 2, 3, 2], [1, 1.5, 2, 2], [9] * 4, [9] * 4, [("B", "A")], [("A", "D")])
    found = gm.model_from_concept(idea)[0].model.z.frequencies
    beds = np.divide(idea.shares, idea.thicknesses)
    beds /= beds.sum()
    allowed = ~np.eye(4, dtype=bool)
    allowed[0, 3] = allowed[3, 0] = False

    def table(contacts):
        whole = np.zeros((4, 4))
        whole[allowed] = contacts
        return whole

    rules = [
        {"type": "eq", "fun": lambda f: np.r_[table(f).sum(0) - beds, (table(f).sum(1) - beds)[1:]]},
        {"type": "ineq", "fun": lambda f: table(f)[0, 1] - 0.8 * beds[0]},
    ]
    best = minimize(lambda f: f @ np.log(f), np.full(10, 0.1), bounds=[(1e-9, 1)] * 10, constraints=rules, tol=1e-12)
    assert_allclose(found, table(best.x), atol=1e-5)


def test_two_facies_must_have_as_many_beds_as_each_other_so_one_thickness_gives_way():
    model, notes = gm.model_from_concept(gm.Concept(["sand", "clay"], [25, 75], [2, 1], [10, 30], [10, 30]))
    assert_allclose(model.model.z.lengths, [2, 6])
    assert len(notes) == 1
    assert "thickness of clay is 6 in place of 1" in notes[0]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"lies_on": [("peat", "floodplain")], "never_touches": [("floodplain", "peat")]}, "cannot both"),
        ({"never_touches": [("peat", other) for other in CARLE[:4]]}, "no chain of contacts"),
        ({"shares": [1, 1, 0, 1, 1]}, 'share of "levee and splay" is 0'),
    ],
)
def test_an_impossible_idea_says_why(change, words):
    with pytest.raises(gm.ModelError, match=words):
        gm.model_from_concept(replace(UNRULED, **change))


@given(st.integers(2, 7), st.integers(0, 2**32))
def test_any_idea_keeps_its_shares_and_its_forbidden_contacts_and_owns_up_to_the_rest(size, seed):
    random, names = np.random.default_rng(seed), "ABCDEFG"[:size]
    shares, thicknesses, widths = random.lognormal(0, 1, (3, size))
    kinds = {(j, k): random.integers(4) for j in range(size) for k in range(j)}
    never = [(j, k) for (j, k), kind in kinds.items() if kind == 0 and j > k + 1]
    arrows = [(names[j], names[k]) for (j, k), kind in kinds.items() if kind == 1]
    idea = gm.Concept(names, shares, thicknesses, widths, widths, arrows, [(names[j], names[k]) for j, k in never])
    made, notes = gm.model_from_concept(idea)
    for chain in made.model.chains.values():
        assert_allclose(chain.proportions, shares / shares.sum(), rtol=1e-5)
        assert all(chain.rates[j, k] == chain.rates[k, j] == 0 for j, k in never)
    assert_allclose(made.model.x.frequencies, made.model.x.frequencies.T, atol=1e-7)
    assert np.allclose(made.model.z.lengths, thicknesses, rtol=0.01) != any("thickness of" in note for note in notes)


@pytest.mark.parametrize(("name", "idea"), gm.starting_points().items())
def test_each_starting_point_holds_as_written_and_says_what_it_rests_on(name, idea):
    model, notes = gm.model_from_concept(idea)
    assert notes == []
    assert "illustrative" in model.entries["z"].basis
    assert gm.set_model(gm.blank_project(), model).names == tuple(idea.facies)


def test_a_model_must_have_the_facies_that_the_boreholes_log(valley):
    with pytest.raises(gm.InputError, match='the boreholes log "gravel"'):
        gm.set_model(valley, gm.model_from_concept(UNRULED)[0])
