"""Strays: vertices that a Boolean left on the facets of a curved surface, rather than on the surface itself."""

from typing import NamedTuple

import numpy as np

from ...arrays import Bools, Floats, Ints, all_of, any_of, dot, norm, ragged, unit
from .. import costs
from ..graph import Rows, distinct, flagged, highest, totals
from ..layout import Layout
from ..regions import CURVED, INEXACT, Shape

ASTRAY = 2  # tolerances
NEWTON_STEPS = 12
DAMPING = 1e-5
FURTHEST = 30  # times its distance from the surface, which a shallow crossing multiplies
PLANE_WEIGHT = 100
SPREADINGS = 6
DEEPER = 1.5  # than its deepest stray, no facet lies under a surface
CLEAR = 0.5  # of that depth: how far outside a hole a vertex is put that lay within it
SHRUNK = 0.3  # of its length: what an edge at a stray must keep
SHORTEST = 100  # times the noise: a shorter edge has no direction, and is never cut


class Strays(NamedTuple):
    """Per vertex."""

    astray: Bools
    movable: Bools  # all its surfaces meet nearby
    targets: Floats


def find_strays(layout: Layout) -> Strays:
    topo, regions, count = layout.topo, layout.regions, len(layout.topo.points)
    keys = distinct(topo.vertex.astype(np.int64) << 32 | regions.label[topo.face])
    vertex, region = keys >> 32, keys & 0xFFFFFFFF
    curved = np.isin(regions.shape[region], CURVED)
    misses = np.zeros(len(keys))
    misses[curved] = np.abs(regions.surfaces.take(region[curved]).distances(topo.points[vertex[curved], None])[:, 0])
    astray = flagged(count, vertex[misses > ASTRAY * regions.tolerance[region]])
    if not astray.any():
        return Strays(astray, astray, topo.points)

    deepest = highest(len(regions), region, misses)
    swallowed, hole = _swallowed(layout, vertex, astray, deepest)
    clear, astray[swallowed] = np.append(np.zeros(len(keys)), CLEAR * deepest[hole]), True
    vertex, region, misses = np.append(vertex, swallowed), np.append(region, hole), np.append(misses, deepest[hole])

    bound = flagged(count, vertex[np.isin(regions.shape[region], INEXACT)])
    rows = (astray & ~bound)[vertex]
    (moved, row), region = np.unique(vertex[rows], return_inverse=True), region[rows]
    surfaces, points, planar = regions.surfaces.take(region), topo.points[moved], regions.shape[region] == Shape.PLANE
    weights = np.where(planar, PLANE_WEIGHT, 1.0)
    level = np.where(planar, surfaces.distances(points[row, None])[:, 0], clear[rows])

    def settled(points: Floats) -> Floats:
        for _ in range(NEWTON_STEPS):
            distances, normals = (each[:, 0] for each in surfaces.nearest(points[row, None]))
            squares = (weights[:, None, None] * normals[:, :, None] * normals[:, None]).reshape(-1, 9)
            gram = totals(len(moved), row, squares).reshape(-1, 3, 3) + DAMPING * np.eye(3)
            pull = totals(len(moved), row, (weights * (distances - level))[:, None] * normals)
            points = points - np.linalg.solve(gram, pull[..., None])[..., 0]
        return points

    targets = topo.points.copy()
    targets[moved] = settled(points)
    for _ in range(SPREADINGS):
        if not (pushes := _pushes(layout, astray & ~bound, targets)).any():
            break
        targets[moved] = settled((targets + pushes)[moved])
    points = targets[moved]
    left = np.abs(surfaces.distances(points[row, None])[:, 0] - level) > regions.tolerance[region]
    near = norm(points - topo.points[moved]) <= FURTHEST * highest(count, vertex, misses)[moved]
    return Strays(astray, flagged(count, moved[near & ~flagged(len(moved), row[left])]), targets)


def _swallowed(layout: Layout, vertex: Ints, astray: Bools, deepest: Floats) -> tuple[Ints, Ints]:
    """The vertices inside a curved surface that the true rim of a hole in it passes over; and the region of each hole.

    `vertex`: each one once for each of its regions. `deepest`: per region, how far its strays are off.
    """
    topo, regions = layout.topo, layout.regions
    curved = regions.faces(*CURVED)
    cut = layout.curved_rims & (layout.facets.bends > costs.KINK) & all_of(layout.on_both_sides(curved))
    rims = np.flatnonzero(cut & any_of(astray[topo.ends]))
    if len(rims) == 0:
        return rims, rims
    inside = (np.bincount(vertex, minlength=len(astray)) == 1) & flagged(len(astray), topo.vertex[curved[topo.face]])
    own, hole = layout.beside[rims].ravel(), regions.label[layout.beside[rims, ::-1].ravel()]
    # All corners of the faces that touch a rim, each against the surface beyond it.
    around = Rows.by_label(len(astray), topo.vertex).take(np.repeat(topo.ends[rims], 2, axis=0).ravel())
    side, faces = ragged(around.sizes)[0] // 2, topo.face[around.items]
    side, faces = (each[regions.label[faces] == regions.label[own[side]]] for each in (side, faces))
    hole, halves = np.repeat(hole[side], topo.sides[faces]), topo.halves_of(faces)
    heights = regions.surfaces.take(hole).distances(topo.corners(halves)[:, None])[:, 0]
    pair = np.unique(regions.label[topo.face[halves]].astype(np.int64) << 32 | hole, return_inverse=True)[1]
    outside = np.bincount(pair, heights, 1)[pair] > 0
    found = outside & inside[topo.vertex[halves]] & (heights < ASTRAY * regions.tolerance[hole])
    found &= heights > -DEEPER * deepest[hole]
    vertices, first = np.unique(topo.vertex[halves[found]], return_index=True)
    return vertices, hole[found][first]


def _pushes(layout: Layout, moving: Bools, targets: Floats) -> Floats:
    """Per vertex: the way that parts it from the neighbours on a border that it has run into, or past."""
    topo = layout.topo
    edges = np.flatnonzero(any_of(moving[topo.ends]) & layout.outline & (topo.lengths > SHORTEST * topo.noise))
    ends = topo.ends[edges]
    along = unit(topo.points[ends[:, 1]] - topo.points[ends[:, 0]])
    lacking = SHRUNK * topo.lengths[edges] - dot(targets[ends[:, 1]] - targets[ends[:, 0]], along)
    pushes = ((lacking > 0) * (lacking + SHRUNK * topo.lengths[edges]) / moving[ends].sum(axis=1))[:, None] * along
    return (totals(len(moving), ends[:, 1], pushes) - totals(len(moving), ends[:, 0], pushes)) * moving[:, None]
