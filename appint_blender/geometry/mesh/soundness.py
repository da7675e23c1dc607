"""Finds the damage that importers and scripts can leave in a mesh, and that `Mesh.validate` repairs."""

from typing import Any

import numpy as np

from ....core.arrays import Ints
from ....core.meshes.topology import corner_order, edge_keys
from .stored import face_starts

WAY_OUT = "Make it the active object, and run C.object.data.validate() in the Python Console to repair it"


def check_sound(mesh: Any) -> None:
    """Raise ValueError unless the edges, faces and corners agree with each other."""
    edges = _attribute(mesh, ".edge_verts", 2).reshape(-1, 2)
    corners = _attribute(mesh, ".corner_vert"), _attribute(mesh, ".corner_edge")
    if damage := _damage(len(mesh.vertices), edges, face_starts(mesh), *corners):
        raise ValueError(f"its mesh is damaged, since {damage}. {WAY_OUT}")


def _attribute(mesh: Any, name: str, width: int = 1) -> Ints:
    found = mesh.attributes.get(name)
    values = np.empty(len(found.data) * width if found else 0, np.int32)
    if found:
        found.data.foreach_get("value", values)
    return values.astype(np.int64)


def _damage(vertices: int, edges: Ints, starts: Ints, corner_vertex: Ints, corner_edge: Ints) -> str | None:
    """The first fault. Each test relies on those before it."""
    if not (_all_below(edges, vertices) and _all_below(corner_vertex, vertices)):
        return "an edge or a face uses a vertex that does not exist"
    if (edges[:, 0] == edges[:, 1]).any():
        return "an edge runs from a vertex to itself"
    keys = edge_keys(*edges.T)
    if _repeats(keys):
        return "two edges join the same vertices"
    if starts[0] != 0 or (np.diff(starts) < 3).any():
        return "a face has fewer than three corners, or a corner has no face"
    face, after, _ = corner_order(starts)
    if _repeats(face.astype(np.int64) << 32 | corner_vertex):
        return "a face uses a vertex twice"
    sides = edge_keys(corner_vertex, corner_vertex[after])
    if not _all_below(corner_edge, len(edges)) or (keys[corner_edge] != sides).any():
        return "a face lacks one of its edges"
    if len(face) and _repeats(_fingerprints(vertices, corner_vertex, starts)):
        return "two faces have the same vertices"
    return None


def _all_below(indices: Ints, count: int) -> bool:
    return bool(((indices >= 0) & (indices < count)).all())


def _repeats(values: Ints) -> bool:
    ordered = np.sort(values)
    return bool((ordered[1:] == ordered[:-1]).any())


def _fingerprints(vertices: int, corner_vertex: Ints, starts: Ints) -> Ints:
    """Per face: 64 random bits that depend on its vertices, but not on their order."""
    bits = np.random.default_rng(0).integers(2**64, size=vertices, dtype=np.uint64)
    return np.bitwise_xor.reduceat(bits[corner_vertex], starts[:-1])
