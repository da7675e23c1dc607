"""CAD parts as users have them: shaded smooth, with flipped faces, or with the marks that a repair leaves."""

from dataclasses import replace

import bmesh
import bpy
import mesh_shapes as shapes
import numpy as np
import pytest
from checkout import ROOT
from mesh_checks import (
    EXACT,
    corner_positions,
    edited,
    face_sizes,
    faces,
    is_watertight,
    measured,
    radii,
    refine,
    set_values,
    through,
    values,
)
from mesh_shapes import box, combined, cylinder, edit, positions, triangulated
from parts import score


def part_named(name):
    return score.Part.load(ROOT / "tests/data/parts" / f"{name}.npz")


def assert_round(part, folder, prepare=lambda obj: None, **options):
    path = folder / "part.stl"
    score.load(part, path, None)
    prepare(bpy.context.object)
    bpy.ops.appint.refine(levels=2, **options)
    bpy.ops.wm.stl_export(filepath=str(path))
    result = score.score(part, *score.read_stl(path))
    assert not result.harm.any() and not result.defects
    assert result.rounded[result.curved & (part.kinds != "spline")].all()


def split(part, seed, count, share, sides=2):
    """With a vertex on some edges, and their triangles cut in two. `share` gives its place from the edge's length."""
    rng, points, triangles = np.random.default_rng(seed), part.vertices, part.triangles
    for _ in range(count):
        a, b = np.roll(triangles[rng.integers(len(triangles))], rng.integers(3))[:2]
        way, cut = points[b] - points[a], np.isin(triangles, (a, b)).sum(axis=1) == 2
        cut &= np.cumsum(cut) <= sides
        halves = (np.where(triangles[cut] == end, len(points), triangles[cut]) for end in (a, b))
        triangles = np.concatenate([triangles[~cut], *halves])
        points = np.vstack([points, points[a] + share(np.linalg.norm(way)) * way])
    return replace(part, vertices=points.astype(np.float32).astype(float), triangles=triangles)


def doubled(part, seed, count):
    return split(part, seed, count, lambda length: 3e-7 * np.abs(part.vertices).max() / length)


def shaded(obj, angle):
    obj.data.shade_smooth()
    obj.data.set_sharp_from_angle(angle=np.radians(angle))
    return obj


@pytest.mark.parametrize("name", ["ball_corners", "boss_0", "housing_1", "tray_8"])
def test_vertices_on_chords_hide_no_surface(name, tmp_path):
    assert_round(split(part_named(name), 0, 6, lambda _: 0.5), tmp_path, move_strays=True)


@pytest.mark.parametrize("move_strays", [False, True])
@pytest.mark.parametrize("name", ["bezel_4", "block_61", "elbow", "letter_d", "pulley_4"])
def test_doubles_hide_no_surface(name, move_strays, tmp_path):
    assert_round(doubled(part_named(name), 0, 8), tmp_path, move_strays=move_strays)


@pytest.mark.parametrize("seed", range(4))
def test_doubles_that_stay_keep_their_numbers_and_the_data_around_them(seed):
    part = doubled(doubled(part_named("boss_0"), seed, 20), seed, 20)  # some of them twice
    obj = shapes.build(part.vertices, part.triangles)
    set_values(obj, "number", "INT", "POINT", np.arange(len(part.vertices)))
    set_values(obj, "height", "FLOAT", "CORNER", corner_positions(obj)[:, 2])
    assert len(refine(obj)) > 2 * len(part.vertices) and is_watertight(obj) and set(face_sizes(obj)) == {3}
    assert np.array_equal(values(obj, "number")[: len(part.vertices)], np.arange(len(part.vertices)))
    assert np.abs(values(obj, "height") - corner_positions(obj)[:, 2]).max() < 0.02 * np.ptp(part.vertices)


@pytest.mark.parametrize(("name", "move_strays"), [("elbow", False), ("loft", True)])
def test_open_t_junctions_do_not_widen(name, move_strays):
    part = split(part_named(name), 0, 5, lambda _: 0.5, sides=1)
    obj = shapes.build(part.vertices, part.triangles)
    bpy.ops.appint.refine(move_strays=move_strays)
    rims = np.array(measured(obj, lambda mesh: [[v.co[:] for v in e.verts] for e in mesh.edges if e.is_boundary]))
    off = score.distances(rims.reshape(-1, 3), part.vertices, part.triangles)
    assert len(positions(obj)) > 3 * len(part.vertices) and len(rims) >= 15 and off.max() < 1e-5


