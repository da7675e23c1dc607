"""CAD parts against samples of their true surfaces. Those with a number are from tools/parts/make.py, by that seed."""

import bmesh
import bpy
import mesh_shapes as shapes
import numpy as np
import pytest
from checkout import ROOT
from mesh_checks import EXACT, edge_ends, is_watertight, message, radii, refine, refine_edges, skip_unsafe_format
from mesh_shapes import box, combined, cylinder, positions, triangulated
from numpy import pi
from parts import score

from appint.appint_blender.operators import options, recent

PARTS = {path.stem: path for path in sorted((ROOT / "tests/data/parts").glob("*.npz"))}
# The least fall in the error of their spline faces.
FREE_FORM = {
    "loft": 5,
    "countersink_in_loft": 5,
    "sketch_9611": 1,
    "rib_9806": 5,
    "grip_9820": 4,
    "screw_16000": 3,
    "spout_8": 2,
    "spout_9": 3,
    "grip_11002": 2,
}
MOST_TRIANGLES = {"sprocket_4": 5}  # times as many: three curved borders meet at most of its vertices


def scored(name, folder, via=None, turned=False):
    part, path = score.Part.load(PARTS[name]), folder / f"{name}.stl"
    part = score.turned(part) if turned else part
    _, said = score.refine(part, path, via)
    vertices, triangles = score.read_stl(path)
    return part, score.score(part, vertices, triangles), said, len(triangles)


def assert_round_and_unharmed(name, part, result):
    assert not result.harm.any() and not result.defects
    free = (part.kinds == "spline") & (name in FREE_FORM)
    assert (result.gain[result.curved & ~free] >= score.ROUND).all()
    assert (result.gain[free] >= FREE_FORM.get(name, 0)).all()


@pytest.mark.parametrize("name", PARTS)
def test_every_curved_face_is_round_and_every_flat_stays(name, tmp_path):
    part, result, _, triangles = scored(name, tmp_path)
    assert_round_and_unharmed(name, part, result)
    if set(part.kinds) <= {"plane", "cylinder", "cone"}:
        assert triangles < MOST_TRIANGLES.get(name, 4.5) * len(part.triangles)


@pytest.mark.parametrize("via", ["obj", "ply", "glb", "fbx", "ascii", "turned"])
@pytest.mark.parametrize("name", ["drilled_pin", "boolean_cross", "nut_slot", "elbow", "letter_d", "ball_corners"])
def test_the_file_format_and_the_pose_make_no_difference(name, via, tmp_path):
    skip_unsafe_format(via)
    part, result, _, _ = scored(name, tmp_path, None if via == "turned" else via, via == "turned")
    assert_round_and_unharmed(name, part, result)


def test_the_flats_of_a_decimated_housing_do_not_bulge(tmp_path):
    part, path = score.Part.load(ROOT / "tests/data/decimated_housing.npz"), tmp_path / "housing.stl"
    score.refine(part, path)
    before, after = score.score(part, *score.read_stl(path)).rms
    assert after < before


@pytest.mark.parametrize("name", ["shaft_9501", "eyelet_22"])
def test_six_digits_make_no_cap_a_row_of_its_fillet_and_no_blend_a_torus(name, tmp_path):
    part, result, _, _ = scored(name, tmp_path, "ascii")
    assert_round_and_unharmed(name, part, result)


@pytest.mark.parametrize(
    ("name", "census"),
    [("ball_corners", "16 cylinders, 8 spheres"), ("drilled_pin", "3 cones, 2 cylinders"), ("elbow", "1 torus")],
)
def test_the_report_names_the_true_faces(name, census, tmp_path):
    assert f"{census}: " in scored(name, tmp_path)[2]


def test_the_report_gives_the_distance_from_the_old_surface_in_the_world():
    obj = cylinder(8)
    obj.scale = (3, 3, 3)
    bpy.context.view_layer.update()
    assert message(obj) == f"1 cylinder: 16 to 64 points, up to {3 * (1 - np.cos(pi / 8)):.2g} m from the old surface"


