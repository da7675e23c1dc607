"""The adapter for Curve objects."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import bpy
import numpy as np

from ....core.arrays import Bools, Floats, Ints
from ....core.curves.strands import Strands
from ...settings import Settings
from ..change import Change, Forecast, reversible
from ..mirror import mirrors
from ..tension import Store
from .curve_data import KINDS, TYPES, SplineData, read_splines, write_splines
from .numbering import spline_numbering
from .path_start import path_order
from .reading import Pending
from .shape_keys import KeyData, read_keys, resize_keys
from .size import curve_need
from .splines import BEZIER, NURBS, Refined, Splines, chosen_edges
from .tasks import plan_edit
from .tension_record import Record, read_record, record_of, tension_of, write_record

SIDES = ("left", "right")


@dataclass(frozen=True)
class Content:
    """All of a curve that an edit rewrites."""

    splines: list[SplineData]
    keys: list[KeyData]
    tension: Record | None


def forecast(obj: bpy.types.Object, settings: Settings) -> Forecast:
    """Read a Curve object's splines for an edit."""
    curve: Any = obj.data
    if not curve.splines:
        return Forecast()
    before, flat, selected = _read(curve, settings.selected_only, settings.takes_tension)
    pending = plan_edit(flat, selected, np.array(obj.matrix_world), mirrors(obj), settings)
    need = curve_need(pending.size, settings.selected_only, int(np.max(flat.resolution)))
    return Forecast(need, partial(_change, before, pending, curve.dimensions == "2D"))


def _change(before: Content, pending: Pending, is_2d: bool) -> Change:
    refined = pending.build()
    if not refined.changed.any():
        return refined.change(None, None)

    def as_path() -> Change:
        return _ordered_change(before, refined, path_order(before.splines, refined, is_2d))

    return replace(_ordered_change(before, refined, None), as_path=as_path)


def _ordered_change(before: Content, refined: Refined, order: Ints | None) -> Change:
    write = partial(
        reversible, partial(_put, changed=refined.changed.tolist()), before, _content(before, refined, order)
    )
    numbering = spline_numbering(_kinds(before.splines), refined, order)
    return refined.change(write, numbering)


def contents(obj: Any, selected_only: bool) -> list[Floats]:
    """All that its reading depends on."""
    if not obj.data.splines:
        return []
    _, flat, selected = _read(obj.data, selected_only, False)
    return [selected, *flat.arrays()]


def tension_store(obj: Any, selected_only: bool) -> list[Store]:
    """The edges of a Curve object, to set their tension."""
    if not obj.data.splines:
        return []
    _, flat, selected = _read(obj.data, selected_only, True)
    tension = np.full(len(selected), np.nan) if flat.tension is None else flat.tension

    def write(values: Floats) -> None:
        write_record(obj.data, record_of(replace(flat, tension=values)))

    return [Store(tension, chosen_edges(flat.strands, selected), write)]


def _read(curve: Any, selected_only: bool, needs_tension: bool) -> tuple[Content, Splines, Bools]:
    splines = read_splines(curve)
    # Inspect reads in Edit Mode, where the splines show the active key and the keys themselves are out of date.
    keys = [] if curve.is_editmode else read_keys(curve, _is_knot(splines))
    content = Content(splines, keys, read_record(curve, needs_tension))
    flat = _flattened(content)
    flat = replace(flat, tension=tension_of(content.tension, flat))
    return content, flat, _selected(splines) if selected_only else np.ones(len(flat.points), bool)


def _put(obj: bpy.types.Object, content: Content, changed: list[bool]) -> None:
    curve: Any = obj.data
    write_splines(curve, content.splines, changed)
    if content.tension is not None:
        write_record(curve, content.tension)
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
    resolution = np.array([spline.settings["resolution_u"] for spline in splines])
    flat = Splines(Strands(sizes, closed), _kinds(splines), shapes("co", 3), radius, tilt, resolution=resolution)
    if NURBS in flat.kinds:
        flat = replace(flat, weights=np.concatenate([spline.columns["co"][:, -1] for spline in splines]))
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


def _content(before: Content, refined: Refined, order: Ints | None) -> Content:
    """`order` lists the refined points as they are to be written, if that is not as they come."""
    old, cuts = before.splines, refined.cuts
    new = refined.splines if order is None else refined.splines.reordered(order)
    carried = {"weight_softbody": cuts.blend(_column(old, "weight_softbody"))}
    for name, poly_name in (("select_control_point", "select"), ("hide", "hide")):
        flags = _column(old, name, poly_name)
        carried[name] = carried[poly_name] = cuts.repeat(flags & flags[cuts.before.following])
        carried[name][cuts.kept] = flags
    carried = carried if order is None else {name: column[order] for name, column in carried.items()}
    spline = _spline_maker(new, carried)
    splines = [spline(i, old[i].settings) if changed else old[i] for i, changed in enumerate(refined.changed)]
    keys = [replace(key, columns=_shape_columns(new, i)) for i, key in enumerate(before.keys)]
    return Content(splines, keys, record_of(new))


def new_splines(splines: Splines) -> list[SplineData]:
    """For a curve that had none."""
    no = np.zeros((len(splines.points), 1), bool)
    spline = _spline_maker(splines, {"weight_softbody": 1.0 * no, "select_control_point": no, "select": no, "hide": no})
    return [spline(i, {"use_cyclic_u": closed}) for i, closed in enumerate(splines.strands.closed.tolist())]


def _spline_maker(new: Splines, carried: dict[str, Floats]) -> Callable[[int, dict[str, Any]], SplineData]:
    columns = _shape_columns(new, -1) | carried
    for index, side in enumerate(SIDES):
        columns[f"select_{side}_handle"] = columns["select"]
        if new.handle_types is not None:
            columns[f"handle_{side}_type"] = new.handle_types[:, index]
    weights = np.ones(len(new.points)) if new.weights is None else new.weights
    weighted = columns | {"co": np.column_stack([columns["co"], weights])}

    def spline(index: int, settings: dict[str, Any]) -> SplineData:
        rows, source = new.strands.rows(index), columns if new.kinds[index] == BEZIER else weighted
        if new.orders is not None and new.orders[index]:
            settings = settings | {"use_endpoint_u": True, "use_bezier_u": True, "order_u": int(new.orders[index])}
        return SplineData(TYPES[new.kinds[index]], settings, {name: column[rows] for name, column in source.items()})

    return spline
