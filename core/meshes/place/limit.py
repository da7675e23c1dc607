"""The Catmull-Clark surface that passes through the vertices of an organic mesh of quads.

Its cage is found by correcting a guess with what its limit misses. Such a surface is parametrised evenly, so beside
edges of very unlike length it overshoots, and is then not used.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...arrays import Bools, Floats, Ints, dot, norm, running_sum
from ..graph import NONE, flagged, lookup, totals
from ..layout import Layout
from ..topology import corner_order, edge_keys

CORRECTIONS, EAGERNESS = 12, 1.7
SLOWEST, FASTEST = 0.25, 2.6  # the speed along its chord at the ends of an edge, as a share of the mean
MOST_OVERSHOOTING = 0.08  # the share of a region's edges that may be outside that
MOST_BORDERING = 0.15
LEAST_CELLS = 0.6  # the share of its faces that must be quads, or halves of them
# From five even samples: the derivative at the start of the quartic through them, and its coefficients.
START_SLOPE = np.array([-25 / 3, 16, -12, 16 / 3, -1])
_FROM_SAMPLES = np.linalg.inv(np.vander(np.linspace(0, 1, 5)))


class Limit(NamedTuple):
    edges: Bools  # those that follow it
    samples: Floats  # per edge that does: its ends and quarter points
    cell: Ints  # per face: its row of `lifts`, or NONE
    lifts: Floats  # (cells, 3, 3, 3): how far its quarter points stand off the Coons patch of its sides

    @staticmethod
    def none(edges: int, faces: int) -> "Limit":
        return Limit(np.zeros(edges, bool), np.zeros((0, 5, 3)), np.full(faces, NONE), np.zeros((0, 3, 3, 3)))

    def along(self, edges: Ints, shares: Floats) -> Floats:
        return np.vander(shares, 5) @ _FROM_SAMPLES @ self.samples[(np.cumsum(self.edges) - 1)[edges]]

    def inside(self, faces: Ints, wide: int, high: int) -> Floats:
        """(cells, high - 1, wide - 1, 3): the lifts at the inner points of cells that are cut so."""
        u, v = ((np.vander(np.arange(1, steps) / steps, 5) @ _FROM_SAMPLES)[:, 1:-1] for steps in (wide, high))
        return np.einsum("vj,ui,njic->nvuc", v, u, self.lifts[self.cell[faces]], optimize=True)


@dataclass(frozen=True)
class _Net:
    """Polygons. A step of subdivision numbers the old vertices first, then the edges and then the faces."""

    count: int
    vertex: Ints
    starts: Ints
    face: Ints
    after: Ints
    before: Ints
    edge: Ints
    keys: Ints
    ends: Ints
    border: Bools

    @staticmethod
    def of(count: int, vertex: Ints, starts: Ints) -> "_Net":
        face, after, before = corner_order(starts)
        keys, edge, uses = np.unique(edge_keys(vertex, vertex[after]), return_inverse=True, return_counts=True)
        ends = np.stack([keys >> 32, keys & 0xFFFFFFFF], axis=1)
        return _Net(count, vertex, starts, face, after, before, edge, keys, ends, uses != 2)

    def finer(self) -> "_Net":
        edge, faces = self.count + self.edge, self.count + len(self.keys)
        quads = np.stack([self.vertex, edge, faces + self.face, edge[self.before]], axis=1)
        return _Net.of(faces + len(self.starts) - 1, quads.ravel(), 4 * np.arange(len(quads) + 1))

    def middle_of(self, a: Ints, b: Ints) -> Ints:
        """The vertices of the finer net between these."""
        return self.count + lookup(self.keys, edge_keys(a, b))

    def subdivided(self, points: Floats) -> Floats:
        faces = np.add.reduceat(points[self.vertex], self.starts[:-1]) / np.diff(self.starts)[:, None]
        sums = points[self.ends].sum(axis=1)
        edges = np.where(self.border[:, None], sums / 2, (sums + totals(len(sums), self.edge, faces[self.face])) / 4)
        n = np.bincount(self.vertex, minlength=self.count)[:, None]
        around = totals(
            self.count, self.vertex, faces[self.face] + sums[self.edge] / 2 + sums[self.edge[self.before]] / 2
        )
        return np.concatenate([self._with_border((around / n + (n - 3) * points) / n, points, 1 / 8), edges, faces])

    def limit(self, points: Floats) -> Floats:
        """Of a net of quads."""
        corners, n = points[self.vertex], np.bincount(self.vertex, minlength=self.count)[:, None]
        around = 2 * (corners[self.after] + corners[self.before]) + corners[self.after[self.after]]
        return self._with_border(
            (n * n * points + totals(self.count, self.vertex, around)) / (n * (n + 5)), points, 1 / 6
        )

    def _with_border(self, inner: Floats, points: Floats, pull: float) -> Floats:
        ends = self.ends[self.border]
        degree = np.bincount(ends.ravel(), minlength=self.count)[:, None]
        along = points + pull * (totals(self.count, ends.ravel(), points[ends[:, ::-1].ravel()]) - 2 * points)
        return np.where(degree == 0, inner, np.where(degree == 2, along, points))


def find_limit(layout: Layout, wedge: Ints, wanted: Bools) -> Limit:
    """`wedge`: per corner, its vertex as the smooth faces around it see it. `wanted`: the edges that have no curve."""
    topo, label, cells = layout.topo, layout.regions.label, layout.cells
    celled = np.bincount(label, cells.faces(topo) - LEAST_CELLS)[label] > 0
    bordering = topo.faces_at(layout.outline & ~layout.sharp)  # there, the tangents of exact neighbours count for more
    faces = layout.free & ~layout.scanned & celled & (np.bincount(label, bordering - MOST_BORDERING)[label] < 0)
    limit = Limit.none(len(topo.ends), len(label))
    if not (topo.edges_of(faces) & wanted).any():
        return limit
    pairs = cells.sides[cells.paired & cells.within(topo, faces)]
    single = np.flatnonzero(faces & ~flagged(len(faces), topo.face[pairs]))
    corners = np.append(pairs, topo.halves_of(single))
    used, first, vertex = np.unique(wedge[corners], return_index=True, return_inverse=True)
    net = _Net.of(len(used), vertex, running_sum(np.append(np.full(len(pairs), 4), topo.sides[single])))
    points, finer = topo.points[topo.vertex[corners[first]]], net.finer()
    cage = points
    for _ in range(CORRECTIONS):
        cage = cage + EAGERNESS * (points - finer.limit(net.subdivided(cage))[: len(points)])
    fine = finer.finer().limit(finer.subdivided(net.subdivided(cage)))

    edges, row = np.unique(topo.edge[corners], return_index=True)
    a, b = np.where(
        topo.forward[corners[row]], [vertex[row], vertex[net.after[row]]], [vertex[net.after[row]], vertex[row]]
    )
    middle, ends = net.count + net.edge[row], topo.points[topo.ends[edges]]
    samples = fine[np.stack([a, finer.middle_of(a, middle), middle, finer.middle_of(middle, b), b], axis=1)]
    samples += np.linspace(ends[:, 0] - samples[:, 0], ends[:, 1] - samples[:, -1], 5, axis=1)
    chords = ends[:, 1] - ends[:, 0]
    speeds = (
        dot(np.stack([START_SLOPE @ samples, -START_SLOPE @ samples[:, ::-1]]), chords)
        / np.maximum(norm(chords), 1e-150) ** 2
    )
    even, region = ((speeds > SLOWEST) & (speeds < FASTEST)).all(axis=0), label[topo.face[corners[row]]]
    following = even & wanted[edges] & (np.bincount(region, ~even - MOST_OVERSHOOTING)[region] < 0)
    limit.edges[edges[following]] = True

    trusted = np.logical_and.reduceat(flagged(len(topo.ends), edges[even])[topo.edge[corners]], net.starts[:-1])
    trusted &= np.logical_or.reduceat(limit.edges[topo.edge[corners]], net.starts[:-1])
    quads = np.flatnonzero(trusted & (np.diff(net.starts) == 4))
    sides = net.starts[quads, None] + np.arange(4)
    limit.cell[topo.face[corners[sides]]] = np.arange(len(quads))[:, None]
    return limit._replace(samples=samples[following], lifts=_lifts(fine[_quarter_points(net, finer, sides)]))


def _quarter_points(net: _Net, finer: _Net, sides: Ints) -> Ints:
    """(quads, 5, 5): the vertices of two steps of subdivision on these quads, given by their corners."""
    grid, centre = np.empty((len(sides), 5, 5), np.int64), net.count + len(net.keys) + net.face[sides[:, 0]]
    for turn, corner in enumerate(sides.T):
        view, middle = np.rot90(grid, turn, axes=(1, 2)), net.count + net.edge[corner]
        start, stop = net.vertex[corner], net.vertex[net.after[corner]]
        view[:, 0, :4] = np.stack(
            [start, finer.middle_of(start, middle), middle, finer.middle_of(middle, stop)], axis=1
        )
        view[:, 1, 1], view[:, 1, 2] = finer.count + len(finer.keys) + corner, finer.middle_of(middle, centre)
    grid[:, 2, 2] = centre
    return grid


def _lifts(grids: Floats) -> Floats:
    for axis in (1, 2):
        grids = grids - np.linspace(grids.take(0, axis), grids.take(-1, axis), 5, axis=axis)
    return grids[:, 1:-1, 1:-1]
