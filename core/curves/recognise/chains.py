"""Stretches laid end to end in space, with the numbers that every reading has to explain."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import SMALL, Bools, Floats, Ints, cross, dot, norm
from ..strands import Strands
from .noise import Noise
from .stretch import Stretches

FEWEST_MIDWAY = 4


@dataclass(frozen=True, eq=False)
class Chains:
    """Arrays run over all points. A point owns the edge that starts at it."""

    strands: Strands
    points: Floats  # (n, 3), stored column by column, as all its vectors are
    noise: Noise  # per stretch
    grid: Floats  # the step of a grid on which it lies with both its neighbours, or 0
    precision: type = float  # of the chords, and so of all that follows from them

    @classmethod
    def of(cls, stretches: Stretches, precision: type = float) -> "Chains":
        """The stretches must extend in at most three dimensions."""
        strands, noise, points = stretches.strands, stretches.noise, np.zeros((3, len(stretches.points))).T
        if stretches.points.shape[1] <= 3:
            points[:, : stretches.points.shape[1]] = stretches.points
        else:
            for rows in map(strands.rows, range(len(stretches))):
                own = stretches.points[rows]
                points[rows] = own @ np.linalg.svd(own - own[0], full_matrices=False)[2][:3].T
        chains = cls(strands, points, noise, noise.grid[strands.owner], precision)
        if noise.grid.any():
            chains.grid[chains.subdivided[strands.owner]] = 0
        return chains

    @cached_property
    def subdivided(self) -> Bools:
        """Per stretch: whether half its points lie midway on straight lines. Nobody sets those by hand, grid or not."""
        even = norm(self.chords - self.previous(self.chords)) <= 4 * self.noise.rounding[self.owner]
        midway = self.strands.count(self.inner & even)
        return (midway >= FEWEST_MIDWAY) & (2 * midway >= self.strands.sizes)

    @property
    def owner(self) -> Ints:
        return self.strands.owner

    @cached_property
    def place(self) -> Ints:
        """Its number within its own stretch."""
        return np.arange(len(self.points)) - self.strands.offsets[self.owner]

    @cached_property
    def sizes(self) -> Ints:
        """That of its own stretch."""
        return self.strands.sizes[self.owner]

    @cached_property
    def room(self) -> Ints:
        """How many edges a piece that starts here can have."""
        return np.where(self.strands.closed[self.owner], self.sizes, self.sizes - 1 - self.place)

    @cached_property
    def inner(self) -> Bools:
        """Whether it has an edge on both sides."""
        return self.strands.has_edge & (self.strands.closed[self.owner] | (self.place > 0))

    def ahead(self, points: Ints, steps: Ints | int) -> Ints:
        """The points so many steps further on, round the end of their stretch."""
        place = self.place[points]
        return points - place + (place + steps) % self.sizes[points]

    def next(self, values: Floats) -> Floats:
        """The values of the following point."""
        return self.strands.next(values)

    def previous(self, values: Floats) -> Floats:
        """The values of the preceding point."""
        return self.strands.previous(values)

    @cached_property
    def chords(self) -> Floats:
        """The last point of an open stretch repeats the edge before it, so that nothing has to divide by zero."""
        chords = (self.next(self.points) - self.points).astype(self.precision, copy=False)
        ends = np.flatnonzero(~self.strands.has_edge)
        chords.T[:, ends] = chords.T.take(ends - 1, axis=1)
        return chords

    @cached_property
    def lengths(self) -> Floats:
        return np.maximum(norm(self.chords), SMALL)

    @cached_property
    def ratios(self) -> Floats:
        """The logarithm of the length of the edge after it over that of the edge before."""
        return np.log(self.lengths / self.previous(self.lengths))

    @cached_property
    def sines(self) -> Floats:
        """(n, 3): the sine of its turn, along the axis about which that happens."""
        return cross(self.previous(self.directions), self.directions)

    @cached_property
    def directions(self) -> Floats:
        return self.chords / self.lengths[:, None]

    @cached_property
    def turns(self) -> Floats:
        """The angle between its edges."""
        return np.arctan2(norm(self.sines), dot(self.previous(self.directions), self.directions))

    @cached_property
    def spins(self) -> Floats:
        """(n, 3): the turn, along its axis."""
        return self.sines * (self.turns / np.maximum(norm(self.sines), SMALL))[:, None]

    def total(self, values: Floats) -> Floats:
        """Per stretch: the sum over its points."""
        return self.strands.reduced(np.add, values)
