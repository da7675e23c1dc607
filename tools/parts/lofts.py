"""Seeded designs with a loft between two outlines, which is a ruled surface, and one through three, which is not."""

from typing import Any

import build123d as cad
import numpy as np
from build123d import Circle, Cylinder, Ellipse, Pos, Rectangle, Rot, extrude, loft

Rng = np.random.Generator


def _with_collars(low: Any, high: Any, rng: Rng) -> Any:
    solid = loft([low, high], ruled=True)
    for face, way in ((low, -1), (high, 1)):
        solid += extrude(face, way * rng.uniform(3, 8)) if rng.random() < 0.5 else []
    return solid


def _above(rng: Rng) -> Any:
    tilt = rng.uniform(5, 20) * (rng.random() < 0.3)
    return Pos(*rng.uniform(-5, 5, 2) * (rng.random() < 0.5), rng.uniform(15, 50)) * Rot(tilt, 0, 0)


def adapter(rng: Rng) -> Any:
    """From a polygon to a circle, and sometimes drilled."""
    sides = int(rng.choice([3, 4, 4, 6]))
    low = Rectangle(*rng.uniform((20, 12), (45, 30))) if sides == 4 else cad.RegularPolygon(rng.uniform(12, 20), sides)
    solid = _with_collars(low, _above(rng) * Rot(0, 0, rng.uniform(0, 45)) * Circle(rng.uniform(7, 16)), rng)
    return solid - Pos(0, 0, 9) * Rot(90, 0, 0) * Cylinder(rng.uniform(1.5, 3), 90) if rng.random() < 0.3 else solid


def spout(rng: Rng) -> Any:
    """From lines and arcs to a circle or an ellipse."""
    length, width = rng.uniform((25, 10), (50, 20))
    low = cad.SlotOverall(length, width) if rng.random() < 0.4 else cad.RectangleRounded(length, width, width / 4)
    high = Circle(rng.uniform(6, 14)) if rng.random() < 0.6 else Ellipse(*rng.uniform((10, 5), (16, 9)))
    return _with_collars(low, _above(rng) * high, rng)


def twist(rng: Rng) -> Any:
    """Between two polygons, one of them turned."""
    low = cad.RegularPolygon(rng.uniform(10, 20), int(rng.integers(3, 7)))
    high = Pos(0, 0, rng.uniform(15, 50)) * Rot(0, 0, rng.uniform(8, 28)) * cad.scale(low, rng.uniform(0.5, 1.1))
    return _with_collars(low, high, rng)


def hopper(rng: Rng) -> Any:
    """A thin wall from a rectangle to a circle."""
    (length, width, radius), above = rng.uniform((25, 20, 7), (45, 35, 13)), _above(rng)
    outside, inside = (
        loft([Rectangle(length - 2 * wall, width - 2 * wall), above * Circle(radius - wall)], ruled=True)
        for wall in (0, rng.uniform(0.8, 2))
    )
    return outside - inside


def plinth(rng: Rng) -> Any:
    """From a rectangle through a larger one to a circle, in one curve."""
    length, width, radius, height = rng.uniform((20, 15, 6, 12), (35, 25, 11, 25))
    waist = Pos(0, 0, height) * cad.scale(Rectangle(length, width), rng.uniform(0.7, 1.2))
    return loft([Rectangle(length, width), waist, Pos(0, 0, 2 * height) * Circle(radius)])


DESIGNS = (adapter, spout, twist, hopper, plinth)
