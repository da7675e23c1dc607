"""Seeded designs for a CAD kernel to export. Each takes a random generator and gives a solid."""

from typing import Any

import build123d as cad
import numpy as np
from build123d import Axis, Box, Circle, Cone, Cylinder, Plane, Pos, Rot, Sphere, chamfer, extrude, fillet

Rng = np.random.Generator


def top_edges(solid: Any) -> Any:
    return solid.edges().group_by(Axis.Z)[-1]


def _hole(rng: Rng, top: float) -> Any:
    """A through, countersunk, counterbored, blind or nut-trapped hole along z."""
    radius, kind = rng.uniform(1, 2.2), rng.integers(5)
    through = Cylinder(radius, 100)
    if kind == 1:
        return through + Pos(0, 0, top - 0.5) * Cone(radius, radius + 2, 2)
    if kind == 2:
        return through + Pos(0, 0, top) * Cylinder(1.8 * radius, 3)
    if kind == 3:
        tip = 0.6 * radius
        return Pos(0, 0, top) * Cylinder(radius, 4) + Pos(0, 0, top - 2 - tip / 2) * Cone(0, radius, tip)
    if kind == 4:
        return through + Pos(0, 0, top - 2) * extrude(cad.RegularPolygon(2 * radius, 6, rotation=rng.uniform(0, 60)), 3)
    return through


def plate(rng: Rng) -> Any:
    length, width, height = rng.uniform((40, 20, 5), (120, 50, 12))
    solid = Box(length, width, height)
    upright, size = solid.edges().filter_by(Axis.Z), rng.uniform(2.5, 6)
    solid = fillet(upright, size) if rng.random() < 0.7 else chamfer(upright, size)
    solid = (fillet if rng.random() < 0.6 else chamfer)(top_edges(solid), rng.uniform(0.4, 2))
    for x in (-0.3, 0, 0.3):
        solid -= Pos(x * length, rng.uniform(-2, 2)) * _hole(rng, height / 2)
    return solid


def housing(rng: Rng) -> Any:
    length, width, height = rng.uniform((30, 25, 12), (80, 50, 30))
    solid = extrude(cad.Rectangle(length, width), height, taper=rng.choice([0, 2, 7]))
    solid = fillet(solid.edges(), rng.uniform(1, 4))
    solid -= Pos(0, 0, 3) * extrude(cad.RectangleRounded(length - 14, width - 14, rng.uniform(1, 4)), 50)
    return solid - Pos(0, 0, height / 2) * Rot(90) * extrude(cad.SlotOverall(10, rng.uniform(2, 4)), 60)


def shaft(rng: Rng) -> Any:
    radii, solid, z = np.sort(rng.uniform(3, 12, 3))[::-1] + np.array([4, 2, 0]), None, 0.0
    for radius in radii:
        length = rng.uniform(8, 25)
        step = Pos(0, 0, z + length / 2) * Cylinder(radius, length)
        solid, z = step if solid is None else solid + step, z + length
    rims = solid.edges().filter_by(cad.GeomType.CIRCLE)
    solid = chamfer(rims[::2], 0.5) if rng.random() < 0.5 else fillet(rims, rng.uniform(0.3, 0.9))
    solid -= Pos(radii[2] * rng.uniform(0.7, 0.95) + 5, 0, z) * Box(10, 30, 10)
    return solid - Pos(0, rng.choice([0, 1.5]), 4) * Rot(0, 90) * Cylinder(rng.uniform(1, 2.4), 60)


def boss(rng: Rng) -> Any:
    radius = rng.uniform(4, 9)
    solid = Pos(0, 0, -2) * Box(40, 34, 4) + extrude(Circle(radius), 12, taper=rng.choice([0, 3, 10]))
    foot = solid.edges().filter_by(cad.GeomType.CIRCLE).sort_by(Axis.Z)
    solid = fillet(foot, rng.uniform(0.5, 1.4))
    return solid - Cylinder(0.1 * radius + 0.2, 50) - Pos(15, 12, 0) * Sphere(rng.uniform(2, 3))


def bracket(rng: Rng) -> Any:
    angle, reach = np.radians(rng.uniform(20, 100)), rng.uniform(20, 40)
    way, normal = np.array([np.cos(angle), np.sin(angle)]), np.array([-np.sin(angle), np.cos(angle)])
    inner = (-3 * np.tan(angle / 2), 3)
    corners = [(-30, 0), (0, 0), tuple(reach * way), tuple(reach * way + 3 * normal), inner, (-30, 3)]
    outline = cad.Polygon(*corners, align=None)
    outline = fillet(outline.vertices().sort_by_distance((0, 1, 0))[:2], rng.uniform(2, 8))
    return extrude(outline, 20) - Pos(-20, 0, 10) * Rot(90, float(rng.choice([0, 25]))) * Cylinder(
        rng.uniform(2, 5), 20
    )


def wedge(rng: Rng) -> Any:
    """Flats that meet at shallow angles, beside one hole."""
    turns = np.radians(np.cumsum(rng.choice([5, 10, 15, 20, 30], 4)))
    ridge = np.cumsum(rng.uniform(3, 15, (4, 1)) * np.c_[-np.cos(turns), -np.sin(turns)], axis=0) + np.array([0, 45])
    solid = extrude(cad.Polygon((10, 0), (10, 45), (0, 45), *map(tuple, ridge), (ridge[-1, 0], 0), align=None), 12)
    return chamfer(top_edges(solid), rng.uniform(0.4, 1)) - Pos(2, 10) * Cylinder(rng.uniform(2, 5), 50)


