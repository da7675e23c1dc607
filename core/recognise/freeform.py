"""Knots and trust for stretches that are no known shape."""

from collections.abc import Sequence

import numpy as np

from ..arrays import edge_vectors, groups, norm, running_sum
from ..plan import FREE, Piece
from .batch import Stretch


def free_pieces(stretches: Sequence[Stretch]) -> list[Piece]:
    pieces = []
    for s in stretches:
        steps = norm(edge_vectors(s.points, s.closed))
        pieces.append(
            Piece(
                0,
                len(steps),
                FREE,
                knots=running_sum(steps / steps.mean()),
                cyclic=s.closed,
                trust=np.zeros(len(steps) + 1),
            )
        )
    return pieces
