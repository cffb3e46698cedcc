from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import geomarkov as gm
from geomarkov.methods.annealing import kernels
from geomarkov.methods.annealing.objective import _least_miss
from geomarkov.methods.annealing.settings import AnnealingSettings
from geomarkov.methods.annealing.simulator import Annealer
from known import FINING, drill, measured


def example(name, model=None):
    project = gm.load_example(f"parks-{name}")
    return gm.use_model(project, model) if model else project


def anneal(project, seed=1, **settings):
    run = gm.simulate_project(replace(project, simulation=gm.Simulation("annealing", seed=seed, settings=settings)))
    return run[0], run.details(0)


def chi_square(cells, table):
    """Count wrapped transitions along x and z against N·p·P, without the engine."""
    table, total = table / table.sum(axis=1, keepdims=True), 0
    target = cells.size * np.linalg.matrix_power(table, 999)[0][:, None] * table
    for axis in (0, 2):
        counts = np.histogram2d(cells.ravel(), np.roll(cells, -1, axis).ravel(), np.arange(len(table) + 1))[0]
        total += ((counts - target) ** 2 / np.maximum(target, 0.5)).sum()
    return total


def table_of(project):
    return project.interpretation.entries["z"].values


def test_1c_converges_by_improvement_and_the_chi_square_stops_come_in_the_order_of_table_3():
    project = example("matrices", "1C")
    cells, details = anneal(project, schedule="improvement")
    assert details["stop"] == "objective"
    assert details["objective"] <= 1e-6
    assert details["tries"] <= 200_000
    assert np.bincount(cells.ravel()).tolist() == [2308, 3077, 4615]
    tries = []
    for level, threshold in ((0.01, 13.28), (0.025, 11.14), (0.05, 9.49), (0.1, 7.78), (0.2, 5.99)):
        cells, stopped = anneal(project, schedule="improvement", significance=level)
        assert stopped["stop"] == "chi-square"
        assert 0.8 * threshold < chi_square(cells, table_of(project)) <= threshold + 0.01
        tries.append(stopped["tries"])
    assert [*tries, details["tries"]] == sorted({*tries, details["tries"]})


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_the_cases_that_failed_in_the_paper_succeed_by_default(seed):
    assert anneal(example("matrices", "1A, diagonal 0.9"), seed)[1]["stop"] in ("objective", "floor")
    gloucester, well = example("gloucester"), example("conditioning")
    assert chi_square(anneal(gloucester, seed)[0], table_of(gloucester)) < 26.3
    cells, data = anneal(well, seed)[0], well.conditioning
    assert (cells[tuple(data.cells.T)] == data.facies).sum() == 100
    assert chi_square(cells, table_of(well)) < 13.28
    assert (cells[:, 0, [49, 51]] == cells[:, 0, [50]]).mean() == pytest.approx(0.72, abs=0.1)


@pytest.mark.parametrize(("schedule", "reached"), [("annealing", "objective"), ("hybrid", "objective")])
def test_the_papers_schedules_cool_by_tenths_and_converge(schedule, reached):
    seen = []
    project = replace(example("matrices", "1C"), simulation=gm.Simulation("annealing", settings={"schedule": schedule}))
    run = gm.simulate_project(project, monitor=gm.Monitor(lambda at: seen.append(at.figures.get("Temperature"))))
    assert sorted({each for each in seen if each}, reverse=True)[:4] == pytest.approx([1, 0.1, 0.01, 0.001])
    assert run.details(0)["stop"] == reached


def test_a_budget_and_the_floor_of_whole_counts_end_a_run():
    project = example("matrices", "1C")
    assert {key: anneal(project, budget=2)[1][key] for key in ("stop", "tries")} == {"stop": "budget", "tries": 20_000}
    assert anneal(replace(project, grid=gm.Grid((30, 1, 30), (1, 1, 1))), objective=0)[1]["stop"] == "floor"


def test_the_floor_is_the_best_whole_table_by_brute_force():
    targets, margins = np.array([[3.6, 1.8, 0.6], [0.4, 4.9, 1.7], [2.0, 0.3, 5.7]]), np.array([6, 7, 8])
    misses = []
    for a, b, c, d in product(range(8), repeat=4):
        table = np.array([[a, b, 6 - a - b], [c, d, 7 - c - d], [6 - a - c, 7 - b - d, a + b + c + d - 5]])
        misses += [((table - targets) ** 2 / np.maximum(targets, 0.5)).sum()] * bool(table.min() >= 0)
    assert _least_miss(targets, margins) == pytest.approx(min(misses))


@pytest.mark.parametrize("project", [example("matrices", "1C"), example("gloucester")], ids=["1C", "Gloucester"])
def test_further_lags_give_the_powers_of_the_matrix(project):
    cells, table = anneal(project, lags=5, wrap=False)[0], table_of(project)
    for axis, lag in product("xz", range(1, 6)):
        assert np.abs(measured(cells, axis, lag, len(table)) - np.linalg.matrix_power(table, lag)).max() <= 0.03


def test_a_cyclic_matrix_with_no_logarithm_is_used_as_given_and_keeps_its_direction():
    cells = anneal(project := example("cyclic", "Cyclic upward"))[0]
    assert measured(cells, "z", 1, 3) == pytest.approx(table_of(project), abs=0.005)
    assert measured(cells, "x", 1, 3)[0] == pytest.approx([0.6, 0.2, 0.2], abs=0.005)


