"""Where one more hole would teach the most.

The doubt in a cell is 1 − Σ p², which is the Brier score that its probabilities expect. A hole removes the doubt in its
own cells, and the share ρ² of that in a cell beside them, where ρ is the correlation between the ways in which two
cells so far apart depart from their probabilities. Both p and ρ are taken from the realizations.
"""

from dataclasses import dataclass

import numpy as np

from geomarkov.analysis.ensemble import Ensemble
from geomarkov.arrays import Cells, Floats, divide
from geomarkov.errors import InputError
from geomarkov.project.store import Run
from geomarkov.runs.columns import OnEach, active_cells, each_realization

FEWEST_REALIZATIONS = 5
"""With fewer, the doubt in a column is mostly chance."""
_LAYERS = 10
"""The correlation is measured in this many layers. Each costs a Fourier transform, and more change it little."""
_WEAKEST = 0.05
"""A weaker correlation cannot be told from noise, which would add up over the many distant columns."""


@dataclass(frozen=True, eq=False)
class Doubt:
    """The doubt [y, x] summed over each column, and the share of it that a hole removes [dy, dx] cells away."""

    columns: Floats
    removed: Floats

    def worth(self) -> Floats:
        """Return the doubt [y, x] that a hole in each column would remove from the whole site."""
        from scipy.signal import fftconvolve

        around = np.maximum(fftconvolve(self.columns, self.removed, "same"), 0)
        usual = divide(around, fftconvolve((self.columns > 0).astype(float), self.removed, "same"), 0)
        # A column that is better known than those around it, as one beside a hole is, has that much less to tell.
        return around * np.clip(divide(self.columns, usual, 0), 0, 1)

    def after_drilling(self, row: int, column: int) -> "Doubt":
        """Return the doubt that a hole in a column would leave."""
        ny, nx = self.columns.shape
        removed = self.removed[ny - 1 - row : 2 * ny - 1 - row, nx - 1 - column : 2 * nx - 1 - column]
        return Doubt(self.columns * (1 - removed), self.removed)

    def best_columns(self, count: int) -> list[tuple[int, int]]:
        """Return the y and x index of the best holes. Each allows for those before it."""
        doubt, chosen = self, list[tuple[int, int]]()
        while len(chosen) < count and (worth := doubt.worth()).any():
            row, column = np.unravel_index(worth.argmax(), worth.shape)
            chosen.append((int(row), int(column)))
            doubt = doubt.after_drilling(*chosen[-1])
        return chosen


def measure_doubt(run: Run, on_each: OnEach = None) -> Doubt:
    """Read a run once through, and return its doubt."""
    if len(run) < FEWEST_REALIZATIONS:
        raise InputError(
            f"where to drill next is judged from how realizations differ, and the run has only {len(run)}. "
            f"Make {FEWEST_REALIZATIONS} at the least, and 30 or more if you can."
        )
    project, active = run.project, active_cells(run.project)
    filled = np.flatnonzero(active.any(axis=(1, 2)))
    layers = filled[np.unique(((np.arange(_LAYERS) + 0.5) * len(filled) / _LAYERS).astype(int))]
    ensemble = Ensemble(project.names, project.grid)
    power = _power(np.zeros(active[:1].shape))
    for cells in each_realization(run, on_each):
        ensemble.add(cells)
        power += sum(_power(cells[layers] == code) for code in range(len(project.names))) / len(run)
    doubt = active.astype(float)
    for name in project.names:
        probability = ensemble.probability(name).astype(float)
        doubt -= probability**2
        power -= _power(probability[layers])
    doubt = np.maximum(doubt, 0)
    shape = active.shape[1:]
    correlation = divide(_by_lag(power, shape), _by_lag(_power(np.sqrt(doubt[layers])), shape), 0)
    return Doubt(doubt.sum(axis=0), _central_peak(correlation) ** 2)


def _power(layers: Floats | Cells) -> Floats:
    """Return the power spectrum summed over layers [z, y, x], padded so that no lag wraps round."""
    from scipy.fft import rfft2

    _, ny, nx = layers.shape
    return (np.abs(rfft2(layers.astype(float), (2 * ny, 2 * nx))) ** 2).sum(axis=0)


def _by_lag(power: Floats, shape: tuple[int, ...]) -> Floats:
    """Return the sum of the products of cells [dy, dx] apart, with no lag in the middle."""
    from scipy.fft import fftshift, irfft2

    return np.round(fftshift(irfft2(power, (2 * shape[0], 2 * shape[1])))[1:, 1:], 6)


def _central_peak(correlation: Floats) -> Floats:
    """Return the correlation as far out as it stays clear of noise, and 0 beyond."""
    from scipy.ndimage import label

    middle = correlation.shape[0] // 2, correlation.shape[1] // 2
    peaks = label(correlation >= _WEAKEST)[0]
    return np.where(peaks == peaks[middle], np.clip(correlation, 0, 1), 0)
