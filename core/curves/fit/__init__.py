"""Moves the points of a polyline onto the shape that they were meant to lie on."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, norm, running_sum
from ..plan import FREE, LINE, Piece, Plan
from ..polyline import Polyline, Polylines, stretches
from ..recognise import find_plans
from ..recognise.stretch import SMOOTH, Family
from ..spacing import Amount, resampled
from ..track import Track, track_levels
from . import choice, forms
from .fairing import faired
from .forms import Shape

AUTO = "auto"
SHAPES = {
    AUTO: tuple(choice.DEMANDS),
    "line": (forms.LINE,),
    "circle": (forms.CIRCLE,),
    "arc": (forms.CIRCLE,),
    "ellipse": (forms.ELLIPSE,),
    "helix": (forms.HELIX,),
    "spiral": (forms.ARCHIMEDEAN, forms.LOGARITHMIC),
}
# The forms that have each measure.
MEASURES = {"radius": (forms.CIRCLE, forms.HELIX), "pitch": (forms.HELIX, forms.ARCHIMEDEAN)}
_OPEN_NAMES = {forms.CIRCLE: "arc", forms.ELLIPSE: "elliptic arc"}


class Goal(NamedTuple):
    """What to fit."""

    shape: str = AUTO
    even: bool = False
    radius: float | None = None
    pitch: float | None = None

    @property
    def measures(self) -> list[str]:
        return [name for name in MEASURES if getattr(self, name) is not None]


class Fitted(NamedTuple):
    points: Floats
    plan: Plan  # what they lie on now, for the report


def fit_curve(points: Floats, plan: Plan, goal: Goal) -> Fitted:
    """points: (n, 3). plan: how Refine reads them. Raises ValueError if they determine no such shape."""
    if plan.distinct is not None and plan.doubled is not None:
        place = running_sum((~plan.doubled).astype(np.int64))[: plan.size] % plan.distinct.size
        fitted = fit_curve(points[np.unique(place, return_index=True)[1]], plan.distinct, goal)
        return fitted._replace(points=fitted.points[place])
    free = goal.shape == AUTO and not goal.measures
    exact = all(piece.name != FREE and piece.certain for piece in plan.pieces)
    drawn = exact and len(plan.pieces) > 1 and not plan.corners  # as a slot is, which an ellipse may come near
    if not (free and drawn) and (fitted := _on_a_shape(points, plan.closed, goal)):
        return fitted
    if not free:
        raise ValueError(_refusal(goal, len(points), plan.closed))
    if not exact:
        points = _faired_between_corners(points, plan)
        polyline = Polyline(points, plan.closed, np.array(plan.corners, np.int64))
        plan = find_plans(Polylines.of([polyline]), None, 0.0, SMOOTH, Family.STRETCH)[0]
    return Fitted(_evenly_renumbered(plan, points) if goal.even else points, plan)


def check_goal(goal: Goal) -> None:
    """Raise ValueError if its shape has no such measures."""
    if not _forms(goal):
        measure = next(name for name in goal.measures if not set(SHAPES[goal.shape]) & set(MEASURES[name]))
        owners = "a circle, an arc or a helix" if measure == "radius" else "a helix or a spiral"
        raise ValueError(f'the shape "{goal.shape}" has no {measure} to set. Leave that out, or choose {owners}.')


def _forms(goal: Goal) -> list[forms.Form]:
    return [form for form in SHAPES[goal.shape] if all(form in MEASURES[name] for name in goal.measures)]


def _on_a_shape(points: Floats, closed: bool, goal: Goal) -> Fitted | None:
    middle = points.mean(axis=0)
    widest = float(np.abs(points - middle).max())
    if widest == 0:
        return None
    size = widest * float(np.sqrt((norm((points - middle) / widest) ** 2).mean()))
    choose = choice.simplest if goal.shape == AUTO else choice.best
    shape = choose(_forms(goal), (points - middle) / size, closed)
    if shape is None:
        return None
    shape = _resized(shape, goal, size)
    name = shape.form.name if closed else _OPEN_NAMES.get(shape.form, shape.form.name)
    piece = Piece(0, len(points) - (not closed), LINE if shape.form is forms.LINE else name, cyclic=closed)
    t = _even_parameters(shape, closed) if goal.even else shape.t
    return Fitted(middle + size * shape.at(t), Plan(len(points), closed, (piece,)))


def _resized(shape: Shape, goal: Goal, size: float) -> Shape:
    """Each point keeps its angle about the axis. A new pitch leaves the start of a helix and a spiral's inner end."""
    values, origin = shape.values.copy(), shape.origin
    if goal.radius is not None:
        values[0] = np.copysign(goal.radius / size, values[0])
    if goal.pitch is not None:
        values[1] = np.copysign(goal.pitch / size / (2 * np.pi), values[1])
        lost = shape.values[1] - values[1]
        if shape.form is forms.HELIX:
            origin = origin + lost * shape.t[0] * shape.frame[2]
        else:
            values[0] += lost * shape.t[np.abs(shape.values[0] + shape.values[1] * shape.t).argmin()]
    return replace(shape, values=values, origin=origin)


def _even_parameters(shape: Shape, closed: bool) -> Floats:
    """Even in arc length. Open ends keep their place, and a loop turns so that its points move least."""
    t, count = shape.t, len(shape.t)
    knots = np.append(t, t[0] + np.copysign(2 * np.pi, t[-1] - t[0])) if closed else t
    between = np.linspace(knots[:-1], knots[1:], 2 ** track_levels(count) + 1, axis=1)
    track, edges = Track(shape.at(between)), np.arange(len(between))
    ways = running_sum(track.lengths)
    wanted = np.linspace(0, ways[-1], len(knots))[:count]
    if closed:
        wanted = (wanted + (ways[:-1] - wanted).mean()) % ways[-1]
    found = track.after(edges, wanted)
    return knots[found.edge] + found.share * np.diff(knots)[found.edge]


def _faired_between_corners(points: Floats, plan: Plan) -> Floats:
    if not plan.corners:
        return faired(points, plan.closed)
    result = points.copy()
    for start, stop in stretches(plan.size, plan.closed, list(plan.corners)):
        rows = np.arange(start, stop + 1) % plan.size
        result[rows] = faired(points[rows], closed=False)
    return result


def _evenly_renumbered(plan: Plan, points: Floats) -> Floats:
    """As many even points, numbered so that they move least."""
    even = resampled(plan, points, Amount(plan.size))
    if not plan.closed:
        return even
    middle = points.mean(axis=0)
    spectra = [np.fft.fft(each - middle, axis=0) for each in (even, points)]
    return np.roll(even, -int(np.fft.ifft((spectra[0] * spectra[1].conj()).sum(axis=1)).real.argmax()), axis=0)


def _refusal(goal: Goal, count: int, closed: bool) -> str:
    wanted = _forms(goal)
    if goal.shape == AUTO:
        measure = " and a ".join(goal.measures)
        return f"the points are near no shape that has a {measure}. Name the shape, to fit it all the same."
    if closed and not set(wanted) & set(choice.LOOPS):
        return f"a closed loop cannot become a {goal.shape}. Choose a circle or an ellipse, or fit a part of the loop."
    if count < (least := choice.DEMANDS[wanted[0]].points):
        return f"it takes {least} points to fit the {goal.shape}, and there are {count}. Give more, or a simpler shape."
    return f"the points determine no {goal.shape}: they lie too nearly on a simpler shape. Choose that, or Automatic."
