"""Small MODFLOW models written by flopy, and runs whose cells are given."""

import os
import shutil
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import geomarkov as gm
from geomarkov.chains.operations import blank_model
from geomarkov.methods.method import Realization
from geomarkov.project.store import imported_run

NAMES = ("sand", "silt", "clay")
K = (10.0, 0.5, 0.01)
MF6 = os.environ.get("GEOMARKOV_MF6") or shutil.which("mf6")
needs_mf6 = pytest.mark.skipif(not MF6, reason="the program mf6 is not on the path, and GEOMARKOV_MF6 does not name it")


def project_on(grid, **fields):
    project = replace(gm.Project(blank_model(NAMES, 2, 30), grid), **fields)
    for name, value in zip(NAMES, K, strict=True):
        project = gm.set_hydraulics(project, name, conductivity=value)
    return project


def run_of(project, *realizations):
    run = imported_run(replace(project, simulation=gm.Simulation(count=len(realizations))))
    for index, cells in enumerate(realizations):
        run._put(index, Realization(np.ascontiguousarray(cells, np.uint8), {}))
    return run


def patchy(grid, seed=0, size=3):
    """Return facies in random blocks of a few cells."""
    blocks = np.random.default_rng(seed).integers(3, size=[-(-n // size) for n in grid.array_shape], dtype=np.uint8)
    nz, ny, nx = grid.array_shape
    return blocks.repeat(size, 0).repeat(size, 1).repeat(size, 2)[:nz, :ny, :nx]


def modflow_6(folder, *, npf=None, sto=None, heads=None, **dis):
    """Write a model, and return its folder. `heads` are cells with their fixed heads."""
    import flopy

    simulation = flopy.mf6.MFSimulation(sim_ws=str(folder), verbosity_level=0)
    flopy.mf6.ModflowTdis(simulation)
    flopy.mf6.ModflowIms(simulation, inner_dvclose=1e-9, outer_dvclose=1e-8, inner_maximum=2000, rcloserecord=1e-7)
    model = flopy.mf6.ModflowGwf(simulation, modelname="m", save_flows=True)
    (flopy.mf6.ModflowGwfdisv if "cell2d" in dis else flopy.mf6.ModflowGwfdis)(model, **dis)
    flopy.mf6.ModflowGwfic(model)
    if npf:
        flopy.mf6.ModflowGwfnpf(model, **npf)
    if sto:
        flopy.mf6.ModflowGwfsto(model, **sto)
    if heads:
        flopy.mf6.ModflowGwfchd(model, stress_period_data=heads)
        flopy.mf6.ModflowGwfoc(model, budget_filerecord="m.cbc", saverecord=[("BUDGET", "ALL")])
    simulation.write_simulation(silent=True)
    return Path(folder)


def modflow_2005(folder, package, flow, **dis):
    """Write a model with an LPF or a UPW package, and return its folder."""
    import flopy

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        model = flopy.modflow.Modflow("m", model_ws=folder, version="mfnwt" if package == "UPW" else "mf2005")
        flopy.modflow.ModflowDis(model, **dis)
        flopy.modflow.ModflowBas(model)
        (flopy.modflow.ModflowUpw if package == "UPW" else flopy.modflow.ModflowLpf)(model, **flow)
        model.write_input()
    return Path(folder)
