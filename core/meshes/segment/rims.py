"""The curves along the rims of panels."""

from collections.abc import Sequence

import numpy as np

from ...arrays import Bools, Floats, running_sum
from ...curves.plan import Plan
from ...curves.subdivide import subdivide
from ..mesh import Method, Path
from ..reading import Doubt, read_curves
from ..step import Step
from .panels import Panel, Rim

FINEST = 6  # levels, at which a polygon stands for a rim


class RimCurves:
    """Each rim is read once, and by itself. One of a single edge is straight."""

    def __init__(self, points: Floats, method: Method) -> None:
        self.points, self.method, self.fine = points, method, dict[Rim, Floats]()

    def of(self, panels: Sequence[Panel]) -> list[Floats]:
        """Two fine polylines for each."""
        rims = [rim for panel in panels for rim in panel.rims]
        if unread := [rim for rim in dict.fromkeys(rims) if len(rim) > 2 and rim not in self.fine]:
            self._draw(unread, self.method.read_profiles([*map(self._path, unread)], False))
        return [self.fine[rim] if len(rim) > 2 else self.points[list(rim)] for rim in rims]

    def believed(self, panels: Sequence[Panel], step: Step) -> Bools:
        """Per panel: whether both its rims are curved all along, by the evidence that a curve between flats needs."""
        rims = [rim for panel in panels for rim in panel.rims]
        starts = running_sum(np.array([len(rim) - 1 for rim in rims]))
        never = np.zeros(starts[-1], bool)
        paths, doubt = [*map(self._path, rims)], Doubt(~never, never, never, never)
        reading = read_curves(paths, doubt, step, self.method.read_profiles, self.method)
        self._draw(rims, reading.plans)
        return np.logical_and.reduceat(reading.curved, starts[:-1:2])

    def _path(self, rim: Rim) -> Path:
        closed = rim[0] == rim[-1]
        return Path(self.points[list(rim[: len(rim) - closed])], closed, (), None)

    def _draw(self, rims: Sequence[Rim], plans: Sequence[Plan]) -> None:
        for rim, path, plan in zip(rims, map(self._path, rims), plans):
            self.fine[rim] = np.vstack([subdivide(plan, path.points, FINEST), path.points[: int(path.closed)]])
