"""The settings of the indicator method."""

from dataclasses import dataclass

from geomarkov.methods.settings import choice, setting


@dataclass(frozen=True)
class IndicatorSettings:
    neighbours: int = setting(12, "Neighbours", "How many known cells inform the first draw of each cell.", 1, 24)
    sweeps: int = setting(
        12, "Quench sweeps", "The most passes over each level that tidy it toward the model; 0 for none.", 0, 1000
    )
    tolerance: float = setting(
        0.5,
        "Tolerance",
        "The quench stops within this share of the band that the grid's size allows; 0 uses every sweep.",
        0,
        10,
    )
    data_weight: float = setting(
        5.0,
        "Borehole weight",
        "In held realizations, how much more a pair of cells counts if one is in a borehole.",
        0,
        100,
    )
    data_reach: float = setting(
        0.3,
        "Borehole reach",
        "In held realizations, bodies within this many typical lengths of a borehole stay where they were drawn. "
        "More predicts new holes better; less follows the model more closely.",
        0,
        2,
    )
    realizations: str = choice(
        ("auto", "free", "held"),
        "Realizations",
        "Free realizations differ as much as the holes leave the ground uncertain, and their mean matches the model. "
        "Held ones each match the model. Auto is free with boreholes, and held without.",
    )

    def is_free(self, has_holes: bool) -> bool:
        return has_holes if self.realizations == "auto" else self.realizations == "free"
