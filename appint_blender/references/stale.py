"""What was worked out from the old geometry and cannot follow.

Binding or baking again is left to the user: it would take the present pose for the rest pose, and can run for hours.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import bpy

from ..nodes import group
from .index import Caution

REBIND = " on {} lost its bind: unbind it, and bind it again in the rest pose"
REBAKE = " on {} was cached for the old geometry: delete the bake, and bake or play it again"
PARTICLE_HAIR = "the particle hair on {} lost its roots: undo, press Disconnect Hair, redo the edit, and Connect Hair"
REGROWN = "the particle hair on {} grows in new places: to keep the old ones, undo and convert it to Curves first"
HAIR_CURVES = "the hair {} is rooted on the old surface: use Curves > Snap to Nearest Surface in Sculpt Mode"
MESH_CACHE = "the cache file of {} holds the old geometry: export it again, or edit before exporting"
TOPOLOGY = "Data Transfer on {} maps by Topology: choose another mapping, or edit both meshes alike"
TEXTURE_MESH = "{} takes texture coordinates from a Texture Mesh by vertex number: edit both meshes alike"
INSTANCES = "{} has an instance on each vertex or face, so their number changed: undo, and use Make Instances Real"
NODE_INDEX = "Geometry Nodes on {} pick an element by its index, which may have changed: check that index"

# By the type of modifier: its name, the flag that says it is bound, and the property with the object it is bound to.
_BINDS = {
    "SURFACE_DEFORM": ("Surface Deform", "is_bound", "target"),
    "MESH_DEFORM": ("Mesh Deform", "is_bound", "object"),
    "CORRECTIVE_SMOOTH": ("Corrective Smooth", "is_bind", ""),
    "LAPLACIANDEFORM": ("Laplacian Deform", "is_bind", ""),
}
_SIMULATIONS = {"CLOTH": "Cloth", "SOFT_BODY": "Soft Body", "DYNAMIC_PAINT": "Dynamic Paint", "FLUID": "Fluid"}
_PICKING_NODES = ("GeometryNodeSampleIndex", "GeometryNodeFieldAtIndex")


def find(users: Sequence[Any]) -> Iterator[Caution]:
    """For a change to the geometry of these objects."""
    meshes, changed = {user.data for user in users}, _with_those_built_from(set(users))
    collides = any(modifier.type == "COLLISION" for obj in changed for modifier in obj.modifiers)
    for obj in bpy.data.objects:
        texts = [*_aimed_at(obj, changed, meshes), *(_own(obj) if obj in changed else ())]
        if collides and obj not in changed and any(cache.is_baked for cache in _caches(obj)):
            texts.append("the collision" + REBAKE)
        yield from (Caution(text, obj) for text in texts)
    for scene in bpy.data.scenes:
        world = scene.rigidbody_world
        if world and world.point_cache.is_baked and world.collection and changed & set(world.collection.all_objects):
            yield Caution("the rigid body world" + REBAKE, scene)


def _with_those_built_from(changed: set[Any]) -> set[Any]:
    """Also the objects that take these in as a profile, a cap or an operand, and so change their numbers too."""
    parts = {obj: set(_parts(obj)) for obj in bpy.data.objects}
    while more := {obj for obj, own in parts.items() if obj not in changed and own & changed}:
        changed = changed | more
    return changed


def _parts(obj: Any) -> Iterator[Any]:
    yield getattr(obj.data, "bevel_object", None)
    for modifier in obj.modifiers:
        if modifier.type == "ARRAY":
            yield from (modifier.start_cap, modifier.end_cap)
        elif modifier.type == "BOOLEAN" and modifier.operand_type == "OBJECT":
            yield modifier.object
        elif modifier.type == "BOOLEAN" and modifier.collection:
            yield from modifier.collection.all_objects


def _aimed_at(obj: Any, changed: set[Any], meshes: set[Any]) -> Iterator[str]:
    """The ties between two objects, which a change to either breaks."""
    for modifier in obj.modifiers:
        if modifier.type in _BINDS:
            name, bound, target = _BINDS[modifier.type]
            if getattr(modifier, bound) and changed & {obj, getattr(modifier, target, None)}:
                yield name + REBIND
        elif modifier.type == "DATA_TRANSFER" and changed & {obj, modifier.object} and _by_topology(modifier):
            yield TOPOLOGY
    if obj.type == "CURVES" and obj.data.surface in changed:
        yield HAIR_CURVES
    if obj.type == "MESH" and obj.data.texture_mesh and meshes & {obj.data, obj.data.texture_mesh}:
        yield TEXTURE_MESH


def _by_topology(transfer: Any) -> bool:
    used = (part for part in ("vert", "edge", "loop", "poly") if getattr(transfer, f"use_{part}_data"))
    return any(getattr(transfer, f"{part}_mapping") == "TOPOLOGY" for part in used)


def _own(obj: Any) -> Iterator[str]:
    for modifier in obj.modifiers:
        if modifier.type in _SIMULATIONS:
            yield _SIMULATIONS[modifier.type] + REBAKE
        elif modifier.type in ("MESH_CACHE", "MESH_SEQUENCE_CACHE"):
            yield MESH_CACHE
        elif modifier.type == "NODES" and modifier.node_group and not group.is_ours(modifier.node_group):
            if len(modifier.bakes):  # scripts cannot tell whether one holds data
                yield "any bake or simulation zone" + REBAKE
            if _picks_by_index(modifier.node_group, obj.type == "MESH", set()):
                yield NODE_INDEX
    for system in obj.particle_systems:
        if system.settings.type != "HAIR":
            yield "the particle system" + REBAKE
        elif not system.is_edited:
            yield REGROWN
        elif not system.is_global_hair:
            yield PARTICLE_HAIR
    if obj.instance_type in ("VERTS", "FACES"):
        yield INSTANCES


def _picks_by_index(tree: Any, keeps_points: bool, seen: set[Any]) -> bool:
    """Whether a node has an index typed in. The first element stays the first."""
    seen.add(tree)
    for node in tree.nodes:
        if node.bl_idname in _PICKING_NODES and not (keeps_points and node.domain == "POINT"):
            index = node.inputs["Index"]
            if not index.is_linked and index.default_value > 0:
                return True
        inner = getattr(node, "node_tree", None)
        if inner and inner not in seen and not group.is_ours(inner) and _picks_by_index(inner, keeps_points, seen):
            return True
    return False


def _caches(obj: Any) -> Iterator[Any]:
    for holder in (*obj.modifiers, *obj.particle_systems):
        if cache := getattr(holder, "point_cache", None):
            yield cache
