"""A project in plain numbers."""

from dataclasses import asdict
from typing import Any

from geomarkov.project.contacts import forbidden_contacts
from geomarkov.project.project import Project
from geomarkov.project.refusing import features
from geomarkov.site.cubes import Cube
from geomarkov.site.weighting import declustered_proportions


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
            "succession": [
                {"facies": list(loop.facies), "share": loop.share, "thickness": loop.thickness} for loop in chain.loops
            ],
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
            "declustered_proportions": declustered_proportions(holes).tolist()
            if holes and holes.thickness.any()
            else None,
            "not_logged": holes.unlogged if holes else {},
            "embedded_counts": holes.contacts.tolist() if holes else [[0] * size] * size,
            "forbidden_contacts": [asdict(each) for each in forbidden_contacts(project)],
        },
        "grid": {
            "shape": list(grid.shape),
            "cell": list(grid.cell),
            "origin": list(grid.origin),
            "rotation": grid.rotation,
        },
        "site": {
            "active_cells": grid.size if project.active is None else int(project.active.sum()),
            "features": features(project),
            "units": [unit.name for unit in project.site.units],
            "notes": site_lines(project),
        },
        "conditioning": {
            "cells": len(data),
            "soft_cells": len(data.soft or ()),
            "conflicts": data.conflicts,
            "mixed": data.mixed,
            "thin_beds": data.thin_beds,
            "beds_outside": data.beds_outside,
        },
        "model": model,
        "alternatives": [other.name for other in project.alternatives],
    }


def site_lines(project: Project) -> list[str]:
    """Return a line for each way in which the site is more than a box of one model."""
    site, grid, way = project.site, project.grid, project.site.directions
    drawn = [f"a fan from {way.apex[0]:.10g}, {way.apex[1]:.10g}"] if way.apex else []
    drawn += [f"{len(way.arrows)} arrow{'s' * (len(way.arrows) > 1)}"] if way.arrows else []
    toward = "downstream" if way.dip_azimuth is None else f"toward {way.dip_azimuth:g}°"
    parts = {
        "Rotation": grid.rotation and f"{grid.rotation:g}°",
        "Ground": site.ground,
        "Base": site.base,
        "Boundary": site.boundary is not None and f"{len(site.boundary):,} corners",
        "Active": project.active is not None and f"{project.active.sum():,} of {grid.size:,} cells",
        "Layers": site.layers != "level" and f"follow {'the ' * (site.layers != 'both')}{site.layers}",
        "Azimuth": " and ".join(drawn) or (way.azimuth is not None and angle_words(way.azimuth)),
        "Dip": way.dips and f"{angle_words(way.dip)} {toward}",
        "Curve": site.curve and f"{len(site.curve.levels)} levels of {site.curve.measure}",
        "Drift": site.drift and f"a share of {site.drift.share:g}, over {site.drift.length:g} {project.unit}",
        "Not inferred": " and ".join(["the curve"] * (not site.infer_curve) + ["the drift"] * (not site.infer_drift)),
        "Proportions": site.proportions_from != "auto" and f"from the {site.proportions_from}",
        "Trend": site.trend and f"{' × '.join(map(str, site.trend.cube.grid.shape))} cells",
        "Units": "; ".join(f"{unit.name} (model {unit.model})" for unit in site.units),
    }
    return [f"{title}: {words}" for title, words in parts.items() if words]


def angle_words(angle: float | Cube) -> str:
    return f"{angle.values.min():.4g}° to {angle.values.max():.4g}°" if isinstance(angle, Cube) else f"{angle:g}°"
