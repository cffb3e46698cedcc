"""Markov mesh on Strebelle's channels: speed, memory and fidelity beside SNESIM; wells against rejection sampling."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.ndimage import label

import geomarkov as gm
import peers
from geomarkov.analysis.patterns import pattern_divergence
from geomarkov.arrays import Cells
from geomarkov.project.training import with_well
from timing import seconds, show, simulated

IMAGE = Path(__file__).parents[2] / "shared/data/training_images/strebelle_channels.sgems"


def realizations(project: gm.Project, count: int, **settings: object) -> Cells:
    return np.array(list(gm.simulate_project(replace(project, simulation=gm.Simulation("mesh", count, 1, settings)))))


def fidelity(made: Cells, image: Cells) -> str:
    near, far = (np.mean([pattern_divergence(cells, image, stride) for cells in made]) for stride in (1, 4))
    return f"{made.mean():.3f}; {near:.4f}, {far:.3f}; {np.mean([label(cells)[1] for cells in made]):.1f}"


def wells(project: gm.Project, **settings: object) -> str:
    """Return the root mean square miss within 10 cells of a channel well, a background well, and an edge."""
    windows = np.lib.stride_tricks.sliding_window_view(realizations(project, 40, **settings)[:, 0], (21, 21), (1, 2))
    windows, misses = windows[:, ::2, ::2], []
    for column in ([1], [0], [0, 1]):
        drilled = replace(project, grid=replace(project.grid, shape=(100, 100, 1)))
        for i, code in enumerate(column):
            drilled = with_well(drilled, (0, 50 + i, 70), project.names[code])
        kept = windows[(windows[..., 10 : 10 + len(column), 10] == column).all(axis=-1)].mean(axis=0)
        steered = realizations(drilled, 400, **settings)[:, 0, 40:61, 60:81].mean(axis=0)
        misses.append(f"{np.sqrt(((steered - kept) ** 2).mean()):.3f}")
    return ", ".join(misses)


def main() -> None:
    project = gm.import_image(IMAGE) if IMAGE.exists() else gm.load_example("mesh-channels")
    assert project.training_image
    image, project = project.training_image.cells, replace(project, simulation=gm.Simulation("mesh"))
    fitted, (theirs, their_memory, their_cells) = gm.fit_mesh(project), peers.snesim(image)
    fit, one = seconds(lambda: gm.fit_mesh(project), 3), seconds(lambda: gm.simulate_project(fitted, threads=1))
    show("The fit; a realization, stored", f"{fit:.2f} s; {one:.3f} s")
    show("SNESIM", f"{theirs:.1f} s")
    show("SNESIM over a realization", f"{theirs / one:.0f} ×", "at least 100")
    show("SNESIM over the fit and a realization", f"{theirs / (fit + one):.0f} ×", "at least 5")
    show("Peak memory: fit and realization; SNESIM", f"{simulated(project)[1]:.0f} MB; {their_memory:.0f} MB")
    print(f"Proportion ({image.mean():.3f} in the image); divergence on every cell, and every fourth; bodies:")
    show("  extended form, mean of ten", fidelity(realizations(fitted, 10), image), "± 0.02; 0.004, 0.04; 12")
    show("  paper's form, mean of ten", fidelity(realizations(project, 10, form="paper"), image))
    show("  SNESIM, one", fidelity(their_cells[None], image))
    show("Miss beside rejection sampling: extended form", wells(fitted))
    show("  paper's form, three neighbours", wells(project, form="paper", neighbours=3))
    tiles = realizations(replace(fitted, grid=gm.Grid((1000, 1000, 1), (1, 1, 1))), 1)[0]
    taken, peak = simulated(replace(project, training_image=gm.FaciesImage(project.names, tiles), mesh_model=None))
    show("Fitting an image of a million cells", f"{taken:.0f} s; {peak:.0f} MB", "under 2,000 MB")


if __name__ == "__main__":
    main()
