"""The Show Reading toggle, and the handlers that are in place while it is on."""

from contextlib import ExitStack
from importlib import import_module
from typing import Any

import bpy
import numpy as np

from ..overlay import watch

TOGGLE = "appint_show_reading"
_installed = ExitStack()


def draw_toggle(layout: Any, context: Any) -> None:
    layout.prop(context.window_manager, TOGGLE, icon="OVERLAY")
    if getattr(context.window_manager, TOGGLE) and watch.shown.note:
        layout.label(text=watch.shown.note, icon="INFO")


def _draw(in_the_scene: bool) -> None:
    context: Any = bpy.context
    watch.notice_options(context)
    shown, scale = watch.shown, context.preferences.system.ui_scale or 1.0
    if shown.stale or not shown.sketches or not context.space_data.overlay.show_overlays:
        return
    paint = import_module("..overlay.paint", __package__)  # on first use, which keeps Blender's start quick
    if in_the_scene:
        shown.batches = shown.batches or paint.line_batches(shown.sketches)
        paint.paint_lines(shown.batches, scale)
    else:
        size = context.region.width, context.region.height
        paint.paint_marks(shown.sketches, np.array(context.region_data.perspective_matrix), size, scale)


@bpy.app.handlers.persistent
def _follow_toggle(*_: Any) -> None:
    _installed.close()
    if not getattr(bpy.context.window_manager, TOGGLE):
        return
    view: Any = bpy.types.SpaceView3D
    for in_the_scene, stage in ((True, "POST_VIEW"), (False, "POST_PIXEL")):
        _installed.callback(
            view.draw_handler_remove, view.draw_handler_add(_draw, (in_the_scene,), "WINDOW", stage), "WINDOW"
        )
    for event in ("depsgraph_update_post", "frame_change_post", "undo_post", "redo_post"):
        getattr(bpy.app.handlers, event).append(watch.notice_update)
        _installed.callback(getattr(bpy.app.handlers, event).remove, watch.notice_update)
    _installed.callback(watch.forget)
    watch.look_soon()


def register() -> None:
    toggle = bpy.props.BoolProperty(
        name="Show Reading",
        description="Draw over the selection the curve that Refine would make, with its corners and radii. "
        "Blue is round, green elliptic, pink another exact shape, yellow a free curve, white straight, and red left",
        update=lambda manager, context: _follow_toggle(),
        options={"SKIP_SAVE"},
    )
    setattr(bpy.types.WindowManager, TOGGLE, toggle)
    bpy.app.handlers.load_post.append(_follow_toggle)


def unregister() -> None:
    bpy.app.handlers.load_post.remove(_follow_toggle)
    _installed.close()
    delattr(bpy.types.WindowManager, TOGGLE)
