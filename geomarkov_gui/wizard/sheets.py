"""The first rows of each sheet, with what the sheet holds and the role of each column."""

from functools import partial

from PySide6.QtGui import QColor
from PySide6.QtWidgets import QComboBox, QHeaderView, QTableWidget, QTableWidgetItem, QWidget

from geomarkov.formats.logs.columns import Layout
from geomarkov.formats.logs.options import KINDS
from geomarkov_gui.theme import theme
from geomarkov_gui.views import parts
from geomarkov_gui.wizard.draft import Draft

ROLES = {
    "": "–", "hole": "Hole", "x": "x", "y": "y", "surface": "Ground level", "top": "Top", "base": "Base",
    "thickness": "Thickness", "depth": "Depth", "z": "Elevation", "end": "Total depth", "facies": "Facies",
    "z_top": "Elevation of top", "z_base": "Elevation of base", "confidence": "Confidence",
    "azimuth": "Azimuth", "angle": "Dip or inclination", "x_top": "x at top", "y_top": "y at top",
    "x_base": "x at base", "y_base": "y at base",
}  # fmt: skip
_KIND_TITLES = ("Logs", "Collars", "A survey", "Nothing to use")
_ROWS, _COLUMNS = 40, 80


class SheetView(QWidget):
    def __init__(self, draft: Draft) -> None:
        super().__init__()
        self._draft, self.table, self._size = draft, QTableWidget(), parts.label(style="faint")
        self._shown: Layout | None = None
        self.roles: dict[str, QComboBox] = {}
        """The list above each column, by its header."""
        self.sheet = parts.combo("The file, sheet or group on show.", lambda _: self._refresh())
        self.kind = parts.combo("What this table holds.", self._set_kind, _KIND_TITLES)
        self.table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.table.setWordWrap(False)
        self.table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 9)
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Interactive)
        self.setLayout(parts.column(parts.row(self.sheet, "holds", self.kind, None, self._size), self.table, margin=6))
        parts.Watcher(self, self._refresh, draft.changed)

    def _refresh(self) -> None:
        layouts = self._draft.outcome.layouts
        names = [each.sheet.name for each in layouts]
        first = min(range(len(names)), key=lambda i: (not layouts[i].doubt, layouts[i].kind != "logs"), default=0)
        parts.offer(self.sheet, names, None if self.sheet.currentText() in names else first)
        layout = layouts[self.sheet.currentIndex()] if layouts else None
        self.kind.setEnabled(layout is not None)
        if layout is not self._shown:
            self._shown, self.roles = layout, {}
            self.table.clear()
            self.table.setColumnCount(0)
            self._size.setText(f"{len(layout.sheet):,} rows" if layout else "")
            if layout:
                self._fill(layout)

    def _fill(self, layout: Layout) -> None:
        """Show the columns that have a role, then the others that are not empty."""
        sheet, role_of = layout.sheet, {i: role for role, i in layout.roles.items()}
        columns = [i for i, each in enumerate(sheet.columns) if i in role_of or any(each.texts)]
        columns = columns if len(columns) <= _COLUMNS else sorted(columns, key=lambda i: i not in role_of)[:_COLUMNS]
        self.kind.setCurrentIndex(KINDS.index(layout.kind))
        self.table.setColumnCount(len(columns))
        self.table.setRowCount(min(len(sheet), _ROWS) + 1)
        self.table.setHorizontalHeaderLabels([sheet.headers[i] for i in columns])
        self.table.setVerticalHeaderLabels(["Role", *map(str, sheet.lines[:_ROWS])])
        for place, i in enumerate(columns):
            box = parts.combo("What this column holds.", partial(self._set_role, layout, i), list(ROLES.values()), 6)
            box.view().setMinimumWidth(150)
            box.setCurrentIndex(list(ROLES).index(role_of.get(i, "")))
            self.roles[sheet.headers[i]] = box
            self.table.setCellWidget(0, place, box)
            texts = [sheet.columns[i][row] for row in range(min(len(sheet), _ROWS))]
            for row, text in enumerate(texts, 1):
                item = QTableWidgetItem(text)
                item.setForeground(QColor(theme.colours.ink if i in role_of else theme.colours.faint))
                self.table.setItem(row, place, item)
            widest = max(self.fontMetrics().horizontalAdvance(text) for text in (sheet.headers[i], *texts))
            self.table.setColumnWidth(place, min(max(widest + 16, 108), 300))

    def _set_kind(self, index: int) -> None:
        self._draft.adjust(sheets={**self._draft.options.sheets, self.sheet.currentText(): KINDS[index]})

    def _set_role(self, layout: Layout, column: int, index: int) -> None:
        name, role = layout.sheet.name, list(ROLES)[index]
        changes = {f"{name}/{old}": "" for old, i in layout.roles.items() if i == column}
        if role:
            changes[f"{name}/{role}"] = layout.sheet.headers[column]
        self._draft.adjust(columns={**self._draft.options.columns, **changes})
