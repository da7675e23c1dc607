"""Ledges: the slivers of a flat that a Boolean leaves where two surfaces share a rim, and divide it differently.

A countersink has them above a hole with fewer sides. They vanish once both are round, so they belong to no plane.
"""

from dataclasses import replace

import numpy as np

from ...arrays import Floats, cross, line_angle, norm
from .. import costs
from ..graph import NONE, flagged, highest, ranked
from ..regions import Regions, Shape
from .hinges import Hinges
from .single_faces import DEEPER


def with_ledges(hinges: Hinges, regions: Regions, deepest: Floats) -> Regions:
    """Each goes to the surface along its longest side. `deepest`: per region, the largest sag of its facets."""
    beyond, count = hinges.regions_of(regions.label)[hinges.beyond], len(hinges)
    ruled = np.isin(np.append(regions.shape, NONE)[beyond], (Shape.CYLINDER, Shape.CONE))
    walled = hinges.unclaimed(regions.label) & hinges.planar & ~flagged(count, hinges.here[~ruled])
    doors = np.flatnonzero(walled[hinges.here])
    here, beyond = hinges.here[doors], beyond[doors]
    first = np.append(beyond, NONE)[ranked(count, here, -hinges.lengths[doors // 2])[0]]
    second = highest(count, here, (beyond + 1) * (beyond != first[here])) - 1
    third = flagged(count, here[(beyond != first[here]) & (beyond != second[here])])
    facets = np.flatnonzero((second != NONE) & ~third)
    if len(facets) == 0:
        return regions
    (row, vertex, starts), pair = hinges.corners(facets), np.stack([first[facets], second[facets]])
    points, tolerance = hinges.topo.points[vertex, None], regions.tolerance[pair].max(axis=0)
    misses = np.abs([regions.surfaces.take(side[row]).distances(points)[:, 0] for side in pair]).max(axis=0)
    origins, axes = regions.surfaces.origin[pair], regions.surfaces.axis[pair]
    ledge = np.minimum.reduceat(misses, starts) <= tolerance
    ledge &= np.maximum.reduceat(misses, starts) <= DEEPER * deepest[pair].max(axis=0)
    ledge &= line_angle(axes, hinges.normals[facets]).max(axis=0) <= costs.LEVEL
    ledge &= norm(cross(origins[1] - origins[0], axes[0])) <= costs.APART * tolerance
    taken = flagged(count, facets[ledge])[hinges.facet]
    return replace(regions, label=np.where(taken, first[hinges.facet], regions.label))
