"""Meshes as modellers and game exporters make them: what is straight stays, and what is smooth gets smoother."""

import bmesh
import bpy
import mesh_shapes as shapes
import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from mathutils import Matrix
from mathutils.bvhtree import BVHTree
from mesh_checks import (
    EXACT,
    bends,
    edge_ends,
    face_sizes,
    faces,
    in_form,
    is_watertight,
    message,
    radii,
    refine,
    refine_edges,
    through,
)
from mesh_shapes import applied, cylinder, lathe, positions, primitive, ring, triangulated
from numpy import cos, pi, sin

from appint.core.meshes import costs


def shaded(obj, below=180):
    obj.data.shade_smooth()
    obj.data.set_sharp_from_angle(angle=np.radians(below))
    return obj


def prism(outline, height=0.4):
    return shapes.loft([outline, outline + np.array([0, 0, height])], caps=True)


def off_polyline(points, corners):
    start, step = corners[:-1], np.diff(corners, axis=0)
    share = np.clip(((points[:, None] - start) * step).sum(axis=2) / (step**2).sum(axis=1), 0, 1)
    return np.linalg.norm(points[:, None] - start - share[..., None] * step, axis=2).min(axis=1)


def bevelled_cylinder(sides, width, segments):
    def bevel(mesh):
        rims = [edge for edge in mesh.edges if edge.verts[0].co.z == edge.verts[1].co.z]
        bmesh.ops.bevel(mesh, geom=rims, offset=width, segments=segments, affect="EDGES", profile=0.5)

    return shapes.edit(cylinder(sides), bevel)


@pytest.mark.parametrize("seed", range(8))
def test_the_shallowest_band_of_a_bevel_is_found_in_any_numbering(seed):
    obj, rng = bevelled_cylinder(10, 0.02, 6), np.random.default_rng(seed)
    order = rng.permutation(len(obj.data.vertices))
    polygons = [np.argsort(order)[list(face.vertices)].tolist() for face in obj.data.polygons]
    obj = shapes.build(positions(obj)[order], [polygons[i] for i in rng.permutation(len(polygons))])
    assert message(obj).startswith("2 revolved curves, 1 cylinder: 140 to 2,000 points")


@pytest.mark.parametrize("seed", range(4))
def test_a_small_fillet_at_the_widest_rim_is_exact_in_any_pose(seed):
    t, turn = np.linspace(0, pi / 2, 5), np.linalg.qr(np.random.default_rng(seed).normal(size=(3, 3)))[0]
    obj = lathe(
        [
            (1, 0),
            (1, 1),
            *zip(2 + 0.03 * sin(t), 1.03 - 0.03 * cos(t)),
            *zip(2 + 0.03 * cos(t[1:]), 1.03 + 0.03 * sin(t[1:])),
            (1.5, 1.06),
            (1.5, 2),
        ],
        12,
    )
    obj.data.transform(Matrix(turn.tolist()).to_4x4())
    points = refine(obj) @ turn
    lip = points[radii(points) > 1.99]
    assert len(lip) == 48 * 33 and np.abs(np.hypot(radii(lip) - 2, lip[:, 2] - 1.03) - 0.03).max() < EXACT


@pytest.mark.parametrize("smooth", [False, True])
@pytest.mark.parametrize("segments", [1, 2, 3, 12])
@pytest.mark.parametrize(("sides", "width"), [(8, 0.1), (12, 0.05), (32, 0.2), (32, 0.6), (48, 0.02)])
def test_a_bevelled_cylinder_keeps_its_wall_and_its_caps(sides, width, segments, smooth):
    obj = bevelled_cylinder(sides, width, segments)
    old = positions(obj)
    points = refine(shaded(obj) if smooth else obj)
    assert len(points) == 4 * sides * (4 if segments == 1 else 8 * segments + 2)
    assert radii(points).max() < 1 + EXACT and np.abs(points[:, 2]).max() < 1 + EXACT
    # Blender measures the width from the sides, so the profile is a quarter of an ellipse.
    inner = radii(old).min()
    across, up = (radii(points) - inner) / (1 - inner), (np.abs(points[:, 2]) - 1 + width) / width
    assert np.abs((across + up if segments == 1 else np.hypot(across, up)) - 1).max() < 3e-3


@settings(max_examples=25)
@given(st.integers(7, 40), st.floats(1.04, 1.3), st.floats(0.06, 0.2), st.floats(0.1, 0.3), st.booleans())
@example(7, 1.043, 0.125, 0.25, False)
@example(13, 1.047, 0.197, 0.173, True)
def test_any_gear_keeps_its_flanks(teeth, tip, flank, crest, triangles):
    bpy.data.batch_remove(list(bpy.data.objects))
    turns = (np.arange(teeth)[:, None] + np.cumsum([0, flank, crest, flank])).ravel() * 2 * pi / teeth
    outline = ring(turns, np.tile([1, tip, tip, 1], teeth))
    obj = prism(outline)
    points = refine(triangulated(obj) if triangles else obj)
    root_sag = 1 - cos(pi * (1 - 2 * flank - crest) / teeth)
    assert off_polyline(points[:, :2], np.vstack([outline, outline[:1]])[:, :2]).max() <= root_sag + EXACT


