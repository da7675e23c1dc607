"""The adapter for hair Curves objects."""

from functools import partial
from typing import Any

import bpy
import numpy as np

from ....core.arrays import Floats
from ... import compat
from ...settings import Settings
from ..change import Change, Forecast, reversible
from ..tension import Store
from .attributes import (
    Stored,
    contents_of,
    read_stored,
    refined_stored,
    selection_of,
    splines_of,
    tension_store_of,
    write_attributes,
)
from .numbering import spline_numbering
from .reading import Pending
from .size import attributes_need
from .tasks import plan_edit


def forecast(obj: bpy.types.Object, settings: Settings) -> Forecast:
    """Read a Curves object for an edit."""
    curves: Any = obj.data
    if not len(curves.points):
        return Forecast()
    before = read_stored(curves, curves.curve_offset_data)
    selected = selection_of(before, settings.selected_only)
    pending = plan_edit(splines_of(before), selected, np.array(obj.matrix_world), (), settings)
    need = attributes_need(pending.size, before.carried, settings.selected_only)
    return Forecast(need, partial(_change, before, pending))


def _change(before: Stored, pending: Pending) -> Change:
    refined = pending.build()
    write = partial(reversible, _put, before, refined_stored(before, refined)) if refined.changed.any() else None
    return refined.change(write, spline_numbering(refined.splines.kinds, refined))


def contents(obj: Any, selected_only: bool) -> list[Floats]:
    """All that its reading depends on."""
    return contents_of(obj.data, obj.data.curve_offset_data, selected_only) if len(obj.data.points) else []


def tension_store(obj: Any, selected_only: bool) -> list[Store]:
    """The edges of a Curves object, to set their tension."""
    return [tension_store_of(obj.data, obj.data.curve_offset_data, selected_only)] if len(obj.data.points) else []


def _put(obj: Any, stored: Stored) -> None:
    compat.resize_hair(obj, stored.sizes.tolist())
    write_attributes(obj.data, stored)
    obj.data.add_curves([])  # makes Blender count the curves' types again; a stale count corrupts memory
    obj.data.update_tag()
