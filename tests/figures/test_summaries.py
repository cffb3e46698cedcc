"""Maps, volumes, logs and sections against brute force."""

import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import ndimage

import geomarkov as gm
from geomarkov.figures.contacts import mesh_of
from geomarkov.runs.maps import contour_lines
from geomarkov.runs.next_hole import measure_doubt
from geomarkov.site.facies import coloured


def place(run, x, y):
    return tuple(map(float, run.project.grid.to_world(500_000 + x, 4_000_000 + y)))


def covers(outline, point):
    """Whether a point is within an odd number of an outline's rings."""
    from matplotlib.path import Path

    return len(outline) > 0 and sum(Path(ring).contains_point(point) for ring in outline.to_polygons()) % 2 == 1


@settings(max_examples=10, deadline=None, derandomize=True)
@given(percentile=st.none() | st.floats(0, 100))
def test_a_thickness_map_is_the_mean_or_percentile_of_the_realizations(run, percentile):
    thickness = (np.array(list(run)) == 1).sum(axis=1)
    expected = thickness.mean(axis=0) if percentile is None else np.percentile(thickness, percentile, axis=0)
    assert np.allclose(gm.make_map(run, gm.MapFigure("thickness", "clay", percentile)).values, expected)


def test_a_bed_just_as_thick_as_the_limit_is_not_thicker(run):
    made = gm.make_map(run, gm.MapFigure("thicker", "clay", thicker_than=3))
    assert np.allclose(made.values, ((np.array(list(run)) == 1).sum(axis=1) >= 4).mean(axis=0))


@pytest.mark.parametrize("percentile", [None, 30])
def test_the_depth_to_a_top_is_from_the_ground_in_the_realizations_that_have_it(run, percentile):
    stack, ground = np.array(list(run)), run.project.site.ground.on(run.project.grid)
    made = gm.make_map(run, gm.MapFigure("top", "peat", percentile))
    for row, column in np.ndindex(ground.shape):
        logs = [np.flatnonzero(log == 2) for log in stack[:, :, row, column]]
        depths = [max(ground[row, column] - log[-1] - 1, 0) for log in logs if len(log)]
        expected = np.nan if len(depths) < 5 else np.percentile(depths, 30) if percentile else np.mean(depths)
        assert made.values[row, column] == pytest.approx(expected, nan_ok=True)


def test_a_probability_is_taken_in_the_cell_at_that_level(run):
    chance, ground = run.probability("sand"), run.project.site.ground.on(run.project.grid)
    at_depth = gm.make_map(run, gm.MapFigure("probability", "sand", depth=3.3)).values
    assert np.allclose(at_depth, np.take_along_axis(chance, (ground - 3.3).astype(int)[None], 0)[0])
    assert np.allclose(gm.make_map(run, gm.MapFigure("probability", "sand", elevation=2.2)).values, chance[2])
    assert np.isfinite(gm.make_map(run, gm.MapFigure("probability", "sand", depth=0)).values).all()
    assert np.array_equal(
        np.isnan(gm.make_map(run, gm.MapFigure("probability", "sand", elevation=8.7)).values), ground < 8.5
    )


def test_a_difference_is_one_run_less_the_other(run, make_run):
    other, figure = (
        make_run(rotation=run.project.grid.rotation, seed=4),
        gm.MapFigure("probability", "sand", elevation=2),
    )
    expected = run.probability("sand") - other.probability("sand")
    assert np.allclose(gm.make_map(run, figure, minus=other).values, expected[2])
    line = gm.SectionFigure(line=(place(run, 0, 25), place(run, 120, 25)), show="probability", facies="sand")
    assert np.allclose(gm.cut_section(run, line, minus=other).shares[0], expected[:, 2])
    assert gm.input_differences(run.project, other.project) == ["Seed: 0 against 4"]
    with pytest.raises(gm.InputError, match="different grids"):
        gm.make_map(run, figure, minus=make_run(rotation=5))


def test_the_contours_of_a_plane_lie_at_their_level_in_the_world(run):
    grid = run.project.grid
    level = grid.columns()[0].mean()
    ((found, line),) = contour_lines(grid.columns()[0], grid, [level])
    assert found == level
    assert np.allclose(line[1:-1, 0], level, rtol=0, atol=1e-6)


def test_volumes_count_the_cells_within_a_polygon_and_between_levels(run):
    polygon = [place(run, *corner) for corner in [(20, 10), (70, 10), (70, 50), (20, 50)]]
    part = np.array(list(run))[:, 2:6, 1:5, 2:7]
    expected = 100 * np.array([[(each == code).sum() for code in range(3)] for each in part])
    found = gm.measure_volumes(run, polygon=polygon, between=(6, 2))
    assert np.array_equal(found.values, expected)
    assert found.as_dict()["volumes"]["clay"]["p10"] == pytest.approx(np.percentile(expected[:, 1], 10))


