"""New points on exact surfaces. A border lies on both of its surfaces."""

import numpy as np

from ...arrays import BLOCK, Bools, Floats, Ints, angle_between, blocks, dot, norm
from ..graph import NONE
from ..layout import Layout
from ..regions import CURVED, Shape
from ..surfaces import Surfaces

NEWTON_STEPS = 8
SETTLED = 1e-3  # of the noise: a shorter step is the last
DAMPING = 1e-4  # keeps a point from sliding along two surfaces that are tangent
TANGENT = np.radians(4)
FURTHEST = 0.3  # of an edge's length: no border is further from the way along one of its surfaces


class Supports:
    """The exact surfaces on the two sides of each edge, a curved one first. Flat faces of grids count as planes."""

    def __init__(self, layout: Layout) -> None:
        topo, regions = layout.topo, layout.regions
        curved, strips = regions.faces(*CURVED), np.flatnonzero(regions.faces(Shape.GRID) & layout.facets.planar)
        planes = Surfaces.planes(topo.points[topo.vertex[topo.mesh.starts[strips]]], layout.facets.normals[strips])
        support = np.where(curved | layout.flat, regions.label, NONE)
        support[strips] = len(regions) + np.arange(len(strips))
        sides = np.append(support, NONE)[layout.beside]
        self.curved = layout.on_both_sides(curved)
        swapped = (self.curved[:, 1] & ~self.curved[:, 0]) | (sides[:, 0] == NONE)
        self.sides, self.curved = (np.where(swapped[:, None], each[:, ::-1], each) for each in (sides, self.curved))
        self.sides[self.sides[:, 0] == self.sides[:, 1], 1] = NONE
        self.surfaces = Surfaces.joined([regions.surfaces, planes])
        self.tolerance = np.append(regions.tolerance, layout.facets.tolerance[strips])
        self.shape = np.append(regions.shape, np.full(len(strips) + 1, NONE))
        self.noise = topo.noise

    def along(self, edges: Ints, ends: Floats, shares: Floats) -> Floats:
        """(edges, shares, 3) points of edges that have a curved surface, from their (edges, 2, 3) ends."""
        some = blocks(len(edges), BLOCK // len(shares) + 1)
        return np.concatenate(
            [np.zeros((0, len(shares), 3)), *(self._along(edges[at], ends[at], shares) for at in some)]
        )

    def _along(self, edges: Ints, ends: Floats, shares: Floats) -> Floats:
        first, second = self.sides[edges].T
        points = self._through(first, ends, shares)
        if (second == NONE).all() and (self.shape[first] != Shape.SPHERE).all():
            return points
        both = np.flatnonzero(self.curved[edges, 1] & (second != NONE))
        other = self._through(second[both], ends[both], shares)
        misses = [
            self.misses(side[both], ends[both], shares, way) for side, way in ((second, points[both]), (first, other))
        ]
        points[both] = np.where((misses[1] < misses[0])[:, None, None], other, points[both])
        return self.onto(self.sides[edges], ends, shares, points)

    def misses(self, side: Ints, ends: Floats, shares: Floats, points: Floats) -> Floats:
        """Per edge: how much further its points are off a surface than its ends are."""
        misses, present = np.zeros(len(side)), np.flatnonzero(side != NONE)
        for rows in (present[some] for some in blocks(len(present), BLOCK // max(len(shares), 1) + 1)):
            own = np.concatenate([ends.take(rows, axis=0), points.take(rows, axis=0)], axis=1)
            misses[rows] = np.abs(_above_ends(self.surfaces.take(side[rows]).distances(own), shares)).max(
                axis=1, initial=0
            )
        return misses

    def onto(self, sides: Ints, ends: Floats, shares: Floats, guesses: Floats) -> Floats:
        """Newton's method, from the guesses to where the surfaces meet. The second may be NONE."""
        first, second = sides.T
        misses = np.maximum(*(self.misses(side, ends, shares, guesses) for side in (first, second)))
        rows = np.flatnonzero(misses > self.noise / 2)
        if len(rows) == 0:
            return guesses
        a, b, paired = self.surfaces.take(first[rows]), self.surfaces.take(second[rows]), second[rows] != NONE
        ends, points = ends[rows], guesses[rows]
        tangent = np.sin(angle_between(a.nearest(ends)[1], b.nearest(ends)[1])).max(axis=1, initial=0) < TANGENT
        sliding = paired & ~(tangent & (misses[rows] <= self.tolerance[first[rows]]))
        for _ in range(NEWTON_STEPS):
            (above_a, u), (above_b, v) = (self._heights(each, ends, shares, points) for each in (a, b))
            across = v - dot(u, v)[..., None] * u
            slide = sliding[:, None] * (above_b - above_a * dot(u, v)) / (dot(across, across) + DAMPING)
            step = above_a[..., None] * u + slide[..., None] * across
            points = points - step
            if np.abs(step).max() < SETTLED * self.noise:
                break
        lost = norm(points - guesses[rows]).max(axis=1, initial=0) > FURTHEST * norm(ends[:, 1] - ends[:, 0])
        points[lost] = guesses[rows[lost]]
        heights, normals = self._heights(b, ends, shares, points)
        planar = paired & ~np.isin(self.shape[second[rows]], CURVED)
        found = guesses.copy()
        found[rows] = points - (planar[:, None] * heights)[..., None] * normals
        return found

    def _through(self, side: Ints, ends: Floats, shares: Floats) -> Floats:
        surfaces = self.surfaces.take(side)
        points = surfaces.between(ends, shares, self.tolerance[side])
        balls = self.shape[side] == Shape.SPHERE  # its chart has poles wherever they happened to fall
        spokes = ends[balls] - surfaces.origin[balls, None]
        turn = angle_between(spokes[:, 0], spokes[:, 1])[:, None, None] / np.pi
        weights = np.stack([1 - shares, shares], axis=1)
        points[balls] = surfaces.origin[balls, None] + (weights * np.sinc(weights * turn) / np.sinc(turn)) @ spokes
        return points

    @staticmethod
    def _heights(surfaces: Surfaces, ends: Floats, shares: Floats, points: Floats) -> tuple[Floats, Floats]:
        """Distances less those of the ends, which a fit leaves a little off; and normals."""
        distances, normals = surfaces.nearest(np.concatenate([ends, points], axis=1))
        return _above_ends(distances, shares), normals[:, 2:]


def _above_ends(distances: Floats, shares: Floats) -> Floats:
    return distances[:, 2:] - distances[:, :1] * (1 - shares) - distances[:, 1:2] * shares


def onto_faces(layout: Layout, faces: Ints, points: Floats) -> Floats:
    """Each point, moved straight onto the surface of its face."""
    distances, normals = layout.regions.surfaces.take(layout.regions.label[faces]).nearest(points[:, None])
    moving: Bools = np.abs(distances) > layout.topo.noise
    return points - distances * moving * normals[:, 0]
