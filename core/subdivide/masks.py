"""Pieces with even knots: Appint's masks, with the off-centre members at open ends."""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..arrays import Bools, Floats
from ..bezout import midpoint_rules
from ..plan import Piece
from ..schemes import Rules
from ..symbols import bspline_symbol
from .sampler import Sampler, combine


def sampler(pieces: Sequence[Piece], points: Floats) -> Sampler:
    scheme, cyclic = pieces[0].scheme, pieces[0].cyclic
    spaces = np.array([piece.space for piece in pieces], complex)

    def rules(level: int) -> Rules:
        if scheme is not None:
            return scheme.rules(level)
        return Rules(midpoint_rules(bspline_symbol(spaces, level)), spaces.shape[1] // 2)

    def sample(levels: int, which: Bools | None) -> Floats:
        samples = _apply([rules(level) for level in range(levels)], points, cyclic)
        return samples.reshape(-1, *samples.shape[2:]) if which is None else samples[which]

    return sample


def _apply(levels: Sequence[Rules], points: Floats, cyclic: bool) -> Floats:
    """(batch, edges + 1, columns) points to (batch, edges, 2**levels, columns) samples."""
    edges, columns = points.shape[1] - 1, points.shape[2]
    reach = 2 * max(max(rules.after, rules.weights.shape[-1] - rules.after) for rules in levels)
    if edges * columns < 4 * reach or not (cyclic or edges > 8 * reach):
        return _level_by_level(levels, points, cyclic)

    # Away from the ends, all levels compose into one matrix, which is read off the response to a single point.
    impulse = np.zeros((len(levels[0].weights), 2 * reach + 1, 1))
    impulse[:, reach] = 1
    matrix = _level_by_level(levels, impulse, True)[:, ::-1, :, 0]
    used = np.flatnonzero(matrix.any(axis=(0, 2)))
    first, width = used[0] + 1 - reach, used[-1] + 1 - used[0]
    padded = points.take(np.arange(first, first + edges + width - 1) % (edges if cyclic else edges + 1), axis=1)
    windows = sliding_window_view(padded, width, axis=1).swapaxes(2, 3)
    samples = combine(matrix[:, used[0] : used[-1] + 1], windows)
    if not cyclic:
        end = 2 * reach
        samples[:, :end] = _level_by_level(levels, points[:, : 2 * end + 1], False)[:, :end]
        samples[:, -end:] = _level_by_level(levels, points[:, -2 * end - 1 :], False)[:, -end:]
    return samples


def _level_by_level(levels: Sequence[Rules], points: Floats, cyclic: bool) -> Floats:
    batch, size, columns = points.shape
    step = 2 ** len(levels)
    fine = np.zeros((batch, (size - 1) * step + 1, columns))
    fine[:, ::step] = points
    for rules in levels:
        _insert(rules, fine[:, ::step], fine[:, step // 2 :: step], cyclic)
        step //= 2
    return fine[:, :-1].reshape(batch, size - 1, -1, columns)


def _insert(rules: Rules, old: Floats, new: Floats, cyclic: bool) -> None:
    """Fill `new`, which holds zeros, with one point for each edge of `old`."""
    width, edges = rules.weights.shape[-1], new.shape[1]
    before = width - rules.after
    if cyclic:
        old, inner = old.take(np.arange(1 - before, edges + rules.after) % edges, axis=1), new
    else:
        if width > edges + 1:
            raise ValueError(
                f"This scheme needs {width} points on an open polyline, and there are {edges + 1}. "
                "Add points, or use a scheme of lower order."
            )
        inner = new[:, before - 1 : edges + 1 - rules.after]
        new[:, : before - 1] = rules.weights[:, rules.after : -1][:, ::-1] @ old[:, :width]
        new[:, edges + 1 - rules.after :] = rules.weights[:, : rules.after - 1][:, ::-1] @ old[:, -width:]
    for tap in range(width):
        inner += rules.weights[:, rules.after - 1, tap, None, None] * old[:, tap : tap + inner.shape[1]]
