from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image
from PySide6.QtCore import QEvent, QPoint, QPointF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPixmap
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import geomarkov as gm
from driving import pixels, where
from geomarkov_gui.views.panels import MARK
from geomarkov_gui.views.skins import skin_of

LEFT = Qt.MouseButton.LeftButton


@pytest.fixture(scope="module")
def runs(valley, tmp_path_factory):
    """Two small runs of the valley. The second realization of the first has one borehole cell changed."""
    import zarr

    folder, grid = tmp_path_factory.mktemp("runs"), gm.Grid((40, 30, 32), (20, 20, 1), valley.grid.origin)
    project = replace(valley, grid=grid, simulation=gm.Simulation(count=4))
    gm.simulate_project(project, path=folder / "first.zarr")
    gm.simulate_project(replace(project, simulation=gm.Simulation(count=2, seed=9)), path=folder / "second.zarr")
    data = project.conditioning
    zarr.open_group(folder / "first.zarr", mode="r+")["facies"][1, *data.cells[300]] = (data.facies[300] + 1) % 4
    return project, gm.open_run(folder / "first.zarr"), gm.open_run(folder / "second.zarr")


@pytest.fixture
def review(user, runs):
    user.open(runs[0])
    for run in runs[:0:-1]:
        user.window.library.add(run)
    user.go("Review")
    return user.window.review


def drag(widget, start, end):
    QTest.mousePress(widget, LEFT, pos=start)
    QTest.mouseMove(widget, (start + end) / 2)
    QTest.mouseMove(widget, end)
    QTest.mouseRelease(widget, LEFT, pos=end)


def hover(widget, x, y):
    """QTest would move the real pointer, whose event comes later."""
    none, place = Qt.MouseButton.NoButton, QPointF(x, y)
    QApplication.sendEvent(
        widget, QMouseEvent(QEvent.Type.MouseMove, place, place, none, none, Qt.KeyboardModifier.NoModifier)
    )


def pixel_of(scene, place):
    return QPoint(*np.round(scene.on_screen(np.array([place], float))[0]).astype(int))


def line(review, title):
    return next(each for each in review.card.lines if each.isVisible() and each.finding.title == title)


@given(st.integers(0, 999))
def test_a_skin_covers_each_bare_face_once(seed):
    codes = np.random.default_rng(seed).choice(np.uint8([0, 3, 255]), (3, 4, 5))
    skin, padded = skin_of(codes), np.pad(codes, 1, constant_values=255)
    areas = np.linalg.norm(np.cross(*(skin.corners[:, k] - skin.corners[:, 0] for k in (1, 3))), axis=1)
    for axis, code in np.ndindex(3, 4):
        bare = sum(((padded == code) & (np.roll(padded, step, 2 - axis) == 255)).sum() for step in (1, -1))
        assert areas[(skin.axes == axis) & (skin.codes == code)].sum() == bare


def test_prediction_and_recovery_are_there_before_any_run(user):
    user.open("valley")
    for title, panel in (("Prediction", "validation"), ("Recovery", "recovery")):
        user.go("Review", title)
        assert getattr(user.window.review, panel).isVisible()
    assert user.window.review.validation.start.isEnabled()


