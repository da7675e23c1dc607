"""Curves that are stored as attributes: hair, and the strokes of a Grease Pencil drawing."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ....core.arrays import Bools, Floats, Ints
from ....core.curves.strands import Cuts, Recut, Strands
from ..attribute_types import ATTRIBUTE_TYPES
from ..tension import TENSION, Store, attribute_store, decoded, encoded
from .splines import BEZIER, RESOLUTION, Refined, Splines, chosen_edges

_HANDLES, _HANDLE_TYPES = ("handle_left", "handle_right"), ("handle_type_left", "handle_type_right")
_ENDPOINT_BEZIER = 3  # Blender's number for those knots


@dataclass(frozen=True)
class Attribute:
    data_type: str
    domain: str
    values: Floats  # (points or curves, width)


@dataclass(frozen=True)
class Stored:
    """How many points each curve has, and all attributes by name."""

    sizes: Ints
    attributes: dict[str, Attribute]

    def get(self, name: str, count: int, default: float) -> Floats:
        """An attribute of single values that Blender leaves out while all of them are the default."""
        return self.attributes[name].values[:, 0] if name in self.attributes else np.full(count, default)

    @property
    def carried(self) -> int:
        """The bytes on each point, besides its position."""
        rows = (
            each.values[:1] for name, each in self.attributes.items() if each.domain == "POINT" and name != "position"
        )
        return sum(row.nbytes for row in rows)


def read_stored(holder: Any, offsets: Any) -> Stored:
    """Read a Curves block or a drawing, given its collection of curve offsets."""
    starts = np.empty(len(offsets), np.int32)
    offsets.foreach_get("value", starts)
    attributes = {}
    for attribute in holder.attributes:
        if attribute.data_type not in ATTRIBUTE_TYPES:
            raise ValueError(f'attribute "{attribute.name}" is of a type that cannot be refined; remove it first')
        field, dtype, width, _ = ATTRIBUTE_TYPES[attribute.data_type]
        values = np.empty((len(attribute.data), width), dtype)
        attribute.data.foreach_get(field, values.ravel())
        attributes[attribute.name] = Attribute(attribute.data_type, attribute.domain, values)
    return Stored(np.diff(starts).astype(np.int64), attributes)


def write_attributes(holder: Any, stored: Stored) -> None:
    """Make the attributes equal to these, once the curves have their sizes."""
    for name in [attribute.name for attribute in holder.attributes if attribute.name not in stored.attributes]:
        holder.attributes.remove(holder.attributes[name])
    for name, attribute in stored.attributes.items():
        target = holder.attributes.get(name)
        if target and (target.data_type, target.domain) != (attribute.data_type, attribute.domain):
            holder.attributes.remove(target)
        target = holder.attributes.get(name) or holder.attributes.new(name, attribute.data_type, attribute.domain)
        field, dtype, _, _ = ATTRIBUTE_TYPES[attribute.data_type]
        target.data.foreach_set(field, np.ascontiguousarray(attribute.values, dtype).ravel())


def splines_of(stored: Stored) -> Splines:
    """The curves' shape."""
    curves, points = len(stored.sizes), int(stored.sizes.sum())
    attributes = stored.attributes
    splines = Splines(
        Strands(stored.sizes, stored.get("cyclic", curves, False)),
        stored.get("curve_type", curves, 0),
        attributes["position"].values[:, None].astype(float),
        *(_profile(stored, name, points) for name in ("radius", "tilt")),
        tension=decoded(attributes[TENSION].values[:, 0]) if _is_profile(stored, TENSION) else None,
        resolution=stored.get("resolution", curves, RESOLUTION),
    )
    if BEZIER not in splines.kinds:
        return splines
    handles = [attributes.get(name, attributes["position"]).values[:, None] for name in _HANDLES]
    types = [stored.get(name, points, 0) for name in _HANDLE_TYPES]
    return replace(splines, handles=np.stack(handles, axis=1).astype(float), handle_types=np.stack(types, axis=1))


