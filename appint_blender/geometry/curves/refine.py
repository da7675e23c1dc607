"""Refines `Splines`, whatever kind of object they came from."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ....core.arrays import Bools, Floats, Ints
from ....core.curves.plan import Plan
from ....core.curves.strands import Cuts, unwind, without_overshoot
from ....core.schemes.presets import scaled_tension
from ...settings import Settings
from ..mirror import Mirror
from . import drawn
from .automatic import automatic_levels
from .guides import plan_splines
from .handles import fit_handles
from .size import Size
from .splines import BEZIER, CATMULL_ROM, NURBS, POLY, VECTOR_HANDLE, Refined, Splines, chosen_edges
from .true_curves import TrueCurves

LEFT_NURBS = "as NURBS (turn on Through Control Points to refine them)"
LEFT_TWISTED = "without handles (a Bézier loop cannot hold a tilt that makes full turns)"
LEFT_DRAWN = "as drawn (turn on Through Control Points to use the scheme in place of the handles)"
LEFT_STRAIGHT = "straight (turn on Cut Straight Runs to add points)"
LEFT_FINE = "as fine enough already (Levels, or a smaller Distance or Angle, adds points)"


class Pending(NamedTuple):
    """Splines that have been read. Nothing of the result's size is allocated before `build` is called."""

    size: Size
    build: Callable[[], Refined]


def read_for_refining(
    splines: Splines, selected: Bools, matrix: Floats, planes: Sequence[Mirror], settings: Settings
) -> Pending:
    """To refine the edges between `selected` points. `matrix` leads to world space."""
    strands = splines.strands
    chosen = chosen_edges(strands, selected)
    nurbs = (strands.count(chosen) > 0) & (splines.kinds == NURBS) & (not settings.through_points)
    chosen &= ~nurbs[strands.owner]
    wanted = strands.count(chosen) > 0
    _check_numbers(splines)
    if settings.approximating and (wanted[strands.owner] & strands.has_edge & ~chosen).any():
        raise ValueError("an approximating curve moves every point; select whole splines, or turn off Approximate")

    curves, levels = _recognise(splines, wanted, chosen, matrix, planes, settings)
    levels *= chosen
    stay_bezier = _keep_handles(splines, chosen, settings) | settings.bezier_output
    if settings.automatic:
        levels = automatic_levels(splines, levels, stay_bezier) * chosen
    handles = settings.bezier_output or bool((stay_bezier & wanted).any())
    size = Size(np.exp2(levels).sum(), splines.points.shape[1], curves.reading is not None, handles)
    return Pending(size, partial(_refine, curves, levels, chosen, nurbs, matrix, settings))


def _refine(
    curves: TrueCurves, levels: Ints, chosen: Bools, nurbs: Bools, matrix: Floats, settings: Settings
) -> Refined:
    splines, strands = curves.splines, curves.splines.strands
    wanted = strands.count(chosen) > 0
    cuts = Cuts(strands, levels)

    changed = strands.count(levels) > 0
    twisted = wanted & _winds(splines) if settings.bezier_output else np.zeros_like(wanted)
    as_bezier = wanted & ~twisted & settings.bezier_output
    changed |= as_bezier & ((splines.kinds != BEZIER) | settings.through_points)
    kinds = np.where(changed, np.where(as_bezier, BEZIER, _new_kinds(curves, cuts, chosen, settings)), splines.kinds)
    points, radius, tilt = _points_and_profile(curves, cuts)
    handles, handle_types = fit_handles(curves, cuts, points, chosen, changed & (kinds == BEZIER))

    by_levels = not settings.adaptive and settings.levels > 0
    reasons = {LEFT_NURBS: nurbs, LEFT_STRAIGHT: wanted & ~changed & by_levels, LEFT_TWISTED: twisted}
    reasons[LEFT_FINE] = wanted & ~changed & settings.adaptive
    if settings.scheme != "auto" and curves.reading:
        ignored = curves.drawn_edges & chosen & ~curves.reading.on_plan & ~curves.reading.drawing.straight
        reasons[LEFT_DRAWN] = strands.count(ignored) > 0
    left = +Counter({reason: int(which.sum()) for reason, which in reasons.items()})
    result = Splines(cuts.after, kinds, points, radius, tilt, handles, handle_types, _tension(splines, cuts))
    return Refined(result, cuts, changed, _plans(curves, chosen, matrix), left)


def _tension(splines: Splines, cuts: Cuts) -> Floats | None:
    """The parts of an edge get the tension with which refining them goes on along the same curve."""
    return None if splines.tension is None else cuts.repeat(scaled_tension(splines.tension, 1 / cuts.counts))


