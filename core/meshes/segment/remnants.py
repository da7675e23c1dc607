"""What Booleans left of the facets of a cylinder or a cone, apart from the rest of it or with no vertex on it.

Its facets are turned copies of each other. So a remnant lies in such a copy's plane, and within the surface.
"""

from dataclasses import replace

import numpy as np

from ...arrays import BLOCK, Bools, Floats, Ints, blocks, dot, unit
from .. import costs
from ..graph import NONE, flagged, medians
from ..regions import Regions, Shape
from .hinges import Hinges

ROUGHLY = 0.01  # radians, and of the radius: planes that differ by more are not compared at their corners


def with_remnants(hinges: Hinges, regions: Regions, flat: Bools) -> Regions:
    """`flat`: the facets that are known to be planes."""
    owner = hinges.regions_of(regions.label)
    own = np.flatnonzero(np.isin(np.append(regions.shape, NONE)[owner], (Shape.CYLINDER, Shape.CONE)))
    off = np.abs(_distances(hinges, regions, owner[own], own)[0]) > regions.tolerance[owner[own]]
    cut = np.unique(owner[own[off]])
    open_ = np.flatnonzero(hinges.unclaimed(regions.label) & hinges.planar & ~flat)
    if len(cut) == 0 or len(open_) == 0:
        return regions
    origin, axis = regions.surfaces.origin, regions.surfaces.axis
    tilt, offset = (
        medians(len(regions), owner[own], each, hinges.areas[own])
        for each in _planes(hinges, own, origin[owner[own]], axis[owner[own]])
    )
    taken = np.full(len(hinges), NONE)
    for some in (cut[rows] for rows in blocks(len(cut), 4 * BLOCK // len(open_) + 1)):
        tilts, offsets = _planes(hinges, open_[:, None], origin[some], axis[some])
        near = np.abs(offsets - offset[some]) <= ROUGHLY * np.abs(regions.surfaces.radius[some])
        rows, columns = np.nonzero(near & (np.abs(tilts - tilt[some]) <= ROUGHLY))
        facet, region = open_[rows], some[columns]
        fitting = _in_a_copy(hinges, regions, region, facet, tilt[region], offset[region])
        taken[facet[fitting]] = region[fitting]
    return replace(regions, label=np.where(taken[hinges.facet] == NONE, regions.label, taken[hinges.facet]))


def _distances(hinges: Hinges, regions: Regions, region: Ints, facet: Ints) -> tuple[Floats, Floats]:
    """Per facet: the least and the largest of its corners' distances from its region."""
    row, vertex, first = hinges.corners(facet)
    distances = regions.surfaces.take(region[row]).distances(hinges.topo.points[vertex, None])[:, 0]
    return np.minimum.reduceat(distances, first), np.maximum.reduceat(distances, first)


def _planes(hinges: Hinges, facets: Ints, origin: Floats, axis: Floats) -> tuple[Floats, Floats]:
    """What no turn about the axis changes: the rise of the outward normal, and the distance from the origin."""
    spokes, normals = hinges.centres[facets] - origin, hinges.normals[facets]
    tilts, offsets = dot(normals, axis), dot(normals, spokes)
    outward = np.sign(offsets - tilts * dot(spokes, axis))
    return outward * tilts, outward * offsets


def _in_a_copy(hinges: Hinges, regions: Regions, region: Ints, facet: Ints, tilt: Floats, offset: Floats) -> Bools:
    origin, axis, normals = regions.surfaces.origin[region], regions.surfaces.axis[region], hinges.normals[facet]
    level = unit(normals - dot(normals, axis)[:, None] * axis)
    level *= np.sign(dot(level, hinges.centres[facet] - origin))[:, None]
    copies = tilt[:, None] * axis + np.sqrt(np.maximum(1 - tilt**2, 0))[:, None] * level
    (row, vertex, _), tolerance = hinges.corners(facet), regions.tolerance[region]
    misses = np.abs(dot(hinges.topo.points[vertex] - origin[row], copies[row]) - offset[row])
    in_plane = ~flagged(len(facet), row[misses > costs.RULING_SLACK * tolerance[row]])
    least, most = _distances(hinges, regions, region, facet)
    return in_plane & (most <= tolerance) & (least < -tolerance)