@pytest.mark.parametrize("triangles", [False, True])
@pytest.mark.parametrize("draft", [1, 0.8])
@pytest.mark.parametrize("sides", range(6, 11))
def test_a_plate_with_straight_sides_keeps_them(sides, draft, triangles):
    rng = np.random.default_rng(sides)
    outline = ring((np.arange(sides) + rng.uniform(-0.3, 0.3, sides)) * 2 * pi / sides, rng.uniform(0.8, 1, sides))
    obj = shapes.loft([outline, draft * outline + (0, 0, 1.5)], caps=True)
    assert len(refine(triangulated(obj) if triangles else obj)) == 2 * sides


@pytest.mark.parametrize("turn", [0.05, 0.07])
def test_a_tiny_fan_between_two_drafted_walls_bends_neither(turn):
    """Drafting makes a cone of an inward corner. Its crowded points and the far ends of both walls fit a large one."""
    fan = 0.55j * np.exp(1j * np.linspace(turn, -turn, 4) / 2)
    base, top = [22j * fan[0], 0, -20j * fan[-1]], [(1 + 21j) * fan[0], *fan, (1 - 20j) * fan[-1]]
    points = [(z.real, z.imag, height) for rim, height in ((base, 0), (top, 8.6)) for z in rim]
    obj = triangulated(shapes.build(points, [(0, 1, 4, 3), (1, 5, 4), (1, 6, 5), (1, 7, 6), (1, 2, 8, 7)]))
    before = BVHTree.FromObject(obj, bpy.context.evaluated_depsgraph_get())
    assert max(before.find_nearest(point)[3] for point in refine(obj)) < 1e-4


@pytest.mark.parametrize("counts", [(20, 21, 23), (41, 40, 37)])
def test_an_oval_wall_of_odd_triangles_stays_upright_under_its_chamfer(counts):
    rims = [(np.arange(count) * 2 * pi / count, *rim) for count, rim in zip(counts, [(1, 0), (1, 0.5), (0.94, 0.56)])]
    obj = shapes.zipped(*rims)
    obj.data.transform(Matrix.Diagonal((1, 0.7, 1, 1)))
    points = refine(obj) / (1, 0.7, 1)
    wall = points[points[:, 2] <= 0.5]
    assert len(wall) > 3 * sum(counts[:2]) and np.abs(radii(wall) - 1).max() < 1e-3


def pointed_arch(kink):
    """Two unevenly divided waves that meet at this angle, at the origin."""
    halves = []
    for sense, x in ((1, [0, 0.3, 0.5, 0.85, 1.1, 1.3, 1.6]), (-1, [0, 0.25, 0.55, 0.75, 1.1, 1.35, 1.5])):
        half = (np.array(x) - 1j * (1 - cos(0.7 * np.array(x)))) * np.exp(-0.5j * kink)
        halves.append(np.c_[sense * half.real, half.imag])
    return np.vstack([halves[0][:0:-1], halves[1]])


@pytest.mark.parametrize("kink", np.radians([22, 40]))
@pytest.mark.parametrize("revolved", [False, True])
def test_a_lone_kink_between_two_curves_stays(kink, revolved):
    arch = pointed_arch(kink)
    if revolved:
        points = refine(lathe(arch[::-1, ::-1] + (3, 0), 12))
        across, along = radii(points) - 3, points[:, 2]
    else:
        along, across, _ = refine(prism(np.pad(np.vstack([arch, [(-1.2, -3), (1.3, -3)]]), ((0, 0), (0, 1))))).T
    wave = (np.abs(along) + 1j * across)[across > -2] * np.exp(0.5j * kink)
    assert len(np.unique(wave.round(3))) > 3 * len(arch)
    assert np.abs(wave.imag + 1 - cos(0.7 * wave.real)).max() < 2e-3  # the old edges were up to 7e-3 off


def test_a_short_square_stroke_at_the_end_of_a_curve_stays_flat():
    x = np.array([0, 0.5, 0.8, 1.2, 1.45, 1.8, 2])
    outline = np.vstack([[(-0.3, 2), (-0.3, 0)], np.c_[x, 1 - cos(x)], [(2, 2)]])
    points = refine(prism(np.pad(outline, ((0, 0), (0, 1)))))
    assert len(points) > 4 * len(outline) and np.isin(points[points[:, 0] < 0, 1], (0, 2)).all()


