"""What a model file of Stien et al. asks for, as a project. Its z is a depth, and its grids begin at the top."""

import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from geomarkov.arrays import AXES, INACTIVE, Floats, Ints
from geomarkov.chains.interpretation import Interpretation
from geomarkov.chains.of_image import image_model, model_of_contacts
from geomarkov.errors import InputError
from geomarkov.formats.files import PathLike, read_text
from geomarkov.formats.grid_text import numbers_in, parse_grid
from geomarkov.formats.images import read_chances, read_raw_image
from geomarkov.formats.mesh_commands import Command, Commands
from geomarkov.formats.mesh_table import parse_mesh
from geomarkov.limits import MAX_CELLS, MAX_FACIES
from geomarkov.methods.mesh.model import MeshModel
from geomarkov.methods.mesh.settings import PATHS
from geomarkov.project.project import Project, Simulation
from geomarkov.site.boreholes import Boreholes
from geomarkov.site.grid import Grid
from geomarkov.site.images import FaciesImage, Seismic, Start

_FLAGS = ("estimate", "only_kriging", "use_wells", "use_seismic", "do_iterate")
_ASSUMED_CELLS = 10


@dataclass(frozen=True, eq=False)
class Study:
    project: Project
    estimate: bool
    header: bool
    prefix: str
    """Put before the name of each output file. It is absolute."""
    inputs: dict[str, Path]
    """The files that were read, by the names of their copies."""
    notes: tuple[str, ...]


def read_study(path: PathLike) -> Study:
    return _Reader(Path(path)).study()


@contextmanager
def _blaming(command: Command) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise command.error(error) from None


