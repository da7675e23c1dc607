"""Turns recut faces into the arrays of a mesh."""

from collections.abc import Callable

import numpy as np

from ...arrays import Floats, Ints
from ..graph import NONE, flagged
from ..mesh import Blend, Refined
from ..rebuild.assemble import edge_parts, find_edges, old_faces_first
from .recut import Faces, Recut, joined


def assemble(recut: Recut, faces: Faces, sources: Blend, renewed: Ints, place: Callable[[Floats], Floats]) -> Refined:
    """All three of the last arguments run over the vertices of the cuts, and then over those of the inlays.

    sources: where their data come from. renewed: per old vertex, an edge of its loop if it takes such data.
    """
    cuts, topo, mesh = recut.cuts, recut.layout.topo, recut.layout.topo.mesh
    count, total, gone = len(mesh.points), len(sources.sources), recut.collapsed[topo.sewn]
    new = np.append(renewed != NONE, np.ones(total - count, bool))
    heir = joined(total, mesh.edges[gone], ~new)
    tiles = old_faces_first(faces.tiles, len(topo.sides))
    corner_vertex = heir[faces.node_vertex[tiles.nodes]]
    parts, source = edge_parts(cuts)
    # Of edges that fall together, one with a mark goes on.
    order = np.argsort(~(mesh.marked | mesh.sharp)[source] & gone.any(), kind="stable")
    order = order[~gone[source[order]]]
    edges = find_edges(mesh, heir[parts[order]], source[order], corner_vertex, tiles)

    loose = np.append(~flagged(count, mesh.edges), np.zeros(total - count, bool))
    live = flagged(total, edges.ends) | loose
    kept, added = np.flatnonzero(live & ~new), np.flatnonzero(live & new)
    rows, number, face_at = np.append(kept, added), np.full(total, NONE), np.full(total, NONE)
    number[rows], face_at[corner_vertex] = np.arange(len(rows)), np.repeat(tiles.source, tiles.sizes)
    on_edge = np.concatenate([renewed, cuts.point_edge, np.full(total - len(cuts.spot), NONE)])[added]
    on_edge[on_edge >= len(mesh.edges)] = NONE
    return Refined(
        place=lambda values: place(values)[rows],
        new_points=sources.take(added),
        point_edge=on_edge,
        point_face=np.where(on_edge == NONE, face_at[added], NONE),
        edges=number[edges.ends],
        edge_source=edges.source,
        edge_face=edges.face,
        starts=tiles.starts,
        corner_vertex=number[corner_vertex],
        corner_edge=edges.of_corners,
        face_source=tiles.source,
        nodes=faces.nodes,
        corner_node=tiles.nodes,
        levels=np.zeros(len(mesh.edges), np.int64),
        kept=kept,
        heirs=number[heir[:count]],
    )
