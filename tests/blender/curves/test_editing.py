"""Resample, Fit and Simplify on curves, hair and wires."""

import bpy
import curve_scenes as scenes
import mesh_shapes as shapes
import numpy as np
import pytest
from curve_scenes import EXACT, column, drawn, evaluated, off_circle, points_of, poly, ring, said, snapshot
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy import cos, pi, sin
from scipy.spatial import cKDTree

import appint

ops = bpy.ops.appint


def slot(per_end=31, per_side=19):
    t, x = np.linspace(-pi / 2, pi / 2, per_end), np.linspace(2, -2, per_side + 2)[1:-1]
    half = np.vstack([np.c_[2 + cos(t), sin(t), 0 * t], np.c_[x, 1 + 0 * x, 0 * x]])
    return np.vstack([half, -half])


def off_slot(points):
    return np.abs(np.hypot(np.maximum(np.abs(points[:, 0]) - 2, 0), points[:, 1]) - 1).max()


def steps(points, closed=True):
    return np.linalg.norm(np.diff(np.vstack([points, points[:1]]) if closed else points, axis=0), axis=1)


def apart(points, dense):
    """The largest distance of the points from a dense polyline."""
    nearest = np.clip(cKDTree(dense).query(points, 4)[1][..., None] + (-1, 0), 0, len(dense) - 2).reshape(
        len(points), -1
    )
    start, way = dense[nearest], dense[nearest + 1] - dense[nearest]
    share = np.clip(((points[:, None] - start) * way).sum(2) / np.maximum((way * way).sum(2), 1e-30), 0, 1)
    return np.linalg.norm(points[:, None] - start - share[..., None] * way, axis=2).min(axis=1).max()


def looped(points):
    return np.vstack([points, points[:1]])


# ---- Resample


@pytest.mark.parametrize("make", [lambda: poly(ring(8), True), scenes.bezier_circle])
@pytest.mark.parametrize("count", [3, 11, 100])
def test_a_circle_gets_any_count(make, count):
    obj = make()
    ops.resample(count=count)
    points = points_of(obj)
    assert len(points) == count and off_circle(points) < EXACT and np.ptp(steps(points)) < 2 * EXACT


def test_flats_keep_their_ends_at_any_spacing():
    obj = poly(np.roll(slot(7, 0), 3, axis=0), True)
    ops.resample(spacing=0.25)
    points = points_of(obj)
    assert len(points) == 2 * (16 + 13) and off_slot(points) < EXACT
    assert (np.abs(np.abs(points) - (2, 1, 0)).max(axis=1) < EXACT).sum() == 4


def test_radius_tilt_shape_keys_and_hooks_follow():
    obj = poly(scenes.helix(9), radius=np.linspace(1, 3, 9), tilt=np.linspace(0, 4, 9))
    obj.shape_key_add(name="Basis")
    obj.shape_key_add(name="Wide").data.foreach_set("co", (scenes.helix(9) * (2, 3, 1)).ravel())
    obj.modifiers.new("Hook", "HOOK").vertex_indices_set([8])
    ops.resample(count=21)
    assert np.abs(points_of(obj) - scenes.helix(21, 0.4)).max() < EXACT
    assert np.allclose(column(obj, "radius"), np.linspace(1, 3, 21)) and np.allclose(
        column(obj, "tilt"), np.arange(21) / 5
    )
    key = np.array([point.co for point in obj.data.shape_keys.key_blocks[1].data])
    assert np.abs(key - scenes.helix(21, 0.4) * (2, 3, 1)).max() < 3 * EXACT
    assert list(obj.modifiers[0].vertex_indices) == [20]


def test_a_tilt_that_makes_a_full_turn_runs_on():
    obj = poly(ring(8), True, tilt=np.arange(8) * pi / 4)
    ops.resample(count=20)
    assert np.allclose(column(obj, "tilt"), np.arange(20) * pi / 10, atol=1e-5)


def test_only_the_selected_run_changes_even_across_the_seam():
    obj = poly(ring(12), True)
    scenes.select(obj, [10, 11, 0, 1])
    scenes.edit()
    ops.resample(count=9)
    scenes.leave_edit()
    points, chosen = points_of(obj), column(obj, "select")
    assert len(points) == 17 and chosen.sum() == 9 and off_circle(points) < EXACT
    assert np.allclose(points[~chosen], ring(12)[2:10]) and np.ptp(np.sort(steps(points))[:8]) < EXACT


