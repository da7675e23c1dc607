"""Corners, and refining to a tolerance."""

import numpy as np
import pytest
import shapes
from hypothesis import given
from hypothesis import strategies as st

import appint
from appint.core.arrays import turns
from appint.core.curves.adaptive import plan_levels
from appint.core.curves.plans import Plans

SQUARE = np.array([(1, 1), (-1, 1), (-1, -1), (1, -1.0)])


def circle(count, radius=1.0):
    t = np.arange(count) * 2 * np.pi / count
    return radius * np.c_[np.cos(t), np.sin(t)]


@pytest.mark.parametrize("options", [{"corners": range(4)}, {"corners": [True] * 4}, {"corner_angle": 1.0}])
def test_a_square_with_corners_stays_square(options):
    assert np.allclose(np.abs(appint.refine(SQUARE, closed=True, **options)).max(axis=1), 1)
    assert appint.recognise(SQUARE, closed=True, **options).corners == (0, 1, 2, 3)


def test_each_side_of_a_corner_is_its_own_shape():
    t = np.linspace(0, 1, 3)
    points = np.vstack([np.c_[np.cos(t), np.sin(t)][::-1], np.c_[3 - 2 * np.cos(t), 2 * np.sin(t)][1:]])
    refined = appint.refine(points, corners=[-3])
    assert np.allclose(np.linalg.norm(refined[:17], axis=1), 1)
    assert np.allclose(np.linalg.norm(refined[16:] - (3, 0), axis=1), 2)


def test_one_corner_on_a_loop_wherever_it_starts():
    def teardrop(t):
        return np.c_[t * t, t**3 - t]

    points = np.roll(teardrop(np.arange(8) / 4 - 1), 3, axis=0)
    refined = appint.refine(points, closed=True, corners=[3])
    assert np.allclose(refined, np.roll(teardrop(np.arange(64) / 32 - 1), 24, axis=0))


def test_a_turn_of_just_the_corner_angle_is_no_corner():
    assert appint.recognise(circle(6).astype(np.float32), closed=True, corner_angle=np.pi / 3).corners == ()


def test_a_corner_on_a_doubled_point():
    points = np.repeat(SQUARE, 2, axis=0)
    assert np.allclose(np.abs(appint.refine(points, closed=True, corner_angle=1.0)).max(axis=1), 1)
    assert np.allclose(np.abs(appint.refine(points, closed=True, corners=[1, 2, 5, 7])).max(axis=1), 1)


@given(st.integers(3, 12), st.floats(-2, 2), st.floats(-5, -1))
def test_a_circle_gets_the_fewest_points_that_meet_the_tolerance(count, log_radius, log_tolerance):
    radius, tolerance = 10**log_radius, 10**log_tolerance
    found = len(appint.refine(circle(count, radius), closed=True, tolerance=tolerance))

    def sagitta(points):
        return radius * (1 - np.cos(np.pi / points))

    assert sagitta(found) <= tolerance * (1 + 1e-6)
    assert found == count or sagitta(found / 2) > tolerance * (1 - 1e-6)


@pytest.mark.parametrize("case", shapes.cases(3)[::3], ids=lambda case: case.name)
def test_the_result_stays_within_the_tolerance_of_the_curve(case):
    tolerance = 1e-3 * np.ptp(case.points, axis=0).max()
    coarse = appint.refine(case.points, closed=case.closed, tolerance=tolerance)
    assert {tuple(point) for point in case.points} <= {tuple(point) for point in coarse}
    path = np.vstack([coarse, coarse[:1]]) if case.closed else coarse
    offsets, edges = appint.refine(case.points, 6, closed=case.closed)[:, None] - path[:-1], np.diff(path, axis=0)
    share = ((offsets * edges).sum(axis=2) / (edges * edges).sum(axis=1)).clip(0, 1)
    assert np.linalg.norm(offsets - share[..., None] * edges, axis=2).min(axis=1).max() <= 1.01 * tolerance


def test_straight_edges_need_no_points():
    slot = next(case for case in shapes.cases(0) if case.name == "slot")
    refined = appint.refine(slot.points, closed=True, tolerance=1e-4 * np.ptp(slot.points, axis=0).max())
    assert np.array_equal(refined[:2], slot.points[:2])
    assert len(refined) > 50


@pytest.mark.parametrize(("degrees", "count"), [(45, 8), (44, 16), (10, 64), (1, 512)])
def test_levels_for_an_angle(degrees, count):
    plan = appint.recognise(circle(8), closed=True)
    levels = plan_levels(Plans.of([plan]), circle(8), angle=np.radians(degrees))
    assert (2**levels).sum() == count
    assert turns(appint.refine(circle(8), int(levels[0]), closed=True), True).max() <= np.radians(degrees) + 1e-9
