"""Resample on meshes: any number of sides, with all that the mesh carries."""

import bmesh
import bpy
import mesh_shapes as shapes
import numpy as np
import pytest
from checkout import ROOT
from curve_scenes import said
from hypothesis import given, settings
from hypothesis import strategies as st
from mesh_checks import (
    EXACT,
    at_height,
    edited,
    face_sizes,
    faces,
    is_watertight,
    measured,
    radii,
    snapshot,
    through,
    volume,
)
from mesh_shapes import cylinder, lathe, positions, primitive, ring, triangulated
from numpy import pi, sin
from parts import score

VASE = [(0.6, 0), (1, 0.5), (1.1, 1), (0.8, 1.6), (0.45, 2.1), (0.6, 2.6)]


def resample(obj, which=None, **options):
    """In Object Mode, or in Edit Mode on the edges for which `which(a, b)` holds."""
    return edited(obj, bpy.ops.appint.resample, which, **options)


def regular(points, count, radius=1.0):
    """Whether the distinct points, seen from above, are the regular polygon about the origin."""
    angles = np.sort(np.arctan2(points[:, 1], points[:, 0]))
    gaps = np.diff(angles, append=angles[0] + 2 * pi)
    gaps = gaps[gaps > 1e-3]
    return len(gaps) == count and np.ptp(gaps) < 2e-4 and np.abs(radii(points) - radius).max() < EXACT


def prism_volume(count, radius=1.0, height=2.0):
    return count / 2 * sin(2 * pi / count) * radius**2 * height


def plate(sides=16):
    return shapes.combined(shapes.box(6, 4, 1), cylinder(sides))


def on_the_hole(a, b):
    return at_height(0.5)(a, b) and max(np.hypot(*a[:2]), np.hypot(*b[:2])) < 1.01


@pytest.mark.parametrize("triangles", [False, True])
@pytest.mark.parametrize("caps", ["NGON", "TRIFAN", "NOTHING"])
@pytest.mark.parametrize(("before", "after"), [(20, 36), (32, 11), (8, 3), (6, 64), (12, 12)])
def test_a_cylinder_gets_any_number_of_sides(before, after, caps, triangles):
    obj = cylinder(before, end_fill_type=caps)
    points = resample(triangulated(obj) if triangles else obj, count=after)
    assert len(points) == 2 * after + 2 * (caps == "TRIFAN") and regular(points[radii(points) > 0.1], after)
    assert caps == "NOTHING" or (is_watertight(obj) and volume(obj) == pytest.approx(prism_volume(after), abs=1e-5))
    assert set(face_sizes(obj)) <= ({3} if triangles else {4, after if caps == "NGON" else 3})


@pytest.mark.parametrize(("before", "after"), [(20, 36), (32, 11)])
@pytest.mark.parametrize("editing", [False, True])
def test_uvs_materials_weights_and_shape_keys_follow(before, after, editing):
    obj = cylinder(before)
    mesh, old = obj.data, positions(obj)
    for name in ("Wall", "Cap"):
        mesh.materials.append(bpy.data.materials.new(name))
    for face in mesh.polygons:
        face.material_index = len(face.vertices) > 4
    obj.vertex_groups.new(name="Top").add(np.flatnonzero(old[:, 2] > 0).tolist(), 0.75, "REPLACE")
    obj.shape_key_add(name="Basis")
    obj.shape_key_add(name="Flared").data.foreach_set("co", np.where(old[:, 2:] > 0, old * (2, 1.5, 1), old).ravel())
    points = resample(obj, at_height(1) if editing else None, count=after)

    assert [face.material_index for face in mesh.polygons] == [len(face.vertices) > 4 for face in mesh.polygons]
    assert [[each.weight for each in v.groups] for v in mesh.vertices] == [[0.75] * int(z > 0) for z in points[:, 2]]
    basis, key = map(positions, mesh.shape_keys.key_blocks)
    assert np.array_equal(basis, points)
    assert np.abs(key - np.where(points[:, 2:] > 0, points * (2, 1.5, 1), points)).max() < 2 * EXACT
    uvs = np.array([each.vector for each in mesh.uv_layers.active.uv])
    walls = np.array([uvs[face.loop_indices] for face in mesh.polygons if len(face.vertices) == 4])
    assert np.allclose(np.ptp(walls, axis=1), (1 / after, 0.5), atol=1e-5)
    assert np.allclose(np.sort(walls[..., 0].min(axis=1)), np.arange(after) / after, atol=1e-5)
    for cap in (uvs[face.loop_indices] for face in mesh.polygons if len(face.vertices) > 4):
        assert np.abs(np.hypot(*(cap - cap.mean(axis=0)).T) - 0.24).max() < 0.004


