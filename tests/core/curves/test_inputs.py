"""Bad input is refused by name; odd input gets a sensible result."""

import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
from checkout import ROOT
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

import appint

POINTS = [(0, 0), (1, 1), (2, 0), (3, 2)]


@pytest.mark.parametrize(
    ("points", "options", "message"),
    [
        ([(0, 0), (1, np.nan), (2, 0)], {}, "point 1 has NaN"),
        ([(0, 0), (1, 1), (np.inf, 0)], {}, "point 2 has an infinite"),
        ([(0, 0), (1, 1, 1), (2, 0)], {}, "ragged: point 0 has 2 coordinates and point 1 has 3"),
        ([(0, 0), (1, None)], {}, "point 1 has NaN"),
        ([], {}, r"shape \(n, d\)"),
        ([1, 2, 3], {}, "pass a column"),
        (np.zeros((2, 3, 3)), {}, r"shape \(n, d\)"),
        ([(0, 0)], {}, "at least 2 points"),
        ([("a", "b"), ("c", "d")], {}, "real numbers"),
        ([(1j, 0), (2, 0)], {}, "real numbers"),
        (None, {}, "sequence of points"),
        *((POINTS, {"levels": levels}, "levels must be a whole number") for levels in (-1, 1.5, "2", None, True)),
        (POINTS, {"levels": 10**9}, "Use fewer levels"),
        (POINTS, {"levels": 28}, "805,306,368 points, and the limit is 200,000,000"),
        (POINTS, {"tolerance": 1e-30}, "limit is 200,000,000"),
        (POINTS, {"scheme": "bogus"}, "bogus"),
        (POINTS, {"scheme": 4}, "(?i)scheme"),
        (POINTS, {"tension": 0.5}, "tension belongs to a preset"),
        (POINTS, {"closed": "yes"}, "closed must be True or False"),
        (POINTS, {"corners": [4]}, "numbered 0 to 3"),
        (POINTS, {"corners": [0.5]}, "point indices"),
        (POINTS, {"corners": 2}, "point indices"),
        (POINTS, {"corner_angle": 45}, "radians"),
        *((POINTS, {"tolerance": value}, "tolerance must be a number above 0") for value in (0, -1, np.nan, "x")),
        (POINTS, {"fit_tolerance": -1}, "fit_tolerance"),
    ],
)
def test_errors_name_the_cause(points, options, message):
    with pytest.raises(ValueError, match=message):
        appint.refine(points, **options)


def test_errors_of_many_name_the_polyline():
    with pytest.raises(ValueError, match="polyline 1 must be finite"):
        appint.refine_many([POINTS, [(0, 0), (np.nan, 1)]])
    with pytest.raises(ValueError, match="closed has 1 entries for 2 polylines"):
        appint.refine_many([POINTS, POINTS], closed=[True])


def test_the_input_is_left_alone_and_never_returned():
    points = np.array(POINTS, float)
    points.flags.writeable = False
    for levels in (0, 2):
        refined = appint.refine(points, levels)
        assert refined.dtype == np.float64
        assert np.array_equal(refined[:: 2**levels], POINTS)
        assert not np.shares_memory(refined, points)


def test_degenerate_polylines():
    assert np.allclose(appint.refine([(0, 0), (4, 8)], 2), np.arange(5)[:, None] * (1, 2))
    assert np.allclose(appint.refine([(0, 0), (4, 0)], 1, closed=True)[:, 0], [0, 2, 4, 2])
    assert np.array_equal(appint.refine([(1, 2)] * 5, 2, closed=True), [(1, 2)] * 20)
    assert np.allclose(appint.refine([(0, 0), (2, 2), (0, 0)], 1)[:, 1], [0, 1, 2, 1, 0])
    assert appint.refine_many([]) == []


def test_there_and_back_along_an_arc():
    t = np.array([0, 1, 2, 3, 4, 3, 2, 1, 0]) / 2
    radii = np.linalg.norm(appint.refine(np.c_[np.cos(t), np.sin(t)]), axis=1)
    assert np.abs(radii - 1).max() < 1e-9


@pytest.mark.parametrize(("size", "offset"), [(1e-20, 0), (1e20, 0), (1e-200, 0), (1e200, 0), (1, 1e6), (1e-3, 1e3)])
def test_sizes_and_far_offsets(size, offset):
    t = np.arange(8) * np.pi / 4
    refined = appint.refine(np.c_[np.cos(t), np.sin(t)] * size + offset, closed=True)
    assert np.abs(np.linalg.norm((refined - offset) / size, axis=1) - 1).max() < 1e-9


