"""Grouping raw labels into facies, by dragging or by keywords."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import count

from PySide6.QtCore import QSignalBlocker, Qt, QTimer, Signal
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QHeaderView, QMenu, QPlainTextEdit, QPushButton, QTreeWidget, QTreeWidgetItem, QWidget

import geomarkov as gm
from geomarkov.formats.groups import read_groups, write_groups
from geomarkov.formats.logs.labels import BY_GROUPS, apply_groups, lengths_by_rule, rules_sentence
from geomarkov.site.facies import coloured
from geomarkov.site.keywords import KEYWORDS, place_by_keywords
from geomarkov_gui.document import message_of
from geomarkov_gui.theme import swatch, theme
from geomarkov_gui.views import parts
from geomarkov_gui.views.asking import ask
from geomarkov_gui.views.banner import Banner
from geomarkov_gui.views.saving import ask_to_open, ask_to_save

_NOT_LOGGED = "Not logged"
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_KEY, Flag = Qt.ItemDataRole.UserRole, Qt.ItemFlag


class _Tree(QTreeWidget):
    dropped = Signal(str)

    def dropEvent(self, event: QDropEvent) -> None:
        """Say which facies was dropped on. The tree is then made anew, so Qt must move nothing."""
        item = self.itemAt(event.position().toPoint())
        event.setDropAction(Qt.DropAction.IgnoreAction)
        event.accept()
        self.setState(QTreeWidget.State.NoState)
        if item:
            self.dropped.emit((item.parent() or item).data(0, _KEY))


class GroupingTable(QWidget):
    edited = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.grouping: dict[str, str] = {}
        """The facies of every label; it is empty for those that are not logged."""
        self._thickness: Mapping[str, float] = {}
        self._unit = "m"
        self.facies: tuple[gm.Facies, ...] = ()
        """The facies on show. Each keeps its colour as others come and go, and when it is renamed."""
        self._rules = dict(KEYWORDS)
        self._placed_by: dict[str, str] = {}
        """The rule that placed each label, where that is known."""
        self.lengths = parts.label(style="faint", wrap=True)
        self.tree, self.notice, self._targets = _Tree(), Banner(), QMenu(self)
        self.tree.setColumnCount(4)
        self.tree.setUniformRowHeights(True)
        self.tree.setSelectionMode(QTreeWidget.SelectionMode.ExtendedSelection)
        self.tree.setDragDropMode(QTreeWidget.DragDropMode.DragDrop)
        self.tree.header().setStretchLastSection(False)
        self.tree.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.tree.header().setSectionResizeMode(3, QHeaderView.ResizeMode.ResizeToContents)
        self.tree.dropped.connect(self.move_to, Qt.ConnectionType.QueuedConnection)
        self.tree.itemChanged.connect(self._renamed)
        self._targets.aboutToShow.connect(self._list_targets)
        mover = QPushButton("Move to")
        mover.setToolTip("Move the selected labels, or whole facies, into another facies.")
        mover.setMenu(self._targets)
        tools = parts.row(
            mover, parts.button("Keywords…", "Group descriptions by the words in them.", self._ask_rules),
            parts.button("Ungroup", "Make each label a facies of its own.", self._ungroup), None,
            parts.button("Load…", "Read a grouping from a table.", self._load),
            parts.button("Save…", "Write the grouping, for another import or for --groups.", self._save),
        )  # fmt: skip
        hint = parts.label(
            "Drag labels, or a whole facies, onto a facies. Double-click a facies to rename it.", "faint"
        )
        self.setLayout(parts.column(hint, self.tree, self.lengths, self.notice, tools, margin=6))

    def show_labels(
        self, holes: gm.Boreholes, known: Sequence[gm.Facies] = (), rules: Mapping[str, str] | None = None
    ) -> None:
        """Show the holes' labels under their facies. `rules` names the rule that placed each label."""
        before = self.grouping
        self._thickness = {key: length for key, length in holes.label_thickness.items() if key}
        self.facies = tuple(known) or self.facies
        grouping = holes.grouping
        self.grouping = {label: grouping.get(label, "") for label in self._thickness}
        # An edit hands back every label as the user's own, but those that have not moved keep their reasons.
        unmoved = {label for label, rule in (rules or {}).items() if rule == BY_GROUPS and label in self._placed_by}
        unmoved = {label for label in unmoved if before.get(label) == self.grouping.get(label)}
        self._placed_by = {**(rules or {}), **{label: self._placed_by[label] for label in unmoved}}
        self._unit = holes.unit
        self.tree.setHeaderLabels(["Facies, and their labels", f"Length ({holes.unit})", "Share", "Placed by"])
        for column in (1, 2):
            self.tree.headerItem().setTextAlignment(column, _RIGHT)
        self._fill()

    def _fill(self) -> None:
        members: dict[str, list[str]] = {"": []}
        for label in sorted(self._thickness, key=lambda label: -self._thickness[label]):
            members.setdefault(self.grouping[label], []).append(label)
        totals = {name: sum(self._thickness[label] for label in labels) for name, labels in members.items()}
        names, whole = sorted(filter(None, members), key=lambda name: -totals[name]), sum(totals.values()) or 1
        self.facies = coloured(names[:64], self.facies)
        colours = {each.name: each.colour for each in self.facies}
        tops = (self.tree.topLevelItem(i) for i in range(self.tree.topLevelItemCount()))
        opened, scrolled = (
            {top.data(0, _KEY) for top in tops if top and top.isExpanded()},
            self.tree.verticalScrollBar().value(),
        )
        with QSignalBlocker(self.tree):
            self.tree.clear()
            for name in (*names, ""):
                group = _item(self.tree, name, totals[name], whole)
                group.setText(0, name or _NOT_LOGGED)
                group.setIcon(0, swatch(colours.get(name, theme.colours.line)))
                group.setFlags(group.flags() | Flag.ItemIsEditable if name else group.flags())
                for label in members[name]:
                    _item(group, label, self._thickness[label], whole).setText(3, self._placed_by.get(label, ""))
                group.setExpanded(name in opened or (len(self._thickness) < 20 and members[name] != [name]))
        self.tree.verticalScrollBar().setValue(scrolled)
        self.tree.setColumnHidden(3, not self._placed_by)
        self.lengths.setText(rules_sentence(lengths_by_rule(self._thickness, self._placed_by), self._unit))
        self.lengths.setVisible(bool(self._placed_by))

    def _change(self, changes: Mapping[str, str], rules: Mapping[str, str] | None = None) -> None:
        """Move labels. Unless `rules` says what placed them, the user did."""
        if rules is not None:
            self._placed_by |= rules
        elif self._placed_by:
            self._placed_by |= {label: BY_GROUPS for label, name in changes.items() if name != self.grouping[label]}
        self.grouping |= changes
        self.notice.say("")
        self._fill()
        self.edited.emit()

    def _selected(self) -> list[str]:
        items = self.tree.selectedItems()
        groups = {item.data(0, _KEY) for item in items if not item.parent()}
        chosen = {item.data(0, _KEY) for item in items if item.parent()}
        return [label for label, name in self.grouping.items() if name in groups or label in chosen]

    def move_to(self, facies: str) -> None:
        self._change(dict.fromkeys(self._selected(), facies))

    def _list_targets(self) -> None:
        self._targets.clear()
        names = sorted(set(self.grouping.values()) - {""})
        fresh = next(f"facies {n}" for n in count(len(names) + 1) if f"facies {n}" not in names)
        for title, name in (*((name[:50], name) for name in names[:40]), ("A new facies", fresh), (_NOT_LOGGED, "")):
            choice = self._targets.addAction(title.replace("&", "&&"), partial(self.move_to, name))
            choice.setEnabled(bool(self.tree.selectedItems()))

    def _renamed(self, item: QTreeWidgetItem) -> None:
        old, new = item.data(0, _KEY), item.text(0).strip()
        changes = {label: new or old for label, name in self.grouping.items() if name == old}
        if new and new not in self.grouping.values():
            self.facies = tuple(replace(each, name=new) if each.name == old else each for each in self.facies)
        QTimer.singleShot(0, self, lambda: self._change(changes))

    def _ungroup(self) -> None:
        self._change({label: label for label in self.grouping})

    def _ask_rules(self) -> None:
        words: dict[str, list[str]] = {}
        for word, name in self._rules.items():
            words.setdefault(name or _NOT_LOGGED, []).append(word)
        field = QPlainTextEdit("\n".join(f"{name}: {', '.join(each)}" for name, each in words.items()))
        field.setMinimumSize(520, 330)
        hint = (
            "A line for each facies, with its keywords. Made ground and topsoil win over the soil in them. Next comes "
            'a keyword in capitals, as in "sandy CLAY", and then the first. Other labels stay where they are.'
        )
        if ask(self, "Keywords", hint, parts.row(field), "Apply"):
            lines = [line.partition(":") for line in field.toPlainText().splitlines() if line.strip()]
            self._rules = {
                word.strip(): "" if name.strip().casefold() == _NOT_LOGGED.casefold() else name.strip()
                for name, _, listed in lines
                for word in (listed or name).split(",")
            }
            found = place_by_keywords(self.grouping, self._rules)
            self._change(
                {label: each.facies for label, each in found.items()},
                {label: each.rule for label, each in found.items()},
            )
            self.notice.say(f"Keywords were found in {len(found):,} of {len(self.grouping):,} labels.")

    def _load(self) -> None:
        for path in ask_to_open(self, "Load a grouping", "Tables (*.csv *.txt *.xlsx);;All files (*)")[:1]:
            try:
                self._change(apply_groups(list(self.grouping), read_groups(path), False))
            except gm.InputError as error:
                self.notice.say(message_of(error), True)

    def _save(self) -> None:
        if path := ask_to_save(self, "Save the grouping", "groups", {".csv": "CSV table"}):
            try:
                write_groups(path, self.grouping)
            except gm.InputError as error:
                self.notice.say(message_of(error), True)


def _item(parent: QTreeWidget | QTreeWidgetItem, key: str, length: float, whole: float) -> QTreeWidgetItem:
    item = QTreeWidgetItem(parent, [key, f"{length:,.2f}", f"{length / whole:.1%}"])
    item.setData(0, _KEY, key)
    item.setToolTip(0, parts.tip(key))
    for column in (1, 2):
        item.setTextAlignment(column, _RIGHT)
    return item
