"""The result depends on the shape alone: not on placement, direction, starting point, repeats or company."""

import hard_shapes
import numpy as np
import shapes
from hypothesis import given, settings
from hypothesis import strategies as st

import appint

seeds = st.integers(0, 10**6)


@st.composite
def polylines(draw):
    seed = draw(seeds)
    rng = np.random.default_rng(seed)
    kind = draw(st.integers(0, 3))
    if kind == 0:  # placed by hand, with wild spacing
        count = rng.integers(4, 14)
        return np.cumsum(rng.normal(size=(count, 3)) * 10 ** rng.uniform(-1, 1, (count, 1)), axis=0), bool(seed % 2)
    cases = [shapes.cases(seed)[:-4], shapes.cases(seed)[-4:], hard_shapes.cases(seed)][kind - 1]
    case = cases[rng.integers(len(cases))]
    return case.points, case.closed


def assert_same(found, expected, share=1e-7):
    assert np.abs(found - expected).max() <= share * np.ptp(expected, axis=0).max()


@given(polylines(), seeds, st.integers(-20, 20))
def test_placement_and_scale(polyline, seed, power):
    points, closed = polyline
    rng = np.random.default_rng(seed)
    turn = np.linalg.qr(rng.normal(size=(3, 3)))[0] * 10.0**power
    shift = rng.normal(size=3) @ turn * np.ptp(points, axis=0).max() * 100
    moved = appint.refine(points @ turn + shift, 2, closed=closed)
    assert_same(moved, appint.refine(points, 2, closed=closed) @ turn + shift)


@settings(max_examples=80)
@given(polylines())
def test_direction_of_travel(polyline):
    points, closed = polyline
    backward = appint.refine(points[::-1], 2, closed=closed)[::-1]
    assert_same(np.roll(backward, -3, axis=0) if closed else backward, appint.refine(points, 2, closed=closed))


@settings(max_examples=80)
@given(polylines().filter(lambda polyline: polyline[1]), st.integers(1, 100))
def test_starting_point(polyline, shift):
    points, _ = polyline
    rolled = appint.refine(np.roll(points, shift, axis=0), 2, closed=True)
    assert_same(rolled, np.roll(appint.refine(points, 2, closed=True), 4 * shift, axis=0))


@given(polylines(), seeds)
def test_doubled_points_only_add_edges_of_no_length(polyline, seed):
    points, closed = polyline
    copies = np.random.default_rng(seed).choice([1, 1, 2, 3], len(points))
    doubled = np.repeat(points, copies, axis=0)
    refined = appint.refine(doubled, 2, closed=closed)
    assert np.array_equal(refined[::4], doubled)
    edges = len(doubled) - (not closed)
    live = (np.roll(doubled, -1, axis=0) != doubled).any(axis=1)[:edges]
    by_edge, plain = refined[: 4 * edges].reshape(edges, 4, 3), appint.refine(points, 2, closed=closed)
    assert_same(by_edge[live].reshape(-1, 3), plain[: 4 * live.sum()])
    assert (by_edge[~live] == by_edge[~live][:, :1]).all()


@given(polylines().filter(lambda polyline: polyline[1]), st.booleans())
def test_a_repeated_closing_point_makes_no_kink(polyline, closed):
    points, _ = polyline
    loop = appint.refine(points, 2, closed=True)
    assert_same(appint.refine(np.vstack([points, points[:1]]), 2, closed=closed)[: len(loop)], loop)


@given(seeds, st.integers(0, 31), st.floats(-8, -5.5))
def test_nearly_doubled_points_do_no_harm(seed, which, log_gap):
    case, rng = shapes.cases(seed)[which], np.random.default_rng(seed)
    at = rng.integers(1, len(case.points) - 1)
    twin = case.points[at] + rng.uniform(-1, 1, 3) * 10**log_gap * np.ptp(case.points, axis=0).max()
    refined = appint.refine(np.insert(case.points, at + 1, twin, axis=0), 2, closed=case.closed)
    assert_same(
        np.delete(refined, np.s_[4 * at : 4 * at + 4], 0), appint.refine(case.points, 2, closed=case.closed), 2e-5
    )


def test_an_open_curve_that_only_meets_itself_keeps_its_corner():
    def teardrop(t):
        return np.c_[t * t, t**3 - t]

    assert_same(appint.refine(teardrop(np.linspace(-1, 1, 9))), teardrop(np.linspace(-1, 1, 65)), 1e-12)


@settings(max_examples=10)
@given(st.lists(polylines(), max_size=12))
def test_many_at_once_equals_one_by_one(polylines):
    together = appint.refine_many([p for p, _ in polylines], 2, closed=[closed for _, closed in polylines])
    assert len(together) == len(polylines)
    for (points, closed), refined in zip(polylines, together):
        assert_same(refined, appint.refine(points, 2, closed=closed))


def test_like_shapes_share_a_batch_without_mixing():
    cases = [case for seed in range(3) for case in shapes.cases(seed) + hard_shapes.cases(seed)[15:]]
    together = appint.refine_many([case.points for case in cases], 2, closed=[case.closed for case in cases])
    for case, refined in zip(cases, together):
        assert_same(refined, appint.refine(case.points, 2, closed=case.closed))
