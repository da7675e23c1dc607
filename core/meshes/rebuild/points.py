"""The positions of all points of one attempt at the refined mesh, for the basis and for shape keys."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import BLOCK, Bools, Floats, Ints, all_of, blocks, groups, norm, put_rows, rows_of, running_sum
from ..graph import NONE, distinct, highest, leaders
from ..mesh import Blend, Method
from ..place.edges import EdgeCurves
from ..place.exact import onto_faces
from ..place.keys import carried
from ..place.lathed import parallels
from ..place.lofted import inside_lofts
from ..place.polygons import inside_polygons
from ..place.rails import Rails, lay_rails
from ..regions import CURVED, Shape
from .cuts import Cuts
from .filling import Filling
from .tiles import first_inner

UNMOVED = 0.1  # of the noise: a point that is nearer to the old face stays on it in every shape key


@dataclass(frozen=True)
class Points:
    """A bulge is how far a new point stands off the old edge or face."""

    curves: EdgeCurves
    cuts: Cuts
    filling: Filling
    bent: Bools  # per edge: it follows its curve
    shares: Floats  # and takes this much of its bulge
    held: Bools  # per face: one of its edges does not follow its curve
    old: Floats  # the old vertices, with the strays that move
    places: Floats  # per spot
    railed: Bools  # per cell
    rails: Rails
    lathed: Bools  # per cell

    @property
    def new(self) -> Blend:
        """The new vertices, from the old ones."""
        inner = self.filling.inner
        return Blend.joined(
            [self.cuts.points, Blend(self.cuts.topo.mesh.corner_vertex.astype(np.int32)[inner.sources], inner.weights)]
        )

    @cached_property
    def inner_face(self) -> Ints:
        return self.cuts.topo.face.astype(np.int32)[self.filling.inner.sources[:, 0]]

    @cached_property
    def basis(self) -> Floats:
        """All vertices."""
        cuts, steps = self.cuts, self.filling.steps
        first = first_inner(steps)
        only_lathed = self.lathed.all() and first[-1] == len(self.filling.inner.sources)
        inner = np.empty((first[-1], 3)) if only_lathed else self._inner()
        for wide, high, alike, _ in _alike(steps, self.lathed & (np.diff(first) > 0)):
            for cells in (alike[some] for some in blocks(len(alike), 4 * BLOCK // (wide * high) + 1)):
                for own, points in _lathed(self.curves, cuts, self.filling.cells.sides[cells], wide, high, self.places):
                    put_rows(inner, first[cells[own]], points)
        return np.concatenate([self.old, rows_of(self.places, cuts.spot[len(self.old) :]), inner])

    def _inner(self) -> Floats:
        """The points inside the old faces."""
        layout, cuts, inner = self.curves.layout, self.cuts, self.filling.inner
        corners = self.old[cuts.topo.vertex]
        bulges = self._inner_bulges(self.places - cuts.chords(self.old))
        scattered = len(bulges) + np.flatnonzero(layout.free[self.inner_face[len(bulges) :]])
        points, lift = inner.mix(corners), self._lifts()
        points[: len(bulges)] += bulges
        points[: len(lift)] += lift
        del bulges, lift
        for rows, halves, steps in _alike_polygons(cuts, scattered, self.inner_face[scattered]):
            points[rows] = self._in_polygons(rows, halves, steps)
        rounded, blends = (
            layout.regions.faces(*CURVED) & ~self.held,
            np.where(self.held, NONE, self.curves.blends.label),
        )
        misses, halves = np.zeros_like(corners), np.flatnonzero(blends[cuts.topo.face] != NONE)
        if len(halves):
            misses[halves] = self.curves.blends.misses(blends[cuts.topo.face[halves]], corners[halves, None])[:, 0]
        lofted = layout.regions.faces(Shape.LOFTED) & ~cuts.topo.faces_at((self.shares < 1) & ~layout.inner)
        for some in blocks(len(points)):
            own, face = points[some], self.inner_face[some]
            if len(rows := np.flatnonzero(rounded[face])):
                put_rows(own, rows, onto_faces(layout, face[rows], rows_of(own, rows))[:, None])
            if len(rows := np.flatnonzero(blends[face] != NONE)):
                own[rows] = self.curves.blends.onto(blends[face[rows]], own[rows, None])[:, 0]
                own[rows] += inner.take(some.start + rows).mix(misses)
            if len(rows := np.flatnonzero(lofted[face])):
                own[rows] = inside_lofts(layout, inner.take(some.start + rows))
        return points

    def _in_polygons(self, rows: Ints, halves: Ints, steps: int) -> Floats:
        curves, cuts, inner, edges = self.curves, self.cuts, self.filling.inner, self.cuts.topo.edge[halves]
        step, part = np.divmod(np.arange(steps) * cuts.steps(halves)[..., None], steps)
        start, stop = (self.places[cuts.spots(cuts.node(halves[..., None], step + on))] for on in (0, 1))
        rims = start + (part / steps)[..., None] * (stop - start)
        spots = curves.layout.charted(inner.take(rows.ravel())).reshape(rows.shape)
        shares = self.shares[edges].min(axis=1, where=curves.curved[edges], initial=1)
        return inside_polygons(curves.layout, curves.normals, halves, rims, spots, shares)

    def place(self, values: Floats) -> Floats:
        """All positions, from (old vertices, 3 k) old ones."""
        topo = self.cuts.topo
        if np.array_equal(values, topo.points):
            return self.basis
        offsets, placed = self.basis - self._linear(topo.points), self._linear(values)
        moved = np.flatnonzero(norm(offsets) > UNMOVED * topo.noise)
        anchors = np.concatenate(
            [np.repeat(np.arange(len(values), dtype=np.int32)[:, None], 4, axis=1), self.new.sources]
        )
        if len(moved):
            placed[moved] += carried(topo, values, anchors[moved], offsets[moved])
        return placed

    def _lifts(self) -> Floats:
        """What takes the inner points of cells from their Coons patches to a limit surface."""
        topo, cells, steps, limit = self.cuts.topo, self.filling.cells, self.filling.steps, self.curves.limit
        face, first = topo.face[cells.sides[:, 0]], first_inner(steps)
        lifted = (limit.cell[face] != NONE) & ~self.railed & all_of(steps > 1)
        lifted &= all_of((self.shares == 1)[topo.edge[cells.sides]]) & ~cells.within(topo, self.held)
        lifts = np.zeros((first[-1] * lifted.any(), 3))
        for wide, high, alike, rows in _alike(steps, lifted):
            lifts[rows] = limit.inside(face[alike], wide, high).reshape(*rows.shape, 3)
        return lifts

    def _linear(self, values: Floats) -> Floats:
        cuts = self.cuts
        edge, place, refined = self.curves.loops.refined(values, cuts.levels * (self.bent & self.curves.looped))
        chords, spots = cuts.chords(values), cuts.first_spot[edge] + place
        bulges = np.zeros_like(chords)
        bulges[spots] = refined - chords[spots]
        bulges = np.concatenate([bulges[cuts.spot[len(values) :]], self._inner_bulges(bulges)])
        new = self.new.mix(values)
        new[: len(bulges)] += bulges
        return np.concatenate([values, new])

    def _inner_bulges(self, bulges: Floats) -> Floats:
        """From those of the spots to those inside cells and lattices."""
        filling = self.filling
        counts = (filling.steps - 1).prod(axis=1)
        in_cells = np.zeros((counts.sum(), bulges.shape[1]))
        self.rails.add(bulges, in_cells, running_sum(counts)[:-1][self.railed])
        for wide, high, alike, rows in _alike(filling.steps, ~self.railed & (counts > 0)):
            patches = _coons(self.cuts, filling.cells.sides[alike], wide, high, bulges)
            put_rows(in_cells, rows[:, 0], patches.reshape(*rows.shape, -1))
        in_lattices = [each.bulges(bulges) for each in filling.lattices]
        return np.concatenate([in_cells, *in_lattices]) if in_lattices else in_cells


def place_points(
    curves: EdgeCurves, cuts: Cuts, filling: Filling, shares: Floats, old: Floats, method: Method
) -> Points:
    """`shares`: per edge, how much of its bulge it takes."""
    layout, topo, bent = curves.layout, cuts.topo, shares > 0
    places, held = curves.points(old, cuts.levels * bent, cuts.first_spot), topo.faces_at(curves.curved & ~bent)
    places[: len(old)] = old
    if np.isnan(places).any() or (shares[cuts.levels > 0] < 1).any():
        chords, spot_shares = cuts.chords(old), np.append(np.ones(len(old)), np.repeat(shares, cuts.counts - 1))
        softened = np.flatnonzero((spot_shares < 1) | np.isnan(places.sum(axis=1)))
        bulges = np.nan_to_num(places[softened] - chords[softened])
        places[softened] = chords[softened] + spot_shares[softened, None] * bulges
    # Rails carry the curves of loops over the cells between them.
    stiff = ~((shares == 1) & curves.looped)
    railed = ~filling.cells.within(topo, topo.faces_at(bent & stiff) | layout.flat | held)
    railed &= np.minimum(*filling.steps.T) > 1
    lathed = ~filling.cells.within(topo, ~curves.lathed.faces | held | topo.faces_at((shares < 1) & ~layout.inner))
    corners = curves.loops.corner | np.repeat(stiff, 2)
    parting = layout.outline & topo.edges_of(layout.regions.faces(*CURVED))
    rails = lay_rails(cuts, filling.cells.take(railed), filling.steps[railed], corners, parting, places, method)
    return Points(curves, cuts, filling, bent, shares, held, old, places, railed, rails, lathed & ~filling.cells.polar)


def _alike(steps: Ints, cells: Bools) -> Iterator[tuple[int, int, Ints, Ints]]:
    """For each way in which these cells are cut: its steps, its cells, and the rows of their inner points."""
    first, kinds = first_inner(steps), (steps[:, 0] << 32 | steps[:, 1]) * cells
    for kind in distinct(kinds[cells]).tolist():
        (wide, high), alike = divmod(kind, 1 << 32), np.flatnonzero(kinds == kind)
        yield wide, high, alike, first[alike, None] + np.arange((wide - 1) * (high - 1))


def _alike_polygons(cuts: Cuts, rows: Ints, faces: Ints) -> Iterator[tuple[Ints, Ints, int]]:
    """These rows of inner points, for a few like faces at a time; with their half-edges and the most steps of those."""
    topo, firsts = cuts.topo, leaders(faces)
    counts, faces = np.diff(firsts, append=len(rows)), faces[firsts]
    most = highest(len(topo.sides), topo.face, cuts.counts[topo.edge])[faces] if len(faces) else faces
    for alike in map(np.array, groups(zip(topo.sides[faces].tolist(), most.tolist(), counts.tolist()))):
        sides, steps, count = (int(each[alike[0]]) for each in (topo.sides[faces], most, counts))
        at_once = 4 * BLOCK // (sides * steps) + 1
        for own in (alike[some] for some in blocks(len(alike), at_once // count + 1)):
            for some in blocks(count, at_once):
                places = firsts[own, None] + np.arange(count)[some]
                yield rows[places], topo.halves_of(faces[own]).reshape(-1, sides), steps


def _lathed(
    curves: EdgeCurves, cuts: Cuts, sides: Ints, wide: int, high: int, places: Floats
) -> Iterator[tuple[Ints, Floats]]:
    """Those of the cells whose rows are parallels and then those whose columns are, with their inner points."""
    in_rows = curves.lathed.parallel[cuts.topo.edge[sides[:, 0]]]
    for own, first, last, steps, order in (
        (np.flatnonzero(in_rows), 3, 1, (high, wide), (3, 2, 1, 0)),
        (np.flatnonzero(~in_rows), 0, 2, (wide, high), (3, 1, 2, 0)),
    ):
        if len(own):
            start, stop = (cuts.spots(cuts.side(sides[own], side, steps[0])[:, 1:-1]).T for side in (first, last))
            ends = np.stack([start[::-1], stop] if first else [start, stop[::-1]])
            points = parallels(curves.layout, cuts.topo.face[sides[own, 0]], places, ends, steps[1])
            yield own, points.transpose(order).reshape(len(own), -1, 3)


def _coons(cuts: Cuts, sides: Ints, wide: int, high: int, bulges: Floats) -> Floats:
    """(cells, high - 1, wide - 1, columns): the bulges of the Coons patches of these cells."""
    bottom, right, top, left = (
        bulges.take(cuts.spots(cuts.side(sides, i, high if i % 2 else wide))[:, 1:-1], axis=0) for i in range(4)
    )
    u, v = (np.arange(1, wide) / wide)[:, None], (np.arange(1, high) / high)[:, None, None]
    return (1 - v) * bottom[:, None] + v * top[:, None, ::-1] + u * right[:, :, None] + (1 - u) * left[:, ::-1, None]
