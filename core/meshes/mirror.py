"""Works on half a model as if its mirror image were there."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple, Protocol

import numpy as np

from ..arrays import Bools, Floats, Ints, all_of, norm, running_sum
from .graph import NONE, flagged, spread
from .job import Pending, Size
from .mesh import Blend, Mesh, Outcome, Refined
from .topology import backward, coinciding, corner_order, edge_keys, topology

SYMMETRIC = 2e-5  # of the mesh's size: how far a vertex may be from the image of another


class Mirror(Protocol):
    @property
    def matrix(self) -> Floats:
        """The reflection, 4 by 4."""
        ...

    def holds(self, points: Floats) -> Bools:
        """Per point: whether it lies on the plane."""
        ...


class _Image(NamedTuple):
    """What a mirror adds to a mesh."""

    matrix: Floats
    lacking: Bools  # per vertex: its part needs an image
    held: Bools  # per vertex: of such a part, and on the plane

    def added(self, values: Floats) -> Floats:
        """Positions, followed by those of the image."""
        return np.concatenate([values, _images(values, self.matrix, self.held)[self.lacking]])

    def corners(self, mesh: Mesh) -> Ints:
        """Per corner of the image, whose faces run backward: its original."""
        return backward(mesh.starts)[self.lacking[mesh.corner_vertex]]


def plan_mirrored(mesh: Mesh, plan: Callable[[Mesh], Pending], mirrors: Sequence[Mirror]) -> Pending:
    """The result is smooth across each plane, and points cut from an edge on a plane lie on that plane."""
    if not mirrors:
        return plan(mesh)
    if not (image := _image_of(mesh, mirrors[0])):
        return plan_mirrored(mesh, plan, mirrors[1:])
    both = plan_mirrored(_doubled(mesh, image), plan, mirrors[1:])
    share = 1 / (1 + image.lacking.mean())
    half = Size(both.size.vertices * share, both.size.faces * share, 2 * both.size.images)
    return Pending(half, lambda: _halved(both.build(), mesh, image))


def with_images(points: Floats, edges: Ints, chosen: Bools, axis: int) -> Bools:
    """The chosen edges, and those that are their mirror images across the plane on which this coordinate is 0."""
    if chosen.all() or not chosen.any():
        return chosen
    own, images = _edge_places(points, points * np.where(np.arange(3) == axis, -1, 1), edges)
    return np.isin(own, images[chosen]) | chosen


def _edge_places(points: Floats, images: Floats, edges: Ints) -> tuple[Ints, Ints]:
    """A number for each edge and one for its image, the same for all that lie in one place."""
    place = coinciding(np.concatenate([points, images]), SYMMETRIC * float(norm(np.ptp(points, axis=0))))
    return edge_keys(*place[edges].T), edge_keys(*place[len(points) + edges].T)


def _image_of(mesh: Mesh, mirror: Mirror) -> _Image | None:
    """None if no half ends on the plane. A part whose image is there already gets no second one to be sewn to."""
    held, open_ = mirror.holds(mesh.points), np.bincount(mesh.corner_edge, minlength=len(mesh.edges)) < 2
    if not held[mesh.edges[open_]].any():
        return None
    own, theirs = _edge_places(mesh.points, _images(mesh.points, mirror.matrix, held), mesh.edges)
    covered, topo = np.isin(theirs, own), topology(mesh)

    def parts_with(edges: Bools) -> Bools:
        return spread(topo.part[topo.home], flagged(len(held), mesh.edges[edges]))

    lacking = parts_with(~covered) & ~parts_with(covered & open_ & ~all_of(held[mesh.edges]))
    return _Image(mirror.matrix, lacking, held & lacking) if (held & lacking)[mesh.edges[open_]].any() else None


def _halved(outcome: Outcome, mesh: Mesh, image: _Image) -> Outcome:
    count = len(mesh.points)
    for reason in outcome.left:
        outcome.left[reason] -= outcome.left[reason] // 2
    outcome = replace(
        outcome,
        surfaces=tuple(each for each in outcome.surfaces if each.face < len(mesh.face_data)),
        left_edges=outcome.left_edges[all_of(outcome.left_edges < count)],
        moves=outcome.moves[:count],
        dissolved=outcome.dissolved[outcome.dissolved < count],
    )
    if sketch := outcome.sketch:
        labels = [label for label in sketch.labels if label[0] < len(mesh.edges)]
        own = sketch._replace(name=sketch.name[: len(mesh.edges)], corners=sketch.corners[sketch.corners < count])
        outcome = replace(outcome, sketch=own._replace(labels=labels))
    if outcome.refined is None:
        return outcome
    return replace(outcome, refined=_first_half(outcome.refined, mesh, image))


def _reflected(values: Floats, matrix: Floats) -> Floats:
    return (values.reshape(len(values), values.shape[1] // 3, 3) @ matrix[:3, :3].T + matrix[:3, 3]).reshape(
        values.shape
    )


def _images(values: Floats, matrix: Floats, held: Bools) -> Floats:
    """Points that are held on the plane are their own images, exactly."""
    return np.where(held[:, None], values, _reflected(values, matrix))


def _doubled(mesh: Mesh, image: _Image) -> Mesh:
    """The mesh and its image, which meet in an unwelded seam."""
    vertices, corners, before = image.lacking, image.corners(mesh), corner_order(mesh.starts)[2]
    edges, faces = vertices[mesh.edges[:, 0]], vertices[mesh.corner_vertex[mesh.starts[:-1]]]
    vertex, edge = (len(own) + np.cumsum(own) - 1 for own in (vertices, edges))

    def twice(values: Floats, rows: Ints | Bools) -> Floats:
        return np.concatenate([values, values[rows]])

    sizes = twice(np.diff(mesh.starts), faces)
    return Mesh(
        points=image.added(mesh.points),
        edges=np.concatenate([mesh.edges, vertex[mesh.edges[edges]]]),
        starts=running_sum(sizes),
        corner_vertex=np.append(mesh.corner_vertex, vertex[mesh.corner_vertex[corners]]),
        corner_edge=np.append(mesh.corner_edge, edge[mesh.corner_edge[before[corners]]]),
        chosen=twice(mesh.chosen, edges),
        sharp=twice(mesh.sharp, edges),
        creased=twice(mesh.creased, edges),
        marked=twice(mesh.marked, edges),
        tension=twice(mesh.tension, edges),
        pointed=twice(mesh.pointed, vertices),
        mirrored=twice(mesh.mirrored | image.held, vertices),
        hidden_edges=twice(mesh.hidden_edges, edges),
        hidden_faces=twice(mesh.hidden_faces, faces),
        flat_faces=twice(mesh.flat_faces, faces),
        normals=np.concatenate([mesh.normals, _reflected(mesh.normals[corners], image.matrix * [1, 1, 1, 0])]),
        face_data=np.column_stack([twice(mesh.face_data, faces), np.arange(len(sizes)) >= len(faces)]),
        corner_data=twice(mesh.corner_data, corners),
    )


def _first_half(both: Refined, mesh: Mesh, image: _Image) -> Refined:
    count, (matrix, _, held) = len(mesh.points), image
    new = np.where(both.point_edge == NONE, both.point_face < len(mesh.face_data), both.point_edge < len(mesh.edges))
    vertices, kept = np.concatenate([both.kept < count, new]), both.kept[both.kept < count]
    edges, faces = vertices[both.edges[:, 0]], both.face_source < len(mesh.face_data)
    corners = faces[corner_order(both.starts)[0]]
    nodes = flagged(len(both.nodes.sources), both.corner_node[corners])
    # Along the plane, a node may take its data from the face beyond.
    original, own = np.append(np.arange(mesh.starts[-1]), image.corners(mesh)), both.nodes.take(nodes)
    point_edge = both.point_edge[new]
    on_plane = len(kept) + np.flatnonzero((point_edge != NONE) & all_of(held[mesh.edges[point_edge]]))

    def place(values: Floats) -> Floats:
        placed = both.place(image.added(values))[vertices]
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
        nodes=Blend(original[own.sources], own.weights),
        corner_node=renumbered(nodes, both.corner_node[corners]),
        levels=both.levels[: len(mesh.edges)],
        kept=kept,
        heirs=np.where(both.heirs[:count] == NONE, NONE, renumbered(vertices, both.heirs[:count])),
    )
