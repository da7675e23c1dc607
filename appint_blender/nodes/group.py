"""The modifier's node group: finding the one a file already has, or building it."""

from typing import Any

import bpy

from ..geometry.tension import TENSION
from . import curves, interface, layout, surface
from .graph import Graph, Wire

NAME = "Appint Curve"
VERSION_KEY = "appint_version"
# Raise this with any change to the nodes. Files keep the group they were saved with, so their shapes never change.
VERSION = 1


def is_ours(tree: Any) -> bool:
    """Whether this is the group, of any version, with its inputs still there."""
    return bool(tree and tree.get(VERSION_KEY)) and all(interface.item(tree, given.name) for given in interface.INPUTS)


def shared_group() -> Any:
    """The file's own group of the current version, built if there is none. After an error nothing of it is left."""
    for tree in bpy.data.node_groups:
        if tree.get(VERSION_KEY) == VERSION and not tree.library and is_ours(tree):
            return tree
    before = set(bpy.data.node_groups)
    try:
        return _build()
    except BaseException:
        bpy.data.batch_remove(list(set(bpy.data.node_groups) - before))
        raise


def _build() -> Any:
    graph = Graph(NAME)
    tree = graph.tree
    interface.declare(tree)
    graph.node("NodeGroupOutput", _body(graph))
    interface.item(tree, "Mode").default_value = next(iter(interface.MODES))
    tree.is_modifier = True
    tree.description = "Lay the circle, conic or helix through the points of curves and wires"
    tree[VERSION_KEY] = VERSION
    for each in (graph, *graph.parts.values()):
        layout.arrange(each.tree)
    return tree


def _body(graph: Graph) -> Wire:
    given = graph.node("NodeGroupInput")
    mode = graph.node("MenuSwitch", data_type="INT")
    entries = mode.node.enum_items
    for number, (name, description) in enumerate(interface.MODES.items()):
        entry = entries[number] if number < len(entries) else entries.new(name)
        entry.name, entry.description = name, description
    mode.take(given["Mode"], *range(len(interface.MODES)))
    kinds = graph.node("SeparateComponents", given["Geometry"])
    stored = graph.attribute(TENSION).first

    def refined(splines: Wire, stored: Wire) -> Wire:
        known = {name: given[name] for name in ("Corners", "Corner_Angle", "Levels")}
        known |= {"Mode": mode.first, "Tension": given["Tension"], "Stored": stored}
        return graph.part("Refine", curves.refine, Curves=splines, **known)[0]

    with graph.frame("Curves"):
        splines = refined(kinds["Curve"], stored)
    with graph.frame("Wires"):
        wires, rest, joint, stored = graph.part("Wires", surface.wires, Mesh=kinds["Mesh"], Stored=stored)
        has_wires = graph.node("AttributeDomainSize", wires, component="CURVE")["Point Count"] > 0
        wires = wires.switch(refined(wires, stored), has_wires)
        mesh = kinds["Mesh"].switch(
            graph.part("Rewire", surface.rewire, Curves=wires, Rest=rest, Joint=joint)[0], has_wires
        )
    with graph.frame("Surface"):
        known = {
            name: given[name] for name in ("Tube_Radius", "Sides", "Profile", "Fill_Caps", "Fill_Shape", "Material")
        }
        solid, wanted = graph.part("Surface", surface.solid, Curves=graph.join(splines, wires), **known)
        result = graph.join(splines, mesh).switch(graph.join(rest, solid), wanted)
    return graph.join(result, *(wire for wire in kinds.outputs if wire.socket.name not in ("Mesh", "Curve")))
