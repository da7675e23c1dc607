"""Fit on meshes: loops go to their shape, or onto the surface around them."""

import bmesh
import bpy
import mesh_shapes as shapes
import numpy as np
import pytest
from curve_scenes import said
from mesh_checks import EXACT, at_height, edited, face_sizes, is_watertight, radii, snapshot, volume
from mesh_shapes import cylinder, lathe, positions, primitive, ring, triangulated
from numpy import pi, sin

import appint


def fit(obj, which=None, **options):
    return edited(obj, bpy.ops.appint.fit, which, **options)


def shaken(obj, rows, noise=0.02):
    points = positions(obj)
    points[rows] += np.random.default_rng(0).normal(0, noise, points[rows].shape)
    obj.data.vertices.foreach_set("co", points.ravel())
    return points


def middle_ring(a, b):
    return abs(a[2] - 1) < 0.2 and abs(b[2] - 1) < 0.2


def name_of(points, closed=True):
    return [piece.name for piece in appint.recognise(points.astype(np.float32), closed=closed).pieces]


def dented_tube():
    obj = lathe([(1, 0), (1, 1), (1, 2)], 24)
    return obj, shaken(obj, slice(24, 48))


def test_a_distorted_loop_becomes_a_circle_and_nothing_else_moves():
    obj, old = dented_tube()
    obj.shape_key_add(name="Basis")
    obj.shape_key_add(name="Raised").data.foreach_set("co", (old + np.array([0, 0, 3])).ravel())
    before = snapshot(obj)[1]
    points = fit(obj, middle_ring)
    assert name_of(points[24:48]) == ["circle"] and np.abs(radii(points) - 1).max() < 0.02
    assert np.allclose(points[:24], old[:24]) and np.allclose(points[48:], old[48:]) and snapshot(obj)[1] == before
    assert np.abs(positions(obj.data.shape_keys.key_blocks[1]) - points - (0, 0, 3)).max() < EXACT


def test_influence_locks_and_even_spacing():
    whole = fit(dented_tube()[0], middle_ring)
    obj, old = dented_tube()
    assert np.abs(fit(obj, middle_ring, influence=0.25) - old - (whole - old) / 4).max() < EXACT
    locked = fit(dented_tube()[0], middle_ring, lock_z=True)
    assert np.abs(locked - np.c_[whole[:, :2], old[:, 2]]).max() < EXACT
    even = fit(dented_tube()[0], middle_ring, even=True)[24:48]
    assert np.ptp(np.linalg.norm(even - np.roll(even, 1, axis=0), axis=1)) < EXACT


def test_a_circle_is_round_as_it_is_shown():
    obj = shapes.wire(ring(16))
    obj.scale = (1.2, 1, 1)
    assert np.ptp(radii(fit(obj, shape="CIRCLE", radius=2) * (1.2, 1, 1))) < EXACT


def test_the_border_of_selected_faces_is_the_loop():
    obj = primitive("grid", x_subdivisions=8, y_subdivisions=8, size=8)
    square = np.abs(positions(obj)).max(axis=1)
    old, points = positions(obj), fit(obj, lambda a, b: np.abs([a, b]).max() < 2.1, shape="CIRCLE")
    assert np.ptp(radii(points[square == 2])) < EXACT and np.array_equal(points[square != 2], old[square != 2])


def hole(a, b):
    return max(np.hypot(*a[:2]), np.hypot(*b[:2])) < 1.01


def plate():
    return shapes.combined(shapes.box(6, 4, 1), cylinder(20, rotation=(0, 0, 0.05)))


@pytest.mark.parametrize("triangles", [False, True])
@pytest.mark.parametrize("radius", [0.2, 1.9])
def test_a_hole_gets_the_radius_that_is_typed(radius, triangles):
    obj = triangulated(plate()) if triangles else plate()
    old, points = positions(obj), fit(obj, hole, radius=radius)
    assert np.abs(radii(points[radii(old) < 2]) - radius).max() < EXACT and is_watertight(obj)
    assert volume(obj) == pytest.approx(24 - 10 * sin(pi / 10) * radius**2, rel=1e-3)


def test_a_stray_does_not_pull_its_hole_off_centre():
    obj = shapes.with_stray(cylinder(12), 0.5)
    assert np.abs(radii(fit(obj, lambda a, b: True, radius=0.5)) - 0.5).max() < EXACT


def test_custom_normals_hold_on_as_many_new_triangles():
    obj = shapes.applied(plate(), "TRIANGULATE", ngon_method="CLIP")
    mesh = obj.data
    mesh.shade_smooth()
    mesh.set_sharp_from_angle(angle=0.1)
    mesh.normals_split_custom_set([face.normal for face in mesh.polygons for _ in face.vertices])
    before = snapshot(obj)[1]
    fit(obj, hole, radius=1.9)
    assert snapshot(obj)[1] != before and len(mesh.polygons) == len(before)
    assert all(mesh.corner_normals[i].vector @ face.normal > 0.999 for face in mesh.polygons for i in face.loop_indices)


