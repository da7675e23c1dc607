"""Reads `Splines`, whatever kind of object they came from. Every edit of them starts here."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ....core.arrays import Bools, Floats, Ints
from ....core.curves.plan import Piece, Plan
from ....core.curves.strands import Cuts, unwind, without_overshoot
from ...settings import Settings
from ..mirror import Mirror
from . import drawn
from .guides import plan_splines
from .size import Size
from .splines import BEZIER, NURBS, VECTOR_HANDLE, Refined, Splines, chosen_edges
from .true_curves import TrueCurves

LEFT_NURBS = "as NURBS (turn on Through Control Points to {} them)"


class Pending(NamedTuple):
    """Splines that have been read. Nothing of the result's size is allocated before `build` is called."""

    size: Size
    build: Callable[[], Refined]


class Pieces(NamedTuple):
    pieces: list[Piece]
    piece: Ints  # per edge: its number among those, or -1
    corners: Bools  # per point


@dataclass(frozen=True)
class Selection:
    """The splines, and the edges of them that are to change."""

    splines: Splines
    chosen: Bools  # per edge
    nurbs: Bools  # per spline: it was selected, but is left alone
    matrix: Floats  # to world space
    planes: Sequence[Mirror]
    settings: Settings

    @cached_property
    def wanted(self) -> Bools:
        """Per spline: whether it has a chosen edge."""
        return self.splines.strands.count(self.chosen) > 0

    @property
    def left(self) -> Counter[str]:
        return +Counter({LEFT_NURBS.format(self.settings.verb): int(self.nurbs.sum())})

    def runs(self) -> list[tuple[Ints, bool]]:
        """The chosen edges that follow one another, and whether each such run is a loop."""
        strands, found = self.splines.strands, []
        partly = strands.count(strands.has_edge & ~self.chosen) > 0
        for spline in np.flatnonzero(self.wanted).tolist():
            edges, closed = np.arange(*strands.offsets[spline : spline + 2]), bool(strands.closed[spline])
            if not partly[spline]:
                found.append((edges if closed else edges[:-1], closed))
                continue
            edges = np.roll(edges, -int(self.chosen[edges].argmin()) * closed)
            parts = np.split(edges, np.flatnonzero(np.diff(self.chosen[edges])) + 1)
            found += [(part, False) for part in parts if self.chosen[part[0]]]
        return found

    @cached_property
    def keeps_handles(self) -> Bools:
        """The splines with curved segments that were not chosen, which a poly spline would flatten."""
        splines = self.splines
        if splines.handles is None:
            return np.zeros(len(splines.kinds), bool)
        segments = drawn.drawing_of(splines, splines.kinds == BEZIER, self.settings.fit_tolerance)
        return splines.strands.count(segments.drawn & ~segments.straight & ~self.chosen) > 0


