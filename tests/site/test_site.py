import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import geomarkov as gm
from geomarkov.site.facies import coloured
from known import FINING, drill, one_hole


def test_touching_intervals_of_one_facies_are_one_bed():
    holes = one_hole((3, 2, "sand"), (2, 1, "sand"), (1, 0, "clay"))
    assert holes.beds.thickness.tolist() == [1, 2]
    assert holes.contacts.tolist() == [[0, 0], [1, 0]]


def test_no_contact_is_counted_across_a_gap_or_an_unlogged_interval():
    assert not one_hole((3, 2, "sand"), (1, 0, "clay")).contacts.any()
    assert not one_hole((3, 2, "sand"), (2, 1, ""), (1, 0, "clay")).contacts.any()


def test_proportion_curve_shares_out_the_thickness():
    edges, thickness = one_hole((4, 1, "sand"), (1, 0, "clay")).proportion_curve(2)
    assert edges.tolist() == [0, 2, 4]
    assert thickness.tolist() == [[1, 1], [2, 0]]


def test_a_cell_takes_the_facies_at_its_centre_and_thin_beds_are_counted():
    holes = one_hole((3, 1.6, "sand"), (1.6, 1.4, "clay"), (1.4, 0, "sand"), (-5, -6, "clay"))
    data = gm.put_on_grid(holes, gm.Grid((1, 1, 3), (1, 1, 1), (-0.5, -0.5, 0)))
    assert data.facies.tolist() == [0, 1, 0]
    assert (data.thin_beds, data.mixed, data.conflicts, data.beds_outside) == (1, 1, 0, 1)


def test_where_holes_disagree_the_one_nearest_the_centre_wins():
    holes = gm.Boreholes.from_intervals(["far", "near"], [1, 6], [5, 5], [2, 1], [0, 0], ["sand", "clay"])
    data = gm.put_on_grid(holes, gm.Grid((1, 1, 2), (10, 10, 1)))
    assert [holes.facies[code] for code in data.facies] == ["clay", "sand"]
    assert data.conflicts == 1


@given(st.integers(1, 12), st.floats(0.5, 400), st.integers(0, 99), st.sampled_from([1000, 50_000, 1_000_000]))
def test_a_suggested_grid_holds_every_bed_within_the_budget(count, length, seed, budget):
    holes = drill(FINING, count, length, seed)
    grid = gm.Grid.around(holes, max_cells=budget)
    data = gm.put_on_grid(holes, grid)
    assert grid.size <= budget
    assert data.beds_outside == 0
    assert (grid.axes == ("z",)) == (count == 1)


@given(st.integers(0, 999))
def test_conditioning_agrees_with_looking_up_each_cell(seed):
    holes, grid = drill(FINING, 3, 20, seed), gm.Grid((30, 9, 50), (10, 10, 0.4), (-5, -5, 0))
    data = gm.put_on_grid(holes, grid)
    assert len(data) == 150
    for (layer, row, column), facies in zip(data.cells, data.facies, strict=True):
        z = grid.centres("z")[layer]
        here = (np.abs(holes.x - grid.centres("x")[column]) <= 5) & (np.abs(holes.y - grid.centres("y")[row]) <= 5)
        assert holes.codes[here[holes.hole] & (holes.base <= z) & (z < holes.top)].tolist() == [facies]


@pytest.mark.parametrize(
    ("shape", "cell", "words"),
    [
        ((1000, 1000, 501), (1, 1, 1), "500 million"),
        ((0, 1, 1), (1, 1, 1), "whole numbers"),
        ((2.5, 1, 1), (1, 1, 1), "whole numbers"),
        ((1, 1), (1, 1, 1), "three numbers"),
        ((1, 1, 1), (1, -1, 1), "above zero"),
        ((1, 1, 1), (1, np.nan, 1), "three numbers"),
    ],
)
def test_an_impossible_grid_is_refused(shape, cell, words):
    with pytest.raises(gm.InputError, match=words):
        gm.Grid(shape, cell)


def test_every_facies_gets_its_own_colour():
    assert len({each.colour for each in coloured(["clay", "K", *map(str, range(30))])}) == 32


def test_the_share_of_thicker_beds_allows_for_one_that_is_cut_short():
    rows = [(1, 0, "b"), (2, 1, "a"), (3, 2, "b"), (6, 3, "a"), (7, 6, "b"), (9, 7, "a")]
    holes = one_hole(*rows)
    levels, shares = holes.thicker_than(holes.facies.index("a"))
    assert levels.tolist() == [0, 1, 3]
    assert shares == pytest.approx([1, 2 / 3, 0])


def test_a_step_toward_a_direction_heeds_the_cell_sizes():
    grid = gm.Grid((9, 9, 9), (10, 20, 1))
    assert grid.step_toward((1, 1, 0)) == (2, 1, 0)
    assert grid.step_toward((0, 0, -1)) == (0, 0, -1)
