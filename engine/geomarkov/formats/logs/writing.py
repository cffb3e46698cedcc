"""Writing boreholes as CSV, XLSX or GEO-EAS."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from geomarkov.arrays import ranges, round_number, row_shares
from geomarkov.errors import InputError
from geomarkov.formats.delimited import to_text
from geomarkov.formats.files import PathLike, replacing
from geomarkov.formats.geoeas import write_geoeas
from geomarkov.formats.workbook import write_workbook
from geomarkov.limits import MAX_INTERVALS
from geomarkov.site.boreholes import Boreholes
from geomarkov.site.conditioning import beds_and_chances

HOLE_FORMATS = {".csv": "CSV table", ".xlsx": "Excel workbook", ".eas": "GEO-EAS samples for T-PROGS"}
_MOST_SHEET_ROWS = 1_048_575


def write_boreholes(holes: Boreholes, path: PathLike, *, step: float | None = None, overwrite: bool = False) -> None:
    """Write intervals (.csv, .xlsx), or samples `step` apart with an indicator for each facies (.eas).

    Tables hold every hole. Samples leave out what is not logged, and holes that are switched off.
    """
    suffix = Path(path).suffix.lower()
    if suffix not in HOLE_FORMATS:
        raise InputError(f'{path}: the extension "{suffix}" names no format. Use {", ".join(HOLE_FORMATS)}.')
    if suffix == ".xlsx" and len(holes.hole) > _MOST_SHEET_ROWS:
        raise InputError(f"{path}: a sheet holds {_MOST_SHEET_ROWS:,} intervals at most. Use .csv.")
    with replacing(path, overwrite) as draft:
        if suffix == ".csv":
            draft.write_text(to_text(interval_rows(holes)), encoding="utf-8-sig", newline="\n")
        elif suffix == ".xlsx":
            write_workbook(draft, {"Boreholes": interval_rows(holes)})
        else:
            write_geoeas(draft, "Boreholes from GeoMarkov", ("x", "y", "z", *holes.facies), _samples(holes, step))


def interval_rows(holes: Boreholes) -> Iterator[tuple[object, ...]]:
    """Yield a header, and the intervals down each hole."""
    order = np.lexsort((-holes.top, holes.hole))
    hole, top, base = holes.hole[order], holes.top[order], holes.base[order]
    lengths = {"x": holes.x[hole], "y": holes.y[hole], "top elevation": top, "base elevation": base}
    for end, level in (("top", top), ("base", base)) if holes.courses else ():
        lengths[f"x at {end}"], lengths[f"y at {end}"] = np.round(holes.places(hole, level), 6)
    soft = _belief_columns(holes)
    yield ("hole", *(f"{name} ({holes.unit})" for name in lengths), "facies", "raw label", *soft)
    names, facies, labels = (np.array([*texts, ""], object) for texts in (holes.names, holes.facies, holes.labels))
    columns = (
        names[hole],
        *lengths.values(),
        facies[holes.codes[order]],
        labels[holes.label[order]],
        *(each[order] for each in soft.values()),
    )
    yield from zip(*(each.tolist() for each in columns), strict=True)


def _belief_columns(holes: Boreholes) -> dict[str, np.ndarray]:
    """Return a column of confidences, and one of probabilities for each facies, as far as any interval has them."""
    beliefs, columns = holes.interval_beliefs if holes.soft else [], {}
    if any(isinstance(each, float) for each in beliefs):
        columns["confidence"] = [each if isinstance(each, float) else "" for each in beliefs]
    for name in holes.facies if any(isinstance(each, dict) for each in beliefs) else ():
        columns[f"p({name})"] = [each.get(name, 0.0) if isinstance(each, dict) else "" for each in beliefs]
    return {name: np.array(column, object) for name, column in columns.items()}


def _samples(holes: Boreholes, step: float | None) -> list[list[float]]:
    beds, chances = beds_and_chances(holes)
    if not len(beds.hole):
        raise InputError("the boreholes have no logged interval, so there are no samples. Use .csv.")
    step = step if step is not None else holes.sample_spacing or round_number(float(np.median(beds.thickness)) / 4)
    if not step > beds.thickness.sum() / MAX_INTERVALS:
        raise InputError(f"a step of {step:g} gives more than {MAX_INTERVALS:,} samples. Make it longer.")
    floor = beds.base.min()
    first, end = (np.ceil(np.round((level - floor) / step - 0.5, 6)).astype(int) for level in (beds.base, beds.top))
    index, bed = ranges(first, end - first)
    z = floor + (index + 0.5) * step
    chances = np.eye(len(holes.facies))[beds.facies] if chances is None else chances
    chances = np.round(chances + (1 - chances.sum(axis=1, keepdims=True)) * row_shares(holes.thickness), 6)
    return np.column_stack([*holes.places(beds.hole[bed], z), z, chances[bed]]).tolist()
