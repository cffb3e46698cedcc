from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import entropy

import geomarkov as gm


def test_summaries_are_those_of_the_stack_and_build_up_during_the_run(tmp_path):
    import pyvista

    project = gm.load_example("coupled-section")
    ensemble, counts = gm.Ensemble(project.names, project.grid), []
    monitor = gm.Monitor(lambda at: counts.append(ensemble.count) if at.done else None)
    run = gm.simulate_project(project, ensemble=ensemble, threads=1, monitor=monitor)
    shares = (np.array(list(run))[..., None] == np.arange(4)).mean(axis=0)
    assert counts == list(range(1, 11))
    assert np.abs(ensemble.probability("sand") - shares[..., 1]).max() < 1e-6
    assert np.abs(ensemble.entropy() - entropy(shares, axis=-1)).max() < 1e-5
    assert (ensemble.most_likely() == shares.argmax(axis=-1)).all()
    for name in ("all.vti", "all.npz"):
        gm.export_summary(gm.summarise(run), tmp_path / name)
    assert (pyvista.read(tmp_path / "all.vti")["probability_3"] == ensemble.probability(3).ravel()).all()
    assert (np.load(tmp_path / "all.npz")["most_likely"] == ensemble.most_likely()).all()


@pytest.mark.parametrize(("name", "holes"), [("coupled-section", [4, 8, 16, 32]), ("coupled-cube", [4, 16, 64])])
@pytest.mark.parametrize("form", ["balanced", "published"])
@pytest.mark.slow
def test_recovery_rises_with_the_holes_and_beats_the_commonest_facies(name, holes, form):
    project = gm.load_example(name)
    truth = gm.simulate(project.model, project.grid, seed=5)[0]
    project = replace(project, simulation=gm.Simulation("coupled", settings={"form": form}))
    found = gm.recover(project, truth, holes, count=5)
    assert (np.diff(found.most_likely) > 0).all()
    assert (found.most_likely > found.baseline)[form == "published" :].all()
    assert found.baseline == pytest.approx(np.bincount(truth.ravel()).max() / truth.size, abs=0.02)


def test_a_project_in_time_is_recovered_in_time():
    project = gm.load_example("parks-time")
    timed = replace(project, simulation=gm.Simulation(in_time=True))
    truth = gm.simulate_project(timed)[0]
    found, flat = (
        gm.recover(each, truth, [4, 32], count=2) for each in (timed, replace(timed, simulation=gm.Simulation()))
    )
    assert found.single[1] > max(found.single[0], found.baseline[1])
    assert (found.single != flat.single).all()


def test_a_known_grid_of_another_shape_is_refused():
    with pytest.raises(gm.InputError, match=r"shape \(122, 1, 276\)"):
        gm.recover(gm.load_example("coupled-section"), np.zeros((3, 3, 3), int))
