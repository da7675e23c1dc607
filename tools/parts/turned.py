"""Seeded designs with revolved splines, and one that only resembles them."""

from typing import Any

import build123d as cad
import numpy as np
from build123d import Axis, Box, Cylinder, Plane, Pos, Rot

Rng = np.random.Generator


def _flank(rng: Rng, low: float, high: float) -> Any:
    count = int(rng.integers(3, 6))
    return cad.Spline(*zip(rng.uniform(10, 17, count), np.linspace(low, high, count)))


def _turned(*edges: Any, degrees: float = 360) -> Any:
    return cad.revolve(Plane.XZ * cad.make_face(list(edges)), Axis.Z, degrees)


def pawn(rng: Rng) -> Any:
    """A spline that ends on its axis, as a dome or as a tip."""
    points = [*zip(rng.uniform(7, 15, 3), (0, 13, 26)), (0, rng.uniform(33, 42))]
    side = cad.Spline(*points, tangents=[(0, 1), (-1, rng.choice([0, 0.7]))])
    return _turned(side, cad.Polyline(side @ 1, (0, 0), side @ 0))


def bottle(rng: Rng) -> Any:
    """A spline between cones and cylinders, which it meets at any angle."""
    side = _flank(rng, 6, 40)
    neck, foot = rng.uniform(4, 7), (side @ 0).X - rng.uniform(0, 4)
    rest = cad.Polyline(side @ 1, (neck, rng.uniform(44, 55)), (neck, 62), (0, 62), (0, 0), (foot, 0), side @ 0)
    return _turned(side, rest) - Pos(0, 0, 62) * Cylinder(2.5, 40)


def roller(rng: Rng) -> Any:
    """Whole or a sector, with a cross hole or a flat; or squashed, so that it is revolved no more."""
    side, kind = _flank(rng, 0, 40), rng.integers(4)
    solid = _turned(
        side, cad.Polyline(side @ 1, (3, 40), (3, 0), side @ 0), degrees=360 if kind else rng.uniform(90, 270)
    )
    if kind == 1:
        return solid - Pos(0, 0, rng.uniform(12, 28)) * Rot(90) * Cylinder(2.5, 60)
    if kind == 2:
        return solid - Pos(0, rng.uniform(27, 32), 20) * Box(60, 40, 60)
    return cad.scale(solid, (1, rng.uniform(0.8, 0.98), 1)) if kind else solid


def nozzle(rng: Rng) -> Any:
    """A spline that is tangent to a cylinder and to a cone, sometimes with a filleted spout."""
    slope, length = rng.uniform(-0.5, 0.3), rng.uniform(3, 14)
    side = cad.Spline(*zip(rng.uniform(10, 17, 3), (8, 20, 32)), tangents=[(0, 1), (slope, 1)])
    tip = side @ 1 + (slope * length, length)
    solid = _turned(side, cad.Polyline(side @ 1, tip, (0, tip.Y), (0, 0), ((side @ 0).X, 0), side @ 0))
    if rng.random() < 0.6:
        return solid
    solid += Pos(0, 12, 20) * Rot(90) * Cylinder(3, 24)
    joints = [edge for edge in solid.edges() if 14 < edge.center().Z < 26 and 8 < edge.center().Y < 20]
    return cad.fillet([edge for edge in joints if edge.geom_type == cad.GeomType.BSPLINE], 1.5)


DESIGNS = (pawn, bottle, roller, nozzle)
