"""Cubics that stand for a circle's arcs, as in SVG files and in Blender's Bézier circle.

Such a run is called an arc or a circle, and measured as one. Its new points still land on the cubics, which is where
the designer's program drew them.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, angle_between, dot, groups, norm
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


def with_arcs(plans: Mapping[int, Plan], stretches: Mapping[int, Stretch]) -> dict[int, Plan]:
    """The plans that have cubics on a circle, with each run of those as a single piece, whose parts they are."""
    cubics = [(i, piece) for i, plan in plans.items() for piece in plan.pieces if piece.name == CUBIC]
    circles: dict[Piece, _Circle] = {}
    for members in groups(piece.stop - piece.start for _, piece in cubics):
        alike = [cubics[member] for member in members]
        points = np.array([piece_rows(piece, stretches[i].points) for i, piece in alike])
        found = _circles(points, np.array([stretches[i].noise.known for i, _ in alike]))
        circles.update((alike[row][1], circle) for row, circle in found.items())
    rounded = {i for i, piece in cubics if piece in circles and len(plans[i].pieces) > 1}
    return {i: _merged(plans[i], stretches[i], list(map(circles.get, plans[i].pieces))) for i in rounded}


def _merged(plan: Plan, stretch: Stretch, circles: list[_Circle | None]) -> Plan:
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


def _circles(points: Floats, noise: Floats) -> dict[int, _Circle]:
    """For (cubics, n, d) points: the circle through the ends and the middle of each, if all of it keeps to that."""
    samples = PROBES @ np.linalg.pinv(np.vander(np.linspace(0, 1, points.shape[1]), 4)) @ points
    sides = samples[:, [0, -1]] - samples[:, 4:5]
    sweeps = 2 * angle_between(-sides[:, 0], sides[:, 1])
    rows = np.flatnonzero((sweeps > LEAST_SWEEP) & (sweeps < np.pi))
    samples, sides = samples[rows], sides[rows]
    shares = np.linalg.solve(sides @ sides.swapaxes(1, 2), dot(sides, sides)[..., None] / 2)
    centres = samples[:, 4] + (shares * sides).sum(axis=1)
    radii = norm(samples - centres[:, None])
    near = np.abs(radii - radii[:, :1]).max(axis=1) <= OFF_CIRCLE * radii[:, 0] + noise[rows]
    return dict(zip(rows[near].tolist(), map(_Circle, centres[near], radii[near].mean(axis=1).tolist())))


def _same(first: _Circle | None, second: _Circle | None) -> bool:
    return bool(first and second and norm(first.centre - second.centre) <= SAME_CIRCLE * first.radius)
