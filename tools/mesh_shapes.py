"""Meshes with a known true surface, built in Blender: modelled ones, and parts as CAD programs export them."""

from collections.abc import Callable, Sequence
from typing import Any

import bpy  # isort: skip  (the wheel provides bmesh only once bpy is loaded)
import bmesh
import numpy as np
from numpy import cos, pi, sin

Object = bpy.types.Object


def build(points: Any, faces: Sequence[Any] = (), edges: Sequence[Any] = ()) -> Object:
    """A new mesh object, which becomes the active and only selected one."""
    mesh = bpy.data.meshes.new("Mesh")
    mesh.from_pydata(np.asarray(points, float).tolist(), list(edges), [list(map(int, face)) for face in faces])
    obj = bpy.data.objects.new("Mesh", mesh)
    bpy.context.scene.collection.objects.link(obj)
    return focus(obj)


def focus(obj: Object) -> Object:
    for other in bpy.context.scene.objects:
        other.select_set(other == obj)
    bpy.context.view_layer.objects.active = obj
    return obj


def primitive(name: str, **options: Any) -> Object:
    getattr(bpy.ops.mesh, f"primitive_{name}_add")(**options)
    return bpy.context.object


def cylinder(sides: int = 8, radius: float = 1, depth: float = 2, **options: Any) -> Object:
    obj = primitive("cylinder", vertices=sides, radius=radius, depth=depth, **options)
    bpy.ops.object.transform_apply()
    return obj


def box(x: float, y: float, z: float, **options: Any) -> Object:
    obj = primitive("cube", size=1, scale=(x, y, z), **options)
    bpy.ops.object.transform_apply()
    return obj


def edit(obj: Object, change: Callable[[bmesh.types.BMesh], Any]) -> Object:
    editable = bmesh.new()
    editable.from_mesh(obj.data)
    for elements in (editable.verts, editable.edges, editable.faces):
        elements.ensure_lookup_table()
    change(editable)
    editable.to_mesh(obj.data)
    editable.free()
    return obj


def triangulated(obj: Object) -> Object:
    return edit(obj, lambda mesh: bmesh.ops.triangulate(mesh, faces=mesh.faces))


def unwelded(obj: Object, which: Callable[[bmesh.types.BMEdge], bool] = lambda edge: True) -> Object:
    return edit(obj, lambda mesh: bmesh.ops.split_edges(mesh, edges=[edge for edge in mesh.edges if which(edge)]))


def applied(obj: Object, kind: str, **settings: Any) -> Object:
    modifier = focus(obj).modifiers.new(kind, kind)
    for name, value in settings.items():
        setattr(modifier, name, value)
    bpy.ops.object.modifier_apply(modifier=modifier.name)
    return obj


def combined(obj: Object, *tools: Object, operation: str = "DIFFERENCE") -> Object:
    for tool in tools:
        applied(obj, "BOOLEAN", object=tool, operation=operation)
        bpy.data.objects.remove(tool)
    return obj


def with_stray(obj: Object, share: float) -> Object:
    """With a vertex that far along its shortest level edge, as a Boolean leaves them on a rim."""

    def split(mesh: bmesh.types.BMesh) -> None:
        level = (edge for edge in mesh.edges if edge.verts[0].co.z == edge.verts[1].co.z)
        edge = min(level, key=lambda edge: edge.calc_length())
        bmesh.utils.edge_split(edge, edge.verts[0], share)

    return edit(obj, split)


def ring(angles: Any, radius: Any = 1.0, height: Any = 0.0) -> np.ndarray:
    """Points about the z axis; a whole number stands for that many even angles."""
    angles = np.arange(angles) * 2 * pi / angles if isinstance(angles, int) else np.asarray(angles)
    return np.stack(np.broadcast_arrays(radius * cos(angles), radius * sin(angles), height), axis=-1)


def wire(points: Any, closed: bool = True) -> Object:
    return build(points, edges=[(i, (i + 1) % len(points)) for i in range(len(points) - (not closed))])


