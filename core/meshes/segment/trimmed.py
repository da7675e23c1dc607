"""Extrusions that other faces have cut to shape, so that no flat shows their profile. Their own vertices do."""

import numpy as np

from ...arrays import Bools, Floats, Ints, any_of, fade, frame, thinned, unit
from .. import costs
from ..graph import Rows
from ..mesh import Method
from ..regions import Regions
from .hinges import Hinges
from .sweeps import FEWEST_TRIANGLES, Patch, Sweep, with_sweeps

CLUES, DIRECTIONS = 64, 4  # the largest flats and the longest edges that suggest a direction; and those that are tried
SAME_WAY = 1e-3  # radians
# Cosines between a facet and the direction. The slivers of a wall lean far, but each of its vertices has an upright
# facet too, unlike those of a fillet along it.
LEANING, UPRIGHT = 0.6, 0.08
VOTERS = 4000  # triangles


def with_trimmed_walls(hinges: Hinges, regions: Regions, open_: Bools, method: Method) -> Regions:
    """`open_`: the facets that no surface has won for certain."""
    loose = open_ & hinges.triangular & hinges.unclaimed(regions.label)
    if loose.sum() < FEWEST_TRIANGLES:
        return regions
    smooth, open_ = hinges.gentle & ~hinges.chamfered, open_ & ~hinges.plain
    open_ &= ~hinges.wide_flats(open_, smooth)
    for along in _directions(hinges, loose):
        tilts, (side, axis), count = np.abs(hinges.normals @ along), frame(along), len(regions)
        patch = hinges.patches(open_ & (tilts <= LEANING), smooth)
        patches, upright = Rows.by_label(len(patch), patch), open_ & (tilts <= UPRIGHT)
        for first in np.flatnonzero(np.bincount(patch, upright & loose) >= FEWEST_TRIANGLES).tolist():
            facets = patches.row(first)
            ahead = 1j * hinges.normals[facets] @ (side + 1j * axis)
            found = Patch(facets, ahead, upright[facets], hinges.triangular[facets], open_[facets])
            regions = with_sweeps(hinges, regions, Sweep(np.zeros(3), axis, side), found, method)
        open_ &= hinges.regions_of(regions.label) < count
    return regions


def _directions(hinges: Hinges, triangles: Bools) -> Floats:
    """Those that the most of these triangles lie along. A wall ends in a straight edge, or is upright on some flat."""
    topo = hinges.topo
    beside = np.bincount(topo.edge, triangles[hinges.facet[topo.face]], len(topo.ends))
    edges = _largest((beside == 1) | ((beside > 1) & (hinges.edge_bends > costs.KINK)), topo.lengths)
    flats = _largest(hinges.strips, hinges.areas)
    ways = np.vstack([hinges.normals[flats], unit(np.diff(topo.points[topo.ends[edges]], axis=1)[:, 0])])
    ways = ways[~any_of(np.tril(np.abs(ways @ ways.T) > np.cos(SAME_WAY), -1))]
    normals = hinges.normals[triangles][thinned(int(triangles.sum()), VOTERS)]
    votes, best = fade(np.abs(normals @ ways.T), 0, UPRIGHT) ** 2, []
    while len(best) < DIRECTIONS and (sums := votes.sum(axis=0)).max(initial=0) >= FEWEST_TRIANGLES / 2:
        best.append(int(sums.argmax()))
        votes = np.maximum(votes - votes[:, best[-1], None], 0)
    return ways[best]


def _largest(among: Bools, sizes: Floats) -> Ints:
    return np.flatnonzero(among)[np.argsort(-sizes[among], kind="stable")[:CLUES]]
