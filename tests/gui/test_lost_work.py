"""Each way of losing work, caused for real."""

import os
import signal
import subprocess
import sys
import tempfile
import threading
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QPlainTextEdit, QPushButton

import geomarkov as gm
from geomarkov_gui import faults

posix = pytest.mark.skipif(os.name != "posix", reason="it needs POSIX limits, permissions and signals")


def peat(project):
    return pytest.approx(project.model.z.lengths[4])


@pytest.fixture
def site(user, tmp_path, carle):
    """The path of a project that is open and has an unsaved change: peat is 0.55 m thick, and was 0.4."""
    gm.save_project(carle, path := tmp_path / "site.toml")
    user.open(path)
    user.type(4, 4, 0.55)
    return path


CRASH = """
import os, sys
from pathlib import Path
from PySide6.QtWidgets import QApplication
import geomarkov as gm
from geomarkov_gui import places, selftest
from geomarkov_gui.loading import Loader
from geomarkov_gui.window import MainWindow

application, places.data_folder, Loader.start = QApplication([]), Path(sys.argv[1]), lambda _: None
window = MainWindow()
window.files.open_path(sys.argv[2])
selftest.wait(lambda: window.document.path)
window.document.edit_model("edit", gm.set_cells(window.document.model, "z", {(4, 4): 0.7}))
selftest.wait(lambda: any(places.own_data("unsaved").glob("[!.]*.toml")))
print("edited", flush=True)
application.exec()
"""


def test_changes_come_back_after_a_crash_but_not_while_their_window_lives(arrive, tmp_path, carle):
    gm.save_project(carle, path := tmp_path / "site.toml")
    homes = {"XDG_CONFIG_HOME": str(tmp_path)}
    command = [sys.executable, "-c", CRASH, tmp_path / "data", path]
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=os.environ | homes) as other:
        try:
            assert other.stdout.readline().strip() == b"edited"
            assert not arrive().window.notices.recovery.isVisible()
        finally:
            other.kill()
    undecided = arrive()
    assert "Carle" in undecided.window.notices.recovery.text.text()
    undecided.window.close()
    user = arrive()
    user.press("Recover")
    assert (peat(user.document.project), user.document.path) == (0.7, path)
    assert user.window.isWindowModified()
    assert peat(gm.load_project(path)) == 0.4
    user.do("Save")
    assert peat(gm.load_project(path)) == 0.7
    assert not list((tmp_path / "data" / "unsaved").glob("*.toml"))


def test_changes_that_were_given_up_are_not_offered_again(user, arrive, site, tmp_path):
    user.wait(lambda: any((tmp_path / "data" / "unsaved").glob("[!.]*.toml")))
    user.answer("Discard")
    assert user.window.close()
    assert not list((tmp_path / "data" / "unsaved").iterdir())
    assert peat(gm.load_project(site)) == 0.4


def test_an_autosave_that_fails_says_so_and_hides_no_other_message(user, site, tmp_path):
    (tmp_path / "data" / "unsaved").write_text("in the way")
    user.document.tell("Other news.")
    user.wait(user.window.notices.warning.isVisible)
    assert "Autosave has failed" in user.window.notices.warning.text.text()
    assert user.window.banner.text.text() == "Other news."


def test_pasted_boreholes_count_as_unsaved(user):
    user.window.files.import_tables([gm.Pasted("ABCACBABCBAC")])
    user.settle()
    assert user.document.project.boreholes
    user.answer("Cancel")
    assert not user.window.close()


@contextmanager
def room_for(size):
    import resource

    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


@posix
def test_a_disk_that_fills_during_a_save_leaves_the_file_whole_and_offers_another_place(user, site, tmp_path):
    before = site.read_bytes()
    user.settle()
    with room_for(500):
        user.do("Save")
    assert "cannot be written" in user.window.banner.text.text()
    assert site.read_bytes() == before
    assert not list(tmp_path.glob(".*"))
    assert user.window.isWindowModified()
    user.will_choose(tmp_path / "elsewhere.toml")
    user.press("Save elsewhere…")
    assert peat(gm.load_project(tmp_path / "elsewhere.toml")) == 0.55
    assert not user.window.banner.isVisible()


@contextmanager
def as_an_ordinary_user():
    """Permissions do not bind root."""
    own = os.geteuid()
    os.seteuid(own or 65534)
    try:
        yield
    finally:
        os.seteuid(own)


@posix
@pytest.mark.parametrize(("folder_mode", "file_mode", "words"), [(0o555, 0o666, "denied"), (0o777, 0o444, "read-only")])
def test_a_read_only_folder_or_file_is_left_as_it_is(user, carle, folder_mode, file_mode, words):
    with tempfile.TemporaryDirectory() as folder:
        gm.save_project(carle, path := Path(folder) / "site.toml")
        user.open(path)
        user.type(4, 4, 0.55)
        user.settle()
        path.chmod(file_mode)
        path.parent.chmod(folder_mode)
        with as_an_ordinary_user():
            user.do("Save")
        assert words in user.window.banner.text.text()
        assert peat(gm.load_project(path)) == 0.4
        assert user.window.isWindowModified()


KILLED = """
import resource, signal, sys
import geomarkov as gm
project, save = gm.load_example("valley"), gm.save_project
signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000))
save(project, sys.argv[1], overwrite=True)
"""


@posix
def test_a_kill_halfway_through_a_save_leaves_the_last_good_file(tmp_path, carle):
    gm.save_project(carle, path := tmp_path / "site.toml")
    before = path.read_bytes()
    assert subprocess.call([sys.executable, "-B", "-c", KILLED, path]) == -signal.SIGXFSZ
    assert [each.stat().st_size for each in tmp_path.glob(".*")] == [3000]
    assert path.read_bytes() == before


