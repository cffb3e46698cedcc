"""The grid of an existing MODFLOW 6, 2005 or NWT model, and the properties that it has now, read by flopy."""

import contextlib
import io
import re
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from geomarkov.arrays import Floats, Ints, Mask
from geomarkov.errors import InputError
from geomarkov.formats.crs import METRES, crs_text
from geomarkov.formats.files import PathLike
from geomarkov.formats.modflow import import_flopy
from geomarkov.formats.modflow_names import SIMULATION, entries, find_name_file, stated_place
from geomarkov.site.flow_grid import FlowGrid

_LENGTH_UNITS = {1: "ft", 2: "m", 3: "cm", "feet": "ft", "meters": "m", "centimeters": "cm"}
_TIME_UNITS = {1: "seconds", 2: "minutes", 3: "hours", 4: "days", 5: "years"}


@dataclass(frozen=True, eq=False)
class FlowModel:
    """A MODFLOW model's grid as its files give it, and what is known of its place. Get one from `read_flow_model`.

    Attributes
    ----------
    path
        Its name file.
    package
        What holds its conductivities, or would: "NPF", "LPF" or "UPW".
    grid
        Its cells, in its own unit of length, and not yet moved or turned.
    origin
        The east and north of its lower left corner, or None if that is not known.
    rotation
        How far it is turned about that corner, in degrees anticlockwise as MODFLOW counts them.
    crs
        The coordinate system of the origin, or None if it is not known.
    unit, time_unit
        "m", "ft" or "cm", and a word such as "days". Either is None if it is not known.
    arrays
        The arrays [layer, stack] that its packages have now, by their names in MODFLOW, such as "k33".
    ratios
        The layers in which an array is not the property itself: a ratio of conductivities, or a storage coefficient.
    """

    path: Path
    package: str
    grid: FlowGrid
    origin: tuple[float, float] | None = None
    rotation: float = 0.0
    crs: str | None = None
    unit: str | None = None
    time_unit: str | None = None
    arrays: Mapping[str, Floats] = field(default_factory=dict, repr=False)
    ratios: Mapping[str, Mask] = field(default_factory=dict, repr=False)

    def __str__(self) -> str:
        layers, *plan = self.grid.shape
        cells = f"{plan[0]:,} rows and {plan[1]:,} columns" if len(plan) == 2 else f"{plan[0]:,} cells"
        return f"{layers} layer{'s' if layers > 1 else ''} of {cells}, with {self.grid.active.sum():,} active cells"

    def placed(
        self,
        origin: tuple[float, float] | None = None,
        rotation: float | None = None,
        crs: str | None = None,
        unit: str | None = None,
    ) -> "FlowModel":
        """Return the model with what is given in place of what its files say. See `read_flow_model`."""
        if unit is not None and unit not in METRES:
            raise InputError(f'a model\'s unit of length cannot be "{unit}". Choose from: {", ".join(METRES)}.')
        if not np.isfinite([*(origin or ()), rotation or 0]).all():
            raise InputError("a model's corner and rotation must be numbers. Correct them.")
        return replace(
            self,
            origin=self.origin if origin is None else (float(origin[0]), float(origin[1])),
            rotation=self.rotation if rotation is None else float(rotation),
            crs=self.crs if crs is None else crs_text(crs),
            unit=unit or self.unit,
        )


