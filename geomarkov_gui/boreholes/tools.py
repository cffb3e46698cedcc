"""The bar above the map: the tools, the facies to paint with, and what is done to all the holes."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QButtonGroup, QCheckBox, QToolButton, QWidget

import geomarkov as gm
from geomarkov.formats.logs.writing import HOLE_FORMATS
from geomarkov_gui.boreholes.desk import (
    APEX,
    BOUNDARY,
    DIRECTIONS,
    DRAW,
    LOOK,
    SECTION,
    SITE,
    SURFACES,
    TREND,
    UNITS,
    Desk,
)
from geomarkov_gui.boreholes.tprogs import TprogsEntries
from geomarkov_gui.files import Files
from geomarkov_gui.theme import theme
from geomarkov_gui.views import parts
from geomarkov_gui.views.asking import ask
from geomarkov_gui.views.grouping import GroupingTable
from geomarkov_gui.views.saving import ask_to_open, ask_to_save

_HINTS = {
    LOOK: "Click a hole to see its log; Ctrl-click adds more. Drag to pan, and scroll to zoom.",
    DRAW: "Click the map to place a hole; drag a hole, or the grid's edge. Drag down a log to paint it, or drag a "
    "contact. Number keys pick the facies.",
    SECTION: "Drag a line on the map. Then draw round a body on the section: realizations will honour it as your "
    "interpretation.",
    SITE: "The ground, the base and the boundary; flow directions and dips; trends; and stratigraphic units.",
}
_SITE_HINTS = {
    SURFACES: "Cells above the ground, below the base or outside the boundary stay empty. Its corners can be dragged.",
    DIRECTIONS: "Drag on the map to draw the way the water flowed, and click an arrow to remove it.",
    TREND: "Drag the dots of the curve; right-click it to add or remove a level.",
    UNITS: "Each unit lies below the one before it, and has its own model.",
    BOUNDARY: "Drag round the site on the map to draw its boundary.",
    APEX: "Click the map where the fan spreads from.",
}


class Tools(QWidget):
    def __init__(self, desk: Desk, files: Files, workspace: QWidget) -> None:
        super().__init__()
        self._desk, self._document, self._files, group = desk, desk.document, files, QButtonGroup(self)
        self.modes = {
            mode: parts.having(QToolButton(), text=mode, checkable=True, objectName="choice") for mode in _HINTS
        }
        for mode, choice in self.modes.items():
            choice.setToolTip(parts.tip(_HINTS[mode]))
            choice.clicked.connect(lambda _=False, mode=mode: desk.use(mode))
            group.addButton(choice)
        switch = parts.row(*self.modes.values())
        switch.setSpacing(0)
        self.brush = parts.combo(
            "The facies to paint with. Keys 1 to 9 pick one, and 0 not logged.", self._dip, letters=12
        )
        self._hint, act = parts.label(style="faint", wrap=True), partial(parts.action, self)
        self._hint.setFixedHeight(2 * self.fontMetrics().lineSpacing())  # so that the map stays put as the hint changes
        self._hint.setAlignment(Qt.AlignmentFlag.AlignTop)
        self._on_holes = [
            act("Group labels into facies…", self._group, "Say which facies each raw label is."),
            act("Export…", self._export, "Write the boreholes as CSV, XLSX or GEO-EAS."),
        ]
        mapper = act("Read a surface map…", self._map, "Fix the grid's top layer from a table of x, y and facies.")
        self._unmap = act(
            "Remove the surface map",
            lambda: self._document.edit("remove the surface map", partial(replace, surface=None)),
        )
        entries = [
            act("Import…", files.ask_import),
            act("Paste or type…", files.paste),
            None,
            *self._on_holes,
            None,
            mapper,
            self._unmap,
            None,
            *TprogsEntries(self, desk.document, files).actions,
        ]
        hint = "Replace the model with one fitted to the boreholes as they now are."
        self.fit = parts.button("Fit the model", hint, files.fit_model)
        bar = parts.row(
            switch, self.brush, None, self.fit, parts.menu_button("Boreholes", "Import and export.", entries)
        )
        self.setLayout(parts.column(bar, self._hint, margin=5))
        for number in range(10):
            key = QShortcut(QKeySequence(str(number)), workspace, partial(desk.dip, number - 1))
            key.setContext(Qt.ShortcutContext.WindowShortcut)
        parts.Watcher(self, self._refresh, desk.changed, desk.document.changed)

    def _refresh(self) -> None:
        project, desk = self._document.project, self._desk
        self.modes[desk.mode].setChecked(True)
        self._hint.setText(_SITE_HINTS[desk.armed or desk.page] if desk.mode == SITE else _HINTS[desk.mode])
        names = [f"{j + 1}  {name}" if j < 9 else name for j, name in enumerate(project.names)]
        colours = [*(each.colour for each in project.facies), theme.colours.line]
        parts.offer(self.brush, [*names, "0  not logged"], desk.brush % len(colours), colours)
        self.brush.setVisible(desk.mode in (DRAW, SECTION))
        self._unmap.setEnabled(project.surface is not None)
        self.fit.setEnabled(project.boreholes is not None)
        for each in self._on_holes:
            each.setEnabled(project.boreholes is not None)

    def _dip(self, index: int) -> None:
        self._desk.dip(index if index < self.brush.count() - 1 else -1)

    def _group(self) -> None:
        project, table, fit = self._document.project, GroupingTable(), QCheckBox("Fit the model to the new facies")
        assert project.boreholes
        fit.setChecked(True)
        table.show_labels(project.boreholes, project.facies)
        table.setMinimumSize(680, 440)
        if ask(self, "Group labels", "The raw labels stay in the project.", parts.column(table, fit), "Apply"):
            grouping, fitting, shown = dict(table.grouping), fit.isChecked(), table.facies

            def change(project: gm.Project) -> gm.Project:
                project = replace(gm.regroup(project, grouping), facies=shown)
                return gm.refit(project) if fitting else project

            self._files.edit_slowly("group the labels", change)

    def _map(self) -> None:
        if paths := ask_to_open(self, "Read a surface map", "Tables (*.csv *.txt *.xlsx);;All files (*)"):
            self._files.edit_slowly("read a surface map", lambda project: gm.add_surface_map(project, paths[0]))

    def _export(self) -> None:
        holes = self._document.project.boreholes
        if holes and (
            path := ask_to_save(self, "Export the boreholes", f"{self._document.title} boreholes", HOLE_FORMATS)
        ):
            self._files.export(path, lambda: gm.write_boreholes(holes, path, overwrite=True))