def test_the_readout_names_what_is_drawn_with_true_coordinates_in_every_view_of_a_turned_grid(user):
    # A quarter turn clockwise: the grid's x runs south, and its y east.
    project = replace(gm.blank_project(), grid=gm.Grid((12, 10, 8), (10, 10, 5), (6e5, 5.8e6, -40), 90))
    cells = np.random.default_rng(0).integers(0, 3, (4, 5, 6), np.uint8).repeat(2, 0).repeat(2, 1).repeat(2, 2)
    hollow = np.where(np.indices(cells.shape).sum(axis=0) > 18, np.uint8(255), cells)
    user.open(project, "Simulate")
    view, hues = user.window.simulate.view, np.array([QColor(each.colour).hue() for each in project.facies])
    for mode, shown in [(each, cells) for each in ("Fences", "Fence along a line", "Slices", "Plan")] + [
        (each, shown) for each in ("Block", "Cut-away block", "Section along y") for shown in (cells, hollow)
    ]:
        view.display(project, shown)
        user.pick(view.mode, mode)
        user.settle()
        widget = view.section.viewport() if view.section.isVisible() else view.scene.widget
        picture, read = pixels(widget.grab() if view.section.isVisible() else view.scene.picture()), 0
        for row, column in np.ndindex(9, 9):
            x, y = (column + 1) * widget.width() // 10, (row + 1) * widget.height() // 10
            hover(widget, x, y)
            name, found, place = view.readout.text().partition(" at x ")
            if found:
                east, north, z = (float(word.strip(",")) for word in place.split()[:5:2])
                assert name == project.names[shown[int(z + 40) // 5, int(east - 6e5) // 10, int(5.8e6 - north) // 10]]
                if not np.ptp(picture[y - 2 : y + 3, x - 2 : x + 3], axis=(0, 1)).any():  # away from lines and contacts
                    assert abs(QColor(*picture[y, x]).hue() - hues[project.names.index(name)]) < 4
                    read += 1
        assert read > 5, mode


def test_a_fence_is_dragged_by_its_handle_and_the_camera_stays(user, review):
    view, scene = review.view, review.view.scene
    before, camera, goal = pixels(scene.picture()), scene.camera.GetPosition(), scene.handles[0].copy()
    goal[0] = 0.5 * scene.extent[0]
    drag(scene.widget, pixel_of(scene, scene.handles[0]), pixel_of(scene, goal))
    user.settle()
    assert view.cuts["Fences"][0] == (0, pytest.approx(0.5, abs=0.01))
    assert scene.camera.GetPosition() == camera
    assert (pixels(scene.picture()) != before).any(axis=2).mean() > 0.02


def test_a_line_is_drawn_through_holes_moved_and_laid_flat(user, review, runs):
    view, holes = review.view, runs[0].boreholes
    user.pick(view.mode, "Section along a line")
    user.settle()
    for i in (0, 9, 23):
        QTest.mouseClick(view.map.viewport(), LEFT, pos=view.map.point_of(holes.x[i], holes.y[i]) + QPoint(2, 1))
    user.settle()
    assert view.map.line == tuple((holes.x[i], holes.y[i]) for i in (0, 9, 23))
    bend = np.hypot(holes.x[9] - holes.x[0], holes.y[9] - holes.y[0])
    view.section.hover(bend, 45.5)
    logged = holes.beds.facies[(holes.beds.hole == 9) & (holes.beds.base <= 45.5) & (holes.beds.top > 45.5)][0]
    assert view.readout.text().startswith(f"{holes.facies[logged]}, fixed by the data")
    start, middle = np.array(view.map.line), np.mean(view.map.line[:2], axis=0)
    user.drag(view.map, middle, middle + 50, middle + 100)
    assert np.array(view.map.line) - start == pytest.approx(np.full((3, 2), 100), abs=10)


def test_bodies_of_one_facies_stand_alone_and_the_largest_has_its_own_colour(user, review, runs):
    from scipy import ndimage

    view = review.view
    view.holes.setChecked(False)
    user.pick(view.layers.choice, "Bodies of gravel")
    user.settle()
    seen = pixels(view.scene.picture())
    coloured = seen[np.ptp(seen, axis=2) > 40]
    assert view.mode.currentText() == "Block"
    assert len(coloured) > 10_000
    assert (coloured[:, 2] < 10).all()  # gravel's colour alone has no blue
    user.click(view.layers.apart)
    user.settle()
    labels = ndimage.label(runs[1][0] == 0)[0]
    assert ((view.layers.layer.codes == 0) == (labels == np.bincount(labels.ravel())[1:].argmax() + 1)).all()
    assert (pixels(view.scene.picture()) != seen).any(axis=2).sum() > 10_000


def test_two_runs_stand_side_by_side_step_together_and_turn_together(user, review, runs):
    view = review.view
    user.pick(review.runs.beside, "second")
    user.do("Next")
    assert (view.cells == runs[1][1]).all()
    assert (view.other.cells == runs[2][1]).all()
    for pane in (view.other, view.pane):
        before = view.scene.camera.GetPosition()
        drag(pane.scene.widget, QPoint(30, 30), QPoint(120, 50))
        user.wait(
            lambda before=before: (
                np.allclose(view.other.scene.camera.GetPosition(), view.scene.camera.GetPosition())
                and view.scene.camera.GetPosition() != before
            )
        )
    user.pick(view.layers.choice, "Probability of sand")
    user.settle()
    assert np.abs(view.other.layer.chances - runs[2].probability("sand")).max() < 1e-6
    user.pick(review.runs.beside, "Nothing")
    assert not view.other.isVisible()


def test_the_gallery_chooses_and_play_goes_round_holding_only_neighbours(user, review, runs):
    user.go("Review", "Gallery")
    gallery, seen = review.gallery, []
    user.wait(lambda: len(gallery.pictures.kept) == 4)
    assert where(gallery.grab(), runs[0].facies[1].colour).sum() > 1000
    QTest.mouseClick(gallery.viewport(), LEFT, pos=gallery.visualRect(gallery.pictures.index(2)).center())
    user.go("Review", "Realization")
    assert (review.view.cells == runs[1][2]).all()
    review.sitting.stepped.connect(lambda: seen.append((review.sitting.index, len(review.sitting.shelf.held))))
    review.runs.play.trigger()
    user.wait(lambda: len(seen) >= 2)
    review.runs.play.trigger()
    assert [index for index, _ in seen[:2]] == [3, 0]
    assert max(held for _, held in seen) <= 3


@pytest.mark.slow
def test_a_click_on_the_card_shows_the_plot_or_goes_to_the_cell_that_was_changed(user, review, runs, tmp_path):
    user.pick(review.card.scope, "All realizations")
    user.settle()
    assert review.card.lines[0].finding.verdict == "outside"
    user.click(line(review, "Boreholes honoured"))
    user.settle()
    assert review.sitting.index == 1
    assert review.sitting.marks.cells.tolist() == [runs[0].conditioning.cells[300].tolist()]
    seen = pixels(review.view.scene.picture())
    assert ((seen[..., 0] > 120) & (seen[..., 1] < 20) & (seen[..., 2] > 70)).sum() > 50
    user.pick(review.view.mode, "Plan")
    review.view.position.setValue(round(1000 * runs[0].conditioning.cells[300, 0] / 31))
    assert where(review.view.section.grab(), MARK).sum() > 10
    user.click(review.marked.button)
    assert review.view.mode.findText("Marked cells") < 0
    for each in review.card.lines[1:]:
        if each.finding.kind != "honoured":
            user.click(each)
            assert (review.curves if each.finding.kind == "transiograms" else review.checks.charts.plots[0]).isVisible()
    user.click(line(review, "Proportions by level"))
    rows = [row for row in review.checks.charts.plots[1].rows if row[0] == "measured"]
    assert [row[3] for row in rows] == pytest.approx((np.array(list(runs[1])) == 1).mean(axis=(0, 2, 3)))
    user.will_choose(tmp_path / "card.html")
    user.click(review.card.save)
    user.settle()
    assert "In pink, in realization 1" in (tmp_path / "card.html").read_text("utf-8")


@pytest.mark.slow
def test_pictures_for_print_animations_and_a_modflow_model_are_saved(user, review, runs, tmp_path):
    small, size = where(review.view.picture(), runs[0].facies[1].colour).mean(), review.view.scene.widget.size()
    user.will_choose(tmp_path / "print.png")
    review.view.saving[2].trigger()
    user.settle()
    large = Image.open(tmp_path / "print.png")
    assert (large.width >= 3000, round(large.info["dpi"][0])) == (True, 300)
    shrunk = QPixmap(tmp_path / "print.png").scaledToWidth(800)
    assert where(shrunk, runs[0].facies[1].colour).mean() == pytest.approx(small, rel=0.1)
    assert review.view.scene.widget.size() == size

    user.go("Review", "Variograms")
    user.do("Save picture for print", review.variograms)
    assert Image.open(tmp_path / "print.png").width >= 3000
    assert where(QPixmap(tmp_path / "print.png"), runs[0].facies[1].colour).sum() > 10_000
    user.go("Review", "Realization")

    for action, name, count in ((review.filming.through, "all.gif", 4), (review.filming.round, "turn.webp", 60)):
        camera = review.view.scene.camera.GetDirectionOfProjection()
        user.will_choose(tmp_path / name)
        action.trigger()
        user.wait((tmp_path / name).exists)
        assert Image.open(tmp_path / name).n_frames == count  # frames that were alike would have been merged
        assert review.view.scene.camera.GetDirectionOfProjection() == pytest.approx(camera)
        assert review.sitting.index == 0

    user.will_choose(tmp_path / "site.mf6")
    user.do("This realization")
    assert "Flow tab" in user.told[-1]
    user.go("Review", "Flow")
    for row in range(4):
        user.type(row, 1, row + 2, review.flow.properties)
    user.do("This realization")
    assert (np.loadtxt(tmp_path / "site.mf6/k.txt").reshape(32, 30, 40)[::-1, ::-1] == runs[1][0] + 2).all()
