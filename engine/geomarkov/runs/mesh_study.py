"""Running a model file of Stien et al., and writing the files that their report lists."""

import shutil
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from geomarkov.arrays import AXES, Cells
from geomarkov.formats.files import PathLike, drafting_in, refuse_existing, refuse_input, writing
from geomarkov.formats.grid_text import TOP_DOWN, listed
from geomarkov.formats.mesh_table import mesh_table
from geomarkov.formats.toml import to_toml
from geomarkov.methods.method import random_stream
from geomarkov.methods.monitor import Monitor
from geomarkov.project.mesh_study import Study, read_study
from geomarkov.project.project import Project
from geomarkov.project.training import by_mesh
from geomarkov.runs.meshing import fit_mesh
from geomarkov.runs.simulate import usable_threads

if TYPE_CHECKING:
    from geomarkov.methods.mesh.simulator import MeshSimulator

_GRID_EVERY, _COUNTS_EVERY = 10, 1000


def run_mesh_file(
    path: PathLike,
    *,
    seed: int = 1,
    settings: Mapping[str, Any] | None = None,
    overwrite: bool = False,
    on_each: Callable[[float], object] | None = None,
) -> list[Path]:
    """Do what a model file asks, and return the files written. None appears until all are made.

    `settings` replace those that the file implies. `on_each` is called with each share of the work that is done.
    """
    return run_study(read_study(path), seed, settings or {}, overwrite, on_each or (lambda _: None))


def run_study(
    study: Study, seed: int, settings: Mapping[str, Any], overwrite: bool, advance: Callable[[float], object]
) -> list[Path]:
    from geomarkov.methods.mesh.simulator import MeshSimulator

    project = by_mesh(replace(study.project, simulation=replace(study.project.simulation, seed=seed)), **settings)
    folder, count = Path(f"{study.prefix}0").parent, project.simulation.count
    refuse_input(f"{study.prefix}0.txt", study.inputs.values())
    refuse_existing(f"{study.prefix}0.txt", overwrite)
    usable_threads(project, 1, 1)
    project = fit_mesh(project) if study.estimate else project
    simulator = MeshSimulator(project._case, project.simulation.all_settings, Monitor())
    with writing(folder):
        folder.parent.mkdir(parents=True, exist_ok=True)
    with drafting_in(folder) as scratch:
        output = _Output(study, project, scratch)
        output.begin()
        for index in range(count):
            if project.start and project.start.mask is not None:
                output.iterate(simulator, index, lambda share: advance(share / count))
            else:
                output.grid(f"{index}.txt", simulator.realize(seed, index, Monitor()).cells)
                advance(1 / count)
        targets = {draft: Path(study.prefix + draft.name) for draft in sorted(scratch.iterdir())}
        for target in targets.values():
            refuse_input(target, study.inputs.values())
            refuse_existing(target, overwrite)
        return [draft.replace(target) for draft, target in targets.items()]


class _Output:
    def __init__(self, study: Study, project: Project, folder: Path) -> None:
        self._study, self._project, self._folder = study, project, folder

    def begin(self) -> None:
        """Write what does not depend on the realizations."""
        from geomarkov.methods.mesh.correlation import measured

        study, project = self._study, self._project
        for name, source in study.inputs.items():
            if Path(study.prefix + name).resolve() != source.resolve():
                shutil.copyfile(source, self._folder / name)
        if study.estimate and project.mesh_model:
            settings = project.simulation.all_settings
            head = f"# NEIGHBOURHOOD {settings.strips} ;\n# TWOPOINT {settings.two_point} ;\n"
            (self._folder / "coeff.txt").write_text(head + to_toml(mesh_table(project.mesh_model)), "utf-8")
        if project.boreholes and project.training_image:
            image, lines = project.training_image.cells, [f"axis lag {' '.join(map(str, range(len(project.names))))}"]
            for axis in project.grid.axes:
                reach = np.where(np.arange(3) == 2 - AXES.index(axis), np.array(image.shape) // 2, 0)
                table = measured(image, len(project.names), reach).reshape(len(project.names), -1)[:, reach.max() :]
                lines += [f"{axis} {lag} {' '.join(f'{v:.5f}' for v in row)}" for lag, row in enumerate(table.T)]
            (self._folder / "correlations.txt").write_text("\n".join(lines) + "\n")

    def grid(self, name: str, cells: Cells) -> None:
        grid = self._project.grid
        title = " ".join(map(repr, (*grid.shape, *grid.cell, *grid.origin)))
        (self._folder / name).write_text(f"{title} {TOP_DOWN}\n1\nfacies\n" * self._study.header + listed(cells))

    def iterate(self, simulator: "MeshSimulator", index: int, advance: Callable[[float], object]) -> None:
        simulation, names = self._project.simulation, self._project.names
        random, total, accepted = random_stream(simulation.seed, index), simulation.all_settings.iterations, 0
        update = simulator.begin_update(random)
        counts = np.zeros((len(names), *self._project.grid.array_shape), np.int64)
        for done, kept in enumerate(update.iterate(total, random), 1):
            accepted, cells = accepted + kept, update.cells
            counts += cells == np.arange(len(names))[:, None, None, None]
            if done % _GRID_EVERY == 0:
                self.grid(f"{index}_{done}after.txt", cells)
            if done % _COUNTS_EVERY == 0 or done == total:
                (self._folder / f"{index}_faciesCount_n{done}_N{total}.txt").write_text("".join(map(listed, counts)))
                with (self._folder / "accept.txt").open("a") as file:
                    file.write(f"{index} {done} {accepted}\n")
            advance(1 / total)
        self.grid(f"{index}.txt", simulator.end_update(update))
