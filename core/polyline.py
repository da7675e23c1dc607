"""A polyline as the caller gave it, and its stretches from corner to corner."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from .arrays import Bools, Floats, Ints, running_sum, turns
from .plan import LINE, Piece, Plan


@dataclass(frozen=True, eq=False)
class Polyline:
    points: Floats  # (n, d), float64 and finite
    closed: bool
    corners: Ints  # sorted
    tension: Any = None  # unchecked: its meaning depends on the scheme


def all_corners(polyline: Polyline, corner_angle: float | None) -> list[int]:
    """The corners that the caller named or asked for by angle. The ends of an open polyline are none."""
    corners, size = polyline.corners, len(polyline.points)
    if corner_angle is None and not len(corners):
        return []
    if corner_angle is not None:
        points = polyline.points - polyline.points[0]
        # The margin keeps rounding from picking some corners of a regular polygon that turns by just that angle.
        sharp = turns(points / (np.abs(points).max() or 1), polyline.closed) > corner_angle + 1e-4
        sharp[corners] = True
        corners = np.flatnonzero(sharp)
    return [corner for corner in corners.tolist() if polyline.closed or 0 < corner < size - 1]


def stretches(size: int, closed: bool, corners: list[int]) -> list[tuple[int, int]]:
    """The first and last point of each run between corners; a loop with none is one run, from 0 to `size`."""
    bounds = [0, *corners, size - 1] if not closed else [*corners, corners[0] + size] if corners else [0, size]
    return list(pairwise(bounds))


def moved(piece: Piece, by: int, size: int) -> Piece:
    """A piece of the stretch that starts at point `by`, numbered as in the whole polyline."""
    start = (by + piece.start) % size
    return replace(piece, start=start, stop=start + piece.stop - piece.start) if by else piece


def without_repeats(polyline: Polyline, doubled: Bools, returns: bool) -> list[Polyline]:
    """The ways to read a polyline less its `doubled` edges; none if that leaves no curve.

    An open one that `returns` to its start is read as a loop first, and then as it is.
    """
    live = np.flatnonzero(~doubled)
    if len(live) < 2:
        return []
    tension = polyline.tension[live] if np.ndim(polyline.tension) else polyline.tension
    corners, found = running_sum((~doubled).astype(int))[polyline.corners], []
    for closed in (True, False) if returns and len(live) > 2 else (polyline.closed,):
        rows = live if closed else np.append(live, live[-1] + 1)
        found.append(Polyline(polyline.points[rows], closed, np.unique(corners % len(rows)), tension))
    return found


def with_repeats(distinct: Plan, polyline: Polyline, doubled: Bools) -> Plan:
    """The plan of a polyline, from that of its distinct points."""
    edges, live = len(doubled), np.flatnonzero(~doubled)
    first_copy = np.append(0, live[:-1] + 1)
    places = np.concatenate([first_copy, first_copy + edges, [2 * edges]]).tolist()
    pieces = tuple(replace(piece, start=places[piece.start], stop=places[piece.stop]) for piece in distinct.pieces)
    corners = tuple(places[corner] for corner in distinct.corners)
    return Plan(len(polyline.points), polyline.closed, pieces, corners, doubled, distinct)


def straight_plan(polyline: Polyline) -> Plan:
    size = len(polyline.points)
    return Plan(size, polyline.closed, (Piece(0, size - (not polyline.closed), LINE, (0, 0)),))
