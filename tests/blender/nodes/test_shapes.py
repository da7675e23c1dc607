"""The curves that the live modifier makes, against geometry and against the core."""

from itertools import product

import bpy
import numpy as np
import pytest
import shapes
from curve_scenes import (
    add_bezier,
    add_poly,
    attribute,
    evaluated,
    hair,
    helix,
    new_curve,
    off_circle,
    poly,
    ring,
    set_attribute,
)
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from live_scenes import ANY, EVEN, FIXED, MODES, apart, go_live, live, loop_edges, shown, wire

import appint
from appint.appint_blender.nodes import group

EXACT = ("circle", "arc", "ellip", "parabola", "hyperbola", "catenary", "helix", "sine")
FREE = np.array([(0, 0, 0), (1, 0.2, 0.1), (1.7, 1, 0), (1.4, 2, 0.3), (0.5, 2.4, 0), (-0.4, 1.9, 0), (-0.7, 0.9, 0.2)])


def turns(points):
    edges = np.diff(points, axis=0)
    edges = edges[np.linalg.norm(edges, axis=1) > 1e-5]
    return np.arctan2(np.linalg.norm(np.cross(edges[:-1], edges[1:]), axis=1), (edges[:-1] * edges[1:]).sum(axis=1))


def through_all(polylines, closed, **inputs):
    """The modifier's result for each of many splines on one object, at 4 levels."""
    obj = new_curve()
    for points, cyclic in zip(polylines, closed):
        add_poly(obj, points, cyclic)
    counts = [(len(points) - (not cyclic)) * 16 + (not cyclic) for points, cyclic in zip(polylines, closed)]
    result = evaluated(go_live(obj, Levels=4, **inputs))
    bpy.data.objects.remove(obj)
    assert len(result) == sum(counts)
    return np.split(result, np.cumsum(counts)[:-1])


def test_even_shapes_are_exact_and_agree_with_the_core():
    cases = [c for seed in range(6) for c in shapes.cases(seed) if c.group == "even" and c.name.startswith(EXACT)]
    given = [case.points.astype(np.float32) for case in cases]
    assert len(cases) == 6 * 13
    for case, points, found in zip(cases, given, through_all(given, [case.closed for case in cases])):
        assert shapes.error(case, points, found) < 2e-6, case.name
        core = appint.refine(points, 4, closed=case.closed)
        assert np.abs(found - core).max() < 4e-6 * np.linalg.norm(np.ptp(points, axis=0)), case.name


def test_short_helices_and_waves_are_exact_to_their_ends():
    def wave(count, step):
        return helix(count, step)[:, [2, 1, 0]] * (5, 1, 0)

    # Some of a wave's bends are zero, so it needs a sixth point.
    for (curve, count), step in product([(helix, 5), (helix, 6), (wave, 6), (wave, 9)], (np.pi / 2, np.pi / 1.5, 0.02)):
        assert np.abs(live(curve(count, step)) - curve(8 * count - 7, step / 8)).max() < 1e-5


def test_four_points_of_a_conic_and_thin_ellipses_are_exact():
    assert off_circle(live(ring(4, sweep=3) * (1.3, 1, 1)), axes=(1.3, 1)) < 1e-6
    for count in (4, 6, 8, 12):
        assert off_circle(live(ring(count) * (20, 1, 1), True), axes=(20, 1)) < 1e-5


def test_any_spacing_is_exact_on_circles_and_arcs():
    rng = np.random.default_rng(0)
    angles = [np.cumsum(10 ** rng.uniform(-2, 0, count)) for count in (3, 4, 5, 9, 20) for _ in range(8)]
    angles = [t * 2 * np.pi / t[-1] for t in angles if np.diff(t, prepend=0).max() < 0.8 * t[-1]]
    turn = np.linalg.qr(rng.normal(size=(3, 3)))[0]
    circles = [np.stack([np.cos(t), np.sin(t), 0 * t], axis=1) @ turn for t in angles]
    for closed in (True, False):
        for found in through_all(circles, [closed] * len(circles), Mode=ANY):
            flat = found @ turn.T
            assert off_circle(flat) < 2e-5 and np.abs(flat[:, 2]).max() < 2e-5
            assert (np.diff(np.unwrap(np.arctan2(flat[:, 1], flat[:, 0]))) > 0).all()


def test_fixed_tension_is_the_cores_scheme():
    for v, closed in product((-0.4, 0.5, 1.0, 3.0), (True, False)):
        core = appint.refine(FREE, 4, closed=closed, scheme="conic", tension=v)
        assert np.abs(live(FREE, closed, Levels=4, Mode=FIXED, Tension=v) - core).max() < 2e-6


