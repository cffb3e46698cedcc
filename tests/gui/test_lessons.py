"""A student plays each lesson, working only the control that is ringed, and answers from what the window shows."""

import math
import re
from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QRadioButton, QTableView

import geomarkov as gm
from geomarkov.methods.registry import METHODS
from geomarkov_gui.lessons.catalogue import bundled_lessons, is_passed
from geomarkov_gui.lessons.conditions import FACTS, Condition, Work
from geomarkov_gui.lessons.lesson import Step, read_lesson
from geomarkov_gui.lessons.pointing import cell_of
from geomarkov_gui.manual import manual_folder

LESSONS = {path.stem.partition("-")[2]: path for path in bundled_lessons()}


class Student:
    def __init__(self, user, path):
        self.user, self.window = user, user.window
        user.open(path)
        self.panel, self.tutor = user.window.lessons, user.window.lessons.tutor

    def step(self, *moves):
        """Check that the step waits for the moves, make them, and go on."""
        tutor, step = self.tutor, self.tutor.page
        self.look()
        assert isinstance(step, Step)
        assert bool(step.done) == bool(moves)
        assert tutor.position not in tutor.done
        for move in moves:
            move()
            self.user.settle()
        if moves:
            self.user.qtbot.waitUntil(lambda: tutor.position in tutor.done)
        self.user.press("Next", self.panel)

    def look(self):
        self.user.settle()
        self.tutor.show_the_way()
        self.user.settle()
        assert self.user.fits()
        if self.tutor.page.pointer.names:
            assert self.tutor.control is not None
            assert self.tutor.ring.isVisible()

    def click(self):
        self.user.click(self.tutor.control)

    def undo(self):
        self.user.do("Undo")

    def type(self, text, cell=None):
        def move():
            viewport, box = cell_of(self.tutor.control, *(cell or self.tutor.page.pointer.cell))
            index = viewport.parent().indexAt(box.center())
            self.user.type(index.row(), index.column(), text, viewport.parent())

        return move

    def pick(self, text):
        return lambda: self.user.pick(self.tutor.control, text)

    def choose(self, text):
        return lambda: next(each for each in self.tutor.control.menu().actions() if text in each.text()).trigger()

    def walther(self, ratio):
        def fill(dialog):
            for field in dialog.findChildren(type(self.window.model.matrix.step)):
                field.setValue(ratio)

        self.user.answer("Apply", fill)
        self.choose("Walther")()

    def matrix(self, *cells):
        self.user.go("Model")
        for row, column, value in cells:
            self.user.type(row, column, value)

    def answer(self, right, wrong):
        """Give a wrong answer and then the right one: a number, or the first words of a choice."""
        for given, verdict in ((wrong, "Not quite"), (right, "Right")):
            assert not is_passed(self.tutor.lesson.path)
            if choices := [each for each in self.panel.findChildren(QRadioButton) if each.isVisible()]:
                self.user.click(next(each for each in choices if given in each.accessibleName()))
            else:
                self.panel.number.setText(str(given))
            self.user.press("Check", self.panel)
            assert verdict in self.panel.outcome.text()
        assert is_passed(self.tutor.lesson.path)


def log_to_matrix(s):
    s.step(lambda: s.user.select(0, 0, s.tutor.control.findChild(QTableView)))
    s.step()
    s.step(s.click)
    s.step()
    s.step(s.type(3))
    s.step(s.undo)
    s.step(s.pick("Rates"))
    s.look()
    s.user.pick(s.window.model.matrix.form, "Embedded probabilities")
    s.choose("Reverse")()
    assert s.user.shown(2, 0) == "0.25"
    s.answer("25%", "0.25%")
    s.user.answer("Discard")
    s.user.press("Next lesson")
    assert s.tutor.lesson.path == LESSONS["transiogram"]


def transiogram(s):
    s.step()
    s.step(s.type(0.5))
    s.step(s.type(3))
    s.step(s.click)
    s.step(s.type(150))
    s.step(s.click)
    s.look()
    s.click()
    s.matrix((0, -1, 0.2), (0, 0, 2))
    s.answer(s.user.shown(1, 1), 2)


