"""A smooth surface through the vertices of free regions, for any polygons and valences.

Each edge is the cubic that meets the tangent planes at its ends. Those planes are chosen together, so that every edge
comes as near to a circular arc as it can: (n₁ + n₂) · (p₂ − p₁) = 0. That holds exactly on spheres, cylinders and
paraboloids. Where a free region runs smoothly into an exact one, it takes that one's normals.
"""

from dataclasses import dataclass

import numpy as np

from ...arrays import Bools, Floats, Ints, all_of, angle_between, dot, norm, unit
from ..graph import NONE, components, flagged, medians, totals
from ..layout import Layout
from ..regions import CURVED, DOUBLY_ROUND, Shape
from ..topology import edge_keys

# The weight of an edge's bend, against that of the difference between its ends. A third gives the least bending
# energy; the faces of a CAD part, which meet exact surfaces, are nearer to even curvature.
FLATNESS, FLATNESS_MACHINED = 1 / 3, 0.1
DIAGONAL = 0.3  # the weight of a quad's diagonals
KNOWN_TANGENT = 3.0  # and of an edge whose curve is known
WARY_ARCH, WARY_WIGGLE = 1.0, 4.0  # the weight of the doubt against each
ROUNDS, STEPS = 2, 40  # of linearising, and of conjugate gradients
TANGENT_SHARE, TANGENT_SLACK = 0.6, np.radians(1.5)  # how far a tangent border's own normals may be off
CONVERGED = 1e-10  # of the first squared residual


@dataclass(frozen=True)
class Normals:
    """A wedge is a set of corners around one vertex with no sharp edge between them."""

    wedge: Ints  # per corner: its wedge, or NONE outside free regions
    normals: Floats
    doubt: Floats  # per wedge: about how far its normal may be off
    pinned: Bools  # per wedge: it has the normal of an exact neighbour

    @staticmethod
    def none() -> "Normals":
        return Normals(np.zeros(0, np.int64), np.zeros((0, 3)), np.zeros(0), np.zeros(0, bool))

    def along(self, layout: Layout, edges: Ints, shares: Floats) -> Floats:
        """(edges, shares, 3) points of edges inside free regions."""
        topo = layout.topo
        half = topo.half[edges]
        corners = np.where(topo.forward[half], [half, topo.after[half]], [topo.after[half], half]).T
        return cubics(
            topo.points[topo.ends[edges]], self.normals[self.wedge[corners]], self.doubt[self.wedge[corners]], shares
        )

    def inside(self, points: Floats, corners: Ints, weights: Floats) -> Floats:
        """The bulges at these weights of (n, 3) corners, whose points are given: the cubic triangle of their edges."""
        normals, doubt, bulges = (
            self.normals[self.wedge[corners]],
            self.doubt[self.wedge[corners]],
            np.zeros((len(points), 3)),
        )
        for i, j in ((0, 1), (1, 2), (2, 0)):
            start, stop = _leads(points[:, [i, j]], normals[:, [i, j]], doubt[:, [i, j]]).swapaxes(0, 1)
            a, b = weights[:, i, None], weights[:, j, None]
            bulges += a * b * ((1 + a - b) * start + (1 + b - a) * stop) / 2
        return bulges


def cubics(ends: Floats, normals: Floats, doubt: Floats, shares: Floats) -> Floats:
    t = shares[:, None]
    weights = np.hstack([1 - t, t])
    return weights @ ends + (t * (1 - t) * weights) @ _leads(ends, normals, doubt)


def _leads(ends: Floats, normals: Floats, doubt: Floats) -> Floats:
    """How the velocity at each end, towards the other, differs from the chord's. The speeds are those of an arc.

    The arch and the wiggle of an edge each shrink as they near the doubt, so that noise leaves it straight.
    """
    chords = ends[:, ::-1] - ends
    tangents = unit(chords - dot(chords, normals)[..., None] * normals)
    slopes = angle_between(chords, tangents)
    leads = tangents * (norm(chords) / np.cos(slopes.mean(axis=1, keepdims=True) / 2) ** 2)[..., None] - chords
    along = dot(leads, unit(chords))[..., None] * unit(chords)
    across, noise = leads - along, (doubt**2).mean(axis=1, keepdims=True) * dot(chords, chords) + 1e-200
    arch, wiggle = (across + across[:, ::-1]) / 2, (across - across[:, ::-1]) / 2
    sure = [
        dot(part, part) / (dot(part, part) + wary * noise) for part, wary in ((arch, WARY_ARCH), (wiggle, WARY_WIGGLE))
    ]
    return sure[0][..., None] * (arch + along) + sure[1][..., None] * wiggle


