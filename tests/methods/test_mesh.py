from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage, optimize, special

import geomarkov as gm
from geomarkov.analysis.patterns import pattern_divergence
from geomarkov.chains.of_image import image_model
from geomarkov.methods.mesh import kriging
from geomarkov.methods.mesh.correlation import measured
from geomarkov.methods.mesh.frame import Frame
from geomarkov.methods.mesh.simulator import MeshSimulator
from geomarkov.project.file import parse_project, project_text
from geomarkov.project.training import by_mesh, with_well
from known import shared

SMALL = {"form": "paper", "two_point": "1 1 1 1 1 1", "strips": "3 3 0 0 0 0 0", "proportions": "free"}


def blobs(shape, facies=2, seed=0, width=1.0):
    field = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=shape), width, mode="wrap")
    return np.digitize(field, np.quantile(field, np.linspace(0.45, 1, facies, endpoint=True)[:-1])).astype(np.uint8)


def project_of(cells, shape=None, count=1, **settings):
    names = tuple("abcdef"[: cells.max() + 1])
    return gm.Project(
        image_model(cells, names, (1, 1, 1)), gm.Grid((shape or cells.shape)[::-1], (1, 1, 1)),
        simulation=gm.Simulation("mesh", count, 1, settings), training_image=gm.FaciesImage(names, cells),
    )  # fmt: skip


def drilled(project, wells):
    for cell, facies in wells.items():
        project = with_well(project, cell, project.names[facies])
    return project


def many(project, count):
    simulator = MeshSimulator(project._case, project.simulation.all_settings, gm.Monitor())
    return np.array([simulator.realize(1, index, gm.Monitor()).cells for index in range(count)])


def plain_features(plane, y, x, facies):
    """The paper's features under SMALL, written out: four neighbours, and three in a row along y and along x."""
    points = [plane[y + dy, x + dx] == k for dy, dx in ((-1, 0), (0, -1), (-1, -1), (-1, 1)) for k in range(facies)]
    return [*points, *(plane[y, x - 1] == plane[y, x - 2] == k for k in range(facies))] + [
        plane[y - 1, x] == plane[y - 2, x] == k for k in range(facies)
    ]


def plain_chances(mesh, plane, y, x):
    return special.softmax(mesh.coefficients @ plain_features(plane, y, x, len(mesh.facies)) + mesh.constants[0])


@pytest.mark.parametrize("facies", [2, 3])
def test_the_fit_agrees_with_an_independent_multinomial_regression(facies):
    plane = blobs((1, 40, 40), facies, width=0.7)[0]
    places = list(product(range(2, 40), range(2, 39)))
    rows = np.array([[*plain_features(plane, y, x, facies), 1] for y, x in places], float)
    seen = np.eye(facies)[[plane[place] for place in places]]

    def cost(flat):
        logs = special.log_softmax(rows @ flat.reshape(-1, facies), axis=1)
        return -(seen * logs).sum(), (rows.T @ (np.exp(logs) - seen)).ravel()

    best = optimize.minimize(cost, np.zeros(rows.shape[1] * facies), jac=True, method="BFGS")
    mesh = gm.fit_mesh(project_of(plane[None], **SMALL, ridge=1e-6)).mesh_model
    ours = np.array([plain_chances(mesh, plane, *place) for place in places])
    assert np.abs(ours - special.softmax(rows @ best.x.reshape(-1, facies), axis=1)).max() < 0.005
    assert mesh.costs[-1] == pytest.approx(best.fun / len(places), rel=1e-4)


def test_a_reduced_fit_lies_in_the_span_of_the_leading_singular_vectors():
    plane = blobs((1, 40, 40))[0]
    whole, reduced = (gm.fit_mesh(project_of(plane[None], **SMALL, kept=kept)).mesh_model for kept in (1, 0.45))
    rows = np.array([[*plain_features(plane, y, x, 2), 1] for y in range(2, 40) for x in range(2, 39)], float)
    rows[:, whole._background : 8 : 2] = 0
    leading = np.linalg.svd(rows, full_matrices=False)[2][: round(0.45 * np.linalg.matrix_rank(rows))]
    theta = np.r_[reduced.coefficients.sum(axis=0), reduced.constants.sum()]
    assert theta @ leading.T @ leading == pytest.approx(theta, abs=1e-4)
    assert reduced.costs[-1] > whole.costs[-1]


