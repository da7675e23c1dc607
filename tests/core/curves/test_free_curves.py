"""Points that lie on no known shape: a fair curve, with no corners of its own."""

from itertools import islice

import numpy as np
import pytest
from hard_shapes import hand_placed
from hypothesis import given
from hypothesis import strategies as st
from outlines import bending, ours, rough_paths
from peers import catmull_rom, hobby
from scipy.spatial import ConvexHull, KDTree

import appint
from appint.core.arrays import edge_vectors, turns
from appint.core.curves.api import plans_for
from appint.core.curves.polyline import Polyline, Polylines


def recognise_many(paths):
    return list(plans_for(Polylines.of([Polyline(points.astype(float), False) for points in paths])))


def along_and_off(points, refined):
    """Per edge and sample: the share of the edge covered, and the distance from the edge in its own lengths."""
    start, stop = points[:-1] @ [1, 1j], points[1:] @ [1, 1j]
    local = ((refined[:-1] @ [1, 1j]).reshape(len(start), -1) - start[:, None]) / (stop - start)[:, None]
    return local.real, np.abs(local.imag)


@given(st.integers(0, 10**6))
def test_wild_spacing_gives_no_loop_cusp_or_overshoot(seed):
    points = hand_placed(seed)
    refined = appint.refine(points, 6)
    along, off = along_and_off(points, refined)
    assert np.diff(along, append=1).min() > 0
    assert off.max() < 0.25
    peer = catmull_rom(points @ [1, 1j], False)[:, :-1].ravel()
    assert turns(refined, False).sum() < 1.35 * turns(np.c_[peer.real, peer.imag], False).sum()


def test_chance_gives_hardly_any_hand_placed_polyline_a_corner():
    plans = recognise_many([hand_placed(seed) for seed in range(2000)])
    assert sum(bool(plan.corners) for plan in plans) <= 2


def test_rough_paths_bend_less_than_hobbys_spline():
    ratios = [bending(ours()(z, False)) / bending(hobby(z, False)) for z in islice(rough_paths(7), 100)]
    assert np.median(ratios) < 1


@pytest.mark.parametrize("grid", [0, 0.5, 1])
@pytest.mark.parametrize("placement", [1, 0.37 * np.exp(0.6j)], ids=["as snapped", "scaled and turned"])
def test_rough_paths_get_no_corners_and_no_flats(grid, placement):
    paths = [z * placement for z in rough_paths(8, grid)]
    plans = recognise_many([np.c_[z.real, z.imag].astype(np.float32) for z in paths])
    assert sum(bool(plan.corners) or plan.straight.any() for plan in plans) <= (0.02 * len(plans) if grid else 0)


def nudged_change(points, rng, closed=False):
    """How far the curve moves, over how far one of its points does."""
    moved, step = points.copy(), 0.01 * np.exp(2j * np.pi * rng.random())
    moved[rng.integers(len(points))] += step.real, step.imag
    return np.abs(appint.refine(moved, closed=closed) - appint.refine(points, closed=closed)).max() / 0.01


@given(st.integers(0, 10**6), st.sampled_from([0, 1]))
def test_moving_a_point_a_little_moves_the_curve_a_little(seed, grid):
    z = next(rough_paths(seed, grid))
    assert nudged_change(np.c_[z.real, z.imag], np.random.default_rng(seed)) < 8


def mirrored_path(seed, count, through_a_point=False):
    z = next(rough_paths(seed))[:count] * np.exp(0.3j) + 1.3 * (not through_a_point)
    z = np.concatenate([-z[::-1].conj(), z[through_a_point:]])
    return np.c_[z.real, z.imag]


@pytest.mark.parametrize("count", [3, 4, 5])
@pytest.mark.parametrize("through_a_point", [False, True])
def test_mirror_symmetry_is_no_evidence(count, through_a_point):
    """About one path in a hundred lies where the trust in a high order fades, and moves by more."""
    paths = [mirrored_path(seed, count, through_a_point) for seed in range(150)]
    changes = [nudged_change(points, np.random.default_rng(seed)) for seed, points in enumerate(paths)]
    assert np.quantile(changes, 0.97) < 8


@pytest.mark.parametrize("slip", [1e-3, 1e-2, 1e-1])
def test_six_points_that_are_nearly_mirrored_are_no_conic(slip):
    rng = np.random.default_rng(3)
    plans = recognise_many([mirrored_path(seed, 3) + slip / 3 * rng.normal(size=(6, 2)) for seed in range(400)])
    assert sum(plan.pieces[0].name in ("elliptic arc", "hyperbola") for plan in plans) <= 4


def test_six_nearly_mirrored_points_that_are_exactly_on_an_ellipse_still_prove_it():
    angles = np.array([-1.4, -0.7, -0.3, 0.3, 0.7, 1.403])
    x, y = appint.refine(np.c_[3 * np.sin(angles), np.cos(angles)]).T
    assert np.abs(np.hypot(x / 3, y) - 1).max() < 1e-12


def inward_turn(points):
    edges = edge_vectors(points, True) @ [1, 1j]
    angles = np.angle(np.roll(edges, -1) / edges)
    return -angles[angles < 0].sum()


