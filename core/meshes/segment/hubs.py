"""Cylinders and cones that fit only because their points are those of one flat curve, and a few hubs.

The points of a conic prove that conic, and no more. A cone goes through it and any other point, and by symmetry
through that point's mirror images. An apex on the axis is no hub.
"""

import numpy as np

from ...arrays import Bools, Floats, Ints, norm, rows_of
from .. import costs
from ..graph import NONE, flagged, medians, ranked, totals
from ..topology import edge_keys, following
from .candidates import Candidates
from .hinges import Hinges

LONE_HUBS, MOST_HUBS = 2, 6  # more than the first have to be the corners of a polygon
LEAST_SPOKES = 3  # facets at a hub
LEAST_RIM = 4  # points; any three lie in a plane


def prove_a_conic_only(hinges: Hinges, found: Candidates) -> Bools:
    """Per candidate."""
    count, (row, vertex, _) = len(found), hinges.corners(found.members.facet)
    keys, spokes = np.unique(found.members.owner[row].astype(np.int64) << 32 | vertex, return_counts=True)
    owner, vertex = keys >> 32, keys & 0xFFFFFFFF
    points, busy = rows_of(hinges.topo.points, vertex), np.flatnonzero(spokes >= LEAST_SPOKES)
    probe, radii = found.surfaces.take(owner[busy]).probe(points[busy, None]), np.zeros(len(keys))
    radii[busy], busy = probe.places[:, 0].real, busy[probe.off_axis(found.tolerance[owner[busy]])[:, 0]]
    hubs = np.append(busy, NONE)[ranked(count, owner[busy], -1.0 * spokes[busy], MOST_HUBS)]
    # Every facet of a fan has a hub.
    enough = np.cumsum(np.append(spokes, 0)[hubs], axis=0) >= np.bincount(found.members.owner, minlength=count)
    fanned = np.zeros(count, bool)
    for size in 1 + np.flatnonzero((open_ := enough & (hubs != NONE)).any(axis=1)):
        tried, own = open_[size - 1], hubs[:size, open_[size - 1]]
        rim = tried[owner] & ~flagged(len(keys), own)
        flat = _thickness(count, owner[rim], points[rim]) <= found.tolerance
        flat &= np.bincount(owner[rim], minlength=count) >= LEAST_RIM
        if size > LONE_HUBS and flat.any():
            flat[tried] &= _have_a_side(hinges, vertex[own], radii[own], _steps(hinges, found)[tried])
        fanned |= flat
    return fanned


def _thickness(count: int, owner: Ints, points: Floats) -> Floats:
    """The rms distance of each owner's points from their nearest plane."""
    sizes = np.maximum(np.bincount(owner, minlength=count), 1)[:, None]
    points = points - rows_of(totals(count, owner, points) / sizes, owner)
    products = totals(count, owner, (points[:, :, None] * points[:, None]).reshape(-1, 9)) / sizes
    return np.sqrt(np.abs(np.linalg.eigvalsh(products.reshape(-1, 3, 3))[:, 0]))


def _steps(hinges: Hinges, found: Candidates) -> Floats:
    """Per candidate: the usual length of the shortest side of a facet."""
    owner, rows, points = found.members.owner, hinges.vertices.take(found.members.facet), hinges.topo.points
    lengths = norm(points[following(rows.items, rows.starts)] - points[rows.items])
    return medians(len(found), owner, np.minimum.reduceat(lengths, rows.starts[:-1]), np.ones(len(owner)))


def _have_a_side(hinges: Hinges, hubs: Ints, radii: Floats, steps: Floats) -> Bools:
    """Per column of hubs: whether an edge joins two of them that is too coarse to stand for an arc.

    The corners of a chamfered nut have none: the chamfer's edge rises between them.
    """
    topo, (a, b) = hinges.topo, np.triu_indices(len(hubs), 1)
    joined = np.isin(edge_keys(hubs[a], hubs[b]), edge_keys(*topo.ends[~topo.shared(hinges.facet)].T))
    lengths = norm(topo.points[hubs[a]] - topo.points[hubs[b]])
    return (joined & (lengths >= 2 * np.sin(costs.HEXAGON / 2) * radii[a]) & (lengths > costs.LONG * steps)).any(axis=0)
