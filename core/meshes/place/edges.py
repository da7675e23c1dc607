"""The curve of every edge: that of its exact surfaces, else that of its loop, else that of its free surface."""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from ...arrays import (
    Bools,
    Floats,
    Ints,
    all_of,
    any_of,
    blocks,
    gap_to_chord,
    norm,
    put_rows,
    ragged,
    rows_of,
    unit,
)
from ...curves.adaptive import GUESSED_LEVELS, JUST
from ..graph import NONE, flagged
from ..layout import Layout
from ..mesh import Fineness, Method
from ..regions import CURVED, RULED, Shape
from .blends import Blends, blended_edges, find_blends
from .cubics import edge_weights, fitted_leads
from .curves import Curves, read_loops
from .exact import Supports
from .lathed import Lathed, find_lathed
from .limit import START_SLOPE, Limit, find_limit
from .lofted import along_lofts
from .ridges import without_ridges
from .smooth import Normals, smooth_normals, wedges
from .strays import SHORTEST

QUARTERS = np.arange(1, 4) / 4
UNSEEN = 1e-4  # of an edge's length: less of a sag is straight


@dataclass(frozen=True)
class EdgeCurves:
    layout: Layout
    supports: Supports
    loops: Curves
    normals: Normals
    limit: Limit
    blends: Blends
    lathed: Lathed
    old: Floats  # the points, with the strays where they would go
    # Per edge.
    looped: Bools  # it follows its loop, as far as its surfaces let it
    bound: Bools  # and those are not overruled by hand
    exact: Bools  # it has no loop to follow, but a curved exact surface
    smooth: Bools  # it has neither, and lies inside a free surface
    lofted: Bools  # and that is a loft, or it bounds one
    guessed: Bools  # or it follows the normals there
    guesses: Floats  # the leads of its cubic on a free surface, taken alone
    leads: Floats  # and as it agrees with its neighbours

    @property
    def curved(self) -> Bools:
        return self.looped | self.exact | self.smooth

    @cached_property
    def bending(self) -> Floats:
        """Per edge that is exact or smooth: how far its curve leaves it, and how far that turns."""
        own, found = self.exact | self.smooth, np.zeros((2, len(self.exact)))
        fine = self.quarters(self.old, own)
        sags = _sags(self.layout, fine)
        found[:, own] = sags, 4 * np.arctan2(2 * sags, norm(fine[:, -1] - fine[:, 0]))
        return found

    def asked(self, fineness: Fineness, stored: Floats) -> Ints:
        """Per edge: the levels that it asks for. `stored`: the points that the loops were read from."""
        layout, loops, levels = self.layout, self.loops, fineness.levels
        if fineness.adaptive:
            sags, turns = self.bending
            excess = np.maximum(turns / (fineness.angle or np.inf), np.sqrt(sags / (fineness.distance or np.inf)))
            levels = np.ceil(np.log2(np.maximum(excess / JUST, 1))).astype(np.int64)
            levels = np.where(self.smooth & fineness.automatic, np.minimum(levels, GUESSED_LEVELS), levels)
        asked = np.where(self.exact | self.smooth, levels, loops.asked(fineness.of_loops, stored) * self.looped)
        # Loops inside a plane follow the cuts that reach them, and ask for their own only if they are proven.
        in_plane = all_of(layout.on_both_sides(layout.flat)) & ~layout.outline & ~loops.requested
        return asked * ~(in_plane & ~loops.exact)

    def points(self, old: Floats, levels: Ints, first: Ints) -> Floats:
        """The new points of all edges that have a level, each edge's from row `first` on. Other rows are NaN."""
        topo = self.layout.topo
        found = np.full((first[-1], 3), np.nan)
        edge, place, values = self.loops.refined(topo.points, levels * self.looped)
        found[first[edge] + place] = values
        for level in (np.flatnonzero(np.bincount(levels)[1:]) + 1).tolist():
            shares, alike = np.arange(1, 2**level) / 2**level, levels == level
            for edges, curve in (
                (self.looped & self.bound, partial(self._held, found, first)),
                (self.exact & ~self.lathed.edges, self.supports.along),
                (self.exact & self.lathed.edges, self.lathed.along),
                (self.smooth & ~self.lofted, self._smooth),
                (self.lofted, partial(along_lofts, self.layout, self.supports)),
            ):
                if len(edges := np.flatnonzero(edges & alike)):
                    put_rows(found, first[edges], curve(edges, rows_of(old, rows_of(topo.ends, edges)), shares))
        if len(self.blends.regions):
            blend, beyond = blended_edges(self.layout, self.blends)
            edges = np.flatnonzero((blend != NONE) & (levels > 0) & self.curved)
            (row, place), ends = ragged(2 ** levels[edges] - 1), old[topo.ends[edges]]
            rows, own = first[edges[row]] + place, edges[row]
            (start, stop), share = (
                self.blends.misses(blend[edges], ends, beyond[edges])[row].swapaxes(0, 1),
                (place + 1) / 2 ** levels[own],
            )
            found[rows] = self.blends.onto(blend[own], found[rows, None], beyond[own])[:, 0]
            found[rows] += start + share[:, None] * (stop - start)
        return found

    def yielding_to(self, shares: Floats) -> "EdgeCurves":
        """The same, for where some edges take only these shares of their bulges: their neighbours come down too."""
        short = (shares < 1) & self.curved
        if not (self.layout.topo.faces_at(short) & self.layout.topo.faces_at(self.guessed)).any():
            return self
        yielding, scale = self.guessed & self.smooth & (shares > 0), shares[:, None, None]
        leads = scale * np.where(yielding[:, None, None], self.guesses, self.leads)
        leads = without_ridges(self.layout, self.normals, leads, yielding)
        return replace(self, leads=np.divide(leads, scale, out=leads, where=scale > 0))

    def quarters(self, old: Floats, edges: Bools) -> Floats:
        """(n, 5, 3): the ends and quarter points of these edges."""
        ends, first = old[self.layout.topo.ends[edges]], 3 * np.append(0, np.cumsum(edges))
        return np.concatenate([ends[:, :1], self.points(old, 2 * edges, first).reshape(-1, 3, 3), ends[:, 1:]], axis=1)

    def _held(self, found: Floats, first: Ints, edges: Ints, ends: Floats, shares: Floats) -> Floats:
        sides, guesses = self.supports.sides[edges], rows_of(found, first[edges, None] + np.arange(len(shares)))
        sides[self.supports.shape[sides] == NONE] = NONE  # a loop may bend a grid
        return self.supports.onto(np.where(sides[:, :1] == NONE, sides[:, ::-1], sides), ends, shares, guesses)

    def _smooth(self, edges: Ints, ends: Floats, shares: Floats) -> Floats:
        points, own = np.stack([1 - shares, shares], axis=1) @ ends, ~self.limit.edges[edges]
        points[~own] = self.limit.along(edges[~own], shares)
        if own.any():
            points[own] += edge_weights(shares) @ self.leads[edges[own]]
        return points


