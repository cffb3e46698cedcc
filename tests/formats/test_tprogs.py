"""T-PROGS studies. The files are written here by hand, in the layout that its programs read."""

import struct
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.linalg import expm

import geomarkov as gm
from geomarkov.formats.tprogs_grid import read_grid, write_grid
from geomarkov.formats.tprogs_tables import read_transiograms, write_transiograms
from geomarkov.project.file import parse_project, project_text
from geomarkov.project.siting import set_directions
from geomarkov.project.tprogs.reading import read, recognises
from geomarkov.project.tprogs.writing import write_tprogs
from geomarkov.runs.tprogs import is_by_tprogs, read_tprogs_run, write_tprogs_run

SHARES = np.array([0.05, 0.2, 0.2, 0.45, 0.1])
RATES = np.array(
    [
        [-1.25, 1.25, 0, 0, 0],
        [0.0025, -0.5, 0.3, 0.1975, 0],
        [0.0125, 0.05, -2.5, 2.4375, 0],
        [0.12111111, 0.06111111, 0.97777778, -1.71555556, 0.55555556],
        [0.05, 0, 0, 2.45, -2.5],
    ]
)
LENGTHS, OFF = -1 / np.diag(RATES), 1 - np.eye(5)
BEDS = SHARES / LENGTHS
EMBEDDED = RATES * LENGTHS[:, None] * OFF
STRIKE = "3\n10 .87 .07 0 .01\n-1 20 -1 0 0\n-1 .5 25 0 0\n0 0 0 0 0\n-1 -1 -1 0 50"
TSIM = """5 /categories
.05 .2 .2 .45 .1
../sim/tsim.asc                          /output
2
1
tsim.dbg
4175
3
{grid}
1 4
1
.001
tpxyz.bgr
det.bgr
..\\data\\Wells.EAS                       /data
{angles}
az.bgr
dip.bgr
4 0.00001 -1
0.4
"""
DATA = "Wells\n8\nx\ny\nz\n1 = lc\n2 = uc\n3 = lcs\n4 = fl\n5 = pt\n" + "".join(
    f"{x} 23 {z} {row}\n"
    for x, z, row in [(9, 0.05, "1 0 0 0 0"), (9, 0.15, "1 0 0 0 0"), (9, 0.25, "0 .7 .3 0 0"), (15, 0.33, "0 0 0 0 1")]
)


def rows(option, table):
    return f"{option}\n" + "\n".join(" ".join(f"{value:.9g}" for value in row) for row in table)


def study(folder, z=None, grid="0 12 2\n0 10 6\n0 20 .1", angles="0 0\n0 0", background=4):
    axes = "".join(
        f"tp{a}.eas\n100 1. /lags\n{each}\n"
        for a, each in zip("xyz", (STRIKE, STRIKE, z or rows(1, RATES)), strict=True)
    )
    head = f"5\n0.05, 2*0.2, 4.5D-1\n0.1 /proportions\n{background} /background\nmc.dbg\ntp.bgr\ndet.bgr\n.05 .05 .05\n2 6 .1\n"
    (folder / "mcmod.par").write_text(head + axes)
    (folder / "tsim.par").write_text(TSIM.format(grid=grid, angles=angles))
    (folder / "wells.eas").write_text(DATA)
    return [folder / "mcmod.par", folder / "tsim.par"]


def records(values, kind="b", order="<"):
    parts = (("i", [3]), ("i", values.shape[::-1]), (kind, values.ravel().tolist()))
    packed = [struct.pack(f"{order}{len(each)}{code}", *each) for code, each in parts]
    return b"".join(struct.pack(f"{order}i", len(each)) + each + struct.pack(f"{order}i", len(each)) for each in packed)


def independent():
    """Embedded probabilities at maximum entropy, by fitting f_j f_k to the numbers of beds."""
    f = BEDS.copy()
    for _ in range(500):
        f = np.sqrt(f * BEDS / (f.sum() - f))
    return np.outer(f, f) / BEDS[:, None]


@pytest.mark.parametrize(
    ("option", "table"),
    [
        (3, EMBEDDED),
        (4, EMBEDDED * BEDS[:, None] / BEDS.sum()),
        (5, EMBEDDED / independent()),
        (6, EMBEDDED / (SHARES / (1 - SHARES[:, None]))),
    ],
)
def test_carles_model_has_the_same_rates_under_every_option(tmp_path, option, table):
    as_rates = read(study(tmp_path))[0]
    project = read(study(tmp_path, rows(option, table + np.diag(LENGTHS))))[0]
    for each in (as_rates, project, parse_project(project_text(project), "saved")):
        assert_allclose(each.model.z.rates, RATES, atol=1e-6)


