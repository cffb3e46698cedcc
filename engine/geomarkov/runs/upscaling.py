"""Putting a run's realizations on the cells of an existing flow model."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from geomarkov.analysis.overlaps import find_overlaps
from geomarkov.analysis.upscaling import NO_FACTORS, Factors, directional_bounds, facies_volumes, power_mean
from geomarkov.arrays import Cells, Floats, divide
from geomarkov.errors import InputError
from geomarkov.formats.crs import UNIT_WORDS
from geomarkov.formats.files import PathLike, refuse_existing, refuse_input, replacing, writing
from geomarkov.formats.flow_model import FlowModel, read_flow_model
from geomarkov.formats.modflow_arrays import (
    GUIDE,
    SHARES,
    ArrayWriter,
    Properties,
    is_upscaled_file,
    write_calibration_files,
)
from geomarkov.formats.modflow_names import model_files
from geomarkov.formats.upscaled import Upscaled, write_upscaled
from geomarkov.project.flow_model import length_factor, missing_the_grid, place_flow_model
from geomarkov.project.hydraulics import hydraulics
from geomarkov.project.project import Project
from geomarkov.project.store import Run
from geomarkov.runs.results import chosen

_WHOLE = 0.999
"""A flow cell counts as wholly covered from this share, which allows for the rounding in a model's files."""
_SLIVER = 1e-6
"""A flow cell of which less than this share is covered only touches the run."""
_LEAN = 0.4
"""How far from halfway between the bounds, on a log scale, the estimate moves where the model's bodies are flat.

Between flat bodies water crosses beds easily and passes round them with difficulty, so Kh lies near its upper bound and
Kv near its lower. benchmarks/upscaling.py compares this with the plain geometric mean, which 0 gives.
"""
_STORAGE = {"ss": "specific_storage", "sy": "specific_yield", "porosity": "porosity"}
_SPREAD_STREAM = 0x4B
"""Keeps the random numbers of the spread apart from those that drew the facies."""


