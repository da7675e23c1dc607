"""Seeded designs like the parts of small machines, and of their moulded cases."""

from typing import Any

import build123d as cad
import numpy as np
from build123d import Axis, Box, Circle, Cylinder, Plane, Pos, Rot, chamfer, extrude, fillet
from exported import top_edges

Rng = np.random.Generator


def _pairs(*points: complex) -> list[tuple[float, float]]:
    return [(each.real, each.imag) for each in points]


def gear(rng: Rng) -> Any:
    """Involute flanks between lands and roots, which are short arcs."""
    teeth, edges = int(rng.integers(9, 15)), []
    base, root, tip = teeth * np.cos(np.radians(20)), teeth - 2.5, teeth + 2
    roll = np.linspace(0, np.sqrt((tip / base) ** 2 - 1), 6)
    flank = base * (1 - 1j * roll) * np.exp(1j * (roll - np.pi / 2 / teeth - 0.0149))
    foot, pitch = root * flank[0] / base, np.exp(2j * np.pi / teeth)
    for turn in pitch ** np.arange(teeth):
        up, down = turn * flank, turn * flank[::-1].conj()
        edges += [cad.Line(*_pairs(turn * foot, up[0])), cad.Spline(*_pairs(*up))]
        edges += [cad.ThreePointArc(*_pairs(up[-1], turn * tip, down[0])), cad.Spline(*_pairs(*down))]
        edges += [cad.Line(*_pairs(down[-1], turn * foot.conjugate()))]
        edges += [cad.ThreePointArc(*_pairs(*turn * np.array([foot.conjugate(), root * pitch**0.5, pitch * foot])))]
    return extrude(cad.make_face(edges), rng.uniform(3, 8)) - Cylinder(2.5, 40)


def tray(rng: Rng) -> Any:
    """Drafted walls, so that its corners are cones."""
    size, draft = rng.uniform((25, 18), (45, 30)), rng.uniform(1, 8)
    solid = extrude(cad.RectangleRounded(*size, rng.uniform(4, 7)), 10, taper=draft)
    solid = fillet(top_edges(solid), rng.uniform(0.8, 2.5))
    return solid - extrude(cad.RectangleRounded(*(size - 4), 3), 7, taper=draft)


def link(rng: Rng) -> Any:
    """Slanted flats that touch two circles, a curved slot, and a broken edge."""
    large, small, span = rng.uniform((9, 3, 20), (13, 7, 35))
    side = np.exp(1j * np.arccos((large - small) / span))
    a, b = large * side, span + small * side
    arcs = [
        cad.ThreePointArc(*_pairs(end, middle, end.conjugate())) for end, middle in ((a, -large), (b, span + small))
    ]
    lines = [cad.Line(*_pairs(a, b)), cad.Line(*_pairs(a.conjugate(), b.conjugate()))]
    solid = extrude(cad.make_face([*arcs, *lines]), 4, dir=(0, 0, 1))
    solid = (fillet if rng.random() < 0.5 else chamfer)(top_edges(solid), 0.6)
    slot = cad.SlotArc(cad.CenterArc((0, 0), large - 4, -50, rng.uniform(25, 140)), 2.2)
    return solid - extrude(slot, 20, both=True) - Pos(span, 0) * Cylinder(1.5, 40)


def clip(rng: Rng) -> Any:
    """A ring that is cut open, with ramps and a barb of shallow flats."""
    radius, (ramp, barb) = rng.uniform(5, 10), rng.uniform((0.3, 0.8), (1, 2))
    ring = (Circle(radius + 2) - Circle(radius)) - Pos(-radius, 0) * cad.Rectangle(2 * radius, radius * 1.3)
    arm = radius + 1 + np.array([-1j, 12 - 1j, 16 - 0.6j, 19, 15 + (1 + barb) * 1j, 14 + (1 + ramp) * 1j, 9 + 1j, 1j])
    return extrude(ring + cad.Polygon(*_pairs(*arm), align=None), rng.uniform(3, 9), dir=(0, 0, 1))


def hose(rng: Rng) -> Any:
    """A circle swept along a spline in space."""
    path = cad.Spline(*[(12 * step, *rng.uniform(-5, 5, 2)) for step in range(4)])
    return cad.sweep(Plane(path @ 0, z_dir=path % 0) * Circle(rng.uniform(1.5, 3)), path)


def duct(rng: Rng) -> Any:
    """A loft from a rounded rectangle to a smaller one, with flats between its curved corners."""
    low, high = (cad.RectangleRounded(*rng.uniform((20, 14, 2), (30, 20, 6)) * scale) for scale in (1, 0.6))
    return cad.loft([low, Pos(*rng.uniform(-3, 3, 2), 18) * high]) - Cylinder(2, 60)


def clevis(rng: Rng) -> Any:
    """Holes on slanted and round faces."""
    radius = rng.uniform(6, 9)
    solid = Cylinder(radius, 30) - Pos(0, 0, 12) * Box(rng.uniform(3, 6), 40, 20)
    solid -= Pos(0, 0, -22) * Rot(rng.uniform(10, 40), 0, 0) * Box(50, 50, 20)
    return solid - Pos(0, rng.uniform(0, 1.5), 9) * Rot(0, 90, 0) * Cylinder(2, 40) - Pos(0, 0, -15) * Cylinder(2.5, 16)


