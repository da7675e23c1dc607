"""The straight lines of a panel: which point of its second rim goes with each of its first.

Kernels pair the rims nearly in proportion to their lengths. The vertices inside a panel tell the rest, and test it.
Where there are none, its rungs follow the lines to within a step.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...arrays import TINY, Bools, Floats, Ints, all_of, dot, norm, ragged, running_sum
from .. import costs
from ..graph import NONE, flagged, highest, lookup, totals
from ..lofts import WARPS, Lofts, Rims, warp_terms
from ..topology import Topology
from .hinges import Hinges
from .panels import Panel, Rim

TRIED = np.linspace(0, 1, 25)  # the lines among which a vertex looks for its own
WARPINGS, SETTLINGS = 4, 2  # Newton steps, with the warps and after them
USUAL_WARP = 0.2  # of the first term; that of the k-th is k times less
CURABLE = 0.9  # of the squared misses, by the next step
SLOWEST = 0.2  # the pace of a line's far end, over that of its start
BEYOND = 0.02  # how far a spot may lie outside its loft
HALVINGS = 8


class Fit(NamedTuple):
    lofts: Lofts
    # Per panel.
    sharpness: Floats  # its sag over the miss of its inner vertices; 0 where it is no loft
    savings: Floats
    # Per corner of their faces.
    panel: Ints
    halves: Ints
    spots: Floats


def fitted(hinges: Hinges, panels: list[Panel], curves: list[Floats]) -> Fit:
    """`curves`: fine polylines along their rims."""
    topo, chains, count = hinges.topo, [rim for each in panels for rim in each.rims], len(panels)
    shares = [own for i, each in enumerate(panels) for own in _shares(topo, each, curves[2 * i : 2 * i + 2])]
    lofts = Lofts(Rims.of(curves, shares), np.zeros((count, WARPS)))
    panel, rim = ragged(np.array([3 * len(each.faces) for each in panels]))[0], ragged(np.array([*map(len, chains)]))[0]
    halves = topo.halves_of(np.concatenate([each.faces for each in panels]))
    keys = np.append(panel, rim // 2).astype(np.int64) << 32 | np.concatenate([topo.vertex[halves], *chains])
    keys, node = np.unique(keys, return_inverse=True)
    owner, points, (node, on_rims) = keys >> 32, topo.points[keys & 0xFFFFFFFF], np.split(node, [len(halves)])

    spots, inner = np.zeros((len(keys), 2)), np.setdiff1d(node, on_rims)
    # A vertex inside a flat lies on its lines however they run.
    telling = flagged(len(topo.points), topo.ends[~topo.shared(hinges.facet)])[keys[inner] & 0xFFFFFFFF]
    tested, noise = np.bincount(owner[inner[telling]], minlength=count), costs.ROUNDINGS * topo.noise
    curved = np.array([max(map(len, each.rims)) > 2 for each in panels])
    freedoms, closed = np.clip((tested - 1) // 2, 0, WARPS) * curved, np.array([each.closed for each in panels])
    lofts, spots[inner] = _warped(lofts, owner[inner], points[inner], freedoms, closed, noise)
    u = np.concatenate([_at_vertices(own, chain) for own, chain in zip(shares, chains)])
    u = np.where(rim % 2, _starts_of(lofts, rim // 2, u), u)
    spots[on_rims[::-1]] = np.column_stack([u, rim % 2])[::-1]  # a seam is at the start, until it is unrolled
    misses = norm(points[inner] - (touch := lofts.at(owner[inner], spots[inner])).points)
    miss = np.sqrt(np.bincount(owner[inner], misses**2, count) / np.maximum(tested - freedoms, 1))
    # Every loft between the same rims comes near to a vertex beside one of them, as on a thin collar.
    depths = np.maximum(0.5 - np.abs(spots[inner, 1] - 0.5), 0) * norm(touch.across)
    reach = np.where(tested > 0, costs.SOME * highest(count, owner[inner], depths), np.inf)

    spots = _unrolled(spots[node], closed[panel])
    paces = np.diff(lofts.far_shares(np.arange(count)[:, None], TRIED)) / TRIED[1]
    sound = (paces.min(axis=1) > SLOWEST) & (highest(count, panel, np.abs(spots - 0.5).max(axis=1)) < 0.5 + BEYOND)
    sharpness = sound * np.minimum(_sags(topo, lofts, panel, halves, spots), reach) / np.maximum(miss, noise)
    return Fit(lofts, sharpness, (tested - freedoms) * np.log(np.maximum(sharpness, 1)), panel, halves, spots)


def _at_vertices(values: Floats, chain: Rim) -> Floats:
    """From those along a fine polyline."""
    return values[:: (len(values) - 1) // (len(chain) - 1)]


def _shares(topo: Topology, panel: Panel, curves: list[Floats]) -> tuple[Floats, Floats]:
    """Along both fine rims."""
    first, second = (running_sum(norm(np.diff(curve, axis=0))) for curve in curves)
    first, second = first / first[-1], second / second[-1]
    if not panel.hollow:
        return first, second
    ends = (_at_vertices(*own)[at] for own, at in zip(zip((first, second), panel.rims), rungs(topo, panel).T))
    starts, stops = _evened(*ends)
    return first, np.interp(second, stops, starts)


def rungs(topo: Topology, panel: Panel) -> Ints:
    """The edges from rim to rim, in order: the places of their ends on both."""
    halves, lasts = topo.halves_of(panel.faces), np.array([len(rim) - 1 for rim in panel.rims])
    ends = topo.vertex[halves], topo.vertex[topo.after[halves]]
    places = np.column_stack([lookup(np.array(rim), own) for rim, own in zip(panel.rims, ends)])
    places = places[all_of(places != NONE)]
    places = np.where((places == 0) & (2 * places > lasts)[:, ::-1] & panel.closed, lasts, places)
    return np.unique(np.vstack([places, 0 * lasts, lasts]), axis=0)


def _evened(starts: Floats, stops: Floats) -> Floats:
    """The ends of rungs, without their zigzag: each leans by the mean of all within a step of it."""
    middles, leans = (starts + stops) / 2, (stops - starts) / 2
    steps = np.pad(2 * np.diff(middles), 1, "edge")
    reach = np.maximum(steps[:-1], steps[1:])
    areas = running_sum(np.diff(middles) * (leans[:-1] + leans[1:]) / 2)
    before, after = (np.interp(1 - np.abs(1 - np.abs(middles + way)), middles, areas) for way in (-reach, reach))
    leans = (after - before) / (2 * reach)
    least = SLOWEST * middles
    return least + np.maximum.accumulate(np.clip(middles - least + [-leans, leans], 0, 1 - SLOWEST), axis=1)


def _warped(
    lofts: Lofts, owner: Ints, points: Floats, freedoms: Ints, closed: Bools, noise: float
) -> tuple[Lofts, Floats]:
    """With the warps that bring them nearest to these points; and the spots of the points."""
    count, spots = len(freedoms), _first_spots(lofts, owner, points)
    free, sizes = np.arange(WARPS) < freedoms[owner, None], np.maximum(np.bincount(owner, minlength=count), 1)
    for step in range(1 + WARPINGS + SETTLINGS):
        touch = lofts.at(owner, spots)
        gaps = points - touch.points
        if 0 < step <= WARPINGS:
            terms, misses = warp_terms(spots[:, 0]) * free, dot(gaps, touch.normals)
            slopes = terms * dot(touch.ahead, touch.normals)[:, None]
            doubt = (1 - CURABLE) * np.bincount(owner, misses**2, count) / sizes + noise**2
            ties = doubt[:, None] * (np.arange(1, WARPS + 1) / USUAL_WARP) ** 2
            matrix = totals(count, owner, (slopes[:, :, None] * slopes[:, None]).reshape(-1, WARPS**2))
            matrix = matrix.reshape(-1, WARPS, WARPS) + ties[..., None] * np.eye(WARPS)
            pull = totals(count, owner, slopes * misses[:, None]) - ties * lofts.warps
            change = np.linalg.solve(matrix, pull[..., None])[..., 0]
            lofts = replace(lofts, warps=lofts.warps + change)
            gaps -= (terms * change[owner]).sum(axis=1)[:, None] * touch.ahead
        spots = np.clip(spots + touch.steps(gaps), -0.5, 1.5)
        spots[closed[owner], 0] %= 1
    return lofts, spots


def _first_spots(lofts: Lofts, owner: Ints, points: Floats) -> Floats:
    lines = lofts.at(np.arange(len(lofts.warps))[:, None], TRIED[:, None] * (1, 0))
    offsets, ways = points[:, None] - lines.points[owner], lines.across[owner]
    heights = np.clip(dot(offsets, ways) / np.maximum(dot(ways, ways), TINY), 0, 1)
    nearest = norm(offsets - heights[..., None] * ways).argmin(axis=1)
    return np.column_stack([TRIED[nearest], heights[np.arange(len(points)), nearest]])


def _starts_of(lofts: Lofts, owner: Ints, far: Floats) -> Floats:
    """Where the lines start that end at these shares."""
    low, high = np.zeros(len(far)), np.ones(len(far))
    for _ in range(HALVINGS):
        middle = (low + high) / 2
        short = lofts.far_shares(owner, middle) < far
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    least, most = lofts.far_shares(owner, low), lofts.far_shares(owner, high)
    return low + (far - least) / np.maximum(most - least, TINY) * (high - low)


def _unrolled(spots: Floats, closed: Bools) -> Floats:
    """Of the corners of triangles. Those on a seam go to the side that their triangle is on."""
    late = np.repeat(spots[:, 0].reshape(-1, 3).max(axis=1) > 0.5, 3)
    return spots + (closed & late & (spots[:, 0] == 0))[:, None] * np.array([1, 0])


def _sags(topo: Topology, lofts: Lofts, panel: Ints, halves: Ints, spots: Floats) -> Floats:
    """Per panel: the rms distance of the middles of its edges."""
    after = np.roll(np.arange(len(halves)).reshape(-1, 3), -1, axis=1).ravel()
    touch, areas = lofts.at(panel, (spots + spots[after]) / 2), topo.areas[topo.face[halves]]
    sags = dot(touch.points - (topo.corners(halves) + topo.corners(halves[after])) / 2, touch.normals)
    return np.sqrt(np.bincount(panel, areas * sags**2) / np.maximum(np.bincount(panel, areas), TINY))