def edge_curves(layout: Layout, ring: Ints, active: Bools, points: Floats, strays: Bools, method: Method) -> EdgeCurves:
    """`points`: the old ones, with the strays where they would go."""
    topo, supports, blends = layout.topo, Supports(layout), find_blends(layout)
    usable = ~layout.inner & ~topo.edges_of(layout.scanned) & (topo.lengths > SHORTEST * topo.noise * (topo.uses > 0))
    usable &= ~layout.spokes
    on_curved, at_stray = supports.curved[:, 0] & usable, any_of(strays[topo.ends])
    lathed = find_lathed(layout, method)
    bowed = _bowed(layout, supports, on_curved & ~lathed.edges, points)
    loops = read_loops(layout, ring, active, _loop_edges(layout, supports, bowed) & ~at_stray, method)
    bowed[lathed.edges] = usable[lathed.edges] & _seen(layout, lathed.sags(layout), topo.lengths[lathed.edges])

    between_planes = all_of(layout.on_both_sides(layout.flat)) & layout.outline
    overruled = loops.requested & ~on_curved & (topo.drawn | between_planes)
    looped = loops.curved & usable & ~at_stray & (overruled | ~between_planes)
    looped &= ~_off_their_surfaces(layout, supports, loops, looped & on_curved & ~_half_known(layout))
    bound = any_of(supports.shape[supports.sides] != NONE) & ~overruled

    # Inside a free surface, that surface knows better than all but a proven loop.
    blended = all_of(layout.on_both_sides(blends.label != NONE))
    inside = ((all_of(layout.on_both_sides(layout.free)) & ~layout.sharp) | blended) & usable
    looped &= ~inside | _proven_rings(ring, loops, inside) | topo.drawn
    wedge, open_rims = wedges(layout), usable & (topo.uses == 1) & ~loops.exact & ~loops.requested
    lofted = topo.edges_of(layout.regions.faces(Shape.LOFTED)) & usable & ~(looped & topo.drawn) & ~at_stray
    limit = find_limit(layout, wedge, ((inside & ~looped) | open_rims) & ~lofted)
    looped &= ~limit.edges & ~lofted

    smooth = (inside & ~looped) | limit.edges | lofted
    masks = looped, bound, bowed & ~looped & ~lofted, smooth, lofted, np.zeros(len(looped), bool)
    curves = EdgeCurves(
        layout, supports, loops, Normals.none(), limit, blends, lathed, points, *masks, *np.zeros((2, 0, 2, 3))
    )
    if (layout.free & ~layout.scanned).any():
        curves = _with_normals(curves, wedge, points, inside, usable)
    return _without_straight(curves) if curves.smooth.any() else curves


