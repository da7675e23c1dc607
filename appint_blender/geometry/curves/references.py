"""What refers to a curve's points by number: hooks, vertex parents, animation and drivers."""

import re
from collections.abc import Iterator
from contextlib import ExitStack
from typing import Any

import bpy
import numpy as np

from ....core.arrays import Ints, running_sum
from ....core.curves.strands import Strands
from ... import compat
from .splines import BEZIER, Refined

_POINT_PATH = re.compile(r"splines\[(\d+)\]\.(?:bezier_)?points\[(\d+)\]")


def renumber(curve: bpy.types.Curve, old_kinds: Ints, refined: Refined, undo: ExitStack) -> None:
    """Make all of these follow their points. Closing `undo` takes it back."""
    users = [user for user in _users([curve]) if isinstance(user, bpy.types.Object) and user.data == curve]
    for user in users:
        for modifier in user.modifiers:
            if isinstance(modifier, bpy.types.HookModifier):
                held = list(modifier.vertex_indices)
                undo.callback(modifier.vertex_indices_set, held)
                modifier.vertex_indices_set(_hooked(np.array(held, np.int64), old_kinds, refined).tolist())
    for holder in {curve, *users, *_users([curve, *users])}:
        if holder.library:
            continue
        if isinstance(holder, bpy.types.Object) and holder.parent in users and "VERTEX" in holder.parent_type:
            kept = refined.cuts.kept.tolist()
            _set(holder, "parent_vertices", [kept[i] if i < len(kept) else i for i in holder.parent_vertices], undo)
        for owner, path in _paths(holder, curve, users, undo):
            _set(owner, "data_path", _POINT_PATH.sub(lambda found: _new_path(found, refined), path), undo)


def handle_hooks(obj: bpy.types.Object, old_kinds: Ints, refined: Refined) -> int:
    """How many of the object's hooks hold only handles that the refined splines no longer have."""
    hooks = [modifier for modifier in obj.modifiers if isinstance(modifier, bpy.types.HookModifier)]
    held = [np.array(hook.vertex_indices, np.int64) for hook in hooks if len(hook.vertex_indices)]
    return sum(not len(_hooked(indices, old_kinds, refined)) for indices in held)


def _users(blocks: list[Any]) -> set[Any]:
    return set().union(*bpy.data.user_map(subset=blocks).values())


def _set(owner: Any, name: str, value: Any, undo: ExitStack) -> None:
    old = getattr(owner, name)
    undo.callback(setattr, owner, name, list(old) if isinstance(value, list) else old)
    setattr(owner, name, value)


def _slots(strands: Strands, kinds: Ints) -> tuple[Ints, Ints]:
    """Per point, how many numbers a hook has for it (a knot's handles have their own), and the first of them."""
    widths = np.where(kinds == BEZIER, 3, 1)[strands.owner]
    return widths, running_sum(widths)[:-1]


def _hooked(held: Ints, old_kinds: Ints, refined: Refined) -> Ints:
    """A hook keeps its points, and takes the new ones between two of them. Handles go with their new knots."""
    cuts = refined.cuts
    widths, first = _slots(cuts.before, old_kinds)
    flags = np.isin(np.arange(widths.sum()), held)
    old = flags[first[:, None] + (widths[:, None] - 1) * np.arange(3) // 2]  # left handle, point, right handle
    new = np.stack([cuts.repeat(old[:, 1] & old[cuts.before.following, 1])] * 3, axis=1)
    new[cuts.kept] = old
    widths, _ = _slots(cuts.after, refined.splines.kinds)
    return np.flatnonzero(new[(widths[:, None] == 3) | (np.arange(3) == 1)])


def _new_path(found: re.Match[str], refined: Refined) -> str:
    spline, point = int(found[1]), int(found[2])
    cuts = refined.cuts
    if spline >= len(cuts.before.sizes) or point >= cuts.before.sizes[spline]:
        return found[0]
    row = cuts.kept[cuts.before.offsets[spline] + point] - cuts.after.offsets[spline]
    return f"splines[{spline}].{'bezier_points' if refined.splines.kinds[spline] == BEZIER else 'points'}[{row}]"


def _paths(holder: Any, curve: bpy.types.Curve, users: list[Any], undo: ExitStack) -> Iterator[tuple[Any, str]]:
    """The F-curves and driver variables of one data-block that lead to one of the curve's points."""
    animation = getattr(holder, "animation_data", None)
    if animation is None:
        return
    variables = [variable for driver in animation.drivers for variable in driver.driver.variables]
    owners = [target for variable in variables for target in variable.targets if target.id in (curve, *users)]
    if holder == curve or holder in users:
        owners += animation.drivers
        strips = [strip for track in animation.nla_tracks for strip in track.strips]
        owners += {channel for player in (animation, *strips) for channel in _own_channels(player, undo)}
    yield from [(owner, owner.data_path) for owner in owners if _POINT_PATH.search(owner.data_path)]


def _own_channels(player: Any, undo: ExitStack) -> list[bpy.types.FCurve]:
    """The F-curves that animation data or a strip plays, in an action of its own if they lead to points."""
    if not any(_POINT_PATH.search(channel.data_path) for channel in compat.channels(player)):
        return []
    shared = player.action
    if shared.library or shared.users - shared.use_fake_user > 1:
        own = shared.copy()
        undo.callback(bpy.data.actions.remove, own)
        undo.callback(compat.swap_action, player, shared)
        compat.swap_action(player, own)
    return compat.channels(player)
