"""The options that were chosen and had no effect, for the report."""

from collections.abc import Iterator
from typing import Any

from ..settings import Fitting, Settings
from .options import SWITCHED
from .scheme_options import has_tension


def ignored_options(operator: Any, settings: Settings, types: set[str]) -> list[str]:
    """A note on each. `types` are those of the objects that were read."""
    if not types:
        return []
    idle = [*_idle_in_view(operator, settings, types)]
    # The sidebar and the redo panel keep the values of the options that they hide, and start with Move Strays on.
    # So those count only from a script.
    if not (operator.options.is_invoke or operator.options.is_repeat):
        idle += _idle_and_hidden(operator, types)
    known = operator.properties.bl_rna.properties
    return [
        f"{known[name].name} was ignored {reason}"
        for name, reason in idle
        if name in known
        and getattr(operator, name) != known[name].default
        and operator.properties.is_property_set(name)
    ]


def _idle_in_view(operator: Any, settings: Settings, types: set[str]) -> Iterator[tuple[str, str]]:
    if "MESH" in types:
        yield "bezier_output", "on meshes, which have no handles (convert a wire to a curve first)"
    else:
        yield "carry_across", "(it is for meshes)"
    if types == {"MESH"}:
        yield "through_points", "(it is for Bézier and NURBS splines)"
    if operator.scheme != "AUTO":
        yield "read_as", "(it needs the Automatic scheme)"
    if isinstance(settings.task, Fitting):
        yield "scheme", "(Fit goes by the shape)"
    if settings.adaptive:
        yield "cut_straight", "(it needs Levels)"


def _idle_and_hidden(operator: Any, types: set[str]) -> Iterator[tuple[str, str]]:
    for name in ("levels", "distance", "angle", "count", "spacing") if hasattr(operator, "mode") else ():
        if name.upper() != operator.mode:
            yield name, f'(it needs mode="{name.upper()}")'
    if "MESH" not in types:
        yield "move_strays", "(it is for meshes)"
    for name in SWITCHED:
        if not getattr(operator, f"use_{name}", True):
            yield name, f"(it needs use_{name})"
    for name, mode in (("tension", "VALUE"), ("points_per_turn", "POINTS")):
        if not has_tension(operator):
            yield name, "(this scheme has no tension)"
        elif operator.tension_mode != mode:
            yield name, f'(it needs tension_mode="{mode}")'
    for name, scheme in (("order", "POLYNOMIAL"), ("exponents", "CUSTOM")):
        if operator.scheme != scheme:
            yield name, f'(it needs scheme="{scheme}")'
    if operator.scheme == "AUTO":
        yield from ((name, "(it needs a scheme other than Automatic)") for name in ("index", "approximate"))
