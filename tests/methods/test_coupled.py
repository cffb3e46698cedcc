from dataclasses import replace
from itertools import product

import numpy as np
import pytest

import geomarkov as gm
from geomarkov.methods.coupled.settings import CoupledSettings
from geomarkov.methods.coupled.simulator import CoupledSimulator
from known import one_hole

# Three chains with the same proportions, each with a direction.
PX, PY, PZ = (
    np.array([np.roll(row, i) for i in range(3)]) for row in ([0.6, 0.3, 0.1], [0.5, 0.1, 0.4], [0.7, 0.25, 0.05])
)
MODEL = gm.Model(*(gm.Chain.from_probabilities(table, 1.0) for table in (PX, PY, PZ)))


def exact(shape, known):
    """Return the chance of every grid by eqs. 5 and 6, visiting layers downward, and rows and columns forward."""
    path = [at for at in product(range(shape[0])[::-1], range(shape[1]), range(shape[2])) if at not in known]
    chances = {}
    for values in product(range(3), repeat=len(path)):
        cells, chance = known | dict(zip(path, values, strict=True)), 1.0
        for z, y, x in path:
            odds = np.ones(3)
            for table, behind in ((PX, (z, y, x - 1)), (PY, (z, y - 1, x)), (PZ.T, (z + 1, y, x))):
                odds *= table[cells[behind]] if behind in cells else 1
            for table, (dy, dx) in ((PX, (0, 1)), (PY, (1, 0))):
                for n in [n for n in range(1, 5) if (z, y + dy * n, x + dx * n) in known][:1]:
                    odds *= np.linalg.matrix_power(table, n)[:, known[z, y + dy * n, x + dx * n]]
            chance *= odds[cells[z, y, x]] / odds.sum()
        chances[values] = chance
    return path, chances


@pytest.mark.parametrize(
    ("shape", "known"),
    [
        ((2, 1, 2), {}), ((2, 2, 2), {}), ((1, 1, 5), {(0, 0, 4): 1}), ((2, 1, 3), {(0, 0, 2): 2, (1, 0, 2): 0}),
        ((2, 2, 2), {(1, 0, 0): 0, (1, 0, 1): 1, (1, 1, 0): 2, (1, 1, 1): 2, (0, 1, 0): 1, (0, 0, 1): 0}),
        ((1, 3, 3), {(0, 0, 2): 1, (0, 1, 2): 2, (0, 2, 2): 0, (0, 2, 0): 2, (0, 2, 1): 1}),
    ],
)  # fmt: skip
def test_the_published_form_draws_as_equations_5_and_6_do(shape, known):
    from scipy.stats import chisquare

    data = gm.Conditioning(np.array([*known], int).reshape(-1, 3), np.array([*known.values()], np.uint8))
    simulator = CoupledSimulator(
        MODEL, gm.Grid(shape[::-1], (1, 1, 1)), data, CoupledSettings("published", faces_first=False)
    )
    (path, chances), draws = exact(shape, known), 5000
    grids = np.array([simulator.realize(1, i, gm.Monitor()).cells for i in range(draws)])
    tail = grids[:, *np.array(path[-4:]).T] @ 3 ** np.arange(len(path[-4:]))
    expected = (
        np.bincount([values[-4:] @ 3 ** np.arange(len(path[-4:])) for values in chances], [*chances.values()]) * draws
    )
    seen, rare = np.bincount(tail, minlength=len(expected)), expected < 5
    pooled = [np.r_[each[~rare], each[rare].sum() + 1e-9] for each in (seen, expected)]
    assert chisquare(*pooled).pvalue > 0.001


def test_faces_first_makes_a_side_the_2d_form_between_its_holes():
    known = {(0, 0, 0): 0, (0, 0, 3): 2}
    data = gm.Conditioning(np.array([*known]), np.array([0, 2], np.uint8))
    simulator = CoupledSimulator(MODEL, gm.Grid((4, 4, 1), (1, 1, 1)), data, CoupledSettings("published"))
    grids = np.array([simulator.realize(1, i, gm.Monitor()).cells[0] for i in range(3000)])
    bridge = PX[0] * (PX @ PX)[:, 2]
    assert np.bincount(grids[:, 0, 1]) / 3000 == pytest.approx(bridge / bridge.sum(), abs=0.03)
    assert np.bincount(grids[:, 2, 0]) / 3000 == pytest.approx((PY @ PY)[0], abs=0.03)


def model_of(name):
    project = (
        gm.load_example("parks-gloucester")
        if name == "Gloucester"
        else gm.use_model(gm.load_example("parks-matrices"), name)
    )
    return gm.Model.from_vertical(project.model.z, 1, 1)


