"""What a chain's figures mean, in words."""

import numpy as np

from geomarkov.chains.chain import Chain
from geomarkov.chains.succession import Loop
from geomarkov.wording import listed

_WORTH_NAMING = 0.05
"""The least share of the contacts for which a loop is named. Chance makes smaller ones in any set of logs."""
_MOST_LOOPS_NAMED = 2
_VISIBLE_RHYTHM = 0.1
"""The share of an oscillation that must outlast half a wavelength for a transiogram to show a hole effect."""


def describe_succession(chain: Chain, unit: str) -> str:
    """Say in which order the facies follow each other, how often, and how thick one cycle is."""
    loops = [loop for loop in chain.loops if loop.share >= _WORTH_NAMING]
    if not loops:
        return "The facies follow in no preferred order: each contact is about as common one way as the other."
    sentences = [_loop_words(loop, unit) for loop in loops[:_MOST_LOOPS_NAMED]]
    return " Also ".join(sentences)


def _loop_words(loop: Loop, unit: str) -> str:
    thickness = float(f"{loop.thickness:.2g}")
    return f"{loop}, in {100 * loop.share:.0f} % of contacts; about {thickness:,g} {unit} a cycle."


def describe_cycles(chain: Chain, unit: str) -> str:
    """Say what the eigenvalues add to the order of succession: whether it also repeats at a regular distance."""
    if chain.wavelength is None:
        return "Every eigenvalue is real, so nothing repeats at a regular distance."
    value = next(value for value in chain.eigenvalues if value.imag > 0)
    surviving = float(np.exp(value.real * chain.wavelength / 2))
    wavelength = f"a wavelength of {chain.wavelength:.3g} {unit}"
    if surviving > _VISIBLE_RHYTHM:
        return f"The eigenvalues add that the beds also repeat at a fairly regular distance, with {wavelength}."
    return f"The eigenvalues add that the spacing is irregular: their rhythm, with {wavelength}, fades within a turn."


def describe_order(chain: Chain) -> str:
    """Say how far the contacts are from being random."""
    entropy, most = chain.entropy, chain.max_entropy
    share = entropy / most
    kind = "as good as random" if share > 0.995 else "slightly ordered" if share > 0.95 else "clearly ordered"
    return f"Entropy {entropy:.3f} of at most {most:.3f} ({share:.0%}): the contacts are {kind}."


def describe_proportions(chain: Chain) -> str:
    """Return the proportions as a list in words, such as "sand 60.0% and clay 40.0%"."""
    return listed(f"{name} {share:.1%}" for name, share in zip(chain.facies, chain.proportions, strict=True))
