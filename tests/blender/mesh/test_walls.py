"""Extruded curves that a CAD kernel has triangulated without rows or columns."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from mesh_checks import faces, message, radii, refine
from mesh_shapes import build, loft, positions, ring, triangulated, zipped
from scipy.spatial import Delaunay
from scipy.spatial.transform import Rotation


def wave(x):
    return 4 * np.sin(x / 6 + 0.4)


def trimmed_wall(seed, draft=0.0, inner=6):
    """The points and triangles of z = wave(x), between two curved borders with steps of their own."""
    rng = np.random.default_rng(seed)
    rows = [(np.arange(count) + np.pad(rng.uniform(-0.2, 0.2, count - 2), 1)) * 30 / (count - 1) for count in (11, 14)]
    x = np.concatenate([*rows, rng.uniform(2, 28, inner)])
    y = np.concatenate([np.full(11, -1.0), np.ones(14), rng.uniform(-0.4, 0.4, inner)])
    triangles = Delaunay(np.column_stack([x, 2 * y])).simplices
    y = y * (5 + np.cos(x / 9))
    return np.column_stack([x, y, wave(x) * (1 + draft * y)]), triangles.tolist()


def error(obj, back, draft=0.0):
    centres, _, areas = faces(obj)
    x, y, z = back.apply(centres).T
    return np.sqrt(np.average((z - wave(x) * (1 + draft * y)) ** 2, weights=areas))


@settings(max_examples=12)
@given(st.integers(0, 10**6), st.sampled_from([0, 6]))
def test_a_wall_on_no_flat_comes_far_nearer_in_any_pose(seed, inner):
    (points, triangles), turn = trimmed_wall(seed, inner=inner), Rotation.random(random_state=seed)
    obj = build(turn.apply(points), triangles)
    before = error(obj, turn.inv())
    assert message(obj).startswith("1 extruded curve")
    refine(obj)
    assert error(obj, turn.inv()) < before / 5


@pytest.mark.parametrize("seed", range(4))
def test_a_drafted_wall_is_no_extrusion(seed):
    obj = build(*trimmed_wall(seed, draft=0.02))
    before = error(obj, Rotation.identity(), 0.02)
    assert "extruded" not in message(obj)
    refine(obj)
    assert error(obj, Rotation.identity(), 0.02) < before


def test_a_flat_that_a_wall_runs_into_stays_flat():
    points, triangles = trimmed_wall(0)
    ends = points[[10, 24]] + 3 * np.array([1, 0, 4 / 6 * np.cos(5.4)])
    obj = build(np.vstack([points, ends]), [*triangles, (10, len(points), len(points) + 1, 24)])
    x, _, z = refine(obj)[:, :3].T
    assert np.abs(z - wave(30) - (x - 30) * 4 / 6 * np.cos(5.4))[x >= 30].max() < 1e-5
    assert np.abs(z - wave(x))[x < 30].max() < 0.13 / 4  # of the largest sag


def test_a_closed_wall_takes_its_profile_from_both_rims():
    def cam(points):
        angles = np.arctan2(points[:, 1], points[:, 0])
        return 1 + 0.12 * np.cos(3 * angles) + 0.05 * np.sin(2 * angles)

    lower, upper = np.arange(21) * 2 * np.pi / 21, (np.arange(26) + 0.3) * 2 * np.pi / 26
    tube = zipped((lower, 1, 0.1 * np.cos(2 * lower)), (upper, 1, 1 + 0.2 * np.sin(upper)))
    points, walls = positions(tube), [face.vertices[:] for face in tube.data.polygons if abs(face.normal.z) < 0.3]
    points[:, :2] *= cam(points)[:, None]
    obj = build(np.vstack([points, ring(4, 3, -1)]), [*walls, range(47, 51)])
    assert message(obj).startswith("1 extruded curve")
    after = refine(obj)
    after = after[after[:, 2] > -1]
    assert np.abs(radii(after) - cam(after)).max() < (2 * np.pi / 21) ** 2 / 8 / 10  # a tenth of a side's sag


def test_a_chamfer_along_a_curved_wall_is_no_fillet():
    def rim(count, inset, height):
        t = (np.arange(count) + 0.1 * np.sin(np.arange(count))) * 2 * np.pi / count
        normals = np.cos(t) + 1.5j * np.sin(t)
        places = 1.5 * np.cos(t) + 1j * np.sin(t) - inset * normals / np.abs(normals)
        return np.angle(places), np.abs(places), height

    obj = zipped(rim(32, 0, -0.6), rim(32, 0, 0), rim(27, 0.5, 0.5))
    after = refine(obj)
    x, y, z = after[(after[:, 2] > 0.01) & (after[:, 2] < 0.49)].T
    angles, reach, _ = rim(2000, 0, 0)
    insets = np.abs((x + 1j * y)[:, None] - reach * np.exp(1j * angles)).min(axis=1)
    assert np.abs(insets - z).max(initial=0) < 0.05  # a fillet is off by 0.2


def test_a_lobe_may_leave_a_flat_and_return_to_it():
    angles = np.linspace(0, np.pi, 12)
    lobe = ring(angles, 1 + 0.2 * np.sin(angles) ** 3)
    plate = [(-2, 0, -1), (2, 0, -1), (2, 0, 2), (-2, 0, 2)]
    obj = loft([lobe, lobe + np.array([0, 0, 1])], closed=False)
    walls = [face.vertices[:] for face in obj.data.polygons]
    around = [(24, 25, 0, 11), (25, 26, 12, 0), (26, 27, 23, 12), (27, 24, 11, 23)]
    caps = [tuple(range(11, -1, -1)), tuple(range(12, 24))]
    obj = triangulated(build(np.vstack([positions(obj), plate]), [*walls, *caps, *(face[::-1] for face in around)]))
    assert message(obj).startswith("1 extruded curve")


def prism(outline, inner):
    """2 high. `inner`: for some sides, the plan of a vertex halfway up, or of two that each stand twice."""
    count, points = len(outline), [(*place, z) for z in (0, 2) for place in outline]
    polygons = [tuple(range(count - 1, -1, -1)), tuple(range(count, 2 * count))]
    for a in range(count):
        rim, new = (a, (a + 1) % count, (a + 1) % count + count, a + count), len(points)
        sides = [(rim[i], rim[(i + 1) % 4]) for i in range(4)]
        if a not in inner:
            polygons.append(rim)
        elif len(inner[a]) == 1:
            points.append((*inner[a][0], 1))
            polygons += [(*side, new) for side in sides]
        else:
            points += [(*inner[a][i], z) for i, z in ((0, 2 / 3), (1, 2 / 3), (1, 4 / 3), (0, 4 / 3))]
            polygons += [(*side, new + (i + 1) % 4, new + i) for i, side in enumerate(sides)] + [range(new, new + 4)]
    return triangulated(build(points, polygons))


HOUSE = [(0, 0), (3, 0), (3, 2), (1.5, 3.5), (0, 2)]


def test_a_wall_of_one_edge_takes_its_curve_from_the_vertices_inside():
    x, y, z = refine(prism(HOUSE, {0: [(1, -0.04), (2, -0.04)]})).T
    assert (rim := (y <= 0) & (z == 0)).sum() == 5
    assert np.abs(y + 0.02 * x * (3 - x))[rim].max() < 0.002


def test_a_raised_panel_is_no_such_wall():
    assert "extruded" not in message(prism(HOUSE, {0: [(1, -0.3), (2, -0.3)]}))


def test_the_bare_strip_between_the_two_bends_of_an_s_stays_flat():
    def s(x):
        return x, 0.1 * np.sign(x) * max(abs(x) - 0.5, 0) ** 2

    steps = np.arange(-4.5, 5)
    inner = {i: [s(x + 0.5)] for i, x in enumerate(steps[:-1]) if x != -0.5}
    x, y, _ = refine(prism([*map(s, steps), (4.5, 5), (-4.5, 5)], inner)).T
    assert np.abs(y[(np.abs(x) <= 0.5) & (y < 4)]).max() < 1e-6
    assert ((np.abs(x) > 0.5) & (y < 4)).sum() > 50


def test_a_bare_strip_at_the_end_of_a_wall_is_no_inflection_where_a_corner_turns_back():
    def curve(t):
        return 4 * np.sin(t) * (1 + 0.1 * t**3), 4 - 4 * np.cos(t) + 0.2 * t**3

    steps = np.linspace(0, 1.4, 9)
    inner = {i: [curve(t + 0.0875)] for i, t in enumerate(steps[:-1]) if i > 0}
    x, y, z = refine(prism([*map(curve, steps), (-3, 6), (-3, -4), (-1, -4)], inner)).T
    on_first = (x > 0.01) & (x < curve(steps[1])[0] - 0.01) & (np.abs(y) < 0.5) & (z == 0)
    true = np.array(curve(np.linspace(0, steps[1], 500)))
    assert on_first.sum() == 3 and np.abs(y - np.interp(x, *true))[on_first].max() < 0.004


def s_shaped_wall(profile):
    """A sheet over 60 by 20, with vertices in notches at its ends and one between them."""
    notch = np.array([(0, 0), (0, 8), (0.3, 9), (0.6, 10.5), (0.45, 12), (0, 13), (0, 20)])
    spots = np.vstack([notch, (12, 20), (60, 20) - notch * (1.3, 1)])
    triangles = Delaunay(spots).simplices
    triangles = triangles[np.ptp(spots[triangles, 0], axis=1) > 1]
    return build(np.c_[spots, profile(spots[:, 0] / 60)], triangles)


def test_a_wall_on_one_cubic_is_found_from_its_ends_and_one_point_between():
    def profile(t):
        return 3 * t**2 * (3 - 2 * t)

    points = refine(s_shaped_wall(profile))
    assert len(points) > 20 and np.abs(points[:, 2] - profile(points[:, 0] / 60)).max() < 2e-3


def test_two_long_flats_are_no_part_of_the_fine_curve_that_they_run_into():
    curve = [(14.323, -0.798), (13.124, 3.331), (12.306, 5.059), (11.69, 5.856), (10.88, 6.543), (10.284, 6.88)]
    flats = np.array([(9.603, 7.144), (0.089, 9.926), (-15.626, 12.009)])
    rest = [(-17.258, -1.826), (-14.791, -5.75), (-12.776, -9.935), (2.084, -18.202), (7.747, -9.433)]
    x, y, _ = refine(triangulated(prism([*curve, *flats, *rest], {}))).T
    assert ((x > 9.7) & (y > 0)).sum() > 20
    assert np.abs(y - np.interp(x, *flats[::-1].T))[(x < 9.6) & (y > 5)].max() < 1e-5
