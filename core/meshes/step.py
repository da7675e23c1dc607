"""The file's own step: how finely its exporter, or its author, divides a circle."""

from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats
from . import costs


class Step(NamedTuple):
    """The largest angle, chord and sag among the circles that are too fine to be meant as polygons."""

    angle: float = np.inf
    chord: float = np.inf
    sag: float = np.inf
    even_chord: float = np.inf  # where small circles have fewer sides than large ones: the chord of the smallest

    binding: bool = True  # false for a profile, whose author chose its step apart from that of its rings

    @staticmethod
    def of(angles: Floats, chords: Floats, closed: Bools) -> "Step":
        fine = angles <= costs.KINK
        if not fine.any():
            return Step()
        whole = angles[fine & closed]
        graded = len(whole) and whole.max() > (1 + costs.SAME_WIDTH) * whole.min()
        angle, chord, sag = (float(values[fine].max()) for values in (angles, chords, _sags(angles, chords)))
        return Step(angle, chord, sag, float(chords[fine & closed][whole.argmax()]) if graded else np.inf)

    def meant(self, angles: Floats, chords: Floats, margin: float = costs.COARSER) -> Bools:
        """Whether no rule that made the file's circles would make a polygon with these turns and sides."""
        sags = _sags(angles, chords)
        coarser = (
            (angles > max(costs.KINK, margin * self.angle))
            & (chords > margin * self.chord)
            & (sags > margin * self.sag)
        )
        alike = (chords <= (1 + costs.SAME_WIDTH) * self.even_chord) & (chords * margin >= self.even_chord)
        return (coarser | ((angles >= costs.HEXAGON) & ~alike)) & (self.binding and self.angle < np.inf)

    def far_coarser(self, angles: Floats, chords: Floats) -> Bools:
        """Whether no free curve of this file would turn so, between sides of at least this length."""
        return (angles > costs.FAR_COARSER * self.angle) & (_sags(angles, chords) > costs.FAR_COARSER * self.sag)

    def allows(self, angles: Floats, chords: Floats) -> Bools:
        """Whether the file has circles, and an arc of one or two such sides is no coarser than they are."""
        return (angles <= self.angle * (1 + costs.SAME_WIDTH)) & (chords <= 2 * self.chord) & (self.angle < np.inf)


def _sags(angles: Floats, chords: Floats) -> Floats:
    return chords * np.tan(angles / 4) / 2
