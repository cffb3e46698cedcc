"""How much longer bodies are than they are thick, judged from pairs of holes."""

from dataclasses import dataclass

import numpy as np

from geomarkov.arrays import Floats, Ints
from geomarkov.chains.chain import Chain
from geomarkov.chains.transiogram import MOST_GROUPS, SampledHoles, hole_pairs, resampled_holes
from geomarkov.site.boreholes import Boreholes
from geomarkov.site.trends import ProportionCurve

ASSUMED_RATIO = 30.0
_RATIOS = np.geomspace(0.5, 20_000, 81)
_FEWEST_HOLES = 4
_FEWEST_UNDER_A_CURVE = 8
"""Where fewer holes reach, a fitted curve is little more than their logs, and would explain their bodies away."""
_WIDEST_INTERVAL = 12.0


@dataclass(frozen=True)
class LateralFit:
    """Lateral over vertical lengths. If `fitted` is false they are an assumption; `statement` says which."""

    x_ratio: float
    y_ratio: float
    fitted: bool
    statement: str
    interval: tuple[float, float] | None = None
    """The 90 % bootstrap interval of the ratio, taken as the same along x and y."""


def fit_lateral(
    boreholes: Boreholes, vertical: Chain, *, resamples: int = 200, seed: int = 1, curve: ProportionCurve | None = None
) -> LateralFit:
    """Find the length ratios under which the facies met at equal elevations in pairs of holes are likeliest.

    The lateral chain is the vertical one, symmetrised and stretched. x and y get different ratios only if
    nearly all bootstrap resamples of the holes agree on which is longer. Holes are alike partly because they share
    a trend: what a proportion `curve` explains of that is not put down to long bodies.
    """
    boreholes = boreholes.grouped(vertical.facies)
    one, other, apart = hole_pairs(boreholes)
    samples = SampledHoles(boreholes)
    counts = samples.counts(one, other, np.zeros_like(one))
    shared = np.flatnonzero(counts.sum(axis=1))
    one, other, apart, counts = one[shared], other[shared], apart[shared], counts[shared]
    if len({*one, *other}) < _FEWEST_HOLES:
        return _assumed(f"fewer than {_FEWEST_HOLES} holes reach the same elevations")

    # The likelihood of each pair is tabulated against the vertical lag that its distance is equivalent to.
    lags = np.geomspace(1e-3, 30, 240) * vertical.lengths.max()
    chances = 0.995 * vertical.symmetrised().transition(lags) + 0.005 * vertical.proportions
    if curve is None:
        table = counts @ np.log(chances).reshape(len(lags), -1).T
    else:
        table = _under_curve(samples, one, other, vertical, chances, curve)
        if not table.any():
            return _assumed(f"fewer than {_FEWEST_UNDER_A_CURVE} holes reach any level of the proportion curve")
    groups = min(len(boreholes), MOST_GROUPS)
    drawn = np.vstack([np.ones(groups), resampled_holes(groups, resamples, seed)])
    weights = drawn[:, one % groups] * drawn[:, other % groups]

    def likeliest(x_ratios: Floats, y_ratios: Floats) -> np.ndarray:
        lag = np.hypot(apart[:, :1] / x_ratios, apart[:, 1:] / y_ratios)
        column = np.round(np.log(lag / lags[0]) / np.log(lags[1] / lags[0])).clip(0, len(lags) - 1).astype(int)
        return (weights @ np.take_along_axis(table, column, axis=1)).argmax(axis=1)

    found = _RATIOS[likeliest(_RATIOS, _RATIOS)]
    ratio, (low, high) = _two_figures(found[0]), map(_two_figures, np.quantile(found[1:], [0.05, 0.95]))
    if high >= _RATIOS[-2]:
        return _assumed("the holes are so alike that bodies may be longer than the site", max(low, ASSUMED_RATIO))
    if low <= _RATIOS[1] or high > _WIDEST_INTERVAL * low:
        cause = f"the holes are too few or too far apart, and show only that the ratio is below about {high:g}"
        return _assumed(cause, min(max(high, 1), ASSUMED_RATIO))

    statement = f"Fitted from {len(one):,} pairs of holes: bodies are {ratio:g} times as long as they are thick"
    statement += f" (90 % interval {low:g} to {high:g})."
    xs, ys = (axis.ravel() * ratio for axis in np.meshgrid(*[np.geomspace(1 / 6, 6, 19)] * 2))
    best = likeliest(xs, ys)
    least, most = np.quantile(np.log(xs / ys)[best[1:]], [0.01, 0.99])
    if least * most > 0 and len({*one, *other}) >= 3 * _FEWEST_HOLES and np.ptp(apart, axis=0).all():
        x_ratio, y_ratio = _two_figures(xs[best[0]]), _two_figures(ys[best[0]])
        statement += f" The directions differ: {x_ratio:g} along x and {y_ratio:g} along y."
        return LateralFit(x_ratio, y_ratio, True, statement, (low, high))
    return LateralFit(ratio, ratio, True, f"{statement} The holes cannot tell x from y.", (low, high))


def _under_curve(
    samples: SampledHoles, one: Ints, other: Ints, vertical: Chain, chances: Floats, curve: ProportionCurve
) -> Floats:
    """Return the log-likelihood [pair, lag], with the `chances` [lag, from, to] scaled to each level's proportions."""
    table, usual = np.zeros((len(one), len(chances))), vertical.proportions
    rows = np.searchsorted((curve.levels[1:] + curve.levels[:-1]) / 2, samples.levels(curve.measure))
    joint, hole = usual[:, None] * chances, np.repeat(np.arange(len(samples.end)), samples.end - samples.first)
    for row, shares in enumerate(0.995 * curve.at(curve.levels, vertical.facies, usual) + 0.005 * usual):
        if len(np.unique(hole[rows == row])) >= _FEWEST_UNDER_A_CURVE:
            factors = np.ones(joint.shape[:2])
            for _ in range(40):
                factors = np.sqrt(factors * shares / np.einsum("ljk,lk->lj", joint, factors))
            local = np.log(joint * factors[:, None] * factors[..., None]).reshape(len(joint), -1)
            table += samples.counts(one, other, np.zeros_like(one), rows == row) @ local.T
    return table


def _assumed(cause: str, ratio: float = ASSUMED_RATIO) -> LateralFit:
    return LateralFit(
        ratio,
        ratio,
        False,
        f"An assumption: bodies are {ratio:g} times as long as they are thick. The data cannot tell, because "
        f"{cause}. Set the lateral lengths from what you know of the setting.",
    )


def _two_figures(value: float) -> float:
    return float(f"{value:.2g}")