def read_flow_model(
    path: PathLike,
    *,
    origin: tuple[float, float] | None = None,
    rotation: float | None = None,
    crs: str | None = None,
    unit: str | None = None,
) -> FlowModel:
    """Read the grid of a MODFLOW 6 (DIS or DISV), MODFLOW-2005 or MODFLOW-NWT model. Its files are not changed.

    Its place is taken from the grid's options, the comments of the name file or of ModelMuse, or
    `usgs.model.reference`. Each further argument overrides what those say.

    Parameters
    ----------
    path
        The model's folder, or its name file.
    origin
        The east and north of the grid's lower left corner.
    rotation
        Degrees anticlockwise about that corner, as MODFLOW counts them.
    crs
        The coordinate system of the corner, such as "EPSG:26910".
    unit
        The model's unit of length: "m", "ft" or "cm".

    Returns
    -------
    FlowModel
    """
    name_file = find_name_file(Path(path)).absolute()
    flopy = import_flopy("reading a MODFLOW model")
    packages = {kind for kind, _ in entries(name_file)}
    if packages & {"DISU", "DISU6"}:
        raise InputError(f"{name_file}: the grid is unstructured (DISU), which is not read. Give a DIS or DISV model.")
    with _reading(name_file):
        model = _modflow_6(flopy, name_file) if packages & {"DIS6", "DISV6"} else _older(flopy, name_file, packages)
    if not model.grid.active.any():
        raise InputError(f"{name_file}: no cell is both active and thicker than zero. Check the model's grid.")
    place = stated_place(name_file, float(np.ptp(model.grid.corners[:, 1])), model.unit)
    if model.origin is None:
        model = model.placed(place.origin, model.rotation or place.rotation)
    model = replace(model, crs=model.crs or place.crs, unit=model.unit or place.unit)
    return model.placed(origin, rotation, crs, unit)


@contextlib.contextmanager
def _reading(name_file: Path) -> Iterator[None]:
    """Keep flopy quiet, and turn its failures, which are of every type, into a message."""
    try:
        with warnings.catch_warnings(), contextlib.redirect_stdout(io.StringIO()):
            warnings.simplefilter("ignore")
            yield
    except InputError:
        raise
    except Exception as error:
        cause = " ".join(str(error).split())[:300] or type(error).__name__
        raise InputError(
            f"{name_file}: the model cannot be read ({cause}). Check that its files are whole, and that MODFLOW runs "
            "it."
        ) from None


def _modflow_6(flopy: Any, name_file: Path) -> FlowModel:
    folder = next((each for each in name_file.parents[:3] if (each / SIMULATION).is_file()), None)
    if folder is None:
        raise InputError(f"{name_file}: there is no {SIMULATION} beside it. Give the whole folder of the simulation.")
    simulation = flopy.mf6.MFSimulation.load(sim_ws=folder, load_only=["dis", "disv", "npf", "sto"], verbosity_level=0)
    models = [simulation.get_model(name) for name in simulation.model_names]
    own = [each for each in models if (folder / each.model_nam_file).resolve() == name_file.resolve()]
    model = (own or [each for each in models if each.model_type == "gwf6"])[0]
    packages = {each.package_type: each for each in model.packagelist}
    dis = packages.get("dis") or packages["disv"]
    layers = int(dis.nlay.get_data())
    if "dis" in packages:
        plan: tuple[int, ...] = (int(dis.nrow.get_data()), int(dis.ncol.get_data()))
        corners, starts = _rectangles(dis.delr.array, dis.delc.array)
    else:
        plan = (int(dis.ncpl.get_data()),)
        corners, starts = _polygons(dis.vertices.get_data(), dis.cell2d.get_data())
    bottom = np.reshape(dis.botm.array, (layers, -1)).astype(float)
    top = np.vstack([np.ravel(dis.top.array), bottom[:-1]])
    in_domain = np.reshape(dis.idomain.array, (layers, -1)) > 0 if dis.idomain.has_data() else True
    grid = FlowGrid((layers, *plan), corners, starts, top, bottom, in_domain & (top > bottom))

    arrays, ratios = {}, {}
    for package, name, option in (
        ("npf", "k", ""),
        ("npf", "k22", "k22overk"),
        ("npf", "k33", "k33overk"),
        ("sto", "ss", "storagecoefficient"),
        ("sto", "sy", ""),
    ):
        if package in packages and getattr(packages[package], name).has_data():
            arrays[name] = np.reshape(getattr(packages[package], name).array, (layers, -1)).astype(float)
            if option and getattr(packages[package], option).get_data():
                ratios[name] = np.ones(layers, bool)

    origin = (float(dis.xorigin.get_data() or 0), float(dis.yorigin.get_data() or 0))
    time_unit = str(simulation.tdis.time_units.get_data()).lower()
    crs = dis.crs.get_data() if hasattr(dis, "crs") else None
    return FlowModel(
        name_file,
        "NPF",
        grid,
        origin if any(origin) else None,
        float(dis.angrot.get_data() or 0),
        crs_text(crs) if isinstance(crs, str) else None,
        _LENGTH_UNITS.get(str(dis.length_units.get_data()).lower()),
        time_unit if time_unit in _TIME_UNITS.values() else None,
        arrays,
        ratios,
    )


