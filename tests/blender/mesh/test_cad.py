"""Triangulated parts, as CAD programs and Booleans leave them."""

import bmesh
import bpy
import mesh_shapes as shapes
import numpy as np
import pytest
from mathutils import Euler
from mesh_checks import (
    EXACT,
    at_height,
    bends,
    edge_ends,
    face_sizes,
    faces,
    gaps,
    is_watertight,
    message,
    radii,
    refine,
    refine_edges,
    set_values,
    values,
    volume,
)
from mesh_shapes import box, combined, cylinder, positions, triangulated
from numpy import pi


def imported(path):
    (bpy.ops.wm.obj_import if path.suffix == ".obj" else bpy.ops.wm.stl_import)(filepath=str(path))
    return bpy.context.selected_objects[0]


def turned(count, offset):
    return np.arange(count) * 2 * pi / count + offset


def assert_flat(obj, z, facing, area=None):
    """The faces at that height all face one way, so none is folded, and cover that area."""
    centres, normals, areas = faces(obj)
    there = np.abs(centres[:, 2] - z) < 1e-5 * max(1, abs(z))
    assert (normals[there, 2] * facing).min() > 0.9999
    assert area is None or areas[there].sum() == pytest.approx(area, rel=1e-5)


def polygon_area(sides, radius):
    return sides / 2 * radius**2 * np.sin(2 * pi / sides)


def assert_round_wall(obj, wall, step):
    """A triangle across more than one step of the rims, or a tilted one, would show as a crease."""
    centres, normals, _ = faces(obj)
    chosen = wall(centres, normals)
    assert chosen.any()
    outward = centres[chosen, :2] / radii(centres[chosen])[:, None]
    assert np.abs(normals[chosen, 2]).max() < 0.02
    assert np.abs((normals[chosen, :2] * outward).sum(axis=1)).min() > np.cos(step / 2)


def test_plate_holes(real_files):
    obj = imported(real_files / "plate_holes.STL")
    old = positions(obj)
    points = refine(obj)
    assert is_watertight(obj)
    assert set(face_sizes(obj)) == {3}
    assert_flat(obj, 0, -1)
    assert_flat(obj, 12.7, 1)
    # Away from the outer edge lie only the five holes: 16 rims of 24 vertices each.
    inside = (np.abs(points[:, :2] - [101.6, 152.4]) < [85, 135]).all(axis=1)
    assert inside[len(old) :].sum() == 3 * 16 * 24
    bottom, rims = old[inside[: len(old)] & (old[:, 2] == 0)], {}
    for seed in bottom:
        rim = bottom[np.linalg.norm(bottom - seed, axis=1) < 13]
        if len(rim) == 24:
            centre = np.linalg.lstsq(np.column_stack([2 * rim[:, :2], np.ones(24)]), radii(rim) ** 2, rcond=None)[0]
            hole = points[radii(points - centre) < 9]
            for radius, z in zip(radii(hole - centre), hole[:, 2]):
                rims.setdefault((*centre[:2].round(1), round(radius, 1), round(z, 2)), set()).add(radius)
    assert len(rims) == 16
    assert max(np.ptp(list(found)) for found in rims.values()) < 1e-4
    angles = bends(obj)
    assert not ((angles > 4.5) & (angles < 40)).any()


def test_plate_holes_far_from_the_origin(real_files):
    obj = imported(real_files / "plate_holes.STL")
    obj.data.vertices.foreach_set("co", (positions(obj) + np.array([21000, 0, 0])).ravel())
    assert len(refine(obj)) == len(refine(imported(real_files / "plate_holes.STL")))
    assert_flat(obj, 0, -1)


def test_cylinder_stl(real_files):
    obj = imported(real_files / "cylinder.stl")
    count = len(obj.data.vertices)
    points = refine(obj)
    assert len(points) == count + 2 * 64 * 3
    assert np.abs(radii(points[count:]) - 1).max() < 1e-5
    assert is_watertight(obj)
    assert_flat(obj, 8, 1, polygon_area(256, 1))
    assert_round_wall(obj, lambda _, normals: np.abs(normals[:, 2]) < 0.5, 2 * pi / 256)


