"""Remakes the examples whose training images are synthetic."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.ndimage import distance_transform_edt, gaussian_filter, gaussian_filter1d

import geomarkov as gm
from geomarkov.arrays import Cells
from geomarkov.chains.of_image import image_model
from geomarkov.project.file import project_text

FOLDER = Path(__file__).parents[1] / "resources/geomarkov_resources/examples"


def channels(random: np.random.Generator, size: int = 260) -> Cells:
    """Return a plan of sinuous channels of even width, which run along x and sometimes join."""
    x, centres = np.linspace(0, size - 1, 6 * size), np.ones((size, size), bool)
    for middle in np.arange(8, size, 29):
        wander = gaussian_filter1d(random.normal(size=len(x)), 110, mode="wrap")
        y = middle + 7 * wander / wander.std() + 7 * np.sin(x / random.uniform(11, 16) + random.uniform(0, 7))
        inside = (y >= 0) & (y < size)
        centres[y[inside].astype(int), x[inside].astype(int)] = False
    ragged = gaussian_filter(random.normal(size=centres.shape), 1.2)
    return (distance_transform_edt(centres) + 0.45 * ragged / ragged.std() < 3.7).astype(np.uint8)[None]


def lenses(random: np.random.Generator, shape: tuple[int, int, int] = (28, 64, 80)) -> Cells:
    """Return flat-topped lenses of sand in mud, the deepest with gravel at the base."""
    cells, (z, y, x) = np.zeros(shape, np.uint8), np.ogrid[: shape[0], : shape[1], : shape[2]]
    for top in np.sort(random.integers(0, shape[0] + 4, 112)):
        east, north, scale = (
            random.uniform(-12, shape[2] + 12),
            random.uniform(-7, shape[1] + 7),
            random.uniform(0.8, 1.25),
        )
        depth = 5 * scale * (1 - ((x - east) / (15 * scale)) ** 2 - ((y - north) / (8 * scale)) ** 2)
        inside = (z <= top) & (top - z + 0.5 < depth)
        cells[inside] = np.broadcast_to(np.where(top - z >= 3, 2, 1), shape)[inside]
    return cells


def project(
    cells: Cells, facies: dict[str, str], cell: tuple[float, float, float], title: str, words: str
) -> gm.Project:
    names, (z, y, x) = tuple(facies), cells.shape
    made = gm.Project(image_model(cells, names, cell), gm.Grid((x, y, z), cell), title=title, description=words)
    return replace(
        made, facies=tuple(gm.Facies(*each) for each in facies.items()), simulation=gm.Simulation("mesh", 4),
        training_image=gm.FaciesImage(names, cells),
    )  # fmt: skip


def main() -> None:
    random, mud, sand = np.random.default_rng(3), "#0072b2", "#f0e442"
    examples = {
        "mesh-channels": project(
            channels(random), {"floodplain": mud, "channel": sand}, (5, 5, 1), "Channels from a training image",
            "Markov mesh learns sinuous channels from a synthetic plan.",
        ),
        "mesh-lenses": project(
            lenses(random), {"mud": mud, "sand": sand, "gravel": "#d55e00"}, (4, 4, 0.4), "Lenses from a 3-D image",
            "Markov mesh learns flat-topped sands with gravel bases from a synthetic block.",
        ),
    }  # fmt: skip
    for name, example in examples.items():
        (FOLDER / f"{name}.toml").write_text(
            f"# The training image is synthetic.\n{project_text(gm.fit_mesh(example))}", "utf-8"
        )


if __name__ == "__main__":
    main()
