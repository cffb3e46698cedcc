"""What a run infers from the holes about local proportions, and why."""

from dataclasses import dataclass, field, replace

import numpy as np

from geomarkov.arrays import Floats, row_shares
from geomarkov.chains.lateral import correlation_length
from geomarkov.chains.model import Model
from geomarkov.forecast.curve import CurveFit
from geomarkov.forecast.kriging import Scales
from geomarkov.forecast.modes import Mode, modes_of
from geomarkov.forecast.samples import MOST_LEVELS, Samples, logged_holes, middles
from geomarkov.forecast.selection import FEWEST_HOLES, Choice, Selection
from geomarkov.methods.guide import Turning
from geomarkov.project.project import Project
from geomarkov.site.site import Unit
from geomarkov.site.trends import Drift, ProportionCurve
from geomarkov.stratigraphy.clipping import holes_in_units
from geomarkov.stratigraphy.flattening import Flattening

_AS_LOGGED = 0.01
"""A model whose proportions are all this close to those of the logs was fitted to them, and not typed."""
_BEYOND_THE_GRID = 0.25
"""Holes that lie outside the grid by less than this share of its longer side still tell of its proportions."""


@dataclass(frozen=True, eq=False)
class Inference:
    """The local proportions that a run takes from the holes, in one stratigraphic unit or in the whole site.

    Attributes
    ----------
    unit
        The name of the unit, or "".
    curve, drift
        Those in use, whether inferred or given by the site. Either may be None.
    keeps_model
        Whether the whole keeps the model's proportions, and the holes only say where each facies lies.
    reasons
        A sentence on each of "curve", "drift" and "proportions".
    """

    unit: str
    curve: ProportionCurve | None
    drift: Drift | None
    keeps_model: bool
    reasons: dict[str, str]
    _scales: Scales = field(repr=False)
    _samples: Samples | None = field(default=None, repr=False)
    _fit: CurveFit | None = field(default=None, repr=False)

    def __str__(self) -> str:
        return f"In {self.unit}: " * bool(self.unit) + " ".join(self.reasons.values())


def infer(project: Project, number: int, unit: Unit, flat: Flattening | None, turning: Turning | None) -> Inference:
    """Choose the curve and the drift of unit `number`, by leaving each hole out in turn."""
    site, model = project.site, project.model_named(unit.model)
    given_curve = site.curve if unit.trend else None
    given_map = site.trend if unit.trend else None
    samples, scales = _samples(project, flat), Scales(_lengths(project, model, turning), _modes(model))
    name = unit.name if site.units else ""
    if samples is None or samples.count < FEWEST_HOLES or not samples.span:
        words = f"With fewer than {FEWEST_HOLES} logged holes at different places, no {{}} is inferred."
        reasons = {
            "curve": _OWN_CURVE if given_curve else words.format("proportion curve"),
            "drift": _OWN_MAP if given_map else words.format("drift across the site"),
            "proportions": "The proportions are those of the curve." if given_curve else _MODELS,
        }
        return Inference(name, given_curve, None, True, reasons, scales, samples)

    selection = Selection(samples, scales.lengths[2])
    plain = Choice(selection.constant, scales)
    choice = selection.with_curve(plain, selection.best_curve()) if site.infer_curve or given_curve else plain
    choice, drift_reason = _with_drift(selection, choice, project, bool(given_map))
    curve_reason = _NO_CURVE if site.infer_curve else "The proportion curve is switched off."
    if choice.curve.measure:
        without = selection.with_curve(choice, selection.constant)
        if given_curve or selection.curve_is_better(choice, without):
            gain = selection.gain(selection.with_drift(choice, None), plain)
            curve_reason = _curve_reason(
                choice.curve, samples, max(gain, selection.gain(choice, without)), project.unit
            )
        else:
            choice = without
    choice = selection.best_gain(choice)
    curve = given_curve or (choice.curve.as_curve(project.names) if choice.curve.measure else None)

    logged = _logged_proportions(project, number)
    keeps_model = site.proportions_from == "model" or (site.proportions_from == "auto" and is_typed(model, logged))
    totals = _proportions_reason(model, logged, keeps_model)
    if given_curve or given_map:
        keeps_model, totals = False, _OWN_TOTALS
    reasons = {"curve": _OWN_CURVE if given_curve else curve_reason, "drift": drift_reason, "proportions": totals}
    return Inference(name, curve, choice.scales.drift, keeps_model, reasons, choice.scales, samples, choice.curve)


def is_typed(model: Model, logged: Floats) -> bool:
    """Whether a model's proportions are other than those that were logged."""
    return bool(np.abs(model.proportions - logged).max() > _AS_LOGGED)


_OWN_CURVE = "The site's own proportion curve is used."
_OWN_MAP = "The site's own map of proportions is used, and no drift."
_NO_CURVE = "No proportion curve is used, because none predicts holes that are left out any better."
_OWN_TOTALS = "The site's own curve or map sets the proportions in place of the model's, as far as the holes allow."
_MODELS = "The proportions are the model's."


