"""Recognition: from points to a plan."""

from collections.abc import Iterator, Sequence
from itertools import starmap
from typing import NamedTuple

import numpy as np

from ...arrays import TINY, Bools, Floats, edge_vectors, groups, is_single, norm
from ..plan import FREE, Plan
from ..polyline import Polyline, all_corners, moved, straight_plan, stretches, with_repeats, without_repeats
from .batch import Stretch
from .outline import read_outlines

# Points nearer than this share of the size, or than their rounding, are one point. So are those within the fit
# tolerance of each other, where an edge beside them is hundreds of times as long.
DOUBLED = 1e-9
REACH = 3**0.5  # the fit tolerance holds for each of three coordinates


class _Reading(NamedTuple):
    """One way to take a polyline as distinct points."""

    source: int  # which polyline
    distinct: Polyline
    doubled: Bools | None
    rounding: float


def find_plans(polylines: Sequence[Polyline], corner_angle: float | None, fit_tolerance: float) -> list[Plan]:
    readings: list[_Reading] = []
    for members in groups((polyline.points.shape, polyline.closed) for polyline in polylines):
        points, rounding = _normalised(np.array([polylines[i].points for i in members]))
        repeats = _repeats(points, polylines[members[0]].closed, rounding, fit_tolerance)
        repeating = set(np.nonzero(repeats)[0].tolist())
        for row, (i, scaled, own) in enumerate(zip(members, points, rounding.tolist())):
            polyline = Polyline(scaled, polylines[i].closed, polylines[i].corners)
            if row in repeating:
                doubled, returns = (repeats[row], False) if polyline.closed else (repeats[row, :-1], repeats[row, -1])
                readings += [_Reading(i, each, doubled, own) for each in without_repeats(polyline, doubled, returns)]
            else:
                readings.append(_Reading(i, polyline, None, own))

    plans: dict[int, Plan] = {}
    for (i, _, doubled, _), plan in zip(readings, _plans(readings, corner_angle, fit_tolerance)):
        if i not in plans or (len(plan.pieces) == 1 and _is_exact(plan) and not _is_exact(plans[i])):
            plans[i] = plan if doubled is None else with_repeats(plan, polylines[i], doubled)
    return [plans.get(i) or straight_plan(polyline) for i, polyline in enumerate(polylines)]


def _normalised(points: Floats) -> tuple[Floats, Floats]:
    """The polylines scaled to a diagonal of 1, and the rounding of each."""
    columns = np.ascontiguousarray(points.swapaxes(1, 2))
    low, high = columns.min(axis=2), columns.max(axis=2)
    magnitude = np.maximum(np.maximum(-low, high).max(axis=1), TINY)
    share = np.maximum(norm(high / magnitude[:, None] - low / magnitude[:, None]), 1e-17)
    rounding = np.where(is_single(points), np.minimum(2.5e-7 / share, 3e-3), 2e-15 / share + 1e-12)
    return (points - points[:, :1]) / (magnitude * share)[:, None, None], rounding


def _repeats(points: Floats, closed: bool, rounding: Floats, fit_tolerance: float) -> Bools:
    """Which points the next one repeats, taking the first to follow the last. Single values may well repeat."""
    gaps = norm(edge_vectors(points, True))
    edges = gaps if closed else np.pad(gaps[:, :-1], ((0, 0), (0, 1)))
    slip = np.minimum(REACH * fit_tolerance, np.maximum(np.roll(edges, 1, axis=1), np.roll(edges, -1, axis=1)) / 300)
    return (gaps <= np.maximum(np.maximum(rounding / 2, DOUBLED)[:, None], slip)) & (points.shape[2] > 1)


def _is_exact(plan: Plan) -> bool:
    return all(piece.name != FREE for piece in plan.pieces)


def _plans(readings: list[_Reading], corner_angle: float | None, fit_tolerance: float) -> list[Plan]:
    parts: list[Stretch] = []
    given = all_corners([reading.distinct for reading in readings], corner_angle)
    for (_, polyline, _, rounding), corners in zip(readings, given):
        whole = Stretch(polyline.points, polyline.closed, rounding, max(rounding, REACH * fit_tolerance))
        parts += starmap(whole.part, stretches(len(whole.points), whole.closed, corners)) if corners else [whole]
    outlines = iter(read_outlines(parts))
    return [
        _joined(reading.distinct, corners, outlines) if corners else next(outlines)
        for reading, corners in zip(readings, given)
    ]


def _joined(polyline: Polyline, corners: list[int], outlines: Iterator[Plan]) -> Plan:
    """One plan from those of the stretches between the given corners, which `outlines` yields next."""
    size, pieces, sharp = len(polyline.points), [], set(corners)
    for (start, _), outline in zip(stretches(size, polyline.closed, corners), outlines):
        sharp.update((start + corner) % size for corner in outline.corners)
        pieces += (moved(piece, start, size) for piece in outline.pieces)
    return Plan(size, polyline.closed, tuple(sorted(pieces, key=lambda piece: piece.start)), tuple(sorted(sharp)))
