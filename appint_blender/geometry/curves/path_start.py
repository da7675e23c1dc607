"""Keeps the start of a closed path in place.

As a path, a closed poly spline starts at its first point and a Bézier spline at its last. In a 2D curve, an outline
that runs anticlockwise and a hole that runs clockwise are taken backward, from one step before that. So new points or a
new type move the start, and all that follows the path would jump.
"""

from typing import Any

import numpy as np

from ....core.arrays import Floats, Ints
from .curve_data import TYPES, SplineData
from .splines import Refined, Splines


def path_order(old: list[SplineData], refined: Refined, is_2d: bool) -> Ints:
    """The refined points in the order that keeps each start."""
    cuts, new = refined.cuts, refined.splines
    order = np.arange(len(new.points))
    for index in np.flatnonzero(refined.changed & new.strands.closed).tolist():
        spline, rows = old[index], new.strands.rows(index)
        backward = is_2d and _is_clockwise(new.points[rows, 0]) == _is_hole(new, index)
        edge, share = divmod(_start(spline.type, spline.settings, backward) % spline.size, 1)
        point = cuts.before.offsets[index] + int(edge)
        wanted = cuts.kept[point] - rows.start + share * cuts.counts[point]
        shift = round(wanted - _start(TYPES[new.kinds[index]], spline.settings, backward))
        order[rows] = np.roll(order[rows], -shift)
    return order


def _start(kind: str, settings: dict[str, Any], backward: bool) -> float:
    """Where the path starts, counted in control points from the first."""
    if kind == "POLY":
        return -float(backward)
    interpolates = settings["use_endpoint_u"] or settings["use_bezier_u"]
    forward = -1 if kind == "BEZIER" else 0 if interpolates else settings["order_u"] / 2 - 1
    return forward - backward / settings["resolution_u"]


def _is_clockwise(points: Floats) -> bool:
    x, y = (points[:, :2] - points[0, :2]).T
    return bool((x * np.roll(y, -1) - y * np.roll(x, -1)).sum() < 0)


def _is_hole(splines: Splines, index: int) -> bool:
    """Whether a ray from the spline crosses the other closed ones an odd number of times."""
    strands = splines.strands
    places = splines.points[:, 0, :2] - splines.points[strands.offsets[index], 0, :2]
    others = strands.closed[strands.owner] & (strands.owner != index)
    (x, y), (next_x, next_y) = places[others].T, places[strands.following[others]].T
    crosses = ((y > 0) != (next_y > 0)) & ((x * next_y > next_x * y) == (next_y > y))
    return bool(crosses.sum() % 2)
