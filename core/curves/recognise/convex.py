"""Keeps the free curve through convex points convex, where its part of high order would not be."""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats, dot
from ..subdivide.hermite import beside, curving

CONCAVE = 0.25  # radians of turning the other way, by which the rules for convex points have faded out
BLOCK = 2048  # edges at a time, which bounds the memory
MARGIN = 0.06  # of the turn at a point or along an edge: what comes nearer to an inflection loses its trust


class Convexity(NamedTuple):
    degree: Floats  # (batch,): 1 for points that all turn one way in one plane, falling to 0
    plane: Floats  # (batch, d, d): a·plane·b is the cross product of a and b in that plane

    @classmethod
    def of(cls, path: Floats, turns: Floats) -> "Convexity":
        """From (batch, n + 1, d) directions and the (batch, n) angles between them."""
        weighted = path[:, :-1] / np.maximum(np.sinc(turns / np.pi), 1e-3)[..., None]
        plane = weighted.swapaxes(1, 2) @ path[:, 1:]
        plane = plane - plane.swapaxes(1, 2)
        net = np.sqrt((plane**2).sum(axis=(1, 2)) / 2)
        degree = np.clip(1 - (turns.sum(axis=1) - net) / (2 * CONCAVE), 0, 1)
        return cls(degree, plane / np.maximum(net, 1e-30)[:, None, None])

    def angles(self, chords: Floats, tangents: Floats) -> Floats:
        """(batch, edges, 2): from the tangent at each edge's start to the edge, and from there to that at its end."""
        pairs = ((tangents[:, :-1], chords), (chords, tangents[:, 1:]))
        return np.stack([np.arctan2(dot(a @ self.plane, b), dot(a, b)) for a, b in pairs], axis=2)

    def between_edges(self, angles: Floats, closed: bool) -> Floats:
        """Per point: how far to believe a tangent with these angles, from 1 well between its two edges to 0."""
        before, after = beside(angles[..., 1], closed)[0], beside(angles[..., 0], closed)[1]
        inside = np.minimum(before, after) / np.maximum(np.abs(before) + np.abs(after), 1e-30)
        if not closed:
            inside[:, [0, -1]] = angles[:, [0, -1], [0, 1]] / np.maximum(np.abs(angles[:, [0, -1]]).sum(axis=2), 1e-30)
        return self._faded(inside)

    def unbent(self, terms: Floats) -> Floats:
        """Per edge with these `hermite.edge_terms`: from 1 where it bends the right way all along, to 0."""
        margins = []
        for block in np.array_split(terms, 1 + terms.shape[1] // BLOCK, axis=1):
            velocity, acceleration = curving(block)
            bends = dot(velocity @ self.plane[:, None], acceleration) / np.maximum(dot(velocity, velocity), 1e-60)
            margins.append(bends.min(axis=2) / np.maximum(np.abs(bends).mean(axis=2), 1e-30))
        return self._faded(np.hstack(margins))

    def _faded(self, margin: Floats) -> Floats:
        return 1 - self.degree[:, None] * (1 - np.clip(margin / MARGIN - 0.1, 0, 1))
