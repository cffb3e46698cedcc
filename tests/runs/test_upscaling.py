"""Putting realizations on an existing flow model."""

import shutil
import subprocess
import warnings
from dataclasses import replace
from pathlib import Path

import flopy
import numpy as np
import pytest
import shapely
import xarray as xr
from typer.testing import CliRunner

import geomarkov as gm
from flow_models import MF6, NAMES, K, modflow_6, modflow_2005, needs_mf6, patchy, project_on, run_of
from geomarkov.analysis.overlaps import find_overlaps
from geomarkov.analysis.upscaling import directional_bounds
from geomarkov.cli.app import app
from geomarkov.project.flow_model import place_flow_model
from geomarkov.site.flow_grid import FlowGrid
from known import shared

GRID = gm.Grid((12, 8, 10), (10, 10, 1), (500_000, 4_000_000, 0))
PLAIN = {"nlay": 2, "nrow": 2, "ncol": 3, "delr": 40, "delc": 40, "top": 10, "botm": [5, 0]}
PLACED = PLAIN | {"xorigin": 500_000, "yorigin": 4_000_000, "length_units": "meters"}


def blocks(cells):
    """Return the cells of GRID within each of PLAIN's, as [layer, row, column, z, y, x]."""
    return cells[::-1, ::-1].reshape(2, 5, 2, 4, 3, 4).transpose(0, 2, 4, 1, 3, 5)


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    return gm.read_flow_model(modflow_6(tmp_path_factory.mktemp("model"), **PLACED, npf={"k": 7, "k33": 0.7}))


@pytest.fixture(scope="module")
def run():
    return run_of(project_on(GRID), patchy(GRID, 0), patchy(GRID, 1))


@pytest.mark.parametrize("seed", range(5))
def test_overlaps_with_any_polygon_are_those_that_shapely_clips(seed):
    random = np.random.default_rng(seed)
    grid = replace(GRID, rotation=random.uniform(-180, 180))
    angles = np.linspace(0, 2 * np.pi, 9, endpoint=False)[:: random.choice([-1, 1])]
    star = grid.outline()[:3].mean(axis=0) + random.uniform(5, 70, (9, 1)) * np.c_[np.cos(angles), np.sin(angles)]
    one = np.ones((1, 1))
    found = find_overlaps(grid, FlowGrid((1, 1), star, np.array([0, 9]), one, 0 * one, one > 0))
    left, front, columns, rows = found.boxes[0]
    areas = np.zeros((8, 12))
    areas[front : front + rows, left : left + columns] = found.areas.reshape(rows, columns)
    x, y = np.meshgrid(grid.centres("x"), grid.centres("y"))
    turned = shapely.Polygon(np.column_stack(grid.to_grid(*star.T)))
    clipped = shapely.area(shapely.intersection(shapely.box(x - 5, y - 5, x + 5, y + 5), turned))
    assert areas * 100 == pytest.approx(clipped, abs=1e-4)


def test_shares_on_nested_cells_are_counts_with_rows_from_the_north_and_layers_from_the_top(run, model):
    found = gm.Upscaler(run, model)[1]
    for code in range(3):
        assert found.share[code] == pytest.approx((blocks(run[1]) == code).mean(axis=(3, 4, 5)))
    assert found.covered == pytest.approx(1)


