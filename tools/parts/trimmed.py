"""Seeded designs whose extruded splines are cut to shape by other faces, and designs that only resemble them."""

from typing import Any

import build123d as cad
import numpy as np
from build123d import Axis, Box, Cylinder, Plane, Pos, Rot, Sphere, extrude

Rng = np.random.Generator


def _side(rng: Rng, length: float, height: float) -> Any:
    """A face between the x axis and a spline."""
    count = int(rng.integers(3, 6))
    top = cad.Spline(*zip(np.linspace(0, length, count), height * rng.uniform(0.65, 1, count)))
    return cad.make_face([top, cad.Polyline(top @ 1, (length, 0), (0, 0), top @ 0)])


def jaw(rng: Rng) -> Any:
    """What a view from the side and one from above have in common."""
    length = rng.uniform(30, 60)
    side, above = (_side(rng, length, rng.uniform(10, 24)) for _ in range(2))
    return (extrude(Plane.XZ * side, 30, both=True) & extrude(above, 30, both=True)) - Pos(8, 3.5) * Cylinder(1.5, 80)


def rib(rng: Rng) -> Any:
    """A spline's wall between two slanted flats, with a step or a hole in it."""
    solid = extrude(_side(rng, 50, 20), 30, both=True)
    for z in (-23, 22):
        solid -= Pos(25, 10, z) * Rot(*rng.uniform(-7, 7, 2)) * Box(200, 200, 32)
    cutter = Rot(90) * Cylinder(2, 80) if rng.random() < 0.5 else Pos(20, 20, 8) * Box(50, 30, 14)
    return (solid & Box(200, 200, 24)) - Pos(rng.uniform(15, 35), 0, 0) * cutter


def grip(rng: Rng) -> Any:
    """A spline's wall with a chamfer, a fillet, a draft or a dome."""
    face, kind = _side(rng, 50, 20), rng.integers(4)
    if kind == 0:
        return cad.loft([face, Pos(0, 0, 8) * cad.scale(face, rng.uniform(0.93, 0.99))])
    if kind == 1:
        return extrude(face, 30, both=True) & Pos(25, 10, -50) * Sphere(60) & Pos(25, 10, 20) * Box(80, 80, 40)
    solid = extrude(face, rng.uniform(3, 10))
    rims = solid.edges().filter_by(cad.GeomType.BSPLINE).sort_by(Axis.Z)
    return (cad.fillet if kind == 2 else cad.chamfer)(rims[-1], rng.uniform(0.5, 1.4))


DESIGNS = (jaw, rib, grip)
