"""Nudges: the small moves that put new points onto a wall or a ball.

Each is written in terms of four vertices of that surface, so that it turns and stretches with every shape key.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints, dot, norm, unit
from .graph import NONE, ranked
from .layout import Layout
from .mesh import Blend


@dataclass(frozen=True)
class Nudges:
    rows: Ints
    moves: Blend  # from the old vertices, with weights that add up to nothing

    def add(self, table: Floats, values: Floats) -> Floats:
        """The table, changed in place."""
        table[self.rows] += self.moves.mix(values)
        return table


NO_NUDGES = Nudges(np.zeros(0, np.int64), Blend(np.zeros((0, 4), np.int64), np.zeros((0, 4))))


def nudges(layout: Layout, rows: Ints, faces: Ints, moves: Floats) -> Nudges:
    """For moves that each belong to a face of a wall or a ball. Those within rounding are left out."""
    topo = layout.topo
    needed = norm(moves) > topo.noise
    if not needed.any():
        return NO_NUDGES
    walls, balls = layout.walls.label, layout.balls.label
    surface = np.where(balls == NONE, walls, len(layout.walls.tolerances) + balls)
    halves = np.flatnonzero(surface[topo.face] != NONE)
    frames = topo.vertex[halves][_spanning(surface[topo.face[halves]], topo.points[topo.vertex[halves]])]
    inverses = np.linalg.pinv(topo.points[frames[:, 1:]] - topo.points[frames[:, :1]], 1e-6)
    own = surface[faces[needed]]
    weights = np.einsum("ni,nij->nj", moves[needed], inverses[own])
    return Nudges(rows[needed], Blend(frames[own], np.column_stack([-weights.sum(axis=1), weights])))


def _spanning(label: Ints, points: Floats) -> Ints:
    """(labels, 4): under each label, points that span a large tetrahedron."""
    count = label.max() + 1
    chosen = [ranked(count, label, points[:, 0])[0]]
    offsets = points - points[chosen[0][label]]
    for _ in range(3):
        chosen.append(ranked(count, label, -norm(offsets))[0])
        direction = unit(offsets[chosen[-1][label]])
        offsets = offsets - dot(offsets, direction)[:, None] * direction
    return np.stack(chosen, axis=1)
