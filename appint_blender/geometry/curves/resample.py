"""Other points on the curves of splines: evenly spaced ones, or as few as handles or weights allow."""

from collections import Counter
from functools import cached_property

import numpy as np

from ....core.arrays import TINY, Ints, angle_between, norm, running_sum
from ....core.curves.plan import LINE
from ....core.curves.simplify import Limits, Stretch, simplified
from ....core.curves.simplify.segments import Segments
from ....core.curves.spacing import Amount, even_stations, span_steps, spans_of
from ....core.curves.strands import Cuts, unwind
from ....core.curves.track import Stations, Track, track_levels
from ....core.progress import counted
from ...settings import Simplifying
from .reading import Pending, Selection, found_pieces, found_plans, points_and_profile, recognise
from .relay import relaid, winding
from .size import Size
from .splines import BEZIER, CATMULL_ROM, NURBS, POLY, Refined

# How far simplified splines may stray from the radius, as a share of the largest, and from the tilt.
RADIUS_SLACK, TILT_SLACK = 0.02, np.radians(2)
KEPT_TWISTED = "as they were: a loop with handles cannot hold a tilt that makes full turns"
LEFT_FEW = "as they were: Bézier splines that need all their knots"


class _Curves:
    """The true curves of the chosen edges. Their columns are the positions in all shapes, the radii and the tilts."""

    def __init__(self, selection: Selection) -> None:
        self.selection, self.edges = selection, np.flatnonzero(selection.chosen)
        self.slot, self.curves = np.cumsum(selection.chosen) - 1, recognise(selection)
        self.plans = found_plans(self.curves, selection)
        self.pieces = found_pieces(self.curves, self.plans)
        self.names = np.array([*(piece.name for piece in self.pieces.pieces), LINE])[self.pieces.piece]

    @cached_property
    def track(self) -> Track:
        splines, strands, levels = self.selection.splines, self.selection.splines.strands, track_levels(len(self.edges))
        cuts = Cuts(strands, levels * self.selection.chosen.astype(np.int64))
        points, radius, tilt = points_and_profile(self.curves, cuts)
        rows = cuts.kept[self.edges, None] + np.arange(2**levels + 1)
        rows[:, -1] = cuts.kept[strands.following[self.edges]]
        samples = np.hstack([points.reshape(len(points), -1), radius, tilt])[rows]
        samples[:, -1, -tilt.shape[1] :] = (splines.tilt + unwind(strands, splines.tilt)[0])[self.edges]
        linear = self.selection.matrix[:3, :3].T
        return Track(samples, linear if linear.any() else np.eye(3))

    def size(self, points: float, handles: bool) -> Size:
        samples = len(self.edges) * 2 ** track_levels(len(self.edges))
        return Size(points + samples, self.selection.splines.points.shape[1], True, handles and points > samples)

    def result(self, stations: Stations, segments: Segments, kinds: Ints, left: Counter[str]) -> Refined:
        """`kinds`: per spline; -1 for one that is left."""
        splines, cuts = relaid(self.selection, Stations(self.edges[stations.edge], stations.share), segments, kinds)
        return Refined(splines, cuts, kinds >= 0, self.plans, self.selection.left + left)


