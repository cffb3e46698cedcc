"""The lines of the report card that only describe: connectivity, and whether there are enough realizations."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from geomarkov.analysis.comparison import mean_of
from geomarkov.analysis.connectivity import Connectivity
from geomarkov.analysis.findings import Finding
from geomarkov.analysis.settling import SETTLED

if TYPE_CHECKING:
    from geomarkov.analysis.report import Report

_HOLD = "Markov chains do not fix this: if it matters, compare models, or simulate from a training image."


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
