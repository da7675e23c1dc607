"""The Simplify operator."""

from dataclasses import replace
from typing import Any

import bpy
from bpy.props import EnumProperty, FloatProperty

from ..settings import Settings, Simplifying
from . import options
from .editing import EditingOperator
from .scheme_options import FRESH


class SimplifyingOptions:
    output: EnumProperty(
        name="Output",
        description="The kind of spline to write",
        items=(
            ("BEZIER", "Bézier", "Knots with handles, to go on editing or to export as SVG"),
            ("NURBS", "NURBS", "Weighted control points, which hold arcs and other conics exactly"),
        ),
        options=FRESH,
    )
    distance: FloatProperty(
        name="Distance",
        description="How far the result may be from the curve that the points lie on",
        subtype="DISTANCE",
        default=0.001,
        min=0,
        soft_min=1e-5,
        step=1,
        precision=5,
        options=FRESH,
    )

    def draw_main(self, layout: Any) -> None:
        layout.row().prop(self, "output", expand=True)
        layout.prop(self, "distance")


class APPINT_PG_simplify(SimplifyingOptions, bpy.types.PropertyGroup):
    """The sidebar's values."""


class APPINT_OT_simplify(SimplifyingOptions, options.WritingOptions, EditingOperator, bpy.types.Operator):
    """Turn the selected dense curves and wires into Bézier or NURBS splines with few control points"""

    bl_idname = "appint.simplify"
    bl_label = "Simplify"

    def settings(self, context: Any) -> Settings:
        if not self.distance > 0:
            raise ValueError("Distance must be above 0. Raise it")
        return replace(options.reading_settings(self, context), task=Simplifying(self.distance, self.output == "NURBS"))


CLASSES = (APPINT_PG_simplify, APPINT_OT_simplify)
register, unregister = options.sidebar_hooks(APPINT_PG_simplify, "simplify")
