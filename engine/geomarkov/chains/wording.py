"""What a chain's figures mean, in words."""

import numpy as np

from geomarkov.chains.chain import Chain


def describe_cycles(chain: Chain, unit: str) -> str:
    if chain.wavelength is None:
        return "No cycles: every eigenvalue is real."
    value = next(value for value in chain.eigenvalues if value.imag > 0)
    left = float(np.exp(value.real * chain.wavelength / 2))
    strength = "Strongly" if left > 0.1 else "Weakly" if left > 0.001 else "Barely"
    kept = f"{left:.0%}" if left >= 0.01 else "under 1%"
    wavelength = f"{chain.wavelength:.3g} {unit}"
    return f"{strength} cyclic, with a wavelength of {wavelength}: {kept} of the pattern outlasts half a cycle."


def describe_order(chain: Chain) -> str:
    entropy, most = chain.entropy, chain.max_entropy
    share = entropy / most
    kind = "as good as random" if share > 0.995 else "slightly ordered" if share > 0.95 else "clearly ordered"
    return f"Entropy {entropy:.3f} of at most {most:.3f} ({share:.0%}): the contacts are {kind}."
