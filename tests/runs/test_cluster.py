import json
import socket
import subprocess
import sys
import threading
from contextlib import closing
from dataclasses import replace

import dask
import numpy as np
import pytest
import trustme
from numpy.testing import assert_array_equal

import geomarkov as gm
from clustering import Farm, until
from geomarkov.project.file import parse_project, project_text


@pytest.fixture(scope="module")
def farm(tmp_path_factory):
    with closing(Farm(tmp_path_factory.mktemp("farm"))) as farm:
        farm.add_workers(2)
        yield farm


@pytest.fixture
def empty_farm(tmp_path_factory):
    with closing(Farm(tmp_path_factory.mktemp("farm"))) as farm:
        yield farm


@pytest.fixture(scope="module")
def site(valley):
    return replace(valley, grid=gm.Grid((30, 20, 20), (25, 30, 1.6), (0, 0, 18)), simulation=gm.Simulation(count=12))


def counted(project, count, **changes):
    return replace(project, simulation=replace(project.simulation, count=count, **changes))


def command(*words):
    return [sys.executable, "-m", "geomarkov.cli", *map(str, words)]


def tasks_left(farm):
    return farm.ask(lambda client: sum(client.run(lambda dask_worker: len(dask_worker.state.tasks)).values()))


def test_a_cluster_makes_the_local_arrays_and_feeds_the_summaries(farm, site, tmp_path):
    ensemble, reports = gm.Ensemble(site.names, site.grid), []
    run = gm.simulate_project(
        site, path=tmp_path / "run.zarr", scheduler=farm.address, ensemble=ensemble, monitor=gm.Monitor(reports.append)
    )
    local = gm.simulate_project(site)
    assert_array_equal(list(gm.open_run(run.path)), list(local))
    assert_array_equal(ensemble.entropy(), gm.summarise(local).entropy())
    assert sorted(each.realization for each in reports if each.done) == list(range(12))
    until(lambda: not tasks_left(farm))


def test_a_cluster_under_tls_serves_a_client_with_a_certificate_and_no_other(site, tmp_path):
    authority, ca, pem = trustme.CA(), tmp_path / "ca.pem", tmp_path / "own.pem"
    authority.cert_pem.write_to_path(ca)
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(pem)
    files = {"distributed.comm.tls.ca-file": str(ca), "distributed.comm.tls.client.cert": str(pem)}
    with closing(Farm(tmp_path, "--tls-ca-file", ca, "--tls-cert", pem, "--tls-key", pem)) as farm:
        assert farm.address.startswith("tls://")
        with pytest.raises(gm.InputError, match="Dask's configuration"):
            gm.simulate_project(site, scheduler=farm.address)
        with dask.config.set(files):
            farm.add_workers(1)
            there = gm.simulate_project(counted(site, 2), scheduler=farm.address)
    assert_array_equal(list(there), list(gm.simulate_project(counted(site, 2))))


@pytest.mark.parametrize("name", ["parks-time", "coupled-section", "mesh-channels"])
def test_every_method_gives_the_same_on_a_cluster(farm, name):
    project = counted(gm.load_example(name), 2)
    there, here = gm.simulate_project(project, scheduler=farm.address), gm.simulate_project(project)
    assert_array_equal(list(there), list(here))
    assert there.details(1).keys() == here.details(1).keys()
    if project.simulation.in_time:
        assert_array_equal(there.in_time(1), here.in_time(1))


@pytest.mark.parametrize("name", list(gm.list_examples()))
def test_a_project_reaches_a_worker_with_every_digit(name):
    project = gm.load_example(name)
    sent = parse_project(project_text(project), "it")
    assert project_text(sent) == project_text(project)
    for axis, chain in project.model.chains.items():
        assert_array_equal(sent.model.chains[axis].rates, chain.rates)


def test_an_image_travels_with_the_work_and_is_fitted_once(farm, tmp_path):
    np.save(tmp_path / "image.npy", gm.load_example("mesh-channels").training_image.cells[0, :70, :70])
    project = counted(gm.import_image(tmp_path / "image.npy"), 2)
    here = gm.simulate_project(project)
    (tmp_path / "image.npy").unlink()
    assert_array_equal(list(gm.simulate_project(project, scheduler=farm.address)), list(here))

    def fits():
        from geomarkov.methods.mesh.simulator import _last_fitted

        return len(_last_fitted)

    assert not any(farm.ask(lambda client: client.run(fits)).values())


def test_folds_and_flow_solves_give_the_local_results(farm, site):
    shares = []
    there = gm.validate(site, folds=3, count=2, scheduler=farm.address, on_each=shares.append)
    here = gm.validate(site, folds=3, count=2)
    assert_array_equal(there.forecast, here.forecast)
    assert (there.as_dict(), sum(shares)) == (here.as_dict(), pytest.approx(1))
    size = len(site.names)
    medium = (gm.simulate_project(counted(site, 1))[0], site.grid, 10.0 ** np.arange(size), [0.3] * size)
    for axis, flow in gm.solve_flows(*medium, "xyz", scheduler=farm.address):
        assert flow.conductivity == pytest.approx(gm.solve_flow(*medium, axis).conductivity, rel=1e-6)
    with pytest.raises(gm.InputError, match="the axis x, y or z"):
        dict(gm.solve_flows(*medium, "w", scheduler=farm.address))


