"""The smooth curves that the vertices of some facets fall on, when they are seen along one direction.

On an extrusion, all of them do. On any other surface they zigzag, or form no chain at all.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...arrays import TINY, Bools, Floats, Ints, ragged, running_sum
from .. import costs
from ..graph import Rows, flagged, highest, totals, walks_along
from ..surfaces import Places

FEWEST_POINTS = 6
WINDOW = np.arange(4)  # the points that foresee another, by the cubic through them
FORESEEN = 0.35  # of the bulge there: how far it may be off that cubic
CORNER = 2 / 3  # the same share, by which it misses a corner between straight lines
HIDDEN_KINK = np.radians(12)  # a smaller corner does little harm


class Silhouette(NamedTuple):
    points: Places
    closed: bool


def silhouettes(places: Places, facets: Rows, ahead: Places, wanted: Bools, noise: float) -> Iterator[Silhouette]:
    """`facets`: their corners among the places. `ahead`: per facet, its tangent. Only `wanted` places count."""
    for chain, closed in _chains(places, facets, ahead, wanted, noise):
        if len(kept := _uncrowded(chain, closed)) >= FEWEST_POINTS:
            yield from _smooth_runs(chain, kept, closed, noise)


def _chains(places: Places, facets: Rows, ahead: Places, wanted: Bools, noise: float) -> Iterator[tuple[Places, bool]]:
    """The distinct places in order, and whether they close. Each is followed by the nearest that a facet reaches."""
    row, first, count = ragged(facets.sizes)[0], facets.starts[:-1], len(places)
    same = (np.abs(places[:, None] - places) <= noise).argmax(axis=1)
    corner, own = same[facets.items], np.unique(same[wanted])
    ways = (places[corner] * ahead[row].conj()).real
    forth = highest(count, corner, np.maximum.reduceat(ways, first)[row] - ways)[own]
    back = highest(count, corner, ways - np.minimum.reduceat(ways, first)[row])[own]
    tangents = totals(count, corner, np.column_stack([ahead.real, ahead.imag])[row])[own] @ [1, 1j]
    places, tangents = places[own], tangents / np.maximum(np.abs(tangents), TINY)

    steps, between = places - places[:, None], tangents + tangents[:, None]
    near = np.abs(steps) <= costs.COARSER * np.maximum(forth[:, None], back)
    near &= (np.abs(between) > 1) & ((steps * between.conj()).real > 0)
    gaps = np.where(near, np.abs(steps), np.inf)
    following = gaps.argmin(axis=1)
    linked = near.any(axis=1) & (gaps.argmin(axis=0)[following] == np.arange(len(own)))
    chains, closed = walks_along(following, linked, linked)
    for i in np.flatnonzero(chains.sizes >= FEWEST_POINTS).tolist():
        yield places[chains.row(i)], bool(closed[i])


def _uncrowded(chain: Places, closed: bool) -> Ints:
    """The points to draw the curve through. The others test it."""
    kept = np.arange(len(chain))
    while len(kept) >= FEWEST_POINTS:
        lengths = np.abs(np.diff(chain[kept], append=chain[kept[: int(closed)]]))
        crowded = lengths < costs.CROWDED * np.minimum(*_longest_beside(lengths, closed))
        padded = np.pad(lengths, 1, "wrap" if closed else "reflect")
        crowded &= (lengths <= padded[:-2]) & (lengths < padded[2:])  # of two in a row, one at a time
        if not crowded.any():
            break
        kept = np.delete(kept, np.maximum(np.flatnonzero(crowded), int(not closed)))
    return kept


def _smooth_runs(chain: Places, kept: Ints, closed: bool, noise: float) -> Iterator[Silhouette]:
    """A point that is foreseen shows that the curve is smooth all through its window. A loop is gone round thrice."""
    count, laps = len(kept), 3 if closed else 1
    chain, kept = np.tile(chain, laps), (kept + len(chain) * np.arange(laps)[:, None]).ravel()
    first, last, savings = _foresight(chain, kept, noise)
    begun, ended = (np.bincount(each, savings >= 0, len(kept)) for each in (first + 1, last))
    smooth = (np.cumsum(begun - ended) > 0) & ~_kinked(chain[kept], savings[kept[1:-1] - kept[0] - 1])
    whole = closed and bool(smooth[count : 2 * count].all())
    breaks = [count, 2 * count - 1] if whole else np.flatnonzero(~smooth).tolist()
    for start, stop in pairwise(breaks):
        proven = savings[(first >= start) & (last <= stop)].sum() >= costs.LEAST_SAVING
        if proven and stop - start + 1 >= FEWEST_POINTS and start // count == closed:
            yield Silhouette(chain[kept[start : stop + 1]], whole)


def _kinked(points: Places, savings: Floats) -> Bools:
    """Corners that the windows around them hide: beside a far longer edge, or in a tight bend."""
    edges = np.diff(points)
    before, after = _longest_beside(np.abs(edges), False)
    long = (np.abs(edges) > costs.UNLIKE * before)[1:] | (np.abs(edges) > costs.UNLIKE * after)[:-1]
    unforeseen = savings < np.log(FORESEEN / CORNER)
    return np.pad((long | unforeseen) & (np.abs(np.angle(edges[1:] / edges[:-1])) > HIDDEN_KINK), 1)


def _longest_beside(lengths: Floats, closed: bool) -> tuple[Floats, Floats]:
    """Per edge: the longer of the two before it, and of the two after it."""
    padded = np.pad(lengths, 2, "wrap" if closed else "reflect")
    longer = np.maximum(padded[:-1], padded[1:])
    return longer[:-3], longer[3:]


def _foresight(chain: Places, kept: Ints, noise: float) -> tuple[Ints, Ints, Floats]:
    """Per inner point: the first and the last of its window among the kept ones, and log(allowed miss / its miss)."""
    tested = np.arange(kept[0] + 1, kept[-1])
    at, own = np.searchsorted(kept, tested), flagged(len(chain), kept)[tested]
    window = np.clip(at - 2, 0, len(kept) - len(WINDOW) - own)[:, None] + WINDOW
    window += own[:, None] & (window >= at[:, None])
    ways = running_sum(np.abs(np.diff(chain)))
    expected = (_weights_at_zero(ways[kept[window]] - ways[tested, None]) * chain[kept[window]]).sum(axis=1)
    before, after = chain[kept[at - 1]], chain[kept[at + own]]
    across = np.abs(after - before) / (after - before)
    misses, bulges = (np.abs(((chain[tested] - each) * across).imag) for each in (expected, before))
    # At an inflection there is no bulge to compare with, but that of the points beside it.
    beside = np.pad(bulges, 1, "reflect")
    allowed = FORESEEN * np.maximum(bulges, np.minimum(beside[:-2], beside[2:]))
    return window[:, 0], window[:, -1], np.log(np.maximum(allowed, noise) / np.maximum(misses, noise))


def _weights_at_zero(knots: Floats) -> Floats:
    """Lagrange's, for each row of knots."""
    others = ~np.eye(knots.shape[1], dtype=bool)
    return np.where(others, knots[:, None] / np.where(others, knots[:, None] - knots[..., None], 1), 1).prod(axis=2)
