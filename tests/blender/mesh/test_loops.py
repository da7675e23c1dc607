"""Edge loops and chains, and the inputs on which other loop tools break."""

import bmesh
import bpy
import mesh_shapes as shapes
import numpy as np
import pytest
from mesh_checks import (
    EXACT,
    at_height,
    bends,
    face_sizes,
    faces,
    gaps,
    is_watertight,
    radii,
    refine,
    refine_edges,
    select_edges,
    set_values,
)
from mesh_shapes import positions, primitive, ring
from numpy import cos, pi, sin

from appint.appint_blender.geometry.mesh import forecast
from appint.appint_blender.settings import Settings


def on_meridian(a, b):
    return max(abs(a[1]), abs(b[1])) < 1e-5


@pytest.mark.parametrize("count", [3, 4, 8])
def test_a_wire_circle(count):
    obj = shapes.wire(ring(count))
    points = refine(obj, levels=3)
    assert len(points) == len(obj.data.edges) == 8 * count
    assert np.abs(radii(points) - 1).max() < EXACT


def test_a_wire_helix():
    t = np.arange(12) * 1.1
    points = refine(shapes.wire(ring(t, 1, 0.2 * t), closed=False))
    assert len(points) == 45
    assert np.abs(points - ring(points[:, 2] / 0.2, 1, points[:, 2])).max() < 1e-5


@pytest.mark.parametrize("fill", ["NGON", "TRIFAN", "triangles"])
def test_the_outline_of_a_filled_shape(fill):
    obj = primitive("circle", vertices=8, fill_type="TRIFAN" if fill == "TRIFAN" else "NGON")
    points = refine(shapes.triangulated(obj) if fill == "triangles" else obj)
    assert (np.abs(radii(points) - 1) < EXACT).sum() == 32 == len(points) - (fill == "TRIFAN")
    _, normals, areas = faces(obj)
    assert normals[:, 2].min() > 0.999
    assert areas.sum() == pytest.approx(16 * sin(pi / 16))


def test_a_loop_far_from_the_origin():
    points = refine(shapes.loft(np.array([ring(8), ring(8, 1, 2)]) + np.array([1000, -2000, 500]), caps=True))
    assert len(points) == 64
    assert np.abs(radii(points - [1000, -2000, 0]) - 1).max() < 2 * np.spacing(np.float32(2000))


@pytest.mark.parametrize("scale", [(3, 1, 1), (-1, 1, 1), (0.2, -2, 5)])
@pytest.mark.parametrize("round_in", ["local", "world"])
def test_unapplied_scale(scale, round_in):
    angles = np.cumsum([0.5, 0.9, 0.7, 0.4, 0.8, 0.6, 0.9, 0.7, 0.5])
    undo = np.array(scale) if round_in == "world" else 1
    obj = shapes.loft(np.array([ring(angles), ring(angles, 1, 2)]) / undo, caps=True)
    obj.scale = scale
    points = refine(obj)
    assert len(points) == 72
    assert np.abs(radii(points * undo) - 1).max() < EXACT


def test_a_loop_carries_across_quads_and_fans():
    obj = primitive("uv_sphere", segments=8, ring_count=4)
    points = refine_edges(obj, at_height(0))
    assert len(points) == 3 * 32 + 2
    assert face_sizes(obj) == {4: 64, 3: 64}
    assert np.abs(np.linalg.norm(points, axis=1) - 1).max() < EXACT
    selected = [edge for edge in obj.data.edges if edge.select]
    assert len(selected) == 32
    assert all(at_height(0)(*points[list(edge.vertices)]) for edge in selected)


def test_an_option_keeps_it_to_the_selection():
    obj = shapes.cylinder()
    points = refine_edges(obj, at_height(1), carry_across=False)
    assert len(points) == 40
    assert np.abs(radii(points) - 1).max() < EXACT
    assert face_sizes(obj) == {7: 8, 32: 1, 8: 1}


def test_a_meridian_runs_through_the_poles():
    obj = primitive("uv_sphere", segments=8, ring_count=4)
    points = refine_edges(obj, on_meridian)
    assert len(points) == 8 * 15 + 2
    assert np.abs(np.linalg.norm(points, axis=1) - 1).max() < EXACT
    assert is_watertight(obj)


def test_unselected_neighbours_guide_a_single_edge():
    obj = shapes.cylinder()
    points = refine_edges(obj, lambda a, b: at_height(1)(a, b) and (a + b)[1] > 1.5 and (a + b)[0] > 0)
    assert len(points) == 16 + 6
    assert np.abs(radii(points) - 1).max() < EXACT


