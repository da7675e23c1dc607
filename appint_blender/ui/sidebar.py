"""The Appint tab of the 3D View's sidebar."""

import bpy

from ..operators import options


class SidebarPanel:
    """Places a panel in the Appint tab."""

    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "Appint"


class APPINT_PT_main(SidebarPanel, bpy.types.Panel):
    bl_idname = "APPINT_PT_main"
    bl_label = "Refine"

    def draw(self, context: bpy.types.Context) -> None:
        options.draw_amount(self.layout, options.sidebar(context))
        row = self.layout.row()
        row.scale_y = 1.5
        row.operator("appint.refine", icon="SPHERECURVE")


class APPINT_PT_options(SidebarPanel, bpy.types.Panel):
    bl_label = "Options"
    bl_parent_id = "APPINT_PT_main"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: bpy.types.Context) -> None:
        options.draw_details(self.layout, options.sidebar(context))


CLASSES = (APPINT_PT_main, APPINT_PT_options)
