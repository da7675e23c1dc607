"""The Refine operator."""

from typing import Any

import bpy

from ..settings import Settings
from . import options
from .editing import EditingOperator


class APPINT_OT_refine(options.RefiningOptions, EditingOperator, bpy.types.Operator):
    """Add points on the circle, helix or other curve that the selected points came from. The old points stay"""

    bl_idname = "appint.refine"
    bl_label = "Refine"

    def settings(self, context: Any) -> Settings:
        return options.refining_settings(self, context)


CLASSES = (APPINT_OT_refine,)
