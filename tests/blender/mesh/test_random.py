"""Seeded random meshes, selections and options: never a traceback, and always a valid mesh."""

import bmesh
import bpy
import mesh_shapes as shapes
import numpy as np
import pytest
from mathutils.bvhtree import BVHTree
from mesh_checks import is_watertight, refine, refine_edges
from mesh_shapes import positions, primitive


def heap(rng):
    """Faces and wires between random vertices, some of them in one place."""
    count = int(rng.integers(6, 20))
    points = rng.integers(-2, 3, (count, 3)) * rng.choice([0, 1], 3, p=[0.2, 0.8]) + rng.choice([0, 0.3]) * rng.normal(
        size=(count, 3)
    )
    faces = [rng.choice(count, rng.integers(3, 7), replace=False) for _ in range(rng.integers(0, 15))]
    return shapes.build(
        points, faces, [rng.choice(count, 2, replace=False).tolist() for _ in range(rng.integers(1, 12))]
    )


def drilled(rng):
    def tool():
        pose = {"location": rng.uniform(-0.6, 0.6, 3), "rotation": rng.choice([0, 0, np.pi / 2, 0.4], 3)}
        return shapes.cylinder(int(rng.integers(5, 17)), rng.uniform(0.2, 0.7), 5, **pose)

    stock = shapes.box(3, 2, 1) if rng.random() < 0.5 else shapes.cylinder(12, 1.2)
    return shapes.combined(stock, tool(), tool(), operation=rng.choice(["DIFFERENCE", "UNION"]))


STARTS = [
    heap,
    drilled,
    lambda rng: shapes.cylinder(int(rng.integers(3, 12)), end_fill_type=rng.choice(["NGON", "TRIFAN", "NOTHING"])),
    lambda rng: primitive("torus", major_segments=int(rng.integers(3, 9)), minor_segments=int(rng.integers(3, 8))),
    lambda rng: primitive("uv_sphere", segments=int(rng.integers(3, 9)), ring_count=int(rng.integers(3, 6))),
    lambda rng: primitive("ico_sphere", subdivisions=int(rng.integers(1, 3))),
    lambda rng: primitive("grid", x_subdivisions=4, y_subdivisions=3),
    lambda rng: shapes.bevelled_box(int(rng.integers(1, 4))),
    lambda rng: shapes.zipped(*[(int(rng.integers(5, 14)), rng.choice([1, 0.7]), z) for z in range(3)]),
]


def damage(mesh, rng):
    def some(elements):
        share = rng.choice([0.05, 0.3, 1])
        return [each for each in elements if rng.random() < share]

    def shake():
        size = 10 ** rng.uniform(-6, -0.5)
        for vertex in some(mesh.verts):
            vertex.co = np.array(vertex.co) + size * rng.normal(size=3)

    def double():
        for edge in some(mesh.edges)[:3]:
            edge.verts[0].co = edge.verts[1].co

    def mark():
        for edge in some(mesh.edges):
            edge.smooth, edge.seam = (rng.random(2) < 0.7).tolist()

    steps = [
        shake,
        double,
        mark,
        lambda: bmesh.ops.triangulate(mesh, faces=some(mesh.faces)),
        lambda: bmesh.ops.triangulate(mesh, faces=mesh.faces),
        lambda: bmesh.ops.poke(mesh, faces=some(mesh.faces)[:5]),
        lambda: bmesh.ops.split_edges(mesh, edges=some(mesh.edges)),
        lambda: bmesh.ops.reverse_faces(mesh, faces=some(mesh.faces)),
        lambda: bmesh.ops.delete(mesh, geom=some(mesh.faces), context="FACES_ONLY"),
        lambda: bmesh.ops.dissolve_edges(mesh, edges=some(mesh.edges)[:4]),
        lambda: bmesh.ops.bisect_edges(mesh, edges=some(mesh.edges)[:6], cuts=1),
        lambda: bmesh.ops.extrude_edge_only(mesh, edges=some(mesh.edges)[:3]),
        lambda: [face.hide_set(True) for face in some(mesh.faces)[:5]],
    ]
    for step in rng.choice(len(steps), rng.integers(0, 4)):
        steps[step]()


def random_options(rng):
    return {
        "levels": int(rng.integers(0, 4)),
        "mode": rng.choice(["LEVELS", "DISTANCE", "ANGLE"], p=[0.7, 0.15, 0.15]),
        "distance": 0.01,
        "angle": 0.3,
        "carry_across": rng.random() < 0.7,
        "cut_straight": rng.random() < 0.2,
        "use_corner_angle": rng.random() < 0.3,
        "corner_angle": rng.uniform(0, np.pi),
    }


@pytest.mark.parametrize("seed", range(72))
def test_random_mesh(seed):
    rng = np.random.default_rng(seed)
    obj = STARTS[seed % len(STARTS)](rng)
    obj.data.validate()
    shapes.edit(obj, lambda mesh: damage(mesh, rng)).data.validate()
    if rng.random() < 0.2:
        obj.modifiers.new("Mirror", "MIRROR").use_axis = (rng.random(3) < 0.5).tolist()
    if rng.random() < 0.2:
        obj.scale = rng.choice([-1, 0, 0.3, 1, 4], 3)
    if rng.random() < 0.2:
        obj.shape_key_add()
    closed, before, share = is_watertight(obj), positions(obj), rng.choice([0.1, 0.5, 0.9])
    if rng.random() < 0.5:
        points = refine(obj, **random_options(rng))
    else:
        points = refine_edges(obj, lambda a, b: rng.random() < share, **random_options(rng))
    assert bpy.context.mode == "OBJECT"
    assert is_watertight(obj) or not closed
    assert np.abs(points).max(initial=0) <= 4 * np.abs(before).max(initial=0)


def crossing_faces(obj):
    faces = [face.vertices[:] for face in obj.data.polygons]
    tree = BVHTree.FromPolygons(positions(obj).tolist(), faces)
    return [(a, b) for a, b in tree.overlap(tree) if set(faces[a]).isdisjoint(faces[b])]


@pytest.mark.parametrize("seed", [15, 18, 57, 66, 76, 105, 116])
def test_rounding_a_boolean_does_not_make_it_cut_through_itself(seed):
    obj = shapes.triangulated(drilled(np.random.default_rng(seed)))
    count = len(obj.data.vertices)
    assert not crossing_faces(obj)
    assert len(refine(obj)) > count
    assert not crossing_faces(obj)
