"""Cells: whatever can be refined as a grid. A cell is a quad, two triangles that make one, or a triangle at a pole."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Bools, Floats, Ints, all_of, any_of, cross, dot, unit
from .facets import Facets, lone_facets
from .graph import NONE, Rows, components, flagged, ranked, spread
from .topology import Topology

MOST_SKEW = 1.7  # summed cosines of a quad's angles: 0 for a rectangle, 2 for two equilateral triangles
MOST_LONE, FEW_LONE, FURTHEST = 2000, 0.2, 4  # triangles left over, as a share of the pairs, and pairs to shift
LEAST_ORGANIC = 0.5  # the same, in an organic shell
LEAST_REGULAR = 0.8  # the share of a patch's corners at which four quads must meet
BLUNT = 0.45  # the cosine of a turn that is too gentle for the corner of a quad
CONVEX = 0.02  # the least that a quad turns at each corner


@dataclass(frozen=True)
class Cells:
    """sides: (n, 4) half-edges in order. At a pole side 2 is NONE; a pair's diagonal joins corners 0 and 2."""

    sides: Ints
    paired: Bools

    @property
    def polar(self) -> Bools:
        return self.sides[:, 2] == NONE

    @cached_property
    def corners(self) -> Ints:
        """(n, 4): the corner at which each side starts."""
        corners = self.sides.copy()
        corners[:, 2] = np.where(self.polar, corners[:, 3], corners[:, 2])
        return corners

    def take(self, rows: Ints | Bools) -> "Cells":
        rows = np.flatnonzero(rows) if rows.dtype == bool else rows
        return Cells(self.sides.take(rows, axis=0), self.paired[rows])

    def faces(self, topo: Topology) -> Bools:
        """Per face: whether it is a cell, or half of one."""
        return flagged(len(topo.sides), topo.face[self.corners[:, ::2]])

    def within(self, topo: Topology, faces: Bools) -> Bools:
        """Per cell: whether any part of it is among the faces."""
        return faces[topo.face[self.corners[:, 0]]] | faces[topo.face[self.corners[:, 2]]]

    def __add__(self, other: "Cells") -> "Cells":
        return Cells(np.concatenate([self.sides, other.sides]), np.concatenate([self.paired, other.paired]))


def quads(topo: Topology) -> Cells:
    first = topo.mesh.starts[:-1][topo.sides == 4]
    return Cells(first[:, None] + np.arange(4), np.zeros(len(first), bool))


def flat_pairs(topo: Topology, facets: Facets, kept: Bools, sharp: Bools) -> Cells:
    """The quads of the facets that consist of pairs of triangles and nothing else."""
    hinges = _diagonals(topo, topo.sides == 3, kept)
    hinges = hinges[facets.label[topo.face[hinges]] == facets.label[topo.face[topo.twin[hinges]]]]
    alone = facets.sizes[topo.face[hinges]] == 2
    pairs = _matched(topo, facets, hinges, np.where(alone, 4.0, MOST_SKEW))
    # Two neighbouring sides on one smooth outline make an ear of a flat shape, not a cell of a grid.
    facet, directions = facets.label[topo.face], _directions(topo, pairs.sides)
    shared = facets.sizes[topo.face[pairs.sides]] > 2
    rim = sharp[topo.edge[pairs.sides]] | (shared & (facet[topo.twin[pairs.sides]] != facet[pairs.sides]))
    pairs = pairs.take(~any_of(rim & np.roll(rim, 1, 1) & (dot(directions, np.roll(directions, 1, 1)) > BLUNT)))
    cap = (facets.sizes > 2) & lone_facets(topo, facets, sharp)
    return pairs.take(~pairs.within(topo, cap | spread(facets.label, ~pairs.faces(topo))))


def bent_pairs(topo: Topology, facets: Facets, free: Bools, kept: Bools, known: Cells, organic: Bools) -> Cells:
    """Quads among the free triangles, in the patches where they form a grid. Elsewhere they pair by chance."""
    hinges = _diagonals(topo, free, kept)
    pairs = _completed(topo, hinges, _matched(topo, facets, hinges, np.full(len(hinges), MOST_SKEW)))
    count = len(topo.points)
    valence = np.bincount(topo.vertex[(pairs + known).corners.ravel()], minlength=count)
    gridded = ~free | pairs.faces(topo)
    regular = ((valence == 4) | flagged(count, topo.vertex[~free[topo.face] | (topo.twin == NONE)]))[topo.vertex]
    patch = topo.joined_across(topo.edges_of(free) & ~topo.edges_of(~free))[topo.face]
    share = np.bincount(patch, regular & gridded[topo.face]) / np.maximum(np.bincount(patch), 1)
    return pairs.take(
        share[patch[pairs.sides[:, 0]]] >= np.where(organic[topo.face[pairs.sides[:, 0]]], LEAST_ORGANIC, LEAST_REGULAR)
    )