def test_cells_are_drawn_with_the_chances_of_the_mesh():
    project = gm.fit_mesh(project_of(blobs((1, 60, 60), 3), (1, 120, 120), **SMALL))
    plane, places = many(project, 1)[0, 0], list(product(range(2, 120), range(2, 119)))
    chances = np.array([plain_chances(project.mesh_model, plane, *place) for place in places]).ravel()
    came = np.eye(3)[[plane[place] for place in places]].ravel()
    for low, high in ((0, 0.1), (0.1, 0.4), (0.4, 0.8), (0.8, 1)):
        own = (chances >= low) & (chances < high)
        assert abs((came - chances)[own].sum()) < 4 * np.sqrt((chances * (1 - chances))[own].sum())


@pytest.mark.parametrize(("path", "seismic"), [("one-way", False), ("varying", True)])
def test_the_local_update_samples_the_exact_distribution(path, seismic):
    settings = SMALL | {"path": path, "block_most": "1 1 0", "forward": 3, "backward": 2}
    project = gm.fit_mesh(drilled(project_of(blobs((1, 50, 50), width=0.7), (1, 9, 9), **settings), {(0, 4, 4): 1}))
    chances = np.random.default_rng(2).dirichlet([3, 3], (1, 9, 9)).transpose(3, 0, 1, 2)
    project = replace(project, seismic=gm.Seismic(project.names, chances, 0.8) if seismic else None)
    odds = (chances[:, 0] / project.mesh_model.proportions[:, None, None]) ** (0.8 * seismic)
    start, mask = blobs((1, 9, 9), seed=5), np.zeros((1, 9, 9), bool)
    mask[0, 3:5, 3:6] = True
    free, exact = [(3, 3), (3, 4), (3, 5), (4, 3), (4, 5)], []
    for codes in product((0, 1), repeat=5):
        plane = start[0].copy()
        plane[4, 4], plane[tuple(np.transpose(free))] = 1, codes
        own = product(range(2, 9), range(2, 8))
        exact.append(
            np.prod([(plain_chances(project.mesh_model, plane, y, x) * odds[:, y, x])[plane[y, x]] for y, x in own])
        )
    project, random, visits = gm.set_update(project, start, mask), np.random.default_rng(1), np.zeros(32)
    update = MeshSimulator(project._case, project.simulation.all_settings, gm.Monitor()).begin_update(random)
    for _ in update.iterate(25_000, random):
        cells = update.cells
        visits[cells[0][tuple(np.transpose(free))] @ [16, 8, 4, 2, 1]] += 1
        assert (cells[~mask] == start[~mask]).all()
    assert np.abs(visits / visits.sum() - exact / np.sum(exact)).sum() / 2 < 0.03


@given(st.integers(0, 10_000))
def test_both_kriged_predictors_solve_their_systems(seed):
    random, reach = np.random.default_rng(seed), np.array([0, 4, 4])
    table, shares = measured(blobs((1, 30, 30), 3, seed), 3, 2 * reach), np.array([0.5, 0.3, 0.2])
    lags = np.array([(y, x) for y in range(-4, 5) for x in range(-4, 5) if y or x])[random.permutation(80)[:7]]
    data, codes = kriging.room(3), random.integers(3, size=7)
    data.lags[:7], data.codes[:7] = lags @ [17, 1], codes
    kriging.predict(kriging.Kriging(table.reshape(3, -1), np.array([289, 17, 1]), reach, shares), data, 7, 3)
    for k, (row, first) in product(range(3), ((0, 0), (1, 3))):
        used = lags[first:]
        matrix = table[k, 0][tuple((used[:, None] - used + 8).transpose(2, 0, 1))] + 1e-3 * np.eye(len(used))
        weights = np.linalg.solve(matrix, table[k, 0][tuple((used + 8).T)])
        assert data.predicted[row, k] == pytest.approx(shares[k] + weights @ ((codes[first:] == k) - shares[k]))