def test_a_wire_spring_gets_a_pitch():
    t = np.linspace(0, 6 * pi, 40)
    points = fit(shapes.wire(ring(t, 1, t / 10), closed=False), pitch=2 * pi)
    assert np.abs(points - ring(t, 1, t)).max() < 1e-5


def cut(obj, across, cuts=1):
    """A loop cut, as Ctrl+R makes it. Returns the test for its edges."""
    count = len(obj.data.vertices)

    def subdivide(mesh):
        edges = [edge for edge in mesh.edges if across(*(np.array(each.co) for each in edge.verts))]
        bmesh.ops.subdivide_edges(mesh, edges=edges, cuts=cuts, use_grid_fill=False)

    new = {tuple(point) for point in positions(shapes.edit(obj, subdivide))[count:]}
    return lambda a, b: tuple(a) in new and tuple(b) in new


def first_side(a, b):
    return (
        abs(a[2] - b[2]) < 1e-6
        and min(*a[:2], *b[:2]) > -1e-6
        and min(a[1], b[1]) < 1e-6
        and a[:2].any()
        and b[:2].any()
    )


@pytest.mark.parametrize("shape", ["AUTO", "SURFACE"])
@pytest.mark.parametrize("cuts", [1, 3])
@pytest.mark.parametrize(("sides", "rings", "caps"), [(8, 2, True), (12, 4, False), (32, 3, True), (6, 2, False)])
def test_a_loop_that_was_cut_flat_into_a_cylinder_moves_onto_it(sides, rings, caps, cuts, shape):
    obj = lathe([(1, z) for z in range(rings)], sides, caps)
    which = cut(obj, first_side, cuts)
    old, points = positions(obj), fit(obj, which, shape=shape)
    assert len(points) == (sides + cuts) * rings and np.abs(radii(points) - 1).max() < EXACT
    assert np.array_equal(points[: sides * rings], old[: sides * rings]) and np.allclose(points[:, 2], old[:, 2])


def test_a_ring_that_was_cut_into_a_sphere_moves_onto_it():
    obj = primitive("uv_sphere", segments=12, ring_count=8)
    points = fit(obj, cut(obj, lambda a, b: min(a[2], b[2]) < 0.1 and max(a[2], b[2]) > 0.2))
    assert len(points) == 98 and np.abs(np.linalg.norm(points, axis=1) - 1).max() < EXACT


def test_a_loop_that_was_cut_into_a_box_stays(capfd):
    obj = primitive("cube")
    which, old = cut(obj, lambda a, b: a[2] != b[2]), positions(obj)
    assert np.array_equal(fit(obj, which), old) and face_sizes(obj) == {4: 10}
    assert "Nothing to fit: 1 left as it was: loops that lie on their shape" in "".join(capfd.readouterr())


def test_half_a_loop_is_fitted_with_its_image():
    t = np.linspace(-pi / 2, pi / 2, 9)
    obj = shapes.wire(ring(t, 1 + 0.03 * np.cos(5 * t + 1)), closed=False)
    obj.modifiers.new("Mirror", "MIRROR")
    points = fit(obj)
    assert np.abs(points[[0, -1], 0]).max() < 1e-6 and name_of(np.vstack([points, points[-2:0:-1] * (-1, 1, 1)])) == [
        "circle"
    ]


def test_the_report_gives_the_shape_and_the_largest_move(capfd):
    shapes.wire(ring(8))
    assert "1 circle: 8 points moved by up to 0.5 m" in said(capfd, bpy.ops.appint.fit, radius=1.5)


@pytest.mark.parametrize(
    ("make", "which", "options", "words"),
    [
        (plate, hole, {"radius": 2.1}, "break through a wall"),
        (plate, hole, {"radius": 50}, "break through a wall"),
        (lambda: triangulated(plate()), hole, {"radius": 2.1}, "break through a wall"),
        (lambda: shapes.combined(cylinder(24, 1.2), cylinder(24, 1, 4)), hole, {"radius": 1.3}, "break through a wall"),
        (plate, hole, {"radius": 0}, "must be above 0"),
        (plate, hole, {"shape": "HELIX"}, "closed loop cannot become a helix"),
        (plate, hole, {"shape": "LINE", "radius": 1}, "has no radius"),
        (cylinder, at_height(1), {"shape": "SURFACE"}, "describe no curved surface"),
    ],
)
def test_bad_input_is_named_and_changes_nothing(make, which, options, words):
    obj = make()
    before = snapshot(obj)
    with pytest.raises(RuntimeError, match=words):
        fit(obj, which, **options)
    bpy.ops.object.mode_set(mode="OBJECT")
    assert snapshot(obj) == before
