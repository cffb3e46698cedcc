import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import geomarkov as gm
from geomarkov.cli.app import main
from known import shared


@pytest.fixture
def geomarkov(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(*words, status=0):
        monkeypatch.setattr(sys, "argv", ["geomarkov", *map(str, words)])
        with pytest.raises(SystemExit) as ended:
            main()
        printed = capsys.readouterr()
        assert ended.value.code == status, printed.err
        return printed

    return run


def test_from_real_boreholes_to_an_exported_realization(geomarkov):
    told = geomarkov("import", shared("data/boreholes/venice.csv"), "-o", "site.toml", "--column", "facies=MAT3").out
    assert "each position is one hole" in told
    assert "The boreholes fix 2,321 cells." in told
    site = json.loads(geomarkov("describe", "site.toml", "--json").out)
    assert site["boreholes"]["thickness"] == {"Clay": 1442, "Gravel": 695, "Sand": 184}
    assert site["boreholes"]["embedded_counts"] == [[0, 59, 25], [65, 0, 2], [19, 4, 0]]
    ran = geomarkov("simulate", "site.toml", "-o", "run.zarr", "-n", 2, "--seed", 3, "--set", "sweeps=8")
    assert (ran.out, "100%" in ran.err) == ("", True)
    report = json.loads(geomarkov("check", "run.zarr", "--json").out)
    assert report["data"]["honoured"] == [report["data"]["cells"]] * 2
    geomarkov("export", "run.zarr", "run.npy")
    assert np.load("run.npy").shape == (2, *site["grid"]["shape"][::-1])


@pytest.mark.slow
def test_every_example_runs_and_passes_its_check(geomarkov):
    names = [line.split()[0] for line in geomarkov("example").out.splitlines()]
    assert len(names) >= 3
    for name in names:
        geomarkov("example", name, "-o", "site.toml", "--force")
        assert "Entropy" in geomarkov("describe", "site.toml").out
        geomarkov("simulate", "site.toml", "-o", "run.zarr", "-n", 1, "--force")
        printed = geomarkov("check", "run.zarr").out
        assert "Transiograms" in printed
        findings = json.loads(geomarkov("check", "run.zarr", "--json").out)["findings"]
        # The papers' own annealing and coupled set-ups hold short lags only.
        excused = (
            set() if gm.load_example(name).simulation.method == "indicator" else {"Transiograms", "Spread of lengths"}
        )
        assert {finding["title"] for finding in findings if not finding["passed"]} <= excused


def test_describe_gives_carles_figures(geomarkov):
    geomarkov("example", "carle-fluvial", "-o", "site.toml")
    vertical = json.loads(geomarkov("describe", "site.toml", "--json").out)["model"]["z"]
    assert_allclose(
        [vertical["entropy"], vertical["max_entropy"], *vertical["eigenvalues"][1]],
        [1.84, 2.0825, -0.7153, 0],
        atol=1e-4,
    )


def test_several_tables_are_imported_together(geomarkov, tmp_path):
    for name, x in (("a", 0), ("b", 90)):
        (tmp_path / f"{name}.csv").write_text(f"hole,x,y,top,base,facies\n1,{x},0,0,1,sand\n1,{x},0,1,3,clay")
    assert "An assumption" in geomarkov("import", "a.csv", "b.csv", "-o", "site.toml").out
    assert json.loads(geomarkov("describe", "site.toml", "--json").out)["boreholes"]["count"] == 2


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("example valley -o site.toml", "--force"),
        ("example nile -o new.toml", "Choose from"),
        ("import gone.csv -o new.toml", "gone.csv"),
        ("import site.toml -o new.toml --column facies", 'no "="'),
        ("describe .", "Give a project file"),
        ("simulate site.toml -o run.zarr -n 0", "count is 0"),
        ("simulate site.toml -o run.zarr --seed -1", "seed is -1"),
        ("simulate site.toml -o run.zarr --threads 0", "threads"),
        ("simulate site.toml -o run.zarr --method magic", "Choose from: indicator"),
        ("simulate site.toml -o run.zarr --set sweeps=many", "whole number"),
        ("simulate site.toml -o no/such/run.zarr", "cannot be written"),
        ("check site.toml", "not a GeoMarkov run"),
        ("export run.zarr out.npy", "no such run"),
    ],
)
def test_bad_input_ends_with_status_2_one_message_and_no_output(geomarkov, tmp_path, command, words):
    geomarkov("example", "cyclic-section", "-o", "site.toml")
    printed = geomarkov(*command.split(), status=2)
    assert (printed.out, len(printed.err.splitlines())) == ("", 1)
    assert words in printed.err
    assert [path.name for path in tmp_path.iterdir()] == ["site.toml"]


