"""Works on half a model as if its mirror image were there."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Protocol

import numpy as np

from ..arrays import Bools, Floats, Ints, all_of, norm, running_sum
from .graph import NONE, flagged
from .job import Pending, Size
from .mesh import Mesh, Outcome, Refined
from .topology import coinciding, corner_order, edge_keys

SYMMETRIC = 2e-5  # of the mesh's size: how far a vertex may be from the image of another


class Mirror(Protocol):
    @property
    def matrix(self) -> Floats:
        """The reflection, 4 by 4."""
        ...

    def holds(self, points: Floats) -> Bools:
        """Per point: whether it lies on the plane."""
        ...


def plan_mirrored(mesh: Mesh, plan: Callable[[Mesh], Pending], mirrors: Sequence[Mirror]) -> Pending:
    """The result is smooth across each plane, and points cut from an edge on a plane lie on that plane."""
    if not mirrors:
        return plan(mesh)
    matrix, held = mirrors[0].matrix, mirrors[0].holds(mesh.points)
    faces_on = np.bincount(mesh.corner_edge, minlength=len(mesh.edges))
    if not held[mesh.edges[faces_on < 2]].any():
        return plan_mirrored(mesh, plan, mirrors[1:])
    both = plan_mirrored(_doubled(mesh, matrix, held), plan, mirrors[1:])
    half = Size(both.size.vertices / 2, both.size.faces / 2, 2 * both.size.images)
    return Pending(half, lambda: _halved(both.build(), mesh, matrix, held))


def with_images(points: Floats, edges: Ints, chosen: Bools, axis: int) -> Bools:
    """The chosen edges, and those that are their mirror images across the plane on which this coordinate is 0."""
    if chosen.all() or not chosen.any():
        return chosen
    both = np.concatenate([points, points * np.where(np.arange(3) == axis, -1, 1)])
    place = coinciding(both, SYMMETRIC * float(norm(np.ptp(points, axis=0))))
    return np.isin(edge_keys(*place[edges].T), edge_keys(*place[len(points) + edges[chosen]].T)) | chosen


def _halved(outcome: Outcome, mesh: Mesh, matrix: Floats, held: Bools) -> Outcome:
    for reason in outcome.left:
        outcome.left[reason] -= outcome.left[reason] // 2
    outcome = replace(
        outcome,
        surfaces=tuple(each for each in outcome.surfaces if each.face < len(mesh.face_data)),
        left_edges=outcome.left_edges[all_of(outcome.left_edges < len(held))],
        moves=outcome.moves[: len(held)],
    )
    if sketch := outcome.sketch:
        labels = [label for label in sketch.labels if label[0] < len(mesh.edges)]
        own = sketch._replace(name=sketch.name[: len(mesh.edges)], corners=sketch.corners[sketch.corners < len(held)])
        outcome = replace(outcome, sketch=own._replace(labels=labels))
    if outcome.refined is None:
        return outcome
    return replace(outcome, refined=_first_half(outcome.refined, mesh, matrix, held))


def _reflected(values: Floats, matrix: Floats) -> Floats:
    return (values.reshape(len(values), values.shape[1] // 3, 3) @ matrix[:3, :3].T + matrix[:3, 3]).reshape(
        values.shape
    )


def _with_image(values: Floats, matrix: Floats, held: Bools) -> Floats:
    return np.concatenate([values, np.where(held[:, None], values, _reflected(values, matrix))])


def _doubled(mesh: Mesh, matrix: Floats, held: Bools) -> Mesh:
    """The mesh and its image, which meet in an unwelded seam."""
    face, _, before = corner_order(mesh.starts)
    backward = mesh.starts[face] + mesh.starts[face + 1] - 1 - np.arange(len(face))
    twice = {name: np.concatenate([values, values]) for name, values in vars(mesh).items()}
    return replace(
        Mesh(**twice),
        points=_with_image(mesh.points, matrix, held),
        edges=np.concatenate([mesh.edges, mesh.edges + len(mesh.points)]),
        mirrored=np.tile(mesh.mirrored | held, 2),
        starts=np.append(mesh.starts, mesh.starts[1:] + len(face)),
        corner_vertex=np.append(mesh.corner_vertex, mesh.corner_vertex[backward] + len(mesh.points)),
        corner_edge=np.append(mesh.corner_edge, mesh.corner_edge[before[backward]] + len(mesh.edges)),
        normals=np.concatenate([mesh.normals, _reflected(mesh.normals[backward], matrix * [1, 1, 1, 0])]),
        corner_data=np.concatenate([mesh.corner_data, mesh.corner_data[backward]]),
        face_data=np.column_stack([twice["face_data"], np.repeat([0, 1], len(mesh.face_data))]),
    )


def _first_half(both: Refined, mesh: Mesh, matrix: Floats, held: Bools) -> Refined:
    count = len(mesh.points)
    new = np.where(both.point_edge == NONE, both.point_face < len(mesh.face_data), both.point_edge < len(mesh.edges))
    vertices, kept = np.concatenate([both.kept < count, new]), both.kept[both.kept < count]
    edges, faces = vertices[both.edges[:, 0]], both.face_source < len(mesh.face_data)
    corners = faces[corner_order(both.starts)[0]]
    nodes = flagged(len(both.nodes.sources), both.corner_node[corners])
    point_edge = both.point_edge[new]
    on_plane = len(kept) + np.flatnonzero((point_edge != NONE) & all_of(held[mesh.edges[point_edge]]))

    def place(values: Floats) -> Floats:
        placed = both.place(_with_image(values, matrix, held))[vertices]
        # Whatever these points bulge across the plane is taken out again.
        chords = both.new_points.take(new).take(on_plane - len(kept)).mix(values)
        across = placed[on_plane] - _reflected(placed[on_plane], matrix) - chords + _reflected(chords, matrix)
        placed[on_plane] -= across / 2
        return placed

    def renumbered(kept: Bools, indices: Ints) -> Ints:
        return (np.cumsum(kept) - 1)[indices]

    return Refined(
        place=place,
        new_points=both.new_points.take(new),
        point_edge=point_edge,
        point_face=both.point_face[new],
        edges=renumbered(vertices, both.edges[edges]),
        edge_source=both.edge_source[edges],
        edge_face=both.edge_face[edges],
        starts=running_sum(np.diff(both.starts)[faces]),
        corner_vertex=renumbered(vertices, both.corner_vertex[corners]),
        corner_edge=renumbered(edges, both.corner_edge[corners]),
        face_source=both.face_source[faces],
        nodes=both.nodes.take(nodes),
        corner_node=renumbered(nodes, both.corner_node[corners]),
        levels=both.levels[: len(mesh.edges)],
        kept=kept,
        heirs=np.where(both.heirs[:count] == NONE, NONE, renumbered(vertices, both.heirs[:count])),
    )
