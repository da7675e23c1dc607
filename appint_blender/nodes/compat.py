"""Every difference between Blender versions that the node group meets."""

from typing import Any

import bpy


def set_input(modifier: Any, item: Any, value: Any) -> None:
    """Set a modifier's input for an interface socket. A menu takes the name of an entry."""
    if hasattr(modifier, "properties"):
        getattr(modifier.properties.inputs, item.identifier).value = value
    else:
        modifier[item.identifier] = _menu(modifier, item)[value] if isinstance(value, str) else value
    modifier.id_data.update_tag()


def get_input(modifier: Any, item: Any) -> Any:
    """What `set_input` would take to leave the input as it is."""
    if hasattr(modifier, "properties"):
        return getattr(modifier.properties.inputs, item.identifier).value
    value = modifier[item.identifier]
    if item.socket_type == "NodeSocketMenu":
        return next(name for name, number in _menu(modifier, item).items() if number == value)
    return value


def input_property(modifier: Any, item: Any) -> tuple[Any, str]:
    """The owner and the name of an input, as `layout.prop` and `keyframe_insert` take them."""
    if hasattr(modifier, "properties"):
        return getattr(modifier.properties.inputs, item.identifier), "value"
    return modifier, f'["{item.identifier}"]'


def _menu(modifier: Any, item: Any) -> dict[str, int]:
    entries = modifier.id_properties_ui(item.identifier).as_dict()["items"]
    return {entry[1]: entry[-1] for entry in entries}


def fill_with_ngons(node: Any) -> None:
    """Set a Fill Curve node's mode, which is an input from 5.0 on."""
    if "Mode" in node.inputs:
        node.inputs["Mode"].default_value = "N-gons"
    else:
        node.mode = "NGONS"


def sweep_takes_scale() -> bool:
    """From 4.5 on, Curve to Mesh has a Scale input and no longer reads the radius by itself."""
    return bpy.app.version >= (4, 5)
