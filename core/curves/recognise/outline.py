"""From a stretch between given corners to its pieces: one shape, or runs with lines and free curves between them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...arrays import Floats, angle_between, norm
from ..plan import FREE, LINE, Piece, Plan
from ..polyline import moved
from ..subdivide import end_tangents, piece_rows
from .batch import Fit, Stretch
from .freeform import free_pieces
from .runs import find_runs, gaps
from .straight import KINK, Gaps, directions, lone_flats
from .whole import fit_whole


def read_outlines(stretches: Sequence[Stretch]) -> list[Plan]:
    fits = fit_whole(stretches)
    found = [list(fit.pieces) if fit else [] for fit in fits]
    unsure = [i for i, fit in enumerate(fits) if fit is None or _may_be_chance(fit, stretches[i])]
    loose: list[tuple[int, int, int]] = []
    for i, runs in zip(unsure, find_runs([stretches[i] for i in unsure])):
        if runs and (not found[i] or all(run.name in (LINE, "arc") for run in runs)):
            parts, size = list(Gaps(stretches[i], runs).fill()), len(stretches[i].points)
            found[i] = runs + [Piece(a % size, a % size + 1, LINE, (0, 0)) for a, _, straight in parts if straight]
            loose += [(i, a % size, a % size + b - a) for a, b, straight in parts if not straight]

    unknown = [i for i in unsure if not found[i]]
    for i, flats in zip(unknown, lone_flats([stretches[i] for i in unknown])):
        found[i] = flats
        loose += [(i, *gap) for gap in gaps(flats, stretches[i])] if flats else [(i, 0, stretches[i].edges)]
    parts = [stretches[i].part(start, stop) if found[i] else stretches[i] for i, start, stop in loose]
    for (i, start, _), piece in zip(loose, free_pieces(parts)):
        found[i].append(moved(piece, start, len(stretches[i].points)))
    return [_assemble(pieces, stretch) for pieces, stretch in zip(found, stretches)]


def _may_be_chance(fit: Fit, stretch: Stretch) -> bool:
    """Six points with one symmetry lie on a conic, and so do eight with two. Lines and arcs count for more."""
    uneven_conic = any(piece.knots is not None and piece.name not in ("circle", "arc") for piece in fit.pieces)
    return uneven_conic and len(stretch.points) <= 8 and fit.pieces[0].name != "helix"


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
    tangents = [None if piece.name == FREE else directions(piece, points) for piece in pieces]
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
