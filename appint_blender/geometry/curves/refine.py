"""Refines splines."""

from collections import Counter
from functools import partial

import numpy as np

from ....core.arrays import Bools, Floats, Ints
from ....core.curves.strands import Cuts
from ....core.schemes.presets import scaled_tension
from .automatic import SPARED, automatic_levels
from .handles import fit_handles
from .reading import Pending, Selection, found_plans, points_and_profile, recognise, wanted_levels
from .relay import winding
from .size import Size
from .splines import BEZIER, CATMULL_ROM, POLY, Refined, Splines
from .true_curves import TrueCurves

MOST_DRAWN = 5_000_000  # points between those of hair, which Blender works out again at every change
LEFT_TWISTED = "without handles (a Bézier loop cannot hold a tilt that makes full turns)"
LEFT_DRAWN = "as drawn (turn on Through Control Points to use the scheme in place of the handles)"
LEFT_STRAIGHT = "straight (turn on Cut Straight Runs to add points)"
LEFT_FINE = "as fine enough already (Levels, or a smaller Distance or Angle, adds points)"


def plan_refining(selection: Selection) -> Pending:
    splines, chosen, wanted, settings = selection.splines, selection.chosen, selection.wanted, selection.settings
    strands = splines.strands
    if settings.approximating and (wanted[strands.owner] & strands.has_edge & ~chosen).any():
        raise ValueError("an approximating curve moves every point; select whole splines, or turn off Approximate")

    curves = recognise(selection)
    levels = wanted_levels(curves, selection)
    stay_bezier = selection.keeps_handles | settings.bezier_output
    if settings.automatic:
        levels = automatic_levels(splines, levels, stay_bezier) * chosen
    handles = settings.bezier_output or bool((stay_bezier & wanted).any())
    size = Size(np.exp2(levels).sum(), splines.points.shape[1], curves.reading is not None, handles)
    return Pending(size, partial(_refine, selection, curves, levels))


def _refine(selection: Selection, curves: TrueCurves, levels: Ints) -> Refined:
    splines, chosen, wanted, settings = selection.splines, selection.chosen, selection.wanted, selection.settings
    strands = splines.strands
    cuts = Cuts(strands, levels)

    changed = strands.count(levels) > 0
    twisted = wanted & winding(splines) if settings.bezier_output else np.zeros_like(wanted)
    as_bezier = wanted & ~twisted & settings.bezier_output
    changed |= as_bezier & ((splines.kinds != BEZIER) | settings.through_points)
    kinds = np.where(changed, np.where(as_bezier, BEZIER, _new_kinds(selection, cuts)), splines.kinds)
    points, radius, tilt = points_and_profile(curves, cuts)
    handles, handle_types = fit_handles(curves, cuts, points, chosen, changed & (kinds == BEZIER))

    by_levels = not settings.adaptive and settings.levels > 0
    reasons = {LEFT_STRAIGHT: wanted & ~changed & by_levels, LEFT_TWISTED: twisted}
    reasons[LEFT_FINE] = wanted & ~changed & settings.adaptive
    if settings.scheme != "auto" and curves.reading:
        ignored = curves.drawn_edges & chosen & ~curves.reading.on_plan & ~curves.reading.drawing.straight
        reasons[LEFT_DRAWN] = strands.count(ignored) > 0
    left = selection.left + Counter({reason: int(which.sum()) for reason, which in reasons.items()})
    result = Splines(cuts.after, kinds, points, radius, tilt, handles, handle_types, _tension(splines, cuts))
    resolution = _resolution(selection, cuts, changed & (kinds == CATMULL_ROM))
    return Refined(result, cuts, changed, found_plans(curves, selection), left, resolution=resolution)


def _tension(splines: Splines, cuts: Cuts) -> Floats | None:
    """The parts of an edge get the tension with which refining them goes on along the same curve."""
    return None if splines.tension is None else cuts.repeat(scaled_tension(splines.tension, 1 / cuts.counts))


def _resolution(selection: Selection, cuts: Cuts, smooth: Bools) -> Ints | None:
    """Blender draws points between those of `smooth` hair. A large groom gets fewer, but no fewer than it had."""
    old, before, after = selection.splines.resolution, cuts.before.sizes, cuts.after.sizes
    if (old * after * smooth).sum() <= MOST_DRAWN:
        return None
    needed = np.maximum(
        -(-old * (before - 1) // np.maximum(after - 1, 1)), 2 ** SPARED[CATMULL_ROM] * selection.settings.automatic
    )
    return np.where(smooth, np.clip(needed, 1, old), old)


def _new_kinds(selection: Selection, cuts: Cuts) -> Ints:
    splines, strands = selection.splines, cuts.before
    kinds = np.full_like(splines.kinds, POLY)
    # Hair stays smooth between its points, as long as their spacing does not jump.
    jumps = strands.has_edge[strands.following] & (cuts.levels != cuts.levels[strands.following])
    kinds[(splines.kinds == CATMULL_ROM) & (strands.count(jumps) == 0)] = CATMULL_ROM
    kinds[selection.keeps_handles] = BEZIER
    return kinds