def poles(topo: Topology, free: Bools, sharp: Bools, fewest: int = 3) -> Cells:
    """The free triangles that fan out from one vertex, as at the pole of a sphere or the tip of a cone."""
    hinges = _between(topo, free, sharp)
    twins = topo.twin[hinges]
    wedge = components(len(topo.face), np.append(hinges, twins), topo.after[np.append(twins, hinges)])
    width = np.bincount(wedge, minlength=1)[wedge]
    apex = np.flatnonzero(free[topo.face] & (width >= fewest) & (width[topo.after] <= 2) & (width[topo.before] <= 2))
    sides = np.stack([topo.after[apex], topo.before[apex], np.full(len(apex), NONE), apex], axis=1)
    return Cells(sides, np.zeros(len(apex), bool))


def _between(topo: Topology, faces: Bools, excluded: Bools) -> Ints:
    """One half-edge of each edge that joins two of the faces."""
    hinges = topo.hinges
    inside = faces[topo.face[hinges]] & faces[topo.face[topo.twin[hinges]]]
    return hinges[inside & topo.opposed(hinges) & ~excluded[topo.edge[hinges]]]


def _diagonals(topo: Topology, triangles: Bools, kept: Bools) -> Ints:
    """The edges between two of the triangles that make a convex quad of them."""
    hinges = _between(topo, triangles, kept)
    directions = _directions(topo, _around(topo, hinges))
    normal = topo.normals[topo.face[hinges]] + topo.normals[topo.face[topo.twin[hinges]]]
    return hinges[all_of(dot(cross(directions, np.roll(directions, -1, axis=1)), normal[:, None]) > CONVEX)]


def _around(topo: Topology, hinges: Ints) -> Ints:
    twins = topo.twin[hinges]
    return np.stack([topo.after[hinges], topo.before[hinges], topo.after[twins], topo.before[twins]], axis=1)


def _directions(topo: Topology, halves: Ints) -> Floats:
    return unit(topo.corners(topo.after[halves]) - topo.corners(halves))


def _completed(topo: Topology, hinges: Ints, pairs: Cells) -> Cells:
    """With the few triangles that were left over paired too, by shifting the pairs between them."""
    diagonal, twins = np.full(len(topo.sides), NONE), topo.twin[hinges]
    chosen = topo.before[pairs.sides[:, 0]]
    diagonal[topo.face[chosen]], diagonal[topo.face[topo.twin[chosen]]] = chosen, topo.twin[chosen]
    halves = np.append(hinges, twins)
    lone, options = (
        np.unique(topo.face[halves][diagonal[topo.face[halves]] == NONE]),
        Rows.by_label(len(diagonal), topo.face[halves]),
    )
    for start in lone.tolist() if len(lone) <= min(MOST_LONE, FEW_LONE * len(chosen)) else ():
        ways, seen = [[start]], {start}
        for way in ways:  # each lists a triangle, and then the half-edges that are to become diagonals
            here = start if len(way) == 1 else int(topo.face[topo.twin[diagonal[topo.face[topo.twin[way[-1]]]]]])
            for half in halves[options.row(here)].tolist() if diagonal[start] == NONE and len(way) <= FURTHEST else ():
                other = int(topo.face[topo.twin[half]])
                if other in seen or diagonal[start] != NONE:
                    continue
                if diagonal[other] == NONE:
                    new = np.array([*way[1:], half])
                    diagonal[topo.face[new]], diagonal[topo.face[topo.twin[new]]] = new, topo.twin[new]
                else:
                    seen.update((other, int(topo.face[topo.twin[diagonal[other]]])))
                    ways.append([*way, half])
            if diagonal[start] != NONE:
                break
    diagonals = diagonal[(diagonal != NONE) & (diagonal < topo.twin[diagonal])]
    return Cells(_around(topo, diagonals), np.ones(len(diagonals), bool))


def _matched(topo: Topology, facets: Facets, hinges: Ints, most_skew: Floats) -> Cells:
    """Pairs the triangles across the hinges, the flattest and most rectangular quads first."""
    directions = _directions(topo, _around(topo, hinges))
    skew = np.abs(dot(directions, np.roll(directions, -1, axis=1))).sum(axis=1)
    order = np.argsort(skew + 2 * facets.bends[topo.edge[hinges]], kind="stable")
    hinges = hinges[order[(skew < most_skew)[order]]]
    chosen = [hinges[:0]]
    while len(hinges):
        faces, rank = topo.face[np.stack([hinges, topo.twin[hinges]], axis=1)], np.arange(len(hinges))
        first = ranked(len(topo.sides), faces.ravel(), np.repeat(rank, 2))[0] // 2
        mutual = all_of(first[faces] == rank[:, None])
        chosen.append(hinges[mutual])
        hinges = hinges[~any_of(flagged(len(topo.sides), faces[mutual])[faces])]
    diagonals = np.concatenate(chosen)
    return Cells(_around(topo, diagonals), np.ones(len(diagonals), bool))
