"""Carries everything that a mesh holds over to its refinement."""

import numpy as np

from ....core.arrays import Floats, all_of, any_of, taken
from ....core.meshes.mesh import Blend, Refined
from ....core.meshes.normals import mixed_normals
from ....core.schemes.presets import scaled_tension
from ..tension import TENSION, decoded, encoded
from .normals import with_normals
from .stored import Layer, Stored, Weights

KEYS_AT_ONCE = 8

# For selection and hiding, what lies inside an old edge or face takes after it: that edge's and that face's layer.
_SELECTED, _HIDDEN = (".select_edge", ".select_poly"), (".hide_edge", ".hide_poly")
_STATES = {".select_vert": _SELECTED, ".select_edge": _SELECTED, ".hide_vert": _HIDDEN, ".hide_edge": _HIDDEN}
# These mark single vertices, and say nothing of what lies between them.
_POINT_MARKS = {"crease_vert", "skin_modifier_root"}


def refined_stored(stored: Stored, refined: Refined) -> Stored:
    shapes = [stored.layers["position"].values, *stored.keys]
    placed = []
    for start in range(0, len(shapes), KEYS_AT_ONCE):
        batch = shapes[start : start + KEYS_AT_ONCE]
        placed += np.hsplit(refined.place(np.hstack(batch).astype(float)).astype(np.float32), len(batch))
    own = {
        "position": placed[0],
        ".edge_verts": refined.edges,
        ".corner_vert": refined.corner_vertex[:, None],
        ".corner_edge": refined.corner_edge[:, None],
    }
    layers = {
        name: layer._replace(values=own[name] if name in own else _carried(name, layer, stored, refined))
        for name, layer in stored.layers.items()
    }
    _confine_selection(layers, refined)
    after = Stored(layers, refined.starts, placed[1:], _weights(stored, refined), None, _grows(stored, refined))
    return with_normals(stored, after, refined)


def _carried(name: str, layer: Layer, stored: Stored, refined: Refined) -> Floats:
    values = layer.values
    if layer.domain == "FACE":
        return taken(values, refined.face_source)
    if layer.domain == "CORNER":
        return taken(_blended(name, layer, refined.nodes), refined.corner_node)
    if name in _STATES:
        edges, faces = (np.append(stored.column(*each), 0) > 0 for each in zip(_STATES[name], ("EDGE", "FACE")))
        if edges[:-1].all() and faces[:-1].all() and values.all():  # as after Select All
            count = len(refined.edges) if layer.domain == "EDGE" else len(refined.kept) + len(refined.point_edge)
            return np.ones((count, 1), bool)
        if layer.domain == "EDGE":
            return (edges[refined.edge_source] | faces[refined.edge_face])[:, None]
        return np.append(values[refined.kept], edges[refined.point_edge] | faces[refined.point_face])[:, None]
    if layer.domain == "POINT":
        new = _blended(name, layer, refined.new_points)
        return np.concatenate([values[refined.kept], np.zeros_like(new) if name in _POINT_MARKS else new])
    if name == TENSION and layer.kind.mixes:
        values = encoded(scaled_tension(decoded(values), 0.5 ** refined.levels[:, None]))
    return np.concatenate([values, np.zeros_like(values[:1])])[refined.edge_source]


def _confine_selection(layers: dict[str, Layer], refined: Refined) -> None:
    """A new triangle can reach out of the selection that the face it stands for was in."""
    vertices, edges, faces = (layers[name].values[:, 0] for name in (".select_vert", *_SELECTED))
    if not vertices.all():
        edges &= all_of(vertices[refined.edges])
    if len(faces) and not edges.all():
        faces &= np.logical_and.reduceat(edges[refined.corner_edge], refined.starts[:-1])


def _blended(name: str, layer: Layer, blend: Blend) -> Floats:
    if name == "custom_normal" and layer.kind.width == 3:
        return mixed_normals(layer.values, blend)
    if layer.kind.mixes:
        return blend.mix(layer.values).astype(layer.values.dtype, copy=False)
    if layer.kind.dtype is bool:  # a pin or a selection holds between two that have it
        return (layer.values[blend.sources, 0] | (blend.weights == 0)).all(axis=1, keepdims=True)
    return layer.values[blend.nearest()]


def _grows(stored: Stored, refined: Refined) -> bool:
    """Whether all old vertices keep their numbers, and nothing gets fewer."""
    counts = {"POINT": refined.kept, "EDGE": refined.edges, "FACE": refined.face_source, "CORNER": refined.corner_edge}
    return all(len(elements) >= stored.count(domain) for domain, elements in counts.items())


def _weights(stored: Stored, refined: Refined) -> Weights:
    """A new vertex joins every group that one of the vertices it comes from is in."""
    old, count, blend = stored.weights, stored.count("POINT"), refined.new_points
    again = np.isin(old.vertex, refined.kept) & (not _grows(stored, refined))
    found = [Weights(refined.heirs[old.vertex[again]], old.group[again], old.weight[again])]
    for group in np.unique(old.group):
        table = np.zeros((count, 2))
        table[old.vertex[old.group == group]] = np.stack([old.weight, np.ones(len(old.weight))], 1)[old.group == group]
        near = np.flatnonzero(any_of(table[blend.sources, 1]))
        weight, member = blend.take(near).mix(table).T
        found.append(
            Weights(len(refined.kept) + near[member > 0], np.full((member > 0).sum(), group), weight[member > 0])
        )
    return Weights(*map(np.concatenate, zip(*found)))
