"""Tests of whether a pattern in counted transitions could be chance."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtrc, ndtr

from geomarkov.arrays import Floats, divide
from geomarkov.chains.chain import Chain
from geomarkov.chains.forms import square
from geomarkov.chains.rates import off_diagonal
from geomarkov.chains.transiogram import SampledHoles
from geomarkov.errors import InputError
from geomarkov.site.boreholes import Boreholes

LEVEL = 0.05


@dataclass(frozen=True, eq=False)
class Verdict:
    """Pearson's χ² with its degrees of freedom. `p_value` is NaN where the counts allow no test."""

    statistic: float
    freedom: int
    p_value: float
    sentence: str
    warning: str
    """Empty unless the expected counts are too small for χ² to be trusted."""
    expected: Floats

    @property
    def significant(self) -> bool:
        return self.p_value < LEVEL


@dataclass(frozen=True, eq=False)
class TransitionVerdicts:
    """For each contact, its standardised excess over chance, and a p-value allowing for how many are tested."""

    scores: Floats
    p_values: Floats
    sentence: str
    warning: str


def randomness_test(counts: ArrayLike) -> Verdict:
    """Test whether the facies one step on is independent of the present one. The diagonal counts."""
    table = _counts(counts)
    expected, freedom = _independent(table)
    return _verdict(
        table, expected, freedom,
        "The succession has memory: what comes one step on depends on the present facies",
        "The succession cannot be told from a random one",
    )  # fmt: skip


def embedded_test(contacts: ArrayLike) -> Verdict:
    """Test whether contacts are as random as they can be when no facies follows itself (Powers and Easterling)."""
    table = off_diagonal(_counts(contacts))
    expected, design = _quasi_independent(table)
    return _verdict(
        table, expected, len(design) - (int(np.linalg.matrix_rank(design)) if len(design) else 0),
        "Some contacts are preferred: the order of the beds is not random",
        "The order of the beds cannot be told from a random one",
    )  # fmt: skip


def transition_tests(contacts: ArrayLike, facies: Sequence[str]) -> TransitionVerdicts:
    """Test each contact against a random order, by its adjusted residual and Holm's correction."""
    table = off_diagonal(_counts(contacts))
    expected, design = _quasi_independent(table)
    cells, scores = expected > 0, np.full(table.shape, np.nan)
    weighted = design * np.sqrt(expected[cells])[:, None]
    slack = 1 - np.einsum("ij,ji->i", weighted, np.linalg.pinv(weighted))
    scores[cells] = divide((table - expected)[cells], np.sqrt(expected[cells] * np.where(slack > 1e-6, slack, 0)))
    tested, p_values = np.isfinite(scores), np.full(table.shape, np.nan)
    raw = 2 * ndtr(-np.abs(scores[tested]))
    order = np.argsort(raw)
    raw[order] = np.minimum(np.maximum.accumulate(raw[order] * np.arange(len(raw), 0, -1)), 1)
    p_values[tested] = raw
    found = [
        f"{word} than chance: {', '.join(f'{facies[j]} → {facies[k]}' for j, k in np.argwhere(chosen))}."
        for word, sign in (("Commoner", 1), ("Rarer", -1))
        if (chosen := (p_values < LEVEL) & (scores * sign > 0)).any()
    ]
    sentence = " ".join(found) or "No single contact stands out from chance."
    return TransitionVerdicts(scores, p_values, sentence, _warning(expected))


def order_test(boreholes: Boreholes) -> Verdict:
    """Test whether the next bed depends on the bed before the present one: second order against first."""
    beds, size = boreholes.beds, len(boreholes.facies)
    first = np.flatnonzero(beds.capped[:-1] & beds.capped[1:])
    triples = np.zeros((size, size, size))
    np.add.at(triples, (beds.facies[first + 1], beds.facies[first], beds.facies[first + 2]), 1)
    return _stratified(
        triples,
        "The next bed also depends on the one before: a first-order chain misses part of the pattern",
        "A first-order chain is enough: the bed before the present one adds nothing detectable",
    )


def comparison_test(*counts: ArrayLike) -> Verdict:
    """Test whether two or more tables of counts come from one transition matrix."""
    tables = [_counts(table) for table in counts]
    if len(tables) < 2 or len({table.shape for table in tables}) > 1:
        raise InputError("a comparison needs two or more tables of the same facies. Give them.")
    return _stratified(np.stack(tables, axis=1), "The matrices differ", "The matrices cannot be told apart")


def model_test(contacts: ArrayLike, chain: Chain) -> Verdict:
    """Test counted contacts against a chain's embedded matrix, taken as given rather than fitted to them."""
    table = off_diagonal(_counts(contacts))
    if table.shape != chain.rates.shape:
        raise InputError("the counts and the chain have different facies. Give them the same.")
    expected = np.where(chain.embedded > 1e-9, chain.embedded, 0) * table.sum(axis=1, keepdims=True)
    freedom = int((expected > 0).sum() - expected.any(axis=1).sum())
    if forbidden := table[expected == 0].sum():
        sentence = f"The matrices differ: {forbidden:g} of the counted contacts are ones that the model forbids."
        return Verdict(np.inf, freedom, 0.0, sentence, "", expected)
    return _verdict(table, expected, freedom, "The matrices differ", "The matrices cannot be told apart")


