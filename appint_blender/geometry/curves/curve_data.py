"""Reads and writes the splines of a Curve object, with everything that each point and spline carries."""

from dataclasses import dataclass
from typing import Any

import bpy
import numpy as np

from ....core.arrays import Floats
from .splines import BEZIER, NURBS, POLY

KINDS = {"POLY": POLY, "BEZIER": BEZIER, "NURBS": NURBS}
TYPES = {kind: name for name, kind in KINDS.items()}

# The order counts: Blender holds the order of a NURBS spline to what the flags before it allow.
_SETTINGS = (
    *("use_cyclic_u", "use_endpoint_u", "use_bezier_u", "use_smooth", "hide", "material_index"),
    *("order_u", "resolution_u", "tilt_interpolation", "radius_interpolation"),
)
# Each point's properties: their type and width.
_SHARED = dict.fromkeys(("radius", "tilt", "weight_softbody"), (np.float32, 1)) | {"hide": (bool, 1)}
_POINT = _SHARED | {"co": (np.float32, 4), "select": (bool, 1)}
_KNOT = (
    _SHARED
    | dict.fromkeys(("handle_left_type", "handle_right_type"), (np.int32, 1))
    | dict.fromkeys(("co", "handle_left", "handle_right"), (np.float32, 3))
    | dict.fromkeys(("select_control_point", "select_left_handle", "select_right_handle"), (bool, 1))
)


@dataclass(frozen=True)
class SplineData:
    """One spline, under Blender's own names. Each column is (points, width)."""

    type: str
    settings: dict[str, Any]
    columns: dict[str, Floats]

    @property
    def size(self) -> int:
        """How many points it has."""
        return len(self.columns["co"])


def read_splines(curve: bpy.types.Curve) -> list[SplineData]:
    """All that `write_splines` needs to make the splines again."""
    found = []
    for spline in curve.splines:
        points, columns = _points(spline), {}
        for name, (dtype, width) in _properties(spline.type).items():
            columns[name] = np.empty((len(points), width), dtype)
            points.foreach_get(name, columns[name].ravel())
        found.append(SplineData(spline.type, {name: getattr(spline, name) for name in _SETTINGS}, columns))
    return found


def write_splines(curve: Any, splines: list[SplineData], changed: list[bool]) -> None:
    """Make the curve's splines equal to these, keeping Blender's own spline objects where it can."""
    existing = list(curve.splines)
    if len(existing) == len(splines) and all(map(_can_become, existing, splines)):
        for spline, data, differs in zip(existing, splines, changed):
            if differs:
                _fill(spline, data)
    else:  # Blender can neither take points from a spline nor reorder splines
        active = next((index for index, spline in enumerate(existing) if spline == curve.splines.active), None)
        curve.splines.clear()
        for index, data in enumerate(splines):
            spline = curve.splines.new(data.type)
            _fill(spline, data)
            if index == active:
                curve.splines.active = spline
    curve.update_tag()


def _points(spline: bpy.types.Spline) -> Any:
    return spline.bezier_points if spline.type == "BEZIER" else spline.points


def _properties(spline_type: str) -> dict[str, Any]:
    return _KNOT if spline_type == "BEZIER" else _POINT


def _can_become(spline: bpy.types.Spline, data: SplineData) -> bool:
    """Whether a change of type leaves it no more points than it needs; each handle becomes a point."""
    return len(_points(spline)) * (3 if spline.type == "BEZIER" != data.type else 1) <= data.size


def _fill(spline: Any, data: SplineData) -> None:
    if spline.type != data.type:
        spline.type = "POLY"  # every type converts to this one, and from it point for point
        spline.type = data.type
    points = _points(spline)
    points.add(data.size - len(points))
    for name, value in data.settings.items():
        if getattr(spline, name) != value:
            setattr(spline, name, value)
    for name, (dtype, _) in _properties(data.type).items():
        values = np.ascontiguousarray(data.columns[name], dtype).ravel()
        points.foreach_set(name, values.tolist() if dtype is bool else values)  # Blender takes flags one by one
