import json
from dataclasses import replace
from itertools import groupby

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import geomarkov as gm
from geomarkov.analysis.evidence import charts, marked_cells
from geomarkov.analysis.measuring import measure
from geomarkov.analysis.survey import longer_than
from known import FINING, measured, shared


@pytest.fixture(scope="module")
def cells(valley):
    return gm.simulate_project(replace(valley, simulation=gm.Simulation(settings={"realizations": "held"})))[0]


def failed(cells, project):
    report = measure([cells], project.model, project.grid, project.conditioning)
    json.dumps(report.as_dict(), allow_nan=False)
    return {finding.title for finding in report.findings if not finding.passed}


def test_the_report_holds_plain_counts(cells, valley):
    report = measure([cells], valley.model, valley.grid, valley.conditioning)
    assert report.passed
    assert_allclose(report.proportions.measured[0], np.bincount(cells.ravel()) / cells.size)
    assert_allclose(report.transiograms["y"].measured[0, 3], measured(cells, "y", 5, 4))
    assert_allclose(report.lengths["z"].measured[0], 0.4 / (1 - np.diag(measured(cells, "z", 1, 4))))


def test_the_report_can_fail(cells, valley):
    data, changed = valley.conditioning, cells.copy()
    changed[tuple(data.cells[5])] = (data.facies[5] + 1) % 4
    assert failed(changed, valley) == {"Boreholes honoured"}
    assert {"Transiograms", "Cyclicity"} <= failed(cells[::-1], valley)
    assert "Proportions" in failed(np.zeros_like(cells), valley)
    shuffled = np.random.default_rng(0).permutation(cells.ravel()).reshape(cells.shape)
    assert {"Mean lengths", "Spread of lengths", "Speckle", "Cyclicity"} <= failed(shuffled, valley)
    assert "Proportions by level" in failed(np.sort(cells, axis=0), valley)
    spiked = np.roll(cells, 37, axis=0)
    spiked[tuple(data.cells.T)] = data.facies
    assert "Cells beside boreholes" in failed(spiked, valley)


@pytest.fixture(scope="module")
def reference(carle):
    """The reference case, and a realization of it by the default method."""
    project = gm.Project(carle.interpretation, gm.Grid((100, 100, 50), (2, 6, 0.1)))
    return project, gm.simulate_project(project)


def test_the_default_method_passes_on_the_reference_case_and_every_line_says_what_to_do(reference):
    report = gm.check(reference[1])
    assert report.passed
    assert len(report.findings) == 9
    assert all(line.tolerance and line.advice for line in report.findings)
    # A layer holds so few bodies that its proportions are mostly chance.
    assert {line.kind for line in report.findings if line.verdict != "ok"} <= {"levels"}
    assert all(charts(report, line.kind, "m") for line in report.findings + report.observations)


def test_the_published_coupled_chain_is_caught_collapsing(reference):
    project = replace(reference[0], simulation=gm.Simulation("coupled", settings={"form": "published"}))
    report = gm.check(gm.simulate_project(project))
    assert {"proportions", "levels", "transiograms"} <= {line.kind for line in report.findings if not line.passed}


def test_a_fining_upward_succession_is_caught_upside_down_though_its_lengths_are_right():
    model, grid = gm.Model.from_vertical(FINING, 5, 5), gm.Grid((30, 30, 160), (2, 2, 0.25))
    run = gm.simulate(model, grid)
    assert failed(run[0], run.project) == set()
    assert failed(run[0][::-1], run.project) == {"Transiograms", "Cyclicity"}
    found = measure([run[0][::-1]], *run.project.simulated).comparisons("cyclicity")["z"]
    assert found.measured[0] == pytest.approx(-found.model, abs=0.06)


def test_speckle_and_forbidden_contacts_are_caught_and_their_cells_are_marked(reference):
    project, run = reference
    cells = run[0].copy()
    inner = np.argwhere((cells[:-2] == 1) & (cells[1:-1] == 1) & (cells[2:] == 1))
    inner = inner[(inner % 2 == 0).all(axis=1)] + np.array([1, 0, 0])
    cells[tuple(inner.T)] = 4  # peat within the upper channel, which it never touches
    assert {"Speckle", "Forbidden contacts", "Entropy of contacts"} <= failed(cells, project)
    report = measure([cells], *project.simulated)
    assert marked_cells(report, "forbidden", cells, *project.simulated[1:])[tuple(inner.T)].all()
    alone = marked_cells(report, "speckle", cells, *project.simulated[1:])[tuple(inner.T)]
    assert alone.mean() > 0.99  # a few lie beside true peat
    pairs = np.stack([cells[:-1].ravel(), cells[1:].ravel()])
    contacts = pairs[:, pairs[0] != pairs[1]]
    banned = (project.model.z.rates[tuple(contacts)] < 1e-12).mean()
    assert report.comparisons("forbidden")["z"].measured[0] == pytest.approx(banned)
    shares = np.unique(contacts[0] * 5 + contacts[1], return_counts=True)[1] / contacts.shape[1]
    assert report.comparisons("entropy")["z"].measured[0] == pytest.approx(-shares @ np.log(shares))


