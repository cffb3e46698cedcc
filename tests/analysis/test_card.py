"""Every line of the card fails a run that is spoiled in its way, and says so when it cannot tell."""

import json
from dataclasses import replace

import numpy as np
import pytest

import geomarkov as gm
from geomarkov.analysis.evidence import charts
from geomarkov.methods.method import Realization
from geomarkov.project.store import Run, begin_run
from known import FINING, shared

COUNT = 6


def run_of(project, stack):
    run = begin_run(replace(project, simulation=replace(project.simulation, count=len(stack))), None, False)
    for index, cells in enumerate(stack):
        run._put(index, Realization(np.ascontiguousarray(cells)))
    return run


def card(project, stack):
    report = gm.check(run_of(project, stack))
    json.dumps(report.as_dict(), allow_nan=False)
    return report


def line(report, kind):
    return next(each for each in report.findings if each.kind == kind)


def with_data(project, cells):
    cells, data = cells.copy(), project.conditioning
    cells[tuple(data.cells.T)] = data.facies
    return cells


def drilled(cells, grid, names, count=30):
    """Return holes through a grid of cells, at random places."""
    columns = np.random.default_rng(5).choice(grid.shape[0] * grid.shape[1], count, replace=False)
    xs, ys, zs = (grid.centres(axis) for axis in "xyz")
    half = grid.cell[2] / 2
    rows = [
        (f"H{n}", xs[x], ys[y], z + half, z - half, names[code])
        for n, (y, x) in enumerate(zip(*np.divmod(columns, grid.shape[0]), strict=True))
        for z, code in zip(zs, cells[:, y, x], strict=True)
    ]
    return gm.Boreholes.from_intervals(*zip(*rows, strict=True))


@pytest.fixture(scope="module")
def free():
    """A free run of a fining-upward model, on holes from one of its own realizations."""
    model, grid = gm.Model.from_vertical(FINING, 5, 5), gm.Grid((36, 36, 100), (2, 2, 0.25))
    truth = gm.simulate(model, grid)
    holes = drilled(truth[0], grid, truth.project.names)
    run = gm.simulate_project(replace(truth.project, boreholes=holes, simulation=gm.Simulation(count=COUNT, seed=4)))
    return run.project, list(run)


def test_a_free_run_passes_by_its_mean_though_its_realizations_differ_more_than_held_ones_may(free):
    project, stack = free
    report = card(project, stack)
    assert report.of_mean
    assert [answer.verdict for answer in report.answers] == ["yes", "yes", "not tested"]
    assert report.proportions.mean == pytest.approx(np.bincount(np.ravel(stack)) / np.size(stack))
    assert "proportions" in report.remarks[0]
    assert all(charts(report, each.kind, "m") for each in report.findings if each.kind != "honoured")
    held = replace(project, simulation=gm.Simulation(settings={"realizations": "held"}))
    assert not card(held, stack).passed


def test_a_run_of_a_release_without_free_realizations_is_judged_as_held(free):
    project, stack = free
    run = run_of(project, stack[:1])
    settings = {key: value for key, value in run.project.simulation.settings.items() if key != "realizations"}
    earlier = Run(run._keeper, replace(project, simulation=gm.Simulation(settings=settings)), None)
    assert (gm.check(run).of_mean, gm.check(earlier).of_mean) == (True, False)


def salted(cells):
    random = np.random.default_rng(0)
    return np.where(random.random(cells.shape) < 0.3, random.permutation(cells.ravel()).reshape(cells.shape), cells)


def without_the_middle_facies(cells):
    return np.where(cells == 1, 2, cells)


SPOILS = {
    "beside": (lambda cells: np.roll(cells, 37, axis=0), "spikes"),
    "trend": (lambda cells: np.roll(cells, 37, axis=0), "due"),
    "proportions": (without_the_middle_facies, "vanished"),
    "levels": (lambda cells: np.sort(cells, axis=0), "that level"),
    "lengths": (lambda cells: np.concatenate([cells[::3]] * 3)[: len(cells)], "too short along z"),
    "transiograms": (lambda cells: cells[::-1], "along z"),
    "cyclicity": (lambda cells: cells[::-1], "reversed"),
    "entropy": (without_the_middle_facies, "too ordered"),
    "speckle": (salted, "stand alone"),
}


