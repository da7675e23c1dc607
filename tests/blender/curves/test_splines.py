"""Refine on poly and NURBS splines."""

from math import pi, radians

import bpy
import numpy as np
import pytest
import shapes
from curve_scenes import (
    EXACT,
    add_bezier,
    add_poly,
    bezier_circle,
    column,
    controls,
    edit,
    evaluated,
    helix,
    leave_edit,
    link,
    new_curve,
    off_circle,
    points_of,
    poly,
    ring,
    select,
    snapshot,
    world,
)
from hypothesis import given
from hypothesis import strategies as st

refine = bpy.ops.appint.refine


def test_every_exact_shape_stays_exact_in_one_object():
    cases = [case for case in shapes.cases(3) if case.group != "free"]
    obj = new_curve()
    for case in cases:
        add_poly(obj, case.points, case.closed)
    refine(levels=3, cut_straight=True)
    errors = {c.name: shapes.error(c, c.points.astype(np.float32), points_of(obj, i), 3) for i, c in enumerate(cases)}
    assert {name: error for name, error in errors.items() if error > EXACT} == {}


def test_settings_of_the_curve_and_its_splines_survive():
    obj = add_poly(poly(helix(8)), ring(8), closed=True)
    curve, spline = obj.data, obj.data.splines[1]
    for name in "ab":
        curve.materials.append(bpy.data.materials.new(name))
    curve.bevel_depth, spline.material_index, spline.use_smooth, curve.splines.active = 0.25, 1, False, spline
    refine()
    assert obj.data == curve and curve.bevel_depth == 0.25 and curve.splines.active == spline
    assert (spline.type, spline.material_index, spline.use_smooth, spline.use_cyclic_u) == ("POLY", 1, False, True)
    assert [len(each.points) for each in curve.splines] == [29, 32]


def test_three_closed_points_far_from_the_origin():
    centre = np.array([300.0, -200, 50])
    obj = poly(ring(3) + centre, closed=True)
    refine(levels=3)
    assert off_circle(points_of(obj), centre) < 300 * 2e-7


@pytest.mark.parametrize("scale", [(3, 1, 0.5), (-2, 1, 1)])
@pytest.mark.parametrize("exact_in", ["local", "world"])
def test_a_helix_is_exact_under_any_scale(scale, exact_in):
    t = np.cumsum(np.random.default_rng(1).uniform(0.4, 1, 14))
    points = np.stack([np.cos(t), np.sin(t), 0.2 * t], axis=1)
    obj = poly(points / scale if exact_in == "world" else points)
    obj.scale = scale
    refine()
    found = world(obj, points_of(obj)) if exact_in == "world" else points_of(obj)
    assert len(found) == 53 and off_circle(found) < 2 * EXACT


def test_radius_follows_a_smooth_law_and_does_not_overshoot_a_step():
    wave = poly(ring(8), closed=True, radius=1 + 0.5 * np.cos(np.arange(8) * pi / 4 + 0.3))
    step = poly(helix(8), radius=[1, 1, 1, 0.01, 0.01, 1, 1, 1])
    refine()
    assert column(wave, "radius") == pytest.approx(1 + 0.5 * np.cos(np.arange(32) * pi / 16 + 0.3), abs=1e-5)
    assert column(step, "radius").min() > 0.004 and column(step, "radius").max() == 1


@pytest.mark.parametrize("turns", [1, -1, 2])
@pytest.mark.parametrize("seam", [0, 3])
def test_tilt_making_full_turns_does_not_unwind(turns, seam):
    tilt = np.roll(np.arange(8) * turns * pi / 4, seam)
    obj = poly(ring(8), closed=True, tilt=tilt)
    refine()
    found = column(obj, "tilt")
    assert found[::4] == pytest.approx(tilt)
    assert np.angle(np.exp(1j * (np.roll(found, -1) - found))) == pytest.approx(turns * pi / 16, abs=1e-5)


