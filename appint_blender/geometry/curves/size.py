"""The memory that refining splines takes. See `budget.py` for the units."""

from typing import NamedTuple

from ....core.arrays import FINE_LEVELS
from ...budget import COPIES, EDIT_COPIES, Need

# For each point: for itself, and for each of its shapes.
WORK_POINT, WORK_SHAPE = 120, 70
CURVE_POINT, CURVE_SHAPE = 260, 80
CURVE_EDIT_POINT = 420
HANDLE_SHAPE = 200
DRAWN_POINT = 120  # Blender draws a Bézier segment through as many points as its resolution says
USUAL_RESOLUTION = 12
SHAPE_ATTRIBUTES = 48  # position, radius and tilt as float64, and what tells where each new point lies


class Size(NamedTuple):
    """How large refined splines will be."""

    points: float
    shapes: int = 1
    reads_handles: bool = False
    writes_handles: bool = False

    @property
    def work(self) -> float:
        """Drawn segments are placed a second time, and new handles are fitted to finer samples."""
        passes = 2 * 2**FINE_LEVELS if self.writes_handles else 2 if self.reads_handles else 1
        return self.points * (WORK_POINT + passes * WORK_SHAPE * self.shapes)

    def handles(self, resolution: int) -> float:
        return self.points * self.writes_handles * (HANDLE_SHAPE * self.shapes + DRAWN_POINT * resolution)


def curve_need(size: Size, editing: bool, resolution: int = USUAL_RESOLUTION) -> Need:
    """For a Curve object."""
    each = CURVE_POINT + CURVE_SHAPE * size.shapes + editing * (CURVE_EDIT_POINT + CURVE_SHAPE * (size.shapes - 1))
    return Need.peaking(size.points, size.points * each + size.handles(resolution), size.work)


def attributes_need(size: Size, carried: int, editing: bool) -> Need:
    """For hair or strokes that carry that many more bytes on each point."""
    data = size.points * (SHAPE_ATTRIBUTES + carried)
    kept = data * (COPIES + EDIT_COPIES * editing) + size.handles(USUAL_RESOLUTION)
    return Need.peaking(size.points, kept, size.work + COPIES * size.points * carried)
