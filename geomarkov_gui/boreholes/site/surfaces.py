"""The page for the ground, the base, the boundary, the lie of the layers, and the site's place on the map."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import geomarkov as gm
from geomarkov.formats.crs import crs_name
from geomarkov.formats.vectors import SeveralLayers
from geomarkov.project.site_checks import ground_warning
from geomarkov.project.siting import set_site, surface_from_holes
from geomarkov.site.boundaries import boundary_words
from geomarkov_gui.boreholes.desk import BOUNDARY, Desk
from geomarkov_gui.boreholes.site.choosers import LAYER_HINT, LAYER_WORDS, Chooser, Page, surface_chooser
from geomarkov_gui.boreholes.site.coordinates import ask_crs, ask_layer
from geomarkov_gui.files import Files
from geomarkov_gui.flow_model import FlowModelLinker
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
            self.act("From a table or a GIS file…", self._read_boundary),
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
        self._add_map_rows()

    def refresh(self) -> None:
        project = self.document.project
        site, size = project.site, project.grid.size
        self.ground.say(site.ground or "The top of the grid")
        self.base.say(site.base or "The floor of the grid")
        self.boundary.say("The sides of the grid" if site.boundary is None else boundary_words(site.boundary))
        self._refresh_map_rows(project)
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

    def _add_map_rows(self) -> None:
        ways = [
            self.act("By name or code…", self._choose_crs),
            self.act("None", lambda: self.edit("remove the coordinate system", partial(replace, crs=None))),
        ]
        self.coordinates = Chooser("Files that you read are reprojected to this system, and exports state it.", ways)
        linker = FlowModelLinker(self, self.document, self.files)
        self._on_model = [
            self.act("Say where it lies…", linker.place),
            self.act("Fit the site to it", linker.fit, "Make the grid, ground, base and boundary from its cells."),
            self.act("None", linker.remove),
        ]
        ways = [self.act("From a MODFLOW name file…", linker.choose), *self._on_model]
        self.flow_model = Chooser("An existing model, onto whose cells a run can be upscaled in Review.", ways)
        ways = [
            self.act("From a picture or a GIS file…", self._read_backdrop),
            self.act("None", lambda: self.edit("remove the backdrop", lambda p: gm.link_backdrop(p, None)[0])),
        ]
        self.backdrop = Chooser("A georeferenced picture, or shapes, to show under the map.", ways)
        self.form.addRow("Coordinates", self.coordinates)
        self.form.addRow("Flow model", self.flow_model)
        self.form.addRow("Backdrop", self.backdrop)

    def _refresh_map_rows(self, project: gm.Project) -> None:
        model, backdrop = project.links.flow_model, project.links.backdrop
        self.coordinates.say(crs_name(project.crs) if project.crs else "Not stated")
        self.flow_model.say(model.path.name if model else "None")
        self.backdrop.say(backdrop.name if backdrop else "None")
        for each in self._on_model:
            each.setEnabled(model is not None)

    def _choose_crs(self) -> None:
        if crs := ask_crs(self):
            self.edit_with_notes("set the coordinate system", lambda project: gm.set_crs(project, crs))

    def _read_backdrop(self) -> None:
        kinds = "Pictures and shapes (*.tif *.tiff *.png *.jpg *.jpeg *.shp *.gpkg *.geojson);;All files (*)"
        if paths := ask_to_open(self, "Read a backdrop", kinds):
            self.edit_with_notes("read a backdrop", lambda project: gm.link_backdrop(project, paths[0]))

    def _read_boundary(self) -> None:
        def read(path: Path) -> None:
            self.edit_with_notes("read a boundary", lambda project: gm.add_boundary(project, path), failed)

        def failed(error: Exception) -> None:
            if not isinstance(error, SeveralLayers):
                self.document.report(error)
            elif layer := ask_layer(self, paths[0], error):
                read(layer)

        kinds = "Polygons (*.shp *.gpkg *.geojson *.json *.csv *.txt *.xlsx);;All files (*)"
        if paths := ask_to_open(self, "Read a boundary", kinds):
            read(paths[0])

    def _follow(self, index: int) -> None:
        self.edit("change how layers lie", partial(set_site, layers=[*LAYER_WORDS][index]))
