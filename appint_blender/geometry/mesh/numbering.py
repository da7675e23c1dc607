"""The numbering of a refined mesh."""

from functools import partial

import numpy as np

from ....core.arrays import Ints, all_of
from ....core.meshes.mesh import Blend, Refined
from ..numbering import GONE, Numbering
from .stored import Stored


def mesh_numbering(before: Stored, refined: Refined) -> Numbering:
    """A vertex that is gone hands on to the nearest of its loop.

    An edge or a face goes on in its first part, and a corner stays at its vertex.
    """
    count, points = before.count("POINT"), refined.new_points
    at_old = np.flatnonzero(refined.corner_vertex < len(refined.kept))
    old_corner = refined.nodes.take(refined.corner_node[at_old]).nearest()
    places = {
        **({} if len(refined.kept) == count else {"POINT": refined.heirs}),
        "EDGE": _first_heirs(before.count("EDGE"), refined.edge_source),
        "FACE": _first_heirs(before.count("FACE"), refined.face_source),
        "CORNER": np.append(at_old, GONE)[_first_heirs(before.count("CORNER"), old_corner)],
    }
    return Numbering(places, partial(_hooked, refined.kept, refined.heirs, points))


def _first_heirs(count: int, source: Ints) -> Ints:
    """For each old element, the first new one that has it as its source."""
    heirs = np.flatnonzero(source != GONE)[::-1]
    places = np.full(count, GONE, np.int64)
    places[source[heirs]] = heirs
    return places


def _hooked(kept: Ints, heirs: Ints, points: Blend, held: Ints) -> Ints:
    """A hook keeps its vertices, and takes the new ones on the edges and faces that it holds whole."""
    old = np.isin(np.arange(len(heirs)), held)
    between = all_of(old[points.sources] | (points.weights == 0))
    return np.union1d(np.flatnonzero(np.append(old[kept], between)), heirs[old & (heirs != GONE)])