def test_level_beds_give_the_arithmetic_kh_and_the_harmonic_kv_on_a_turned_uneven_grid(tmp_path):
    beds = np.array([0, 0, 2, 1, 0, 2, 2, 1, 0, 1])
    project = gm.set_hydraulics(project_on(GRID), "clay", anisotropy=10)
    place = {"xorigin": 500_040, "yorigin": 4_000_005, "angrot": 25, "delr": [11, 17, 23], "delc": [19, 13]}
    folder = modflow_6(tmp_path, **PLAIN | place | {"top": 9.5, "botm": [4.25, 0]})
    run = run_of(project, np.broadcast_to(beds[:, None, None], GRID.array_shape))
    found = gm.Upscaler(run, gm.read_flow_model(folder))[0]
    for layer, weights in enumerate(([0, 0, 0, 0, 0.75, 1, 1, 1, 1, 0.5], [1, 1, 1, 1, 0.25, 0, 0, 0, 0, 0])):
        assert found.kh[layer] == pytest.approx(np.average(np.take(K, beds), weights=weights), rel=1e-9)
        resistance = np.average(1 / np.take([10, 0.5, 0.001], beds), weights=weights)
        assert found.kv[layer] == pytest.approx(1 / resistance, rel=1e-9)


def test_the_bounds_are_cardwell_and_parsons_and_hold_the_default(run, model):
    k = np.take(K, blocks(run[0]))
    overlaps = find_overlaps(GRID, place_flow_model(model, run.project)[0])
    lower, upper = np.reshape(directional_bounds(overlaps, run[0], np.array(K), np.array(K)), (2, 3, 2, 2, 3))
    for i, along in enumerate((5, 4, 3)):
        across = tuple({3, 4, 5} - {along})
        assert lower[i] == pytest.approx((1 / (1 / k).mean(axis=along)).mean(axis=(3, 4)))
        assert upper[i] == pytest.approx(1 / (1 / k.mean(axis=across)).mean(axis=3))
    found = gm.Upscaler(run, model)[0]
    assert (np.sqrt(lower[0] * lower[1]) <= found.kh * 1.000001).all()
    assert (found.kh <= np.sqrt(upper[0] * upper[1]) * 1.000001).all()
    assert ((lower[2] <= found.kv * 1.000001) & (found.kv <= upper[2] * 1.000001)).all()


def test_power_means_and_storage_are_those_of_the_cells_within(run, model):
    project = run.project
    for name, value in zip(NAMES, (0.3, 0.1, 0.0), strict=True):
        project = gm.set_hydraulics(project, name, specific_yield=value)
    upscaler = gm.Upscaler(run, model, project=gm.set_hydraulics(project, "sand", porosity=0.4), exponents=(0.5, 0))
    found, k = upscaler[0], np.take(K, blocks(run[0]))
    assert found.kh == pytest.approx(np.sqrt(k).mean(axis=(3, 4, 5)) ** 2)
    assert found.kv == pytest.approx(np.exp(np.log(k).mean(axis=(3, 4, 5))), rel=1e-4)
    assert found.sy == pytest.approx(np.take([0.3, 0.1, 0], blocks(run[0])).mean(axis=(3, 4, 5)))
    assert found.porosity is None
    assert "The porosity is left out, since these facies have none: silt, clay." in upscaler.notes


@pytest.mark.parametrize("exponent", [1, 0, -0.5])
def test_a_lognormal_spread_has_the_power_mean_of_its_closed_form_and_is_the_same_each_time(model, exponent):
    grid = gm.Grid((120, 80, 20), (1, 1, 0.5), GRID.origin)
    run = run_of(gm.set_hydraulics(project_on(grid), "sand", spread=0.4), np.zeros(grid.array_shape))
    upscaler = gm.Upscaler(run, model, exponents=(exponent, exponent))
    assert upscaler[0].kh == pytest.approx(10 * np.exp(exponent * (0.4 * np.log(10)) ** 2 / 2), rel=0.04)
    assert np.array_equal(upscaler[0].kh, upscaler[-1].kh)


