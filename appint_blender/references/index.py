"""Passes over the whole file, and what the modules that follow references share."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack
from typing import Any, NamedTuple

import bpy

OVERRIDDEN = "{} is a library override, which cannot save the new point numbers: undo, make it local and refine again"


class Caution(NamedTuple):
    text: str  # with {} for the names
    block: Any


def users_by_data() -> defaultdict[Any, list[Any]]:
    """The objects of all scenes that show each block of geometry."""
    users = defaultdict(list)
    for obj in bpy.data.objects:
        users[obj.data].append(obj)
    return users


def vertex_children() -> defaultdict[Any, list[Any]]:
    """By parent."""
    children = defaultdict(list)
    for obj in bpy.data.objects:
        if obj.parent and "VERTEX" in obj.parent_type:
            children[obj.parent].append(obj)
    return children


def animated_blocks() -> Iterator[tuple[Any, Any]]:
    """Each data-block with animation data, and the one that users know it by: a material for its node tree."""
    lists = (each.identifier for each in bpy.data.bl_rna.properties if each.type == "COLLECTION")
    for block in {block for name in lists for block in getattr(bpy.data, name)}:
        for part in (block, getattr(block, "node_tree", None)):
            if getattr(part, "animation_data", None) and not block.library:
                yield part, block.user if isinstance(block, bpy.types.Key) else block


def assign(owner: Any, name: str, value: Any, undo: ExitStack) -> None:
    """Set a property, until `undo` is closed."""
    old = getattr(owner, name)
    undo.callback(setattr, owner, name, list(old) if isinstance(value, list) else old)
    setattr(owner, name, value)
