"""What the panels of the workbench share: the axis in hand, recent typing, and what there is to say."""

from collections.abc import Callable, Collection, Mapping

import numpy as np
from PySide6.QtCore import QObject, Signal

import geomarkov as gm
from geomarkov_gui.document import Document, message_of
from geomarkov_gui.workers import Worker

Cell = tuple[int, int]
Change = Callable[[gm.Interpretation], gm.Interpretation]
DIRECTIONS = {"x": "toward +x", "y": "toward +y", "z": "upward"}


class Bench(QObject):
    changed = Signal()
    """The model or the axis has changed."""
    said = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.document, self.axis, self.worker = document, "z", Worker(self)
        self.message, self.refused = "", False
        """What the last action had to say, and whether that is why it did nothing."""
        self._typed: dict[str, set[Cell]] = {}
        self._typed_shares: set[int] = set()
        self._facies: tuple[str, ...] = ()
        document.opened.connect(self._begin)
        document.changed.connect(self._follow)

    @property
    def model(self) -> gm.Interpretation:
        return self.document.model

    @property
    def entry(self) -> gm.Entry:
        return self.model.entries[self.axis]

    @property
    def chain(self) -> gm.Chain:
        """The chain along the axis as typed or, if that is impossible, as it last was."""
        outcome = self.model.outcome(self.axis)
        return outcome if isinstance(outcome, gm.Chain) else self.document.project.model.chains[self.axis]

    def choose_axis(self, axis: str) -> None:
        self.axis, self.message = axis, ""
        self.changed.emit()

    def say(self, message: str, refused: bool = False) -> None:
        self.message, self.refused = message, refused
        self.said.emit()

    def refuse(self, error: Exception) -> None:
        self.say(message_of(error), True)

    def apply(self, text: str, change: Change, gesture: object = None) -> bool:
        """Make a change as one step of undo, or say why it cannot be made."""
        try:
            model = change(self.model)
            if model is not self.model:
                self.document.edit_model(text, model, gesture)
        except gm.InputError as error:
            self.refuse(error)
            return False
        return True

    def apply_slowly(self, text: str, change: Change) -> None:
        """Like `apply`, in a worker. Any edit in the meantime cancels it."""
        model = self.model
        self.worker.submit(lambda _: change(model), lambda new: self.apply(text, lambda _: new), self.refuse)
        self.say("Fitting…")

    def type_cells(self, cells: Mapping[Cell, float], text: str = "edit the matrix") -> bool:
        """Put numbers into cells. Cells typed earlier are the last to give way to them."""
        done = self.apply(text, lambda model: gm.set_cells(model, self.axis, cells, spare=self._typed))
        if done and len(cells) == 1:
            self._typed.setdefault(self.axis, set()).update(cells)
        return done

    def pair(self, cells: Collection[Cell], on: bool) -> bool:
        """Make cells follow their mirror images, or stop them."""
        return self.apply(
            "set symmetry", lambda model: gm.set_symmetric(model, self.axis, cells, on, spare=self._typed)
        )

    def type_proportion(self, facies: int, share: float) -> None:
        kept = self._typed_shares - {facies}
        self.apply(
            "edit a proportion", lambda model: gm.set_proportion(model, facies, share, spare=self._typed, keep=kept)
        )
        self._typed_shares = {facies} | (kept if len(kept) < len(self._facies) - 2 else set())

    def take_matrix(self, matrix: gm.Matrix, corner: Cell, text: str) -> None:
        """Put a block of numbers at a corner, passing over blanks and derived cells."""
        size, derived = len(self.model.facies), self.model.derived(self.axis)
        top, left = (0, 0) if matrix.labelled or matrix.values.shape == (size, size) else corner
        rows, columns = matrix.values.shape
        if top + rows > size or left + columns > size:
            self.say(f"{rows} rows and {columns} columns do not fit there. Copy fewer, or start further up.", True)
            return
        given = {(top + j, left + k): float(value) for (j, k), value in np.ndenumerate(matrix.values) if value == value}
        locked = {cell for cell in self.entry.locked & given.keys() if given[cell] != self.entry.values[cell]}
        if self.type_cells(
            {cell: value for cell, value in given.items() if not derived[cell] and cell not in locked}, text
        ):
            table, notes = self.model.table(self.axis), list(matrix.notes)
            if locked:
                notes.append("Locked cells keep their numbers.")
            if any(derived[cell] and not np.isclose(table[cell], value, 0.01, 1e-4) for cell, value in given.items()):
                notes.append(
                    "Derived cells, in italics, differ from those given. To use every number, first choose no "
                    "background, and untick Fix proportions."
                )
            self.say(" ".join(notes))

    def _begin(self) -> None:
        self.axis, self._facies = max(self.model.entries), ()

    def _follow(self) -> None:
        self.worker.cancel()
        if self.model.facies != self._facies:
            self._facies, self._typed, self._typed_shares = self.model.facies, {}, set()
        if self.axis not in self.model.entries:
            self.axis = max(self.model.entries)
        self.message = ""
        self.changed.emit()
