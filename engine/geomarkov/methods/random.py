"""Random bits inside kernels."""

import numpy as np

from geomarkov.methods.lanes import inlined


@inlined
def mixed(counter: np.uint64) -> np.uint64:
    """Return SplitMix64's output at a position in its stream."""
    bits = counter * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))
