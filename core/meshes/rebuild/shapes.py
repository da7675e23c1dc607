"""The faces of a mesh as shapes in space: which are too thin, which fold, and which cross."""

from collections.abc import Iterator

import numpy as np

from ...arrays import BLOCK, Bools, Floats, Ints, any_of, blocks, cross, dot, norm, ragged, rows_of, unit
from ..graph import Rows, flagged, highest
from ..mesh import Method
from ..precision import FLOAT32
from ..topology import area_vectors, corner_order, first_alike, following

SHUT = -0.95  # the cosine between two faces that lie back to back
FOLD = -0.93  # the same with a margin for guessed faces, whose triangles may lean
THIN = 1.05  # grains of float32: a triangle of less height has no normal
DEEP = 2  # grains by which faces must pass through each other
MOST_AT_ONCE = 12_000  # faces to test for crossings, each of which takes a kilobyte while that lasts
MOST_TWICE = 1.3  # a set is parted only if its halves have no more than so many times its faces


class Shapes:
    """The faces of a mesh, with its unwelded seams sewn."""

    def __init__(self, places: Floats, spots: Ints, starts: Ints) -> None:
        self.places, self.spots, self.starts = places, spots, starts
        self.face = np.repeat(np.arange(len(starts) - 1, dtype=np.int32), np.diff(starts))
        self.following, self.grain = following(spots, starts), FLOAT32 * float(np.abs(places).max())
        self.normals, self.thin = np.empty((len(starts) - 1, 3)), np.empty(len(starts) - 1, bool)
        for faces, rows, own in self._blocks():
            corners = self.corners(rows)
            vectors = area_vectors(corners, own)
            longest = np.maximum.reduceat(norm(rows_of(places, self.following[rows]) - corners), own[:-1])
            self.normals[faces], self.thin[faces] = unit(vectors), 2 * norm(vectors) <= THIN * self.grain * longest

    def corners(self, rows: Ints | slice) -> Floats:
        return self.places.take(self.spots[rows], axis=0)

    def folded(self, guessed: Bools) -> Ints:
        """(n, 2) corners that start an edge along which their faces lie back to back. `guessed`: per face."""
        first, found = first_alike(self.spots, self.following), [np.zeros((0, 2), np.int32)]
        for rows in blocks(len(first), 4 * BLOCK):
            later = rows.start + np.flatnonzero(self.spots[first[rows]] != self.spots[rows])
            pairs = np.stack([first[later], later], axis=1)
            found.append(pairs[dot(*self.normals.take(self.face[pairs.T], axis=0)) < FOLD])
        faces = self.face[pairs := np.concatenate(found)]
        shut = dot(*self.normals[faces.T]) < SHUT
        return pairs[(shut | any_of(guessed[faces])) & ~any_of(self.thin[faces])]

    def dented(self) -> Bools:
        """Per face: whether it has a corner that turns the other way, so that even flat cuts would fold it."""
        sides, after = rows_of(self.places, self.following) - self.corners(slice(None)), corner_order(self.starts)[1]
        turns = dot(cross(sides, rows_of(sides, after)), rows_of(self.normals, self.face))
        return flagged(len(self.thin), self.face[turns < 0])

    def crossing(self, method: Method) -> Ints:
        """(n, 2) faces that pass through each other. Those that only touch, or lie in one plane, do not."""
        boxes = np.empty((2, 3, len(self.thin)), np.float32)
        for faces, rows, own in self._blocks():
            corners = self.corners(rows).T
            boxes[..., faces] = [pick.reduceat(corners, own[:-1], axis=1) for pick in (np.minimum, np.maximum)]
        found = []
        for faces in _near_sets(boxes, np.arange(len(self.thin), dtype=np.int32)):
            rows = Rows(self.spots, self.starts).take(faces)
            used, corners = np.unique(rows.items, return_inverse=True)
            found.append(faces[method.collide(rows_of(self.places, used), corners, rows.starts)])
        pairs = np.unique(np.concatenate(found), axis=0)
        pairs = pairs[~any_of(self.thin[pairs])]
        for _ in range(2):
            pairs = pairs[self._straddling(*pairs.T)][:, ::-1]
        return pairs

    def _straddling(self, faces: Ints, others: Ints) -> Bools:
        corners = Rows(self.spots, self.starts).take(faces)
        row = ragged(corners.sizes)[0]
        heights = dot(self.places[corners.items] - self.corners(self.starts[others[row]]), self.normals[others[row]])
        above, below = (highest(len(faces), row, np.maximum(sign * heights, 0)) for sign in (1, -1))
        return np.minimum(above, below) > DEEP * self.grain

    def _blocks(self) -> Iterator[tuple[slice, slice, Ints]]:
        """Some faces at a time, with their corners and where each face's begin among those."""
        for faces in blocks(len(self.starts) - 1):
            own = self.starts[faces.start : faces.stop + 1]
            yield faces, slice(own[0], own[-1]), own - own[0]


def _near_sets(boxes: Floats, faces: Ints) -> Iterator[Ints]:
    """Sets of these faces, of which one holds any two whose (2, 3, faces) bounding boxes meet."""
    halves = []
    for axis in range(3) if len(faces) > MOST_AT_ONCE else ():
        low, high = boxes[:, axis].take(faces, axis=1)
        middle = np.median((low + high)[:: 1 + len(faces) // 1000]) / 2
        halves.append((faces[low <= middle], faces[high >= middle]))
    halves = min(halves, key=lambda both: sum(map(len, both)), default=(faces, faces))
    if sum(map(len, halves)) > MOST_TWICE * len(faces) or max(map(len, halves)) == len(faces):
        yield faces
    else:
        for half in halves:
            yield from _near_sets(boxes, half)
