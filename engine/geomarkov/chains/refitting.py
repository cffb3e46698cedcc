"""Fitting one axis of a model to data, keeping its locked cells."""

from dataclasses import replace

import numpy as np
from scipy.linalg import expm, orth

from geomarkov.arrays import Floats, row_shares
from geomarkov.chains.balance import cell_mask, scaled_to
from geomarkov.chains.chain import Chain
from geomarkov.chains.editing import chain_of, entry_of, set_chain
from geomarkov.chains.forms import Entry, Form
from geomarkov.chains.interpretation import Interpretation
from geomarkov.chains.lateral import fit_lateral
from geomarkov.chains.operations import walther
from geomarkov.chains.rates import even_out, from_flux, off_diagonal, rates_from_probabilities, to_flux
from geomarkov.chains.repair import blanked, nearest_valid, rebalanced
from geomarkov.chains.significance import step_counts
from geomarkov.chains.transiogram import SampledHoles, Transiogram
from geomarkov.chains.validity import reachable
from geomarkov.errors import InputError, ModelError
from geomarkov.site.boreholes import Boreholes


def fit_to_contacts(model: Interpretation, boreholes: Boreholes) -> Interpretation:
    """Fit the proportions and the vertical matrix to contacts and thicknesses. The lateral ones follow."""
    chain = Chain.fit(boreholes.grouped(model.facies))
    basis = " ".join([f"Fitted to {boreholes.contacts.sum():,} contacts and the logged thicknesses.", *chain.notes])
    return _keeping_locks(model, set_chain(model, "z", chain, basis), "z")


def fit_to_hole_pairs(model: Interpretation, boreholes: Boreholes, *, follow_ground: bool = False) -> Interpretation:
    """Fit the lateral matrices by Walther's law, with the length ratios under which holes best predict each other.

    They are compared at equal elevations or, with `follow_ground`, at equal depths. If the holes cannot tell, the error says so, and why.
    """
    fit = fit_lateral(boreholes, chain_of(model, "z"), follow_ground=follow_ground)
    if not fit.fitted:
        raise InputError(fit.statement[fit.statement.index("The data") :])
    fitted = walther(model, fit.x_ratio, fit.y_ratio)
    for axis in "xy":
        fitted = fitted.with_entry(axis, replace(fitted.entries[axis], basis=fit.statement))
        fitted = _keeping_locks(model, fitted, axis)
    return fitted


def fit_by_steps(model: Interpretation, boreholes: Boreholes, x_ratio: float, y_ratio: float) -> Interpretation:
    """Replace every matrix as Park et al. do: tally steps as long as the thinnest bed, and for x and y take the mean
    of upward and downward, over a step so many times longer. Locks, symmetry and the background go."""
    holes = boreholes.grouped(model.facies)
    Chain.fit(holes)  # it says what is wrong if a facies is in no hole
    step = SampledHoles(holes, float(f"{holes.beds.thickness.min():.6g}")).step
    tally = step_counts(holes, step)
    tally = tally + 0.5 * ~reachable(tally)
    shares = row_shares(tally.sum(axis=0) + tally.sum(axis=1))
    joint = np.diag(np.diag(tally)) + even_out(off_diagonal(tally))
    basis = f"Tallied from {tally.sum():,.0f} steps of {step:.4g}, the thinnest bed"
    entries = {
        "z": Entry(Form.PROBABILITIES, row_shares(scaled_to(joint / joint.sum(), shares)), step, basis=f"{basis}.")
    }
    for axis, ratio in (("x", x_ratio), ("y", y_ratio)):
        words = f"{basis}: the mean of upward and downward, {ratio:g} times as long."
        entries[axis] = Entry(Form.PROBABILITIES, row_shares(tally + tally.T), step * ratio, basis=words)
    return nearest_valid(Interpretation(model.facies, entries, name=model.name))


def fit_to_lag(model: Interpretation, axis: str, measured: Transiogram, lag: float) -> Interpretation:
    """Make an axis's curves pass through the measured probabilities nearest one lag. Proportions stay."""
    shares = chain_of(model, axis).proportions
    _require_pairs(measured, len(shares))
    nearest = int(np.argmin(np.abs(measured.lags - lag)))
    joint, lag = measured.counts[nearest].copy(), float(measured.lags[nearest])
    joint += 0.5 * ~reachable(joint) + 0.5 * np.diag(np.diag(joint) == 0)
    joint = scaled_to(joint, shares)
    rates, miss = rates_from_probabilities(row_shares(joint), lag)
    rates = from_flux(even_out(to_flux(rates, shares)), shares)
    basis = f"Fitted to {measured.counts[nearest].sum():,.0f} pairs at a lag of {lag:.4g}."
    if miss > 1e-3:
        basis += f" No valid rates pass through them all; the nearest miss by up to {miss:.2g}."
    return _keeping_locks(model, set_chain(model, axis, Chain(rates, model.facies), basis), axis)