def test_frequencies_that_are_rounded_as_in_print_still_give_carles_model(tmp_path):
    table = np.round(EMBEDDED * BEDS[:, None] / BEDS.sum(), 4) + np.diag(LENGTHS.round(4))
    assert_allclose(read(study(tmp_path, rows(4, table)))[0].model.z.rates, RATES, atol=3e-3)


def test_ones_under_option_7_make_contacts_in_proportion_to_the_numbers_of_beds(tmp_path):
    chain = read(study(tmp_path, rows(7, OFF + np.diag([0.8, 0.7, 0.4, 0.5, 0.4]))))[0].model.z
    beds = SHARES / [0.8, 0.7, 0.4, 0.5, 0.4]
    assert_allclose(chain.embedded[0, 1] / chain.embedded[0, 2], beds[1] / beds[2])
    assert_allclose(chain.lengths[[0, 1, 2, 4]], [0.8, 0.7, 0.4, 0.4])


def test_option_2_takes_the_lag_that_is_counted_from_zero(tmp_path):
    lags = np.arange(4) * 0.05
    write_transiograms(tmp_path / "measured.eas", SHARES, lags, np.array([expm(RATES * lag) for lag in lags]))
    assert_allclose(read_transiograms(tmp_path / "measured.eas")[1][3], expm(RATES * 0.15), atol=1e-6)
    model = read(study(tmp_path, "2\nmeasured.eas\n2"))[0].interpretation
    assert model.entries["z"].step == 0.1
    assert_allclose(model.model.z.rates, RATES, atol=2e-4)


def test_a_study_keeps_its_symmetry_marks_data_count_and_seed(tmp_path):
    project, notes = read(study(tmp_path)[::-1])
    assert_allclose(project.model.x.rates[1], [0.02175, -0.05, 0.02, 0.00825, 0], atol=1e-9)  # Carle's, in the paper
    assert project.interpretation.entries["x"].symmetric == {(1, 0), (1, 2), (2, 0), (4, 0), (4, 1), (4, 2)}
    assert (project.names, project.model.background) == (("lc", "uc", "lcs", "fl", "pt"), "fl")
    assert (project.simulation.count, project.simulation.seed) == (3, 4175)
    data = project.conditioning
    assert (data.cells.tolist(), data.facies.tolist()) == ([[0, 3, 4], [1, 3, 4], [3, 3, 7]], [0, 0, 4])
    assert (data.soft.cells.tolist(), data.soft.chances.tolist()) == ([[2, 3, 4]], [[0, 0.7, 0.3, 0, 0]])
    assert all(words in " ".join(notes) for words in ("neighbours (1, 4)", "(4, 1e-05, -1, 0.4)", '"az.bgr"'))


def test_the_grid_turns_about_its_centre_and_a_positive_dip_rises(tmp_path):
    project, notes = read(study(tmp_path, grid="100 -5 2\n200 -3 6\n1 -10 .1", angles="90 120\n2 5"))
    east, north = project.grid.columns()
    assert project.grid.shape == (11, 7, 21)
    assert_allclose([east[3, 5], north[3, 5], project.grid.centres("z")[10]], [100, 200, 1])
    assert_allclose([east[4, 5], north[3, 6]], [106, 198])
    assert project.site.directions.azimuth == 120
    assert project.site.directions.dip == pytest.approx(-2 - np.degrees(np.arctan(np.sin(np.radians(3)))))
    assert any("own dip of 2°" in note for note in notes)


def test_files_of_angles_are_in_degrees_and_tenths(tmp_path):
    angles = np.arange(20 * 10 * 12).reshape(20, 10, 12) % 90 - 40
    for name in ("az.bgr", "dip.bgr"):
        (tmp_path / name).write_bytes(records(angles))
    project = read(study(tmp_path))[0]
    assert_array_equal(project.site.directions.bearings(project.grid), angles)
    slopes = np.tan(np.radians(project.site.directions.dip.values))
    assert_allclose(slopes, -np.sin(np.radians(angles / 10)), rtol=1e-6)


