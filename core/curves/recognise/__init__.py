"""Recognition: from points to a plan."""

from dataclasses import replace

import numpy as np

from ...arrays import Bools, norm, running_sum
from ..plan import FREE, Plan
from ..plans import Plans
from ..polyline import Polylines, moved, repeated, straight_plan, stretches, with_repeats, without_repeats
from .competition import read_stretches
from .noise import DOUBLED, REACH, normalised
from .stretch import Family, Stretches

SLIP = 1 / 300  # of an edge beside them: points that are so near, and within the fit tolerance, are one point


def find_plans(
    polylines: Polylines, corner_angle: float | None, fit_tolerance: float, read_as: str, family: Family
) -> Plans:
    strands = polylines.strands
    points, log_size, noise = normalised(polylines.points, strands, fit_tolerance)
    scaled = replace(polylines, points=points, tensions={})
    repeats = repeated(scaled, norm, SLIP, np.maximum(noise.rounding / 2, DOUBLED), REACH * fit_tolerance)
    repeating = strands.count(repeats) > 0
    # A polyline with doubled points may be read in two ways, or in none.
    doubled = {i: repeats[strands.rows(i)] for i in np.flatnonzero(repeating).tolist()}
    ways = [(i, each) for i, own in doubled.items() for each in without_repeats(scaled[i], own)]
    source = np.append(np.flatnonzero(~repeating), [i for i, _ in ways]).astype(np.int64)
    plain = len(source) - len(ways)
    distinct = scaled.take(source[:plain]).extended([each for _, each in ways])
    families = np.arange(len(source)) * (family is not Family.DRAWING)
    whole = Stretches(distinct.strands, distinct.points, noise.of(source), log_size[source], families, families < 0)
    plans = _between_corners(whole, distinct.sharp(corner_angle), read_as, family) if len(source) else Plans({})
    others: dict[int, Plan] = {}
    for number, (i, _) in enumerate(ways, plain):
        plan = plans[number]
        if i not in others or (len(plan.pieces) == 1 and _is_exact(plan) and not _is_exact(others[i])):
            others[i] = with_repeats(plan, polylines[i], doubled[i])
    others |= {i: straight_plan(polylines[i]) for i in doubled if i not in others}
    return plans.renumbered(np.where(repeating[source], -1, source), others) if doubled else plans


def _is_exact(plan: Plan) -> bool:
    return all(piece.name != FREE for piece in plan.pieces)


def _between_corners(whole: Stretches, sharp: Bools, read_as: str, family: Family) -> Plans:
    """The plans of polylines, from those of the stretches between their `sharp` points."""
    sizes, closed, corners = whole.strands.sizes.tolist(), whole.strands.closed.tolist(), whole.strands.listed(sharp)
    runs = {i: stretches(sizes[i], closed[i], own) for i, own in corners.items()}
    uncut = np.flatnonzero(whole.strands.count(sharp) == 0)
    parts = whole.take(uncut)
    if runs:
        cut = np.array([(i, *run) for i, own in runs.items() for run in own], np.int64)
        parts = parts.extended(whole.parts(*cut.T, cornered=True))
    if family is Family.STRETCH:
        parts = replace(parts, family=np.arange(len(parts)))
    plans = read_stretches(parts, read_as)
    if not runs:
        return plans
    firsts = len(uncut) + running_sum(np.array(list(map(len, runs.values())), np.int64))
    joined = {
        i: _joined(sizes[i], closed[i], corners[i], {start: plans[first + k] for k, (start, _) in enumerate(own)})
        for first, (i, own) in zip(firsts.tolist(), runs.items())
    }
    return plans.renumbered(np.pad(uncut, (0, len(parts) - len(uncut)), constant_values=-1), joined)


def _joined(size: int, closed: bool, corners: list[int], outlines: dict[int, Plan]) -> Plan:
    """One plan from those of the stretches that start at these points."""
    pieces, sharp = [], set(corners)
    for start, outline in outlines.items():
        sharp.update((start + corner) % size for corner in outline.corners)
        pieces += (moved(piece, start, size) for piece in outline.pieces)
    return Plan(size, closed, tuple(sorted(pieces, key=lambda piece: piece.start)), tuple(sorted(sharp)))
