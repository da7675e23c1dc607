"""Driving Refine on meshes, and judging what comes out."""

from collections import Counter

import bmesh
import bpy
import numpy as np
import pytest
from mesh_shapes import edit, focus, positions, triangulated

from appint.appint_blender import report
from appint.appint_blender.geometry.mesh import forecast
from appint.appint_blender.settings import Settings

EXACT = 2e-6


def refine(obj, **options):
    """Refines in Object Mode and returns all positions, having checked that the old ones stay and all is valid."""
    before = positions(focus(obj))
    bpy.ops.appint.refine(**options)
    return _checked(obj, before)


def refine_edges(obj, which, **options):
    """Refines in Edit Mode the edges for which `which(a, b)` holds, given the positions of their ends."""
    before = positions(focus(obj))
    select_edges(obj, which)
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.appint.refine(**options)
    assert obj.mode == "EDIT"
    bpy.ops.object.mode_set(mode="OBJECT")
    return _checked(obj, before)


def skip_unsafe_format(ending):
    if ending == "glb" and bpy.app.version < (4, 3):
        pytest.skip("the glTF add-on of Blender 4.2 corrupts memory in a process that has loaded several files")


def through(obj, ending, folder):
    """The object after a trip through a file, in its own axes."""
    skip_unsafe_format(ending)
    ops, path = bpy.ops, str(folder / f"model.{ending}")
    export, load = {
        "obj": (ops.wm.obj_export, ops.wm.obj_import),
        "fbx": (ops.export_scene.fbx, ops.import_scene.fbx),
        "glb": (ops.export_scene.gltf, ops.import_scene.gltf),
    }[ending]
    export(filepath=path)
    ops.wm.read_homefile(use_empty=True)
    load(filepath=path)
    obj = focus(next(each for each in bpy.data.objects if each.type == "MESH"))
    ops.object.transform_apply()
    return obj


def in_form(obj, form, folder):
    return obj if form == "quads" else triangulated(obj) if form == "triangles" else through(obj, form, folder)


def edited(obj, operator, which=None, **options):
    """All positions after an operator that may move them; with `which`, in Edit Mode on those edges."""
    focus(obj)
    if which:
        select_edges(obj, which)
        bpy.ops.object.mode_set(mode="EDIT")
    operator(**options)
    bpy.ops.object.mode_set(mode="OBJECT")
    return _checked(obj, np.zeros((0, 3)))


def snapshot(obj):
    return positions(obj).tolist(), [face.vertices[:] for face in obj.data.polygons]


def select_edges(obj, which):
    def select(mesh):
        mesh.select_mode = {"EDGE"}
        for element in (*mesh.faces, *mesh.edges, *mesh.verts):
            element.select = False
        for edge in mesh.edges:
            if which(*(np.array(vertex.co) for vertex in edge.verts)):
                edge.select = True
        mesh.select_flush_mode()

    bpy.context.tool_settings.mesh_select_mode = (False, True, False)
    return edit(obj, select)


def at_height(z):
    return lambda a, b: abs(a[2] - z) < 1e-4 and abs(b[2] - z) < 1e-4


def _checked(obj, before):
    after = positions(obj)
    assert np.array_equal(after[: len(before)], before)
    assert np.isfinite(after).all()
    assert not obj.data.validate(verbose=True)
    return after


def message(obj, **settings):
    """What Refine would report."""
    return report.summary([forecast(obj, Settings(**settings)).build()], Counter())


def radii(points):
    return np.hypot(points[:, 0], points[:, 1])


def face_sizes(obj):
    return Counter(len(face.vertices) for face in obj.data.polygons)


def faces(obj):
    """The centres, normals and areas of the faces."""
    polygons = obj.data.polygons
    return tuple(np.array([getattr(face, name) for face in polygons]) for name in ("center", "normal", "area"))


def measured(obj, measure):
    editable = bmesh.new()
    editable.from_mesh(obj.data)
    found = measure(editable)
    editable.free()
    return found


def is_watertight(obj):
    return measured(
        obj, lambda mesh: all(e.is_contiguous for e in mesh.edges) and all(v.link_faces for v in mesh.verts)
    )


def volume(obj):
    return measured(obj, lambda mesh: mesh.calc_volume(signed=True))


def bends(obj):
    """The angle between the faces at each edge, in degrees."""
    return np.degrees(measured(obj, lambda mesh: [edge.calc_face_angle(0) for edge in mesh.edges]))


def gaps(obj):
    """How many border edges have no other border edge in just the same place."""
    borders = measured(obj, lambda mesh: [frozenset(v.co[:] for v in e.verts) for e in mesh.edges if e.is_boundary])
    return sum(count != 2 for count in Counter(borders).values())


def values(obj, name, field="value"):
    return np.array([np.array(getattr(item, field)) for item in obj.data.attributes[name].data])


def set_values(obj, name, kind, domain, given, field="value"):
    attribute = obj.data.attributes.get(name) or obj.data.attributes.new(name, kind, domain)
    for item, value in zip(attribute.data, np.asarray(given).tolist(), strict=True):
        setattr(item, field, value)


def edge_ends(obj):
    """(edges, 2, 3)."""
    return positions(obj)[np.array([edge.vertices for edge in obj.data.edges])]


def corner_positions(obj):
    return positions(obj)[[loop.vertex_index for loop in obj.data.loops]]