def _with_drift(selection: Selection, choice: Choice, project: Project, has_map: bool) -> tuple[Choice, str]:
    """Return the choice with the site's drift, or the best if that helps, and the reason."""
    site = project.site
    if has_map:
        return choice, _OWN_MAP
    if not site.drift and not site.infer_drift:
        return choice, "The drift across the site is switched off."
    drifting = selection.with_drift(choice, site.drift) if site.drift else selection.best_drift(choice)
    gain = selection.gain(drifting, choice)
    if site.drift:
        return drifting, (
            f"The drift is as it was typed. It {'lowers' if gain > 0 else 'raises'} the error on holes that are left "
            f"out by {abs(gain):.0%}."
        )
    if not selection.drift_is_better(drifting, choice):
        return choice, "No drift across the site is used, because none predicts holes that are left out any better."
    assert drifting.scales.drift
    if not drifting.scales.drift.share:
        return drifting, (
            "No drift across the site is used, but near holes disagree more than the model's lengths allow. Allowing "
            f"for that lowers the error on holes that are left out by {gain:.0%}."
        )
    return drifting, (
        f"Proportions drift across the site, over distances of about {drifting.scales.drift.length:,g} {project.unit}. "
        f"Allowing for that lowers the error on holes that are left out by {gain:.0%}."
    )


def _curve_reason(fit: CurveFit, samples: Samples, gain: float, unit: str) -> str:
    rows = np.unique(fit.rows[samples.logged])
    facies = int(np.ptp(fit.table[rows], axis=0).argmax())
    shares = fit.table[rows, facies]
    least, most = (f"{shares[i]:.0%} at {fit.levels[rows[i]]:.3g} {unit}" for i in (shares.argmin(), shares.argmax()))
    return (
        f'Proportions change with {fit.measure}: "{samples.facies[facies]}" goes from {least} to {most}. A curve '
        f"lowers the error on holes that are left out by {gain:.0%}."
    )


def _proportions_reason(model: Model, logged: Floats, keeps_model: bool) -> str:
    j = int(np.abs(model.proportions - logged).argmax())
    differ = f'The model has {model.proportions[j]:.0%} of "{model.facies[j]}", and the holes log {logged[j]:.0%}.'
    if keeps_model:
        kept = "The model's proportions are kept, as far as the holes allow, and the holes say where each facies lies."
        return f"{differ} {kept}" if is_typed(model, logged) else kept
    if is_typed(model, logged):
        return f"{differ} The holes set the proportions, as the site asks."
    return "The model's proportions are those of the logs, so the holes set the proportions of the grid."


def _logged_proportions(project: Project, number: int) -> Floats:
    holes, units = project.boreholes, project.site.units
    assert holes
    if units:
        holes = holes_in_units(holes, project.site, [i for i, u in enumerate(units) if u.model == units[number].model])
    return row_shares(holes.thickness, 0) if holes else np.zeros(len(project.names))


def _lengths(project: Project, model: Model, turning: Turning | None) -> tuple[float, float, float]:
    """Return the model's correlation lengths along the grid's axes. Under an azimuth, x and y get their mean."""
    lengths = {axis: correlation_length(chain) for axis, chain in model.chains.items()}
    lateral = [lengths[axis] for axis in "xy" if axis in lengths] or [project.grid.cell[0]]
    x, y = lateral[0], lateral[-1]
    if turning:
        x = y = float(np.sqrt(x * y))
    return x, y, lengths.get("z", project.grid.cell[2])


def _modes(model: Model) -> tuple[Mode, ...]:
    rates = {axis: chain.rates * chain.typical_length for axis, chain in model.chains.items()}
    lateral = np.mean([rates[axis] for axis in "xy" if axis in rates] or [rates["z"]], axis=0)
    return modes_of(model.proportions, lateral, rates["z"] if model.z else lateral)


def _samples(project: Project, flat: Flattening | None) -> Samples | None:
    """Return the holes as they cross the layers of a unit, at places along the grid's axes."""
    holes, grid = project.boreholes, project.grid
    if holes is None or not len(holes.beds.hole):
        return None
    chosen = logged_holes(holes)
    places = np.column_stack(grid.to_grid(*middles(holes, chosen).T)) - grid.origin[:2]
    margin = _BEYOND_THE_GRID * grid.extent[:2].max()
    near = ((places > -margin) & (places < grid.extent[:2] + margin)).all(axis=1)
    chosen = chosen[near]
    x, y = np.clip(places[near] // grid.cell[:2], 0, np.array(grid.shape[:2]) - 1).astype(np.int64).T

    layers = flat.sources(y, x) if flat else np.tile(np.arange(grid.shape[2])[:, None], len(chosen))
    count = min(len(layers), MOST_LEVELS)
    step = grid.cell[2] * len(layers) / count
    layers = layers[np.round(np.linspace(0, len(layers) - 1, count)).astype(int)]
    samples = Samples.at(holes, chosen, np.where(layers >= 0, grid.centres("z")[layers], np.nan), step)
    if not samples.count:
        return None
    collars = project.site.ground.at(*samples.places.T) if project.site.ground else samples.collars
    return replace(samples, places=np.column_stack(grid.to_grid(*samples.places.T)), collars=collars)
