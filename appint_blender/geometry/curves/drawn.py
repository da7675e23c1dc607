"""Bézier splines: which curve each segment stands for.

In order: the shape that the knots lie on, if it also follows the handles; an arc that the handles themselves describe;
the cubic as it is drawn.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from ....core.arrays import Bools, Floats, Ints, angle_between, gap_to_chord, norm
from ....core.curves import bezier
from ....core.curves.adaptive import curve_probe, needed_levels
from ....core.curves.bezier_arcs import Arcs, arc_piece, read_arcs
from ....core.curves.plan import FREE, LINE, Piece, Plan
from ....core.curves.strands import Cuts, Strands
from ...settings import Settings
from .guides import Guide, Guides
from .splines import AUTO_HANDLE, VECTOR_HANDLE, Splines

KINK = np.radians(1)  # handles further out of line make a corner
# How far a shape may be from the drawn segment. For handles set by hand or by a file, it is a share of the segment's
# height that allows for rounded numbers. Automatic handles show no more than the general way: a share of its length.
SET_HANDLES, AUTOMATIC_HANDLES = 0.01, 0.15
PROBE_LEVELS = 3
DEEP_ARC = 1.5  # so many times more for a half circle, which the best cubic misses by 2%


@dataclass(frozen=True)
class Drawing:
    """The segments of the Bézier splines whose handles count. Arrays run over the edges of all splines."""

    strands: Strands
    drawn: Bools  # which edges are such segments
    shapes: Floats  # (n, 4, s, 3): their control points
    automatic: Bools  # Blender places both their handles
    straight: Bools

    @property
    def controls(self) -> Floats:
        """The control points in the first shape."""
        return self.shapes[:, :, 0]

    @cached_property
    def kinks(self) -> Bools:
        """Per point: whether the drawn curve has a corner there."""
        leaving, arriving = bezier.end_directions(self.controls)
        before = self.strands.preceding
        inner = self.drawn & (before != np.arange(len(before)))
        return inner & (angle_between(arriving[before], leaving) > KINK)

    @cached_property
    def breaks(self) -> Bools:
        """Per point: whether no shape can run on through it."""
        before = self.strands.preceding
        line = self.drawn & self.straight & (norm(self.controls[:, 3] - self.controls[:, 0]) > 0)
        return self.kinks | (self.drawn & (line != line[before]))


@dataclass(frozen=True)
class Reading:
    """What the segments stand for. `followed` has, by spline, the pieces of the knots' plan that fit the handles."""

    drawing: Drawing
    followed: dict[int, list[Piece]]
    on_plan: Bools
    arcs: Arcs

    def points(self, segments: Ints, t: Floats) -> Floats:
        """The first shape's points, (m, k, 3), on segments that are not on the plan."""
        controls = self.drawing.controls[segments]
        points = bezier.evaluate(controls, t)
        round_ = self.arcs.sweep[segments] > 0
        points[round_] = self.arcs.points(segments[round_], t)
        straight = self.drawing.straight[segments]
        points[straight] = np.stack([1 - t, t], axis=-1) @ controls[straight, ::3]
        return points


def drawing_of(splines: Splines, with_handles: Bools, tolerance: float) -> Drawing:
    """The drawing of the splines marked in `with_handles`."""
    assert splines.handles is not None
    assert splines.handle_types is not None
    strands, following = splines.strands, splines.strands.following
    points, handles = splines.points, splines.handles
    shapes = np.stack([points, handles[:, 1], handles[following, 0], points[following]], axis=1)
    placed = np.isin(splines.handle_types, (AUTO_HANDLE, VECTOR_HANDLE))
    drawn = with_handles[strands.owner] & strands.has_edge
    # A segment that a shape key bends, or that twists, needs points like any curved one.
    straight = np.all([bezier.is_straight(shape, tolerance) for shape in np.moveaxis(shapes, 2, 0)], axis=0)
    straight &= (np.abs(splines.tilt[following] - splines.tilt) < KINK).all(axis=1)
    return Drawing(strands, drawn, shapes, placed[:, 1] & placed[following, 0], straight)


def read(drawing: Drawing, planned: Guides) -> Reading:
    """Decide what each segment stands for, given the plans of the knots."""
    arcs = read_arcs(drawing.controls, drawing.strands.following)
    arcs = replace(arcs, sweep=arcs.sweep * (drawing.drawn & ~drawing.straight))
    close, near = _fits(drawing, planned)
    guides = planned.among(drawing.strands.count(drawing.drawn) > 0).values()
    followed: dict[int, list[Piece]] = {guide.spline: [] for guide in guides}
    on_plan = np.zeros_like(drawing.drawn)
    for guide in guides:
        for piece in guide.plan.pieces:
            edges = guide.rows.start + guide.edges_of(piece)
            if piece.name in (FREE, LINE) or not len(edges):
                continue
            if piece.stop - piece.start < 3:  # any three knots lie on a circle, so the handles know better
                fits = close[edges].all() and not arcs.sweep[edges].all()
            else:
                any_triangle = piece.cyclic and piece.stop - piece.start == 3 and piece.name != "circle"
                fits = (near if _stands_alone(piece, guide.plan) and not any_triangle else close)[edges].all()
            if fits:
                followed[guide.spline].append(piece)
                on_plan[edges] = True
    return Reading(drawing, followed, on_plan, replace(arcs, sweep=arcs.sweep * ~on_plan))


