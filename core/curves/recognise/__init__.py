"""Recognition: from points to a plan."""

from collections.abc import Iterator, Sequence
from itertools import starmap
from typing import NamedTuple

import numpy as np

from ...arrays import Bools, Floats, edge_vectors, groups, norm
from ..plan import FREE, Plan
from ..polyline import Polyline, all_corners, moved, straight_plan, stretches, with_repeats, without_repeats
from .competition import read_stretches
from .noise import REACH, Noise, normalised
from .stretch import Family, Stretch

# Points nearer than this share of the size, or than their rounding, are one point. So are those within the fit
# tolerance of each other, where an edge beside them is hundreds of times as long.
DOUBLED = 1e-9


class _Reading(NamedTuple):
    """One way to take a polyline as distinct points."""

    source: int  # which polyline
    distinct: Polyline
    doubled: Bools | None
    noise: Noise
    log_size: float


def find_plans(
    polylines: Sequence[Polyline], corner_angle: float | None, fit_tolerance: float, read_as: str, family: Family
) -> list[Plan]:
    readings: list[_Reading] = []
    for members in groups((polyline.points.shape, polyline.closed) for polyline in polylines):
        closed = polylines[members[0]].closed
        points, log_sizes, noise = normalised(np.array([polylines[i].points for i in members]), closed, fit_tolerance)
        repeats = _repeats(points, closed, noise.rounding, fit_tolerance)
        repeating = set(np.nonzero(repeats)[0].tolist())
        rows = zip(members, points, starmap(Noise, np.array(noise).T.tolist()), log_sizes.tolist())
        for row, (i, scaled, own, log_size) in enumerate(rows):
            polyline = Polyline(scaled, closed, polylines[i].corners)
            if row in repeating:
                doubled, returns = (repeats[row], False) if closed else (repeats[row, :-1], repeats[row, -1])
                readings += [
                    _Reading(i, each, doubled, own, log_size) for each in without_repeats(polyline, doubled, returns)
                ]
            else:
                readings.append(_Reading(i, polyline, None, own, log_size))

    plans: dict[int, Plan] = {}
    for (i, _, doubled, *_), plan in zip(readings, _plans(readings, corner_angle, read_as, family)):
        if i not in plans or (len(plan.pieces) == 1 and _is_exact(plan) and not _is_exact(plans[i])):
            plans[i] = plan if doubled is None else with_repeats(plan, polylines[i], doubled)
    return [plans.get(i) or straight_plan(polyline) for i, polyline in enumerate(polylines)]


def _repeats(points: Floats, closed: bool, rounding: Floats, fit_tolerance: float) -> Bools:
    """Which points the next one repeats, taking the first to follow the last. Single values may well repeat."""
    gaps = norm(edge_vectors(points, True))
    edges = gaps if closed else np.pad(gaps[:, :-1], ((0, 0), (0, 1)))
    slip = np.minimum(REACH * fit_tolerance, np.maximum(np.roll(edges, 1, axis=1), np.roll(edges, -1, axis=1)) / 300)
    return (gaps <= np.maximum(np.maximum(rounding / 2, DOUBLED)[:, None], slip)) & (points.shape[2] > 1)


def _is_exact(plan: Plan) -> bool:
    return all(piece.name != FREE for piece in plan.pieces)


def _plans(readings: list[_Reading], corner_angle: float | None, read_as: str, family: Family) -> list[Plan]:
    parts: list[Stretch] = []
    given = all_corners([reading.distinct for reading in readings], corner_angle)
    for number, ((_, polyline, _, noise, log_size), corners) in enumerate(zip(readings, given)):
        whole = Stretch(polyline.points, polyline.closed, noise, log_size, 0 if family is Family.DRAWING else number)
        parts += starmap(whole.part, stretches(len(whole.points), whole.closed, corners)) if corners else [whole]
    if family is Family.STRETCH:
        parts = [part._replace(family=number) for number, part in enumerate(parts)]
    found = iter(read_stretches(parts, read_as) if parts else ())
    return [
        _joined(reading.distinct, corners, found) if corners else next(found)
        for reading, corners in zip(readings, given)
    ]


def _joined(polyline: Polyline, corners: list[int], outlines: Iterator[Plan]) -> Plan:
    """One plan from those of the stretches between the given corners, which `outlines` yields next."""
    size, pieces, sharp = len(polyline.points), [], set(corners)
    for (start, _), outline in zip(stretches(size, polyline.closed, corners), outlines):
        sharp.update((start + corner) % size for corner in outline.corners)
        pieces += (moved(piece, start, size) for piece in outline.pieces)
    return Plan(size, polyline.closed, tuple(sorted(pieces, key=lambda piece: piece.start)), tuple(sorted(sharp)))