@pytest.mark.parametrize("kind", SPOILS)
def test_each_line_fails_a_free_run_that_is_spoiled_in_its_way(free, kind):
    (project, stack), (spoil, words) = free, SPOILS[kind]
    report = card(project, [with_data(project, spoil(cells)) for cells in stack])
    assert line(report, kind).verdict == "outside"
    assert words in line(report, kind).advice.lower()
    assert report.answers[kind != "beside"].verdict == "no"


def test_forbidden_contacts_fail_a_free_run(carle):
    grid = gm.Grid((30, 30, 40), (2, 6, 0.1))
    project = replace(carle, grid=grid, simulation=gm.Simulation(count=2, settings={"realizations": "free"}))
    stack = list(gm.simulate_project(project))
    assert line(card(project, stack), "forbidden").passed
    assert not line(card(project, [salted(cells) for cells in stack]), "forbidden").passed


def test_more_realizations_narrow_the_band_of_a_free_run(free):
    project, stack = free
    assert (card(project, stack).proportions.band < card(project, stack[:1]).proportions.band).all()


@pytest.mark.parametrize("shape", [(6, 6, 12), (40, 1, 30), (12, 12, 8)])
def test_no_tick_is_given_for_a_band_that_takes_in_most_values(shape):
    report = gm.check(gm.simulate(gm.Model.from_vertical(FINING, 20, 20), gm.Grid(shape, (2, 2, 0.25))))
    assert line(report, "levels").verdict == "cannot tell"
    assert "too few bodies" in line(report, "levels").advice
    assert report.headline != "True to the model."
    for each in report.findings:
        if each.verdict == "ok" and each.kind in ("levels", "transiograms", "distributions", "proportions"):
            assert float(each.tolerance.split()[1]) <= 0.35


def test_a_mesh_run_without_its_rarest_facies_fails_proportions():
    run = gm.simulate_project(gm.load_example("mesh-lenses"))
    shares = gm.check(run, [0]).proportions.model
    assert line(gm.check(run, [0]), "proportions").passed
    found = line(
        card(run.project, [np.where(run[0] == shares.argmin(), shares.argmax(), run[0]).astype(np.uint8)]),
        "proportions",
    )
    assert found.verdict == "outside"
    assert f'"{run.project.names[shares.argmin()]}" has all but vanished' in found.advice


@pytest.fixture(scope="module")
def peaty():
    """Sand and clay, with peat in the top fifth only, and one bed of shells."""
    grid, random = gm.Grid((24, 24, 60), (10, 10, 0.5)), np.random.default_rng(2)
    cells = random.integers(0, 2, (20, 24, 24)).repeat(3, axis=0)
    cells[48:][random.random((6, 24, 24)).repeat(2, axis=0) < 0.3] = 2
    holes = drilled(cells, grid, ("sand", "clay", "peat"))
    project = gm.add_facies(replace(gm.Project.from_boreholes(holes), grid=grid), "shells", 0.004)
    return gm.paint_log(project, "H3", 15, 13, "shells")


def test_peat_far_below_any_that_is_logged_fails_and_peat_where_it_is_logged_passes(peaty):
    held = replace(peaty, simulation=gm.Simulation(settings={"realizations": "held"}))
    everywhere = gm.check(gm.simulate_project(held))
    assert (line(everywhere, "logged").verdict, everywhere.answers[0].verdict) == ("outside", "no")
    assert "of peat lies well below" in line(everywhere, "logged").figure
    assert line(gm.check(gm.simulate_project(gm.fit_curve(held))), "logged").passed
    assert line(gm.check(gm.simulate_project(peaty)), "logged").passed


