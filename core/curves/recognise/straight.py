"""Which edges are straight although no third point says so."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from ...arrays import Floats, angle_between, edge_vectors, groups, norm, turns
from ..plan import LINE, Piece
from ..subdivide import end_tangents, piece_rows
from .batch import Stretch
from .runs import gaps, lone_edges

LONE = 5  # an edge this many times as long as both its neighbours may be a flat
KINK = np.radians(35)  # a free curve that leaves a piece by this much more than it turns itself makes a corner
SHARP = np.radians(50)  # edges that all turn by more than this are a polygon


def lone_flats(stretches: Sequence[Stretch]) -> list[list[Piece]]:
    """The flats beside bevels of any profile: long edges at which the outline turns no more than on the short ones.

    A smooth curve would turn most at its longest edges.
    """
    flats: list[list[Piece]] = [[] for _ in stretches]
    for members in groups((stretch.points.shape, stretch.closed) for stretch in stretches):
        points, closed = np.array([stretches[i].points for i in members]), stretches[members[0]].closed
        lone = lone_edges(points, closed, LONE)
        rows = np.flatnonzero(lone.any(axis=1) & (points.shape[2] > 1))
        angles = turns(points[rows], closed)
        ahead, behind = (angles <= np.minimum(1.2 * np.roll(angles, way, axis=1), KINK) for way in (-1, 1))
        for row, edge in np.argwhere(lone[rows] & behind & np.roll(ahead, -1, axis=1)).tolist():
            flats[members[rows[row]]].append(Piece(edge, edge + 1, LINE, (0, 0)))
    return flats


def directions(piece: Piece, points: Floats) -> Floats:
    """The directions (2, d) in which a recognised piece starts and stops, of any length."""
    rows = piece_rows(piece, points)
    if piece.name == LINE:
        return np.stack([rows[-1] - rows[0]] * 2)
    if piece.name != "arc":
        return end_tangents(piece, rows)
    # The circle through three points that lie well apart is quicker, and little disturbed by noise.
    step = max(1, min(len(rows) // 3, int(1 / abs(piece.space[-1]))))
    near, far = (np.stack([rows[k] - rows[0], rows[-1] - rows[-1 - k]]) for k in (step, 2 * step))
    return near / norm(near)[:, None] ** 2 - far / norm(far)[:, None] ** 2


class Gaps:
    """Decides which of the edges between an outline's recognised pieces are straight."""

    def __init__(self, stretch: Stretch, runs: list[Piece]) -> None:
        self.stretch, self.runs, self.size = stretch, runs, len(stretch.points)
        self.chords = edge_vectors(stretch.points, True)
        self.lengths, self.turns = norm(self.chords), turns(stretch.points, stretch.closed)
        self.ending = {piece.stop % self.size: piece for piece in runs}
        self.starting = {piece.start: piece for piece in runs}
        self.lone = lone_edges(stretch.points[None], stretch.closed, LONE)[0]

    def fill(self) -> Iterator[tuple[int, int, bool]]:
        """Every gap in parts: the first point, the last, and whether the part is straight."""
        for start, stop in gaps(self.runs, self.stretch):
            edges = np.arange(start, stop) % self.size
            straight = self.lone[edges]
            sides = (
                self._side(self.ending.get(start), edges[0], 1),
                self._side(self.starting.get(stop % self.size), edges[-1], 0),
            )
            straight[0] |= sides[0] == "tangent"
            straight[-1] |= sides[1] == "tangent"
            if len(edges) == 1 and set(sides) <= {"gentle", "end"} and not straight[0]:
                yield start, stop, False
                continue
            cuts = sorted(
                {start, stop, *(start + edge + end for edge in np.flatnonzero(straight).tolist() for end in (0, 1))}
            )
            for low, high in pairwise(cuts):
                if high - low == 1 or self._is_polygon(low, high):
                    yield from ((edge, edge + 1, True) for edge in range(low, high))
                else:
                    yield low, high, False

    def _side(self, piece: Piece | None, edge: int, end: int) -> str:
        """How an edge meets the piece beside it."""
        if piece is None:
            return "end"
        if piece.name == LINE:
            return "kink"
        own = (piece.stop - 1) % self.size if end else piece.start
        tangent = directions(piece, self.stretch.points)[end]
        kink, half_step = angle_between(tangent, self.chords[[edge, own]])
        if kink <= min(0.2 * half_step, 4 * self.stretch.limit * (1 / self.lengths[edge] + 1 / self.lengths[own])):
            return "tangent"
        return "gentle" if kink < min(2 * half_step, KINK) and self.lengths[edge] < 2 * self.lengths[own] else "kink"

    def _is_polygon(self, start: int, stop: int) -> bool:
        """Whether the edges were drawn as lines: they turn sharply, or by a draughtsman's round angles."""
        inner = np.arange(start + 1, stop) % self.size
        angles, ends = self.turns[inner], self.turns[[start % self.size, stop % self.size]]
        play = np.minimum(4 * self.stretch.limit * (1 / self.lengths[inner] + 1 / self.lengths[inner - 1]), 0.01)
        round_ = ((angles > 0.5) | (len(inner) == 1)) & (
            np.abs(angles - np.round(angles / (np.pi / 12)) * np.pi / 12) <= play
        )
        kinked = ends > KINK
        return bool(
            2 * round_.sum() > len(inner) or (kinked.any() and angles.min() > (KINK if len(inner) < 3 else SHARP))
        )
