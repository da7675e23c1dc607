"""Handing a curve's bevel or fill over to the modifier.

Blender makes a mesh of a bevelled or filled curve before any modifier runs, and the control points are gone by then.
"""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any


def hides_points(curve: Any) -> bool:
    """Whether the modifier would be given a mesh."""
    return bool(curve.extrude or _overrides(curve))


def obstacle(curve: Any) -> str | None:
    """The setting that the modifier cannot stand in for, if there is one."""
    swept = _is_swept(curve)
    found = {
        "Extrude": curve.extrude,
        "Offset": swept and curve.offset,
        "Taper Object": swept and curve.taper_object,
        "Bevel Profile": swept and curve.bevel_mode == "PROFILE",
        "Start & End Mapping": swept and (curve.bevel_factor_start, curve.bevel_factor_end) != (0, 1),
        "Fill Mode": swept and (_is_filled(curve) or (curve.dimensions == "3D" and curve.fill_mode != "FULL")),
        "choice of several materials": len({spline.material_index for spline in curve.splines}) > 1,
    }
    return next((name for name, present in found.items() if present), None)


def inputs(curve: Any) -> dict[str, Any]:
    """The modifier's inputs that give the surface which the curve has now."""
    if not _is_swept(curve):
        return {"Fill Shape": True} if _is_filled(curve) else {}
    if curve.bevel_mode == "OBJECT":
        return {"Profile": curve.bevel_object, "Fill Caps": curve.use_fill_caps}
    sides = 4 + 2 * curve.bevel_resolution
    return {"Tube Radius": abs(curve.bevel_depth), "Sides": sides, "Profile": None, "Fill Caps": curve.use_fill_caps}


@contextmanager
def cleared(curve: Any) -> Iterator[None]:
    """Switch the curve's own bevel and fill off. An exception switches them on again."""
    with ExitStack() as undo:
        for name, value in _overrides(curve).items():
            undo.callback(setattr, curve, name, getattr(curve, name))
            setattr(curve, name, value)
        yield
        undo.pop_all()


def _overrides(curve: Any) -> dict[str, Any]:
    found = {"bevel_depth": 0.0} if curve.bevel_depth else {}
    found |= {"bevel_object": None} if curve.bevel_object else {}
    return found | ({"fill_mode": "NONE"} if curve.dimensions == "2D" and curve.fill_mode != "NONE" else {})


def _is_swept(curve: Any) -> bool:
    return bool(curve.bevel_object if curve.bevel_mode == "OBJECT" else curve.bevel_depth)


def _is_filled(curve: Any) -> bool:
    return "fill_mode" in _overrides(curve) and any(spline.use_cyclic_u for spline in curve.splines)
