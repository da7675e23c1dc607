"""A plan: how one polyline is to be refined, as plain data."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Complexes, Floats, Ints
from ..schemes.scheme import Scheme

LINE = "line"
FREE = "free curve"
QUADRATIC, CUBIC = "parabola", "cubic curve"
CIRCULAR, ELLIPTIC = ("circle", "arc"), ("ellipse", "elliptic arc")
CONICS = (*CIRCULAR, *ELLIPTIC, QUADRATIC, "hyperbola")
CURVE = "curve"  # refined by a scheme that the caller chose

Measurements = Mapping[str, float | Floats]
LENGTHS = ("radius", "axes", "pitch", "length", "residual")  # the measurements that grow with the curve
SHOWN = 1e-9  # of a vector's largest entry; a smaller one is rounding, and is shown as 0


class Shaping(NamedTuple):
    """The weights of a free curve. In a stack of curves, each has the batch as a last axis."""

    # (3, points): a point's tangent from the edge before it, the edge after it, and the tangent of high order. At an
    # open end, the tangent at the next point stands in for the missing edge.
    lean: Floats
    reach: Floats  # (2, edges): what scales those tangents to the velocity at both ends of an edge
    trust: Floats  # (2, edges): how much of the bend of high order it takes there


@dataclass(frozen=True, eq=False)
class Piece:
    """A run of edges that lies on one curve.

    start, stop: its first and last point. On a closed polyline `stop` may pass the end, and counts on from there.
    name: what to call it: "line", "circle", "arc", "ellipse", "helix", "free curve" and so on.
    space: the exponents of its curve, per unit of the knots. Empty for a free curve.
    knots: the parameter of each of its distinct points; None where they are 0, 1, 2, ...
    measurements: what applies of centre, normal, axis, radius, axes, pitch, growth, sweep, length and residual.
    tension: under a preset, its v, given or estimated: one number, or one for each edge.
    """

    start: int
    stop: int
    name: str
    space: tuple[complex, ...] = ()
    knots: Floats | None = None
    measurements: Measurements = field(default_factory=dict)
    tension: float | Floats | None = None
    # The rest steers subdivision, and is not part of the public interface.
    cyclic: bool = False  # it is a whole loop, with no ends
    scheme: Scheme | None = None  # the caller's scheme, in place of the space's own
    spaces: Complexes | None = None  # local tension: the space of each edge, of which `space` is the first
    tight_ends: bool = False  # where its exponents are large and real, its end edges take the centred 4-point rule
    shaping: Shaping | None = None  # free curves
    joins: tuple[float, float] = (0.0, 0.0)  # free curves: what scales each neighbour's tangent to ours; 0 for none
    certain: bool = True  # False where the points allow this reading, but do not prove it
    parts: tuple["Piece", ...] = ()  # what is refined in its place, numbered from its start

    def spanning(self, start: int, stop: int) -> "Piece":
        """The same piece on other points. Outlines have thousands, and `dataclasses.replace` is ten times slower."""
        piece = object.__new__(Piece)
        vars(piece).update(vars(self), start=start, stop=stop)
        return piece

    def __str__(self) -> str:
        figures = [f"{key} {_figure(value)}" for key, value in self.measurements.items()]
        if self.tension is not None:
            figures.append("tension " + " to ".join(map(_figure, sorted({np.min(self.tension), np.max(self.tension)}))))
        return f"{self.name}, points {self.start} to {self.stop}" + (f": {', '.join(figures)}" if figures else "")


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """The pieces of a polyline of `size` points, in order, and the points where they meet at a corner."""

    size: int
    closed: bool
    pieces: tuple[Piece, ...]
    corners: tuple[int, ...] = ()
    # Not part of the public interface, and set only where points repeat: which edges have no length, and the plan
    # of the polyline without them. That one is closed if the last point repeats the first.
    doubled: Bools | None = None
    distinct: "Plan | None" = None
    interpolatory: bool = True  # False under an approximating scheme, which moves the given points

    @property
    def edges(self) -> int:
        """How many edges the polyline has. Edge i runs from point i to the next."""
        return self.size if self.closed else self.size - 1

    def edges_of(self, piece: Piece) -> Ints:
        """The edges that a piece covers, in its own order."""
        return np.arange(piece.start, piece.stop) % self.edges

    @property
    def straight(self) -> Bools:
        """Per edge: whether its new points would lie on the edge itself."""
        straight = np.ones(self.edges, bool)
        for piece in self.pieces:
            if piece.name != LINE:
                straight[self.edges_of(piece)] = False
        return straight if self.doubled is None else straight | self.doubled

    def __repr__(self) -> str:
        head = f"{'Closed' if self.closed else 'Open'} polyline of {self.size} points"
        if self.corners:
            head += f", corners at {', '.join(map(str, self.corners))}"
        return "\n  ".join([head, *map(str, self.pieces)])


def _figure(value: float | Floats) -> str:
    if np.ndim(value) == 0:
        return f"{value:.6g}"
    row = np.asarray(value)
    shown = np.where(np.abs(row) > SHOWN * np.abs(row).max(), row, 0.0)
    return "(" + ", ".join(f"{entry:.6g}" for entry in shown) + ")"