def entropy(s):
    s.step()
    s.step()
    s.step(lambda: s.tutor.control.setValue(100))
    s.step(lambda: s.tutor.control.setValue(0))
    s.step()
    s.step(s.type(1))
    s.look()
    s.matrix((1, 2, 1), (2, 3, 1), (3, 0, 1))
    found = re.search(r"Entropy ([\d.]+)", s.window.model.figures.words.text())[1]
    assert float(found) == pytest.approx(math.log(4), abs=1e-3)
    s.answer(found, 0)


def cycles(s):
    s.step()
    for _ in range(3):
        s.step(s.type(0.9))
    s.step()
    s.step(s.choose("Symmetrise"))
    s.step(s.undo, s.click)
    s.look()
    s.matrix((0, 1, 1), (1, 2, 1), (2, 0, 1), (0, 0, 2), (1, 1, 2), (2, 2, 2))
    found = s.user.document.project.model.z.wavelength
    assert found == pytest.approx(8 * math.pi / math.sqrt(3))
    s.answer(f"{found:.3g} m", 6)


def walther(s):
    s.step(s.click)
    s.step(lambda: s.walther(50))
    s.step(s.click)
    s.step(s.type(0.5))
    s.step(s.click)
    s.step(s.click)
    s.step()
    s.look()
    s.type(0.1, ("clay", "Rate"))()
    s.answer(s.window.model.time.table.plain()[3][3], 33)


def annealing(s):
    def objective():
        return s.window.library.current.details(0)["objective"]

    def unfold():
        assert not s.tutor.control.isVisible()
        s.user.click(s.tutor.trail[0])

    s.step(s.click)
    s.user.click(s.window.simulate.controls.slow)
    s.step(s.click)
    s.step()
    s.step()
    s.step(unfold, s.pick("automatic"))
    s.step(s.click)
    s.look()
    with_heat = objective()
    s.user.enter(s.tutor.control, 2000)
    s.user.pick(s.window.simulate.settings.fields["schedule"], "improvement")
    s.user.run()
    s.answer("ten times" if objective() > 10 * with_heat else "same", "Lower")


def uncertainty(s):
    def drill(*places):
        for place in places:
            s.user.drag(s.tutor.control, place)

    def reveal():
        s.user.answer("Close")
        s.user.press("Reveal the truth")
        return s.tutor.rig.score

    assert not s.user.document.project.alternatives
    s.step(lambda: drill(*[(x, y) for x in (100, 300, 500) for y in (110, 370)]))
    s.step(lambda: drill((150, 130), (300, 240), (350, 250), (480, 300), (80, 250), (420, 60)))
    s.undo()
    s.user.document.edit("one more", lambda project: gm.add_hole(project, 200, 420))
    assert "budget of 12 holes is spent" in s.user.told[-1]
    s.user.do("Redo")
    s.step(s.click)
    s.step(s.click)
    s.step(s.pick("Entropy"))
    s.step(reveal)
    s.look()
    fitted = s.tutor.rig.score
    assert fitted.skill > 0.2
    s.walther(1000)
    s.user.run()
    bold = reveal()
    assert bold.expected > fitted.expected
    s.answer("score falls" if bold.skill < fitted.skill else "score rises", "less")


def four_methods(s):
    flow = s.window.review.flow
    s.step(s.click)
    for method in ("annealing", "coupled", "mesh"):
        s.step(s.click)
        s.step(s.pick(METHODS[method].title), s.user.run)
    s.step(s.click)
    *lenses, channels = (found.conductivity for _, found in flow.results)
    assert max(lenses) < 10 * min(lenses)
    assert channels > 5 * max(lenses)
    s.look()
    s.user.type(0, 1, 5, flow.properties)
    s.user.press("Solve")
    s.window.library.choose(s.window.library.runs[-1])
    s.user.settle()
    s.user.press("Solve")
    mesh, indicator = (found.conductivity for _, found in flow.results)
    s.answer("Hardly" if 1 < mesh / indicator < 1.1 else "Yes", "Yes")
    s.user.press("Finish")
    assert s.tutor.lesson is None


