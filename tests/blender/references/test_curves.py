"""What hangs on a curve's points: shape keys, hooks, vertex parents, animation and drivers."""

import bpy
import numpy as np
import pytest
from curve_scenes import (
    EXACT,
    add_bezier,
    add_poly,
    bezier,
    bezier_circle,
    column,
    controls,
    edit,
    evaluated,
    helix,
    leave_edit,
    link,
    off_circle,
    points_of,
    poly,
    ring,
    select,
    snapshot,
    world,
)

refine = bpy.ops.appint.refine
STRETCH = np.array([3, 2, 1])


def add_stretched_key(obj, name="Wide"):
    if not obj.data.shape_keys:
        obj.shape_key_add(name="Basis")
    key = obj.shape_key_add(name=name, from_mix=False)
    key.value = 0
    for point in key.data:
        point.radius = 2
        for part in ("co", "handle_left", "handle_right"):
            if hasattr(point, part):
                setattr(point, part, np.array(getattr(point, part)) * STRETCH)
    return key


def key_points(obj, name):
    return np.array([point.co[:] for point in obj.data.shape_keys.key_blocks[name].data])


@pytest.mark.parametrize("bezier_output", [False, True])
@pytest.mark.parametrize("levels", [1, 3])
def test_every_shape_key_is_refined_among_mixed_splines(levels, bezier_output):
    obj = add_bezier(add_poly(bezier_circle(), ring(5), closed=True), np.array([[1, 0, 0], [1, 0, 1]]))
    add_stretched_key(obj)
    refine(levels=levels, bezier_output=bezier_output)
    basis = key_points(obj, "Basis")
    assert len(basis) == 9 * 2**levels + 2 and off_circle(basis) < EXACT
    assert np.array_equal(basis, np.vstack([points_of(obj, spline) for spline in range(3)]))
    assert key_points(obj, "Wide") == pytest.approx(basis * STRETCH, abs=1e-5)
    wide = obj.data.shape_keys.key_blocks["Wide"]
    wide.value = 1
    assert {point.radius for point in wide.data} == {2} and off_circle(evaluated(obj), axes=STRETCH[:2]) < 1e-4


def test_a_key_that_moves_only_a_handle_keeps_its_effect():
    obj = bezier(np.array([[0, 0, 0], [3, 0, 0]]), [(0, 0, 0), (3, 1, 0)], [(1, 2, 0), (3, 0, 0)])
    obj.shape_key_add()
    obj.shape_key_add(name="Up").data[0].handle_right = (1, 2, 8)
    refine(levels=1)
    assert key_points(obj, "Up")[1] == pytest.approx(points_of(obj)[1] + (0, 0, 3))


def test_shape_keys_with_a_partial_selection_while_a_key_is_active():
    obj = poly(ring(8), closed=True)
    add_stretched_key(obj)
    obj.active_shape_key_index = 1
    select(obj, {2, 3})
    edit()
    refine()
    leave_edit()
    expected = ring(32)[[0, 4, 8, 9, 10, 11, 12, 16, 20, 24, 28]]
    assert key_points(obj, "Basis") == pytest.approx(expected, abs=EXACT)
    assert key_points(obj, "Wide") == pytest.approx(expected * STRETCH, abs=3 * EXACT)
    assert obj.active_shape_key_index == 1


@pytest.mark.parametrize("relative", [True, False])
def test_shape_keys_keep_their_settings_animation_and_drivers(relative):
    obj = poly(ring(8), closed=True)
    first, second = add_stretched_key(obj, "A"), add_stretched_key(obj, "B")
    holder = obj.data.shape_keys
    holder.use_relative = relative
    second.slider_max, second.slider_min, second.relative_key, second.mute = 4, 2, first, True
    second.driver_add("value").driver.expression = "3"
    for frame, first.value in ((1, 0), (11, 1)):
        first.keyframe_insert("value", frame=frame)
    bpy.context.scene.frame_set(1)
    before = [key[:2] for key in snapshot(obj)[1]]
    refine()
    assert obj.data.shape_keys == holder and [key[:2] for key in snapshot(obj)[1]] == before
    holder.key_blocks["B"].value = 2
    bpy.context.scene.frame_set(11)
    assert [key.value for key in holder.key_blocks[1:]] == [1, 3]