def test_tube_obj(real_files):
    obj = imported(real_files / "tube.obj")
    assert gaps(obj) == 0
    points = refine(obj)
    assert len(points) == 128 + 3 * 120
    assert np.abs(radii(points[:, [0, 2]])[:, None] - [0.6775, 0.8325]).min(axis=1).max() < 1e-5
    assert gaps(obj) == 0
    assert bends(obj).max() < 7
    assert obj.data.has_custom_normals


@pytest.mark.parametrize(("bottom", "top"), [(8, 13), (8, 32), (12, 12), (6, 9), (50, 47)])
def test_rims_with_unequal_counts(bottom, top):
    obj = shapes.zipped((bottom, 1, 0), (turned(top, 0.2), 1, 2))
    points = refine(obj)
    assert len(points) == 4 * (bottom + top)
    assert np.abs(radii(points) - 1).max() < EXACT
    assert is_watertight(obj)
    assert_round_wall(obj, lambda _, normals: np.abs(normals[:, 2]) < 0.5, 2 * pi / (4 * min(bottom, top)))
    assert_flat(obj, 2, 1, polygon_area(4 * top, 1))


def test_a_chamfer_between_unequal_rims():
    obj = shapes.zipped((12, 1, 0), (turned(17, 0.2), 1, 1), (turned(9, 0.1), 0.8, 1.2))
    points = refine(obj)
    assert len(points) == 4 * 38
    assert np.abs(radii(points) - np.minimum(1, 2 - points[:, 2])).max() < EXACT
    assert np.sort(bends(obj))[-4 * 38 - 1] < 10  # only the rims are bent by more


def test_a_rim_picked_in_edit_mode_takes_the_wall_and_its_other_rim_along():
    obj = shapes.zipped((8, 1, 0), (turned(13, 0.2), 1, 2))
    assert len(refine_edges(obj, at_height(0))) == 4 * 21
    assert_round_wall(obj, lambda _, normals: np.abs(normals[:, 2]) < 0.5, 2 * pi / 32)


def test_picking_one_rim_rounds_that_hole_alone():
    obj = triangulated(
        combined(box(6, 3, 1), cylinder(8, 0.5, location=(-1, 0, 0)), cylinder(8, 0.5, location=(1, 0, 0)))
    )
    count = len(obj.data.vertices)
    new = refine_edges(obj, lambda a, b: all(np.linalg.norm(end - [-1, 0, 0.5]) < 0.51 for end in (a, b)))[count:]
    assert len(new) >= 2 * 7 * 3
    assert np.abs(radii(new - [-1, 0, 0]) - 0.5).max() < EXACT
    assert_flat(obj, 0.5, 1)


def test_a_wall_with_loop_cuts():
    obj = triangulated(shapes.lathe([(1, z) for z in (0, 0.1, 1, 3)], 10))
    assert np.abs(radii(refine(obj)) - 1).max() < EXACT
    assert_round_wall(obj, lambda _, normals: np.abs(normals[:, 2]) < 0.5, 2 * pi / 40)


@pytest.mark.parametrize("triangles", [False, True])
def test_an_elliptic_wall_with_stray_vertices_on_its_edges(triangles):
    def cut_some(mesh):
        upright = [edge for edge in mesh.edges if edge.calc_length() > 1.99]
        bmesh.ops.bisect_edges(mesh, edges=upright[::3], cuts=2)
        bmesh.ops.scale(mesh, vec=(1.6, 1, 1), verts=mesh.verts)

    obj = shapes.edit(cylinder(12), cut_some)
    refine(triangulated(obj) if triangles else obj)
    obj.data.vertices.foreach_set("co", (positions(obj) / [1.6, 1, 1]).ravel())
    assert np.abs(radii(positions(obj)) - 1).max() < EXACT
    assert np.sort(bends(obj))[-2 * 48 - 1] < 360 / 48 + 0.5


@pytest.mark.parametrize("sides", [8, 16, 40])
def test_a_countersink_keeps_its_straight_profile(sides):
    obj = shapes.countersunk_plate(sides)
    count = len(obj.data.vertices)
    new = refine(obj)[count:]
    assert len(new) == 3 * 3 * sides
    assert np.abs(radii(new) - np.maximum(0.5, 0.3 + new[:, 2])).max() < EXACT
    assert is_watertight(obj)
    assert_flat(obj, 0.5, 1, 12 - polygon_area(4 * sides, 0.8))


