"""The vertex groups of Grease Pencil points. Scripts cannot read them, but Geometry Nodes can."""

from contextlib import ExitStack
from typing import Any

import bpy
import numpy as np

from ....core.arrays import Floats
from ... import compat


def read_weights(obj: bpy.types.Object, drawings: list[Any]) -> list[dict[str, Floats]]:
    """For each of the object's drawings, the weights of the groups that it uses."""
    names = obj.vertex_groups.keys()
    if not names or not drawings:
        return [{} for _ in drawings]
    if not compat.can_write_weights(drawings[0]):
        raise ValueError("this version of Blender would scramble its vertex groups; remove them, or use a later one")
    with ExitStack() as scratch:
        stand_in = _stand_in(obj, drawings, scratch)
        stand_in.modifiers.new("Weights", "NODES").node_group = _copying_tree(names, scratch)
        layers = stand_in.evaluated_get(bpy.context.evaluated_depsgraph_get()).data.layers
        return [_copies(layers[str(index)].frames[0].drawing, names) for index in range(len(drawings))]


def write_weights(drawing: Any, weights: dict[str, Floats]) -> None:
    """Give the points these weights, and take those with none out of the group."""
    for name, values in weights.items():
        drawing.vertex_group_remove(vgroup_name=name, indices_ptr=np.flatnonzero(values == 0).tolist())
        members = np.flatnonzero(values)
        drawing.set_vertex_weights(vertex_group_name=name, indices=members.tolist(), weights=values[members].tolist())


def _stand_in(obj: Any, drawings: list[Any], scratch: ExitStack) -> Any:
    """An object that shows all the drawings at once, each on a layer of its own."""
    scene: Any = bpy.context.scene
    pencil = obj.data.copy()
    stand_in = bpy.data.objects.new("Appint stand-in", pencil)
    scratch.callback(bpy.data.batch_remove, [stand_in, pencil])
    pencil.animation_data_clear()
    for layer in list(pencil.layers):
        pencil.layers.remove(layer)
    for index, drawing in enumerate(drawings):
        pencil.layers.new(str(index)).frames.new(scene.frame_current).drawing = drawing
    scene.collection.objects.link(stand_in)
    return stand_in


def _copy_name(index: int) -> str:
    return f"appint weight {index}"


def _copying_tree(names: list[str], scratch: ExitStack) -> Any:
    tree: Any = bpy.data.node_groups.new("Appint weights", "GeometryNodeTree")
    scratch.callback(bpy.data.node_groups.remove, tree)
    for direction in ("INPUT", "OUTPUT"):
        tree.interface.new_socket("Geometry", in_out=direction, socket_type="NodeSocketGeometry")
    geometry = tree.nodes.new("NodeGroupInput").outputs[0]
    for index, name in enumerate(names):
        read, store = (tree.nodes.new(f"GeometryNode{kind}NamedAttribute") for kind in ("Input", "Store"))
        read.inputs["Name"].default_value, store.inputs["Name"].default_value = name, _copy_name(index)
        tree.links.new(read.outputs["Attribute"], store.inputs["Value"])
        tree.links.new(geometry, store.inputs["Geometry"])
        geometry = store.outputs["Geometry"]
    tree.links.new(geometry, tree.nodes.new("NodeGroupOutput").inputs[0])
    return tree


def _copies(drawing: Any, names: list[str]) -> dict[str, Floats]:
    found = {}
    for index, name in enumerate(names):
        data = drawing.attributes[_copy_name(index)].data
        values = np.empty(len(data), np.float32)
        data.foreach_get("value", values)
        if values.any():
            found[name] = values
    return found
