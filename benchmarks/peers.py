"""The programs that GeoMarkov is timed against. Each gets an environment of its own under build/, made on first use."""

import json
import os
import subprocess
import tempfile
import venv
from pathlib import Path
from typing import Any

import numpy as np

import geomarkov as gm
from geomarkov.arrays import Cells
from timing import watched

_HERE = Path(__file__).parent
_NEEDS = {"geone": ["geone==1.3.4"], "snesim": ["scikit-mps==0.6.0", "numpy<2"]}


def _python(peer: str) -> Path:
    folder = _HERE.parent / "build" / "peers" / peer
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not (folder / "ready").exists():
        venv.create(folder, with_pip=True)
        subprocess.run([python, "-m", "pip", "install", "-qq", *_NEEDS[peer]], check=True)
        (folder / "ready").touch()
    return python


def _run(peer: str, **given: Any) -> tuple[float, float, Cells]:
    """Return the seconds that a peer's simulation took, its peak megabytes, and its realization."""
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "given.json").write_text(json.dumps(given))
        megabytes = watched([str(_python(peer)), str(_HERE / "peer_runs.py"), peer], folder)[1]
        with np.load(Path(folder) / "made.npz") as made:
            return float(made["seconds"]), megabytes, made["cells"].astype(np.uint8)


def geone(project: gm.Project) -> tuple[float, float, Cells]:
    """Run geone's indicator simulation, with exponential covariances that have the model's slopes."""
    shares, chains = project.model.proportions.tolist(), project.model.chains.values()
    ranges = [[3 * chain.lengths[j] * (1 - p) for chain in chains] for j, p in enumerate(shares)]
    return _run("geone", shares=shares, ranges=ranges, shape=project.grid.shape, cell=project.grid.cell)


def snesim(image: Cells) -> tuple[float, float, Cells]:
    """Run MPSlib's SNESIM, with four grids and 36 neighbours, on a grid like the image."""
    return _run("snesim", image=image.tolist())