def test_a_rare_facies_is_pointed_out_and_merged_into_the_facies_that_it_touches(peaty):
    [rare] = gm.rare_facies(peaty)
    assert (rare.name, rare.beds, rare.share) == ("shells", 1, pytest.approx(2 / (30 * 30)))
    touching = peaty.boreholes.contacts + peaty.boreholes.contacts.T
    assert touching[peaty.names.index("shells"), peaty.names.index(rare.into)] > 0
    merged = gm.merge_rare_facies(peaty)
    assert (set(merged.names), gm.rare_facies(merged)) == ({"sand", "clay", "peat"}, [])
    assert merged.boreholes.thickness.sum() == pytest.approx(peaty.boreholes.thickness.sum())


def test_a_rare_facies_fails_no_line_by_its_shape_but_fails_proportions_if_it_vanishes(carle):
    project = replace(gm.add_facies(carle, "shells", 0.005), grid=gm.Grid((100, 100, 50), (2, 6, 0.1)))
    cells, rare = gm.simulate_project(replace(project, simulation=gm.Simulation()))[0], project.names.index("shells")
    gone = np.where(cells == rare, project.model.proportions.argmax(), cells).astype(np.uint8)
    assert "vanished" in line(card(project, [gone]), "proportions").advice
    gone[20, :50, :50] = rare  # one sheet, which is nothing like its bodies in the model
    report = card(project, [gone])
    assert report.lengths["x"].misses[0, rare] > report.lengths["x"].band[rare]
    assert not [each for each in report.findings if not each.passed and "shells" in each.figure]
    assert '"shells"' in report.remarks[-1]


def test_a_rare_facies_is_offered_to_its_companion_and_not_to_the_commonest_facies():
    beds = [("sand", 40), ("peat", 0.1), ("sand", 40), ("clay", 2), ("peat", 0.1), ("clay", 2), ("peat", 0.1)] * 3
    tops = np.cumsum([thickness for _, thickness in beds])
    rows = [
        (n, 50.0 * n, 0.0, top, top - size, name) for n in (0, 1) for (name, size), top in zip(beds, tops, strict=True)
    ]
    holes = gm.Boreholes.from_intervals(*zip(*rows, strict=True))
    assert [(each.name, each.into) for each in gm.rare_facies(gm.Project.from_boreholes(holes))] == [("peat", "clay")]


def test_advice_names_the_cause_that_was_measured(free):
    project, stack = free
    plain = replace(project, boreholes=None, simulation=gm.Simulation())
    coarse = replace(plain, grid=gm.Grid((36, 36, 100), (2, 2, 2)))
    assert "use smaller cells along z" in line(card(coarse, stack[:1]), "lengths").advice
    unquenched = replace(plain, simulation=gm.Simulation(settings={"sweeps": 0}))
    assert "quench is switched off" in gm.check(gm.simulate_project(unquenched)).advice
    sandy = np.where(stack[0] == 2, 0, stack[0]).astype(np.uint8)
    holes = drilled(sandy, project.grid, project.names)
    at_odds = replace(project, boreholes=holes, simulation=gm.Simulation(settings={"realizations": "held"}))
    assert "The holes log" in line(card(at_odds, [sandy]), "proportions").advice


@pytest.mark.slow
@pytest.mark.parametrize("site", ["venice", "utrecht", "kai_tak", "llobregat"])
def test_a_default_run_of_a_real_site_passes_and_fails_once_its_cells_are_shuffled(site):
    project = gm.import_boreholes([shared(f"data/sites/{site}.csv")])
    run = gm.simulate_project(replace(project, simulation=gm.Simulation(count=COUNT)))
    assert [answer.verdict for answer in gm.check(run).answers[:2]] == ["yes", "yes"]
    cells, active = run[0].copy(), run[0] != 255
    cells[active] = np.random.default_rng(0).permutation(cells[active])
    assert [answer.verdict for answer in card(project, [with_data(project, cells)]).answers[:2]] == ["no", "no"]
