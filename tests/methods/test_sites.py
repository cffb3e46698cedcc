"""Surfaces, units, soft data and the bootstrap, under every method that honours them."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import geomarkov as gm
from geomarkov.chains.bootstrap import resampled_model
from geomarkov.project import siting
from geomarkov.project.drawing import set_belief
from geomarkov.project.refusing import refusals
from geomarkov.stratigraphy.flattening import Flattening
from known import FINING, drill, measured

NAMES = FINING.facies
MODEL = gm.Interpretation.of(gm.Model.from_vertical(FINING, 20, 20))
GRID = gm.Grid((24, 20, 24), (10, 10, 0.5))
METHODS = {"indicator": {}, "coupled": {}, "annealing": {"lags": 2}}
X, Y, Z = np.meshgrid(*map(GRID.centres, "zyx"), indexing="ij")[::-1]


def plane(west, east):
    return gm.Horizon([[0, 0, west], [0, 200, west], [240, 0, east], [240, 200, east]])


def holes_at(*places, intervals=((12, 7, "sand"), (7, 4, "clay"), (4, 0, "silt"))):
    rows = [(f"H{i}", x, y, *each) for i, (x, y) in enumerate(places) for each in intervals]
    return gm.Boreholes.from_intervals(*zip(*rows, strict=True)).grouped(NAMES)


BOUNDED = gm.Site(plane(11.9, 8.1), plane(0.1, 3.1), [[0, 0], [400, 0], [0, 300]])
INSIDE = (Z < 11.9 - 3.8 * X / 240) & (Z >= 0.1 + X / 80) & (X / 400 + Y / 300 < 1)
HOLES = holes_at((15, 15), (125, 95), (205, 35), (235, 195))


def project_of(site, method="indicator", holes=HOLES, count=1, settings=None, **simulation):
    simulation = gm.Simulation(method, count, 1, settings or METHODS.get(method, {}), **simulation)
    return gm.Project(MODEL, GRID, holes, simulation=simulation, site=site)


@pytest.mark.parametrize(
    ("method", "layers"),
    [*((method, "level") for method in METHODS), *zip(METHODS, ("both", "top", "base"), strict=True)],
)
def test_just_the_cells_outside_are_inactive_and_the_holes_inside_are_honoured(method, layers):
    cells = gm.simulate_project(project_of(replace(BOUNDED, layers=layers), method))[0]
    assert ((cells == 255) == ~INSIDE).all()
    logged = np.select([Z > 7, Z > 4], [0, 2], 1)
    for row, column in ((1, 1), (9, 12), (3, 20)):
        assert (cells == logged)[:, row, column][INSIDE[:, row, column]].all()


def test_markov_mesh_leaves_the_cells_outside_inactive():
    project = gm.load_example("mesh-lenses")
    grid = replace(project.grid, shape=tuple(min(count, 16) for count in project.grid.shape))
    corners = grid.outline()[0] + np.array([[0, 0], [8, 0], [8, 16], [0, 16]]) * grid.cell[:2]
    project = replace(project, grid=grid, site=gm.Site(boundary=corners), boreholes=None)
    cells = gm.simulate_project(replace(project, simulation=replace(project.simulation, count=1)))[0]
    assert ((cells == 255) == (np.arange(16) >= 8)).all()


def test_the_model_holds_among_the_active_cells_and_statistics_count_no_others():
    run = gm.simulate_project(project_of(BOUNDED, holes=None, count=3), ensemble=(both := gm.Ensemble(NAMES, GRID)))
    for cells in run:
        assert np.bincount(cells[INSIDE]) / INSIDE.sum() == pytest.approx(FINING.proportions, abs=0.02)
        upward = measured(np.minimum(cells, 3), "z", 1, 4)[:3, :3]
        assert upward / upward.sum(axis=1, keepdims=True) == pytest.approx(
            MODEL.model.transition([0, 0, 0.5]), abs=0.03
        )
    assert sum(run.probability(name) for name in NAMES) == pytest.approx(1.0 * INSIDE)
    assert ((both.most_likely() == 255) == ~INSIDE).all()


@pytest.mark.parametrize("layers", ["level", "top", "base", "both"])
def test_layers_follow_the_surfaces_that_they_are_told_to(layers):
    top, base, grid = 12 - 5 * X[0, 0] / 240, 3 * X[0, 0] / 240, replace(GRID, shape=(24, 20, 60), cell=(10, 10, 0.2))
    sheets = gm.Interpretation.of(gm.Model.from_vertical(FINING.stretched(0.4), 3000, 3000))
    cells = gm.simulate_project(gm.Project(sheets, grid, site=gm.Site(plane(12, 7), plane(0, 3), None, layers)))[0]
    steps = np.linspace(0.1, 3.9, 40)[:, None]
    paths = {"level": 3 + steps + 0 * top, "top": top - steps, "base": base + steps}
    paths["both"] = base + steps / 4 * (top - base)
    along = {name: cells[(z / 0.2).astype(int), :, np.arange(24)] for name, z in paths.items()}
    same = {name: (each[:, 12:] == each[:, :12]).mean() for name, each in along.items()}
    assert same.pop(layers) > max(0.8, *same.values())


@given(st.sampled_from(["level", "top", "base"]), st.floats(-8, 8), st.floats(0, 360), st.integers(0, 99))
def test_sliding_columns_loses_no_cell(layers, dip, toward, seed):
    flat = Flattening(GRID, BOUNDED.volumes(GRID)[0], layers, gm.Directions(toward, dip).slopes(GRID))
    cells, back = np.random.default_rng(seed).integers(0, 3, X.shape, np.uint8), np.full(X.shape, 255, np.uint8)
    flat.restore(flat.flattened(cells), back)
    assert flat.active.sum() == INSIDE.sum()
    assert (back == np.where(INSIDE, cells, 255)).all()


MUDDY = gm.Chain.from_embedded([0.8, 0.8, 5], [[0, 0.2, 0.8], [0.2, 0, 0.8], [0.5, 0.5, 0]], NAMES)


def in_units(method="indicator", holes=None, **simulation):
    units = gm.Unit("Upper", MODEL.name, plane(7.1, 4.1)), gm.Unit("Lower", "Muddy")
    muddy = gm.Interpretation.of(gm.Model.from_vertical(MUDDY, 20, 20), name="Muddy")
    return replace(project_of(gm.Site(), method, holes, **simulation), alternatives=(muddy,), site=gm.Site(units=units))


@pytest.mark.parametrize(("method", "within"), [("indicator", 0.02), ("annealing", 0.03), ("coupled", 0.08)])
def test_each_unit_has_its_own_model(method, within):
    cells, upper = gm.simulate_project(in_units(method))[0], Z >= 7.1 - X / 80
    for part, wanted in ((upper, FINING.proportions), (~upper, np.array([0.8, 0.8, 8]) / 9.6)):
        assert np.bincount(cells[part]) / part.sum() == pytest.approx(wanted, abs=within)


def test_a_unit_is_fitted_to_its_own_part_of_the_holes():
    beds = [(z + 1, z, NAMES[z % 2]) for z in range(6, 12)] + [(z + 1, z, NAMES[1 + (z % 3 > 0)]) for z in range(6)]
    project = siting.add_unit(project_of(gm.Site(), holes=holes_at((15, 15), (95, 95), intervals=beds)), plane(6, 6))
    project = siting.fit_unit(siting.fit_unit(project, "Unit 1"), "Unit 2")
    assert project.model.proportions == pytest.approx([0.5, 0.5, 0], abs=0.02)
    assert project.model_named("Unit 2").proportions == pytest.approx([0, 1 / 3, 2 / 3], abs=0.02)


@pytest.mark.parametrize(("method", "count"), [("indicator", 40), ("coupled", 40)])
def test_a_soft_datum_is_honoured_as_often_as_it_is_trusted(method, count):
    """With the confidence c, a facies of proportion p is met with the probability c + (1 - c) p."""
    places = [(5 + 110 * i, 5) for i in range(4)]
    grid, silt = gm.Grid((34, 1, 120), (10, 10, 0.5)), FINING.proportions[1]
    beds = [(z + 0.5, z, "silt") for z in range(2, 60, 5)]
    project = replace(project_of(gm.Site(), method, holes_at(*places, intervals=beds), count), grid=grid)
    for hole, confidence in enumerate((0, 0.7, 0.95, 1)):
        project = set_belief(project, f"H{hole}", confidence)
    none, doubted, trusted, certain = gm.simulate_project(project).probability("silt")[4::10, 0, ::11].mean(axis=0)
    assert none < doubted < trusted < certain == 1
    assert [none, doubted, trusted] == pytest.approx([c + (1 - c) * silt for c in (0, 0.7, 0.95)], abs=0.06)


def test_an_interval_with_probabilities_takes_each_facies_so_often():
    project = project_of(gm.Site(), "coupled", holes_at((5, 5), intervals=[(200, 0, "sand")]), 20)
    project = set_belief(replace(project, grid=gm.Grid((3, 1, 400), (10, 10, 0.5))), "H0", {"silt": 0.3, "clay": 0.7})
    logs = np.array([cells[:, 0, 0] for cells in gm.simulate_project(project)])
    assert np.bincount(logs.ravel()) / logs.size == pytest.approx([0, 0.3, 0.7], abs=0.03)
    assert (logs[:, 1:] == logs[:, :-1]).mean() > 0.75  # beds: cells drawn alone would give 0.58


@pytest.mark.parametrize("count", [6, 40])
def test_bootstrapped_proportions_spread_as_the_mean_of_the_holes_does(count):
    holes, random = drill(FINING, count, 30, 5), np.random.default_rng(0)
    sand = np.bincount(holes.beds.hole, holes.beds.thickness * (holes.beds.facies == 0)) / 30
    model = gm.Project.from_boreholes(holes).model
    drawn = [resampled_model(model, holes, random).proportions[0] for _ in range(250)]
    assert np.mean(drawn) == pytest.approx(model.proportions[0], abs=0.01)
    assert np.std(drawn) == pytest.approx(sand.std() / np.sqrt(count + 1), rel=0.15)


HELD = {"realizations": "held"}


def test_each_held_realization_has_the_proportions_of_its_own_bootstrap_whatever_the_threads():
    holes = drill(FINING, 4, 12, 1)
    project = set_belief(project_of(gm.Site(), holes=holes, count=4, bootstrap=True, settings=HELD), "H1", 0.8)
    run, again = (gm.simulate_project(project, threads=threads) for threads in (1, 2))
    drawn = np.array([run.details(i)["bootstrap"]["proportions"] for i in range(4)])
    assert np.ptp(drawn, axis=0).max() > 0.06
    assert np.array([np.bincount(cells.ravel()) / cells.size for cells in run]) == pytest.approx(drawn, abs=0.02)
    assert np.array_equal(list(run), list(again))


CURVED = gm.Site(curve=gm.ProportionCurve(NAMES, [0], [[0.2, 0.3, 0.5]]))


@pytest.mark.parametrize(
    ("project", "words"),
    [
        (project_of(CURVED, "coupled"), '"coupled" cannot honour a trend .* use indicator'),
        (project_of(gm.Site(directions=gm.Directions(30)), "annealing"), "an azimuth .* Rotate the grid"),
        (project_of(gm.Site(directions=gm.Directions(apex=(0, 0))), "coupled"), "an azimuth .* Remove that"),
        (in_units("mesh"), '"mesh" cannot honour stratigraphic units'),
        (project_of(replace(BOUNDED, layers="top"), in_time=True), "in time cannot honour strata"),
        (project_of(gm.Site(), holes=holes_at((5, 5)), bootstrap=True), "needs 3 that are logged, not 1"),
        (project_of(gm.Site(plane(-1, -2))), "no cell lies between"),
    ],
)
def test_what_cannot_be_honoured_is_said_before_anything_is_stored(tmp_path, project, words):
    with pytest.raises(gm.InputError, match=words):
        gm.simulate_project(project, path=tmp_path / "run.zarr")
    assert not any(tmp_path.iterdir())


def test_an_azimuth_along_a_rotated_grid_suits_any_method():
    project = project_of(gm.Site(directions=gm.Directions(30)), "coupled")
    assert not refusals(replace(project, grid=GRID.turned_to(30)))
