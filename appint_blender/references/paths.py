"""What uses a Curve object as a path. All of these see its own splines, and not the result of its Geometry Nodes."""

from collections.abc import Iterator, Sequence
from typing import Any

import bpy

IGNORED_LIVE = "will ignore the live modifier and keep to the control points: use Refine instead"
_PROFILE = "the bevel"
_CONSTRAINTS = {"FOLLOW_PATH": "Follow Path", "CLAMP_TO": "Clamp To", "SPLINE_IK": "Spline IK"}


def paths_among(objects: Sequence[Any]) -> set[Any]:
    """Those of the objects along which something runs from the path's start. A profile has no such start."""
    return {path for path, use, _ in _all_uses(objects) if use != _PROFILE}


def followers(objects: Sequence[Any]) -> list[str]:
    """All that takes these objects' own splines, such as 'Follow Path on "Camera"'."""
    return [f'{use} on "{holder.name}"' for _, use, holder in _all_uses(objects)]


def _all_uses(objects: Sequence[Any]) -> list[tuple[Any, str, Any]]:
    curves = {obj for obj in objects if obj.type == "CURVE"}
    if not curves:
        return []
    holders = curves.union(*bpy.data.user_map(subset=list(curves), value_types={"OBJECT", "CURVE"}).values())
    return [(path, use, holder) for holder in holders for path, use in _uses(holder) if path in curves]


def _uses(holder: Any) -> Iterator[tuple[Any, str]]:
    if isinstance(holder, bpy.types.Curve):
        yield holder.bevel_object if holder.bevel_mode == "OBJECT" else None, _PROFILE
        yield holder.taper_object, "the taper"
        yield getattr(holder, "follow_curve", None), "Text on Curve"
        return
    for owner in (holder, *(holder.pose.bones if holder.pose else ())):
        yield from ((each.target, _CONSTRAINTS[each.type]) for each in owner.constraints if each.type in _CONSTRAINTS)
    for modifier in holder.modifiers:
        if modifier.type == "CURVE":
            yield modifier.object, "the Curve modifier"
        elif modifier.type == "ARRAY" and modifier.fit_type == "FIT_CURVE":
            yield modifier.curve, "Fit Curve"
    parent = holder.parent
    if parent and holder.parent_type == "OBJECT" and parent.type == "CURVE" and parent.data.use_path:
        yield parent, "Path Animation"
    if holder.field and holder.field.type == "GUIDE":
        yield holder, "the Curve Guide"
