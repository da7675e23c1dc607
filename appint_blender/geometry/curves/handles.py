"""Bézier handles for refined splines."""

import numpy as np

from ....core.arrays import FINE_LEVELS, Bools, Floats, Ints, angle_between, norm
from ....core.curves import bezier
from ....core.curves.strands import Cuts
from .splines import ALIGNED_HANDLE, ALIGNED_WITHIN, BEZIER, FREE_HANDLE
from .true_curves import TrueCurves

STRAIGHT = 1e-6  # radians between a handle and its chord
SAME_TANGENT = np.radians(2)  # between the estimates on the two sides of a point


def fit_handles(
    curves: TrueCurves, cuts: Cuts, points: Floats, chosen: Bools, fitted: Bools
) -> tuple[Floats | None, Ints | None]:
    """The handles of all points, with new ones along the true curve in the `fitted` splines."""
    splines, strands = curves.splines, cuts.after
    if splines.handles is None and not fitted.any():
        return None, None
    handles, types = np.stack([points, points], axis=1), np.full((len(points), 2), FREE_HANDLE)
    new = np.stack([fitted[strands.owner]] * 2, axis=1)
    if splines.handles is not None and splines.handle_types is not None:
        handles[cuts.kept], types[cuts.kept] = splines.handles, splines.handle_types
        was_bezier = (splines.kinds == BEZIER)[cuts.before.owner]
        as_drawn = cuts.repeat(was_bezier & (~chosen | (curves.drawn_edges & (cuts.levels == 0))))
        new &= ~_on_both_sides(as_drawn, cuts, ends=cuts.repeat(was_bezier))
    if not new.any():
        return handles, types

    reaches = np.where(new[:, :, None, None], _tangents(curves, cuts, chosen, fitted), handles - points[:, None])
    for side, ends in enumerate((strands.preceding, strands.following)):
        outer = new[:, side] & (ends == np.arange(len(ends)))
        reaches[outer, side] = -reaches[outer, 1 - side]
    # Tangents that were estimated on either side of a point differ a little; those of cubics and lines are exact.
    bent = angle_between(reaches[:, 1, 0], points[strands.following, 0] - points[:, 0]) > STRAIGHT
    estimated = _on_both_sides(bent & ~cuts.repeat(curves.drawn_edges), cuts, ends=np.zeros_like(bent))
    reaches = bezier.align(reaches, new & estimated, SAME_TANGENT)
    in_line = (angle_between(-reaches[:, 0, 0], reaches[:, 1, 0]) < ALIGNED_WITHIN) & (norm(reaches[:, :, 0]) > 0).all(
        axis=1
    )
    touched = new.any(axis=1)
    types[touched] = np.where(in_line[touched, None], ALIGNED_HANDLE, FREE_HANDLE)
    return np.where(new[:, :, None, None], points[:, None] + reaches, handles), types


def _on_both_sides(edges: Bools, cuts: Cuts, ends: Bools) -> Bools:
    """Per point, a flag of the edges to its left and right; beyond an open end, the point's own flag in `ends`."""
    before = cuts.after.preceding
    left = np.where(before == np.arange(len(before)), ends, edges[before])
    return np.stack([left, np.where(cuts.after.has_edge, edges, ends)], axis=1)


def _tangents(curves: TrueCurves, cuts: Cuts, chosen: Bools, fitted: Bools) -> Floats:
    """Handles as seen from their points, (rows, 2, s, 3). Edges that were not chosen stay straight."""
    strands = cuts.after
    wanted = fitted[cuts.before.owner] & chosen
    fine = Cuts(cuts.before, cuts.levels + FINE_LEVELS * wanted)
    samples, _ = curves.points(fine)
    steps = 2**FINE_LEVELS
    first = Cuts(strands, FINE_LEVELS * cuts.repeat(wanted).astype(np.int64)).kept
    edges = np.flatnonzero(cuts.repeat(wanted))
    rows = np.column_stack([first[edges, None] + np.arange(steps), first[strands.following[edges]]])
    points = samples[first]
    reaches = np.stack([points[strands.preceding] - points, points[strands.following] - points], axis=1) / 3
    reaches[edges, 1], reaches[strands.following[edges], 0] = bezier.handles_from_samples(samples[rows])
    return reaches
