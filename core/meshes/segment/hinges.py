"""The facets of a mesh as a graph. A hinge joins two facets, and has a door into each."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import Bools, Floats, Ints, all_of, angle_between, blocks, cross, dot, norm, ragged, rows_of, unit
from .. import costs
from ..facets import IN_LINE, Facets
from ..graph import NONE, Rows, components, distinct, flagged, highest, lookup, ranked, totals
from ..regions import Regions, Shape
from ..shading import Shading
from ..surfaces import Surfaces
from ..topology import Topology, edge_keys

MOST_CORNERS = 16


@dataclass(frozen=True)
class Hinges:
    """Hinge h has the doors 2h and 2h + 1. Where two facets share several edges, the longest stands for all."""

    topo: Topology
    facet: Ints  # per face
    edge_bends: Floats
    # Per facet.
    vertices: Rows
    normals: Floats
    centres: Floats
    areas: Floats
    planar: Bools
    tolerance: Floats  # how far from its plane a point may lie
    sizes: Floats  # of the connected part that it belongs to
    # Per hinge.
    sides: Ints  # (n, 2) facets
    edge: Ints
    bends: Floats
    gentle: Bools  # a smooth surface may run across it
    marked: Bools  # as sharp
    smooth: Bools  # by its shading
    organic: Bools

    def __len__(self) -> int:
        return len(self.areas)

    @property
    def here(self) -> Ints:
        """Per door: the facet that it belongs to."""
        return self.sides.ravel()

    @cached_property
    def beyond(self) -> Ints:
        """Per door: the facet that it leads to."""
        return self.sides[:, ::-1].ravel()

    @cached_property
    def doors(self) -> Rows:
        """Per facet: its gentle doors, the longest first."""
        gentle = np.flatnonzero(self.gentle)
        doors = np.repeat(2 * gentle[np.argsort(-self.lengths[gentle], kind="stable")], 2)
        doors[1::2] += 1
        rows = Rows.by_label(len(self), self.here[doors])
        return Rows(doors[rows.items], rows.starts)

    @cached_property
    def lengths(self) -> Floats:
        return self.topo.lengths[self.edge]

    @cached_property
    def triangular(self) -> Bools:
        return self.vertices.sizes == 3

    @cached_property
    def turning(self) -> Ints:
        """Per facet: at how many of its vertices its outline turns."""
        topo = self.topo
        ahead = unit(topo.corners(topo.after) - topo.corners())
        behind = rows_of(ahead, topo.before)
        in_line = (np.abs(dot(ahead, behind)) >= np.cos(IN_LINE)) & (topo.sides[topo.face] > 3)
        if len(self) == len(topo.sides) and not in_line.any():
            return topo.sides
        pairs, corner = np.unique(self.facet[topo.face].astype(np.int64) << 32 | topo.vertex, return_inverse=True)
        angles = np.bincount(corner, angle_between(ahead, -behind))
        turns = np.abs(np.sin(angles)) > IN_LINE
        return np.maximum(np.bincount(pairs >> 32, turns | (angles < 1), len(self)).astype(np.int64), 3)

    @cached_property
    def strips(self) -> Bools:
        """Per facet: whether it is flat by more than having three corners."""
        return self.planar & (self.turning > 3)

    @cached_property
    def plain(self) -> Bools:
        """Per facet: whether it is flat, and has more corners than a strip of a curved surface."""
        return self.planar & (self.turning > 4)

    @cached_property
    def flat_beside(self) -> Ints:
        """Per facet: the plain one that it shares its longest edge with, among those that it borders on; or NONE."""
        doors = np.flatnonzero(self.plain[self.beyond])
        return np.append(self.beyond[doors], NONE)[ranked(len(self), self.here[doors], -self.lengths[doors // 2])[0]]

    def widths(self, doors: Ints) -> Floats:
        """How far the facet of each door reaches from its hinge. That of a facet with many corners is estimated."""
        rows, points, widths = self.vertices, self.topo.points, np.zeros(len(doors))
        for some in blocks(len(widths)):
            here, ends = self.here[doors[some]], self.topo.ends[self.edge[doors[some] // 2]]
            start, sizes = rows_of(points, ends[:, 0]), rows.sizes[here]
            along, most = unit(rows_of(points, ends[:, 1]) - start), np.minimum(sizes, MOST_CORNERS)
            door, place = ragged(most)
            corners = rows_of(points, rows.items[rows.starts[here[door]] + place * sizes[door] // most[door]])
            reach = norm(cross(corners - rows_of(start, door), rows_of(along, door)))
            widths[some] = highest(len(here), door, reach)
        return widths

    @cached_property
    def chamfered(self) -> Bools:
        """Per hinge: whether it is a kink between a flat face and a far narrower one.

        Any triangle is flat, and slivers make such kinks here and there. So beside triangles it takes a line of them.
        """
        kinked, bent = self.bends > costs.KINK, (self.bends > costs.SLIVERED_KINK) & ~self.organic
        doors = np.flatnonzero(np.repeat(bent, 2) & self.planar[self.here])
        doors = doors[self.widths(doors) > costs.UNLIKE * self.widths(doors ^ 1)]
        lined = flagged(len(bent), doors // 2) & self.gentle & ~self.smooth
        lined &= self.in_line(lined, kinked) >= costs.CHAMFER_EDGES
        return lined | (flagged(len(bent), doors[self.strips[self.here[doors]]] // 2) & kinked)

    def in_line(self, among: Bools, counted: Bools) -> Floats:
        """Per hinge: how many of the counted ones are among those that hang together with its first end."""
        ends = self.topo.ends[self.edge]
        line = components(len(self.topo.points), *ends[among].T)[ends[:, 0]]
        return np.bincount(line, among & counted, 1)[line]

    def wide_flats(self, among: Bools, smooth: Bools) -> Bools:
        """Per facet: a flat quad that stands out from the curved surface beside it, or merely touches it."""
        doors = np.flatnonzero(np.repeat(smooth & all_of(among[self.sides]), 2) & self.strips[self.here])
        here, count = self.here[doors], len(self)
        own, beside = (
            np.bincount(here, self.widths(each) * self.lengths[doors // 2], count) for each in (doors, doors ^ 1)
        )
        among_triangles = np.bincount(here, ~self.triangular[self.beyond[doors]], count) == 0
        touching = among_triangles & (np.bincount(here, minlength=count) < 2)
        return self.strips & ((own > costs.UNLIKE * beside) | touching)

    @cached_property
    def sharpest(self) -> Floats:
        """Per vertex: the largest bend at it."""
        return highest(len(self.topo.points), self.topo.ends.ravel(), np.repeat(self.edge_bends, 2))

    def creased(self, vertices: Ints, spread: Floats) -> Bools:
        """Whether a Boolean may have made each vertex: it is on a crease, for facets of this spread, or on no hinge."""
        sharpest = self.sharpest[vertices]
        return (sharpest > np.minimum(costs.CREASE * spread, 2 * costs.KINK)) | (sharpest < IN_LINE)

    @cached_property
    def in_organic(self) -> Bools:
        """Per facet."""
        return flagged(len(self), self.sides[self.organic])

    @cached_property
    def widely_warped(self) -> Bools:
        """Per facet: whether it is one of more warped ones than the corner of a bevel has."""
        patch = self.patches(~self.planar)
        return np.bincount(patch)[patch] > costs.CORNER_FACETS

    @cached_property
    def smooth_patches(self) -> tuple[Rows, Ints]:
        """The facets of each patch that gentle hinges join, and per facet its patch."""
        label = self.patches(np.ones(len(self), bool))
        return Rows.by_label(len(self), label), label

    @cached_property
    def patch_sizes(self) -> Ints:
        """Per facet: how many its smooth patch has."""
        patches, label = self.smooth_patches
        return patches.sizes[label]

    def picked_across(self, along: Floats) -> Ints:
        """The facets that have an edge which was picked by hand, and does not run this way."""
        topo = self.topo
        halves = np.flatnonzero(topo.drawn[topo.edge]) if topo.drawn.any() else np.zeros(0, np.int64)
        ways = unit(np.diff(topo.points[topo.ends[topo.edge[halves]]], axis=1)[:, 0])
        return self.facet[topo.face[halves[norm(cross(ways, along)) > costs.MOSTLY]]]

    def unclaimed(self, label: Ints) -> Bools:
        """Per facet: whether none of its faces has a label."""
        return ~flagged(len(self), self.facet[label != NONE])

    def regions_of(self, label: Ints) -> Ints:
        """Per facet: the label of one of its faces, or NONE."""
        return highest(len(self), self.facet, label + 1) - 1

    def added(self, regions: Regions, label: Ints, shape: Ints | Shape) -> Regions:
        """The regions with one more for each of these labels of faces, in their order."""
        labels, first = np.unique(label, return_index=True)
        facets = self.facet[first[labels != NONE]]
        planes = Surfaces.planes(self.centres[facets], self.normals[facets])
        return regions.added(lookup(labels[labels != NONE], label), shape, planes, self.tolerance[facets])

    def edges_of(self, chosen: Bools) -> Bools:
        """Per edge of the mesh: whether it lies along one of these hinges."""
        topo, halves = self.topo, self.topo.hinges
        keys = edge_keys(self.facet[topo.face[halves]], self.facet[topo.face[topo.twin[halves]]])
        return flagged(len(topo.ends), topo.edge[halves[np.isin(keys, edge_keys(*self.sides[chosen].T))]])

    @cached_property
    def marked_edges(self) -> Bools:
        return self.edges_of(self.marked)

    def corners(self, facets: Ints) -> tuple[Ints, Ints, Ints]:
        """The vertices of these facets: to which of them each belongs, its number, and where each facet's begin."""
        rows = self.vertices.take(facets)
        return np.arange(len(facets)).repeat(rows.sizes), rows.items, rows.starts[:-1]

    def patches(self, among: Bools, across: Bools | None = None) -> Ints:
        """Per facet: the first of those among them that gentle hinges, or the given ones, join it to."""
        joined = (self.gentle if across is None else across) & all_of(among[self.sides])
        return components(len(self), *(side[joined] for side in self.sides.T))


