"""From a stretch between given corners to its pieces: one shape, or runs with lines and free curves between them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..arrays import Floats, angle_between, edge_vectors, norm, turns
from ..plan import FREE, LINE, Piece, Plan
from ..subdivide import end_tangents, piece_rows
from .batch import Stretch
from .freeform import free_pieces
from .runs import find_runs, gaps
from .whole import fit_whole

LONE = 5  # an edge this many times as long as both its neighbours is straight
KINK = np.radians(35)  # a free curve that leaves a piece by this much more than it turns itself makes a corner
SHARP = np.radians(50)  # edges that all turn by more than this are a polygon


def read_outlines(stretches: Sequence[Stretch]) -> list[Plan]:
    found = [list(fit.pieces) if fit else [] for fit in fit_whole(stretches)]
    open_ = [i for i, pieces in enumerate(found) if not pieces]
    loose: list[tuple[int, int, Stretch]] = []
    for i, runs in zip(open_, find_runs([stretches[i] for i in open_])):
        found[i] = runs
        if not runs:
            loose.append((i, 0, stretches[i]))
            continue
        for start, stop, straight in list(_Gaps(stretches[i], runs).fill()):
            first = start % len(stretches[i].points)
            if straight:
                runs.append(Piece(first, first + stop - start, LINE, (0, 0)))
            else:
                loose.append((i, first, stretches[i].part(start, stop)))
    for (i, start, _), piece in zip(loose, free_pieces([part for *_, part in loose])):
        found[i].append(replace(piece, start=start, stop=start + piece.stop) if start else piece)
    return [_assemble(pieces, stretch) for pieces, stretch in zip(found, stretches)]


def _tangents(piece: Piece, points: Floats) -> Floats:
    """The directions (2, d) in which a recognised piece starts and stops, of any length."""
    rows = piece_rows(piece, points)
    if piece.name == LINE:
        return np.stack([rows[-1] - rows[0]] * 2)
    if piece.name != "arc":
        return end_tangents(piece, rows)
    # The circle through three points that lie well apart is quicker, and little disturbed by noise.
    step = max(1, len(rows) // 3)
    near, far = (np.stack([rows[k] - rows[0], rows[-1] - rows[-1 - k]]) for k in (step, 2 * step))
    return near / norm(near)[:, None] ** 2 - far / norm(far)[:, None] ** 2


class _Gaps:
    """Decides which of the edges between an outline's recognised pieces are straight."""

    def __init__(self, stretch: Stretch, runs: list[Piece]) -> None:
        self.stretch, self.runs, self.size = stretch, runs, len(stretch.points)
        self.chords = edge_vectors(stretch.points, True)
        self.lengths, self.turns = norm(self.chords), turns(stretch.points, stretch.closed)
        self.ending = {piece.stop % self.size: piece for piece in runs}
        self.starting = {piece.start: piece for piece in runs}
        if not stretch.closed:
            self.lengths[-1] = 0

    def fill(self) -> Iterator[tuple[int, int, bool]]:
        """Every gap in parts: the first point, the last, and whether the part is straight."""
        for start, stop in gaps(self.runs, self.stretch):
            edges = np.arange(start, stop) % self.size
            beside = np.maximum(self.lengths[edges - 1], self.lengths[(edges + 1) % self.size])
            straight = self.lengths[edges] > LONE * beside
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
            for low, high in zip(cuts, cuts[1:]):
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
        tangent = _tangents(piece, self.stretch.points)[end]
        kink, half_step = angle_between(tangent, self.chords[[edge, own]])
        if kink <= min(0.2 * half_step, 4 * self.stretch.limit * (1 / self.lengths[edge] + 1 / self.lengths[own])):
            return "tangent"
        return "gentle" if kink < min(3 * half_step, KINK) and self.lengths[edge] < 2 * self.lengths[own] else "kink"

    def _is_polygon(self, start: int, stop: int) -> bool:
        """Whether the edges were drawn as lines: they turn sharply, or by a draughtsman's round angles."""
        inner = np.arange(start + 1, stop) % self.size
        angles, ends = self.turns[inner], self.turns[[start % self.size, stop % self.size]]
        play = np.minimum(4 * self.stretch.limit * (1 / self.lengths[inner] + 1 / self.lengths[inner - 1]), 0.01)
        round_ = (angles > 0.5) & (np.abs(angles - np.round(angles / (np.pi / 12)) * np.pi / 12) <= play)
        kinked = ends > KINK
        return bool(
            2 * round_.sum() > len(inner) or (kinked.any() and angles.min() > (KINK if len(inner) < 3 else SHARP))
        )


def _assemble(pieces: list[Piece], stretch: Stretch) -> Plan:
    """Put the pieces in order, find the corners between them, and join free curves smoothly elsewhere."""
    points, size = stretch.points, len(stretch.points)
    if len(pieces) == 1:
        piece = pieces[0]
        return Plan(
            size,
            stretch.closed,
            (piece,),
            (piece.start,) if stretch.closed and not piece.cyclic and piece.name != LINE else (),
        )
    pieces.sort(key=lambda piece: piece.start)
    tangents = [None if piece.name == FREE else _tangents(piece, points) for piece in pieces]
    corners = []
    for after in range(not stretch.closed, len(pieces)):
        arriving, leaving = tangents[after - 1], tangents[after]
        if arriving is not None and leaving is not None:
            shortest = norm(
                np.diff(points.take(pieces[after].start + np.arange(-1, 2), axis=0, mode="wrap"), axis=0)
            ).min()
            smooth = angle_between(arriving[1], leaving[0]) <= min(0.05, max(1e-3, 8 * stretch.limit / shortest))
        else:
            free, other, end = (after, after - 1, 0) if leaving is None else (after - 1, after, 1)
            pieces[free] = _joined(pieces[free], pieces[other], end, points)
            smooth = pieces[free].joins[end] != 0
        if not smooth:
            corners.append(pieces[after].start)
    return Plan(size, stretch.closed, tuple(pieces), tuple(corners))


def _joined(free: Piece, other: Piece, end: int, points: Floats) -> Piece:
    """The free curve with its neighbour's tangent at that end (0 or 1), unless the two meet at a corner."""
    assert free.knots is not None and free.trust is not None
    tangent = end_tangents(other, piece_rows(other, points))[1 - end]
    chords = np.diff(piece_rows(free, points), axis=0)[:: -1 if end else 1]
    own_turn = angle_between(chords[0], chords[1]) if len(chords) > 1 else 0
    if angle_between(tangent, chords[0]) > KINK + own_turn / 2:
        return free
    joins, trust = list(free.joins), free.trust.copy()
    joins[end], trust[-end] = float(norm(chords[0]) / np.diff(free.knots)[-end] / norm(tangent)), 0
    return replace(free, joins=(joins[0], joins[1]), trust=trust)
