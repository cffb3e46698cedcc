import csv
from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QPixmap
from PySide6.QtWidgets import QLabel, QSpinBox, QWidget

import geomarkov as gm
from driving import where
from geomarkov_gui.theme import DARK, theme
from known import FINING, drill


def test_an_edit_is_saved_and_opens_again_from_the_recent_list(user, tmp_path):
    user.open("carle-fluvial")
    user.type(4, 4, 0.55)
    assert user.window.isWindowModified()
    user.will_choose(tmp_path / "mine")
    user.do("Save")
    assert not user.window.isWindowModified()
    user.do("New")
    user.open(user.window.files.keeper.recent[0])
    assert user.document.path == tmp_path / "mine.toml"
    assert user.shown(4, 4) == "0.55"


def test_closing_with_changes_asks_and_a_failed_save_keeps_the_window_open(user, tmp_path):
    user.open("carle-fluvial")
    user.type(4, 4, 0.55)
    user.answer("Cancel")
    assert not user.window.close()
    user.will_choose(tmp_path / "absent" / "mine.toml")
    user.answer("Save")
    assert not user.window.close()
    assert "cannot be written" in user.window.banner.text.text()
    user.will_choose(tmp_path / "mine.toml")
    user.answer("Save")
    assert user.window.close()
    assert gm.load_project(tmp_path / "mine.toml").model.z.lengths[4] == pytest.approx(0.55)


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [("a.toml", "facies = [", "a.toml"), ("b.csv", "", "b.csv"), ("c.zarr", "", "not a GeoMarkov run")],
)
def test_a_wrong_file_gives_a_message_and_leaves_the_project(user, tmp_path, name, text, words):
    user.open("valley")
    before = user.document.state
    (tmp_path / name).write_text(text)
    user.open(tmp_path / name)
    assert user.window.banner.isVisible()
    assert words in user.window.banner.text.text()
    assert user.document.state is before


def test_choosing_a_hole_shows_its_log_alone(user):
    user.open("valley")
    user.select(2, 0, user.window.boreholes.holes)
    assert user.document.holes == ("V03",)
    assert user.window.boreholes.logs.order.tolist() == [2]


@pytest.mark.slow
def test_every_view_saves_a_picture_and_its_numbers(user, tmp_path):
    user.open("valley")
    user.run()
    saved, review = set(), user.window.review
    empty = (review.recovery, review.validation, review.flow)  # until their tools are run
    for workspace in user.every_page():
        for view in workspace.findChildren(QWidget):
            actions = {each.text(): each for each in view.actions() if isinstance(each, QAction)}
            if "Save picture…" in actions and view.isVisible() and view not in saved:
                saved.add(view)
                user.will_choose(picture := tmp_path / f"{len(saved)}.png")
                actions["Save picture…"].trigger()
                user.will_choose(numbers := tmp_path / f"{len(saved)}.csv")
                actions["Save numbers as CSV…"].trigger()
                assert QPixmap(picture).size() == view.size()
                assert len(list(csv.reader(numbers.read_text("utf-8-sig").splitlines()))) > 2 or any(
                    each.isAncestorOf(view) for each in empty
                )
    assert len(saved) >= 24


def odd_projects():
    names = ["<b>sand</b>", "=1+1", "clay & <img src=x>"]
    yield "names", gm.blank_project(names)
    yield (
        "twelve",
        replace(
            gm.blank_project([f"fine to medium silty sand with shells, unit {n}" for n in range(12)]),
            grid=gm.Grid((30, 30, 20), (5, 5, 0.3)),
        ),
    )
    yield "one hole", gm.Project.from_boreholes(drill(FINING, 1, 60, 1))
    yield "column", gm.Project(gm.Interpretation.of(gm.Model(z=FINING)), gm.Grid((1, 1, 200), (1, 1, 0.2)))
    yield "plan", gm.Project(gm.Interpretation.of(gm.Model(FINING, FINING)), gm.Grid((50, 40, 1), (0.3, 0.3, 1)))


@pytest.mark.parametrize("project", [pytest.param(project, id=name) for name, project in odd_projects()])
@pytest.mark.slow
def test_every_page_of_an_unusual_project_fits_a_small_screen_and_keeps_names_as_text(user, project):
    user.open(project)
    assert user.run().complete
    for workspace in user.every_page():
        assert user.fits()
        for each in workspace.findChildren(QLabel):
            assert "<" not in each.text() or each.textFormat() == Qt.TextFormat.PlainText
    assert not any(user.told)


def test_the_dark_theme_reaches_the_plots_and_is_remembered(user):
    user.open("valley")
    user.do("Dark theme")
    assert where(user.window.boreholes.map.grab(), DARK.paper).mean() > 0.8
    theme.colours = None
    theme.restore()
    assert theme.dark


def test_a_plain_list_of_facies_is_imported_once_its_shape_is_given(user, tmp_path):
    (path := tmp_path / "list.txt").write_text("".join(f"{(i // 4 + i // 60) % 2}\n" for i in range(600)))

    def give(*sizes):
        return lambda dialog: [*map(QSpinBox.setValue, dialog.findChildren(QSpinBox), sizes)]

    def mend(dialog):
        assert "makes 900 cells, but the file lists 600" in dialog.findChild(QLabel).text()
        give(30, 20, 1)(dialog)

    user.answer("Open", lambda dialog: (give(30, 30, 1)(dialog), user.answer("Open", mend)))
    user.open(path)
    assert user.document.project.training_image.cells.shape == (1, 20, 30)
