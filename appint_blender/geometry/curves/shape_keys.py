"""The shape keys of a Curve object. Blender does not resize them with the splines, so they are made anew."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import bpy
import numpy as np

from ....core.arrays import Bools, Floats

_SETTINGS = ("interpolation", "mute", "lock_shape", "vertex_group", "slider_max", "slider_min", "slider_max", "value")
_WIDTHS = {"co": 3, "radius": 1, "tilt": 1, "handle_left": 3, "handle_right": 3}


@dataclass(frozen=True)
class KeyData:
    """One shape key. Each column is (points of all splines, width); handles are 0 on points that have none."""

    name: str
    frame: float
    relative_to: str
    settings: dict[str, Any]
    columns: dict[str, Floats]


def read_keys(curve: bpy.types.Curve, is_knot: Bools) -> list[KeyData]:
    """The curve's shape keys, the basis first. `is_knot` marks the points of Bézier splines."""
    found = []
    for block in curve.shape_keys.key_blocks if curve.shape_keys else ():
        if len(block.data) != len(is_knot):
            raise ValueError(f'shape key "{block.name}" does not match the points; enter and leave Edit Mode first')
        columns = {name: np.zeros((len(is_knot), width), np.float32) for name, width in _WIDTHS.items()}
        for name, rows in _single_rows(is_knot):
            if rows is None:
                block.data.foreach_get(name, columns[name].ravel())
            else:
                points = list(block.data)
                columns[name][rows] = np.reshape([getattr(points[row], name) for row in rows], (-1, _WIDTHS[name]))
        settings = {name: getattr(block, name) for name in _SETTINGS}
        found.append(KeyData(block.name, block.frame, block.relative_key.name, settings, columns))
    return found


def resize_keys(obj: Any, keys: list[KeyData], is_knot: Bools) -> None:
    """Replace the object's shape keys by these, which fit its splines as they are now.

    The Key data-block itself stays, and with it its animation and whatever points at it. Removing a basis moves the
    splines' points, so write those afterwards.
    """
    if not keys:
        return
    holder = obj.data.shape_keys
    active, relative, time = obj.active_shape_key_index, holder.use_relative, holder.eval_time
    with _drivers_set_aside(holder):
        holder.use_relative = True
        # Only a key made from the mix takes its size from the splines.
        stand_in = obj.shape_key_add(name="Appint stand-in", from_mix=True)
        for block in reversed(list(holder.key_blocks)[:-1]):
            obj.shape_key_remove(block)
        # An absolute key is put at the evaluation time, which is the only way to give a key its frame.
        holder.use_relative = any(key.frame >= following.frame for key, following in pairwise(keys))
        for key in keys:
            holder.eval_time = key.frame
            _fill(obj.shape_key_add(name=key.name, from_mix=True), key, is_knot)
        obj.shape_key_remove(stand_in)
    for key in keys:
        holder.key_blocks[key.name].relative_key = holder.key_blocks[key.relative_to]
    obj.active_shape_key_index, holder.use_relative, holder.eval_time = active, relative, time


def _single_rows(is_knot: Bools) -> Iterator[tuple[str, list[int] | None]]:
    """Each column, with the rows to visit one by one, or None where Blender can hand it over whole."""
    mixed = is_knot.any() and not is_knot.all()
    for name in _WIDTHS:
        rows = is_knot if name.startswith("handle") else np.ones_like(is_knot)
        if rows.any():
            yield name, np.flatnonzero(rows).tolist() if mixed else None


def _fill(block: bpy.types.ShapeKey, key: KeyData, is_knot: Bools) -> None:
    for name in _SETTINGS:  # each end of the slider limits the other, hence one of them twice
        setattr(block, name, key.settings[name])
    for name, rows in _single_rows(is_knot):
        column = np.ascontiguousarray(key.columns[name], np.float32)
        if rows is None:
            block.data.foreach_set(name, column.ravel())
        else:
            points = list(block.data)
            for row in rows:
                setattr(points[row], name, column[row].squeeze().tolist())


@contextmanager
def _drivers_set_aside(holder: bpy.types.Key) -> Iterator[None]:
    """Blender deletes a shape key's drivers with it, and finds them by their path."""
    paths = [(driver, driver.data_path) for driver in holder.animation_data.drivers] if holder.animation_data else []
    for driver, _ in paths:
        driver.data_path = "eval_time"
    try:
        yield
    finally:
        for driver, path in paths:
            driver.data_path = path
