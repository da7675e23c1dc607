"""A smooth surface through the vertices of free regions, for any polygons and valences.

Each edge is the cubic that meets the tangent planes at its ends. Those planes are chosen together, so that every edge
comes as near to a circular arc as it can: (n₁ + n₂) · (p₂ − p₁) = 0. That holds exactly on spheres, cylinders and
paraboloids. Where a free region runs smoothly into an exact one, it takes that one's normals.

Where the edges at a vertex disagree, its plane is in doubt. An exporter or a decimator keeps all sags below some
tolerance, so an edge is then long because it is straight. Its risk is the sag that the doubt could give it, over the
usual sag of its part. A risky edge holds the planes at its ends to itself. It also takes less of what bulge is left,
unless it is shaded smooth.
"""

from dataclasses import dataclass, replace

import numpy as np

from ...arrays import TINY, Bools, Floats, Ints, all_of, angle_between, dot, fade, norm, unit
from .. import costs
from ..graph import NONE, components, flagged, medians, totals
from ..layout import Layout
from ..regions import CURVED, DOUBLY_ROUND, Shape
from ..topology import edge_keys
from .cubics import both_chords, leads_in_planes
from .solver import conjugate_gradients

# An edge's flatness is the weight of its bend, against that of the difference between its ends. A third gives the
# least bending energy. It starts near that; then doubt and risk set it, within these bounds.
FIRST_FLATNESS, LEAST_FLATNESS, MOST_FLATNESS = 0.25, 0.004, 3.0
SHADED_FLATNESS = 0.6  # the upper bound where the shading says that a surface is meant to be round
USUAL_SLOPE = 0.12  # radians between an edge and its surface; a doubt of as much gives a flatness of 1
RISKY_FLATNESS = 2.0  # for each square of the risk
HOPELESS = 3.0  # the risk from which an edge takes no bulge at all
REWEIGHINGS = 2
DIAGONAL = 0.3  # the weight of a quad's diagonals
KNOWN_TANGENT = 3.0  # and of an edge whose curve is known
STEPS = 20  # of conjugate gradients
TANGENT_SHARE, TANGENT_SLACK = 0.6, np.radians(1.5)  # how far a tangent border's own normals may be off


@dataclass(frozen=True)
class Normals:
    """A wedge is a set of corners around one vertex with no sharp edge between them."""

    wedge: Ints  # per corner: its wedge, or NONE outside free regions
    # Per wedge.
    normals: Floats
    risk: Floats  # for each unit of an edge's length
    pinned: Bools  # it has the normal of an exact neighbour

    @staticmethod
    def none() -> "Normals":
        return Normals(np.zeros(0, np.int64), np.zeros((0, 3)), np.zeros(0), np.zeros(0, bool))

    def risks(self, wedges: Ints, lengths: Floats) -> Floats:
        """Of edges between (n, 2) wedges."""
        return _between(self.risk, wedges) * lengths

    def leads(self, layout: Layout, edges: Ints) -> Floats:
        """(edges, 2, 3), of edges inside free regions."""
        topo, half = layout.topo, layout.topo.half[edges]
        corners = np.where(topo.forward[half], [half, topo.after[half]], [topo.after[half], half]).T
        chords, wedges = both_chords(topo.points[topo.ends[edges]]), self.wedge[corners]
        return self.shares(wedges, topo.lengths[edges])[:, None, None] * leads_in_planes(chords, self.normals[wedges])

    def shares(self, wedges: Ints, lengths: Floats) -> Floats:
        """How much of their bulges such edges take."""
        return fade(self.risks(wedges, lengths), 0, HOPELESS)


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
    flatness = np.full(len(pairs), FIRST_FLATNESS)
    system = _System(count, pairs, unit(chords), weights, flatness, touching, own * KNOWN_TANGENT**0.5)

    normals = system.solved(_mean_normals(layout, wedge, corners, count), np.zeros(count, bool))
    borders, exact = _tangent_borders(layout, wedge, normals)
    pinned, part = flagged(count, borders), np.zeros(count, np.int64)
    part[wedge[corners]] = topo.part[topo.vertex[corners]]
    if len(borders):
        normals[borders] = exact
        normals = system.solved(normals, pinned)

    inner = ~all_of(flagged(count, touching)[pairs])  # an edge from border to border shows no sag of its own
    told = pairs[inner]

    def judged(normals: Floats) -> tuple[Floats, Normals]:
        doubt = system.doubt(normals)
        usual = _usual_sags(layout, part[told[:, 0]], chords[inner], normals[told], _between(doubt, told))[part]
        return _between(doubt, pairs), Normals(wedge, normals, doubt / usual, pinned)

    shaded = flagged(count, wedge[corners[layout.shading.smooth[topo.edge[corners]]]])
    most = np.where(all_of(shaded[pairs]), SHADED_FLATNESS, MOST_FLATNESS)
    doubts, found = judged(normals)
    for _ in range(REWEIGHINGS):
        flatness = (doubts / USUAL_SLOPE) ** 2 + RISKY_FLATNESS * found.risks(pairs, norm(chords)) ** 2
        system = replace(system, flatness=np.minimum(LEAST_FLATNESS + flatness, most))
        doubts, found = judged(system.solved(found.normals, pinned))
    return replace(found, risk=found.risk * ~shaded)


