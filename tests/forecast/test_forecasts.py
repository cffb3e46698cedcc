"""Ensembles against ground that is known, most of which no Markov chain made."""

import re
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import expm
from scipy.ndimage import gaussian_filter

import geomarkov as gm
from geomarkov.methods.indicator.forecast import Forecast
from geomarkov.methods.lattice import Lattice
from geomarkov.project.parts import parts
from known import FINING, chains, drill, drill_grid, measured, shared

GRID = gm.Grid((40, 40, 30), (10, 10, 0.5))
NAMES = ("sand", "clay")
MODEL = gm.Model.from_vertical(FINING, 12, 12)


def lenses(seed, upward=0.0, eastward=0.0):
    """Return a thresholded Gaussian field, in which clay grows commoner upward or eastward."""
    field = gaussian_filter(np.random.default_rng(seed).standard_normal(GRID.array_shape), (1.2, 2, 2), mode="wrap")
    z, _, x = np.indices(GRID.array_shape) / np.reshape(GRID.array_shape, (3, 1, 1, 1)) - 0.5
    return (field / field.std() + upward * z + eastward * x > 0).astype(np.uint8)


def drilled(truth, holes=30, seed=1, **site):
    project = replace(gm.Project.from_boreholes(drill_grid(truth, GRID, NAMES, holes, seed)), grid=GRID)
    return gm.set_site(project, **site)


def ensemble(project, count=12, **settings):
    return np.array(
        list(gm.simulate_project(replace(project, simulation=gm.Simulation(count=count, settings=settings))))
    )


def scores(cells, truth):
    """Return the skill and the confidence of an ensemble, with the noise of its count taken off."""
    size, count = truth.max() + 1, len(cells)
    chances, true = np.eye(size)[cells].mean(axis=0), np.eye(size)[truth]
    spread = (chances * (1 - chances)).sum(axis=-1).mean() / (count - 1)
    miss = ((chances - true) ** 2).sum(axis=-1).mean() - spread
    return 1 - miss / true.reshape(-1, size).var(axis=0).sum(), miss / (spread * count)


@cache
def from_the_model():
    truth = gm.simulate(MODEL, GRID, seed=5)[0]
    return truth, gm.Project(gm.Interpretation.of(MODEL), GRID, drill_grid(truth, GRID, FINING.facies, 15, 5))


@pytest.mark.parametrize(("upward", "eastward"), [(0, 0), (4, 0), (0, 4), (4, 4)])
def test_a_curve_and_a_drift_are_inferred_just_where_the_ground_has_them(upward, eastward):
    [found] = gm.infer_proportions(drilled(lenses(1, upward, eastward)))
    assert bool(found.drift) == bool(eastward)
    assert bool(found.curve) == bool(upward)
    assert ("Proportions change with elevation" in str(found)) == bool(upward)


def test_a_drift_is_not_taken_for_long_bodies():
    for eastward in (0, 4):
        model = drilled(lenses(2, eastward=eastward), 60).model
        # The field is smoothed over 20 m in plan, and 0.6 m upward.
        assert model.x.typical_length / model.z.typical_length == pytest.approx(20 / 0.6, rel=0.4)


def test_inferred_proportions_forecast_far_better_than_constant_ones_and_are_honest():
    truth = lenses(3, 4, 4)
    skill, confidence = scores(ensemble(drilled(truth)), truth)
    held_skill, _ = scores(ensemble(drilled(truth), realizations="held"), truth)
    assert skill > held_skill + 0.08
    assert 0.8 < confidence < 1.2


def test_what_is_switched_off_is_not_inferred_and_what_is_typed_is_used():
    truth, typed = lenses(3, 4, 4), gm.Drift(0.3, 900, 2)
    [off] = gm.infer_proportions(drilled(truth, infer_curve=False, infer_drift=False))
    [own] = gm.infer_proportions(drilled(truth, drift=typed))
    assert (off.curve, off.drift, own.drift) == (None, None, typed)
    assert str(off).count("switched off") == 2
    assert gm.infer_proportions(replace(drilled(truth), simulation=gm.Simulation("coupled"))) == []


def test_the_fill_gives_every_cell_its_forecast():
    project = replace(drilled(lenses(3, 4, 4)), grid=gm.Grid((16, 16, 10), (25, 25, 1.5)))
    [case] = (part.case for part in parts(project))
    forecast = Forecast(case.guide.local, case.data, Lattice(case.grid, (1, 1, 1), 2), gm.Monitor())
    due = forecast.at(*np.indices(case.grid.array_shape))[..., 1]
    found = ensemble(project, 200, sweeps=0).mean(axis=0)
    assert np.ptp(due) > 0.9
    assert ((found - due) ** 2).mean() < 1.3 * (due * (1 - due)).mean() / 200


