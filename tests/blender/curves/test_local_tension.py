"""Tension that is set on the selection, stored on the geometry, and followed by Refine."""

import bmesh
import bpy
import numpy as np
import pytest
from curve_scenes import (
    EXACT,
    add_poly,
    attribute,
    bezier,
    controls,
    edit,
    hair,
    leave_edit,
    link,
    points_of,
    poly,
    ring,
    select,
    set_attribute,
    snapshot,
)
from mathutils import Euler, Matrix

import appint
from appint.appint_blender.geometry import tension_stores

refine, set_tension = bpy.ops.appint.refine, bpy.ops.appint.set_tension
NONE = np.nan
POINTS = np.vstack([ring(9, sweep=np.pi), [[-1.2, -1, 0], [-0.3, -0.6, 0], [0.2, -1.4, 0], [1.1, -0.9, 0]]])
TIGHT = np.array([NONE] * 8 + [30] * 4 + [NONE])


def stored(obj):
    return np.concatenate([store.tension for store in tension_stores(obj, False)])


def same(found, expected):
    return len(found) == len(expected) and np.allclose(found, expected, rtol=1e-6, equal_nan=True)


def tightened(closed=True):
    obj = poly(POINTS, closed, weight_softbody=np.linspace(0.1, 1, 13))
    select(obj, range(8, 13))
    edit()
    assert set_tension(tension=30) == {"FINISHED"}
    leave_edit()
    return obj


def expected(levels, closed=True):
    return appint.refine(POINTS, levels, closed=closed, scheme="conic", tension=TIGHT[: 12 + closed])


def test_a_curve_alternates_an_exact_arc_and_a_tight_stretch():
    obj = tightened()
    refine(scheme="CONIC", points_per_turn=16, levels=3)
    points = points_of(obj)
    assert np.abs(np.linalg.norm(points[2 * 8 : 6 * 8 + 1], axis=1) - 1).max() < EXACT
    assert np.abs(points[72:88] - appint.refine(POINTS, 3, closed=True, scheme="polynomial-2")[72:88]).max() < 0.05


def test_unset_edges_are_estimated_from_their_own_points():
    obj = tightened(closed=False)
    refine(scheme="CONIC", levels=3)
    assert np.abs(np.linalg.norm(points_of(obj)[: 6 * 8 + 1], axis=1) - 1).max() < EXACT


def test_setting_touches_nothing_else_and_removing_leaves_no_trace():
    obj = poly(POINTS, True)
    before = snapshot(obj)
    set_tension(points_per_turn=6)
    assert same(stored(obj), [0.5] * 13) and obj.data["appint_tension"]["version"] == 1
    assert snapshot(obj) == before
    set_tension(tension_mode="ESTIMATE")
    assert not obj.data.keys()


def test_it_survives_saving(tmp_path):
    tightened()
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "tension.blend"))
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "tension.blend"))
    assert same(stored(bpy.data.objects["Curve"]), TIGHT)


def test_refining_twice_is_refining_once_by_both_levels():
    once = tightened()
    refine(scheme="CONIC", tension=0.9, levels=2)
    once.select_set(False)
    twice = tightened()
    refine(scheme="CONIC", tension=0.9, levels=1)
    assert same(stored(twice), np.repeat(np.sqrt((TIGHT + 1) / 2), 2))
    refine(scheme="CONIC", tension=np.sqrt(0.95), levels=1)
    assert np.abs(points_of(once) - points_of(twice)).max() < EXACT


@pytest.mark.parametrize("scheme", [{}, {"order": 4}, {"exponents": "0, 0, 0, 0"}, {"approximate": True}])
def test_schemes_without_a_tension_keep_it(scheme):
    obj = tightened()
    refine(levels=1, cut_straight=True, **scheme)
    assert same(stored(obj), np.repeat(np.sqrt((TIGHT + 1) / 2), 2))


def moved(obj, indices):
    for index in indices:
        controls(obj)[index].co.x += 0.1 + 0.01 * index


def edited(obj, indices, operator, **arguments):
    select(obj, indices)
    edit()
    operator(**arguments)
    leave_edit()


TURN = Matrix.LocRotScale((3, 1, 2), Euler((0.3, 0.5, 1)), (2, 1, 3))
HALVED = np.sqrt(31 / 2)
EDITS = {
    "move some": (lambda obj: moved(obj, [0, 8, 9, 12]), TIGHT),
    "move all": (lambda obj: moved(obj, range(13)), TIGHT),
    "delete": (lambda obj: edited(obj, [2], bpy.ops.curve.delete, type="VERT"), np.delete(TIGHT, 2)),
    "delete and move": (
        lambda obj: (moved(obj, [8, 9]), edited(obj, [0], bpy.ops.curve.delete, type="VERT")),
        TIGHT[1:],
    ),
    "transform and delete": (
        lambda obj: (obj.data.transform(TURN), edited(obj, [2], bpy.ops.curve.delete, type="VERT")),
        np.delete(TIGHT, 2),
    ),
    "transform and reverse": (
        lambda obj: (obj.data.transform(TURN), edited(obj, [0], bpy.ops.curve.switch_direction)),
        [*TIGHT[11::-1], NONE],
    ),
    "subdivide": (
        lambda obj: edited(obj, [9, 10], bpy.ops.curve.subdivide),
        [*TIGHT[:9], HALVED, HALVED, *TIGHT[10:]],
    ),
    "reverse": (lambda obj: edited(obj, [0], bpy.ops.curve.switch_direction), [*TIGHT[11::-1], NONE]),
    "open": (lambda obj: edited(obj, [0], bpy.ops.curve.cyclic_toggle), TIGHT),
    "to Bézier": (lambda obj: edited(obj, [0], bpy.ops.curve.spline_type_set, type="BEZIER"), TIGHT),
    "another spline": (lambda obj: add_poly(obj, ring(13, 3)), [*TIGHT, *[NONE] * 13]),
}