def test_cells_beyond_the_run_are_nan_and_keep_the_models_values_and_part_cells_are_counted(tmp_path, model):
    grid = replace(GRID, shape=(6, 8, 10))
    run = run_of(project_on(grid), np.zeros(grid.array_shape))
    before = {each: each.read_bytes() for each in model.path.parent.iterdir()}
    notes = gm.upscale(run, model, tmp_path / "out")
    assert "covers 4 wholly and 4 partly, and does not reach 4" in " ".join(notes)
    with xr.open_dataset(tmp_path / "out/upscaled.nc") as data:
        assert data.share.dims == ("realization", "facies", "layer", "row", "column")
        assert data.covered[0, 0, 0].values.tolist() == [1, 0.5, 0]
        assert np.array_equal(data.kh[0, 0, 0], [10, 10, np.nan], equal_nan=True)
    assert np.loadtxt(tmp_path / "out/realization_0/k.txt").tolist() == [[10, 10, 7]] * 4
    assert np.loadtxt(tmp_path / "out/realization_0/k33.txt").tolist() == [[10, 10, 0.7]] * 4
    assert np.loadtxt(tmp_path / "out/realization_0/zones.txt").tolist() == [[1, 1, 0]] * 4
    assert np.isnan(gm.Upscaler(run, model, least_cover=0.6)[0].kh[:, :, 1]).all()
    assert before == {each: each.read_bytes() for each in model.path.parent.iterdir()}


def test_the_models_own_folder_and_anyone_elses_are_never_written_over(tmp_path, run, model):
    (tmp_path / "notes.txt").write_text("mine")
    for folder, words in ((model.path.parent, "holds the input"), (tmp_path, "left alone")):
        with pytest.raises(gm.InputError, match=words):
            gm.upscale(run, model, folder, overwrite=True)
    gm.upscale(run, model, tmp_path / "out")
    (tmp_path / "out/case.pst").write_text("mine")
    with pytest.raises(gm.InputError, match="exists already"):
        gm.upscale(run, model, tmp_path / "out")
    gm.upscale(run, model, tmp_path / "out", [1], overwrite=True)
    assert (tmp_path / "out/case.pst").exists()
    assert not (tmp_path / "out/realization_0").exists()


def test_an_npf_of_ratios_gets_ratios_and_a_storage_coefficient_gets_thickness(tmp_path):
    packages = {"npf": {"k": 4, "k22": 2, "k33": 0.1, "k33overk": True}, "sto": {"ss": 1, "storagecoefficient": True}}
    project = project_on(GRID)
    for name in NAMES:
        project = gm.set_hydraulics(project, name, anisotropy=5, specific_storage=1e-4)
    gm.upscale(
        run_of(project, np.zeros(GRID.array_shape)), modflow_6(tmp_path / "m", **PLACED, **packages), tmp_path / "o"
    )
    for name, value in (("k", 10), ("k22", 5), ("k33", 0.2), ("ss", 5e-4)):
        assert np.loadtxt(tmp_path / f"o/realization_0/{name}.txt") == pytest.approx(value)


@pytest.mark.parametrize("package", ["LPF", "UPW"])
def test_older_packages_load_the_arrays_by_the_lines_of_the_guide(tmp_path, package):
    flow = {"hk": 3, "vka": 2, "layvka": [0, 1], "vkcb": 1}
    dis = PLAIN | {"botm": [6, 5, 0], "laycbd": [1, 0], "ncol": 23}
    model = gm.read_flow_model(modflow_2005(tmp_path / "m", package, flow, **dis), origin=GRID.origin[:2])
    cells = np.zeros(GRID.array_shape)
    cells[5] = 2  # clay, in the confining bed alone
    gm.upscale(run_of(gm.set_hydraulics(project_on(GRID), "sand", anisotropy=4), cells), model, tmp_path / "o")
    hk1, vka1, hk2, vka2 = (each for each in (tmp_path / "o/README.txt").read_text().splitlines() if "(FREE)" in each)
    copy = Path(shutil.copytree(tmp_path / "m", tmp_path / "copy"))
    shutil.copytree(tmp_path / "o/realization_0", copy / "realization_0")
    file = copy / f"m.{package.lower()}"
    head = file.read_text().partition("CONSTANT")[0]
    file.write_text(head + "\n".join([hk1, vka1, "CONSTANT 1", hk2, vka2, ""]))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        loaded = flopy.modflow.Modflow.load("m.nam", model_ws=copy, check=False, forgive=False).get_package(package)
    assert loaded.hk.array[:, 0, 2:4].tolist() == [[10, 3], [10, 3]]
    assert loaded.vka.array[:, 0, 2:4].tolist() == [[2.5, 2], [4, 2]]


