"""Exact curves from a few control points and the scheme that reproduces them."""

import inspect
import math
from dataclasses import dataclass
from numbers import Integral, Real

import numpy as np

from ..arrays import Floats
from ..inputs import as_flag
from ..limits import check_output
from ..schemes.scheme import Scheme
from .api import refine
from .formulas import SHAPES, Formula


@dataclass(frozen=True)
class Parameter:
    """A measure of a shape. It means the same, and has the same default, in every shape that has it."""

    kind: str  # "length", "angle", "number", "count" or "flag"
    default: float
    low: float
    high: float
    meaning: str


_LONG = 1e12

PARAMETERS = {
    "radius": Parameter(
        "length", 1.0, 0, _LONG, "Radius of the circle that the shape is built on, or of a spiral's outer end"
    ),
    "inner_radius": Parameter("length", 0.2, 0, _LONG, "Radius at the spiral's other end"),
    "minor_radius": Parameter("length", 0.35, 0, _LONG, "Radius of the ring that the knot winds about"),
    "radius_x": Parameter("length", 1.0, 0, _LONG, "Half-axis along X"),
    "radius_y": Parameter("length", 0.6, 0, _LONG, "Half-axis along Y"),
    "angle": Parameter("angle", math.pi, 0, 1e4, "How far the arc sweeps, or the involute unwinds"),
    "span": Parameter("length", 2.0, 0, _LONG, "Distance between the two ends"),
    "sag": Parameter("length", 1.0, -_LONG, _LONG, "How far the middle hangs below the ends. Negative makes an arch"),
    "turns": Parameter("number", 3.0, 0, 1e4, "How often the curve goes round"),
    "pitch": Parameter("length", 0.5, -_LONG, _LONG, "Rise along Z in one turn"),
    "growth": Parameter("number", 2.0, 1, 1e3, "How many times wider each turn is than the one inside it"),
    "clockwise": Parameter("flag", False, 0, 1, "Wind the other way, which makes a helix left-handed"),
    "amplitude": Parameter("length", 0.5, -_LONG, _LONG, "Height of a crest above the middle line"),
    "wavelength": Parameter("length", 2.0, 0, _LONG, "Distance from crest to crest"),
    "waves": Parameter("number", 2.0, 0, 1e4, "How many whole waves there are"),
    "frequency_x": Parameter("count", 3, 1, 100, "Swings along X"),
    "frequency_y": Parameter("count", 2, 1, 100, "Swings along Y"),
    "phase": Parameter("angle", math.pi / 2, -1e4, 1e4, "Head start of the swing along X"),
    "petals": Parameter("count", 5, 1, 100, "How many petals there are"),
    "lobes": Parameter("count", 5, 1, 100, "How many lobes there are. A factor shared with the windings cancels"),
    "windings": Parameter("count", 2, 1, 100, "How often the curve circles the centre before it closes"),
    "offset": Parameter("length", 0.3, 0, _LONG, "Distance of the pen from the centre of the rolling circle"),
}


@dataclass(frozen=True, eq=False)
class Primitive:
    """Control points (n, 3), and the scheme that refines them onto their curve."""

    points: Floats
    closed: bool
    scheme: Scheme

    def refined(self, levels: int = 3) -> Floats:
        """The finished curve: 2**levels points for each edge, plus the last point when open."""
        return refine(self.points, levels, closed=self.closed, scheme=self.scheme)


def primitive(shape: str, points: int | None = None, **measures: float) -> Primitive:
    """A few control points of an exact curve, such as `primitive("helix", radius=2, turns=5)`.

    shape: "circle", "arc", "ellipse", "parabola", "hyperbola", "catenary", "helix", "logarithmic_spiral",
        "archimedean_spiral", "conical_spiral", "involute", "sine_wave", "lissajous", "rose", "epitrochoid",
        "hypotrochoid" or "torus_knot".
    points: how many control points; by default enough for `refine` to recognise the curve again.
    measures: the shape's own, with angles in radians. An unknown one raises a ValueError that lists them.
    """
    curve = formula(shape, **measures)
    count = curve.usual_points if points is None else points
    if isinstance(count, bool) or not isinstance(count, Integral) or count < curve.fewest_points:
        raise ValueError(
            f"points must be a whole number, and this {shape} needs at least {curve.fewest_points}, not {points!r}. "
            "Give more, or leave it out."
        )
    check_output(count)
    edges = count - (not curve.closed)
    # One more 0 makes an odd space even, and so gives it a centred scheme.
    padding = [0] * (len(curve.space) % 2 and count > len(curve.space))
    scheme = Scheme.from_exponents([*padding, *(exponent / edges for exponent in curve.space)])
    return Primitive(curve.at(np.arange(count) / edges), curve.closed, scheme)


def measures_of(shape: str) -> tuple[str, ...]:
    """The names of a shape's parameters."""
    if not isinstance(shape, str) or shape not in SHAPES:
        raise ValueError(f"Unknown shape {shape!r}. Choose from {', '.join(SHAPES)}.")
    return tuple(inspect.signature(SHAPES[shape]).parameters)


def formula(shape: str, **measures: float) -> Formula:
    """A shape's formula, with defaults for the measures that are left out."""
    names = measures_of(shape)
    if unknown := [name for name in measures if name not in names]:
        raise ValueError(f"The {shape} has no {unknown[0]}. It takes {', '.join(names)}.")
    return SHAPES[shape](*(_checked(name, measures.get(name, PARAMETERS[name].default)) for name in names))


def _checked(name: str, value: object) -> float:
    given = PARAMETERS[name]
    if given.kind == "flag":
        return as_flag(value, name)
    whole = given.kind == "count"
    number = (
        float(value) if isinstance(value, Integral if whole else Real) and not isinstance(value, bool) else math.nan
    )
    if not given.low <= number <= given.high:
        wanted = f"a {'whole ' * whole}number from {given.low:g} to {given.high:g}"
        raise ValueError(f"{name} must be {wanted}, not {value!r}. {given.meaning}.")
    return int(number) if whole else number
