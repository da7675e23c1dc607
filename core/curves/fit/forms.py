"""The shapes that points can be moved onto, and the orthogonal least squares that finds each."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...arrays import TINY, Floats, cross, dot, norm, unit

NUDGE = 1e-6  # for central differences
MOST_STEPS = 40
HALVINGS = 6  # of a step that makes the fit worse
SETTLED = 1e-4  # the share by which a step must lower the misfit for another to be taken


class Form(NamedTuple):
    """A family of curves, each in a frame of its own."""

    name: str
    freedoms: int  # in space
    path: Callable[[Floats, Floats], Floats]  # from its values and the parameters t to (n, 3) points


def _wound(radii: Floats, t: Floats, heights: Floats | float = 0.0) -> Floats:
    return np.stack(np.broadcast_arrays(radii * np.cos(t), radii * np.sin(t), heights), axis=-1)


LINE = Form("line", 4, lambda _, t: _wound(t, 0 * t))
CIRCLE = Form("circle", 6, lambda values, t: _wound(values[0], t))
ELLIPSE = Form("ellipse", 8, lambda values, t: _wound(np.ones(1), t) * np.append(values, 0))
HELIX = Form("helix", 7, lambda values, t: _wound(values[0], t, values[1] * t))
ARCHIMEDEAN = Form("Archimedean spiral", 7, lambda values, t: _wound(values[0] + values[1] * t, t))
LOGARITHMIC = Form(
    "logarithmic spiral", 7, lambda values, t: _wound(values[0] * np.exp(np.clip(values[1] * t, -50, 50)), t)
)


@dataclass(frozen=True)
class Shape:
    """One curve of a form, and the parameter of each point that it is fitted to."""

    form: Form
    origin: Floats
    frame: Floats  # its three directions, as rows
    values: Floats
    t: Floats

    def at(self, t: Floats) -> Floats:
        return self.origin + self.form.path(self.values, t) @ self.frame

    def misfit(self, points: Floats) -> float:
        """The root mean square of the points' distances from their places."""
        return float(np.sqrt(((points - self.at(self.t)) ** 2).sum(axis=1).mean()))


def settled(shape: Shape, points: Floats, steps: int = MOST_STEPS) -> Shape:
    """Gauss-Newton steps in the frame, the values and all parameters together. The points have a size of about 1."""
    misfit = shape.misfit(points)
    for _ in range(steps):
        move, slide = _step(shape, points)
        trials = (_moved(shape, move / 2**halving, slide / 2**halving) for halving in range(HALVINGS))
        better = next((trial for trial in trials if trial.misfit(points) < misfit), shape)
        shape, misfit, before = better, better.misfit(points), misfit
        if misfit >= (1 - SETTLED) * before:
            break
    return shape


def _step(shape: Shape, points: Floats) -> tuple[Floats, Floats]:
    """Each point's own parameter takes up what lies along the curve, so only the rest steers the shape."""
    path, values, t = shape.form.path, shape.values, shape.t
    places, heading = path(values, t), (path(values, t + NUDGE) - path(values, t - NUDGE)) / (2 * NUDGE)
    axes = [np.broadcast_to(axis, places.shape) for axis in np.eye(3)]
    sizing = [(path(values + step, t) - path(values - step, t)) / (2 * NUDGE) for step in NUDGE * np.eye(len(values))]
    misses = (points - shape.origin) @ shape.frame.T - places
    columns, tangent = np.array([*axes, *(cross(axis, places) for axis in axes), *sizing, misses]), unit(heading)
    along = dot(columns, tangent)
    across = (columns - along[..., None] * tangent).reshape(len(columns), -1)
    move = np.linalg.lstsq(across[:-1].T, across[-1], rcond=1e-8)[0]
    return move, np.clip((along[-1] - move @ along[:-1]) / np.maximum(norm(heading), TINY), -1, 1)


def _moved(shape: Shape, move: Floats, slide: Floats) -> Shape:
    skew = np.cross(move[3:6] / 2, np.eye(3))
    turn = np.linalg.solve(np.eye(3) - skew, np.eye(3) + skew)  # Cayley's
    origin = shape.origin + move[:3] @ shape.frame
    return replace(shape, origin=origin, frame=turn @ shape.frame, values=shape.values + move[6:], t=shape.t + slide)