def test_a_model_in_feet_gets_the_same_shares_and_conductivities_in_feet(tmp_path, run, model):
    feet = {key: np.divide(PLACED[key], 0.3048).tolist() for key in ("delr", "delc", "top", "botm")}
    folder = modflow_6(tmp_path, **PLACED | feet | {"length_units": "feet"})
    upscaler, metric = gm.Upscaler(run, gm.read_flow_model(folder)), gm.Upscaler(run, model)[0]
    assert upscaler[0].share == pytest.approx(metric.share, abs=1e-5)
    assert upscaler[0].kh == pytest.approx(metric.kh / 0.3048, rel=1e-3)
    assert "is in feet and the project in metres" in upscaler.notes[0]
    assert upscaler.notes[0].count("x 500000 to 500120") == 2


def test_a_model_in_the_next_zone_is_reprojected(tmp_path):
    from pyproj import Transformer

    x, y = Transformer.from_crs(32610, 32611, always_xy=True).transform(500_030, 4_000_020)
    folder = modflow_6(tmp_path, **PLAIN | {"delr": 10, "delc": 10})
    model = gm.read_flow_model(folder, origin=(x, y), crs="32611")
    flow, notes = place_flow_model(model, project_on(GRID, crs="EPSG:32610"))
    assert flow.corners[12] == pytest.approx([500_030, 4_000_020], abs=1e-3)
    assert "reprojected" in " ".join(notes)


@pytest.mark.parametrize(
    ("dis", "words"),
    [
        (PLAIN, "x 0 to 120 .* x 500000 to 500120 .* do not say where it is"),
        (PLACED | {"xorigin": 300_000}, "x 300000 to 300120 .* x 500000 to 500120 .* coordinate systems"),
        (PLACED | {"top": 110, "botm": [105, 100]}, "elevations 100 to 110 .* at 0 to 10 .* datum"),
    ],
)
def test_a_model_that_misses_the_run_is_refused_with_both_extents(tmp_path, run, dis, words):
    with pytest.raises(gm.InputError, match=words):
        gm.upscale(run, modflow_6(tmp_path / "m", **dis), tmp_path / "out.nc")
    assert not (tmp_path / "out.nc").exists()


def test_a_damaged_model_says_so_and_a_whole_one_is_not_taken_for_boreholes(tmp_path):
    folder = modflow_6(tmp_path, **PLACED)
    for path in (folder, folder / "mfsim.nam", folder / "m.nam", folder / "m.dis"):
        assert gm.read_flow_model(path).grid.shape == (2, 2, 3)
        with pytest.raises(gm.InputError, match=r"is a MODFLOW model.*--flow-model"):
            gm.read_boreholes(path)
    (folder / "m.dis").write_text((folder / "m.dis").read_text()[:260])
    with pytest.raises(gm.InputError, match=r"m\.nam: the model cannot be read"):
        gm.read_flow_model(folder)


