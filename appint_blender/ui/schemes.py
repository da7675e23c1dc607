"""The sidebar's panels for the scheme, for local tension, and for the mask."""

import textwrap
from functools import lru_cache
from typing import Any

import bpy

from ...core.schemes.scheme import Scheme
from ...core.schemes.spaces import Space, space_text
from ..operators import options, recent, set_tension
from ..operators.scheme_options import (
    described_scheme,
    draw_scheme,
    draw_tension,
    given_tension,
    has_tension,
)
from .sidebar import SidebarPanel

LEVEL = "appint_mask_level"


class ExpertPanel(SidebarPanel):
    """Folded away, below the panels that everyone needs."""

    bl_parent_id = "APPINT_PT_main"
    bl_options: Any = {"DEFAULT_CLOSED"}
    bl_order = 10


class APPINT_PT_scheme(ExpertPanel, bpy.types.Panel):
    bl_label = "Scheme"

    def draw(self: Any, context: Any) -> None:
        chosen = options.sidebar(context)
        draw_scheme(self.layout, chosen)
        try:
            scheme = _shown(chosen)[0]
            scheme.mask(0)
        except ValueError as error:
            _draw_text(self.layout, str(error), "ERROR")
            return
        if 0 not in scheme.exponents:
            _draw_text(self.layout, "Without the exponent 0, the result depends on the object's origin", "INFO")


class APPINT_PT_tension(ExpertPanel, bpy.types.Panel):
    bl_label = "Local Tension"

    def draw(self: Any, context: Any) -> None:
        local = options.sidebar(context, set_tension.TOOL)
        draw_tension(self.layout, local)
        text = "Remove Tension" if local.tension_mode == "ESTIMATE" else "Set Tension"
        button = self.layout.operator("appint.set_tension", text=text)
        button.tension_mode, button.tension = local.tension_mode, local.tension
        button.points_per_turn = local.points_per_turn
        if not has_tension(options.sidebar(context)):
            _draw_text(self.layout, "Only a scheme that has a tension follows it", "INFO")


class APPINT_PT_mask(ExpertPanel, bpy.types.Panel):
    bl_label = "Mask"

    def draw(self: Any, context: Any) -> None:
        layout = self.layout
        layout.prop(context.window_manager, LEVEL)
        try:
            scheme, note = _shown(options.sidebar(context))
            mask = scheme.mask(getattr(context.window_manager, LEVEL))
            space, smoothness = _analysed(scheme.exponents, scheme.index, scheme.sign, scheme.interpolatory)
        except ValueError as error:
            _draw_text(layout, str(error), "ERROR")
            return
        if note:
            _draw_text(layout, note, "INFO")
        _draw_text(layout, f"Space: {space}")
        _draw_text(layout, f"Smoothness: {smoothness}", "ERROR" if smoothness.startswith("diverges") else "NONE")
        column = layout.box().column(align=True)
        for power, weight in enumerate(mask.coefficients.tolist(), mask.offset):
            if weight:
                row = column.split(factor=0.3)
                row.label(text=f"z^{power}", translate=False)
                row.label(text=f"{weight:.9g}", translate=False)


def _draw_text(layout: Any, text: str, icon: str = "NONE") -> None:
    """Labels do not wrap on their own."""
    context: Any = bpy.context
    pixels = context.region.width / (context.preferences.system.ui_scale or 1) if context.region else 280
    column = layout.column(align=True)
    column.alert = icon == "ERROR"
    for number, line in enumerate(textwrap.wrap(text, max(12, int((pixels - (55 if icon == "NONE" else 80)) / 6.5)))):
        column.label(text=line, icon="BLANK1" if number and icon != "NONE" else icon, translate=False)


def _shown(chosen: Any) -> tuple[Scheme, str]:
    """The sidebar's scheme. Where it depends on the points, a note says which one stands in for it."""
    automatic = chosen.scheme == "AUTO"
    scheme, note = Scheme.from_preset("conic") if automatic else described_scheme(chosen), ""
    if automatic or (has_tension(chosen) and given_tension(chosen) is None and not chosen.index):
        note = "It depends on the points. Until Refine or Inspect finds one, this is for v = 1"
        if chosen.scheme in recent.spaces:
            name, space = recent.spaces[chosen.scheme]
            scheme, note = Scheme(space), f"For the {name} found last"
    return scheme.approximating() if chosen.approximate and not automatic else scheme, note


@lru_cache(maxsize=32)
def _analysed(exponents: Space, index: int | None, sign: str, interpolatory: bool) -> tuple[str, str]:
    """Panels are drawn many times a second."""
    scheme = Scheme(exponents, index=index, sign=sign, interpolatory=interpolatory)
    return space_text(scheme.space()), str(scheme.smoothness())


CLASSES = (APPINT_PT_scheme, APPINT_PT_tension, APPINT_PT_mask)


def register() -> None:
    level = bpy.props.IntProperty(
        name="Level", description="Which halving to show the mask of; the first is 0", min=0, max=30, soft_max=8
    )
    setattr(bpy.types.WindowManager, LEVEL, level)


def unregister() -> None:
    delattr(bpy.types.WindowManager, LEVEL)
