"""Describes a stored mesh in the terms of the core: what is chosen, what is sharp and what has to stay."""

import numpy as np

from ....core.arrays import Floats
from ....core.surface.mesh import Mesh
from ..tension import TENSION, decoded
from .stored import Stored


def describe(stored: Stored, selected_only: bool) -> Mesh:
    points = (stored.keys[0] if stored.keys else stored.layers["position"].values).astype(float)
    if not np.isfinite(points).all():
        raise ValueError("some vertices have no finite position; remove them first")
    corner_vertex, corner_edge = (
        stored.column(name, "CORNER").astype(np.int64) for name in (".corner_vert", ".corner_edge")
    )
    hidden_edges = (stored.column(".hide_edge", "EDGE") > 0) & selected_only
    sharp = (stored.column("sharp_edge", "EDGE") > 0) & (not _is_faceted_import(stored))
    return Mesh(
        points=points,
        edges=stored.layers[".edge_verts"].values.astype(np.int64),
        starts=stored.starts,
        corner_vertex=corner_vertex,
        corner_edge=corner_edge,
        chosen=((stored.column(".select_edge", "EDGE") > 0) | (not selected_only)) & ~hidden_edges,
        sharp=sharp | (stored.column("crease_edge", "EDGE") > 0),
        marked=np.count_nonzero(_table(stored, "EDGE"), axis=1) > 0,
        tension=decoded(stored.column(TENSION, "EDGE")),
        pointed=stored.column("crease_vert", "POINT") > 0,
        hidden_edges=hidden_edges,
        hidden_faces=(stored.column(".hide_poly", "FACE") > 0) & selected_only,
        face_data=np.column_stack([_table(stored, "FACE"), stored.column(".hide_poly", "FACE")]),
        corner_data=_table(stored, "CORNER"),
    )


def _table(stored: Stored, domain: str) -> Floats:
    """The user's data on one domain, side by side."""
    columns = [
        np.nan_to_num(layer.values.astype(float))
        for name, layer in stored.layers.items()
        if layer.domain == domain
        and (not name.startswith(".") or name in (".uv_seam", ".sculpt_face_set"))
        and name not in ("sharp_edge", "custom_normal")
        and layer.kind.dtype is not object
    ]
    return np.hstack([np.zeros((stored.count(domain), 0)), *columns])


def _is_faceted_import(stored: Stored) -> bool:
    """Whether it came from a file with one normal per triangle. Its sharp edges then say nothing of the design."""
    if stored.normals is None or (np.diff(stored.starts) != 3).any():
        return False
    return bool(np.ptp(stored.normals.reshape(-1, 3, 3), axis=1).max() < 1e-2)
