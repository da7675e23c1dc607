"""Finds the best curve of each form, and decides which of them explains the points.

Distances are shares of the points' root mean square distance from their middle, which for a circle is its radius.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from .forms import ARCHIMEDEAN, CIRCLE, ELLIPSE, HELIX, LINE, LOGARITHMIC, Form, Shape, settled
from .guesses import GUESSES

WOBBLE = 0.04  # what a hand leaves: misses that neighbouring points share
MOST_NOISE = 0.1  # and all misses, with those that change from point to point
# A less simple form has to divide the misfit by so much: while the simpler one is within the wobble, and beyond that.
CLEARLY_BETTER, BETTER = 2.5, 1.25
EXACT = 1e-6
WIDEST = 300.0  # a larger radius is that of a line
FLATTEST = 1e-4  # the rise of a helix or the widening of a spiral, over its whole length
HOPELESS = 0.5  # the misfit of a guess that is not worth improving, unless its form was asked for
TRIED, TRIAL_STEPS = 2, 3  # the best guesses, and the steps that each gets before one is chosen
ONCE_ROUND = 1, 2.5 * np.pi  # radians that the points of a loop may sweep


class _Demands(NamedTuple):
    points: int  # that determine it
    sweep: float  # the angle that it must span to be chosen unasked


DEMANDS = {  # from the simplest on
    LINE: _Demands(2, 0),
    CIRCLE: _Demands(3, 0),
    ELLIPSE: _Demands(5, np.radians(150)),
    HELIX: _Demands(5, np.radians(200)),
    ARCHIMEDEAN: _Demands(5, np.radians(270)),
    LOGARITHMIC: _Demands(5, np.radians(270)),
}
LOOPS = (CIRCLE, ELLIPSE)


def best(forms: Iterable[Form], points: Floats, closed: bool) -> Shape | None:
    """The nearest curve of these forms, however far off it is; None if the points determine none."""
    found = [shape for form in forms if (shape := _fitted(form, points, closed, np.inf))]
    return min(found, key=lambda shape: shape.misfit(points), default=None)


def simplest(forms: Iterable[Form], points: Floats, closed: bool) -> Shape | None:
    """The simplest curve that explains the points, unless another does so clearly better."""
    chosen, least = None, np.inf
    for form in forms:
        spare = len(points) - DEMANDS[form].points
        shape = _fitted(form, points, closed, HOPELESS) if spare > 0 or form in (LINE, CIRCLE) else None
        if shape is None or np.ptp(shape.t) < DEMANDS[form].sweep or not _explains(shape, points):
            continue
        misfit = shape.misfit(points) * (
            1 + form.freedoms / max(spare, 1)
        )  # few points flatter a form of many freedoms
        rival = chosen is not None and DEMANDS[chosen.form] == DEMANDS[form]
        if misfit * (1 if rival else CLEARLY_BETTER if least <= WOBBLE else BETTER) < least:
            chosen, least = shape, misfit
        if least < EXACT:
            break
    return chosen


def _fitted(form: Form, points: Floats, closed: bool, hopeless: float) -> Shape | None:
    if len(points) < DEMANDS[form].points or (closed and form not in LOOPS):
        return None
    if form is not LINE and next(GUESSES[LINE](points)).misfit(points) < FLATTEST:
        return None

    def misfit(shape: Shape) -> float:
        return _in_order(shape).misfit(points)

    guesses = [guess for guess in sorted(GUESSES[form](points), key=misfit)[:TRIED] if misfit(guess) < hopeless]
    if not guesses:
        return None
    shape = _in_order(settled(min((settled(guess, points, TRIAL_STEPS) for guess in guesses), key=misfit), points))
    return shape if _is_proper(shape, closed) else None


def _in_order(shape: Shape) -> Shape:
    """Points that noise has put out of order trade places, so that the result never runs backward."""
    rising = np.arange(len(shape.t)) @ (shape.t - shape.t.mean()) >= 0
    return replace(shape, t=np.sort(shape.t)[:: 1 if rising else -1])


def _is_proper(shape: Shape, closed: bool) -> bool:
    """Whether it has not shrunk to a simpler form, and as a loop goes round once."""
    if shape.form is LINE:
        return True
    sizes, sweep = np.abs(shape.values), float(np.ptp(shape.t))
    if shape.form in LOOPS:
        return bool(
            sizes.max() < WIDEST and sizes.min() > FLATTEST and (not closed or ONCE_ROUND[0] < sweep < ONCE_ROUND[1])
        )
    return bool(FLATTEST < sizes[0] < WIDEST and sizes[1] * sweep > FLATTEST)


def _explains(shape: Shape, points: Floats) -> bool:
    misses = points - shape.at(shape.t)
    scale = (
        1.0
        if shape.form is LINE
        else min(1.0, float(np.sqrt((shape.form.path(shape.values, shape.t)[:, :2] ** 2).sum(1).mean())))
    )
    shared = (misses[1:] * misses[:-1]).sum(axis=1).mean()
    return bool(shape.misfit(points) <= MOST_NOISE * scale and shared <= (WOBBLE * scale) ** 2)
