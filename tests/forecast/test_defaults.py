"""The ground, the layers and the grid that a new project is given, and keeping what is inferred."""

from pathlib import Path

import numpy as np
import pytest

import geomarkov as gm
from known import FINING, drill, shared


def on_a_slope(draped):
    """Return holes through one succession, under ground that rises eastward. The beds follow it, or lie level."""
    facies, thickness = FINING.sample(40, seed=3)
    tops, rows = 20 - np.r_[0, np.cumsum(thickness)], []
    for hole, (x, y) in enumerate(np.random.default_rng(0).uniform(0, 400, (12, 2))):
        ground = x / 20
        levels = tops + (ground - 20) * draped
        for code, top, base in zip(
            facies, np.minimum(levels, ground), np.maximum(levels[1:], ground - 30), strict=False
        ):
            if top > base:
                rows.append((hole, x, y, top, base, FINING.facies[code]))
    return gm.Boreholes.from_intervals(*zip(*rows, strict=True))


@pytest.mark.parametrize(("draped", "layers"), [(True, "top"), (False, "level")])
def test_layers_follow_the_ground_when_the_beds_do_and_nothing_lies_in_the_air(draped, layers):
    project = gm.Project.from_boreholes(on_a_slope(draped))
    grid = project.grid
    above = grid.centres("z")[:, None, None] - grid.centres("x") / 20
    above = np.broadcast_to(above, grid.array_shape)
    assert project.site.layers == layers
    assert not project.active[above > 1.5].any()
    assert project.active[above < -1.5].all()


def shallow_holes_and_one_deep(tmp_path):
    lines = ["hole,x,y,surface,top,base,facies"]
    for i in range(200):
        end = 60 if i == 0 else 8
        for top, base, name in ((0, 1 + i % 3, "clay"), (1 + i % 3, 6, "sand"), (6, end, "clay")):
            lines.append(f"H{i},{i * 37 % 500},{i * 91 % 400},0,{top},{base},{name}")
    (tmp_path / "logs.csv").write_text("\n".join(lines))
    return gm.import_boreholes([tmp_path / "logs.csv"])


def test_one_deep_hole_does_not_take_the_cells_and_the_notes_say_so(tmp_path):
    project = shallow_holes_and_one_deep(tmp_path)
    assert project.grid.origin[2] == pytest.approx(-8, abs=0.2)
    assert "52 m of log (3%) is left out" in project.boreholes.notes[-1]
    assert "--depth whole" in project.boreholes.notes[-1]
    assert gm.suggest_grid(project, "whole").grid.origin[2] <= -60
    with pytest.raises(gm.InputError, match="Choose from: logs, holes, whole"):
        gm.suggest_grid(project, "deep")


def test_utrecht_is_offered_fine_cells_as_deep_as_most_of_its_holes():
    project = gm.import_boreholes([shared("data/sites/utrecht.csv")])
    shallow = gm.suggest_grid(project, "holes").grid
    assert "--depth holes" in project.boreholes.notes[-1]
    assert shallow.origin[2] > -60
    assert shallow.cell[2] <= 0.5


def test_llobregat_gets_square_cells_that_are_thinner_than_most_beds():
    project = gm.import_boreholes([shared("data/sites/llobregat.csv")])
    assert project.grid.cell[0] == project.grid.cell[1]
    assert project.grid.cell[2] < np.median(project.boreholes.beds.thickness)
    assert project.grid.size <= 1_000_000


def test_a_basement_is_given_as_many_contacts_sideways_as_it_has_in_the_logs():
    holes = [
        (i, 90.0 * i, 7.0 * i, *each) for i in range(10) for each in ((0, -4, "a"), (-4, -6, "b"), (-6, -10, "rock"))
    ]
    project = gm.Project.from_boreholes(gm.Boreholes.from_intervals(*zip(*holes, strict=True)))
    a, b, rock = (project.names.index(name) for name in ("a", "b", "rock"))
    contacts = project.model.x.frequencies
    assert contacts[rock, b] == pytest.approx(contacts[a, b])


def test_the_choices_about_inference_are_saved_in_format_3(tmp_path):
    plain = gm.Project.from_boreholes(drill(FINING, 3, 20, 1))
    chosen = {"drift": gm.Drift(0.4, 250, 3, 0.1), "infer_curve": False, "proportions_from": "holes"}
    for name, project in (("plain", plain), ("chosen", gm.set_site(plain, **chosen))):
        gm.save_project(project, tmp_path / name)
    site = gm.load_project(tmp_path / "chosen").site
    assert {key: getattr(site, key) for key in chosen} == chosen
    assert [(tmp_path / name).read_text()[:10] for name in ("plain", "chosen")] == ["format = 1", "format = 3"]


def test_a_project_stored_in_format_3_opens_whole():
    project = gm.load_project(Path(__file__).parents[1] / "stored/format-3.toml")
    site = project.site
    assert (site.drift, site.infer_curve, site.infer_drift) == (gm.Drift(0.4, 250, 3, 0.1), False, False)
    assert (site.proportions_from, project.simulation.settings["realizations"]) == ("holes", "free")
    assert (project.crs, project.links.backdrop.name) == ("EPSG:28992", "map.tif")
    assert (project.links.flow_model.origin, project.links.flow_model.rotation) == ((10, 20), 15)
    assert [type(each) for each in project.figures] == [gm.SectionFigure, gm.MapFigure]
    assert project.figures[0].through == ("H0", "H2")


@pytest.mark.parametrize("figures", [(1.2, 10, 1), (0.3, 0, 1), (0.3, 10, np.nan), (0.3, 10, 1, -0.1)])
def test_an_impossible_drift_is_refused_with_a_remedy(figures):
    with pytest.raises(gm.InputError, match=r"the drift's .* Give a"):
        gm.Drift(*figures)