def test_a_partly_selected_bezier_spline_keeps_its_other_segments():
    obj = scenes.bezier_circle()
    before = drawn(obj, 8)
    scenes.select(obj, [0, 1])
    scenes.edit()
    ops.resample(count=4)
    scenes.leave_edit()
    after = drawn(obj, 8)
    assert len(points_of(obj)) == 6 and np.abs(after[-24:] - before[-24:]).max() < EXACT
    assert off_circle(after[:24]) < 1e-5


def test_hair_gets_the_count_and_keeps_its_attributes():
    obj = scenes.hair([scenes.helix(7), 2 * scenes.helix(12)])
    scenes.set_attribute(obj.data, "wet", "FLOAT", np.r_[np.linspace(0, 1, 7), np.linspace(0, 1, 12)])
    ops.resample(count=5)
    assert np.abs(scenes.attribute(obj.data, "position")[:5] - scenes.helix(5, 1.5)).max() < EXACT
    assert np.allclose(scenes.attribute(obj.data, "wet"), np.tile(np.linspace(0, 1, 5), 2), atol=1e-5)


# ---- Fit


def noisy(points, noise=0.02):
    return points + np.random.default_rng(0).normal(0, noise, points.shape)


def test_a_hand_drawn_spring_becomes_a_helix_of_the_typed_size():
    obj = poly(noisy(scenes.helix(50, 0.4)))
    ops.fit(radius=2, pitch=0.5, even=True)
    (piece,) = appint.recognise(points_of(obj).astype(np.float32)).pieces
    assert piece.name == "helix"
    assert (piece.measurements["radius"], piece.measurements["pitch"]) == pytest.approx((2, 0.5), abs=1e-5)


def test_a_bezier_loop_gets_handles_along_its_circle():
    obj = scenes.bezier(noisy(ring(6)), closed=True)
    ops.fit(shape="CIRCLE", radius=3)
    points = drawn(obj, 16)
    assert np.abs(np.linalg.norm(points - points_of(obj).mean(axis=0), axis=1) - 3).max() < 0.1
    assert np.abs(appint.fit(points, "circle", closed=True) - points).max() < 3e-4


def test_only_the_selected_points_go_onto_a_line():
    old = noisy(np.c_[np.arange(12), np.zeros((12, 2))], 0.05).astype(np.float32)
    obj = poly(old)
    scenes.select(obj, range(3, 10))
    scenes.edit()
    ops.fit()
    scenes.leave_edit()
    points = points_of(obj)
    assert np.array_equal(points[:3], old[:3]) and np.array_equal(points[10:], old[10:])
    assert np.linalg.svd(points[3:10] - points[3], compute_uv=False)[1] < EXACT


def test_a_curve_on_its_shape_is_left(capfd):
    poly(ring(12), True)
    assert "Nothing to fit: 1 left as it was: curves that lie on their shape" in said(capfd, ops.fit)


# ---- Simplify


@pytest.mark.parametrize("make", [lambda points: poly(points, True), shapes.wire])
def test_a_slot_needs_six_knots(make):
    obj = make(np.roll(slot(), 11, axis=0))
    ops.simplify()
    assert obj.type == "CURVE" and len(bpy.data.objects) == 1 and not bpy.data.meshes
    assert len(points_of(obj)) == 6 and off_slot(drawn(obj, 50)) < 1e-3
    assert set(column(obj, "handle_left_type")) == {"ALIGNED"}


@pytest.mark.parametrize("make", [lambda points: poly(points, True), shapes.wire])
def test_as_nurbs_a_slot_is_exact_with_twelve_points(make):
    obj = make(np.roll(slot(), 11, axis=0))
    ops.simplify(output="NURBS")
    points = evaluated(obj)
    assert len(points_of(obj)) == 12 and off_slot(points) < EXACT and apart(slot(), looped(points)) < 0.01
    assert np.allclose(np.unique(column(obj, "co")[:, 3].round(5)), (0.5**0.5, 1), atol=1e-5)