@given(st.permutations(range(3)), st.booleans())
def test_a_frame_gives_back_what_it_took_and_turns_lags_with_it(order, upward):
    frame, cells = Frame(tuple(order), upward), np.arange(60, dtype=np.uint8).reshape(3, 4, 5)
    inside = frame.enter(cells)
    assert (frame.leave(inside) == cells).all()
    assert int(inside[2, 1, 1]) - int(inside[0, 0, 2]) == frame.lags(np.array([2, 1, -1])) @ [1, 5, 20]


@pytest.mark.parametrize("shape", [(1, 30, 40), (30, 1, 40), (30, 40, 1), (12, 20, 22), (400, 1, 1)])
@pytest.mark.parametrize(
    "settings",
    [{}, {"form": "paper", "path": "back-and-forth"}, {"path": "random"}, {"variogram": "spherical", "levels": "kept"}],
    ids=["default", "back-and-forth", "random", "spherical"],
)
def test_wells_are_honoured_in_every_plane_and_on_every_path(shape, settings):
    random = np.random.default_rng(4)
    wells = {tuple(random.integers(shape)): random.integers(2) for _ in range(12)}
    project = project_of(blobs(shape, width=1.5), count=2, two_point="2 2 1 1 1 1", padding=6, **settings)
    run = gm.simulate_project(drilled(project, wells))
    assert all(cells[cell] == facies for cells in run for cell, facies in wells.items())
    assert (run[0] != run[1]).any() != (shape[0] == run[0].size and "levels" in settings)  # a log's levels fix it
    assert (gm.simulate_project(drilled(project, wells), threads=1)[1] == run[1]).all()


@pytest.fixture(scope="module")
def strebelle():
    return gm.fit_mesh(gm.import_image(shared("data/training_images/strebelle_channels.sgems")))


def test_strebelles_channels_keep_their_proportion_patterns_and_continuity(strebelle):
    image, made = strebelle.training_image.cells, many(strebelle, 10)
    bodies = [ndimage.label(cells[0]) for cells in made]
    assert made.mean() == pytest.approx(0.2674, abs=0.02)
    assert np.mean([pattern_divergence(cells, image) for cells in made]) <= 0.004
    assert np.mean([pattern_divergence(cells, image, 4) for cells in made]) <= 0.04
    assert np.mean([count for _, count in bodies]) <= 12
    assert all({*labels[:, 0]} & {*labels[:, -1]} - {0} for labels, _ in bodies)


@pytest.mark.parametrize(
    ("name", "shares"), [("dunes.sgems", [0.5149, 0.2311, 0.2539]), ("channels_3d.gslib", [0.9039, 0.0961])]
)
@pytest.mark.slow
def test_public_images_keep_their_proportions(name, shares):
    made = many(gm.import_image(shared(f"data/training_images/{name}")), 4)
    assert np.bincount(made.ravel()) / made.size == pytest.approx(shares, abs=0.03)


def test_probabilities_near_a_well_agree_with_rejection_sampling():
    project = gm.fit_mesh(project_of(blobs((1, 150, 150), width=(0, 2, 4)), (1, 200, 200), padding=10))
    windows = np.lib.stride_tricks.sliding_window_view(many(project, 8)[:, 0], (15, 15), (1, 2))[:, ::2, ::2]
    small = replace(project, grid=gm.Grid((45, 35, 1), (1, 1, 1)))
    for facies in (0, 1):
        kept = windows[windows[..., 7, 7] == facies].mean(axis=0)
        for power, (least, most) in ((1.6, (0, 0.11)), (1, (0, 0.06)), (0, (0.11, 1))):
            made = many(by_mesh(drilled(small, {(0, 17, 25): facies}), well_power=power), 200)
            assert least < np.sqrt(((made[:, 0, 10:25, 18:33].mean(axis=0) - kept) ** 2).mean()) < most


def test_proportions_can_be_held_to_the_models():
    project = project_of(blobs((1, 100, 100), width=2), proportions="model")
    project = replace(project, interpretation=gm.set_proportions(project.interpretation, [0.6, 0.4]))
    assert many(project, 8).mean() == pytest.approx(0.4, abs=0.02)


