"""What is done with a finished run: checking it and exporting it."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from geomarkov.analysis.ensemble import Ensemble
from geomarkov.analysis.report import LAGS, Report, measure
from geomarkov.arrays import Cells
from geomarkov.errors import InputError
from geomarkov.formats.files import PathLike, replacing
from geomarkov.formats.gslib import write_gslib
from geomarkov.formats.npy import write_npy
from geomarkov.formats.vti import write_vti
from geomarkov.project.store import Run

EXPORT_FORMATS = {".npy": "NumPy array", ".vti": "VTK image", ".gslib": "GSLIB grid"}
SUMMARY_FORMATS = {".vti": "VTK image", ".npz": "NumPy arrays"}
_OTHER_GSLIB = (".gsl", ".dat", ".out")


def check(
    run: Run,
    realizations: Sequence[int] | None = None,
    *,
    lags: Sequence[int] = LAGS,
    on_each: Callable[[int], object] | None = None,
) -> Report:
    """Measure the finished realizations, or the chosen ones, against the model at `lags` in cells.

    `on_each` is called with each index once that realization is dealt with. A run in time is measured in time.
    """
    if any(lag < 1 for lag in lags):
        raise InputError("lags are counted in cells. Give whole numbers from 1.")
    read = run.in_time if run.project.simulation.in_time else run.__getitem__
    return measure(_read(read, _chosen(run, realizations), on_each), *run.project.simulated, lags)


def export(
    run: Run,
    path: PathLike,
    realizations: Sequence[int] | None = None,
    *,
    overwrite: bool = False,
    on_each: Callable[[int], object] | None = None,
) -> None:
    """Write the finished realizations, or the chosen ones, in the format that the extension names."""
    suffix, grid, indices = Path(path).suffix.lower(), run.project.grid, _chosen(run, realizations)
    if suffix not in (*EXPORT_FORMATS, *_OTHER_GSLIB):
        raise InputError(f'{path}: the extension "{suffix}" names no format. Use {", ".join(EXPORT_FORMATS)}.')
    cells = _read(run.__getitem__, indices, on_each)
    with replacing(path, overwrite) as draft:
        if suffix == ".npy":
            write_npy(draft, grid, len(indices), cells)
        elif suffix == ".vti":
            write_vti(draft, grid, [f"facies_{i}" for i in indices] if len(indices) > 1 else ["facies"], cells)
        else:
            write_gslib(draft, grid, cells)


def summarise(
    run: Run, realizations: Sequence[int] | None = None, *, on_each: Callable[[int], object] | None = None
) -> Ensemble:
    """Sum up the given realizations, or all that are finished, reading one at a time."""
    ensemble = Ensemble(run.project.names, run.project.grid)
    for cells in _read(run.__getitem__, _chosen(run, realizations), on_each):
        ensemble.add(cells)
    return ensemble


def export_summary(ensemble: Ensemble, path: PathLike, *, overwrite: bool = False) -> None:
    """Write `most_likely`, `entropy` and each `probability_0` onward, in the facies' order, as .vti or .npz."""
    if Path(path).suffix.lower() not in SUMMARY_FORMATS:
        raise InputError(f"{path}: the extension names no format for a summary. Use {' or '.join(SUMMARY_FORMATS)}.")
    arrays: dict[str, Any] = {"most_likely": ensemble.most_likely(), "entropy": ensemble.entropy()}
    arrays |= {f"probability_{j}": ensemble.probability(j) for j in range(len(ensemble.facies))}
    with replacing(path, overwrite) as draft:
        if Path(path).suffix.lower() == ".vti":
            write_vti(draft, ensemble.grid, list(arrays), arrays.values(), floats=len(arrays) - 1)
        else:
            with draft.open("wb") as file:
                np.savez_compressed(file, **arrays)


def _chosen(run: Run, realizations: Sequence[int] | None) -> Sequence[int]:
    finished = run._some()
    if realizations is None:
        return finished
    if not len(realizations) or not set(realizations) <= set(finished):
        raise InputError(
            f"the realizations {list(realizations)} are not all in the run. Choose among the {len(finished)} "
            f"finished ones, from {finished[0]} to {finished[-1]}."
        )
    return realizations


def _read(
    read: Callable[[int], Cells], indices: Sequence[int], on_each: Callable[[int], object] | None
) -> Iterator[Cells]:
    for index in indices:
        yield read(index)
        if on_each:
            on_each(index)
