"""The forms of a matrix, in a geologist's words."""

from geomarkov import Form

TITLES = {
    Form.EMBEDDED: "Embedded probabilities",
    Form.RATES: "Rates",
    Form.PROBABILITIES: "One-step probabilities",
    Form.FREQUENCIES: "Embedded frequencies",
    Form.ENTROPY_FACTORS: "Factors on maximum entropy",
    Form.PROPORTION_FACTORS: "Factors on proportions",
    Form.COUNTS: "Counts of contacts",
}
_MEANINGS = {
    Form.EMBEDDED: "the chance that the column's facies comes next when the row's ends",
    Form.RATES: "changes from the row's facies to the column's per {unit}",
    Form.PROBABILITIES: "the chance of the column's facies one step on from the row's",
    Form.FREQUENCIES: "the share of all contacts that go from the row's facies to the column's",
    Form.ENTROPY_FACTORS: "how many times commoner the contact is than at maximum entropy",
    Form.PROPORTION_FACTORS: "how many times commoner the contact is than the proportions alone make it",
    Form.COUNTS: "how often the column's facies follows the row's",
}


def meaning(form: Form, unit: str, diagonal: bool) -> str:
    """Return what a cell holds."""
    if diagonal and form.has_lengths:
        return f"the mean length, in {unit}"
    if diagonal and form == Form.RATES:
        return f"minus one over the mean length, per {unit}"
    return _MEANINGS[form].format(unit=unit)