@pytest.mark.parametrize("triangles", [False, True])
@pytest.mark.parametrize("count", [7, 40])
@pytest.mark.parametrize("which", [None, at_height(1)])
def test_one_ring_changes_the_whole_vase_and_not_its_profile(which, count, triangles):
    obj = triangulated(lathe(VASE, 16)) if triangles else lathe(VASE, 16)
    points = resample(obj, which, count=count)
    assert len(points) == count * len(VASE) and is_watertight(obj)
    assert all(regular(points[np.abs(points[:, 2] - z) < 1e-6], count, radius) for radius, z in VASE)


@pytest.mark.parametrize("count", [9, 50])
def test_cones_spheres_and_tori_change_about_their_axis(count):
    points = resample(primitive("cone", vertices=16), count=count)
    assert len(points) == count + 1 and regular(points[points[:, 2] < 0], count)
    points = resample(primitive("uv_sphere", segments=16, ring_count=8), count=count)
    assert len(points) == 7 * count + 2 and np.abs(np.linalg.norm(points, axis=1) - 1).max() < EXACT
    points = resample(primitive("torus", major_segments=16, minor_segments=8), count=count)
    assert len(points) == 8 * count and np.abs(np.hypot(radii(points) - 1, points[:, 2]) - 0.25).max() < EXACT
    assert len(resample(shapes.helix_tube(), count=count)) == 14 * count


@pytest.mark.parametrize("name", ["drilled_hole", "drilled_pin"])
@pytest.mark.parametrize("count", [9, 40])
def test_a_drilled_hole_changes_with_its_tip(name, count, tmp_path, capfd):
    score.load(score.Part.load(ROOT / "tests/data/parts" / f"{name}.npz"), tmp_path / "part.stl", None)
    obj = bpy.context.object
    before = volume(obj)
    resample(obj, count=count)
    assert "left" not in capfd.readouterr().out and is_watertight(obj)
    assert volume(obj) == pytest.approx(before, rel=0.1)
    assert count in [len(vertex_edges) for vertex_edges in measured(obj, lambda m: [v.link_edges[:] for v in m.verts])]


def test_a_triangle_of_its_own_material_may_shrink_to_a_point(tmp_path):
    score.load(score.Part.load(ROOT / "tests/data/parts/knob_9302.npz"), tmp_path / "part.stl", None)
    obj = bpy.context.object
    before, own = len(obj.data.vertices), np.random.default_rng(0).random(len(obj.data.polygons)) < 0.3
    obj.data.polygons.foreach_set("material_index", own.tolist())
    assert len(resample(obj, count=7)) < before and is_watertight(obj)


def test_a_flat_card_beside_a_solid_keeps_its_corners_alone():
    card = primitive("plane", location=(5, 0, 0))
    obj = cylinder(8)
    card.select_set(True)
    bpy.ops.object.join()
    assert len(resample(obj, count=20)) == 44


def test_a_selected_meridian_changes_the_other_way():
    def meridian(a, b):
        return max(abs(a[1]), abs(b[1])) < 1e-4 and min(a[0], b[0]) > -1e-4

    points = resample(primitive("torus", major_segments=16, minor_segments=8), meridian, count=13)
    assert len(points) == 16 * 13 and np.abs(np.hypot(radii(points) - 1, points[:, 2]) - 0.25).max() < EXACT
    points = resample(primitive("uv_sphere", segments=16, ring_count=8), meridian, count=5)
    assert len(points) == 16 * 4 + 2 and np.abs(np.linalg.norm(points, axis=1) - 1).max() < EXACT


@pytest.mark.parametrize("triangles", [False, True])
@pytest.mark.parametrize("count", [5, 11, 48])
@pytest.mark.parametrize("which", [None, on_the_hole])
def test_a_hole_in_a_plate(which, count, triangles):
    obj = triangulated(plate()) if triangles else plate()
    points = resample(obj, which, count=count)
    assert len(points) == 8 + 2 * count and regular(points[radii(points) < 2], count) and is_watertight(obj)
    assert volume(obj) == pytest.approx(24 - prism_volume(count, height=1), abs=1e-5)


def test_a_hole_leaves_the_square_loop_around_it():
    inner = ring(16)
    obj = shapes.loft([inner, 2 * inner / np.abs(inner).max(axis=1, keepdims=True)])
    square = positions(obj)[16:]
    points = resample(obj, lambda a, b: max(np.hypot(*a[:2]), np.hypot(*b[:2])) < 1.01, count=11)
    assert np.array_equal(points[:16], square) and regular(points[16:], 11)


