"""The lines of the report card: a verdict, a tolerance and a sentence of advice for each kind of figure."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from geomarkov.analysis.comparison import Comparison, mean_of
from geomarkov.analysis.connectivity import Connectivity
from geomarkov.analysis.settling import SETTLED

if TYPE_CHECKING:
    from geomarkov.analysis.report import Report


@dataclass(frozen=True)
class Finding:
    """One line of a report: the figure of the worst realization and facies, against its band."""

    title: str
    figure: str
    passed: bool
    tolerance: str = ""
    """The miss that is allowed, in words. A line without one only describes."""
    advice: str = ""
    """What to try if it is missed, or what to make of it."""
    kind: str = ""
    """A name for the line that does not change with its wording."""
    worst: int = 0
    """The position of the realization that it speaks of, among those that were checked."""
    unit: str = ""
    """The stratigraphic unit that it speaks of, if there are several."""
    held: bool = True
    """False if it is missed, but only at lags that the method was not set to hold. It then counts as passed."""

    @property
    def verdict(self) -> str:
        """One of "ok", "outside", "not held", "too few" and, where nothing is judged, "note"."""
        if not self.held:
            return "not held"
        if not self.passed:
            return "too few" if self.kind == "settling" else "outside"
        return "ok" if self.tolerance or not self.kind else "note"

    @property
    def counsel(self) -> str:
        """The advice, worded to suit the verdict."""
        spare = self.verdict == "ok" and self.advice and self.kind != "settling"
        return f"If this is missed, {self.advice[0].lower()}{self.advice[1:]}" if spare else self.advice


_SEE_FURTHER = "use the extended form, with a longer two-point reach and longer strips."
_CHECKS = {
    "beside": (
        "Cells beside boreholes",
        "Holes stand as spikes, or spread too far: raise the borehole weight, or bring the lengths nearer to theirs.",
    ),
    "proportions": (
        "Proportions",
        "Dense holes pull toward their own proportions, and published coupled chains drift to the commonest facies: "
        "refit the proportions, or use the default method.",
    ),
    "levels": (
        "Proportions by level",
        "Facies gather at some levels: if the holes do so too, give the model a vertical trend.",
    ),
    "trend": ("Trend", "Local proportions stray from the trend: smooth it, or fit it to the holes again."),
    "lengths": (
        "Mean lengths",
        "Bodies only a cell or two long cannot keep their length: use smaller cells along that axis, or more sweeps.",
    ),
    "distributions": (
        "Spread of lengths",
        "There are too many slivers or too many long bodies: hold more lags, or use more sweeps.",
    ),
    "transiograms": (
        "Transiograms",
        "Some lags are not held: try more sweeps or less borehole reach, and in annealing more lags.",
    ),
    "forbidden": (
        "Forbidden contacts",
        "Facies touch that should not: see whether the holes log such contacts, or use smaller cells or more sweeps.",
    ),
    "entropy": (
        "Entropy of contacts",
        "Contacts are more random or more ordered than they should be: use more sweeps, or merge rare facies.",
    ),
    "cyclicity": (
        "Cyclicity",
        "The order of the facies is lost or reversed: check that z runs upward, and that the holes have the model's "
        "order.",
    ),
    "speckle": ("Speckle", "Single cells stand alone: use more sweeps, or in annealing more lags."),
    "patterns": ("Patterns", "Shapes differ from the image's: use the extended form, a lower ridge or a larger image."),
    "connection": ("Connection", f"Bodies are more broken or more joined than the image's: {_SEE_FURTHER}"),
    "coarse": ("Coarse cells kept", ""),
}  # fmt: skip
_IMAGE_ADVICE = {
    "beside": "Wells stand as spikes, or spread too far: change the well power, or give kriging more neighbours.",
    "proportions": "Proportions have drifted: hold them to the image's, or see whether the wells have others.",
    "levels": "Facies gather at some levels: if they do so in the image, have the image's levels kept.",
    "forbidden": "Facies touch that do not in the image: lower the ridge, or see whether the wells log such contacts.",
    "cyclicity": "The order of the facies is lost or reversed: use the one-way path, and see that z runs upward.",
    "speckle": "Single cells stand alone: use the extended form, which removes them.",
}
_COARSE_ADVICE = "Kriging has changed the bodies: use the extended form, more kriging neighbours, or longer ranges."
_VARIES = "Each realization has its own bootstrap of the model, so it is not meant to match this."
_NOT_HELD = (
    "Annealing matches only the lags that it is given. For a field to use, raise Lags or use the default method."
)
_VAGUE = 0.5
_UNITS = {"forbidden": " of contacts", "speckle": " of cells", "coarse": " of cells differ"}
_HOLD = "Markov chains do not fix this: if it matters, compare models, or simulate from a training image."


def checks(report: "Report") -> Iterator[Finding]:
    """Yield the lines that say whether realizations are true to their data and their reference."""
    if total := report.conditioning_cells:
        worst = int(report.honoured.argmin())
        kept, advice = int(report.honoured[worst]), "The cells were changed after they were made: simulate again."
        figure = f"{kept:,} of {total:,} cells"
        yield Finding("Boreholes honoured", figure, kept == total, "no cell may differ", advice, "honoured", worst)
    for name, unit in (report.units or {"": report}).items():
        for kind in _CHECKS:
            found = {axis: each for axis, each in unit.comparisons(kind).items() if np.isfinite(each.measured).any()}
            if found or (kind in ("lengths", "transiograms") and unit.comparisons(kind)):
                line = _worst(unit, kind, found or unit.comparisons(kind))
                line = replace(line, title=f"{line.title}, in {name}" if name else line.title, unit=name)
                reason = _VARIES if unit._varies else unit._unjudged.get(kind)
                if reason:
                    line = replace(line, passed=True, tolerance="", advice=reason)
                elif not line.passed and _missed_only_further_on(unit, kind):
                    line = replace(line, passed=True, held=False, advice=_NOT_HELD)
                yield line


def _missed_only_further_on(report: "Report", kind: str) -> bool:
    """Whether a line is met as far as the method was set to hold it. A run longer than n cells spans a lag of n + 1."""
    if not (report._held and report._survey and kind in ("transiograms", "distributions")):
        return False
    steps, reach = (report._survey.steps, 0) if kind == "transiograms" else (report._survey.runs, 1)
    return all(
        found.within[:, np.add(steps[axis], reach) <= report._held].all()
        for axis, found in report.comparisons(kind).items()
    )


def _worst(report: "Report", kind: str, comparisons: dict[str, Comparison]) -> Finding:
    def strain(found: Comparison) -> np.ndarray:
        """Each miss as a share of its band. Of those that pass, one in a vague band comes last."""
        over = found.measured - found.model
        shares = np.nan_to_num((over if found.at_most else np.abs(over)) / found.band, nan=-np.inf)
        return shares - ((shares <= 1) & (found.band > _VAGUE) & (kind != "lengths"))

    axis = max(comparisons, key=lambda axis: strain(comparisons[axis]).max())
    passed = all(each.within.all() for each in comparisons.values())
    if passed and kind == "cyclicity":  # the axis that has cycles says more than one that has none
        axis = max(comparisons, key=lambda axis: float(comparisons[axis].model))
    found, (title, advice) = comparisons[axis], _CHECKS[kind]
    worst, *at = (int(i) for i in np.unravel_index(np.argmax(strain(found)), found.measured.shape))
    value, model = float(found.measured[worst, *at]), float(found.model[*at])
    band, place = float(np.broadcast_to(found.band, found.model.shape)[*at]), _place(report, kind, axis, at)
    if kind == "patterns":
        figure, tolerance = f"{value:.2g} bits apart", f"at most {band:.2g} bits"
    elif found.at_most:
        figure = f"{value:.2%}{_UNITS[kind]}" + f", against {model:.2%}" * (kind != "coarse")
        tolerance = f"at most {model + band:.2%}"
    else:
        tolerance = f"± {band:.2g}" + _length_unit(report, axis) * (kind == "lengths")
        figure = f"{_short(value)} against {_short(model)} {tolerance}"
    if report.reference == "coarse original":
        advice = _COARSE_ADVICE
    elif report.reference != "model" and kind not in ("patterns", "connection"):
        advice = _IMAGE_ADVICE.get(kind, f"The mesh sees too little of the bodies: {_SEE_FURTHER}")
    return Finding(title, figure + f" ({place})" * bool(place), passed, tolerance, advice, kind, worst)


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
        return f"{names[at[1]]}, in one zone"
    where = f"{report.places(kind, axis)[at[0]]:.5g}{_length_unit(report, axis or 'z')}"
    return {
        "levels": f"{names[at[1]]} at z = {where}" + ", once flattened" * report._flattened,
        "distributions": f"the share of {names[at[1]]} bodies longer than {where} {along}",
        "transiograms": f"{names[at[1]]} → {names[at[-1]]} at a distance of {where} {along}",
        "connection": f"{names[at[1]]} at a distance of {where} {along}",
    }[kind]


def observations(report: "Report") -> Iterator[Finding]:
    """Yield the lines that describe realizations, and the one on whether there are enough."""
    if report.connectivity:
        yield from _connectivity(report.connectivity, report.facies, _HOLD if report.reference == "model" else "")
    if settling := report.settling:
        j, count = int(settling.errors[-1].argmax()), len(report.honoured)
        error, name = float(settling.errors[-1, j]), report.facies[j]
        yield Finding(
            "Enough realizations", f"{count:,} leave an error of {error:.3f} in a cell's probability ({name})",
            error <= SETTLED, f"at most {SETTLED:g}",
            f"About {settling.needed:,} realizations settle the probabilities, and four times as many halve the error.",
            "settling",
        )  # fmt: skip
    for kind, why in report._skipped.items():
        title = {"bodies": "Connectivity", "settling": "Enough realizations"}[kind]
        yield Finding(title, "not measured", True, "", why[0].upper() + why[1:], "skipped")


def _connectivity(found: Connectivity, names: tuple[str, ...], hold: str) -> Iterator[Finding]:
    counts, largest, count = found.counts.mean(axis=0), np.nan_to_num(mean_of(found.largest)), len(found.counts)
    if not counts.any():
        return
    whole, broken = int(largest.argmax()), int(np.where(counts > 0, largest, 2).argmin())
    figure = "; ".join(
        f"{names[j]}: {largest[j]:.0%} in the largest of {counts[j]:,.0f} bodies"
        for j in dict.fromkeys((whole, broken))
    )
    advice = "A facies that lies mostly in one body carries flow, or blocks it, as a whole."
    yield Finding("Body sizes", figure, True, "", f"{advice} {hold}".strip(), "bodies")
    if found.spans:
        words = []
        for j, name in enumerate(names):
            times = {axis: int(spans[:, j].sum()) for axis, spans in found.spans.items()}
            if ways := [axis + f" ({n} of {count})" * (n < count) for axis, n in times.items() if n]:
                words.append(f"{name} along {', '.join(ways)}")
        advice = "A permeable facies that spans the grid gives early arrivals: solve flow to see how early."
        yield Finding("Spanning the grid", "; ".join(words) or "no facies does", True, "", advice, "spans")
    if len(found.holes) > 1:
        most = found.most_joined.mean(axis=0)
        words = [f"{names[j]} {most[j]:.0f}" for j in np.argsort(-most, kind="stable")[:4] if most[j] >= 1.5]
        figure = (
            f"most holes in one body, of {len(found.holes):,}: {', '.join(words)}" if words else "no body meets two"
        )
        advice = "Holes that one permeable body joins should answer each other in a pumping test."
        yield Finding("Holes joined", figure, True, "", advice, "joins")
