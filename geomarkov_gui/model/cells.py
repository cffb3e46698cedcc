"""The matrix in hand as a Qt table. Its first column holds the proportions."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QObject, Qt, Signal

import geomarkov as gm
from geomarkov.chains.rates import without_traces
from geomarkov.formats.delimited import parse_numbers
from geomarkov_gui.model.bench import Bench
from geomarkov_gui.model.forms import meaning
from geomarkov_gui.model.moves import SHARE, cell_text
from geomarkov_gui.views.parts import figure, tip
from geomarkov_gui.views.table import TOP, Index, Role


@dataclass(frozen=True)
class Look:
    """All that decides how a cell is drawn."""

    value: float
    text: str
    derived: bool
    guilty: bool = False
    locked: bool = False
    symmetric: bool = False
    length: bool = False
    preference: float = np.nan
    was: str = ""
    """What the cell held before the last edit moved it."""


class MatrixModel(QAbstractTableModel):
    unread = Signal(int, int, str)
    """The row and column into which something that is no number was typed, and what it was."""

    def __init__(self, bench: Bench, parent: QObject) -> None:
        super().__init__(parent)
        self._bench = bench
        self.looks: list[list[Look]] = []
        self.facies: tuple[gm.Facies, ...] = ()

    def refresh(self) -> None:
        looks, facies = self._looks(), self._bench.document.project.facies
        if facies == self.facies:
            self.looks = looks
            self.dataChanged.emit(self.index(0, 0), self.index(len(looks) - 1, len(looks)))
        else:
            self.beginResetModel()
            self.looks, self.facies = looks, facies
            self.endResetModel()

    def _looks(self) -> list[list[Look]]:
        model, axis, entry = self._bench.model, self._bench.axis, self._bench.entry
        table, derived, outcome = without_traces(model.table(axis)), model.derived(axis), model.outcome(axis)
        problem = outcome if isinstance(outcome, gm.ModelError) else model.problem
        guilty = problem.cells if problem and problem.axis == axis else frozenset()
        preference = outcome.preference if isinstance(outcome, gm.Chain) else table * np.nan
        shares = self._bench.chain.proportions if model.proportions is None else model.proportions
        moved = self._bench.moves.get(axis, {})
        looks = []
        for j, share in enumerate(shares):
            faulty = bool(problem and not problem.axis)
            looks.append(
                [Look(share, cell_text(share), model.proportions is None, faulty, was=moved.get((j, SHARE), ""))]
            )
            for k, value in enumerate(table[j]):
                length = j == k and entry.form.has_lengths
                text, was = cell_text(value, length), moved.get((j, k), "")
                marks = ((j, k) in guilty, (j, k) in entry.locked, (j, k) in entry.symmetric)
                looks[-1].append(Look(value, text, derived[j, k], *marks, length, preference[j, k], was))
        return looks

    def rowCount(self, parent: Index = TOP) -> int:
        return len(self.looks)

    def columnCount(self, parent: Index = TOP) -> int:
        return len(self.looks) + 1

    def flags(self, index: Index) -> Qt.ItemFlag:
        return super().flags(index) | Qt.ItemFlag.ItemIsEditable

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        across = orientation == Qt.Orientation.Horizontal
        if across and section == 0:
            return {Role.DisplayRole: "Share", Role.ToolTipRole: "The proportion of each facies."}.get(Role(role))
        if role not in (Role.DisplayRole, Role.ToolTipRole, Role.UserRole) or section - across >= len(self.facies):
            return None
        each = self.facies[section - across]
        if role == Role.ToolTipRole:
            return tip(f"{'To' if across else 'From'} {each.name}. Double-click to rename it.")
        return each.name if role == Role.DisplayRole else each.colour

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        look = self.looks[index.row()][index.column()]
        if role == Role.DisplayRole:
            return look.text
        if role == Role.EditRole:
            return figure(look.value, 6)
        return tip(self.explain(index)) if role == Role.ToolTipRole else None

    def explain(self, index: Index) -> str:
        j, k, bench = index.row(), index.column() - 1, self._bench
        look, names = self.looks[j][k + 1], bench.model.facies
        if k == SHARE:
            sentences = [f"The share of the volume that is {names[j]}."]
            if look.derived:
                sentences.append("It follows from the vertical matrix; type a number to set it.")
        else:
            what = names[j] if j == k else f"{names[j]} → {names[k]}"
            sentences = [f"{what}: {meaning(bench.entry.form, bench.document.project.unit, j == k)}."]
            sentences += self._remarks(look)
        if look.was:
            sentences.append(f"It was {look.was} before the last edit.")
        return " ".join(sentences)

    def _remarks(self, look: Look) -> list[str]:
        remarks = []
        if np.isfinite(look.preference):
            times = figure(round(look.preference, 3), 2)
            remarks.append(f"This contact is {times} times as common as at maximum entropy.")
        if look.symmetric:
            remarks.append("It follows its mirror image. If you type here, the mirror follows instead.")
        elif look.derived:
            background = self._bench.model.background
            remarks.append(
                f'It takes what the others leave, as "{background}" is the background. Type here, and they make room.'
            )
        if look.locked:
            remarks.append("It is locked.")
        return remarks

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        text, j, k = str(value).strip(), index.row(), index.column() - 1
        bare = text.removesuffix("%").strip()
        (number,), bad = parse_numbers([bare], "," if "," in bare and "." not in bare else ".")
        if text.lower() == "s" and 0 <= k != j:
            return self._bench.pair([(j, k)], True)
        if bad is not None or not np.isfinite(number):
            self._bench.say(f'"{text}" is not a number. Type one, or press Escape to keep the old one.', True)
            self.unread.emit(j, k + 1, text)
            return False
        number = float(number) / (100 if text.endswith("%") else 1)
        if k == SHARE:
            self._bench.type_proportion(j, number)
        else:
            self._bench.type_cell((j, k), number)
        return True
