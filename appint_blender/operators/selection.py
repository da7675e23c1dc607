"""Which objects an operator works on, and passing through Object Mode."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import bpy

from ..geometry import ADAPTERS
from ..libraries import is_foreign, linked_advice
from . import options

_CONVERT = {
    "FONT": "text: convert it to a curve first",
    "SURFACE": "surface: convert it to a mesh first",
    "GPENCIL": "Grease Pencil: it needs Blender 4.3 or later",
}
# In these modes Blender works on data of its own, and writes that over the object's when the mode is left.
_HOLDING_MODES = {"EDIT": "Edit Mode", "SCULPT": "Sculpt Mode"}


class SelectionOperator:
    """An operator that works on the selection, and takes the sidebar's options when a button or a menu starts it."""

    @classmethod
    def poll(cls: Any, context: Any) -> bool:
        cls.poll_message_set("Switch to Object Mode or Edit Mode")
        return context.mode == "OBJECT" or context.mode.startswith("EDIT")

    def invoke(self: Any, context: Any, event: bpy.types.Event) -> set[Any]:
        options.take_from_sidebar(self, context)
        return self.execute(context)


def chosen_objects(context: Any) -> list[bpy.types.Object]:
    """The objects in Edit Mode, or else the selected ones; the active one first."""
    layer = context.view_layer.objects
    if context.mode == "OBJECT":
        objects = getattr(context, "selected_objects", layer.selected)
    else:
        objects = [obj for obj in layer if obj.mode == layer.active.mode]
    return sorted(objects, key=lambda obj: obj != layer.active)


def by_data(objects: Sequence[Any], writing: bool, or_else: str = "") -> tuple[list[list[Any]], Counter[str]]:
    """The objects that share each block of geometry, and the reasons why the others are of no use.

    For `writing`, call it in Object Mode. `or_else` is a further way out for data that belongs to another file.
    """
    held = held_elsewhere()
    users: dict[bpy.types.ID, list[bpy.types.Object]] = {}
    left: Counter[str] = Counter()
    for obj in objects:
        if reason := _obstacle(obj, writing, or_else) or held.get(obj.data):
            left[reason] += 1
        else:
            users.setdefault(obj.data, []).append(obj)
    return list(users.values()), left


@contextmanager
def named(obj: bpy.types.Object) -> Iterator[None]:
    """Make an error say which object it is about."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{obj.name}: {error}") from error


def _obstacle(obj: Any, writing: bool, or_else: str) -> str | None:
    if obj.type not in ADAPTERS:
        return _CONVERT.get(obj.type, "not a curve, mesh, hair or Grease Pencil")
    return linked_advice(obj) + or_else if writing and is_foreign(obj.data) else None


def held_elsewhere() -> dict[bpy.types.ID, str]:
    """The geometry that is being edited or sculpted, but not here; and what to say of each."""
    context: Any = bpy.context
    here = set(chosen_objects(context)) if context.mode != "OBJECT" else set()
    holders = (obj for obj in bpy.data.objects if obj.mode in _HOLDING_MODES and obj not in here)
    return {obj.data: _still_held(obj) for obj in holders if obj.data}


def _still_held(obj: Any) -> str:
    scene = f' of scene "{obj.users_scene[0].name}"' if obj.users_scene else ""
    return f'its data is in {_HOLDING_MODES[obj.mode]} on "{obj.name}"{scene}: return to Object Mode there first'


def message_for(error: ValueError | MemoryError) -> str:
    """What to tell the user about a failure."""
    if isinstance(error, MemoryError):
        return "There is not enough memory, so nothing was changed. Use fewer levels, or select less"
    return str(error)


def select_only(context: Any, objects: Sequence[bpy.types.Object]) -> None:
    """Select these objects and no others."""
    for obj in list(context.view_layer.objects.selected):
        obj.select_set(False)
    for obj in objects:
        obj.select_set(True)


@contextmanager
def object_mode(context: Any) -> Iterator[None]:
    """Leave Edit Mode, where the data is out of date, and return to it with the same objects."""
    if context.mode == "OBJECT":
        yield
        return
    edited, selected = chosen_objects(context), list(context.view_layer.objects.selected)
    mode = edited[0].mode
    bpy.ops.object.mode_set(mode="OBJECT")
    try:
        yield
    finally:
        if context.view_layer.objects.active == edited[0]:
            select_only(context, edited)
            bpy.ops.object.mode_set(mode=mode)
            select_only(context, selected)
        # An undo step of Edit Mode leaves out hooks, animation and a curve's shape keys. After a data-block has come or
        # gone, Blender stores the whole file with the next step.
        bpy.data.texts.remove(bpy.data.texts.new("Appint stand-in"))