@settings(max_examples=400)
@given(
    arrays(
        int,
        array_shapes(min_dims=2, max_dims=2, min_side=2, max_side=12),
        elements=st.integers(-2, 2),
        fill=st.nothing(),
    ),
    st.integers(1, 3),
    st.booleans(),
    st.sampled_from([None, 1.0]),
)
def test_points_on_a_small_grid_give_a_bounded_result(points, dimension, closed, corner_angle):
    points = points[:, :dimension]
    refined = appint.refine(points, 2, closed=closed, corner_angle=corner_angle)
    assert np.array_equal(refined[::4], points)
    assert np.abs(refined).max() < 12
    assert str(appint.recognise(points, closed=closed, corner_angle=corner_angle))


def test_to_and_fro_along_a_diameter_is_no_circle():
    points = [(-1, 0), (1, -1), (-1, 0), (1, -1), (1, 0)]
    assert appint.recognise(points, closed=True).pieces[0].name == "free curve"


def on_a_helix(steps, rise):
    t = np.cumsum(steps)
    return np.c_[np.cos(t), np.sin(t), rise * t]


@pytest.mark.parametrize(
    ("points", "closed"),
    [
        ([(-1, 0), (-1, -1), (-2, 0), (-1, 0), (-2, 1), (-2, 2)], False),
        ([(0, -1), (-1, -2), (-1, -1), (0, -1), (0, -2), (0, -3), (0, -4)], True),
        (on_a_helix([0, np.pi, np.pi, 1e-4, 1e-4, 1e-4], 0), True),
        (on_a_helix([0, 1e-4, 0.01, 1e-7, 1e-7, 1e-7, 0.5, 0.5, 1e-7, 1], 1) * (2, 1, 1), False),
    ],
    ids=["two parallel lines", "back along a line", "half turns", "tiny edges among long ones"],
)
def test_shapes_that_fit_by_accident_do_not_swing_out(points, closed):
    assert np.abs(appint.refine(points, closed=closed)).max() < 1.5 * np.abs(points).max()


@pytest.mark.parametrize("closed", [False, True])
@pytest.mark.parametrize("wobble", [0, 0.2], ids=["circle", "free"])
@pytest.mark.parametrize("jitter", [0, 0.3], ids=["even", "uneven"])
@pytest.mark.parametrize("doubled", [0, 1], ids=["distinct", "doubled"])
def test_peak_memory_is_within_three_times_the_output(closed, wobble, jitter, doubled):
    t = (np.arange(20_000) + np.random.default_rng(0).uniform(-jitter, jitter, 20_000)) * 2 * np.pi / 20_000
    points = np.c_[np.cos(t), np.sin(t), 0 * t] * np.exp(wobble * np.sin(200 * t) * np.sin(t))[:, None]
    points = np.insert(points, [7] * doubled, points[7], axis=0)
    tracemalloc.start()
    try:
        refined = appint.refine(points, 4, closed=closed)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak <= 3 * refined.nbytes


def test_the_core_needs_neither_bpy_nor_scipy():
    script = (
        "import sys, checkout; checkout.load().refine([(0, 0), (1, 1), (2, 0), (4, 3)]);"
        "print(sorted({'bpy', 'scipy'} & set(sys.modules)))"
    )
    result = subprocess.run([sys.executable, "-c", script], cwd=ROOT / "tools", capture_output=True, text=True)
    assert result.stdout.strip() == "[]", result.stderr


@pytest.mark.parametrize("closed", [False, True])
def test_a_slip_there_and_back_is_one_point(closed):
    angles = np.array([0, 0.5, 1.1, 1.1, 1.1, 1.1, 1.8, 2.5, 3.3, 4.2, 5.1])
    angles[2:5] += 1e-7 * np.array([2, 1, 2])
    angles[5] = angles[3]
    points = np.c_[np.cos(angles), np.sin(angles)]
    assert np.abs(np.hypot(*appint.refine(points, 3, closed=closed).T) - 1).max() < 1e-6


def test_edges_of_any_lengths_and_dimensions_give_numbers():
    rng = np.random.default_rng(0)
    for trial in range(60):
        steps = rng.normal(size=(12, 2 + trial % 3)) * 10.0 ** (-rng.integers(12) * (rng.random((12, 1)) < 0.5))
        steps[:, 3:] = 1e-7 * rng.normal(size=steps[:, 3:].shape)
        steps[rng.random(12) < 0.2, :3] = 0
        points = steps.cumsum(axis=0)
        refined = appint.refine(points, 2, closed=bool(trial % 2))
        assert np.isfinite(refined).all() and np.array_equal(refined[::4], points)
