"""The page for the ground, the base, the boundary and the lie of the layers."""

from functools import partial

import geomarkov as gm
from geomarkov.project.site_checks import ground_warning
from geomarkov.project.siting import set_site, surface_from_holes
from geomarkov_gui.boreholes.desk import BOUNDARY, Desk
from geomarkov_gui.boreholes.site.choosers import LAYER_HINT, LAYER_WORDS, Chooser, Page, surface_chooser
from geomarkov_gui.files import Files
from geomarkov_gui.views import parts
from geomarkov_gui.views.banner import Banner
from geomarkov_gui.views.saving import ask_to_open


class SurfacesPage(Page):
    def __init__(self, desk: Desk, files: Files) -> None:
        super().__init__(desk, files)
        self.ground = surface_chooser(
            self, "the ground", "Cells above the ground are left empty.", lambda p, new: set_site(p, ground=new), True
        )
        self.base = surface_chooser(
            self, "the base", "Cells below the base are left empty.", lambda p, new: set_site(p, base=new), False
        )
        ways = [
            self.act("Draw on the map", partial(desk.arm, BOUNDARY)),
            self.act("From a table or GeoJSON…", self._read_boundary),
            self.act("None", lambda: self.edit("remove the boundary", partial(set_site, boundary=None))),
        ]
        self.boundary = Chooser("Cells outside the boundary are left empty.", ways)
        self.layers = parts.combo(LAYER_HINT, self._follow, [*LAYER_WORDS.values()], 12)
        self.summary = parts.label(style="faint", wrap=True)
        for title in ("Ground", "Base", "Boundary", "Layers"):
            self.form.addRow(title, getattr(self, title.lower()))
        self.form.addRow(self.summary)
        self.warning = Banner(stacked=True)
        self.form.addRow(self.warning)

    def refresh(self) -> None:
        project = self.document.project
        site, size = project.site, project.grid.size
        self.ground.say(site.ground or "The top of the grid")
        self.base.say(site.base or "The floor of the grid")
        self.boundary.say("The sides of the grid" if site.boundary is None else f"{len(site.boundary):,} corners")
        self.layers.setCurrentIndex([*LAYER_WORDS].index(site.layers))
        active = size if project.active is None else int(project.active.sum())
        warnings = gm.site_warnings(project)
        unexplained = not active and not warnings
        advice = " Check that the surfaces and the boundary are in the grid's coordinates." if unexplained else ""
        self.summary.setText(f"{active:,} of {size:,} cells are active.{advice}")
        has_remedy = project.boreholes and ground_warning(project)
        self.warning.say(" ".join(warnings), True, ("Use the collars", self._use_collars) if has_remedy else None)

    def _use_collars(self) -> None:
        self.files.edit_slowly(
            "set the ground", lambda project: set_site(project, ground=surface_from_holes(project, True))
        )

    def _read_boundary(self) -> None:
        kinds = "Polygons (*.csv *.txt *.xlsx *.geojson *.json);;All files (*)"
        paths = ask_to_open(self, "Read a boundary", kinds)
        if not paths:
            return
        project = self.document.project

        def done(found: tuple[gm.Project, list[str]]) -> None:
            bounded, notes = found
            self.edit("read a boundary", partial(set_site, boundary=bounded.site.boundary))
            if notes:
                self.document.tell(" ".join(notes))

        self.files.worker.submit(lambda _: gm.add_boundary(project, paths[0]), done, self.document.report)

    def _follow(self, index: int) -> None:
        self.edit("change how layers lie", partial(set_site, layers=[*LAYER_WORDS][index]))