class _Reader:
    def __init__(self, path: Path) -> None:
        self._commands, self._folder, self._inputs = Commands(path), path.absolute().parent, {"model.txt": path}
        self._settings: dict[str, Any] = {"form": "paper"}
        self._flow = flow = self._commands.take("WORKFLOW")
        line, self._on = flow.line, {flag: bool(flow.whole(flag, 0, 1)) for flag in _FLAGS}
        flow.finish()
        flow.line = line
        if self._on["only_kriging"] and self._on["do_iterate"]:
            raise flow.error("only_kriging and do_iterate are both 1, and kriging alone does not iterate. Choose one.")
        self._grid = self._read_grid()

    def study(self) -> Study:
        on, command = self._on, self._commands.take("REALIZATIONS")
        count, header = (
            command.whole("the number of realizations", 1, 1_000_000),
            command.whole("the header flag", 0, 1),
        )
        name = command.name("the output prefix")
        prefix = str(self._folder / name) + "/" * (name.endswith("/") or (self._folder / name).is_dir())
        command.finish()
        fractions, estimate = self._read_facies(), on["estimate"] and not on["only_kriging"]
        image = self._read_image() if estimate or "TI" in self._commands else None
        mesh = None if estimate or on["only_kriging"] else self._read_mesh(prefix)
        self._read_direction()
        if estimate:
            self._read_neighbourhood()
        if on["use_wells"] or on["only_kriging"] or on["do_iterate"]:
            self._read_conditioning(image is not None)
        holes = self._read_wells() if on["use_wells"] else None
        seismic = self._read_seismic() if on["use_seismic"] else None
        start = self._read_update() if on["do_iterate"] else self._read_coarse() if on["only_kriging"] else None
        project = Project(
            self._model(image, mesh, fractions), self._grid, holes, title=self._commands.path.stem,
            simulation=Simulation("mesh", count, 1, self._settings),
            training_image=image, mesh_model=mesh, seismic=seismic, start=start,
        )  # fmt: skip
        notes = [f"The workflow does not use {', '.join(self._commands.left)}."] * bool(self._commands.left)
        notes += ["With only_kriging, nothing is estimated."] * (on["estimate"] and on["only_kriging"])
        return Study(project, estimate, bool(header), prefix, self._inputs, tuple(notes))

    def _read_grid(self) -> Grid:
        box = self._commands.take("SIMBOXDEFINITION")
        x, y, z = (box.number(f"{axis}0") for axis in AXES)
        dx, dy, dz = (box.number(f"d{axis}", 1e-9, 1e9) for axis in AXES)
        nx, ny, nz = (box.whole(f"n{axis}", 1, MAX_CELLS) for axis in AXES)
        box.finish()
        if nx * ny * nz == 1:
            raise box.error("the box has one cell. Give it more.")
        with _blaming(box):
            return Grid((nx, ny, nz), (dx, dy, dz), (x, y, -z - nz * dz))

    def _read_facies(self) -> Floats | None:
        command = self._commands.take("FACIES")
        self._names = tuple(f"facies {k}" for k in range(command.whole("the number of facies", 2, MAX_FACIES)))
        if not self._on["only_kriging"]:
            return None
        fractions = np.array([command.number(f"the volume fraction of {name}", 1e-6, 1) for name in self._names])
        command.finish()
        if abs(fractions.sum() - 1) > 0.02:
            raise command.error(f"the volume fractions add up to {fractions.sum():g}. Make them add up to 1.")
        self._settings |= {"kriging_only": True, "proportions": "model"}
        return fractions / fractions.sum()

    def _read_image(self) -> FaciesImage:
        command = self._commands.take("TI", self._flow)
        path = self._folder / command.name("the training image's file", 3)
        shape = [command.whole(f"the image's size along {axis}", 1, MAX_CELLS) for axis in AXES]
        command.finish()
        with _blaming(command):
            raw = read_raw_image(path, shape)
            if raw.labels != tuple(map(str, range(len(self._names)))) or [*raw.cells.shape[::-1]] != shape:
                raise InputError(
                    f"{path} has the values {', '.join(raw.labels)} in {' × '.join(map(str, raw.cells.shape[::-1]))} "
                    f"cells. Make its size agree, and make FACIES agree with codes from 0."
                )
            if [n > 1 for n in shape] != [n > 1 for n in self._grid.shape]:
                raise InputError("the image and the box have one cell along different axes. Make them agree.")
        return FaciesImage(self._names, raw.cells, path)

    def _read_mesh(self, prefix: str) -> MeshModel:
        places = [self._folder / "coeff.txt", Path(f"{prefix}coeff.txt")]
        path = self._inputs["coeff.txt"] = next((each for each in places if each.is_file()), places[0])
        with _blaming(self._flow):
            if not path.is_file():
                raise InputError(f"estimate is 0, and there is no {path}. Set estimate to 1, or copy that file there.")
            try:
                mesh = parse_mesh(tomllib.loads(read_text(path)[0]))
            except (tomllib.TOMLDecodeError, InputError):
                raise InputError(f"{path} is damaged, or from another program. Set estimate to 1 to make it.") from None
            if len(mesh.facies) != len(self._names):
                raise InputError(f"{path} is for {len(mesh.facies)} facies. Correct FACIES, or set estimate to 1.")
        return replace(mesh, facies=self._names, _key="")

    def _read_direction(self) -> None:
        if "DIRECTION" in self._commands:
            command = self._commands.take("DIRECTION")
            self._settings["path"] = PATHS[command.whole("the path", 0, len(PATHS) - 1)]
            command.finish()

    def _wholes(self, command: Command, key: str, names: str, high: int) -> None:
        self._settings[key] = [command.whole(name, 0, high) for name in names.split(", ")]

    def _read_neighbourhood(self) -> None:
        for keyword, key, names, high in (
            ("NEIGHBOURHOOD", "strips", "X, Y, Z, XY, XZ, YZ, XYZ", 60),
            ("TWOPOINT", "two_point", "lx in XY, ly in XY, lx in XZ, lz in XZ, ly in YZ, lz in YZ", 30),
        ):
            self._wholes(command := self._commands.take(keyword, self._flow), key, names, high)
            command.finish()

    def _read_conditioning(self, has_image: bool) -> None:
        command, settings = self._commands.take("CONDITIONING", self._flow), self._settings
        if empirical := command.whole("the variogram type", 0, 1):
            if not has_image:
                raise command.error("an empirical variogram needs a training image. Add TI, or choose type 0.")
            settings["ranges"] = [max(round(command.number(f"R{axis}", 0, 500)), 1) for axis in AXES]
        else:
            along, across = (round(command.number(name, 1, 500)) for name in ("the range", "the subrange"))
            settings |= {"ranges": [along, across, 1], "angle": command.number("the angle", -360, 360)}
        settings["variogram"] = "empirical" if empirical else "spherical"
        settings["neighbours"] = command.whole("N", 1, 48)
        if command.words or self._on["do_iterate"]:
            settings |= {"forward": command.whole("N1", 0, 48), "backward": command.whole("N2", 0, 48)}
        command.finish()

    def _points(self, keyword: str, copy: str, width: int) -> tuple[Command, Floats, Ints]:
        """Return the rows of the file that a command names, and the cell (x, y, z upward) of each."""
        command, grid = self._commands.take(keyword, self._flow), self._grid
        path = self._inputs[copy] = self._folder / command.name("the file")
        command.finish()
        with _blaming(command):
            lines = [(n, line.partition("!")[0]) for n, line in enumerate(read_text(path)[0].split("\n"), 1)]
            try:
                rows = [(n, numbers_in(line, n)) for n, line in lines if line.strip()]
                for n, row in rows:
                    if len(row) != width:
                        raise InputError(
                            f"line {n} has {len(row)} numbers. Give x, y, z{' and the facies' * (width > 3)}."
                        )
                table = np.array([row for _, row in rows]).reshape(-1, width)
                place = (table[:, :3] - [*grid.origin[:2], -grid.origin[2] - grid.extent[2]]) / grid.cell
                for i in np.flatnonzero(~((place >= -1e-9) & (place <= np.add(grid.shape, 1e-9))).all(axis=1))[:1]:
                    raise InputError(f"line {rows[i][0]} lies outside the box. Correct it; z is a depth.")
                for i in np.flatnonzero(~np.isin(table[:, 3:], range(len(self._names))).all(axis=1))[:1]:
                    raise InputError(f"line {rows[i][0]} has facies {table[i, 3]:g}. Give 0 to {len(self._names) - 1}.")
                if not rows:
                    raise InputError("it lists no point. Add some.")
            except InputError as error:
                raise error.at(path) from None
        cells = np.minimum(place + 1e-9, np.subtract(grid.shape, 1)).astype(np.int64)
        cells[:, 2] = grid.shape[2] - 1 - cells[:, 2]
        return command, table, cells

    def _read_wells(self) -> Boreholes:
        command, table, cells = self._points("WELLDATA", "welldata.txt", 4)
        rows = np.unique(np.column_stack([cells, table[:, 3].astype(np.int64)]), axis=0)
        x, y, z = (self._grid.centres(axis)[rows[:, i]] for i, axis in enumerate(AXES))
        for i in np.flatnonzero((rows[1:, :3] == rows[:-1, :3]).all(axis=1))[:1]:
            raise command.error(f"two facies are given in the cell at {x[i]:g}, {y[i]:g}, {-z[i]:g}. Keep one.")
        hole, half = np.unique(rows[:, :2], axis=0, return_inverse=True)[1].ravel(), self._grid.cell[2] / 2
        labels = [self._names[code] for code in rows[:, 3]]
        return Boreholes.from_intervals([f"W{n + 1}" for n in hole], x, y, z + half, z - half, labels)

    def _read_seismic(self) -> Seismic:
        command = self._commands.take("SEISMICATTRIBUTES", self._flow)
        exponent = command.number("the seismic factor", 0, 1)
        path = self._inputs["seismicattributes.txt"] = self._folder / command.name("the file")
        command.finish()
        with _blaming(command):
            return Seismic(self._names, read_chances(path, len(self._names), self._grid.shape), exponent, path)

    def _read_cells(self, name: str, shape: tuple[int, ...]) -> FaciesImage:
        path = self._inputs[name] = self._folder / name
        with _blaming(self._flow):
            text = read_text(path)[0]
            try:
                cells = parse_grid(text, shape).values[0]
                if cells.shape != shape[::-1] or not np.isin(cells, [*range(len(self._names)), INACTIVE]).all():
                    raise InputError(
                        f"it must have {' × '.join(map(str, shape))} facies from 0 to {len(self._names) - 1}."
                    )
            except InputError as error:
                raise error.at(path) from None
        return FaciesImage(self._names, cells.astype(np.uint8))

    def _read_update(self) -> Start:
        command = self._commands.take("ITERATIONS", self._flow)
        self._settings["iterations"] = command.whole("the number of iterations", 1, 10**8)
        self._wholes(command, "block_least", "lxmin, lymin, lzmin", 500)
        self._wholes(command, "block_most", "lxmax, lymax, lzmax", 500)
        command.finish()
        if np.less(self._settings["block_most"], self._settings["block_least"]).any():
            raise command.error("a largest size is below the least. Exchange them.")
        mask = np.zeros(self._grid.array_shape, bool)
        mask[tuple(self._points("LOCALUPDATE", "maskslocalupdate.txt", 3)[2].T[::-1])] = True
        return Start(self._read_cells("initialgrid.txt", self._grid.shape), mask)

    def _read_coarse(self) -> Start | None:
        if self._on["use_wells"] and not (self._folder / "coarsegrid.txt").exists():
            return None
        return Start(self._read_cells("coarsegrid.txt", tuple(-(-count // 2) for count in self._grid.shape)))

    def _model(self, image: FaciesImage | None, mesh: MeshModel | None, fractions: Floats | None) -> Interpretation:
        if image and fractions is None:
            return image_model(image.cells, self._names, self._grid.cell)
        shares = mesh.proportions if mesh else fractions
        assert shares is not None
        pairs = np.outer(shares, shares) / _ASSUMED_CELLS
        contacts = {axis: (pairs, self._grid.cell[AXES.index(axis)]) for axis in self._grid.axes}
        basis = "An assumption: the model file gives proportions, and no lengths."
        return replace(model_of_contacts(contacts, shares, self._names, basis), name="From the model file")
