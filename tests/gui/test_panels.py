import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

import geomarkov as gm
from geomarkov_gui.views import panels
from geomarkov_gui.views.plot import painted


@given(
    st.permutations([3, 7, 9000]) | st.permutations([2, 5, 11]),
    st.sampled_from([panels.SLICES, panels.BLOCK, panels.CUTAWAY]),
    st.tuples(*[st.floats(0, 1)] * 3),
)
def test_a_panel_shows_the_cells_that_the_pointer_reads_from_it(shape, mode, shares):
    grid = gm.Grid(tuple(shape), (1, 1, 1))
    codes = np.random.default_rng(0).integers(0, 200, grid.array_shape, np.uint8)
    for panel in panels.panels_of(grid, panels.Look(mode, tuple(enumerate(shares)), (), 1, False)):
        assert_array_equal(panel.of(codes), np.where(panel.shown, codes[panel.cells], 255))


def test_cells_take_their_facies_colours_and_others_are_clear():
    facies = [gm.Facies("sand", "#ff8000"), gm.Facies("clay", "#0000c8")]
    cells = np.array([[0, 255], [1, 0]], np.uint8).T
    assert painted(cells, facies, 0.5).tolist() == [[[127, 64, 0, 255], [0, 0, 100, 255]], [[0] * 4, [127, 64, 0, 255]]]
