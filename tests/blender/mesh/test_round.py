"""Whole meshes in Object Mode: the counts, and the distance from the true surface."""

import bpy
import mesh_shapes as shapes
import numpy as np
import pytest
from mesh_checks import (
    EXACT,
    at_height,
    bends,
    edge_ends,
    face_sizes,
    faces,
    is_watertight,
    message,
    radii,
    refine,
    refine_edges,
    set_values,
    volume,
)
from mesh_shapes import positions, primitive, ring
from numpy import cos, pi, sin
from scipy.spatial import KDTree


def off_cylinder(points):
    return np.abs(radii(points[radii(points) > 0.1]) - 1)


def off_torus(points):
    return np.abs(np.hypot(radii(points) - 1, points[:, 2]) - 0.25)


def off_sphere(points):
    return np.abs(np.linalg.norm(points, axis=1) - 1)


SOLIDS = {
    "cylinder": (shapes.cylinder, 64, off_cylinder),
    "fan caps": (lambda: shapes.cylinder(6, end_fill_type="TRIFAN"), 50, off_cylinder),
    "cone": (lambda: primitive("cone", vertices=8), 33, lambda p: np.abs(radii(p) - (1 - p[:, 2]) / 2)),
    "flat cone": (
        lambda: primitive("cone", vertices=8, depth=0.4),
        33,
        lambda p: np.abs(radii(p) - 0.5 + 2.5 * p[:, 2]),
    ),
    "torus": (lambda: primitive("torus", major_segments=8, minor_segments=6), 768, off_torus),
    "sphere": (lambda: primitive("uv_sphere", segments=8, ring_count=4), 482, off_sphere),
    "icosphere": (lambda: primitive("ico_sphere", subdivisions=2), 642, off_sphere),
    "odd sphere": (lambda: primitive("uv_sphere", segments=7, ring_count=5), 28 * 19 + 2, off_sphere),
}


@pytest.mark.parametrize("triangles", [False, True])
@pytest.mark.parametrize("name", SOLIDS)
def test_primitives_come_out_exact(name, triangles):
    make, count, distances = SOLIDS[name]
    obj = shapes.triangulated(make()) if triangles else make()
    points = refine(obj, levels=2)
    assert len(points) == count
    assert distances(points).max() < EXACT
    assert is_watertight(obj)
    assert volume(obj) > 0
    assert not triangles or set(face_sizes(obj)) == {3}


def dense_torus(form):
    obj = primitive("torus", major_segments=56, minor_segments=24)
    points = positions(obj)
    if form == "uneven":
        turn = np.arctan2(points[:, 1], points[:, 0])
        points = ring(turn + 0.1 * sin(3 * turn), radii(points), points[:, 2])
    elif form == "turned":
        points = points @ np.linalg.qr(np.random.default_rng(0).normal(size=(3, 3)))[0] + 2
    obj = shapes.build(points, [face.vertices[:] for face in obj.data.polygons][: 1100 if form == "open" else None])
    return shapes.triangulated(obj) if form == "triangles" else obj


@pytest.mark.parametrize("levels", [1, 2])
def test_a_dense_torus_becomes_the_one_with_more_segments(levels):
    points = refine(dense_torus("quads"), levels=levels)
    finer = positions(primitive("torus", major_segments=56 << levels, minor_segments=24 << levels))
    assert len(points) == len(finer)
    assert KDTree(points).query(finer)[0].max() < EXACT


@pytest.mark.parametrize("which", [None, lambda a, b: min(a[0], b[0]) > 0.3, at_height(0)])
@pytest.mark.parametrize("form", ["quads", "triangles", "uneven", "turned", "open"])
def test_a_dense_torus_gets_the_same_points_with_shape_keys(form, which):
    found = []
    for keyed in (False, True):
        obj = dense_torus(form)
        if keyed:
            obj.shape_key_add()
        found.append(refine_edges(obj, which) if which and form != "turned" else refine(obj))
    assert found[0].shape == found[1].shape
    assert len(found[0]) > 56 * 24
    assert np.abs(found[0] - found[1]).max() < EXACT


def test_quads_stay_quads_and_caps_stay_whole():
    obj = shapes.cylinder()
    refine(obj)
    assert face_sizes(obj) == {4: 32, 32: 2}


def test_twice_by_one_level_is_as_exact_as_once_by_two():
    obj = primitive("torus", major_segments=8, minor_segments=6)
    refine(obj, levels=1)
    points = refine(obj, levels=1)
    assert len(points) == 768
    assert off_torus(points).max() < EXACT


def test_a_cube_is_unchanged_and_says_why():
    obj = primitive("cube")
    assert "Corner Angle" in message(obj)
    assert bpy.ops.appint.refine() == {"CANCELLED"}
    assert len(obj.data.vertices) == 8


