"""The Resample operator."""

from dataclasses import replace
from typing import Any

import bpy
from bpy.props import EnumProperty, FloatProperty, IntProperty

from ...core.curves.spacing import Amount
from ..settings import Settings
from . import options
from .editing import EditingOperator
from .scheme_options import FRESH


class ResamplingOptions:
    mode: EnumProperty(
        name="Resample By",
        description="What decides the number of points",
        items=(
            ("COUNT", "Count", "So many points on each curve, or sides on each round surface"),
            ("SPACING", "Spacing", "Points about this far apart"),
        ),
        options=FRESH,
    )
    count: IntProperty(
        name="Count",
        description="The points of each curve or wire; the sides of each round surface; the segments of a bevel",
        default=32,
        min=0,
        soft_min=1,
        soft_max=256,
        options=FRESH,
    )
    spacing: FloatProperty(
        name="Spacing",
        description="About how far apart the points are to be, along the curve",
        subtype="DISTANCE",
        default=0.1,
        min=0,
        soft_min=0.001,
        precision=4,
        options=FRESH,
    )

    def draw_main(self, layout: Any) -> None:
        layout.row().prop(self, "mode", expand=True)
        layout.prop(self, self.mode.lower())


class APPINT_PG_resample(ResamplingOptions, bpy.types.PropertyGroup):
    """The sidebar's values."""


class APPINT_OT_resample(
    ResamplingOptions, options.HandleOption, options.WritingOptions, EditingOperator, bpy.types.Operator
):
    """Give the selected curves, loops and round surfaces any number of points, evenly spaced on their true shape"""

    bl_idname = "appint.resample"
    bl_label = "Resample"

    def settings(self, context: Any) -> Settings:
        reading = options.reading_settings(self, context)
        if not getattr(self, self.mode.lower()) > 0:
            raise ValueError(f"{self.mode.capitalize()} must be above 0. Raise it")
        amount = Amount(count=self.count) if self.mode == "COUNT" else Amount(spacing=self.spacing)
        return replace(reading, task=amount, bezier_output=self.bezier_output, move_strays=True)


CLASSES = (APPINT_PG_resample, APPINT_OT_resample)
register, unregister = options.sidebar_hooks(APPINT_PG_resample, "resample")
