"""Fits polylines to their shapes as they are shown, whatever kind of object they came from."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...core.arrays import Floats
from ...core.curves.fit import Fitted, fit_curve
from ...core.curves.polyline import Polyline, Polylines
from ...core.progress import counted
from ..settings import Fitting, Settings
from .planning import plan_polylines

FLATTENED = 1e6  # the ratio of an object's scales from which its own space is used


def fit_polylines(
    polylines: Sequence[Polyline], matrix: Floats, settings: Settings, corner_angle: float | None = None
) -> list[Fitted]:
    """The whole moves, in the object's own space. `corner_angle` holds where the settings have none."""
    assert isinstance(settings.task, Fitting)
    linear = matrix[:3, :3].T if np.linalg.cond(matrix[:3, :3]) < FLATTENED else np.eye(3)
    planned, found = plan_polylines(Polylines.of(polylines), matrix, replace(settings, scheme="auto"), corner_angle), []
    for polyline, read in counted(list(zip(polylines, planned))):
        shown = polyline.points @ linear
        points, plan = fit_curve(shown, read, settings.task.goal)
        found.append(Fitted(polyline.points + (points - shown) @ np.linalg.inv(linear), plan))
    return found
