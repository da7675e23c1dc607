"""Hooks and vertex parents, which hold lists of point numbers."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from typing import Any

import numpy as np

from ..geometry.numbering import GONE, Numbering
from .index import OVERRIDDEN, Caution, assign

EMPTY_HOOK = "a hook on {} has no handle left to hold: undo, and turn on Bézier Output to keep handles"


def remember(users: Sequence[Any], children: Sequence[Any]) -> Callable[[], None]:
    """A way to put the numbers back. Blender renumbers them as it sees fit when a mesh loses vertices."""
    hooks = [(each, list(each.vertex_indices)) for obj in users for each in obj.modifiers if each.type == "HOOK"]
    parents = [(child, list(child.parent_vertices)) for child in children]

    def restore() -> None:
        for hook, held in hooks:
            if list(hook.vertex_indices) != held:
                hook.vertex_indices_set(held)
        for child, held in parents:
            if list(child.parent_vertices) != held:
                child.parent_vertices = held

    return restore


def follow_hooks(obj: Any, numbering: Numbering, undo: ExitStack) -> Iterator[Caution]:
    for hook in (modifier for modifier in obj.modifiers if modifier.type == "HOOK"):
        held = list(hook.vertex_indices)
        if not held or (new := numbering.hooked(np.array(held, np.int64)).tolist()) == held:
            continue
        undo.callback(hook.vertex_indices_set, held)
        hook.vertex_indices_set(new)
        if not new and obj.type == "CURVE":
            yield Caution(EMPTY_HOOK, obj)
        if obj.override_library and hook.is_override_data:
            yield Caution(OVERRIDDEN, obj)


def follow_children(children: Sequence[Any], numbering: Numbering, undo: ExitStack) -> Iterator[Caution]:
    for child in children:
        old = list(child.parent_vertices)
        new = [number if (place := numbering.place("POINT", number)) == GONE else place for number in old]
        if new != old:
            assign(child, "parent_vertices", new, undo)
            if child.override_library and not child.is_property_overridable_library("parent_vertices"):
                yield Caution(OVERRIDDEN, child)
