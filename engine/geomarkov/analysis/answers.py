"""The three questions that the report card answers, in plain words."""

from collections.abc import Sequence
from dataclasses import dataclass

from geomarkov.analysis.findings import Finding
from geomarkov.analysis.scores import Validation

_LEAST_SKILL = 0.03
"""A gain, or a gap to kriging, that is smaller than this comes and goes with the choice of folds."""
_HONEST = (0.75, 1.3)
"""The confidence of a forecast whose probabilities can be taken as they stand."""


@dataclass(frozen=True)
class Answer:
    """A question about a run, and its answer.

    Attributes
    ----------
    topic
        "holes", "model" or "prediction". Each `Finding` has one of the first two as its own `topic`.
    question
        The question in words.
    verdict
        "yes", "partly", "no", "cannot tell", "not tested" or "does not apply".
    text
        The answer in a sentence or two.
    """

    topic: str
    question: str
    verdict: str
    text: str


def on_holes(lines: Sequence[Finding]) -> Answer:
    """Return whether a run honours the holes, from the lines on that."""
    if not lines:
        verdict, text = "does not apply", "There are no holes in the grid."
    elif missed := [line for line in lines if not line.passed]:
        verdict, text = "no", f"No. It misses {_listed(missed)}."
    else:
        verdict, text = "yes", f"Yes. Every logged cell is kept.{_untold(lines)}"
    return Answer("holes", "Does it honour the holes?", verdict, text)


def on_model(lines: Sequence[Finding], reference: str, of_mean: bool, count: int) -> Answer:
    """Return whether `count` realizations are like their reference, from the lines on that."""
    verdicts = [line.verdict for line in lines]
    ticks, judged = verdicts.count("ok"), len(verdicts) - verdicts.count("note")
    subject = "This realization" if count == 1 else f"{'The mean' if of_mean else 'Each'} of {count:,} realizations"
    if missed := [line for line in lines if line.verdict == "outside"]:
        verdict, text = "no", f"No. It misses {_listed(missed)}."
    elif unheld := [line for line in lines if not line.held]:
        verdict, text = "partly", f"Only over the lags that it was set to hold. Further on it misses {_listed(unheld)}."
    elif not judged:
        verdict, text = "does not apply", "Each realization has a model of its own, so this is not judged."
    elif 2 * ticks < judged:
        verdict, text = "cannot tell", f"Cannot tell. Only {ticks} of {judged} checks are sharp enough to say."
    else:
        verdict, text = "yes", f"Yes. {subject} passes {ticks} of {judged} checks.{_untold(lines)}"
    if of_mean and count == 1:
        text += " Free realizations are meant to differ, so checking all of them tells more."
    return Answer("model", f"Is it like the {reference}?", verdict, text)


def on_prediction(found: Validation | None, holes: int) -> Answer:
    """Return whether holes that were left out are predicted, in a project with so many logged holes."""
    question = "Does it predict holes that it has not seen?"
    if found is None and holes < 2:
        return Answer("prediction", question, "does not apply", "Testing that takes two holes or more.")
    if found is None:
        return Answer("prediction", question, "not tested", "Not yet tested.")
    skill, kriging = found.skill, found.kriging_skill
    scores = f"Its skill is {skill:.2f}, and that of plain kriging is {kriging:.2f}."
    if not skill > _LEAST_SKILL:
        verdict, opening = "no", "No better than the overall proportions do."
    elif skill < kriging - _LEAST_SKILL:
        verdict, opening = "partly", "Yes, but less well than plain kriging."
    else:
        verdict, opening = "yes", "Yes."
    if found.confidence > _HONEST[1]:
        if verdict == "yes":
            verdict, opening = "partly", "Yes, but its chances cannot be taken as they stand."
        honesty = f"It is too sure: its misses are {found.confidence:.1f} times what it expects."
    elif found.confidence < _HONEST[0]:
        honesty = "It is cautious: it misses less than it expects to."
    else:
        honesty = "It misses about as much as it expects to."
    return Answer("prediction", question, verdict, f"{opening} {scores} {honesty}")


def _listed(lines: Sequence[Finding]) -> str:
    titles = [line.title[0].lower() + line.title[1:] for line in lines]
    if len(titles) > 3:
        return f"{len(titles)} checks"
    return f"the check{'s' if len(titles) > 1 else ''} on {'; '.join(titles)}"


def _untold(lines: Sequence[Finding]) -> str:
    count = sum(not line.told for line in lines)
    if not count:
        return ""
    return " One check cannot tell on this grid." if count == 1 else f" {count} checks cannot tell on this grid."
