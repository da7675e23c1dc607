"""Plans the splines' control points as polylines, and sends values through those plans."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ....core.arrays import Bools, Floats, Ints
from ....core.curves.plan import Piece, Plan
from ....core.curves.strands import Cuts
from ....core.curves.subdivide import subdivide_many
from ...progress import with_progress
from ...settings import Settings
from ..mirror import Mirror, Unfolding, unfold
from ..planning import Polyline, plan_polylines
from .splines import Splines

BATCH = 2000  # splines to plan between two updates of the progress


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


def plan_splines(
    splines: Splines, chosen: Bools, corners: Bools, matrix: Floats, planes: Sequence[Mirror], settings: Settings
) -> tuple[list[Guide], Ints]:
    """A guide for each spline with a `chosen` edge, and the levels that the settings ask of each edge."""
    strands = splines.strands
    offsets, closed, cornered = strands.offsets.tolist(), strands.closed.tolist(), strands.count(corners).tolist()
    wanted, partly = strands.count(chosen) > 0, (strands.count(strands.has_edge & ~chosen) > 0).tolist()
    places, polylines, local = [], [], settings.takes_tension and not settings.approximating
    for spline in np.flatnonzero(wanted).tolist():
        rows = slice(offsets[spline], offsets[spline + 1])
        points, sharp, cyclic = splines.points[rows, 0], corners[rows], closed[spline]
        unfolding = unfold(points, planes) if planes and not cyclic else None
        if unfolding:
            points, sharp, cyclic = unfolding.apply(points), sharp[unfolding.sources], unfolding.closed
        places.append((spline, rows, unfolding))
        sharp_points = np.flatnonzero(sharp).tolist() if cornered[spline] else ()
        tension = _tension(splines.tension[rows], unfolding, cyclic) if local and splines.tension is not None else None
        requested = _per_edge(chosen[rows], unfolding, cyclic) if partly[spline] else None
        # The points go with the digits they are stored in.
        polylines.append(Polyline(points.astype(np.float32), cyclic, sharp_points, tension, requested))

    batches = with_progress([polylines[start : start + BATCH] for start in range(0, len(polylines), BATCH)])
    found = [planned for batch in batches for planned in plan_polylines(batch, matrix, settings)]
    guides, levels = [], np.zeros(len(splines.points), np.int64)
    for (spline, rows, unfolding), planned in zip(places, found):
        guide = Guide(spline, rows, planned.plan, unfolding)
        lead, edges = guide.lead, guide.edges
        levels[rows.start : rows.start + edges] = planned.levels[lead : lead + edges]
        guides.append(guide)
    return guides, levels


def _per_edge(values: Floats, unfolding: Unfolding | None, closed: bool) -> Floats:
    """For each edge of the polyline, from the values at the spline's points."""
    if unfolding:
        values = values[np.minimum(unfolding.sources, np.roll(unfolding.sources, -1))]
    return values if closed else values[:-1]


def _tension(stored: Floats, unfolding: Unfolding | None, closed: bool) -> Floats | None:
    return None if np.isnan(stored).all() else _per_edge(stored, unfolding, closed)


def subdivide_along(guides: Sequence[Guide], cuts: Cuts, values: Floats, shapes: int) -> Floats:
    """Refine (n, columns) values, which start with `shapes` positions. Splines with no guide are cut straight."""
    inputs = [_unfolded(guide, values[guide.rows], cuts.levels[guide.rows], shapes) for guide in guides]
    plans = [guide.plan for guide in guides]
    results = subdivide_many(plans, [own for own, _ in inputs], [levels for _, levels in inputs]) if guides else []
    sizes = cuts.after.sizes.tolist()
    results = [
        rows[guide.lead : guide.lead + sizes[guide.spline]] if guide.unfolding else rows
        for guide, rows in zip(guides, results)
    ]
    if len(guides) == len(sizes) > 0:
        return np.concatenate(results)
    refined = cuts.blend(values)
    for guide, rows in zip(guides, results):
        refined[cuts.after.rows(guide.spline)] = rows
    return refined


def _unfolded(guide: Guide, values: Floats, levels: Ints, shapes: int) -> tuple[Floats, Ints]:
    if guide.unfolding is None:
        return values, levels[: guide.plan.edges]
    whole = values[guide.unfolding.sources]
    positions = guide.unfolding.apply(values[:, : 3 * shapes].reshape(-1, shapes, 3))
    whole[:, : 3 * shapes] = positions.reshape(len(whole), -1)
    return whole, np.pad(levels[:-1], (guide.lead, guide.plan.edges - guide.lead - guide.edges))
