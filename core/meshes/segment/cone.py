"""Cones, with or without their apex."""

from functools import partial

from ...arrays import Bools
from .. import costs
from ..regions import Shape
from ..surfaces import Surfaces
from .cylinder import CYLINDER
from .fitting import WITH_SLOPE, about, axis_through, centred, improved, thinnest
from .kind import Evidence, Kind, Sample


def _guesses(sample: Sample) -> list[Surfaces]:
    """The tips of a cone's normals lie in a plane across its axis, and so do the facets of a narrow band."""
    axes = [thinnest(centred(vectors)) for vectors in (sample.normals, sample.centres)]
    lines = [(axis_through(sample.points, axis, tapering=True), axis) for axis in axes]
    return [about(sample.points, origin, axis, WITH_SLOPE) for origin, axis in (*lines, sample.neighbours_axis())]


def _proven(found: Evidence) -> Bools:
    return CYLINDER.proven(found) | (found.meridians >= costs.UNEVEN_MERIDIANS)


CONE = Kind(
    Shape.CONE,
    freedoms=6,
    worth=0.92,
    seed_points=9,
    ruled=True,
    guesses=_guesses,
    improved=partial(improved, freedoms=WITH_SLOPE),
    steps=6,
    proven=_proven,
)
