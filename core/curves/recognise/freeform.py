"""Free curves, for points that are no known shape: their knots, and how far to trust a curve of high order.

The error of a smooth interpolant lies mostly in its knots. They start as arc length, and then slide to where the
points' high differences are smallest, which comes close to the parameter that the curve was drawn with. Where the
points are too rough for that, the curve is the fair one of `fairing`.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import TINY, Bools, Floats, edge_vectors, groups, norm, running_sum
from ..plan import FREE, Piece, Shaping
from ..subdivide.hermite import WIDTH, beside, derivatives, edge_terms, window
from .bridges import bridged
from .fairing import Fair, Polygon, at_both_ends, fair

# Sliding solves a dense system. A stretch with more points than this is fine enough for arc length.
MOST_SLID = 200
SLIDES = 3
# Spacing that changes gradually follows the curve's own parameter, so the knots start nearer to even ones.
GRADUAL = (0.8, 1.2)  # how much the log ratio changes from point to point, over its size
EVENED = 0.6

# Trust is full below the first figure of each pair, and gone at the second.
CHANGE = (0.04, 0.1)  # by how much two orders disagree, over the speed
SWERVE = (0.3, 0.6)  # how far the velocity is from that of the edge
NOISE = (0.06, 0.12)  # the change over the bend
JUMP = (5, 8)  # the ratio of neighbouring edges
CHANGE_AT_JUMP = (0.003, 0.01)  # larger jumps magnify roughness, so only very smooth points may have one
# On a curve that is well sampled as a whole, a tight bend is no accident, and these bounds are wider by LENIENT.
WELL_SAMPLED = (0.02, 0.05)  # its median change
LENIENT = 8.0
ELLIPTIC = (0.1, 0.4)  # the higher harmonics of a small loop, over the first


class Loose(NamedTuple):
    """Points that get a free curve, and the velocities of the neighbours whose tangents it takes at its ends."""

    points: Floats
    closed: bool
    start: Floats | None
    stop: Floats | None


def free_pieces(curves: Sequence[Loose], supple: bool) -> list[Piece]:
    pieces: dict[int, Piece] = {}
    for members in groups((curve.points.shape, curve.closed) for curve in curves):
        block = max(1, 2**18 // len(curves[members[0]].points) ** 2)  # keeps the dense systems in the cache
        for low in range(0, len(members), block):
            part = members[low : low + block]
            pieces.update(zip(part, _pieces([curves[member] for member in part], supple)))
    return [pieces[i] for i in range(len(curves))]


def _pieces(curves: list[Loose], supple: bool) -> list[Piece]:
    closed, chords = curves[0].closed, edge_vectors(np.array([curve.points for curve in curves]), curves[0].closed)
    ends = np.zeros((len(curves), 2, chords.shape[2]))
    for row, curve in enumerate(curves):
        for end, velocity in enumerate(curve[2:]):
            if velocity is not None:
                ends[row, end] = velocity
    speeds, size = norm(ends), np.maximum(np.abs(chords).max(axis=(1, 2)), TINY)
    joined, chords = speeds > 0, chords / size[:, None, None]
    joins = joined * size[:, None] / np.where(joined, speeds, 1)
    if chords.shape[2] == 1:
        steps, shaping = _graph(chords, closed)
    else:
        steps, shaping = _curve(chords, closed, ends / np.maximum(speeds, TINY)[..., None], joined, supple)
    return [
        Piece(0, steps.shape[1], FREE, knots=knots, cyclic=closed, shaping=Shaping(*own), joins=(first, last))
        for knots, (first, last), *own in zip(running_sum(steps), joins.tolist(), *shaping)
    ]


def _graph(chords: Floats, closed: bool) -> tuple[Floats, Shaping]:
    """Samples of a function: even knots, the trust of its graph, and Catmull-Rom's tangents where there is none."""
    graph = np.stack([chords[..., 0], np.ones(chords.shape[:2])])
    trust = _trust(graph[1], graph, _length(graph), closed)
    lean = np.full((*trust.shape, 2), 0.5)
    if not closed:
        lean[:, 0], lean[:, -1] = (-1, 2), (2, -1)
    return graph[1], _blended(Fair(lean, np.ones((*graph[1].shape, 2))), trust, np.ones_like(trust), graph[1])


