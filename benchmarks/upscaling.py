"""Upscaling: its time beside that of simulating, and the flow through coarse cells beside that through the fine."""

from dataclasses import replace
from pathlib import Path

import numpy as np

import geomarkov as gm
from cases import on_cells
from geomarkov.analysis.flow import _conductances, _heads
from geomarkov.formats.flow_model import _rectangles
from geomarkov.runs import upscaling
from geomarkov.site.flow_grid import FlowGrid
from timing import in_turn, show

MILD, STRONG = (10, 3, 1, 0.1, 0.5), (100, 10, 0.5, 0.01, 0.05)


def flow_model(grid: gm.Grid, shape: tuple[int, int, int], rotation: float = 0) -> gm.FlowModel:
    """Return a model of even layers, rows and columns, as large as a grid."""
    layers, rows, columns = shape
    width, length, height = grid.extent
    levels = np.linspace(grid.origin[2] + height, grid.origin[2], layers + 1)[:, None] * np.ones(rows * columns)
    plan = _rectangles(np.full(columns, width / columns), np.full(rows, length / rows))
    cells = FlowGrid(shape, *plan, levels[:-1], levels[1:], levels[1:] < np.inf)
    return gm.FlowModel(Path("even.nam"), "NPF", cells, grid.origin[:2], rotation)


def with_conductivities(project: gm.Project, values: tuple[float, ...]) -> gm.Project:
    for name, value in zip(project.names, values, strict=True):
        project = gm.set_hydraulics(project, name, conductivity=value)
    return replace(project, simulation=gm.Simulation(count=1))


def flows(kh: np.ndarray, kv: np.ndarray, extent: np.ndarray) -> np.ndarray:
    """Return the flow along x, y and z through cells [z, y, x], under a gradient of 1 with the other sides sealed."""
    sizes, found = extent[::-1] / kh.shape, []
    for along in (2, 1, 0):
        faces = [_conductances(k, side, sizes, side == along) for side, k in enumerate((kv, kh, kh))]
        length = extent[2 - along]
        found.append((faces[along].take(0, along) * (length - _heads(faces, along, length).take(0, along))).sum())
    return np.array(found)


def time_it() -> None:
    project = with_conductivities(on_cells((100, 100, 100)), MILD)
    run, model = gm.simulate_project(project), flow_model(project.grid, (20, 100, 100), 5)
    upscaler = gm.Upscaler(run, model)
    simulating, preparing, each = in_turn(
        [lambda: gm.simulate_project(project, threads=1), lambda: gm.Upscaler(run, model), lambda: upscaler[0]], 3
    )
    show("A million cells onto 200,000, over the time to simulate them", f"{each / simulating:.2f}", "under 1")
    show("Working out the overlaps, over the same", f"{preparing / simulating:.2f}")


def compare_flows() -> None:
    run = gm.simulate_project(with_conductivities(on_cells((40, 40, 40)), MILD))
    grid, usual = run.project.grid, upscaling._LEAN
    for values in (MILD, STRONG):
        k = np.take(values, run[0]).astype(float)
        fine, project = flows(k, k, grid.extent), with_conductivities(run.project, values)
        for across in (2, 5, 10):
            model = flow_model(grid, (40 // across,) * 3)
            for name, lean, exponents in (("default", usual, None), ("halfway", 0, None), ("1 and -1", 0, (1, -1))):
                upscaling._LEAN = lean
                found = gm.Upscaler(run, model, project=project, exponents=exponents)[0]
                ratios = " ".join(f"{each:.2f}" for each in flows(found.kh, found.kv, grid.extent) / fine)
                show(
                    f"Flow x y z over fine: contrast {max(values) / min(values):,.0f}, {across}³ cells, {name}", ratios
                )
    upscaling._LEAN = usual


def main() -> None:
    time_it()
    compare_flows()


if __name__ == "__main__":
    main()
