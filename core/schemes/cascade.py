"""Runs masks over points, level after level."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..arrays import Floats
from .spaces import Space, narrowed, recurrence
from .symbols import Mask

# Multiplications in one matrix product: few enough to stay in the cache, and for BLAS to wake no threads.
PRODUCT = 2**18
LONG_PRODUCT = 2**21  # and on one long curve, where the steps between products would take a fifth of the time
# Where the positive real exponents of a space sum to more, its off-centre members overshoot on other points.
STEEP = 2.5
# One matrix does all levels from so many times the masks' reach in edges, on a loop and on an open curve.
LOOP_REACHES, OPEN_REACHES = 4, 8
LONG, FEW_COLUMNS = 16, 4  # edges for each sample of one, and columns, at which a single curve is worth a wide matrix


class Rules(NamedTuple):
    """One level's weights for a batch of polylines. Each array is (batch or 1, rows, n): a row weighs n old points."""

    after: int  # how many of those lie after the new point, away from open ends
    inner: Floats  # one row for all edges, or one for each edge of the first level
    head: Floats  # the first edges of an open polyline, which all weigh its first n points
    tail: Floats  # likewise the last edges


def end_members(width: int, after: int) -> tuple[range, range]:
    """The members that the first and the last edges of an open polyline take, by their `after`."""
    return range(width - 1, after, -1), range(after - 1, 0, -1)


def interpolate(levels: Sequence[Rules], points: Floats, cyclic: bool, affine: bool) -> Floats:
    """(batch, edges + 1, columns) points to (batch, edges, 2**levels, columns) samples, each edge's first as given.

    `affine`: all weights sum to 1. They are then applied to differences, so that a far offset costs no digits.
    """
    edges = points.shape[1] - 1
    reach = 2 * max(max(rules.after, rules.inner.shape[-1] - rules.after) for rules in levels)
    if edges < (LOOP_REACHES if cyclic else OPEN_REACHES) * reach or levels[0].inner.shape[1] > 1:
        return _level_by_level(levels, points, cyclic, affine)

    # Away from the ends, all levels compose into one matrix, which is read off the response to a single point.
    impulse = np.zeros((len(levels[0].inner), 2 * reach + 1, 1))
    impulse[:, reach] = 1
    matrix = _level_by_level(levels, impulse, True, False)[:, ::-1, :, 0]
    used = np.flatnonzero(matrix.any(axis=(0, 2)))
    matrix, before = matrix[:, used[0] : used[-1] + 1], reach - 1 - used[0]
    long = affine and len(points) == 1 and points.shape[2] <= FEW_COLUMNS and edges > LONG * matrix.shape[2]
    once = points[:, : edges + (not cyclic)]
    samples = _slide_long(matrix[0], before, once[0], edges) if long else _slide(matrix, before, once, edges, affine)
    if not cyclic:
        end = 2 * reach
        samples[:, :end] = _level_by_level(levels, points[:, : 2 * end + 1], False, affine)[:, :end]
        samples[:, -end:] = _level_by_level(levels, points[:, -2 * end - 1 :], False, affine)[:, -end:]
    return samples


