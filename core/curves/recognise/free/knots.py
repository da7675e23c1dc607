"""The knots of a free curve.

The error of a smooth interpolant lies mostly in its knots. They start as arc length, and then slide to where the
points' high differences are smallest, which comes close to the parameter that the curve was drawn with.
"""

import math

import numpy as np

from ....arrays import Floats, fade
from ....stacked import changes, direction, inner, solve_banded, ways
from ...subdivide.hermite import WIDTH, slopes

# Sliding solves a linear system. A stretch with more points than this is fine enough for arc length.
FEWEST_SLID, MOST_SLID = 6, 200
SLIDES = 3
FURTHEST = 0.4  # the logarithm of the most that one slide stretches a step by
# Spacing that changes gradually follows the curve's own parameter, so the knots start nearer to even ones.
GRADUAL = (0.8, 1.2)  # how much the log ratio changes from point to point, over its size
EVENED = 0.6


def knot_steps(chords: Floats, lengths: Floats, closed: bool) -> Floats:
    """(edges, batch) steps from knot to knot."""
    steps = _arc_lengths(chords, lengths, closed)
    if not FEWEST_SLID <= len(lengths) + (not closed) <= MOST_SLID:
        return steps
    ratios = changes(np.log(lengths), closed)
    abrupt = np.abs(changes(ratios, closed)).mean(axis=0) / (np.abs(ratios).mean(axis=0) + 0.01)
    return _slid(steps ** (1 - EVENED * fade(abrupt, *GRADUAL)), chords, closed)


def _arc_lengths(chords: Floats, lengths: Floats, closed: bool) -> Floats:
    tangents, along = direction(slopes(lengths, chords, closed, 3)), chords / lengths
    start, stop = tangents[:, :-1] - along, tangents[:, 1:] - along
    return lengths * (1 + (2 * inner(start, start) + 2 * inner(stop, stop) - inner(start, stop)) / 30)


def _slid(start: Floats, chords: Floats, closed: bool) -> Floats:
    """Gauss-Newton steps. Moving a knot acts on the differences as moving its point backward along the tangent.

    Arrays over the points of a loop run on past its end by one window, and are folded back.
    """
    edges, count = len(start), len(start) + (not closed)
    order = min(WIDTH - 1, count - 2 if closed else (count + 1) // 2)
    around = np.arange(count + order * closed) % count
    points, windows, steps = ways(chords).take(around, axis=1), len(around) - order, start
    for _ in range(SLIDES):
        weights = _difference_weights(ways(steps.take(around[:-1], axis=0)), order)
        tangents = slopes(steps, chords, closed, WIDTH - 2).take(around, axis=1)
        rough = weights[0] * points[:, :windows]
        for place in range(1, order + 1):
            rough += weights[place] * points[:, place : place + windows]
        bands, push = np.zeros((order + 1, *points.shape[1:])), np.zeros(points.shape[1:])
        for place, weight in enumerate(weights):
            push[place : place + windows] += weight * inner(tangents[:, place : place + windows], rough)
            bands[: order + 1 - place, place : place + windows] += weight * weights[place:]
        for lag in range(order + 1):
            bands[lag, : len(around) - lag] *= inner(tangents[:, : len(around) - lag], tangents[:, lag:])
        # Every step is tied to its arc length, the more firmly the rougher the points are.
        tie = (4 * inner(rough, rough).mean(axis=0) / len(rough) + 1e-8) / steps**2
        stretch = tie * steps * np.log(steps / start)
        bands[1, :edges] -= tie
        for end, sign in ((0, 1), (1, -1)):
            bands[0, end : end + edges] += tie * (1 + 1e-6)
            push[end : end + edges] += sign * stretch
        shift = _solved(bands, push, count, closed)
        growth = np.exp(np.minimum(changes(shift, closed) / steps * (2 / FURTHEST), 40))
        steps = steps * np.exp(FURTHEST * (growth - 1) / (growth + 1))  # numpy's own tanh takes thrice as long
    return steps


def _difference_weights(knots: Floats, order: int) -> Floats:
    """(order + 1, windows, batch): the weights of divided differences, scaled to the plain ones of unit steps."""
    windows = len(knots) - order
    mean = (knots[order:] - knots[:windows]) / order
    # At each place of a window, the product of the gaps to the knots before it, and of those to the knots after it.
    products, before, after = np.empty((order + 1, *mean.shape)), [np.ones_like(knots)], [np.ones_like(knots)]
    for lag in range(1, order + 1):
        gaps = knots[lag:] - knots[:-lag]
        before.append(before[-1][1:] * gaps)
        after.append(after[-1][:-1] * gaps)
    for place in range(order + 1):
        np.multiply(before[place][:windows], after[order - place][place : place + windows], out=products[place])
    products[1::2] *= -1
    return np.divide(math.factorial(order) * mean ** (order - 1), products, out=products)


def _solved(bands: Floats, push: Floats, count: int, closed: bool) -> Floats:
    """`bands[lag, i]` is the entry of a symmetric matrix between the points i and i + lag."""
    for folded in (bands.swapaxes(0, 1), push):
        folded[: len(folded) - count] += folded[count:]
    bands[0] *= 1 + 1e-13  # keeps it regular where the edges differ hugely in length
    return solve_banded(bands[:, :count], push[:count, None], closed)[:, 0]
