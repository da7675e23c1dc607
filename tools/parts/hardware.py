"""Seeded designs like the small hardware that catalogues offer as STEP files."""

from typing import Any

import build123d as cad
import numpy as np
from build123d import Axis, Box, Circle, Cone, Cylinder, Plane, Pos, Rot, Sphere, extrude, fillet

Rng = np.random.Generator


def lid(rng: Rng) -> Any:
    """Fillets that meet in mitres, which are ellipses and so unevenly divided."""
    solid = Box(*rng.uniform((10, 6, 4), (40, 20, 8)))
    return fillet(solid.edges().group_by(Axis.Z)[-1], rng.uniform(0.3, 2))


def stud(rng: Rng) -> Any:
    """A fillet that leaves only a small disc of the end flat."""
    radius = rng.uniform(2, 5)
    solid = Cylinder(radius, 20)
    return fillet(solid.edges().group_by(Axis.Z)[-1], radius * rng.uniform(0.8, 0.97))


def screw(rng: Rng) -> Any:
    """A domed head with a tapering cross, whose vertices all fall on a few circles."""
    head = Sphere(8) & Pos(0, 0, 8) * Cylinder(6, 4.5)
    cross = cad.Rectangle(7, 1.2) + cad.Rectangle(1.2, 7)
    cross = fillet(cross.vertices().sort_by_distance((0, 0, 0))[:4], rng.uniform(1, 2))
    recess = cad.loft([Pos(0, 0, 4) * cad.scale(cross, rng.uniform(0.1, 0.2)), Pos(0, 0, 8.5) * cross])
    return head + Pos(0, 0, 1) * Cylinder(3, 12) - recess


def sprocket(rng: Rng) -> Any:
    """Flanks of one arc each, which the chamfers of the teeth cut unevenly."""
    roller, flank, teeth = 2.0, rng.uniform(5, 8), int(rng.integers(9, 13))
    seat = np.radians(rng.uniform(60, 72))
    foot, way = -roller * np.exp(1j * seat), np.exp(1j * seat)
    centre = foot - flank * way
    half = [centre + flank * way * np.exp(-1j * turn) for turn in (0, 0.25, 0.5)]

    def arc(*points: complex) -> Any:
        return cad.ThreePointArc(*((each.real, each.imag) for each in points))

    other, tip = [each.conjugate() for each in half], half[-1]
    mouth = cad.Polyline((tip.real, tip.imag), (9, tip.imag), (9, -tip.imag), (tip.real, -tip.imag))
    gap = extrude(cad.make_face([arc(foot, -roller, other[0]), arc(*half), arc(*other), mouth]), 9, both=True)
    pitch = 1.3 * teeth
    rim = [(3, -1.5), (pitch, -1.5), (pitch + 2, -0.7), (pitch + 2, 0.7), (pitch, 1.5), (3, 1.5)]
    solid = cad.revolve(Plane.XZ * cad.Polygon(*rim, align=None))
    return solid - [place * gap for place in cad.PolarLocations(pitch, teeth)]


def contact(rng: Rng) -> Any:
    """A stamped pin with a shallow crook, and nothing round."""
    (long, crook, back), offset = rng.uniform((4, 1.5, 1.1), (7, 2, 1.4)), rng.uniform(0.2, 0.35)
    side = np.array([(0, 0), (0, long), (offset, long + crook), (0, long + crook + back)])
    tip = side[-1] + (0.13, 0.5)
    outline = [*side, tip, np.add(tip, (0.24, 0)), *np.add(side[::-1], (0.5, 0))]
    return extrude(cad.Polygon(*map(tuple, outline), align=None), 0.5)


def horn(rng: Rng) -> Any:
    """Small blends on a large, coarsely divided cone."""
    solid = Cone(60, 20, 30) + Pos(38, 0, 5) * Rot(0, 0, rng.uniform(0, 30)) * extrude(Circle(3), 20, both=True)
    joints = [edge for edge in solid.edges() if edge.geom_type == cad.GeomType.BSPLINE]
    return fillet(joints, rng.uniform(0.6, 1.2))


def bezel(rng: Rng) -> Any:
    """Fillets along wide arcs, so thin that a chord of the arc cuts through their tube."""
    solid = extrude(Circle(rng.uniform(45, 70)) & cad.Rectangle(200, rng.uniform(30, 80)), 6)
    return fillet(solid.edges().filter_by(cad.GeomType.CIRCLE).group_by(Axis.Z)[-1], rng.uniform(0.3, 1.2))


def jog(rng: Rng) -> Any:
    """Two arcs that turn equally far each way, so that their chords are in line where they meet."""
    (first, second), turn = rng.uniform(2, 8, 2), rng.uniform(0.4, 1.2)
    way = np.array([np.sin(turn), 1 - np.cos(turn)])
    middle, (x, y) = tuple(first * way), (first + second) * way
    arcs = cad.TangentArc((0, 0), middle, tangent=(1, 0)), cad.TangentArc((x, y), middle, tangent=(-1, 0))
    rest = cad.Polyline((x, y), (x + 15, y), (x + 15, -12), (-10, -12), (-10, 0), (0, 0))
    solid = extrude(cad.make_face([*arcs, rest]), 6, dir=(0, 0, 1)) - Pos(-2, -6) * Cylinder(2, 40)
    return fillet(solid.edges().group_by(Axis.Z)[-1], 0.8) if rng.random() < 0.5 else solid


def rocker(rng: Rng) -> Any:
    """A wavy spline, from which slanted flats run on: along its tangent, or at a slight kink."""
    count = int(rng.integers(4, 8))
    knots = np.linspace(0, 40, count) + rng.uniform(-2, 2, count) + 1j * rng.uniform(-5, 5, count)
    wave = cad.Spline(*((each.real, each.imag) for each in knots))
    ways = [sign * complex((wave % end).X, (wave % end).Y) for end, sign in ((0, -1), (1, 1))]
    kinks = rng.choice([0, 0, 0, 1], 2) * rng.uniform(-0.3, 0.3, 2)
    first, last = knots[[0, -1]] + rng.uniform(2, 12, 2) * np.array(ways) * np.exp(1j * kinks)
    rest = (knots[-1], last, last + 3 - 30j, first - 2 - 33j, first, knots[0])
    outline = cad.make_face([wave, cad.Polyline(*((each.real, each.imag) for each in rest))])
    return extrude(outline, rng.uniform(2, 12), dir=(0, 0, 1)) - Pos(20, -16) * Cylinder(3, 40)


DESIGNS = (lid, stud, screw, sprocket, contact, horn, bezel, jog, rocker)
