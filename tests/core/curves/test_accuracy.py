"""Every shape with a true curve comes out on it, from exact and from rounded points."""

import hard_shapes
import numpy as np
import pytest
import shapes
from hard_shapes import rounded
from hypothesis import given, settings
from hypothesis import strategies as st

import appint


def exact_cases(seed):
    return [case for case in shapes.cases(seed) + hard_shapes.cases(seed) if case.group != "free"]


def error(case, points, levels=2):
    return shapes.error(case, points, appint.refine(points, levels, closed=case.closed), levels)


each_case = pytest.mark.parametrize("case", exact_cases(0), ids=lambda case: f"{case.group} {case.name}")


@each_case
def test_exact_from_float64_float32_and_rounded_points(case):
    assert error(case, case.points) <= shapes.EXACT_FLOAT64
    assert error(case, case.points.astype(np.float32)) <= shapes.EXACT_FLOAT32
    assert error(case, rounded(case.points)) <= 1e-4


@settings(max_examples=120)
@given(st.integers(0, 10**6), st.integers(0, 31))
def test_the_scoreboard_holds_on_any_seed(seed, which):
    case = shapes.cases(seed)[which]
    assert error(case, case.points) <= shapes.EXACT_FLOAT64
    assert error(case, case.points.astype(np.float32)) <= shapes.EXACT_FLOAT32
    assert error(case, rounded(case.points)) <= 1e-4


@pytest.mark.parametrize(("seed", "name"), [(21, "limacon"), (22, "Viviani"), (1343, "hyperbola"), (301, "pie slice")])
def test_rounding_that_looks_like_another_shape(seed, name):
    case = [case for case in exact_cases(seed) if case.name == name][-1]
    assert error(case, rounded(case.points)) <= 1e-4


@pytest.mark.parametrize(
    ("seed", "name"), [(1380, "filleted polygon"), (1464, "filleted polygon"), (1424, "coarse gear")]
)
def test_arcs_of_two_edges_beside_chance_circles_and_shallow_corners(seed, name):
    case = next(case for case in hard_shapes.cases(seed) if case.name == name)
    assert error(case, case.points) <= shapes.EXACT_FLOAT64


@each_case
def test_twice_by_one_level_stays_on_the_curve(case):
    twice = appint.refine(appint.refine(case.points, 1, closed=case.closed), 1, closed=case.closed)
    assert shapes.error(case, case.points, twice, 2) <= shapes.EXACT_FLOAT64


def test_free_curves_have_under_a_fifth_of_the_error_of_a_cubic_spline():
    ratios = [
        error(case, case.points) / shapes.error(case, case.points, shapes.cubic_spline(case.points, case.closed, 2), 2)
        for seed in range(4)
        for case in shapes.cases(seed)
        if case.group == "free"
    ]
    assert np.exp(np.log(ratios).mean()) < 0.2


@pytest.mark.parametrize("moved", range(14))
def test_one_point_slightly_off_costs_no_piece(moved):
    case = next(case for case in shapes.cases(0) if case.name == "slot")
    points = case.points
    points[moved] += 1e-6 * np.ptp(points, axis=0)
    assert error(case, points) <= 3e-6


@pytest.mark.parametrize(
    ("noise", "options", "name"),
    [
        (5e-4, {}, "circle"),
        (5e-4, {"fit_tolerance": 1e-8}, "free curve"),
        (2e-2, {}, "free curve"),
        (2e-2, {"fit_tolerance": 1e-2}, "circle"),
    ],
)
def test_fit_tolerance_bounds_the_noise_that_is_estimated(noise, options, name):
    t = np.arange(12) * np.pi / 6
    points = np.c_[np.cos(t), np.sin(t)] + np.random.default_rng(0).uniform(-noise, noise, (12, 2))
    assert [piece.name for piece in appint.recognise(points, closed=True, **options).pieces] == [name]


@pytest.mark.parametrize("count", [4, 5, 6, 8, 16])
def test_a_near_miss_gives_a_near_result(count):
    t = np.arange(count) * 2 * np.pi / count
    points = np.c_[np.cos(t), np.sin(t)] + np.random.default_rng(1).uniform(-1e-3, 1e-3, (count, 2))
    assert np.abs(np.linalg.norm(appint.refine(points, closed=True), axis=1) - 1).max() < 0.01


@pytest.mark.parametrize("dimension", [1, 2, 4, 7])
def test_any_dimension(dimension):
    mix = np.random.default_rng(dimension).normal(size=(4, dimension))

    def curve(t):
        return np.c_[np.cos(t), np.sin(t), np.cos(1.7 * t), t] @ mix

    assert np.allclose(appint.refine(curve(0.6 * np.arange(15))), curve(0.6 * np.arange(113) / 8), rtol=0, atol=1e-9)


def test_conventions_for_few_points():
    # Three open points: a circular arc, here of the unit circle.
    t = np.array([0, 0.4, 2.0])
    assert np.allclose(np.linalg.norm(appint.refine(np.c_[np.cos(t), np.sin(t)]), axis=1), 1)
    # ... unless an edge would sweep over a half turn.
    assert appint.recognise([(0, 0), (10, 0), (9, 1)]).pieces[0].name == "free curve"
    # A rectangle is concyclic, yet reads as an even ellipse.
    x, y = appint.refine([(2, 1), (-2, 1), (-2, -1), (2, -1)], closed=True).T
    assert np.allclose(x**2 / 8 + y**2 / 2, 1)
    # A closed triangle gets Steiner's ellipse, which passes opposite each corner through the centroid.
    triangle = np.array([(0, 0), (5, 1), (1, 2.0)])
    assert np.allclose(appint.refine(triangle, 1, closed=True)[3], 2 * triangle.mean(axis=0) - triangle[0])
