from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtTest import QTest

import geomarkov as gm
from driving import pixels, where

LEFT = Qt.MouseButton.LeftButton


@pytest.fixture(scope="module")
def runs(valley, tmp_path_factory):
    folder = tmp_path_factory.mktemp("runs")
    project = replace(valley, grid=gm.Grid((40, 30, 16), (20, 20, 2), valley.grid.origin))
    return [
        gm.simulate_project(replace(project, simulation=gm.Simulation(count=2, seed=seed)), path=folder / name)
        for seed, name in ((1, "first.zarr"), (9, "second.zarr"))
    ]


@pytest.fixture
def review(user, runs):
    user.open(runs[0].project)
    for run in runs[::-1]:
        user.window.library.add(run)
    return user.window.review


def test_a_section_through_clicked_holes_is_saved_kept_and_redrawn_from_another_run(user, review, runs, tmp_path):
    user.go("Review", "Section")
    page, holes = review.section, runs[0].project.boreholes
    user.press("Choose the line")
    user.press("Clear the line")
    assert "no line yet" in page.picture.message
    for i in (0, 9):
        QTest.mouseClick(page.map.viewport(), LEFT, pos=page.map.point_of(holes.x[i], holes.y[i]))
    user.settle()
    assert where(page.picture.grab(), runs[0].project.facies[1].colour).sum() > 500
    assert user.fits()
    user.will_choose(tmp_path / "a.svg")
    user.press("Save…")
    assert holes.names[9] in (tmp_path / "a.svg").read_text()

    user.press("Add to the report")
    user.press("Clear the line")
    assert user.document.project.figures == (gm.SectionFigure(through=(holes.names[0], holes.names[9])),)
    user.window.library.choose(runs[1])
    user.go("Review", "Report")
    user.press("Show")
    assert page.picture.result.figure == user.document.project.figures[0]
    assert page.picture.result.project is runs[1].project


def test_a_click_on_a_map_of_a_difference_forecasts_the_log_there(user, review, runs):
    user.go("Review", "Map")
    user.pick(review.runs.beside, "second")
    user.settle()
    assert review.runs.differences.text() == "Seed: 1 against 9"
    user.click(review.map.minus)
    user.settle()
    picture = review.map.picture
    expected = 2 * (runs[0].probability(0) - runs[1].probability(0)).sum(axis=0)
    assert np.allclose(picture.result.values, expected)
    point = QPoint(picture.width() // 3, picture.height() // 3)
    east, north = picture.place_at(QPointF(point))
    assert (east < 400, north > 300) == (True, True)
    QTest.mouseClick(picture, LEFT, pos=point)
    user.settle()
    assert review.log.isVisible()
    assert (review.log.picture.result.east, review.log.picture.result.north) == pytest.approx((east, north), abs=0.01)


def test_volumes_follow_the_levels_that_are_typed(user, review):
    user.go("Review", "Volumes")
    user.click(review.volumes.between)
    user.enter(review.volumes.levels[1], 28)
    user.settle()
    assert review.volumes.picture.result.values.sum(axis=1).tolist() == [800 * 600 * 10] * 2


def test_fences_have_the_true_colours_and_names_stand_clear_of_them(user, review, runs):
    user.go("Review", "Realization")
    view, scene = review.view, review.view.scene
    shown = [name for name in scene._names if name.GetVisibility()]
    anchors = scene.on_screen(np.array([name.GetPosition() for name in shown])).astype(int)
    view.holes.setChecked(False)
    user.settle()
    picture = scene.picture()
    coloured = np.ptp(pixels(picture), axis=2) > 40
    assert sum(where(picture, each.colour).sum() for each in runs[0].project.facies) > 0.98 * coloured.sum()
    assert len(shown) >= 5
    assert not any(coloured[y - 12 : y, x - 10 : x + 10].any() for x, y in anchors)


def test_asking_a_view_of_pixels_for_an_svg_says_where_to_get_one(user, tmp_path):
    user.open("valley", "Boreholes")
    user.will_choose(tmp_path / "a.svg")
    user.do("Save picture…", user.window.boreholes.map)
    assert "For a vector section or map" in user.told[-1]
    assert not list(tmp_path.glob("a.*"))