def test_triangles_without_area_do_not_multiply(tmp_path):
    part = part_named("elbow")
    part, path = split(part, 0, 10, lambda length: 1e-7 * np.abs(part.vertices).max() / length), tmp_path / "elbow.stl"
    score.refine(part, path)
    before = score.defects(*score.welded(part.vertices[part.triangles]))["degenerate"]
    assert before and score.defects(*score.read_stl(path))["degenerate"] <= 2 * before


def test_the_edges_of_a_small_part_beside_a_large_one_join_no_doubles():
    obj = triangulated(cylinder(12, 0.01, 0.02))
    edit(obj, lambda mesh: bmesh.ops.create_cone(mesh, segments=12, radius1=300, radius2=300, depth=600))
    assert len(refine(obj, move_strays=True)) > 48


@pytest.mark.parametrize("name", ["contact_0", "sprocket_30000", "tray_8"])
def test_flipped_faces_hide_no_surface(name, tmp_path):
    part = part_named(name)
    triangles, some = part.triangles.copy(), np.random.default_rng(0).choice(len(part.triangles), 4, replace=False)
    triangles[some] = triangles[some, ::-1]
    assert_round(replace(part, triangles=triangles), tmp_path)


@pytest.mark.parametrize("operator", ["refine", "resample"])
def test_flipped_faces_stay_flipped_and_keep_the_data_of_their_corners(operator):
    obj = cylinder(8) if operator == "resample" else triangulated(shapes.primitive("uv_sphere", segments=8))
    edit(obj, lambda mesh: [face.normal_flip() for face in mesh.faces if min(v.co.x for v in face.verts) > -1e-4])
    set_values(obj, "height", "FLOAT", "CORNER", corner_positions(obj)[:, 2])
    edited(obj, getattr(bpy.ops.appint, operator), **({"count": 32} if operator == "resample" else {}))
    centres, normals, _ = faces(obj)
    assert len(centres) > 30 and np.array_equal((centres * normals).sum(axis=1) < 0, centres[:, 0] > 1e-4)
    assert np.abs(values(obj, "height") - corner_positions(obj)[:, 2]).max() < 0.01


@pytest.mark.parametrize("angle", [30, 40, 180])
@pytest.mark.parametrize("name", ["bezel_4", "housing_1", "keyway_16"])
def test_smooth_shading_up_to_an_angle_says_nothing_of_a_cad_part(name, angle, tmp_path):
    assert_round(part_named(name), tmp_path, lambda obj: shaded(obj, angle))


def test_nor_do_the_normals_that_it_leaves_in_a_file(tmp_path):
    assert_round(part_named("bezel_4"), tmp_path, lambda obj: through(shaded(obj, 30), "obj", tmp_path))


def drilled_block(sides):
    across = cylinder(sides, 0.3, 6, rotation=(np.pi / 2, 0, 0), location=(1.5, 0, 0))
    return triangulated(combined(box(5, 4, 2), cylinder(sides, 1, 3, location=(-1, 0, 0)), across))


def on_the_hole(points):
    return (np.abs(radii(points - (-1, 0, 0)) - 1) < EXACT).sum()


@pytest.mark.parametrize(("angle", "count"), [(30, 16), (60, 64)])
def test_the_angle_still_decides_on_an_octagon(angle, count):
    assert on_the_hole(refine(shaded(drilled_block(8), angle))) == count


def test_marks_that_were_added_by_hand_count():
    obj = shaded(drilled_block(16), 30)
    ends = positions(obj)[[edge.vertices for edge in obj.data.edges]]
    upright = (np.abs(ends[:, 0, :2] - ends[:, 1, :2]) < 1e-6).all(axis=1) & (ends[:, 0, 0] < 0.1)
    set_values(obj, "sharp_edge", "BOOLEAN", "EDGE", values(obj, "sharp_edge") | upright)
    assert on_the_hole(refine(obj)) == 32