def test_several_open_loops_from_a_box_selection():
    obj = primitive("torus", major_segments=12, minor_segments=8)
    points = refine_edges(obj, lambda a, b: min(a[0], b[0]) > 0.1 and min(a[2], b[2]) > -0.01)
    assert len(points) == (12 + 4 * 3) * (8 + 4 * 3)
    assert set(face_sizes(obj)) == {4}
    assert np.abs(np.hypot(radii(points) - 1, points[:, 2]) - 0.25).max() < EXACT


def test_wires_go_straight_on_at_a_crossing_and_end_at_a_fork():
    sphere = primitive("uv_sphere", segments=8, ring_count=4)
    shapes.edit(sphere, lambda mesh: bmesh.ops.delete(mesh, geom=mesh.faces, context="FACES_ONLY"))
    points = refine(sphere)
    assert len(points) == 26 + 56 * 3
    assert np.abs(np.linalg.norm(points, axis=1) - 1).max() < EXACT
    fork = shapes.build([(0, 0, 0), (0, -1, 0), (0.5, 1, 0), (-0.5, 1, 0)], edges=[(0, 1), (0, 2), (0, 3)])
    assert len(refine(fork)) == 4


def test_a_loop_picked_on_triangles():
    obj = primitive("ico_sphere", subdivisions=2)
    points = refine_edges(obj, at_height(0))
    assert len(points) == 42 + 30
    assert np.abs(np.linalg.norm(points, axis=1) - 1).max() < 1e-5
    assert set(face_sizes(obj)) == {3}


def test_a_second_call_takes_the_new_selection_and_arguments():
    obj = shapes.build(
        [*ring(8), *ring(8, 1, 2)], edges=[(first + i, first + (i + 1) % 8) for first in (0, 8) for i in range(8)]
    )
    assert len(refine_edges(obj, at_height(0), levels=1)) == 16 + 8
    assert len(refine_edges(obj, at_height(2), levels=3)) == 16 + 64


def test_every_object_in_edit_mode_that_has_a_selection():
    chosen = [select_edges(shapes.cylinder(), at_height(1)) for _ in range(2)]
    active = select_edges(shapes.cylinder(), lambda a, b: False)
    for obj in chosen:
        obj.select_set(True)
    bpy.ops.object.mode_set(mode="EDIT")
    assert bpy.ops.appint.refine() == {"FINISHED"}
    bpy.ops.object.mode_set(mode="OBJECT")
    assert [len(obj.data.vertices) for obj in (*chosen, active)] == [64, 64, 16]


@pytest.mark.parametrize("order", [[0, 1, 2, 2, 3, 4, 5, 6, 7], [0, 1, 2, 3, 4, 5, 6, 7, 0]], ids=["inside", "ends"])
@pytest.mark.parametrize("closed", [True, False])
@pytest.mark.parametrize("kind", ["wire", "tube", "capped"])
def test_doubled_vertices(order, closed, kind):
    outline = ring(8)[order]
    rings = [outline, outline + np.array([0, 0, 2])]
    obj = (
        shapes.wire(outline, closed) if kind == "wire" else shapes.loft(rings, closed, caps=kind == "capped" and closed)
    )
    points = refine(obj)
    assert np.abs(radii(points) - 1).max() < EXACT
    assert len(np.unique(points[:, :2].round(5), axis=0)) == (32 if closed or order[-1] == 0 else 29)


def test_a_sphere_whose_poles_and_seam_were_never_merged():
    turn = np.append(np.arange(8), 0) * pi / 4
    obj = shapes.loft([ring(turn, round(sin(t), 12), -cos(t)) for t in np.linspace(0, pi, 5)], closed=False)
    points = refine(obj)
    assert np.abs(np.linalg.norm(points, axis=1) - 1).max() < EXACT
    assert len(np.unique(points.round(4) + 0.0, axis=0)) == 482


def test_faces_that_face_the_wrong_way_do_no_harm():
    obj = primitive("torus", major_segments=8, minor_segments=6)
    shapes.edit(obj, lambda mesh: bmesh.ops.reverse_faces(mesh, faces=list(mesh.faces)[::5]))
    points = refine(obj)
    assert len(points) == 768
    assert np.abs(np.hypot(radii(points) - 1, points[:, 2]) - 0.25).max() < EXACT


def test_an_unwelded_seam_in_a_free_surface_opens_no_gap():
    obj = shapes.unwelded(primitive("monkey"), lambda edge: all(v.co.x == 0 for v in edge.verts))
    eyes = gaps(obj)
    refine(obj)
    assert gaps(obj) == 4 * eyes


def mirrored(obj, axes=(0,)):
    def halve(mesh):
        bmesh.ops.delete(mesh, geom=[v for v in mesh.verts if min(v.co[axis] for axis in axes) < -1e-5])

    shapes.edit(obj, halve).modifiers.new("Mirror", "MIRROR").use_axis = [axis in axes for axis in range(3)]
    return obj


