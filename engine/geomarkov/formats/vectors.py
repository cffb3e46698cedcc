"""Shapefiles, GeoPackages and GeoJSON, read and written by pyogrio."""

import json
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from geomarkov.arrays import Floats
from geomarkov.errors import InputError
from geomarkov.formats.crs import crs_text, parse_crs
from geomarkov.formats.files import PathLike, read_text, replacing

_SIGNATURES = {b"\0\0\x27\x0a": ".shp", b"SQLi": ".gpkg"}
_DIMENSIONS = {"points": 0, "lines": 1, "polygons": 2}


@dataclass(frozen=True, eq=False)
class Layer:
    """Shapely's `shapes`, with a value of each attribute for each. `crs` is None if the file states no system."""

    name: str
    shapes: Sequence[Any]
    attributes: Mapping[str, Sequence[Any]]
    crs: str | None = None

    @property
    def places(self) -> Floats:
        """Every corner of every shape, as rows of east and north."""
        import shapely

        return np.asarray(shapely.get_coordinates(self.shapes))


class SeveralLayers(InputError):
    """A file in which more than one layer would do. `names` are theirs."""

    def __init__(self, message: str, names: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.names = names


def vector_format(path: PathLike) -> str | None:
    """Return ".shp", ".gpkg" or ".geojson" by what a file holds, or None if it is none of those."""
    file = split_layer(path)[0]
    try:
        with file.open("rb") as opened:
            opening = opened.read(400)
    except OSError:
        return None
    if opening.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").startswith(b"{"):
        return ".geojson"
    return _SIGNATURES.get(opening[:4])


def split_layer(path: PathLike) -> tuple[Path, str | None]:
    """Return the file and the layer of a name such as "site.gpkg:outline". The layer is None if none is named."""
    file, mark, layer = str(path).rpartition(".gpkg:")
    return (Path(file + ".gpkg"), layer) if mark else (Path(path), None)


def read_layers(path: PathLike, kind: str | None = None) -> list[Layer]:
    """Read the layers of a file that have shapes, or only their "points", "lines" or "polygons"."""
    import pyogrio
    import shapely

    file, wanted = split_layer(path)
    is_json = vector_format(path) == ".geojson"
    source, states_system = _geojson(file) if is_json else (file.absolute(), True)
    layers = []
    with _reading(file):
        names = [name for name, shapes in pyogrio.list_layers(source) if shapes]
        if wanted is not None and wanted not in names:
            raise InputError(f'{file}: there is no layer "{wanted}". Choose from: {", ".join(names)}.')
        for name in [wanted] if wanted else names:
            header, _, binary, columns = pyogrio.raw.read(source, layer=0 if is_json else name)
            shapes = shapely.from_wkb(binary, on_invalid="fix")
            kept = ~shapely.is_missing(shapes) & ~shapely.is_empty(shapes)
            if kind:
                kept &= shapely.get_dimensions(shapes) == _DIMENSIONS[kind]
            if not kept.any():
                continue
            places = shapely.get_coordinates(shapes[kept])
            if not np.isfinite(places).all():
                raise InputError(f"{file}: a corner of one of its shapes is not a number. Export it again.")
            # GeoJSON that names no system should be in degrees, and often is not.
            in_degrees = (np.abs(places) <= (360, 90)).all()
            crs = _placing_system(header["crs"]) if states_system or in_degrees else None
            attributes = {key: values[kept] for key, values in zip(header["fields"], columns, strict=True)}
            layers.append(Layer(file.stem if is_json else name, shapes[kept], attributes, crs))
    if not layers:
        raise InputError(f"{file}: it holds no {kind or 'shapes'}. Export a layer that has some.")
    return layers


def read_layer(path: PathLike, kind: str) -> Layer:
    """Read the one layer of a file that has "points", "lines" or "polygons"."""
    first, *others = read_layers(path, kind)
    if others:
        names = [each.name for each in (first, *others)]
        remedy = f"Name one, as in {Path(path).name}:{first.name}"
        raise SeveralLayers(f"{path}: several layers have {kind}: {', '.join(names)}. {remedy}", names)
    return first


def _placing_system(stated: str | None) -> str | None:
    """Return a system, unless it is one of those that a GeoPackage has in place of none."""
    if not stated:
        return None
    system = parse_crs(stated)
    is_known = (system.is_projected or system.is_geographic) and not system.name.startswith("Undefined")
    return crs_text(stated) if is_known else None


def _geojson(file: Path) -> tuple[bytes, bool]:
    """Return GeoJSON as GDAL takes it, however it was saved, and whether it names its system."""
    try:
        table = json.loads(read_text(file)[0])
    except (json.JSONDecodeError, RecursionError):
        raise InputError(f"{file}: this is not valid GeoJSON. Export it again.") from None
    if isinstance(table.get("features"), list):
        features = [{"type": "Feature", **each} for each in table["features"] if isinstance(each, dict)]
        table |= {"type": "FeatureCollection", "features": features}
    elif "geometry" in table:
        table["type"] = "Feature"
    # A system may also be given as a link, which GDAL would follow.
    system = table.pop("crs", None)
    named = isinstance(system, dict) and str(system.get("type")).lower() in ("name", "epsg")
    return json.dumps({"type": table.get("type")} | table | ({"crs": system} if named else {})).encode(), named


@contextmanager
def _reading(file: Path) -> Iterator[None]:
    from pyogrio.errors import DataLayerError, DataSourceError
    from shapely.errors import ShapelyError

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (DataSourceError, DataLayerError, ShapelyError, UnicodeError):
        lacks_index = file.suffix.lower() == ".shp" and not any(file.parent.glob(f"{file.stem}.[sS][hH][xX]"))
        cause = "its .shx file is not beside it" if lacks_index else "it is damaged, or no file of a GIS"
        raise InputError(f"{file}: it cannot be read, since {cause}. Copy or export it again.") from None


def line_layer(name: str, lines: Sequence[Floats], attributes: Mapping[str, Sequence[Any]]) -> Layer:
    """Return a layer of lines, each given as rows of east and north."""
    import shapely

    return Layer(name, [shapely.LineString(line) for line in lines], attributes)


def write_geopackage(path: PathLike, layers: Sequence[Layer], crs: str | None, *, overwrite: bool = False) -> None:
    """Write layers as one GeoPackage. One with no shapes becomes an empty layer of lines."""
    import pyogrio
    import shapely
    from pyogrio.errors import DataLayerError, DataSourceError

    with replacing(path, overwrite) as draft, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "'crs' was not provided")
        try:
            for layer in layers:
                kind = layer.shapes[0].geom_type if len(layer.shapes) else "LineString"
                columns = [np.asarray(values) for values in layer.attributes.values()]
                pyogrio.raw.write(
                    draft,
                    shapely.to_wkb(np.array(layer.shapes, object)),
                    [each.astype(object) if each.dtype.kind == "U" else each for each in columns],
                    list(layer.attributes),
                    layer=layer.name,
                    driver="GPKG",
                    geometry_type=f"{kind} Z" if shapely.has_z(np.array(layer.shapes, object)).any() else kind,
                    crs=crs,
                )
        except (DataSourceError, DataLayerError):
            raise OSError("the GeoPackage could not be made") from None
