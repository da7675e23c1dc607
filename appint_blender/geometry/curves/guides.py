"""Plans the splines' control points as polylines, and sends values through those plans."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ....core.arrays import Bools, Floats, Ints, ragged
from ....core.curves.plan import Piece, Plan
from ....core.curves.plans import Plans
from ....core.curves.polyline import Polylines
from ....core.curves.strands import Cuts, Strands
from ....core.curves.subdivide import subdivide_all
from ....core.progress import counted
from ...settings import Settings
from ..mirror import Mirror, Unfolding, unfold
from ..planning import asked_levels, plan_polylines
from ..readings import remembered
from .splines import Splines

BATCH = 10_000  # splines that are read together, which bounds the memory


@dataclass(frozen=True)
class Guide:
    """The plan for one spline. With an unfolding, the plan covers its mirror images too."""

    spline: int
    rows: slice
    plan: Plan
    unfolding: Unfolding | None

    @property
    def lead(self) -> int:
        """Where in the plan the spline itself starts."""
        return self.unfolding.lead if self.unfolding else 0

    @property
    def edges(self) -> int:
        """How many edges the spline itself has."""
        return int(self.rows.stop - self.rows.start) - 1 if self.unfolding else self.plan.edges

    def edges_of(self, piece: Piece) -> Ints:
        """The spline's own edges in a piece of the plan, counted from the spline's start."""
        edges = self.plan.edges_of(piece) - self.lead
        return edges[(edges >= 0) & (edges < self.edges)]

    def plan_of(self, chosen: Bools) -> Plan:
        """The plan, with only those pieces that have a chosen edge."""
        own = chosen[self.rows]
        return replace(self.plan, pieces=tuple(piece for piece in self.plan.pieces if own[self.edges_of(piece)].any()))


@dataclass(frozen=True)
class Unfolded:
    """Some splines as polylines, end to end. One that ends on a mirror has its images too."""

    strands: Strands  # of all splines
    splines: Ints  # per polyline
    unfoldings: dict[int, Unfolding]  # by polyline

    @cached_property
    def polylines(self) -> Strands:
        sizes, closed = self.strands.sizes[self.splines], self.strands.closed[self.splines]
        for i, unfolding in self.unfoldings.items():
            sizes[i], closed[i] = len(unfolding.sources), unfolding.closed
        return Strands(sizes, closed)

    @cached_property
    def leads(self) -> Ints:
        """Per polyline: where the spline itself starts in it."""
        leads = np.zeros(len(self.splines), np.int64)
        leads[list(self.unfoldings)] = [unfolding.lead for unfolding in self.unfoldings.values()]
        return leads

    @cached_property
    def edges(self) -> tuple[Ints, Ints]:
        """The edges of the splines, and where they are among those of the polylines."""
        polyline, step = ragged((self.strands.sizes - ~self.strands.closed)[self.splines])
        firsts = self.strands.offsets[self.splines], self.polylines.offsets[:-1] + self.leads
        return firsts[0][polyline] + step, firsts[1][polyline] + step

    def values(self, values: Floats, shapes: int = 0) -> Floats:
        """The values at the points of the polylines. They start with `shapes` positions."""
        if len(self.splines) == len(self.strands.sizes) and not self.unfoldings:
            return values
        polyline, step = ragged(self.polylines.sizes)
        for i, unfolding in self.unfoldings.items():
            step[self.polylines.rows(i)] = unfolding.sources
        found = values[self.strands.offsets[self.splines][polyline] + step]
        for i, unfolding in self.unfoldings.items() if shapes else ():
            own = values[self.strands.rows(self.splines[i]), : 3 * shapes].reshape(-1, shapes, 3)
            found[self.polylines.rows(i), : 3 * shapes] = unfolding.apply(own).reshape(-1, 3 * shapes)
        return found

    def per_edge(self, values: Floats, polylines: Bools) -> dict[int, Floats]:
        """For these polylines: the values of their edges, from those at the splines' points."""
        found = {}
        for i in np.flatnonzero(polylines).tolist():
            own = values[self.strands.rows(self.splines[i])]
            if unfolding := self.unfoldings.get(i):
                own = own[np.minimum(unfolding.sources, np.roll(unfolding.sources, -1))]
            found[i] = own if self.polylines.closed[i] else own[:-1]
        return found


@dataclass(frozen=True)
class Guides:
    """The plans for the splines that have a chosen edge."""

    unfolded: Unfolded
    plans: Plans

    def __getitem__(self, i: int) -> Guide:
        spline = int(self.unfolded.splines[i])
        return Guide(spline, self.unfolded.strands.rows(spline), self.plans[i], self.unfolded.unfoldings.get(i))

    def __iter__(self) -> Iterator[Guide]:
        return map(self.__getitem__, range(len(self.unfolded.splines)))

    def among(self, splines: Bools) -> dict[int, Guide]:
        return {i: self[i] for i in np.flatnonzero(splines[self.unfolded.splines]).tolist()}

    def levels(self, points: Floats, matrix: Floats, settings: Settings) -> Ints:
        """The levels that the settings ask of each edge of the splines."""
        levels, (own, places) = np.zeros(len(points), np.int64), self.unfolded.edges
        if len(own):
            levels[own] = asked_levels(self.plans, self.unfolded.values(points, 1), matrix, settings)[places]
        return levels

    def subdivided(self, cuts: Cuts, values: Floats, shapes: int) -> Floats:
        """Refine (n, columns) values, which start with `shapes` positions. Splines with no guide are cut straight."""
        unfolded, (own, places) = self.unfolded, self.unfolded.edges
        if not len(own):
            return cuts.blend(values)
        levels = np.zeros(unfolded.polylines.offsets[-1], np.int64)
        levels[places] = cuts.levels[own]
        found = subdivide_all(self.plans, unfolded.values(values, shapes), levels)
        if len(unfolded.splines) == len(cuts.after.sizes) and not unfolded.unfoldings:
            return found
        refined, (polyline, step) = cuts.blend(values), ragged(cuts.after.sizes[unfolded.splines])
        firsts = Cuts(unfolded.polylines, levels).after.offsets[:-1] + unfolded.leads
        refined[cuts.after.offsets[unfolded.splines][polyline] + step] = found[firsts[polyline] + step]
        return refined


def plan_splines(
    splines: Splines, chosen: Bools, corners: Bools, matrix: Floats, planes: Sequence[Mirror], settings: Settings
) -> Guides:
    strands, points = splines.strands, splines.points[:, 0]
    wanted = np.flatnonzero(strands.count(chosen))
    ending = np.flatnonzero(~strands.closed[wanted]).tolist() if planes else ()
    unfoldings = {i: found for i in ending if (found := unfold(points[strands.rows(wanted[i])], planes))}
    unfolded, tensions = Unfolded(strands, wanted, unfoldings), {}
    if settings.takes_tension and not settings.approximating and splines.tension is not None:
        tensions = unfolded.per_edge(splines.tension, strands.count(~np.isnan(splines.tension))[wanted] > 0)
    requested = unfolded.per_edge(chosen, strands.count(strands.has_edge & ~chosen)[wanted] > 0)
    polylines = Polylines(unfolded.polylines, unfolded.values(points, 1), unfolded.values(corners), tensions, requested)
    batches = [np.arange(low, min(low + BATCH, len(wanted))) for low in range(0, len(wanted), BATCH)]

    def read() -> Plans:
        return Plans.joined([plan_polylines(polylines.take(each), matrix, settings) for each in counted(batches)])

    return Guides(unfolded, remembered([matrix, *polylines.arrays()], settings, len(polylines.points), read))
