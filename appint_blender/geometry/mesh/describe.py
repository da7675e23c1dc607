"""Describes a stored mesh in the terms of the core: what is chosen, what is sharp and what has to stay."""

from collections.abc import Sequence

import numpy as np

from ....core.arrays import Floats, Ints
from ....core.meshes.mesh import Mesh
from ....core.meshes.mirror import with_images
from ....core.meshes.topology import corner_order
from ..tension import TENSION, decoded
from .stored import Stored


def describe(stored: Stored, selected_only: bool, symmetry: Sequence[bool] = ()) -> Mesh:
    """`symmetry`: per axis, whether the selection holds for its mirror image too."""
    points = (stored.keys[0] if stored.keys else stored.layers["position"].values).astype(float)
    if not np.isfinite(points).all():
        raise ValueError("some vertices have no finite position; remove them first")
    corner_vertex, corner_edge = (
        stored.column(name, "CORNER").astype(np.int64) for name in (".corner_vert", ".corner_edge")
    )
    hidden_edges = (stored.column(".hide_edge", "EDGE") > 0) & selected_only
    edges = stored.layers[".edge_verts"].values.astype(np.int64)
    chosen = (stored.column(".select_edge", "EDGE") > 0) | (not selected_only)
    for axis in np.flatnonzero(symmetry).tolist():
        chosen = with_images(points, edges, chosen, axis)
    normals = _custom_normals(stored, corner_vertex)
    # Custom normals overrule flat shading, which the glTF importer sets triangle by triangle, as rounding has it.
    face_data = _table(stored, "FACE", ignored=("sharp_face",) if normals.size else ())
    return Mesh(
        points=points,
        edges=edges,
        starts=stored.starts,
        corner_vertex=corner_vertex,
        corner_edge=corner_edge,
        chosen=chosen & ~hidden_edges,
        sharp=stored.column("sharp_edge", "EDGE") > 0,
        creased=stored.column("crease_edge", "EDGE") > 0,
        marked=np.count_nonzero(_table(stored, "EDGE"), axis=1) > 0,
        tension=decoded(stored.column(TENSION, "EDGE")),
        pointed=stored.column("crease_vert", "POINT") > 0,
        mirrored=np.zeros(len(points), bool),
        hidden_edges=hidden_edges,
        hidden_faces=(stored.column(".hide_poly", "FACE") > 0) & selected_only,
        flat_faces=stored.column("sharp_face", "FACE") > 0,
        normals=normals,
        face_data=np.column_stack([face_data, stored.column(".hide_poly", "FACE")]),
        corner_data=_table(stored, "CORNER"),
    )


def _table(stored: Stored, domain: str, ignored: Sequence[str] = ()) -> Floats:
    """The user's data on one domain, side by side."""
    columns = [
        np.nan_to_num(layer.values.astype(float))
        for name, layer in stored.layers.items()
        if layer.domain == domain
        and (not name.startswith(".") or name in (".uv_seam", ".sculpt_face_set"))
        and name not in ("sharp_edge", "custom_normal", *ignored)
        and layer.kind.dtype is not object
    ]
    return np.hstack([np.zeros((stored.count(domain), 0)), *columns])


def _custom_normals(stored: Stored, corner_vertex: Ints) -> Floats:
    layer = stored.layers.get("custom_normal")
    if layer is None or layer.kind.width != 3:
        return np.zeros((len(corner_vertex), 0)) if stored.normals is None else stored.normals.astype(float)
    rows = {"POINT": corner_vertex, "FACE": corner_order(stored.starts)[0]}.get(layer.domain, slice(None))
    return np.nan_to_num(layer.values[rows].astype(float))
