"""Nothing that a mesh holds is lost."""

import bpy
import mesh_shapes as shapes
import numpy as np
import pytest
from mesh_checks import (
    EXACT,
    at_height,
    corner_positions,
    edge_ends,
    faces,
    message,
    radii,
    refine,
    refine_edges,
    set_values,
    values,
)
from mesh_shapes import positions, primitive, ring
from numpy import pi

from appint.appint_blender.geometry.mesh import forecast
from appint.appint_blender.settings import Settings

PARTS = {
    "quads": shapes.cylinder,
    "triangles": lambda: shapes.triangulated(shapes.cylinder()),
    "unequal rims": lambda: shapes.zipped((8, 1, -1), (13, 1, 1)),
}


@pytest.fixture(params=PARTS)
def part(request):
    """A capped cylinder of radius 1, from z = -1 to 1."""
    return PARTS[request.param]()


def test_uvs_are_interpolated_on_each_side_of_a_seam(part):
    def unrolled(obj):
        corners, (centres, normals, _) = corner_positions(obj), faces(obj)
        face = np.repeat(np.arange(len(centres)), [len(polygon.vertices) for polygon in obj.data.polygons])
        middle = np.arctan2(centres[face, 1], centres[face, 0]) % (2 * pi)
        angle = middle + (np.arctan2(corners[:, 1], corners[:, 0]) - middle + pi) % (2 * pi) - pi
        return np.where(np.abs(normals[face, 2:]) > 0.9, -3.0, np.stack([angle, corners[:, 2]], axis=1))

    part.data.uv_layers.active = part.data.uv_layers.new(name="Unrolled")
    set_values(part, "Unrolled", "FLOAT2", "CORNER", unrolled(part), "vector")
    for edge, ends in zip(part.data.edges, edge_ends(part)):
        edge.use_seam = bool((ends[:, 0] > 0.9999).all())
    refine(part)
    assert part.data.uv_layers.active.name == "Unrolled"
    assert np.abs(values(part, "Unrolled", "vector") - unrolled(part)).max() < 1e-5
    seams = edge_ends(part)[[edge.use_seam for edge in part.data.edges]]
    assert len(seams) == 1
    assert (seams[..., 0] > 0.9999).all()


def test_materials_face_data_and_shading(part):
    for name in ("Wall", "Top"):
        part.data.materials.append(bpy.data.materials.new(name))
    top = faces(part)[1][:, 2] > 0.9
    set_values(part, "material_index", "INT", "FACE", top.astype(int))
    set_values(part, "sharp_face", "BOOLEAN", "FACE", top)
    refine(part)
    top = faces(part)[1][:, 2] > 0.9
    assert [material.name for material in part.data.materials] == ["Wall", "Top"]
    assert np.array_equal(values(part, "material_index"), top)
    assert np.array_equal(values(part, "sharp_face"), top)


@pytest.mark.parametrize(("name", "kind"), [("sharp_edge", "BOOLEAN"), ("crease_edge", "FLOAT"), ("Own", "INT")])
def test_edge_data_goes_to_the_parts_of_its_edge(part, name, kind):
    def top_rim():
        ends = edge_ends(part)
        (_, normals, _), in_top = faces(part), np.zeros(len(ends), int)
        for face, normal in zip(part.data.polygons, normals):
            in_top[[part.data.loops[corner].edge_index for corner in face.loop_indices]] += normal[2] > 0.9
        return in_top == 1

    set_values(part, name, kind, "EDGE", top_rim())
    marked = top_rim().sum()
    refine(part)
    assert top_rim().sum() == 4 * marked
    assert np.array_equal(values(part, name), top_rim())


def test_vertex_groups(part):
    top, bottom = part.vertex_groups.new(name="Top"), part.vertex_groups.new(name="Bottom")
    for index, point in enumerate(positions(part)):
        (top if point[2] > 0 else bottom).add([index], 0.75 if point[2] > 0 else 0.0, "REPLACE")
    points = refine(part)
    found = [[(group.group, group.weight) for group in vertex.groups] for vertex in part.data.vertices]
    assert found == [[(0, 0.75)] if point[2] > 0 else [(1, 0.0)] for point in points]


