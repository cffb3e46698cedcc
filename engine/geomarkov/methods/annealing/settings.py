"""The settings of annealing."""

from dataclasses import dataclass

from geomarkov.methods.settings import choice, setting


@dataclass(frozen=True)
class AnnealingSettings:
    schedule: str = choice(
        ("automatic", "annealing", "improvement", "hybrid"),
        "Schedule",
        "Automatic needs no tuning. The others are the paper's: true annealing, iterative improvement, and the one "
        "after the other.",
    )
    lags: int = setting(1, "Lags", "Match transitions over 1 to this many cells. 5 makes bodies less blocky.", 1, 12)
    wrap: bool = setting(True, "Wrap edges", "Count opposite edges of the grid as neighbours, as the paper does.")
    second_order: bool = setting(True, "Second order", "Match the model's second-order tables, if it has any.")
    data_weight: float = setting(5.0, "Borehole weight", "How much more pairs that touch a borehole count.", 0, 100)
    objective: float = setting(1e-6, "Stop at objective", "Stop once the objective has fallen to this share.", 0, 1)
    significance: float = setting(
        0.0,
        "Stop at χ² level",
        "Stop once χ² cannot tell the field from the model at this level; 0 for never.",
        0,
        0.99,
    )
    budget: float = setting(5000.0, "Budget", "The most swaps to try, for each cell of the grid.", 0.01, 1e7)
    temperature: float = setting(1.0, "First temperature", "Where the paper's schedule starts.", 1e-15, 1e6)
    cooling: float = setting(0.1, "Cooling factor", "What the paper's schedule multiplies it by.", 0.001, 0.999)
    accepted: float = setting(10.0, "Cool after accepted", "Swaps accepted, for each cell, before cooling.", 0.01, 1e5)
    tried: float = setting(100.0, "Cool after tried", "Swaps tried, for each cell, before cooling anyway.", 0.01, 1e6)