def _between(values: Floats, wedges: Ints) -> Floats:
    """The root mean square over (n, 2) wedges."""
    return np.hypot(*values[wedges.T]) / 2**0.5


def _usual_sags(layout: Layout, part: Ints, chords: Floats, normals: Floats, doubts: Floats) -> Floats:
    """Per part, and four times over: the sag of the edges that are sure to bend; or that of the file's circles.

    Those count only as far as the edges bear them out, since one wide cone may be a chance fit.
    """
    slopes = np.abs(dot(normals[:, 0] - normals[:, 1], unit(chords))) / 2
    sure = slopes**3 / np.maximum(slopes**2 + doubts**2, TINY)
    circles = 4 * layout.step.sag if layout.step.sag < np.inf else 0
    own = medians(len(layout.topo.points), part, sure * norm(chords), sure)
    return np.maximum(own, np.where(own > 0, np.minimum(circles, costs.FAR_COARSER * own), circles) + layout.topo.noise)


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
    """The edges and diagonals that are to be near arcs: their wedges, their vectors and their weights."""
    topo, cells = layout.topo, layout.cells
    diagonal = flagged(len(topo.ends), topo.edge[topo.before[cells.sides[cells.paired, 0]]])
    halves = np.flatnonzero((wedge != NONE) & ~(diagonal | flagged(len(diagonal), known))[topo.edge])
    halves = halves[(topo.twin[halves] < halves) | (layout.sharp | layout.outline)[topo.edge[halves]]]
    quads = cells.sides[~cells.polar & cells.within(topo, layout.free & ~layout.scanned)]
    corners = np.concatenate([np.stack([halves, topo.after[halves]], axis=1), quads[:, 0::2], quads[:, 1::2]])
    chords = np.diff(topo.points[topo.vertex[corners]], axis=1)[:, 0]
    weights = np.append(np.ones(len(halves)), np.full(2 * len(quads), DIAGONAL))
    return wedge[corners], chords, weights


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
        """The normals of least energy, by a step in the tangent planes of a guess."""
        rows = np.concatenate([np.repeat(self.chords * np.sqrt(self.weights)[:, None], 2, axis=0), self.tangents])
        owners = np.append(self.pairs, self.touching)
        blocks = totals(self.count, owners, (rows[:, :, None] * rows[:, None]).reshape(-1, 9)).reshape(-1, 3, 3)
        stiffness = 1e-4 * np.trace(blocks, axis1=1, axis2=2)[:, None, None] + 1e-200
        signs = np.where(dot(*normals[self.pairs.T]) < -0.5, -1.0, 1.0)
        tangential = (np.eye(3) - normals[:, :, None] * normals[:, None]) * ~pinned[:, None, None]
        inverse = tangential @ np.linalg.inv(tangential @ blocks @ tangential + stiffness * np.eye(3)) @ tangential
        step = conjugate_gradients(
            lambda way: self.gradient(way, signs) + stiffness[:, 0] * way,
            lambda residual: np.einsum("nij,nj->ni", inverse, residual),
            -self.gradient(normals, signs),
            STEPS,
        )
        return unit(normals + step)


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
