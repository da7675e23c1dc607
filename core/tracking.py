"""Carries the tension of edges over to polylines that have been edited since, where nothing marks the points.

A point that has not moved is known by its position. The points between two such are known by their order.
"""

from itertools import pairwise

import numpy as np

from .arrays import Bools, Floats, Ints
from .presets import scaled_tension
from .strands import Strands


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
        if len(before) == len(after) > 0 and np.ptp(after - before, axis=0).max() <= 1e-6 * np.abs(after).max():
            known[new.rows(polyline)] = np.arange(len(before)) + old.offsets[polyline]
    places: dict[tuple[float, ...], list[int]] = {}
    for point in np.setdiff1d(np.arange(len(old_points)), known).tolist():
        places.setdefault(tuple(old_points[point].tolist()), []).append(point)
    for point in np.flatnonzero(known < 0).tolist():
        if there := places.get(tuple(points[point].tolist())):
            known[point] = there.pop(0)

    # Polylines whose points have all moved are paired in order with old ones of the same size.
    spare = np.setdiff1d(np.arange(len(old.sizes)), old.owner[known[known >= 0]]).tolist()
    for polyline in np.flatnonzero(new.count(known >= 0) == 0).tolist():
        if alike := [each for each in spare if old.sizes[each] == new.sizes[polyline]]:
            spare.remove(alike[0])
            known[new.rows(polyline)] = np.arange(new.sizes[polyline]) + old.offsets[alike[0]]
    return known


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
