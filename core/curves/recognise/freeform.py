"""Knots and trust for stretches that are no known shape.

The error of a smooth interpolant lies mostly in its knots. They start as arc length, and then slide to where the
points' high differences are smallest, which comes close to the parameter that the curve was drawn with.
"""

import math
from collections.abc import Sequence

import numpy as np

from ...arrays import TINY, Floats, edge_vectors, groups, running_sum
from ..plan import FREE, Piece
from ..subdivide.hermite import WIDTH, beside, derivatives
from .batch import Stretch

# Sliding solves a dense system. A stretch with more points than this is fine enough for arc length.
MOST_SLID = 200
SLIDES = 3


def free_pieces(stretches: Sequence[Stretch]) -> list[Piece]:
    pieces: dict[int, Piece] = {}
    for members in groups((stretch.points.shape, stretch.closed) for stretch in stretches):
        closed, count = stretches[members[0]].closed, len(stretches[members[0]].points)
        block = max(1, 2**18 // count**2)  # keeps the dense systems in the processor's cache
        for low in range(0, len(members), block):
            part = members[low : low + block]
            steps, trust = _read(np.array([stretches[member].points for member in part]), closed)
            for member, knots, row in zip(part, running_sum(steps), trust):
                pieces[member] = Piece(0, steps.shape[1], FREE, knots=knots, cyclic=closed, trust=row)
    return [pieces[i] for i in range(len(stretches))]


def _read(points: Floats, closed: bool) -> tuple[Floats, Floats]:
    chords = np.ascontiguousarray(np.moveaxis(edge_vectors(points, closed), 2, 0))
    chords /= np.maximum(np.abs(chords).max(axis=(0, 2)), TINY)[:, None]
    if len(chords) == 1:  # samples of a function: the knots are even, and the trust is that of its graph
        graph = np.concatenate([chords, np.ones_like(chords)])
        return graph[1], _trust(graph[1], graph, _length(graph), closed)
    lengths = _length(chords)
    mean = lengths.mean(axis=1, keepdims=True)
    chords, lengths = chords / mean, lengths / mean
    steps = _arc_lengths(chords, lengths, closed)
    if 5 < points.shape[1] <= MOST_SLID:
        steps = _slide(steps, chords, closed)
    trust = _trust(steps, chords, lengths, closed)
    # Where neither end is trusted, the knots fall back to the chord lengths that the cautious curve is made for.
    # That reaches into the windows of trusted points, so those are judged again.
    mixed = np.flatnonzero(trust.min(axis=1) < 1)
    steps[mixed] = lengths[mixed] * (steps / lengths)[mixed] ** np.maximum(trust[mixed, :-1], trust[mixed, 1:])
    if len(mixed := mixed[trust[mixed].max(axis=1) > 0]):
        trust[mixed] = np.minimum(trust[mixed], _trust(steps[mixed], chords[:, mixed], lengths[mixed], closed))
    return steps, trust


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
    # A jump in spacing magnifies whatever roughness there is, so only very smooth points may have one.
    spacing = np.maximum(_fade(jump, 5, 8), _fade(change * jump, 0.003, 0.01) * (edges >= 2 * WIDTH))
    # Noise shows as a change that is large beside the bend, however small both are.
    turning = _length(bend) * longer / speed
    noise = change / (np.maximum(*beside(np.maximum(turning[:, :-1], turning[:, 1:]), closed)) + 1e-9)
    trust = _fade(change, 0.04, 0.1) * _fade(swerve, 0.3, 0.6) * _fade(noise, 0.08, 0.16) * spacing
    # A point is trusted no more than its neighbours, which weigh on its tangent.
    trust = np.minimum(*beside(np.minimum(trust[:, :-1], trust[:, 1:]), closed))
    if closed and edges < WIDTH:  # too few points to settle down, but a loop that is nearly an ellipse stays near it
        power = (np.abs(np.fft.rfft(chords)) ** 2).sum(axis=0)
        trust = np.maximum(trust, _fade(np.sqrt(power[:, 2:].sum(axis=1) / (power[:, 1] + TINY)), 0.1, 0.4)[:, None])
    return trust


def _fade(value: Floats, full: float, none: float) -> Floats:
    return np.clip((none - value) / (none - full), 0, 1)