@pytest.mark.parametrize(
    ("curve", "miss"),
    [
        (lambda t: (3 * cos(2.5 * t), sin(2.5 * t)), lambda x, y: np.hypot(x / 3, y) - 1),
        (lambda t: (t, t * t), lambda x, y: y - x * x),
        (lambda t: (np.cosh(t), np.sinh(t)), lambda x, y: x - np.hypot(y, 1)),
    ],
)
def test_open_conics_are_exact_as_nurbs(curve, miss):
    old = np.c_[np.transpose(curve(np.linspace(-1, 1, 40))), np.zeros(40)]
    obj = poly(old)
    ops.simplify(output="NURBS", distance=1e-5)
    points = evaluated(obj)
    assert len(points_of(obj)) <= 9 and np.abs(miss(*points.T[:2])).max() < 2 * EXACT
    assert np.abs(points[[0, -1]] - old[[0, -1]]).max() < EXACT


def test_nurbs_with_a_free_curve_keeps_its_arcs_exact():
    t = np.linspace(0, 1, 40)[1:-1]
    wave = np.c_[2 * t - 1, -0.4 * np.exp(t) * sin(pi * t) ** 2 - 0.3 * sin(pi * t), 0 * t]
    obj = poly(np.vstack([ring(30, sweep=pi), wave]), True)
    ops.simplify(output="NURBS")
    obj.data.splines[0].resolution_u = 64
    points = evaluated(obj)
    assert obj.data.splines[0].order_u == 4 and off_circle(points[points[:, 1] > 1e-4]) < EXACT
    assert len(points_of(obj)) < 30 and apart(wave, looped(points)) < 1e-3


def test_flattened_text_gets_its_own_segments_back():
    bpy.ops.object.text_add()
    bpy.context.object.data.body = "Appint 0258 &Sg"
    bpy.ops.object.convert(target="CURVE")
    obj = bpy.context.object
    obj.data.fill_mode, count = "NONE", len(obj.data.splines)
    knots = sum(len(spline.bezier_points) for spline in obj.data.splines)
    truth = np.vstack([looped(drawn(obj, 64, i)) for i in range(count)])
    bpy.ops.object.convert(target="MESH")
    ops.simplify(distance=1e-4)
    assert 0.9 * knots <= sum(len(spline.bezier_points) for spline in obj.data.splines) <= knots
    assert max(apart(drawn(obj, 16, i), truth) for i in range(count)) < 1e-4


@settings(max_examples=12)
@given(st.integers(0, 10**6), st.sampled_from([1e-4, 3e-3, 0.05]), st.booleans())
def test_any_curve_stays_within_the_distance(seed, distance, closed):
    bpy.data.batch_remove(list(bpy.data.objects))
    dense = appint.refine(np.random.default_rng(seed).normal(size=(6, 3)), 6, closed=closed)
    obj = poly(dense, closed)
    obj.scale = (2, 2, 2)
    ops.simplify(distance=2 * distance)
    result, truth = drawn(obj, 200), appint.refine(dense, 4, closed=closed)
    result, truth = (looped(each) if closed else each for each in (result, truth))
    assert max(apart(truth, result), apart(result, truth)) < 1.05 * distance
    assert len(points_of(obj)) < 8 / distance**0.25


def test_noise_within_the_distance_costs_few_knots():
    t = np.linspace(0, 6, 300)
    old = noisy(np.c_[t, sin(t), 0 * t], 0.002)
    obj = poly(old)
    ops.simplify(distance=0.02)
    assert len(points_of(obj)) <= 8 and apart(old, drawn(obj, 100)) < 0.02


def test_a_radius_that_swells_keeps_its_knots():
    x = np.linspace(0, 4, 60)
    obj = poly(np.c_[x, 0 * x, 0 * x], radius=1 + sin(x * pi / 4))
    ops.simplify()
    assert 3 < len(points_of(obj)) < 12
    assert np.abs(np.interp(x, points_of(obj)[:, 0], column(obj, "radius")) - 1 - sin(x * pi / 4)).max() < 0.045


@pytest.mark.parametrize("roughness", [0.03, 0.3])
def test_a_rough_radius_is_kept_with_no_more_points(roughness):
    x, radius = np.linspace(0, 4, 100), np.exp(np.random.default_rng(0).normal(0, roughness, 100))
    obj = poly(np.c_[x, 0 * x, 0 * x], radius=radius)
    ops.simplify()
    assert len(points_of(obj)) <= 100
    assert np.abs(np.interp(x, points_of(obj)[:, 0], column(obj, "radius")) - radius).max() < 0.021 * radius.max()


