"""Revolved curves that a CAD kernel has triangulated across their rings."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from mesh_checks import faces, is_watertight, message, radii, refine
from mesh_shapes import build, ring, zipped
from scipy.spatial import Delaunay
from scipy.spatial.transform import Rotation

RINGS = (0, 3, 6, 9.5, 13, 16.5, 20, 23, 26)


def flank(z):
    """Upright at its foot, and straight below that."""
    return 10 + 2 * np.cos(np.maximum(z, 0) / 5)


def vase(seed, rings=RINGS, lone=25):
    """The points and faces of a closed vase, whose rings have 20 sides, with lone vertices between them."""
    rng = np.random.default_rng(seed)
    turns = np.append(np.tile(np.arange(20) / 20, len(rings)), rng.uniform(0, 1, lone))
    z = np.append(np.repeat(rings, 20), rng.uniform(3.5, 22.5, lone))
    laps = np.column_stack([np.concatenate([turns - 1, turns, turns + 1]) * 60, np.tile(z, 3)])
    triangles = Delaunay(laps + 1e-3 * laps[:, 1:] * [1, 0]).simplices
    triangles = triangles[np.abs(laps[triangles, 0].mean(axis=1) - 30.01) < 30] % len(z)
    places = flank(z) * np.exp(2j * np.pi * turns)
    caps = [tuple(range(19, -1, -1)), tuple(range(20 * len(rings) - 20, 20 * len(rings)))]
    return np.column_stack([places.real, places.imag, z]), [*triangles.tolist(), *caps]


def misses(points):
    return np.abs(radii(points) - flank(points[:, 2]))


def error(obj, back):
    centres, normals, areas = faces(obj)
    side = np.abs(back.apply(normals)[:, 2]) < 0.99
    return np.sqrt(np.average(misses(back.apply(centres))[side] ** 2, weights=areas[side]))


@settings(max_examples=10)
@given(st.integers(0, 10**6))
def test_a_vase_comes_far_nearer_in_any_pose(seed):
    (points, polygons), turn = vase(seed), Rotation.random(random_state=seed)
    obj = build(turn.apply(points), polygons)
    before = error(obj, turn.inv())
    assert message(obj).startswith("1 revolved curve")
    assert misses(turn.inv().apply(refine(obj))).max() < 0.025
    assert error(obj, turn.inv()) < before / 10
    assert is_watertight(obj)


def test_a_cylinder_that_a_vase_runs_into_stays_straight():
    obj = build(*vase(0, rings=(-4, *RINGS)))
    assert "1 cylinder" in message(obj)
    after = refine(obj)
    assert misses(after[after[:, 2] <= 0]).max() < 1e-5


@pytest.mark.parametrize("height", [-0.8, 0.3, 0.8])
def test_a_bump_does_not_spread_round_the_vase(height):
    points, polygons = vase(1)
    points[-1, :2] *= 1 + height / radii(points)[-1]
    after = refine(build(points, polygons))
    assert misses(after[after[:, :2] @ points[-1, :2] < 0]).max() < 0.15  # a side's sag


def test_a_squashed_vase_is_not_made_round():
    points, polygons = vase(2)
    obj = build(points * [1, 0.95, 1], polygons)
    assert "revolved" not in message(obj)
    assert misses(refine(obj) / [1, 0.95, 1]).max() < 0.3  # half the way to round


def test_a_corner_between_a_dense_flank_and_a_coarse_one_stays():
    points, polygons = vase(3, rings=(*RINGS[:4], 9.6, 9.75, 9.9, *RINGS[4:]))

    def ridge(points):
        return 1 + 0.08 * np.maximum(points[:, 2:] - 9.5, 0) * [1, 1, 0]

    after = refine(build(points * ridge(points), polygons))
    assert misses(after / ridge(after)).max() < 0.03


@pytest.mark.parametrize("seed", range(3))
def test_a_chamfered_nut_with_uneven_flats_is_no_barrel(seed):
    """All its vertices lie on its two chamfers, and a kernel has put those of its flats a little off their planes."""
    rng, flats = np.random.default_rng(seed), (np.arange(6) + 0.5) * np.pi / 3

    def rim(count, side):
        offsets = np.linspace(-1, 1, count + 1)[:-1] * np.pi / 6
        offsets[1:] += rng.uniform(-0.03, 0.03, count - 1)
        reach = np.tile(17 / np.cos(offsets) - np.append(0, rng.uniform(0, 0.05, count - 1)), 6)
        return (flats[:, None] + offsets).ravel(), reach, side * (14 - 0.58 * (reach - 16))

    turns = np.arange(26) * np.pi / 13
    after = refine(zipped((turns, 16, -14.0), rim(6, -1), rim(4, 1), (turns, 16, 14.0)))
    assert (after[:, :2] @ ring(flats)[:, :2].T).max() < 17.2  # a twelfth of the way to its corners


@pytest.mark.parametrize("seed", range(4))
def test_a_cone_with_frayed_rims_does_not_bulge(seed):
    rng, steps = np.random.default_rng(seed), np.arange(24) * 2 * np.pi / 24
    upper, lower = 0.002 * rng.integers(0, 6, (2, 24)) * (rng.random((2, 24)) < 0.4)
    after = refine(zipped((steps, 3.16 - upper, 0.0), (steps + 0.1, 1.16 - lower, -2.0)))
    assert np.abs(radii(after) - 3.16 - after[:, 2]).max() < 0.037  # a side's sag, and the fraying


def stack(profile, heights):
    """Rings of 16 sides, and of 18 at the top, as an exporter gives them and no lathe does."""
    sides = [16] * (len(profile) - 2) + [18] * 2
    return zipped(*((np.arange(n) * 2 * np.pi / n, radius, z) for n, radius, z in zip(sides, profile, heights)))


def test_a_ridge_on_one_ring_shows_that_an_exported_stack_of_cones_is_no_curve():
    edges = np.array([3.5, 4.4, 3.1, 4.1, 2.9, 3.3]) * np.exp(1j * np.radians(np.cumsum([80, -6, -10, 28, 3, -14])))
    profile = 8 + np.append(0, np.cumsum(edges))
    after = refine(stack(profile.real, profile.imag))
    assert len(after) > 400 and np.abs(radii(after) - np.interp(after[:, 2], profile.imag, profile.real)).max() < 1e-4


def test_an_exported_stack_with_gentle_turns_is_a_curve():
    heights = np.arange(3.0, 27, 3)
    assert misses(refine(stack(flank(heights), heights))).max() < 0.02  # its chords are 0.09 off