def test_a_fillet_becomes_round_both_ways():
    obj = shapes.filleted_boss()
    points = refine(obj)
    fillet = points[(points[:, 2] > -0.1) & (points[:, 2] < 0.5) & (radii(points) < 2)]
    assert len(fillet) == 64 * 17 == len(points) - 4 * 64
    assert np.abs(np.hypot(radii(fillet) - 1.4, fillet[:, 2] - 0.4) - 0.4).max() < EXACT
    assert is_watertight(obj)


def test_a_fillet_in_rows_of_unequal_counts_becomes_round_both_ways():
    steps = zip((14, 17, 19, 23), np.linspace(0, pi / 2, 4))
    rows = [(turned(count, t), 1.4 - 0.4 * np.cos(t), 0.4 - 0.4 * np.sin(t)) for count, t in steps]
    obj = shapes.zipped((23, 2, -0.5), (23, 2, 0), *rows[::-1], (12, 1, 2))
    points = refine(obj)
    fillet = points[(np.abs(points[:, 2] - 0.2) < 0.3) & (radii(points) < 1.9)]
    assert np.abs(np.hypot(radii(fillet) - 1.4, fillet[:, 2] - 0.4) - 0.4).max() < EXACT
    assert len(np.unique(fillet[:, 2].round(4))) >= 13
    assert is_watertight(obj)


def test_holes_that_cross():
    obj = shapes.cross_drilled()
    count = len(obj.data.vertices)
    points = refine(obj)
    outline = points[count:][np.abs(points[count:, 2]) < 1]
    assert len(outline) >= 3 * 32
    assert np.abs(radii(points) - 1).max() < EXACT
    assert np.abs(radii(outline[:, 1:]) - 0.5).max() < EXACT
    assert is_watertight(obj)
    assert "left" not in message(obj)


@pytest.mark.parametrize("triangles", [False, True])
def test_a_boolean_outline_off_the_true_surface_is_left_and_counted(triangles):
    obj = combined(cylinder(16, depth=3), cylinder(12, 0.5, 4, rotation=(0, pi / 2, 0)))
    count = len((triangulated(obj) if triangles else obj).data.vertices)
    assert "2 left as they were" in message(obj)
    new = refine(obj)[count:]
    assert len(new) == 2 * 16 * 3
    assert np.abs(radii(new) - 1).max() < EXACT
    assert is_watertight(obj)


def test_rims_that_branch():
    obj = triangulated(combined(cylinder(16), box(2, 3, 1, location=(1, 0, 1))))
    count = len(obj.data.vertices)
    new = refine(obj)[count:]
    assert len(new) == 2 * 16 * 3
    assert np.abs(radii(new) - 1).max() < EXACT
    assert_flat(obj, 0.5, 1, polygon_area(64, 1) / 2)
    assert is_watertight(obj)


def test_a_flat_on_a_shaft_stays_flat():
    outline = np.linspace(0.4, 2 * pi - 0.4, 30)
    obj = shapes.zipped((outline, 1, 0), (np.linspace(0.4, 2 * pi - 0.4, 23), 1, 2))
    points = refine(obj)
    assert len(points) == 4 * (29 + 22) + 2
    assert points[:, 0].max() == pytest.approx(np.cos(0.4))


def test_a_nut_keeps_its_hexagon():
    obj = triangulated(combined(cylinder(6, depth=0.8), cylinder(16, 0.5)))
    count = len(obj.data.vertices)
    assert np.abs(radii(refine(obj)[count:]) - 0.5).max() < EXACT


def test_slivers_in_a_flat_are_triangulated_again():
    holes = [cylinder(8, 0.5, location=(x, 0.01 * x, 0)) for x in (-2.1, -1.05, 0, 1.05, 2.1)]
    obj = triangulated(combined(box(40, 1.2, 1), *holes))
    assert "fold" not in message(obj, levels=3)
    assert len(refine(obj, levels=3)) > 10 * 56
    assert is_watertight(obj)
    assert_flat(obj, 0.5, 1)


@pytest.mark.parametrize("triangles", [False, True])
def test_a_hole_that_would_break_through_the_edge_is_left_and_counted(triangles):
    holes = [cylinder(8, 1, location=(-1, 0, 0), rotation=(0, 0, pi / 8)), cylinder(8, 0.5, location=(1.5, 0, 0))]
    obj = combined(box(5, 1.9, 1), *holes)
    count = len((triangulated(obj) if triangles else obj).data.vertices)
    assert "would fold a face or cross a neighbour" in message(obj)
    new = refine(obj)[count:]
    assert np.abs(radii(new - [1.5, 0, 0]) - 0.5).max() < EXACT
    assert is_watertight(obj)
    assert_flat(obj, 0.5, 1)


