"""The notes of an import: what was assumed and mended, short enough to be read."""

import re
from collections.abc import Sequence

from geomarkov.formats.logs.checks import listed
from geomarkov.formats.logs.table import Fault
from geomarkov.formats.sheet import cite
from geomarkov.site.boreholes import Boreholes

# The problem of each of these faults names its hole, and few holes have one, so the notes give the first in full.
_FAULTS_OF_HOLES = ("no collar", "no ground level", "bad angle", "flat or upward", "no azimuth")
_IN_FULL = 3
_LABELS_SHOWN = 8


def gathered(notes: Sequence[str]) -> list[str]:
    """Return the notes with one that many tables share, as files of one hole each do, given once."""
    tables: dict[tuple[str, str], list[str]] = {}
    for note in notes:
        found = re.fullmatch(r"(.+?) \((logs|collars|survey)\): (.+)", note)
        name, kind, text = found.groups() if found else ("", "", note)
        tables.setdefault((kind, text), []).append(name)
    return [
        f"{listed(list(dict.fromkeys(names)))} ({kind}): {text}" if kind else text
        for (kind, text), names in tables.items()
    ]


def unlogged_notes(holes: Boreholes) -> list[str]:
    """Return a note of the labels that are no facies, the longest first, if there are any."""
    lengths = sorted(holes.unlogged.items(), key=lambda item: -item[1])
    shown = [f"{label[:40] or 'blank'} ({length:.6g} {holes.unit})" for label, length in lengths[:_LABELS_SHOWN]]
    if len(lengths) > _LABELS_SHOWN:
        shown.append(f"and {len(lengths) - _LABELS_SHOWN:,} more")
    return [f"Taken as not logged: {', '.join(shown)}."] if lengths else []


def fault_notes(faults: Sequence[Fault], several: bool) -> list[str]:
    """Return a note for each kind of fault in each table, which names the table if there are `several`."""
    alike: dict[tuple[str, str], list[Fault]] = {}
    for fault in faults:
        alike.setdefault((fault.kind, fault.place), []).append(fault)
    notes = []
    for (kind, place), own in alike.items():
        rows = cite([each.row for each in own])
        if several:
            table = re.split(r"[/\\]|, ", place)[-1]
            rows = f"{table}, {rows}"
        note = f"{'Mended' if own[0].mended else 'Found'} ({kind}, {len(own):,}): {rows}."
        if kind in _FAULTS_OF_HOLES:
            note += "".join(f" {each.problem[0].upper()}{each.problem[1:]} {each.repair}" for each in own[:_IN_FULL])
        notes.append(note)
    return notes
