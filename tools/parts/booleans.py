"""Seeded designs made by Booleans on coarse meshes, as OpenSCAD makes them, each with its exact twin."""

from dataclasses import dataclass
from typing import Any

import build123d as cad
import numpy as np
from manifold3d import CrossSection, Manifold

Rng = np.random.Generator


@dataclass(frozen=True)
class Twin:
    coarse: Any
    exact: Any

    def __add__(self, other: "Twin") -> "Twin":
        return Twin(self.coarse + other.coarse, self.exact + other.exact)

    def __sub__(self, other: "Twin") -> "Twin":
        return Twin(self.coarse - other.coarse, self.exact - other.exact)

    def at(self, x: float = 0, y: float = 0, z: float = 0) -> "Twin":
        return Twin(self.coarse.translate((x, y, z)), cad.Pos(x, y, z) * self.exact)

    def tilted(self, degrees: float = 90) -> "Twin":
        return Twin(self.coarse.rotate((0, degrees, 0)), cad.Rot(0, degrees, 0) * self.exact)

    def corners(self) -> np.ndarray:
        mesh = self.coarse.to_mesh()
        return mesh.vert_properties[:, :3][mesh.tri_verts]


@dataclass(frozen=True)
class Kit:
    """Primitives with a fixed number of sides, or with none given, as many as a chord of 2 takes, up to 30."""

    sides: int | None

    def count(self, radius: float) -> int:
        return self.sides or int(np.ceil(np.clip(np.pi * radius, 5, 30)))

    def box(self, x: float, y: float, z: float) -> Twin:
        return Twin(Manifold.cube((x, y, z), True), cad.Box(x, y, z))

    def cylinder(self, radius: float, height: float) -> Twin:
        return Twin(Manifold.cylinder(height, radius, radius, self.count(radius), True), cad.Cylinder(radius, height))

    def cone(self, bottom: float, top: float, height: float) -> Twin:
        coarse = Manifold.cylinder(height, bottom, top, self.count(max(bottom, top)), True)
        return Twin(coarse, cad.Cone(bottom, top, height))

    def prism(self, sides: int, radius: float, height: float) -> Twin:
        exact = cad.extrude(cad.RegularPolygon(radius, sides), height / 2, both=True)
        return Twin(Manifold.cylinder(height, radius, radius, sides, True), exact)

    def sphere(self, radius: float) -> Twin:
        return Twin(Manifold.sphere(radius, self.count(radius)), cad.Sphere(radius))

    def torus(self, radius: float, tube: float) -> Twin:
        section = CrossSection.circle(tube, self.count(tube)).translate((radius, 0))
        return Twin(Manifold.revolve(section, self.count(radius)), cad.Torus(radius, tube))


def crossing(kit: Kit, rng: Rng) -> Twin:
    across = kit.cylinder(rng.uniform(2.4, 4), 60).tilted(float(rng.choice([90, 70]))).at(y=rng.choice([0, 0.7]))
    return kit.box(24, 24, 24) - kit.cylinder(rng.uniform(5, 8), 60) - across


def sunk(kit: Kit, rng: Rng) -> Twin:
    radius = rng.uniform(2.4, 3)
    drill = kit.cylinder(radius, 30) + kit.cone(radius - 1, radius + 4, 5).at(z=rng.uniform(2.5, 3.5))
    trap = kit.cylinder(radius, 30) + kit.prism(6, 2 * radius, 6).at(z=4)
    return kit.box(44, 20, 8) - drill.at(-10) - trap.at(10)


def collar(kit: Kit, rng: Rng) -> Twin:
    radius = rng.uniform(9, 14)
    body = kit.cylinder(radius, 12) + kit.box(9, 16, 12).at(y=radius + 3)
    screw = kit.cylinder(2.4, 30).tilted().at(y=radius + 6)
    return body - kit.cylinder(radius - 4, 20) - kit.box(2, 40, 20).at(y=20) - screw


def flatted(kit: Kit, rng: Rng) -> Twin:
    radius = rng.uniform(4, 7)
    flat = kit.box(10, 30, 12).at(5 + radius * rng.uniform(0.6, 0.85), z=12)
    head = kit.prism(int(rng.choice([6, 6, 8])), 2.6 * radius, 6).at(z=-15)
    return kit.cylinder(radius, 30) - flat + head


def branch(kit: Kit, rng: Rng) -> Twin:
    main, side = rng.uniform(9, 12), rng.uniform(5, 7.5)
    outside = kit.cylinder(main, 50).tilted() + kit.cylinder(side, 22).at(z=11)
    return outside - kit.cylinder(main - 2, 60).tilted() - kit.cylinder(side - 2, 30).at(z=15)


def bead(kit: Kit, rng: Rng) -> Twin:
    radius = rng.uniform(8, 14)
    return kit.sphere(radius) - kit.cylinder(rng.uniform(2.5, 4), 50) - kit.box(10, 40, 40).at(5 + 0.7 * radius)


def wheel(kit: Kit, rng: Rng) -> Twin:
    radius = rng.uniform(12, 20)
    return kit.cylinder(radius, 12) - kit.torus(radius + rng.uniform(0.2, 1), 4) - kit.cylinder(3, 20)


def lever(kit: Kit, rng: Rng) -> Twin:
    big, small = rng.uniform(7, 10), rng.uniform(4, 6)
    body = kit.cylinder(big, 6) + kit.box(30, rng.uniform(4, 7), 4).at(15) + kit.cylinder(small, 6).at(30)
    return body - kit.cylinder(big - 3, 10) - kit.cylinder(2.4, 10).at(30)


DESIGNS = (crossing, sunk, collar, flatted, branch, bead, wheel, lever)