@pytest.mark.parametrize("sides", [3, 4])
@pytest.mark.parametrize("rings", [2, 4])
def test_a_wider_corner_angle_rounds_a_prism(sides, rings):
    obj = shapes.lathe([(1, z) for z in range(rings)], sides)
    points = refine(obj, use_corner_angle=True, corner_angle=np.radians(125))
    assert (np.abs(radii(points) - 1) < EXACT).sum() == 4 * sides * rings
    assert volume(obj) == pytest.approx((rings - 1) * 2 * sides * sin(pi / (2 * sides)))


@pytest.mark.parametrize("triangles", [False, True])
@pytest.mark.parametrize(("sides", "stretch"), [(6, 1.5), (6, 3), (7, 2), (7, 4), (8, 1.3), (8, 2), (8, 5), (12, 5)])
def test_an_elliptic_cylinder(sides, stretch, triangles):
    obj = shapes.lathe([(1, 0), (1, 2)], 0.3 + np.arange(sides) * 2 * pi / sides)
    obj.data.vertices.foreach_set("co", (positions(obj) * [stretch, 1, 1]).ravel())
    points = refine(shapes.triangulated(obj) if triangles else obj)
    assert len(points) == 8 * sides
    assert off_cylinder(points / [stretch, 1, 1]).max() < EXACT


def test_the_tips_of_a_lens_stay_sharp():
    half = ring(np.linspace(pi / 4, 3 * pi / 4, 5)[:-1]) - [0, sin(pi / 4), 0]
    outline = np.concatenate([half, -half])
    points = refine(shapes.loft([outline, outline + np.array([0, 0, 1])], caps=True))
    assert len(points) == 64
    assert np.abs(np.hypot(points[:, 0], np.abs(points[:, 1]) + sin(pi / 4)) - 1).max() < EXACT


@pytest.mark.parametrize("triangles", [False, True])
@pytest.mark.parametrize(("width", "segments"), [(0.05, 3), (0.5, 3), (0.8, 2), (0.8, 3)])
def test_a_bevelled_cube_keeps_its_faces_flat(width, segments, triangles):
    obj = shapes.applied(primitive("cube"), "BEVEL", width=width, segments=segments)
    beyond = np.maximum(np.abs(refine(shapes.triangulated(obj) if triangles else obj)) - (1 - width), 0)
    assert np.abs(np.linalg.norm(beyond, axis=1) - width).max() < 1e-5


def test_a_sheared_cylinder_with_a_slanted_top():
    top = ring(8)
    top[:, 2] = 2 + 0.6 * top[:, 0]
    shear = np.array([[1, 0, 0], [0, 1, 0], [0.3, 0.2, 1]])
    points = refine(shapes.loft(np.array([ring(8), top]) @ shear, caps=True)) @ np.linalg.inv(shear)
    assert off_cylinder(points).max() < EXACT
    assert np.minimum(np.abs(points[:, 2]), np.abs(points[:, 2] - 2 - 0.6 * points[:, 0])).max() < EXACT


@pytest.mark.parametrize("sides", [8, np.cumsum([0.5, 0.9, 0.7, 0.4, 0.8, 0.6, 0.9, 0.7, 0.5])], ids=["even", "uneven"])
def test_a_lathed_profile_of_lines_and_arcs(sides):
    shoulder = [(0.5 + 0.5 * cos(t), 2 + 0.5 * sin(t)) for t in np.linspace(0, pi / 2, 4)]
    points = refine(shapes.lathe([(1, 0), *shoulder, (0.3, 2.5), (0.3, 3.5)], sides))
    r, z = radii(points), points[:, 2]
    assert len(points) == 4 * len(ring(sides)) * (13 + 3)
    off = np.where(z < 2, r - 1, np.where(r > 0.4, np.hypot(r - 0.5, z - 2) - 0.5, r - 0.3))
    assert np.abs(off).max() < EXACT


def test_a_lathed_free_profile_is_a_surface_of_revolution():
    points = refine(shapes.lathe([(0.6, 0), (1, 0.5), (0.9, 1.1), (0.5, 1.6), (0.35, 2.1), (0.5, 2.6)]))
    rings = radii(points[np.argsort(points[:, 2])]).reshape(21, 32)
    assert np.ptp(rings, axis=1).max() < EXACT


def test_chamfers_stay_flat():
    points = refine(shapes.lathe([(0.8, 0), (1, 0.2), (1, 2), (0.8, 2.2)]))
    assert len(points) == 4 * 32
    assert len(refine(shapes.bevelled_box(1))) == 24


