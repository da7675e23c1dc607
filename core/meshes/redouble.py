"""Puts the doubles that were read as one vertex back into a result. Each splits an edge at that vertex."""

from dataclasses import replace

import numpy as np

from ..arrays import Floats, Ints, cross, dot, norm, running_sum, unit
from .graph import NONE, highest, lookup, ranked
from .mesh import Refined
from .topology import corner_order, following


def with_doubles(refined: Refined, old: Floats) -> Refined:
    """All of the `old` vertices have their numbers and places in it."""
    count, kept, inner_place = len(old), refined.kept, refined.place
    number = np.append(kept, count + np.arange(len(refined.point_edge)))
    lost = np.setdiff1d(np.flatnonzero(np.isin(refined.heirs, refined.edges)), kept)
    heirs = number[refined.heirs[lost]]

    def place(values: Floats) -> Floats:
        return np.concatenate([values, inner_place(values)[len(kept) :]])

    refined = replace(refined, place=place, kept=np.arange(count), heirs=np.arange(count))
    refined, points = (
        replace(refined, edges=number[refined.edges], corner_vertex=number[refined.corner_vertex]),
        place(old),
    )
    while len(lost):
        ends, first = _ends_toward(refined, points, lost, heirs)
        refined = _split(refined, ends, lost[first])
        # Another double in that place goes on from this one, if that is nearer.
        latest = lookup(heirs[first], heirs)
        latest = np.where(latest == NONE, heirs, lost[first][latest])
        heirs = np.where(norm(old[lost] - old[latest]) < norm(old[lost] - old[heirs]), latest, heirs)
        lost, heirs = np.delete(lost, first), np.delete(heirs, first)
    return refined


def _ends_toward(refined: Refined, points: Floats, lost: Ints, heirs: Ints) -> tuple[Ints, Ints]:
    """For some of the doubles, no two at one face: the ends of the edges that they split with no fold; and which."""
    first, (face, after, before) = np.unique(heirs, return_index=True)[1], corner_order(refined.starts)
    owner, vertex = lookup(heirs[first], refined.edges.ravel()), refined.corner_vertex
    corners = np.flatnonzero(np.isin(vertex, heirs))
    origins, room = points[vertex[corners]], np.full(len(owner), np.inf)
    ahead, behind = (unit(points[vertex[way[corners]]] - origins) for way in (after, before))
    offsets = points[lost[first[lookup(heirs[first], vertex[corners])]]] - origins
    for edges, own, other in (
        (refined.corner_edge[corners], ahead, behind),
        (refined.corner_edge[before[corners]], behind, ahead),
    ):
        heights = dot(cross(offsets, other), unit(cross(own, other)))  # of the needle that would lie along the other
        np.minimum.at(room, 2 * edges + (refined.edges[edges, 1] == vertex[corners]), heights)
    ends = np.flatnonzero(owner != NONE)
    ends = ends[ranked(len(first), owner[ends], -room[ends])[0]]
    own = lookup(ends // 2, refined.corner_edge)
    beaten = own[(own != NONE) & (own + 1 < highest(len(refined.face_source), face, own + 1)[face])]
    apart = np.setdiff1d(np.unique(ends // 2, return_index=True)[1], beaten)
    return ends[apart], first[apart]


def _split(refined: Refined, ends: Ints, vertices: Ints) -> Refined:
    """Each of these ends of edges moves to its vertex, and a new edge leads there."""
    edges, split = refined.edges.copy(), ends // 2
    heirs = edges[split, ends % 2]
    edges[split, ends % 2] = vertices
    own = lookup(split, refined.corner_edge)
    corners = np.flatnonzero(own != NONE)
    own, corner_edge = own[corners], refined.corner_edge.copy()
    leaving, short = refined.corner_vertex[corners] == heirs[own], len(edges) + own
    corner_edge[corners[leaving]] = short[leaving]
    nodes = np.where(leaving, refined.corner_node[corners], following(refined.corner_node, refined.starts)[corners])
    triangles = np.diff(refined.starts)[corner_order(refined.starts)[0][corners]] == 3
    refined = replace(
        refined,
        edges=np.concatenate([edges, np.column_stack([heirs, vertices])]),
        edge_source=np.append(refined.edge_source, refined.edge_source[split]),
        edge_face=np.append(refined.edge_face, refined.edge_face[split]),
        starts=refined.starts + np.searchsorted(corners, refined.starts),
        corner_vertex=np.insert(refined.corner_vertex, corners + 1, vertices[own]),
        corner_edge=np.insert(corner_edge, corners + 1, np.where(leaving, split[own], short)),
        corner_node=np.insert(refined.corner_node, corners + 1, nodes),
    )
    return _halved(refined, (corners + 1 + np.arange(len(corners)))[triangles])


def _halved(refined: Refined, corners: Ints) -> Refined:
    """The quads of these corners are cut in two from there."""
    face, after, _ = corner_order(refined.starts)
    gone, across, sources = after[corners], after[after[corners]], refined.face_source[face[corners]]
    added, diagonals = np.column_stack([corners, gone, across]), len(refined.edges) + np.arange(len(corners))
    stayed, added_edges, corner_edge = (
        np.delete(np.arange(len(face)), gone),
        refined.corner_edge[added],
        refined.corner_edge.copy(),
    )
    corner_edge[corners] = added_edges[:, 2] = diagonals
    order = np.append(stayed, added)
    return replace(
        refined,
        edges=np.concatenate([refined.edges, refined.corner_vertex[added[:, ::2]]]),
        edge_source=np.append(refined.edge_source, np.full(len(corners), NONE)),
        edge_face=np.append(refined.edge_face, sources),
        starts=running_sum(np.append(np.bincount(face[stayed]), np.full(len(corners), 3))),
        corner_vertex=refined.corner_vertex[order],
        corner_edge=np.append(corner_edge[stayed], added_edges),
        face_source=np.append(refined.face_source, sources),
        corner_node=refined.corner_node[order],
    )