def hook(obj, indices):
    modifier = obj.modifiers.new("Hook", "HOOK")
    modifier.object = bpy.data.objects.new("Hook", None)
    bpy.context.scene.collection.objects.link(modifier.object)
    modifier.vertex_indices_set(indices)
    modifier.use_apply_on_spline = True
    modifier.object.location.z = 1
    return modifier


def test_hooks_hold_their_points_on_every_user_of_the_curve():
    obj = add_poly(bezier_circle(), ring(8), closed=True)
    twin = link("Twin", obj.data)
    twin.select_set(False)
    hook(obj, [3, 4, 5, 14])
    hook(twin, [13, 14])
    refine()
    assert np.flatnonzero(evaluated(obj)[:, 2] > 0.5).tolist() == [4, 24]
    assert np.flatnonzero(evaluated(twin)[:, 2] > 0.5).tolist() == [20, 21, 22, 23, 24]


def test_a_hook_takes_the_handles_of_bezier_output():
    modifier = hook(poly(ring(8), closed=True), [1])
    refine(levels=1, bezier_output=True)
    assert list(modifier.vertex_indices) == [6, 7, 8]


@pytest.mark.parametrize("kind", ["VERTEX", "VERTEX_3"])
def test_vertex_children_stay_where_they_are(kind):
    obj = add_poly(bezier_circle(), helix(8))
    child = link("Child", None)
    child.parent, child.parent_type, child.parent_vertices = obj, kind, (6, 1, 9)
    before = world(child, np.eye(3))
    refine()
    assert len(points_of(obj)) == 16 and np.abs(before - np.eye(3)).max() > 0.1
    assert world(child, np.eye(3)) == pytest.approx(before)


def animate(obj):
    point = controls(obj)[2]
    for frame, point.co.z in ((11, 5), (1, 0)):
        point.keyframe_insert("co", index=2, frame=frame)


def test_animation_and_drivers_follow_their_points():
    obj = bezier_circle()
    animate(obj)
    controls(obj)[1].driver_add("radius").driver.expression = "7"
    reader = link("Reader", None)
    driver = reader.driver_add("location", 0).driver
    driver.type, target = "SUM", driver.variables.new().targets[0]
    target.id, target.data_path = obj, "data.splines[0].bezier_points[2].co[2]"
    refine()
    bpy.context.scene.frame_set(11)
    assert np.flatnonzero(points_of(obj)[:, 2]).tolist() == [8] and column(obj, "radius")[4] == 7
    assert reader.location.x == 5


def test_a_copy_gets_its_own_animation_hooks_and_keys():
    obj = poly(ring(8), closed=True)
    animate(obj)
    hook(obj, [1])
    add_stretched_key(obj)
    before = snapshot(obj)
    refine(copy=True)
    copy = bpy.context.object
    assert snapshot(obj) == before and snapshot(copy)[2] == [[4]] and len(key_points(copy, "Wide")) == 32
    bpy.context.scene.frame_set(11)
    assert [np.flatnonzero(points_of(each)[:, 2]).tolist() for each in (obj, copy)] == [[2], [8]]


def test_a_hook_that_loses_its_handle_is_reported(capfd):
    hook(bezier_circle(), [2])
    refine()
    assert 'a hook on "BézierCircle" has no handle left' in capfd.readouterr().out


def test_a_straight_segment_gets_points_where_a_key_bends_it_or_it_twists():
    line = np.array([[0, 0, 0], [3, 0, 0]])
    bent, twisted = (bezier(line, line - np.eye(3)[0], line + np.eye(3)[0]) for _ in range(2))
    bent.shape_key_add()
    bent.shape_key_add(name="Up").data[0].handle_right = (1, 0, 8)
    controls(twisted)[1].tilt = 6
    refine(levels=1)
    assert key_points(bent, "Up")[1] == pytest.approx([1.5, 0, 3]) and column(twisted, "tilt").tolist() == [0, 3, 6]
