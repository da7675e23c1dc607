"""Fans of triangles from the corners of a polygon to a flat curve, as in the hull of a box and a cylinder.

Each is an oblique cone, and flats bridge the gaps between them. They are found first, since some right cone, wall or
ball fits a few of their points by chance or by symmetry. A chamfered nut has such fans too, but they meet its flats at
a kink.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...arrays import Bools, Floats, Ints, all_of, angle_between, any_of, cross, dot, line_angle, norm, unit
from .. import costs
from ..facets import IN_LINE
from ..graph import NONE, components, distinct, flagged, highest, lookup, totals
from ..regions import Regions, Shape
from ..topology import Topology
from .hinges import Hinges

ALONG_THE_RIM = np.radians(45)  # from the normal of its plane; a duct's end may be tilted by nearly as much


class Fans(NamedTuple):
    label: Ints  # per face: the first of its band of fans, or NONE
    bridges: Bools  # per face
    hubs: Bools  # per vertex

    def cut_out(self, hinges: Hinges) -> Hinges:
        """No other surface runs on into them, or round the corners of their polygons."""
        if not self.hubs.any():
            return hinges
        cornered = any_of(self.hubs[hinges.topo.ends[hinges.edge]]) & (hinges.bends > costs.KINK)
        own = flagged(len(hinges), hinges.facet[(self.label != NONE) | self.bridges])
        return replace(hinges, gentle=hinges.gentle & ~cornered & ~any_of(own[hinges.sides]))

    def added_to(self, regions: Regions, hinges: Hinges) -> Regions:
        if not self.hubs.any():
            return regions
        regions = hinges.added(regions, self.label, Shape.FAN)
        return hinges.added(regions, np.where(self.bridges, hinges.facet, NONE), Shape.PLANE)


class _Runs(NamedTuple):
    """Per corner at the hub of a row of triangles whose far edges turn gently within one plane."""

    corners: Ints
    wide: Bools  # that row spans as much of its rim as a corner of a polygon does
    steps: Floats  # the length of its far edge
    normals: Floats  # of that plane


def find_fans(hinges: Hinges) -> Fans:
    topo, count = hinges.topo, len(hinges.facet)
    lone = (hinges.triangular & ~hinges.in_organic & (np.bincount(hinges.facet) == 1))[hinges.facet] & (topo.sides == 3)
    if not (runs := _runs(hinges, lone)).wide.any():
        return Fans(np.full(count, NONE), np.zeros(count, bool), np.zeros(len(topo.points), bool))
    # The other corners of their polygon may have a single triangle, or none.
    hubs, kinked = flagged(len(topo.points), topo.vertex[runs.corners]), hinges.edge_bends > costs.KINK
    rims = flagged(len(hubs), topo.ends[topo.edge[topo.after[runs.corners]]])
    hubs = (hubs | flagged(len(hubs), topo.ends[kinked & any_of(hubs[topo.ends])])) & ~rims
    within, ends = topo.shared(hinges.facet), hubs[topo.ends].sum(axis=1)
    spokes = (ends == 1) & ~kinked & ~within
    band = topo.joined_across(within | spokes)
    proven = _on_a_polygon(topo, runs, band, (ends == 2) & ~within) & _one_way(topo, band, spokes)
    taken = proven[band] & hinges.planar[hinges.facet]
    fanned = taken & lone & (np.bincount(topo.face, hubs[topo.vertex]) == 1)
    return Fans(np.where(fanned, band, NONE), taken & ~fanned, hubs & flagged(len(hubs), topo.vertex[taken[topo.face]]))


def _on_a_polygon(topo: Topology, runs: _Runs, band: Ints, sides: Bools) -> Bools:
    """Per band: whether it has two wide fans, and a long side between hubs.

    That side runs along the rim. One that runs away from it is a straight line of a cylinder.
    """
    corners, steps, normals = runs.corners[runs.wide], runs.steps[runs.wide], runs.normals[runs.wide]
    seeds, halves = band[topo.face[corners]], np.flatnonzero(sides[topo.edge])
    own, ways = band[topo.face[halves]], topo.corners(topo.after[halves]) - topo.corners(halves)
    along = line_angle(unit(ways), normals[lookup(seeds, own)]) > ALONG_THE_RIM
    long = highest(len(band), own, norm(ways) * along)[seeds] > costs.LONG * steps
    pairs = distinct(seeds.astype(np.int64) << 32 | topo.vertex[corners])
    return flagged(len(band), seeds[long]) & (np.bincount(pairs >> 32, minlength=len(band)) > 1)


def _one_way(topo: Topology, band: Ints, spokes: Bools) -> Bools:
    """Per band: whether all its spokes are ridges, or all valleys. Those of a twisted surface are both."""
    halves = topo.hinges[spokes[topo.edge[topo.hinges]]]
    here, along = topo.face[halves], unit(topo.corners(topo.after[halves]) - topo.corners(halves))
    bends = dot(cross(topo.normals[here], topo.normals[topo.face[topo.twin[halves]]]), along)
    return ~(flagged(len(band), band[here[bends > IN_LINE]]) & flagged(len(band), band[here[bends < -IN_LINE]]))


def _runs(hinges: Hinges, lone: Bools) -> _Runs:
    """`lone`: the triangles that are facets by themselves."""
    topo = hinges.topo
    here = np.flatnonzero(lone[topo.face] & (hinges.sharpest > costs.KINK)[topo.vertex])
    here = here[topo.opposed(topo.before[here])]
    onward = topo.twin[topo.before[here]]
    rims = np.array([topo.corners(topo.before[own]) - topo.corners(topo.after[own]) for own in (here, onward)])
    turns, lengths = angle_between(*rims), norm(rims)
    linked = lone[topo.face[onward]] & (np.maximum(turns, hinges.edge_bends[topo.edge[onward]]) <= costs.KINK)
    linked &= np.maximum(*lengths) <= costs.UNLIKE * np.minimum(*lengths)
    corners, links = np.unique([here[linked], onward[linked]], return_inverse=True)
    count, links, spins = len(corners), links.reshape(2, -1), cross(*rims[:, linked])
    run = components(count, *links)

    own, sizes = run[links[0]], np.bincount(run, minlength=count)
    spin, rim = unit(totals(count, own, spins)), topo.corners(topo.before[corners])
    aside = np.abs(dot(rim - topo.corners(topo.after[corners[run]]), spin[run]))
    kept = ~flagged(count, run[aside > hinges.tolerance[hinges.facet[topo.face[corners]]]])
    kept &= ~flagged(count, own[dot(spins, spin[own]) <= 0])
    sweeps = np.bincount(own, turns[linked], count) * sizes / np.maximum(sizes - 1, 1)
    sweeps = np.maximum(sweeps, _at_corners(topo, topo.vertex[corners], (sweeps * kept)[:, None] * spin))
    wide, kept = ((sizes >= costs.FAN_FACES) & (sweeps >= costs.FAN_SWEEP))[run], kept[run]
    return _Runs(corners[kept], wide[kept], topo.lengths[topo.edge[topo.after[corners[kept]]]], spin[run[kept]])


def _at_corners(topo: Topology, hubs: Ints, sweeps: Floats) -> Floats:
    """The sweeps, as vectors, of all fans at the same corner: both ends of a prism's edge share its part of the rim."""
    own = totals(len(topo.points), hubs, sweeps)
    ends = topo.ends[all_of((norm(own) > 0)[topo.ends])]
    ends = ends[line_angle(unit(np.diff(topo.points[ends], axis=1)[:, 0]), unit(own[ends[:, 0]])) <= IN_LINE]
    return norm(own + totals(len(own), ends.ravel(), own[ends[:, ::-1].ravel()]))[hubs]
