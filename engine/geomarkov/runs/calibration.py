"""Writing a flow model's arrays anew for other properties of the facies, from the shares that upscaling stored."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from geomarkov.analysis.upscaling import matching_exponents, power_mean
from geomarkov.arrays import Floats
from geomarkov.errors import InputError
from geomarkov.formats.files import PathLike, drafting_in
from geomarkov.formats.modflow_arrays import SHARES, TABLE, ArrayWriter, read_properties
from geomarkov.formats.upscaled import open_upscaled
from geomarkov.project.hydraulics import check_hydraulics
from geomarkov.runs.upscaling import storage_means


def rebuild_arrays(
    folder: PathLike, realizations: Sequence[int] | None = None, *, properties: PathLike | None = None
) -> list[int]:
    """Write anew the arrays in a folder that `upscale` wrote, for the facies' properties in a table.

    Neither the run nor the model is needed. Each cell keeps the exponent of the power mean that gave its upscaled
    conductivity, so unchanged properties give the same arrays again, and level beds stay exact.

    Parameters
    ----------
    folder
        The folder. Only the arrays of its realizations are replaced.
    realizations
        The indices to rebuild. By default, all.
    properties
        A table with a row for each facies. By default it is the folder's `facies.csv`, which PEST's template writes.

    Returns
    -------
    list of int
        The realizations that were rebuilt.
    """
    folder = Path(folder)
    if not folder.is_dir():
        raise InputError(f"{folder}: there is no such folder. Give the folder of arrays that upscale wrote.")
    table = properties or folder / TABLE
    with open_upscaled(folder / SHARES) as stored:
        indices = list(dict.fromkeys(realizations or stored.realizations))
        if not set(indices) <= set(stored.realizations):
            held = ", ".join(map(str, stored.realizations[:20]))
            raise InputError(f"{folder}: it does not hold all of the realizations {indices}. Choose among: {held}.")
        old = {key: np.array(values) for key, values in stored.notes["properties"].items()}
        new = old | read_properties(table, stored.facies)
        try:
            for j, name in enumerate(stored.facies):
                check_hydraulics(name, {key: float(values[j]) for key, values in new.items()})
        except InputError as error:
            raise error.at(table) from None
        length, exponents = stored.notes["length"], stored.notes["exponents"]
        horizontal = old["conductivity"] / length, new["conductivity"] / length
        vertical = horizontal[0] / old["anisotropy"], horizontal[1] / new["anisotropy"]
        writer = ArrayWriter(stored.notes["package"], stored.earlier, stored.notes["ratios"], stored.thickness)
        for index in indices:
            before = stored[index]
            after = replace(
                before,
                kh=_rescaled(before.kh, before.share, *horizontal, exponents[0] if exponents else None, 1.0),
                kv=_rescaled(before.kv, before.share, *vertical, exponents[1] if exponents else None, -1.0),
                **storage_means(before.share, new, length),
            )
            own = folder / f"realization_{index}"
            with drafting_in(own) as scratch:
                writer.write(scratch / "arrays", after)
                for array in list((scratch / "arrays").iterdir()):
                    array.replace(own / array.name)
    return indices


def _rescaled(
    conductivity: Floats, shares: Floats, old: Floats, new: Floats, exponent: float | None, of_level_beds: float
) -> Floats:
    """Return conductivities changed as much as each cell's power mean changes with the facies' values."""
    reached = np.isfinite(conductivity)
    shares = shares[:, reached]
    powers = matching_exponents(shares, old, conductivity[reached], of_level_beds) if exponent is None else exponent
    rescaled = conductivity.copy()
    rescaled[reached] *= power_mean(shares, new, powers) / power_mean(shares, old, powers)
    return rescaled