def test_attributes_of_every_type_and_domain():
    obj = primitive("torus", major_segments=8, minor_segments=6)
    kinds = {
        "FLOAT": ("value", 0.25), "INT": ("value", 7), "INT8": ("value", -3), "BOOLEAN": ("value", True),
        "FLOAT2": ("vector", [1, 2]), "FLOAT_VECTOR": ("vector", [1, 2, 3]), "INT32_2D": ("value", [4, 5]),
        "FLOAT_COLOR": ("color", [0.5, 0.25, 1, 1]), "BYTE_COLOR": ("color", [1, 0, 1, 1]),
        "QUATERNION": ("value", [0, 1, 0, 0]), "STRING": ("value", b"bolt"),
    }  # fmt: skip
    for domain, count in {"POINT": 48, "FACE": 48, "CORNER": 192}.items():
        for kind, (field, value) in kinds.items():
            set_values(obj, f"{domain} {kind}", kind, domain, [value] * count, field)
    obj.data.color_attributes.active_color_name = "POINT FLOAT_COLOR"
    refine(obj)
    for domain in ("POINT", "FACE", "CORNER"):
        for kind, (field, value) in kinds.items():
            assert (values(obj, f"{domain} {kind}", field) == value).all(), (domain, kind)
    assert obj.data.color_attributes.active_color_name == "POINT FLOAT_COLOR"


def test_point_data_is_interpolated_and_ids_are_not():
    t = np.arange(6) * 0.5
    obj = shapes.loft([ring(t, 2 + np.cos(u), np.sin(u)) for u in t], closed=False)
    set_values(obj, "Turn", "FLOAT", "POINT", np.tile(t, 6))
    set_values(obj, "Id", "INT", "POINT", 10 * np.arange(36))
    points = refine(obj)
    assert np.abs(values(obj, "Turn") - np.arctan2(points[:, 1], points[:, 0])).max() < 1e-5
    assert set(values(obj, "Id")) == set(10 * np.arange(36))


def test_old_faces_and_edges_keep_their_indices():
    obj = primitive("torus", major_segments=8, minor_segments=6)
    set_values(obj, "Face", "INT", "FACE", np.arange(48))
    set_values(obj, "Edge", "INT", "EDGE", np.arange(96))
    refine(obj)
    assert np.array_equal(values(obj, "Face")[:48], np.arange(48))
    assert np.array_equal(values(obj, "Edge")[:96], np.arange(96))
    assert (np.bincount(values(obj, "Face")) == 16).all()


def test_custom_normals_follow_the_round_surface(part):
    def true_normals():
        facing = np.repeat(faces(part)[1], [len(face.vertices) for face in part.data.polygons], axis=0)
        return np.where(np.abs(facing[:, 2:]) > 0.9, facing, corner_positions(part) * [1, 1, 0])

    part.data.shade_smooth()
    part.data.normals_split_custom_set(true_normals().tolist())
    refine(part)
    assert part.data.has_custom_normals
    assert np.abs(np.array([each.vector for each in part.data.corner_normals]) - true_normals()).max() < 2e-3


def test_an_import_with_one_normal_per_triangle_is_rounded_all_the_same():
    obj = shapes.triangulated(shapes.cylinder())
    obj.data.shade_smooth()
    obj.data.normals_split_custom_set(np.repeat(faces(obj)[1], 3, axis=0).tolist())
    assert len(refine(obj)) == 64
    normals = np.array([each.vector for each in obj.data.corner_normals])
    assert np.abs(normals - np.repeat(faces(obj)[1], 3, axis=0)).max() < 2e-3


@pytest.mark.parametrize("make", [shapes.cylinder, shapes.cross_drilled, lambda: primitive("monkey")])
def test_every_shape_key_takes_the_weights_of_the_basis(make):
    obj, rng = make(), np.random.default_rng(1)
    obj.shape_key_add(name="Basis")
    maps = rng.normal(size=(9, 4, 3))
    for affine in maps:
        obj.shape_key_add().data.foreach_set("co", (positions(obj) @ affine[:3] + affine[3]).ravel())
    obj.data.shape_keys.key_blocks[2].value = 0.5
    obj.active_shape_key_index = 3
    points = refine(obj, levels=1)
    basis, *keys = obj.data.shape_keys.key_blocks
    assert np.array_equal(positions(basis), points)
    assert keys[1].value == 0.5
    for key, affine in zip(keys, maps, strict=True):
        assert np.abs(positions(key) - points @ affine[:3] - affine[3]).max() < 2e-5


def test_shape_keys_under_a_partial_selection_in_edit_mode():
    obj = shapes.lathe([(1, 0), (1, 2)])
    obj.shape_key_add(name="Basis")
    obj.shape_key_add(name="Wide").data.foreach_set("co", (positions(obj) * [2, 2, 1]).ravel())
    obj.active_shape_key_index = 1
    points = refine_edges(obj, lambda a, b: at_height(2)(a, b) and min(a[0], b[0]) > -0.1)
    assert len(points) == 16 + 2 * 4 * 3
    assert np.abs(radii(points) - 1).max() < EXACT
    assert np.abs(positions(obj.data.shape_keys.key_blocks["Wide"]) - points * [2, 2, 1]).max() < EXACT


def hide_below(obj, z):
    def hide(mesh):
        for vertex in mesh.verts:
            if vertex.co.z < z:
                vertex.hide_set(True)

    return shapes.edit(obj, hide)


