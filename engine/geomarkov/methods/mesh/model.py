"""A fitted Markov mesh."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from geomarkov.arrays import Cells, Floats, Ints, frozen
from geomarkov.errors import InputError
from geomarkov.methods.mesh.frame import Frame
from geomarkov.methods.mesh.neighbourhood import Neighbourhood
from geomarkov.methods.mesh.settings import OF_THE_FIT, MeshSettings
from geomarkov.site.facies import index_of


@dataclass(frozen=True, eq=False)
class MeshModel:
    """A multinomial regression of a cell's facies on the cells before it. Get one from `fit_mesh`.

    `coefficients` has a row for each facies, and `constants` a row for each of the image's levels, or just one.
    `proportions` are the image's, and `shift` is what must be added to the constants for realizations to have them.
    `costs` is minus the log-likelihood of a cell, after each round of the fit.
    """

    facies: tuple[str, ...]
    coefficients: Floats
    constants: Floats
    proportions: Floats
    shift: Floats
    _neighbourhood: Neighbourhood
    _frame: Frame
    _key: str = ""
    """A digest of the image and the settings that it was fitted with."""
    costs: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        size = len(self.facies)
        shapes = {"coefficients": (size, self._neighbourhood.size(size)), "proportions": (size,), "shift": (size,)}
        for name, shape in (shapes | {"constants": (max(len(self.constants), 1), size)}).items():
            object.__setattr__(self, name, values := frozen(getattr(self, name)))
            if values.shape != shape or not np.isfinite(values).all():
                raise InputError(f"the mesh's {name} do not suit its features and facies. Fit it again.")

    @property
    def reach(self) -> tuple[int, int, int]:
        """How many cells the neighbourhood extends along x, y and z."""
        x, y, z = np.abs(self._frame.lags(self._neighbourhood.reach)).tolist()
        return x, y, z

    def renamed(self, names: Mapping[str, str | None]) -> "MeshModel | None":
        """Return the mesh with facies renamed, or None if any is removed or merged."""
        new = tuple(names.get(name, name) or "" for name in self.facies)
        return replace(self, facies=new) if all(new) and len(set(new)) == len(new) else None

    def two_point(self, facies: str | int, neighbour: str | int) -> tuple[Ints, Floats]:
        """Return lags (x, y, z) and how much a `neighbour` there raises the log-odds of a `facies`.

        Both are measured against the mean of the other facies.
        """
        size, points = len(self.facies), np.array(self._neighbourhood.points, np.int64).reshape(-1, 3)
        own, other = (
            (size * np.eye(size)[index_of(each, self.facies)] - 1) / (size - 1) for each in (facies, neighbour)
        )
        return self._frame.lags(points), (own @ self.coefficients[:, : len(points) * size]).reshape(-1, size) @ other

    @property
    def _background(self) -> int:
        return int(self.proportions.argmax())

    def _constants_for(self, layers: int) -> Floats:
        """Return the constants of each of a grid's layers, in the order of the path."""
        return self.constants[((np.arange(layers) + 0.5) * len(self.constants) / layers).astype(int)]


def fit_key(image: Cells, settings: MeshSettings) -> str:
    """Return a digest of all that a fit depends on."""
    recipe = repr([image.shape, *(getattr(settings, name) for name in OF_THE_FIT)])
    return hashlib.sha256(recipe.encode() + image.tobytes()).hexdigest()[:24]