def select(
    splines: Splines, selected: Bools, matrix: Floats, planes: Sequence[Mirror], settings: Settings
) -> Selection:
    """The edges between `selected` points."""
    strands = splines.strands
    chosen = chosen_edges(strands, selected)
    nurbs = (strands.count(chosen) > 0) & (splines.kinds == NURBS) & (not settings.through_points)
    for places in (splines.points, splines.handles):
        if places is not None and not (sound := np.isfinite(places)).all():
            spline = strands.owner[sound.argmin() // sound[0].size]
            raise ValueError(f"spline {spline} has a point whose position is not a number; move or delete that point")
    return Selection(splines, chosen & ~nurbs[strands.owner], nurbs, matrix, planes, settings)


def recognise(selection: Selection) -> TrueCurves:
    splines, chosen, settings = selection.splines, selection.chosen, selection.settings
    with_handles, place = selection.wanted & (splines.kinds == BEZIER), (selection.matrix, selection.planes, settings)
    if settings.through_points or not with_handles.any():
        return TrueCurves(splines, plan_splines(splines, chosen, _vector_corners(splines), *place), None)
    drawing = drawn.drawing_of(splines, with_handles, settings.fit_tolerance)
    guides = plan_splines(splines, chosen, drawing.breaks, *place)
    return TrueCurves(splines, guides, drawn.read(drawing, guides))


def wanted_levels(curves: TrueCurves, selection: Selection) -> Ints:
    """The levels that the settings ask of each edge."""
    chosen, matrix, settings = selection.chosen, selection.matrix, selection.settings
    levels = curves.guides.levels(curves.splines.points[:, 0], matrix, settings)
    return chosen * (drawn.levels_for(curves.reading, levels, chosen, matrix, settings) if curves.reading else levels)


def _vector_corners(splines: Splines) -> Bools:
    """Knots with two vector handles are corners, unless a spline has no others: then it is just a polyline."""
    strands = splines.strands
    if splines.handle_types is None:
        return np.zeros(len(splines.points), bool)
    vector = (splines.handle_types == VECTOR_HANDLE).all(axis=1)
    return vector & ((splines.kinds == BEZIER) & (strands.count(vector) < strands.sizes))[strands.owner]


def points_and_profile(curves: TrueCurves, cuts: Cuts) -> tuple[Floats, Floats, Floats]:
    """Positions, radius and tilt. The last two follow the positions' weights, but are linear along drawn segments."""
    splines, following = curves.splines, cuts.before.following
    tilt_steps, level_tilt = unwind(cuts.before, splines.tilt)
    values = np.hstack([splines.radius, splines.tilt])
    if (values == values[0]).all():  # as on most grooms
        radius, tilt = np.hsplit(np.broadcast_to(values[0], (int(cuts.counts.sum()), values.shape[1])), 2)
        return curves.points(cuts)[0], radius, tilt
    steps = np.hstack([splines.radius[following] - splines.radius, tilt_steps])
    varying = steps.any(axis=0)
    level = np.hstack([splines.radius, level_tilt])[:, varying]
    points, smooth = curves.points(cuts, level)

    profile = cuts.repeat(values)
    if varying.any():
        values, steps = values[:, varying], steps[:, varying]
        smooth = np.where(cuts.repeat(curves.drawn_edges)[:, None], 0, smooth - cuts.blend(level))
        profile[:, varying] = without_overshoot(cuts, values, steps, cuts.blend(values, steps) + smooth)
    radius, tilt = np.hsplit(profile, 2)
    thinnest = np.minimum(splines.radius, splines.radius[following])
    return points, np.maximum(radius, cuts.repeat(np.minimum(thinnest, thinnest / 2))), tilt


def found_plans(curves: TrueCurves, selection: Selection) -> tuple[Plan, ...]:
    """For the report: a plan for each guide, with the pieces that have a chosen edge."""
    strands, guides, chosen = curves.splines.strands, curves.guides, selection.chosen
    plans, partly = guides.plans.named(), strands.count(strands.has_edge & ~chosen) > 0
    partly[guides.unfolded.splines[list(guides.unfolded.unfoldings)]] = True
    for i, guide in guides.among(partly).items():
        plans[i] = guide.plan_of(chosen)
    if curves.reading:
        with_handles = guides.among(strands.count(curves.drawn_edges) > 0)
        as_drawn = drawn.plans(curves.reading, list(with_handles.values()), chosen, selection.matrix)
        for i, plan in zip(with_handles, as_drawn):
            plans[i] = plan
    return tuple(plans)


def found_pieces(curves: TrueCurves, plans: Sequence[Plan]) -> Pieces:
    """Those plans, laid over the edges of all splines."""
    count, followed = len(curves.splines.points), curves.reading.followed if curves.reading else {}
    found = Pieces([], np.full(count, -1), np.zeros(count, bool))
    for guide, plan in zip(curves.guides, plans):
        own = followed.get(guide.spline)
        for piece in plan.pieces:
            edges = guide.edges_of(piece) if own is None or piece in own else plan.edges_of(piece)
            found.piece[guide.rows.start + edges] = len(found.pieces)
            found.pieces.append(piece)
        corners = guide.rows.start + np.array(plan.corners, np.int64) - guide.lead * (own is None)
        found.corners[corners[(corners >= guide.rows.start) & (corners < guide.rows.stop)]] = True
    return found
