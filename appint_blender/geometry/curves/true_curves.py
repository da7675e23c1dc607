"""The curves that splines stand for, ready to be sampled at any levels."""

from dataclasses import dataclass

import numpy as np

from ....core.arrays import Bools, Floats
from ....core.curves.strands import Cuts
from . import drawn
from .guides import Guides
from .splines import Splines


@dataclass(frozen=True)
class TrueCurves:
    """The plans for the control points, and for Bézier splines the reading of their handles."""

    splines: Splines
    guides: Guides
    reading: drawn.Reading | None

    def points(self, cuts: Cuts, extra: Floats | None = None) -> tuple[Floats, Floats]:
        """The refined points (rows, s, 3), and (n, k) `extra` values refined with the same weights."""
        count, shapes, _ = self.splines.points.shape
        values = self.splines.points.reshape(count, 3 * shapes)
        rows = self.guides.subdivided(cuts, values if extra is None else np.hstack([values, extra]), shapes)
        points = rows[:, : 3 * shapes].reshape(len(rows), shapes, 3)
        if self.reading:
            drawn.place(self.reading, cuts, points)
        return points, rows[:, 3 * shapes :]

    @property
    def drawn_edges(self) -> Bools:
        """The edges that are Bézier segments whose handles count."""
        return self.reading.drawing.drawn if self.reading else np.zeros(len(self.splines.points), bool)
