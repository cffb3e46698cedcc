"""Each kernel against a plain numpy twin."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.ndimage import generate_binary_structure, maximum_filter, minimum_filter

import geomarkov as gm
from geomarkov.chains.operations import blank_model
from geomarkov.methods.indicator import cokriging, kernels
from geomarkov.methods.lattice import Lattice
from geomarkov.methods.quench import kernels as quench_kernels
from geomarkov.methods.quench.misfit import worst_miss
from geomarkov.methods.quench.objective import Objective
from geomarkov.methods.quench.quench import _inside_bodies
from geomarkov.methods.quench.steering import Steering
from geomarkov.methods.quench.sweeping import Sweeper, count_pairs
from geomarkov.methods.stamping import stamp
from known import FINING

MODEL = gm.Model.from_vertical(FINING, 3, 2)


def recount(codes, lags, size):
    counts = np.zeros((4, len(lags), size, size))
    for node in np.ndindex(codes.shape):
        for i, lag in enumerate(lags):
            here = codes[node]
            for sign in (1, -1):
                other = np.add(node, sign * lag)
                if not ((other >= 0) & (other < codes.shape)).all():
                    counts[3, i, here % size, here % size] += 1
                elif sign == 1:
                    there = codes[tuple(other)]
                    counts[:3, i, here % size, there % size] += [1, there < size <= here, here < size <= there]
    return counts


@given(st.tuples(*[st.integers(1, 5)] * 3), st.sampled_from([2, 3, 9, 32]), st.integers(0, 999))
def test_running_counts_equal_a_recount_and_data_never_change(shape, size, seed):
    random, model = np.random.default_rng(seed), blank_model([str(j) for j in range(size)], 2, 3).model
    lattice = Lattice(gm.Grid(shape, (1, 1, 1)), (1, 1, 1), size)
    field, objective = lattice.empty(), Objective(model, lattice, 5)
    codes = lattice.nodes(field)
    codes[:] = before = random.integers(0, size, codes.shape) + size * (random.random(codes.shape) < 0.2)
    held = (random.random(field.shape) < 0.2).astype(np.uint8)
    sweeper = Sweeper(field, held, objective, Steering.of_trend(lattice, field, 1), gm.Monitor())
    changes = sweeper.sweep(random)
    assert_array_equal(sweeper.counts, recount(codes, objective.lags, size))
    assert_array_equal(codes[before >= size], before[before >= size])
    assert not (codes != before)[lattice.nodes(held) > 0].any()
    assert changes == (codes != before).sum()
    assert (field != lattice.nothing).sum() == codes.size


@pytest.mark.parametrize(("shape", "size"), [((40, 60, 25), 3), ((260, 1, 200), 9)])
def test_the_counts_of_a_sweep_in_halves_equal_a_recount(shape, size):
    random, model = np.random.default_rng(0), blank_model([str(j) for j in range(size)], 2, 3).model
    lattice = Lattice(gm.Grid(shape, (1, 1, 1)), (1, 1, 1), size)
    field, objective = lattice.empty(), Objective(model, lattice, 5)
    codes = lattice.nodes(field)
    codes[:] = random.integers(0, size, codes.shape) + size * (random.random(codes.shape) < 0.1)
    sweeper = Sweeper(field, 0 * field, objective, Steering.of_trend(lattice, field, 1), gm.Monitor())
    assert sweeper._twin is not None
    for _ in range(2):
        before = codes.copy()
        assert sweeper.sweep(random) == (codes != before).sum() > 0
        assert_array_equal(sweeper.counts, count_pairs(field, objective, gm.Monitor()))


@given(
    st.tuples(*[st.integers(1, 9)] * 3), st.tuples(*[st.sampled_from([0.3, 1.1, 2.7, 40.0])] * 3), st.integers(0, 99)
)
def test_a_stamp_marks_the_cells_inside_its_ellipsoids(shape, radii, seed):
    centres, marks = np.random.default_rng(seed).integers(0, shape, (3, 3)), np.zeros(shape, bool)
    stamp(marks, centres, np.array(radii))
    apart = np.moveaxis(np.indices(shape), 0, -1)[..., None, :] - centres
    assert_array_equal(marks, (((apart / radii) ** 2).sum(axis=-1) < 1).any(axis=-1))


@given(st.integers(0, 999), st.booleans(), st.integers(0, 2))
def test_the_worst_miss_is_that_of_chances_proportions_lengths_and_data(seed, data, strictest):
    random = np.random.default_rng(seed)
    counts, due = random.integers(1, 50, (2, 4, 5, 3, 3)).astype(float)
    forward, shares = random.dirichlet(np.ones(3), (5, 3)), random.dirichlet(np.ones(3))
    (axial, adjacent), bands = random.random((2, 5)) < 0.6, random.uniform(0.5, 1, (3, 3))
    bands[strictest] /= 1 if data else 100
    rows = counts[0].sum(axis=2)
    ends, due_ends = (each[0].sum(axis=2) - np.einsum("ljj->lj", each[0]) for each in (counts, due))
    kept, due_kept = (np.einsum("fljj->l", each[1:3]) for each in (counts, due))
    misses = [
        (np.abs(counts[0] / rows[..., None] - forward) / bands[0, :, None])[axial],
        np.abs(rows[0] / rows[0].sum() - shares) / bands[1],
        (np.abs(ends - due_ends) / (bands[2] * due_ends + 2))[adjacent],
        (np.abs(kept - due_kept) / (0.08 * due_kept + 2))[adjacent] * data,
    ]
    found = worst_miss(counts, due, forward, shares, axial, adjacent, bands, data)
    assert found == pytest.approx(max(each.max(initial=0) for each in misses))


def test_the_nodes_inside_bodies_are_those_whose_six_neighbours_are_alike():
    random, lattice = np.random.default_rng(0), Lattice(gm.Grid((70, 60, 50), (1, 1, 1)), (1, 1, 1), 2)
    field, cells = lattice.empty(), (random.random((50, 60, 70)) < 0.1).astype(np.uint8)
    lattice.nodes(field)[:] = cells
    alike = maximum_filter(cells, footprint=(cross := generate_binary_structure(3, 1))) == minimum_filter(
        cells, footprint=cross
    )
    asked = random.random(cells.shape) < 0.3
    nodes, inside = (lattice.start + np.argwhere(each) @ lattice.steps for each in (asked, asked & alike))
    assert_array_equal(_inside_bodies(field, lattice, nodes), inside)


def test_a_node_takes_the_touching_facies_that_lowers_the_objective_most():
    random, lattice = np.random.default_rng(1), Lattice(gm.Grid((40, 40, 40), (1, 1, 1)), (1, 1, 1), 3)
    field, objective = lattice.empty(), Objective(MODEL, lattice, 5)
    lattice.nodes(field)[:] = random.integers(0, 3, (40, 40, 40))
    counts = count_pairs(field, objective, gm.Monitor())
    targets = objective.targets(counts)
    for node in lattice.start + random.integers(0, 40, (8, 3)) @ lattice.steps:
        values = {}
        for facies in set(field[node + np.r_[0, lattice.steps, -lattice.steps]]) - {lattice.nothing}:
            trial = field.copy()
            trial[node] = facies
            values[facies] = objective.value(count_pairs(trial, objective, gm.Monitor()), targets)
        trial, only = field.copy(), np.array([[node, node + 1, 0]])
        quench_kernels.sweep(
            trial,
            0 * trial,
            only,
            lattice.steps,
            objective.offsets,
            counts.copy(),
            targets.counts,
            targets.weights,
            1,
            Steering.of_trend(lattice, field, 1).arrays(np.zeros((0, 3))),
        )
        assert trial[node] == min(values, key=values.get)


def solved(lags):
    lattice = Lattice(gm.Grid((9, 9, 9), (1, 1, 1)), (1, 1, 1), 3)
    lags, count = np.array(lags), len(lags)
    weights, chosen = np.zeros((1, count + 1, 3, 8), np.float32), np.zeros((1, count + 1), np.int64)
    tables = cokriging._covariances(MODEL, lattice, lags)
    kernels.solve(np.array([2**count - 1]), lags @ lattice.steps, *tables, MODEL.proportions.copy(), weights, chosen)
    return lattice, weights, chosen


def test_cokriging_from_one_neighbour_is_the_transition_matrix():
    _, weights, _ = solved([[-2, 0, 0]])
    assert_allclose((weights[0, 0] + weights[0, 1, 0])[:, :3], FINING.transition(2), atol=1e-6)


@pytest.mark.parametrize("seen", [(0, 1, 2, 2), (1, 1, 1, 1), (2, 0, 0, 2)])
def test_draws_follow_a_least_squares_solution_of_the_full_cokriging_system(seen):
    lags, shares = np.array([[-1, 0, 0], [1, 0, 1], [0, 2, 0], [0, -1, -1]]), MODEL.proportions

    def covariance(first, second):
        return shares[:, None] * (MODEL.transition((second - first)[::-1]) - shares)

    left = np.block([[covariance(one, other) for other in lags] for one in lags])
    right = np.vstack([covariance(one, 0 * one) for one in lags])
    chances = np.maximum(shares + (np.eye(3)[list(seen)] - shares).ravel() @ np.linalg.pinv(left, 1e-10) @ right, 0)
    lattice, weights, chosen = solved(lags)
    field, node, drawn = lattice.empty(), lattice.start + 4 * lattice.steps.sum(), []
    field[node + lags @ lattice.steps] = np.add(seen, [3, 0, 0, 0])
    for key in np.random.default_rng(0).integers(2**63, size=20_000, dtype=np.uint64):
        kernels.draw(field, np.array([[node, 1, 0]]), 1, weights, chosen, lattice.zones, np.zeros((0, 3)), key)
        drawn.append(field[node])
    assert_allclose(np.bincount(drawn, minlength=3) / len(drawn), chances / chances.sum(), atol=0.012)
