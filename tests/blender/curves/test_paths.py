"""Curves that serve as paths: their followers stay, and they are warned of the live modifier."""

import bpy
import numpy as np
import pytest
from curve_scenes import (
    EXACT,
    add_poly,
    bezier,
    bezier_circle,
    column,
    controls,
    edit,
    evaluated,
    leave_edit,
    link,
    points_of,
    poly,
    ring,
    said,
    select,
    world,
)
from mesh_shapes import focus, primitive

refine = bpy.ops.appint.refine


def constrained(kind):
    def attach(path):
        rider = link("Rider", None)
        constraint = rider.constraints.new(kind)
        constraint.target = path
        if kind == "FOLLOW_PATH":
            constraint.use_fixed_location = True
        else:
            constraint.main_axis, constraint.use_cyclic, rider.location.x = "CLAMPTO_X", True, -0.5
        return lambda: world(rider, np.zeros((1, 3)))

    return attach


def child(path):
    rider = link("Rider", None)
    rider.parent, path.data.eval_time = path, 30
    return lambda: world(rider, np.zeros((1, 3)))


def deformed(path):
    rider = link("Rider", bpy.data.meshes.new("Rider"))
    rider.data.from_pydata([(0, 0, 0), (1, 0, 0)], [(0, 1)], [])
    rider.modifiers.new("Curve", "CURVE").object = path
    return lambda: evaluated(rider)


def chain(path):
    rig = focus(link("Rider", bpy.data.armatures.new("Rider")))
    edit()
    rig.data.edit_bones.new("Bone").tail = (0, 0, 0.5)
    leave_edit()
    rig.pose.bones[0].constraints.new("SPLINE_IK").target = path
    return lambda: world(rig, np.zeros((1, 3))) + rig.pose.bones[0].head


def lettering(path):
    text = link("Rider", bpy.data.curves.new("Rider", "FONT"))
    text.data.body, text.data.follow_curve, text.data.size = "ab", path, 0.2
    return lambda: evaluated(text).mean(axis=0)


follow_path = constrained("FOLLOW_PATH")
FOLLOWERS = [follow_path, constrained("CLAMP_TO"), child, deformed, chain, lettering]


@pytest.mark.parametrize("bezier_output", [False, True])
@pytest.mark.parametrize("attach", FOLLOWERS)
def test_followers_of_a_bezier_circle_stay(attach, bezier_output):
    path = bezier_circle()
    place = attach(path)
    before = place()
    focus(path)
    refine(levels=4, bezier_output=bezier_output)
    assert len(points_of(path)) == 64 and np.abs(place() - before).max() < 0.02


@pytest.mark.parametrize("bezier_output", [False, True])
@pytest.mark.parametrize("kind", ["POLY", "BEZIER", "NURBS"])
@pytest.mark.parametrize("sense", [1, -1])
@pytest.mark.parametrize("space", ["3D", "2D", "hole"])
def test_every_closed_path_starts_in_the_same_direction(space, sense, kind, bezier_output):
    points = ring(8) * [1, sense, 1]
    path = bezier(points, closed=True) if kind == "BEZIER" else poly(points, closed=True, kind=kind)
    if space == "hole":
        add_poly(path, ring(8, 3), closed=True)
    path.data.dimensions, path.data.use_path = "3D" if space == "3D" else "2D", True
    place = follow_path(path)
    before = complex(*place()[0, :2])
    focus(path)
    refine(levels=5, bezier_output=bezier_output, through_points=kind == "NURBS")
    assert abs(np.angle(complex(*place()[0, :2]) / before)) < 2 * np.pi / 256


def test_a_curve_that_nothing_follows_keeps_its_first_point():
    obj = bezier_circle()
    refine()
    assert points_of(obj)[0].tolist() == [-1, 0, 0]


def test_all_that_hangs_on_the_points_goes_round_with_them():
    path = bezier_circle()
    follow_path(path)
    controls(path)[1].radius = 3
    path.shape_key_add()
    path.shape_key_add(name="Up").data[1].co.z = 1
    hook = path.modifiers.new("Hook", "HOOK")
    hook.vertex_indices_set([4])
    passenger = link("Passenger", None)
    passenger.parent, passenger.parent_type, passenger.parent_vertices = path, "VERTEX", (1, 1, 1)
    select(focus(path), {1})
    refine()
    row = 8  # the old last knot comes first
    assert points_of(path)[[0, row]] == pytest.approx(np.array([(0, -1, 0), (0, 1, 0)]), abs=EXACT)
    assert column(path, "radius")[row] == 3 and np.flatnonzero(column(path, "select")).tolist() == [row]
    assert path.data.shape_keys.key_blocks["Up"].data[row].co.z == 1
    assert passenger.parent_vertices[0] == row
    assert list(hook.vertex_indices) == [row]


def sidebar_text():
    holder = bpy.context.window_manager.popmenu_begin__internal("Test")
    bpy.types.APPINT_PT_live.draw(holder, bpy.context)
    return str(holder.layout.introspect())


@pytest.mark.parametrize("attach", FOLLOWERS)
def test_the_live_modifier_says_that_followers_ignore_it(attach, capfd):
    path = poly(ring(4), closed=True)
    path.data.use_path = True
    assert "ignore" not in said(capfd, bpy.ops.appint.add_modifier, levels=0) and "follows" not in sidebar_text()
    place = attach(path)
    before = place()
    focus(path)
    text = said(capfd, bpy.ops.appint.add_modifier, levels=3)
    assert text.startswith("Warning") and 'on "Rider" will ignore the live modifier' in text and "use Refine" in text
    assert "follows this path" in sidebar_text() and place() == pytest.approx(before)


def test_the_live_modifier_names_a_bevel_that_ignores_it_and_a_vertex_child_that_it_loses(capfd):
    pipe, profile = poly(ring(3), name="Pipe"), poly(ring(4), closed=True)
    pipe.data.bevel_mode, pipe.data.bevel_object = "OBJECT", profile
    focus(profile)
    assert 'the bevel on "Pipe" will ignore' in said(capfd, bpy.ops.appint.add_modifier) and len(evaluated(pipe)) == 12
    rider = link("Rider", None)
    rider.parent, rider.parent_type = focus(primitive("circle")), "VERTEX"
    assert 'vertex parent of "Rider" is lost' in said(capfd, bpy.ops.appint.add_modifier)
