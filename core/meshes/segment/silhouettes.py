"""The smooth curves that the vertices of some facets fall on, when they are seen along a direction or about an axis.

On an extruded or a revolved curve, all of them do. On any other surface they zigzag, or form no chain at all.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...arrays import TINY, Bools, Floats, Ints, ragged, running_sum
from .. import costs
from ..graph import NONE, Rows, flagged, highest, lookup, totals, walks_along
from ..surfaces import Places

FEWEST_POINTS = 6
CUBIC_POINTS = 8  # twice its freedoms
MOST_POINTS = 1000  # all pairs of them are compared; so dense a surface does well as a free one
RING = 5  # vertices in one place; mirror images come in twos and fours
WINDOW = np.arange(4)  # the points that foresee another, by the cubic through them
FORESEEN = 0.35  # of the bulge there: how far it may be off that cubic
CORNER = 2 / 3  # the same share, by which it misses a corner between straight lines
HIDDEN_KINK = np.radians(12)  # a smaller corner does little harm


class Silhouette(NamedTuple):
    points: Places
    closed: bool


class View(NamedTuple):
    """Facets, in the plane of a profile."""

    places: Places
    facets: Rows  # their corners among the places
    ahead: Places  # per facet: its tangent
    wanted: Bools  # per place: it counts
    noise: float
    revolved: bool  # they are seen about an axis
    sag: float  # the usual one, of the way round that


def silhouettes(view: View) -> Iterator[Silhouette]:
    places, group = view.places, alike(view.places, view.noise)
    same = np.unique(group, return_index=True)[1][group]
    facets = Rows(same[view.facets.items], view.facets.starts)
    ringed = (np.bincount(group)[group] >= RING) & view.revolved
    chains = list(_chains(places, facets, view.ahead, np.unique(same[view.wanted])))
    # A lone vertex that sticks out is on another surface, and casts doubt on its like.
    if view.revolved and any((_zigzag(places[own], view.sag) & ~ringed[own]).any() for own, _ in chains):
        chains = list(_chains(places, facets, view.ahead, np.unique(same[view.wanted & ringed])))
    for chain, closed in chains:
        spanned, passed = _spanned(chain, facets, closed), np.cumsum(ringed[chain])
        known = spanned & (passed > 0) & (closed | (passed < passed[-1]))  # two rings prove all between them
        rims = ringed[chain] & ~spanned  # where two surfaces may meet
        if len(kept := _uncrowded(places[chain], closed, rims)) >= FEWEST_POINTS:
            yield from _smooth_runs(places[chain], kept, closed, known, rims, view.noise)
        if not (closed or view.revolved):
            yield from _cubics(places[chain], spanned, view.noise)


def _cubics(chain: Places, spanned: Bools, noise: float) -> Iterator[Silhouette]:
    """The gentle runs that lie on one cubic. Around its inflection, an exporter can leave most of one without points.

    Those at its ends then foresee nothing, but they give its slopes, and a spanned one between them tests it.
    """
    edges = np.diff(chain)
    kinks = 1 + np.flatnonzero(np.abs(np.angle(edges[1:] * edges[:-1].conj())) > HIDDEN_KINK)
    for start, stop in pairwise([0, *kinks.tolist(), len(edges)]):
        run, chord = chain[start : stop + 1], chain[stop] - chain[start]
        if len(run) < CUBIC_POINTS or np.abs(edges[start:stop]).max() < costs.MOSTLY * abs(chord):
            continue
        seen = (run - run[0]) / chord
        cubic = np.polynomial.Polynomial.fit(seen.real, seen.imag, 3)
        miss, bulge = np.abs(cubic(seen.real) - seen.imag).max(), np.abs(seen.imag * spanned[start : stop + 1]).max()
        if miss <= noise / abs(chord) <= bulge / costs.DOUBLY_SHARP:
            shares = np.linspace(0, 1, CUBIC_POINTS)
            yield Silhouette(run[0] + chord * (shares + 1j * cubic(shares)), False)


def _zigzag(chain: Places, sag: float) -> Bools:
    """Per point: whether it sticks out, and the chain turns the other way on both sides."""
    edges = np.diff(chain)
    bulges = np.pad((edges[1:] * edges[:-1].conj()).imag / np.maximum(np.abs(edges[1:] + edges[:-1]), TINY), 1)
    own = bulges[1:-1]
    return np.pad((np.abs(own) > costs.ON_THE_WALL * sag) & (bulges[:-2] * own < 0) & (bulges[2:] * own < 0), 1)


def _spanned(chain: Ints, facets: Rows, closed: bool) -> Bools:
    """Per point of the chain: whether a facet reaches across it. A corner would have an edge all along."""
    place, first = lookup(chain, facets.items), facets.starts[:-1]
    low, high = np.minimum.reduceat(place, first), np.maximum.reduceat(place, first)
    own = (low != NONE) & (high > low) & ((2 * (high - low) < len(chain)) | (not closed))
    begun, ended = (np.bincount(each[own], minlength=len(chain)) for each in (low + 1, high))
    return np.cumsum(begun - ended) > 0


def alike(places: Places, noise: float) -> Ints:
    """Numbers from 0 on, the same for places that only the noise parts."""
    group = np.zeros(len(places), np.int64)
    for values in (places.real, places.imag):
        order = np.lexsort((values, group))
        group[order[1:]] = np.cumsum((np.diff(group[order]) != 0) | (np.diff(values[order]) > noise))
    return group


def _chains(places: Places, facets: Rows, ahead: Places, own: Ints) -> Iterator[tuple[Ints, bool]]:
    """The distinct places in order, and whether they close. Each is followed by the nearest that a facet reaches."""
    row, first, count = ragged(facets.sizes)[0], facets.starts[:-1], len(places)
    corner = facets.items
    if not FEWEST_POINTS <= len(own) <= MOST_POINTS:
        return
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
        yield own[chains.row(i)], bool(closed[i])


def _uncrowded(chain: Places, closed: bool, rims: Bools) -> Ints:
    """The points to draw the curve through, with its ends and rims. The others test it."""
    kept, fixed = np.arange(len(chain)), rims | flagged(len(chain), np.array([0, -1][: 2 * (not closed)], np.int64))
    while len(kept) >= FEWEST_POINTS:
        lengths = np.abs(np.diff(chain[kept], append=chain[kept[: int(closed)]]))
        crowded = lengths < costs.CROWDED * np.minimum(*_longest_beside(lengths, closed))
        padded = np.pad(lengths, 1, "wrap" if closed else "reflect")
        crowded &= (lengths <= padded[:-2]) & (lengths < padded[2:])  # of two in a row, one at a time
        gone = (np.flatnonzero(crowded) + fixed[kept[np.flatnonzero(crowded)]]) % len(kept)
        if fixed[kept[gone]].all():
            break
        kept = np.delete(kept, gone[~fixed[kept[gone]]])
    return kept


def _smooth_runs(
    chain: Places, kept: Ints, closed: bool, known: Bools, rims: Bools, noise: float
) -> Iterator[Silhouette]:
    """A point that is foreseen shows that the curve is smooth all through its window. A loop is gone round thrice.

    A run without a point that is `known` to be smooth has to be proven by its foresight.
    """
    count, laps = len(kept), 3 if closed else 1
    sure, rims = (np.tile(each[kept], laps) for each in (known, rims))
    chain, kept = np.tile(chain, laps), (kept + len(chain) * np.arange(laps)[:, None]).ravel()
    first, last, savings = _foresight(chain, kept, noise)
    begun, ended = (np.bincount(each, savings >= 0, len(kept)) for each in (first + 1, last))
    smooth = sure | ((np.cumsum(begun - ended) > 0) & ~_kinked(chain[kept], savings[kept[1:-1] - kept[0] - 1], rims))
    whole = closed and bool(smooth[count : 2 * count].all())
    breaks = [count, 2 * count - 1] if whole else np.flatnonzero(~smooth).tolist()
    for start, stop in pairwise(breaks):
        saving = savings[(first >= start) & (last <= stop)].sum()
        foreseen = saving >= costs.LEAST_SAVING and stop - start + 1 >= FEWEST_POINTS
        if (foreseen or sure[start:stop].any()) and start // count == closed:
            yield Silhouette(chain[kept[start : stop + 1]], whole)


def _kinked(points: Places, savings: Floats, rims: Bools) -> Bools:
    """Corners that the windows around them hide: beside a far longer edge, in a tight bend, or at a rim."""
    edges = np.diff(points)
    before, after = _longest_beside(np.abs(edges), False)
    long = (np.abs(edges) > costs.UNLIKE * before)[1:] | (np.abs(edges) > costs.UNLIKE * after)[:-1]
    unforeseen = savings < np.log(FORESEEN / CORNER)
    turns = np.abs(np.angle(edges[1:] / edges[:-1]))
    return np.pad(((long | unforeseen) & (turns > HIDDEN_KINK)) | (rims[1:-1] & (turns > costs.KINK)), 1)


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
    expected = (weights_at_zero(ways[kept[window]] - ways[tested, None]) * chain[kept[window]]).sum(axis=1)
    before, after = chain[kept[at - 1]], chain[kept[at + own]]
    across = np.abs(after - before) / (after - before)
    misses, bulges = (np.abs(((chain[tested] - each) * across).imag) for each in (expected, before))
    # At an inflection there is no bulge to compare with, but that of the points beside it.
    beside = np.pad(bulges, 1, "reflect")
    allowed = FORESEEN * np.maximum(bulges, np.minimum(beside[:-2], beside[2:]))
    return window[:, 0], window[:, -1], np.log(np.maximum(allowed, noise) / np.maximum(misses, noise))


def weights_at_zero(knots: Floats) -> Floats:
    """Lagrange's, for each row of knots."""
    others = ~np.eye(knots.shape[1], dtype=bool)
    return np.where(others, knots[:, None] / np.where(others, knots[:, None] - knots[..., None], 1), 1).prod(axis=2)
