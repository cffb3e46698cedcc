"""Realizations measured against their model."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from geomarkov.analysis.advice import Circumstances
from geomarkov.analysis.answers import Answer, on_holes, on_model, on_prediction
from geomarkov.analysis.comparison import Comparison, listed
from geomarkov.analysis.connectivity import Connectivity
from geomarkov.analysis.findings import Finding, checks
from geomarkov.analysis.logged_levels import LoggedLevels
from geomarkov.analysis.observations import observations
from geomarkov.analysis.scores import Validation
from geomarkov.analysis.settling import Settling
from geomarkov.analysis.survey import Key, Survey
from geomarkov.arrays import Floats, Mask, divide

__all__ = ["LAGS", "Comparison", "Finding", "Report"]
LAGS = (1, 2, 3, 5, 8, 12, 20)


@dataclass(frozen=True, eq=False)
class Report:
    """What `check` found. Lengths are mean runs of cells, Δ / (1 − t), in the model as in the realizations."""

    facies: tuple[str, ...]
    proportions: Comparison
    lengths: dict[str, Comparison]
    lags: dict[str, Floats]
    transiograms: dict[str, Comparison]
    """By axis: [lag, from, to]."""
    conditioning_cells: int
    honoured: np.ndarray
    """How many conditioning cells each realization keeps."""
    beside_data: dict[str, Comparison]
    """By axis: how often a free cell next to a conditioning cell has its facies."""
    reference: str = "model"
    """What the `model` of each comparison is: "model", "training image" or, down-scaled, "coarse original"."""
    connectivity: Connectivity | None = None
    settling: Settling | None = None
    """How far the probabilities have settled, if there are several realizations."""
    units: dict[str, "Report"] = field(default_factory=dict, repr=False)
    """The report of each stratigraphic unit, if there are several. This one's comparisons are then the first's, and
    its findings are those of all."""
    prediction: Validation | None = field(default=None, repr=False, kw_only=True)
    """How the project predicts holes that are left out, if that was tested. `passed` does not depend on it."""
    remarks: tuple[str, ...] = field(default=(), kw_only=True)
    """Sentences on what the run inferred from the holes and why, and on facies that are too rare to judge."""
    _others: dict[str, dict[str, Comparison]] = field(default_factory=dict, repr=False)
    _varies: bool = False
    _held: int = 0
    _flattened: bool = False
    _unjudged: dict[str, str] = field(default_factory=dict, repr=False)
    _places: dict[Key, Floats] = field(default_factory=dict, repr=False)
    _skipped: dict[str, str] = field(default_factory=dict, repr=False)
    _survey: Survey | None = field(default=None, repr=False)
    _measured_in: dict[str, str] = field(default_factory=dict, repr=False)
    """The unit of length along each axis, where that is known."""
    _levels: LoggedLevels | None = field(default=None, repr=False)
    _rare: Mask | None = field(default=None, repr=False)
    _circumstances: Circumstances | None = field(default=None, repr=False)
    _holes: int = 0

    @property
    def of_mean(self) -> bool:
        """Whether the run is free, so that the mean of its realizations is judged, and not each of them."""
        return self.proportions.mean is not None

    @property
    def worst_error(self) -> float:
        """The largest miss in any transition probability."""
        every = [found for report in (self, *self.units.values()) for found in report.transiograms.values()]
        return max((float(found.misses.max()) for found in every), default=0.0)

    @property
    def length_ratios(self) -> dict[str, Floats]:
        """By axis: measured over model lengths [realization, facies]."""
        return {axis: divide(found.measured, found.model) for axis, found in self.lengths.items()}

    @property
    def passed(self) -> bool:
        """Whether no line is missed. A line that cannot tell is no miss, so see the `answers` too."""
        return all(finding.passed for finding in self.findings)

    @property
    def answers(self) -> list[Answer]:
        """Whether the run honours the holes, whether it is like the model, and whether it predicts unseen holes."""
        findings = self.findings
        holes, model = ([each for each in findings if each.topic == topic] for topic in ("holes", "model"))
        return [
            on_holes(holes),
            on_model(model, self.reference, self.of_mean, len(self.honoured)),
            on_prediction(self.prediction, self._holes),
        ]

    @property
    def headline(self) -> str:
        """The verdict on all the findings, as a sentence."""
        verdicts = [finding.verdict for finding in self.findings]
        if "outside" in verdicts:
            return f"Checks missed: {verdicts.count('outside') + verdicts.count('not held')} of {len(verdicts)}."
        if "not held" in verdicts:
            return f"True to the model over {self._held} cell{'s' * (self._held > 1)}, as set, but not further."
        if self._varies:
            return "Each realization has a model of its own, so only the boreholes are judged."
        if self.answers[1].verdict == "cannot tell":
            return f"Nothing is missed, but little can be told of whether it is true to the {self.reference}."
        if "cannot tell" in verdicts:
            return f"True to the {self.reference}, as far as can be told."
        return f"True to the {self.reference}."

    @property
    def advice(self) -> str:
        """The cause and the remedy of each check that is missed, or nothing."""
        return " ".join(dict.fromkeys(finding.advice for finding in self.findings if not finding.passed))

    @property
    def findings(self) -> list[Finding]:
        """A verdict for each kind of figure."""
        return list(checks(self))

    @property
    def observations(self) -> list[Finding]:
        """Lines on connectivity, and on whether there are enough realizations. `passed` does not depend on them."""
        return list(observations(self))

    def comparisons(self, kind: str) -> dict[str, Comparison]:
        """Return the figures behind the finding of this `kind`, by axis; under "" if they have none."""
        named = {"proportions": {"": self.proportions}, "lengths": self.lengths, "transiograms": self.transiograms}
        return (named | {"beside": self.beside_data} | self._others).get(kind, {})

    def places(self, kind: str, axis: str) -> Floats:
        """Return the lags, the lengths or the elevations at which a comparison was made, or none."""
        return self.lags[axis] if kind == "transiograms" else self._places.get((kind, axis), np.zeros(0))

    def as_dict(self) -> dict[str, Any]:
        """Return the report as plain lists and numbers, with None for what could not be measured."""
        return {
            "facies": list(self.facies),
            "realizations": len(self.honoured),
            "passed": self.passed,
            "reference": self.reference,
            "headline": self.headline,
            "of_mean": self.of_mean,
            "answers": [vars(answer) for answer in self.answers],
            "remarks": list(self.remarks),
            "prediction": self.prediction and self.prediction.as_dict(),
            "findings": [vars(finding) | {"verdict": finding.verdict} for finding in self.findings],
            "observations": [vars(finding) | {"verdict": finding.verdict} for finding in self.observations],
            "worst_error": self.worst_error,
            "proportions": self.proportions.as_dict(),
            "lengths": {
                axis: {**found.as_dict(), "ratio": listed(self.length_ratios[axis])}
                for axis, found in self.lengths.items()
            },
            "transiograms": {
                axis: {"lags": listed(self.lags[axis]), **found.as_dict()} for axis, found in self.transiograms.items()
            },
            "data": {
                "cells": self.conditioning_cells,
                "honoured": self.honoured.tolist(),
                "beside": {axis: found.as_dict() for axis, found in self.beside_data.items()},
            },
            **{kind: self._plain(kind) for kind in self._others},
            "connectivity": self.connectivity and self.connectivity.as_dict(),
            "units": {name: each.as_dict() for name, each in self.units.items()},
            "settling": self.settling and self.settling.as_dict(),
        }

    def _plain(self, kind: str) -> dict[str, Any]:
        found = {axis: each.as_dict() for axis, each in self._others[kind].items()}
        for axis in found:
            found[axis] |= {"at": listed(at)} if len(at := self.places(kind, axis)) else {}
        return found.get("", found)
