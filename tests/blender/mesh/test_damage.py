"""Meshes that `validate` would change, and custom normals."""

import subprocess
import sys

import bpy
import mesh_shapes as shapes
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from mesh_checks import faces, refine

from appint.appint_blender.geometry.mesh.soundness import check_sound


def damage(mesh, kind, rng):
    def pick(items):
        return items[rng.integers(len(items))]

    if kind == "corner vertex":
        pick(mesh.loops).vertex_index = rng.integers(len(mesh.vertices))
    elif kind == "corner edge":
        pick(mesh.loops).edge_index = rng.integers(len(mesh.edges))
    elif kind == "edge":
        pick(mesh.edges).vertices[0] = rng.integers(len(mesh.vertices))
    elif kind == "new edge":
        ends = rng.integers(len(mesh.vertices), size=2).tolist() if rng.integers(2) else pick(mesh.edges).key[::-1]
        mesh.edges.add(1)
        mesh.edges[-1].vertices = ends
    else:
        points, polygons = [v.co[:] for v in mesh.vertices], [face.vertices[:] for face in mesh.polygons]
        extra = {"twin face": pick(polygons)[::-1], "short face": pick(polygons)[:2], "pinched face": (0, 2, 0, 4)}
        mesh.clear_geometry()
        mesh.from_pydata(points, [], [*polygons, extra[kind]])


KINDS = ["corner vertex", "corner edge", "edge", "new edge", "twin face", "short face", "pinched face"]


@settings(max_examples=100)
@given(st.sampled_from(KINDS), st.integers(0, 10**6))
def test_damage_is_found_just_where_blender_finds_it_and_its_repair_can_be_refined(kind, seed):
    bpy.data.batch_remove(list(bpy.data.objects))
    obj = shapes.focus(shapes.cylinder())
    damage(obj.data, kind, np.random.default_rng(seed))
    try:
        bpy.ops.appint.refine(levels=1)
        refused = False
    except RuntimeError as error:
        assert "damaged" in str(error) and "validate()" in str(error) and "Traceback" not in str(error)
        refused = True
    assert obj.data.validate() == refused
    if refused:
        refine(obj, levels=1)


def test_a_vertex_that_does_not_exist_is_found_before_anything_reads_it():
    mesh = shapes.cylinder().data
    mesh.edges[0].vertices[0] = 10**6
    with pytest.raises(ValueError, match="does not exist"):
        check_sound(mesh)
    mesh.validate()


def normals(obj):
    return np.array([each.vector for each in obj.data.corner_normals])


def sharp_marks(obj):
    return sum(edge.use_edge_sharp for edge in obj.data.edges)


def sphere():
    bpy.ops.mesh.primitive_uv_sphere_add(segments=12, ring_count=6)
    return bpy.context.object


@pytest.mark.parametrize("smooth", [False, True])
def test_a_gltf_import_keeps_its_look_and_gets_no_sharp_marks(tmp_path, smooth):
    # In a process of its own, so that the glTF add-on's state stays out of the other tests.
    script = f"""
import os, bpy
bpy.ops.wm.read_homefile(use_empty=True)
bpy.ops.mesh.primitive_uv_sphere_add(segments=12, ring_count=6)
bpy.ops.object.shade_{"smooth" if smooth else "flat"}()
bpy.ops.export_scene.gltf(filepath=os.path.abspath("ball.glb"))
bpy.ops.wm.read_homefile(use_empty=True)
bpy.ops.import_scene.gltf(filepath=os.path.abspath("ball.glb"))
bpy.ops.wm.save_as_mainfile(filepath=os.path.abspath("ball.blend"))
os._exit(0)
"""
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True, timeout=120)
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "ball.blend"))
    obj = bpy.context.object
    assert sharp_marks(obj) == 0
    points = refine(obj, levels=1)
    corners = [loop.vertex_index for loop in obj.data.loops]
    own = np.repeat(faces(obj)[1], [face.loop_total for face in obj.data.polygons], axis=0)
    assert sharp_marks(obj) == 0 and len(points) > 200
    assert np.abs(normals(obj) - (points[corners] if smooth else own)).max() < (0.04 if smooth else 0.01)


@given(st.integers(0, 10**6))
def test_any_custom_normals_mark_only_the_parts_of_edges_that_were_marked(seed):
    bpy.data.batch_remove(list(bpy.data.objects))
    rng = np.random.default_rng(seed)
    obj = [sphere, shapes.cylinder, lambda: shapes.triangulated(shapes.cylinder())][seed % 3]()
    mesh = obj.data
    mesh.shade_smooth()
    wanted = np.repeat(faces(obj)[1], [face.loop_total for face in mesh.polygons], axis=0)
    mesh.normals_split_custom_set((wanted + rng.normal(size=wanted.shape) * rng.choice([0, 0.1])).tolist())
    mesh.attributes.new("marked", "BOOLEAN", "EDGE")
    if rng.integers(2):
        mesh.edges.foreach_set("use_edge_sharp", (rng.random(len(mesh.edges)) < 0.1).tolist())
    marks = mesh.attributes["marked"]
    marks.data.foreach_set("value", [edge.use_edge_sharp for edge in mesh.edges])
    refine(obj, levels=1)
    assert [edge.use_edge_sharp for edge in mesh.edges] == [item.value for item in mesh.attributes["marked"].data]
