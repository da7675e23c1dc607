"""What recognition reads: the points from one given corner to the next."""

from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from ...arrays import Floats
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
    log_size: float  # of that diagonal
    family: int  # stretches of one family inform each other
    cornered: bool = False  # it was cut from a polyline at given corners

    @property
    def edges(self) -> int:
        return len(self.points) - (not self.closed)

    @property
    def searchable(self) -> bool:
        """Whether it can have pieces: it has several edges, and lies in a plane or in space."""
        if self.points.shape[1] > 3:
            return self.edges > 1 and np.linalg.matrix_rank(self.points - self.points[0], self.noise.tolerance) <= 3
        return self.edges > 1 and self.points.shape[1] > 1

    def part(self, start: int, stop: int) -> "Stretch":
        """The open stretch from one point to another, round the end if need be."""
        return Stretch(self.points.take(np.arange(start, stop + 1), axis=0, mode="wrap"), False, *self[2:5], True)
