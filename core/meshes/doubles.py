"""Works on a mesh as if the doubles on its round rims and among its triangles were one vertex each.

Where edges of both its shapes meet, a Boolean leaves several vertices in one place. No triangles can join those, and
the faces between them have no area to tell which surface they belong to. A stray whose true place is that of a
neighbour is its double too, as where a round end is as wide as its bar.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats, Ints, norm, running_sum
from .graph import NONE, components, distinct, flagged, ranked, spread
from .job import Job, Pending
from .mesh import Blend, Mesh, Outcome, Refined
from .precision import FLOAT32
from .redouble import with_doubles
from .topology import corner_order, first_alike

GAP, GRAINS = 1e-5, 4  # between doubles: of their part's size, and of float32


class _Merger(NamedTuple):
    place: Ints  # per old vertex: the one whose position it takes
    heir: Ints  # and its number in the merged mesh, or NONE
    edge_heir: Ints
    # What remains, by its old numbers.
    vertices: Ints
    edges: Ints
    faces: Ints
    corners: Ints


def plan_without_doubles(mesh: Mesh, read: Callable[[Mesh], Job], plan: Callable[[Job], Pending]) -> Pending:
    """Only those that the selection reaches are dissolved, and only if anything else changes.

    Where strays are not to move, the result has them again.
    """
    job = read(mesh)
    short, topo, dissolving = _short_edges(job), job.layout.topo, job.method.move_strays
    short &= dissolving or bool((topo.home == np.arange(len(topo.home))).all())  # they would open unwelded seams
    # Doubles that are to come back split the edges at the one that remains, so that has to be the true corner.
    unfit = 1.0 * job.moving if dissolving else -1.0 * np.bincount(topo.ends.ravel(), minlength=len(mesh.points))
    if not short.any() or not (merger := _merger(mesh, short, topo.home, unfit)):
        return plan(job)
    homes, pending = topo.home == np.arange(len(mesh.points)), plan(read(_merged(mesh, merger)))

    def build() -> Outcome:
        outcome = _traced_back(pending.build(), merger, homes)
        if dissolving or outcome.refined is None:
            return outcome
        return replace(outcome, refined=with_doubles(outcome.refined, mesh.points), dissolved=outcome.dissolved[:0])

    return Pending(pending.size, build)


def _short_edges(job: Job) -> Bools:
    """Per edge of the mesh: whether it joins doubles on the rim of a curved surface, or among triangles."""
    layout, topo = job.layout, job.layout.topo
    sizes = np.append(layout.facets.part_sizes, 0)[layout.beside[:, 0]]
    gap = GAP * sizes + GRAINS * FLOAT32 * float(np.abs(topo.points).max())
    arriving = norm(np.diff(job.moved(job.moving)[topo.ends], axis=1)[:, 0]) <= gap
    arriving &= spread(components(len(topo.points), *topo.ends[arriving].T), ~job.moving)[topo.ends[:, 0]]
    short = ((topo.lengths <= gap) | arriving) & (topo.uses > 0) & ~topo.edges_of(topo.mesh.hidden_faces)
    if short.any():
        telling = np.where(short, ~topo.edges_of(topo.sides > 3), layout.curved_rims)
        wanted = flagged(len(topo.points), topo.ends[telling]) & job.reached
        short &= spread(components(len(wanted), *topo.ends[short].T), wanted)[topo.ends[:, 0]]
    return short[topo.sewn]


def _merger(mesh: Mesh, short: Bools, home: Ints, unfit: Floats) -> _Merger | None:
    """None if a face would pinch, or more faces would meet in an edge. Unwelded seams stay so, and stay closed.

    Of each heap, the vertex that is least `unfit` remains.
    """
    count, face = len(mesh.points), corner_order(mesh.starts)[0]
    leader, heap = (components(count, *ends[short].T) for ends in (mesh.edges, home[mesh.edges]))
    leader, heap = (ranked(count, label, unfit[home])[0][label] for label in (leader, heap))
    place = np.where(flagged(count, home[mesh.edges[short]])[home], heap[home], np.arange(count))
    first = first_alike(*leader[mesh.edges].T)
    open_ = ~short[mesh.corner_edge]
    faces = np.bincount(face, open_) >= 3
    corners = np.flatnonzero(open_ & faces[face])
    uses, old_uses = (
        np.bincount(own, minlength=len(first)) for own in (first[mesh.corner_edge[corners]], mesh.corner_edge)
    )
    pinched = len(distinct(face[corners].astype(np.int64) << 32 | leader[mesh.corner_vertex[corners]])) < len(corners)
    if pinched or (uses > np.maximum(old_uses, 2)).any():
        return None
    edges = (uses > 0) | flagged(len(first), first[old_uses == 0])
    edges &= leader[mesh.edges[:, 0]] != leader[mesh.edges[:, 1]]
    vertices = flagged(count, leader[mesh.edges[edges]]) | ~flagged(count, mesh.edges)
    heir, edge_heir = (np.where(own, np.cumsum(own) - 1, NONE)[to] for own, to in ((vertices, leader), (edges, first)))
    vertices, edges, faces = map(np.flatnonzero, (vertices, edges, faces))
    return _Merger(place, heir, edge_heir, vertices, edges, faces, corners)


def _merged(mesh: Mesh, merger: _Merger) -> Mesh:
    place, heir, edge_heir, vertices, edges, faces, corners = merger
    # An edge without length breaks the shading around it, and exporters store the normals that come of that.
    doubled = np.bincount(place) > 1

    def any_edge(mask: Bools) -> Bools:
        return flagged(len(edges) + 1, edge_heir[mask])[:-1]

    def any_vertex(mask: Bools) -> Bools:
        return flagged(len(vertices) + 1, heir[mask])[:-1]

    return Mesh(
        points=mesh.points[place[vertices]],
        edges=heir[mesh.edges[edges]],
        starts=running_sum(np.bincount(corner_order(mesh.starts)[0][corners], minlength=len(mesh.face_data))[faces]),
        corner_vertex=heir[mesh.corner_vertex[corners]],
        corner_edge=edge_heir[mesh.corner_edge[corners]],
        chosen=any_edge(mesh.chosen),
        sharp=any_edge(mesh.sharp),
        creased=any_edge(mesh.creased),
        marked=any_edge(mesh.marked),
        tension=mesh.tension[edges],
        pointed=any_vertex(mesh.pointed),
        mirrored=any_vertex(mesh.mirrored),
        hidden_edges=any_edge(mesh.hidden_edges),
        hidden_faces=mesh.hidden_faces[faces],
        flat_faces=mesh.flat_faces[faces],
        normals=mesh.normals[corners] * ~doubled[place[mesh.corner_vertex[corners]], None],
        face_data=mesh.face_data[faces],
        corner_data=mesh.corner_data[corners],
    )


def _old(remaining: Ints, numbers: Ints) -> Ints:
    return np.append(remaining, NONE)[numbers]


def _traced_back(outcome: Outcome, merger: _Merger, homes: Bools) -> Outcome:
    surfaces = tuple(each._replace(face=int(merger.faces[each.face])) for each in outcome.surfaces)
    outcome = replace(outcome, surfaces=surfaces, left_edges=merger.vertices[outcome.left_edges])
    if sketch := outcome.sketch:
        labels = [(int(merger.edges[edge]), figures) for edge, figures in sketch.labels]
        name, corners = _old(sketch.name, merger.edge_heir), merger.vertices[sketch.corners]
        outcome = replace(outcome, sketch=sketch._replace(name=name, corners=corners, labels=labels))
    if outcome.refined is None:
        return outcome
    dissolved, moves = np.flatnonzero(homes & (merger.place != np.arange(len(homes)))), np.zeros(len(homes))
    moves[merger.vertices[: len(outcome.moves)]] = outcome.moves
    return replace(outcome, refined=_from_the_old(outcome.refined, merger), moves=moves, dissolved=dissolved)


def _from_the_old(refined: Refined, merger: _Merger) -> Refined:
    def place(values: Floats) -> Floats:
        return refined.place(values[merger.place[merger.vertices]])

    return replace(
        refined,
        place=place,
        new_points=Blend(merger.vertices[refined.new_points.sources], refined.new_points.weights),
        point_edge=_old(merger.edges, refined.point_edge),
        point_face=_old(merger.faces, refined.point_face),
        edge_source=_old(merger.edges, refined.edge_source),
        edge_face=_old(merger.faces, refined.edge_face),
        face_source=merger.faces[refined.face_source],
        nodes=Blend(merger.corners[refined.nodes.sources], refined.nodes.weights),
        levels=np.append(refined.levels, 0)[merger.edge_heir],
        kept=merger.vertices[refined.kept],
        heirs=_old(refined.heirs, merger.heir),
    )
