"""Steady flow through a realization under a unit gradient, by finite volumes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from geomarkov.analysis.particles import track
from geomarkov.arrays import AXES, Cells, Floats, divide
from geomarkov.errors import InputError
from geomarkov.limits import require_memory
from geomarkov.site.grid import Grid

_BYTES_A_CELL = 900
_BALANCE = 1e-3


@dataclass(frozen=True, eq=False)
class Flow:
    """Flow along one `axis`, with the other sides sealed. Times are in the unit of time of the conductivities."""

    axis: str
    conductivity: float
    """The effective conductivity."""
    harmonic: float
    arithmetic: float
    """The two means of the cells, between which it must lie."""
    imbalance: float
    """Inflow less outflow, as a share of the inflow."""
    times: Floats
    """When each particle arrives, in rising order. Particles enter in proportion to the flow."""
    paths: tuple[Floats, ...]
    """The east, north and elevation of a few of the particles, at each face that they cross."""

    def as_dict(self) -> dict[str, Any]:
        figures = {name: getattr(self, name) for name in ("conductivity", "harmonic", "arithmetic", "imbalance")}
        return figures | {"arrival": {f"{share}%": self.arrival(share / 100) for share in (5, 50, 95)}}

    def arrival(self, share: float) -> float | None:
        """Return the time by which a share of the particles has come through, or None if it never has."""
        time = float(self.times[min(int(share * len(self.times)), len(self.times) - 1)]) if len(self.times) else np.inf
        return time if np.isfinite(time) else None


def solve_flow(
    cells: Cells,
    grid: Grid,
    conductivity: Sequence[float],
    porosity: Sequence[float],
    axis: str,
    *,
    particles: int = 1000,
) -> Flow:
    """Solve for a [z, y, x] grid, given a conductivity and a porosity for each facies. Unfilled cells are sealed."""
    if axis not in AXES or cells.shape != grid.array_shape or particles < 0:
        raise InputError(f"flow needs the axis x, y or z, and cells of the shape {grid.array_shape}. Give them.")
    if not cells[cells != 255].max(initial=0) < len(conductivity) == len(porosity) or not (
        min(conductivity) > 0
        and max(conductivity) < 1e12 * min(conductivity)
        and 0 < min(porosity) <= max(porosity) <= 1
    ):
        raise InputError(
            "each facies needs a conductivity above 0, within 12 orders of the others, and a porosity above 0 and up "
            "to 1. Correct them."
        )
    require_memory(_BYTES_A_CELL * grid.size, f"flow through {grid.size:,} cells", "Use larger cells.")
    k = np.r_[conductivity, np.zeros(256 - len(conductivity))][cells]
    along, sizes, length = 2 - AXES.index(axis), np.array(grid.cell[::-1]), grid.extent[AXES.index(axis)]
    conductances = [_conductances(k, side, sizes, side == along) for side in range(3)]
    heads = _heads(conductances, along, length)
    flows = []
    for side, conductance in enumerate(conductances):
        ends = (length, 0.0) if side == along else (0.0, 0.0)
        flows.append(-conductance * np.diff(heads, axis=side, prepend=ends[0], append=ends[1]))
    inflow, outflow = (float(flows[along].take(end, along).sum()) for end in (0, -1))
    sealed = inflow <= 1e-7 * min(conductivity) * grid.extent.prod() / length
    imbalance = 0.0 if sealed else (inflow - outflow) / inflow
    if not abs(imbalance) < _BALANCE:
        raise InputError("the flow did not settle. Lessen the contrast between the conductivities.")
    pores = np.r_[porosity, np.ones(256 - len(porosity))][cells] * sizes.prod()
    times, paths = track(flows, pores, along, 0 if sealed else particles)
    lines = ((path[:, ::-1] * grid.cell + grid.origin).T for path in paths)
    return Flow(
        axis,
        0.0 if sealed else (inflow + outflow) / 2 * length / float(grid.extent.prod()),
        float(1 / np.mean(1 / k)) if k.all() else 0.0,
        float(k.mean()),
        imbalance,
        times,
        tuple(np.column_stack([*grid.to_world(x, y), z]) for x, y, z in lines),
    )


def _conductances(k: Floats, side: int, sizes: Floats, open_ends: bool) -> Floats:
    """Return the conductance of each face across an axis, the two outer ones included."""
    resistance = np.moveaxis(divide(sizes[side] ** 2 / (2 * sizes.prod()), k, np.inf), side, 0)
    outside = np.full((1, *resistance.shape[1:]), 0.0 if open_ends else np.inf)
    padded = np.concatenate([outside, resistance, outside])
    return np.moveaxis(1 / (padded[1:] + padded[:-1]), 0, side)


def _heads(conductances: list[Floats], along: int, length: float) -> Floats:
    import pyamg

    shape = np.diff(conductances[0], axis=0).shape
    size, diagonal, bands, offsets = int(np.prod(shape)), np.zeros(shape), [], []
    for side, faces in enumerate(conductances):
        below, above = np.delete(faces, -1, side), np.delete(faces, 0, side)
        diagonal += below + above
        if shape[side] > 1:
            np.moveaxis(above, side, 0)[-1] = 0
            offsets.append(stride := int(np.prod(shape[side + 1 :])))
            bands.append(-above.ravel()[:-stride])
    scale, pushed = diagonal.max(), np.zeros(shape)
    np.moveaxis(pushed, along, 0)[0] = conductances[along].take(0, along) * length
    if not scale:
        return pushed
    # A trace of leakage gives cells that are cut off a head, without touching the rest.
    main = np.where(diagonal > 0, diagonal * (1 + 1e-15), scale).ravel()
    matrix = sparse.diags([main, *bands, *bands], [0, *offsets, *(-each for each in offsets)], format="csr") / scale
    matrix.eliminate_zeros()
    solver, heads = pyamg.ruge_stuben_solver(matrix, CF=("RS", {"second_pass": True}), max_coarse=300), np.zeros(size)
    for tolerance in (1e-9, 1e-12, 1e-14):  # where barriers leave little flow, the first is not enough
        heads = solver.solve(pushed.ravel() / scale, heads, tol=tolerance, accel="cg", maxiter=150)
        lines = np.moveaxis(heads.reshape(shape), along, 0)
        inflow = (conductances[along].take(0, along) * (length - lines[0])).sum()
        if np.abs(pushed.ravel() - scale * (matrix @ heads)).sum() <= 1e-4 * inflow:
            break
    return heads.reshape(shape)