def stationarity_test(
    boreholes: Boreholes, *, elevations: Sequence[float] = (), depths: Sequence[float] = (), holes: Collection[str] = ()
) -> Verdict:
    """Test whether contacts are alike between ranges cut at `elevations` or at `depths` below the top of each
    hole, or between the named `holes` and the rest."""
    beds, size = boreholes.beds, len(boreholes.facies)
    below = np.flatnonzero(beds.capped)
    if sum(map(bool, (len(elevations), len(depths), len(holes)))) != 1:
        raise InputError("give elevations, depths or holes to split the boreholes by: one of the three.")
    if holes:
        for name in set(holes) - set(boreholes.names):
            raise InputError(f'there is no hole "{name}". Check the name.')
        group = np.isin(boreholes.names, list(holes))[beds.hole[below]].astype(int)
    elif len(depths):
        tops = boreholes.top[np.searchsorted(boreholes.hole, beds.hole[below], side="right") - 1]
        group = np.searchsorted(np.sort(depths), tops - beds.top[below])
    else:
        group = np.searchsorted(np.sort(elevations), beds.top[below])
    tables = np.zeros((size, max(len(elevations), len(depths), 1) + 1, size))
    np.add.at(tables, (beds.facies[below], group, beds.facies[below + 1]), 1)
    return _stratified(
        tables,
        "The contacts differ between these parts of the site, so one matrix is a compromise",
        "The contacts are alike in these parts of the site, as far as the counts can show",
    )


def step_counts(boreholes: Boreholes, step: float) -> Floats:
    """Return the upward transitions between points `step` apart, for `randomness_test`."""
    if not 0 < step < np.inf:
        raise InputError(f"a step of {step:g} is impossible. Make it more than zero.")
    holes, every = SampledHoles(boreholes, step), np.arange(len(boreholes))
    return holes.counts(every, every, np.ones_like(every)).sum(axis=0).reshape(holes.size, holes.size)


def _counts(counts: ArrayLike) -> Floats:
    table = square(counts)
    if not ((table >= 0) & np.isfinite(table)).all():
        raise InputError("counts must be numbers of zero or more. Correct the table.")
    return table


def _independent(table: Floats) -> tuple[Floats, int]:
    rows, columns = table.sum(axis=1), table.sum(axis=0)
    freedom = max(int((rows > 0).sum()) - 1, 0) * max(int((columns > 0).sum()) - 1, 0)
    return divide(np.outer(rows, columns), table.sum(), 0), int(freedom)


def _quasi_independent(table: Floats) -> tuple[Floats, Floats]:
    """Return the counts expected of a random order, and the design matrix of the cells where any are."""
    expected = off_diagonal(np.ones_like(table))
    for _ in range(2000):
        expected *= divide(table.sum(axis=1), expected.sum(axis=1), 0)[:, None]
        expected *= divide(table.sum(axis=0), expected.sum(axis=0), 0)
        if np.allclose(expected.sum(axis=1), table.sum(axis=1), rtol=1e-10):
            break
    else:  # the fit only crawls where the totals leave some cells no room at all
        expected[(table == 0) & (expected < 1e-3 * table.sum() ** 0.5)] = 0
    rows, columns = np.nonzero(expected)
    return expected, np.hstack([np.eye(len(table))[rows], np.eye(len(table))[columns]])


def _stratified(tables: Floats, yes: str, no: str) -> Verdict:
    """Add up a test of independence within each table."""
    fits = [_independent(table) for table in tables]
    expected = np.array([fit[0] for fit in fits])
    verdict = _verdict(tables, expected, sum(fit[1] for fit in fits), yes, no)
    return replace(verdict, warning=_warning(expected[[fit[1] > 0 for fit in fits]]))


def _verdict(table: Floats, expected: Floats, freedom: int, yes: str, no: str) -> Verdict:
    statistic = float(divide((table - expected) ** 2, expected, 0).sum())
    if freedom < 1:
        return Verdict(statistic, 0, np.nan, "No test is possible: too few kinds of transition occur.", "", expected)
    p_value = float(chdtrc(freedom, statistic))
    chance = "p < 0.001" if p_value < 0.001 else f"p = {p_value:.2g}"
    figures = f"χ² = {statistic:.4g} on {freedom} degree{'s' * (freedom > 1)} of freedom, {chance}"
    return Verdict(
        statistic, freedom, p_value, f"{yes if p_value < LEVEL else no} ({figures}).", _warning(expected), expected
    )


def _warning(expected: Floats) -> str:
    """Apply Cochran's rule: no expected count below 1, and at most a fifth below 5."""
    cells = expected[expected > 0]
    if not len(cells) or (cells.min() >= 1 and (cells < 5).mean() <= 0.2):
        return ""
    return f"{(cells < 5).sum()} of {len(cells)} expected counts are below 5, so p is rough. Merge rare facies."
