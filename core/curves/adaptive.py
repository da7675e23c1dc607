"""How many levels each edge needs to follow its curve within a distance, or within an angle."""

from collections.abc import Sequence

import numpy as np

from ..arrays import TINY, Floats, Ints, angle_between, gap_to_chord, norm, running_sum
from ..limits import MAX_LEVELS, check_probing
from .plan import FREE, Plan
from .subdivide import subdivide_many

SMOOTH_ANGLE = float(np.radians(6))  # a circle of 64 sides looks round
MOST_FOR_SMOOTH = 5  # enough for a circle of three points; no number of levels flattens a cusp
UNSEEN = 1e-4  # of the diagonal: less than a pixel where a polyline fills the screen

# From the quarter points of a curve, less its start, to the sixteenths of the quartic through them.
_BETWEEN = (np.vander(np.arange(17) / 16, 5) @ np.linalg.inv(np.vander(np.arange(5) / 4)))[:, 1:]


def needed_levels(
    plans: Sequence[Plan],
    polylines: Sequence[Floats],
    distance: float | None = None,
    angle: float | None = None,
    most: int = MAX_LEVELS,
) -> list[Ints]:
    """Per polyline and edge, the fewest levels at which no new edge is further than `distance` from the curve, and
    the curve turns by no more than `angle` along any of them; or else the `most` levels."""
    levels = [np.zeros(plan.edges, np.int64) for plan in plans]
    pending = [~plan.straight for plan in plans]
    while active := [i for i, edges in enumerate(pending) if edges.any()]:
        probes = [(levels[i] + 2) * pending[i] for i in active]
        samples = subdivide_many([plans[i] for i in active], [polylines[i] for i in active], probes)
        for i, probe, fine in zip(active, probes, samples):
            lacking = _lacking_levels(fine, probe, distance, angle)
            levels[i] = np.minimum(levels[i] + lacking, most)
            pending[i] = (lacking > 0) & (levels[i] < most)
        check_probing([(2.0**each).sum() for each in levels])
    return levels


def smooth_levels(plans: Sequence[Plan], polylines: Sequence[Floats]) -> list[Ints]:
    """Per polyline and edge, the levels at which it looks smooth.

    A known shape does so from any distance. A free curve may be rough on a scale that nobody sees, so there it is
    enough to be near.
    """
    levels = needed_levels(plans, polylines, angle=SMOOTH_ANGLE, most=MOST_FOR_SMOOTH)
    free = [i for i, plan in enumerate(plans) if levels[i].any() and any(piece.name == FREE for piece in plan.pieces)]
    scaled = [polylines[i] / max(norm(np.ptp(polylines[i], axis=0)), TINY) for i in free]
    for i, near in zip(free, needed_levels([plans[i] for i in free], scaled, UNSEEN, most=MOST_FOR_SMOOTH)):
        for edges in (plans[i].edges_of(piece) for piece in plans[i].pieces if piece.name == FREE):
            levels[i][edges] = np.minimum(levels[i][edges], near[edges])
    return levels


def _lacking_levels(fine: Floats, probe: Ints, distance: float | None, angle: float | None) -> Ints:
    """A lower bound on the levels still to add, judged from samples two levels deeper; 0 where none are."""
    probed = np.flatnonzero(probe)
    counts = 2 ** (probe[probed] - 2)
    bounds = running_sum(counts)
    starts = np.repeat(running_sum(2**probe)[probed] - 4 * bounds[:-1], counts) + 4 * np.arange(bounds[-1])
    quarters = fine.take(starts[:, None] + np.arange(1, 5), axis=0, mode="wrap") - fine[starts, None]

    # Each level quarters the distance and halves the angle.
    excess = np.zeros(len(starts))
    if distance is not None:
        excess = np.sqrt(gap_to_chord(_BETWEEN @ quarters) / distance)
    if angle is not None:
        steps = np.diff(quarters, axis=1, prepend=0)
        turn = angle_between(steps[:, :-1], steps[:, 1:]).sum(axis=1) * 4 / 3
        # Far below the polyline's own scale, turns are rounding or a cusp, and no level removes them.
        visible = norm(quarters[:, 3]) > 1e-6 * np.ptp(fine, axis=0).max()
        excess = np.maximum(excess, visible * turn / (angle * 1.001))
    worst = np.maximum.reduceat(excess, bounds[:-1])
    lacking = np.zeros_like(probe)
    lacking[probed] = np.where(worst > 1, np.clip(np.log2(worst + TINY), 1, 2 * MAX_LEVELS), 0)
    return lacking