@pytest.mark.parametrize("triangles", [False, True])
@pytest.mark.parametrize(("steps", "depth", "flank"), [(12, 0.15, 0.07), (16, 0.05, 0.05), (8, 0.1, 0.1)])
def test_a_thread_keeps_its_profile(steps, depth, flank, triangles):
    crest = 0.15 - flank
    reach, height = np.array([(1, 0), (1, crest), (1 + depth, 0.15), (1 + depth, 0.15 + crest), (1, 0.3)]).T
    obj = shapes.wire(np.c_[reach, 0 * reach, height], closed=False)
    applied(obj, "SCREW", steps=steps, screw_offset=0.3, iterations=3).data.shade_flat()
    count, points = len(obj.data.vertices), refine(triangulated(obj) if triangles else obj)
    along = (points[:, 2] - np.arctan2(points[:, 1], points[:, 0]) / (2 * pi) * 0.3) % 0.3
    assert len(points) > 3 * count and np.abs(radii(points) - np.interp(along, height, reach)).max() < 1e-4


@pytest.mark.parametrize("form", ["quads", "triangles", "glb"])
@pytest.mark.parametrize("stem", [[0.8, 2.2], [0.8, 1.5, 2.2]])
def test_a_straight_stem_between_flares(stem, form, tmp_path):
    obj = shaded(lathe([(1.6, 0), (1.2, 0.4), *((1, z) for z in stem), (1.2, 2.6), (1.6, 3.1)], 12), 60)
    points = refine(in_form(obj, form, tmp_path))
    assert np.abs(radii(points[(points[:, 2] > 0.79) & (points[:, 2] < 2.21)]) - 1).max() < 1e-5
    assert len(np.unique(points[:, 2].round(4))) >= 2 * 9 and radii(points).min() > 1 - 1e-5


def egg():
    obj = applied(primitive("cube"), "SUBSURF", levels=2, subdivision_type="SIMPLE")
    points = positions(obj) / np.linalg.norm(positions(obj), axis=1, keepdims=True)
    points[:, 2] *= 1.3 + 0.3 * points[:, 2]
    obj.data.vertices.foreach_set("co", points.ravel())
    return shaded(obj)


def off_egg(points):
    return np.abs(np.hypot(radii(points), (np.sqrt(np.maximum(1.69 + 1.2 * points[:, 2], 0)) - 1.3) / 0.6) - 1)


MODELS = {
    "vase": lambda: shaded(lathe([(0.6, 0), (1, 0.5), (0.9, 1.1), (0.5, 1.6), (0.35, 2.1), (0.5, 2.6)], 10), 60),
    "bevelled box": lambda: shaded(shapes.bevelled_box(3), 60),
    "bevelled cylinder": lambda: bevelled_cylinder(12, 0.2, 2),
    "flat sphere": lambda: primitive("uv_sphere", segments=12, ring_count=6),
    "spring": lambda: shaded(shapes.helix_tube(8, 10)),
    "egg": egg,
}


@pytest.mark.parametrize("form", ["triangles", "obj", "fbx", "glb"])
@pytest.mark.parametrize("name", MODELS)
def test_a_model_gets_the_same_shape_in_any_form(name, form, tmp_path):
    obj = MODELS[name]()
    count, points = len(obj.data.vertices), refine(obj, levels=3)
    tree = BVHTree.FromPolygons(points.tolist(), [face.vertices[:] for face in obj.data.polygons])
    bpy.ops.wm.read_homefile(use_empty=True)
    other = np.unique(refine(in_form(MODELS[name](), form, tmp_path), levels=1).round(5), axis=0)
    assert len(other) > 1.9 * count
    assert max(tree.find_nearest(point)[3] for point in other.tolist()) < 1.5e-3


@pytest.mark.parametrize("ending", ["obj", "fbx", "glb"])
def test_hard_edges_count_from_any_importer(ending, tmp_path):
    rhombus = np.array([(1, 0, 0), (0, 0.3, 0), (-1, 0, 0), (0, -0.3, 0)])
    blade = shapes.loft([rhombus * size + (0, 0, z) for size, z in ((1, 0), (1, 4), (0.6, 5))], caps=True)
    points = refine(through(shaded(blade, 25), ending, tmp_path))
    assert (np.abs(points[:, 0]) + np.abs(points[:, 1]) / 0.3).max() < 1 + 1e-5


@pytest.mark.parametrize(("smooth", "count"), [(True, 64), (False, 16)])
def test_an_uneven_octagon_is_round_only_if_it_is_shaded_so(smooth, count, tmp_path):
    obj = lathe([(1, 0), (1, 1)], np.radians([quarter + a for quarter in range(0, 360, 90) for a in (-18, 18)]))
    points = refine(through(shaded(obj, 50) if smooth else obj, "glb", tmp_path))
    assert len(np.unique(points.round(4), axis=0)) == count and np.abs(radii(points) - 1).max() < 1e-5