def test_help_loads_no_numerical_library():
    code = "import sys, geomarkov.cli.app; print({'numpy', 'numba', 'PySide6'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_a_summary_covers_the_chosen_realizations(geomarkov):
    geomarkov("example", "coupled-section", "-o", "site.toml")
    geomarkov("simulate", "site.toml", "-o", "run.zarr", "-n", 3)
    geomarkov("export", "run.zarr", "two.npz", "--summary", "-r", 0, "-r", 2)
    run = gm.open_run("run.zarr")
    assert_allclose(np.load("two.npz")["probability_1"], np.mean([run[0] == 1, run[2] == 1], 0))
    assert "simulate" in geomarkov("export", "site.toml", "none.npz", "--summary", status=2).err
    assert "--step" in geomarkov("export", "run.zarr", "run.npy", "--step", 1, status=2).err
    assert "run" not in geomarkov("export", "absent.toml", "holes.csv", status=2).err


def test_flow_through_facies_that_are_alike_is_uniform(geomarkov):
    geomarkov("example", "coupled-section", "-o", "site.toml")
    geomarkov("simulate", "site.toml", "-o", "run.zarr", "-n", 1)
    project = gm.load_project("site.toml")
    alike = [word for name in project.names for word in ("--conductivity", f"{name}=4")]
    found = json.loads(geomarkov("flow", "run.zarr", *alike, "--axis", "x", "--json").out)["x"]
    assert found["conductivity"] == pytest.approx(4)
    assert_allclose(list(found["arrival"].values()), project.grid.extent[0] * 0.3 / 4, rtol=1e-4)
    assert "Harmonic mean" in geomarkov("flow", "run.zarr", *alike).out
    assert "not a number" in geomarkov("flow", "run.zarr", "--porosity", f"{project.names[0]}=high", status=2).err


def test_validation_and_recovery_give_the_engines_figures(geomarkov):
    geomarkov("example", "coupled-section", "-o", "site.toml")
    project = gm.load_project("site.toml")
    printed = geomarkov("validate", "site.toml", "--folds", 2, "-n", 2, "--no-refit", "--json").out
    assert json.loads(printed) == gm.validate(project, folds=2, count=2, refit=False).as_dict()
    assert "the nearest hole" in geomarkov("validate", "site.toml", "--folds", 2, "-n", 2, "--no-refit").out
    geomarkov("simulate", "site.toml", "-o", "run.zarr", "-n", 1)
    found = json.loads(geomarkov("recover", "site.toml", "run.zarr", "--holes", 8, "-n", 2, "--json").out)
    assert found["single"] == gm.recover(project, gm.open_run("run.zarr")[0], [8], count=2).single.tolist()
    published = replace(project, simulation=gm.Simulation("coupled", settings={"form": "published"}))
    gm.save_project(published, "published.toml")
    own = ("recover", "published.toml", "run.zarr", "--holes", 8, "-n", 2, "--json")
    assert geomarkov(*own, "--method", "coupled").out == geomarkov(*own).out


