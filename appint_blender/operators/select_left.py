"""The operator that selects what Refine left as it was."""

from typing import Any

import bmesh
import bpy
import numpy as np

from ...core.arrays import Ints
from .. import report
from . import recent
from .selection import chosen_objects, object_mode


class APPINT_OT_select_left(bpy.types.Operator):
    """Select the edges of the chosen meshes that the last Refine left as they were, in Edit Mode"""

    bl_idname = "appint.select_left"
    bl_label = "Select What Was Left"
    bl_options = {"REGISTER", "UNDO"}

    @classmethod
    def poll(cls: Any, context: Any) -> bool:
        cls.poll_message_set("Refine has left nothing of a mesh")
        return bool(recent.left) and context.mode in ("OBJECT", "EDIT_MESH")

    def execute(self, context: Any) -> set[Any]:
        with object_mode(context):
            found = {obj: _left_of(obj.data) for obj in chosen_objects(context) if obj.type == "MESH"}
        showing = [obj for obj, edges in found.items() if len(edges)]
        if not showing:
            self.report({"WARNING"}, "Nothing was left of the selected meshes, or they have changed. Refine them again")
            return {"CANCELLED"}
        if context.mode == "OBJECT":
            context.view_layer.objects.active = showing[0]
            bpy.ops.object.mode_set(mode="EDIT")
        bpy.ops.mesh.select_mode(type="EDGE")
        bpy.ops.mesh.select_all(action="DESELECT")
        count = sum(_select(obj.data, found[obj]) for obj in showing if obj.mode == "EDIT")
        self.report({"INFO"}, f"Selected {report.counted(count, 'edge')}")
        return {"FINISHED"}


def _left_of(mesh: Any) -> Ints:
    """The edges that were left of a mesh with these vertices, be it the one that was read or a copy."""
    points = np.empty((len(mesh.vertices), 3), np.float32)
    mesh.vertices.foreach_get("co", points.ravel())
    alike = (edges for edges, ends in recent.left if edges.max() < len(points) and np.array_equal(points[edges], ends))
    return next(alike, np.zeros((0, 2), np.int64))


def _select(mesh: Any, edges: Ints) -> int:
    """An edge that a ring has cut is gone, and its two outer parts stand for it."""
    edited: Any = bmesh.from_edit_mesh(mesh)
    edited.verts.ensure_lookup_table()
    for first, last in ([edited.verts[end] for end in ends] for ends in edges.tolist()):
        whole = edited.edges.get((first, last))
        for edge in [whole] if whole else [*_toward(first, last), *_toward(last, first)]:
            edge.select_set(True)
    edited.select_flush_mode()
    bmesh.update_edit_mesh(mesh)
    return mesh.total_edge_sel


def _toward(vertex: Any, goal: Any) -> list[Any]:
    def straightness(edge: Any) -> float:
        return (edge.other_vert(vertex).co - vertex.co).normalized().dot(goal.co - vertex.co)

    return sorted(vertex.link_edges, key=straightness)[-1:]


CLASSES = (APPINT_OT_select_left,)
