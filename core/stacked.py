"""Arithmetic on many small problems at once. Coordinates come first and the batch last.

numpy is quick along the last axis, and slow where that is short. So points are (d, n, batch), and values (n, batch).
"""

import numpy as np

from .arrays import TINY, Floats, cross, frame

# LAPACK takes microseconds for each system, however small. Elimination over the whole batch is quicker for so many
# systems to each unknown, with up to so many unknowns or in a band.
MANY_SYSTEMS, NARROW = 6, 12
WIDE_BATCH = 400  # from here on, adding row by row is quicker than `cumsum` down each column
LEAST_PIVOT = 1e-16  # of the diagonal; less is rounding
MANY_AXES = 200  # matrices of three rows, from which on a formula finds their eigenvectors sooner than LAPACK does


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
    if steps.shape[-1] < WIDE_BATCH:
        np.cumsum(steps, axis=-2, out=sums[..., 1:, :])
        return sums
    for edge in range(steps.shape[-2]):
        np.add(sums[..., edge, :], steps[..., edge, :], out=sums[..., edge + 1, :])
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


def principal_axes(moments: Floats) -> Floats:
    """(axes, d, batch): the eigenvectors of (d, d, batch) symmetric matrices, that of the largest value first.

    The root of the cubic that stands apart is well conditioned, and so is the turn of the other two axes about its own.
    """
    if moments.shape[2] < MANY_AXES or len(moments) != 3:
        return np.linalg.eigh(moments.T)[1].T[::-1]
    identity = np.eye(3)[..., None]
    spread = moments - identity * (np.trace(moments) / 3)
    spread /= np.maximum(length(spread.reshape(9, -1)) / 6**0.5, TINY)
    skew = inner(spread[0], cross(spread[1].T, spread[2].T).T) / 2
    spread -= identity * np.copysign(2 * np.cos(np.arccos(np.minimum(np.abs(skew), 1)) / 3), skew)
    crossed = np.array([cross(spread[i - 2].T, spread[i - 1].T).T for i in range(3)])
    lone = direction(np.choose(np.einsum("iib->ib", crossed).argmax(axis=0), crossed))
    x, y = (each.T for each in frame(lone.T))
    of_x, of_y = inner(moments, x[:, None]), inner(moments, y[:, None])
    turn = np.arctan2(2 * inner(of_x, y), inner(of_x, x) - inner(of_y, y)) / 2
    cos, sin = np.cos(turn), np.sin(turn)
    wide, narrow = cos * x + sin * y, cos * y - sin * x
    return np.where(np.signbit(skew), [wide, narrow, lone], [lone, wide, narrow])


def solve_positive(matrix: Floats, right: Floats) -> Floats:
    """Solves (k, k, batch) positive definite systems for (k, columns, batch). Both arguments are overwritten."""
    if matrix.shape[2] < MANY_SYSTEMS * len(matrix) or len(matrix) > NARROW:
        return np.linalg.solve(matrix.transpose(2, 0, 1), right.transpose(2, 0, 1)).transpose(1, 2, 0)
    return _eliminated([matrix[i, i:] for i in range(len(matrix))], right)


def solve_banded(bands: Floats, right: Floats, cyclic: bool) -> Floats:
    """The same where `bands[lag, i]` is the entry between i and i + lag, which in a `cyclic` matrix runs round."""
    lags, size, batch = bands.shape
    if cyclic and batch >= MANY_SYSTEMS * size and size >= 2 * lags:
        return _folded(bands, right)
    if not cyclic and batch >= MANY_SYSTEMS * size:
        return _eliminated([bands[: size - i, i] for i in range(size)], right)
    matrix, here = np.zeros((batch, size, size)), np.arange(size)
    for lag, band in enumerate(bands):
        own = here[: size - lag * (not cyclic)]
        matrix[:, own, (own + lag) % size] += band[: len(own)].T * (1 if lag else 0.5)
    return np.linalg.solve(matrix + matrix.swapaxes(1, 2), right.transpose(2, 0, 1)).transpose(1, 2, 0)


def _folded(bands: Floats, right: Floats) -> Floats:
    """A cyclic band becomes an open one of twice the width, if the unknowns are taken from both ends in turn."""
    (lags, size, batch), here = bands.shape, np.arange(bands.shape[1])
    place, wide = np.minimum(2 * here, 2 * (size - here) - 1), np.zeros((size, 2 * lags - 1, batch))
    for lag, band in enumerate(bands):
        other = np.roll(place, -lag)
        wide[np.minimum(place, other), np.abs(place - other)] = band
    return _eliminated([wide[i, : size - i] for i in range(size)], right[np.argsort(place)])[place]


def _eliminated(rows: list[Floats], right: Floats) -> Floats:
    """Gaussian elimination on symmetric matrices, of which each row is given from the diagonal to its last entry."""
    least = [LEAST_PIVOT * row[0] for row in rows]
    for i, row in enumerate(rows):
        factors = row[1:] / np.maximum(least[i], row[0], out=row[0])
        for lag, factor in enumerate(factors, 1):
            rows[i + lag][: len(row) - lag] -= factor * row[lag:]
        right[i + 1 : i + len(row)] -= factors[:, None] * right[i]
    for i, row in reversed(list(enumerate(rows))):
        right[i] -= inner(row[1:, None], right[i + 1 : i + len(row)])
        right[i] /= row[0]
    return right
