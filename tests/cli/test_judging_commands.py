import json
from dataclasses import replace

import numpy as np
import pytest
from typer.testing import CliRunner

import geomarkov as gm
from geomarkov.cli.app import app


def told(*arguments):
    result = CliRunner().invoke(app, [str(each) for each in arguments], catch_exceptions=False)
    return result.stdout


@pytest.fixture
def logs(tmp_path, monkeypatch):
    """Four holes of sand and clay, of which one has a thin bed of shells within sand."""
    monkeypatch.chdir(tmp_path)
    rows = [
        f"H{n},{30 * n},{20 * (n % 2)},{z},{z + 1},{('sand', 'clay')[(z + n) // 3 % 2]}" for n, z in np.ndindex(4, 30)
    ]
    rows[1] = rows[1].replace("sand", "shells")
    (tmp_path / "logs.csv").write_text("\n".join(["hole,x,y,top,base,facies", *rows]))
    return told("import", "logs.csv", "-o", "site.toml")


def test_import_points_out_a_rare_facies_and_merge_takes_up_the_offer(logs):
    assert (
        '"shells" is too rare to model well: it is 0.83% of the logs, in 1 bed. It could be merged into "sand"' in logs
    )
    told("merge", "site.toml", "shells", "--into", "clay", "-o", "other.toml")
    assert gm.load_project("other.toml").boreholes.grouping["shells"] == "clay"
    told("merge", "site.toml", "--rare")
    assert gm.load_project("site.toml").boreholes.grouping["shells"] == "sand"
    assert "No facies is too rare" in told("merge", "site.toml", "--rare")
    with pytest.raises(gm.InputError, match="--into"):
        told("merge", "site.toml", "sand")


def test_check_answers_three_questions_and_validate_ranks_models(logs, tmp_path):
    project = gm.load_project("site.toml")
    grid = gm.Grid((12, 4, 30), (10, 10, 1), (-5, -5, -30))
    gm.save_project(gm.copy_model(replace(project, grid=grid), "Mine"), "site.toml", overwrite=True)
    told("simulate", "site.toml", "-o", "run.zarr", "-n", 2)
    assert "Does it predict holes that it has not seen? Not yet tested." in told("check", "run.zarr")
    report = json.loads(told("check", "run.zarr", "--predict", "--json", "--html", "card.html"))
    assert [each["topic"] for each in report["answers"]] == ["holes", "model", "prediction"]
    assert f"Its skill is {report['prediction']['skill']:.2f}" in (tmp_path / "card.html").read_text("utf-8")
    ranking = json.loads(told("validate", "site.toml", "--rank", "-n", 2, "--json"))["ranking"]
    assert {each["model"] for each in ranking} == {"Mine", project.interpretation.name}
    assert "plain kriging" in told("validate", "site.toml", "--rank", "-n", 2)
