"""Completes a polyline that ends on the plane of a Mirror modifier, so that it is refined smoothly across it."""

from collections.abc import Sequence
from dataclasses import dataclass

import bpy
import numpy as np

from ...core.arrays import Floats, Ints, norm

WIDEST_MERGE = 1e-2  # of the points' size, so that a tiny model does not lie on its mirror as a whole


@dataclass(frozen=True)
class Mirror:
    """A reflection as a 4 by 4 matrix in the object's space, and how near its image a point must be to merge."""

    matrix: Floats
    merge_distance: float

    def holds(self, points: Floats) -> np.ndarray:
        """Per point: whether it lies on the plane."""
        gaps = norm(points @ self.matrix[:3, :3].T + self.matrix[:3, 3] - points)
        return gaps <= min(self.merge_distance, WIDEST_MERGE * norm(np.ptp(points, axis=0)))


@dataclass(frozen=True)
class Unfolding:
    """An open polyline with its images: point i is point `sources[i]` under `matrices[i]`.

    The polyline itself starts at point `lead`.
    """

    sources: Ints
    matrices: Floats
    lead: int
    closed: bool

    def apply(self, points: Floats) -> Floats:
        """Unfold (n, ..., 3) points."""
        moved = np.einsum("nij,n...j->n...i", self.matrices[:, :3, :3], points[self.sources])
        return moved + self.matrices[:, :3, 3].reshape(len(moved), *[1] * (points.ndim - 2), 3)


def mirrors(obj: bpy.types.Object) -> list[Mirror]:
    """The planes of the object's Mirror modifiers."""
    found = []
    for modifier in obj.modifiers:
        if not isinstance(modifier, bpy.types.MirrorModifier) or not (modifier.show_viewport or modifier.show_render):
            continue
        frame = np.eye(4)
        if modifier.mirror_object:
            frame = np.linalg.pinv(np.array(obj.matrix_world)) @ np.array(modifier.mirror_object.matrix_world)
        for axis in np.flatnonzero(list(modifier.use_axis)):
            flip = np.diag(np.where(np.arange(4) == axis, -1.0, 1.0))
            found.append(Mirror(frame @ flip @ np.linalg.pinv(frame), max(modifier.merge_threshold, 1e-6)))
    return found


def unfold(points: Floats, planes: Sequence[Mirror]) -> Unfolding | None:
    """How an open polyline goes on beyond its ends, or None if neither lies on a plane that it leaves."""
    touching = [(plane.matrix, plane.holds(points)) for plane in planes]
    first, last = (
        next((matrix for matrix, on in touching if on[end] and not on[inner]), None)
        for end, inner in ((0, 1), (-1, -2))
    )
    forth, back, same = np.arange(len(points)), np.arange(len(points))[::-1], np.eye(4)
    if first is not None and last is not None:
        legs = [(forth[:-1], same), (back[:-1], last)]
        if first is not last:
            legs += [(forth[:-1], last @ first), (back[:-1], first)]
        return _joined(legs, 0, closed=True)
    if first is not None:
        return _joined([(back[:-1], first), (forth, same)], len(points) - 1, closed=False)
    if last is not None:
        return _joined([(forth, same), (back[1:], last)], 0, closed=False)
    return None


def _joined(legs: Sequence[tuple[Ints, Floats]], lead: int, closed: bool) -> Unfolding:
    sources, matrices = zip(*legs)
    return Unfolding(np.concatenate(sources), np.repeat(matrices, list(map(len, sources)), axis=0), lead, closed)
