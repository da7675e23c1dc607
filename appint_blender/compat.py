"""Every difference between Blender versions, but for those of nodes, which are in nodes/compat.py."""

from typing import Any

import bpy


def channels(player: Any) -> list[bpy.types.FCurve]:
    """The F-curves that animation data or an NLA strip plays. From 4.4, they are those of one slot of its action."""
    if player.action is None:
        return []
    if not hasattr(player, "action_slot"):
        return list(player.action.fcurves)
    bags = [bag for layer in player.action.layers for strip in layer.strips for bag in strip.channelbags]
    return [channel for bag in bags if bag.slot_handle == player.action_slot_handle for channel in bag.fcurves]


def swap_action(player: Any, action: Any) -> None:
    """Play a copy of the present action, or its original, from the same slot."""
    slot = getattr(player, "action_slot", None)
    identifier = slot.identifier if slot else None
    player.action = action
    if identifier:
        player.action_slot = action.slots[identifier]


def resize_hair(obj: Any, sizes: list[int]) -> None:
    """Give each curve of a Curves object a new number of points. Any attribute may be lost."""
    if hasattr(obj.data, "resize_curves"):
        obj.data.resize_curves(sizes)
        return
    _clear_hair(obj.data)
    obj.data.add_curves(sizes)


def _clear_hair(curves: Any) -> None:
    """Blender 4.2 can remove curves only in Edit Mode, so a stand-in object takes the data there."""
    context: Any = bpy.context
    layer = context.view_layer
    active, selected = layer.objects.active, list(layer.objects.selected)
    stand_in = bpy.data.objects.new("Appint stand-in", curves)
    try:
        context.scene.collection.objects.link(stand_in)
        for obj in selected:
            obj.select_set(False)
        layer.objects.active = stand_in
        with context.temp_override(active_object=stand_in, object=stand_in):
            bpy.ops.object.mode_set(mode="EDIT")
            bpy.ops.curves.select_all(action="SELECT")
            bpy.ops.curves.delete()
            bpy.ops.object.mode_set(mode="OBJECT")
    finally:
        bpy.data.objects.remove(stand_in)
        layer.objects.active = active
        for obj in selected:
            obj.select_set(True)


def is_mistyped(attribute: Any) -> bool:
    """Where a script adds edges to a mesh, Blender 5.0 stores their selection under a type that nothing reads."""
    return attribute.name == ".select_edge" and attribute.data_type != "BOOLEAN"


_UV_FLAGS = {".vs.": "vertex_selection", ".es.": "edge_selection", ".pn.": "pin"}


def uv_flags(mesh: Any, name: str) -> Any:
    """The values of the hidden attribute of that name, made if need be, if it belongs to a UV map; else None."""
    if name[:4] not in _UV_FLAGS:
        return None
    uv_map, flags = mesh.uv_layers[name[4:]], _UV_FLAGS[name[:4]]
    return getattr(uv_map, f"{flags}_ensure")() if hasattr(uv_map, f"{flags}_ensure") else getattr(uv_map, flags)


def can_write_weights(drawing: Any) -> bool:
    """Whether scripts can set the vertex groups of a Grease Pencil drawing's points."""
    return "set_vertex_weights" in drawing.bl_rna.functions


# Where Subdivide is found. A version has only some of these menus.
_MENUS = (
    *("VIEW3D_MT_object", "VIEW3D_MT_object_context_menu"),
    *("VIEW3D_MT_edit_mesh_edges", "VIEW3D_MT_edit_mesh_context_menu"),
    *("VIEW3D_MT_edit_curve_segments", "VIEW3D_MT_edit_curve_context_menu"),
    *("VIEW3D_MT_edit_curves_segments", "VIEW3D_MT_edit_curves_context_menu"),
    *("VIEW3D_MT_edit_greasepencil_stroke", "VIEW3D_MT_greasepencil_edit_context_menu"),
)


def subdivide_menus() -> list[Any]:
    """The menus where people look for Subdivide."""
    return [getattr(bpy.types, name) for name in _MENUS if hasattr(bpy.types, name)]