def levels_for(reading: Reading, planned: Ints, chosen: Bools, matrix: Floats, settings: Settings) -> Ints:
    """The planned levels, with new ones for the chosen segments that are not on the plan."""
    drawing, levels = reading.drawing, planned.copy()
    own = drawing.drawn & ~reading.on_plan
    levels[own] = 0
    if not settings.adaptive:
        has_length = np.ptp(drawing.controls, axis=1).max(axis=1) > bezier.noise(drawing.controls)
        levels[own & has_length & (~drawing.straight | settings.cut_straight)] = settings.levels
    else:
        linear = matrix[:3, :3].T
        probe = curve_probe(lambda segments, t: reading.points(segments, t) @ linear)
        sizes = np.ptp(drawing.controls @ linear, axis=1).max(axis=1) * (own & chosen & ~drawing.straight)
        levels += needed_levels(probe, sizes, settings.distance, settings.angle)
    return levels


def place(reading: Reading, cuts: Cuts, points: Floats) -> None:
    """Put the segments' new points into the (rows, s, 3) `points`, which hold those of the knots' plan."""
    drawing = reading.drawing
    cut = drawing.drawn & (cuts.levels > 0)
    for level in np.unique(cuts.levels[cut]).tolist():
        segments = np.flatnonzero(cut & (cuts.levels == level))
        steps = np.arange(1, 2**level)
        rows, t = cuts.kept[segments, None] + steps, steps / 2**level
        exact = np.where(reading.on_plan[segments, None, None], points[rows, 0], reading.points(segments, t))
        points[rows] = bezier.follow(drawing.shapes[segments], t, exact)


def plans(reading: Reading, guides: Sequence[Guide], chosen: Bools, matrix: Floats) -> list[Plan]:
    """For the report: the pieces that the drawn splines turned out to have, where they have a chosen edge."""
    drawing, strands = reading.drawing, reading.drawing.strands
    arcs = reading.arcs.transformed(matrix)
    centres, radii = arcs.ellipses()
    lengths = 2 * norm(arcs.half_chord)
    # The sort of each edge, and whether the next one belongs to the same piece.
    is_arc, is_line = arcs.sweep > 0, drawing.straight & ~reading.on_plan
    sort = reading.on_plan + 2 * is_arc + 3 * is_line
    goes_on = (sort == sort[strands.following]) & ~drawing.kinks[strands.following]
    goes_on &= ~is_arc | arcs.continued(strands.following)

    def piece(edges: Ints, start: int, whole: bool) -> Piece:
        first, stop = edges[0], start + len(edges)
        if is_arc[first]:
            return arc_piece(start, stop, centres[first], radii[first], float(arcs.sweep[edges].sum()), whole)
        if is_line[first]:
            return Piece(start, stop, LINE, measurements={"length": float(lengths[edges].sum())})
        return Piece(start, stop, FREE, cyclic=whole)

    found = []
    for guide in guides:
        rows, closed = guide.rows, bool(strands.closed[guide.spline])
        pieces = [kept for kept in reading.followed[guide.spline] if chosen[rows][guide.edges_of(kept)].any()]
        for start, stop in _runs(goes_on[rows][: guide.edges], closed):
            edges = rows.start + np.arange(start, stop) % guide.edges
            empty = is_line[edges[0]] and not lengths[edges].any()
            if chosen[edges].any() and not reading.on_plan[edges[0]] and not empty:
                pieces.append(piece(edges, start, closed and len(edges) == guide.edges))
        corners = tuple(np.flatnonzero(drawing.kinks[rows]).tolist())
        found.append(Plan(rows.stop - rows.start, closed, tuple(sorted(pieces, key=lambda p: p.start)), corners))
    return found


def _runs(goes_on: Bools, closed: bool) -> list[tuple[int, int]]:
    starts = (np.flatnonzero(~goes_on) + 1).tolist()
    if closed and starts:
        starts = sorted(start % len(goes_on) for start in starts)
        return list(pairwise([*starts, starts[0] + len(goes_on)]))
    return list(pairwise(sorted({0, *starts, len(goes_on)})))


def _fits(drawing: Drawing, guides: Guides) -> tuple[Bools, Bools]:
    """Per segment: whether the knots' plan runs as its handles say, and whether it does so if they are automatic."""
    segments = np.flatnonzero(drawing.drawn)
    cuts = Cuts(drawing.strands, PROBE_LEVELS * drawing.drawn.astype(np.int64))
    rows = cuts.kept[segments, None] + np.arange(2**PROBE_LEVELS)
    samples = guides.subdivided(cuts, drawing.controls[:, 0], 1)[rows]
    controls = drawing.controls[segments]
    gap = bezier.gap_to_samples(controls, samples) - bezier.noise(controls)
    length = norm(controls[:, 3] - controls[:, 0])
    height = gap_to_chord(bezier.evaluate(controls, np.linspace(0, 1, 5)))
    depth = np.minimum(2 * height / np.maximum(length, 1e-150), 1)
    close, near = np.zeros((2, len(drawing.drawn)), bool)
    close[segments] = gap <= SET_HANDLES * height * (1 + DEEP_ARC * depth**4)
    near[segments] = gap <= AUTOMATIC_HANDLES * length
    return close, close | (near & drawing.automatic & ~drawing.straight)


def _stands_alone(piece: Piece, plan: Plan) -> bool:
    """Whether the piece has no smooth joint, which a change of its tangents would break."""
    ends = set(plan.corners) if plan.closed else {0, plan.size - 1, *plan.corners}
    return len(plan.pieces) == 1 or {piece.start, piece.stop % plan.size} <= ends