@given(st.integers(0, 10**6), st.integers(8, 400))
def test_a_convex_hull_stays_convex(seed, count):
    cloud = np.random.default_rng(seed).normal(size=(count, 2)) * (2, 1)
    assert inward_turn(appint.refine(cloud[ConvexHull(cloud).vertices], 4, closed=True)) < 1e-9


@given(st.integers(0, 10**6), st.integers(6, 60), st.floats(2.2, 6), st.sampled_from([0, 0.6]))
def test_a_squarish_oval_stays_convex(seed, count, power, unevenness):
    t = np.cumsum(np.random.default_rng(seed).uniform(1 - unevenness, 1 + unevenness, count))
    t = t * 2 * np.pi / t[-1] + 0.1
    oval = (
        np.c_[np.cos(t), np.sin(t)]
        / ((np.abs(np.cos(t)) ** power + np.abs(np.sin(t)) ** power) ** (1 / power))[:, None]
    )
    assert inward_turn(appint.refine(oval, 4, closed=True)) < 0.02


def test_a_wing_section_has_its_nose_round():
    def section(t):
        x = (1 + np.cos(t)) / 2
        return np.c_[
            x,
            0.6 * np.sign(np.sin(t)) * (0.297 * x**0.5 - 0.126 * x - 0.352 * x**2 + 0.284 * x**3 - 0.103 * x**4)
            + 0.1 * x * (1 - x),
        ]

    truth = section(np.linspace(0, 2 * np.pi, 20001))
    refined = appint.refine(section(np.linspace(0, 2 * np.pi, 20)))
    assert KDTree(truth).query(refined)[0].max() < 6e-4


@pytest.mark.parametrize("unevenness", [0, 0.6])
@pytest.mark.parametrize("count", [100, 1000])
def test_dense_noise_is_not_made_noisier(count, unevenness):
    rng = np.random.default_rng(2)
    t = np.cumsum(rng.uniform(1 - unevenness, 1 + unevenness, count))
    t *= 2 * np.pi / t[-1]
    points = np.c_[np.cos(t), np.sin(t)] + rng.normal(0, 0.2 / count, (count, 2))
    before, after = (np.linalg.norm(each, axis=1) - 1 for each in (points, appint.refine(points, closed=True)))
    assert after.std() <= before.std()
    assert np.abs(after).max() <= 1.25 * np.abs(before).max()


@pytest.mark.parametrize("count", [12, 40, 600, 3000])
@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_a_smooth_curve_is_not_cut_into_pieces(count, dtype):
    for seed in range(5):
        rng = np.random.default_rng(seed)
        t = np.cumsum(rng.uniform(0.35, 1.65, count))
        t *= 2 * np.pi / t[-1]
        points = np.c_[np.cos(t), np.sin(t)] * np.exp(0.3 * np.sin(t + seed) + 0.15 * np.cos(3 * t))[:, None]
        assert [piece.name for piece in appint.recognise(points.astype(dtype), closed=True).pieces] == ["free curve"]


def test_an_arc_runs_into_a_free_stretch_with_a_common_tangent():
    t = np.linspace(-2, 0, 6)
    s = np.array([0.35, 0.8, 1.1, 1.7, 2.1, 2.8, 3.2])
    points = np.vstack([np.c_[np.cos(t), np.sin(t)], np.c_[1 + 0.3 * s * np.sin(1.3 * s), s]])
    plan, refined = appint.recognise(points), appint.refine(points, 10)
    assert [(piece.name, piece.stop) for piece in plan.pieces] == [("arc", 5), ("free curve", 12)]
    assert plan.corners == ()
    assert np.abs(np.linalg.norm(refined[: 5 * 1024], axis=1) - 1).max() < 1e-12
    assert turns(refined, False).max() < 2e-3


def test_an_arc_ends_in_a_corner_where_the_free_stretch_leaves_sharply():
    t = np.linspace(-2, 0, 6)
    s = np.array([0.35, 0.8, 1.1, 1.7, 2.1])
    points = np.vstack([np.c_[np.cos(t), np.sin(t)], np.c_[1 + s, 0.1 * s * np.sin(1.3 * s)]])
    assert appint.recognise(points).corners == (5,)
    assert turns(appint.refine(points, 6), False)[5 * 64] == pytest.approx(np.pi / 2, abs=0.1)


@pytest.mark.parametrize("edges", [2, 3, 5])
def test_flats_stay_flat_beside_a_bevel_that_is_no_arc(edges):
    t = np.linspace(0, np.pi / 2, edges + 1)
    bevel = 1 + 1j + 0.1 * (np.cos(t) ** 0.7 + 1.3j * np.sin(t) ** 0.7)
    half = np.concatenate([bevel + 1, -(bevel + 1)[::-1].conj()])
    loop = np.concatenate([half, -half])
    refined = appint.refine(np.c_[loop.real, loop.imag], 8, closed=True)
    assert np.allclose(refined[256 * edges : 256 * (edges + 1), 1], 1.13)
    assert turns(refined, True).max() < 0.05