def _check_numbers(splines: Splines) -> None:
    sound = np.isfinite(splines.points).all(axis=(1, 2))
    if splines.handles is not None:
        sound &= np.isfinite(splines.handles).all(axis=(1, 2, 3))
    if not sound.all():
        spline = splines.strands.owner[sound.argmin()]
        raise ValueError(f"spline {spline} has a point whose position is not a number; move or delete that point")


def _recognise(
    splines: Splines, wanted: Bools, chosen: Bools, matrix: Floats, planes: Sequence[Mirror], settings: Settings
) -> tuple[TrueCurves, Ints]:
    with_handles = wanted & (splines.kinds == BEZIER)
    if settings.through_points or not with_handles.any():
        guides, levels = plan_splines(splines, chosen, _vector_corners(splines), matrix, planes, settings)
        return TrueCurves(splines, guides, None), levels
    drawing = drawn.drawing_of(splines, with_handles, settings.fit_tolerance)
    guides, levels = plan_splines(splines, chosen, drawing.breaks, matrix, planes, settings)
    reading = drawn.read(drawing, [guide for guide in guides if with_handles[guide.spline]])
    return TrueCurves(splines, guides, reading), drawn.levels_for(reading, levels, chosen, matrix, settings)


def _vector_corners(splines: Splines) -> Bools:
    """Knots with two vector handles are corners, unless a spline has no others: then it is just a polyline."""
    strands = splines.strands
    if splines.handle_types is None:
        return np.zeros(len(splines.points), bool)
    vector = (splines.handle_types == VECTOR_HANDLE).all(axis=1)
    return vector & ((splines.kinds == BEZIER) & (strands.count(vector) < strands.sizes))[strands.owner]


def _winds(splines: Splines) -> Bools:
    """The loops whose tilt makes full turns. As Bézier splines, Blender would show them unwinding at the seam."""
    _, level = unwind(splines.strands, splines.tilt)
    return (splines.strands.count((level != splines.tilt).any(axis=1)) > 0) & (splines.kinds != BEZIER)


def _new_kinds(curves: TrueCurves, cuts: Cuts, chosen: Bools, settings: Settings) -> Ints:
    splines, strands = curves.splines, cuts.before
    kinds = np.full_like(splines.kinds, POLY)
    # Hair stays smooth between its points, as long as their spacing does not jump.
    jumps = strands.has_edge[strands.following] & (cuts.levels != cuts.levels[strands.following])
    kinds[(splines.kinds == CATMULL_ROM) & (strands.count(jumps) == 0)] = CATMULL_ROM
    kinds[_keep_handles(splines, chosen, settings)] = BEZIER
    return kinds


def _keep_handles(splines: Splines, chosen: Bools, settings: Settings) -> Bools:
    """The splines with curved segments that were not selected, which a poly spline would flatten."""
    if splines.handles is None:
        return np.zeros(len(splines.kinds), bool)
    segments = drawn.drawing_of(splines, splines.kinds == BEZIER, settings.fit_tolerance)
    return splines.strands.count(segments.drawn & ~segments.straight & ~chosen) > 0


def _points_and_profile(curves: TrueCurves, cuts: Cuts) -> tuple[Floats, Floats, Floats]:
    """Positions, radius and tilt. The last two follow the positions' weights, but are linear along drawn segments."""
    splines, following = curves.splines, cuts.before.following
    tilt_steps, level_tilt = unwind(cuts.before, splines.tilt)
    values = np.hstack([splines.radius, splines.tilt])
    steps = np.hstack([splines.radius[following] - splines.radius, tilt_steps])
    varying = steps.any(axis=0)
    level = np.hstack([splines.radius, level_tilt])[:, varying]
    points, smooth = curves.points(cuts, level)

    profile = cuts.repeat(values)
    if varying.any():
        values, steps = values[:, varying], steps[:, varying]
        smooth = np.where(cuts.repeat(curves.drawn_edges)[:, None], 0, smooth - cuts.blend(level))
        profile[:, varying] = without_overshoot(cuts, values, steps, cuts.blend(values, steps) + smooth)
    radius, tilt = np.hsplit(profile, 2)
    thinnest = np.minimum(splines.radius, splines.radius[following])
    return points, np.maximum(radius, cuts.repeat(np.minimum(thinnest, thinnest / 2))), tilt


def _plans(curves: TrueCurves, chosen: Bools, matrix: Floats) -> tuple[Plan, ...]:
    strands, reading = curves.splines.strands, curves.reading
    partly = (strands.count(strands.has_edge & ~chosen) > 0).tolist()
    followed = reading.followed if reading else {}
    plans = [
        guide.plan_of(chosen) if partly[guide.spline] or guide.unfolding else guide.plan
        for guide in curves.guides
        if guide.spline not in followed
    ]
    if reading:
        plans += drawn.plans(reading, [guide for guide in curves.guides if guide.spline in followed], chosen, matrix)
    return tuple(plans)
