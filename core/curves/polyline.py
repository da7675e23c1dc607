"""A polyline as the caller gave it, and its stretches from corner to corner."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from ..arrays import TINY, Bools, Floats, Ints, groups, running_sum, turns
from .plan import LINE, Piece, Plan


@dataclass(frozen=True, eq=False)
class Polyline:
    points: Floats  # (n, d), float64 and finite
    closed: bool
    corners: Ints  # sorted
    tension: Any = None  # unchecked: its meaning depends on the scheme


def all_corners(polylines: Sequence[Polyline], corner_angle: float | None) -> list[list[int]]:
    """Per polyline, the corners that the caller named or asked for by angle. The ends of an open one are none."""
    found: list[list[int]] = [[] for _ in polylines]
    for members in groups((polyline.points.shape, polyline.closed) for polyline in polylines):
        closed = polylines[members[0]].closed
        sharp = np.zeros((len(members), len(polylines[members[0]].points)), bool)
        if corner_angle is not None:
            points = np.array([polylines[i].points for i in members])
            points -= points[:, :1].copy()
            points /= np.maximum(np.abs(points).max(axis=(1, 2), keepdims=True), TINY)
            # The margin keeps rounding from picking some corners of a regular polygon that turns by just that angle.
            sharp = turns(points, closed) > corner_angle + 1e-4
        for row, i in enumerate(members):
            if len(polylines[i].corners):
                sharp[row, polylines[i].corners] = True
        sharp[:, [0, -1]] &= closed
        for row, corner in np.argwhere(sharp).tolist():
            found[members[row]].append(corner)
    return found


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
    corners, found = running_sum((~doubled).astype(np.int64))[polyline.corners], []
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
