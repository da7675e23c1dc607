"""The splines of one block of data as flat arrays, before and after refining."""

from collections import Counter
from dataclasses import dataclass, field, replace

import numpy as np

from ....core.arrays import Bools, Floats, Ints
from ....core.curves.plan import Plan
from ....core.curves.strands import Cuts, Recut, Strands
from ..change import Change, Write
from ..numbering import Numbering
from ..sketch import Sketch

# Blender's own numbers for the kinds of spline, and of handle.
CATMULL_ROM, POLY, BEZIER, NURBS = range(4)
FREE_HANDLE, AUTO_HANDLE, VECTOR_HANDLE, ALIGNED_HANDLE = range(4)
RESOLUTION = 12  # Blender's default
ALIGNED_WITHIN = 1e-3  # the angle up to which two handles are in line


@dataclass(frozen=True)
class Splines:
    """n points in s shapes. The first shape is the one that is recognised; the others are shape keys."""

    strands: Strands
    kinds: Ints  # per spline
    points: Floats  # (n, s, 3)
    radius: Floats  # (n, s)
    tilt: Floats  # (n, s)
    handles: Floats | None = None  # (n, 2, s, 3): left and right. None where no spline is a Bézier spline.
    handle_types: Ints | None = None  # (n, 2)
    tension: Floats | None = None  # (n,): the stored v of each edge, NaN where it has none
    resolution: Ints | int = RESOLUTION  # per spline: the edges that Blender draws for each segment
    # Of NURBS that are new, and made of Bézier segments: per spline the order, else 0; and per point the weight.
    orders: Ints | None = None
    weights: Floats | None = None

    def arrays(self) -> list[Floats]:
        """All of it."""
        return [
            self.strands.sizes,
            self.strands.closed,
            *(each for each in list(vars(self).values())[1:] if each is not None),
        ]

    def reordered(self, order: Ints) -> "Splines":
        """The same splines with their points in another order, which must keep each in its own spline."""
        names = ("points", "radius", "tilt", "handles", "handle_types", "tension", "weights")
        return replace(self, **{name: rows[order] for name in names if (rows := getattr(self, name)) is not None})


@dataclass(frozen=True)
class Refined:
    """The refined splines, and how their points relate to the old ones."""

    splines: Splines
    cuts: Cuts | Recut
    changed: Bools  # per spline
    plans: tuple[Plan, ...]
    left: Counter[str]
    moves: Floats = field(default_factory=lambda: np.zeros(0))  # how far each fitted point moved, in world units
    sketch: Sketch | None = None
    resolution: Ints | None = None  # per spline, where that changes

    def change(self, write: Write | None, numbering: Numbering | None) -> Change:
        """All that the report needs, with the way to write it if anything has changed."""
        found = Change(None, self.plans, left=self.left, sketches=(self.sketch,) if self.sketch else ())
        if not self.changed.any():
            return found
        counts = {"points_before": self.points_before, "points_after": self.points_after}
        return replace(found, write=write, numbering=numbering, moves=self.moves, **counts)

    @property
    def points_before(self) -> int:
        """How many points the changed splines had."""
        return int(self.cuts.before.sizes[self.changed].sum())

    @property
    def points_after(self) -> int:
        """How many they have now."""
        return int(self.cuts.after.sizes[self.changed].sum())


def chosen_edges(strands: Strands, selected: Bools) -> Bools:
    """Per point: whether its edge runs between two selected points."""
    return selected & selected[strands.following] & strands.has_edge
