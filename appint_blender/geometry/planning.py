"""Plans for the polylines of one object, and how many levels each of their edges gets."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.curves.adaptive import GUESSED_LEVELS, plan_levels, smooth_levels
from ...core.curves.api import plans_for
from ...core.curves.plan import FREE, LINE, Piece, Plan
from ...core.curves.plans import Plans
from ...core.curves.polyline import Polylines
from ...core.curves.recognise.measure import measured
from ...core.curves.recognise.stretch import AUTO, Family
from ...core.curves.requests import lone_runs
from ..settings import Settings
from .sketch import shown

EVEN_SCALE = 1e-6  # scales that differ by less are one, and one that is smaller by this share is none


def plan_polylines(
    polylines: Polylines,
    matrix_world: Any,
    settings: Settings,
    default_corner_angle: float | None = None,
    family: Family = Family.DRAWING,
) -> Plans:
    """A shape that is exact in the object's space or in the world's stays exact. Measurements are in the world's."""
    matrix = np.array(matrix_world, float)
    corner_angle = default_corner_angle if settings.corner_angle is None else settings.corner_angle
    polylines = _as_stored(replace(polylines, tensions=_tensions(polylines, settings)), polylines.points)
    plans = _read(polylines, settings, corner_angle, family)
    longest, _, shortest = np.linalg.svd(matrix[:3, :3], compute_uv=False)
    if settings.scheme == "auto" and EVEN_SCALE * longest < shortest < (1 - EVEN_SCALE) * longest:
        seen = _read(_as_stored(polylines, polylines.points @ matrix[:3, :3].T), settings, corner_angle, family)
        plans = plans.replaced({i: plan for i, plan in seen.single.items() if _doubt(plan) < _doubt(plans[i])})
    if not settings.measure:
        return plans
    world = shown(polylines.points, matrix)
    return Plans.of(measured(plan, world[plans.strands.rows(i)]) for i, plan in enumerate(plans))


def asked_levels(plans: Plans, points: Floats, matrix: Floats, settings: Settings, on_a_surface: bool = False) -> Ints:
    """Per point: the levels that the settings ask of its edge."""
    if not settings.adaptive:
        return settings.levels * (plans.has_length if settings.cut_straight else plans.curved)
    world = points @ matrix[:3, :3].T
    if not settings.automatic:
        return plan_levels(plans, world, settings.distance, settings.angle)
    levels = smooth_levels(plans, world)
    return (
        np.where(plans.edges_where(_is_guessed), np.minimum(levels, GUESSED_LEVELS), levels) if on_a_surface else levels
    )


def _as_stored(polylines: Polylines, points: Floats) -> Polylines:
    """Rounding tells recognition that these points have no more digits than Blender stores."""
    return replace(polylines, points=points.astype(np.float32).astype(float))


def _read(polylines: Polylines, settings: Settings, corner_angle: float | None, family: Family) -> Plans:
    """The plans, with those selections read on their own that would otherwise get no curve."""
    read_as = settings.read_as if settings.scheme == "auto" else AUTO
    options = settings.scheme, corner_angle, settings.fit_tolerance, read_as
    plans = plans_for(polylines, *options, family)
    if settings.scheme != "auto" or read_as != AUTO:
        return plans
    again = {
        i: replace(polylines[i], corners=np.union1d(polylines[i].corners, ends))
        for i, requested in polylines.requested.items()
        if (ends := lone_runs(plans[i], polylines.points[polylines.strands.rows(i)], requested))
    }
    if not again:
        return plans
    return plans.replaced(dict(zip(again, plans_for(Polylines.of(list(again.values())), *options, Family.STRETCH))))


def _tensions(polylines: Polylines, settings: Settings) -> dict[int, Any]:
    """The stored ones, and the one that was asked for where there are none."""
    stored, asked = dict(polylines.tensions), settings.tension
    if not settings.takes_tension or asked is None:
        return stored if settings.takes_tension else {}
    return dict.fromkeys(range(len(polylines)), asked) | {i: np.where(np.isnan(v), asked, v) for i, v in stored.items()}


def _doubt(plan: Plan) -> tuple[int, int]:
    """Orders the readings of one polyline: the fewer edges unexplained, and then the fewer pieces, the better."""
    guessed = (
        piece for piece in plan.pieces if piece.name == FREE or not piece.certain or piece.stop - piece.start == 1
    )
    return sum((piece.stop - piece.start) * (1 if piece.name == LINE else 2) for piece in guessed), len(plan.pieces)


def _is_guessed(plan: Plan, piece: Piece) -> bool:
    by_convention = piece.stop - piece.start == 2 and {piece.start, piece.stop} <= {0, plan.edges, *plan.corners}
    return piece.name == FREE or not piece.certain or by_convention
