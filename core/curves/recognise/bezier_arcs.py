"""Cubics that stand for a circle's arcs, as in SVG files and in Blender's Bézier circle.

Such a run is called an arc or a circle, and measured as one. Its new points still land on the cubics, which is where
the designer's program drew them.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, angle_between, dot, norm
from ..plan import CUBIC, Piece, Plan
from ..polyline import moved
from ..subdivide import piece_rows
from .shapes.conic import arc_through
from .stretch import Stretch

OFF_CIRCLE = 1e-3  # of the radius; the usual cubic misses a quarter circle by 2.7e-4
SAME_CIRCLE = 0.02  # of the radius, by which the centres of neighbours may differ
LEAST_SWEEP = 0.5  # radians; many a shorter cubic is nearly an arc
PROBES = np.vander(np.linspace(0, 1, 9), 4)


class _Circle(NamedTuple):
    centre: Floats
    radius: float


def with_arcs(plan: Plan, stretch: Stretch) -> Plan:
    """The plan with each run of cubics on one circle as a single piece, whose parts they are."""
    circles = [_circle(piece, stretch) if piece.name == CUBIC else None for piece in plan.pieces]
    if len(circles) < 2 or not any(circles):
        return plan
    runs: list[list[int]] = []
    for i, piece in enumerate(plan.pieces):
        if runs and piece.start not in plan.corners and _same(circles[i - 1], circles[i]):
            runs[-1].append(i)
        else:
            runs.append([i])
    loops = plan.closed and plan.pieces[0].start not in plan.corners and _same(circles[-1], circles[0])
    if loops and len(runs) > 1:
        runs[-1] += runs.pop(0)

    pieces = []
    for run in runs:
        own, circle, whole = [plan.pieces[i] for i in run], circles[run[0]], loops and len(run) == len(circles)
        if circle:
            start = 0 if whole else own[0].start
            points = stretch.part(start, start + sum(piece.stop - piece.start for piece in own)).points
            parts = tuple(moved(piece, plan.size - start, plan.size) for piece in own)
            arc = replace(arc_through(points, 1 / circle.radius, whole), certain=all(each.certain for each in own))
            own = [moved(replace(arc, parts=parts), start, plan.size)]
        pieces += own
    return replace(plan, pieces=tuple(pieces))


def _circle(piece: Piece, stretch: Stretch) -> _Circle | None:
    """The circle through the ends and the middle of a cubic, if all of the cubic keeps to it."""
    points = piece_rows(piece, stretch.points)
    samples = PROBES @ np.polyfit(np.linspace(0, 1, len(points)), points, 3)
    sides = samples[[0, -1]] - samples[4]
    if not LEAST_SWEEP < 2 * angle_between(-sides[0], sides[1]) < np.pi:
        return None
    centre = samples[4] + np.linalg.solve(sides @ sides.T, dot(sides, sides) / 2) @ sides
    radii = norm(samples - centre)
    near = np.abs(radii - radii[0]).max() <= OFF_CIRCLE * radii[0] + stretch.noise.known
    return _Circle(centre, float(radii.mean())) if near else None


def _same(first: _Circle | None, second: _Circle | None) -> bool:
    return bool(first and second and norm(first.centre - second.centre) <= SAME_CIRCLE * first.radius)