def _slide(matrix: Floats, before: int, points: Floats, edges: int, affine: bool) -> Floats:
    """(batch or 1, width, samples) weights times the window that starts `before` each edge, a column at a time."""
    (batch, size, columns), (_, width, count) = points.shape, matrix.shape
    samples, matrix = np.empty((batch, edges, count, columns)), matrix.copy()
    if affine:
        matrix[:, before] = 1
    block = max(16, min(PRODUCT // (width * max(count, 8)), edges // 4 if batch == 1 else edges))
    line = np.empty((columns, batch, before + size + width))
    parts = (points[:, size - before :], points, points[:, :width])
    np.concatenate([part.transpose(2, 0, 1) for part in parts], axis=2, out=line)
    windows = sliding_window_view(line, edges, axis=2)[:, :, :width]
    for low in range(0, edges, block):
        for column, window in enumerate(windows[..., low : low + block]):
            own, target = window[:, before], samples[:, low : low + block, :, column]
            terms = window - own[:, None] if affine else window.copy()
            terms[:, before] = own
            target[...] = terms.swapaxes(1, 2) @ matrix
            target[..., 0] = own
    return samples


def _slide_long(matrix: Floats, before: int, points: Floats, edges: int) -> Floats:
    """`_slide` for one long polyline of few columns: one product for each block of edges, straight into the result.

    The weights sum to 1, so each block is taken relative to a point of its own, which a last row adds back.
    """
    (width, count), (size, columns) = matrix.shape, points.shape
    spread = np.kron(np.vstack([matrix, np.zeros(count)]), np.eye(columns))[: width * columns + 1]
    samples, block = np.empty((1, edges, count, columns)), max(64, LONG_PRODUCT // spread.size)
    near, terms = np.empty((block + width - 1, columns)), np.ones((block, len(spread)))
    windows = sliding_window_view(near.ravel(), width * columns)[::columns]
    for low in range(0, edges, block):
        first, used, target = low - before, min(block, edges - low), samples[0, low : low + block]
        inside = first >= 0 and first + len(near) <= size
        rows = points[first : first + len(near)] if inside else points[np.arange(first, first + len(near)) % size]
        for column, origin in enumerate(points[low].tolist()):
            np.subtract(rows[:, column], origin, out=near[:, column])
            spread[-1, column::columns] = origin
        terms[:, :-1] = windows
        np.matmul(terms[:used], spread, out=target.reshape(used, -1))
        for column in range(columns):  # quicker than one assignment, whose innermost loop would be this short one
            target[:, 0, column] = points[low : low + used, column]
    return samples


def _level_by_level(levels: Sequence[Rules], points: Floats, cyclic: bool, affine: bool) -> Floats:
    batch, size, columns = points.shape
    step = 2 ** len(levels)
    fine = np.empty((batch, (size - 1) * step + 1, columns))
    fine[:, ::step] = points - points[:, :1] if affine else points
    for rules in levels:
        _insert(rules, fine[:, ::step], fine[:, step // 2 :: step], cyclic)
        step //= 2
    if affine:
        fine += points[:, :1]
        fine[:, :: 2 ** len(levels)] = points
    return fine[:, :-1].reshape(batch, size - 1, -1, columns)


def _insert(rules: Rules, old: Floats, new: Floats, cyclic: bool) -> None:
    """Fill `new` with one point for each edge of `old`."""
    (batch, edges, columns), (_, runs, width) = new.shape, rules.inner.shape
    padded = old.take(np.arange(1 + rules.after - width, edges + rules.after) % (edges + (not cyclic)), axis=1)
    total = np.zeros((batch, runs, edges // runs, columns))
    for place in range(width):
        total += padded[:, place : place + edges].reshape(total.shape) * rules.inner[:, :, place, None, None]
    new[...] = total.reshape(new.shape)
    if not cyclic:
        new[:, : rules.head.shape[1]] = rules.head @ old[:, :width]
        new[:, edges - rules.tail.shape[1] :] = rules.tail @ old[:, -width:]


def approximate(masks: Sequence[Mask], space: Space, points: Floats, cyclic: bool) -> Floats:
    """Run any masks on (edges + 1, columns) points, which gives edges × 2**levels + 1 rows.

    An open polyline is first continued at both ends within `space`, so that samples of it stay in it throughout.
    """
    margin = 0 if cyclic else max((len(mask.coefficients) for mask in masks), default=0) // 2 + 1
    values = (
        points[:-1] if cyclic else _continued(points, narrowed(space, min(len(points), max(len(space), 2))), margin)
    )
    for mask in masks:
        coarse, values = values, np.zeros((2 * len(values), values.shape[1]))
        for power, weight in enumerate(mask.coefficients, mask.offset):
            values[power % 2 :: 2] += weight * np.roll(coarse, power // 2, axis=0)
    step = 2 ** len(masks)
    return np.vstack([values, values[:1]]) if cyclic else values[margin * step : (margin + len(points) - 1) * step + 1]


def _continued(points: Floats, space: Space, margin: int) -> Floats:
    weights, order = recurrence(space), len(space)
    values = np.pad(points, ((margin, margin), (0, 0)))
    for first in range(margin - 1, -1, -1):
        last = len(values) - 1 - first
        values[first] = -weights[1:] @ values[first + 1 : first + 1 + order] / weights[0]
        values[last] = -weights[:-1] @ values[last - order : last]
    return values