def smooth_normals(layout: Layout, wedge: Ints, known: Ints, tangents: Floats) -> Normals:
    """`tangents`: (edges, 2, 3), at the first and the second end of the `known` edges."""
    topo = layout.topo
    count = wedge.max() + 1
    corners = np.flatnonzero(wedge != NONE)
    pairs, chords, weights = _chords(layout, wedge, known)
    place = np.full(len(topo.ends), NONE)
    place[known] = np.arange(len(known))
    halves = corners[place[topo.edge[corners]] != NONE]
    own = tangents[place[topo.edge[halves]]]
    own = np.where(topo.forward[halves, None, None], own, own[:, ::-1]).reshape(-1, 3)
    touching = wedge[np.stack([halves, topo.after[halves]], axis=1).ravel()]
    machined = flagged(count, wedge[corners[layout.machined[topo.face[corners]]]])
    flatness = np.where(machined[pairs[:, 0]], FLATNESS_MACHINED, FLATNESS)
    system = _System(count, pairs, chords, weights, flatness, touching, own * KNOWN_TANGENT**0.5)

    start = _mean_normals(layout, wedge, corners, count)
    normals = system.solved(start, np.zeros(count, bool))
    pinned, exact = _tangent_borders(layout, wedge, normals)
    if len(pinned):
        normals[pinned] = exact
        normals = system.solved(normals, flagged(count, pinned))
    return Normals(wedge, normals, system.doubt(normals) * machined * ~flagged(count, pinned), flagged(count, pinned))


def wedges(layout: Layout) -> Ints:
    """Per corner: its wedge, or NONE outside free regions."""
    topo = layout.topo
    halves = topo.hinges[(all_of(layout.on_both_sides(layout.free)) & ~layout.sharp)[topo.edge[topo.hinges]]]
    twins, opposed = topo.twin[halves], topo.opposed(halves)
    facing = np.where(opposed, [topo.after[twins], twins], [twins, topo.after[twins]])
    label = components(len(topo.face), np.append(halves, topo.after[halves]), facing.ravel())
    free, wedge = (layout.free & ~layout.scanned)[topo.face], np.full(len(label), NONE)
    wedge[free] = np.unique(label[free], return_inverse=True)[1]
    return wedge


def _mean_normals(layout: Layout, wedge: Ints, corners: Ints, count: int) -> Floats:
    """Weighted by the angles of the corners. Faces that face the wrong way are turned first."""
    topo = layout.topo
    ahead, behind = (
        topo.points[topo.vertex[way[corners]]] - topo.points[topo.vertex[corners]] for way in (topo.after, topo.before)
    )
    normals = topo.normals[topo.face[corners]] * angle_between(ahead, behind)[:, None]
    if not topo.opposed(topo.hinges).all():
        first = np.zeros((count, 3))
        first[wedge[corners]] = normals
        normals *= np.where(dot(normals, first[wedge[corners]]) < 0, -1, 1)[:, None]
    return unit(totals(count, wedge[corners], normals))


def _chords(layout: Layout, wedge: Ints, known: Ints) -> tuple[Ints, Floats, Floats]:
    """The edges and diagonals that are to be near arcs: their wedges, their directions and their weights."""
    topo, cells = layout.topo, layout.cells
    diagonal = flagged(len(topo.ends), topo.edge[topo.before[cells.sides[cells.paired, 0]]])
    halves = np.flatnonzero((wedge != NONE) & ~(diagonal | flagged(len(diagonal), known))[topo.edge])
    halves = halves[(topo.twin[halves] < halves) | (layout.sharp | layout.outline)[topo.edge[halves]]]
    quads = cells.sides[~cells.polar & cells.within(topo, layout.free & ~layout.scanned)]
    corners = np.concatenate([np.stack([halves, topo.after[halves]], axis=1), quads[:, 0::2], quads[:, 1::2]])
    chords = np.diff(topo.points[topo.vertex[corners]], axis=1)[:, 0]
    weights = np.append(np.ones(len(halves)), np.full(2 * len(quads), DIAGONAL))
    return wedge[corners], unit(chords), weights


