import numpy as np
import pytest
from hypothesis import given

import geomarkov as gm
from geomarkov.chains.succession import find_loops
from geomarkov.chains.wording import describe_cycles, describe_succession
from known import chains

CYCLOTHEM = [[0, 0.9, 0.1, 0], [0.1, 0, 0.9, 0], [0, 0.1, 0, 0.9], [0.9, 0.1, 0, 0]]


def test_a_perfect_loop_holds_every_contact_and_is_thinner_than_its_wavelength():
    chain = gm.Chain.from_embedded([1, 1, 1], np.roll(np.eye(3), 1, axis=1))
    assert chain.loops == (gm.Loop(("A", "B", "C"), pytest.approx(1), pytest.approx(3)),)
    assert "7.26 m" in describe_cycles(chain, "m")


def test_contacts_against_a_loop_are_taken_off_its_share():
    embedded = [[0, 0.9, 0.1], [0.1, 0, 0.9], [0.9, 0.1, 0]]
    chain = gm.Chain.from_embedded([2, 1, 4], embedded, ["gravel", "sand", "clay"])
    assert describe_succession(chain, "m") == "gravel → sand → clay → gravel, in 80 % of contacts; about 7 m a cycle."


def test_a_cyclothem_is_strongly_ordered_although_its_eigenvalues_are_real():
    chain = gm.Chain.from_embedded([6, 3, 0.5, 0.8], CYCLOTHEM)
    assert chain.wavelength is None
    assert chain.loops[0].facies == ("A", "B", "C", "D")
    assert chain.loops[0].thickness == pytest.approx(10.3)
    assert chain.loops[0].share > 0.75


def test_describe_gives_carles_fining_upward_succession(carle):
    model = gm.describe(carle)["model"]
    assert model["z"]["succession"][0]["facies"] == ["lower channel", "upper channel", "levee and splay", "floodplain"]
    assert model["x"]["succession"] == []


@given(chains(8))
def test_the_loops_add_up_to_the_net_contacts_and_a_symmetric_chain_has_none(chain):
    rebuilt = np.zeros_like(chain.rates)
    for loop in find_loops(chain.frequencies, chain.lengths, chain.facies, 0):
        ring = [chain.facies.index(name) for name in loop.facies]
        rebuilt[ring, np.roll(ring, -1)] += loop.share / len(ring)
    assert rebuilt - rebuilt.T == pytest.approx(chain.frequencies - chain.frequencies.T, abs=1e-7)
    assert chain.symmetrised().loops == ()