def _curve(chords: Floats, closed: bool, ends: Floats, joined: Bools, supple: bool) -> tuple[Floats, Shaping]:
    columns, polygon = np.ascontiguousarray(np.moveaxis(chords, 2, 0)), Polygon.of(chords, closed, ends, joined)
    steps, trust = _knots(columns / _length(columns).mean(axis=1, keepdims=True), closed)
    trust[:, [0, -1]] *= ~joined
    tangents = derivatives(steps, columns, closed, window(steps.shape[1], closed))[0]
    speed, convexity = np.maximum(_length(tangents), 1e-30), polygon.convexity
    guarded, angles = (convexity.degree[:, None] * trust).any(), np.zeros((*steps.shape, 2))
    if guarded:
        angles = convexity.angles(chords, np.moveaxis(tangents, 0, 2))
        trust *= convexity.between_edges(angles, closed)
    rough = (
        fair(polygon, angles, trust, supple)
        if guarded or trust.min() < 1
        else Fair(np.zeros((*trust.shape, 2)), angles)
    )
    if chords.shape[1] < 3:
        for row in np.flatnonzero(joined.all(axis=1)).tolist():
            bridged(chords[row], ends[row], Fair(rough.lean[row], rough.reach[row]))
    shaping = _blended(rough, trust, speed, steps)
    if guarded:
        joins = np.where(joined[..., None], ends, np.nan)
        shaping = _blended(
            rough, trust, speed, steps, convexity.unbent(edge_terms(steps, columns, closed, shaping, joins))
        )
    return steps, shaping


def _blended(rough: Fair, trust: Floats, speed: Floats, steps: Floats, sound: Floats | None = None) -> Shaping:
    """The fair curve where there is no trust, and where there is, the one of high order with this speed.

    An edge that is not `sound` takes only the directions of that one.
    """
    lean = np.concatenate([rough.lean * (1 - trust[..., None]), (trust / speed)[..., None]], axis=2)
    taken = at_both_ends(trust) * (1 if sound is None else sound[..., None])
    return Shaping(lean, rough.reach + taken * (at_both_ends(speed) * steps[..., None] - rough.reach), taken)


def _knots(chords: Floats, closed: bool) -> tuple[Floats, Floats]:
    """The steps between the knots, and the trust in each point. Chords are (d, batch, edges)."""
    lengths = _length(chords)
    steps = _arc_lengths(chords, lengths, closed)
    if 5 < lengths.shape[1] + (not closed) <= MOST_SLID:
        ratios = edge_vectors(np.log(lengths)[..., None], closed)
        abrupt = np.abs(edge_vectors(ratios, closed)).mean(axis=(1, 2)) / (np.abs(ratios).mean(axis=(1, 2)) + 0.01)
        steps = _slide(steps ** (1 - EVENED * _fade(abrupt, *GRADUAL))[:, None], chords, closed)
    return steps, _trust(steps, chords, lengths, closed)


def _length(vectors: Floats) -> Floats:
    return np.sqrt(np.einsum("c...,c...->...", vectors, vectors))


def _arc_lengths(chords: Floats, lengths: Floats, closed: bool) -> Floats:
    tangents = derivatives(lengths, chords, closed, 3)[0]
    tangents /= np.maximum(_length(tangents), TINY)
    along = chords / lengths
    start, stop = tangents[..., :-1] - along, tangents[..., 1:] - along
    return lengths * (1 + (2 * start * start + 2 * stop * stop - start * stop).sum(axis=0) / 30)