def fit_to_curves(model: Interpretation, axis: str, measured: Transiogram) -> Interpretation:
    """Fit an axis to measured transiograms by least squares, each point weighted by its pairs. Proportions stay.

    The unknowns are the contacts per unit length, in which balance, symmetry and locks are all linear.
    """
    from scipy.optimize import minimize

    chain = chain_of(model, axis)
    shares, size = chain.proportions, len(chain.facies)
    _require_pairs(measured, size)
    start, apart = to_flux(chain.rates, shares), ~np.eye(size, dtype=bool)
    scale = np.minimum.outer(start.sum(axis=1), start.sum(axis=1))[apart]
    seen, lags = np.nan_to_num(measured.probabilities), measured.lags[:, None, None]
    weights = np.sqrt(measured.counts.sum(axis=2, keepdims=True))
    weights /= weights.sum()

    def flux_of(unknowns: Floats) -> Floats:
        flux = np.zeros((size, size))
        flux[apart] = unknowns * scale
        return flux

    def cost(unknowns: Floats) -> tuple[float, Floats]:
        exponent = from_flux(flux_of(unknowns), shares) * lags
        miss = expm(exponent) - seen
        # The exponential of this block matrix holds the adjoint of the derivative of the exponential.
        turned = exponent.swapaxes(1, 2)
        slope = (expm(np.block([[turned, 2 * weights * miss], [0 * turned, turned]]))[:, :size, size:] * lags).sum(0)
        slope = (slope - np.diag(slope)[:, None]) / shares[:, None]
        return 100 * float((weights * miss**2).sum()), 100 * slope[apart] * scale

    rules = _linear_rules(model.entries[axis], chain, model.derived(axis))[:, apart] * scale
    rules, first = orth(rules.T / np.abs(rules).max(axis=1)).T, start[apart] / scale
    found = minimize(
        cost,
        first,
        jac=True,
        method="SLSQP",
        bounds=[(min(1e-6, value), 1e4) for value in first],
        constraints={"type": "eq", "fun": lambda x: rules @ (x - first), "jac": lambda _: rules},
        options={"maxiter": 300, "ftol": 1e-11},
    )
    if not found.fun <= cost(first)[0] + 1e-9:
        raise InputError("least squares found nothing better than the present matrix. Try another fit first.")
    fitted = Chain(from_flux(even_out(flux_of(found.x.clip(0))), shares), model.facies)
    basis = f"Fitted by least squares to {len(measured.lags)} lags, up to {measured.lags.max():.4g}."
    return _keeping_locks(model, set_chain(model, axis, fitted, basis), axis)


def _linear_rules(entry: Entry, chain: Chain, derived: np.ndarray) -> Floats:
    """Return weights [rule, from, to] whose sums over the contacts a fit must leave as they are."""
    size = len(chain.facies)
    cell = np.eye(size * size).reshape(size, size, size, size)
    rules = [cell[j].sum(axis=0) - cell[:, j].sum(axis=0) for j in range(size)]
    rules += [cell[j, k] - cell[k, j] for j, k in entry.symmetric]
    for j, k in entry.locked:
        row = cell[j].sum(axis=0) - cell[j, j]
        rule = row if j == k else cell[j, k] - entry.form.has_lengths * chain.embedded[j, k] * row
        if not derived[j, k] and rule.any():
            rules.append(rule)
    return np.array(rules)


def _require_pairs(measured: Transiogram, size: int) -> None:
    if not len(measured.lags) or measured.counts.shape[1] != size:
        raise InputError("no pairs of these facies were found in this direction. Widen the tolerances or the lags.")


def _keeping_locks(before: Interpretation, fitted: Interpretation, axis: str) -> Interpretation:
    """Put an axis's locked cells and symmetric marks back into a fit, and let the rest give way."""
    entry = before.entries.get(axis)
    if entry and (entry.locked or entry.symmetric):
        locked = cell_mask(entry.locked, len(entry.values)) & ~before.derived(axis)
        values = np.where(locked, entry.values, fitted.table(axis))
        new = replace(entry_of(fitted, axis), values=values, symmetric=entry.symmetric)
        typed = fitted.proportions if fitted.proportions is not None else chain_of(fitted, axis).proportions
        held = blanked(replace(fitted.with_entry(axis, new), proportions=typed))
        if entry.form == Form.COUNTS and not held.problem:
            return held
        result = rebalanced(held, axis, entry.locked) or rebalanced(held, axis, entry.locked, 0.02)
        if result is None:
            raise ModelError("the fit cannot keep the locked and symmetric cells. Unlock some.", entry.locked, axis)
        fitted = result
    return nearest_valid(fitted)
