"""Which objects an operator works on, and reading them in Object Mode."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import bpy

from ..geometry import ADAPTERS, adapter
from ..geometry.change import Change
from ..progress import with_progress
from ..settings import Settings
from . import options

_CONVERT = {
    "FONT": "text: convert it to a curve first",
    "SURFACE": "surface: convert it to a mesh first",
    "GPENCIL": "Grease Pencil: it needs Blender 4.3 or later",
}


@dataclass(frozen=True)
class Job:
    """One block of geometry: the chosen objects that use it, and what Refine makes of it as seen from the first."""

    objects: list[bpy.types.Object]
    change: Change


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


def prepare_all(
    context: Any, objects: Sequence[Any], settings: Settings, writing: bool
) -> tuple[list[Job], Counter[str]]:
    """A job for each block of geometry, and the reasons why the other objects were left."""
    users, left = by_data(objects, writing)
    context.view_layer.update()  # a script may have moved an object since its world matrix was worked out
    return [Job(sharing, _prepare(sharing[0], settings)) for sharing in with_progress(users)], left


def by_data(objects: Sequence[Any], writing: bool) -> tuple[list[list[Any]], Counter[str]]:
    """The objects that share each block of geometry, and the reasons why the others are of no use."""
    users: dict[bpy.types.ID, list[bpy.types.Object]] = {}
    left: Counter[str] = Counter()
    for obj in objects:
        if reason := _obstacle(obj, writing):
            left[reason] += 1
        else:
            users.setdefault(obj.data, []).append(obj)
    return list(users.values()), left


def _prepare(obj: bpy.types.Object, settings: Settings) -> Change:
    with named(obj):
        if settings.approximating and obj.type == "MESH":
            raise ValueError("Approximate is for curves, since it moves the points; turn it off, or convert the mesh")
        return adapter(obj)(obj, settings)


@contextmanager
def named(obj: bpy.types.Object) -> Iterator[None]:
    """Make an error say which object it is about."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{obj.name}: {error}") from error


def _obstacle(obj: Any, writing: bool) -> str | None:
    if obj.type not in ADAPTERS:
        return _CONVERT.get(obj.type, "not a curve, mesh, hair or Grease Pencil")
    if writing and (obj.data.library or obj.data.override_library):
        return "linked from a library: make it local, or refine On a Copy"
    return None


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