def test_stored_tension_belongs_to_its_edge_however_the_wire_is_numbered():
    v, rng = np.array([0.5, 0.5, 8, 1, 20, 0.2, 3]), np.random.default_rng(1)
    core = appint.refine(FREE, 3, closed=True, scheme="conic", tension=v)
    for _ in range(4):
        number, order = rng.permutation(7), rng.permutation(7)
        edges = rng.permuted(number[loop_edges(7)], axis=1)
        obj = wire(FREE[np.argsort(number)], edges[order], appint_tension=v[order] + 1)
        assert apart(evaluated(go_live(obj)), core) < 2e-6


def test_stored_tension_on_hair_leaves_the_other_edges_exact():
    obj = hair([helix(14)])
    set_attribute(obj.data, "appint_tension", "FLOAT", 1e5 * (np.arange(14) == 0))
    found = attribute(shown(go_live(obj)).data, "position")
    assert np.abs(found[4] - helix(2).mean(axis=0)).max() < 1e-4
    assert np.abs(found[16:] - helix(105, 1 / 8)[16:]).max() < 2e-6


@pytest.mark.parametrize("mode", MODES)
def test_tension_pulls_toward_the_edges_ends_included(mode):
    points = ring(6, sweep=4)
    middles = (points[1:] + points[:-1]) / 2
    bulges = [np.linalg.norm(live(points, Mode=mode, Tension=t)[4::8] - middles, axis=1) for t in (0, 1, 5, 100)]
    assert (np.diff(bulges, axis=0)[:, 1:-1] < 0).all() and bulges[-1].max() < 0.05 * bulges[1].min()


@pytest.mark.parametrize("mode", [EVEN, ANY])
def test_corners_keep_arcs_true_and_flats_flat(mode):
    half = ring(7, sweep=np.pi)
    creased, handled = wire(half, loop_edges(7)), add_bezier(new_curve(), half, closed=True)
    set_attribute(creased.data, "crease_vert", "FLOAT", [1, 0, 0, 0, 0, 0, 1])
    for point in list(handled.data.splines[0].bezier_points)[::6]:
        point.handle_left_type = point.handle_right_type = "VECTOR"
    true = np.vstack([ring(49, sweep=np.pi), np.linspace(half[-1], half[0], 9)])
    rolled = poly(np.roll(half, 3, axis=0), True)
    for obj, inputs in ((creased, {}), (handled, {}), (rolled, {"Corner_Angle": 1.2})):
        assert apart(evaluated(go_live(obj, Mode=mode, **inputs)), true) < 1e-6


def test_inside_another_tree_corners_and_tension_are_fields():
    outer = bpy.data.node_groups.new("Outer", "GeometryNodeTree")
    outer.interface.new_socket("Geometry", in_out="OUTPUT", socket_type="NodeSocketGeometry")
    kinds = ("GeometryNodeCurvePrimitiveCircle", "GeometryNodeGroup", "GeometryNodeInputIndex", "NodeGroupOutput")
    circle, inner, index, output = map(outer.nodes.new, kinds)
    circle.inputs["Resolution"].default_value, inner.node_tree = 8, group.shared_group()
    outer.links.new(circle.outputs["Curve"], inner.inputs["Geometry"])
    outer.links.new(inner.outputs[0], output.inputs[0])
    obj = new_curve()
    obj.modifiers.new("Outer", "NODES").node_group = outer
    assert apart(evaluated(obj), ring(64)) < 1e-6

    outer.links.new(index.outputs[0], inner.inputs["Corners"])  # all points but the first
    found = evaluated(obj)
    assert np.abs(found[8:57] - appint.refine(ring(8)[1:], 3, corners=range(7))).max() < 1e-6
    assert off_circle(found[:8]) < 1e-6

    outer.links.remove(inner.inputs["Corners"].links[0])
    outer.links.new(index.outputs[0], inner.inputs["Tension"])
    inner.inputs["Mode"].default_value = FIXED
    v = (np.arange(8) + np.roll(np.arange(8), -1)) / 2
    assert np.abs(evaluated(obj) - appint.refine(ring(8), 3, closed=True, scheme="conic", tension=v)).max() < 2e-6


DRAGS = [  # points, closed, which one moves, and a place that it passes through
    (ring(8), True, 2, ring(8)[3]),
    (ring(8), True, 2, (0, 0, 0)),
    (ring(4), True, 0, (0, 0.1, 0)),
    (ring(3), True, 0, (-0.5, 0, 0)),
    (helix(7), False, 0, helix(7)[1]),
    (helix(5), False, 2, (0, 0, 0)),
    (np.outer(np.arange(7), (1, 0, 0)) + np.outer(np.arange(7) == 3, (0, 1, 0)), False, 3, (3, 0, 0)),
    (ring(3, sweep=2), False, 1, ring(3, sweep=2)[2]),
    (ring(4, sweep=3), False, 1, (0, 0, 0)),
]


