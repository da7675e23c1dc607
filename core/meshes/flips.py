"""Works on a mesh as if all faces of a shell were turned to the same side. In the result they are flipped as before."""

from dataclasses import replace

import numpy as np

from ..arrays import Bools, Ints
from .graph import components
from .mesh import Blend, Mesh, Outcome
from .topology import Topology, backward, corner_order


def flipped_faces(topo: Topology) -> Bools:
    """Per face: whether it is turned against most of its shell. A shell with only one side has none."""
    opposed, count = topo.opposed(topo.hinges), len(topo.sides)
    if opposed.all():
        return np.zeros(count, bool)
    # Face i has the sides 2i and 2i + 1, and an edge joins each to one side of its neighbour.
    here, there = 2 * topo.face[topo.hinges], 2 * topo.face[topo.twin[topo.hinges]] + ~opposed
    side = components(2 * count, np.append(here, here ^ 1), np.append(there, there ^ 1))
    front, back = side[0::2], side[1::2]
    shown = np.bincount(front, topo.areas, 2 * count)
    return (shown[front] < shown[back]) | ((shown[front] == shown[back]) & (front > back))


def with_flips(mesh: Mesh, faces: Bools) -> Mesh:
    """The edges between those faces and the others are kept."""
    corners, edges = _reversed(mesh.starts, faces)
    return replace(
        mesh,
        corner_vertex=mesh.corner_vertex[corners],
        corner_edge=mesh.corner_edge[edges],
        normals=mesh.normals[corners] * np.repeat(1 - 2 * faces, np.diff(mesh.starts))[:, None],
        face_data=np.column_stack([mesh.face_data, faces]),
        corner_data=mesh.corner_data[corners],
    )


def flipped_back(outcome: Outcome, starts: Ints, faces: Bools) -> Outcome:
    """`starts` and `faces`: of the old mesh."""
    if (refined := outcome.refined) is None or not faces.any():
        return outcome
    corners, edges = _reversed(refined.starts, faces[refined.face_source])
    refined = replace(
        refined,
        corner_vertex=refined.corner_vertex[corners],
        corner_edge=refined.corner_edge[edges],
        corner_node=refined.corner_node[corners],
        nodes=Blend(_reversed(starts, faces)[0][refined.nodes.sources], refined.nodes.weights),
    )
    return replace(outcome, refined=refined)


def _reversed(starts: Ints, faces: Bools) -> tuple[Ints, Ints]:
    """Per corner, once these faces run backward from their first: the corners whose vertex and whose edge it has."""
    face, after, _ = corner_order(starts)
    own = np.arange(len(face))
    edges = np.where(faces[face], backward(starts), own)
    return np.where(faces[face], after[edges], own), edges
