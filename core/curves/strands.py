"""Many polylines laid end to end in one array, and values that run along them.

Every point owns the edge that starts at it. The last point of an open polyline owns an edge to itself, which is never
cut, so that arrays over points and over edges are the same length.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Bools, Floats, Ints, by_number, ragged, running_sum

SEAM = 1.4  # an angle that jumps by so many times more at one edge of a loop than at any other has wrapped there


@dataclass(frozen=True)
class Strands:
    """How many points each polyline has, and whether it is closed."""

    sizes: Ints
    closed: Bools

    @cached_property
    def offsets(self) -> Ints:
        """Where each polyline starts, and where the last one ends."""
        return running_sum(self.sizes)

    @cached_property
    def owner(self) -> Ints:
        """Per point: its polyline."""
        return np.repeat(np.arange(len(self.sizes)), self.sizes)

    @cached_property
    def following(self) -> Ints:
        """Per point: the other end of its edge."""
        return self._neighbours(1, self.offsets[1:] - 1, self.offsets[:-1])

    @cached_property
    def preceding(self) -> Ints:
        """Per point: the point before it, or itself at an open start."""
        return self._neighbours(-1, self.offsets[:-1], self.offsets[1:] - 1)

    @cached_property
    def has_edge(self) -> Bools:
        """Per point: whether its edge leads anywhere."""
        has_edge = np.ones(self.offsets[-1], bool)
        has_edge[self.offsets[1:][(self.sizes == 1) | (~self.closed & (self.sizes > 0))] - 1] = False
        return has_edge

    def rows(self, polyline: int) -> slice:
        """The points of one polyline."""
        return slice(self.offsets[polyline], self.offsets[polyline + 1])

    def count(self, values: Ints | Bools) -> Ints:
        """Per polyline: the sum over its points."""
        return np.diff(running_sum(values.astype(np.int64))[self.offsets])

    def next(self, values: Floats) -> Floats:
        """Per point: the values at the other end of its edge. No polyline may be empty."""
        found, ends = np.empty_like(values), self.offsets[1:] - 1
        found[:-1] = values[1:]
        found.T[..., ends] = values.T.take(self._after_ends, axis=-1)
        return found

    def previous(self, values: Floats) -> Floats:
        """Per point: the values at the point before it, or its own at an open start."""
        found = np.empty_like(values)
        found[1:] = values[:-1]
        found.T[..., self.offsets[:-1]] = values.T.take(self._before_starts, axis=-1)
        return found

    def reduced(self, how: np.ufunc, values: Floats) -> Floats:
        """Per polyline: `how` over its points. None may be empty."""
        return how.reduceat(values.T, self.offsets[:-1], axis=-1).T

    def least(self, values: Floats) -> Ints:
        """Per polyline: its first point of least value."""
        hits = np.flatnonzero(values <= np.repeat(self.reduced(np.minimum, values), self.sizes))
        return hits[np.searchsorted(hits, self.offsets[:-1])]

    def extents(self, points: Floats) -> Floats:
        """Per polyline: the sides of its bounding box."""
        return self.reduced(np.maximum, points) - self.reduced(np.minimum, points)

    def listed(self, flags: Bools) -> dict[int, list[int]]:
        """For each polyline that has flagged points: their numbers within it."""
        found: dict[int, list[int]] = {}
        rows = np.flatnonzero(flags)
        owners = np.searchsorted(self.offsets, rows, side="right") - 1
        for owner, place in zip(owners.tolist(), (rows - self.offsets[owners]).tolist()):
            found.setdefault(owner, []).append(place)
        return found

    def take(self, members: Ints) -> tuple["Strands", Ints]:
        """These polylines, and their points."""
        sizes = self.sizes[members]
        return Strands(sizes, self.closed[members]), np.repeat(self.offsets[members], sizes) + ragged(sizes)[1]

    def extended(self, other: "Strands") -> "Strands":
        return Strands(np.append(self.sizes, other.sizes), np.append(self.closed, other.closed))

    def alike(self, members: Ints) -> Iterator[tuple[Ints, Ints, bool]]:
        """Those of one size and kind, with their (polylines, n) points and whether they are closed."""
        for own in map(members.take, by_number(2 * self.sizes[members] + self.closed[members])):
            yield own, self.offsets[own, None] + np.arange(int(self.sizes[own[0]])), bool(self.closed[own[0]])

    @cached_property
    def _after_ends(self) -> Ints:
        return np.where(self.closed, self.offsets[:-1], self.offsets[1:] - 1)

    @cached_property
    def _before_starts(self) -> Ints:
        return np.where(self.closed, self.offsets[1:] - 1, self.offsets[:-1])

    def _neighbours(self, step: int, ends: Ints, other_ends: Ints) -> Ints:
        neighbours = np.arange(self.offsets[-1]) + step
        filled = self.sizes > 0
        neighbours[ends[filled]] = np.where(self.closed, other_ends, ends)[filled]
        return neighbours


@dataclass(frozen=True)
class Cuts:
    """Strands with edge i halved `levels[i]` times. A row is a point of the result."""

    before: Strands
    levels: Ints

    @cached_property
    def counts(self) -> Ints:
        """Per old point: the rows from it up to the next."""
        return 1 << self.levels.astype(np.int64)

    @cached_property
    def after(self) -> Strands:
        """The refined strands."""
        return Strands(self.before.count(self.counts), self.before.closed)

    @cached_property
    def kept(self) -> Ints:
        """Per old point: its row."""
        return running_sum(self.counts)[:-1]

    @cached_property
    def share(self) -> Floats:
        """Per row: how far along its old edge it lies."""
        return (np.arange(self.counts.sum()) - self.repeat(self.kept)) / self.repeat(self.counts)

    def repeat(self, values: Floats) -> Floats:
        """Give each row the value at the start of its edge."""
        return np.repeat(values, self.counts, axis=0)

    def blend(self, values: Floats, steps: Floats | None = None) -> Floats:
        """Interpolate linearly; `steps` is the change along each edge, where it is not the plain difference."""
        if steps is None:
            steps = values[self.before.following] - values
        rows = self.repeat(steps)
        rows *= self.share.reshape(-1, *[1] * (values.ndim - 1))
        rows += self.repeat(values)
        rows[self.kept] = values
        return rows


@dataclass(frozen=True)
class Recut:
    """Strands with other points, in order. It tells what `Cuts` does; but here an old point need not be a row."""

    before: Strands
    edge: Ints  # per row: the old edge that it lies on
    share: Floats  # and how far along that

    @cached_property
    def after(self) -> Strands:
        """The new strands."""
        return Strands(np.bincount(self.before.owner[self.edge], minlength=len(self.before.sizes)), self.before.closed)

    @cached_property
    def widths(self) -> Floats:
        """Per row: how many old edges it is from the next."""
        places, owner = self.edge + self.share, self.after.owner
        return (places[self.after.following] - places) % np.maximum(self.before.sizes[owner], 1)

    @cached_property
    def kept(self) -> Ints:
        """Per old point: the nearest row."""
        places, points, owner = self.edge + self.share, np.arange(len(self.before.owner)), self.before.owner
        first, last = self.after.offsets[owner], self.after.offsets[owner + 1] - 1
        above = np.searchsorted(places, points)
        rows = np.stack([np.where(above > last, first, above), np.where(above > first, above - 1, last)])
        rows[1] = np.searchsorted(places, places[rows[1]])
        gaps = np.abs(places[rows] - points)
        gaps = np.where(self.before.closed[owner], np.minimum(gaps, self.before.sizes[owner] - gaps), gaps)
        return np.where(gaps[0] <= gaps[1], *rows)

    @property
    def counts(self) -> Ints:
        """Per old point: the rows from it up to the next."""
        return (self.kept[self.before.following] - self.kept) % self.after.sizes[self.before.owner]

    def repeat(self, values: Floats) -> Floats:
        """Give each row the value at the start of its edge."""
        return values[self.edge]

    def blend(self, values: Floats) -> Floats:
        """Interpolate linearly."""
        share = self.share.reshape(-1, *[1] * (values.ndim - 1))
        return values[self.edge] + share * (values[self.before.following[self.edge]] - values[self.edge])


def unwind(strands: Strands, angles: Floats) -> tuple[Floats, Floats]:
    """For (n, k) angles: their change along each edge, and the angles with any whole turns around a loop taken out.

    An angle that makes full turns around a closed polyline must jump back somewhere. That is the one step of over a
    half turn that stands out from the rest, and it is taken the short way.
    """
    steps, level = angles[strands.following] - angles, angles.copy()
    points, columns = np.nonzero((np.abs(steps) > np.pi) & strands.closed[strands.owner, None])
    for polyline, column in set(zip(strands.owner[points].tolist(), columns.tolist())):
        own = steps[strands.rows(polyline), column]
        second, seam = np.argsort(np.abs(own))[-2:]
        if abs(own[seam]) > SEAM * abs(own[second]):
            usual = -own[seam] / (len(own) - 1)
            turns = 2 * np.pi * np.round((0.01 * usual - own[seam]) / (2 * np.pi))
            own[seam] += turns
            index = np.arange(len(own))
            level[strands.rows(polyline), column] += turns * ((index > seam) - index / len(own))
    return steps, level


def without_overshoot(cuts: Cuts, values: Floats, steps: Floats, rows: Floats) -> Floats:
    """Hold refined `rows` between the values at the ends of their edge, unless these lie either side of a peak."""
    strands = cuts.before
    peak = steps[strands.preceding] * steps[strands.following] < 0
    low = np.where(peak, -np.inf, values + np.minimum(steps, 0))
    high = np.where(peak, np.inf, values + np.maximum(steps, 0))
    rows = np.clip(rows, cuts.repeat(low), cuts.repeat(high))
    rows[cuts.kept] = values
    return rows
