"""Refine on Bézier splines, and Bézier output."""

from math import pi, radians

import addon_utils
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
    drawn,
    edit,
    helix,
    leave_edit,
    off_circle,
    points_of,
    poly,
    ring,
    select,
)

refine = bpy.ops.appint.refine


def arc(edges, sweep, axes=(1, 1, 1), length=None):
    """Knots and both handles of the usual cubics for an arc."""
    knots = ring(edges + 1, sweep=sweep)
    reach = np.cross([0, 0, 1], knots) * (length or 4 / 3 * np.tan(sweep / edges / 4))
    return knots * axes, (knots - reach) * axes, (knots + reach) * axes


def hand_drawn():
    rng = np.random.default_rng(5)
    knots = helix(5) + rng.normal(size=(5, 3)) / 5
    return bezier(knots, knots + rng.normal(size=(5, 3)) / 3, knots + rng.normal(size=(5, 3)) / 3)


def import_svg(path):
    addon_utils.enable("io_curve_svg")
    try:
        bpy.ops.import_curve.svg(filepath=str(path))
    finally:
        addon_utils.disable("io_curve_svg")
    bpy.ops.object.select_all(action="SELECT")
    return sorted(bpy.context.selected_objects, key=lambda obj: obj.name)


def svg_path(tmp_path, path):
    file = tmp_path / "shape.svg"
    file.write_text(f'<svg xmlns="http://www.w3.org/2000/svg" width="24" height="24" viewBox="0 0 24 24">{path}</svg>')
    return import_svg(file)[0]


@pytest.mark.parametrize("levels", [1, 4])
def test_blenders_circle_becomes_a_true_circle(levels, capfd):
    obj = bezier_circle()
    knots = points_of(obj)
    refine(levels=levels)
    assert obj.data.splines[0].type == "POLY" and np.array_equal(points_of(obj)[:: 2**levels], knots)
    assert off_circle(points_of(obj)) < EXACT and f"1 circle: 4 to {4 * 2**levels} points" in capfd.readouterr().out


@pytest.mark.parametrize("knots", [ring(3), ring(7), helix(12)], ids=["3", "7", "helix"])
def test_automatic_handles_give_way_to_the_shape_of_the_knots(knots):
    obj = bezier(knots, closed=len(knots) < 12)
    refine()
    assert len(points_of(obj)) > 3 * len(knots) and off_circle(points_of(obj)) < EXACT


@pytest.mark.parametrize(
    ("edges", "sweep", "axes", "length"),
    [
        (1, pi / 2, (1, 1), 0.55),
        (1, pi / 2, (3, 1), 0.5555),
        (1, 0.6, (1, 1), None),
        (1, pi, (1, 1), None),
        (2, pi, (1.004, 1), None),
        (2, 2.5, (3, 1), None),
        (3, 4.0, (1, 2), None),
    ],
)
def test_arcs_are_read_from_their_handles(edges, sweep, axes, length):
    obj = bezier(*arc(edges, sweep, (*axes, 1), length))
    refine(levels=3)
    assert points_of(obj) == pytest.approx(ring(8 * edges + 1, sweep=sweep) * (*axes, 1), abs=2 * EXACT)


@pytest.mark.parametrize("length", [0.3, 0.53, 0.58, 0.8])
def test_a_squircle_is_not_taken_for_the_circle_through_its_knots(length):
    obj = bezier(*(rows[:4] for rows in arc(4, 2 * pi, length=length)), closed=True)
    expected = drawn(obj, 4)
    refine()
    assert points_of(obj) == pytest.approx(expected, abs=1e-6)


def test_automatic_handles_on_knots_of_no_particular_shape_are_followed():
    obj = bezier(np.array([[1, 0, 0], [-0.5, 1, 0], [-0.6, -0.8, 0]]), closed=True)
    expected = drawn(obj, 4)
    refine()
    assert points_of(obj) == pytest.approx(expected, abs=1e-6)


def test_hand_set_handles_are_followed_with_their_corners():
    obj = hand_drawn()
    expected = drawn(obj, 8)
    refine(levels=3)
    assert points_of(obj) == pytest.approx(expected, abs=1e-6)


def test_one_dragged_handle_changes_only_its_own_segment():
    knots, left, right = (rows[:4] for rows in arc(4, 2 * pi))
    right[0] = (2, 1, 0)
    obj = bezier(knots, left, right, closed=True)
    expected = drawn(obj, 4)
    refine()
    assert points_of(obj)[:4] == pytest.approx(expected[:4], abs=1e-6) and off_circle(points_of(obj)[4:]) < EXACT


def test_through_control_points_ignores_the_handles():
    obj = bezier(ring(6), ring(6) + 1, ring(6) * 2, closed=True)
    refine(through_points=True)
    assert points_of(obj) == pytest.approx(ring(24), abs=EXACT)


def test_a_polygon_with_vector_handles_stays_one():
    obj = bezier(ring(6), closed=True)
    for point in controls(obj):
        point.handle_left_type = point.handle_right_type = "VECTOR"
    assert refine() == {"CANCELLED"}


@pytest.mark.parametrize("through_points", [False, True])
def test_vector_handles_are_corners(through_points):
    obj = bezier(ring(8)[:6], closed=True)
    for index in (0, 5):
        controls(obj)[index].handle_left_type = controls(obj)[index].handle_right_type = "VECTOR"
    refine(through_points=through_points)
    assert points_of(obj) == pytest.approx(ring(32)[:21], abs=EXACT)


