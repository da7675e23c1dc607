"""Arithmetic on many small problems at once. Coordinates come first and the batch last.

numpy is quick along the last axis, and slow where that is short. So points are (d, n, batch), and values (n, batch).
"""

import numpy as np

from .arrays import TINY, Floats

# LAPACK takes microseconds for each system, however small. Elimination over the whole batch is quicker for so many
# systems to each unknown, in a band of up to this width.
MANY_SYSTEMS, NARROW = 6, 12
LEAST_PIVOT = 1e-16  # of the diagonal; less is rounding


def inner(a: Floats, b: Floats) -> Floats:
    """Dot products along the first axis."""
    return np.einsum("c...,c...->...", a, b)


def length(a: Floats) -> Floats:
    return np.sqrt(inner(a, a))


def direction(a: Floats) -> Floats:
    """Zero vectors stay zero."""
    return a / np.maximum(length(a), TINY)


def ways(steps: Floats) -> Floats:
    """The sums of (..., edges, batch) steps, starting with 0."""
    sums = np.zeros((*steps.shape[:-2], steps.shape[-2] + 1, steps.shape[-1]))
    np.cumsum(steps, axis=-2, out=sums[..., 1:, :])
    return sums


def changes(values: Floats, closed: bool) -> Floats:
    """From each of (..., n, batch) values to the next."""
    following = np.roll(values, -1, axis=-2) if closed else values[..., 1:, :]
    return following - (values if closed else values[..., :-1, :])


def beside(per_edge: Floats, closed: bool) -> tuple[Floats, Floats]:
    """Per point: the value of the edge before it and of the edge after it. An open end has its one edge both ways."""
    first, last = per_edge[:1], per_edge[-1:]
    padded = np.concatenate([last, per_edge, first] if closed else [first, per_edge, last])
    return padded[:-1], padded[1:]


def at_both_ends(per_point: Floats) -> Floats:
    """(edges + 1, batch) to (2, edges, batch)."""
    return np.stack([per_point[:-1], per_point[1:]])


def solve_positive(matrix: Floats, right: Floats, band: int | None = None) -> Floats:
    """Solves (k, k, batch) positive definite systems for (k, columns, batch). Both arguments are overwritten.

    `band`: how far from the diagonal there are entries.
    """
    size, band = len(matrix), len(matrix) if band is None else band
    if matrix.shape[2] < MANY_SYSTEMS * size or band > NARROW:
        return np.linalg.solve(matrix.transpose(2, 0, 1), right.transpose(2, 0, 1)).transpose(1, 2, 0)
    pivots = LEAST_PIVOT * np.einsum("iib->ib", matrix)
    for i in range(size):
        below = slice(i + 1, i + 1 + band)
        np.maximum(pivots[i], matrix[i, i], out=pivots[i])
        factors = (matrix[i, below] / pivots[i])[:, None]
        matrix[below, below] -= factors * matrix[i, below]
        right[below] -= factors * right[i]
    for i in reversed(range(size)):
        above = slice(max(i - band, 0), i)
        right[i] /= pivots[i]
        right[above] -= matrix[above, i, None] * right[i]
    return right