def test_a_rod_with_a_hole_across_it():
    obj = shapes.cross_drilled()
    points = resample(obj, count=24)
    assert is_watertight(obj) and regular(points[np.abs(points[:, 2]) == np.abs(points[:, 2]).max()], 24)


def bevelled(segments, edges):
    def bevel(mesh):
        chosen = [edge for edge in mesh.edges if edges(*(np.array(each.co) for each in edge.verts))]
        bmesh.ops.bevel(mesh, geom=chosen, offset=0.4, segments=segments, affect="EDGES", profile=0.5)

    return shapes.edit(primitive("cube"), bevel)


def one_profile(a, b):
    return abs(a[2] - b[2]) < 1e-6 and 0.599 < a[2] < 0.601 and min(*a[:2], *b[:2]) > 0.599


@pytest.mark.parametrize("count", [1, 2, 7])
@pytest.mark.parametrize("editing", [False, True])
def test_the_segments_of_a_bevel(editing, count):
    obj = bevelled(4, lambda a, b: min(*a[:2], *b[:2]) > 0)
    points = resample(obj, (lambda a, b: min(*a, *b) > 0.599) if editing else None, count=count)
    arc = points[points[:, :2].min(axis=1) > 0.5] - (0.6, 0.6, 0)
    assert len(arc) == 2 * (count + 1) and np.abs(radii(arc) - 0.4).max() < EXACT and is_watertight(obj)
    assert np.allclose(np.sort(np.arctan2(arc[:, 1], arc[:, 0]))[::2], np.linspace(0, pi / 2, count + 1), atol=1e-5)


@pytest.mark.parametrize(("before", "after"), [(3, 6), (4, 5), (6, 2), (5, 1), (2, 3)])
@pytest.mark.parametrize("which", [None, one_profile])
def test_a_cube_that_is_bevelled_all_round_comes_out_as_bevel_would_make_it(which, before, after):
    wanted, obj = face_sizes(bevelled(after, lambda a, b: True)), bevelled(before, lambda a, b: True)
    points = resample(obj, which, count=after)
    assert face_sizes(obj) == wanted and is_watertight(obj)
    assert np.abs(np.linalg.norm(np.abs(points) - 0.6, axis=1) - 0.4).max() < 1e-5


def test_an_edge_inside_a_bevel_s_corner_does_not_lay_the_corner_anew():
    obj = bevelled(6, lambda a, b: True)
    before = positions(obj)
    ends = before[np.array([edge.vertices[:] for edge in obj.data.edges])]
    inmost = ends[ends.min(axis=(1, 2)).argmax()]
    points = resample(
        obj,
        lambda a, b: np.allclose([a, b], inmost),
        count=3,
    )
    assert len(points) > len(before) and is_watertight(obj)
    assert np.abs(np.linalg.norm(np.abs(points) - 0.6, axis=1) - 0.4).max() < 1e-5


def test_the_fillet_of_a_boss_keeps_its_sides_and_gets_other_segments():
    t = np.linspace(0, pi / 2, 4)
    profile = [(2, 0), *zip(1.3 - 0.3 * sin(t), 0.3 - 0.3 * np.cos(t)), (1, 1)]

    def fillet(a, b):
        return (
            max(abs(a[1]), abs(b[1])) < 1e-4 and min(a[0], b[0]) > 0 and max(*a, *b) < 1.31 and max(a[2], b[2]) < 0.31
        )

    points = resample(lathe(profile, 12), fillet, count=8)
    arc = points[(radii(points) < 1.5) & (points[:, 2] < 0.5)]
    assert len(arc) == 12 * 9 and np.abs(np.hypot(radii(arc) - 1.3, arc[:, 2] - 0.3) - 0.3).max() < EXACT


def test_beside_a_whole_hole_a_rounded_corner_gets_its_share():
    obj = shapes.combined(bevelled(3, lambda a, b: a[2] != b[2]), cylinder(12, 0.5, 4))
    assert len(resample(obj, count=32)) == 2 * (32 + 4 * 9)


def test_a_nut_keeps_its_six_sides():
    obj = shapes.combined(cylinder(6, 2), cylinder(24, 1, 4))
    assert len(resample(obj, count=40)) == 2 * (6 + 40)


def test_a_spacing_is_measured_in_the_world():
    obj = cylinder(12)
    obj.scale = (10, 10, 1)
    assert regular(resample(obj, spacing=1), 63)


