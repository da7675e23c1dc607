"""Array types, and the few array idioms that the whole core shares."""

import hashlib
from collections import defaultdict
from collections.abc import Hashable, Iterable
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[Any]
Complexes = Any  # the type checker knows no `.real` of an NDArray[Any]
Ints = NDArray[Any]
Bools = NDArray[Any]

TINY, SMALL = 1e-300, 1e-30  # to divide by in place of 0; the second also in float32
BLOCK = 8192  # rows whose temporaries stay in the processor's cache, and take no memory to speak of
SHORT_ROW = 4
FEW = 2000  # numbers, up to which a call to numpy takes longer than its arithmetic

# The derivative at 0 from the samples at 0, 1/8, … 1, which three levels of subdivision give for an edge.
FINE_LEVELS = 3
START_SLOPE = 8 * np.array([-761 / 280, 8, -14, 56 / 3, -35 / 2, 56 / 5, -14 / 3, 8 / 7, -1 / 8])


def dot(a: Floats, b: Floats) -> Floats:
    """Dot products along the last axis."""
    if max(a.size, b.size) > FEW and a.shape[-1] == b.shape[-1] == 3:
        products = a[..., 0] * b[..., 0]
        products += a[..., 1] * b[..., 1]
        products += a[..., 2] * b[..., 2]
        return products
    return np.einsum("...i,...i->...", a, b)


def norm(a: Floats) -> Floats:
    """Lengths along the last axis."""
    return np.sqrt(dot(a, a))


def cross(a: Floats, b: Floats) -> Floats:
    """Cross products along the last axis, without the overhead of numpy's own."""
    products = np.empty_like(a, np.result_type(a, b)) if a.shape == b.shape else np.empty(np.broadcast(a, b).shape)
    for i, j, k in ((0, 1, 2), (1, 2, 0), (2, 0, 1)):
        np.subtract(a[..., j] * b[..., k], a[..., k] * b[..., j], out=products[..., i])
    return products


def all_of(table: Bools) -> Bools:
    """`table.all(axis=1)`, which numpy does slowly where the rows are short."""
    return _along_rows(np.logical_and, table)


def any_of(table: Bools) -> Bools:
    return _along_rows(np.logical_or, table)


def _along_rows(how: np.ufunc, table: Bools) -> Bools:
    if not 1 < table.shape[1] <= SHORT_ROW:
        return how.reduce(table, axis=1)
    return reduce(how, table.T)


def rows_of(values: Floats, rows: Ints) -> Floats:
    """`values[rows]`, several times quicker. Values that are stored column by column stay so."""
    if values.ndim > 1 and rows.ndim == 1 and values.flags.f_contiguous:
        return values.T.take(rows, axis=-1).T
    return values.take(rows, axis=0)


def taken(values: Floats, rows: Ints) -> Floats:
    """`values[rows]` for very many rows. It goes in blocks, since numpy first copies their numbers to a wider type."""
    found = np.empty((len(rows), *values.shape[1:]), values.dtype)
    for some in blocks(len(rows), 4 * BLOCK):
        found[some] = values.take(rows[some], axis=0)
    return found


def put_rows(table: Floats, firsts: Ints, runs: Floats) -> None:
    """Write (n, k, columns) runs of k rows into a C-ordered table, each from its first row on and as one block."""
    (_, count, columns), runs = runs.shape, np.ascontiguousarray(runs, table.dtype)
    if runs.size:
        block = np.dtype((np.void, count * columns * table.itemsize))
        places = np.ndarray(len(table) - count + 1, block, table, strides=(columns * table.itemsize,))
        places[firsts] = runs.reshape(-1).view(block)


def fade(value: Floats, full: float, none: float) -> Floats:
    """From 1 at `full` to 0 at `none`."""
    return np.minimum(np.maximum((none - value) / (none - full), 0), 1)


def unit(a: Floats) -> Floats:
    """Directions along the last axis; zero vectors stay zero."""
    lengths = np.maximum(norm(a), TINY)
    if a.size <= FEW or not a.flags.c_contiguous:
        return (a.T / lengths.T).T
    found = np.empty(a.shape, lengths.dtype)
    for column in range(a.shape[-1]):
        np.divide(a[..., column], lengths, out=found[..., column])
    return found


