"""Puts the live modifier on objects, and reads what it makes."""

import bpy
import numpy as np
from curve_scenes import evaluated, link, poly, set_attribute

from appint.appint_blender.nodes import modifier

EVEN, ANY, FIXED = MODES = ("Even Spacing", "Any Spacing", "Fixed Tension")


def go_live(obj, **inputs):
    """Add the modifier to this object alone. Inputs go by name, with _ for a space."""
    for other in bpy.context.view_layer.objects:
        other.select_set(other == obj)
    assert bpy.ops.appint.add_modifier() == {"FINISHED"}
    for name, value in inputs.items():
        modifier.set_input(modifier.find(obj), name.replace("_", " "), value)
    return obj


def live(points, closed=False, **inputs):
    """What the modifier makes of one poly spline."""
    obj = go_live(poly(np.asarray(points, float), closed), **inputs)
    result = evaluated(obj)
    bpy.data.objects.remove(obj)
    return result


def wire(points, edges, faces=(), **on_edges):
    mesh = bpy.data.meshes.new("Wire")
    mesh.from_pydata(np.asarray(points).tolist(), np.asarray(edges).tolist(), faces)
    for name, values in on_edges.items():
        set_attribute(mesh, name, "FLOAT", values, "EDGE")
    return link("Wire", mesh)


def loop_edges(count):
    return np.stack([np.arange(count), (np.arange(count) + 1) % count], axis=1)


def shown(obj):
    """The evaluated object."""
    return obj.evaluated_get(bpy.context.evaluated_depsgraph_get())


def apart(one, other):
    """The farthest that a point of either set is from the other set."""
    gaps = np.linalg.norm(one[:, None] - other, axis=2)
    return max(gaps.min(axis=0).max(), gaps.min(axis=1).max())
