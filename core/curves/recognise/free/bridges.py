"""Curves of one or two edges between two known tangents. The points and those tangents fix them exactly."""

import numpy as np

from ....arrays import Floats, angle_between, norm
from .fairing import Fair

LOPSIDED = 0.02  # the angles at the ends of an arc agree to this share
HANDLES = (0.02, 1.0)  # the range of a cubic's handles, over the length of its two edges
IN_A_PLANE = 1e-6  # the square of the share of the chord by which two tangents may miss each other


def bridged(chords: Floats, ends: Floats, curve: Fair) -> None:
    """Make the fair curve of these (edges, d) chords and (2, d) end directions the Bézier segment that they show."""
    if len(chords) == 1:
        _parabola(chords[0], ends, curve)
    else:
        _cubic(chords, ends, curve)


def _parabola(chord: Floats, ends: Floats, curve: Fair) -> None:
    """Its handles meet in one point. Where the angles are equal, the fair curve is an arc, and stays one."""
    angles, (reach, rest, *_) = angle_between(ends, chord), np.linalg.lstsq(ends.T, chord, rcond=None)
    in_order = reach.min() > 0 and reach.max() < norm(chord) and rest.sum() < IN_A_PLANE * norm(chord) ** 2
    if in_order and np.ptp(angles) > LOPSIDED * angles.max():
        curve.reach[0] = 2 * reach


def _cubic(chords: Floats, ends: Floats, curve: Fair) -> None:
    """The cubic that reaches the middle point halfway through its parameter."""
    handles = np.linalg.lstsq((ends * [[1], [-1]]).T, 4 / 3 * (chords[0] - chords[1]), rcond=None)[0]
    middle = 3 / 4 * chords.sum(axis=0) - 3 / 8 * handles @ ends
    lean, shares = np.linalg.lstsq(chords.T, middle, rcond=None)[0], handles / norm(chords).sum()
    if HANDLES[0] < shares.min() and shares.max() < HANDLES[1] and lean.min() > 0:
        curve.lean[1] = lean
        curve.reach[:] = (1.5 * handles[0], 1), (1, 1.5 * handles[1])