def test_inspect_measures_surfaces_in_the_world():
    obj = shapes.filleted_boss()
    obj.scale, obj.rotation_euler, obj.location = (2, 2, 2), (0, pi / 2, 0), (1, 2, 3)
    bpy.ops.appint.inspect()
    found = [(heading.split(": ")[1], dict(rows)) for heading, rows in recent.findings]
    (torus,), (cone,) = ([rows for name, rows in found if name == kind] for kind in ("torus", "cone"))
    assert torus == {"radius": "2.8 m", "tube radius": "0.8 m", "axis": "(1, 0, 0)", "centre": "(1.8, 2, 3) m"}
    assert (cone["radii"], cone["angle"]) == ("(1.7, 2) m", "90°")
    assert sorted(rows["radius"] for name, rows in found if name == "cylinder") == ["2 m", "4.4 m"]


def test_an_oval_has_no_radius():
    cylinder(8).scale = (1, 1.001, 1)
    bpy.ops.appint.inspect()
    heading, rows = recent.findings[0]
    assert heading.endswith("cylinder") and "radius" not in dict(rows) and dict(rows)["length"] == "2 m"


def crossed_rod(triangles=False):
    obj = combined(cylinder(16, depth=3), cylinder(12, 0.5, 4, rotation=(0, pi / 2, 0)))
    return triangulated(obj) if triangles else obj


@pytest.mark.parametrize("triangles", [False, True])
def test_strays_move_onto_the_true_intersection_and_nothing_else_moves(triangles):
    obj = crossed_rod(triangles)
    before = positions(obj)
    astray = (np.abs(radii(before) - 1) > 1e-4) | (np.abs(radii(before[:, 1:]) - 0.5) > 1e-4) & (
        np.abs(before[:, 2]) < 1
    )
    said = message(obj, move_strays=True)
    bpy.ops.appint.refine(move_strays=True)
    after = positions(obj)
    moves = np.linalg.norm(after[: len(before)] - before, axis=1)
    assert np.array_equal(moves > 0, astray)
    assert f"; {astray.sum()} stray vertices moved by up to {moves.max():.2g} m" in said and "left" not in said
    assert np.abs(radii(after) - 1).max() < EXACT
    assert np.abs(radii(after[np.abs(after[:, 2]) < 1, 1:]) - 0.5).max() < EXACT
    assert is_watertight(obj) and not obj.data.validate()


@pytest.mark.parametrize("top", [1, 0.7])
def test_a_remnant_of_one_facet_is_round_with_the_rest_of_its_surface(top):
    rod = shapes.primitive("cone", vertices=12, radius1=1, radius2=top, depth=2)
    groove, sides = box(2, 4, 0.2, location=(1.4, 0, 0.3)), [box(4, 2, 1, location=(0, y, 0.8)) for y in (-0.9, 1.3)]
    obj = combined(rod, groove, *sides)
    bpy.ops.appint.refine(move_strays=True)
    tab = positions(obj)[(positions(obj)[:, 0] > 0.5) & (positions(obj)[:, 2] > 0.35)]
    assert len(tab) > 4 and np.abs(radii(tab) - np.interp(tab[:, 2], (-1, 1), (1, top))).max() < 10 * EXACT


@pytest.mark.parametrize("sides", [14, 30])
def test_a_round_end_as_wide_as_its_bar_runs_into_the_corners_of_the_bar(sides):
    bar = combined(box(6, 2, 1, location=(-3, 0, 0)), cylinder(sides, 1, 1, rotation=(0, 0, pi / 2)), operation="UNION")
    obj = triangulated(combined(bar, cylinder(12, 0.4, 3)))
    assert "left" not in message(obj, move_strays=True)
    bpy.ops.appint.refine(move_strays=True)
    points = positions(obj)
    end = radii(points[(points[:, 0] > EXACT) & (radii(points) > 0.5)])
    assert (np.abs(radii(points) - 0.4) < EXACT).sum() == 96 and np.abs(end - 1).max() < EXACT and is_watertight(obj)