def test_a_file_that_someone_else_changed_is_not_overwritten_in_silence(user, site, tmp_path, carle):
    gm.save_project(replace(carle, title="Theirs"), site, overwrite=True)
    user.answer("Cancel")
    user.do("Save")
    assert gm.load_project(site).title == "Theirs"
    user.answer("Overwrite")
    user.do("Save")
    assert peat(gm.load_project(site)) == 0.55
    gm.save_project(replace(carle, title="Theirs again"), site, overwrite=True)
    user.will_choose(tmp_path / "mine.toml")
    user.answer("another name")
    user.do("Save")
    assert gm.load_project(site).title == "Theirs again"
    assert peat(gm.load_project(tmp_path / "mine.toml")) == 0.55


def test_two_quick_saves_and_a_touched_file_are_no_conflict(user, site):
    os.utime(site, (1, 1))
    user.window.files.keeper.save()
    user.type(4, 4, 0.6)
    user.window.files.keeper.save()
    user.settle()
    assert peat(gm.load_project(site)) == 0.6
    assert not user.window.isWindowModified()


def test_a_project_from_a_newer_version_opens_as_a_copy_that_names_what_it_lacks(user, tmp_path, valley):
    gm.save_project(valley, path := tmp_path / "site.toml")
    text = path.read_text().replace("format = 1", "format = 99").replace("[grid]", "[grid]\nfolded = true")
    path.write_text(text := text + "\n[volcanoes]\ncount = 2\n")
    user.open(path)
    assert "upgrade" in user.window.banner.text.text()
    user.press("Open what can be read")
    assert "Left out: grid.folded, volcanoes." in user.window.banner.text.text()
    assert (len(user.document.project.boreholes), user.document.path) == (24, None)
    assert user.window.isWindowModified()
    assert path.read_text() == text


def test_a_file_of_zeros_gives_way_to_the_last_good_copy(user, site):
    user.do("Save")
    site.write_bytes(bytes(site.stat().st_size))
    user.open("valley")
    user.open(site)
    user.press("Open what can be read")
    assert "not even its facies" in user.window.banner.text.text()
    user.open(site)
    user.press("Open the last good copy")
    assert peat(user.document.project) == 0.55


def test_a_training_image_that_has_moved_is_located_or_done_without(user, tmp_path):
    cells = np.kron(np.random.default_rng(1).integers(2, size=(1, 8, 8)), np.ones((1, 4, 4), int))
    np.save(tmp_path / "image.npy", cells)
    gm.save_project(gm.import_image(tmp_path / "image.npy"), path := tmp_path / "site.toml")
    (tmp_path / "images").mkdir()
    moved = (tmp_path / "image.npy").rename(tmp_path / "images" / "renamed.npy")
    user.open(path)
    assert '"image.npy" is not there' in user.window.banner.text.text()
    user.press("Open without it")
    assert "Left out: training_image" in user.window.banner.text.text()
    user.open(path)
    user.will_choose(moved)
    user.press("Locate the file…")
    user.do("Save")
    assert 'file = "images/renamed.npy"' in path.read_text()
    assert (gm.load_project(path).training_image.cells == cells).all()


def test_a_recent_project_that_is_gone_can_be_taken_off_the_list(user, site):
    site.unlink()
    user.open(site)
    user.press("Remove from Recent")
    assert user.window.files.keeper.recent == []


def test_a_run_is_marked_while_the_model_differs_from_its_own(user):
    user.open(replace(gm.load_example("cyclic-section"), grid=gm.Grid((40, 1, 30), (5, 1, 0.2))))
    user.run()
    user.go("Review")
    mark = user.window.notices.outdated
    assert not mark.isVisible()
    user.document.edit_model("reverse", gm.reverse(user.document.model, "z"))
    assert mark.text.text() == "This run was made before the model last changed."
    user.do("Undo")
    assert not mark.isVisible()
    user.do("Redo")
    user.press("Run again")
    user.wait(lambda: len(user.window.library.runs) == 2)
    user.go("Review")
    assert not mark.isVisible()


def test_an_unexpected_error_is_logged_and_shown_with_details_and_the_window_lives_on(user, site, monkeypatch):
    for module, hook in ((sys, "excepthook"), (threading, "excepthook")):
        monkeypatch.setattr(module, hook, getattr(module, hook))
    faults.catch_faults(user.document.report)
    broken = QPushButton(user.window)
    broken.clicked.connect(lambda: {}["a key that is missing"])
    broken.click()
    assert "KeyError" in user.window.banner.text.text()

    def copy(dialog):
        assert "test_lost_work.py" in dialog.findChild(QPlainTextEdit).toPlainText()
        next(each for each in dialog.findChildren(QPushButton) if each.text() == "Copy").click()

    user.answer("Close", copy)
    user.press("Details…")
    assert f"GeoMarkov {gm.__version__}" in QGuiApplication.clipboard().text()
    threading.Thread(target=lambda: 1 / 0).start()
    user.wait(lambda: "ZeroDivisionError" in user.window.banner.text.text())
    assert all(words in faults.log_path().read_text() for words in ("a key that is missing", "ZeroDivisionError"))
    user.do("Save")
    assert peat(gm.load_project(site)) == 0.55
    user.told.clear()


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere an offscreen window may have OpenGL")
@pytest.mark.slow
def test_on_a_display_without_opengl_all_but_the_3d_view_works():
    bare = {key: value for key, value in os.environ.items() if "DISPLAY" not in key} | {"QT_QPA_PLATFORM": "offscreen"}
    done = subprocess.run(
        [sys.executable, "-m", "geomarkov_gui", "--self-test"], env=bare, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert "as a section, without OpenGL" in done.stdout
