"""Walls: the parts of a triangulated or cut-up mesh that lie on one cylinder or cone.

A wall is found from its hinges, the gently bent edges between facets. Their ends lie on the true surface both in a
CAD export and after a Boolean, whose other vertices lie on the flat facets instead.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Bools, Floats, Ints, dot, norm
from .cones import Cones, fit_cones, thinnest, wrapped
from .facets import Facets
from .graph import NONE, Rows, flagged, ranked, spread
from .topology import Topology

STRIP = 10  # hinges to fit a cone to
LEAST_POINTS = 8  # a cone has six freedoms
LEAST_DIRECTIONS = 5  # any four symmetric edges of a prism lie on a cylinder
LEAST_SWEEP = np.radians(25.0)  # a small enough piece of any smooth surface lies on a cone
SEEDS_AT_ONCE = 150
PATIENCE = 1500  # seeds in a row that find nothing, after which the rest is taken to be free-form
WIDEST_FACET = np.radians(75.0)


@dataclass(frozen=True)
class Walls:
    label: Ints  # per face: its wall, or NONE
    cones: Cones
    tolerances: Floats  # per wall: how far from its cone a point may lie


@dataclass(frozen=True)
class _Search:
    """The facets as a graph. A door is a half-edge by which a facet can be left across a hinge."""

    topo: Topology
    facets: Facets
    fit_tolerance: float
    doors: Ints
    doors_of: Rows  # per facet, as positions in `doors`
    halves_of: Rows  # per facet

    def facet(self, halves: Ints) -> Ints:
        return self.facets.label[self.topo.face[halves]]

    def ends(self, halves: Ints) -> Ints:
        return self.topo.ends[self.topo.edge[halves]]

    def tolerance(self, points: Floats) -> Floats:
        return self.fit_tolerance * norm(np.ptp(points, axis=-2)) + 3 * self.topo.noise


def find_walls(topo: Topology, facets: Facets, sharp: Bools, seeds: Bools, fit_tolerance: float) -> Walls:
    """The walls that hold one of the seed faces."""
    label, found = np.full(len(topo.sides), NONE), []
    if seeds.any():
        for members, cone, tolerance in _discoveries(_search(topo, facets, sharp, fit_tolerance), seeds, label):
            label[members] = len(found)
            found.append((cone, tolerance))
    cones, tolerances = Cones.joined([cone for cone, _ in found]), np.array([tolerance for _, tolerance in found])
    return _with_ears_returned(topo, Walls(label[facets.label], cones, tolerances))


def _discoveries(search: _Search, seeds: Bools, label: Ints) -> Iterator[tuple[Ints, Cones, float]]:
    """Walls among the facets that have no label yet, until the seeds run out or long fail to give one."""
    waiting = search.doors[spread(search.facets.label, seeds)[search.facet(search.doors)]]
    waiting, routes = np.random.default_rng(0).permutation(waiting), _routes(search)
    failures, luckless = np.zeros(len(label), np.int64), 0
    while len(waiting) and luckless < PATIENCE:
        batch, waiting, luckless = waiting[:SEEDS_AT_ONCE], waiting[SEEDS_AT_ONCE:], luckless + SEEDS_AT_ONCE
        for cone, tolerance, door in _candidates(search, routes, batch):
            facet = search.facet(door)
            if label[facet] != NONE or failures[facet] >= 3:
                continue
            if wall := _grown(search, cone, tolerance, door, label):
                luckless = 0
                yield wall
            else:
                failures[facet], luckless = failures[facet] + 1, luckless + 2
        waiting = waiting[(label[search.facet(waiting)] == NONE) & (failures[search.facet(waiting)] < 3)]


def _with_ears_returned(topo: Topology, walls: Walls) -> Walls:
    """A triangle on two walls belongs to the one across its long side, so that their border passes through its tip."""
    label = np.append(walls.label, NONE)
    beyond = label[np.where(topo.twin == NONE, NONE, topo.face[topo.twin])]
    long = topo.longest[(topo.sides == 3) & (walls.label != NONE)]
    own, other = label[topo.face[long]], beyond[long]
    long = long[
        (other != NONE) & (other != own) & (beyond[topo.after[long]] == own) & (beyond[topo.before[long]] == own)
    ]
    tips = topo.points[topo.vertex[topo.before[long]]][:, None]
    long = long[np.abs(walls.cones.take(beyond[long]).distances(tips)[:, 0]) <= walls.tolerances[beyond[long]]]
    label[topo.face[long]] = beyond[long]
    return replace(walls, label=label[:-1])


def _search(topo: Topology, facets: Facets, sharp: Bools, fit_tolerance: float) -> _Search:
    facet = facets.label[topo.face]
    doors = np.flatnonzero(topo.opposed(np.arange(len(facet))) & ~sharp[topo.edge] & (facet != facet[topo.twin]))
    count = len(topo.sides)
    return _Search(topo, facets, fit_tolerance, doors, Rows.by_label(count, facet[doors]), Rows.by_label(count, facet))


def _routes(search: _Search) -> list[Ints]:
    """Ways to walk along a wall: per door, the door by which to leave the facet behind it, or itself at the end.

    The hinges of a wall are its longest edges, or in a narrow band its flattest.
    """
    topo, doors = search.topo, search.doors
    here, beyond = search.facet(doors), search.facet(topo.twin[doors])
    routes = []
    for cost in (-topo.lengths[topo.edge[doors]], search.facets.bends[topo.edge[doors]]):
        best = ranked(len(topo.sides), here, cost)[0]
        others = np.flatnonzero(beyond != beyond[best[here]])
        second = np.append(others, NONE)[ranked(len(topo.sides), here[others], cost[others])[0]]
        onward = np.where(beyond[best[beyond]] != here, best[beyond], second[beyond])
        route = np.arange(len(topo.face))
        route[doors] = np.where(onward == NONE, doors, doors[onward])
        routes.append(route)
    return routes


def _candidates(search: _Search, routes: list[Ints], doors: Ints) -> Iterator[tuple[Cones, float, Ints]]:
    """The cones that fit the hinges around these doors, those with the most evidence first."""
    topo = search.topo
    strips = np.concatenate([_strips(route, doors, topo.twin[doors]) for route in routes])
    vertices = search.ends(strips)
    evidence = 1 + (np.diff(np.sort(vertices.reshape(len(strips), -1)), axis=1) > 0).sum(axis=1)
    order = np.argsort(-evidence, kind="stable")[: (evidence >= LEAST_POINTS).sum()]
    if len(order) == 0:
        return
    strips, hinges = strips[order], topo.points[vertices[order]]
    normals, middles = search.facets.normals[topo.face[strips]], hinges.mean(axis=2)
    guesses = [normals, *(vectors - vectors.mean(axis=1, keepdims=True) for vectors in (normals, middles))]
    points = hinges.reshape(len(strips), -1, 3)
    tried = np.tile(points, (len(guesses), 1, 1))
    cones = fit_cones(tried, thinnest(np.concatenate(guesses)))
    misses = np.abs(cones.distances(tried)).max(axis=1).reshape(len(guesses), -1)
    best, tolerance = misses.argmin(axis=0) * len(strips) + np.arange(len(strips)), search.tolerance(points)
    facing = np.median(np.abs(dot(cones.take(best).normals(middles), normals)), axis=1) > 0.9
    fitting = np.flatnonzero((misses.min(axis=0) <= tolerance) & facing)
    for row in fitting:
        yield cones.take([best[row]]), tolerance[row], strips[row, 0]


def _strips(route: Ints, doors: Ints, backs: Ints) -> Ints:
    """(3 doors, STRIP) hinges: those around each door, those beyond it, and for a narrow fillet only the next four."""
    ahead, behind = [doors], [backs]
    while len(ahead) < STRIP:
        ahead.append(route[ahead[-1]])
        behind.append(route[behind[-1]])
    around = ahead[: STRIP // 2] + behind[1 : STRIP // 2 + 1]
    near = (ahead[:4] * STRIP)[:STRIP]
    return np.concatenate([np.stack(strip, axis=1) for strip in (around, ahead, near)])


def _grown(search: _Search, cone: Cones, tolerance: float, door: Ints, label: Ints) -> tuple[Ints, Cones, float] | None:
    """The facets of the wall around a door, its cone fitted to all of them, and its tolerance."""
    topo = search.topo
    members, reached, sweep = np.zeros(0, np.int64), 0, 0.0
    front = np.array([search.facet(door)])
    while True:  # a cone fitted to a short strip strays further on, so fit again and look again
        members = _flooded(search, cone, tolerance, members, front, label)
        if len(members) == reached:
            break
        reached = len(members)
        points = topo.points[np.unique(topo.vertex[search.halves_of.take(members).items])][None]
        points = points[:, np.abs(cone.distances(points)[0]) <= tolerance]
        if points.shape[1] < LEAST_POINTS:
            return None
        angles = np.sort(cone.unrolled(points)[0, :, 0])
        gaps = np.diff(angles, append=angles[0] + 2 * np.pi)
        sweep = 2 * np.pi - gaps.max()
        if (gaps > 1e-3).sum() < LEAST_DIRECTIONS:
            return None
        cone, tolerance = fit_cones(points, cone.axis, steps=3), float(search.tolerance(points)[0])
        front = search.facet(topo.twin[search.doors[search.doors_of.take(members).items]])
    return (members, cone, tolerance) if sweep >= LEAST_SWEEP else None


def _flooded(search: _Search, cone: Cones, tolerance: float, members: Ints, front: Ints, label: Ints) -> Ints:
    """The members, with the free facets on the cone that can be reached from the front."""
    found, seen = [members], set(members.tolist())
    while len(front := np.array([f for f in set(front.tolist()) - seen if label[f] == NONE], np.int64)):
        seen.update(front.tolist())
        found.append(front[_on_cone(search, cone, tolerance, front)])
        front = search.facet(search.topo.twin[search.doors[search.doors_of.take(found[-1]).items]])
    return np.concatenate(found)


def _on_cone(search: _Search, cone: Cones, tolerance: float, facets: Ints) -> Bools:
    """Whether each facet is a narrow one with all its vertices on the cone, or spans two of its straight lines."""
    halves = search.halves_of.take(facets)
    first = halves.starts[:-1]
    points = search.topo.points[search.topo.vertex[halves.items]][None]
    distances = cone.distances(points)[0]
    angles, heights = cone.unrolled(points)[0].T
    angles = wrapped(angles - np.repeat(angles[first], halves.sizes))

    def extent(values: Floats) -> Floats:
        return np.maximum.reduceat(values, first) - np.minimum.reduceat(values, first)

    normals, anchors = search.facets.normals[facets], points[0, first]
    radii = cone.radius + cone.slope * heights
    # A plane through two straight lines of a cone holds its apex, which for a cylinder lies infinitely far.
    apex_height = cone.slope * dot(normals, cone.origin - anchors) - cone.radius * dot(normals, cone.axis)
    spanning = (np.abs(apex_height) < 2e-3 * radii[first]) & (np.maximum.reduceat(distances, first) <= tolerance)
    touching = np.add.reduceat(np.abs(distances) <= tolerance, first, dtype=np.int64)
    return (
        ((touching == halves.sizes) | (spanning & (touching >= 2)))
        & (extent(angles) < WIDEST_FACET)
        & (extent(heights) > 4 * tolerance)
        & (np.minimum.reduceat(radii, first) > 20 * tolerance)
        & (np.abs(dot(normals, cone.normals(anchors[None])[0])) > 0.5)
    )


def mixed_walls(walls: Walls, odd: Bools) -> Bools:
    """Per face: whether it is part of a wall that holds one of the odd faces."""
    return flagged(len(walls.tolerances) + 1, walls.label[odd & (walls.label != NONE)])[walls.label]
