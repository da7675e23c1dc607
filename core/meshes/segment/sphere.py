"""Spheres."""

import numpy as np

from ...arrays import Bools, Floats, dot, norm
from .. import costs
from ..regions import Shape
from ..surfaces import Surfaces, spheres
from .fitting import solved
from .kind import Evidence, Kind, Sample

_ANY_AXIS = np.array([0.36, 0.48, 0.8])


def _fitted(points: Floats) -> Surfaces:
    centres = solved([*np.moveaxis(2 * points, 2, 0), np.ones(points.shape[:2])], dot(points, points))[:3].T
    radii = np.maximum(norm(points - centres[:, None]).mean(axis=1), 1e-9)
    return spheres(centres, radii, np.tile(_ANY_AXIS, (len(points), 1)))


def _guesses(sample: Sample) -> list[Surfaces]:
    return [_fitted(sample.points)]


def _proven(found: Evidence) -> Bools:
    """Two circles about one axis always lie on a sphere, and so does a die. Coarse grids are read as a profile."""
    grid = (found.enclosed > 0) & ((found.irregular >= costs.SOME) | (found.widest <= costs.FINE_GRID))
    whole = (found.points >= costs.LOOSE_POINTS) & (found.enclosed >= costs.MOSTLY * found.points)
    beyond_symmetry = (found.orbits >= costs.SPHERE_ORBITS) | whole
    fewest, most = costs.SPHERE_POINTS
    corner = (found.irregular >= costs.MOSTLY) & (found.points >= fewest) & (found.points <= most)
    return beyond_symmetry & (grid | corner)


SPHERE = Kind(
    Shape.SPHERE,
    freedoms=4,
    worth=0.85,
    seed_points=7,
    ruled=False,
    guesses=_guesses,
    improved=lambda _, points: _fitted(points),
    steps=0,
    proven=_proven,
)
