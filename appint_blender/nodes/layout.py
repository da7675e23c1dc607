"""Placing nodes so that a tree reads from left to right: frames in the order of their links, and likewise inside."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from graphlib import TopologicalSorter
from typing import Any, TypeVar

Size = tuple[float, float]
Box = TypeVar("Box", bound=Hashable)

GAP = 50.0
MARGIN = 40.0  # that a frame takes around its nodes
_HEADER, _ROW = 40.0, 23.0
_OPTIONS = ("operation", "use_clamp", "data_type", "domain", "input_type", "mode", "clamp", "clamp_type", "node_tree")
_OPTIONS += ("interpolation_type", "component", "factor_mode", "clamp_factor", "spline_type", "handle_type")


def arrange(tree: Any) -> None:
    """Lay a tree out. A frame's nodes may not feed, through others, back into the same frame."""
    _tidy(tree)
    nodes = [node for node in tree.nodes if node.type != "FRAME"]
    links = [(link.from_node, link.to_node) for link in tree.links]
    blocks: defaultdict[Any, dict[Any, Size]] = defaultdict(dict)
    for node in nodes:
        blocks[node.parent or node][node] = size(node)
    inside = {block: _columns(members, links) for block, members in blocks.items()}
    sizes = {block: _extent(inside[block], members) for block, members in blocks.items()}
    corners = _columns(sizes, [(a.parent or a, b.parent or b) for a, b in links])
    for block, places in inside.items():
        for node, (x, y) in places.items():
            node.location = corners[block][0] + x, -corners[block][1] - y


def size(node: Any) -> Size:
    """About what Blender will draw; it measures nodes only once they are on a screen."""
    shown = [socket for socket in (*node.inputs, *node.outputs) if socket.enabled and not socket.hide]
    typed = sum(s.type == "VECTOR" and not (s.is_output or s.is_linked or s.hide_value) for s in shown)
    return node.width, _HEADER + _ROW * (len(shown) + 3 * typed + sum(hasattr(node, name) for name in _OPTIONS))


def _tidy(tree: Any) -> None:
    """Give each frame a Group Input of its own, which shows only what it uses: that saves the longest links."""
    source = next(node for node in tree.nodes if node.type == "GROUP_INPUT")
    copies: dict[Any, Any] = {}
    for number, target in [(n, link.to_socket) for n, s in enumerate(source.outputs) for link in s.links]:
        if (frame := target.node.parent) is not None:
            if frame not in copies:
                copies[frame] = tree.nodes.new("NodeGroupInput")
                copies[frame].parent = frame
            tree.links.new(copies[frame].outputs[number], target)
    if not any(socket.is_linked for socket in source.outputs):
        tree.nodes.remove(source)
    for node in tree.nodes:
        node.select = False
        if node.type in ("GROUP_INPUT", "ATTRIBUTE_STATISTIC"):
            for socket in node.outputs:
                socket.hide = not socket.is_linked


def _columns(sizes: Mapping[Box, Size], links: Iterable[tuple[Box, Box]]) -> dict[Box, Size]:
    """Top left corners, with y downward. Each box goes just left of the first that needs it, and level with those."""
    users: dict[Box, list[Box]] = {box: [] for box in sizes}
    for source, user in links:
        if source != user and source in sizes and user in sizes:
            users[source].append(user)
    depth: dict[Box, int] = {}
    for box in TopologicalSorter(users).static_order():
        depth[box] = max((depth[user] + 1 for user in users[box]), default=0)
    places: dict[Box, Size] = {}
    x = 0.0
    for level in range(max(depth.values()) + 1):
        column = [box for box in sizes if depth[box] == level]
        wish = {box: sum(places[user][1] for user in users[box]) / max(len(users[box]), 1) for box in column}
        x, y = x - max(sizes[box][0] for box in column) - GAP, 0.0
        for box in sorted(column, key=wish.__getitem__):
            places[box] = x, y
            y += sizes[box][1] + GAP / 2
    return {box: (left - x, top) for box, (left, top) in places.items()}


def _extent(places: Mapping[Box, Size], sizes: Mapping[Box, Size]) -> Size:
    width, height = (max(places[box][axis] + sizes[box][axis] for box in places) for axis in (0, 1))
    return width + 2 * MARGIN, height + 2 * MARGIN
