"""Hundreds of random edits, undos, runs, stops, saves and reopenings.

GEOMARKOV_SEED tries another series, and GEOMARKOV_ROUNDS a longer one.
"""

import ctypes
import gc
import os
import platform
import random
from collections import Counter
from dataclasses import replace

import psutil
import pytest
from PySide6.QtCore import QCoreApplication, QEvent, QObject
from PySide6.QtWidgets import QTabWidget

import geomarkov as gm
from geomarkov.project.file import project_text

ROUNDS, MOVES = int(os.environ.get("GEOMARKOV_ROUNDS", 4)), 75


class Wanderer:
    def __init__(self, user, seed):
        self.user, self.window, self.document, self.dice = user, user.window, user.document, random.Random(seed)

    def type_a_cell(self):
        self.user.window.go("Model")
        self.user.bench.choose_axis(self.dice.choice("xyz"))
        size = len(self.document.project.names)
        row, column = self.dice.randrange(size), self.dice.randrange(size)
        if not self.document.model.derived(self.user.bench.axis)[row, column]:
            now = self.document.model.table(self.user.bench.axis)[row, column]
            typed = f"{now * self.dice.choice([0.7, 0.9, 1.2, 1.4, 0.8, 1.1, 9]):.4g}"
            self.user.type(row, column, typed.replace(".", self.dice.choice(".,")))

    def change_the_matrix(self):
        change = self.dice.choice([gm.reverse, gm.symmetrise, gm.toward_max_entropy])
        self.user.bench.apply("change", lambda model: change(gm.nearest_valid(model), self.user.bench.axis))

    def change_the_form(self):
        self.window.go("Model")
        self.user.pick(self.window.model.matrix.form, self.window.model.matrix.form.itemText(self.dice.randrange(7)))

    def edit_the_holes(self):
        self.window.go("Boreholes")
        project, x, y, z = self.document.project, *(self.dice.uniform(*ends) for ends in ((0, 800), (0, 600), (20, 45)))
        hole, facies = self.dice.choice(project.boreholes.names), self.dice.choice(project.names)
        self.document.select((hole,))
        edits = [
            lambda p: gm.add_hole(p, x, y),
            lambda p: gm.move_hole(p, hole, x, y),
            lambda p: gm.paint_log(p, hole, z + 2, z, facies),
            lambda p: gm.remove_holes(p, [hole][: len(p.boreholes) > 3]),
        ]
        self.document.edit("edit the holes", self.dice.choice(edits))

    def edit_the_facies(self):
        names = self.document.project.names
        if self.dice.random() < 0.5:
            self.document.edit("reorder", lambda p: gm.reorder_facies(p, self.dice.sample(names, len(names))))
        elif len(names) < 5:
            self.document.edit("add", lambda p: gm.add_facies(p, f"facies {self.dice.randrange(10**6)}"))
        else:
            self.document.edit("merge", lambda p: gm.merge_facies(p, *self.dice.sample(names, 2)))

    def choose_a_method(self):
        simulation = gm.Simulation(self.dice.choice(["indicator", "coupled"]), self.dice.randint(1, 3))
        self.document.edit("method", lambda project: replace(project, simulation=simulation))

    def undo(self):
        for _ in range(self.dice.randint(1, 3)):
            self.document.undo.undo()

    def redo(self):
        self.document.undo.redo()

    def look_around(self):
        name, workspace = self.dice.choice(list(self.window.workspaces().items()))
        self.window.go(name)
        for pages in workspace.findChildren(QTabWidget):
            if pages.isTabVisible(index := self.dice.randrange(pages.count())):
                pages.setCurrentIndex(index)

    def run(self):
        self.window.runner.start()

    def stop(self):
        self.window.runner.start()
        self.user.qtbot.wait(self.dice.randrange(30))
        self.window.runner.stop()

    def save(self):
        self.window.files.keeper.save()

    def move(self):
        edits = [self.type_a_cell, self.change_the_matrix, self.change_the_form, self.edit_the_holes]
        others = [self.edit_the_facies, self.choose_a_method, self.redo, self.run, self.stop, self.save]
        move = self.dice.choice([*edits, *edits, *others, self.undo, self.undo, self.look_around, self.look_around])
        move()
        self.user.qtbot.wait(1)
        return move.__name__


def footprint(user):
    """Return the megabytes, Qt objects and Python objects that are held once the runs have been deleted."""
    for run in list(user.window.library.runs):
        user.window.library.delete(run)
    user.settle()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect()
    if platform.libc_ver()[0] == "glibc":  # it holds on to freed memory, for each thread
        ctypes.CDLL(None).malloc_trim(0)
    return psutil.Process().memory_info().rss / 1e6, len(user.window.findChildren(QObject)), len(gc.get_objects())


@pytest.mark.slow
def test_hundreds_of_random_moves_raise_no_error_hold_no_memory_and_undo_to_the_start(user, tmp_path, valley):
    holes = valley.boreholes.only(valley.boreholes.names[:6])
    start = replace(valley, boreholes=holes, grid=gm.Grid((16, 12, 16), (50, 50, 2), (0, 0, 18)))
    gm.save_project(start, path := tmp_path / "site.toml")
    text, wanderer = path.read_text(), Wanderer(user, os.environ.get("GEOMARKOV_SEED", "1"))
    made, footprints = Counter(), []
    user.open(path)
    user.run()
    for _ in user.every_page():  # what a view takes when it is first drawn is no growth
        user.settle()
    for _ in range(ROUNDS):
        made.update(wanderer.move() for _ in range(MOVES))
        user.settle()
        user.do("Save")
        assert project_text(gm.load_project(path)) == project_text(user.document.project)
        while user.document.undo.canUndo():
            user.document.undo.undo()
        assert project_text(user.document.project) == text
        user.do("Save")
        user.open(path)
        assert project_text(user.document.project) == text
        footprints.append(footprint(user))
    assert len(made) == 12
    (early_size, early_qt, early_python), (size, qt, python) = footprints[ROUNDS // 2 - 1], footprints[-1]
    assert size < early_size + 40, footprints
    assert qt < early_qt + 60
    assert python < early_python + 8000
