"""Runs masks over points, level after level."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .arrays import Floats
from .spaces import Space, narrowed, recurrence
from .symbols import Mask

BLOCK = 4096  # edges whose windows are gathered at once: few enough to stay in the cache
PRODUCT = 2**18  # multiplications in one matrix product; for more, BLAS wakes threads, which costs more than it gains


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
    """(batch, edges + 1, columns) points to (batch, edges, 2**levels, columns) samples.

    `affine`: all weights sum to 1. They are then applied to differences, so that a far offset costs no digits.
    """
    edges = points.shape[1] - 1
    reach = 2 * max(max(rules.after, rules.inner.shape[-1] - rules.after) for rules in levels)
    if edges < (4 if cyclic else 8) * reach or levels[0].inner.shape[1] > 1:
        return _level_by_level(levels, points, cyclic, affine)

    # Away from the ends, all levels compose into one matrix, which is read off the response to a single point.
    impulse = np.zeros((len(levels[0].inner), 2 * reach + 1, 1))
    impulse[:, reach] = 1
    matrix = _level_by_level(levels, impulse, True, False)[:, ::-1, :, 0]
    used = np.flatnonzero(matrix.any(axis=(0, 2)))
    matrix, before = matrix[:, used[0] : used[-1] + 1], reach - 1 - used[0]
    samples = np.empty((len(points), edges, matrix.shape[2], points.shape[2]))
    for low in range(0, points.shape[2], 4):
        part = np.s_[..., low : low + 4]
        _slide(matrix, before, points[:, : edges + (not cyclic)][part], affine, samples[part])
    if not cyclic:
        end = 2 * reach
        samples[:, :end] = _level_by_level(levels, points[:, : 2 * end + 1], False, affine)[:, :end]
        samples[:, -end:] = _level_by_level(levels, points[:, -2 * end - 1 :], False, affine)[:, -end:]
    return samples


def _slide(matrix: Floats, before: int, points: Floats, affine: bool, samples: Floats) -> None:
    """Fill `samples` with (batch or 1, width, 2**levels) weights times the window of points about each edge."""
    (batch, edges, count, columns), width = samples.shape, matrix.shape[1]
    # Spreading the weights over the columns turns many tiny products into one large one.
    spread = matrix[:, :, None, :, None] * np.eye(columns)[:, None]
    if affine:
        spread[:, before] = np.eye(columns)[:, None]
    spread = spread.reshape(len(matrix), width * columns, count * columns)
    direct, stride = samples.flags.c_contiguous, max(32, PRODUCT // spread[0].size)
    block = min(BLOCK, max(edges // 8, 128))
    for low in range(0, edges, block):
        size = min(block, edges - low)
        near = np.ascontiguousarray(_around(points, low - before, low - before + size + width - 1).swapaxes(1, 2))
        own, terms = near[..., before : before + size], np.empty((batch, width, columns, size))
        for tap in range(width):
            np.subtract(near[..., tap : tap + size], own if affine and tap != before else 0.0, out=terms[:, tap])
        windows, target = terms.reshape(batch, -1, size).swapaxes(1, 2), samples[:, low : low + size]
        products = target.reshape(batch, size, -1) if direct else np.empty((batch, size, count * columns))
        for at in range(0, size, stride):
            np.matmul(windows[:, at : at + stride], spread, out=products[:, at : at + stride])
        if not direct:
            target[...] = products.reshape(target.shape)


def _around(points: Floats, low: int, high: int) -> Floats:
    """Rows `low` to `high` of each polyline, going round where they pass its ends."""
    inside = low >= 0 and high <= points.shape[1]
    return points[:, low:high] if inside else points[:, np.arange(low, high) % points.shape[1]]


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
    return fine[:, :-1].reshape(batch, size - 1, -1, columns)


def _insert(rules: Rules, old: Floats, new: Floats, cyclic: bool) -> None:
    """Fill `new` with one point for each edge of `old`."""
    (batch, edges, columns), (_, runs, width) = new.shape, rules.inner.shape
    padded = _around(old[:, : edges + (not cyclic)], 1 + rules.after - width, edges + rules.after)
    windows = np.lib.stride_tricks.sliding_window_view(padded, width, axis=1).reshape(batch, runs, -1, columns, width)
    new[...] = np.einsum("brect,brt->brec", windows, np.broadcast_to(rules.inner, (batch, runs, width))).reshape(
        new.shape
    )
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
