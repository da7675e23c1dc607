"""The entries in the menus that have Subdivide."""

from typing import Any

from .. import compat
from ..geometry import ADAPTERS

ICONS = {"refine": "SPHERECURVE", "resample": "MESH_CIRCLE", "fit": "SNAP_ON", "simplify": "CURVE_BEZCURVE"}


def draw_entry(menu: Any, context: Any) -> None:
    if context.object is None or context.object.type in ADAPTERS:
        menu.layout.separator()
        menu.layout.operator_context = "INVOKE_REGION_WIN"
        for tool, icon in ICONS.items():
            menu.layout.operator(f"appint.{tool}", icon=icon)


def register() -> None:
    for menu in compat.subdivide_menus():
        menu.append(draw_entry)


def unregister() -> None:
    for menu in compat.subdivide_menus():
        menu.remove(draw_entry)