def test_a_connected_volume_is_what_a_flood_from_the_hole_reaches(run):
    found = gm.measure_volumes(run, connected_to="M")
    for cells, volumes in zip(run, found.values, strict=True):
        for code in range(3):
            seeds = np.zeros(cells.shape, bool)
            seeds[2:9, 4, 5] = cells[2:9, 4, 5] == code
            assert volumes[code] == 100 * ndimage.binary_propagation(seeds, mask=cells == code).sum()


def test_a_forecast_log_is_the_column_under_the_place(run):
    log = gm.forecast_log(run, *place(run, 97, 33))
    layers = run.project.active[:, 3, 9]
    assert np.array_equal(log.elevations, np.arange(10)[layers] + 0.5)
    assert np.allclose(log.probabilities[:, 1], run.probability("clay")[layers, 3, 9])
    assert np.array_equal(log.examples[2], run[2][layers, 3, 9])


@settings(max_examples=15, deadline=None, derandomize=True)
@given(seed=st.integers(0, 10**6))
def test_a_section_of_cells_shows_the_cell_at_each_point_of_a_bent_line(run, seed):
    random = np.random.default_rng(seed)
    line = tuple(place(run, *corner) for corner in random.random((3, 2)) * (120, 80))
    section = gm.cut_section(run, gm.SectionFigure(line=line, show="realization", realization=3, contacts="cells"))
    mesh, cells = mesh_of(section), run[3]
    bodies = [mesh.body(code) for code in range(3)]
    for distance, z in random.random((20, 2)) * (section.traverse.length, 10):
        x, y = run.project.grid.to_grid(*section.traverse.at(distance))
        code = cells[int(z), int((y - 4_000_000) // 10), int((x - 500_000) // 10)]
        assert [covers(body, (distance, z)) for body in bodies] == [code == each for each in range(3)]


def test_smooth_contacts_pass_through_the_logs_even_round_a_bed_thinner_than_a_cell(run):
    section = gm.cut_section(run, gm.SectionFigure(through=("M", "W $1$", "<E>")))
    mesh, hole = mesh_of(section), next(hole for hole in section.holes if hole.name == "W $1$")
    for z, code in ((9, 0), (7.31, 0), (7.29, 2), (7.11, 2), (7.09, 1), (1.01, 1)):
        assert [covers(mesh.body(each), (hole.distance, z)) for each in range(3)] == [code == k for k in range(3)]
    assert not covers(mesh.site(), (hole.distance, 9.52))


def test_a_projected_hole_has_its_true_offset_and_side(run):
    line = gm.SectionFigure(line=(place(run, 0, 35), place(run, 120, 35)), corridor=10)
    (hole,) = gm.cut_section(run, line).holes
    assert (hole.name, hole.distance, hole.offset) == ("M", pytest.approx(55), pytest.approx(6))
    assert (hole.bearing + 1) % 360 == pytest.approx(run.project.grid.rotation + 1)


def test_the_best_hole_is_where_the_only_doubt_is(make_run):
    run = make_run(shape=(20, 20, 6), count=12)
    for index in run.finished:
        cells = np.zeros((6, 20, 20), np.uint8)
        cells[:, 11:18, 2:9] = index % 2
        run._keeper.write("facies", index, cells)
    doubt = measure_doubt(run)
    ((row, column),) = doubt.best_columns(3)
    assert (11 <= row < 18, 2 <= column < 9) == (True, True)
    # The patch is all one facies or all the other, so one hole settles it.
    assert doubt.worth().max() == pytest.approx(doubt.columns.sum())


def test_memory_does_not_grow_with_the_count(make_run):
    peaks = []
    for count in (4, 4, 40):
        run = make_run(count=count, shape=(40, 40, 10))
        tracemalloc.start()
        gm.make_map(run, gm.MapFigure("thickness", "clay", 10))
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.1 * peaks[1]


def test_facies_named_in_several_words_get_the_colour_of_their_lithology():
    plain = {each.name: each.colour for each in coloured(["sand", "clay", "rock"])}
    fine, sand, clay, basement = coloured(["fine sand", "sand", "Silty clay and silt", "basement"])
    assert (sand.colour, clay.colour, basement.colour) == tuple(plain.values())
    assert fine.colour not in plain.values()


def test_a_project_keeps_its_figures_and_they_do_not_outdate_a_run(run, tmp_path):
    figures = (
        gm.SectionFigure(("M", "<E>"), patterns=False, scale=500),
        gm.SectionFigure(line=((1.5, 2), (3, 4)), show="realization", realization=2),
        gm.MapFigure("probability", "sand", depth=0, paper="a3"),
    )
    project = replace(run.project, figures=figures)
    gm.save_project(project, tmp_path / "site.toml")
    assert gm.load_project(tmp_path / "site.toml").figures == figures
    assert gm.changes_since(run.project, project) == []