def test_a_site_is_built_up_and_goes_to_tprogs_with_what_it_loses_named(geomarkov):
    geomarkov("example", "valley", "-o", "site.toml")
    options = "--ground collars --base 20 --layers top --azimuth 30 --dip 0.5 --curve --split 30 --fit-units"
    geomarkov("site", "site.toml", *options.split())
    site = gm.load_project("site.toml").site
    assert (site.base.at(0, 0), site.units[0].base.at(0, 0), site.curve.measure) == (20, 30, "depth")
    told = geomarkov("tprogs", "write", "site.toml", "study").err
    assert all(words in told for words in ("the ground", "the trend", "the units"))
    geomarkov("import", "study/mcmod.par", "study/tsim.par", "-o", "back.toml")
    way = gm.load_project("back.toml").site.directions
    assert (way.azimuth, way.dip) == (30, 0.5)


@pytest.mark.parametrize(
    "command",
    [
        "simulate site.toml -o site.toml",
        "simulate site.toml -o logs.csv",
        "simulate site.toml -o .",
        "export site.toml logs.csv",
        "fit site.toml -o logs.csv",
        "site site.toml -o logs.csv",
        "site site.toml --ground ground.csv -o ground.csv",
        "tprogs read-grids site.toml ground.csv -o site.toml",
        "tprogs read-grids site.toml ground.csv -o ground.csv",
    ],
)
def test_force_never_writes_over_an_input(geomarkov, tmp_path, command):
    geomarkov("example", "cyclic-section", "-o", "site.toml")
    with (tmp_path / "site.toml").open("a") as file:
        file.write('\n[site]\nground = { file = "logs.csv" }\n')
    for name in ("logs.csv", "ground.csv"):
        (tmp_path / name).write_text("x,y,z\n0,0,5\n")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert "the input" in geomarkov(*command.split(), "--force", status=2).err
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_damaged_run_names_the_command_that_repairs_it(geomarkov, tmp_path):
    geomarkov("example", "coupled-section", "-o", "site.toml")
    geomarkov("simulate", "site.toml", "-o", "run.zarr", "-n", 2)
    chunk = tmp_path / "run.zarr/facies/c/1/0/0/0"
    whole = chunk.read_bytes()
    chunk.write_bytes(whole[:-9])
    assert "geomarkov repair" in geomarkov("export", "run.zarr", "run.npy", status=2).err
    assert "were made: 1." in geomarkov("repair", "run.zarr").err
    assert chunk.read_bytes() == whole
    assert "No realization" in geomarkov("repair", "run.zarr").err


def test_site_says_when_the_ground_is_far_above_the_collars(geomarkov):
    geomarkov("example", "valley", "-o", "site.toml")
    assert "above the collars" in geomarkov("site", "site.toml", "--ground", 500).err
    assert "collars." not in geomarkov("site", "site.toml", "--ground", "collars").err


@pytest.mark.parametrize("seed", ["9" * 30, "9" * 5000, "0x" + "f" * 5000], ids=["30", "5000", "hexadecimal"])
def test_a_huge_seed_in_a_project_file_gets_a_message(geomarkov, tmp_path, seed):
    gm.save_project(replace(gm.blank_project(), simulation=gm.Simulation(seed=4242)), tmp_path / "site.toml")
    (tmp_path / "site.toml").write_text((tmp_path / "site.toml").read_text().replace("4242", seed))
    assert "the seed" in geomarkov("simulate", "site.toml", "-o", "run.zarr", status=2).err


def test_site_says_what_is_inferred_and_simulate_says_why(geomarkov):
    geomarkov("example", "valley", "-o", "site.toml")
    geomarkov("site", "site.toml", "--no-curve", "--drift", "0.4", "800", "5", "0", "--depth", "holes")
    told = geomarkov("simulate", "site.toml", "-o", "run.zarr", "-n", "1").err
    assert "The proportion curve is switched off. The drift is as it was typed." in " ".join(told.split())
    geomarkov("site", "site.toml", "--infer", "--proportions", "model")
    site = gm.load_project("site.toml").site
    assert (site.drift, site.infer_curve, site.proportions_from) == (None, True, "model")
