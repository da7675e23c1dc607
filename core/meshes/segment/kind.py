"""What the search needs to know of a kind of surface, and what it can tell that kind about a candidate."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...arrays import Bools, Floats, Ints
from ..regions import Shape
from ..surfaces import Surfaces
from .fitting import axis_through


class Sample(NamedTuple):
    """Seeds to fit surfaces to, each moved to the origin and scaled to a size of 1. All are (seeds, n, 3)."""

    points: Floats
    centres: Floats  # of the facets
    normals: Floats
    beside: Floats  # a point on the axis of a neighbour, or NaN if that is a flat; and its direction

    def neighbours_axis(self) -> tuple[Floats, Floats]:
        origin, axis = self.beside.swapaxes(0, 1)
        return np.where(np.isnan(origin), axis_through(self.points, axis, tapering=True), origin), axis


class Evidence(NamedTuple):
    """Per candidate."""

    points: Ints  # that lie on it
    sites: Ints  # how many of them remain if crowded ones count as one
    orbits: Ints  # and if symmetric ones do
    meridians: Ints  # how many distinct angles about its axis they have
    parallels: Ints  # and how many distinct places on its profile
    uneven: Floats  # the largest gap between those over the smallest
    rows: Floats  # their extent over the largest gap
    columns: Floats  # how many steps wide it is
    step: Floats  # the usual angle about the axis that a facet spans
    radius: Floats  # the largest distance of a point from the axis
    taper: Floats  # and by how much the least is less
    widest: Floats  # the largest angle between a facet's middle and its corners
    even: Floats  # the share of its facets that are as wide as a neighbour
    irregular: Floats  # the share that are triangles or warped, and so no strips of a regular grid
    shaded: Floats  # the share that are shaded smooth with a neighbour
    enclosed: Ints  # the points that have only its facets around them
    pieces: Ints  # the connected sets of its facets; of no meaning on a tube
    noiseless: Bools  # they miss it by no more than the noise of their digits


class Kind(NamedTuple):
    shape: Shape
    freedoms: int
    worth: float  # of each point that it explains: the same points go to the kind that bends least
    seed_points: int
    ruled: bool  # it has straight lines, so a Boolean leaves their ends on it
    guesses: Callable[[Sample], list[Surfaces]]
    improved: Callable[[Surfaces, Floats], Surfaces]  # one step nearer to the points
    steps: int  # of those, from a guess
    proven: Callable[[Evidence], Bools]
    tubular: bool = False  # it may be far thinner than the sag of its facets about the axis
