"""Custom normals for a refined mesh, which Blender can store with no new sharp marks.

Blender keeps one custom normal for each fan of smooth faces around a vertex. Given several, it marks edges sharp to
part the fan.
"""

from dataclasses import replace

import numpy as np

from ....core.arrays import Bools, Floats, Ints, any_of, dot, unit
from ....core.meshes.graph import components, flagged, totals
from ....core.meshes.mesh import Refined
from ....core.meshes.normals import mixed_normals
from ....core.meshes.topology import area_vectors, corner_order
from ..attribute_types import ATTRIBUTE_TYPES
from .stored import Layer, Stored

FLAT = 1 - 1e-6  # the cosine between a face and the normals with which it looks flat
ALIKE = 1 - 1e-6  # and between normals that can stand for each other


def with_normals(before: Stored, after: Stored, refined: Refined) -> Stored:
    """Normals turn evenly from corner to corner. A face that looked flat hands that on to its parts."""
    if before.normals is None:
        return after
    old_face, face = corner_order(before.starts)[0], corner_order(after.starts)[0]
    looked_flat = np.logical_and.reduceat(dot(_facing(before)[old_face], before.normals) > FLAT, before.starts[:-1])
    facing = _facing(after)
    flat = looked_flat[refined.face_source] & any_of(facing)
    normals = np.where(
        flat[face, None], facing[face], mixed_normals(before.normals, refined.nodes)[refined.corner_node]
    )

    shaded_flat = after.column("sharp_face", "FACE") > 0
    shared = _fan_means(after, normals, shaded_flat)
    # Parts that look flat and stand at an angle to their fan can only go on looking so with flat shading.
    at_odds = flat[face] & (dot(shared, normals) < ALIKE)
    if not at_odds.any():
        return replace(after, normals=shared)
    shaded_flat |= flat & flagged(len(looked_flat), refined.face_source[face[at_odds]])[refined.face_source]
    layers = after.layers | {"sharp_face": Layer("FACE", ATTRIBUTE_TYPES["BOOLEAN"], shaded_flat[:, None])}
    return replace(after, layers=layers, normals=_fan_means(after, normals, shaded_flat))


def _facing(mesh: Stored) -> Floats:
    corners = mesh.layers["position"].values[mesh.column(".corner_vert", "CORNER")]
    return unit(area_vectors(corners.astype(float), mesh.starts))


def _fan_means(mesh: Stored, normals: Floats, shaded_flat: Bools) -> Floats:
    fan = _fans(mesh, shaded_flat)
    return unit(totals(len(fan), fan, normals))[fan]


def _fans(mesh: Stored, shaded_flat: Bools) -> Ints:
    """Per corner: the first of its fan. Fans go on across unmarked edges between two smooth faces that face alike."""
    vertex, edge = (mesh.column(name, "CORNER") for name in (".corner_vert", ".corner_edge"))
    face, after, _ = corner_order(mesh.starts)
    joining = (np.bincount(edge, minlength=mesh.count("EDGE")) == 2) & (mesh.column("sharp_edge", "EDGE") == 0)
    corners = np.flatnonzero(joining[edge])
    one, other = corners[np.argsort(edge[corners], kind="stable")].reshape(-1, 2).T
    smooth = (vertex[one] != vertex[other]) & ~shaded_flat[face[one]] & ~shaded_flat[face[other]]
    one, other = one[smooth], other[smooth]
    return components(len(vertex), np.append(one, other), after[np.append(other, one)])