def test_doubled_points_and_a_repeated_first_point_leave_no_kink():
    obj = add_poly(poly(ring(8)[[0, 1, 2, 2, 3, 4, 5, 6, 7]], closed=True), ring(8)[[*range(8), 0]])
    refine()
    for spline in range(2):
        assert len(points_of(obj, spline)) == 33 and off_circle(points_of(obj, spline)) < EXACT


def test_degenerate_splines_do_no_harm():
    obj = poly(ring(8), closed=True)
    for points, closed in [(ring(1), False), (ring(1), True), (ring(2), True), (np.ones((4, 3)), True)]:
        add_poly(obj, points, closed)
    add_bezier(add_bezier(obj, ring(1)), *np.ones((3, 3, 3)), closed=True)
    refine(bezier_output=True)
    assert [len(controls(obj, i)) for i in range(7)] == [32, 1, 1, 2, 4, 1, 3]
    assert np.isfinite(evaluated(obj)).all()


def test_only_selected_segments_are_refined_and_their_neighbours_guide_them():
    obj = add_poly(poly(ring(8), closed=True), helix(6))
    select(obj, {7, 0, 3})
    edit()
    refine()
    assert bpy.context.mode == "EDIT_CURVE"
    leave_edit()
    assert len(points_of(obj)) == 11 and off_circle(points_of(obj)) < EXACT and len(points_of(obj, 1)) == 6
    assert np.flatnonzero(column(obj, "select")).tolist() == [0, 3, 7, 8, 9, 10]


def test_hidden_points_and_goal_weights_are_kept():
    obj = poly(helix(6), weight_softbody=np.linspace(0.5, 1, 6))
    for index in (1, 2):
        controls(obj)[index].hide = True
    refine(levels=1)
    assert np.flatnonzero(column(obj, "hide")).tolist() == [2, 3, 4]
    assert column(obj, "weight_softbody") == pytest.approx(np.linspace(0.5, 1, 11))


def test_nurbs_is_left_alone_unless_asked(capfd):
    obj = poly(ring(8), closed=True, kind="NURBS")
    before = snapshot(obj)
    assert refine() == {"CANCELLED"} and snapshot(obj) == before
    assert "Through Control Points" in capfd.readouterr().out
    refine(through_points=True)
    assert obj.data.splines[0].type == "POLY" and len(points_of(obj)) == 32 and off_circle(points_of(obj)) < EXACT


def test_nurbs_beside_a_refined_spline_keeps_its_order_weights_and_place():
    obj = add_poly(bezier_circle(), helix(7), kind="NURBS")
    spline = obj.data.splines[1]
    spline.use_endpoint_u, spline.order_u, spline.points[2].weight, obj.data.splines.active = True, 5, 3, spline
    before = snapshot(obj)[0][1]
    refine(levels=1)
    assert len(points_of(obj)) == 8 and snapshot(obj)[0][1] == before
    assert obj.data.splines.active == obj.data.splines[1]


def test_straight_runs_are_cut_only_if_asked():
    obj = poly(np.outer([0, 1, 3, 4], [1, 2, 0]))
    assert refine() == {"CANCELLED"}
    refine(cut_straight=True)
    assert points_of(obj)[:, 0] == pytest.approx(np.interp(np.arange(13) / 4, range(4), [0, 1, 3, 4]))


def test_a_slot_keeps_its_flats_and_rounds_its_ends():
    end = ring(5, sweep=pi)[:, [1, 0, 2]] + (10, 0, 0)
    obj = poly(np.vstack([end, -end]), closed=True)
    refine()
    assert len(points_of(obj)) == 34 and off_circle(np.abs(points_of(obj)), (10, 0, 0)) < EXACT


def test_corner_angle_works_without_its_switch():
    obj = poly(ring(4), closed=True)
    assert refine(corner_angle=radians(30)) == {"CANCELLED"}
    refine(corner_angle=radians(30), use_corner_angle=False)
    assert len(points_of(obj)) == 16


