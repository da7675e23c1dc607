"""The one check on memory that every operator makes before it builds anything, and what geometry costs.

The costs are in bytes. They are peaks of the whole process, rounded up; `tools/memory_use.py` sets them beside what
Blender really takes.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from math import prod
from typing import Any

import bmesh

from ..core.limits import FEWER_POINTS, check_memory, check_output

SELECT_LESS = "Select fewer objects, or separate a part and work on that."

# Reading and recognising the input.
READ_POINT, READ_CORNER, READ_SPLINE, READ_KEY_POINT = 600, 520, 4000, 100
# Data is held as arrays, by Blender, by the depsgraph and by undo. Edit Mode and its undo hold it again.
COPIES, EDIT_COPIES = 4, 3
# A vertex that a modifier or a bevel shows, with its edges and faces.
SHOWN_VERTEX = 320
LIVE_POINT = 110
WEIGHT = 100  # of one point in one vertex group


@dataclass(frozen=True)
class Need:
    """The memory for some geometry. Objects are worked on in turn, so their passing needs do not add up."""

    points: float = 0
    kept: float = 0  # until the operator ends, or longer
    passing: float = 0  # on top of that, for a while

    def __add__(self, other: "Need") -> "Need":
        return Need(self.points + other.points, self.kept + other.kept, max(self.passing, other.passing))

    @staticmethod
    def peaking(points: float, kept: float, peak: float) -> "Need":
        return Need(points, kept, max(peak - kept, 0))

    @property
    def peak(self) -> float:
        return self.kept + self.passing


def check_result(need: Need, subject: str = "The result", way_out: str = FEWER_POINTS) -> None:
    """Raise ValueError if what an operator is about to make is too large."""
    check_memory(need.peak, f"{subject} would have {int(need.points):,} points", way_out)
    check_output(need.points, columns=0)


def check_input(objects: Iterable[Any], share: float = 1) -> None:
    """Raise ValueError if these objects are too large even to be read. `share` is for a light reading."""
    need = sum(map(_reading, objects), Need())
    check_memory(share * need.peak, f"The selection has {int(need.points):,} points to read", SELECT_LESS)


def points_to_read(objects: Iterable[Any]) -> float:
    return sum(_reading(obj).points for obj in objects)


def _reading(obj: Any) -> Need:
    data, corners, splines = obj.data, 0, 0
    if obj.type == "MESH":
        points, corners = len(bmesh.from_edit_mesh(data).verts if data.is_editmode else data.vertices), len(data.loops)
    elif obj.type == "CURVE":
        points, splines = control_points(data), len(data.splines)
    elif obj.type == "CURVES":
        points, splines = len(data.points), len(data.curves)
    else:
        drawings = {frame.drawing for layer in data.layers for frame in layer.frames} - {None}
        points = sum(drawing.attributes.domain_size("POINT") for drawing in drawings)
        splines = sum(len(drawing.curve_offsets) for drawing in drawings)
    keys = len(data.shape_keys.key_blocks) if getattr(data, "shape_keys", None) else 0
    peak = points * (READ_POINT + READ_KEY_POINT * keys) + corners * READ_CORNER + splines * READ_SPLINE
    return Need.peaking(points, peak / 2, peak)


def control_points(curve: Any) -> int:
    """How many points the splines of a Curve block have."""
    return sum(len(spline.points) + len(spline.bezier_points) for spline in curve.splines)


def shown(obj: Any, points: float, sides: int = 1) -> Need:
    """What an object's bevel and modifiers make of that many points. `sides` are those of a live tube."""
    growth = max(sides, _profile_points(obj.data) if obj.type == "CURVE" else 1)
    growth *= prod(_growth(modifier) for modifier in obj.modifiers if modifier.show_viewport)
    return Need(0, SHOWN_VERTEX * points * growth if growth > 1 else 0)


def _profile_points(curve: Any) -> int:
    if curve.bevel_mode == "OBJECT" and curve.bevel_object:
        splines = getattr(curve.bevel_object.data, "splines", ())
        return sum(
            (len(s.points) + len(s.bezier_points)) * (1 if s.type == "POLY" else s.resolution_u) for s in splines
        )
    return (4 + 2 * curve.bevel_resolution if curve.bevel_depth else 1) + (2 if curve.extrude else 0)


def _growth(modifier: Any) -> int:
    """By how much a modifier multiplies the vertices, where its settings tell."""
    match modifier.type:
        case "SUBSURF":
            return 4**modifier.levels
        case "ARRAY" if modifier.fit_type == "FIXED_COUNT":
            return modifier.count
        case "MIRROR":
            return 2 ** sum(modifier.use_axis)
        case "SCREW":
            return modifier.steps * modifier.iterations
        case "SOLIDIFY":
            return 2
    return 1
