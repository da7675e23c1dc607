"""Free curves: quintic Hermite edges that share a tangent at every point.

Where a point is trusted, its tangent and bend are those of the polynomial through the nearest knots. Where it is
not, its tangent is a combination of its two edges, and the edge is a cubic. The plan's `Shaping` blends the two.
"""

from collections.abc import Sequence

import numpy as np

from ...arrays import Floats
from ..plan import Piece, Shaping
from .sampler import Sampler, polynomial_sampler

WIDTH = 7
PROBES = np.linspace(0, 1, 9)  # where along an edge its bend is looked at


def sampler(pieces: Sequence[Piece], points: Floats, joins: Floats | None = None) -> Sampler:
    """`joins`: (batch, 2, columns) tangents that the ends must take, NaN where an end is free."""
    steps = np.diff(np.array([piece.knots for piece in pieces]), axis=1)
    shaping = Shaping(*(np.array(column) for column in zip(*(piece.shaping or () for piece in pieces))))
    chords = np.ascontiguousarray(np.moveaxis(np.diff(points, axis=1), 2, 0))
    terms = edge_terms(steps, chords, pieces[0].cyclic, shaping, joins)
    terms[:, :, 0] = points[:, :-1]
    return polynomial_sampler(_basis, terms)


def edge_terms(steps: Floats, chords: Floats, cyclic: bool, shaping: Shaping, joins: Floats | None) -> Floats:
    """(batch, edges, 6, columns): what multiplies the basis, but for the first term, which is each edge's start."""
    lean, reach, trust = shaping
    tangents, bends = np.zeros((2, len(chords), *lean.shape[:2]))
    if lean[..., 2].any():
        tangents, bends = derivatives(steps, chords, cyclic, window(steps.shape[1], cyclic))
        tangents *= lean[..., 2]
    if joins is not None or lean[..., :2].any():
        tangents[..., 1:] += lean[:, 1:, 0] * chords
        tangents[..., :-1] += lean[:, :-1, 1] * chords
        if joins is not None:
            given = np.moveaxis(joins, 2, 0)
            tangents[..., [0, -1]] = np.where(np.isnan(given), tangents[..., [0, -1]], given)
        beyond = chords[..., [-1, 0]] if cyclic else tangents[..., [1, -2]]
        free = True if joins is None else np.isnan(joins[..., 0])
        tangents[..., [0, -1]] += free * lean[:, [0, -1], [0, 1]] * beyond

    start, stop = tangents[..., :-1] * reach[..., 0] - chords, tangents[..., 1:] * reach[..., 1] - chords
    # What each end's bend adds to that of the cubic with these tangents.
    start_bend = trust[..., 0] * (bends[..., :-1] * steps**2 + 4 * start + 2 * stop)
    stop_bend = trust[..., 1] * (bends[..., 1:] * steps**2 - 2 * start - 4 * stop)
    terms = np.zeros((*steps.shape, 6, len(chords)))
    for slot, term in enumerate((chords, start, stop, start_bend, stop_bend), 1):
        terms[:, :, slot] = np.moveaxis(term, 0, 2)
    return terms


def curving(terms: Floats) -> tuple[Floats, Floats]:
    """The (batch, edges, probes, columns) velocity and acceleration along the edges with these terms."""
    nodes = np.linspace(0, 1, 6)
    powers = np.polynomial.polynomial.polyfit(nodes, _basis(nodes).T, 5)
    first, second = (
        np.polynomial.polynomial.polyval(PROBES, np.polynomial.polynomial.polyder(powers, k)) for k in (1, 2)
    )
    return first.T @ terms, second.T @ terms


def window(edges: int, cyclic: bool) -> int:
    """How many points decide a trusted tangent. A small loop turns fast, and its window goes round more than once."""
    return 2 * WIDTH + 1 if cyclic and edges < WIDTH else WIDTH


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
