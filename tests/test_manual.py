import re
from pathlib import Path

import pytest
from typer.main import get_command

import geomarkov as gm
from geomarkov.cli.app import app

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)


@pytest.mark.parametrize(
    "code",
    blocks("python.md", "python")
    + blocks("mesh.md", "python")
    + blocks("sites.md", "python")
    + blocks("figures.md", "python")
    + blocks("forecast.md", "python"),
    ids=lambda _: "",
)
def test_the_python_examples_run(code, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    exec(code, {})
    assert capsys.readouterr().out or any(tmp_path.iterdir())


def test_the_project_in_the_manual_opens_with_its_hole(tmp_path):
    (tmp_path / "site.toml").write_text("\n".join(blocks("files.md", "toml")))
    project = gm.load_project(tmp_path / "site.toml")
    assert project.model.proportions == pytest.approx([0.3, 0.2, 0.5])
    assert project.boreholes.thickness.tolist() == [2.5, 0, 1.5]


def test_the_manual_names_every_command():
    page, commands = (ROOT / "docs/command-line.md").read_text(), get_command(app).commands
    names = [f"{name} {part}".strip() for name, each in commands.items() for part in getattr(each, "commands", [""])]
    assert len(names) > 10
    assert [name for name in names if f"| `{name} " not in page] == []


def test_the_manual_lists_the_public_names():
    listed = re.findall(r"`(\w+)`", (ROOT / "docs/python.md").read_text().partition("## Names")[2])
    assert sorted(listed) == sorted(gm.__all__)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!https:)([^)#]+)#?([^)]*)\)", page.read_text()):
        assert (page.parent / name).exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", (page.parent / name).read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]