@pytest.mark.parametrize("mode", MODES)
def test_a_dragged_point_makes_no_jumps(mode):
    """A jump would keep its size as the steps shrink, so the largest step of each pass is searched again."""
    for number, (points, closed, moved, toward) in enumerate(DRAGS):
        low, high = 0.0, 2.0
        for _ in range(3):
            shares = np.linspace(low, high, 41)
            frames = np.repeat(points[None].astype(float), len(shares), axis=0)
            frames[:, moved] += shares[:, None] * (toward - points[moved])
            found = through_all(frames, [closed] * len(frames), Mode=mode)
            steps = np.abs(np.diff(found, axis=0)).max(axis=(1, 2))
            low, high = shares[steps.argmax() :][:2]
        # The circle through three points swings fast when two of them nearly meet.
        assert steps.max() < (2000 if mode == ANY else 50) * np.linalg.norm(frames[1] - frames[0]), number


@pytest.mark.parametrize("mode", [EVEN, ANY])
def test_doubled_points_leave_no_kink(mode):
    for doubled in (0, 3, 15):
        assert off_circle(live(np.insert(ring(16), doubled, ring(16)[doubled], axis=0), True, Mode=mode)) < 1e-5
    for doubled in (0, 1, 3, 6):
        points = np.insert(ring(7, sweep=4), doubled, ring(7, sweep=4)[doubled], axis=0)
        assert off_circle(live(points, Mode=mode)) < 1e-5
    assert turns(live(np.insert(FREE, 3, FREE[3], axis=0), Mode=mode, Levels=5)).max() < 0.1


@pytest.mark.parametrize("mode", [EVEN, ANY])
def test_straight_runs_stay_straight_and_in_order(mode):
    steps = 10 ** np.random.default_rng(2).uniform(-1.5, 0, (60, 7))
    lines = np.cumsum(steps, axis=1)[..., None] * (0.6, 0.8, 0) + (0, 0, 0.3)
    for found in through_all([line[: 3 + i % 5] for i, line in enumerate(lines)], [False] * 60, Mode=mode):
        assert np.abs(found @ (0.8, -0.6, 0)).max() < 1e-5 and np.abs(found[:, 2] - 0.3).max() < 1e-6
        assert (np.maximum.accumulate(found[:, 0]) - found[:, 0]).max() <= (0.01 if mode == EVEN else 0)


@pytest.mark.parametrize("mode", [EVEN, ANY])
def test_far_offsets_and_extreme_sizes_cost_only_rounding(mode):
    assert off_circle(live(ring(8) + 1e4, True, Mode=mode, Levels=6), centre=1e4) < 5 * np.spacing(np.float32(1e4))
    for size in (1e-12, 1e12):
        assert off_circle(live(ring(8, size), True, Mode=mode) / size) < 2e-6


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=25)
@given(
    st.lists(
        arrays(float, st.tuples(st.integers(2, 7), st.just(3)), elements=st.integers(-2, 2)), min_size=1, max_size=6
    ),
    st.booleans(),
    st.sampled_from(MODES),
)
def test_any_points_are_kept_and_direction_does_not_matter(polylines, closed, mode):
    polylines = [points for points in polylines if len(points) > 2 or not closed] or [np.zeros((3, 3))]
    found = through_all(polylines + [points[::-1] for points in polylines], [closed] * 2 * len(polylines), Mode=mode)
    for points, one, other in zip(polylines, found, found[len(polylines) :]):
        assert np.array_equal(one[::16], points) and np.abs(one).max() < 25
        assert apart(one, other) < 1e-3


@pytest.mark.parametrize("mode", MODES)
def test_splines_of_one_and_two_points_pass_beside_others(mode):
    lone, pair = np.array([(5.0, 5, 5)]), np.array([(0.0, 0, 0), (8, 0, 0)])
    found = attribute(shown(go_live(hair([lone, pair, lone, FREE, lone]), Mode=mode)).data, "position")
    assert np.abs(found - np.vstack([lone, np.linspace(*pair, 9), lone, live(FREE, Mode=mode), lone])).max() < 1e-6
    assert np.abs(live(pair, True, Mode=mode)[:, 1:]).max() == 0
    assert np.array_equal(live(pair, Mode=mode, Levels=0), pair)
