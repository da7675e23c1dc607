"""Free surfaces of uneven triangles, as decimators and convex hulls leave them."""

import bmesh
import bpy
import numpy as np
import pytest
from mathutils import Vector
from mathutils.bvhtree import BVHTree
from mesh_checks import faces, is_watertight, measured, refine
from mesh_shapes import applied, build, edit, positions, primitive, triangulated


def hull_of_lumps(seed):
    """A few small ellipsoids far apart, wrapped in long thin triangles."""
    rng = np.random.default_rng(seed)
    ball = positions(primitive("ico_sphere", subdivisions=5))
    lumps = [ball @ (0.3 * np.eye(3) + 0.06 * rng.normal(size=(3, 3))) + rng.normal(size=3) for _ in range(4)]

    def wrap(mesh):
        bmesh.ops.convex_hull(mesh, input=mesh.verts)
        bmesh.ops.delete(mesh, geom=[vertex for vertex in mesh.verts if not vertex.link_faces])

    return triangulated(edit(build(np.concatenate(lumps)), wrap))


def decimated(obj, count):
    """With its vertices back on the old surface, which is returned too."""
    truth = BVHTree.FromPolygons(positions(obj).tolist(), [face.vertices[:] for face in obj.data.polygons])
    applied(obj, "DECIMATE", ratio=count / len(obj.data.polygons))
    for vertex in obj.data.vertices:
        vertex.co = truth.find_nearest(vertex.co)[0]
    obj.data.shade_flat()
    return obj, truth


def error(obj, truth):
    centres, _, areas = faces(obj)
    return np.sqrt(np.average([truth.find_nearest(centre)[3] ** 2 for centre in centres], weights=areas))


def total_bend(obj):
    """It is the same for all convex bodies of one mean width, however they are faceted. Ridges add to it."""
    return sum(measured(obj, lambda mesh: [edge.calc_length() * edge.calc_face_angle() for edge in mesh.edges]))


@pytest.mark.parametrize("seed", range(4))
def test_a_decimated_hull_gets_no_bulges_and_no_ridges(seed):
    obj, truth = decimated(hull_of_lumps(seed), 500)
    before, bent = error(obj, truth), total_bend(obj)
    refine(obj)
    assert is_watertight(obj)
    assert error(obj, truth) < before
    assert total_bend(obj) < 1.5 * bent


@pytest.mark.parametrize("smooth", [False, True])
def test_a_decimated_head_comes_nearer_in_any_shading(smooth):
    obj, truth = decimated(triangulated(applied(primitive("monkey"), "SUBSURF", levels=3)), 1200)
    if smooth:
        obj.data.shade_smooth()
    before = error(obj, truth)
    refine(obj)
    assert error(obj, truth) < before / 2


def test_a_small_part_is_not_judged_by_the_sags_of_another():
    def alone():
        return decimated(hull_of_lumps(0), 300)[0]

    expected = refine(alone())
    bpy.data.batch_remove(list(bpy.data.objects))
    obj, large = alone(), decimated(triangulated(applied(primitive("monkey", size=20), "SUBSURF", levels=2)), 900)[0]
    large.location.x = 30
    with bpy.context.temp_override(active_object=obj, selected_editable_objects=[obj, large]):
        bpy.ops.object.join()
    found = refine(obj)
    assert np.ptp(found[found[:, 0] < 10], axis=0) == pytest.approx(np.ptp(expected, axis=0), abs=1e-3)


@pytest.mark.parametrize("seed", range(3))
def test_polygons_among_triangles_follow_the_curves_of_their_edges(seed):
    def dissolve(mesh):
        chosen, near = [], set()
        for vertex in (mesh.verts[i] for i in np.random.default_rng(seed).permutation(len(mesh.verts))):
            if vertex not in near:
                chosen.append(vertex)
                near.update(end for edge in vertex.link_edges for end in edge.verts)
        bmesh.ops.dissolve_verts(mesh, verts=chosen)

    def axes(y):
        return np.stack(np.broadcast_arrays(1 + y / 6, 1.4, 0.8 + y / 7), axis=1)

    obj = edit(primitive("ico_sphere", subdivisions=3), dissolve)
    obj.data.vertices.foreach_set("co", (positions(obj) * axes(1.4 * positions(obj)[:, 1])).ravel())
    obj.data.shade_smooth()
    points = refine(obj)
    assert np.std(np.linalg.norm(points / axes(points[:, 1]), axis=1)) < 2.5e-3 and is_watertight(obj)


@pytest.mark.parametrize("seed", [0, 34])
def test_faces_that_share_two_edges_do_not_both_cut_off_the_corner(seed):
    def dissolve(mesh):
        rng = np.random.default_rng(seed)
        for vertex in mesh.verts:
            vertex.co += Vector(rng.normal(0, 0.2, 3))
        for vertex in list(mesh.verts)[12::9]:  # all of its triangles but one become an n-gon
            if all(len(face.verts) == 3 for face in vertex.link_faces):
                bmesh.ops.dissolve_faces(mesh, faces=vertex.link_faces[1:])

    obj = edit(primitive("ico_sphere", subdivisions=2), dissolve)
    obj.data.shade_smooth()
    assert len(refine(obj)) > 100 and is_watertight(obj)