def test_hidden_geometry_is_not_touched_in_edit_mode():
    obj = hide_below(shapes.lathe([(1, 0), (1, 1), (1, 2)]), 0.5)
    points = refine_edges(obj, at_height(2))
    assert len(points) == 8 + 2 * 32
    assert [vertex.hide for vertex in obj.data.vertices] == list(points[:, 2] < 0.5)
    assert sum(face.hide for face in obj.data.polygons) == 9


def test_hidden_geometry_is_refined_and_stays_hidden_in_object_mode():
    obj = hide_below(shapes.lathe([(1, 0), (1, 1), (1, 2)]), 0.5)
    points = refine(obj)
    assert len(points) == 3 * 32
    assert [vertex.hide for vertex in obj.data.vertices] == list(points[:, 2] < 0.5)
    assert [edge.hide for edge in obj.data.edges] == list(edge_ends(obj)[..., 2].min(axis=1) < 0.5)


@pytest.mark.parametrize("selected", [True, False])
def test_all_or_nothing_stays_selected(selected):
    obj = primitive("torus", major_segments=8, minor_segments=6)
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.select_all(action="SELECT" if selected else "DESELECT")
    bpy.ops.object.mode_set(mode="OBJECT")
    refine(obj)
    assert {each.select for each in (*obj.data.vertices, *obj.data.edges, *obj.data.polygons)} == {selected}


def test_a_face_is_selected_only_with_its_edges_and_they_with_their_vertices():
    obj = shapes.zipped((8, 1, 0), (13, 1, 2))
    refine_edges(obj, lambda a, b: min(a[0], b[0]) > -0.2)
    mesh = obj.data
    assert any(face.select for face in mesh.polygons)
    assert all(mesh.vertices[i].select for edge in mesh.edges if edge.select for i in edge.vertices)
    assert all(mesh.edges[mesh.loops[i].edge_index].select for f in mesh.polygons if f.select for i in f.loop_indices)


def test_skin_radii():
    obj = shapes.wire(ring(8))
    bpy.ops.object.modifier_add(type="SKIN")
    for vertex in obj.data.skin_vertices[0].data:
        vertex.radius = (0.125, 0.5)
    refine(obj)
    assert [vertex.radius[:] for vertex in obj.data.skin_vertices[0].data] == [(0.125, 0.5)] * 32
    assert sum(vertex.use_root for vertex in obj.data.skin_vertices[0].data) == 1


def test_stored_tension_is_halved_with_its_edge():
    obj = shapes.wire(ring(6))
    set_values(obj, "appint_tension", "FLOAT", "EDGE", [1 + np.cos(pi / 3)] * 5 + [0])
    refine(obj)
    assert sorted(values(obj, "appint_tension")) == pytest.approx([0] * 4 + [1 + np.cos(pi / 12)] * 20)


def test_linked_duplicates_are_refined_once():
    obj = shapes.cylinder()
    bpy.ops.object.duplicate(linked=True)
    obj.select_set(True)
    bpy.ops.appint.refine()
    assert [len(each.data.vertices) for each in bpy.data.objects] == [64, 64]
    assert len(bpy.data.meshes) == 1


def test_a_copy_leaves_the_original():
    obj = shapes.cylinder()
    obj.shape_key_add()
    bpy.ops.appint.refine(copy=True)
    assert [len(each.data.shape_keys.key_blocks[0].data) for each in (obj, bpy.context.object)] == [16, 64]


def test_multires_is_refused_with_the_way_out():
    obj = shapes.cylinder()
    obj.modifiers.new("Multires", "MULTIRES")
    bpy.ops.object.multires_subdivide(modifier="Multires")
    assert "Multires detail, so apply or remove" in message(obj)
    assert bpy.ops.appint.refine() == {"CANCELLED"}
    assert len(obj.data.vertices) == 16


def test_a_fault_after_writing_puts_everything_back(part):
    def state():
        mesh = part.data
        return [
            [face.vertices[:] for face in mesh.polygons],
            [edge.vertices[:] for edge in mesh.edges],
            [positions(each).tolist() for each in (part, *mesh.shape_keys.key_blocks)],
            [[group.weight for group in vertex.groups] for vertex in mesh.vertices],
            [each.vector[:] for each in mesh.corner_normals],
            values(part, "Own").tolist(),
        ]

    part.shape_key_add()
    part.shape_key_add().data[0].co.x += 1
    part.vertex_groups.new().add([1, 2], 0.5, "REPLACE")
    set_values(part, "Own", "FLOAT", "POINT", positions(part)[:, 0])
    part.data.shade_smooth()
    part.data.normals_split_custom_set_from_vertices((positions(part) / 2**0.5).tolist())
    before = state()
    with pytest.raises(OSError, match="later"), forecast(part, Settings()).build().write(part):
        assert len(part.data.vertices) >= 64
        raise OSError("a later object fails")
    assert state() == before