def _slide(start: Floats, chords: Floats, closed: bool) -> Floats:
    """Gauss-Newton steps. Moving a knot acts on the differences as moving its point backward along the tangent."""
    batch, edges = start.shape
    count = edges + (not closed)
    order = min(WIDTH - 1, count - 2 if closed else (count + 1) // 2)
    windows = np.arange(count if closed else count - order)[:, None] + np.arange(order + 1)
    points = running_sum(chords)[..., :count].transpose(1, 2, 0)
    here, after = np.arange(edges), (np.arange(edges) + 1) % count
    steps = start
    for _ in range(SLIDES):
        difference = np.zeros((batch, len(windows), count))
        difference[:, np.arange(len(windows))[:, None], windows % count] = _difference_weights(steps, windows)
        tangents = derivatives(steps, chords, closed, 5)[0][..., :count].transpose(1, 2, 0)
        rough = difference @ points
        normal = (difference.swapaxes(1, 2) @ difference) * (tangents @ tangents.swapaxes(1, 2))
        push = (tangents * (difference.swapaxes(1, 2) @ rough)).sum(axis=2)
        # Every step is tied to its arc length, the more firmly the rougher the points are.
        tie = (4 * (rough * rough).mean(axis=(1, 2))[:, None] + 1e-8) / steps**2
        stretch = tie * steps * np.log(steps / start)
        for own, other, sign in ((here, after, 1), (after, here, -1)):
            normal[:, own, own] += tie * (1 + 1e-6)
            normal[:, own, other] -= tie
            push[:, own] += sign * stretch
        np.einsum("bii->bi", normal)[...] *= 1 + 1e-13  # keeps it regular where the edges differ hugely in length
        shift = np.linalg.solve(normal, push[..., None])[..., 0]
        steps = steps * np.exp(0.4 * np.tanh((shift[:, after] - shift[:, here]) / steps / 0.4))
    return steps


def _difference_weights(steps: Floats, windows: Floats) -> Floats:
    """Per window, the weights of its divided difference, scaled to the plain difference of unit steps."""
    order = windows.shape[1] - 1
    knots = running_sum(np.hstack([steps, steps[:, :order]]))[:, windows.T].swapaxes(0, 1)
    mean = (knots[-1] - knots[0]) / order
    knots = knots / mean
    products = np.ones_like(knots)
    for lag in range(1, order + 1):
        gaps = knots[lag:] - knots[:-lag]
        products[lag:] *= gaps
        products[:-lag] *= -gaps
    return (math.factorial(order) / (products * mean)).transpose(1, 2, 0)


def _trust(steps: Floats, chords: Floats, lengths: Floats, closed: bool) -> Floats:
    """Per point: 1 where the points around it sample a smooth curve well, falling to 0 where they do not."""
    edges = steps.shape[1]
    if edges < 3:
        return np.zeros((len(steps), edges + 1))
    widths = (WIDTH, WIDTH - 2 if closed or edges + 1 >= WIDTH else 3)
    (tangent, bend), (lower_tangent, lower_bend) = (derivatives(steps, chords, closed, width) for width in widths)
    speed, longer = np.maximum(_length(tangent), TINY), np.maximum(*beside(steps, closed))
    change = (_length(tangent - lower_tangent) + _length(bend - lower_bend) * longer / 8) / speed
    # How far the curve's velocity, half an edge on, is from that of the edge itself.
    slopes = chords / steps
    ahead = _length(tangent[..., :-1] + bend[..., :-1] * steps / 2 - slopes)
    behind = _length(tangent[..., 1:] - bend[..., 1:] * steps / 2 - slopes)
    swerve = np.maximum(*beside(np.maximum(ahead, behind) * steps / lengths, closed))
    before, after = beside(lengths, closed)
    jump = np.maximum(after / before, before / after)
    for _ in range(WIDTH // 2 - 1):  # it counts wherever the window reaches it
        jump = np.maximum(*beside(np.maximum(jump[:, :-1], jump[:, 1:]), closed))
    spacing = np.maximum(_fade(jump, *JUMP), _fade(change * jump, *CHANGE_AT_JUMP) * (edges >= 2 * WIDTH))
    # Noise shows as a change that is large beside the bend, however small both are.
    turning = _length(bend) * longer / speed
    noise = change / (np.maximum(*beside(np.maximum(turning[:, :-1], turning[:, 1:]), closed)) + 1e-9)
    sampled = _fade(np.median(change[:, closed:], axis=1), *WELL_SAMPLED)[:, None] * min(edges / (2 * WIDTH), 1) ** 2
    slack = 1 + LENIENT * sampled
    trust = _fade(change / slack, *CHANGE) * _fade(swerve / slack, *SWERVE) * _fade(noise, *NOISE) * spacing
    # A point is trusted no more than its neighbours, which weigh on its tangent.
    trust = np.minimum(*beside(np.minimum(trust[:, :-1], trust[:, 1:]), closed))
    if closed and edges < WIDTH:  # too few points to settle down, but a loop that is nearly an ellipse stays near it
        power = (np.abs(np.fft.rfft(chords)) ** 2).sum(axis=0)
        trust = np.maximum(trust, _fade(np.sqrt(power[:, 2:].sum(axis=1) / (power[:, 1] + TINY)), *ELLIPTIC)[:, None])
    return trust


def _fade(value: Floats, full: float, none: float) -> Floats:
    return np.clip((none - value) / (none - full), 0, 1)
