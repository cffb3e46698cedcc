import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

import geomarkov as gm
from geomarkov.analysis.report import measure
from known import measured


@pytest.fixture(scope="module")
def cells(valley):
    return gm.simulate(valley.model, valley.grid, valley.boreholes)[0]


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
    assert "Transiograms" in failed(cells[::-1], valley)
    assert "Proportions" in failed(np.zeros_like(cells), valley)
    shuffled = np.random.default_rng(0).permutation(cells.ravel()).reshape(cells.shape)
    assert "Mean lengths" in failed(shuffled, valley)
    spiked = np.roll(cells, 37, axis=0)
    spiked[tuple(data.cells.T)] = data.facies
    assert "Cells beside boreholes" in failed(spiked, valley)
