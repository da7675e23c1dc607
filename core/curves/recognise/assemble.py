"""From the winning reading of each stretch to its plan."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...arrays import norm
from ..plan import FREE, LINE, Piece, Plan
from ..plans import Plans
from ..polyline import moved
from ..subdivide import end_tangents, piece_rows
from . import costs
from .bezier_arcs import with_arcs
from .costs import Sort
from .free import Loose, free_pieces, free_stacks
from .pieces import MAKERS
from .shapes.batch import Fit
from .stretch import Stretch, Stretches
from .survey import Step

STALLED = 1e-12  # a neighbour that is slower at its end has no tangent to give


class Reading(NamedTuple):
    """Pieces in order. The free curves among them have only their range as yet."""

    pieces: list[Piece]
    corners: list[int]


def polygon_reading(edges: int, closed: bool) -> Reading:
    return Reading([_edge(point) for point in range(edges)], list(range(not closed, edges)))


def shape_reading(fit: Fit, closed: bool) -> Reading:
    """A whole shape has several pieces where flats cut it, and those meet it at corners."""
    cut = fit.pieces[not closed :] if len(fit.pieces) > 1 else ()
    return Reading(
        [piece if fit.known else replace(piece, certain=False) for piece in fit.pieces], [piece.start for piece in cut]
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
            pieces[-1] = pieces[-1].spanning(pieces[-1].start, pieces[-1].stop + step.edges)
        elif step.sort in costs.FREE:
            pieces.append(Piece(start, stop, FREE))
        elif step.sort == Sort.LINE:
            pieces.append(Piece(start, stop, LINE, (0, 0), certain=step.certain))
        elif step.sort == Sort.REGULAR_POLYGON:
            pieces += [_edge(point % size) for point in range(start, stop)]
            corners += [point % size for point in range(start + 1, stop)]
        else:
            piece = step.shape or MAKERS[step.sort](stretch.part(start, stop), step.rate)
            pieces.append(moved(piece if step.certain else replace(piece, certain=False), start, size))
    return Reading(sorted(pieces, key=lambda piece: piece.start), sorted(corners))


def assembled(stretches: Stretches, readings: Mapping[int, Reading], supple: bool = False) -> Plans:
    """The plans. A stretch with no reading is one free curve."""
    strands, free = stretches.strands, np.ones(len(stretches), bool)
    free[list(readings)] = False
    stacks = [
        stack
        for members, rows, closed in strands.alike(np.flatnonzero(free))
        for stack in free_stacks(members, stretches.points.T.take(rows.T, axis=1), closed, supple)
    ]
    mixed = {i: stretches[i] for i, each in readings.items() if len(each.pieces) > 1 or each.pieces[0].name == FREE}
    _shape_free_pieces(mixed, readings, supple)
    sizes, closed = strands.sizes.tolist(), strands.closed.tolist()
    plans = {i: Plan(sizes[i], closed[i], tuple(pieces), tuple(corners)) for i, (pieces, corners) in readings.items()}
    return Plans(plans | with_arcs({i: plans[i] for i in mixed}, mixed), stacks)


def _edge(start: int) -> Piece:
    return Piece(start, start + 1, LINE, (0, 0))


def _runs_on(before: Step, step: Step) -> bool:
    return before.sort in costs.FREE and step.sort in costs.FREE and not step.corner


def _shape_free_pieces(stretches: Mapping[int, Stretch], readings: Mapping[int, Reading], supple: bool) -> None:
    """Free curves take the tangents of the pieces that they meet at no corner."""
    places = [(i, at) for i in stretches for at, piece in enumerate(readings[i].pieces) if piece.name == FREE]
    loose, joints, neighbours, rows = [], [], [], []
    for number, (i, at) in enumerate(places):
        (pieces, corners), (points, closed, _) = readings[i], stretches[i]
        loose.append(Loose(piece_rows(pieces[at], points), False, np.zeros((2, points.shape[1]))))
        for end, (point, other) in enumerate(((pieces[at].start, at - 1), (pieces[at].stop % len(points), at + 1))):
            if (closed or 0 <= other < len(pieces)) and point not in corners:
                joints.append((number, end))
                neighbours.append(pieces[other % len(pieces)])
                rows.append(piece_rows(neighbours[-1], points))
    for (number, end), tangents in zip(joints, end_tangents(neighbours, rows)):
        loose[number].ends[end] = tangents[1 - end] * (norm(tangents[1 - end]) > STALLED)
    for (i, at), piece in zip(places, free_pieces(loose, supple)):
        readings[i].pieces[at] = moved(piece, readings[i].pieces[at].start, len(stretches[i].points))
