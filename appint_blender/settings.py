"""What the user asked for, as plain data."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..core.arrays import Floats
from ..core.curves.api import FIT_TOLERANCE
from ..core.curves.fit import Goal
from ..core.curves.spacing import Amount
from ..core.schemes.presets import APPROXIMATING, PRESETS
from ..core.schemes.scheme import Scheme


class Fitting(NamedTuple):
    goal: Goal
    surface_only: bool = False  # meshes: onto the surface that the unselected neighbours describe, and no other shape
    influence: float = 1.0
    locks: tuple[bool, bool, bool] = (False, False, False)  # of the object's own axes

    def damped(self, moves: Floats) -> Floats:
        """What is made of these (..., 3) moves."""
        return moves * self.influence * ~np.array(self.locks)


class Simplifying(NamedTuple):
    distance: float  # in world units
    nurbs: bool = False


_VERBS = {Amount: "resample", Fitting: "fit", Simplifying: "simplify"}


@dataclass(frozen=True)
class Settings:
    task: Amount | Fitting | Simplifying | None = None  # None: refine

    # How far to refine: `levels` halvings of every edge, unless a distance or an angle is given.
    levels: int = 2
    distance: float | None = None  # largest gap between an edge and its curve, in world units
    angle: float | None = None  # largest turn from one new edge to the next, in radians
    automatic: bool = False  # as many points as it takes to look smooth; `angle` is then the usual one for that
    cut_straight: bool = False  # straight runs get new points too

    # How to read the points.
    corner_angle: float | None = None  # sharper turns are corners; None leaves it to the kind of geometry
    fit_tolerance: float = FIT_TOLERANCE  # as a share of each polyline's size
    read_as: str = "auto"  # or "outline", "smooth"
    scheme: str | Scheme = "auto"
    tension: float | None = None  # a preset's v, where the geometry stores none

    # What to refine.
    selected_only: bool = False  # Edit Mode
    through_points: bool = False  # curves: ignore Bézier handles, and refine NURBS
    bezier_output: bool = False  # curves: write Bézier splines, not poly splines
    carry_across: bool = True  # meshes: refine the loops parallel to the selected ones as well
    move_strays: bool = False  # meshes: put the vertices that a Boolean left on facets onto the true surfaces

    measure: bool = False  # Inspect: the plans carry their measurements, in world space
    sketching: bool = False  # the overlay: as Inspect, and the change carries sketches

    @property
    def verb(self) -> str:
        """The task, as a report names it."""
        return _VERBS.get(type(self.task), "refine")

    @property
    def for_reading(self) -> "Settings":
        """Without all that has no say in how the points are read."""
        amount = {"task": None, "levels": 0, "distance": None, "angle": None, "automatic": False}
        return replace(self, **amount, cut_straight=False, bezier_output=False, sketching=False)

    @property
    def adaptive(self) -> bool:
        """Whether a distance or an angle decides each edge's levels."""
        return self.distance is not None or self.angle is not None

    @property
    def approximating(self) -> bool:
        """Whether the scheme moves the given points."""
        return self.scheme.startswith(APPROXIMATING) if isinstance(self.scheme, str) else not self.scheme.interpolatory

    @property
    def takes_tension(self) -> bool:
        """Whether the scheme is a preset that has a v."""
        return isinstance(self.scheme, str) and self.scheme.removeprefix(APPROXIMATING) in PRESETS
