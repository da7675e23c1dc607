"""The faces of a mesh as shapes in space: which are too thin, which fold, and which cross."""

import numpy as np

from ...arrays import Bools, Floats, Ints, cross, dot, norm, unit
from ..graph import Rows, flagged, highest, ragged
from ..mesh import Method
from ..precision import FLOAT32
from ..topology import area_vectors, corner_order, edge_keys

FOLD = -0.93  # the cosine between two faces that lie back to back
THIN = 1.05  # grains of float32: a triangle of less height has no normal
DEEP = 2  # grains by which faces must pass through each other


class Shapes:
    """The faces of a mesh, with its unwelded seams sewn."""

    def __init__(self, places: Floats, spots: Ints, starts: Ints) -> None:
        self.places, self.spots, self.starts = places, spots, starts
        self.face, self.after, _ = corner_order(starts)
        self.corners = places[spots]
        vectors = area_vectors(self.corners, starts)
        longest = np.maximum.reduceat(norm(self.corners[self.after] - self.corners), starts[:-1])
        self.grain = FLOAT32 * float(np.abs(places).max())
        self.normals, self.thin = unit(vectors), 2 * norm(vectors) <= THIN * self.grain * longest

    def folded(self) -> Ints:
        """(n, 2) faces that lie back to back along an edge."""
        keys = edge_keys(self.spots, self.spots[self.after])
        order = np.argsort(keys, kind="stable")
        same = np.flatnonzero(np.diff(keys[order]) == 0)
        halves = np.stack([order[same], order[same + 1]], axis=1)
        pairs = self.face[halves[self.spots[halves[:, 0]] != self.spots[halves[:, 1]]]]
        return pairs[(dot(*self.normals[pairs.T]) < FOLD) & ~self.thin[pairs].any(axis=1)]

    def dented(self) -> Bools:
        """Per face: whether it has a corner that turns the other way, so that even flat cuts would fold it."""
        sides = self.corners[self.after] - self.corners
        return flagged(len(self.thin), self.face[dot(cross(sides, sides[self.after]), self.normals[self.face]) < 0])

    def crossing(self, method: Method) -> Ints:
        """(n, 2) faces that pass through each other. Those that only touch, or lie in one plane, do not."""
        pairs = method.collide(self.places, self.spots, self.starts)
        pairs = pairs[~self.thin[pairs].any(axis=1)]
        for _ in range(2):
            pairs = pairs[self._straddling(*pairs.T)][:, ::-1]
        return pairs

    def _straddling(self, faces: Ints, others: Ints) -> Bools:
        corners = Rows(np.arange(len(self.spots)), self.starts).take(faces)
        row = ragged(corners.sizes)[0]
        heights = dot(self.corners[corners.items] - self.corners[self.starts[others[row]]], self.normals[others[row]])
        above, below = (highest(len(faces), row, np.maximum(sign * heights, 0)) for sign in (1, -1))
        return np.minimum(above, below) > DEEP * self.grain
