"""Carries the tension of edges over to polylines that have been edited since, where nothing marks the points.

A point that has not moved is known by its position, and so is one that has moved with its whole polyline. The points
between two such are known by their order.
"""

from itertools import chain, pairwise, product

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..arrays import Bools, Floats, Ints, norm
from ..schemes.presets import scaled_tension
from .strands import Strands

RUN = 6  # points that show an affine map: two more than it has freedoms
MAX_PAIRS = 1_000_000
MAX_RIVALS = 4
SHIFTED = 1e-6  # of the coordinates: how far float32 rounds the moves of points that went together
STRAYING = 10  # a map that was fitted to one run misses the others by so many times more


def carried(old: Strands, old_points: Floats, tension: Floats, new: Strands, points: Floats) -> Floats:
    """The tension at each new point, which like the old is that of the edge that starts there, or NaN."""
    known = _known_points(old, old_points, new, points)
    taken = np.isin(np.arange(len(old_points)), known)
    result = np.full(len(points), np.nan)
    for polyline in np.flatnonzero(new.count(known >= 0)).tolist():
        rows, closed = new.rows(polyline), bool(new.closed[polyline])
        own, edges = known[rows], result[rows]
        following = own[new.following[rows] - rows.start]
        if (own >= 0).all() and (old.following[own] == following).all():
            edges[:] = np.where(new.has_edge[rows], tension[own], np.nan)
            continue
        anchors, directions = np.flatnonzero(own >= 0).tolist(), {}
        for start, stop in pairwise(anchors + [anchors[0] + len(own)] * closed):
            goal = int(own[stop % len(own)])
            ways = [(*_walk(old, taken, int(own[start]), step), step) for step in (1, -1)]
            if ways := [(way, step) for way, end, step in ways if end == goal]:
                way, directions[start] = min(ways, key=lambda each: abs(len(each[0]) - stop + start))
                edges[np.arange(start, stop) % len(own)] = _spread(tension[way], stop - start)
        if not closed:  # beyond the outermost known points, as many edges as there were
            steps = list(directions.values()) or [1]
            before = tension[_walk(old, taken, int(own[anchors[0]]), -steps[0])[0]][: anchors[0]]
            after = tension[_walk(old, taken, int(own[anchors[-1]]), steps[-1])[0]][: len(own) - 1 - anchors[-1]]
            edges[anchors[0] - len(before) : anchors[0]] = before[::-1]
            edges[anchors[-1] : anchors[-1] + len(after)] = after
    return result


def _known_points(old: Strands, old_points: Floats, new: Strands, points: Floats) -> Ints:
    """Per new point, the old one that it is, or −1."""
    known = np.full(len(points), -1)
    for polyline in range(len(new.sizes) if len(new.sizes) == len(old.sizes) else 0):
        before, after = old_points[old.rows(polyline)], points[new.rows(polyline)]
        # One that was shifted as a whole may have landed on its own old points.
        if len(before) == len(after) > 0 and np.ptp(after - before, axis=0).max() <= SHIFTED * np.abs(after).max():
            known[new.rows(polyline)] = np.arange(len(before)) + old.offsets[polyline]
    places: dict[tuple[float, ...], list[int]] = {}
    for point in np.setdiff1d(np.arange(len(old_points)), known).tolist():
        places.setdefault(tuple(old_points[point].tolist()), []).append(point)
    for point in np.flatnonzero(known < 0).tolist():
        if there := places.get(tuple(points[point].tolist())):
            known[point] = there.pop(0)

    # Of polylines whose points have all moved, look for an old one under a transform, and else for one of their size.
    spare = np.setdiff1d(np.arange(len(old.sizes)), old.owner[known[known >= 0]]).tolist()
    for polyline in np.flatnonzero(new.count(known >= 0) == 0).tolist():
        own = points[new.rows(polyline)]
        matches = ((each, _under_transform(old_points[old.rows(each)], own)) for each in spare[:MAX_RIVALS])
        alike = ((each, np.arange(len(own))) for each in spare if old.sizes[each] == len(own))
        if found := next((match for match in chain(matches, alike) if (match[1] >= 0).any()), None):
            spare.remove(found[0])
            known[new.rows(polyline)] = np.where(found[1] >= 0, found[1] + old.offsets[found[0]], -1)
    return known


def _under_transform(old: Floats, new: Floats) -> Ints:
    """Per new point, the old one that an affine map takes it to, or −1. The map must account for most of them."""
    best, count = np.full(len(new), -1), max(len(new) // 2, RUN - 1)
    if min(len(old), len(new)) < RUN or len(old) * len(new) > MAX_PAIRS:
        return best
    old, near = old.astype(float), 1e-5 * np.ptp(old, axis=0).max() + 1e-6 * np.abs(old).max()
    for step, start in product((1, -1), (0, len(new) - RUN, (len(new) - RUN) // 2)):
        # A run of new points is tried on all runs of old ones. Of those that it fits, the nearest in order is taken.
        basis = new.astype(float) - new[start : start + RUN].mean(axis=0, dtype=float)
        basis = np.column_stack([basis / (np.abs(basis).max() or 1), np.ones(len(new))])
        runs = sliding_window_view(old[::step], RUN, axis=0).swapaxes(1, 2)
        maps = np.linalg.pinv(basis[start : start + RUN], rcond=1e-5) @ runs
        fitting = np.flatnonzero(np.abs(basis[start : start + RUN] @ maps - runs).max(axis=(1, 2)) <= near)
        if len(fitting):
            gaps = norm((basis @ maps[fitting[np.abs(fitting - start).argmin()]])[:, None] - old)
            found = np.where(gaps.min(axis=1) <= STRAYING * near, gaps.argmin(axis=1), -1)
            if (matched := len(np.unique(found[found >= 0]))) > count:
                best, count = found, matched
    return best


def _walk(old: Strands, taken: Bools, point: int, step: int) -> tuple[list[int], int]:
    """The old edges from a point to the next that is still known, and that point; −1 if an end comes first."""
    edges, neighbours = [], old.following if step > 0 else old.preceding
    while (neighbour := int(neighbours[point])) != point:
        edges.append(point if step > 0 else neighbour)
        point = neighbour
        if taken[point]:
            return edges, point
    return edges, -1


def _spread(tension: Floats, count: int) -> Floats:
    """The tension of `count` edges that take the place of these."""
    if count == len(tension):
        return tension
    return scaled_tension(tension[(2 * np.arange(count) + 1) * len(tension) // (2 * count)], len(tension) / count)