def test_the_circle_and_ellipses_of_real_icons_are_exact(real_files, capfd):
    import_svg(real_files / "circle.svg")
    *whole, band, can = import_svg(real_files / "database.svg")
    before = {obj: points_of(obj) for obj in (*whole, band, can)}
    refine(levels=3)
    assert "2 elliptic arcs" in capfd.readouterr().out
    for obj in whole:
        assert off_circle(points_of(obj), before[obj].mean(axis=0), np.ptp(before[obj], axis=0)[:2] / 2) < EXACT
    for obj, knots, rows in ((band, before[band], slice(None)), (can, before[can][1:4], slice(1, -1))):
        centre = (knots[0] + knots[2]) / 2
        assert len(points_of(obj)[rows]) == 17
        assert off_circle(points_of(obj)[rows], centre, np.abs(knots[:2] - centre).max(axis=0)[:2]) < EXACT


@pytest.mark.parametrize(
    "shape",
    [
        '<path d="M4 4h16c1.1 0 2 .9 2 2v12c0 1.1-.9 2-2 2H4c-1.1 0-2-.9-2-2V6c0-1.1.9-2 2-2z"/>',
        '<path d="M4 4h16a2 2 0 0 1 2 2v12a2 2 0 0 1-2 2H4a2 2 0 0 1-2-2V6a2 2 0 0 1 2-2z"/>',
    ],
)
def test_rounded_rectangles_from_svg_have_true_corners_and_uncut_sides(shape, tmp_path, capfd):
    obj = svg_path(tmp_path, shape)
    knots = len(points_of(obj))
    refine()
    points = points_of(obj)
    unit = np.ptp(points, axis=0)[:2] / (20, 16)
    folded = np.abs(points - (points.min(axis=0) + points.max(axis=0)) / 2)[:, :2] / unit
    assert len(points) == knots + 3 * ((knots - 4) // 4 * 4) and off_circle(folded, (8, 6), 2) < 10 * EXACT
    assert "4 lines" in capfd.readouterr().out


def test_a_partly_selected_spline_keeps_the_rest_as_drawn():
    obj = hand_drawn()
    expected = drawn(obj, 8)
    select(obj, {1, 2})
    edit()
    refine()
    leave_edit()
    assert obj.data.splines[0].type == "BEZIER" and len(points_of(obj)) == 8
    assert drawn(obj, 8)[np.r_[0:8, 8:40:4, 40:57]] == pytest.approx(expected, abs=1e-5)


def test_distance_and_angle_hold_on_drawn_segments():
    by_distance = hand_drawn()
    curve = drawn(by_distance, 256)
    refine(distance=0.003)
    starts, edges = points_of(by_distance)[:-1], np.diff(points_of(by_distance), axis=0)
    reach = curve[:, None] - starts
    along = np.clip((reach * edges).sum(axis=2) / (edges**2).sum(axis=1), 0, 1)
    assert 0.0007 < np.linalg.norm(reach - along[..., None] * edges, axis=2).min(axis=1).max() < 0.0031
    bpy.data.objects.remove(by_distance)
    by_angle = bezier(*arc(1, pi / 2))
    refine(angle=radians(6))
    assert len(points_of(by_angle)) == 17


@pytest.mark.parametrize("levels", [0, 2])
def test_bezier_output_has_the_true_tangents(levels):
    obj = add_poly(poly(ring(8), closed=True), helix(9))
    refine(levels=levels, bezier_output=True)
    for spline, rise in enumerate((0, 0.2)):
        knots = points_of(obj, spline)
        tangents = (np.cross([0, 0, 1], knots) + np.array([0, 0, rise])) / np.hypot(1, rise)
        for side, sign in (("left", -1), ("right", 1)):
            reach = sign * (column(obj, f"handle_{side}", spline) - knots)
            assert reach / np.linalg.norm(reach, axis=1, keepdims=True) == pytest.approx(tangents, abs=2e-5)
            assert set(column(obj, f"handle_{side}_type", spline)) == {"ALIGNED"}
    assert off_circle(drawn(obj, 8)) < 5e-6


def test_bezier_output_keeps_corners_and_straight_sides():
    obj = poly(ring(7, sweep=pi), closed=True)
    refine(levels=1, bezier_output=True, corner_angle=radians(60))
    curve = drawn(obj, 8)
    assert off_circle(curve[:97]) < EXACT and np.abs(curve[96:, 1]).max() < 1e-7
    assert np.flatnonzero(column(obj, "handle_left_type") == "FREE").tolist() == [0, 12]


def test_bezier_output_of_a_drawn_curve_is_the_same_curve():
    obj = hand_drawn()
    expected = drawn(obj, 16)
    refine(bezier_output=True)
    edit()
    leave_edit()
    assert drawn(obj, 4) == pytest.approx(expected, abs=1e-5)


def test_a_loop_whose_tilt_makes_a_full_turn_stays_a_poly_spline(capfd):
    obj = poly(ring(8), closed=True, tilt=np.arange(8) * pi / 4)
    refine(bezier_output=True)
    assert len(obj.data.splines[0].points) == 32 and "1 left without handles" in capfd.readouterr().out
