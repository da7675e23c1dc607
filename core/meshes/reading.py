"""Reads the profiles and loops of a mesh as curves, and decides which of them to believe.

A path across a chamfer or a gear's tooth is a few straight edges, yet some smooth curve passes through its points too.
Bending a flat is the worse mistake, so between flat faces a curve needs evidence.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import (
    TINY,
    Bools,
    Floats,
    angle_between,
    cross,
    dot,
    edge_vectors,
    norm,
    ragged,
    running_sum,
    turns,
    unit,
)
from ..curves.plan import CIRCULAR, CUBIC, CURVE, ELLIPTIC, FREE, LINE, QUADRATIC, Piece, Plan
from . import costs
from .graph import NONE, components, flagged, highest
from .mesh import Method, Path, Reader
from .step import Step

TURNING_ONE_WAY = (*CIRCULAR, *ELLIPTIC, "helix")
EVEN = 1.005  # the ratio of lengths up to which edges are even steps
# An ellipse with sharp tips: the fewest points that prove one, evenly spaced and not; and the corners that it shows.
EVEN_ELLIPSE, ANY_ELLIPSE, MOST_TIPS = 6, 10, 4
CONVEX = 0.01  # radians by which the turns of a flat convex loop may miss a whole turn
CORNER_ROUNDS = 3
ALTERNATING = 1.2  # the ratio from which edges are long and short
CUT_OCTAGON = np.radians(22)  # such edges in turn are a polygon with cut corners, if they turn as much as on this one
ABRUPT = 2 / 3  # of the larger turn: by so much the two ends of an edge differ at an inflection, or on a tooth's flank
PROVING_EDGES, UNEVEN_PROVING_EDGES = 4, 8  # of a piece; fewer fit a circle, or a conic, by symmetry or by chance


class Doubt(NamedTuple):
    """What the mesh says of each edge of the paths, laid end to end."""

    judged: Bools  # it lies beside a face that may be meant to be flat
    smooth: Bools  # the shading is smooth across its start
    flat: Bools  # it lies across a wall or beside flat quads, where any kink needs a reason to be smooth
    straight: Bools  # it is straight, unless it is part of an exact curve


@dataclass(frozen=True)
class Reading:
    plans: list[Plan]
    # Per edge of the paths, laid end to end.
    curved: Bools
    shares: Floats  # of its bulge, that it is to take
    exact: Bools  # it is part of a proven shape
    meant: Bools  # it is a side of a polygon that is too coarse to stand for a curve


class _Steps:
    """The edges of all paths, laid end to end. An edge's turn is that at its start."""

    def __init__(self, paths: Sequence[Path]) -> None:
        chords = [edge_vectors(path.points, path.closed) for path in paths]
        self.starts = running_sum(np.array([len(own) for own in chords], np.int64))
        self.path = ragged(np.diff(self.starts))[0]
        vectors = np.concatenate([np.zeros((0, 3)), *chords])
        self.previous = np.arange(len(vectors)) - 1
        self.previous[self.starts[:-1]] = np.where([path.closed for path in paths], self.starts[1:] - 1, NONE)
        self.lengths, self.joined = norm(vectors), self.previous != NONE
        both = self.joined & (self.lengths > 0) & (self.lengths[self.previous] > 0)
        self.turns = angle_between(vectors[self.previous], vectors) * both
        self.ratios = _ratios(self.lengths, self.lengths[self.previous]) ** both
        normals = cross(vectors[self.previous], vectors)
        self.bends = (
            unit(normals) * (2 * self.turns / np.maximum(self.lengths + self.lengths[self.previous], TINY))[:, None]
        )
        self.spins = unit(normals) * self.turns[:, None]
        larger = np.maximum(self.turns, self.following(self.turns))
        self.abrupt = norm(self.following(self.spins) - self.spins) > np.maximum(ABRUPT * larger, costs.LEAST_CORNER)
        kinked = self.turns > costs.KINK
        self.zigzag = self.at_ends(kinked & self.following(kinked) & (dot(normals, self.following(normals)) < 0))

    def preceding(self, values: Floats) -> Floats:
        """The values of the edges before; zero at the start of a path."""
        return values[self.previous] * self.joined

    def following(self, values: Floats) -> Floats:
        """The values of the next edges; zero at the end of a path."""
        found = np.zeros_like(values)
        found[self.previous[self.joined]] = values[self.joined]
        return found

    def at_ends(self, edges: Bools) -> Bools:
        """Per edge: whether it starts where one of these meets another."""
        return (edges | edges[self.previous]) & self.joined


