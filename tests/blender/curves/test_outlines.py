"""Text, drawings and selections in real scenes; Read As; and the automatic amount."""

import bpy
import mesh_shapes as shapes
import numpy as np
import pytest
from curve_scenes import (
    add_poly,
    bezier,
    bezier_circle,
    edit,
    evaluated,
    hair,
    helix,
    leave_edit,
    off_circle,
    points_of,
    poly,
    ring,
    select,
)
from drawings import LETTER, flattened
from mesh_checks import select_edges
from scipy.spatial import KDTree

from appint.appint_blender.operators import inspect, options
from appint.core.arrays import edge_vectors, norm, turns

refine = bpy.ops.appint.refine
ROOM = np.array([(0, 0, 0), (6, 0, 0), (6, 4, 0), (3, 5, 0), (0, 4, 0)], float)


def in_space(points):
    return np.pad(points, ((0, 0), (0, 1)))


def text(body, resolution, fill="NONE"):
    bpy.ops.object.text_add()
    data = bpy.context.object.data
    data.body, data.resolution_u, data.fill_mode = body, resolution, fill
    bpy.ops.object.convert(target="MESH")
    return bpy.context.object


def corners_of(obj):
    return np.array([vertex.co[:] for vertex in obj.data.vertices])


@pytest.mark.parametrize("fill", ["NONE", "BOTH"])
@pytest.mark.parametrize("resolution", [3, 4, 6])
def test_converted_text_gets_the_fonts_own_curves(resolution, fill):
    truth = text("Hill Bag 25%", 4 * resolution)
    obj = text("Hill Bag 25%", resolution, fill)
    before = len(obj.data.vertices)
    refine()
    assert len(obj.data.vertices) > 3 * before
    off = KDTree(corners_of(truth)).query(corners_of(obj))[0]
    assert off.max() < (1e-3 if resolution == 3 else 2e-6) and np.mean(off < 2e-6) > 0.8


def test_the_splines_of_one_object_inform_each_other():
    dot = in_space(np.array([(11, 0), (13, 0), (13, 2), (11, 2)]))
    obj = add_poly(poly(in_space(flattened(LETTER, 3)), True), dot, True)
    lone = poly(dot, True)
    refine()
    assert np.array_equal(points_of(obj, 1), dot)
    assert np.abs(norm(points_of(lone) - (12, 1, 0)) - 2**0.5).max() < 1e-5 and len(points_of(lone)) == 16


def test_inspect_calls_a_converted_bezier_circle_a_circle():
    bezier_circle()
    bpy.ops.object.convert(target="MESH")
    bpy.ops.appint.inspect()
    ((heading, rows),) = inspect.findings
    figures = {name: figure.split()[0] for name, figure in rows}
    assert heading.endswith(": circle")
    assert float(figures["radius"]) == pytest.approx(1, abs=3e-4)
    assert float(figures["residual"]) == pytest.approx(np.ptp(norm(corners_of(bpy.context.object))) / 2, rel=0.5)


@pytest.mark.parametrize(
    "make",
    [
        lambda: poly(ring(6), True),
        lambda: shapes.wire(ring(6)),
        lambda: bpy.ops.mesh.primitive_cylinder_add(vertices=6),
    ],
    ids=["spline", "wire", "prism"],
)
def test_read_as_outline_keeps_a_hexagon(make):
    make()
    assert refine(read_as="OUTLINE") == {"CANCELLED"}
    assert refine() == {"FINISHED"}


def test_read_as_smooth_rounds_a_letter():
    obj = poly(in_space(flattened(LETTER, 3)), True)
    refine(read_as="SMOOTH", levels=7)
    assert turns(points_of(obj), True).max() < 0.3


def test_read_as_is_named_where_a_scheme_makes_it_idle(capfd):
    poly(ring(6), True)
    refine(read_as="OUTLINE", scheme="CONIC")
    assert "Read As was ignored" in capfd.readouterr().out


