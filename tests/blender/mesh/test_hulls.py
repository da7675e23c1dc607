"""Hulls of a polygon and a circle, as OpenSCAD makes them for ducts and funnels."""

import bpy
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from mesh_checks import is_watertight, message, refine, through
from mesh_shapes import build, positions
from numpy import pi
from scipy.spatial import ConvexHull
from scipy.spatial.transform import Rotation

FINE = 1440  # sides of the true circles


def ring(count, radius=1.0):
    return radius * np.exp(2j * pi * np.arange(count) / count)


def rectangle(width, depth):
    return np.array([x * width + 1j * y * depth for x in (-1, 1) for y in (-1, 1)])


def plates(low, high, thickness=0.0, height=2.0):
    """The corners of two plates with these outlines."""
    levels = [(low, 0), (high, height), *([(low, -thickness), (high, height + thickness)] if thickness else [])]
    return np.vstack([np.c_[outline.real, outline.imag, np.full(len(outline), z)] for outline, z in levels])


def hull(points):
    found = ConvexHull(points)
    a, b, c = points[found.simplices].swapaxes(0, 1)
    inward = (np.cross(b - a, c - a) * found.equations[:, :3]).sum(axis=1) < 0
    used, triangles = np.unique(
        np.where(inward[:, None], found.simplices[:, ::-1], found.simplices), return_inverse=True
    )
    return build(points[used], triangles.reshape(-1, 3).tolist())


def error(obj, truth):
    """The largest distance of a vertex, or of the middle of an edge, from the hull of these points."""
    planes, points = ConvexHull(truth).equations, positions(obj)
    points = np.vstack([points, points[[edge.vertices[:] for edge in obj.data.edges]].mean(axis=1)])
    return np.abs((points @ planes[:, :3].T + planes[:, 3]).max(axis=1)).max()


def sag(sides, radius=1.0):
    return radius * (1 - np.cos(pi / sides))


@settings(max_examples=15)
@given(st.integers(0, 10**6), st.sampled_from([16, 24, 32, 64]), st.sampled_from([0, 0.01, 0.3]))
def test_a_funnel_from_a_rectangle_comes_out_round_in_any_pose(seed, sides, thickness):
    rng, turn = np.random.default_rng(seed), Rotation.random(random_state=seed)
    low, middle = rectangle(*rng.uniform(1.6, 2.5, 2)), rng.choice([0, 0.3 + 0.2j])
    obj = hull(turn.apply(plates(low, middle + ring(sides), thickness)))
    assert "1 lofted surface: " in message(obj)
    refine(obj)
    assert error(obj, turn.apply(plates(low, middle + ring(FINE), thickness))) < sag(sides) / 8 and is_watertight(obj)


@pytest.mark.parametrize("thickness", [0, 0.01, 0.3])
@pytest.mark.parametrize("sides", [30, 50, 100])
@pytest.mark.parametrize("low", [rectangle(2, 1), rectangle(0.8, 2.3), rectangle(1.2, 1.2), ring(6, 1.6), ring(3, 2)])
def test_no_flat_of_a_hull_bulges_wherever_it_meets_the_circle(low, sides, thickness):
    obj = hull(plates(low, ring(sides, 1.3), thickness))
    bpy.ops.appint.refine()
    assert error(obj, plates(low, ring(FINE, 1.3), thickness)) < 1.01 * sag(sides, 1.3) and is_watertight(obj)


@pytest.mark.parametrize("form", ["obj", "glb"])
def test_a_funnel_to_an_ellipse_comes_out_round_from_any_file(form, tmp_path):
    low, (coarse, fine) = rectangle(2, 1.5), (each.real + 0.7j * each.imag for each in (ring(32), ring(FINE)))
    obj = through(hull(plates(low, coarse, 0.01)), form, tmp_path)
    refine(obj)
    assert error(obj, plates(low, fine, 0.01)) < sag(32) / 8


@pytest.mark.parametrize(("sides", "height"), [(12, 2.5), (16, 2.2), (24, 1.0)])
def test_the_vertices_of_a_thin_plate_prove_no_loft(sides, height):
    coarse, fine = (
        plates((rectangle(1.6, 1.2)[:, None] + ring(count, 0.3)).ravel(), ring(count, 1.3), 0.01, height)
        for count in (sides, FINE)
    )
    obj = hull(coarse)
    refine(obj)
    assert error(obj, fine) < 1.5 * sag(sides, 1.3)


def test_a_circle_and_the_corners_of_a_polygon_prove_no_cone():
    """Unlike a hull's, these fans twist: their triangles lag behind the corners."""
    low, high = rectangle(2, 1)[[3, 1, 0, 2]], ring(24, 1.2)
    fans = [(i // 6, 4 + (i + 1) % 24, 4 + i) for i in range(24)]
    flats = [(i, (i + 1) % 4, 4 + (6 * i + 6) % 24) for i in range(4)]
    obj = build(plates(low, high * np.exp(0.3j)), [*fans, *flats, (3, 2, 1, 0), range(4, 28)])
    assert "cone" not in message(obj)
    points = refine(obj)
    assert np.abs(points[points[:, 2] < 1e-6, :2]).max(axis=0) == pytest.approx((2, 1))


def test_a_cone_between_rings_of_unlike_steps_is_still_a_cone():
    obj = hull(plates(ring(36, 2), ring(12)))
    assert "1 cone" in message(obj)
    points = refine(obj)
    assert np.abs(np.hypot(*points[:, :2].T) - (2 - points[:, 2] / 2)).max() < 1e-5