@pytest.mark.parametrize("name", EDITS)
def test_it_stays_on_its_edges_through_editing(name):
    obj = tightened()
    change, tension = EDITS[name]
    change(obj)
    assert same(stored(obj), tension)


def test_a_later_version_is_refused_only_where_it_matters():
    obj = tightened()
    obj.data["appint_tension"]["version"] = 2
    with pytest.raises(RuntimeError, match="later Appint"):
        refine(scheme="CONIC")
    assert refine() == {"FINISHED"} and obj.data["appint_tension"]["version"] == 2


def test_undo_takes_it_back_in_edit_mode():
    select(poly(POINTS, True), range(8, 13))
    bpy.ops.ed.undo_push()
    bpy.ops.object.mode_set("EXEC_DEFAULT", True, mode="EDIT")
    set_tension("EXEC_DEFAULT", True, tension=30)
    bpy.ops.ed.undo()
    leave_edit()
    assert not bpy.context.object.data.keys()


def test_it_goes_across_a_mirror():
    half = POINTS[[0, 2, 4, 5, 8]] * (1, 1.5, 1)
    obj = poly(half)
    obj.modifiers.new("Mirror", "MIRROR").use_axis = (False, True, False)
    select(obj, [0, 1])
    edit()
    set_tension(tension=30)
    leave_edit()
    refine(scheme="CONIC", tension=1)
    whole = np.vstack([half, half[3:0:-1] * (1, -1, 1)])
    true = appint.refine(whole, 2, closed=True, scheme="conic", tension=[30, 1, 1, 1, 1, 1, 1, 30])
    assert np.abs(points_of(obj) - true[:17]).max() < EXACT


def test_bezier_knots_follow_it_through_control_points():
    obj = bezier(POINTS, closed=True)
    set_tension(tension=4)
    refine(scheme="CONIC", through_points=True)
    assert np.abs(points_of(obj) - appint.refine(POINTS, 2, closed=True, scheme="conic", tension=4)).max() < EXACT


def test_hair_stores_it_on_the_points():
    obj = hair([POINTS])
    set_attribute(obj.data, ".selection", "BOOLEAN", np.arange(13) >= 8)
    edit()
    set_tension(tension=30)
    leave_edit()
    assert same(attribute(obj.data, "appint_tension"), np.nan_to_num(TIGHT + 1))
    refine(scheme="CONIC", levels=1)
    assert np.abs(attribute(obj.data, "position") - expected(1, closed=False)).max() < EXACT
    assert same(attribute(obj.data, "appint_tension"), [0] * 16 + [HALVED + 1] * 8 + [0])


@pytest.mark.skipif(bpy.app.version < (4, 3), reason="drawings came with Blender 4.3")
def test_grease_pencil_stores_it_on_the_points():
    bpy.ops.object.grease_pencil_add(type="EMPTY")
    drawing = bpy.context.object.data.layers[0].frames[0].drawing
    drawing.add_strokes([13])
    set_attribute(drawing, "position", "FLOAT_VECTOR", POINTS)
    set_tension(tension=4)
    refine(scheme="CONIC")
    drawing = bpy.context.object.data.layers[0].frames[0].drawing
    assert np.abs(attribute(drawing, "position") - appint.refine(POINTS, 2, scheme="conic", tension=4)).max() < EXACT


def test_a_mesh_stores_it_on_the_selected_edges():
    mesh = bpy.data.meshes.new("Loop")
    mesh.from_pydata(POINTS, [(i, (i + 1) % 13) for i in range(13)], [])
    link("Loop", mesh)
    edit()
    bpy.ops.mesh.select_all(action="DESELECT")
    for edge in list(bmesh.from_edit_mesh(mesh).edges)[8:12]:
        edge.select = True
    set_tension(tension=30)
    leave_edit()
    assert same(attribute(mesh, "appint_tension"), np.nan_to_num(TIGHT + 1))
    refine(scheme="CONIC")
    found = np.array([vertex.co for vertex in mesh.vertices])
    assert len(found) == 52 and np.linalg.norm(found[:, None] - expected(2), axis=2).min(axis=1).max() < 1e-5


def test_an_empty_selection_and_a_foreign_attribute_change_nothing():
    obj = poly(POINTS)
    select(obj, [3])
    edit()
    assert set_tension() == {"CANCELLED"}
    leave_edit()
    set_attribute(hair([POINTS]).data, "appint_tension", "INT", np.arange(13, dtype=np.int32))
    with pytest.raises(RuntimeError, match=r"Hair.*not a float"):
        set_tension()
    assert not obj.data.keys()
