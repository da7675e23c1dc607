"""Fits polylines to their shapes as they are shown, whatever kind of object they came from."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...core.arrays import Floats
from ...core.curves.fit import Fitted, fit_curve
from ..progress import with_progress
from ..settings import Fitting, Settings
from .planning import Polyline, plan_polylines


def fit_polylines(
    polylines: Sequence[Polyline], matrix: Floats, settings: Settings, corner_angle: float | None = None
) -> list[Fitted]:
    """The whole moves, in the object's own space. `corner_angle` holds where the settings have none."""
    assert isinstance(settings.task, Fitting)
    linear = matrix[:3, :3].T if np.linalg.cond(matrix[:3, :3]) < 1e6 else np.eye(3)
    stored = [replace(each, points=each.points.astype(np.float32)) for each in polylines]
    planned, found = plan_polylines(stored, matrix, replace(settings, scheme="auto"), corner_angle), []
    for polyline, reading in with_progress(list(zip(polylines, planned))):
        shown = polyline.points @ linear
        points, plan = fit_curve(shown, reading.plan, settings.task.goal)
        found.append(Fitted(polyline.points + (points - shown) @ np.linalg.inv(linear), plan))
    return found