class _Pieces(NamedTuple):
    """Per edge, what is known of the piece that it belongs to."""

    curved: Bools
    sure: Bools
    meant: Bools
    one_way: Bools
    cornered: Bools  # at the edge's start
    supported: Bools  # it has enough edges, or tangents enough, to be a free curve


def read_curves(paths: Sequence[Path], doubt: Doubt, step: Step, read: Reader, method: Method) -> Reading:
    paths, steps, plans = list(paths), _Steps(paths), read_paths(paths, read, method)
    judged = doubt.judged & method.doubting
    pieces = _pieces(steps, plans, doubt._replace(judged=judged), step)
    meant = pieces.meant
    # The parts between new corners are read anew, and may then show more of them.
    for _ in range(CORNER_ROUNDS):
        corners = _corners(steps, pieces, doubt, step, method) & steps.at_ends(judged)
        again = np.unique(steps.path[corners & ~pieces.cornered]).tolist()
        if not again:
            break
        for i in again:
            paths[i] = _with_corners(paths[i], corners[steps.starts[i] : steps.starts[i + 1]])
        for i, plan in zip(again, read_paths([paths[i] for i in again], read, method)):
            plans[i] = plan
        pieces = _pieces(steps, plans, doubt._replace(judged=judged), step)

    shares = _shares(steps, pieces.cornered, step) * ~(doubt.flat & _runs_out(steps, pieces.cornered))
    shares = np.where(pieces.sure | ~judged, 1, shares)
    curved = pieces.curved & ~meant & (pieces.sure | ~judged | (pieces.supported & ~doubt.straight & (shares > 0)))
    return Reading(plans, curved, shares, pieces.sure & curved, meant)


def read_paths(paths: Sequence[Path], read: Reader, method: Method) -> list[Plan]:
    """Unless a corner angle is given, the tips of a whole ellipse are no corners, however sharply they turn."""
    plans = read(paths, True) if paths else []
    pointed = [
        i
        for i, (each, plan) in enumerate(zip(paths, plans))
        if method.corner_angle is None and each.closed and plan.size >= EVEN_ELLIPSE
        if 0 < len(plan.corners) <= MOST_TIPS
        if not each.corners and _is_flat_and_convex(each.points)
    ]
    for i, plan in zip(pointed, read([paths[i] for i in pointed], False) if pointed else []):
        piece = plan.pieces[0]
        if piece.cyclic and piece.name == "ellipse" and (piece.knots is None or plan.size >= ANY_ELLIPSE):
            plans[i] = plan
    return plans


def _is_flat_and_convex(points: Floats) -> bool:
    return bool(abs(turns(points, True).sum() - 2 * np.pi) < CONVEX)


def _with_corners(path: Path, corners: Bools) -> Path:
    return path._replace(corners=tuple(sorted({*path.corners, *np.flatnonzero(corners).tolist()})))


def _corners(steps: _Steps, pieces: _Pieces, doubt: Doubt, step: Step, method: Method) -> Bools:
    """Per edge: whether it starts at a corner that was read as smooth."""
    if method.corner_angle is not None:
        return steps.at_ends(pieces.meant)
    unsure, kinked = steps.at_ends(pieces.curved & ~pieces.sure), steps.turns > costs.KINK
    chamfer = kinked & ((steps.ratios > costs.UNLIKE) | steps.at_ends(doubt.straight))
    typed = np.abs((steps.turns / costs.ROUND_ANGLE + 0.5) % 1 - 0.5) * costs.ROUND_ANGLE < costs.ROUND_WITHIN
    coarse = step.far_coarser(steps.turns, np.minimum(steps.lengths, steps.lengths[steps.previous]))
    coarse = (coarse | (kinked & steps.at_ends(doubt.flat))) & step.binding
    designed = unsure & ((typed & (steps.turns > costs.ROUND_ANGLE / 2)) | coarse | _lone(steps, pieces.cornered, step))
    running = steps.spins * ~pieces.cornered[:, None]
    ridged = ridges(running, running[steps.previous] * steps.joined[:, None], steps.following(running))
    designed |= unsure & (ridged > costs.COARSER * step.angle) & step.binding
    designed |= unsure & _off_the_tangent(steps, pieces.cornered, doubt.flat)
    designed |= steps.zigzag & steps.at_ends(pieces.curved & ~(pieces.sure & pieces.one_way))
    return (unsure & chamfer) | (designed & ~doubt.smooth) | steps.at_ends(pieces.meant)


