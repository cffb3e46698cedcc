"""From a training image to a mesh."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from geomarkov.arrays import INACTIVE, Cells, Ints, positions
from geomarkov.errors import InputError
from geomarkov.limits import require_memory
from geomarkov.methods.mesh import features
from geomarkov.methods.mesh.choosing import extended_features, paper_features
from geomarkov.methods.mesh.frame import Frame, along_bodies, shares_of, steps_of
from geomarkov.methods.mesh.model import MeshModel, fit_key
from geomarkov.methods.mesh.neighbourhood import Neighbourhood
from geomarkov.methods.mesh.regression import Sample, leading_directions, regress
from geomarkov.methods.mesh.scanning import calibrated
from geomarkov.methods.mesh.settings import MeshSettings
from geomarkov.methods.monitor import Monitor

_MOST_CELLS, _FEWEST_CELLS = 500_000, 20
_MOST_FEATURES = 30_000
_MOST_TO_REDUCE = 5000
"""The singular vectors of more features than this take over a gigabyte, and minutes, to find."""
_NEVER = -60.0
_LAYERED = 0.1
"""The share of the facies' variance between layers above which an image's levels are kept."""


def fit_image(
    image: Cells,
    names: Sequence[str],
    settings: MeshSettings,
    monitor: Monitor,
    on_round: Callable[[MeshModel], object] | None = None,
) -> MeshModel:
    """Fit a [z, y, x] image of positions in `names`. `on_round` is given the mesh as it stands after each round."""
    size, extended = len(names), settings.form == "extended"
    shares, frame = shares_of(image, size), along_bodies(image) if extended else Frame()
    for j in positions(shares == 0):
        raise InputError(f'"{names[j]}" is not in the training image. Paint some, or remove or merge the facies.')
    cells, background = frame.enter(image), int(shares.argmax())
    near = paper_features(settings, frame, np.array(cells.shape))
    chosen = extended_features(near, frame, np.array(cells.shape), size) if extended else near
    if chosen.size(size) > _MOST_FEATURES:
        raise InputError(
            f"the mesh has {chosen.size(size):,} features, and the limit is {_MOST_FEATURES:,}. Use fewer facies, or "
            "a smaller two-point reach."
        )
    by_level = _keeps_levels(image, size, settings)
    sample, used = _sample(cells, size, background, near, chosen, frame, by_level)
    if not sample.is_large:
        require_memory(sample.bytes_of_factors, f"fitting {sample.size:,} features", "Use a smaller reach.")
    elif settings.kept < 1 and sample.size > _MOST_TO_REDUCE:
        raise InputError(
            f"{sample.size:,} features of {size} facies are too many to reduce by singular vectors. Set kept to 1, or "
            "use fewer facies or a smaller two-point reach."
        )
    layers = np.moveaxis(cells, frame.vertical, 0)
    absent = np.array([shares_of(layer, size) for layer in layers] if by_level else [shares]).T == 0
    basis, costs = leading_directions(sample, settings.kept) if settings.kept < 1 else None, list[float]()
    for theta, cost in regress(sample, background, settings.ridge, basis, monitor):
        whole = np.zeros((size, chosen.size(size) + (len(image) if by_level else 1)))
        whole[:, used] = theta.round(6)
        costs.append(cost / sample.counts.sum())
        coefficients, constants = np.split(whole, [chosen.size(size)], axis=1)
        constants[absent] = _NEVER
        key = fit_key(image, settings)
        model = MeshModel(tuple(names), coefficients, constants.T, shares, 0 * shares, chosen, frame, key, (*costs,))
        if on_round:
            on_round(model)
    return replace(model, shift=calibrated(model, image, image.shape, shares, monitor))


def _keeps_levels(image: Cells, size: int, settings: MeshSettings) -> bool:
    if settings.levels != "automatic" or settings.form == "paper" or min(image.shape) == 1:
        return settings.levels == "kept" and len(image) > 1
    shares, layers = shares_of(image, size), np.array([shares_of(layer, size) for layer in image])
    return bool(layers.var(axis=0).sum() > _LAYERED * shares @ (1 - shares))


def _sample(
    cells: Cells, size: int, background: int, near: Neighbourhood, chosen: Neighbourhood, frame: Frame, by_level: bool
) -> tuple[Sample, Ints]:
    """Return the observations, and which features occur among them.

    A cell counts if the `near` neighbourhood lies on the image; farther features read its mirror image. Above and
    below an image whose levels are kept lies the background, as it does in simulation.
    """
    from scipy.ndimage import maximum_filter

    low, high = -near.cells.min(axis=0, initial=0), near.cells.max(axis=0, initial=0)
    if by_level:
        low[frame.vertical] = high[frame.vertical] = 0
    counted = np.zeros(cells.shape, bool)
    counted[tuple(slice(a, max(n - b, 0)) for a, b, n in zip(low, high, cells.shape, strict=True))] = True
    if (cells == INACTIVE).any():
        counted &= ~maximum_filter(cells == INACTIVE, 2 * near.reach + 1)
    if counted.sum() < _FEWEST_CELLS:
        have, need = (" × ".join(map(str, np.abs(frame.lags(np.array(n))))) for n in (cells.shape, low + high + 1))
        raise InputError(
            f"the training image of {have} cells is too small for a neighbourhood of {need}: {counted.sum()} cells "
            f"have all their neighbours, and {_FEWEST_CELLS} must. Use a larger image, or lower two_point and strips."
        )
    reach, places = chosen.reach, np.flatnonzero(counted)
    field = np.ascontiguousarray(np.pad(cells, reach[:, None].repeat(2, axis=1), "symmetric"))
    field[field == INACTIVE] = background
    if by_level and (margin := reach[frame.vertical]):
        layers = np.moveaxis(field, frame.vertical, 0)
        layers[:margin] = layers[-margin:] = background
    random, steps = np.random.default_rng(0), steps_of(field.shape)
    if len(places) > (most := max(_MOST_CELLS // (size - 1), _MOST_CELLS // 5)):
        places = np.sort(random.choice(places, most, replace=False))
    at, flat = np.column_stack(np.unravel_index(places, cells.shape)), field.ravel()
    nodes, level = (at + reach) @ steps, at[:, frame.vertical] * by_level
    keys = random.integers(2**64, size=len(chosen.cells), dtype=np.uint64)
    hashes = features.fingerprints(flat, nodes, chosen.cells @ steps, keys) + level.astype(np.uint64)
    _, first, row = np.unique(hashes, return_index=True, return_inverse=True)
    counts = np.bincount(flat[nodes] * np.int64(len(first)) + row, minlength=size * len(first)).reshape(size, -1)
    constant = chosen.size(size) + level[first]
    starts, columns = features.design(flat, nodes[first], constant, chosen.terms(steps), size, background)
    occurs = features.transposed_times(starts, columns, np.ones((1, len(first))), constant.max() + 1)[0] > 0
    renumbered = (np.cumsum(occurs) - 1).astype(np.uint16)
    for part in np.array_split(columns, len(columns) // 4_000_000 + 1):
        part[:] = renumbered[part]
    return Sample(starts, columns, int(occurs.sum()), counts.astype(float)), np.flatnonzero(occurs)
