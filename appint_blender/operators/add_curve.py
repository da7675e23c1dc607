"""The Add > Curve > Appint operator."""

from contextlib import ExitStack
from typing import Any

import bpy
import numpy as np
from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty
from bpy_extras import object_utils

from ...core.arrays import Floats
from ...core.curves.formulas import SHAPES
from ...core.curves.primitives import PARAMETERS, Parameter, formula, measures_of, primitive
from ..budget import LIVE_POINT, Need, check_result, shown
from ..geometry.curves.size import Size, curve_need
from ..nodes import modifier
from .add_modifier import Levels
from .options import FRESH
from .selection import message_for


def _label(name: str) -> str:
    return name.replace("_", " ").title()


def _property(name: str, given: Parameter) -> Any:
    common: dict[str, Any] = {"name": _label(name), "description": given.meaning, "default": given.default}
    if given.kind == "flag":
        return BoolProperty(**common, options=FRESH)
    common |= {"min": given.low, "max": given.high, "options": FRESH}
    if given.kind == "count":
        return IntProperty(**common, soft_max=24)
    if given.kind == "length":
        return FloatProperty(
            **common, subtype="DISTANCE", unit="LENGTH", soft_min=-1e4 if given.low else 1e-3, soft_max=1e4
        )
    return FloatProperty(**common, subtype="ANGLE" if given.kind == "angle" else "NONE", soft_max=100)


class Measures:
    """Every shape's parameters; the redo panel shows those of the chosen one."""


Measures.__annotations__ = {name: _property(name, given) for name, given in PARAMETERS.items()}


class APPINT_OT_add_curve(Measures, Levels, object_utils.AddObjectHelper, bpy.types.Operator):
    """Add an exact curve, or the few control points that make it"""

    bl_idname = "appint.add_curve"
    bl_label = "Add Exact Curve"
    bl_options = {"REGISTER", "UNDO"}

    shape: EnumProperty(
        name="Shape",
        description="The kind of curve",
        items=[(name.upper(), _label(name), shape.__doc__ or "") for name, shape in SHAPES.items()],
        options=FRESH,
    )
    output: EnumProperty(
        name="Output",
        description="What to add",
        items=(
            ("CURVE", "Curve", "The finished curve"),
            ("POINTS", "Points", "The control points alone, to edit now and refine later"),
            ("LIVE", "Live", "The control points, with the live modifier on them where it gives this shape exactly"),
        ),
        options=FRESH,
    )
    points: IntProperty(
        name="Control Points",
        description="How many control points to use, if that is enough for the shape. 0 chooses a good number",
        min=0,
        soft_max=64,
        options=FRESH,
    )

    @classmethod
    def poll(cls, context: Any) -> bool:
        cls.poll_message_set("Switch to Object Mode, or to Edit Mode on a curve")
        return context.scene.library is None and context.mode in ("OBJECT", "EDIT_CURVE")

    @classmethod
    def description(cls, context: Any, properties: Any) -> str:
        return SHAPES[properties.shape.lower()].__doc__ or ""

    def invoke(self, context: Any, event: bpy.types.Event) -> set[Any]:
        object_utils.object_add_grid_scale_apply_operator(self, context)
        return self.execute(context)

    def execute(self, context: Any) -> set[Any]:
        try:
            notes = self._add(context, self.shape.lower())
        except (ValueError, MemoryError) as error:
            self.report({"ERROR"}, message_for(error))
            return {"CANCELLED"}
        if notes:
            self.report({"WARNING"}, ". ".join(notes))
        return {"FINISHED"}

    def _add(self, context: Any, shape: str) -> list[str]:
        """Add the curve, and say what is not as asked."""
        measures = {name: getattr(self, name) for name in measures_of(shape)}
        curve, editing, notes = formula(shape, **measures), context.mode != "OBJECT", []
        live = self.output == "LIVE" and curve.four_point and not editing
        if self.output == "LIVE" and not live:
            reason = "needs an object of its own" if editing else "is not exact on this shape"
            notes.append(f"The live modifier {reason}, so these are the control points alone. Refine finishes them")
        # On an open curve the modifier needs two more points than the scheme, to find the tension from.
        fewest = max(curve.fewest_points, len(curve.space) + 2 if live and not curve.closed else 0)
        if 0 < self.points < fewest:
            notes.append(f"This shape needs {fewest} control points")
        count = max(self.points, fewest) if self.points else curve.usual_points
        check_result(self._need(context, count, curve.closed, live), way_out="Use fewer levels or control points.")
        made = primitive(shape, count, **measures)
        points = made.refined(self.levels) if self.output == "CURVE" else made.points
        _keep_alignment(context, self)
        if editing:
            _add_to_edited(context, self, points, made.closed)
        else:
            _add_object(context, self, points, made.closed, live)
        return notes

    def _need(self, context: Any, count: int, closed: bool, live: bool) -> Need:
        refined = (count - (not closed)) * 2**self.levels + (not closed)
        if live:
            return Need(refined, LIVE_POINT * refined + curve_need(Size(count), editing=False).peak)
        size, editing = Size(refined if self.output == "CURVE" else count), context.mode != "OBJECT"
        return curve_need(size, editing) + (
            shown(context.view_layer.objects.active, size.points) if editing else Need()
        )

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        layout.use_property_split = True
        for name in ("shape", *measures_of(self.shape.lower())):
            layout.prop(self, name)
        layout.separator()
        layout.row().prop(self, "output", expand=True)
        row = layout.row()
        row.active = self.output != "POINTS"
        row.prop(self, "levels")
        layout.prop(self, "points")
        layout.separator()
        for name in ("align", "location", "rotation"):
            layout.prop(self, name)


def _keep_alignment(context: Any, operator: Any) -> None:
    """Blender's helper drops a script's `align` unless a rotation is given too."""
    if operator.align == "VIEW" and getattr(context.space_data, "type", "") != "VIEW_3D":
        raise ValueError('align="VIEW" needs a 3D View. Call it from one, or give a rotation')
    if operator.properties.is_property_set("align"):
        operator.rotation = operator.rotation


def _add_object(context: Any, operator: Any, points: Floats, closed: bool, live: bool) -> None:
    with ExitStack() as undo:
        data = bpy.data.curves.new(_label(operator.shape), "CURVE")
        undo.callback(bpy.data.curves.remove, data)  # which takes its object along
        data.dimensions, data.fill_mode = "3D", "FULL"
        _add_spline(data, points, closed)
        obj = object_utils.object_data_add(context, data, operator=operator)
        if live:
            with modifier.attached(obj, {"Levels": operator.levels}):
                pass
        undo.pop_all()


def _add_to_edited(context: Any, operator: Any, points: Floats, closed: bool) -> None:
    obj = context.view_layer.objects.active
    matrix = np.array(obj.matrix_world.inverted_safe() @ object_utils.add_object_align_init(context, operator))
    bpy.ops.curve.select_all(action="DESELECT")
    _add_spline(obj.data, points @ matrix[:3, :3].T + matrix[:3, 3], closed)
    obj.data.update_tag()


def _add_spline(curve: Any, points: Floats, closed: bool) -> None:
    spline = curve.splines.new("POLY")
    spline.points.add(len(points) - 1)
    spline.points.foreach_set("co", np.column_stack([points, np.ones(len(points))]).astype(np.float32).ravel())
    spline.points.foreach_set("select", np.ones(len(points), bool))
    spline.use_cyclic_u, spline.use_smooth = closed, True


CLASSES = (APPINT_OT_add_curve,)
