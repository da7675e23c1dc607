"""Seeded designs in which curved surfaces meet: in knife edges, in fillets and in chamfers."""

from typing import Any

import build123d as cad
import numpy as np
from build123d import Axis, Box, Cylinder, Pos, Rot, chamfer, extrude, fillet
from exported import top_edges

Rng = np.random.Generator


def hewn(rng: Rng) -> Any:
    """Cut anywhere and at any angle, so that surfaces meet in knife edges."""
    solid = Box(*rng.uniform((20, 15, 6), (40, 30, 20))) if rng.random() < 0.5 else Cylinder(*rng.uniform((9, 6), 20))
    for kind, (radius, length) in zip(rng.integers(3, size=4), rng.uniform((2, 10), (7, 40), (4, 2))):
        tool = (Cylinder(radius, length), cad.Cone(radius + 1, 1, length), Box(2 * radius, 8, length))[kind]
        solid -= Pos(*rng.uniform(-1, 1, 3) * (12, 9, 6)) * Rot(*rng.choice([0.0, 0, 15, 45, 90], 3)) * tool
    return max(solid.solids(), key=lambda each: each.volume)


def eyelet(rng: Rng) -> Any:
    """A rounded hole where a flat runs into a wide curve, so that its fillet is half a torus and half a blend."""
    bar = Box(40, 14, 12)
    bar = fillet(top_edges(bar).sort_by(Axis.X)[-1], 11) - Pos(rng.uniform(8, 10), 0) * Cylinder(
        rng.uniform(1.5, 3), 40
    )
    rim = [edge for edge in bar.edges() if edge.bounding_box().min.Z > 4 and edge.bounding_box().size.Y < 7]
    return fillet([edge for edge in rim if abs(edge.center().Y) < 5], rng.uniform(0.5, 1))


def keyway(rng: Rng) -> Any:
    """A slot in a tapered shaft, or a key on it. The fillet around it is a blend for each of its walls."""
    shaft = Rot(0, 90, 0) * cad.Cone(*rng.uniform((12, 7), (15, 10)), 40)
    key = Pos(rng.uniform(0, 4), 0, 14) * extrude(cad.SlotOverall(*rng.uniform((9, 4), (13, 6))), 11, both=True)
    solid = shaft + key if rng.random() < 0.5 else shaft - key
    return fillet(cad.new_edges(shaft, key, combined=solid), rng.uniform(0.5, 1.4))


def tub(rng: Rng) -> Any:
    """A wide chamfer around tight corners, whose cones are a few triangles each."""
    length, width, corner = rng.uniform((25, 20, 3), (50, 35, 7))
    solid = extrude(cad.RectangleRounded(length, width, corner), 12)
    return chamfer(top_edges(solid), corner * rng.uniform(0.5, 0.9))


DESIGNS = (hewn, eyelet, keyway, tub)
