"""Edges on walls and balls. Their curve lies on that surface, and on its neighbour, whatever their loop suggests."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Floats, Ints, dot
from .cones import wrapped
from .curves import KINK, Curves
from .graph import NONE, flagged, highest, ranked
from .layout import Layout, sweeps
from .mesh import Method
from .walls import mixed_walls

NEWTON_STEPS = 8
DAMPING = 1e-3  # keeps a point from sliding along two surfaces that are tangent


@dataclass(frozen=True)
class Guides:
    """Per edge."""

    half: Ints  # its half-edge on the surface that guides it, or NONE
    wanted: Ints  # the level that this surface asks for
    astray: Bools  # it borders a wall that its ends do not lie on, so there is no telling its curve


def find_guides(layout: Layout, curves: Curves, active: Bools, method: Method) -> Guides:
    """On a ball, only triangles ask for cuts: a few quads can lie on a sphere by symmetry alone."""
    topo, balls = layout.topo, layout.balls
    guides = _wall_guides(layout, curves, active, method)
    halves = topo.hinges[(active & ~layout.inner)[topo.edge[topo.hinges]]]
    ball = balls.label[topo.face[halves]]
    halves = halves[(ball != NONE) & (ball == balls.label[topo.face[topo.twin[halves]]])]
    edge, radii = topo.edge[halves], balls.radii[balls.label[topo.face[halves]]]
    single = (topo.sides == 3) & (layout.facets.sizes == 1)
    guides.half[edge] = halves
    guides.wanted[edge] = _levels(topo.lengths[edge] / radii, radii, method) * topo.edges_of(single)[edge]
    return guides


def _wall_guides(layout: Layout, curves: Curves, active: Bools, method: Method) -> Guides:
    topo, walls, count = layout.topo, layout.walls, len(layout.topo.ends)
    halves = np.flatnonzero((walls.label[topo.face] != NONE) & ~(layout.inner | layout.ruling)[topo.edge])
    edge, wall = topo.edge[halves], walls.label[topo.face[halves]]
    angles, radii, misses = sweeps(topo, walls, halves)
    held = misses <= 1
    sure, mixed = curves.sure[edge], mixed_walls(walls, layout.unrolled)[topo.face[halves]]
    bowed = held & (radii * angles**2 / 8 > walls.tolerances[wall] / 100)
    astray = flagged(count, edge[(misses > np.where(sure, 20, 1)) & (mixed | layout.machined[edge])]) & active

    # A flat milled onto a shaft spans the wall like any facet, but more of it.
    total = len(walls.tolerances)
    usual = np.bincount(wall, angles * bowed, total) / np.maximum(np.bincount(wall, bowed, total), 1)
    proven = highest(total, wall, angles * sure)[wall]
    narrow = angles <= np.maximum(2.2 * usual[wall], 1.3 * proven)
    credible = mixed | (proven > 0) | (usual[wall] < KINK)
    wide = flagged(count, edge[held & ~narrow])
    guided = bowed & credible & (mixed | ~sure) & (active & ~wide & ~flagged(count, edge[~held]))[edge]

    halves, angles, radii = halves[guided], angles[guided], radii[guided]
    half = np.append(halves, NONE)[ranked(count, edge[guided], -angles)[0]]
    return Guides(half, highest(count, edge[guided], _levels(angles, radii, method)), astray)


def _levels(angles: Floats, radii: Floats, method: Method) -> Ints:
    """The levels for arcs of these angles and radii."""
    if method.distance is None and method.angle is None:
        return np.full(len(angles), method.levels)
    by_angle = angles / (method.angle or np.inf)
    by_distance = angles * np.sqrt(radii / 8 / (method.distance or np.inf))
    return np.ceil(np.log2(np.maximum(np.maximum(by_angle, by_distance) / 1.001, 1))).astype(np.int64)


def guided_points(layout: Layout, halves: Ints, guesses: Floats) -> Floats:
    """The (edges, n, 3) points that cut guided edges evenly. Guesses that are right already stay."""
    ball, points = layout.balls.label[layout.topo.face[halves]], guesses.copy()
    on_ball = ball != NONE
    points[on_ball] = layout.balls.onto(ball[on_ball, None], guesses[on_ball])
    if not on_ball.all():
        points[~on_ball] = _on_walls(layout, halves[~on_ball], guesses[~on_ball])
    return points


def _on_walls(layout: Layout, halves: Ints, guesses: Floats) -> Floats:
    """Newton's method, from evenly spaced points on the wall to where it meets the wall or the flat beyond."""
    topo, walls = layout.topo, layout.walls
    wall, ends = walls.label[topo.face[halves]], topo.points[topo.ends[topo.edge[halves]]]
    cones, beyond = walls.cones.take(wall), topo.face[topo.twin[halves]]
    other = np.where(topo.twin[halves] == NONE, NONE, walls.label[beyond])
    on_wall = ((other != NONE) & (other != wall))[:, None]
    plane = layout.facets.normals[beyond] * (layout.flat[beyond] & (topo.twin[halves] != NONE))[:, None]
    neighbours = walls.cones.take(other)

    def misses(points: Floats) -> tuple[Floats, Floats]:
        heights = dot(points - ends[:, :1], plane[:, None])
        return cones.distances(points), np.where(on_wall, neighbours.distances(points), heights)

    start, stop = np.swapaxes(cones.unrolled(ends), 0, 1)
    way = np.stack([wrapped((stop - start)[:, 0]), (stop - start)[:, 1]], axis=1)
    shares = np.linspace(0, 1, guesses.shape[1] + 2)[1:-1, None]
    points = cones.rolled(start[:, None] + shares * way[:, None])
    for _ in range(NEWTON_STEPS):
        first, second = misses(points)
        u, v = cones.normals(points), np.where(on_wall[..., None], neighbours.normals(points), plane[:, None])
        across = v - dot(u, v)[..., None] * u
        slide = (second - first * dot(u, v)) / (dot(across, across) + DAMPING)
        points = points - first[..., None] * u - slide[..., None] * across
    right = np.abs(misses(guesses)).max(axis=(0, 2)) <= np.maximum(
        4 * np.abs(misses(ends)).max(axis=(0, 2)), 4 * topo.noise
    )
    return np.where(right[:, None, None], guesses, points)