def test_wires_and_flat_outlines_are_curves():
    assert regular(resample(shapes.wire(ring(8)), count=13), 13)
    assert regular(resample(primitive("circle", vertices=32, fill_type="NGON"), count=7), 7)
    points = resample(shapes.wire(ring(np.linspace(0, 2, 5)), closed=False), count=9)
    assert np.allclose(np.sort(np.arctan2(points[:, 1], points[:, 0])), np.linspace(0, 2, 9), atol=EXACT)


@pytest.mark.parametrize("ending", ["obj", "glb"])
@pytest.mark.parametrize("count", [11, 36])
def test_an_imported_cylinder_keeps_its_seams_closed_and_its_normals(ending, count, tmp_path):
    obj = cylinder(20)
    obj.data.shade_smooth()
    obj.data.set_sharp_from_angle(angle=1)
    obj = through(obj, ending, tmp_path)
    points = resample(obj, count=count)
    assert regular(points, count) and volume(obj) == pytest.approx(prism_volume(count), abs=1e-4)
    normals = np.array([each.vector for each in obj.data.corner_normals])
    corners, wall = points[[loop.vertex_index for loop in obj.data.loops]], np.abs(normals[:, 2]) < 0.5
    assert np.abs(normals[wall, :2] - corners[wall, :2]).max() < 0.02 and np.abs(normals[~wall, :2]).max() < 1e-3


def test_a_flat_shaded_gltf_changes_as_its_quads_would(tmp_path):
    obj = through(primitive("torus", major_segments=16, minor_segments=10), "glb", tmp_path)
    points = resample(obj, count=23)
    assert regular(points[radii(points) > 1.249], 23, 1.25)
    assert np.abs(np.hypot(radii(points) - 1, points[:, 2]) - 0.25).max() < EXACT


def test_half_a_model_gets_half_the_sides():
    obj = cylinder(16, end_fill_type="NOTHING")
    shapes.edit(obj, lambda mesh: bmesh.ops.delete(mesh, geom=[v for v in mesh.verts if v.co.x < -1e-5]))
    obj.modifiers.new("Mirror", "MIRROR")
    assert len(resample(obj, count=22)) == 2 * 12
    assert regular(positions(obj.evaluated_get(bpy.context.evaluated_depsgraph_get())), 22)


@pytest.mark.parametrize("axis", [0, 2])
@pytest.mark.parametrize(
    "make", [lambda: cylinder(12, end_fill_type="NOTHING"), lambda: primitive("circle", vertices=12, fill_type="NGON")]
)
def test_a_whole_part_under_a_mirror_is_not_sewn_to_its_image(make, axis):
    obj = make()
    obj.modifiers.new("Mirror", "MIRROR").use_axis = [each == axis for each in range(3)]
    assert regular(resample(obj, count=21), 21)


def test_a_rim_on_the_mirror_s_plane_beside_flipped_faces():
    obj = cylinder(12, end_fill_type="NOTHING")
    shapes.edit(obj, lambda mesh: bmesh.ops.translate(mesh, vec=(0, 0, 1), verts=mesh.verts))
    shapes.edit(obj, lambda mesh: bmesh.ops.reverse_faces(mesh, faces=mesh.faces[:][::3]))
    obj.modifiers.new("Mirror", "MIRROR").use_axis = (False, False, True)
    assert regular(resample(obj, count=17), 17)
    assert all(0 <= value <= 1 for corner in obj.data.uv_layers[0].data for value in corner.uv)


def test_a_half_and_a_whole_part_under_one_mirror():
    whole, obj = cylinder(12, 2, end_fill_type="NOTHING"), cylinder(16, end_fill_type="NOTHING")
    shapes.edit(obj, lambda mesh: bmesh.ops.delete(mesh, geom=[v for v in mesh.verts if v.co.x < -1e-5]))
    whole.select_set(True)
    bpy.ops.object.join()
    obj.modifiers.new("Mirror", "MIRROR")
    points = resample(obj, count=22)
    half = points[radii(points) < 1.5]
    assert regular(points[radii(points) > 1.5], 22, 2) and regular(np.vstack([half, half * (-1, 1, 1)]), 22)


@pytest.mark.parametrize("share", [5e-4, 0.01, 0.5])
def test_a_stray_anywhere_on_a_rim_leaves_no_trace(share):
    points = resample(shapes.with_stray(cylinder(24), share), count=17)
    turns = np.exp(17j * np.arctan2(points[:, 1], points[:, 0]))
    assert len(points) == 34 and np.abs(turns - turns[0]).max() < 0.01