@dataclass(frozen=True)
class _System:
    count: int
    pairs: Ints
    chords: Floats
    weights: Floats
    flatness: Floats
    touching: Ints  # the wedges that have a known tangent
    tangents: Floats  # scaled by the root of their weight

    def gradient(self, normals: Floats, signs: Floats) -> Floats:
        """Of the energy, which is quadratic."""
        a, b = dot(normals[self.pairs[:, 0]], self.chords), signs * dot(normals[self.pairs[:, 1]], self.chords)
        uneven, bend = self.weights * (a + b), self.weights * self.flatness * (a - b)
        pulls = totals(self.count, self.pairs[:, 0], (uneven + bend)[:, None] * self.chords)
        pulls += totals(self.count, self.pairs[:, 1], (signs * (uneven - bend))[:, None] * self.chords)
        return pulls + totals(
            self.count, self.touching, dot(normals[self.touching], self.tangents)[:, None] * self.tangents
        )

    def doubt(self, normals: Floats) -> Floats:
        """How unlike arcs the edges at each wedge remain."""
        signs = np.where(dot(*normals[self.pairs.T]) < -0.5, -1.0, 1.0)
        uneven = dot(normals[self.pairs[:, 0]] + signs[:, None] * normals[self.pairs[:, 1]], self.chords) / 2
        owners = np.append(self.pairs, self.touching)
        squares = np.append(np.repeat(uneven**2, 2), dot(normals[self.touching], unit(self.tangents)) ** 2)
        return np.sqrt(
            np.bincount(owners, squares, self.count) / np.maximum(np.bincount(owners, minlength=self.count), 1)
        )

    def solved(self, normals: Floats, pinned: Bools) -> Floats:
        """The normals of least energy, from a guess."""
        rows = np.concatenate([np.repeat(self.chords * np.sqrt(self.weights)[:, None], 2, axis=0), self.tangents])
        owners = np.append(self.pairs, self.touching)
        blocks = totals(self.count, owners, (rows[:, :, None] * rows[:, None]).reshape(-1, 9)).reshape(-1, 3, 3)
        stiffness = 1e-4 * np.trace(blocks, axis1=1, axis2=2)[:, None, None] + 1e-200
        signs = np.where(dot(*normals[self.pairs.T]) < -0.5, -1.0, 1.0)
        for _ in range(ROUNDS):
            tangential = (np.eye(3) - normals[:, :, None] * normals[:, None]) * ~pinned[:, None, None]
            inverse = tangential @ np.linalg.inv(tangential @ blocks @ tangential + stiffness * np.eye(3)) @ tangential
            normals = unit(normals + self._step(normals, inverse, stiffness[:, 0], signs))
        return normals

    def _step(self, normals: Floats, inverse: Floats, stiffness: Floats, signs: Floats) -> Floats:
        """Conjugate gradients in the tangent planes."""
        residual, step = -self.gradient(normals, signs), np.zeros_like(normals)
        way = np.einsum("nij,nj->ni", inverse, residual)
        size = first = (residual * way).sum()
        for _ in range(STEPS):
            if size <= CONVERGED * first:
                break
            pushed = self.gradient(way, signs) + stiffness * way
            length = size / (way * pushed).sum()
            step, residual = step + length * way, residual - length * pushed
            scaled = np.einsum("nij,nj->ni", inverse, residual)
            size, before = (residual * scaled).sum(), size
            way = scaled + size / before * way
        return step


def _tangent_borders(layout: Layout, wedge: Ints, normals: Floats) -> tuple[Ints, Floats]:
    """The wedges along borders where the free surface already turns toward its exact neighbour, and their normals."""
    topo, regions = layout.topo, layout.regions
    exact = regions.faces(*CURVED) | layout.flat
    halves = np.flatnonzero((wedge != NONE) & (topo.twin != NONE) & ~layout.sharp[topo.edge])
    halves = halves[exact[topo.face[topo.twin[halves]]]]
    corners, faces = np.append(halves, topo.after[halves]), np.tile(topo.face[halves], 2)
    region = np.tile(regions.label[topo.face[topo.twin[halves]]], 2)
    theirs = regions.surfaces.take(region).nearest(topo.points[topo.vertex[corners], None])[1][:, 0]
    theirs *= np.where(dot(theirs, normals[wedge[corners]]) < 0, -1, 1)[:, None]
    keys, border = np.unique(edge_keys(regions.label[faces], regions.whole[region]), return_inverse=True)
    lengths = np.tile(topo.lengths[topo.edge[halves]], 2)
    off, facet_off = (
        medians(len(keys), border, np.arccos(np.minimum(np.abs(dot(theirs, own)), 1)), lengths)[border]
        for own in (normals[wedge[corners]], topo.normals[faces])
    )
    tangent = off <= TANGENT_SHARE * facet_off + TANGENT_SLACK
    tangent |= ~layout.machined[faces] & np.isin(regions.shape[region], (*DOUBLY_ROUND, Shape.REVOLVED))
    return wedge[corners[tangent]], theirs[tangent]