def _older(flopy: Any, name_file: Path, packages: set[str]) -> FlowModel:
    wanted = [name for name in ("DIS", "BAS6", "ZONE", "MULT", "PVAL", "LPF", "UPW") if name in packages]
    model = flopy.modflow.Modflow.load(
        name_file.name, model_ws=name_file.parent, load_only=wanted, check=False, forgive=False
    )
    dis, layers = model.dis, model.dis.nlay
    # A confining bed has a bottom of its own among the layers', but is no layer.
    surfaces = np.vstack([dis.top.array.ravel(), dis.botm.array.reshape(-1, dis.nrow * dis.ncol)]).astype(float)
    own = np.arange(layers) + np.r_[0, np.cumsum(dis.laycbd.array[:-1] != 0)]
    top, bottom = surfaces[own], surfaces[own + 1]
    in_domain = model.bas6.ibound.array.reshape(layers, -1) != 0 if "BAS6" in packages else True
    plan = _rectangles(dis.delr.array, dis.delc.array)
    grid = FlowGrid((layers, dis.nrow, dis.ncol), *plan, top, bottom, in_domain & (top > bottom))

    package = "UPW" if packages & {"UPW", "NWT"} and "LPF" not in packages else "LPF"
    arrays, ratios = {}, {}
    if package in packages:
        flow = model.get_package(package)
        names = ("hk", "vka") if dis.steady.array.all() else ("hk", "vka", "ss", "sy")
        arrays = {name: getattr(flow, name).array.reshape(layers, -1).astype(float) for name in names}
        ratios["vka"] = flow.layvka.array != 0
        ratios["ss"] = np.full(layers, bool(re.search("STORAGECOEFFICIENT", str(flow.options), re.IGNORECASE)))
    units = _LENGTH_UNITS.get(dis.lenuni), _TIME_UNITS.get(dis.itmuni)
    return FlowModel(name_file, package, grid, None, 0.0, None, *units, arrays, ratios)


def _rectangles(column_widths: Floats, row_widths: Floats) -> tuple[Floats, Ints]:
    """Return the corners of rows and columns, measured from the lower left, and where each cell's corners begin."""
    x = np.r_[0, np.cumsum(column_widths, dtype=float)]
    y = np.r_[0, np.cumsum(np.ravel(row_widths)[::-1], dtype=float)][::-1]
    nodes = np.stack(np.meshgrid(x, y), axis=-1)
    corners = np.stack([nodes[1:, :-1], nodes[1:, 1:], nodes[:-1, 1:], nodes[:-1, :-1]], axis=2).reshape(-1, 2)
    return corners, np.arange(0, len(corners) + 1, 4)


def _polygons(vertices: Any, cells: Any) -> tuple[Floats, Ints]:
    """Return the corners of the cells of a DISV grid, and where each cell's corners begin."""
    places = np.zeros((vertices["iv"].max() + 1, 2))
    places[vertices["iv"]] = np.column_stack([vertices["xv"], vertices["yv"]])
    rings = []
    for _, _, _, count, *numbers in sorted(cells.tolist(), key=lambda cell: cell[0]):
        ring = numbers[:count]
        rings.append(ring[:-1] if ring[0] == ring[-1] else ring)
    return places[np.concatenate(rings).astype(int)], np.r_[0, np.cumsum([len(ring) for ring in rings])]
