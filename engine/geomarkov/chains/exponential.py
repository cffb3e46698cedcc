"""The matrix exponential. SciPy is slow to import, so that waits until the window has shown itself."""

from geomarkov.arrays import Floats


def expm(matrices: Floats) -> Floats:
    """Return the exponential of a matrix, or of each in a stack."""
    from scipy.linalg import expm

    return expm(matrices)
