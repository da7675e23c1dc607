"""Dense samples of a stretch of a track, with the tangents that its segments are to share."""

from typing import NamedTuple

import numpy as np

from ...arrays import TINY, Floats, Ints, dot, norm, unit
from ..track import Stations, Track

PER_EDGE, FEWEST = 6, 96  # samples; both divide into halves and thirds
HALTING = 1e-3  # of its edge: a velocity that has no direction, as where a handle has no length


class Samples(NamedTuple):
    stations: Stations
    values: Floats  # (n, columns)
    points: Floats  # (n, 3), as lengths are measured
    tangents: Floats  # (n, columns): of the values, per unit of that length


def sample(track: Track, edges: Ints, roughness: float) -> Samples:
    """`roughness`: the size of the wiggles that the tangents are to look past."""
    steps = PER_EDGE * -(-FEWEST // (PER_EDGE * len(edges)))
    place = np.arange(steps * len(edges) + 1)
    own = np.minimum(place // steps, len(edges) - 1)
    stations = Stations(edges[own], (place - steps * own) / steps)
    values, tangents = track.at(stations), track.velocity(stations)
    points = track.measured(values)
    halting = norm(track.measured(tangents)) <= HALTING * track.lengths[stations.edge]
    tangents[halting] = np.gradient(values, axis=0)[halting]
    if roughness:
        tangents = _steadied(values, points, tangents, steps, roughness)
    return Samples(stations, values, points, tangents / np.maximum(norm(track.measured(tangents)), TINY)[:, None])


def _steadied(values: Floats, points: Floats, tangents: Floats, reach: int, roughness: float) -> Floats:
    """The slope of a parabola through three samples, which lie as far apart as the curve stays near their chord."""
    rows, growing = np.arange(len(points)), np.ones(len(points), bool)
    while 4 * reach < len(points) and growing.any():
        middle = np.clip(rows, reach, len(points) - 1 - reach)
        along, offset = unit(points[middle + reach] - points[middle - reach]), points[middle] - points[middle - reach]
        growing &= norm(offset - dot(offset, along)[:, None] * along) <= roughness
        before, here, after = values[middle - reach], values[middle], values[middle + reach]
        slopes = (after - before) / 2 + ((rows - middle) / reach)[:, None] * (after - 2 * here + before)
        tangents, reach = np.where(growing[:, None], slopes, tangents), 2 * reach
    return tangents