@pytest.mark.parametrize(("sides", "fewer", "notched"), [(16, 8, 0), (16, 8, 1), (24, 12, 0), (19, 10, 0), (13, 7, 0)])
def test_the_ledges_between_a_countersink_and_a_hole_of_fewer_sides_vanish(sides, fewer, notched):
    sink = shapes.primitive("cone", vertices=sides, radius1=1, radius2=2, depth=1, location=(0, 0, 0.5))
    notch = [box(1.2, 4, 4, location=(0, 2.5, 0)) for _ in range(notched)]
    obj = shapes.focus(triangulated(combined(box(6, 6, 2), sink, cylinder(fewer, 1, 3), *notch)))
    obj.data.uv_layers.remove(obj.data.uv_layers[0])
    bpy.ops.appint.refine(move_strays=True)
    points = positions(obj)[(radii(positions(obj)) < 2.1) & (positions(obj)[:, 1] < 0)]
    assert len(points) > 60 and np.abs(radii(points) - 1 - np.maximum(points[:, 2], 0)).max() < 10 * EXACT
    assert is_watertight(obj)


def test_the_ledges_between_a_taper_and_a_neck_of_fewer_sides_vanish():
    taper = shapes.primitive("cone", vertices=22, radius1=1, radius2=2, depth=1, location=(0, 0, 0.5))
    base, neck = cylinder(13, 2, 2, location=(0, 0, 2)), cylinder(10, 1, 2, location=(0, 0, -1))
    obj = shapes.focus(triangulated(combined(taper, base, neck, operation="UNION")))
    obj.data.uv_layers.remove(obj.data.uv_layers[0])
    bpy.ops.appint.refine(move_strays=True)
    points = positions(obj)
    assert len(points) > 200 and np.abs(radii(points) - 1.5 - np.clip(points[:, 2], -0.5, 0.5)).max() < 10 * EXACT


def test_strays_move_in_every_shape_key():
    obj = crossed_rod()
    obj.shape_key_add()
    obj.shape_key_add().data.foreach_set("co", (positions(obj) * [2, 1, 3]).ravel())
    bpy.ops.appint.refine(move_strays=True)
    basis, key = map(positions, obj.data.shape_keys.key_blocks)
    assert np.abs(radii(basis) - 1).max() < EXACT and np.abs(key - basis * [2, 1, 3]).max() < 1e-5


def test_strays_stay_in_scripts_and_move_from_the_sidebar():
    assert not bpy.ops.appint.refine.get_rna_type().properties["move_strays"].default
    assert options.sidebar(bpy.context).move_strays
    assert "Move Strays" in message(crossed_rod())


def test_a_hole_through_a_ball_made_by_a_boolean():
    obj = combined(shapes.primitive("uv_sphere", segments=16, ring_count=8), cylinder(12, 0.3, 4, location=(0.2, 0, 0)))
    bpy.ops.appint.refine(move_strays=True)
    points = positions(obj)
    assert np.abs(np.linalg.norm(points, axis=1) - 1).max() < 1e-5
    assert radii(points - [0.2, 0, 0]).min() > 0.3 - EXACT and is_watertight(obj)


@pytest.mark.parametrize("triangles", [False, True])
@pytest.mark.parametrize("radius", [0.389, 0.395])
def test_vertices_of_a_ball_that_lie_within_its_true_hole_make_way(radius, triangles):
    ball = shapes.primitive("uv_sphere", segments=16, ring_count=8)  # with a ring of radius 0.383
    obj = combined(ball, cylinder(12, radius, 4))
    shapes.focus(triangulated(obj) if triangles else obj)
    bpy.ops.appint.refine(move_strays=True)
    points = positions(obj)
    assert radii(points).min() > radius - EXACT and (radii(points) < radius + EXACT).sum() >= 96
    assert np.abs(np.linalg.norm(points, axis=1) - 1).max() < (1 - np.cos(pi / 16)) / 8 and is_watertight(obj)


