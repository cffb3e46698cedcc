import re
import runpy
from pathlib import Path

import numpy as np
import pytest

SCRIPTS = Path(__file__).parents[1] / "docs" / "scripts"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def printed(name):
        runpy.run_path(str(SCRIPTS / name))
        return capsys.readouterr().out

    return printed


def test_the_map_of_sand_has_about_the_share_that_the_holes_have(run, valley):
    run("aquifer_map.py")
    found, holes = np.load("sand.npz"), valley.boreholes
    logged = holes.thickness[1] / holes.thickness.sum() * (holes.top.max() - holes.base.min())
    assert found["mean"].mean() == pytest.approx(logged, rel=0.2)
    assert (found["low"] <= found["high"]).all()


def test_the_valley_is_found_to_fine_upward(run):
    assert re.findall(r"most often (\w+)", run("cycles.py")) == ["sand", "silt", "clay", "gravel"]


def test_longer_bodies_conduct_better_but_never_past_the_arithmetic_mean(run):
    short, middling, long = map(float, re.findall(r"of ([\d.]+) m", run("length_and_flow.py")))
    assert 0.01 < short < middling < long < 10 / 3
