"""Free curves: quintic Hermite edges that share a tangent at every point.

Where a point is trusted, its tangent and bend are those of the polynomial through the nearest knots. Where it is
not, its tangent is a combination of its two edges, and the edge is a cubic. The plan's `Shaping` blends the two.
Arrays are laid out as in `core.stacked`.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.polynomial import polynomial

from ...arrays import Floats
from ...stacked import changes, ways
from ..plan import Piece, Shaping
from .sampler import Sampler, polynomial_sampler

WIDTH = 7
# What an edge is made of, as coefficients from the constant on: its start, its chord, and at each end how far the
# velocity and the acceleration are from those of the terms before.
_TERMS = np.array(
    [
        [1, 0, 0, 0, 0, 0],
        [0, 1, 0, 0, 0, 0],
        [0, 1, -2, 1, 0, 0],
        [0, 0, -1, 1, 0, 0],
        [0, 0, 1 / 2, -3 / 2, 3 / 2, -1 / 2],
        [0, 0, 0, 1 / 2, -1, 1 / 2],
    ]
)


def basis(u: Floats, derivative: int = 0) -> Floats:
    """(6, len(u)): the weights of an edge's terms at these fractions of it."""
    return polynomial.polyval(u, polynomial.polyder(_TERMS.T, derivative) if derivative else _TERMS.T)


def sampler(pieces: Sequence[Piece], points: Floats, joins: Floats | None = None) -> Sampler:
    """`joins`: (batch, 2, columns) tangents that the ends must take, NaN where an end is free."""
    knots = np.stack([np.asarray(piece.knots) for piece in pieces], axis=-1)
    shaping = Shaping(*(np.stack(column, axis=-1) for column in zip(*(piece.shaping or () for piece in pieces))))
    return stack_sampler(knots, shaping, pieces[0].cyclic, points, joins)


def stack_sampler(knots: Floats, shaping: Shaping, cyclic: bool, points: Floats, joins: Floats | None) -> Sampler:
    """The same for pieces that are stacked already."""
    values = np.ascontiguousarray(points.T)
    given = None if joins is None else joins.T
    terms = edge_terms(np.diff(knots, axis=0), changes(values, False), cyclic, shaping, given)
    terms[0] = values[:, :-1]
    return polynomial_sampler(lambda u: basis(u)[: len(terms)], terms.transpose(3, 2, 0, 1))


def edge_terms(steps: Floats, chords: Floats, cyclic: bool, shaping: Shaping, joins: Floats | None) -> Floats:
    """(terms, columns, edges, batch): what multiplies the basis, but for the first term, which is each edge's start.

    Where nothing is trusted, the last two terms are left out.
    """
    lean, reach, trust = shaping
    trusted = bool(lean[2].any())
    tangents = bends = np.zeros((len(chords), *lean.shape[1:]))
    if trusted:
        tangents, bends = derivatives(steps, chords, cyclic, window(len(steps), cyclic))
        tangents *= lean[2]
    if joins is not None or lean[:2].any():
        tangents[:, 1:] += lean[0, 1:] * chords
        tangents[:, :-1] += lean[1, :-1] * chords
        if joins is not None:
            tangents[:, [0, -1]] = np.where(np.isnan(joins), tangents[:, [0, -1]], joins)
        beyond = chords[:, [-1, 0]] if cyclic else tangents[:, [1, -2]]
        free = True if joins is None else np.isnan(joins[0])
        tangents[:, [0, -1]] += free * lean[[0, 1], [0, -1]] * beyond
    terms = np.empty((6 if trusted else 4, *chords.shape))
    terms[0], terms[1] = 0, chords
    start = np.subtract(tangents[:, :-1] * reach[0], chords, out=terms[2])
    stop = np.subtract(tangents[:, 1:] * reach[1], chords, out=terms[3])
    if trusted:
        squares, both = steps**2, 2 * (start + stop)
        np.multiply(trust[0], bends[:, :-1] * squares + 2 * start + both, out=terms[4])
        np.multiply(trust[1], bends[:, 1:] * squares - 2 * stop - both, out=terms[5])
    return terms


def window(edges: int, cyclic: bool) -> int:
    """How many points decide a trusted tangent. A small loop turns fast, and its window goes round more than once."""
    return 2 * WIDTH + 1 if cyclic and edges < WIDTH else WIDTH


def slopes(steps: Floats, chords: Floats, cyclic: bool, width: int) -> Floats:
    """The first of the `derivatives` alone."""
    terms = _newton_terms(steps, chords, cyclic, width)
    first = next(terms)[0].copy()
    for term, slope, _ in terms:
        first += slope * term
    return first


def derivatives(steps: Floats, chords: Floats, cyclic: bool, width: int) -> tuple[Floats, Floats]:
    """First and second derivatives, at every point, of the polynomial through its `width` (odd) nearest points.

    steps: (edges, batch) between knots. chords: (columns, edges, batch). Results: (columns, edges + 1, batch).
    """
    return two_widths(steps, chords, cyclic, width, width)[0]


def two_widths(
    steps: Floats, chords: Floats, cyclic: bool, width: int, narrower: int
) -> tuple[tuple[Floats, Floats], tuple[Floats, Floats]]:
    """The `derivatives` for a width, and by how much they differ from those for a narrower one."""
    first, second, more_first, more_second = np.zeros((4, len(chords), len(steps) + 1, steps.shape[1]))
    for points, (term, slope, curve) in enumerate(_newton_terms(steps, chords, cyclic, width), 2):
        for total, weight in zip((first, second) if points <= narrower else (more_first, more_second), (slope, curve)):
            total += weight * term
    if narrower < width:
        first += more_first
        second += more_second
    return (first, second), (more_first, more_second)


def _newton_terms(
    steps: Floats, chords: Floats, cyclic: bool, width: int
) -> Iterator[tuple[Floats, Floats | float, Floats | float]]:
    """Newton's form, with windows that grow outward from each point, to the right and the left in turn.

    For each order: the divided differences, and their weights in the first and in the second derivative.
    """
    edges, half = len(steps), width // 2
    if cyclic:
        around = np.arange(-half, edges + half) % edges
        steps, chords = steps.take(around, axis=0), chords.take(around, axis=1)
    low = centres = np.arange(edges + 1)

    def divided(rises: Floats, spans: Floats, shift: int) -> tuple[Floats, Floats]:
        """The quotients; and that of each point's window, which starts `shift` before it where there is room."""
        if cyclic:
            return (table := rises / spans), table[:, half - shift : half - shift + edges + 1]
        found, stop = np.empty((len(rises), edges + 1, rises.shape[2])), shift + len(spans)
        table = np.divide(rises, spans, out=found[:, shift:stop])
        found[:, :shift], found[:, stop:] = table[:, :1], table[:, -1:]
        return table, found

    knots, spans, slope, curve = ways(steps), steps, 1.0, 0.0
    here, (differences, term) = knots[half * cyclic :][: edges + 1], divided(chords, steps, 0)
    yield term, slope, curve
    for order in range(2, min(width, len(steps) + 1)):
        if cyclic:
            newest = knots[half + (-1) ** order * (order // 2) :][: edges + 1]
        else:
            grown = np.minimum(np.maximum(centres - (order - 1) // 2, 0), edges - order + 1)
            newest, low = knots.take(np.where(grown < low, grown, grown + order - 1), axis=0), grown
        gap = here - newest
        slope, curve = slope * gap, curve * gap + 2 * slope
        spans = spans[:-1] + steps[order - 1 :]
        differences, term = divided(differences[:, 1:] - differences[:, :-1], spans, order // 2)
        yield term, slope, curve
