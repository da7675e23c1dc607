"""What the rules for the different kinds of piece have in common.

A rule takes a batch of like pieces and their values, (batch, edges + 1, columns), and returns a sampler. The last
row of a cyclic piece repeats its first.
"""

from collections.abc import Callable, Sequence

import numpy as np

from ...arrays import Bools, Floats
from ..plan import Piece

# From levels, and a (batch, edges) choice of edges or None for all, to (chosen, 2**levels, columns) samples.
Sampler = Callable[[int, Bools | None], Floats]


def fractions(levels: int) -> Floats:
    """Where along an edge its samples lie."""
    return np.arange(2**levels) / 2**levels


def chosen(per_edge: Floats, which: Bools | None) -> Floats:
    """(batch, edges, ...) to (chosen, ...)."""
    return per_edge.reshape(-1, *per_edge.shape[2:]) if which is None else per_edge[which]


def combine(basis: Floats, terms: Floats) -> Floats:
    """(batch or 1, k, samples) weights and (batch, edges, k, columns) terms to (batch, edges, samples, columns)."""
    batch, edges, count, columns = terms.shape
    samples = basis.shape[2]
    if columns > 4 or edges < 4 * count:
        return basis.swapaxes(1, 2)[:, None] @ terms
    # Spreading the weights over the columns turns many tiny products into one large one.
    spread = np.zeros((len(basis), count, columns, samples, columns))
    for column in range(columns):
        spread[:, :, column, :, column] = basis
    flat = terms.reshape(len(basis), -1, count * columns)
    return (flat @ spread.reshape(len(basis), count * columns, -1)).reshape(batch, edges, samples, columns)


def polynomial_sampler(basis: Callable[[Floats], Floats], terms: Floats) -> Sampler:
    """The sampler of (batch, edges, k, columns) terms, whose k weights `basis` gives for fractions of an edge."""
    return lambda levels, which: combine(basis(fractions(levels))[None], chosen(terms, which)[None])[0]


def line_sampler(pieces: Sequence[Piece], points: Floats) -> Sampler:
    terms = np.stack([points[:, :-1], np.diff(points, axis=1)], axis=2)
    return polynomial_sampler(lambda u: np.stack([np.ones_like(u), u]), terms)
