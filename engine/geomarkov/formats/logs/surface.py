"""A surface map, from a table of x, y and facies."""

from collections.abc import Mapping

from geomarkov.errors import InputError
from geomarkov.formats.delimited import is_missing
from geomarkov.formats.logs.columns import lay_out
from geomarkov.formats.logs.labels import folded
from geomarkov.formats.logs.options import ImportOptions
from geomarkov.formats.logs.reading import open_sheets
from geomarkov.formats.logs.table import Table
from geomarkov.formats.sources import Source
from geomarkov.site.surface import SurfaceMap


def read_surface(source: Source, facies: Mapping[str, str]) -> SurfaceMap:
    """Read a map whose labels are keys of `facies`, which gives the facies of each. Blank ones are unknown."""
    layouts = lay_out(open_sheets(source, ImportOptions()), ImportOptions())
    layout = next((each for each in layouts if {"x", "y", "facies"} <= each.roles.keys()), None)
    if layout is None:
        raise InputError(f"{source}: a surface map needs columns called x, y and facies. Name them so.")
    table, known = Table(layout, ImportOptions(), [], ""), {folded(label): name for label, name in facies.items()}
    table.keep(~table.text("facies").where(is_missing))
    labels = table.text("facies")
    for row in labels.where(lambda label: folded(label) not in known).nonzero()[0][:1].tolist():
        names = ", ".join(dict.fromkeys(facies.values()))
        raise table.error([row], f'"{labels[row][:40]}" is not a facies of this project ({names}). Rename it.')
    try:
        return SurfaceMap(
            table.whole("x"), table.whole("y"), tuple(known[folded(labels.texts[i])] for i in labels.codes)
        )
    except InputError as error:
        raise error if str(source) in str(error) else error.at(source) from None
