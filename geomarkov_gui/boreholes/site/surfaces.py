"""The page for the ground, the base, the boundary and the lie of the layers."""

from functools import partial

from geomarkov.formats.horizons import read_boundary
from geomarkov.project.siting import set_site
from geomarkov_gui.boreholes.desk import BOUNDARY, Desk
from geomarkov_gui.boreholes.site.choosers import LAYER_HINT, LAYER_WORDS, Chooser, Page, surface_chooser
from geomarkov_gui.files import Files
from geomarkov_gui.views import parts


class SurfacesPage(Page):
    def __init__(self, desk: Desk, files: Files) -> None:
        super().__init__(desk, files)
        self.ground = surface_chooser(
            self, "the ground", "Cells above the ground are left empty.", lambda p, new: set_site(p, ground=new), True
        )
        self.base = surface_chooser(
            self, "the base", "Cells below the base are left empty.", lambda p, new: set_site(p, base=new), False
        )
        kinds = "Polygons (*.csv *.txt *.xlsx *.geojson *.json);;All files (*)"
        read = partial(self.read, "a boundary", kinds, lambda p, path: set_site(p, boundary=read_boundary(path)))
        ways = [
            self.act("Draw on the map", partial(desk.arm, BOUNDARY)),
            self.act("From a table or GeoJSON…", read),
            self.act("None", lambda: self.edit("remove the boundary", partial(set_site, boundary=None))),
        ]
        self.boundary = Chooser("Cells outside the boundary are left empty.", ways)
        self.layers = parts.combo(LAYER_HINT, self._follow, [*LAYER_WORDS.values()], 12)
        self.summary = parts.label(style="faint", wrap=True)
        for title in ("Ground", "Base", "Boundary", "Layers"):
            self.form.addRow(title, getattr(self, title.lower()))
        self.form.addRow(self.summary)

    def refresh(self) -> None:
        project = self.document.project
        site, size = project.site, project.grid.size
        self.ground.say(site.ground or "The top of the grid")
        self.base.say(site.base or "The floor of the grid")
        self.boundary.say("The sides of the grid" if site.boundary is None else f"{len(site.boundary):,} corners")
        self.layers.setCurrentIndex([*LAYER_WORDS].index(site.layers))
        active = size if project.active is None else int(project.active.sum())
        advice = "" if active else " Check that the surfaces and the boundary are in the grid's coordinates."
        self.summary.setText(f"{active:,} of {size:,} cells are active.{advice}")

    def _follow(self, index: int) -> None:
        self.edit("change how layers lie", partial(set_site, layers=[*LAYER_WORDS][index]))