class Upscaler:
    """A run laid over a flow model. `upscaler[i]` is realization i on the model's cells, as `Upscaled`.

    The overlaps of the two grids are worked out once, when it is made.

    Parameters
    ----------
    run
        The realizations.
    model
        A model from `read_flow_model`.
    project
        Gives the facies' properties and, if the run has none, the coordinate system. By default it is the run's own.
    exponents
        Those of the power means for Kh and for Kv, from −1 (harmonic) to 1 (arithmetic). By default the conductivities
        lie between the bounds of Cardwell and Parsons, which heed how the facies are arranged within each cell.
    least_cover
        Cells of which the run covers less than this share count as not reached.

    Attributes
    ----------
    notes : list of str
        What was assumed or converted, and how many cells the run covers.
    """

    def __init__(
        self,
        run: Run,
        model: FlowModel,
        *,
        project: Project | None = None,
        exponents: tuple[float, float] | None = None,
        least_cover: float = 0.0,
    ) -> None:
        project = project or run.project
        if project.names != run.project.names:
            raise InputError("this run has other facies than the project. Run the project again.")
        if exponents is not None and not all(-1 <= each <= 1 for each in exponents):
            raise InputError(f"the exponents are {exponents[0]:g} and {exponents[1]:g}. Give two from -1 to 1.")
        if not 0 <= least_cover <= 1:
            raise InputError(f"the least cover is {least_cover:g}. Give a share from 0 to 1.")
        self._run, self._exponents = run, exponents
        self._least_cover = float(np.clip(least_cover, _SLIVER, _WHOLE))
        self._site = replace(run.project, crs=run.project.crs or project.crs)
        self._flow, self.notes = place_flow_model(model, self._site)
        self._properties = _facies_properties(project, self.notes)
        self._length = length_factor(model, self._site.unit)
        self._overlaps = find_overlaps(self._site.grid, self._flow)
        self._capacity = self._flow.volumes / np.prod(self._site.grid.cell)

        _, covered = self._shares(run[run._some()[0]])
        if not (covered > 0).any():
            raise missing_the_grid(model, self._flow, self._site)
        self.notes.append(_cover_words(covered[self._flow.active], self._least_cover))
        if not (covered >= self._least_cover).any():
            raise InputError(f"the run covers no cell of the model by as much as {least_cover:.0%}. Ask for less.")
        if self._length != 1:
            self.notes.append(
                f"The facies' properties are taken in {UNIT_WORDS[self._site.unit]}, and are written in the model's "
                f"{UNIT_WORDS[model.unit or '']}."
            )
        if model.time_unit:
            self.notes.append(f"The model counts time in {model.time_unit}, so the conductivities must too.")

    def __getitem__(self, index: int) -> Upscaled:
        cells = self._run[index]
        shares, covered = self._shares(cells)
        unreached = ~(covered >= self._least_cover)
        shares[:, unreached] = np.nan
        factors = self._factors(cells, index % self._run.count)
        horizontal = self._properties["conductivity"] / self._length
        vertical = horizontal / self._properties["anisotropy"]
        if self._exponents is None:
            kh, kv = self._between_bounds(cells, horizontal, vertical, factors)
        else:
            kh = self._power_mean(cells, shares, horizontal, self._exponents[0], factors)
            kv = self._power_mean(cells, shares, vertical, self._exponents[1], factors)
        kh[unreached] = kv[unreached] = np.nan
        shape = self._flow.shape
        shares = shares.reshape(-1, *shape)
        storage = storage_means(shares, self._properties, self._length)
        return Upscaled(shares, covered.reshape(shape), kh.reshape(shape), kv.reshape(shape), **storage)

    def _shares(self, cells: Cells) -> tuple[Floats, Floats]:
        """Return the share of each facies [facies, layer, stack], and how much of each flow cell is covered."""
        volumes = facies_volumes(self._overlaps, cells, len(self._site.names))
        total = volumes.sum(axis=0)
        covered = np.minimum(divide(total, self._capacity), 1)
        covered[covered < _SLIVER] = 0
        return divide(volumes, total), covered

    def _factors(self, cells: Cells, index: int) -> Factors:
        """Draw the lognormal spread of conductivity. One realization of one run always gets the same."""
        if not self._properties["spread"].any():
            return NO_FACTORS
        spreads = np.zeros(256, np.float32)
        spreads[: len(self._site.names)] = self._properties["spread"] * np.log(10)
        random = np.random.default_rng([self._site.simulation.seed, index, _SPREAD_STREAM])
        return np.exp(spreads[cells] * random.standard_normal(cells.shape, np.float32))

    def _between_bounds(
        self, cells: Cells, horizontal: Floats, vertical: Floats, factors: Factors
    ) -> tuple[Floats, Floats]:
        grid = self._site.grid
        lower, upper = directional_bounds(self._overlaps, cells, horizontal, vertical, factors)
        lean = _LEAN * _flatness(self._site)
        # A run that is a section says nothing of flow across it.
        axes = [i for i in (0, 1) if grid.shape[i] > 1] or [0]
        along_beds = lower[axes] * (upper[axes] / lower[axes]) ** (0.5 + lean)
        return along_beds.prod(axis=0) ** (1 / len(axes)), lower[2] * (upper[2] / lower[2]) ** (0.5 - lean)

    def _power_mean(self, cells: Cells, shares: Floats, values: Floats, exponent: float, factors: Factors) -> Floats:
        if not factors.size:
            return power_mean(shares, values, exponent)
        count = len(values)
        volume = facies_volumes(self._overlaps, cells, count).sum(axis=0)
        if abs(exponent) < 0.01:  # too near to 0 for single precision, and as good as the geometric mean
            logs = facies_volumes(self._overlaps, cells, count, np.log(factors)).sum(axis=0)
            return power_mean(shares, values, exponent) * np.exp(divide(logs, volume))
        weights = facies_volumes(self._overlaps, cells, count, factors ** np.float32(exponent))
        return divide(np.tensordot(values**exponent, weights, 1), volume) ** (1 / exponent)


def _flatness(project: Project) -> float:
    """Return 0 for bodies that are as thick as they are long, rising to 1 for sheets."""
    lengths = {axis: chain.typical_length for axis, chain in project.model.chains.items()}
    thickness = lengths.pop("z", None)
    return max(1 - thickness / min(lengths.values()), 0) if thickness and lengths else 0


def storage_means(shares: Floats, properties: Properties, length: float) -> dict[str, Floats]:
    """Return the arithmetic means of the storage properties. `length` is the model's unit in the project's."""
    means = {name: np.tensordot(properties[key], shares, 1) for name, key in _STORAGE.items() if key in properties}
    if "ss" in means:
        means["ss"] *= length
    return means


def _facies_properties(project: Project, notes: list[str]) -> Properties:
    """Return the properties that every facies has, with a note of any that only some have."""
    found = {"conductivity": np.array(hydraulics(project)[0])}
    for key, usual in (("anisotropy", 1), ("spread", 0)):
        found[key] = np.array([each.properties.get(key, usual) for each in project.facies], float)
    for key in _STORAGE.values():
        lacking = [each.name for each in project.facies if key not in each.properties]
        if not lacking:
            found[key] = np.array([each.properties[key] for each in project.facies], float)
        elif len(lacking) < len(project.facies):
            notes.append(
                f"The {key.replace('_', ' ')} is left out, since these facies have none: {', '.join(lacking)}."
            )
    return found


