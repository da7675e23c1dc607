"""The Add > Curve > Appint menu, and the live modifier's place in the sidebar and the Add Modifier menu."""

from typing import Any

import bpy

from ...core.curves.formulas import FAMILIES
from ..nodes import bevel, compat, interface, modifier
from ..references.paths import followers
from .sidebar import SidebarPanel

ICON = "SPHERECURVE"


class APPINT_MT_add_curve(bpy.types.Menu):
    bl_idname = "APPINT_MT_add_curve"
    bl_label = "Appint"

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        layout.operator_context = "INVOKE_REGION_WIN"
        for number, family in enumerate(FAMILIES):
            if number:
                layout.separator()
            for name in (shape.__name__ for shape in family):
                layout.operator("appint.add_curve", text=name.replace("_", " ").title()).shape = name.upper()


class APPINT_PT_live(SidebarPanel, bpy.types.Panel):
    bl_label = "Live Modifier"
    bl_parent_id = "APPINT_PT_main"
    bl_order = 5

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        obj = context.object
        if obj is None or (live := modifier.find(obj)) is None:
            layout.operator("appint.add_modifier", icon="MODIFIER")
            return
        if obj.type == "CURVE" and bevel.hides_points(obj.data):
            layout.label(text="The curve's own bevel or fill hides its points", icon="ERROR")
            layout.operator("appint.add_modifier", text="Move It to the Modifier")
        if followers([obj]):
            column = layout.column(align=True)
            column.label(text="What follows this path", icon="ERROR")
            column.label(text="sees only its control points.", icon="BLANK1")
            column.label(text="Use Refine instead.", icon="BLANK1")
        layout.use_property_split = True
        for name in ("Levels", "Mode", "Tension", "Tube Radius"):
            layout.prop(*compat.input_property(live, interface.item(live.node_group, name)), text=name)


def _draw_add_curve(menu: Any, context: Any) -> None:
    menu.layout.separator()
    menu.layout.menu(APPINT_MT_add_curve.bl_idname, icon=ICON)


def _draw_add_modifier(menu: Any, context: Any) -> None:
    if context.object and context.object.type in modifier.OBJECT_TYPES:
        menu.layout.operator("appint.add_modifier", text="Appint Curve", icon=ICON)


_ENTRIES = {"VIEW3D_MT_curve_add": _draw_add_curve, "OBJECT_MT_modifier_add_generate": _draw_add_modifier}

CLASSES = (APPINT_MT_add_curve, APPINT_PT_live)


def register() -> None:
    for menu, draw in _ENTRIES.items():
        getattr(bpy.types, menu).append(draw)


def unregister() -> None:
    for menu, draw in _ENTRIES.items():
        getattr(bpy.types, menu).remove(draw)