def _lone(steps: _Steps, cornered: Bools, step: Step) -> Bools:
    """Per edge: whether its turn stands out from the two before and after it. One alone may be an inflection."""
    running = steps.turns * ~cornered
    near = np.array([steps.preceding(running), steps.following(running)])
    further = np.array([steps.preceding(near[0]), steps.following(near[1])]) * (near > 0)
    times = np.where((steps.turns > costs.PAST_THE_STEP * step.angle) & step.binding, *costs.LONE_TURN)
    least = np.maximum(times * np.maximum(near, further).max(axis=0), costs.LEAST_CORNER)
    return (steps.turns > least) & further.any(axis=0)


def ridges(spins: Floats, before: Floats, after: Floats) -> Floats:
    """Per turn that is larger than both its neighbours: by how much it differs from their mean.

    Where that is more than its step, an exporter would have left a whole bump to one point.
    """
    beside = np.array([norm(before), norm(after)])
    return norm(spins - (before + after) / 2) * ((beside > 0) & (beside < norm(spins))).all(axis=0)


def _off_the_tangent(steps: _Steps, cornered: Bools, flat: Bools) -> Bools:
    """Per edge: whether a far longer edge meets a curve at its start, and turns as much as the curve does next.

    Along the curve's tangent it would turn half as much.
    """
    running = steps.turns * ~cornered
    into_long = steps.lengths > steps.lengths[steps.previous]
    next_turn = np.where(into_long, steps.preceding(running), steps.following(running))
    long_flat = (steps.ratios > costs.UNLIKE) & np.where(into_long, flat, flat[steps.previous])
    return long_flat & (next_turn > 0) & (steps.turns > np.maximum(next_turn, costs.LEAST_CORNER))


def _runs_out(steps: _Steps, cornered: Bools) -> Bools:
    """Per edge: whether it is the last before a corner, and does not go on turning as its curve did."""
    running = steps.joined & ~cornered
    onward, start = steps.following(running), steps.spins * running[:, None]
    stop = steps.following(start)
    own = np.where(running[:, None], start, stop)
    before = np.where(running[:, None], start[steps.previous], steps.following(stop))
    (least, most), along, usual = costs.TURNING_ON, dot(own, before), dot(before, before)
    return (running != onward) & ((along < least * usual) | (along > most * usual))


def _shares(steps: _Steps, cornered: Bools, step: Step) -> Floats:
    """Per edge: how much of a guessed bulge it may take. An exporter leaves an edge long where the curve is straight.

    One that is far longer than the rest of its curve takes none; one that is somewhat longer, what its straighter end
    suggests, and so does one that is far longer than the sides of the file's circles.
    """
    running = steps.joined & ~cornered
    onward = steps.following(running)
    beside = np.where([running, onward], [steps.lengths[steps.previous], steps.following(steps.lengths)], np.nan)
    longest, shortest = (steps.lengths / np.maximum(pick(*beside), TINY) for pick in (np.fmax, np.fmin))
    start = np.where(running[:, None], steps.bends, steps.following(steps.following(steps.bends * running[:, None])))
    stop = np.where(onward[:, None], steps.following(steps.bends), (steps.bends * running[:, None])[steps.previous])
    mean = (start + stop) / 2
    agreed = costs.COARSER * np.minimum(dot(start, mean), dot(stop, mean)) / np.maximum(dot(mean, mean), TINY)
    agreed *= (running & onward) | ~(longest > costs.COARSER)  # at an end, a long edge may hide an inflection
    wary = np.clip((np.nan_to_num(shortest) - costs.COARSER) / (costs.LONG - costs.COARSER), 0, 1)
    wary[steps.lengths > costs.LONG * step.chord] = 1
    return (1 - wary * (1 - np.clip(agreed, 0, 1))) * ~(longest > costs.LONG)