def test_a_second_order_field_has_table_4_and_a_dip_in_its_variograms():
    project = example("second-order")
    cells, plain = anneal(project)[0][:, 0], anneal(project, second_order=False)[0]
    counts = np.zeros((3, 3, 3))
    np.add.at(counts, (np.roll(cells, 9, 0), cells, np.roll(cells, -1, 0)), 1)
    assert counts / counts.sum(axis=2, keepdims=True) == pytest.approx(project.model.second_order.tables, abs=0.01)
    dips = []
    for field in (cells[:, None], plain):
        gamma = gm.grid_transiogram(field, (1, 1, 1), 3, (0, 0, 1), [7, 10, 14]).variograms[:, 2]
        assert gamma[1] == pytest.approx((np.diff([field[10:] == 2, field[:-10] == 2], axis=0)).mean() / 2)
        dips.append((gamma[0] + gamma[2]) / 2 - gamma[1])
    assert dips[0] > max(0.005, dips[1])


def test_second_order_tables_are_fitted_from_holes_and_saved(tmp_path):
    holes = drill(FINING, 40, 400, 1)
    second = gm.SecondOrder.fit(holes, 0.5, 12)
    assert second.tables == pytest.approx(np.tile(FINING.transition(0.5), (3, 1, 1)), abs=0.06)
    assert second.first_order == pytest.approx(FINING.transition(0.5), abs=0.02)
    gm.save_project(gm.set_second_order(gm.Project.from_boreholes(holes), second), tmp_path / "site.toml")
    assert gm.load_project(tmp_path / "site.toml").model.second_order.tables == pytest.approx(second.tables)


@given(
    st.tuples(st.integers(2, 9), st.integers(1, 6), st.integers(1, 9)), st.booleans(), st.integers(1, 3),
    st.booleans(), st.floats(0, 0.4), st.floats(0, 0.3), st.integers(0, 99),
)  # fmt: skip
def test_the_running_objective_equals_a_recount(shape, wrap, lags, contacts, fixed, inactive, seed):
    random, grid = np.random.default_rng(seed), gm.Grid(shape, (0.5, 0.5, 0.5))
    second = gm.SecondOrder(np.tile(FINING.transition(0.5), (3, 1, 1)), 2, ("x", "z"))
    active = random.random(grid.array_shape) >= inactive
    held = np.argwhere(active & (random.random(grid.array_shape) < fixed))
    data = gm.Conditioning(held, random.integers(3, size=len(held)).astype(np.uint8))
    annealer = Annealer(
        gm.Model(FINING, FINING, FINING, None, second), grid, data, AnnealingSettings(lags=lags, wrap=wrap), active
    )
    objective, field = annealer.objective, annealer.fixed.copy()
    field[field == 0] = random.integers(3, size=(field == 0).sum())
    before, misses = field.copy(), objective.misses(field)
    tables = (objective.pair_axes, objective.pair_steps, objective.triple_axes, objective.triple_steps)
    bins, waiting = np.empty(8 * len(objective.lags) + 12 * len(objective.triples), np.int64), np.zeros(9, np.uint64)
    value = kernels.swap(
        field, grid.shape, 3, tables, misses, objective.weights, objective.value(misses), 5.0, (2000, 2000, -1.0),
        contacts, np.uint64(seed), bins, waiting,
    )[2]  # fmt: skip
    counted = objective.weights > 0  # the others are of pairs that reach off the grid, or never change
    assert misses[counted] == pytest.approx(objective.misses(field)[counted], abs=1e-6)
    assert value == pytest.approx(objective.value(objective.misses(field)), abs=1e-6)
    assert (field[before >= 3] == before[before >= 3]).all()
    assert sorted(field) == sorted(before)


def test_a_stopped_realization_goes_on_to_the_same_field(tmp_path):
    project, seen = example("gloucester"), []
    monitor = gm.Monitor(lambda at: monitor.stop() if (at.tries or 0) > 500_000 else None)
    stopped = gm.simulate_project(project, path=tmp_path / "run.zarr", monitor=monitor)
    assert (len(stopped), stopped.interrupted) == (0, True)
    run = gm.simulate_project(project, path=tmp_path / "run.zarr", monitor=gm.Monitor(lambda at: seen.append(at.tries)))
    assert seen[0] > 500_000
    assert (run[0] == gm.simulate_project(project)[0]).all()
    assert not run.interrupted


def test_directions_that_disagree_are_refused_and_can_be_reconciled(tmp_path):
    matrices = "[model.x]\nstep = 1\nprobabilities = [[0.9, 0.1], [0.1, 0.9]]\n"
    matrices += "[model.z]\nstep = 1\nprobabilities = [[0.9, 0.1], [0.3, 0.7]]"
    (tmp_path / "a.toml").write_text(
        f'format = 1\nfacies = ["a", "b"]\n[grid]\nshape = [9, 1, 9]\ncell = [1, 1, 1]\n{matrices}'
    )
    with pytest.raises(gm.ModelError, match=r"proportions disagree.*--reconcile"):
        gm.load_project(tmp_path / "a.toml")
    assert gm.load_project(tmp_path / "a.toml", reconcile=True).model.x.proportions == pytest.approx([0.75, 0.25])