def _with_normals(curves: EdgeCurves, wedge: Ints, points: Floats, inside: Bools, usable: Bools) -> EdgeCurves:
    """The free surfaces, tangent to the curves that are known on them."""
    layout = curves.layout
    guessed = curves.smooth & ~curves.limit.edges & ~curves.lofted
    known = (curves.curved | ~inside) & ~guessed & layout.topo.edges_of(layout.free) & usable
    fine = curves.quarters(points, known)
    fine = np.where(np.isnan(fine), np.linspace(fine[:, 0], fine[:, -1], 5, axis=1), fine)
    tangents = unit(np.stack([START_SLOPE @ fine, START_SLOPE @ fine[:, ::-1]], axis=1))
    normals, leads = smooth_normals(layout, wedge, np.flatnonzero(known), tangents), np.zeros((len(known), 2, 3))
    guessed &= ~_rungs(layout, normals, known & ~inside)
    leads[known], leads[guessed] = fitted_leads(fine), normals.leads(layout, np.flatnonzero(guessed))
    agreed = without_ridges(layout, normals, leads, guessed)
    return replace(curves, normals=normals, guessed=guessed, guesses=leads, leads=agreed)


def _rungs(layout: Layout, normals: Normals, border: Bools) -> Bools:
    """The edges across a band of quads, from border to border. Nothing tells that they bend."""
    topo = layout.topo
    told = flagged(len(topo.points), topo.vertex[np.append(normals.pinned, False)[normals.wedge]])
    spanning = all_of((flagged(len(told), topo.ends[border]) & ~told)[topo.ends])
    return spanning & ~layout.shading.smooth & ~topo.edges_of(layout.loose)


def _sags(layout: Layout, fine: Floats) -> Floats:
    """Zero where an edge is as good as straight."""
    sags = gap_to_chord(fine) if len(fine) else np.zeros(0)
    return sags * _seen(layout, sags, norm(fine[:, -1] - fine[:, 0]))


def _seen(layout: Layout, sags: Floats, lengths: Floats) -> Bools:
    return sags > np.maximum(layout.topo.noise, UNSEEN * lengths)


def _bowed(layout: Layout, supports: Supports, edges: Bools, points: Floats) -> Bools:
    """Those of the edges that their surfaces bend. Triangles on a surface that bends both ways are cut all round."""
    asked, bowed = np.flatnonzero(edges), np.zeros(len(edges), bool)
    for own in (asked[rows] for rows in blocks(len(asked))):
        ends = rows_of(points, layout.topo.ends[own])
        middles = supports.along(own, ends, QUARTERS)
        bowed[own] = _sags(layout, np.concatenate([ends[:, :1], middles, ends[:, 1:]], axis=1)) > 0
    doubly = layout.loose & layout.regions.faces(*CURVED) & ~layout.regions.faces(*RULED)
    return bowed | (edges & all_of(layout.on_both_sides(doubly)))


def _half_known(layout: Layout) -> Bools:
    """Per edge: whether it has no exact surface on one side."""
    return any_of(layout.on_both_sides(layout.free | layout.gridded)) | (layout.topo.uses != 2)


def _loop_edges(layout: Layout, supports: Supports, bowed: Bools) -> Bools:
    """Where surfaces leave a curve open; and regular grids, so that their shape keys take Appint's masks."""
    topo, regions = layout.topo, layout.regions
    celled, quads = layout.cells.faces(topo), topo.sides == 4
    among_triangles = all_of(layout.on_both_sides(layout.free & layout.loose)) & ~layout.sharp
    on_grid = topo.edges_of(celled & (quads | ~regions.faces(Shape.PLANE, *RULED)))
    in_plane = any_of(layout.on_both_sides(layout.flat & quads)) & ~layout.outline
    return ~layout.inner & ~layout.spokes & ((_half_known(layout) & ~among_triangles) | (on_grid & bowed) | in_plane)


def _off_their_surfaces(layout: Layout, supports: Supports, loops: Curves, edges: Bools) -> Bools:
    edge, _, middles = loops.refined(layout.topo.points, edges.astype(np.int64))
    ends, half = layout.topo.points[layout.topo.ends[edge]], np.array([0.5])
    misses = np.maximum(*(supports.misses(side, ends, half, middles[:, None]) for side in supports.sides[edge].T))
    return flagged(len(edges), edge[misses > supports.tolerance[supports.sides[edge, 0]]])


def _proven_rings(ring: Ints, loops: Curves, edges: Bools) -> Bools:
    """Per edge: whether it is exact, and so are most of those parallel to it. One loop alone may be so by chance."""
    share = np.bincount(ring, edges * (loops.exact - 0.5), len(ring))
    return loops.exact & (share[ring] > 0.5)


def _without_straight(curves: EdgeCurves) -> EdgeCurves:
    """An edge of a free surface that comes out straight is no curve, but on a blend or a loft."""
    layout, smooth = curves.layout, curves.smooth.copy()
    doubtful = smooth & ~curves.lofted & ~layout.topo.edges_of(curves.blends.label != NONE)
    smooth[doubtful] = _sags(layout, curves.quarters(curves.old, doubtful)) > 0
    return replace(curves, smooth=smooth)
