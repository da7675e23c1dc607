"""Cones of too few facets to prove themselves, such as the chamfer on the tip of a tooth.

The only flat that holds a circle is the one across its axis. So a slanted facet along the rim of a round surface is
curved, and that surface lends it its axis.
"""

import numpy as np

from ...arrays import Bools, Ints, any_of, line_angle
from .. import costs
from ..graph import NONE, flagged, ranked, spread
from ..regions import Regions, Shape
from ..surfaces import Surfaces
from .hinges import Hinges

SLANTED = np.radians(3)  # from the flat across the axis
UPRIGHT = 1e-3  # radians: a cone of less taper is a cylinder
REACH = 4  # facets from the rim


def with_chamfers(hinges: Hinges, regions: Regions, meant: Bools) -> Regions:
    """They are taken from planes and small free surfaces. `meant`: the facets that are sides of a polygon."""
    owner = hinges.regions_of(regions.label)
    small = (regions.shape[owner] == Shape.FREE) & (np.bincount(owner)[owner] <= costs.CORNER_FACETS)
    open_ = ((regions.shape[owner] == Shape.PLANE) & ~hinges.plain & ~meant) | small
    doors = _along_rims(hinges, regions, owner, open_)
    if len(doors) == 0:
        return regions
    region = owner[hinges.here[doors]]
    cones, tolerance = _cones(hinges, regions.surfaces.take(region), doors), costs.APART * regions.tolerance[region]

    def lying_on(facets: Ints, cone: Ints) -> Bools:
        row, vertex, first = hinges.corners(facets)
        misses = np.abs(cones.take(cone[row]).distances(hinges.topo.points[vertex, None])[:, 0])
        return np.maximum.reduceat(misses, first) <= tolerance[cone]

    label, facets, cone = np.full(len(hinges), NONE), hinges.beyond[doors], np.arange(len(doors))
    for _ in range(REACH):
        on = lying_on(facets, cone)
        label[facets[on]] = cone[on]
        onward = hinges.doors.take(facets[on]).items
        onward = onward[(open_ & (label == NONE))[hinges.beyond[onward]]]
        facets, cone = hinges.beyond[onward], label[hinges.here[onward]]
    # The top of a rib meets a boss in one edge, which symmetry makes level too. So it takes two facets that agree.
    patch, facets = hinges.patches(label != NONE), np.flatnonzero(label != NONE)
    agreed = ~spread(patch, flagged(len(patch), facets[~lying_on(facets, label[patch[facets]])]))
    agreed &= np.bincount(patch, flagged(len(patch), hinges.beyond[doors]))[patch] > 1
    # The first row of any revolved curve is a cone, so a free surface has to lie on one as a whole.
    partly = flagged(len(regions), owner[small & ~(agreed & (label != NONE))])[owner]
    agreed &= ~spread(patch, partly)
    shapes = np.where(np.abs(cones.facing.imag) < UPRIGHT, Shape.CYLINDER, Shape.CONE)
    return regions.added(np.where(agreed, label[patch], NONE)[hinges.facet], shapes, cones, tolerance)


def _along_rims(hinges: Hinges, regions: Regions, owner: Ints, open_: Bools) -> Ints:
    """The doors that lead from a circle of a round surface into a slanted one of these facets."""
    round_ = np.isin(regions.shape, (Shape.CYLINDER, Shape.CONE, Shape.TORUS))[owner]
    doors = np.flatnonzero(round_[hinges.here] & open_[hinges.beyond])
    region = owner[hinges.here[doors]]
    surfaces = regions.surfaces.take(region)
    probe = surfaces.probe(hinges.topo.points[hinges.topo.ends[hinges.edge[doors // 2]]])
    slack = regions.tolerance[region]
    on_rim = (np.abs(np.diff(probe.places)[:, 0]) <= slack) & ~any_of(np.abs(probe.distances) > slack[:, None])
    on_rim &= line_angle(*probe.outward.swapaxes(0, 1)) <= costs.KINK
    return doors[on_rim & (line_angle(hinges.normals[hinges.beyond[doors]], surfaces.axis) > SLANTED)]


def _cones(hinges: Hinges, lenders: Surfaces, doors: Ints) -> Surfaces:
    """Per door: the cone from its rim to the furthest corner of the facet beyond."""
    points = hinges.topo.points
    rim = lenders.section(points[hinges.topo.ends[hinges.edge[doors // 2], :1]])[0][:, 0]
    row, vertex, _ = hinges.corners(hinges.beyond[doors])
    spokes = lenders.take(row).section(points[vertex, None])[0][:, 0] - rim[row]
    facing = 1j * np.exp(1j * np.angle(spokes[ranked(len(doors), row, -np.abs(spokes))[0]]))
    origin = lenders.origin + rim.imag[:, None] * lenders.axis
    return Surfaces.revolved(origin, lenders.axis, rim.real, np.where(facing.real < 0, -facing, facing), 0 * rim.real)