def loft(rings: Any, closed: bool = True, caps: bool = False) -> Object:
    """Quads between (rings, points, 3) rings."""
    index = np.arange(np.size(rings) // 3).reshape(np.shape(rings)[:2])
    wrap = np.hstack([index, index[:, :1]]) if closed else index
    faces = list(np.stack([wrap[:-1, :-1], wrap[:-1, 1:], wrap[1:, 1:], wrap[1:, :-1]], axis=-1).reshape(-1, 4))
    return build(np.reshape(rings, (-1, 3)), faces + ([index[0, ::-1], index[-1]] if caps else []))


def lathe(profile: Any, sides: Any = 8, caps: bool = True) -> Object:
    """A profile of (radius, height) pairs, from the bottom up, turned about the z axis."""
    return loft([ring(sides, radius, height) for radius, height in profile], caps=caps)


def helix_tube(sides: int = 6, per_turn: int = 8, rings: int = 14) -> Object:
    """A tube of radius 0.4 along the helix (2 cos t, 2 sin t, 0.3 t)."""
    t, around = np.arange(rings) * 2 * pi / per_turn, ring(sides, 0.4)
    outward, onward = ring(t), ring(t + pi / 2, 2, 0.3) / np.hypot(2, 0.3)
    frames = np.stack([outward, np.cross(onward, outward), onward], axis=1)
    return loft(ring(t, 2, 0.3 * t)[:, None] + around @ frames)


def zipped(*levels: tuple[Any, float, Any]) -> Object:
    """A capped solid from (angles, radius, heights) rims of any counts, joined by triangles."""
    rims = [ring(*level) for level in levels]
    first = np.cumsum([0, *map(len, rims)])
    faces = [np.arange(first[1])[::-1], np.arange(first[-2], first[-1])]
    for level in range(len(rims) - 1):
        steps, at = [], []
        for side in (0, 1):
            angles = np.arctan2(*rims[level + side][:, 1::-1].T) % (2 * pi)
            order = np.argsort(angles)
            middles = (angles[order] + np.append(angles[order][1:], angles.min() + 2 * pi)) / 2
            steps += [(middle, side, first[level + side] + to) for middle, to in zip(middles, np.roll(order, -1))]
            at.append(first[level + side] + order[0])
        for _, side, to in sorted(steps):
            faces.append([at[0], to, at[1]])
            at[side] = to
    return triangulated(build(np.concatenate(rims), faces))


def cross_drilled(sides: int = 16, hole_sides: int = 12) -> Object:
    """A shaft of radius 1 along z with a hole of radius 0.5 along x, every vertex on the true surfaces."""
    shaft = combined(cylinder(sides, depth=3), cylinder(hole_sides, 0.5, 4, rotation=(0, pi / 2, 0)))

    def settle(mesh: bmesh.types.BMesh) -> None:
        for vertex in (vertex for vertex in mesh.verts if abs(vertex.co.z) < 1):
            x, y, z = vertex.co
            if abs(np.hypot(y, z) - 0.5) > 1e-6:
                z = np.copysign(np.sqrt(0.25 - y * y), z)
            vertex.co = (np.copysign(np.sqrt(1 - y * y), x), y, z)

    shaft.data.uv_layers.remove(shaft.data.uv_layers[0])
    return edit(triangulated(shaft), settle)


def countersunk_plate(sides: int = 16) -> Object:
    """A plate from z = -0.5 to 0.5 with a hole of radius 0.5 that widens to 0.8 over its top 0.3."""
    drill = lathe([(0.5, -1), (0.5, 0.2), (1.3, 1)], sides)
    return triangulated(combined(box(4, 3, 1), drill))


def filleted_boss(sides: int = 16) -> Object:
    """A boss of radius 1 that meets a disc at z = 0 in a fillet of radius 0.4, with a chamfer on top."""
    fillet = [(1.4 - 0.4 * sin(t), 0.4 - 0.4 * cos(t)) for t in np.linspace(0, pi / 2, 5)]
    return triangulated(lathe([(2.2, -0.4), (2.2, 0), *fillet, (1, 1.5), (0.85, 1.65)], sides))


def bevelled_box(segments: int = 3) -> Object:
    """A 4 by 3 by 2 box with its edges rounded by 0.3."""
    return applied(box(4, 3, 2), "BEVEL", width=0.3, segments=segments)


def positions(data: Any) -> np.ndarray:
    """Of an object's vertices, or of a shape key's."""
    points = data.data.vertices if isinstance(data, Object) else data.data
    found = np.empty((len(points), 3), np.float32)
    points.foreach_get("co", found.ravel())
    return found.astype(float)