def test_fit_tolerance_admits_rounded_points(capfd):
    t = np.cumsum(np.random.default_rng(2).uniform(0.4, 0.8, 9))
    obj = poly(np.round(np.stack([np.cos(t), np.sin(t), 0 * t], axis=1), 3))
    refine(fit_tolerance=2e-3)
    assert "1 arc:" in capfd.readouterr().out and off_circle(points_of(obj)) < 2e-3


def test_distance_is_in_world_space_and_gives_each_circle_its_own_count():
    obj = add_poly(poly(ring(8), closed=True), ring(8, 16), closed=True)
    obj.scale = (4, 4, 4)
    refine(distance=0.01)
    for spline, radius in enumerate((4, 64)):
        count = len(points_of(obj, spline))
        assert radius * (1 - np.cos(pi / count)) <= 0.01 < radius * (1 - np.cos(2 * pi / count))


def test_angle_limits_the_turn_at_each_point():
    obj = poly(ring(8), closed=True)
    refine(angle=radians(6))
    assert len(points_of(obj)) == 64


@pytest.mark.parametrize(("sweep", "count", "axes"), [(pi, 3, (0, 1, 0)), (pi / 2, 2, (1, 1, 0)), (1, 2, (0, 1, 0))])
def test_part_of_a_circle_is_round_across_mirror_planes(sweep, count, axes):
    obj = poly(ring(count, sweep=sweep))
    obj.modifiers.new("Mirror", "MIRROR").use_axis = list(map(bool, axes))
    refine()
    assert points_of(obj) == pytest.approx(ring(4 * count - 3, sweep=sweep), abs=EXACT)


def test_a_free_half_meets_the_plane_of_a_mirror_object_squarely():
    half = np.array([[0, 0, 0], [1, 0.3, 0], [1.6, 1.2, 0], [1.1, 2.5, 0], [1.3, 3.1, 0], [2, 4, 0]])
    half[:, 0] += 5
    plane = link("Plane", None)
    plane.location.x = 5
    obj = poly(half[::-1])
    obj.modifiers.new("Mirror", "MIRROR").mirror_object = plane
    refine(levels=6)
    before, last = points_of(obj)[-2:]
    assert last.tolist() == [5, 0, 0] and abs(before[1]) < 0.02 * (before[0] - 5)


@given(st.integers(0, 10**6))
def test_random_splines_and_selections_keep_their_points_in_order(seed):
    rng = np.random.default_rng(seed)
    obj = new_curve()
    for spline in range(3):
        points = np.round(rng.normal(size=(rng.integers(1, 8), 3)), rng.integers(0, 4))
        reach, closed = rng.normal(size=points.shape) * rng.integers(0, 2), bool(rng.integers(2))
        [
            lambda: add_poly(obj, points, closed, kind=rng.choice(["POLY", "NURBS"])),  # noqa: B023
            lambda: add_bezier(obj, points, closed=closed),  # noqa: B023
            lambda: add_bezier(obj, points, points - reach, points + reach, closed),  # noqa: B023
        ][rng.integers(3)]()
        select(obj, set(np.flatnonzero(rng.random(8) < 0.8)), spline)
    before = [points_of(obj, spline).tolist() for spline in range(3)]
    if rng.integers(2):
        obj.modifiers.new("Mirror", "MIRROR").use_axis = (True, True, False)
    flags = {name: bool(rng.integers(2)) for name in ("through_points", "bezier_output", "cut_straight")}
    edit()
    refine(mode=rng.choice(["LEVELS", "DISTANCE", "ANGLE"]), distance=0.02, angle=0.3, **flags)
    leave_edit()
    for spline, old in enumerate(before):
        rest = iter(points_of(obj, spline).tolist())
        assert all(point in rest for point in old)
    assert np.isfinite(evaluated(obj)).all()
    bpy.data.objects.remove(obj)