def mount(rng: Rng) -> Any:
    """Small fillets of one or two facets, on a polygon with shallow corners."""
    turns = (np.arange(8) + rng.uniform(-0.3, 0.3, 8)) * np.pi / 4
    outline = cad.Polygon(*_pairs(*rng.uniform(14, 20, 8) * np.exp(1j * turns)), align=None)
    outline = fillet(outline.vertices()[:: int(rng.integers(1, 3))], rng.uniform(1, 5))
    return extrude(outline, 5, dir=(0, 0, 1)) - Cylinder(3, 40)


def belt(rng: Rng) -> Any:
    """Round grooves with rounded lands, under a flange."""
    teeth = int(rng.integers(10, 17))
    radius = teeth * 0.64
    outline = Circle(radius) - [place * Circle(1.1) for place in cad.PolarLocations(radius - 0.3, teeth)]
    solid = extrude(fillet(outline.vertices(), rng.uniform(0.2, 0.4)), 7)
    return solid + Pos(0, 0, -0.5) * Cylinder(radius + 1.5, 1) - Cylinder(2.5, 40)


def blade(rng: Rng) -> Any:
    """An airfoil with a blunt tail, lofted with a twist."""
    x = (1 - np.cos(np.linspace(0, np.pi, 9))) / 2
    y = rng.uniform(0.4, 0.9) * (0.297 * x**0.5 - 0.126 * x - 0.352 * x**2 + 0.284 * x**3 - 0.09 * x**4)
    points = 20 * np.append((x + 1j * y)[::-1], (x - 1j * y)[1:])
    foil = cad.make_face([cad.Spline(*_pairs(*points)), cad.Line(*_pairs(points[0], points[-1]))])
    twist = rng.choice([0, 1]) * rng.uniform(5, 25)
    return cad.loft(
        [Pos(0, 0, 15 * step) * Rot(0, 0, twist * step) * cad.scale(foil, 1 - 0.2 * step) for step in range(3)]
    )


def standoff(rng: Rng) -> Any:
    """Bosses and gussets on a plate, blended into it."""
    radius = rng.uniform(3, 5)
    solid = Box(30, 24, 2) + Pos(0, 0, 5) * cad.Cone(radius, radius - rng.uniform(0.1, 0.8), 10)
    solid = fillet(solid.edges().filter_by(cad.GeomType.CIRCLE).sort_by(Axis.Z)[0], rng.uniform(0.6, 2))
    gusset = extrude(Plane.XZ * cad.Polygon((0, 0), (rng.uniform(8, 12), 0), (0, 9), align=None), 0.6, both=True)
    return solid + [Rot(0, 0, turn) * gusset for turn in (0, 120, 240)] - Pos(0, 0, 8) * Cylinder(1.2, 10)


def barb(rng: Rng) -> Any:
    """Shallow cones in a row, which are no curve."""
    radius, rise = rng.uniform(3, 5), rng.uniform(0.4, 1)
    steps = np.cumsum(rng.uniform(1.5, 5, 7))
    teeth = radius + rise * np.array([0, 0.8, 1, 0, 0.8, 1, -0.5]) + 1j * steps
    profile = cad.Polygon(*_pairs(1.5, radius + 3, radius + 3 + 1j, *teeth, 1.5 + 1j * steps[-1]), align=None)
    return cad.revolve(Plane.XZ * profile)


def case(rng: Rng) -> Any:
    """A drafted box with cut corners, all four of which touch one cone."""
    half, cut = rng.uniform(8, 12), rng.uniform(0.6, 1.5)
    outline, draft = chamfer(cad.Rectangle(2 * half, 2 * half).vertices(), cut), rng.uniform(8, 14)
    solid = extrude(outline, 2, taper=draft) + extrude(outline, 1, dir=(0, 0, -1))
    return solid - Cylinder(2, 40)


def block(rng: Rng) -> Any:
    """A symmetric polygon, perhaps with cut corners, a draft and a broken edge. Its corners lie on many circles."""
    size, sides = rng.uniform(6, 15), int(rng.choice([3, 4, 4, 5, 6, 8]))
    outline, draft = cad.RegularPolygon(size, sides), rng.choice([0, 1, 1]) * rng.uniform(2, 15)
    if rng.random() < 0.75:
        outline = chamfer(outline.vertices(), rng.uniform(0.3, 1.4))
    solid = extrude(outline, rng.uniform(2, 6), taper=draft) + extrude(outline, 1.5, dir=(0, 0, -1))
    if finish := (None, chamfer, fillet)[rng.integers(3)]:
        solid = finish(top_edges(solid), rng.uniform(0.15, 0.5))
    return solid - Cylinder(rng.uniform(0.8, 1.4), 60)


def cog(rng: Rng) -> Any:
    """Square teeth with chamfered tips, each of which has few facets."""
    radius, teeth = rng.uniform(8, 14), int(rng.integers(8, 20))
    slots = [place * cad.Rectangle(3, 3 * radius / teeth) for place in cad.PolarLocations(radius, teeth)]
    return chamfer(top_edges(extrude(Circle(radius) - slots, 4)), rng.uniform(0.15, 0.4)) - Cylinder(2, 40)


DESIGNS = (gear, tray, link, clip, hose, duct, clevis, mount, belt, blade, standoff, barb, case, block, cog)