def test_unwelded_seams_open_no_gap():
    obj = shapes.unwelded(shapes.filleted_boss(), lambda edge: edge.calc_face_angle(0) > 0.7)
    whole = shapes.filleted_boss()
    refine(obj), refine(whole)
    assert gaps(obj) == 0
    assert volume(obj) == pytest.approx(volume(whole))


def test_a_heap_of_separate_triangles():
    obj = shapes.unwelded(shapes.countersunk_plate())
    refine(obj)
    assert gaps(obj) == 0
    assert_flat(obj, 0.5, 1, 12 - polygon_area(64, 0.8))


def test_an_edge_that_carries_data_is_cut_along_the_wall_instead_of_dropped():
    obj = shapes.zipped((8, 1, 0), (turned(13, 0.2), 1, 2))
    set_values(obj, "Face", "INT", "FACE", np.arange(len(obj.data.polygons)) * (faces(obj)[1][:, 2] ** 2 < 0.5))
    kinds = set(values(obj, "Face"))
    assert np.abs(radii(refine(obj)) - 1).max() < EXACT
    assert set(values(obj, "Face")) == kinds
    assert np.sort(bends(obj))[-4 * 21 - 1] < 15


def test_distance_reaches_edges_that_only_a_wall_explains():
    obj = shapes.cross_drilled()
    refine(obj, mode="DISTANCE", distance=5e-4)
    middles = edge_ends(obj)[bends(obj) > 45].mean(axis=1)
    assert np.abs(radii(middles) - 1).max() < 5e-4
    assert np.abs(radii(middles[np.abs(middles[:, 2]) < 1, 1:]) - 0.5).max() < 5e-4


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "make",
    [
        shapes.countersunk_plate,
        shapes.filleted_boss,
        shapes.cross_drilled,
        lambda: shapes.zipped((12, 1, 0), (turned(17, 0.2), 1, 1), (turned(9, 0.1), 0.6, 1.4)),
    ],
    ids=["countersink", "fillet", "crossing", "unequal"],
)
def test_placement_and_an_export_with_few_digits_make_no_difference(make, seed):
    rng, straight, moved = np.random.default_rng(seed), make(), make()
    scale = 10 ** rng.uniform(-2, 3)
    placed = (positions(moved) + rng.normal(size=3) * 3) @ np.array(Euler(rng.uniform(0, 6, 3)).to_matrix())
    moved.data.vertices.foreach_set("co", (placed.round(5) * scale).ravel())
    assert len(refine(moved)) == len(refine(straight))
    assert volume(moved) / scale**3 == pytest.approx(volume(straight), rel=2e-4)
    assert is_watertight(moved)


def test_a_rounded_end_of_irregular_triangles():
    rng = np.random.default_rng(0)
    rows = [(turned(round(16 * np.cos(t)), rng.uniform()), np.cos(t), 2 + np.sin(t)) for t in (0, 0.35, 0.7, 1.05)]
    obj = shapes.zipped((12, 1, 0), *rows)
    points = refine(obj)
    assert len(points) > 600
    assert np.abs(np.hypot(radii(points), np.maximum(points[:, 2] - 2, 0)) - 1).max() < EXACT
    assert is_watertight(obj)


def test_irregular_triangles_get_a_smooth_surface_through_their_vertices():
    def off(points):
        directions = points / np.linalg.norm(points, axis=1, keepdims=True)
        return np.abs(np.linalg.norm(points, axis=1) - 1 - 0.2 * np.sin(directions @ [3, 2, 0]))

    obj = shapes.primitive("ico_sphere", subdivisions=3)
    points = positions(obj)
    obj.data.vertices.foreach_set("co", (points * (1 + 0.2 * np.sin(points @ [[3], [2], [0]]))).ravel())
    before = off(faces(obj)[0]).mean()
    assert message(obj).startswith("1 free surface")
    assert off(refine(obj)).mean() < before / 8
    assert is_watertight(obj)