def test_a_changed_cell_and_a_spike_are_the_cells_behind_their_lines(cells, valley):
    data, changed = valley.conditioning, cells.copy()
    (z, y, x), other = data.cells[len(data) // 2], (data.facies[len(data) // 2] + 1) % 4
    changed[z, y, x] = other
    report = measure([cells, changed], *valley.simulated)
    assert report.findings[0].worst == 1
    assert np.argwhere(marked_cells(report, "honoured", changed, valley.grid, data)).tolist() == [[z, y, x]]
    changed[z, y - 1 : y + 2, x - 1 : x + 2], changed[z, y, x] = other, cells[z, y, x]
    assert marked_cells(report, "beside", changed, valley.grid, data)[z, y, x]
    assert marked_cells(report, "beside", cells, valley.grid, data).sum() < 0.1 * len(data)


def test_inactive_cells_count_for_nothing(cells, valley):
    grid, none = valley.grid, gm.put_on_grid(None, valley.grid)
    padded = np.pad(cells, ((0, 4), (3, 0), (0, 0)), constant_values=255)
    plain = measure([cells], valley.model, grid, none)
    wider = measure([padded], valley.model, gm.Grid(padded.shape[::-1], grid.cell), none)
    assert wider.passed
    for kind in ("proportions", "lengths", "transiograms", "entropy", "cyclicity", "speckle"):
        for axis, found in plain.comparisons(kind).items():
            assert_allclose(wider.comparisons(kind)[axis].measured, found.measured)
    assert [line.figure for line in wider.observations] == [line.figure for line in plain.observations]
    assert measure([np.full_like(cells, 255)], *valley.simulated).findings[0].verdict == "outside"


@given(st.integers(0, 999), st.integers(0, 2))
def test_the_spread_of_lengths_is_kaplan_and_meiers(seed, axis):
    cells = np.random.default_rng(seed).choice(np.uint8([0, 1, 255]), (9, 10, 11), p=[0.6, 0.35, 0.05])
    seen = []
    for line in np.moveaxis(cells, 2 - axis, -1).reshape(-1, cells.shape[2 - axis]).tolist():
        runs = [(code, len(list(run))) for code, run in groupby([255, *line, 255])]
        seen += [
            (n, c[0] != 255) for a, (j, n), c in zip(runs, runs[1:], runs[2:], strict=False) if j == 0 and a[0] == 1
        ]
    # A run that is cut at n cells is only known to be longer than n − 1.
    hazards = [seen.count((n, True)) / sum(m > n or (m == n and ended) for m, ended in seen) for n in (1, 2, 3)]
    assert_allclose(longer_than(cells, 2, axis, [1, 3])[:, 0], np.cumprod(1 - np.array(hazards))[[0, 2]])


def test_probabilities_settle_as_a_binomial_share_does():
    model, grid = gm.Model.from_vertical(FINING, 5, 5), gm.Grid((20, 20, 20), (1, 1, 1))
    stack = np.random.default_rng(1).choice(np.uint8([0, 1, 2]), (120, 20, 20, 20), p=[0.5, 0.4, 0.1])
    few, many = (measure(stack[:n], model, grid, gm.put_on_grid(None, grid)) for n in (10, 120))
    assert_allclose(few.settling.errors[-1], np.sqrt(np.array([0.25, 0.24, 0.09]) / 10), rtol=0.02)
    assert few.settling.needed == pytest.approx(100, abs=2)
    assert (few.observations[-1].verdict, many.observations[-1].verdict) == ("too few", "ok")


def test_against_a_training_image_its_mirror_passes_and_broken_or_turned_channels_do_not():
    image = np.loadtxt(shared("data/training_images/strebelle_channels.sgems"), np.uint8, skiprows=3).reshape(
        1, 250, 250
    )
    model = gm.blank_project(["mud", "sand"]).model

    def missed(cells):
        grid = gm.Grid(cells.shape[::-1], (1, 1, 1))
        report = measure([cells], model, grid, gm.put_on_grid(None, grid), image=image)
        json.dumps(report.as_dict(), allow_nan=False)
        assert report.proportions.model[1] == pytest.approx(0.2674, abs=1e-4)
        return {line.kind for line in report.findings if not line.passed}

    assert missed(image) == missed(image[:, ::-1, ::-1]) == missed(image[:, 40:200, 60:230]) == set()
    assert {"patterns", "lengths", "transiograms"} <= missed(image.transpose(0, 2, 1))
    broken = image.copy()
    broken[:, ::25], broken[:, :, ::25] = 0, 0
    assert {"connection", "patterns"} <= missed(broken)


def test_a_card_is_still_made_when_memory_is_too_short_for_bodies(cells, valley, monkeypatch):
    import psutil

    scarce = psutil.virtual_memory()._replace(available=10**6)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: scarce)
    report = measure([cells, cells], *valley.simulated)
    assert report.passed
    assert [(line.figure, "GB is free" in line.advice) for line in report.observations] == [("not measured", True)] * 2


def test_lengths_and_distances_on_the_card_have_the_projects_unit():
    project = replace(gm.load_example("carle-fluvial"), grid=gm.Grid((30, 30, 20), (2, 6, 0.1)), unit="ft")
    lines = {each.kind: each.figure for each in gm.check(gm.simulate_project(project)).findings}
    assert all(" ft" in lines[kind] for kind in ("lengths", "distributions", "transiograms", "levels"))
    assert " ft" not in lines["proportions"]
