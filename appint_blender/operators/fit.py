"""The Fit operator."""

from dataclasses import replace
from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty

from ...core.curves.fit import MEASURES, Goal, check_goal
from ..settings import Fitting, Settings
from . import options
from .editing import EditingOperator
from .scheme_options import FRESH


def _switch(name: str) -> Any:
    return BoolProperty(name=f"Set {name}", description=f"Give the shape this {name.lower()}", options=FRESH)


def _measure(name: str, description: str) -> Any:
    return FloatProperty(
        name=name, description=description, subtype="DISTANCE", default=1, min=0, precision=4, options=FRESH
    )


def _lock(axis: str) -> Any:
    return BoolProperty(name=axis, description=f"Move no point along the object's {axis} axis", options=FRESH)


class FittingOptions:
    shape: EnumProperty(
        name="Shape",
        description="What to move the points onto",
        items=(
            ("AUTO", "Automatic", "The simplest shape that the points are near; with none, a fair curve"),
            ("LINE", "Line", "The nearest straight line"),
            ("CIRCLE", "Circle", "The nearest circle"),
            ("ARC", "Arc", "The nearest arc of a circle"),
            ("ELLIPSE", "Ellipse", "The nearest ellipse, or a part of one"),
            ("HELIX", "Helix", "The nearest spring or thread"),
            ("SPIRAL", "Spiral", "The nearest Archimedean or logarithmic spiral"),
            ("SURFACE", "Surface", "The curved surface that the unselected neighbours of a mesh loop describe"),
        ),
        options=FRESH,
    )
    influence: FloatProperty(
        name="Influence",
        description="The share of its way that each point moves",
        subtype="FACTOR",
        default=1,
        min=0,
        max=1,
        options=FRESH,
    )
    even: BoolProperty(name="Even Spacing", description="Space the points evenly along the shape", options=FRESH)
    use_radius: _switch("Radius")
    radius: _measure("Radius", "The radius that the circle, arc or helix is to have")
    use_pitch: _switch("Pitch")
    pitch: _measure("Pitch", "How far the helix is to rise, or the spiral to widen, in one turn")
    lock_x: _lock("X")
    lock_y: _lock("Y")
    lock_z: _lock("Z")

    def draw_main(self, layout: Any) -> None:
        layout.prop(self, "shape")
        for measure in MEASURES:
            options.draw_switched(layout, self, measure)
        layout.prop(self, "influence")
        layout.prop(self, "even")
        row = layout.row(align=True, heading="Lock")
        for axis in "xyz":
            row.prop(self, f"lock_{axis}", toggle=True)


class APPINT_PG_fit(FittingOptions, bpy.types.PropertyGroup):
    """The sidebar's values."""


class APPINT_OT_fit(FittingOptions, options.WritingOptions, EditingOperator, bpy.types.Operator):
    """Move the selected points onto the line, circle, ellipse, helix or spiral that is nearest, or give it a size"""

    bl_idname = "appint.fit"
    bl_label = "Fit"

    def settings(self, context: Any) -> Settings:
        reading, on_surface = options.reading_settings(self, context), self.shape == "SURFACE"
        measures = {name: getattr(self, name) for name in MEASURES if getattr(self, f"use_{name}")}
        for name, value in measures.items():
            if on_surface or not value > 0:
                cause = "a surface has none to set. Choose another shape" if on_surface else "it must be above 0"
                raise ValueError(f"{name.capitalize()}: {cause}")
        check_goal(goal := Goal("auto" if on_surface else self.shape.lower(), self.even, **measures))
        locks = (self.lock_x, self.lock_y, self.lock_z)
        return replace(reading, scheme="auto", tension=None, task=Fitting(goal, on_surface, self.influence, locks))


CLASSES = (APPINT_PG_fit, APPINT_OT_fit)
register, unregister = options.sidebar_hooks(APPINT_PG_fit, "fit")