def _idle(topo: Topology, pairs: Ints) -> Bools:
    """Per pair of a facet and a vertex: whether that is no corner, but only splits triangles within one or two facets.

    Booleans and repairs of T-junctions leave such vertices. They lie on a chord, and say nothing of the surface.
    """
    facet, vertex, count = pairs >> 32, pairs & 0xFFFFFFFF, len(topo.points)
    open_ = (topo.sides != 3)[topo.face] | (topo.twin == NONE)
    idle = (np.bincount(vertex, minlength=count) <= 2) & ~flagged(count, topo.ends[topo.edge[open_]])
    return idle[vertex] & (np.bincount(facet, ~idle[vertex]) >= 3)[facet]


def find_hinges(topo: Topology, facets: Facets, shading: Shading, sharp: Bools) -> Hinges:
    first, facet = np.unique(facets.label, return_inverse=True)
    count, owner = len(first), facet[topo.face].astype(np.int64)
    pairs = distinct(owner << 32 | topo.vertex)
    pairs = pairs[~_idle(topo, pairs)]
    vertices = Rows(pairs & 0xFFFFFFFF, np.searchsorted(pairs >> 32, np.arange(count + 1)))
    weights = np.maximum(topo.areas, 1e-100)
    middles = totals(len(facet), topo.face, topo.corners()) / topo.sides[:, None]
    areas = np.bincount(facet, weights, count)
    centres = totals(count, facet, middles * weights[:, None]) / areas[:, None]

    halves = topo.hinges[owner[topo.hinges] != owner[topo.twin[topo.hinges]]]
    keys, pair = np.unique(edge_keys(owner[halves], owner[topo.twin[halves]]), return_inverse=True)
    halves = halves[ranked(len(keys), pair, -topo.lengths[topo.edge[halves]])[0]]
    sides, edge = np.stack([owner[halves], owner[topo.twin[halves]]], axis=1), topo.edge[halves]
    normals = facets.normals[first]
    gentle = ~sharp[edge] & all_of((norm(normals) > 0)[sides]) & (topo.lengths[edge] > 0)
    planar = ~flagged(count, facet[~facets.planar])
    return Hinges(
        topo, facet, facets.bends, vertices, normals, centres, areas, planar, facets.tolerance[first],
        facets.part_sizes[first], sides, edge, facets.bends[edge], gentle, shading.hard[edge], shading.smooth[edge],
        shading.organic[edge],
    )  # fmt: skip
