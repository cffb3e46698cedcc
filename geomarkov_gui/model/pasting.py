"""Taking a matrix, or a part of one, from the clipboard or from a file."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtWidgets import QWidget

import geomarkov as gm
from geomarkov.arrays import AXES, Floats
from geomarkov.chains.operations import blank_model, is_placeholder
from geomarkov.formats.matrix import PER_CENT, pasted_matrix
from geomarkov.wording import counted, listed
from geomarkov_gui.model.bench import Bench, Cell
from geomarkov_gui.model.moves import SHARE
from geomarkov_gui.views.asking import ask
from geomarkov_gui.views.parts import Number


def paste(bench: Bench, text: str, corner: Cell, parent: QWidget) -> None:
    """Take a whole matrix as it is printed. Put anything smaller at `corner`."""
    try:
        matrix = _read(bench.document.project, partial(pasted_matrix, text, bench.model.facies, bench.entry.form))
    except gm.InputError as error:
        bench.refuse(error.at("The clipboard"))
        return
    if corner[1] == SHARE and matrix.values.shape == (len(bench.model.facies), 1):
        change = partial(gm.set_proportions, proportions=matrix.values[:, 0])
        shares = [(j, SHARE) for j in range(len(matrix.values))]
        bench.apply("paste proportions", lambda model: bench.keeping_symmetry(model, change), asked=shares)
    else:
        _take(bench, matrix, (corner[0], max(corner[1], 0)), "paste", parent)


def read_file(bench: Bench, path: Path, parent: QWidget) -> None:
    project, reader = bench.document.project, partial(gm.read_matrix, path, bench.model.facies, bench.entry.form)
    bench.worker.submit(
        lambda _: _read(project, reader),
        lambda matrix: _take(bench, matrix, (0, 0), "read a matrix", parent),
        bench.refuse,
    )


def _read(project: gm.Project, reader: Callable[..., gm.Matrix]) -> gm.Matrix:
    """Read a matrix of other facies as such, unless boreholes hold the project to its own, or it may be only a part."""
    if project.boreholes is None:
        matrix = reader(any_facies=True)
        if matrix.facies == project.names:
            return matrix
        if matrix.printed is not None and gm.recognise_matrix(matrix.printed):
            is_larger = len(matrix.facies) > len(project.names)
            if matrix.labelled or is_larger or is_placeholder(project.interpretation):
                return matrix
    return reader()


def _take(bench: Bench, matrix: gm.Matrix, corner: Cell, text: str, parent: QWidget) -> None:
    found = None if matrix.printed is None else gm.recognise_matrix(matrix.printed, bench.entry.form)
    keeps_locks = (
        found and found.form == bench.entry.form and bench.entry.locked and matrix.facies == bench.model.facies
    )
    if found is None or keeps_locks:
        _take_block(bench, matrix, corner, text)
    else:
        cell = bench.document.project.grid.cell[AXES.index(bench.axis)]
        _take_whole(bench, matrix, bench.entry.step or cell, text, parent)


def _take_whole(bench: Bench, matrix: gm.Matrix, step: float, text: str, parent: QWidget) -> None:
    assert matrix.printed is not None
    had_locks = bool(bench.entry.locked)
    notes = [note for note in matrix.notes if note != PER_CENT]
    try:
        if matrix.facies == bench.model.facies:
            model, said = gm.set_matrix(bench.model, bench.axis, matrix.printed, step)
            every_cell = [(j, k) for j, k in np.ndindex(matrix.printed.shape)]
            bench.apply(text, lambda _: model, asked=every_cell)
        else:
            said = _take_with_its_facies(bench, matrix.printed, matrix.facies, step, text)
    except gm.InputError as error:
        bench.refuse(error)
        return
    bench.forget_typing()
    notes += said
    if had_locks:
        notes.append("Its cells are no longer locked.")
    remedy = ("Set the step…", partial(_ask_step, bench, matrix, parent)) if bench.entry.step else None
    bench.say(" ".join(notes), False, remedy)


def _take_with_its_facies(bench: Bench, printed: Floats, facies: tuple[str, ...], step: float, text: str) -> list[str]:
    old = bench.document.project
    project = replace(gm.set_model(old, blank_model(facies)), grid=old.grid)
    model, notes = gm.set_matrix(project.interpretation, bench.axis, printed, step)
    bench.document.edit_model(text, model, project=project)
    return [*notes, f"The project now has the matrix's own facies: {listed(facies)}."]


def _ask_step(bench: Bench, matrix: gm.Matrix, parent: QWidget) -> None:
    unit = bench.document.project.unit
    step = Number("The distance between the points that were counted.", value=bench.entry.step or 1, suffix=f" {unit}")
    words = "Over what distance do these probabilities apply? They stay as printed, and the mean lengths follow."
    if ask(parent, "The step of the matrix", words, {"Step": step}, "Set"):
        _take_whole(bench, matrix, step.value(), "set the step", parent)


def _take_block(bench: Bench, matrix: gm.Matrix, corner: Cell, text: str) -> None:
    """Put numbers into the matrix in its present form, passing over blanks, derived cells and locked ones."""
    size, derived = len(bench.model.facies), bench.model.derived(bench.axis)
    top, left = (0, 0) if matrix.labelled or matrix.facies else corner
    rows, columns = matrix.values.shape
    if top + rows > size or left + columns > size:
        block = f"{counted(rows, 'row')} and {counted(columns, 'column')}"
        bench.say(f"{block} do not fit there, with {size} facies. Copy fewer, or start further up.", True)
        return
    given = {(top + j, left + k): float(value) for (j, k), value in np.ndenumerate(matrix.values) if value == value}
    locked = {cell for cell in bench.entry.locked & given.keys() if given[cell] != bench.entry.values[cell]}
    if len(given) == 1 and not locked:
        bench.type_cell(*given.popitem())
        return
    if not bench.type_cells({cell: given[cell] for cell in given.keys() - locked if not derived[cell]}, text):
        return
    table, notes = bench.model.table(bench.axis), list(matrix.notes)
    if locked:
        notes.append("Locked cells keep their numbers.")
    if any(derived[cell] and not np.isclose(table[cell], value, 0.01, 1e-4) for cell, value in given.items()):
        notes.append("The cells in italics follow from the others, so they differ from the numbers that you gave.")
    bench.say(" ".join(filter(None, [*notes, bench.message])))
