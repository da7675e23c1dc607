"""Free curves: quintic Hermite edges that share a tangent at every point.

Where a point is trusted, its tangent and bend are those of the polynomial through the nearest knots. Where it is
not, the curve is centripetal Catmull-Rom, which neither loops nor overshoots. In between the two are blended.
"""

from collections.abc import Sequence

import numpy as np

from ...arrays import Floats
from ..plan import Piece
from .sampler import Sampler, polynomial_sampler

WIDTH = 7


def sampler(pieces: Sequence[Piece], points: Floats, joins: Floats | None = None) -> Sampler:
    """`joins`: (batch, 2, columns) tangents that the ends must take, NaN where an end is free."""
    cyclic = pieces[0].cyclic
    steps = np.diff(np.array([piece.knots for piece in pieces]), axis=1)
    trust = np.array([piece.trust for piece in pieces])
    chords = np.ascontiguousarray(np.moveaxis(np.diff(points, axis=1), 2, 0))
    # A small loop turns fast, and its window may go round more than once.
    tangents, bends = derivatives(steps, chords, cyclic, 2 * WIDTH + 1 if cyclic and steps.shape[1] < WIDTH else WIDTH)

    left, right = beside(steps, cyclic)
    pace = np.sqrt(np.sqrt(left * right))
    if trust.min() < 1:
        cautious = derivatives(np.sqrt(steps), chords, cyclic, 3)[0] / pace
        tangents = cautious + trust * (tangents - cautious)
    if joins is not None:
        given = np.moveaxis(joins, 2, 0)
        tangents[..., [0, -1]] = np.where(np.isnan(given), tangents[..., [0, -1]], given)

    def reach(ends: slice) -> Floats:
        return steps * (pace[:, ends] / np.sqrt(steps)) ** (1 - trust[:, ends])

    start, stop = tangents[..., :-1] * reach(np.s_[:-1]) - chords, tangents[..., 1:] * reach(np.s_[1:]) - chords
    # What each end's bend adds to that of the cubic with these tangents.
    start_bend = trust[:, :-1] * (bends[..., :-1] * steps**2 + 4 * start + 2 * stop)
    stop_bend = trust[:, 1:] * (bends[..., 1:] * steps**2 - 2 * start - 4 * stop)
    terms = np.empty((*steps.shape, 6, len(chords)))
    terms[:, :, 0] = points[:, :-1]
    for slot, term in enumerate((chords, start, stop, start_bend, stop_bend), 1):
        terms[:, :, slot] = np.moveaxis(term, 0, 2)
    return polynomial_sampler(_basis, terms)


def _basis(u: Floats) -> Floats:
    v = 1 - u
    return np.stack([np.ones_like(u), u, u * v * v, -u * u * v, u**2 * v**3 / 2, u**3 * v**2 / 2])


def beside(steps: Floats, cyclic: bool) -> tuple[Floats, Floats]:
    """The step before and the step after each point; an open end has its one step on both sides."""
    first, last = steps[:, :1], steps[:, -1:]
    return np.hstack([last if cyclic else first, steps]), np.hstack([steps, first if cyclic else last])


def derivatives(steps: Floats, chords: Floats, cyclic: bool, width: int) -> tuple[Floats, Floats]:
    """First and second derivatives, at every point, of the polynomial through its `width` (odd) nearest points.

    steps: (batch, edges) between knots. chords: (columns, batch, edges). Results: (columns, batch, edges + 1).
    """
    edges, half = steps.shape[1], width // 2
    if cyclic:
        around = np.arange(-half, edges + half) % edges
        steps, chords = steps.take(around, axis=-1), chords.take(around, axis=-1)
    width = min(width, steps.shape[1] + 1)
    centres = np.arange(edges + 1) + half * cyclic

    def at(table: Floats, shift: int, order: int) -> Floats:
        """The entry of each point's window of `order` steps, which starts `shift` before it where there is room."""
        if cyclic:
            return table[..., half - shift : half - shift + edges + 1]
        return table.take(np.clip(centres - shift, 0, steps.shape[1] - order), axis=-1)

    # Newton's form, with windows that grow outward from the point, to the right and the left in turn.
    knots = np.hstack([np.zeros((len(steps), 1)), steps.cumsum(axis=1)])
    here, spans, differences = at(knots, 0, 0), steps, chords / steps
    first, second = at(differences, 0, 1).copy(), np.zeros(1)
    slope, curve, low = np.ones_like(here), np.zeros_like(here), centres
    for order in range(2, width):
        grown = centres - (order - 1) // 2 if cyclic else np.clip(centres - (order - 1) // 2, 0, edges - order + 1)
        gap = here - knots.take(np.where(grown < low, grown, grown + order - 1), axis=1)
        slope, curve, low = slope * gap, curve * gap + 2 * slope, grown
        spans = spans[:, :-1] + steps[:, order - 1 :]
        differences = np.diff(differences, axis=-1) / spans
        term = at(differences, order // 2, order)
        first += slope * term
        second = second + curve * term
    return first, np.broadcast_to(second, first.shape)
