"""The group's inputs.

Users' files, drivers and scripts hold on to these sockets by name and by identifier, and Blender numbers identifiers in
order of creation. So a later version may add sockets at the end of `INPUTS`, and may never remove or reorder one.
"""

from dataclasses import dataclass, field
from math import pi
from typing import Any

LEVELS = 3
MODES = {
    "Even Spacing": "The 4-point scheme with each edge's tension found from the points. Exact on evenly stepped "
    "circles, ellipses, parabolas, hyperbolas, catenaries, helices and sine waves",
    "Any Spacing": "Blended arcs. Exact on circles and arcs however their points are spaced",
    "Fixed Tension": "The 4-point scheme with Tension as its v: 1 is the classic scheme, and the cosine of the angle "
    "between points gives a circle",
}


@dataclass(frozen=True)
class Input:
    name: str
    kind: str
    description: str
    settings: dict[str, Any] = field(default_factory=dict)
    panel: str = ""


_SINGLE = {"force_non_field": True}

INPUTS = (
    Input("Geometry", "Geometry", "Curves and loose edges to refine. Everything else passes through"),
    Input(
        "Levels",
        "Int",
        "How often to halve each edge: every level doubles the number of points, up to 100 million in all",
        {"default_value": LEVELS, "min_value": 0, "max_value": 10, **_SINGLE},
    ),
    Input("Mode", "Menu", "How the curve is laid through the points"),
    Input(
        "Tension",
        "Float",
        "1 gives the true curve. More pulls it toward the straight edges, and less lets it bulge",
        {"default_value": 1.0, "min_value": -0.9, "max_value": 100.0},
    ),
    Input("Corners", "Bool", "Points that stay sharp. Vector handles and vertex creases always do"),
    Input(
        "Corner Angle",
        "Float",
        "Points where the outline turns by more than this stay sharp. 180° makes none",
        {"subtype": "ANGLE", "default_value": pi, "min_value": 0.0, "max_value": pi},
    ),
    Input(
        "Tube Radius",
        "Float",
        "Makes a round tube of this radius, times each point's own radius. 0 makes none",
        {"subtype": "DISTANCE", "min_value": 0.0, **_SINGLE},
        "Surface",
    ),
    Input(
        "Sides",
        "Int",
        "How many sides the round tube has",
        {"default_value": 12, "min_value": 3, "max_value": 256, **_SINGLE},
        "Surface",
    ),
    Input("Profile", "Object", "A curve object to sweep in place of the round tube", panel="Surface"),
    Input("Fill Caps", "Bool", "Close the ends of the tube", _SINGLE, "Surface"),
    Input(
        "Fill Shape", "Bool", "Without a tube: fill closed outlines, flat in the object's XY plane", _SINGLE, "Surface"
    ),
    Input("Material", "Material", "The material of the tube or the filled shape", panel="Surface"),
)


def declare(tree: Any) -> None:
    """Give a new tree its sockets: the output is Socket_0, and the inputs count on from there."""
    face = tree.interface
    face.new_socket("Geometry", in_out="OUTPUT", socket_type="NodeSocketGeometry")
    for given in INPUTS:
        face.new_socket(given.name, description=given.description, socket_type=f"NodeSocket{given.kind}")
        for name, value in given.settings.items():
            setattr(item(tree, given.name), name, value)  # a subtype replaces the socket, so it is looked up anew
    panels = {name: face.new_panel(name) for name in dict.fromkeys(given.panel for given in INPUTS) if name}
    for given in INPUTS:
        if given.panel:
            face.move_to_parent(item(tree, given.name), panels[given.panel], len(INPUTS))


def item(tree: Any, name: str) -> Any:
    """The interface socket of an input, found by its identifier so that a user may rename it. None if it is gone."""
    identifier = f"Socket_{[given.name for given in INPUTS].index(name) + 1}"
    return next((found for found in tree.interface.items_tree if getattr(found, "identifier", "") == identifier), None)
