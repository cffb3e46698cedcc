"""Synthetic files in the shapes that real ones have, through the command line. `imports/README.md` explains them."""

import re
import shutil
import sys
import tomllib
from pathlib import Path

import pytest

import geomarkov as gm
from geomarkov.cli.app import main

FOLDER = Path(__file__).parent / "imports"
CASES = tomllib.loads((FOLDER / "expected.toml").read_text(encoding="utf-8"))
# What a notice must say, where the case gives that only in words.
SAID = {
    "level_nd": r"BH3 has no ground level\. The nearest hole's, 13\.5, is used",
    "ags3_inclination_zero": r"BH2 has 0 .* taken as vertical(.|\n)*BH3 has 0 .* taken as vertical",
    "ags4_inclination_impossible": r"BH3 has an impossible .*230\. It is taken as vertical",
    "ags3_remark_without_base": r'row 18: "GEOL_BASE \(m\)" has no value\. It is left out',
    "mistyped_easting": "BH4 lies 388 km from the other holes",
    "zero_position": "BH4 has 0 for x and y, so it has no position",
    "flat_hole": r"row 5: hole BH4 runs within 5° of the horizontal.* left out",
    "upward_hole": "BH4 runs upward.* left out",
    "upward_hole_inclination": "BH4 runs upward.* left out",
    "ags3_flat_core_logged": "WALL1 has no collar.* left out",
    "two_sites_same_names": r"share a name.* BH1 \(two_sites_b\)",
    "hole_hyphen": '"BH-1" with "BH1"',
    "no_header": "seems to have no header(?!.*BH1)",
    "ground_feet_unstated": r"2[67](\.\d+)? m above",
    "ground_no_data_bare": "(?i)left out",
}


@pytest.fixture
def geomarkov(tmp_path, monkeypatch, capsys):
    """Run a command, and return its status and all that it printed."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        monkeypatch.setattr(sys, "argv", ["geomarkov", *map(str, words)])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, "".join(capsys.readouterr())

    return run


@pytest.mark.parametrize("name", CASES)
def test_a_file_as_people_write_it_gives_the_site_or_says_why_not(geomarkov, name):
    case = CASES[name]
    files = [*case["files"], *([case["ground"]] if "ground" in case else [])]
    for file in files:
        shutil.copy(FOLDER / file, file)
    status, said = geomarkov("import", *case["files"], "-o", "site.toml")
    if "ground" in case:
        status, said = geomarkov("site", "site.toml", "--ground", case["ground"])
    assert status == (2 if "refusal" in case else 0), said
    assert re.search(SAID.get(name, ""), said), said
    for file in files:
        said = said.replace(file, "")
    for pattern in case.get("mentions", ()):
        assert re.search(pattern, said), said
    if "refusal" not in case:
        assert_is_as_expected(gm.load_project("site.toml"), case)


def assert_is_as_expected(project, case):
    holes, metres = project.boreholes, {"m": 1, "ft": 0.3048}[project.unit]
    assert len(holes) == case.get("holes", len(holes))
    found = {name.casefold(): length * metres for name, length in zip(holes.facies, holes.thickness, strict=True)}
    wanted = {name.casefold(): length for name, length in case.get("thickness", found).items()}
    if case.get("any_names"):
        assert sorted(found.values()) == pytest.approx(sorted(wanted.values()))
    elif case.get("other_names"):
        assert {name: found.get(name, 0) for name in wanted} == pytest.approx(wanted)
    else:
        assert found == pytest.approx(wanted)
    for name, level in case.get("surface", {}).items():
        assert holes.log(name)[0][0] * metres == pytest.approx(level)
    if "ground_levels" in case:
        levels = project.site.ground.points[:, 2]
        assert [levels.min(), levels.max()] == pytest.approx(case["ground_levels"], abs=0.001)


@pytest.mark.parametrize(
    "outputs",
    [
        ("-o", "site.toml", "--report", "logs.csv"),
        ("-o", "./logs.csv"),
        ("-o", "site.toml", "--groups", "groups.csv", "--report", "groups.csv"),
        ("-o", "site.toml", "--report", "site.toml"),
    ],
)
def test_force_never_overwrites_an_input_of_the_same_import(geomarkov, outputs):
    shutil.copy(FOLDER / "plain.csv", "logs.csv")
    Path("groups.csv").write_text("label,facies\ngravel,sand\n")
    before = {path.name: path.read_bytes() for path in Path().iterdir()}
    assert geomarkov("import", "logs.csv", *outputs, "--force")[0] == 2
    assert {path.name: path.read_bytes() for path in Path().iterdir()} == before


def test_leaving_out_the_far_hole_gives_the_cells_of_the_site_without_it(geomarkov):
    assert geomarkov("import", FOLDER / "mistyped_easting.csv", "-o", "site.toml", "--omit", "BH4")[0] == 0
    project = gm.load_project("site.toml")
    assert project.grid == gm.import_boreholes([FOLDER / "plain.csv"]).grid
    assert not [note for note in project.boreholes.notes if note.startswith("Check")]
