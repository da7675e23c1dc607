"""Recognition: from points to a plan."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..arrays import TINY, Bools, Floats, edge_vectors, groups, norm
from ..plan import FREE, Plan
from ..polyline import Polyline, all_corners, straight_plan, stretches, with_repeats, without_repeats
from .batch import Stretch
from .outline import read_outlines

# Points nearer than this share of the size, or than their rounding, are one point.
DOUBLED = 1e-9


def find_plans(polylines: Sequence[Polyline], corner_angle: float | None, fit_tolerance: float) -> list[Plan]:
    plans: dict[int, Plan] = {}
    readings: list[tuple[int, Polyline, Bools | None]] = []
    noise: list[tuple[float, float]] = []
    for members in groups((polyline.points.shape, polyline.closed) for polyline in polylines):
        points, closed = np.array([polylines[i].points for i in members]), polylines[members[0]].closed
        points, rounding, repeats = _normalised(points)
        limit = np.maximum(rounding, np.sqrt(3) * fit_tolerance)
        plain = (~repeats.any(axis=1)).tolist()
        for row, (i, *bounds) in enumerate(zip(members, rounding.tolist(), limit.tolist())):
            scaled = Polyline(points[row], closed, polylines[i].corners)
            found = [(scaled, None)] if plain[row] else _readings(scaled, repeats[row], closed)
            readings += [(i, *reading) for reading in found]
            noise += [(bounds[0], bounds[1])] * len(found)

    found = _plans([reading[1] for reading in readings], noise, corner_angle)
    for (i, _, doubled), plan in zip(readings, found):
        if i not in plans or (_is_one_shape(plan) and not _is_exact(plans[i])):
            plans[i] = plan if doubled is None else with_repeats(plan, polylines[i], doubled)
    return [plans.get(i) or straight_plan(polyline) for i, polyline in enumerate(polylines)]


def _normalised(points: Floats) -> tuple[Floats, Floats, Bools]:
    """The polylines scaled to a diagonal of 1, the rounding of each, and which of their points the next one repeats."""
    columns = np.ascontiguousarray(points.swapaxes(1, 2))
    low, high = columns.min(axis=2), columns.max(axis=2)
    magnitude = np.maximum(np.maximum(-low, high).max(axis=1), TINY)
    share = np.maximum(norm(high / magnitude[:, None] - low / magnitude[:, None]), 1e-17)
    with np.errstate(over="ignore", under="ignore"):
        single = (points.astype(np.float32) == points).all(axis=(1, 2))
    rounding = np.where(single, np.minimum(2.5e-7 / share, 3e-3), 2e-15 / share + 1e-12)
    scaled = (points - points[:, :1]) / (magnitude * share)[:, None, None]
    repeats = norm(edge_vectors(scaled, True)) <= np.maximum(rounding / 2, DOUBLED)[:, None]
    return scaled, rounding, repeats & (points.shape[2] > 1)


def _readings(polyline: Polyline, repeats: Bools, closed: bool) -> list[tuple[Polyline, Bools | None]]:
    """The polyline without its doubled points. One that ends where it began is first read as a loop."""
    doubled = repeats if closed else repeats[:-1]
    live = int((~doubled).sum())
    if live < 2:
        return []
    kinds = [True, False] if not closed and repeats[-1] and live > 2 else [closed]
    return [(without_repeats(polyline, doubled, kind), doubled) for kind in kinds]


def _is_exact(plan: Plan) -> bool:
    return all(piece.name != FREE for piece in plan.pieces)


def _is_one_shape(plan: Plan) -> bool:
    return len(plan.pieces) == 1 and _is_exact(plan)


def _plans(polylines: list[Polyline], noise: list[tuple[float, float]], corner_angle: float | None) -> list[Plan]:
    """Plans of polylines whose points are distinct."""
    parts: list[Stretch] = []
    layouts = []
    for polyline, bounds in zip(polylines, noise):
        points, corners = polyline.points, all_corners(polyline, corner_angle)
        ranges = stretches(len(points), polyline.closed, corners)
        layouts.append((corners, ranges))
        whole = Stretch(points, polyline.closed, *bounds)
        parts += [whole.part(*ends) for ends in ranges] if corners else [whole]

    outlines, plans = iter(read_outlines(parts)), []
    for polyline, (corners, ranges) in zip(polylines, layouts):
        if not corners:
            plans.append(next(outlines))
            continue
        size, pieces, sharp = len(polyline.points), [], set(corners)
        for (start, _), outline in zip(ranges, outlines):
            sharp.update((start + corner) % size for corner in outline.corners)
            for piece in outline.pieces:
                first = (start + piece.start) % size
                pieces.append(replace(piece, start=first, stop=first + piece.stop - piece.start))
        plans.append(Plan(size, polyline.closed, tuple(sorted(pieces, key=lambda p: p.start)), tuple(sorted(sharp))))
    return plans