@pytest.mark.parametrize("seed", [26, 44, 102, 191, 198, 211])
def test_a_band_that_leans_a_little_more_than_the_next_is_no_work_of_a_boolean(seed):
    rng = np.random.default_rng(seed)
    profile = np.c_[rng.uniform(0.5, 1.5, 5), np.cumsum(rng.uniform(0.4, 1, 5))]
    sides = int(rng.integers(6, 16))
    points = refine(lathe(profile, sides), move_strays=True)
    assert all(np.sum(np.hypot(radii(points) - r, points[:, 2] - z) < EXACT) == 4 * sides for r, z in profile)


def test_one_stray_side_does_not_block_a_body():
    rings = np.array([ring(12, r, z) for r, z in ((0.6, 0), (1, 0.5), (0.9, 1.1), (0.5, 1.6), (0.4, 2.1))])
    true = refine(shapes.loft(rings, caps=True))
    rings[2, 0, 0] += 0.08
    obj = shapes.loft(rings, caps=True)
    points = refine(obj)
    heights = edge_ends(obj)[..., 2].mean(axis=1)
    assert len(points) == len(true) and bends(obj)[(heights > 0.01) & (heights < 2.09)].max() < 25
    assert np.linalg.norm(points - true, axis=1)[true[:, 0] < -0.1].max() < 0.02


@pytest.mark.parametrize("axes", [(0,), (1,), (0, 1, 2)])
def test_the_symmetry_options_are_followed(axes):
    obj = primitive("torus", major_segments=12, minor_segments=8)
    for axis in axes:
        setattr(obj.data, f"use_mirror_{'xyz'[axis]}", True)
    points = refine_edges(obj, lambda a, b: min(*a[:2], *b[:2]) > 0.3 and min(a[2], b[2]) > 0.1, carry_across=False)
    new = points[96:]
    assert len(new) and len(np.unique(np.sign(new), axis=0)) == 2 ** len(axes)
    assert all(
        np.linalg.norm(new - image, axis=1).min() < EXACT for image in new * [-1 if i in axes else 1 for i in range(3)]
    )


def test_only_the_selected_faces_of_an_organic_mesh_change():
    obj = triangulated(egg())
    count, top = len(obj.data.vertices), refine_edges(obj, lambda a, b: min(a[2], b[2]) > 0.9, carry_across=False)
    assert len(top) > count + 50 and top[count:, 2].min() > 0.9 and is_watertight(obj)
    assert off_egg(top).max() < 0.01


@pytest.mark.parametrize("triangles", [False, True])
def test_an_egg_comes_ten_times_nearer(triangles):
    obj = triangulated(egg()) if triangles else egg()
    before = off_egg(faces(obj)[0]).mean()
    assert off_egg(refine(obj)).mean() < before / 10 and is_watertight(obj)


def test_samples_of_a_subdivision_surface_get_that_surface_back():
    cage = primitive("monkey")
    polygons, count = [face.vertices[:] for face in cage.data.polygons], len(cage.data.vertices)
    truth = positions(applied(cage, "SUBSURF", levels=3, quality=6))
    tree = BVHTree.FromPolygons(truth.tolist(), [face.vertices[:] for face in cage.data.polygons])
    obj = shaded(shapes.build(truth[:count], polygons))
    before, after = (np.mean([tree.find_nearest(p)[3] for p in each]) for each in (faces(obj)[0], refine(obj)[count:]))
    assert after < before / 15


def test_a_warped_polygon_gets_inner_points():
    def dissolve(mesh):
        bmesh.ops.dissolve_verts(mesh, verts=[vertex for vertex in mesh.verts if len(vertex.link_edges) == 3])

    obj = shapes.edit(egg(), dissolve)
    assert face_sizes(obj)[6] == 8
    assert off_egg(refine(obj)).max() < 0.02
    assert set(face_sizes(obj)) == {3, 4} and is_watertight(obj) and bends(obj).max() < 20


def test_a_dense_scan_is_left_unless_a_part_of_it_is_selected(monkeypatch):
    monkeypatch.setattr(costs, "SCAN", 1000)
    obj = primitive("ico_sphere", subdivisions=4)
    points = positions(obj)
    obj.data.vertices.foreach_set("co", (points * (1 + 0.2 * sin(points @ [[3], [2], [0.5]]))).ravel())
    assert message(obj).startswith("Nothing to refine: 1 left as it was: a dense scan")
    assert len(refine_edges(obj, lambda a, b: min(a[2], b[2]) > 0.5)) > 2 * len(points)