def _pieces(steps: _Steps, plans: list[Plan], doubt: Doubt, step: Step) -> _Pieces:
    total, previous = len(steps.path), steps.previous
    first, traits, cornered = np.arange(total), np.zeros((total, 8), bool), np.zeros(total, bool)
    for start, plan in zip(steps.starts.tolist(), plans):
        cornered[[start + corner for corner in plan.corners if corner < plan.edges]] = True
        for piece in (piece for piece in plan.pieces if piece.name != LINE):
            edges = start + plan.edges_of(piece)
            first[edges], traits[edges] = edges[0], _traits(piece)
    curved, free, certain, regular, stepped, bezier, one_way, cyclic = traits.T
    curved = curved & (steps.lengths > 0)
    count = np.bincount(first, curved, total)[first]

    def most(values: Floats) -> Floats:
        return highest(total, first, values)[first]

    inside = steps.joined & (first[previous] == first) & ((first != np.arange(total)) | cyclic)
    uneven, turn = most(steps.ratios * inside), most(steps.turns * inside)
    smooth = ~flagged(total, first[inside & ~doubt.smooth])[first] & (count > 1)
    joint = steps.joined & ~inside & ~cornered
    tangents = np.bincount(first, joint & ~free[previous], total)
    tangents = (tangents + np.bincount(first[previous], joint & ~free, total))[first]

    period_of_two = most(_ratios(steps.lengths, steps.lengths[previous[previous]]) * (inside & inside[previous])) < EVEN
    symmetric = _symmetry_explains(count, uneven, turn, period_of_two, regular, stepped)
    even, chord = uneven < EVEN, most(steps.lengths)
    fine = step.allows(np.where(count > 1, turn, steps.turns + steps.following(steps.turns)), chord)
    few = even & np.where(count > 1, (tangents > 0) | smooth | fine | cyclic, fine & (tangents == 2))
    few |= even & (count == 3) & (turn <= costs.KINK)
    few |= (count == 3) & regular & one_way & fine & (tangents > 0)  # a neighbour that ends on an arc cuts it unevenly
    evident = (bezier & certain) | (count >= PROVING_EDGES) | few
    sure = curved & ~free & (certain | even) & (smooth | ~symmetric) & (evident | ~doubt.judged)
    mean_turn = np.bincount(first, steps.turns * inside, total)[first] / np.maximum(count - ~cyclic, 1)
    meant = sure & doubt.judged & ~smooth & (tangents == 0) & ~bezier & step.meant(mean_turn, chord)
    cut_polygon = period_of_two & (uneven > ALTERNATING) & (count >= UNEVEN_PROVING_EDGES) & (turn > CUT_OCTAGON)
    meant |= curved & doubt.judged & ~smooth & cut_polygon
    # No exporter divides a curve so coarsely that every other edge is an inflection.
    toothed = (np.bincount(first, steps.abrupt, total)[first] >= count / 2) & (count >= UNEVEN_PROVING_EDGES)
    guessed = curved & ~sure
    through = np.flatnonzero(steps.joined & ~cornered & guessed & guessed[previous] & (steps.ratios < costs.LEAP))
    run = components(total, through, previous[through])  # pieces that prove nothing are one free curve together
    bendable = np.bincount(run, guessed & ~doubt.straight, total)[run]
    bridging = (tangents == 2) & ((count > 1) | (fine & ~free))
    supported = smooth | (((bendable >= costs.FEWEST_FREE_EDGES) | bridging) & ~toothed)
    return _Pieces(curved, sure, meant, one_way, cornered, supported)


def _symmetry_explains(
    count: Floats, uneven: Floats, turn: Floats, period_of_two: Bools, regular: Bools, stepped: Bools
) -> Bools:
    """Per edge: whether its piece would fit even if it were a polygon.

    Long and short edges in turn, as around a square with cut corners, lie on a circle; those of a rectangle take
    only one coincidence. Any three points and their mirror images lie on a conic. `stepped`: its knots are even.
    """
    cut_corners = period_of_two & (uneven > ALTERNATING) & ((turn > costs.KINK) | (count < PROVING_EDGES))
    cut_corners |= ~stepped & (count <= UNEVEN_PROVING_EDGES) & (uneven > costs.UNLIKE) & (turn > costs.KINK)
    mirrored_few = ~regular & (count < UNEVEN_PROVING_EDGES) & (uneven > costs.UNLIKE)
    return cut_corners | mirrored_few


def _traits(piece: Piece) -> tuple[bool, ...]:
    stepped = piece.knots is None
    regular = piece.name in CIRCULAR or stepped
    bezier, one_way = piece.name in (QUADRATIC, CUBIC), piece.name in TURNING_ONE_WAY
    return True, piece.name in (FREE, CURVE), piece.certain, regular, stepped, bezier, one_way, piece.cyclic


def _ratios(a: Floats, b: Floats) -> Floats:
    """The longer over the shorter; 1 beside an edge without length."""
    shorter = np.minimum(a, b)
    return np.divide(np.maximum(a, b), shorter, out=np.ones(len(a)), where=shorter > 0)