def test_a_turned_part_whose_rings_have_their_own_counts_keeps_a_corner_beside_a_curve():
    radius = [38.157, 20.009, 17.889, 18.478, 21.026, 20.456, 24.339, 37.125, 40.598]
    height = [-10.257, -14.899, -11.533, -8.222, -2.531, 1.262, 11.727, 12.25, -1.92]
    obj = shapes.zipped(*[(turned(18 if r > 30 else 16, 0), r, z) for r, z in zip(radius, height)])

    def uncap(mesh):
        bmesh.ops.delete(mesh, geom=[face for face in mesh.faces if abs(face.normal.z) > 0.99999], context="FACES")

    points = refine(shapes.edit(obj, uncap))
    lid = points[(points[:, 2] > 11.728) & (radii(points) < 37.126)]
    assert len(lid) >= 72 and np.abs(lid[:, 2] - np.interp(radii(lid), radius[6:8], height[6:8])).max() < 1e-4


@pytest.mark.parametrize("sag", [0.015, 0.02])
@pytest.mark.parametrize("skew", [0.002, 0.003])
@pytest.mark.parametrize("wide", [0.8, 0.9])
def test_four_pairs_of_mirror_images_prove_no_surface(sag, skew, wide):
    """A short piece of an extruded curve, with four points inside. It may run along x or y, so no side may bow."""
    x, y = np.repeat([-1, -1 / 3, 1 / 3, 1], 2), wide * np.array([-1, 1, -1 / 3, 1 / 3, -1 / 3, 1 / 3, -1, 1])
    top, rim = np.c_[x, y, sag * (1 - x * x) * (1 + skew * x)], [0, 6, 7, 1]
    quads = [(0, 2, 3, 1), (0, 6, 4, 2), (6, 7, 5, 4), (7, 1, 3, 5), (2, 4, 5, 3), (11, 10, 9, 8)]
    quads += [(rim[i], rim[i - 1], 8 + (i - 1) % 4, 8 + i) for i in range(4)]
    points = refine(triangulated(shapes.build(np.vstack([top, top[rim] - [0, 0, 1]]) + 100, quads))) - 100
    assert points[np.abs(points[:, :2] / [1, wide]).max(axis=1) > 0.99, 2].max() < 1e-4


@pytest.mark.parametrize("seed", range(10, 19))
def test_a_triangle_that_turns_over_is_mended_before_its_neighbour_is_blamed(seed):
    rng = np.random.default_rng(seed)
    middles, turns = rng.uniform(1.5, 2.5, 3) * [(1, 1, 0), (-1, 1, 0), (-1, -1, 0), (1, -1, 0)], np.arange(3) * pi / 4
    outline = np.vstack([shapes.ring(turns + k * pi / 2, 0.4) + middle for k, middle in enumerate(middles)])
    plate = shapes.loft([outline, outline + np.array([0, 0, 0.5])], caps=True)
    hole = cylinder(8, 0.32, location=(*rng.uniform(-0.9, 0.9, 2), 0))
    said = message(shapes.applied(combined(plate, hole), "TRIANGULATE", ngon_method="CLIP"), move_strays=True)
    assert said.startswith("5 cylinders") and "left" not in said


@pytest.mark.parametrize("land", [1e-4, 3e-4])
def test_a_chamfered_pad_on_a_hairline_land_stays(land):
    """The two ends of each land count as one point, and four mirrored points lie on a circle."""
    half = np.array([(3, -1), (3, 0), (0.95, 0), (0.95, land), (0.8, 0.15 + land)])
    outline = np.vstack([half, half[::-1] * (-1, 1)])
    obj = shapes.loft([np.column_stack([outline, np.full(10, z)]) for z in (0, 2.5)], caps=True)
    assert len(refine(obj)) == 20


def test_a_groove_of_three_straight_bands_is_no_torus():
    """Its four circles are symmetric, so they lie on one."""
    profile, sides = [(1, -0.5), (1, -0.09), (0.96, -0.05), (0.96, 0.05), (1, 0.09), (1, 0.5)], (86, 86, 84, 84, 86, 86)
    points = refine(shapes.zipped(*((count, radius, z) for count, (radius, z) in zip(sides, profile))))
    assert len(points) > 2000
    assert np.abs(radii(points) - np.interp(points[:, 2], *np.transpose(profile)[::-1])).max() < EXACT
