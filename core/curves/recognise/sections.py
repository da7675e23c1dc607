"""Long stretches are read a section at a time, which bounds the memory and keeps the search to where it may help."""

from itertools import pairwise

import numpy as np

from ...arrays import angle_between, turns
from ..plan import FREE, LINE, Piece
from ..polyline import moved
from ..subdivide import end_tangents, piece_rows
from . import costs
from .assemble import Reading
from .stretch import Stretch

LONGEST = 500  # edges of a stretch that is read at once


def section_starts(stretch: Stretch) -> list[int]:
    """The first point of each section, and the last point of the last. They are where the turns change most."""
    angles = turns(stretch.points, stretch.closed)
    abrupt = np.abs(2 * angles - np.roll(angles, 1) - np.roll(angles, -1))
    starts = [int(abrupt.argmax()) if stretch.closed else 0]
    end = starts[0] + stretch.edges
    while end - starts[-1] > LONGEST:
        window = np.arange(starts[-1] + LONGEST // 2, min(starts[-1] + LONGEST, end - LONGEST // 4))
        starts.append(int(window[abrupt.take(window, mode="wrap").argmax()]))
    return [*starts, end]


def stitched(stretch: Stretch, starts: list[int], readings: list[Reading | None]) -> Reading | None:
    """One reading from those of the sections. None stands for one free curve."""
    if not any(readings):
        return None
    sections = [each or Reading([Piece(0, b - a, FREE)], []) for each, (a, b) in zip(readings, pairwise(starts))]
    size = len(stretch.points)
    pieces = [moved(piece, start, size) for start, each in zip(starts, sections) for piece in each.pieces]
    corners = {(start + corner) % size for start, each in zip(starts, sections) for corner in each.corners}
    seams = {start % size for start in starts[not stretch.closed : -1]}
    kept: list[Piece] = []
    for before, piece in zip(pieces[-1:] + pieces, pieces):
        if piece.start in seams and _is_corner(stretch, before, piece):
            corners.add(piece.start)
        if kept and before.name == piece.name == FREE and piece.start not in corners:
            kept[-1] = _lengthened(kept[-1], piece)
        else:
            kept.append(piece)
    if stretch.closed and kept[-1].name == kept[0].name == FREE and kept[0].start not in corners:
        kept[-1] = _lengthened(kept[-1], kept[0])
        del kept[0]
    return Reading(sorted(kept, key=lambda piece: piece.start), sorted(corners))


def _lengthened(piece: Piece, by: Piece) -> Piece:
    return piece.spanning(piece.start, piece.stop + by.stop - by.start)


def _is_corner(stretch: Stretch, before: Piece, after: Piece) -> bool:
    directions = []
    for piece, end in ((before, 1), (after, 0)):
        rows = piece_rows(piece, stretch.points)
        directions.append(
            np.diff(rows, axis=0)[-end] if piece.name in (FREE, LINE) else end_tangents([piece], [rows])[0, end]
        )
    free = [before.name, after.name].count(FREE)
    return bool(angle_between(*directions) > (costs.NEAR_KINKS[1], costs.STEP_ANGLE, np.pi)[free])
