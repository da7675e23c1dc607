"""Conics and helices with uneven knots: the interpolant from the space through the nearest knots.

The space is [0, λ, −λ], with a second 0 for a helix. About the middle of an edge, the interpolant is the edge itself
plus an even and an odd bump, which vanish at its ends; two neighbouring points decide how much of each.
"""

from collections.abc import Sequence

import numpy as np

from ...arrays import Bools, Floats, Ints
from ..plan import Piece
from .sampler import Sampler, chosen, fractions

# A neighbour nearer than this share of the edge would magnify its rounding, so the next one is taken.
NEAREST = 0.25


def sampler(pieces: Sequence[Piece], points: Floats) -> Sampler:
    knots = np.array([piece.knots for piece in pieces])
    steps, chords = np.diff(knots, axis=1), np.diff(points, axis=1)
    # From here on each edge is its own unit of parameter, and runs from −1/2 to 1/2.
    square = np.array([(piece.space[-1] ** 2).real for piece in pieces])[:, None] * steps**2
    rows, at = _neighbours(knots, pieces[0].cyclic)
    middles = (points[:, :-1] + points[:, 1:]) / 2
    rises = (
        points[np.arange(len(points))[:, None, None], rows] - middles[:, :, None] - at[..., None] * chords[:, :, None]
    )
    even, odd = _bumps(square[..., None], at)

    if len(pieces[0].space) == 4:
        amounts = np.linalg.solve(np.stack([even, odd], axis=-1), rises)
    else:
        # Without the second 0, the odd bump has to cancel the edge's own linear term.
        odd_amount = chords * (square / (1 + 2 * square * _basis(square, np.array(0.5))[1]))[..., None]
        rest = rises - odd[..., None] * odd_amount[:, :, None]
        even_amount = (even[..., None] * rest).sum(axis=2) / (even**2).sum(axis=2)[..., None]
        amounts = np.stack([even_amount, odd_amount], axis=2)
    terms = np.concatenate([points[:, :-1, None], chords[:, :, None], amounts], axis=2)

    def sample(levels: int, which: Bools | None) -> Floats:
        u, squares, picked = fractions(levels), chosen(square, which)[:, None], chosen(terms, which)
        samples = np.empty((len(picked), len(u), picked.shape[2]))
        block = max(1, 2**15 // len(u))
        for low in range(0, len(picked), block):
            part = slice(low, low + block)
            basis = np.stack(np.broadcast_arrays(1.0, u, *_bumps(squares[part], u - 0.5)), axis=-1)
            np.matmul(basis, picked[part], out=samples[part])
        return samples

    return sample


def _neighbours(knots: Floats, cyclic: bool) -> tuple[Ints, Floats]:
    """Per edge, two more points of its piece: their rows (pieces, edges, 2), and their places in its own parameter."""
    edges, steps, period = knots.shape[1] - 1, np.diff(knots), knots[:, -1:] - knots[:, :1]
    lines = np.hstack([knots[:, :-1] - period, knots, knots[:, 1:] + period]) if cyclic else knots
    first = lines.shape[1] * np.arange(len(lines))[:, None]
    start, last, gap = first + np.arange(edges) + edges * cyclic, first + lines.shape[1] - 1, NEAREST * steps
    # All pieces are searched at once, one after the other.
    line, rising = lines.ravel(), ((lines - lines[:, :1]) / period + 4 * np.arange(len(lines))[:, None]).ravel()

    def before(rows: Ints) -> Ints:
        return np.clip(np.searchsorted(rising, rising[rows] - gap / period, side="right") - 1, first, rows)

    def after(rows: Ints) -> Ints:
        return np.clip(np.searchsorted(rising, rising[rows] + gap / period), rows, last)

    # Of two candidates on either side, keep one on each, or both on one side where the other has none worth having.
    left, right = before(start), after(start + 1)
    far_left, far_right = before(left), after(right)
    left_room, right_room = line[start] - line[left], line[right] - line[start + 1]
    only_right = (left_room < gap) & (line[far_right] - line[right] > left_room)
    only_left = (right_room < gap) & (line[left] - line[far_left] > right_room) & ~only_right
    left, right = np.where(only_right, far_right, left), np.where(only_left, far_left, right)
    # A side that ran out leaves an end of the edge itself; any other point serves better.
    left = np.where(left == start, np.minimum(start + 2, last), left)
    rows = np.stack([left, np.where(right == start + 1, np.maximum(start - 1, first), right)], axis=2)
    places, rows = (line[rows] - line[start, None]) / steps[..., None] - 0.5, rows - first[..., None]
    return rows % edges if cyclic else rows, places


def _bumps(square: Floats, x: Floats) -> tuple[Floats, Floats]:
    even, odd = _basis(square, x)
    even_at_end, odd_at_end = _basis(square, np.array(0.5))
    return even - even_at_end, odd - 2 * x * odd_at_end


def _basis(square: Floats, x: Floats) -> tuple[Floats, Floats]:
    """(cosh λx − 1) / λ² and (sinh λx − λx) / λ³ for real λ², with no loss of digits as λ nears 0."""
    z = square * x * x
    halvings = int(np.ceil(np.log2(max(np.abs(z).max(), 1.0)) / 2))
    z = z / 4**halvings
    even = odd = np.ones_like(z)
    for k in range(9, 1, -1):
        even = 1 + even * z / ((2 * k - 1) * 2 * k)
        odd = 1 + odd * z / (2 * k * (2 * k + 1))
    even, odd = even / 2, odd / 6
    for _ in range(halvings):
        sinc = 1 + z * odd
        even, odd, z = sinc * sinc / 2, (odd + even * sinc) / 4, 4 * z
    return even * x**2, odd * x**3