def test_half_a_model_comes_out_as_the_whole_would():
    whole = refine(primitive("monkey"))
    obj = mirrored(primitive("monkey"))
    points = refine(obj)
    assert len(points) == (whole[:, 0] > -1e-6).sum()
    assert (points[:, 0] == 0).sum() == (np.abs(whole[:, 0]) < 1e-6).sum()
    assert max(np.linalg.norm(whole - point, axis=1).min() for point in points[::5]) < 1e-4


def test_an_eighth_of_a_model_with_a_single_edge_to_each_quarter():
    obj = mirrored(shapes.wire(ring(4)), axes=(0, 1))
    assert np.abs(radii(refine(obj)) - 1).max() < EXACT
    assert len(obj.data.vertices) == 5
    obj = mirrored(primitive("uv_sphere", segments=8, ring_count=4), axes=(0, 1, 2))
    assert np.abs(np.linalg.norm(refine(obj), axis=1) - 1).max() < EXACT
    assert len(obj.evaluated_get(bpy.context.evaluated_depsgraph_get()).data.vertices) == 482


@pytest.mark.parametrize("triangles", [False, True])
def test_long_flats_beside_a_short_bevel(triangles):
    centres = [(50, 1), (-50, 1), (-50, -1), (50, -1)]
    outline = np.concatenate(
        [ring((k + np.arange(4) / 3) * pi / 2, 0.2) + np.array([*at, 0]) for k, at in enumerate(centres)]
    )
    obj = shapes.loft([outline, outline + np.array([0, 0, 1])], caps=True)
    points = refine(shapes.triangulated(obj) if triangles else obj)
    assert len(points) == 2 * 4 * 13
    assert np.abs(radii(np.abs(points) - [50, 1, 0]) - 0.2).max() < 1e-5


def test_an_arc_that_ends_in_corners():
    outline = ring(np.linspace(0, pi, 6))
    obj = shapes.loft([outline, outline + np.array([0, 0, 1])], caps=True)
    points = refine(obj)
    assert len(points) == 2 * 21
    assert np.abs(radii(points) - 1).max() < EXACT
    assert points[:, 1].min() > -EXACT
    assert (bends(obj) > 80).sum() == 2 * 21 + 2


def test_nothing_selected_changes_nothing():
    obj = shapes.cylinder()
    assert len(refine_edges(obj, lambda a, b: False)) == len(positions(obj)) == 16


def test_a_rim_picked_by_its_vertices():
    def pick(mesh):
        for vertex in mesh.verts:
            vertex.select = vertex.co.z > 0
        mesh.select_flush(False)

    obj = shapes.edit(shapes.cylinder(), pick)
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.appint.refine()
    assert (obj.data.total_vert_sel, obj.data.total_edge_sel, obj.data.total_face_sel) == (32, 32, 1)
    bpy.ops.object.mode_set(mode="OBJECT")
    assert face_sizes(obj) == {4: 32, 32: 2}


def test_a_mirror_about_another_object():
    obj = shapes.wire(ring([0, pi / 2], 1) + np.array([3, 2, 0]), closed=False)
    mirror = obj.modifiers.new("Mirror", "MIRROR")
    mirror.use_axis, mirror.mirror_object = (True, True, False), bpy.data.objects.new("Centre", None)
    bpy.context.collection.objects.link(mirror.mirror_object)
    mirror.mirror_object.location = (3, 2, 0)
    points = refine(obj)
    assert len(points) == 5
    assert np.abs(radii(points - [3, 2, 0]) - 1).max() < EXACT


def test_a_chosen_scheme_takes_the_tension_stored_on_the_edges():
    obj = primitive("torus", major_segments=8, minor_segments=6)
    points = refine(obj, scheme="CONIC")
    assert np.abs(np.hypot(radii(points) - 1, points[:, 2]) - 0.25).max() < EXACT
    obj = shapes.wire(ring(8))
    set_values(obj, "appint_tension", "FLOAT", "EDGE", [2] * 8)
    # At v = 1 the weights are -1, 9, 9, -1 over 16.
    assert radii(refine(obj, levels=1, scheme="CONIC")[8:]) == pytest.approx((9 * cos(pi / 8) - cos(3 * pi / 8)) / 8)


def test_inspect_measures_the_loops_and_changes_nothing():
    obj = shapes.cylinder(radius=1.5)
    obj.scale = (2, 2, 2)
    bpy.context.view_layer.update()
    change = forecast(obj, Settings(levels=1, measure=True)).build()
    assert change.write is None
    assert [piece.measurements["radius"] for plan in change.plans for piece in plan.pieces] == pytest.approx([3, 3])
