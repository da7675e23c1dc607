"""One attempt at the refined mesh."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Bools, Floats, Ints
from .bulges import Bulger, sags
from .cuts import Cuts
from .graph import NONE, flagged, spread
from .harm import leaving_flats
from .layout import Layout
from .mesh import Blend, Method
from .nudges import NO_NUDGES, Nudges, nudges
from .rails import Rails, lay_rails
from .refill import Refiller
from .regions import refill_regions
from .tiles import Lattice, Tiles, fans, grid_steps, grids, lattice, polygons
from .topology import edge_keys


@dataclass(frozen=True)
class Draft:
    cuts: Cuts
    tiles: Tiles
    inner: Blend  # the nodes inside old faces, from the old corners; each is a vertex of its own
    bulger: Bulger
    rails: Rails
    lattices: list[Lattice]
    refiller: Refiller
    bulges: Floats  # of the basis, per spot
    sag: Floats  # per edge
    crossed: Bools  # per edge: it stood in the way of new triangles
    refilled: Bools  # per old face
    whole: Bools  # per old face: it stays one face
    nudges: Nudges = NO_NUDGES  # of the inner points

    @property
    def node_vertex(self) -> Ints:
        return np.append(self.cuts.node_vertex, len(self.cuts.spot) + np.arange(len(self.inner.sources)))

    @property
    def new_points(self) -> Blend:
        inner = Blend(self.cuts.topo.mesh.corner_vertex[self.inner.sources], self.inner.weights)
        return Blend.joined([self.cuts.points, inner])

    @cached_property
    def points(self) -> Floats:
        return self.place(self.cuts.topo.points)

    def place(self, values: Floats) -> Floats:
        """All positions, from (old vertices, 3 k) old ones."""
        bulges = self.bulger(values)
        parts = [
            bulges[self.cuts.spot[len(values) :]],
            self.rails(bulges),
            *(each.bulges(bulges) for each in self.lattices),
        ]
        return self.nudges.add(np.concatenate([values, self.new_points.mix(values) + np.concatenate(parts)]), values)


def make_draft(layout: Layout, bulger: Bulger, stiff: Bools, troubled: Bools, method: Method) -> Draft:
    """stiff: per end of an edge, a corner or the end of a straight edge. troubled: faces to triangulate afresh."""
    topo, cuts = layout.topo, bulger.cuts
    bulges = bulger(topo.points)
    sag = sags(cuts, bulges)
    refiller = _refiller(layout, cuts, bulges, troubled, method)

    steps, agreeing = grid_steps(cuts, layout.cells)
    gridded = agreeing & (steps > 1).any(axis=1)
    spare = (topo.sides == 3) & ~layout.cells.take(gridded).faces(topo)
    cut_sides = np.bincount(topo.face, cuts.levels[topo.edge] > 0, len(spare))
    latticed = spare & (cut_sides == 3) & ~layout.unrolled & ~topo.faces_at(_unlike_next(cuts))
    afresh = troubled | refiller.bowed | (spare & (cut_sides > 1) & ~latticed)
    refilled, filled, crossed = refill_regions(refiller, afresh, sag)

    gridded &= ~layout.cells.within(topo, filled)
    cells = layout.cells.take(gridded)
    grid_tiles, inner = grids(cuts, cells, steps[gridded], len(cuts.node_vertex))
    rails = lay_rails(cuts, cells, steps[gridded], stiff, bulges, method)
    rest = ~filled & ~cells.faces(topo)
    lattices = _lattices(cuts, np.flatnonzero(rest & latticed), len(cuts.node_vertex) + len(inner.sources))
    fanned = rest & (topo.sides == 3) & (cut_sides == 1)
    fan_tiles = fans(cuts, np.flatnonzero(fanned[topo.face] & (cuts.levels[topo.edge] > 0)))
    whole = rest & ~latticed & ~fanned
    parts = [grid_tiles, fan_tiles, refilled, polygons(cuts, np.flatnonzero(whole)), *(each.tiles for each in lattices)]
    inner = Blend.joined([inner, *(each.inner for each in lattices)])
    draft = Draft(
        cuts, Tiles.joined(parts), inner, bulger, rails, lattices, refiller, bulges, sag, crossed, filled, whole
    )
    return replace(draft, nudges=_rounding(layout, draft))


def _refiller(layout: Layout, cuts: Cuts, bulges: Floats, troubled: Bools, method: Method) -> Refiller:
    topo = layout.topo
    idle = (topo.sides == 4).all() and not troubled.any()
    taken = set() if idle else set(edge_keys(*topo.ends.T).tolist())
    places = (cuts.chords(topo.points) + bulges).astype(np.float32).astype(float)  # as they will be stored
    return Refiller(layout, cuts, places, _bowed(layout, cuts, bulges) & method.carry_across, method.triangulate, taken)


def _bowed(layout: Layout, cuts: Cuts, bulges: Floats) -> Bools:
    """Per face: whether its facet, taken for a flat, proves to be a strip of some curved wall."""
    topo = layout.topo
    bent = flagged(len(topo.sides), topo.face[leaving_flats(layout, cuts, bulges)])
    return spread(layout.facets.label, bent) & layout.flat & ~layout.cells.faces(topo) & ~topo.mesh.hidden_faces


def _rounding(layout: Layout, draft: Draft) -> Nudges:
    """Puts the points inside the faces of balls onto them."""
    faces = layout.topo.face[draft.inner.sources[:, 0]]
    inner = np.flatnonzero(layout.balls.label[faces] != NONE)
    if len(inner) == 0:
        return NO_NUDGES
    rows = len(draft.cuts.spot) + inner
    points = draft.points[rows]
    return nudges(layout, rows, faces[inner], layout.balls.onto(layout.balls.label[faces[inner]], points) - points)


def _unlike_next(cuts: Cuts) -> Bools:
    """Per edge: cut otherwise than the next one around some triangle."""
    topo = cuts.topo
    unlike = (cuts.levels[topo.edge] != cuts.levels[topo.edge[topo.after]]) & (topo.sides[topo.face] == 3)
    return flagged(len(topo.ends), topo.edge[unlike])


def _lattices(cuts: Cuts, faces: Ints, first_node: int) -> list[Lattice]:
    found, steps = [], cuts.steps(cuts.topo.mesh.starts[faces])
    for count in np.unique(steps).tolist():
        found.append(lattice(cuts, faces[steps == count], count, first_node))
        first_node += len(found[-1].inner.sources)
    return found