def test_volumes_vary_about_as_much_as_they_miss():
    errors = []
    for seed in range(8):
        truth = lenses(seed, eastward=seed % 2)
        shares = ensemble(drilled(truth, 8, seed), 10).mean(axis=(1, 2, 3))
        errors.append((shares.mean() - truth.mean()) / shares.std(ddof=1))
    assert 0.4 < np.sqrt(np.mean(np.square(errors))) < 1.6


def test_held_realizations_all_have_the_models_proportions_and_free_ones_differ():
    free, held = (
        (ensemble(from_the_model()[1], 10, realizations=each) == 0).mean(axis=(1, 2, 3)) for each in ("free", "held")
    )
    assert held.std() < 0.01 < free.std()


def test_the_mean_of_free_realizations_has_the_typed_lengths_and_the_fining_upward_order():
    truth, project = from_the_model()
    cells = ensemble(project, 16)
    for axis, cell in zip("xyz", GRID.cell, strict=True):
        for lag in (1, 3, 8):
            found = np.mean([measured(each, axis, lag, 3) for each in cells], axis=0)
            due = expm(MODEL.chains[axis].rates * lag * cell)
            assert found == pytest.approx(due, abs=0.04)
            assert lag > 1 or (1 - np.diag(due)) / (1 - np.diag(found)) == pytest.approx(1, abs=0.1)
    assert 0.9 < scores(cells, truth)[1] < 1.1


def test_typed_proportions_are_kept_and_the_run_says_that_the_holes_differ():
    project = drilled(lenses(4, upward=3), 12)
    typed = replace(project, interpretation=gm.set_proportions(project.interpretation, [0.7, 0.3]))
    assert re.search(
        r'The model has (70% of "sand"|30% of "clay"), and the holes log', str(*gm.infer_proportions(typed))
    )
    assert (ensemble(typed) == 0).mean() == pytest.approx(0.7, abs=0.03)
    assert (ensemble(gm.set_site(typed, proportions_from="holes")) == 0).mean() == pytest.approx(0.5, abs=0.06)


def test_a_facies_stays_at_the_levels_where_it_is_logged():
    rows = [
        (f"H{i}", 37 * i % 200, 53 * i % 200, *each)
        for i in range(12)
        for each in (
            (0, -1, "peat" if i % 2 else "clay"),
            (-1, -4 - i, "sand"),
            (-4 - i, -9 - i, "clay"),
            (-9 - i, -60, "sand"),
        )
    ]
    project = gm.Project.from_boreholes(gm.Boreholes.from_intervals(*zip(*rows, strict=True)))
    project = replace(project, grid=gm.Grid((20, 20, 60), (10, 10, 1), (0, 0, -60)))
    peat = (ensemble(project, 6) == project.names.index("peat")).sum(axis=(0, 2, 3))
    assert peat[-3:].sum() > 0.95 * peat.sum() > 0


def test_without_holes_the_edges_have_the_mean_and_the_spread_of_the_inside():
    grid, count = gm.Grid((40, 40, 30), (5, 5, 0.4)), 80
    cells = np.array(list(gm.simulate(MODEL, grid, count=count)))
    for others in ((1, 2), (1, 3), (2, 3)):
        shares = np.stack([(cells == facies).mean(axis=others) for facies in range(3)], axis=-1)
        spread = shares.std(axis=0, ddof=1)
        assert (np.abs(shares.mean(axis=0) - FINING.proportions) < 4.5 * spread / np.sqrt(count)).all()
        assert (spread > 0.6 * np.median(spread, axis=0)).all()


@settings(max_examples=25)
@given(chains(), st.tuples(*[st.sampled_from([1, 2, 7, 18])] * 3), st.integers(5, 9), st.integers(0, 99))
def test_any_holes_are_honoured_on_any_grid(chain, shape, count, seed):
    holes = drill(chain, count, 4 * chain.typical_length, seed)
    grid = gm.Grid(shape, (900 / shape[0], 160 / shape[1], chain.typical_length / 3), (-20, -5, 0))
    cells = gm.simulate(gm.Model.from_vertical(chain, 30, 8), grid, holes, seed=seed)[0]
    data = gm.put_on_grid(holes, grid)
    assert cells.max() < len(chain.facies)
    assert (cells[tuple(data.cells.T)] == data.facies).all()


@pytest.mark.parametrize(("name", "kriging"), [("jha", 0.41), ("channels", 0.21)])
def test_known_grids_are_forecast_as_well_as_by_plain_kriging(name, kriging):
    words = shared(f"data/truths/{name}.sgems").read_text().split()
    shape = tuple(int(count) for count in words[:3])
    project = gm.import_boreholes([shared(f"data/truths/{name}_50_holes.csv")])
    codes = np.array([int(facies[1:]) for facies in project.names])
    cells = codes[ensemble(replace(project, grid=gm.Grid(shape, (10, 10, 0.5))))]
    skill, confidence = scores(cells, np.array(words[5:], int).reshape(shape[::-1]))
    assert skill > kriging
    assert 0.8 < confidence < 1.2