def test_rebuilding_gives_the_same_arrays_and_then_follows_what_pest_writes(tmp_path, model):
    beds = np.broadcast_to(np.array([0, 0, 2, 1, 0, 2, 2, 1, 0, 1])[:, None, None], GRID.array_shape)
    gm.upscale(run_of(project_on(GRID), patchy(GRID), beds), model, tmp_path)

    def array(name):
        return np.loadtxt(tmp_path / f"realization_{name}.txt")

    before = array("0/k"), array("0/k33")
    gm.rebuild_arrays(tmp_path)
    assert (array("0/k"), array("0/k33")) == (pytest.approx(before[0], rel=1e-5), pytest.approx(before[1], rel=1e-5))

    values = {line.split()[0]: line.split()[1] for line in (tmp_path / "facies.par").read_text().splitlines()[1:]}
    mark, _, template = (tmp_path / "facies.tpl").read_text().partition("\n")
    pieces = template.split(mark.split()[1])
    pieces[1::2] = [(values | {"k1_sand": "4.0D+01"})[name.strip()].rjust(22) for name in pieces[1::2]]
    (tmp_path / "facies.csv").write_text("".join(pieces))
    assert CliRunner().invoke(app, ["rebuild", str(tmp_path), "-r", "1"]).exit_code == 0
    assert array("1/k")[2:] == pytest.approx((3 * 40 + 0.5 + 0.01) / 5, rel=1e-3)
    assert array("1/k33")[2:] == pytest.approx(5 / (3 / 40 + 2 + 100), rel=1e-3)
    assert array("0/k") == pytest.approx(before[0], rel=1e-5)

    (tmp_path / "facies.csv").write_text("facies,conductivity\nsand,-1\nsilt,1\nclay,1\n")
    with pytest.raises(gm.InputError, match=r'facies\.csv: facies "sand": the conductivity is -1'):
        gm.rebuild_arrays(tmp_path)


def test_the_commands_link_a_model_fit_the_site_to_it_and_upscale_by_the_place_that_was_given(tmp_path):
    idomain = np.ones((2, 2, 3), int)
    idomain[:, 0, 0] = 0
    folder = modflow_6(tmp_path / "m", **PLAIN | {"idomain": idomain, "top": [[9, 9, 8], [9, 8, 7]]})
    gm.save_project(project_on(GRID), site := tmp_path / "site.toml")
    place = ["--origin", 500_020, 4_000_000, "--model-rotation", 20, "--model-crs", 26910]
    arguments = ["site", site, "--flow-model", folder, *place, "--fit-to-model"]
    assert CliRunner().invoke(app, list(map(str, arguments))).exit_code == 0
    project = gm.load_project(site)
    assert (project.crs, project.grid.rotation, project.grid.shape) == ("EPSG:26910", -20, (12, 8, 9))
    assert not project.active[:, -1, 0].any()
    run_of(project, np.where(project.active, 1, 255)).save(tmp_path / "run.zarr")
    arguments = ["upscale", tmp_path / "run.zarr", folder, "-o", tmp_path / "k.nc", "--conductivity", "silt=3"]
    assert CliRunner().invoke(app, list(map(str, arguments))).exit_code == 0
    with xr.open_dataset(tmp_path / "k.nc") as data:
        assert np.array_equal(data.kh[0], np.where(idomain, 3, np.nan), equal_nan=True)
        assert data.covered.values[0][idomain > 0] == pytest.approx(1)
        assert "26910" in data.crs.crs_wkt


def test_a_section_cuts_the_cells_that_it_passes(model):
    cut = model.grid.section((-10, 60), (100, 60))
    assert sorted(cut.tolist()) == [[a, b, z, z + 5] for a, b in ((10, 50), (50, 90), (90, 110)) for z in (0, 5)]