@pytest.mark.parametrize("apex", [(3, 5), (2, 4.4), (3, 6.5), (3.5, 3.1)])
@pytest.mark.parametrize("kind", ["spline", "wire", "walls"])
def test_three_selected_points_of_a_room_make_an_arc(kind, apex):
    room = ROOM.copy()
    room[3, :2] = apex
    sides = room[[2, 4], :2] - apex
    centre = apex + np.linalg.solve(sides, (sides**2).sum(axis=1) / 2)
    if kind == "spline":
        obj = poly(room, True)
        select(obj, [2, 3, 4])
    else:
        obj = shapes.wire(room) if kind == "wire" else shapes.loft(np.array([room, np.add(room, (0, 0, 2.5))]))
        select_edges(obj, lambda a, b: min(a[1], b[1]) > 1 and a[2] == b[2] == 0)
    edit()
    refine(**({"corner_angle": 1.5} if kind == "walls" and apex[1] > 6 else {}))
    leave_edit()
    points = points_of(obj) if kind == "spline" else corners_of(bpy.context.object)
    bowed = points[points[:, 1] > 1, :2]
    assert len(bowed) == 9 * (1 + (kind == "walls")) and len(points) - len(bowed) == 2 * (1 + (kind == "walls"))
    assert np.ptp(norm(bowed - centre)) < 1e-5


def test_a_selection_keeps_the_flats_between_proven_curves():
    obj = poly(in_space(flattened(LETTER, 3)), True)
    select(obj, range(1, 14))
    edit()
    refine()
    leave_edit()
    assert len(points_of(obj)) == 23 + 9 * 3
    assert KDTree(flattened(LETTER, 3, 2)).query(points_of(obj)[:, :2])[0].max() < 1e-5


def test_the_sidebar_starts_automatic_and_scripts_do_not():
    by_script = bezier_circle()
    refine()
    by_button = bezier_circle()
    refine(mode=options.sidebar(bpy.context).bl_rna.properties["mode"].default)
    assert (len(points_of(by_script)), len(points_of(by_button))) == (16, 64)
    assert off_circle(points_of(by_button)) < 2e-6


@pytest.mark.parametrize("resolution", [1, 12, 40])
@pytest.mark.parametrize(
    "make", [bezier_circle, lambda: bezier([(0, 0, 0), (2, 0.1, 0), (4, 0, 0), (6, 0, 0), (7, 3, 1)])]
)
def test_automatic_is_smooth_and_has_no_fewer_points_than_were_shown(make, resolution):
    obj = make()
    obj.data.splines[0].resolution_u = resolution
    shown = len(evaluated(obj))
    refine(mode="AUTO")
    assert shown <= len(evaluated(obj)) <= max(2 * shown, 100)
    assert turns(points_of(obj), obj.data.splines[0].use_cyclic_u).max() < np.radians(6.5)


@pytest.mark.parametrize(("count", "after"), [(3, 96), (8, 64), (32, 64), (64, 64), (200, 200)])
@pytest.mark.parametrize("kind", ["spline", "cylinder"])
def test_automatic_adds_what_a_circle_lacks(kind, count, after, capfd):
    if kind == "spline":
        obj = poly(ring(count), True)
    else:
        bpy.ops.mesh.primitive_cylinder_add(vertices=max(count, 8))
        count, after = max(count, 8), 64 if count < 8 else after
    refine(mode="AUTO")
    assert (len(points_of(obj)) if kind == "spline" else len(corners_of(bpy.context.object)) // 2) == after
    assert ("fine enough already" in capfd.readouterr().out) == (count == after)


def test_automatic_leaves_flats_and_unseen_roughness_alone():
    letter = poly(in_space(flattened(LETTER, 3)), True)
    traced = poly(ring(3000) + np.random.default_rng(0).normal(0, 1e-4, (3000, 3)) * (1, 1, 0), True)
    refine(mode="AUTO")
    assert len(points_of(traced)) == 3000
    assert (norm(edge_vectors(points_of(letter), True)) > 1.5).sum() == 8


def test_automatic_keeps_an_organic_mesh_in_proportion():
    bpy.ops.mesh.primitive_monkey_add()
    refine(mode="AUTO")
    assert 8 * 507 < len(bpy.context.object.data.vertices) < 40 * 507


def test_automatic_needs_few_points_where_blender_draws_the_rest():
    groom, outline = hair([helix(12)]), poly(ring(4), True)
    groom.select_set(False)
    refine(mode="AUTO", bezier_output=True)
    assert len(outline.data.splines[0].bezier_points) == 8
    groom.select_set(True)
    outline.select_set(False)
    refine(mode="AUTO")
    assert len(groom.data.points) == 45
    assert not any(each.value for each in getattr(groom.data.attributes.get("curve_type"), "data", ()))
