"""What the pages of the Site tool share."""

from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QFormLayout, QSizePolicy, QWidget

import geomarkov as gm
from geomarkov.formats.surface_points import read_surface_in
from geomarkov.project.siting import surface_from_holes
from geomarkov.site.horizons import Horizon, Surface
from geomarkov_gui.boreholes.desk import Desk
from geomarkov_gui.files import Files
from geomarkov_gui.views import parts
from geomarkov_gui.views.asking import ask
from geomarkov_gui.views.saving import ask_to_open

LAYER_WORDS = {"level": "Lie level", "top": "Follow the top", "base": "Follow the base", "both": "Stretch between both"}
LAYER_HINT = "Beds that were laid over a sloping land follow the top; those that drape a floor follow the base."
CUBES = "Grids (*.npy *.gslib *.dat *.out *.asc *.bgr *.txt);;All files (*)"


class Page(QWidget):
    """A form that shows the project, and edits it."""

    def __init__(self, desk: Desk, files: Files) -> None:
        super().__init__()
        self.desk, self.document, self.files, self.form = desk, desk.document, files, QFormLayout(self)
        self.form.setContentsMargins(8, 8, 8, 4)
        self.form.setVerticalSpacing(5)
        self.form.setHorizontalSpacing(12)
        self.form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self.act = partial(parts.action, self)
        parts.Watcher(self, self.refresh, desk.document.changed, desk.changed)

    def refresh(self) -> None:
        raise NotImplementedError

    def edit(self, text: str, change: Callable[[gm.Project], gm.Project]) -> None:
        if not self.document.edit(text, change):
            self.refresh()

    def read(self, what: str, kinds: str, change: Callable[[gm.Project, Path], gm.Project]) -> None:
        """Ask for a file, and make a change with it in the worker."""
        for path in ask_to_open(self, f"Read {what}", kinds)[:1]:
            self.files.edit_slowly(f"read {what}", partial(lambda path, project: change(project, path), path))


class Chooser(QWidget):
    """What something now is, beside a menu of the ways to set it."""

    def __init__(self, hint: str, actions: Iterable[QAction | None]) -> None:
        super().__init__()
        self.words, self.button = parts.label(), parts.menu_button("Set", hint, actions)
        self.words.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.setLayout(parts.row(self.words, self.button, grow=0))

    def say(self, words: object) -> None:
        self.words.setText(str(words))
        self.words.setToolTip(parts.tip(str(words)))


def surface_chooser(
    page: Page, what: str, hint: str, use: Callable[[gm.Project, Surface | None], gm.Project], collars: bool | None
) -> Chooser:
    """Return a chooser of a surface. `collars` says which end of the holes may give it; with None it is a unit's."""

    def level() -> None:
        project = page.document.project
        share = {True: 1, False: 0, None: 0.5}[collars]
        field = parts.Number(
            "The elevation of the surface.", -1e11, value=project.grid.origin[2] + share * project.grid.extent[2]
        )
        field.set_unit(project.unit)
        if ask(page, "A level surface", f"Give {what} one elevation everywhere.", {"Elevation": field}, "Set"):
            page.edit(f"set {what}", lambda project: use(project, Horizon.level(field.value())))

    def from_holes() -> None:
        page.files.edit_slowly(f"set {what}", lambda project: use(project, surface_from_holes(project, bool(collars))))

    def from_file() -> None:
        def done(found: tuple[Surface, list[str]]) -> None:
            surface, notes = found
            page.files.edit_slowly(f"read {what}", lambda project: use(project, surface), " ".join(notes))

        kinds = "Points and rasters (*.csv *.txt *.xyz *.xlsx *.asc);;All files (*)"
        paths, unit = ask_to_open(page, f"Read {what}", kinds), page.document.project.unit
        if paths:
            page.files.worker.submit(lambda _: read_surface_in(paths[0], unit), done, page.document.report)

    actions = [
        page.act("From points or a raster…", from_file, "A table of x, y and z, or an ESRI ASCII grid."),
        page.act("Level…", level),
    ]
    if collars is not None:
        actions.insert(0, page.act("From the collars" if collars else "From the ends of the holes", from_holes))
        actions.append(page.act("None", lambda: page.edit(f"remove {what}", lambda project: use(project, None))))
    return Chooser(hint, actions)
