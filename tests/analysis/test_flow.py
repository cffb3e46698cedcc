import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import geomarkov as gm

GRID = gm.Grid((7, 5, 12), (4, 3, 0.5), (100, 200, -6))
LAYERS = np.broadcast_to(np.repeat([0, 1, 0, 2], 3).astype(np.uint8)[:, None, None], GRID.array_shape)


@pytest.mark.parametrize("k", [(10, 1, 0.1), (1, 1e-6, 1e-3)])
def test_layers_give_the_arithmetic_mean_along_and_the_harmonic_across(k):
    found = {axis: gm.solve_flow(LAYERS, GRID, k, [0.2, 0.4, 0.1], axis) for axis in "xyz"}
    shares = np.array([0.5, 0.25, 0.25])
    assert [found[axis].conductivity for axis in "xyz"] == pytest.approx(
        [shares @ k, shares @ k, 1 / (shares @ np.divide(1, k))], rel=1e-4
    )
    assert found["x"].times[0] == pytest.approx(28 * 0.2 / k[0], rel=1e-4)
    assert found["z"].times == pytest.approx(6 * (shares @ [0.2, 0.4, 0.1]) / found["z"].conductivity, rel=1e-3)


@pytest.mark.parametrize("axis", "xyz")
def test_a_uniform_medium_gives_the_exact_travel_time_on_straight_paths(axis):
    found, i = gm.solve_flow(np.zeros(GRID.array_shape, np.uint8), GRID, [5], [0.25], axis), "xyz".index(axis)
    assert found.times == pytest.approx(GRID.extent[i] * 0.25 / 5, rel=1e-6)
    assert found.paths[0][0, i] == GRID.origin[i]
    assert found.paths[0][-1] - found.paths[0][0] == pytest.approx(GRID.extent * np.eye(3)[i], abs=1e-4)


@given(st.integers(0, 99), st.sampled_from("xyz"))
def test_random_media_match_a_dense_solve_and_mean_time_is_pore_volume_over_flow(seed, axis):
    grid, k, pores = gm.Grid((4, 3, 5), (2, 3, 1)), np.array([1, 0.3, 4]), np.array([0.1, 0.3, 0.2])
    cells, i = np.random.default_rng(seed).integers(3, size=grid.array_shape).astype(np.uint8), "xyz".index(axis)
    matrix, pushed, number = np.zeros((60, 60)), np.zeros(60), np.arange(60).reshape(cells.shape)
    for at in np.ndindex(cells.shape):
        for side, way in np.ndindex(3, 2):
            other = tuple(n + (2 * way - 1) * (s == side) for s, n in enumerate(at))
            half = grid.cell[2 - side] ** 2 / 12
            if 0 <= other[side] < cells.shape[side]:
                link = 1 / (half / k[cells[at]] + half / k[cells[other]])
                matrix[number[at], [number[at], number[other]]] += link, -link
            elif side == 2 - i:
                matrix[number[at], number[at]] += k[cells[at]] / half
                pushed[number[at]] += k[cells[at]] / half * (way == 0)
    discharge = pushed @ (1 - np.linalg.solve(matrix, pushed)) * grid.extent[i]
    found = gm.solve_flow(cells, grid, k, pores, axis, particles=3000)
    assert found.conductivity == pytest.approx(discharge * grid.extent[i] / 360, rel=1e-6)
    assert abs(found.imbalance) < 1e-6
    assert found.times.mean() == pytest.approx(pores[cells].sum() * 6 / discharge, rel=0.04)


def test_unfilled_cells_are_sealed():
    cells = np.zeros(GRID.array_shape, np.uint8)
    cells[-3:] = 255
    assert gm.solve_flow(cells, GRID, [2], [0.3], "x").conductivity == pytest.approx(1.5)
    assert gm.solve_flow(cells, GRID, [2], [0.3], "z").as_dict()["conductivity"] == 0


def test_the_twin_keeps_lengths_and_proportions_and_has_the_greatest_entropy(carle):
    twin = gm.max_entropy_twin(carle)
    assert twin.model.z.entropy == pytest.approx(2.0825, abs=1e-4)
    assert twin.model.x.lengths == pytest.approx(carle.model.x.lengths, rel=1e-4)
    assert twin.alternatives == (carle.interpretation,)
