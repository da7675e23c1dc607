"""The adapter for Grease Pencil objects, from Blender 4.3."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import bpy
import numpy as np

from ....core.arrays import Floats
from ....core.progress import counted
from ...budget import WEIGHT, Need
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
from .reading import Pending
from .size import attributes_need
from .stroke_weights import read_weights, write_weights
from .tasks import plan_edit

Place = tuple[int, int]  # of a drawing: its layer's and its frame's position, which a copy of the object has too


@dataclass(frozen=True)
class Strokes:
    stored: Stored
    weights: dict[str, Floats]  # by vertex group


def forecast(obj: bpy.types.Object, settings: Settings) -> Forecast:
    """Read the drawings on layers that are neither locked nor hidden, for an edit."""
    pencil: Any = obj.data
    places = list(_places(pencil, settings.selected_only))
    drawings = [_drawing(pencil, place) for place in places]
    read, need = {}, Need()
    groups = [{}] * len(drawings) if settings.measure else read_weights(obj, drawings)
    for place, drawing, weights in counted(list(zip(places, drawings, groups))):
        stored = read_stored(drawing, drawing.curve_offsets)
        selected, matrix = selection_of(stored, settings.selected_only), _layer_matrix(obj, pencil.layers[place[0]])
        pending = plan_edit(splines_of(stored), selected, matrix, (), settings)
        read[place] = Strokes(stored, weights), pending
        need += attributes_need(pending.size, stored.carried, settings.selected_only)
        need += Need(0, WEIGHT * pending.size.points * len(weights))
    shut = Counter({"as locked or hidden layers": sum(not _is_open(layer) for layer in pencil.layers)})
    return Forecast(need, partial(_change, read, shut))


def _change(read: dict[Place, tuple[Strokes, Pending]], shut: Counter[str]) -> Change:
    before: dict[Place, Strokes] = {}
    after: dict[Place, Strokes] = {}
    results = []
    for place, (strokes, pending) in counted(read.items()):
        results.append(refined := pending.build())
        if refined.changed.any():
            before[place] = strokes
            spread = {name: refined.cuts.blend(values) for name, values in strokes.weights.items()}
            after[place] = Strokes(refined_stored(strokes.stored, refined), spread)
    return Change(
        partial(reversible, _put, before, after) if after else None,
        tuple(plan for result in results for plan in result.plans),
        sum(result.points_before for result in results),
        sum(result.points_after for result in results),
        sum((result.left for result in results), +shut),
        sketches=tuple(result.sketch for result in results if result.sketch),
        moves=np.concatenate([np.zeros(0), *(result.moves for result in results)]),
    )


def contents(obj: Any, selected_only: bool) -> Iterator[Floats]:
    """All that its reading depends on."""
    for place in _places(obj.data, selected_only):
        yield _layer_matrix(obj, obj.data.layers[place[0]])
        yield from contents_of(drawing := _drawing(obj.data, place), drawing.curve_offsets, selected_only)


def tension_store(obj: Any, selected_only: bool) -> list[Store]:
    """The edges of each drawing that Refine would take, to set their tension."""
    drawings = [_drawing(obj.data, place) for place in _places(obj.data, selected_only)]
    return [tension_store_of(drawing, drawing.curve_offsets, selected_only) for drawing in drawings]


def _put(obj: Any, drawings: dict[Place, Strokes]) -> None:
    for place, strokes in drawings.items():
        drawing = _drawing(obj.data, place)
        drawing.resize_strokes(strokes.stored.sizes.tolist())
        write_attributes(drawing, strokes.stored)
        drawing.add_strokes([])  # makes Blender count the strokes' types again; a stale count corrupts memory
        write_weights(drawing, strokes.weights)
        drawing.tag_positions_changed()
    obj.data.update_tag()


def _drawing(pencil: Any, place: Place) -> Any:
    return pencil.layers[place[0]].frames[place[1]].drawing


def _is_open(node: Any) -> bool:
    """Whether a layer, and every group it is in, can be edited."""
    return node is None or (not (node.lock or node.hide) and _is_open(getattr(node, "parent_group", None)))


def _places(pencil: Any, selected_only: bool) -> Iterator[Place]:
    """Every drawing once; in Edit Mode, only those that are being edited."""
    scene: Any = bpy.context.scene
    seen = set()
    several = scene.tool_settings.use_grease_pencil_multi_frame_editing
    for layer_index, layer in enumerate(pencil.layers):
        current = layer.get_frame_at(scene.frame_current)
        for frame_index, frame in enumerate(layer.frames if _is_open(layer) else ()):
            edited = frame == current or (several and frame.select)
            drawing = frame.drawing
            if (edited or not selected_only) and drawing and drawing.as_pointer() not in seen:
                seen.add(drawing.as_pointer())
                if len(drawing.curve_offsets) > 1:
                    yield layer_index, frame_index


def _layer_matrix(obj: bpy.types.Object, layer: Any) -> Floats:
    parent = layer.parent.matrix_world @ layer.matrix_parent_inverse if layer.parent else obj.matrix_world
    return np.array(parent @ layer.matrix_local)