@pytest.mark.parametrize("triangles", [False, True])
@pytest.mark.parametrize("segments", [2, 3, 4, 5])
def test_the_edges_of_a_bevelled_box(segments, triangles):
    obj = shapes.bevelled_box(segments)
    points = refine(shapes.triangulated(obj) if triangles else obj)
    beyond = np.maximum(np.abs(points) - [1.7, 1.2, 0.7], 0)
    off, on_edge = np.abs(np.linalg.norm(beyond, axis=1) - 0.3), beyond.min(axis=1) < 1e-6
    assert on_edge.sum() == 24 * 4 * segments
    assert off[on_edge].max() < EXACT
    assert off.max() < 1e-4
    assert is_watertight(obj)
    assert bends(obj).max() < 90 / segments


@pytest.mark.parametrize("triangles", [False, True])
def test_a_tube_along_a_helix(triangles):
    obj = shapes.helix_tube(8, 10)
    points = refine(shapes.triangulated(obj) if triangles else obj)
    assert len(points) == 32 * 53
    t = np.arctan2(points[:, 1], points[:, 0])
    t += 2 * pi * np.rint((points[:, 2] / 0.3 - t) / (2 * pi))
    for _ in range(40):
        t += ((points - ring(t, 2, 0.3 * t)) * ring(t + pi / 2, 2, 0.3)).sum(axis=1) / 4.09
    assert np.abs(np.linalg.norm(points - ring(t, 2, 0.3 * t), axis=1) - 0.4).max() < EXACT


def test_suzanne_is_sound_smoother_and_still_symmetric():
    obj = primitive("monkey")
    before, size = bends(obj), volume(obj)
    points = refine(obj)
    assert np.median(bends(obj)) < np.median(before) / 3
    assert (bends(obj) > 30).mean() < (before > 30).mean() / 3
    assert faces(obj)[2].min() > 0
    assert 1 < volume(obj) / size < 1.1
    images = points[::7] * [-1, 1, 1]
    assert max(np.linalg.norm(points - image, axis=1).min() for image in images) < 1e-4


@pytest.mark.parametrize(("name", "kind"), [("sharp_edge", "BOOLEAN"), ("crease_edge", "FLOAT")])
def test_a_marked_ring_stays_a_ridge(name, kind):
    def bend_at_waist(marked):
        obj = shapes.lathe([(1, -2), (1.4, -1.1), (1.9, 0), (1.4, 1.1), (1, 2)])
        set_values(obj, name, kind, "EDGE", (np.abs(edge_ends(obj)[..., 2]) < 1e-6).all(axis=1) & marked)
        refine(obj, levels=3)
        return bends(obj)[(np.abs(edge_ends(obj)[..., 2]) < 1e-6).all(axis=1)].min()

    assert bend_at_waist(True) > 45
    assert bend_at_waist(False) < 25


def test_creased_vertices_are_corners():
    obj = shapes.wire(ring(8))
    set_values(obj, "crease_vert", "FLOAT", "POINT", [1, 1, 0, 0, 0, 0, 0, 0])
    points = refine(obj)
    assert len(points) == 8 + 7 * 3
    assert off_cylinder(points).max() < EXACT
    assert sum(item.value for item in obj.data.attributes["crease_vert"].data) == 2


def test_straight_runs_are_cut_only_if_asked():
    obj = shapes.cylinder()
    points = refine(obj, cut_straight=True)
    assert len(points) == 32 * 5
    assert off_cylinder(points).max() < EXACT
    assert len(refine(primitive("cube"), levels=1, cut_straight=True)) == 26


def test_by_distance_parallel_loops_agree_and_separate_ones_need_not():
    funnel = shapes.lathe([(0.1, 0), (2, 3)])
    pin = shapes.cylinder(radius=0.1, location=(5, 0, 0))
    funnel.select_set(True)
    bpy.ops.object.join()
    refine(pin, mode="DISTANCE", distance=0.003)
    # 2 (1 - cos(π / n)) is below 0.003 from n = 58, and 0.1 (1 - cos(π / n)) from n = 13.
    assert face_sizes(pin) == {4: 64 + 16, 64: 2, 16: 2}


def test_by_angle_each_direction_gets_its_own_count():
    obj = primitive("torus", major_segments=24, minor_segments=6)
    points = refine(obj, mode="ANGLE", angle=np.radians(8))
    assert face_sizes(obj) == {4: 48 * 48}
    assert off_torus(points).max() < EXACT


def test_too_many_levels_are_refused_before_anything_changes():
    obj = primitive("torus")
    with pytest.raises(RuntimeError, match="fewer levels"):
        bpy.ops.appint.refine(levels=12)
    assert len(positions(obj)) == 576
