"""Plans for the polylines of one object, and how many levels each of their edges gets."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...core.arrays import Bools, Floats, Ints
from ...core.curves.adaptive import needed_levels, smooth_levels
from ...core.curves.api import recognise_many
from ...core.curves.plan import FREE, LINE, Plan
from ...core.curves.recognise.measure import measured
from ...core.curves.recognise.stretch import AUTO, Family
from ...core.curves.requests import lone_runs
from ..settings import Settings

GUESSED_LEVELS = 2


@dataclass(frozen=True, eq=False)
class Polyline:
    points: Floats  # (n, 3), in the object's own space
    closed: bool
    corners: Sequence[int] | Ints = ()
    tension: Floats | None = None  # v for each edge, NaN where the geometry stores none
    requested: Bools | None = None  # per edge: it was selected by hand


@dataclass(frozen=True, eq=False)
class Planned:
    plan: Plan
    levels: Ints  # for each edge


def plan_polylines(
    polylines: Sequence[Polyline],
    matrix_world: Any,
    settings: Settings,
    default_corner_angle: float | None = None,
    family: Family = Family.DRAWING,
) -> list[Planned]:
    """A shape that is exact in the object's space or in the world's stays exact. Measurements are in the world's."""
    matrix = np.array(matrix_world, float)
    linear, shift = matrix[:3, :3], matrix[:3, 3]
    corner_angle = default_corner_angle if settings.corner_angle is None else settings.corner_angle
    plans = _read(polylines, settings, corner_angle, family)

    scales = np.linalg.svd(linear, compute_uv=False)
    if settings.scheme == "auto" and 1e-6 * scales[0] < scales[2] < (1 - 1e-6) * scales[0]:
        # Rounding again tells recognition that these points have no more digits than the stored ones.
        seen = [replace(each, points=(each.points @ linear.T).astype(np.float32)) for each in polylines]
        plans = [min(pair, key=_doubt) for pair in zip(plans, _read(seen, settings, corner_angle, family))]

    world = [each.points @ linear.T + shift for each in polylines] if settings.adaptive or settings.measure else []
    if settings.automatic:
        levels = smooth_levels(plans, world)
        if family is not Family.DRAWING:
            levels = [np.minimum(own, _most_on_a_surface(plan, own)) for plan, own in zip(plans, levels)]
    elif settings.adaptive:
        levels = needed_levels(plans, world, settings.distance, settings.angle)
    else:
        levels = [_even_levels(plan, settings) for plan in plans]
    if settings.measure:
        plans = [measured(plan, points) for plan, points in zip(plans, world)]
    return [Planned(*pair) for pair in zip(plans, levels)]


def _read(polylines: Sequence[Polyline], settings: Settings, corner_angle: float | None, family: Family) -> list[Plan]:
    """The plans, with those selections read on their own that would otherwise get no curve."""
    plans = _recognise(polylines, settings, corner_angle, family)
    if settings.scheme != "auto" or settings.read_as != AUTO:
        return plans
    again = {
        i: replace(each, corners=[*each.corners, *ends])
        for i, each in enumerate(polylines)
        if each.requested is not None and (ends := lone_runs(plans[i], each.points, each.requested))
    }
    for i, plan in zip(again, _recognise(list(again.values()), settings, corner_angle, Family.STRETCH)):
        plans[i] = plan
    return plans


def _recognise(
    polylines: Sequence[Polyline], settings: Settings, corner_angle: float | None, family: Family
) -> list[Plan]:
    return recognise_many(
        [each.points for each in polylines],
        closed=[each.closed for each in polylines],
        scheme=settings.scheme,
        tension=[_tension(each, settings) for each in polylines],
        corners=[each.corners for each in polylines],
        corner_angle=corner_angle,
        fit_tolerance=settings.fit_tolerance,
        read_as=settings.read_as if settings.scheme == "auto" else AUTO,
        family=family,
    )


def _tension(polyline: Polyline, settings: Settings) -> Floats | float | None:
    if not settings.takes_tension:
        return None
    if polyline.tension is None or settings.tension is None:
        return settings.tension if polyline.tension is None else polyline.tension
    return np.where(np.isnan(polyline.tension), settings.tension, polyline.tension)


def _doubt(plan: Plan) -> tuple[int, int]:
    """Orders the readings of one polyline: the fewer edges unexplained, and then the fewer pieces, the better."""
    guessed = (
        piece for piece in plan.pieces if piece.name == FREE or not piece.certain or piece.stop - piece.start == 1
    )
    return sum((piece.stop - piece.start) * (1 if piece.name == LINE else 2) for piece in guessed), len(plan.pieces)


def _most_on_a_surface(plan: Plan, levels: Ints) -> Ints:
    """Every level quadruples a surface, and parallel loops follow the finest. So a guess gets few, however it turns."""
    most = levels.copy()
    for piece in plan.pieces:
        by_convention = piece.stop - piece.start == 2 and {piece.start, piece.stop} <= {0, plan.edges, *plan.corners}
        if piece.name == FREE or not piece.certain or by_convention:
            most[plan.edges_of(piece)] = GUESSED_LEVELS
    return most


def _even_levels(plan: Plan, settings: Settings) -> Ints:
    levels = np.full(plan.edges, settings.levels)
    if plan.doubled is not None:
        levels[plan.doubled] = 0
    if not settings.cut_straight and any(piece.name == LINE for piece in plan.pieces):
        levels[plan.straight] = 0
    return levels
