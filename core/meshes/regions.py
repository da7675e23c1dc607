"""Regions: the sets of faces that lie on one surface."""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

import numpy as np

from ..arrays import Bools, Floats, Ints
from .graph import NONE, flagged
from .surfaces import Surfaces


class Shape(IntEnum):
    PLANE = 0
    CYLINDER = 1
    CONE = 2
    SPHERE = 3
    TORUS = 4
    EXTRUDED = 5  # one span of a profile that is neither a line nor a circle
    REVOLVED = 6
    GRID = 7  # no exact surface; its loops are read as curves
    FREE = 8  # no exact surface; a smooth one is laid through its vertices
    LOFTED = 9  # no exact surface, but straight lines between two curves
    FAN = 10  # nor this: straight lines from a point to a curve


RULED = (Shape.CYLINDER, Shape.CONE, Shape.EXTRUDED)
DOUBLY_ROUND = (Shape.SPHERE, Shape.TORUS)
CURVED = (*RULED, *DOUBLY_ROUND, Shape.REVOLVED)
INEXACT = (Shape.GRID, Shape.FREE, Shape.LOFTED, Shape.FAN)


@dataclass(frozen=True)
class Regions:
    label: Ints  # per face: its region, or NONE while it has none
    # Per region.
    shape: Ints
    surfaces: Surfaces  # of no meaning where the shape is inexact
    tolerance: Floats  # how far from its surface a point may lie
    whole: Ints  # the first of the regions that a user would call one surface

    @staticmethod
    def none(faces: int) -> "Regions":
        nothing = np.zeros(0, np.int64)
        return Regions(np.full(faces, NONE), nothing, Surfaces.joined([]), np.zeros(0), nothing)

    def __len__(self) -> int:
        return len(self.shape)

    @cached_property
    def face_shape(self) -> Ints:
        return np.append(self.shape, NONE)[self.label]

    def faces(self, *shapes: Shape) -> Bools:
        return flagged(len(Shape) + 1, np.array(shapes, np.int64)).take(self.face_shape)

    def added(
        self, label: Ints, shape: Ints | Shape, surfaces: Surfaces, tolerance: Floats, whole: Ints | None = None
    ) -> "Regions":
        """With new regions, numbered from 0, which take the faces whose label is not NONE."""
        count = len(surfaces)
        return Regions(
            np.where(label == NONE, self.label, len(self) + label),
            np.append(self.shape, np.broadcast_to(shape, count)),
            Surfaces.joined([self.surfaces, surfaces]),
            np.append(self.tolerance, tolerance),
            np.append(self.whole, len(self) + (np.arange(count) if whole is None else whole)),
        )
