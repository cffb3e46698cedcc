"""Boreholes in the XML of the Dutch subsurface register (BRO): geotechnical, geological and soil surveys."""

import re
from dataclasses import replace
from pathlib import PurePath
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from geomarkov.errors import InputError
from geomarkov.formats.sheet import Sheet, make_sheet, sheet_without_logs
from geomarkov.site.keywords import KEYWORDS, MADE_GROUND

_HEADERS = ("hole", "x (m)", "y (m)", "ground level (m)", "top (m)", "base (m)", "soil")
# The elements that may name a layer's material, in the three kinds of survey, best first.
_MATERIALS = (
    "geotechnicalSoilName", "soilNameNEN5104", "geologicalSoilName", "standardSoilName", "pedologicalSoilName",
    "rockType", "specialMaterial",
)  # fmt: skip
_SOILS = {
    **KEYWORDS, "leem": "loam", "zavel": "loam", "keien": "gravel", "keitjes": "gravel", "stenen": "gravel",
    "detritus": "peat", "humus": "peat", "schelpmateriaal": "shells", "schelpen": "shells", "beton": MADE_GROUND,
    "asfalt": MADE_GROUND, "wegverhardingsmateriaal": MADE_GROUND, "ophoogmateriaal": MADE_GROUND, "onbekend": "",
}  # fmt: skip
_DUTCH_GRID, _DEGREES = "EPSG:28992", ("4258", "4326")
_LINE = "line in the file"


def is_xml(text: str) -> bool:
    return bool(re.match(r"\s*<(\?xml|!--|!DOCTYPE|[\w:]+\s+xmlns)", text))


def read_bro(text: str, name: str, place: str) -> Sheet:
    """Return the layers of every borehole in a document, each with its hole's name and collar."""
    root = _parse(text, place)
    rows, notes = [], list[str]()
    for number, borehole in enumerate(each for each in root.iter() if each.find("deliveredLocation") is not None):
        own_name = _text(borehole, "broId") or _text(borehole, "objectIdAccountableParty")
        hole = own_name or _text(root, "broId") or f"{PurePath(name).stem} {number + 1}"
        collar = [hole, *_position(borehole, notes), _text(borehole, "deliveredVerticalPosition//offset")]
        # A hole may be described twice, in the field and in the laboratory.
        logs = [_layers(log) for log in borehole.iter("descriptiveBoreholeLog")] or [_layers(borehole)]
        if sum(map(bool, logs)) > 1:
            notes.append("Where a hole is described more than once, the description of most length is used.")
        for layer in max(logs, key=_length):
            material = next(filter(None, (_text(layer, each) for each in _MATERIALS)), "")
            depths = [_text(layer, "upperBoundary"), _text(layer, "lowerBoundary")]
            rows.append((int(layer.attrib[_LINE]), [*collar, *depths, material]))
    if not rows:
        problem = "this XML holds no described borehole of the BRO register. Give one of type BHR-GT, BHR-G or BHR-P."
        return sheet_without_logs(name, place, problem)
    sheet = make_sheet(name, place, _HEADERS, rows, ".")
    soils = {material: _principal_soil(material) for material in sheet.columns[-1].texts if material}
    return replace(sheet, standard=True, soils=soils, notes=tuple(dict.fromkeys(notes)))


def _parse(text: str, place: str) -> Element:
    """Return the tree without namespaces, which change with each version, and with the line of each element."""
    builder, parser = TreeBuilder(), expat.ParserCreate("utf-8")

    def start(tag: str, attributes: dict[str, str]) -> None:
        builder.start(tag.rpartition(":")[2], attributes | {_LINE: str(parser.CurrentLineNumber)})

    def refuse_entity(*_: object) -> None:
        raise InputError(f"{place}: the XML defines entities, which no BRO file does. Fetch it from the register.")

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda tag: builder.end(tag.rpartition(":")[2])
    parser.CharacterDataHandler = builder.data
    parser.EntityDeclHandler = refuse_entity
    try:
        parser.Parse(text.lstrip().encode(), True)
    except expat.ExpatError as error:
        raise InputError(f"{place}: this is not readable XML ({error}). If it was cut short, fetch it again.") from None
    return builder.close()


def _text(element: Element, path: str) -> str:
    return element.findtext(f".//{path}", "").strip()


def _layers(log: Element) -> list[Element]:
    """Return the layers that are described, which leaves out litter and the stretches of a log that are not."""
    return [
        each
        for each in log.iter()
        if each.tag.lower() in ("layer", "soillayer") and each.find("upperBoundary") is not None
    ]


def _length(layers: list[Element]) -> float:
    try:
        return sum(float(_text(each, "lowerBoundary")) - float(_text(each, "upperBoundary")) for each in layers)
    except ValueError:
        return 0


def _position(borehole: Element, notes: list[str]) -> list[str]:
    """Return x and y on the Dutch grid. A hole at sea is delivered as a latitude and a longitude."""
    numbers = _text(borehole, "deliveredLocation//pos").split()
    if len(numbers) < 2:
        return ["", ""]
    systems = [each.get("srsName", "") for each in borehole.iterfind("deliveredLocation//*")]
    if not any(system.endswith(_DEGREES) for system in systems):
        return numbers[:2]
    from pyproj import Transformer

    try:
        x, y = Transformer.from_crs("EPSG:4258", _DUTCH_GRID).transform(float(numbers[0]), float(numbers[1]))
    except ValueError:
        return numbers[:2]
    notes.append(f"Latitude and longitude were projected to the Dutch grid ({_DUTCH_GRID}).")
    return [f"{x:.2f}", f"{y:.2f}"]


def _principal_soil(material: str) -> str:
    """Return the facies of a name such as "zwakZandigeKleiMetGrind": the last soil before any "met" (with)."""
    words = [word.lower() for word in re.findall(r"[A-Z]?[a-z]+", material)]
    main = words[: words.index("met")] if "met" in words else words
    for word in reversed(main):
        if word in _SOILS:
            return _SOILS[word]
        if word.endswith(("veen", "klei", "zand")):  # such as "bosveen" and "potklei"
            return _SOILS[word[-4:]]
    return material
