"""Simplify on a mesh, which has no handles: a mesh of wires becomes a curve, and any other loop gets one beside it."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import bpy
import numpy as np

from ....core.arrays import Floats
from ....core.curves.strands import Strands
from ....core.meshes.edit.loops import outlines, strung
from ....core.meshes.layout import read_layout
from ....core.meshes.mesh import Mesh, Method
from ....core.meshes.topology import topology
from ...settings import Settings
from ..change import Change, Forecast
from ..curves.curve_data import SplineData, write_splines
from ..curves.curve_object import new_splines
from ..curves.reading import Pending
from ..curves.size import curve_need
from ..curves.splines import POLY, Splines
from ..curves.tasks import plan_edit
from ..mirror import mirrors

NO_OUTLINE = "as it was: a closed mesh has no wire or outline (select a loop of it in Edit Mode)"


def forecast_curve(obj: Any, mesh: Mesh, method: Method, settings: Settings) -> Forecast:
    layout = read_layout(topology(mesh), method)
    loops = strung(layout, outlines(layout), np.pi)
    if not loops:
        return Forecast(build=partial(Change, left=+Counter({NO_OUTLINE: int(mesh.chosen.any())})))
    points: Floats = mesh.points[np.concatenate([loop.vertices for loop in loops])]
    strands = Strands(np.array([len(loop.vertices) for loop in loops]), np.array([loop.closed for loop in loops]))
    one = np.ones((len(points), 1))
    splines = Splines(strands, np.full(len(loops), POLY), points[:, None], one, 0 * one)
    pending = plan_edit(splines, one[:, 0] > 0, np.array(obj.matrix_world), mirrors(obj), settings)
    # Whatever a curve could not hold stays with the mesh.
    bare = not (len(mesh.face_data) or obj.modifiers or obj.vertex_groups or obj.data.shape_keys or obj.data.users > 1)
    bare &= not settings.selected_only and not any(child.parent_type.startswith("VERTEX") for child in obj.children)
    return Forecast(curve_need(pending.size, editing=False), partial(_change, pending, bare))


def _change(pending: Pending, in_place: bool) -> Change:
    result = pending.build()
    write = partial(_converted if in_place else _beside, new_splines(result.splines))
    return Change(write, result.plans, result.points_before, result.points_after, result.left, renumbers=False)


@contextmanager
def _beside(splines: list[SplineData], obj: Any) -> Iterator[None]:
    curve: Any = bpy.data.curves.new(f"{obj.name} curve", "CURVE")
    made: Any = bpy.data.objects.new(curve.name, curve)
    try:
        _fill(curve, splines)
        made.matrix_world = obj.matrix_world
        for home in obj.users_collection:
            home.objects.link(made)
        yield
    except BaseException:
        bpy.data.batch_remove([made, curve])
        raise


@contextmanager
def _converted(splines: list[SplineData], obj: Any) -> Iterator[None]:
    """Only Blender's own operator can change the type of an object."""
    mesh, name = obj.data, obj.data.name
    spare = mesh.copy()
    try:
        _convert(obj, "CURVE")
        _fill(obj.data, splines)
        yield
    except BaseException:
        curve = obj.data
        _convert(obj, "MESH")
        converted, obj.data = obj.data, spare
        bpy.data.batch_remove([*{curve, converted, *_unused(name)}])
        spare.name = name
        raise
    bpy.data.batch_remove([spare, *_unused(name)])


def _unused(name: str) -> list[Any]:
    return [mesh for mesh in bpy.data.meshes if mesh.name == name and not mesh.users]


def _convert(obj: Any, target: str) -> None:
    context: Any = bpy.context
    layer = context.view_layer.objects
    active, selected = layer.active, list(layer.selected)
    try:
        for other in selected:
            other.select_set(False)
        obj.select_set(True)
        layer.active = obj
        if obj.type != target:
            bpy.ops.object.convert(target=target)  # pyright: ignore[reportArgumentType]
    finally:
        layer.active = active
        for other in {obj, *selected}:
            other.select_set(other in selected)
    if obj.type != target:
        raise ValueError(f"{obj.name}: Blender cannot convert it to a curve; unhide it, or turn on On a Copy")


def _fill(curve: Any, splines: list[SplineData]) -> None:
    curve.dimensions = "3D"
    curve.splines.clear()
    write_splines(curve, splines, [True] * len(splines))