@pytest.mark.parametrize("shape", [(200, 1, 200), (70, 70, 60)], ids=["2-D", "3-D"])
@pytest.mark.parametrize("name", ["1C", "Gloucester"])
def test_published_collapses_and_says_so_and_balanced_does_not(name, shape):
    model, grid = model_of(name), gm.Grid(shape, (1, 1, 1))
    published, raw, default = (
        gm.simulate(model, grid, method="coupled", settings=settings)
        for settings in ({"form": "published"}, {"quench": 0}, {})
    )
    commonest = np.bincount(published[0].ravel()).max() / grid.size
    assert commonest > 0.65
    assert (
        f'collapsed: "{model.facies[model.proportions.argmax()]}" takes {commonest:.0%}'
        in published.details(0)["summary"]
    )
    for run, allowed in ((raw, 0.03), (default, 0.02)):
        assert np.bincount(run[0].ravel()) / grid.size == pytest.approx(model.proportions, abs=allowed)
    assert np.array([*gm.check(default).length_ratios.values()]) == pytest.approx(1, abs=0.15)
    cells = default[0]
    for view, lag in product([cells[:, shape[1] // 2 :]] + [cells.transpose(1, 0, 2)] * (shape[1] > 1), (1, 2, 4, 8)):
        rising, falling = (view[:-lag, :, :-lag] == view[lag:, :, lag:]), (view[:-lag, :, lag:] == view[lag:, :, :-lag])
        assert rising.mean() == pytest.approx(falling.mean(), abs=0.03)


def test_a_sweep_the_other_way_leans_the_other_way():
    leans = []
    for sweep in ("+x+y", "-x+y"):
        cells = gm.simulate(
            model_of("1A"),
            gm.Grid((200, 1, 200), (1, 1, 1)),
            method="coupled",
            settings={"form": "published", "sweep": sweep},
        )[0]
        leans.append((cells[:-1, :, :-1] == cells[1:, :, 1:]).mean() - (cells[:-1, :, 1:] == cells[1:, :, :-1]).mean())
    assert leans[0] < -0.02 < 0.02 < leans[1]


def test_neighbours_that_allow_no_facies_are_counted():
    ring = gm.Chain.from_probabilities([[0.5, 0.5, 0, 0], [0, 0.5, 0.5, 0], [0, 0, 0.5, 0.5], [0.5, 0, 0, 0.5]], 1.0)
    data = gm.Conditioning(np.array([[0, 0, 0], [0, 0, 2]]), np.array([0, 3], np.uint8))
    made = CoupledSimulator(gm.Model(ring), gm.Grid((3, 1, 1), (1, 1, 1)), data, CoupledSettings("published")).realize(
        1, 0, gm.Monitor()
    )
    assert made.details["fallbacks"] == 1
    assert made.cells[0, 0, 1] in (0, 1)


@pytest.mark.parametrize("form", ["published", "balanced"])
def test_real_sites_are_honoured(utrecht, venice, form):
    for holes in (utrecht, venice):
        project = replace(
            gm.Project.from_boreholes(holes), simulation=gm.Simulation("coupled", settings={"form": form})
        )
        data = project.conditioning
        assert (gm.simulate_project(project)[0][tuple(data.cells.T)] == data.facies).all()


def test_layers_appear_from_the_top_and_watching_changes_nothing():
    project, known = (
        replace(gm.load_example("coupled-cube"), simulation=gm.Simulation("coupled", settings={"quench": 0})),
        [],
    )
    watched = gm.simulate_project(
        project, monitor=gm.Monitor(lambda at: known.append((at.snapshot() != 255).all(axis=(1, 2))))
    )
    assert [each.sum() for each in known[:122]] == list(range(1, 123))
    assert known[0][-1]
    assert (watched[0] == gm.simulate_project(project)[0]).all()


def test_a_surface_map_fixes_the_top_layer_and_is_saved(tmp_path):
    project = replace(gm.blank_project(), grid=gm.Grid((20, 10, 5), (1, 1, 1)), simulation=gm.Simulation("coupled"))
    points = "".join(f"{x},{y},{'Sand' if x < 8 else 'clay'}\n" for x in range(1, 16, 2) for y in range(1, 10, 2))
    gm.save_project(gm.add_surface_map(project, gm.Pasted(f"x,y,facies\n{points}")), tmp_path / "site.toml")
    project = gm.load_project(tmp_path / "site.toml")
    assert len(project.conditioning) == 160
    assert (gm.simulate_project(project)[0][-1, :, :16] == np.repeat([0, 2], 8)).all()
    with pytest.raises(gm.InputError, match='row 2: "peat" is not a facies'):
        gm.add_surface_map(project, gm.Pasted("x,y,facies\n1,1,peat"))


def test_the_papers_matrices_are_tallies_at_the_thinnest_bed():
    holes = one_hole((2, 0, "a"), (3, 2, "b"), (6, 3, "c"), (8, 6, "a"))
    fitted = gm.fit_by_steps(gm.blank_project("abc").interpretation, holes, 10, 20)
    assert [fitted.entries[axis].step for axis in "xyz"] == [10, 20, 1]
    assert fitted.entries["z"].values == pytest.approx(np.array([[2, 1, 0], [0, 0, 3], [1, 0, 2]]) / 3)
    assert fitted.entries["x"].values[:2] == pytest.approx(np.array([[4, 1, 1], [3, 0, 3]]) / 6)
