"""A project in plain numbers."""

from typing import Any

from geomarkov.project.project import Project


def describe(project: Project) -> dict[str, Any]:
    """Return the facies, boreholes, grid and model as lists and numbers that JSON can hold."""
    holes, grid, data, size = project.boreholes, project.grid, project.conditioning, len(project.names)
    model: dict[str, Any] = {
        "name": project.interpretation.name,
        "background": project.model.background,
        "proportions": project.model.proportions.tolist(),
        "notes": list(project.interpretation.notes),
    }
    for axis, chain in project.model.chains.items():
        model[axis] = {
            "rates": chain.rates.tolist(),
            "lengths": chain.lengths.tolist(),
            "embedded": chain.embedded.tolist(),
            "eigenvalues": [[value.real, value.imag] for value in chain.eigenvalues.tolist()],
            "wavelength": chain.wavelength,
            "entropy": chain.entropy,
            "max_entropy": chain.max_entropy,
            "basis": project.interpretation.entries[axis].basis,
        }
    return {
        "title": project.title,
        "unit": project.unit,
        "facies": list(project.names),
        "boreholes": {
            "count": len(holes) if holes else 0,
            "intervals": len(holes.hole) if holes else 0,
            "thickness": dict(zip(project.names, holes.thickness.tolist() if holes else [0.0] * size, strict=True)),
            "not_logged": holes.unlogged if holes else {},
            "embedded_counts": holes.contacts.tolist() if holes else [[0] * size] * size,
        },
        "grid": {"shape": list(grid.shape), "cell": list(grid.cell), "origin": list(grid.origin)},
        "conditioning": {
            "cells": len(data),
            "conflicts": data.conflicts,
            "mixed": data.mixed,
            "thin_beds": data.thin_beds,
            "beds_outside": data.beds_outside,
        },
        "model": model,
        "alternatives": [other.name for other in project.alternatives],
    }