def test_a_shape_key_is_simplified_alike():
    obj = poly(slot(), True)
    obj.shape_key_add(name="Basis")
    obj.shape_key_add(name="Tall").data.foreach_set("co", (slot() * (1, 3, 1)).ravel())
    ops.simplify()
    for name in ("co", "handle_left", "handle_right"):
        key = np.array([getattr(point, name) for point in obj.data.shape_keys.key_blocks[1].data])
        assert np.abs(key - column(obj, name) * (1, 3, 1)).max() < 1e-5


@pytest.mark.parametrize("output", ["BEZIER", "NURBS"])
def test_hair_is_simplified(output):
    obj = scenes.hair([ring(40, sweep=3), scenes.helix(60, 0.1)])
    ops.simplify(output=output)
    assert set(scenes.attribute(obj.data, "curve_type")) == {2 if output == "BEZIER" else 3}
    assert len(obj.data.points) < (10 if output == "BEZIER" else 25)
    ops.refine(levels=0)  # the data is sound enough to be read again
    assert np.allclose(scenes.attribute(obj.data, "position")[-1], scenes.helix(60, 0.1)[-1], atol=EXACT)


def test_the_outline_of_a_mesh_with_faces_becomes_a_curve_beside_it():
    disc = shapes.primitive("circle", vertices=64, fill_type="NGON", location=(5, 0, 0))
    ops.simplify()
    curve = bpy.data.objects["Circle curve"]
    assert len(disc.data.vertices) == 64 and len(points_of(curve)) == 4
    assert off_circle(scenes.world(curve, drawn(curve, 9)), (5, 0, 0)) < 1e-3


def test_a_fault_after_a_wire_was_converted_brings_it_back(monkeypatch):
    from appint.appint_blender.geometry.curves import curve_object

    curve, wire = poly(slot(), True), shapes.wire(slot())
    curve.select_set(True)
    monkeypatch.setattr(curve_object, "write_splines", lambda *_: int("fault"))
    with pytest.raises(RuntimeError, match="fault"):
        ops.simplify()
    assert wire.type == "MESH" and np.allclose(shapes.positions(wire), slot())
    assert (len(bpy.data.meshes), len(bpy.data.curves), wire.data.name) == (1, 1, "Mesh")


# ---- All three


TOOLS = [("resample", {"count": 12}), ("fit", {"radius": 2}), ("simplify", {})]


@pytest.mark.parametrize(("tool", "options"), TOOLS)
def test_a_copy_leaves_the_original_and_undo_takes_it_back(tool, options):
    obj = poly(ring(40), True)
    before = snapshot(obj)
    getattr(ops, tool)(copy=True, **options)
    assert snapshot(obj) == before != snapshot(bpy.context.object)
    bpy.data.objects.remove(bpy.context.object)
    shapes.focus(obj)
    bpy.ops.ed.undo_push()
    getattr(ops, tool)("EXEC_DEFAULT", True, **options)
    assert snapshot(obj) != before
    bpy.ops.ed.undo()
    assert snapshot(bpy.data.objects["Curve"]) == before


@pytest.mark.parametrize(
    ("tool", "options", "words"),
    [
        ("resample", {"count": 3}, "Slot: a count of 3 is too low, since its corners, ends and flats need 4"),
        ("resample", {"spacing": 0}, "Spacing must be above 0"),
        ("resample", {"spacing": 1e-30}, "the limit is"),
        ("fit", {"radius": 1}, "Slot: the points are near no shape that has a radius"),
        ("fit", {"shape": "SURFACE"}, "Surface is for loops that were cut into a mesh"),
        ("simplify", {"distance": 0}, "Distance must be above 0"),
    ],
)
def test_bad_input_is_named_and_changes_no_object(tool, options, words):
    objects = [poly(slot(), True, "Slot"), poly(ring(8, 2), True)]
    before = list(map(snapshot, objects))
    with pytest.raises(RuntimeError, match=words):
        getattr(ops, tool)(**options)
    assert list(map(snapshot, objects)) == before
