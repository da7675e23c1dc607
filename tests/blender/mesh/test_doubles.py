"""Booleans whose shapes meet edge to edge, and so leave several vertices in one place."""

import bpy
import mesh_shapes as shapes
import numpy as np
import pytest
from mesh_checks import (
    EXACT,
    at_height,
    corner_positions,
    edge_ends,
    edited,
    gaps,
    in_form,
    is_watertight,
    message,
    radii,
    refine,
    set_values,
    values,
)
from mesh_shapes import box, combined, cylinder, positions

FORMS = ["quads", "triangles", "obj", "glb"]


def delivered(obj, form, folder):
    """Files get the normals of Auto Smooth, which break at every double."""
    if form in FORMS[2:]:
        obj.data.shade_smooth()
        obj.data.set_sharp_from_angle(angle=0.6)
    return in_form(obj, form, folder)


def countersunk(sides=12):
    sink = shapes.primitive("cone", vertices=sides, radius1=0.17, radius2=1.17, depth=1, location=(0, 0, 0.55))
    return combined(box(3, 4, 1), cylinder(sides, 0.34, 3), sink)


def off_the_hole(points):
    hole = points[radii(points) < 1]
    return np.abs(radii(hole) - np.maximum(0.34, hole[:, 2] + 0.12))


def doubles(obj):
    return int((np.linalg.norm(np.diff(edge_ends(obj), axis=1), axis=2) < 1e-5).sum())


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("sides", [12, 32])
def test_a_bead_whose_hole_meets_its_meridians_is_round(sides, form, tmp_path):
    ball = shapes.primitive("uv_sphere", segments=sides, ring_count=sides // 2)
    obj = delivered(combined(ball, cylinder(sides, 0.43, 4)), form, tmp_path)
    points = edited(obj, bpy.ops.appint.refine, move_strays=True)
    assert np.abs(np.linalg.norm(points, axis=1) - 1).max() < 1e-5 and not gaps(obj)
    assert form == "glb" or is_watertight(obj)  # glTF splits vertices
    assert (np.abs(radii(points) - 0.43) < EXACT).sum() >= 8 * sides


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("sides", [12, 32])
def test_a_countersink_whose_edges_meet_those_of_its_hole_is_round(sides, form, tmp_path):
    obj = delivered(countersunk(sides), form, tmp_path)
    misses = off_the_hole(edited(obj, bpy.ops.appint.refine, move_strays=True))
    assert len(misses) >= 12 * sides and misses.max() < 1e-5 and not gaps(obj)
    assert form == "glb" or is_watertight(obj)  # glTF splits vertices


def test_the_report_counts_the_dissolved_apart_from_the_moved():
    obj = countersunk()
    count = len(positions(obj)) - len(np.unique(positions(obj).round(5), axis=0))
    assert count and f"; {count} doubled vertices dissolved" in message(obj, move_strays=True)


def test_doubles_stay_without_move_strays():
    obj = countersunk()
    count = doubles(obj)
    refine(obj)
    assert doubles(obj) == count > 0


def test_doubles_stay_in_a_mesh_with_shape_keys():
    obj = countersunk()
    obj.shape_key_add()
    key = positions(obj) + np.random.default_rng(0).normal(0, 0.01, positions(obj).shape)
    obj.shape_key_add().data.foreach_set("co", key.ravel())
    edited(obj, bpy.ops.appint.refine, move_strays=True)
    assert np.abs(positions(obj.data.shape_keys.key_blocks[1])[: len(key)] - key).max() < 0.02


def test_doubles_stay_where_the_selection_does_not_reach():
    obj = combined(countersunk(), cylinder(12, 0.2, 3, location=(0, 1.5, 0)))
    count, before = doubles(obj), positions(obj)

    def on_the_other_hole(a, b):
        return at_height(0.5)(a, b) and radii(np.array([a, b]) - (0, 1.5, 0)).max() < 0.3

    after = edited(obj, bpy.ops.appint.refine, on_the_other_hole, move_strays=True)
    assert len(after) == len(before) + 72 and doubles(obj) == count


@pytest.mark.parametrize("form", FORMS[:2])
def test_data_and_hooks_stay_with_their_vertices(form, tmp_path):
    obj = delivered(countersunk(), form, tmp_path)
    before = positions(obj)
    set_values(obj, "height", "FLOAT", "POINT", before[:, 2])
    set_values(obj, "corner height", "FLOAT", "CORNER", corner_positions(obj)[:, 2])
    hook = obj.modifiers.new("Hook", "HOOK")
    hook.vertex_indices_set([len(before) - 1])
    after = edited(obj, bpy.ops.appint.refine, move_strays=True)
    assert not doubles(obj) and is_watertight(obj)
    assert np.abs(values(obj, "height") - after[:, 2]).max() < 0.02
    assert np.abs(values(obj, "corner height") - corner_positions(obj)[:, 2]).max() < 0.02
    assert np.linalg.norm(after[hook.vertex_indices[0]] - before[-1]) < 0.02


def test_resample_dissolves_them_too():
    obj = countersunk()
    misses = off_the_hole(edited(obj, bpy.ops.appint.resample, count=20))
    assert len(misses) == 60 and misses.max() < 1e-5 and is_watertight(obj)


@pytest.mark.parametrize("seed", [0, 22])
def test_a_coarse_bead_is_round_in_any_order_of_its_faces(seed):
    bead = combined(shapes.primitive("uv_sphere", segments=12, ring_count=6), cylinder(12, 0.43, 4))
    points, rng = shapes.positions(bead), np.random.default_rng(seed)
    order = np.lexsort(points.T)  # Blender's own order differs from run to run
    polygons = [np.argsort(order)[list(face.vertices)] for face in bead.data.polygons]
    polygons = sorted(np.roll(face, -face.argmin()).tolist() for face in polygons)
    bpy.data.objects.remove(bead)
    obj = shapes.build(points[order], [polygons[i] for i in rng.permutation(len(polygons))])
    points = edited(obj, bpy.ops.appint.refine, move_strays=True)
    assert np.abs(np.linalg.norm(points, axis=1) - 1).max() < 1e-5