@pytest.mark.parametrize("alone", [False, True])
def test_seismic_pulls_a_facies_its_way_in_step_with_the_exponent(alone):
    project, east = project_of(blobs((1, 60, 60)), kriging_only=alone), np.indices((1, 60, 60))[2] >= 30
    chances, contrasts = np.array([np.where(east, 0.2, 0.8), np.where(east, 0.8, 0.2)]), []
    for exponent in (0, 0.15, 1):
        mean = many(replace(project, seismic=gm.Seismic(project.names, chances, exponent)), 6).mean(axis=0)
        contrasts.append(mean[east].mean() - mean[~east].mean())
    assert abs(contrasts[0]) < 0.07 < contrasts[1] < contrasts[2] - 0.1


def test_a_new_well_changes_only_the_ground_around_it_and_is_no_spike():
    project = by_mesh(gm.load_example("mesh-channels"), iterations=300)
    before = many(project, 1)[0]
    y, x = np.argwhere(ndimage.distance_transform_edt(before[0] == 0)[90:170, 90:170].round() == 7)[0] + 90
    updating = gm.set_update(with_well(project, (0, y, x), "channel"), before)
    after, mask = many(updating, 4), updating.start.mask
    assert (after[:, ~mask] == before[~mask]).all()
    assert 0 < mask.mean() < 0.25
    assert after[:, 0, y, x].all()
    assert after[:, 0, y - 1 : y + 2, x - 1 : x + 2].mean() > 0.55


@pytest.mark.parametrize("form", ["extended", "paper"])
def test_down_scaling_keeps_the_coarse_cells_and_fills_between_them(form):
    coarse = blobs((6, 16, 20), 3, width=1.5)
    project = gm.set_down_scaling(project_of(coarse, form=form), coarse)
    fine = gm.simulate_project(project)[0]
    assert project.grid.cell == (0.5, 0.5, 0.5)
    assert (fine[::2, ::2, ::2] == coarse).all()
    assert (fine == coarse.repeat(2, 0).repeat(2, 1).repeat(2, 2)).mean() > 0.7


def test_a_saved_fit_is_reused_until_the_image_or_a_setting_changes(monkeypatch):
    project = gm.fit_mesh(project_of(blobs((1, 40, 40), seed=9)))
    first, opened = many(project, 1), parse_project(project_text(gm.rename_facies(project, "a", "mud")), "saved")
    monkeypatch.setattr("geomarkov.methods.mesh.simulator.fit_image", lambda *_: 1 / 0)
    assert (many(opened, 1) == first).all()
    other = gm.FaciesImage(opened.names, blobs((1, 40, 40), seed=10))
    for changed in (by_mesh(opened, ridge=2), replace(opened, training_image=other)):
        with pytest.raises(ZeroDivisionError):
            many(changed, 1)


def test_the_image_follows_facies_that_are_reordered_or_merged():
    project = project_of(cells := blobs((1, 30, 30), 3))
    turned, merged = gm.reorder_facies(project, "cab"), gm.merge_facies(project, "c", "a")
    assert (turned.training_image.coded(turned.names) == (cells + 1) % 3).all()
    assert (merged.training_image.coded(merged.names) == cells % 2).all()


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda p: replace(p, training_image=None), "has none"),
        (lambda p: project_of(blobs((1, 7, 12))), "12 × 7 × 1 cells is too small for a neighbourhood of 15 × 8 × 1"),
        (lambda p: gm.set_grid(p, gm.Grid((9, 9, 9), (1, 1, 1))), "along x, y, and the grid along x, y, z"),
        (lambda p: gm.add_facies(p, "peat"), '"peat" is not in the training image'),
        (lambda p: replace(p, seismic=gm.Seismic(p.names, np.full((2, 1, 3, 3), 0.5))), "cube has 3 × 3 × 1 cells"),
        (lambda p: gm.set_update(p, p.training_image.cells), "no borehole contradicts"),
        (lambda p: by_mesh(p, two_point="3 3"), "Give 6 whole numbers"),
    ],
)
def test_what_cannot_be_simulated_is_refused_with_its_cause(change, words):
    with pytest.raises(gm.InputError, match=words):
        gm.simulate_project(change(project_of(blobs((1, 30, 30)))))