def test_a_model_that_mcmod_only_warns_of_is_mended_and_said_so(tmp_path):
    table = EMBEDDED + np.diag(LENGTHS)
    table[1, 2] = 1.0 - 1e-9
    table[1, 4] = 0.3
    assert any("nearest valid model" in note for note in read(study(tmp_path, rows(3, table)))[1])


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("4.5D-1", "0.9", "line 3: the proportions add up to 1.45"),
        ("\n1\n-1.25", "\n9\n-1.25", "line 28: the option for z is 9"),
        ("10 .87 .07", "10 .87 O7", 'line 13: "O7" stands in the place of number 3 of 5 for row 1 for x'),
        ("0.05 0 0 2.45 -2.5", "", "ends before row 5 for z"),
    ],
)
def test_a_wrong_parameter_file_names_the_line(tmp_path, old, new, words):
    paths = study(tmp_path)
    paths[0].write_text(paths[0].read_text().replace(old, new))
    with pytest.raises(gm.InputError, match=words):
        read(paths)


def test_parameters_are_known_by_their_content(tmp_path):
    renamed = study(tmp_path)[0].rename(tmp_path / "model.txt")
    (tmp_path / "table.csv").write_text("2,0,1\n3,1,0\n4,1,0\n")
    assert recognises([renamed])
    assert not recognises([tmp_path / "wells.eas", tmp_path / "table.csv", tmp_path / "gone"])


def test_a_project_comes_back_from_its_parameter_files(tmp_path):
    project = read(study(tmp_path, grid="0 12 2\n0 10 6\n0 20 .1", angles="15 0\n0 -3"))[0]
    project = set_directions(project, apex=(10, -20), dip=3, dip_azimuth=5)
    assert "dip azimuth" in write_tprogs(project, tmp_path / "out")[0]
    back = read([tmp_path / "out/tsim.par"])[0]
    assert_allclose([back.grid.origin, back.grid.cell], [project.grid.origin, project.grid.cell], atol=1e-8)
    assert (back.grid.rotation, back.site.directions.dip, back.names) == (15, 3, project.names)
    for axis, chain in project.model.chains.items():
        assert_allclose(back.model.chains[axis].rates, chain.rates, atol=1e-9)
        assert back.interpretation.entries[axis].symmetric == project.interpretation.entries[axis].symmetric
    assert (
        np.abs(back.site.directions.bearings(back.grid) - project.site.directions.bearings(project.grid)).max() <= 0.5
    )
    assert_array_equal(back.conditioning.cells, project.conditioning.cells)
    assert_allclose(back.conditioning.soft.chances, project.conditioning.soft.chances)
    with pytest.raises(gm.InputError, match="exists already"):
        write_tprogs(project, tmp_path / "out")


@given(st.tuples(*[st.integers(1, 4)] * 3), st.sampled_from("bhiqf"), st.sampled_from("<>"), st.integers(0, 99))
def test_a_binary_grid_reads_at_any_width_and_byte_order(tmp_path_factory, shape, kind, order, seed):
    values, path = np.random.default_rng(seed).integers(1, 6, shape) * (-1) ** seed, tmp_path_factory.mktemp("g") / "s"
    path.write_bytes(records(values, kind, order))
    assert_array_equal(read_grid(path), values)
    path.write_bytes(records(values, kind, order)[:-5])
    with pytest.raises(gm.InputError):
        read_grid(path)


def test_grids_are_written_as_tsim_writes_them(tmp_path):
    values = np.array([[[1, -2, 3]], [[2, 2, 1]]])
    write_grid(tmp_path / "b", values, True)
    write_grid(tmp_path / "t", values, False)
    assert (tmp_path / "b").read_bytes() == records(values)
    assert (tmp_path / "t").read_text().split() == ["3", "3", "1", "2", "1", "-2", "3", "2", "2", "1"]


@pytest.mark.parametrize("binary", [True, False])
def test_realizations_in_grid_files_get_the_same_report_card(tmp_path, binary):
    project = read(study(tmp_path))[0]
    run = gm.simulate_project(replace(project, simulation=gm.Simulation(count=11, settings={"realizations": "held"})))
    write_tprogs_run(run, tmp_path / "sims", binary=binary)
    files = sorted((tmp_path / "sims").iterdir())
    assert (read_grid(files[0]) < 0).sum() == 3
    read_tprogs_run(project, files, tmp_path / "tsim.zarr")
    back = gm.open_run(tmp_path / "tsim.zarr")
    assert_array_equal(list(back), list(run))
    assert is_by_tprogs(back) and not is_by_tprogs(gm.simulate_project(back.project))
    assert gm.check(back).worst_error == gm.check(run).worst_error
    with pytest.raises(gm.InputError, match="12 × 10 × 20 cells, and the project 12 × 10 × 5"):
        read_tprogs_run(replace(project, grid=gm.Grid((12, 10, 5), (2, 6, 0.1))), files)
