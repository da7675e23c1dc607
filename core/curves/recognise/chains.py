"""Stretches laid end to end in space, with the numbers that every reading has to explain."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import TINY, Bools, Floats, Ints, cross, dot, norm
from ..strands import Strands
from .noise import Noise
from .stretch import Stretch

FEWEST_MIDWAY = 4


@dataclass(frozen=True, eq=False)
class Chains:
    """Arrays run over all points. A point owns the edge that starts at it."""

    strands: Strands
    points: Floats  # (n, 3)
    noise: Noise  # per stretch
    grid: Floats  # the step of a grid on which it lies with both its neighbours, or 0

    @classmethod
    def of(cls, stretches: Sequence[Stretch]) -> "Chains":
        """The stretches must extend in at most three dimensions."""
        sizes = np.array([len(stretch.points) for stretch in stretches], np.int64)
        strands = Strands(sizes, np.array([stretch.closed for stretch in stretches]))
        points = np.zeros((strands.offsets[-1], 3))
        for start, stretch in zip(strands.offsets.tolist(), stretches):
            own = stretch.points
            if own.shape[1] > 3:
                own = own @ np.linalg.svd(own - own[0], full_matrices=False)[2][:3].T
            points[start : start + len(own), : own.shape[1]] = own
        noise = Noise(*np.array([stretch.noise for stretch in stretches]).T)
        chains = cls(strands, points, noise, noise.grid[strands.owner])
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
    def room(self) -> Ints:
        """How many edges a piece that starts here can have."""
        sizes = self.strands.sizes[self.owner]
        return np.where(self.strands.closed[self.owner], sizes, sizes - 1 - self.place)

    @cached_property
    def inner(self) -> Bools:
        """Whether it has an edge on both sides."""
        return self.strands.has_edge & (self.strands.closed[self.owner] | (self.place > 0))

    def ahead(self, points: Ints, steps: Ints | int) -> Ints:
        """The points so many steps further on, round the end of their stretch."""
        place = self.place[points]
        return points - place + (place + steps) % self.strands.sizes[self.owner[points]]

    def next(self, values: Floats) -> Floats:
        """The values of the following point."""
        return values.take(self.strands.following, axis=0)

    def previous(self, values: Floats) -> Floats:
        """The values of the preceding point."""
        return values.take(self.strands.preceding, axis=0)

    @cached_property
    def chords(self) -> Floats:
        """The last point of an open stretch repeats the edge before it, so that nothing has to divide by zero."""
        chords = self.next(self.points) - self.points
        ends = np.flatnonzero(~self.strands.has_edge)
        chords[ends] = chords[ends - 1]
        return chords

    @cached_property
    def lengths(self) -> Floats:
        return np.maximum(norm(self.chords), 1e-30)

    @cached_property
    def ratios(self) -> Floats:
        """The logarithm of the length of the edge after it over that of the edge before."""
        return np.log(self.lengths / self.previous(self.lengths))

    @cached_property
    def turns(self) -> Floats:
        """The angle between its edges."""
        return self._turning[0]

    @cached_property
    def spins(self) -> Floats:
        """(n, 3): the turn, along the axis about which it happens."""
        return self._turning[1]

    @cached_property
    def _turning(self) -> tuple[Floats, Floats]:
        before = self.previous(self.chords)
        axes = cross(before, self.chords)
        sines = norm(axes)
        turns = np.arctan2(sines, dot(before, self.chords))
        return turns, axes * (turns / np.maximum(sines, TINY))[:, None]

    def total(self, values: Floats) -> Floats:
        """Per stretch: the sum over its points."""
        return np.add.reduceat(values, self.strands.offsets[:-1], axis=0)
