"""The guided way in: facies, their shares and sizes, and rules on their contacts become a model."""

from dataclasses import dataclass, replace
from itertools import count

from PySide6.QtCore import QSize
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QWidget

import geomarkov as gm
from geomarkov.chains.wording import describe_succession
from geomarkov.site.facies import coloured
from geomarkov_gui.document import message_of
from geomarkov_gui.model.rule_diagram import Pair, RuleDiagram
from geomarkov_gui.views import parts
from geomarkov_gui.views.banner import MessageBox
from geomarkov_gui.views.table import Text, TypedTable, typed_number
from geomarkov_gui.workers import Worker

LIES_ON, NEVER_TOUCHES = "usually lies on", "never touches"
_OWN = "The project's present facies"
_FEET_A_METRE = 3.28084


@dataclass
class _Row:
    name: str
    figures: list[float]
    """The share in per cent, the thickness, the width and the length."""


class ConceptDialog(QDialog):
    def __init__(self, parent: QWidget, project: gm.Project) -> None:
        super().__init__(parent)
        self.setWindowTitle("Start from an idea")
        self._project, self._worker = project, Worker(self)
        self._starts = {_OWN: _present_concept(project), **gm.starting_points()}
        self._rows: list[_Row] = []
        self._rules: dict[str, list[Pair]] = {}
        self._source = ""
        self.outcome: gm.Project | None = None
        """The project with the model that the dialog describes, if it describes one."""
        self.notes: list[str] = []

        hint = "A common deposit to begin with. Every figure can then be changed."
        self.start = parts.combo(hint, lambda _: self._begin(), list(self._starts))
        self._credit = parts.label(style="faint", wrap=True)
        self.table = TypedTable("facies of the idea", lambda *_: True, self._type)
        self.diagram = RuleDiagram()
        self.diagram.joined.connect(self._toggle)
        self.rule = parts.combo("What a line that you draw means.", lambda _: None, [LIES_ON, NEVER_TOUCHES])
        self.first, self.second = (
            parts.combo(f"The {each} facies.", lambda _: None, letters=5) for each in ("first", "second")
        )
        self.message = MessageBox()
        self.message.set_lines(3)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self._make = buttons.addButton("Make the model", QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.finished.connect(lambda: self._worker.close())
        self._lay_out(buttons)
        self._begin()

    def _lay_out(self, buttons: QDialogButtonBox) -> None:
        add = parts.button("Add a facies", "Add a row to the table.", self._add, "plus")
        remove = parts.button("Remove", "Remove the selected facies.", self._remove, "minus")
        toggle = parts.button("Set", "Add this rule, or remove it if it is there.", self._toggle_chosen)
        left = parts.column(
            parts.label("1. Name the facies, and give their shares and mean sizes", "heading", True),
            self.table, parts.row(add, remove, None), grow=1,
        )  # fmt: skip
        key = parts.label("An arrow points to the facies below. A crossed line forbids a contact.", "faint", True)
        right = parts.column(
            parts.label("2. Drag between facies to draw or remove a rule", "heading", True),
            parts.row(self.first, self.rule, self.second, toggle), self.diagram,
            key, grow=2,
        )  # fmt: skip
        sides = parts.having(parts.row(left, right), spacing=14)
        sides.setStretch(0, 6)
        sides.setStretch(1, 5)
        head = parts.row("Start from", self.start, self._credit, grow=2)
        body = parts.scrolling(parts.holding(parts.column(head, sides, grow=1)))
        self.setLayout(parts.column(body, self.message, buttons, margin=10, grow=0))
        for each in (add, remove, toggle, *buttons.buttons()):
            each.setProperty("autoDefault", False)  # Enter ends the typing of a cell, and must not close the dialog
        self.resize(QSize(1000, 540).boundedTo(self.screen().availableSize() * 0.95))

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.table.fit_names()

    def _begin(self) -> None:
        concept = self._starts[self.start.currentText()]
        in_feet = self._project.unit == "ft" and self.start.currentText() != _OWN
        scale = _FEET_A_METRE if in_feet else 1
        columns = zip(concept.facies, concept.shares, concept.thicknesses, concept.widths, concept.lengths, strict=True)
        self._rows = [_Row(name, [share, *(size * scale for size in sizes)]) for name, share, *sizes in columns]
        position = list(concept.facies).index
        self._rules = {
            LIES_ON: [(position(upper), position(lower)) for upper, lower in concept.lies_on],
            NEVER_TOUCHES: [(position(one), position(other)) for one, other in concept.never_touches],
        }
        self._source = concept.source
        self._credit.setText(concept.source)
        self._refresh()

    def _type(self, row: int, column: int, text: str) -> None:
        if column == 0:
            self._rows[row].name = text
        else:
            try:
                self._rows[row].figures[column - 1] = typed_number(text.removesuffix("%"))
            except gm.InputError as error:
                self.message.say(str(error), True)
                return
        self._edited()

    def _add(self) -> None:
        names = [row.name for row in self._rows]
        name = next(f"facies {n}" for n in count(len(names) + 1) if f"facies {n}" not in names)
        self._rows.append(_Row(name, [10, *self._rows[-1].figures[1:]]))
        self._edited()
        self.table.setCurrentIndex(index := self.table.texts.index(len(names), 0))
        self.table.edit(index)

    def _remove(self) -> None:
        gone = self.table.currentIndex().row()
        if gone < 0 or len(self._rows) <= 2:
            self.message.say("Select the facies to remove. A model needs at least two.", True)
            return
        del self._rows[gone]
        for rule, pairs in self._rules.items():
            self._rules[rule] = [(j - (j > gone), k - (k > gone)) for j, k in pairs if gone not in (j, k)]
        self._edited()

    def _toggle_chosen(self) -> None:
        if self.first.currentIndex() == self.second.currentIndex():
            self.message.say("A rule joins two different facies. Choose another for one of them.", True)
        else:
            self._toggle(self.first.currentIndex(), self.second.currentIndex())

    def _toggle(self, first: int, second: int) -> None:
        """Add the chosen kind of rule between two facies, in place of any that it contradicts; or take it away."""
        rule, either_way = self.rule.currentText(), {(first, second), (second, first)}
        same = either_way if rule == NEVER_TOUCHES else {(first, second)}
        was_there = bool(same & {*self._rules[rule]})
        for each, pairs in self._rules.items():
            self._rules[each] = [pair for pair in pairs if pair not in (same if each == rule else either_way)]
        if not was_there:
            self._rules[rule].append((first, second))
        self.first.setCurrentIndex(first)
        self.second.setCurrentIndex(second)
        self._edited()

    def _edited(self) -> None:
        """The figures are no longer those of the starting point, so the model must not cite its source."""
        if self._source:
            self._source = f'It was edited from the starting point "{self.start.currentText()}".'
        self._refresh()

    def _refresh(self) -> None:
        names, unit = [row.name for row in self._rows], self._project.unit
        known = {each.name: each for each in coloured(list(dict.fromkeys(names)), self._project.facies)}
        facies = [known[name] for name in names]
        headings = [
            Text("Facies"),
            Text("Share (%)", "The share of the volume. The shares are scaled to add up to 100."),
            Text(f"Thickness ({unit})", "The mean thickness of a bed."),
            Text(f"Width ({unit})", "The mean width of a body, along x."),
            Text(f"Length ({unit})", "The mean length of a body, along y."),
        ]
        cells = [
            [Text(each.name, colour=each.colour), *(Text(parts.figure(value)) for value in row.figures)]
            for each, row in zip(facies, self._rows, strict=True)
        ]
        self.table.fill(headings, cells)
        self.diagram.show_rules(facies, self._rules[LIES_ON], self._rules[NEVER_TOUCHES])
        parts.offer(self.first, names)
        parts.offer(self.second, names, None if self.second.currentText() in names else 1)
        self.outcome = None
        self._make.setEnabled(False)
        concept, project = self._concept(), self._project
        self._worker.submit(lambda _: _with_concept(project, concept), self._show, self._refuse)

    def _concept(self) -> gm.Concept:
        names = [row.name for row in self._rows]
        shares, thicknesses, widths, lengths = zip(*(row.figures for row in self._rows), strict=True)
        lies_on, never = ([(names[j], names[k]) for j, k in self._rules[rule]] for rule in (LIES_ON, NEVER_TOUCHES))
        return gm.Concept(names, shares, thicknesses, widths, lengths, lies_on, never, self._source)

    def _show(self, made: tuple[gm.Project, list[str]]) -> None:
        self.outcome, self.notes = made
        total = sum(row.figures[0] for row in self._rows)
        if abs(total - 100) > 0.5:
            self.notes.append(f"The shares add up to {total:.4g}, and are scaled to 100.")
        order = describe_succession(self.outcome.model.chains["z"], self._project.unit)
        self.message.say(" ".join([order, *self.notes, "Whatever you leave open is as random as it can be."]))
        self._make.setEnabled(True)

    def _refuse(self, error: Exception) -> None:
        self.message.say(message_of(error), True)


def _with_concept(project: gm.Project, concept: gm.Concept) -> tuple[gm.Project, list[str]]:
    model, notes = gm.model_from_concept(concept)
    # The colours are those that the dialog shows, whichever order the old facies leave in.
    return replace(gm.set_model(project, model), facies=coloured(model.facies, project.facies)), notes


def _present_concept(project: gm.Project) -> gm.Concept:
    chains = project.model.chains
    usual = next(iter(chains.values()))
    thicknesses, widths, lengths = (chains.get(axis, usual).lengths.tolist() for axis in "zxy")
    return gm.Concept(project.names, (100 * project.model.proportions).tolist(), thicknesses, widths, lengths)
