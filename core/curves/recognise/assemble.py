"""From the winning reading of each stretch to its plan."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, norm
from ..plan import FREE, LINE, Piece, Plan
from ..polyline import moved
from ..subdivide import end_tangents, piece_rows
from . import costs
from .bezier_arcs import with_arcs
from .costs import Sort
from .freeform import Loose, free_pieces
from .pieces import MAKERS
from .shapes.batch import Fit
from .stretch import Stretch
from .survey import Step


class Reading(NamedTuple):
    """Pieces in order. The free curves among them have only their range as yet."""

    pieces: list[Piece]
    corners: list[int]


def free_reading(stretch: Stretch) -> Reading:
    return Reading([Piece(0, stretch.edges, FREE, cyclic=stretch.closed)], [])


def polygon_reading(stretch: Stretch) -> Reading:
    return Reading([_edge(point) for point in range(stretch.edges)], list(range(not stretch.closed, stretch.edges)))


def shape_reading(fit: Fit, stretch: Stretch) -> Reading:
    """A whole shape has several pieces where flats cut it, and those meet it at corners."""
    cut = fit.pieces[not stretch.closed :] if len(fit.pieces) > 1 else ()
    guessed = fit.residual > stretch.noise.known
    return Reading(
        [replace(piece, certain=False) if guessed else piece for piece in fit.pieces], [piece.start for piece in cut]
    )


def path_reading(path: list[Step], stretch: Stretch) -> Reading:
    size, pieces, corners = len(stretch.points), [], []
    # A loop starts anew where no free curve runs on.
    first = next(i for i, step in enumerate(path) if not stretch.closed or not _runs_on(path[i - 1], step))
    path = path[first:] + path[:first]
    for before, step in zip([None, *path], path):
        start, stop = step.start, step.start + step.edges
        corners += [start] * step.corner
        if before and _runs_on(before, step):
            pieces[-1] = replace(pieces[-1], stop=pieces[-1].stop + step.edges)
        elif step.sort in costs.FREE:
            pieces.append(Piece(start, stop, FREE))
        elif step.sort == Sort.REGULAR_POLYGON:
            pieces += [_edge(point % size) for point in range(start, stop)]
            corners += [point % size for point in range(start + 1, stop)]
        else:
            piece = step.shape or MAKERS[step.sort](stretch.part(start, stop), step.rate)
            pieces.append(moved(piece if step.certain else replace(piece, certain=False), start, size))
    return Reading(sorted(pieces, key=lambda piece: piece.start), sorted(corners))


def assembled(stretches: Sequence[Stretch], readings: Sequence[Reading], supple: bool = False) -> list[Plan]:
    """The plans, with free curves that take the tangents of the pieces that they meet at no corner."""
    places = [(i, at) for i, each in enumerate(readings) for at, piece in enumerate(each.pieces) if piece.name == FREE]
    loose = [_loose(stretches[i], readings[i], at) for i, at in places]
    for (i, at), piece in zip(places, free_pieces(loose, supple)):
        readings[i].pieces[at] = moved(piece, readings[i].pieces[at].start, len(stretches[i].points))
    return [
        with_arcs(Plan(len(stretch.points), stretch.closed, tuple(pieces), tuple(corners)), stretch)
        for stretch, (pieces, corners) in zip(stretches, readings)
    ]


def _edge(start: int) -> Piece:
    return Piece(start, start + 1, LINE, (0, 0))


def _runs_on(before: Step, step: Step) -> bool:
    return before.sort in costs.FREE and step.sort in costs.FREE and not step.corner


def _loose(stretch: Stretch, reading: Reading, at: int) -> Loose:
    pieces, points = reading.pieces, stretch.points
    if len(pieces) == 1 and not reading.corners:
        return Loose(points, stretch.closed, None, None)
    ends: list[Floats | None] = []
    for end, (point, other) in enumerate(((pieces[at].start, at - 1), (pieces[at].stop % len(points), at + 1))):
        joined = (stretch.closed or 0 <= other < len(pieces)) and point not in reading.corners
        neighbour = pieces[other % len(pieces)]
        tangent = end_tangents(neighbour, piece_rows(neighbour, points))[1 - end] if joined else None
        ends.append(tangent if tangent is not None and norm(tangent) > 1e-12 else None)
    return Loose(np.array(piece_rows(pieces[at], points)), False, *ends)