def angle_between(a: Floats, b: Floats) -> Floats:
    """Angles between vectors, accurate near 0 and near a half turn."""
    a, b = unit(a), unit(b)
    return 2 * np.arctan2(norm(a - b), norm(a + b))


def line_angle(a: Floats, b: Floats) -> Floats:
    """The angles between the lines of unit vectors, up to a right angle."""
    return np.arccos(np.minimum(np.abs(dot(a, b)), 1))


def frame(normal: Floats) -> tuple[Floats, Floats]:
    """Two directions that make a right-handed frame with each unit normal."""
    x, y, z = normal[..., 0], normal[..., 1], normal[..., 2]
    sign = np.copysign(1.0, z)
    a = -1 / (sign + z)
    b = x * y * a
    found = np.array([[1 + sign * x * x * a, sign * b, -sign * x], [b, sign + y * y * a, -y]])
    found = found.transpose(0, *range(2, found.ndim), 1)
    return found[0], found[1]


def edge_vectors(points: Floats, closed: bool) -> Floats:
    """(..., n, d) points to (..., edges, d) vectors."""
    if not closed:
        return points[..., 1:, :] - points[..., :-1, :]
    vectors = np.empty_like(points)
    np.subtract(points[..., 1:, :], points[..., :-1, :], out=vectors[..., :-1, :])
    np.subtract(points[..., :1, :], points[..., -1:, :], out=vectors[..., -1:, :])
    return vectors


def turns(points: Floats, closed: bool) -> Floats:
    """The angle by which a polyline turns at each point: (..., n). Open ends do not turn."""
    edges = edge_vectors(points, closed)
    if closed:
        return angle_between(np.roll(edges, 1, axis=-2), edges)
    angles = np.zeros(points.shape[:-1])
    angles[..., 1:-1] = angle_between(edges[..., :-1, :], edges[..., 1:, :])
    return angles


def gap_to_chord(points: Floats) -> Floats:
    """The largest distance of (..., k, d) points from the edge between the first and the last of them."""
    reaches = points - points[..., :1, :]
    chord = reaches[..., -1:, :]
    share = np.clip(dot(reaches, chord) / np.maximum(dot(chord, chord), TINY), 0, 1)
    return norm(reaches - share[..., None] * chord).max(axis=-1)


def is_single(batch: Floats) -> Bools:
    """Per array of a batch: whether it has no more digits than float32 holds."""
    with np.errstate(over="ignore", under="ignore"):
        return (batch.astype(np.float32) == batch).reshape(len(batch), -1).all(axis=1)


def running_sum(steps: Floats) -> Floats:
    """Sums along the last axis, starting with 0: one entry more than `steps`."""
    sums = np.zeros((*steps.shape[:-1], steps.shape[-1] + 1), steps.dtype)
    steps.cumsum(axis=-1, out=sums[..., 1:])
    return sums


def ragged(counts: Ints) -> tuple[Ints, Ints]:
    """For rows of these lengths laid end to end: each entry's row, and its place in that row."""
    row = np.arange(len(counts)).repeat(counts)
    return row, np.arange(len(row)) - running_sum(counts).take(row)


def blocks(count: int, size: int = BLOCK) -> list[slice]:
    """So many rows, some at a time."""
    return [slice(low, min(low + size, count)) for low in range(0, count, size)]


def thinned(count: int, most: int) -> Ints | slice:
    """At most `most` of `count` indices, from first to last."""
    return slice(None) if count <= most else np.linspace(0, count - 1, most).astype(np.int64)


def digest(arrays: Iterable[Any]) -> bytes:
    """A hash of their types, shapes and values."""
    found = hashlib.sha256()
    for array in map(np.ascontiguousarray, arrays):
        found.update(f"{array.dtype}{array.shape}".encode())
        found.update(repr(array.tolist()).encode() if array.dtype == object else array.data)
    return found.digest()


def by_number(keys: Ints) -> list[Ints]:
    """`groups` for very many keys that are numbers, in the order of those."""
    order = np.argsort(keys, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(keys[order])) + 1) if len(keys) else []


def groups(keys: Iterable[Hashable]) -> list[list[int]]:
    """The positions of equal keys, so that like items can be stacked and worked on at once."""
    found: defaultdict[Hashable, list[int]] = defaultdict(list)
    for position, key in enumerate(keys):
        found[key].append(position)
    return list(found.values())
