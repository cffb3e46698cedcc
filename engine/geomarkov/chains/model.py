"""The 3-D model: a chain along each axis, and ellipsoidal interpolation between them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from geomarkov.arrays import AXES, Floats
from geomarkov.chains.chain import Chain
from geomarkov.chains.exponential import expm
from geomarkov.chains.rates import close_background_column, close_background_row, from_flux, reverse_rates, to_flux
from geomarkov.chains.second_order import SecondOrder
from geomarkov.chains.validity import disagreement
from geomarkov.errors import BalanceError, ModelError
from geomarkov.site.facies import index_of


@dataclass(frozen=True, eq=False)
class Model:
    """Chains toward +x, +y and upward. An axis along which the grid has one cell needs none.

    Off the axes the `background` facies closes the interpolated rates; without one, the commonest does.
    """

    x: Chain | None = None
    y: Chain | None = None
    z: Chain | None = None
    background: str | None = None
    second_order: SecondOrder | None = None
    """Tables that annealing also matches. Other methods ignore them."""

    def __post_init__(self) -> None:
        if not self.chains:
            raise ModelError("the model has no matrix. Give one for x, y or z.")
        lead = leading_axis(tuple(self.chains))
        for axis, chain in self.chains.items():
            if chain.facies != self.facies:
                raise ModelError(f"{axis} and {lead} have different facies. Give them the same.", axis=axis)
            if (j := disagreement(chain.proportions, self.proportions)) is not None:
                raise BalanceError(
                    f'the proportions disagree: "{self.facies[j]}" is {chain.proportions[j]:.1%} along {axis} '
                    f"and {self.proportions[j]:.1%} along {lead}. Make both chains with the same proportions "
                    "and a background facies.",
                    [(j, j)],
                    axis,
                )
        if self.second_order and len(self.second_order.tables) != len(self.facies):
            raise ModelError("the second-order tables are of other facies. Give a table, a row and a column for each.")
        if self.background is not None:
            index_of(self.background, self.facies)

    @classmethod
    def from_vertical(cls, vertical: Chain, x_ratio: float, y_ratio: float, background: str | None = None) -> "Model":
        """Apply Walther's law: facies lie beside each other as they lie on each other, so many times longer."""
        lateral = vertical.symmetrised()
        return cls(lateral.stretched(x_ratio), lateral.stretched(y_ratio), vertical, background)

    @property
    def chains(self) -> dict[str, Chain]:
        """The chains that are present, by axis."""
        return {axis: chain for axis, chain in zip(AXES, (self.x, self.y, self.z), strict=True) if chain}

    @property
    def facies(self) -> tuple[str, ...]:
        return self.chains[leading_axis(tuple(self.chains))].facies

    @property
    def proportions(self) -> Floats:
        return self.chains[leading_axis(tuple(self.chains))].proportions

    def transition(self, lag: ArrayLike) -> Floats:
        """Return T(h) for a lag vector (x, y, z), or a stack of them for an array of vectors."""
        return np.maximum(expm(self.rates_over(lag)), 0)

    def rates_over(self, lag: ArrayLike) -> Floats:
        """Return the logarithm of T(h): the rates along a lag vector (x, y, z), times its length."""
        lags, shares = np.asarray(lag, float), self.proportions
        size = len(shares)
        squares = np.zeros((*lags.shape[:-1], size, size))
        for i, axis in enumerate(AXES):
            along = lags[..., i, None, None]
            if chain := self.chains.get(axis):
                backward = reverse_rates(chain.rates, chain.proportions)
                squares += (along * np.where(along < 0, backward, chain.rates)) ** 2
            elif along.any():
                raise ModelError(f"the model has no matrix for {axis}. Add one, or keep the lag at 0.", axis=axis)
        exponent = np.sqrt(squares) * (1 - 2 * np.eye(size))

        closing = int(np.argmax(shares)) if self.background is None else index_of(self.background, self.facies)
        closed = close_background_row(close_background_column(exponent, closing), shares, closing)
        # Closing can make a background rate negative. Adding the shortfall both ways keeps the proportions.
        flux = to_flux(closed, shares)
        flux -= np.minimum(np.minimum(flux, np.swapaxes(flux, -1, -2)), 0)
        oblique = (np.count_nonzero(lags, axis=-1) > 1)[..., None, None]
        return np.where(oblique, from_flux(flux, shares), exponent)


def leading_axis(axes: tuple[str, ...]) -> str:
    """Return the axis whose chain gives the proportions when they are not typed in."""
    return "z" if "z" in axes else min(axes)
