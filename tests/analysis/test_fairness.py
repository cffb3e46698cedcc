"""The card passes what a method should make, and fails what it should not, under an image and on a real site."""

from dataclasses import replace

import numpy as np
import pytest

import geomarkov as gm
from geomarkov.analysis.evidence import charts
from geomarkov.methods.method import Realization
from geomarkov.project.store import begin_run
from known import shared


def missed(project, cells):
    run = begin_run(replace(project, simulation=replace(project.simulation, count=1)), None, False)
    run._put(0, Realization(np.ascontiguousarray(cells)))
    return {line.title for line in gm.check(run).findings if not line.passed}


def by_mesh(project, count=1, **settings):
    return gm.simulate_project(
        replace(project, simulation=gm.Simulation("mesh", count=count, seed=77, settings=settings))
    )


@pytest.fixture(scope="module")
def channels():
    return replace(gm.load_example("mesh-channels"), grid=gm.Grid((150, 150, 1), (5, 5, 1)))


@pytest.mark.parametrize("name", ["strebelle_channels.sgems", "dunes.sgems", "channels_3d.gslib"])
@pytest.mark.slow
def test_the_default_mesh_passes_against_a_public_image_and_kriging_alone_does_not(name):
    project = gm.import_image(shared(f"data/training_images/{name}"))
    run = by_mesh(project, 3)
    assert gm.check(run).passed
    shuffled = np.random.default_rng(0).permutation(run[0].ravel()).reshape(run[0].shape)
    assert {"Patterns", "Speckle", "Mean lengths", "Connection"} <= missed(project, shuffled)
    poor = gm.check(by_mesh(project, kriging_only=True, path="random"))
    assert "extended form" in next(line.advice for line in poor.findings if line.kind == "patterns" and not line.passed)


def test_a_down_scaled_run_is_held_to_its_own_coarse_realization(channels):
    coarse = by_mesh(channels, 2)
    run = gm.simulate_project(gm.set_down_scaling(channels, coarse[0]))
    report = gm.check(run, [0])
    assert report.headline.startswith("True to the coarse original")
    assert all(charts(report, line.kind, "m") for line in report.findings)
    differing = (run[0] != coarse[0].repeat(2, 1).repeat(2, 2)).mean()
    assert report.comparisons("coarse")[""].measured[0] == pytest.approx(differing)
    assert "Coarse cells kept" in missed(run.project, coarse[1].repeat(2, 1).repeat(2, 2))


def test_proportions_are_the_models_if_the_mesh_holds_those_and_are_not_judged_under_seismic(channels):
    richer = replace(channels, interpretation=gm.set_proportions(channels.interpretation, np.array([0.55, 0.45])))
    found = gm.check(by_mesh(richer, proportions="model")).proportions
    assert found.model == pytest.approx([0.55, 0.45])
    assert found.within.all()
    cube = np.multiply.outer([0.1, 0.9], np.ones(channels.grid.array_shape))
    steered = gm.check(by_mesh(replace(channels, seismic=gm.Seismic(channels.names, cube))))
    assert not steered.proportions.within.any()
    assert next(line.verdict for line in steered.findings if line.kind == "proportions") == "note"


@pytest.fixture(scope="module")
def plain(valley):
    run = gm.simulate(gm.Model.from_vertical(valley.model.z, 20, 60), valley.grid)
    return run.project, run[0]


def with_curve(project):
    shares = np.array([[0.4, 0.4, 0.1, 0.1], [0.03, 0.17, 0.15, 0.65]])
    return gm.set_site(project, curve=gm.ProportionCurve(project.names, np.array([18.0, 50.0]), shares))


def with_units(project):
    project = gm.add_unit(project, name="Lower")
    lower = gm.set_proportions(project.alternatives[-1], np.array([0.4, 0.3, 0.1, 0.2]))
    return replace(project, alternatives=(*project.alternatives[:-1], lower))


@pytest.mark.parametrize(
    ("change", "line"),
    [
        (with_curve, "Trend"),
        (with_units, "Proportions, in Lower"),
        (lambda project: gm.set_directions(project, dip=3, dip_azimuth=60), "Mean lengths"),
        (lambda project: gm.set_directions(project, azimuth=90), "Mean lengths"),
    ],
)
def test_a_run_of_a_site_passes_and_one_that_ignores_the_site_does_not(plain, change, line):
    project = change(plain[0])
    assert gm.check(gm.simulate_project(project)).passed
    assert line in missed(project, plain[1])


@pytest.mark.parametrize("name", [name for name in gm.list_examples() if name.startswith(("parks", "coupled"))])
def test_the_examples_of_annealing_and_coupled_chains_pass_and_fail_once_shuffled(name):
    project = gm.load_example(name)
    run = gm.simulate_project(replace(project, simulation=replace(project.simulation, count=1)))
    report = gm.check(run)
    assert "outside" not in {line.verdict for line in report.findings}
    assert report.passed == name.startswith("coupled")  # the papers' annealing holds too few lags
    if not project.simulation.in_time:
        shuffled = np.random.default_rng(0).permutation(run[0].ravel()).reshape(run[0].shape)
        assert "Transiograms" in missed(project, shuffled)


def test_lags_that_annealing_was_not_given_are_told_and_fail_any_run_that_should_hold_them():
    project = gm.load_example("parks-cyclic")
    run = gm.simulate_project(project)
    report = gm.check(run)
    assert report.headline == "True to the model over 1 cell, as set, but not further."
    assert (report.passed, report.answers[1].verdict) == (False, "partly")
    assert [line.title for line in report.findings if line.verdict == "not held"] == ["Transiograms"]
    for simulation in (gm.Simulation(), gm.Simulation("annealing", settings={"lags": 3})):
        assert "Transiograms" in missed(replace(project, simulation=simulation), run[0])
