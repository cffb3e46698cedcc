"""How far a level is from its model. This is asked between sweeps, while other threads wait, so it is compiled."""

from geomarkov.arrays import Floats, Mask
from geomarkov.methods.lanes import kernel
from geomarkov.methods.quench.kernels import ALL, FROM_DATUM, TO_DATUM

_BESIDE_DATA = 0.08


@kernel
def worst_miss(
    counts: Floats, due: Floats, forward: Floats, shares: Floats, axial: Mask, adjacent: Mask, bands: Floats, data: bool
) -> float:
    """Return the worst miss over its band. `bands` has rows for transition probabilities, proportions and lengths.

    Proportions are taken at the first lag, and lengths at the `adjacent` ones. There too, with `data`, the pairs of
    like facies that join a datum to a free node are compared.
    """
    _, lags, size, _ = counts.shape
    worst = 0.0
    for lag in range(lags):
        pairs = kept = due_kept = 0.0
        for j in range(size):
            for k in range(size):
                pairs += counts[ALL, lag, j, k]
        for j in range(size):
            row = due_row = 0.0
            for k in range(size):
                row += counts[ALL, lag, j, k]
                due_row += due[ALL, lag, j, k]
            for k in range(size * axial[lag]):
                chance = counts[ALL, lag, j, k] / row if row else 0.0
                worst = max(worst, abs(chance - forward[lag, j, k]) / bands[0, j])
            if lag == 0:
                worst = max(worst, abs((row / pairs if pairs else 0.0) - shares[j]) / bands[1, j])
            if adjacent[lag]:
                ends, due_ends = row - counts[ALL, lag, j, j], due_row - due[ALL, lag, j, j]
                worst = max(worst, abs(ends - due_ends) / (bands[2, j] * due_ends + 2))
            kept += counts[FROM_DATUM, lag, j, j] + counts[TO_DATUM, lag, j, j]
            due_kept += due[FROM_DATUM, lag, j, j] + due[TO_DATUM, lag, j, j]
        if adjacent[lag] and data:
            worst = max(worst, abs(kept - due_kept) / (_BESIDE_DATA * due_kept + 2))
    return worst