def _cover_words(covered: Floats, least: float) -> str:
    whole = int((covered >= _WHOLE).sum())
    unreached = int((covered < least).sum())
    partly = covered[(covered >= least) & (covered < _WHOLE)]
    words = f"Of the model's {len(covered):,} active cells, the run covers {whole:,} wholly and {len(partly):,} partly"
    words += f", and does not reach {unreached:,}."
    if len(partly):
        words += (
            f" A cell that is partly covered takes the values of that part, which is {partly.mean():.0%} of it on "
            f"average, and less than half in {(partly < 0.5).sum():,} cells."
        )
    return words


def upscale(
    run: Run,
    model: FlowModel | PathLike,
    path: PathLike,
    realizations: Sequence[int] | None = None,
    *,
    project: Project | None = None,
    exponents: tuple[float, float] | None = None,
    least_cover: float = 0.0,
    overwrite: bool = False,
    on_each: Callable[[int], object] | None = None,
) -> list[str]:
    """Write the properties of a flow model's cells in each realization. The model's own files are not changed.

    Parameters
    ----------
    run
        The realizations.
    model
        A model from `read_flow_model`, or its folder or name file.
    path
        A NetCDF file, if it ends in .nc. Otherwise a folder, which gets that file, the arrays that the model's packages
        load, zones, and a PEST template.
    realizations
        The indices to write. By default, all that are finished.
    project, exponents, least_cover
        As for `Upscaler`.
    overwrite
        Whether an earlier output may be replaced.
    on_each
        Called with each index once that realization is written.

    Returns
    -------
    list of str
        What was assumed or converted, and how many cells the run covers.
    """
    path, indices = Path(path), chosen(run, realizations)
    as_netcdf = path.suffix.lower() == ".nc"
    model = model if isinstance(model, FlowModel) else read_flow_model(model)
    refuse_input(path, [*model_files(model.path), *filter(None, [run.path])])
    with writing(path):
        if path.is_dir() and any(path.iterdir()) and (as_netcdf or not (path / SHARES).is_file()):
            raise InputError(f"{path}: this folder was not written by upscale, so it is left alone. Choose a new name.")
        overwrite = overwrite or (path.is_dir() and not as_netcdf and not any(path.iterdir()))
        if path.is_file() and not as_netcdf:
            raise InputError(f"{path}: this is a file. Give a name that ends in .nc, or that of a new folder.")
    refuse_existing(path, overwrite)
    upscaler = Upscaler(run, model, project=project, exponents=exponents, least_cover=least_cover)
    flow, facies, notes = upscaler._flow, run.project.names, upscaler.notes
    earlier = {name: values.reshape(flow.shape) for name, values in model.arrays.items()}
    ratios = {name: layers.tolist() for name, layers in model.ratios.items()}
    writer = ArrayWriter(model.package, earlier, ratios, (model.grid.top - model.grid.bottom).reshape(flow.shape))
    if not as_netcdf:
        notes.append(_unreached_words(model))

    def each_realization(folder: Path | None) -> Iterator[tuple[int, Upscaled]]:
        for index in indices:
            upscaled = upscaler[index]
            if folder:
                writer.write(folder / f"realization_{index}", upscaled)
            if folder and index == indices[0]:
                guide = writer.guide(upscaled, f"realization_{index}", facies, notes)
                (folder / GUIDE).write_text(guide, encoding="utf-8")
            yield index, upscaled
            if on_each:
                on_each(index)

    properties = {key: values.tolist() for key, values in upscaler._properties.items()}
    recipe = {"package": model.package, "ratios": ratios, "properties": properties, "length": upscaler._length}
    with replacing(path, overwrite, is_upscaled_file) as draft:
        if not as_netcdf:
            draft.mkdir()
            write_calibration_files(draft, facies, upscaler._properties)
        write_upscaled(
            draft if as_netcdf else draft / SHARES,
            each_realization(None if as_netcdf else draft),
            flow,
            facies,
            crs=upscaler._site.crs,
            length=model.unit or run.project.unit,
            notes=recipe | {"exponents": exponents},
            earlier={} if as_netcdf else earlier | {"thickness": writer.thickness},
        )
    return notes


def _unreached_words(model: FlowModel) -> str:
    if model.arrays:
        return f"In the arrays, cells that are inactive or not reached keep the values of the model's {model.package}."
    return (
        "The model has no conductivities yet, so in the arrays the cells that are inactive or not reached have "
        "the median of the others."
    )
