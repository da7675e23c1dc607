"""Putting the group on an object as a modifier, and reading and setting its inputs."""

from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from typing import Any

import bpy

from . import compat, group, interface

NAME = "Appint"
OBJECT_TYPES = ("CURVE", "MESH", "CURVES")

# Modifiers that make faces of wires, or smooth them another way, need the refined wires.
_AFTER_ON_A_MESH = {"SCREW", "SKIN", "SOLIDIFY", "SUBSURF", "REMESH"}


def find(obj: Any) -> Any:
    """The object's live modifier, or None."""
    return next((each for each in obj.modifiers if each.type == "NODES" and group.is_ours(each.node_group)), None)


def get_input(modifier: Any, name: str) -> Any:
    return compat.get_input(modifier, interface.item(modifier.node_group, name))


def set_input(modifier: Any, name: str, value: Any) -> None:
    compat.set_input(modifier, interface.item(modifier.node_group, name), value)


@contextmanager
def attached(obj: Any, inputs: Mapping[str, Any]) -> Iterator[None]:
    """Give an object the modifier, unless it has it, and set these inputs. An exception takes all of that back."""
    with ExitStack() as undo:
        if (modifier := find(obj)) is None:
            known = set(bpy.data.node_groups)
            tree, place = group.shared_group(), _place(obj)
            undo.callback(bpy.data.batch_remove, list(set(bpy.data.node_groups) - known))
            modifier = obj.modifiers.new(NAME, "NODES")
            undo.callback(obj.modifiers.remove, modifier)
            modifier.node_group = tree
            obj.modifiers.move(obj.modifiers.find(modifier.name), place)
        for name, value in inputs.items():
            undo.callback(set_input, modifier, name, get_input(modifier, name))
            set_input(modifier, name, value)
        yield
        undo.pop_all()


def _place(obj: Any) -> int:
    """Where in the stack it goes: after all that moves the control points, and before all that would replace them."""

    def replaces(modifier: Any) -> bool:
        if obj.type == "CURVE":
            return (
                modifier.type not in ("NODES", "HOOK", "SOFT_BODY", "MESH_CACHE") and not modifier.use_apply_on_spline
            )
        return modifier.type in _AFTER_ON_A_MESH

    return next(
        (i for i, each in enumerate(obj.modifiers) if replaces(each) or each.use_pin_to_last), len(obj.modifiers)
    )