def selection_of(stored: Stored, selected_only: bool) -> Bools:
    """The points to refine between. With no stored selection, Blender counts everything as selected."""
    selection = stored.attributes.get(".selection")
    if selection is None or not selected_only:
        return np.ones(stored.sizes.sum(), bool)
    selected = selection.values[:, 0] > 0
    return np.repeat(selected, stored.sizes) if selection.domain == "CURVE" else selected


def contents_of(holder: Any, offsets: Any, selected_only: bool) -> list[Floats]:
    """All that the reading of a Curves block or a drawing depends on."""
    stored = read_stored(holder, offsets)
    return [selection_of(stored, selected_only), *splines_of(stored).arrays()]


def tension_store_of(holder: Any, offsets: Any, selected_only: bool) -> Store:
    """The edges of a Curves block or a drawing, to set their tension."""
    stored = read_stored(holder, offsets)
    strands = Strands(stored.sizes, stored.get("cyclic", len(stored.sizes), False))
    return attribute_store(holder, "POINT", chosen_edges(strands, selection_of(stored, selected_only)))


def refined_stored(stored: Stored, refined: Refined) -> Stored:
    """All attributes for the refined curves."""
    splines = refined.splines
    shape = {"position": Attribute("FLOAT_VECTOR", "POINT", splines.points[:, 0])}
    for name, values in (("radius", splines.radius), ("tilt", splines.tilt)):
        if _is_profile(stored, name):
            shape[name] = Attribute("FLOAT", "POINT", values)
    if splines.tension is not None:
        shape[TENSION] = Attribute("FLOAT", "POINT", encoded(splines.tension)[:, None])
    if splines.kinds.any() or "curve_type" in stored.attributes:
        shape["curve_type"] = Attribute("INT8", "CURVE", splines.kinds[:, None])
    if splines.handles is not None and splines.handle_types is not None:
        for side in range(2):
            shape[_HANDLES[side]] = Attribute("FLOAT_VECTOR", "POINT", splines.handles[:, side, 0])
            shape[_HANDLE_TYPES[side]] = Attribute("INT8", "POINT", splines.handle_types[:, side, None])
    if refined.resolution is not None:
        shape["resolution"] = Attribute("INT", "CURVE", refined.resolution[:, None])
    if splines.orders is not None and splines.weights is not None:
        shape |= _nurbs(stored, splines.orders, splines.weights, refined.cuts)
    others = {name: _spread(each, refined.cuts) for name, each in stored.attributes.items() if name not in shape}
    return Stored(splines.strands.sizes, others | shape)


def _nurbs(stored: Stored, orders: Ints, weights: Floats, cuts: Cuts | Recut) -> dict[str, Attribute]:
    def per_curve(name: str, new: Ints | int, default: int) -> Attribute:
        return Attribute("INT8", "CURVE", np.where(orders > 0, new, stored.get(name, len(orders), default))[:, None])

    old = cuts.repeat(stored.get("nurbs_weight", stored.sizes.sum(), 1.0))
    return {
        "nurbs_order": per_curve("nurbs_order", orders, 4),
        "knots_mode": per_curve("knots_mode", _ENDPOINT_BEZIER, 0),
        "nurbs_weight": Attribute("FLOAT", "POINT", np.where(orders[cuts.after.owner] > 0, weights, old)[:, None]),
    }


def _is_profile(stored: Stored, name: str) -> bool:
    attribute = stored.attributes.get(name)
    return attribute is not None and (attribute.data_type, attribute.domain) == ("FLOAT", "POINT")


def _profile(stored: Stored, name: str, points: int) -> Floats:
    return stored.attributes[name].values.astype(float) if _is_profile(stored, name) else np.zeros((points, 1))


def _spread(attribute: Attribute, cuts: Cuts | Recut) -> Attribute:
    if attribute.domain != "POINT":
        return attribute
    mixes = ATTRIBUTE_TYPES[attribute.data_type].mixes
    return replace(attribute, values=cuts.blend(attribute.values) if mixes else cuts.repeat(attribute.values))