def test_a_quad_between_two_holes_does_not_tie_them_together():
    obj = shapes.combined(plate(12), cylinder(12, 0.5, location=(2, 0, 0)))

    def bridge(mesh):
        bmesh.ops.triangulate(mesh, faces=[face for face in mesh.faces if face.normal.z > 0.9])
        between = [face for face in mesh.faces if all(0.8 < v.co.x < 1.6 and v.co.z > 0.4 for v in face.verts)]
        bmesh.ops.join_triangles(mesh, faces=between, angle_face_threshold=0.1, angle_shape_threshold=pi)

    old = positions(shapes.edit(obj, bridge))
    points = resample(obj, on_the_hole, count=30)
    assert regular(points[radii(points) < 1.01], 30) and is_watertight(obj)
    assert np.array_equal(points[radii(points) > 1.01], old[radii(old) > 1.01])


def test_without_carry_across_one_loop_changes_alone():
    obj = lathe([(1, 0), (1, 1), (1, 2)], 12)
    points = resample(obj, at_height(1), count=30, carry_across=False)
    assert len(points) == 24 + 30 and regular(points[points[:, 2] == 1], 30) and is_watertight(obj)


def test_hooks_vertex_parents_and_the_selection_follow():
    obj = cylinder(32)
    old, child = positions(obj), bpy.data.objects.new("Child", None)
    child.parent, child.parent_type, child.parent_vertices = obj, "VERTEX", (41, 0, 0)
    obj.modifiers.new("Hook", "HOOK").vertex_indices_set(np.flatnonzero(old[:, 2] > 0).tolist())
    points = resample(obj, at_height(1), count=11)
    top = np.flatnonzero(points[:, 2] > 0).tolist()
    assert list(obj.modifiers[0].vertex_indices) == top == [v.index for v in obj.data.vertices if v.select]
    assert child.parent_vertices[0] == np.linalg.norm(points - old[41], axis=1).argmin()


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.integers(3, 70))
def test_any_lathed_profile_in_any_pose(seed, count):
    rng = np.random.default_rng(seed)
    profile = np.c_[rng.uniform(0.5, 1.5, 5), np.cumsum(rng.uniform(0.4, 1, 5))]
    obj = lathe(profile, int(rng.integers(8, 40)))
    obj.rotation_euler, obj.location, obj.scale = rng.normal(size=3), rng.normal(size=3), [rng.uniform(0.1, 9)] * 3
    points = resample(obj, count=count)
    assert is_watertight(obj) and (faces(obj)[1][:, 2] ** 2 <= 1.001).all()
    assert all(regular(points[np.abs(points[:, 2] - z) < 1e-5], count, radius) for radius, z in profile)


def crossed(a, b):
    return at_height(0)(a, b) or (max(abs(a[1]), abs(b[1])) < 1e-4 and min(a[0], b[0]) > 0)


@pytest.mark.parametrize(
    ("make", "which", "options", "words"),
    [
        (cylinder, None, {"count": 2}, "count of 2 is too low, since a loop needs 3"),
        (cylinder, None, {"count": 0}, "Count must be above 0"),
        (cylinder, None, {"count": 10**9}, "limit"),
        (lambda: bevelled(4, lambda a, b: a[2] != b[2]), at_height(1), {"count": 7}, "corners, ends and flats need 8"),
        (
            lambda: shapes.combined(cylinder(32, 1.1), cylinder(32, 1, 4)),
            lambda a, b: at_height(1)(a, b) and np.hypot(*a[:2]) > 1.05 < np.hypot(*b[:2]),
            {"count": 4},
            "would fold or cross",
        ),
        (lambda: primitive("torus"), crossed, {"count": 9}, "loops cross"),
    ],
)
def test_bad_input_is_named_and_changes_nothing(make, which, options, words):
    obj = make()
    before = snapshot(obj)
    with pytest.raises(RuntimeError, match=words):
        resample(obj, which, **options)
    bpy.ops.object.mode_set(mode="OBJECT")
    assert snapshot(obj) == before


def test_the_report_names_what_changed_and_what_was_left(capfd):
    cylinder(20)
    assert "1 cylinder: 40 to 72 points" in said(capfd, bpy.ops.appint.resample, count=36)
    primitive("ico_sphere")
    assert "Nothing to resample: 1 left as it was: round surfaces of irregular" in said(capfd, bpy.ops.appint.resample)
    primitive("cube")
    assert "Nothing to resample: 1 left as it was: no round surface" in said(capfd, bpy.ops.appint.resample)
