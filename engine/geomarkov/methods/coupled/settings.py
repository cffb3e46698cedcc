"""The settings of coupled chains."""

from dataclasses import dataclass

from geomarkov.methods.settings import choice, setting


@dataclass(frozen=True)
class CoupledSettings:
    form: str = choice(
        ("balanced", "published"),
        "Form",
        "Published is the paper exactly, and favours the commonest facies away from data. Balanced corrects that.",
    )
    sweep: str = choice(
        ("automatic", "+x+y", "-x+y", "+x-y", "-x-y", "alternate"),
        "Sweep",
        "The way each layer is crossed. Automatic is +x+y for the published form, and alternate for the balanced.",
    )
    faces_first: bool = setting(
        True, "Faces first", "With data, the published form fills the four sides before the inside, as the paper does."
    )
    quench: int = setting(20, "Quench sweeps", "The most passes that finish the balanced form; 0 for none.", 0, 1000)