def knob(rng: Rng) -> Any:
    radius = rng.uniform(10, 20)
    solid = extrude(cad.RegularPolygon(radius, int(rng.choice([5, 6, 8]))), 8)
    if rng.random() < 0.5:
        solid &= Pos(0, 0, 4) * Cone(0.8 * radius + 14, 0.8 * radius, 8)
    solid += Pos(0, 0, -3) * Cylinder(0.45 * radius, 6)
    return solid - Pos(0, 0, 5) * extrude(cad.RegularPolygon(rng.uniform(1.5, 3), 6), 5)


def pipe(rng: Rng) -> Any:
    radius, bend = rng.uniform(2, 5), rng.uniform(8, 20)
    path = cad.FilletPolyline((0, 0, 0), (0, 0, 30), (30, 0, rng.uniform(30, 50)), radius=bend)
    return cad.sweep(Circle(radius) - Circle(0.7 * radius), path)


def tee(rng: Rng) -> Any:
    radius = rng.uniform(6, 10)
    branch = Pos(0, 0, 10) * Cylinder(radius * rng.uniform(0.4, 0.75), 20)
    solid = Rot(0, 90) * Cylinder(radius, 40) + branch
    return fillet([edge for edge in solid.edges() if edge.geom_type == cad.GeomType.BSPLINE], rng.uniform(0.8, 2))


def ball(rng: Rng) -> Any:
    radius = rng.uniform(8, 15)
    solid = Sphere(radius) + Pos(0, 0, -radius) * Cone(0.6 * radius, 0.3 * radius, radius)
    solid -= Pos(0, 0, radius * rng.uniform(0.7, 0.95) + 5) * Box(40, 40, 10)
    return solid - Pos(0, rng.uniform(0, 2)) * Rot(0, 90) * Cylinder(rng.uniform(1.5, 4), 50)


def vase(rng: Rng) -> Any:
    heights = np.linspace(0, 50, 5)
    side = cad.Spline(*zip(rng.uniform(9, 17, 5), heights))
    outline = cad.make_face([side, cad.Polyline(side @ 1, (0, 50), (0, 0), side @ 0)])
    return cad.revolve(Plane.XZ * outline) - Pos(0, 0, 50) * Cylinder(4, 30)


def cam(rng: Rng) -> Any:
    turns = np.arange(6) * np.pi / 3
    knots = rng.uniform(12, 20, (6, 1)) * np.c_[np.cos(turns), np.sin(turns)]
    outline = cad.make_face(cad.Spline(*map(tuple, knots), periodic=True))
    return extrude(outline, rng.uniform(4, 15)) - Cylinder(3, 50) - Pos(3, 0) * Box(2, 1.5, 50)


def handle(rng: Rng) -> Any:
    sections = [Pos(rng.uniform(-2, 2), 0, z) * cad.Ellipse(*rng.uniform((9, 5), (14, 8))) for z in (0, 15, 30, 45)]
    return cad.loft(sections) - _hole(rng, 45)


def label(rng: Rng) -> Any:
    text = "".join(rng.choice(list("ABCDGJOPQRSUaegs2358&"), 3))
    return Pos(0, 0, -1) * Box(40, 18, 2) + extrude(cad.Text(text, 12, font="DejaVu Sans"), 1.5)


def pulley(rng: Rng) -> Any:
    radius, teeth = rng.uniform(10, 18), int(rng.integers(7, 14))
    solid = Cylinder(radius, 10) - cad.Torus(radius + rng.uniform(0, 1), rng.uniform(2, 3.5))
    for place in cad.PolarLocations(0.55 * radius, teeth):
        solid -= place * Cylinder(rng.uniform(0.6, 1.1), 20)
    return solid - (Cylinder(2.5, 20) - Pos(4.5, 0) * Box(5, 6, 20))


def _corners(rng: Rng, count: int, least: float) -> list[complex]:
    turns = (np.arange(count) + rng.uniform(-0.3, 0.3, count)) / count
    return list(rng.uniform(least, 20, count) * np.exp(2j * np.pi * turns))


def sketch(rng: Rng) -> Any:
    """Lines, arcs and splines that meet at any angle, extruded or revolved."""
    corners, edges = _corners(rng, int(rng.integers(5, 9)), 9), []
    for start, stop in zip(corners, corners[1:] + corners[:1]):
        make, inner = [(cad.Line, 0), (cad.Line, 0), (cad.ThreePointArc, 1), (cad.Spline, 2)][rng.integers(4)]
        shares = np.linspace(0, 1, inner + 2) + 1j * np.pad(rng.uniform(-0.2, 0.1, inner), 1)
        edges.append(make(*((each.real, each.imag) for each in start + (stop - start) * shares)))
    face = cad.make_face(edges)
    return extrude(face, rng.uniform(2, 15)) if rng.random() < 0.6 else cad.revolve(Pos(30, 0) * face, Axis.Y)


def drafted(rng: Rng) -> Any:
    outline = cad.Polygon(*((z.real, z.imag) for z in _corners(rng, int(rng.integers(5, 11)), 14)), align=None)
    return extrude(outline, rng.uniform(4, 10), taper=rng.uniform(0, 15)) - Cylinder(rng.uniform(1.5, 4), 40)


def oval(rng: Rng) -> Any:
    solid = extrude(cad.Ellipse(20, rng.uniform(8, 16)), 8)
    return chamfer(top_edges(solid), rng.uniform(0.5, 1.5)) - Cylinder(2.5, 40)


DESIGNS = (
    plate, housing, shaft, boss, bracket, wedge, knob, pipe, tee, ball, vase, cam, handle, label, pulley,
    sketch, drafted, oval,
)  # fmt: skip
