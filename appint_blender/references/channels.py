"""Animation, drivers and driver variables whose path leads to a numbered part of the geometry, from any data-block."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from typing import Any, NamedTuple

import bpy

from .. import compat
from ..geometry.numbering import GONE, Numbering
from ..libraries import is_foreign, local_copy
from .index import OVERRIDDEN, Caution, animated_blocks, assign

LOST = "animation or a driver on {} uses a handle or another part that is gone or renumbered: set it up again"
TWEAKED = "an NLA strip of {} is being tweaked, so its keys kept the old point numbers: undo, and leave Tweak Mode"
SCRIPTED = "a driver's expression on {} may use the old point numbers: check it"

# The collections of elements, and the domain of each. That of `data` depends on its owner.
_DOMAINS = {
    **dict.fromkeys(("points", "bezier_points", "position_data", "normals", "data"), "POINT"),
    **dict.fromkeys(("loops", "corner_normals", "uv", "pin"), "CORNER"),
    **dict.fromkeys(("polygons", "polygon_normals"), "FACE"),
    "edges": "EDGE",
}
_CORNER_LAYERS = ("MeshUVLoopLayer", "MeshLoopColorLayer")
_ELEMENT = re.compile(rf"\b({'|'.join(_DOMAINS)})\[(\d+)\]")
_NAME_OR_ELEMENT = re.compile(rf'"(?:\\.|[^"\\])*"|{_ELEMENT.pattern}')


class Element(NamedTuple):
    """The part of a path that picks an element."""

    data: Any
    domain: str
    spline: int | None  # if the number counts from its start
    found: re.Match[str]


class Channel(NamedTuple):
    known_as: Any  # the data-block to name in the report
    root: Any  # the one that the path starts from
    owner: Any  # the driver or the variable's target that has the path; or else
    player: Any  # the animation data or the NLA strip whose action has it
    element: Element


def find(geometry: set[Any]) -> defaultdict[Any, list[Channel]]:
    """By the block of geometry that they lead to."""
    found = defaultdict(list)
    for block, known_as in animated_blocks():
        for root, owner, player, path in _paths(block):
            if (element := _element(root, path)) and element.data in geometry:
                found[element.data].append(Channel(known_as, root, owner, player, element))
    return found


def scripted(users: Sequence[Any]) -> Iterator[Caution]:
    """The drivers that pick an element in Python, and reach this geometry by a variable, by name or as `self`."""
    blocks = {*users, *(user.data for user in users)}
    for block, known_as in animated_blocks():
        for driver in (channel.driver for channel in block.animation_data.drivers):
            if driver.type == "SCRIPTED" and _ELEMENT.search(driver.expression):
                reached = {target.id for variable in driver.variables for target in variable.targets}
                reached |= {known_as} if driver.use_self else set()
                if reached & blocks or any(each.name in driver.expression for each in blocks):
                    yield Caution(SCRIPTED, known_as)


def follow(channels: Sequence[Channel], numbering: Numbering | None, undo: ExitStack) -> Iterator[Caution]:
    """Give them the new numbers, once the geometry has been written."""
    played: defaultdict[Any, dict[str, str]] = defaultdict(dict)
    for channel in channels:
        old, new = channel.element.found.string, _new_path(channel.element, numbering)
        if new is None or _resolved(channel.root, new) is None:
            yield Caution(LOST, channel.known_as)
        if new is None or new == old:
            continue
        if channel.player is None:
            assign(channel.owner, "data_path", new, undo)
        elif channel.root.animation_data.use_tweak_mode:
            yield Caution(TWEAKED, channel.known_as)
        else:
            played[channel.player][old] = new
        if channel.known_as.override_library:
            yield Caution(OVERRIDDEN, channel.known_as)
    for player, paths in played.items():
        _own_action(player, undo)
        for curve in compat.channels(player):
            if curve.data_path in paths:
                assign(curve, "data_path", paths[curve.data_path], undo)


def _paths(block: Any) -> Iterator[tuple[Any, Any, Any, str]]:
    """The root, owner and player of each path in a data-block's animation, and the path."""
    animation = block.animation_data
    for driver in animation.drivers:
        yield block, driver, None, driver.data_path
        for variable in driver.driver.variables:
            target = variable.targets[0]
            if variable.type == "SINGLE_PROP" and target.id:
                yield target.id, target, None, target.data_path
            elif variable.type == "CONTEXT_PROP":
                root = bpy.context.scene if target.context_property == "ACTIVE_SCENE" else bpy.context.view_layer
                yield root, target, None, target.data_path
    for player in (animation, *(strip for track in animation.nla_tracks for strip in _strips(track))):
        yield from ((block, None, player, curve.data_path) for curve in compat.channels(player))


def _strips(holder: Any) -> Iterator[Any]:
    for strip in holder.strips:
        yield strip
        yield from _strips(strip)


def _element(root: Any, path: str) -> Element | None:
    """Blender follows the path, so it is found by whatever way it takes to the geometry."""
    for found in _NAME_OR_ELEMENT.finditer(path):
        owner = _resolved(root, path[: found.start()].rstrip(".")) if found[1] else None
        if not isinstance(owner, bpy.types.bpy_struct):
            continue
        block, kind, spline = owner.id_data, type(owner).__name__, None
        if kind in ("Spline", "CurveSlice"):
            spline = int(re.findall(r"\d+", owner.path_from_id())[-1])
        domain = "CORNER" if kind in _CORNER_LAYERS else getattr(owner, "domain", _DOMAINS[found[1]])
        return Element(block.user if isinstance(block, bpy.types.Key) else block, domain, spline, found)
    return None


def _resolved(root: Any, path: str) -> Any:
    try:
        return root.path_resolve(path, False) if path else root
    except ValueError:
        return None


def _new_path(element: Element, numbering: Numbering | None) -> str | None:
    found, name = element.found, element.found[1]
    if numbering is None:
        return None if element.domain == "POINT" else found.string
    if (number := numbering.place(element.domain, int(found[2]), element.spline)) == GONE:
        return None
    if element.spline is not None and isinstance(element.data, bpy.types.Curve):
        name = "bezier_points" if element.data.splines[element.spline].type == "BEZIER" else "points"
    return f"{found.string[: found.start()]}{name}[{number}]{found.string[found.end() :]}"


def _own_action(player: Any, undo: ExitStack) -> None:
    """An action that others play too, or that belongs to a library, is copied before it is changed."""
    shared = player.action
    if is_foreign(shared) or shared.users - shared.use_fake_user > 1:
        own = local_copy(shared)
        undo.callback(bpy.data.actions.remove, own)
        undo.callback(compat.swap_action, player, shared)
        compat.swap_action(player, own)
