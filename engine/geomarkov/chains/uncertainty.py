"""How well the boreholes fix the vertical chain."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, stdtrit

from geomarkov.arrays import Floats, row_shares
from geomarkov.chains.fitting import fit_contacts
from geomarkov.chains.rates import off_diagonal
from geomarkov.chains.transiogram import resampled_holes
from geomarkov.errors import InputError
from geomarkov.site.boreholes import Boreholes


@dataclass(frozen=True, eq=False)
class FitIntervals:
    """Lower and upper bounds, on the first axis, for what `Chain.fit` gives."""

    proportions: Floats
    lengths: Floats
    embedded: Floats


def fit_intervals(boreholes: Boreholes, level: float = 0.9, *, resamples: int = 400, seed: int = 1) -> FitIntervals:
    """Refit to holes drawn at random with replacement, and return the range that holds `level` of the fits.

    The percentiles are widened by Student's t, since plain ones are too narrow when the holes are few.
    """
    count, size, beds = len(boreholes), len(boreholes.facies), boreholes.beds
    if count < 3:
        raise InputError(f"intervals come from resampling holes, and need at least 3, not {count}. Add holes.")
    if not 0 < level < 1 or resamples < 20:
        raise InputError("the level must lie between 0 and 1, and there must be 20 resamples or more.")
    below = np.flatnonzero(beds.capped)
    pairs = beds.facies[below] * size + beds.facies[below + 1]
    fits = np.full((resamples, size + 2, size), np.nan)
    for fit, drawn in zip(fits, resampled_holes(count, resamples, seed), strict=True):
        thickness = np.bincount(beds.facies, beds.thickness * drawn[beds.hole], size).astype(float)
        contacts = np.bincount(pairs, drawn[beds.hole[below]], size * size).reshape(size, size)
        fit[0], seen = row_shares(thickness), np.flatnonzero(thickness)
        if len(seen) > 1:
            rates = fit_contacts(contacts[np.ix_(seen, seen)], thickness[seen], [""] * len(seen))[0]
            fit[1, seen], fit[2 + seen] = -1 / np.diag(rates), 0
            fit[np.ix_(2 + seen, seen)] = row_shares(off_diagonal(rates))
    fits[0, ~np.isfinite(fits).any(axis=0)] = 0
    tail = ndtr(np.sqrt(count / (count - 1)) * stdtrit(count - 1, (1 - level) / 2))
    bounds = np.nanquantile(fits, [tail, 1 - tail], axis=0)
    return FitIntervals(bounds[:, 0], bounds[:, 1], bounds[:, 2:])
