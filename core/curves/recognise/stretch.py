"""What recognition reads: the points from one given corner to the next."""

from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...arrays import Bools, Floats, Ints, ragged, rows_of
from ..strands import Strands
from .noise import Noise

AUTO, OUTLINE, SMOOTH = READINGS = ("auto", "outline", "smooth")


class Family(Enum):
    """Which stretches inform each other."""

    STRETCH = auto()  # none
    POLYLINE = auto()
    DRAWING = auto()  # all that are read together


class Stretch(NamedTuple):
    """Distinct points, in units of the diagonal of the whole polyline."""

    points: Floats
    closed: bool
    noise: Noise

    @property
    def edges(self) -> int:
        return len(self.points) - (not self.closed)

    def part(self, start: int, stop: int) -> "Stretch":
        """The open stretch from one point to another, round the end if need be."""
        if stop < len(self.points):
            return Stretch(self.points[start : stop + 1], False, self.noise)
        return Stretch(self.points.take(np.arange(start, stop + 1), axis=0, mode="wrap"), False, self.noise)


@dataclass(frozen=True, eq=False)
class Stretches:
    """Many, laid end to end."""

    strands: Strands
    points: Floats  # stored column by column
    # Per stretch.
    noise: Noise
    log_size: Floats  # of the diagonal of its polyline
    family: Ints  # stretches of one family inform each other
    cornered: Bools  # it was cut from a polyline at given corners

    def __len__(self) -> int:
        return len(self.family)

    def __getitem__(self, i: int) -> Stretch:
        points = np.ascontiguousarray(self.points[self.strands.rows(i)])
        return Stretch(points, bool(self.strands.closed[i]), Noise(*self._noise_table[i].tolist()))

    @cached_property
    def edges(self) -> Ints:
        return self.strands.sizes - ~self.strands.closed

    @cached_property
    def searchable(self) -> Bools:
        """Whether each can have pieces: it has several edges, and lies in a plane or in space."""
        found = (self.edges > 1) & (self.points.shape[1] > 1)
        for i in np.flatnonzero(found).tolist() if self.points.shape[1] > 3 else ():
            points, _, noise = self[i]
            found[i] = np.linalg.matrix_rank(points - points[0], noise.tolerance) <= 3
        return found

    def take(self, members: Ints) -> "Stretches":
        if len(members) == len(self) and (np.diff(members) > 0).all():
            return self
        return self._from(members, *self.strands.take(members), self.cornered[members])

    def parts(self, members: Ints, starts: Ints, stops: Ints, cornered: bool = False) -> "Stretches":
        """Open stretches from one point of each member to another, round its end if need be."""
        sizes = stops - starts + 1
        part, step = ragged(sizes)
        rows = self.strands.offsets[members][part] + (starts[part] + step) % self.strands.sizes[members][part]
        return self._from(members, Strands(sizes, np.zeros(len(sizes), bool)), rows, np.full(len(sizes), cornered))

    def extended(self, other: "Stretches") -> "Stretches":
        return Stretches(
            self.strands.extended(other.strands),
            np.concatenate([self.points.T, other.points.T], axis=1).T,
            Noise(*map(np.append, self.noise, other.noise)),
            *(np.append(getattr(self, name), getattr(other, name)) for name in ("log_size", "family", "cornered")),
        )

    def _from(self, members: Ints, strands: Strands, rows: Ints, cornered: Bools) -> "Stretches":
        points, noise = rows_of(self.points, rows), self.noise.of(members)
        return Stretches(strands, points, noise, self.log_size[members], self.family[members], cornered)

    @cached_property
    def _noise_table(self) -> Floats:
        return np.array(self.noise).T
