"""The curves of a mesh's loops, and their new points by Appint's masks."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import Bools, Floats, Ints, any_of, ragged, running_sum
from ...curves.plan import Plan
from ...curves.plans import Plans
from ...curves.subdivide import subdivide_all
from ..graph import NONE, Rows, flagged, spread, walks
from ..layout import Layout
from ..mesh import Method, Path
from ..reading import Doubt, read_curves
from ..regions import CURVED, Shape
from ..topology import Topology
from .loops import join_ends


@dataclass(frozen=True)
class Curves:
    """Loops laid end to end. A step is one edge of a loop, and lists the end by which it is entered."""

    topo: Topology
    steps: Rows
    closed: Bools
    plans: list[Plan]
    corner: Bools  # per end of an edge
    # Per edge.
    shares: Floats  # of its bulge, that it takes
    curved: Bools
    exact: Bools  # it is part of a proven shape
    meant: Bools  # it is a side of a polygon that was meant
    requested: Bools  # it was picked by hand, or is parallel to one that was

    @property
    def edge(self) -> Ints:
        return self.steps.items // 2

    @property
    def loop(self) -> Ints:
        return ragged(self.steps.sizes)[0]

    @cached_property
    def loop_of(self) -> Ints:
        """Per edge: its loop, or NONE."""
        found = np.full(len(self.curved), NONE)
        found[self.edge] = self.loop
        return found

    def refined(self, values: Floats, levels: Ints) -> tuple[Ints, Ints, Floats]:
        """For each new point on the edges with a level: its edge, its place from the edge's first end, its values."""
        used = np.unique(self.loop[levels[self.edge] > 0])
        if len(used) == 0:
            return used, used, values[:0]
        steps = self.steps.take(used)
        own = levels[steps.items // 2].astype(np.int64)
        plans, vertices, lasts = self._end_to_end(used)
        rows = subdivide_all(plans, values.take(vertices, axis=0), np.insert(own, lasts, 0))
        open_before = running_sum((~self.closed[used]).astype(np.int64))[ragged(steps.sizes)[0]]
        step, place = ragged((1 << own) - 1)
        edge, backward = np.divmod(steps.items[step], 2)
        found = rows.take(running_sum(1 << own)[step] + open_before[step] + place + 1, axis=0)
        place, wary = np.where(backward, (1 << own[step]) - 2 - place, place), np.flatnonzero(self.shares[edge] < 1)
        first, last = values[self.topo.ends[edge[wary]].T]
        chords = first + ((place + 1) / (1 << own[step]))[wary, None] * (last - first)
        found[wary] = chords + self.shares[edge[wary], None] * (found[wary] - chords)
        return edge, place, found

    def asked(self, levels_of: Callable[[Plans, Floats], Ints], points: Floats) -> Ints:
        """Per edge: the levels that its curve asks for."""
        asked = np.zeros(len(self.curved), np.int64)
        if self.plans:
            plans, vertices, _ = self._end_to_end(np.arange(len(self.plans)))
            asked[self.edge] = levels_of(plans, points.take(vertices, axis=0))[plans.strands.has_edge]
        return asked * self.curved

    def _end_to_end(self, loops: Ints) -> tuple[Plans, Ints, Ints]:
        """Their plans and vertices; and among their steps, where each open one ends."""
        steps = self.steps.take(loops)
        lasts = steps.starts[1:][~self.closed[loops]]
        vertices = self.topo.ends.ravel()[np.insert(steps.items, lasts, steps.items[lasts - 1] ^ 1)]
        return Plans.of(self.plans[i] for i in loops.tolist()), vertices, lasts

    def plans_of(self, edges: Bools) -> tuple[Plan, ...]:
        return tuple(self.plans[loop] for loop in np.unique(self.loop[edges[self.edge]]))


def read_loops(layout: Layout, ring: Ints, active: Bools, usable: Bools, method: Method) -> Curves:
    """The curves of the loops, along usable edges, that hold an active one."""
    topo, count = layout.topo, len(layout.topo.ends)
    requested = spread(ring, topo.drawn) & active
    if not (usable | topo.drawn).any():
        none, nothing = np.zeros(count, bool), np.zeros(0, np.int64)
        steps = Rows(nothing, running_sum(nothing))
        return Curves(topo, steps, none[:0], [], np.repeat(none, 2), np.ones(count), none, none, none, requested)
    partner = join_ends(layout, usable | (requested & ~layout.inner), method.sharp_turn)
    partner = _parted_at_exact_surfaces(layout, partner)
    steps, closed = walks(partner, active & any_of(partner.reshape(-1, 2) != NONE))
    edge, vertex, entered = steps.items // 2, topo.ends.ravel()[steps.items], partner[steps.items]
    corners, tension = _marked_corners(layout, steps.items, entered), sewn_tension(topo)[edge]
    paths = [
        path(topo.points[_vertices(topo, steps.items[at], loop)], loop, corners[at], tension[at], requested[edge[at]])
        for loop, at in zip(closed.tolist(), map(slice, steps.starts[:-1].tolist(), steps.starts[1:].tolist()))
    ]
    unshaded = flagged(len(topo.points), topo.ends[~layout.shading.smooth & ~layout.sharp & ~layout.inner])
    shaded = flagged(len(topo.points), topo.ends[layout.shading.smooth & ~layout.sharp]) & ~unshaded
    flat = topo.edges_of(layout.regions.faces(Shape.GRID))
    doubt = Doubt(_judged(layout, requested)[edge], shaded[vertex], flat[edge], np.zeros(len(edge), bool))
    reading = read_curves(paths, doubt, layout.step, method.read, method)

    at = [steps.starts[i] + corner for i, plan in enumerate(reading.plans) for corner in plan.corners]
    ends = steps.items[np.array(at, np.int64)]
    corner = flagged(2 * count + 1, np.append(ends, partner[ends]))[:-1]
    shares = np.ones(count)
    shares[edge] = reading.shares
    masks = (flagged(count, edge[mask]) for mask in (reading.curved, reading.exact, reading.meant))
    return Curves(topo, steps, closed, reading.plans, corner, shares, *masks, requested=requested)


def sewn_tension(topo: Topology) -> Floats:
    tension = np.full(len(topo.ends), np.nan)
    given = ~np.isnan(topo.mesh.tension)
    tension[topo.sewn[given]] = topo.mesh.tension[given]
    return tension


def path(points: Floats, closed: bool, corners: Bools, tension: Floats, requested: Bools | None = None) -> Path:
    given = None if np.isnan(tension).all() else tension
    return Path(points, closed, tuple(np.flatnonzero(corners).tolist()), given, requested)


def _vertices(topo: Topology, ends: Ints, closed: bool) -> Ints:
    return topo.ends.ravel()[ends if closed else np.append(ends, ends[-1] ^ 1)]


def _parted_at_exact_surfaces(layout: Layout, partner: Ints) -> Ints:
    """A loop on exact surfaces ends where they do. Any other may run on, for what it learns of its tangents."""
    regions = layout.regions
    sides = np.append(regions.whole[regions.label], NONE)[layout.beside].T
    lower, higher = np.minimum(*sides), np.maximum(*sides)
    settled = any_of(layout.on_both_sides(regions.faces(*CURVED))) & (lower != NONE)
    settled &= ~any_of(layout.on_both_sides(layout.gridded | layout.free))
    a, b = np.arange(len(partner)) // 2, partner // 2
    return np.where(settled[a] & settled[b] & ((lower[a] != lower[b]) | (higher[a] != higher[b])), NONE, partner)


def _marked_corners(layout: Layout, entered: Ints, left: Ints) -> Bools:
    """Per step: whether it starts at a creased vertex, or where the loop crosses a hard edge or a crease."""
    topo = layout.topo
    hard = layout.shading.hard | layout.creases
    vertex, own = topo.ends.ravel()[entered], hard[entered // 2].astype(np.int64) + hard[left // 2]
    crossed = np.bincount(topo.ends[hard].ravel(), minlength=len(topo.points))[vertex] > own
    return (crossed | flagged(len(topo.points), topo.home[topo.mesh.pointed])[vertex]) & (left != NONE)


def _judged(layout: Layout, requested: Bools) -> Bools:
    """Per edge: whether its curve needs evidence.

    Wires, outlines of flat shapes and loops picked by hand need none. Nor do organic surfaces, which their warped
    quads give away, nor edges of exact surfaces, whose curves are held against those.
    """
    topo = layout.topo
    organic = any_of(layout.on_both_sides(layout.free & ~layout.loose))
    inexact = any_of(layout.on_both_sides(layout.free | layout.gridded)) | (topo.uses != 2)
    return layout.solid & inexact & ~organic & ~requested
