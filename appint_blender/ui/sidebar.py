"""The Appint tab of the 3D View's sidebar."""

from typing import Any

import bpy

from ..operators import options, recent
from . import overlay
from .menus import ICONS

MOST_SHOWN = 12


class SidebarPanel:
    """Places a panel in the Appint tab."""

    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "Appint"


class APPINT_PT_main(SidebarPanel, bpy.types.Panel):
    bl_idname = "APPINT_PT_main"
    bl_label = "Refine"

    def draw(self: Any, context: Any) -> None:
        options.sidebar(context).draw_main(self.layout)
        options.draw_read_as(self.layout, options.sidebar(context))
        row = self.layout.row()
        row.scale_y = 1.5
        row.operator("appint.refine", icon=ICONS["refine"])
        if recent.left:
            self.layout.operator("appint.select_left", icon="RESTRICT_SELECT_OFF")
        overlay.draw_toggle(self.layout, context)


def _tool_panel(tool: str, order: int) -> type:
    def draw(panel: Any, context: Any) -> None:
        options.sidebar(context, tool).draw_main(panel.layout)
        panel.layout.operator(f"appint.{tool}", icon=ICONS[tool])

    members = {"bl_label": tool.capitalize(), "bl_options": {"DEFAULT_CLOSED"}, "bl_order": order, "draw": draw}
    return type(f"APPINT_PT_{tool}", (SidebarPanel, bpy.types.Panel), members)


class APPINT_PT_options(SidebarPanel, bpy.types.Panel):
    bl_label = "Options"
    bl_parent_id = "APPINT_PT_main"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self: Any, context: Any) -> None:
        options.draw_details(self.layout, options.sidebar(context))


class APPINT_PT_inspect(SidebarPanel, bpy.types.Panel):
    bl_label = "Measurements"
    bl_parent_id = "APPINT_PT_main"

    def draw(self: Any, context: Any) -> None:
        self.layout.operator("appint.inspect", icon="VIEWZOOM")
        for heading, rows in recent.findings[:MOST_SHOWN]:
            column = self.layout.box().column(align=True)
            column.label(text=heading, translate=False)
            for name, figure in rows:
                row = column.split(factor=0.3)
                row.label(text=name.capitalize())
                row.label(text=figure, translate=False)
        if len(recent.findings) > MOST_SHOWN:
            self.layout.label(text="Select less to see the rest", icon="INFO")


CLASSES = (
    APPINT_PT_main,
    APPINT_PT_options,
    APPINT_PT_inspect,
    *map(_tool_panel, ("resample", "fit", "simplify"), (1, 2, 3)),
)
