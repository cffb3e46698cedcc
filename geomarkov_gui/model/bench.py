"""What the panels of the workbench share: the axis in hand, recent typing, and what there is to say."""

from collections.abc import Callable, Collection, Mapping

from PySide6.QtCore import QObject, Signal

import geomarkov as gm
from geomarkov.chains.cell_edits import keep_symmetry, symmetric_axes
from geomarkov_gui.document import Document, Remedy, message_of
from geomarkov_gui.model.moves import SHARE, Moves, describe_moves, moves_between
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
        self.remedy: Remedy | None = None
        self.moves: Moves = {}
        """By axis, the cells that the last edit changed without being asked to, with what they held before."""
        self._pending: Moves = {}
        self._gesture: tuple[object, gm.Interpretation] | None = None
        self._asymmetric: set[str] = set()
        """The axes whose symmetry has been switched off."""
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

    @property
    def symmetric(self) -> list[str]:
        """The axes that edits keep symmetric: the lateral ones that are so, unless that has been switched off."""
        return [axis for axis in symmetric_axes(self.document.project.interpretation) if axis not in self._asymmetric]

    def choose_axis(self, axis: str) -> None:
        self.axis, self.remedy, self.refused = axis, None, False
        self.message = describe_moves(self.moves, axis, self.model.facies)
        self.changed.emit()

    def say(self, message: str, refused: bool = False, remedy: Remedy | None = None) -> None:
        self.message, self.refused, self.remedy = message, refused, remedy
        self.said.emit()

    def refuse(self, error: Exception) -> None:
        self.say(message_of(error), True)

    def apply(self, text: str, change: Change, gesture: object = None, asked: Collection[Cell] = ()) -> bool:
        """Make a change as one step of undo, or say why it cannot be made. Cells that move unasked are marked."""
        before = self.model
        if gesture is not None:
            if self._gesture is None or self._gesture[0] is not gesture:
                self._gesture = gesture, before
            before = self._gesture[1]
        try:
            model = change(self.model)
            if model is not self.model:
                self._pending = moves_between(before, model, self.axis, asked)
                self.document.edit_model(text, model, gesture)
        except gm.InputError as error:
            self.refuse(error)
            return False
        finally:
            self._pending = {}
        return True

    def apply_slowly(self, text: str, change: Change) -> None:
        """Like `apply`, in a worker. Any edit in the meantime cancels it."""
        model = self.model
        self.worker.submit(lambda _: change(model), lambda new: self.apply(text, lambda _: new), self.refuse)
        self.say("Fitting…")

    def type_cell(self, cell: Cell, value: float) -> None:
        """Put a number into any cell. Cells typed earlier are the last to give way to it."""

        def change(model: gm.Interpretation) -> gm.Interpretation:
            return gm.type_cell(model, self.axis, cell, value, symmetric=self.symmetric, spare=self._typed)

        if self.apply("edit the matrix", change, asked=[cell]):
            typed = self._typed.setdefault(self.axis, set())
            if self.axis in self.symmetric:
                typed.discard((cell[1], cell[0]))
            typed.add(cell)
        elif self.model.derived(self.axis)[cell]:
            self.say(self.message, True, ("No background", lambda: self.set_background(None)))

    def type_cells(self, cells: Mapping[Cell, float], text: str = "edit the matrix") -> bool:
        """Put numbers into a block of cells, none of them derived. A block that holds both cells of a pair is taken
        as it is, symmetric or not."""
        holds_a_pair = any(j != k and (k, j) in cells for j, k in cells)
        axes = [axis for axis in self.symmetric if axis != self.axis or not holds_a_pair]

        def edit(model: gm.Interpretation) -> gm.Interpretation:
            return gm.set_cells(model, self.axis, cells, spare=self._typed)

        return self.apply(text, lambda model: keep_symmetry(model, edit, axes, {self.axis: cells}), asked=cells)

    def keeping_symmetry(
        self, model: gm.Interpretation, change: Change, leader: Cell | None = None
    ) -> gm.Interpretation:
        """Return the model after a change that leaves the symmetric axes symmetric."""
        leaders = self._typed if leader is None else {self.axis: [leader]}
        return keep_symmetry(model, change, self.symmetric, leaders)

    def keep_symmetric(self, on: bool) -> None:
        """Make the axis in hand symmetric and keep it so, or let its cells be edited one way at a time."""
        axis = self.axis
        if on:
            self._asymmetric.discard(axis)
            if axis not in self.symmetric:
                self.apply("symmetrise", lambda model: gm.set_chain(model, axis, self.chain.symmetrised()))
        else:
            self._asymmetric.add(axis)
            if self.entry.symmetric:
                self.pair(self.entry.symmetric, False)
        self.changed.emit()

    def set_background(self, name: str | None) -> None:
        if name != self.model.background:
            self.apply("change the background", lambda model: gm.set_background(model, name))

    def forget_typing(self) -> None:
        self._typed, self._typed_shares = {}, set()

    def pair(self, cells: Collection[Cell], on: bool) -> bool:
        """Make cells follow their mirror images, or stop them."""
        return self.apply(
            "set symmetry", lambda model: gm.set_symmetric(model, self.axis, cells, on, spare=self._typed)
        )

    def type_proportion(self, facies: int, share: float) -> None:
        kept = self._typed_shares - {facies}

        def change(model: gm.Interpretation) -> gm.Interpretation:
            return gm.set_proportion(model, facies, share, spare=self._typed, keep=kept)

        self.apply("edit a proportion", lambda model: self.keeping_symmetry(model, change), asked=[(facies, SHARE)])
        self._typed_shares = {facies} | (kept if len(kept) < len(self._facies) - 2 else set())

    def _begin(self) -> None:
        self.axis, self._facies = max(self.model.entries), ()
        self._asymmetric.clear()

    def _follow(self) -> None:
        self.worker.cancel()
        if self.model.facies != self._facies:
            self._facies = self.model.facies
            self.forget_typing()
        if self.axis not in self.model.entries:
            self.axis = max(self.model.entries)
        self.moves = self._pending
        self.choose_axis(self.axis)