def plan_resampling(selection: Selection, amount: Amount) -> Pending:
    curves, strands = _Curves(selection), selection.splines.strands
    piece, flat = curves.pieces.piece, curves.names == LINE
    kept = curves.pieces.corners | ((piece != piece[strands.preceding]) & (flat | flat[strands.preceding]))
    edges, sizes, steps = [], [], []
    for run, closed in selection.runs():
        order, starts = spans_of(kept[run], closed)
        edges.append(curves.slot[run[order]])
        sizes.append(np.diff(starts))
        steps.append(
            span_steps(np.add.reduceat(curves.track.lengths[edges[-1]], starts[:-1]), amount, closed, not closed)
        )
    edges, starts, steps = np.concatenate(edges), running_sum(np.concatenate(sizes)), np.concatenate(steps)
    with_handles = selection.keeps_handles | (selection.settings.bezier_output & ~winding(selection.splines))

    def build() -> Refined:
        place, share = even_stations(curves.track, edges, starts, steps)
        ends = np.append(place[1:], 0), np.append(share[1:], 0)
        last = running_sum(steps)[1:][steps > 0] - 1
        ends[0][last], ends[1][last] = starts[1:][steps > 0] - 1, 1
        stations = Stations(edges[place], share)
        segments = _through(curves.track, stations, Stations(edges[ends[0]], ends[1]), bool(with_handles.any()))
        plain = np.where(selection.splines.kinds == CATMULL_ROM, CATMULL_ROM, POLY)
        return curves.result(
            stations, segments, np.where(selection.wanted, np.where(with_handles, BEZIER, plain), -1), Counter()
        )

    return Pending(curves.size(float(steps.sum()), bool(with_handles.any())), build)


def _through(track: Track, starts: Stations, ends: Stations, with_handles: bool) -> Segments:
    """Cubics along the track, with handles as long as those of an arc."""
    controls = np.stack([track.at(starts)] * 2 + [track.at(ends)] * 2, axis=1)
    if with_handles:
        tangents = np.stack([track.velocity(starts), -track.velocity(ends)], axis=1)
        shown = track.measured(tangents)
        turn = np.minimum(angle_between(shown[:, 0], -shown[:, 1]), np.pi)
        reach = norm(track.measured(controls[:, 3] - controls[:, 0])) / (3 * np.cos(turn / 4) ** 2)
        controls[:, 1:3] += tangents * (reach[:, None] / np.maximum(norm(shown), TINY**0.5))[..., None]
    return Segments(controls, np.full(len(controls), np.nan))


def plan_simplifying(selection: Selection, task: Simplifying) -> Pending:
    curves, splines, strands = _Curves(selection), selection.splines, selection.splines.strands

    def build() -> Refined:
        radius, shapes = np.abs(splines.radius).max(initial=0), splines.points.shape[1]
        slack = np.repeat([np.inf, RADIUS_SLACK * radius + TINY, TILT_SLACK], [3 * shapes, shapes, shapes])
        noise = 8 * np.finfo(np.float32).eps * np.abs(curves.track.measured(splines.points[:, 0])).max()
        limits = Limits(max(task.distance, float(noise)), task.nurbs, slack)
        runs = counted(selection.runs())
        starts, found = zip(*(simplified(curves.track, _stretches(curves, *run), run[1], limits) for run in runs))
        stations, segments = Stations(*map(np.concatenate, zip(*starts))), Segments(*map(np.concatenate, zip(*found)))
        counts = np.bincount(strands.owner[curves.edges[stations.edge]], minlength=len(splines.kinds))
        few = (splines.kinds == BEZIER) & (counts >= strands.count(selection.chosen)) & selection.wanted
        few &= not (task.nurbs or selection.settings.through_points)
        twisted = selection.wanted & winding(splines)
        kinds = np.where(selection.wanted & ~few & ~twisted, NURBS if task.nurbs else BEZIER, -1)
        return curves.result(
            stations, segments, kinds, Counter({LEFT_FEW: int(few.sum()), KEPT_TWISTED: int(twisted.sum())})
        )

    return Pending(curves.size(len(curves.edges), handles=True), build)


def _stretches(curves: _Curves, run: Ints, closed: bool) -> list[Stretch]:
    piece, corners = curves.pieces.piece[run], curves.pieces.corners[run]
    order, starts = spans_of(corners | (piece != np.roll(piece, 1)), closed)
    return [
        Stretch(curves.slot[run[own]], str(curves.names[run[own[0]]]), bool(corners[own[0]]))
        for own in np.split(order, starts[1:-1])
    ]