@pytest.mark.parametrize("name", LESSONS)
def test_a_lesson_can_be_played_to_its_end(user, name):
    globals()[name.replace("-", "_")](Student(user, LESSONS[name]))


def test_the_ring_lies_round_the_cell_and_leads_back_from_another_workspace(user):
    student = Student(user, LESSONS["transiogram"])
    student.step()
    student.look()
    cell = user.table.visualRect(user.table.cells.index(0, 0))
    cell.moveTopLeft(user.table.viewport().mapTo(user.window, cell.topLeft()))
    assert student.tutor.ring.geometry() == cell.adjusted(-3, -3, 3, 3)
    user.go("Review")
    user.wait(lambda: student.tutor.ring.y() < cell.y() / 2)
    QTest.mouseClick(user.window.windowHandle(), Qt.MouseButton.LeftButton, pos=student.tutor.ring.geometry().center())
    assert user.window.model.isVisible()
    user.open("valley")
    assert not student.panel.isVisible()
    assert not student.tutor.ring.isVisible()


def test_the_lesson_in_the_manual_can_be_played_and_the_manual_lists_every_fact(user, tmp_path):
    page = (manual_folder() / "docs" / "lessons.md").read_text(encoding="utf-8")
    (path := tmp_path / "mine.toml").write_text(re.search(r"```toml\n(.*?)```", page, re.DOTALL)[1])
    student = Student(user, path)
    student.step(student.type(4))
    student.look()
    student.answer("longer", "shorter")
    user.press("Finish")
    assert not student.panel.isVisible()
    assert all(f"`{fact}`" in page for fact in FACTS)


HEAD = 'format = 1\ntitle = "Mine"\nexample = "valley"\n[[step]]\ntext = "Look."\n'


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ('done = "lenght z sand > 2"', 'step 1: there is no fact "lenght". Choose from: length'),
        ('done = "length z chalk > 2"', "chalk"),
        ('done = "length sand > 2"', "length AXIS FACIES > 2"),
        ('done = "holes > many"', '"many" is not a number'),
        ('done = "solved = perhaps"', "neither true nor false"),
        ('done = "length w sand > 2"', 'no axis "w"'),
        ('point = "Matrix"', "Begin with one of"),
        ('pont = "Model"', 'Did you mean "point"'),
        ('[question]\ntext = "?"\nchoices = ["a"]\nanswer = "b"', "none of the choices"),
        ("done = \"__import__('os').mkdir('ran') = 1\"", "there is no fact"),
    ],
)
def test_a_teacher_s_mistake_is_named_and_nothing_in_a_lesson_is_run(tmp_path, monkeypatch, more, words):
    monkeypatch.chdir(tmp_path)
    (path := tmp_path / "mine.toml").write_text(HEAD + more)
    with pytest.raises(gm.InputError, match=re.escape(words)):
        read_lesson(path)
    assert [*tmp_path.iterdir()] == [path]


def test_a_lesson_s_words_stay_text_and_its_project_may_lie_beside_it(user, tmp_path, carle):
    gm.save_project(carle, tmp_path / "site.toml")
    text = HEAD.replace('example = "valley"', 'file = "site.toml"').replace("Look.", "<img src=x> **ü**")
    (path := tmp_path / "mine.toml").write_text(text, encoding="utf-16")
    assert "&lt;img src=x&gt; <b>ü</b>" in Student(user, path).panel.text.text()
    assert (user.document.project.names, user.document.path) == (carle.names, None)
    assert Condition.read(f'length z "{carle.names[1]}" = 2,0').holds(Work(carle))


@pytest.mark.parametrize(
    ("text", "answer"), [("0,25", 0.25), ("1/4", 0.25), ("25 per cent", 0.25), ("83 %", 83), ("8 metres", 8)]
)
def test_an_answer_may_be_a_fraction_a_per_cent_or_have_its_unit(text, answer):
    question = replace(read_lesson(LESSONS["log-to-matrix"]).question, answer=answer)
    assert question.read_number(text) == answer
