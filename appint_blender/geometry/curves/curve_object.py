"""The adapter for Curve objects."""

from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import bpy
import numpy as np

from ....core.arrays import Bools, Floats
from ....core.strands import Strands
from ...settings import Settings
from ..change import Change, reversible
from ..mirror import mirrors
from .curve_data import KINDS, TYPES, SplineData, read_splines, write_splines
from .references import handle_hooks, renumber
from .refine import refine_splines
from .shape_keys import KeyData, read_keys, resize_keys
from .splines import BEZIER, Refined, Splines

LEFT_HOOK = "as hooks with no handle to hold (turn on Bézier Output to keep handles)"
SIDES = ("left", "right")


@dataclass(frozen=True)
class Content:
    """All of a curve that Refine rewrites."""

    splines: list[SplineData]
    keys: list[KeyData]


def prepare(obj: bpy.types.Object, settings: Settings) -> Change:
    """Work out the refinement of a Curve object's splines."""
    curve: Any = obj.data
    splines = read_splines(curve)
    if not splines:
        return Change()
    before = Content(splines, read_keys(curve, _is_knot(splines)))
    flat = _flattened(before)
    selected = _selected(splines) if settings.selected_only else np.ones(len(flat.points), bool)
    refined = refine_splines(flat, selected, np.array(obj.matrix_world), mirrors(obj), settings)
    write = partial(_write, before, _content(before, refined), refined) if refined.changed.any() else None
    left = refined.left + Counter({LEFT_HOOK: handle_hooks(obj, flat.kinds, refined)})
    return Change(write, refined.plans, refined.points_before, refined.points_after, left)


@contextmanager
def _write(before: Content, after: Content, refined: Refined, obj: Any) -> Iterator[None]:
    with reversible(partial(_put, changed=refined.changed.tolist()), before, after, obj), ExitStack() as undo:
        renumber(obj.data, _kinds(before.splines), refined, undo)
        yield
        undo.pop_all()


def _put(obj: bpy.types.Object, content: Content, changed: list[bool]) -> None:
    curve: Any = obj.data
    write_splines(curve, content.splines, changed)
    if content.keys:
        resize_keys(obj, content.keys, _is_knot(content.splines))
        write_splines(curve, content.splines, [True] * len(changed))


def _kinds(splines: list[SplineData]) -> np.ndarray:
    return np.array([KINDS[spline.type] for spline in splines])


def _is_knot(splines: list[SplineData]) -> Bools:
    return np.repeat(_kinds(splines) == BEZIER, [spline.size for spline in splines])


def _column(splines: list[SplineData], name: str, otherwise: str = "", width: int = 1) -> Floats:
    """One property of all points; for the splines that do not have it, another."""
    return np.concatenate([s.columns[name if name in s.columns else otherwise][:, :width] for s in splines])


def _selected(splines: list[SplineData]) -> Bools:
    return (_column(splines, "select", "select_control_point") & ~_column(splines, "hide"))[:, 0]


def _flattened(content: Content) -> Splines:
    """The shapes are the keys, then the splines' own points, which need not equal any of them."""
    splines = content.splines

    def shapes(name: str, width: int) -> Floats:
        own = _column(splines, name, "co", width)
        return np.stack([*(key.columns[name] for key in content.keys), own], axis=1).astype(float)

    sizes, closed = np.array([s.size for s in splines]), np.array([s.settings["use_cyclic_u"] for s in splines])
    radius, tilt = shapes("radius", 1)[..., 0], shapes("tilt", 1)[..., 0]
    flat = Splines(Strands(sizes, closed), _kinds(splines), shapes("co", 3), radius, tilt)
    if BEZIER not in flat.kinds:
        return flat
    handles = np.stack([shapes(f"handle_{side}", 3) for side in SIDES], axis=1)
    types = np.hstack([_column(splines, f"handle_{side}_type", "hide") for side in SIDES])
    return replace(flat, handles=handles, handle_types=types)


def _shape_columns(splines: Splines, shape: int) -> dict[str, Floats]:
    columns = {"co": splines.points, "radius": splines.radius[..., None], "tilt": splines.tilt[..., None]}
    if splines.handles is not None:
        columns |= {f"handle_{side}": splines.handles[:, index] for index, side in enumerate(SIDES)}
    return {name: column[:, shape] for name, column in columns.items()}


def _content(before: Content, refined: Refined) -> Content:
    old, new, cuts = before.splines, refined.splines, refined.cuts
    columns = _shape_columns(new, -1)
    columns["weight_softbody"] = cuts.blend(_column(old, "weight_softbody"))
    for name, poly_name in (("select_control_point", "select"), ("hide", "hide")):
        flags = _column(old, name, poly_name)
        columns[name] = columns[poly_name] = cuts.repeat(flags & flags[cuts.before.following])
        columns[name][cuts.kept] = flags
    for index, side in enumerate(SIDES):
        columns[f"select_{side}_handle"] = columns["select"]
        if new.handle_types is not None:
            columns[f"handle_{side}_type"] = new.handle_types[:, index]
    weighted = columns | {"co": np.column_stack([columns["co"], np.ones(len(new.points))])}

    def spline(index: int) -> SplineData:
        rows, source = new.strands.rows(index), columns if new.kinds[index] == BEZIER else weighted
        own = {name: column[rows] for name, column in source.items()}
        return SplineData(TYPES[new.kinds[index]], old[index].settings, own)

    splines = [spline(index) if changed else old[index] for index, changed in enumerate(refined.changed)]
    return Content(splines, [replace(key, columns=_shape_columns(new, i)) for i, key in enumerate(before.keys)])
