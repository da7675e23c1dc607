"""Turns a draft into the arrays of a mesh."""

from typing import NamedTuple

import numpy as np

from ...arrays import BLOCK, Ints, blocks, ragged, running_sum, taken
from ..graph import NONE, flagged
from ..mesh import Mesh, Refined
from ..topology import first_alike, following
from .cuts import Cuts
from .draft import Draft
from .tiles import Tiles


class Edges(NamedTuple):
    ends: Ints
    source: Ints  # the old edge that each is part of, or NONE
    face: Ints  # where there is none: the old face it lies inside
    of_corners: Ints


def assemble(draft: Draft) -> Refined:
    """Old faces and edges hand their index on to their first part, unless new triangles leave a gap in the count."""
    cuts, topo = draft.cuts, draft.cuts.topo
    tiles = old_faces_first(draft.tiles, len(topo.sides))
    corner_vertex = taken(draft.node_vertex, tiles.nodes)
    edges = find_edges(topo.mesh, *edge_parts(cuts), corner_vertex, tiles)
    points, count = draft.points, len(topo.points)
    # New triangles may have done without some of the new points.
    afresh = (draft.refilled | points.filling.afresh).any()
    live = flagged(len(points.basis), edges.ends) if afresh else np.ones(len(points.basis), bool)
    live[:count] = True
    new, everything = live[count:], live.all()

    def numbered(vertices: Ints) -> Ints:
        return vertices if everything else (np.cumsum(live, dtype=np.int32) - 1)[vertices]

    on_edges, inside = (np.full(len(each), NONE, np.int32) for each in (cuts.point_edge, points.inner_face))
    return Refined(
        place=points.place if everything else lambda values: points.place(values)[live],
        new_points=points.new.take(new),
        point_edge=np.append(cuts.point_edge.astype(np.int32), inside)[new],
        point_face=np.append(on_edges, points.inner_face)[new],
        edges=numbered(edges.ends),
        edge_source=edges.source,
        edge_face=edges.face,
        starts=tiles.starts,
        corner_vertex=numbered(corner_vertex),
        corner_edge=edges.of_corners,
        face_source=tiles.source,
        nodes=points.filling.nodes,
        corner_node=tiles.nodes,
        levels=cuts.levels[topo.sewn],
        kept=np.arange(count),
        heirs=np.arange(count),
    )


def find_edges(mesh: Mesh, parts: Ints, source: Ints, corner_vertex: Ints, tiles: Tiles) -> Edges:
    """The edges of the tiles, and the wires. Those that are `parts` of old edges come first."""
    starts = np.concatenate([parts[:, 0], corner_vertex], dtype=np.int32)
    stops = np.concatenate([parts[:, 1], following(corner_vertex, tiles.starts)], dtype=np.int32)
    edge = first_alike(starts, stops)
    wire = ~flagged(len(mesh.edges), mesh.corner_edge)[source] & (parts[:, 0] != parts[:, 1])
    used, of_corners = np.zeros(len(edge), bool), edge[len(parts) :]
    for some in blocks(len(of_corners), 4 * BLOCK):
        used[of_corners[some].astype(np.int64)] = True
    used[edge[: len(parts)][wire]] = True
    rows, number = np.flatnonzero(used), np.empty(len(edge), np.int32)
    old, new = np.split(rows, [np.count_nonzero(used[: len(parts)])])
    number[rows] = np.arange(len(rows), dtype=np.int32)
    return Edges(
        np.stack([starts.take(rows), stops.take(rows)], axis=1),
        np.concatenate([source[old], np.full(len(new), NONE, np.int32)], dtype=np.int32),
        np.append(np.full(len(old), NONE, np.int32), tiles.source.repeat(tiles.sizes).take(new - len(parts))),
        taken(number, of_corners),
    )


def old_faces_first(tiles: Tiles, count: int) -> Tiles:
    """The first tile of each old face at that face's index, and further tiles wherever one has none."""
    order = np.full(count, NONE)
    order[tiles.source[::-1]] = np.arange(len(tiles.source))[::-1]
    further = np.flatnonzero(~flagged(len(tiles.source), order[order != NONE]))
    gaps = np.flatnonzero(order == NONE)[: len(further)]
    order[gaps] = further[: len(gaps)]
    return tiles.take(np.append(order[order != NONE], further[len(gaps) :]))


def edge_parts(cuts: Cuts) -> tuple[Ints, Ints]:
    """The parts of all old edges, the first part of each in front, and the edge that each is a part of."""
    edges, count = cuts.topo.mesh.edges, len(cuts.topo.points)
    gained = cuts.counts[cuts.topo.sewn] - 1
    source, place = ragged(gained)
    vertex = count + np.arange(len(source))
    first = np.stack([edges[:, 0], np.where(gained > 0, count + running_sum(gained)[:-1], edges[:, 1])], axis=1)
    further = np.stack([vertex, np.where(place + 1 < gained[source], vertex + 1, edges[source, 1])], axis=1)
    return np.concatenate([first, further]), np.append(np.arange(len(edges)), source)
