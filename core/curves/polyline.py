"""Polylines as the caller gave them, and their stretches from corner to corner."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any

import numpy as np

from ..arrays import TINY, Bools, Floats, Ints, angle_between, rows_of, running_sum
from ..inputs import NO_CORNERS
from .plan import LINE, Piece, Plan
from .strands import Strands

# Keeps rounding from picking some corners of a regular polygon that turns by just the corner angle.
CORNER_MARGIN = 1e-4


@dataclass(frozen=True, eq=False)
class Polyline:
    points: Floats  # (n, d), float64 and finite
    closed: bool
    corners: Ints = field(default_factory=lambda: NO_CORNERS)  # sorted
    tension: Any = None  # unchecked: its meaning depends on the scheme
    requested: Bools | None = None  # per edge, where only some were selected by hand


@dataclass(frozen=True, eq=False)
class Polylines:
    """Many, laid end to end."""

    strands: Strands
    points: Floats
    corners: Bools
    # By polyline, for those that have any.
    tensions: Mapping[int, Any] = field(default_factory=dict)
    requested: Mapping[int, Bools] = field(default_factory=dict)

    @classmethod
    def of(cls, given: Sequence[Polyline]) -> "Polylines":
        """They must have equally many coordinates."""
        strands = Strands(np.array([len(p.points) for p in given], np.int64), np.array([p.closed for p in given], bool))
        corners = np.zeros(strands.offsets[-1], bool)
        for i in (i for i, each in enumerate(given) if len(each.corners)):
            corners[strands.offsets[i] + np.asarray(given[i].corners)] = True
        return cls(
            strands,
            given[0].points if len(given) == 1 else np.concatenate([each.points for each in given]),
            corners,
            {i: each.tension for i, each in enumerate(given) if each.tension is not None},
            {i: each.requested for i, each in enumerate(given) if each.requested is not None},
        )

    def __len__(self) -> int:
        return len(self.strands.sizes)

    def __getitem__(self, i: int) -> Polyline:
        rows, closed = self.strands.rows(i), bool(self.strands.closed[i])
        corners = np.flatnonzero(self.corners[rows])
        return Polyline(self.points[rows], closed, corners, self.tensions.get(i), self.requested.get(i))

    def __iter__(self) -> Iterator[Polyline]:
        return map(self.__getitem__, range(len(self)))

    def arrays(self) -> list[Any]:
        """All that it holds."""
        given = [array for own in (self.tensions, self.requested) for array in (list(own), *own.values())]
        return [self.strands.sizes, self.strands.closed, self.points, self.corners, *given]

    def take(self, members: Ints) -> "Polylines":
        """The members must rise."""
        if len(members) == len(self):
            return self
        strands, rows = self.strands.take(members)
        tensions, requested = (
            {new: own[old] for new, old in enumerate(members.tolist()) if old in own} if own else {}
            for own in (self.tensions, self.requested)
        )
        return Polylines(strands, rows_of(self.points, rows), self.corners[rows], tensions, requested)

    def extended(self, more: Sequence[Polyline]) -> "Polylines":
        """With the points and corners of more polylines."""
        if not more:
            return self
        other = Polylines.of(more)
        points, corners = np.concatenate([self.points, other.points]), np.append(self.corners, other.corners)
        return replace(self, strands=self.strands.extended(other.strands), points=points, corners=corners)

    def sharp(self, corner_angle: float | None) -> Bools:
        """Per point: whether the caller named it as a corner, or asked for it by angle. Open ends are none."""
        strands, sharp = self.strands, self.corners.copy()
        if corner_angle is not None:
            chords = strands.next(self.points) - self.points
            chords /= np.maximum(strands.extents(self.points).max(axis=1), TINY)[strands.owner, None]
            sharp |= angle_between(strands.previous(chords), chords) > corner_angle + CORNER_MARGIN
        sharp[strands.offsets[:-1]] &= strands.closed
        sharp[strands.offsets[1:] - 1] &= strands.closed
        return sharp


def stretches(size: int, closed: bool, corners: list[int]) -> list[tuple[int, int]]:
    """The first and last point of each run between corners; a loop with none is one run, from 0 to `size`."""
    bounds = [0, *corners, size - 1] if not closed else [*corners, corners[0] + size] if corners else [0, size]
    return list(pairwise(bounds))


def moved(piece: Piece, by: int, size: int) -> Piece:
    """A piece of the stretch that starts at point `by`, numbered as in the whole polyline."""
    start = (by + piece.start) % size
    return piece.spanning(start, start + piece.stop - piece.start) if by else piece


def repeated(
    polylines: Polylines, measure: Callable[[Floats], Floats], share: float, least: Floats, most: float = np.inf
) -> Bools:
    """Per point: whether the next one repeats it, taking the first to follow the last. Single values may well repeat.

    By the `measure` of vectors, their gap is at most a `share` of an edge beside it, and `most`; or else no more than
    the `least` of their polyline.
    """
    strands, points = polylines.strands, polylines.points
    around = replace(strands, closed=np.ones_like(strands.closed))
    chords = around.next(points)
    gaps = measure(np.subtract(chords, points, out=chords))
    found, rows = np.zeros(len(points), bool), np.flatnonzero(gaps <= max(least.max(), min(most, share * gaps.max())))
    if len(rows) and points.shape[1] > 1:
        edges = gaps * strands.has_edge
        beside = np.maximum(edges[around.preceding[rows]], edges[around.following[rows]])
        found[rows] = gaps[rows] <= np.maximum(least[strands.owner[rows]], np.minimum(most, share * beside))
    if found.any():  # a slip there and back leaves a point twice
        kept = np.flatnonzero(~found)
        onward = kept[Strands(strands.count(~found), around.closed).following]
        found[kept] = (onward != around.following[kept]) & (
            measure(points[onward] - points[kept]) <= least[strands.owner[kept]]
        )
    return found


def without_repeats(polyline: Polyline, repeats: Bools) -> list[Polyline]:
    """The ways to read a polyline less the points that the next one `repeats`; none if that leaves no curve.

    An open one whose first point repeats its last is read as a loop first, and then as it is.
    """
    doubled, returns = (repeats, False) if polyline.closed else (repeats[:-1], repeats[-1])
    live = np.flatnonzero(~doubled)
    if len(live) < 2:
        return []
    tension = polyline.tension[live] if np.ndim(polyline.tension) else polyline.tension
    corners, found = running_sum((~doubled).astype(np.int64))[polyline.corners], []
    for closed in (True, False) if returns and len(live) > 2 else (polyline.closed,):
        rows = live if closed else np.append(live, live[-1] + 1)
        found.append(Polyline(polyline.points[rows], closed, np.unique(corners % len(rows)), tension))
    return found


def with_repeats(distinct: Plan, polyline: Polyline, repeats: Bools) -> Plan:
    """The plan of a polyline, from that of its distinct points."""
    doubled = repeats if polyline.closed else repeats[:-1]
    edges, live = len(doubled), np.flatnonzero(~doubled)
    first_copy = np.append(0, live[:-1] + 1)
    places = np.concatenate([first_copy, first_copy + edges, [2 * edges]]).tolist()
    pieces = tuple(piece.spanning(places[piece.start], places[piece.stop]) for piece in distinct.pieces)
    corners = tuple(places[corner] for corner in distinct.corners)
    return Plan(len(polyline.points), polyline.closed, pieces, corners, doubled, distinct)


def straight_plan(polyline: Polyline) -> Plan:
    size = len(polyline.points)
    return Plan(size, polyline.closed, (Piece(0, size - (not polyline.closed), LINE, (0, 0)),))
