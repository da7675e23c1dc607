"""The Add Live Modifier operator."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from typing import Any

import bpy
import numpy as np
from bpy.props import EnumProperty, IntProperty

from ...core.limits import MAX_LEVELS
from .. import report
from ..budget import LIVE_POINT, Need, check_result, control_points, shown
from ..libraries import is_foreign, linked_advice
from ..nodes import bevel, interface, modifier
from ..references.index import vertex_children
from ..references.paths import IGNORED_LIVE, followers
from .options import FRESH
from .selection import SelectionOperator, chosen_objects, message_for, object_mode

_MODES = {name.upper().replace(" ", "_"): name for name in interface.MODES}


class Levels:
    """The Levels option of the operators that add something."""

    levels: IntProperty(
        name="Levels",
        description="How often to halve each edge: every level doubles the number of points",
        default=interface.LEVELS,
        min=0,
        max=MAX_LEVELS,
        soft_max=6,
        options=FRESH,
    )


class APPINT_OT_add_modifier(Levels, SelectionOperator, bpy.types.Operator):
    """Keep the points editable, and let a modifier lay the true curve through them. It runs without the extension"""

    bl_idname = "appint.add_modifier"
    bl_label = "Add Live Modifier"
    bl_options = {"REGISTER", "UNDO"}

    mode: EnumProperty(
        name="Mode",
        description="How the curve is laid through the points",
        items=[(key, name, interface.MODES[name]) for key, name in _MODES.items()],
        options=FRESH,
    )

    def invoke(self, context: Any, event: bpy.types.Event) -> set[Any]:
        return self.execute(context)

    def execute(self, context: Any) -> set[Any]:
        chosen = chosen_objects(context)
        values = {"levels": self.levels, "mode": _MODES[self.mode]}
        given = {name.title(): value for name, value in values.items() if self.properties.is_property_set(name)}
        try:
            with object_mode(context):
                reasons = {obj: _obstacle(obj, chosen) for obj in chosen}
                objects = [obj for obj in chosen if reasons[obj] is None]
                _attach_all(objects, given)
        except (ValueError, MemoryError) as error:
            self.report({"ERROR"}, message_for(error))
            return {"CANCELLED"}
        notes = report.notes([], Counter(filter(None, reasons.values())))
        if not objects:
            self.report({"WARNING"}, f"No modifier added: {'; '.join(notes) or 'select a curve, a wire mesh or hair'}")
            return {"CANCELLED"}
        notes += _cautions(objects)
        done = f"Live modifier on {report.counted(len(objects), 'object')}"
        self.report({"WARNING" if notes else "INFO"}, "; ".join([done, *notes]))
        return {"FINISHED"}


def _cautions(objects: Sequence[Any]) -> Iterator[str]:
    if uses := followers(objects):
        yield f"{report.listed(uses)} {IGNORED_LIVE}"
    children = vertex_children()
    if orphans := [f'"{child.name}"' for obj in objects if obj.type == "MESH" for child in children[obj]]:
        yield f"the vertex parent of {report.listed(orphans)} is lost on a wire that nodes rebuild: use Refine instead"


def _attach_all(objects: Sequence[Any], given: dict[str, Any]) -> None:
    """Give every object the modifier, or after an error none. One that has it keeps the inputs that are not given."""
    need = sum((_need(obj, given.get("Levels")) for obj in objects), Need())
    check_result(need, way_out="Use fewer levels, or select less.")
    surfaced = dict.fromkeys(obj.data for obj in objects if obj.type == "CURVE" and bevel.hides_points(obj.data))
    with ExitStack() as stack:
        for obj in objects:
            inputs = bevel.inputs(obj.data) if obj.data in surfaced else {}
            if (material := _material(obj)) and (inputs or not modifier.find(obj)):
                inputs["Material"] = material
            stack.enter_context(modifier.attached(obj, inputs | given))
        for curve in surfaced:
            stack.enter_context(bevel.cleared(curve))


def _need(obj: Any, levels: int | None) -> Need:
    live, sides = modifier.find(obj), 1
    if levels is None:
        levels = int(modifier.get_input(live, "Levels")) if live else interface.LEVELS
    if live and modifier.get_input(live, "Tube Radius"):
        sides = modifier.get_input(live, "Sides")
    points = _points(obj) * 2**levels
    return Need(points, LIVE_POINT * points) + shown(obj, points, sides)


def _material(obj: Any) -> Any:
    """The material that a tube should have: a mesh made in nodes starts with none."""
    slot = obj.data.splines[0].material_index if obj.type == "CURVE" and obj.data.splines else 0
    return obj.material_slots[slot].material if slot < len(obj.material_slots) else None


def _points(obj: Any) -> int:
    if obj.type == "CURVE":
        return control_points(obj.data)
    return len(obj.data.points) if obj.type == "CURVES" else _loose_edges(obj.data)


def _loose_edges(mesh: Any) -> int:
    loose = np.empty(len(mesh.edges), bool)
    mesh.edges.foreach_get("is_loose", loose)
    return int(loose.sum())


def _obstacle(obj: Any, chosen: Sequence[Any]) -> str | None:
    if obj.type not in modifier.OBJECT_TYPES:
        return "not a curve, a mesh or hair"
    if obj.library or is_foreign(obj.data):
        return linked_advice(obj)
    if obj.type == "MESH" and len(obj.data.polygons) and not _loose_edges(obj.data):
        return "no loose edges: the modifier works on wires, and Refine on faces"
    if obj.type == "CURVE" and bevel.hides_points(obj.data):
        if setting := bevel.obstacle(obj.data):
            return f"the curve's {setting} cannot follow a modifier: reset it, or use Refine"
        if obj.data.users > 1 and any(other.data == obj.data and other not in chosen for other in bpy.data.objects):
            return "other objects share its curve and would lose their surface: select them too"
    return None


CLASSES = (APPINT_OT_add_modifier,)
