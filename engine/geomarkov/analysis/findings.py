"""The lines of the report card: a verdict, a tolerance and a sentence of advice for each kind of figure."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from geomarkov.analysis.advice import Miss
from geomarkov.analysis.comparison import Comparison
from geomarkov.analysis.tolerances import FACIES_AXIS, telling

if TYPE_CHECKING:
    from geomarkov.analysis.report import Report


@dataclass(frozen=True)
class Finding:
    """One line of a report: the worst figure, of any realization or of their mean, against its band."""

    title: str
    figure: str
    passed: bool
    tolerance: str = ""
    """The miss that is allowed, in words. A line without one only describes."""
    advice: str = ""
    """The cause and the remedy if it is missed, or else what to make of it."""
    kind: str = ""
    """A name for the line that does not change with its wording."""
    worst: int = 0
    """The position of the realization that it speaks of, among those that were checked."""
    unit: str = ""
    """The stratigraphic unit that it speaks of, if there are several."""
    held: bool = True
    """False if it is missed, but only at lags that the method was not set to hold."""
    told: bool = True
    """False if the tolerance is too wide to rule anything out. The line is then neither missed nor ticked."""
    topic: str = ""
    """The question that it helps to answer: "holes" or "model". A line that only describes has none."""

    @property
    def verdict(self) -> str:
        """One of "ok", "outside", "cannot tell", "not held", "too few" and, where nothing is judged, "note"."""
        if not self.held:
            return "not held"
        if not self.passed:
            return "too few" if self.kind == "settling" else "outside"
        if not self.told:
            return "cannot tell"
        return "ok" if self.tolerance or not self.kind else "note"

    @property
    def counsel(self) -> str:
        """The advice, which is worded to suit the verdict."""
        return self.advice


_CHECKS = {
    "beside": ("Cells beside boreholes", "This is how often a cell next to a hole has the hole's facies."),
    "proportions": ("Proportions", "This is each facies' share of the volume."),
    "levels": ("Proportions by level", "This is each facies' share of each layer."),
    "trend": ("Trend", "This is how often each facies occurs where it is meant to be common, and where rare."),
    "lengths": ("Mean lengths", "This is how far each facies runs along each axis before another takes over."),
    "distributions": ("Spread of lengths", "This is how many of the bodies are slivers, and how many are long."),
    "transiograms": ("Transiograms", "This is the chance of each facies at some distance from each other."),
    "forbidden": ("Forbidden contacts", "This is how often facies touch that are not meant to."),
    "entropy": ("Entropy of contacts", "This is how hard it is to guess the next facies at a contact."),
    "cyclicity": ("Cyclicity", "This is how strongly the facies follow in their order, as in fining upward."),
    "speckle": ("Speckle", "This is how many cells touch no other cell of their facies."),
    "patterns": ("Patterns", "This is how much small patterns of cells differ from the image's."),
    "connection": ("Connection", "This is the chance that two cells of a facies lie in one body."),
    "coarse": ("Coarse cells kept", "This is how many cells differ from the coarse cell that they lie in."),
}
_VARIES = "Each realization has its own bootstrap of the model, so it is not meant to match this."
_NOT_HELD = (
    "Annealing matches only the lags that it is given. For a field to use, raise Lags or use the default method."
)
_UNITS = {"forbidden": " of contacts", "speckle": " of cells", "coarse": " of cells differ"}


def checks(report: "Report") -> Iterator[Finding]:
    """Yield the lines that say whether realizations are true to their data and their reference."""
    if total := report.conditioning_cells:
        worst = int(report.honoured.argmin())
        kept = int(report.honoured[worst])
        advice = "This is how many of the cells that the holes pass through have the facies that was logged."
        if kept < total:
            advice = "The cells were changed after they were made: simulate again."
        figure, tolerance = f"{kept:,} of {total:,} cells", "no cell may differ"
        yield Finding("Boreholes honoured", figure, kept == total, tolerance, advice, "honoured", worst, topic="holes")
    for name, unit in (report.units or {"": report}).items():
        for line in _of_a_unit(unit):
            yield replace(line, title=f"{line.title}, in {name}" if name else line.title, unit=name)


def _of_a_unit(report: "Report") -> Iterator[Finding]:
    if report._levels:
        yield _logged_levels(report)
    for kind in _CHECKS:
        found = {axis: each for axis, each in report.comparisons(kind).items() if np.isfinite(each.measured).any()}
        if not found and kind in ("lengths", "transiograms"):
            found = report.comparisons(kind)
        if not found:
            continue
        line = _line(report, kind, found)
        if reason := _VARIES if report._varies else report._unjudged.get(kind):
            line = replace(line, passed=True, told=True, tolerance="", advice=reason)
        elif not line.passed and _missed_only_further_on(report, kind):
            line = replace(line, held=False, advice=_NOT_HELD)
        yield line


def _logged_levels(report: "Report") -> Finding:
    levels = report._levels
    assert levels
    figure = "each facies is logged from the top of the holes to their base"
    advice = "This is whether a facies is put at levels where the holes show that it is absent."
    if not levels.telling:
        advice = "The holes meet too few bodies to show that a facies is absent from any level."
    if stray := levels.worst:
        name = report.facies[stray.facies]
        level = f"z = {stray.level:.5g}{_length_unit(report, 'z')}{', once flattened' if report._flattened else ''}"
        figure = f"{stray.share:.0%} of {name} lies well {stray.side} any that is logged ({level})"
        if not levels.passed:
            advice = (
                f'There the holes should have met about {stray.unmet:.0f} bodies of "{name}", and they meet none. It '
                "keeps to some levels, and the run does not: use free realizations, or give the site a "
                "proportion curve."
            )
        elif stray.doubtful:
            advice = f'The holes are too few there to rule "{name}" out. If you can, give the site a proportion curve.'
    told = not levels.passed or (levels.telling and not (stray and stray.doubtful))
    tolerance = "what the holes could miss by chance"
    title = "Facies at their logged levels"
    return Finding(title, figure, levels.passed, tolerance, advice, "logged", told=told, topic="holes")


def _missed_only_further_on(report: "Report", kind: str) -> bool:
    """Whether a line is met as far as the method was set to hold it. A run longer than n cells spans a lag of n + 1."""
    if not (report._held and report._survey and kind in ("transiograms", "distributions")):
        return False
    steps, reach = (report._survey.steps, 0) if kind == "transiograms" else (report._survey.runs, 1)
    return all(
        found.within[:, np.add(steps[axis], reach) <= report._held].all()
        for axis, found in report.comparisons(kind).items()
    )


def _line(report: "Report", kind: str, comparisons: dict[str, Comparison]) -> Finding:
    """Return the line of a kind of figure. It is ticked only if none is missed, and half or more can tell."""
    strains = {axis: found.strain for axis, found in comparisons.items()}
    judged = {axis: np.isfinite(strain).any(axis=0) for axis, strain in strains.items()}
    if kind == "proportions" and report._rare is not None:  # a rare facies can miss, but does not withhold the tick
        judged = {axis: each & ~report._rare for axis, each in judged.items()}
    sharp = {axis: judged[axis] & telling(kind, found) for axis, found in comparisons.items()}
    passed = not any((strain > 1).any() for strain in strains.values())
    sharp_count, judged_count = (sum(int(each.sum()) for each in masks.values()) for masks in (sharp, judged))
    told = not passed or 2 * sharp_count >= max(judged_count, 1)

    # A tick shows the worst of the figures that can tell, and "cannot tell" shows one that cannot.
    ranks = {axis: np.nan_to_num(strain, nan=-2) for axis, strain in strains.items()}
    if passed:
        shown = sharp if told else {axis: judged[axis] & ~sharp[axis] for axis in sharp}
        ranks = {axis: np.where(shown[axis], rank, np.minimum(rank, -1)) for axis, rank in ranks.items()}
    axis = max(ranks, key=lambda axis: ranks[axis].max())
    if passed and told and kind == "cyclicity":  # the axis that has cycles says more than one that has none
        axis = max((each for each in sharp if sharp[each]), key=lambda each: float(comparisons[each].model))
    found = comparisons[axis]
    worst, *at = (int(i) for i in np.unravel_index(ranks[axis].argmax(), ranks[axis].shape))
    value, model = float(found.judged[worst, *at]), float(found.model[*at])
    if found.mean is not None:
        worst = int(np.argmax([each[*at] for each in found.misses]))

    band = float(np.broadcast_to(found.band, found.model.shape)[*at])
    figure, tolerance = _figure(report, kind, axis, value, model, band)
    if place := _place(report, kind, axis, at):
        figure += f" ({place})"
    title, advice = _CHECKS[kind]
    if not passed and report._circumstances:
        facies = at[FACIES_AXIS[kind]] if kind in FACIES_AXIS else None
        miss = Miss(kind, axis, facies, value, model, at[0] if kind == "levels" else None)
        advice = report._circumstances.advice(miss, _length_unit(report, axis).strip())
    elif not told:
        advice = _why_untold(report)
    elif passed and (vague := _vague_facies(report, kind, list(sharp.values()))):
        figure += f"; cannot tell for {', '.join(vague)}"
    if kind == "trend" and report.of_mean:
        title = "Local proportions"
    topic = "holes" if kind == "beside" else "model"
    return Finding(title, figure, passed, tolerance, advice, kind, worst, told=told, topic=topic)


def _figure(report: "Report", kind: str, axis: str, value: float, model: float, band: float) -> tuple[str, str]:
    """Return a figure and its tolerance, in words."""
    if kind == "patterns":
        return f"{value:.2g} bits apart", f"at most {band:.2g} bits"
    if kind in _UNITS:
        against = "" if kind == "coarse" else f", against {model:.2%}"
        return f"{value:.2%}{_UNITS[kind]}{against}", f"at most {model + band:.2%}"
    tolerance = f"± {_short(float(f'{band:.2g}'))}{_length_unit(report, axis) if kind == 'lengths' else ''}"
    return f"{_short(value)} against {_short(model)} {tolerance}", tolerance


def _vague_facies(report: "Report", kind: str, sharp: list[np.ndarray]) -> list[str]:
    """Return the facies of which a line that is ticked says nothing. Rare ones have a remark of their own."""
    if kind not in FACIES_AXIS or report._rare is None:
        return []
    size = len(report.facies)
    told = np.any([np.moveaxis(each, FACIES_AXIS[kind], 0).reshape(size, -1).any(axis=1) for each in sharp], axis=0)
    return [report.facies[j] for j in np.flatnonzero(~told & ~report._rare)]


def _why_untold(report: "Report") -> str:
    if report.of_mean:
        count = len(report.honoured)
        mean = "a single realization" if count == 1 else f"the mean of {count:,} realizations"
        return f"Chance moves {mean} too far for this to rule anything out. More realizations would narrow it."
    if report.reference != "model":
        return f"The {report.reference} differs so much from part to part that this rules nothing out."
    return "The grid has room for too few bodies for this to rule anything out. A larger one would narrow it."


def _length_unit(report: "Report", axis: str) -> str:
    return f" {report._measured_in.get(axis, '')}".rstrip()


def _short(value: float) -> str:
    return "nothing" if np.isnan(value) else f"{value:.0f}" if 999 < abs(value) < 1e9 else f"{round(value, 9) + 0:.3g}"


def _place(report: "Report", kind: str, axis: str, at: list[int]) -> str:
    names, along = report.facies, f"along {axis}"
    if kind == "patterns":
        return f"on {axis}"
    if len(at) < 2:
        return " ".join([*(names[j] for j in at), along * bool(axis)]).strip()
    if kind == "trend":
        return f"{names[at[1]]}, in {'cells with that forecast' if report.of_mean else 'one zone'}"
    where = f"{report.places(kind, axis)[at[0]]:.5g}{_length_unit(report, axis or 'z')}"
    return {
        "levels": f"{names[at[1]]} at z = {where}" + ", once flattened" * report._flattened,
        "distributions": f"the share of {names[at[1]]} bodies longer than {where} {along}",
        "transiograms": f"{names[at[1]]} → {names[at[-1]]} at a distance of {where} {along}",
        "connection": f"{names[at[1]]} at a distance of {where} {along}",
    }[kind]
