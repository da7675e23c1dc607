"""Selected edges are a request to curve. Where the polyline as a whole gives them none, they are read on their own."""

import numpy as np

from ..arrays import Bools, Floats, Ints, turns
from .plan import FREE, LINE, Plan

SHARP = np.radians(50)  # a selection that ends at such turns, and is gentler within, lies between corners
SQUARE = 1e-3  # radians: so does one that ends at them in an outline with right angles
BENT = 1e-3  # radians: edges that turn by less are in line


def lone_runs(plan: Plan, points: Floats, chosen: Bools) -> list[int]:
    """The ends of the runs of `chosen` edges that the plan leaves straight, or bends only by a guess at corners."""
    if chosen.all() or not chosen.any() or plan.doubled is not None:
        return []
    angles = turns(points - points[0], plan.closed)
    squared = (np.abs(angles - np.pi / 2) < SQUARE).any()
    free, shaped = np.zeros((2, plan.edges), bool)
    for piece in plan.pieces:
        free[plan.edges_of(piece)], shaped[plan.edges_of(piece)] = piece.name == FREE, piece.name not in (FREE, LINE)
    ends = []
    for edges in _runs(chosen, plan.closed):
        outer, inner = [int(edges[0]), int(edges[-1] + 1) % plan.size], angles[edges[1:]].max(initial=0)
        tips = [end for end in outer if plan.closed or 0 < end < plan.size - 1]
        cornered = (angles[tips] > (SHARP if squared else max(SHARP, inner))).all()
        if inner > BENT and not shaped[edges].any() and (cornered or not free[edges].any()):
            ends += outer
    return ends


def _runs(chosen: Bools, closed: bool) -> list[Ints]:
    """The edges of each run of chosen ones. Some edge is not chosen."""
    edges = np.roll(np.arange(len(chosen)), -chosen.argmin() * closed)
    return [run for run in np.split(edges, np.flatnonzero(np.diff(chosen[edges])) + 1) if chosen[run[0]]]