@pytest.mark.parametrize(
    ("name", "active", "volume", "centre", "crs"),
    [
        ("scott_valley", 33_923, 7.8023, (500027, 4615280), None),
        ("hillslope", 56_467, 20.400, (552520.95, 5312925.89), "EPSG:32610"),
        ("angascancha", 39_925, 390.73, None, None),
        ("freyberg", 2115, None, (619806.09, 3353188.61), "EPSG:32614"),
    ],
)
def test_real_models_lie_where_flopy_puts_them_with_the_shares_of_brute_force(name, active, volume, centre, crs):
    model = gm.read_flow_model(
        shared(f"data/flow_models/{name}"), origin=(499977, 4571330) if name == "scott_valley" else None
    )
    flow, _ = place_flow_model(model, project_on(gm.Grid((1, 1, 1), (1e7, 1e7, 1))))
    assert (flow.active.sum(), model.crs) == (active, crs)
    assert volume is None or flow.volumes.sum() / 1e9 == pytest.approx(volume, rel=1e-4)
    assert centre is None or flow.centres[0] == pytest.approx(centre, abs=0.01)

    top, bottom = flow.limits()
    low = np.r_[flow.corners_in_use.min(axis=0), bottom.min()]
    span = np.r_[flow.corners_in_use.max(axis=0), top.max()] - low
    grid = gm.Grid((90, 90, 60), tuple(span / (90, 90, 60)), tuple(low)).turned_to(7)
    cells, random = patchy(grid, size=1), np.random.default_rng(0)
    found = gm.Upscaler(run_of(project_on(grid), cells), model)[0]
    errors = []
    for layer, stack in random.permutation(np.argwhere(found.covered.reshape(flow.top.shape) > 0.5))[:60]:
        ring = flow.corners[flow.starts[stack] : flow.starts[stack + 1]]
        x, y = random.uniform(ring.min(axis=0), ring.max(axis=0), (20_000, 2)).T
        z = random.uniform(flow.bottom[layer, stack], flow.top[layer, stack], len(x))
        at = np.floor((np.column_stack([*grid.to_grid(x, y), z]) - grid.origin) / grid.cell).astype(int)
        at = at[shapely.contains_xy(shapely.Polygon(ring), x, y) & ((at >= 0) & (at < grid.shape)).all(axis=1)]
        sampled = np.bincount(cells[tuple(at.T[::-1])], minlength=3) / len(at)
        errors.append(sampled - found.share.reshape(3, *flow.top.shape)[:, layer, stack])
    assert np.sqrt(np.mean(np.square(errors))) < 0.005


@needs_mf6
def test_modflow_6_passes_as_much_water_through_the_upscaled_arrays_as_through_the_fine_grid(tmp_path):
    grid = gm.Grid((40, 40, 20), (5, 5, 0.25))
    project, contrasts = project_on(grid), (10, 1, 0.1)
    for name, value in zip(NAMES, contrasts, strict=True):
        project = gm.set_hydraulics(project, name, conductivity=value)
    run = gm.simulate_project(project)

    def flow(folder, nx, ny, nz):
        """Return the flow under a gradient of 1, between two thin columns of fixed heads that lie outside the run."""
        heads = [((k, j, i), head) for k in range(nz) for j in range(ny) for i, head in ((0, 200), (nx + 1, 0))]
        dis = {"nlay": nz, "nrow": ny, "ncol": nx + 2, "delr": [0.01, *[200 / nx] * nx, 0.01], "delc": 200 / ny}
        dis |= {"top": 5, "botm": np.linspace(5, 0, nz + 1)[1:].tolist(), "xorigin": -0.01}
        modflow_6(folder, **dis, heads=heads, npf={"k": 100})
        gm.upscale(run, folder, folder / "arrays")
        guide = (folder / "arrays/README.txt").read_text().partition("NPF:\n")[2].partition("\n\n")[0]
        (folder / "m.npf").write_text(f"BEGIN GRIDDATA\n  icelltype\n    CONSTANT 0\n{guide}\nEND GRIDDATA\n")
        shutil.copytree(folder / "arrays/realization_0", folder / "realization_0")
        subprocess.run([MF6], cwd=folder, check=True, capture_output=True)
        with flopy.utils.CellBudgetFile(folder / "m.cbc", precision="double") as budget:
            rates = budget.get_data(text="CHD")[0]["q"]
        return rates[rates > 0].sum()

    fine = flow(tmp_path / "fine", 40, 40, 20)
    assert fine == pytest.approx(gm.solve_flow(run[0], grid, contrasts, [0.3] * 3, "x").conductivity * 1000, rel=0.01)
    assert flow(tmp_path / "coarse", 10, 10, 4) == pytest.approx(fine, rel=0.15)
