"""What the pages of the Site tool share."""

from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QFormLayout, QSizePolicy, QWidget

import geomarkov as gm
from geomarkov.formats.crs import UNIT_WORDS
from geomarkov.project.gis_inputs import UnitInDoubt
from geomarkov.project.siting import surface_from_holes
from geomarkov.site.horizons import Horizon, Surface
from geomarkov_gui.boreholes.desk import Desk
from geomarkov_gui.files import Files
from geomarkov_gui.views import parts
from geomarkov_gui.views.asking import ask
from geomarkov_gui.views.saving import ask_to_open

LAYER_WORDS = {"level": "Lie level", "top": "Follow the top", "base": "Follow the base", "both": "Stretch between both"}
LAYER_HINT = "Beds that were laid over a sloping land follow the top; those that drape a floor follow the base."
CUBES = "Grids (*.npy *.gslib *.dat *.out *.asc *.bgr *.txt *.tif *.tiff);;All files (*)"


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

    def edit_with_notes(
        self,
        text: str,
        change: Callable[[gm.Project], tuple[gm.Project, list[str]]],
        failed: Callable[[Exception], object] | None = None,
    ) -> None:
        """Make a change in the worker, and tell what it assumed. If the project is edited meanwhile, make it again."""
        before = self.document.project

        def done(found: tuple[gm.Project, list[str]]) -> None:
            changed, notes = found
            if self.document.project is not before:
                self.edit_with_notes(text, change, failed)
            elif self.document.edit(text, lambda _: changed) and notes:
                self.document.tell(" ".join(notes))

        self.files.worker.submit(lambda _: change(before), done, failed or self.document.report)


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
        kinds = "Points and rasters (*.csv *.txt *.xyz *.xlsx *.tif *.tiff *.img *.asc);;All files (*)"
        for path in ask_to_open(page, f"Read {what}", kinds)[:1]:
            read(path, None)

    def read(path: Path, unit: str | None) -> None:
        def change(project: gm.Project) -> tuple[gm.Project, list[str]]:
            project, surface, notes = gm.read_surface(project, path, elevation_unit=unit)
            return use(project, surface), notes

        def failed(error: Exception) -> None:
            if not isinstance(error, UnitInDoubt):
                page.document.report(error)
            elif chosen := _ask_unit(page, path, error):
                read(path, chosen)

        page.edit_with_notes(f"read {what}", change, failed)

    actions = [
        page.act("From points or a raster…", from_file, "A table of x, y and z, a GeoTIFF, or an ESRI ASCII grid."),
        page.act("Level…", level),
    ]
    if collars is not None:
        actions.insert(0, page.act("From the collars" if collars else "From the ends of the holes", from_holes))
        actions.append(page.act("None", lambda: page.edit(f"remove {what}", lambda project: use(project, None))))
    return Chooser(hint, actions)


def _ask_unit(page: Page, path: Path, doubt: UnitInDoubt) -> str | None:
    units = ["m", "ft"]
    field = parts.combo("They are converted to the project's unit.", lambda _: None)
    parts.offer(field, [UNIT_WORDS[unit].capitalize() for unit in units], units.index(doubt.likely))
    words = path.name + str(doubt).removeprefix(f"{path}: it").partition(" Say which")[0]
    accepted = ask(page, "The unit of the elevations", words, {"The elevations are in": field}, "Read")
    return units[field.currentIndex()] if accepted else None