def test_stop_frees_the_workers_from_a_long_realization(farm):
    project = gm.load_example("parks-cyclic")
    project = replace(project, grid=replace(project.grid, shape=(1500, 1, 1500)))
    stages = []
    monitor = gm.Monitor(lambda progress: (stages.append(progress.stage), monitor.stop()))
    run = gm.simulate_project(counted(project, 4), scheduler=farm.address, monitor=monitor)
    assert (len(run), stages[0] != "done") == (0, True)
    until(lambda: not tasks_left(farm), 10)


def test_a_killed_client_resumes_and_makes_only_what_is_missing(farm, site, tmp_path):
    project, path = counted(site, 24), tmp_path / "run.zarr"
    gm.save_project(project, tmp_path / "site.toml")
    words = command("simulate", tmp_path / "site.toml", "-o", path, "--scheduler", farm.address)
    client = subprocess.Popen(words, stderr=subprocess.DEVNULL)
    until(lambda: len(list(path.glob("facies/c/*"))) >= 4)
    client.kill()
    client.wait()
    kept, made = gm.open_run(path).finished, []
    assert 0 < len(kept) < 24
    monitor = gm.Monitor(lambda progress: made.append(progress.realization))
    run = gm.simulate_project(project, path=path, scheduler=farm.address, monitor=monitor)
    assert set(made) == set(range(24)) - set(kept)
    assert_array_equal(list(run), list(gm.simulate_project(project)))


def test_a_run_waits_for_workers_and_loses_nothing_when_one_is_killed(empty_farm, site):
    farm, project, killed = empty_farm, counted(site, 12), []

    def watch(progress):
        if progress.stage == "waiting for workers" and not farm.workers:
            farm.add_workers(2)
        elif progress.done and not killed:
            farm.workers[0].kill()
            killed.append(progress.realization)

    run = gm.simulate_project(project, scheduler=farm.address, monitor=gm.Monitor(watch))
    assert farm.workers[0].wait() != 0
    assert_array_equal(list(run), list(gm.simulate_project(project)))


def test_another_version_and_a_lost_scheduler_are_named(empty_farm, site, tmp_path):
    farm, path = empty_farm, tmp_path / "run.zarr"
    farm.add_workers(1, "--preload", "import geomarkov.version\ngeomarkov.version.__version__ = '0.0.9'")
    with pytest.raises(gm.InputError, match=rf"worker tcp://127.* has GeoMarkov 0.0.9.* Install {gm.__version__}"):
        gm.simulate_project(site, path=path, scheduler=farm.address)
    assert not path.exists()
    farm.workers[0].kill()
    until(lambda: not farm.ask(lambda client: client.nthreads()))
    monitor = gm.Monitor(lambda _: threading.Timer(0.1, farm.scheduler.kill).start())
    with pytest.raises(gm.InputError, match="contact with the scheduler was lost"):
        gm.simulate_project(site, scheduler=farm.address, monitor=monitor)


def test_the_commands_take_a_scheduler_and_refuse_one_that_does_not_answer(farm, site, tmp_path):
    gm.save_project(site, project := tmp_path / "site.toml")
    options = ("--folds", 2, "-n", 2, "--json", "--scheduler", farm.address)
    scores = json.loads(subprocess.check_output(command("validate", project, *options)))
    assert scores["brier"] == gm.validate(site, folds=2, count=2).brier
    with socket.create_server(("127.0.0.1", 0)) as mute:
        address = f"127.0.0.1:{mute.getsockname()[1]}"
        words = command("simulate", project, "-o", tmp_path / "run.zarr", "--scheduler", address)
        ended = subprocess.run(words, capture_output=True, text=True, timeout=60)
    assert ended.returncode == 2
    assert f"Error: {address}: no scheduler answers there" in ended.stderr
    assert "Traceback" not in ended.stderr
    assert not (tmp_path / "run.zarr").exists()


@pytest.mark.parametrize("address", ["ftp://127.0.0.1:1", "tcp://127.0.0.1:port"])
def test_a_malformed_address_is_named(site, address):
    with pytest.raises(gm.InputError, match=f"^{address}: no scheduler"):
        gm.simulate_project(site, scheduler=address)


def test_dask_is_needed_only_with_an_address(site, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert len(gm.simulate_project(counted(site, 1))) == 1
    with pytest.raises(gm.InputError, match='extra "cluster"'):
        gm.simulate_project(site, scheduler="tcp://127.0.0.1:1")