@pytest.mark.parametrize(("sides", "height"), [(12, 0.3), (24, 0.2), (32, 0.45)])
def test_the_row_that_a_boolean_cut_belongs_to_its_dimple(sides, height):
    ball = shapes.primitive("uv_sphere", segments=sides, ring_count=sides // 2, location=(0, 0, 1 + height))
    obj = combined(box(3, 4, 2), ball)
    bpy.ops.appint.refine(move_strays=True)
    dimple = positions(obj)[radii(positions(obj)) < 1.1] - (0, 0, 1 + height)
    assert np.abs(np.linalg.norm(dimple, axis=1) - 1).max() < 1e-5 and is_watertight(obj)


def knob(sides, hole_sides):
    return combined(cylinder(sides, 2, 1), cylinder(hole_sides, 0.5))


@pytest.mark.parametrize("sides", [6, 8, 10])
def test_a_polygon_far_coarser_than_the_circles_stays_until_it_is_picked(sides):
    obj = knob(sides, 24)
    assert "1 left as polygons" in message(obj)
    assert (radii(refine(obj)) > 1).sum() == 2 * sides
    points = refine_edges(obj, lambda a, b: min(a[2], b[2]) > 0 and radii(np.array([a, b])).min() > 1)
    assert (np.abs(radii(points) - 2) < EXACT).sum() == 8 * sides


def test_a_polygon_that_is_shaded_smooth_or_no_coarser_than_the_circles_is_round():
    shaded = knob(8, 24)
    shaded.data.shade_smooth()
    shaded.data.set_sharp_from_angle(angle=1)
    assert [(radii(refine(obj)) > 1).sum() for obj in (shaded, knob(8, 8), knob(12, 32))] == [64, 64, 96]


def test_a_small_hexagon_is_round_only_in_a_file_that_divides_by_the_chord():
    def plate(sides):
        holes = [cylinder(n, r, 3, location=(x, 0, 0)) for n, r, x in zip(sides, (1.7, 4, 8), (-15, -5, 10))]
        return (radii(refine(combined(box(50, 20, 2), *holes)) - [-15, 0, 0]) < 1.8).sum()

    assert (plate((6, 13, 26)), plate((6, 13, 13))) == (48, 12)


@pytest.mark.parametrize("copy", [False, True])
def test_a_button_selects_what_was_left(copy):
    holes = [cylinder(8, 1, location=(-1, 0, 0), rotation=(0, 0, pi / 8)), cylinder(8, 0.5, location=(1.5, 0, 0))]
    shapes.focus(combined(box(5, 1.9, 1), *holes))
    bpy.ops.appint.refine(copy=copy)
    assert bpy.ops.appint.select_left() == {"FINISHED"}
    obj = bpy.context.object
    chosen = [edge.index for edge in bmesh.from_edit_mesh(obj.data).edges if edge.select]
    bpy.ops.object.mode_set(mode="OBJECT")
    assert len(chosen) >= 16
    assert np.abs(radii(edge_ends(obj)[chosen].reshape(-1, 3) - [-1, 0, 0]) - 1).max() < EXACT


def test_the_button_knows_when_it_has_nothing_to_select():
    obj = knob(6, 24)
    refine(obj)
    obj.data.transform(obj.matrix_world * 2)
    assert bpy.ops.appint.select_left() == {"CANCELLED"} and obj.mode == "OBJECT"
    refine(cylinder())
    assert not bpy.ops.appint.select_left.poll()


def test_a_pin_does_not_grow_into_a_part_beside_it():
    pin, wall = cylinder(8, rotation=(0, 0, pi / 8)), box(1, 0.5, 1, location=(1.45, 0, 0))
    pin.select_set(True)
    bpy.ops.object.join()
    count = len(wall.data.vertices)
    assert "cross a neighbour" in message(wall)
    points = refine(wall)
    assert len(points) > count + 30 and points[count:, 0].max() < 0.95


def test_a_wall_and_a_flat_do_not_both_cut_off_the_corner_between_them():
    part, rng = score.Part.load(PARTS["chamfered_teeth"]), np.random.default_rng(12)
    shake = 0.004 * rng.normal(size=part.vertices.shape) * (rng.random((len(part.vertices), 1)) < 0.3)
    obj = shapes.build(part.vertices / 10 + shake, part.triangles.tolist())
    refine(obj, cut_straight=True, use_corner_angle=True, corner_angle=1.215)
    assert is_watertight(obj)
