"""Cylinders."""

from functools import partial

from ...arrays import Bools
from .. import costs
from ..regions import Shape
from ..surfaces import Surfaces
from .fitting import AXIS_AND_RADIUS, about, axis_through, improved, thinnest
from .kind import Evidence, Kind, Sample


def _guesses(sample: Sample) -> list[Surfaces]:
    axis = thinnest(sample.normals)
    return [about(sample.points, axis_through(sample.points, axis, tapering=False), axis, AXIS_AND_RADIUS)]


def _proven(found: Evidence) -> Bools:
    """Any four symmetric edges of a prism lie on a cylinder. Uneven strips are left to be read as a profile,
    unless they are fine and fit to the last digit.

    Any four pairs of mirror images lie on a cone; with a second mirror, on two cylinders that cross.
    """
    pairs = (found.points <= 2 * costs.MIRRORED_PAIRS) & (found.orbits <= costs.MIRRORED_PAIRS) & (found.parallels > 2)
    fine_and_even = (found.meridians == costs.MERIDIANS - 1) & (found.even == 1) & (found.step <= costs.KINK)
    shaded = (found.meridians >= costs.SHADED_MERIDIANS) & (found.shaded >= costs.MOSTLY)
    plain = (found.meridians >= costs.MERIDIANS) & (found.even + found.irregular >= costs.MOSTLY)
    exact = (found.meridians > costs.MERIDIANS) & found.noiseless & (2 * found.widest <= costs.KINK)
    exact &= found.pieces == 1  # flats that are apart fit by symmetry, as those of a cross do
    return (fine_and_even | shaded | plain | exact) & ~pairs


CYLINDER = Kind(
    Shape.CYLINDER,
    freedoms=5,
    worth=1.0,
    seed_points=8,
    ruled=True,
    guesses=_guesses,
    improved=partial(improved, freedoms=AXIS_AND_RADIUS),
    steps=4,
    proven=_proven,
)
