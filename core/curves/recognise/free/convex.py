"""Keeps the free curve through convex points convex, where its part of high order would not be."""

from typing import NamedTuple

import numpy as np

from ....arrays import Floats
from ....stacked import beside, inner
from ...subdivide.hermite import basis

CONCAVE = 0.25  # radians of turning the other way, by which the rules for convex points have faded out
MARGIN = 0.06  # of the turn at a point or along an edge: what comes nearer to an inflection loses its trust
BLOCK = 2048  # edges at a time, which bounds the memory
# The weights of the velocity and of the acceleration, at the places along an edge where its bend is looked at.
_PROBES = [basis(np.linspace(0, 1, 9), derivative).T for derivative in (1, 2)]


class Convexity(NamedTuple):
    degree: Floats  # (batch,): 1 for points that all turn one way in one plane, falling to 0
    plane: Floats  # (d, d, batch): a·plane·b is the cross product of a and b in that plane

    @classmethod
    def of(cls, path: Floats, turns: Floats, sincs: Floats) -> "Convexity":
        """From (d, n + 1, batch) directions, the (n, batch) angles between them, and their sines over themselves."""
        plane = np.einsum("cnb,enb->ceb", path[:, :-1] / np.maximum(sincs, 1e-3), path[:, 1:])
        plane = plane - plane.swapaxes(0, 1)
        net = np.sqrt((plane**2).sum(axis=(0, 1)) / 2)
        return cls(np.clip(1 - (turns.sum(axis=0) - net) / (2 * CONCAVE), 0, 1), plane / np.maximum(net, 1e-30))

    def angles(self, chords: Floats, tangents: Floats) -> Floats:
        """(2, edges, batch): from the tangent at each edge's start to the edge, and from there to that at its end."""
        across, start, stop = self._turned(chords), tangents[:, :-1], tangents[:, 1:]
        return np.arctan2([-inner(across, start), inner(across, stop)], [inner(chords, start), inner(chords, stop)])

    def between_edges(self, angles: Floats, closed: bool) -> Floats:
        """Per point: how far to believe a tangent with these angles, from 1 well between its two edges to 0."""
        before, after = beside(angles[1], closed)[0], beside(angles[0], closed)[1]
        inside = np.minimum(before, after) / np.maximum(np.abs(before) + np.abs(after), 1e-30)
        if not closed:
            inside[[0, -1]] = angles[[0, 1], [0, -1]] / np.maximum(np.abs(angles[:, [0, -1]]).sum(axis=0), 1e-30)
        return self._faded(inside)

    def unbent(self, terms: Floats) -> Floats:
        """Per edge with these `hermite.edge_terms`: from 1 where it bends the right way all along, to 0."""
        margins = []
        for block in np.array_split(terms, min(1 + terms[0, 0].size // BLOCK, terms.shape[2]), axis=2):
            velocity, acceleration = (np.tensordot(each[:, : len(block)], block, 1).swapaxes(0, 1) for each in _PROBES)
            bends = inner(self._turned(velocity), acceleration) / np.maximum(inner(velocity, velocity), 1e-60)
            margins.append(bends.min(axis=0) / np.maximum(np.abs(bends).mean(axis=0), 1e-30))
        return self._faded(np.concatenate(margins))

    def _turned(self, vectors: Floats) -> Floats:
        """By a right angle in the plane."""
        return np.einsum("c...b,ceb->e...b", vectors, self.plane)

    def _faded(self, margin: Floats) -> Floats:
        return 1 - self.degree * (1 - np.clip(margin / MARGIN - 0.1, 0, 1))
