"""What the shading of a mesh says of its edges. It is evidence only where it varies within a connected part.

Nor is it on a CAD export that was shaded smooth all over, or up to some angle. That makes a chamfer smooth and the
slivers of a fillet sharp, and says nothing that the angles do not.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats, angle_between, any_of, line_angle
from . import costs
from .facets import Facets, bends_between
from .graph import flagged, highest, ranked
from .mesh import CORNER_ANGLE
from .topology import Topology

SEEN = np.radians(3)  # less of a bend, or of a jump in the normals, tells nothing
LEAST_ANGLE = np.radians(30)  # the default of Smooth by Angle; a lower one is a wish to keep those edges
EXCEPTIONS = 0.05  # of the sharp edges; a file's digits blur the normals of slivers
FLATS = 0.02  # of a part's area, in facets of over two triangles
HARDLY_ANY = 0.01  # of a part's area
WARPED = 0.25  # of an organic shell's area, at least
BOXY = 0.25  # a shell with more of its edges over the corner angle is a box, however it is warped and shaded
UNSHADED = np.radians(80)  # nobody shades such an edge smooth, but with Shade Smooth on everything


class Shading(NamedTuple):
    """Per edge."""

    hard: Bools
    smooth: Bools
    organic: Bools  # inside a shell that is shaded smooth and largely warped, where no turn makes a corner


def read_shading(topo: Topology, facets: Facets) -> Shading:
    mesh, count, bends = topo.mesh, len(topo.ends), facets.bends
    marked, bent = topo.any_side(mesh.sharp), (bends > SEEN) & (topo.uses == 2)
    part, edge_part = topo.face_part, topo.edge_part

    def parts_with(edges: Bools) -> Bools:
        return flagged(len(topo.points), edge_part[edges])[edge_part]

    if mesh.normals.shape[1]:
        halves, normals = topo.hinges, mesh.normals
        twins = np.where(
            topo.opposed(halves),
            [topo.after[topo.twin[halves]], topo.twin[halves]],
            [topo.twin[halves], topo.after[topo.twin[halves]]],
        )
        known, own = any_of(normals != 0), np.array([halves, topo.after[halves]])
        told = known[own] & known[twins]
        jumps = (angle_between(normals[own], normals[twins]) * told).max(axis=0)
        untold = flagged(count, topo.edge[halves[~told.any(axis=0)]])
        hard = marked | flagged(count, topo.edge[halves[jumps > SEEN]]) | (untold & (bends > costs.KINK))
        broken, turning = hard | untold, angle_between(normals, normals[topo.after]) > SEEN
        varying = flagged(len(part), topo.face[turning & known & known[topo.after]])
        faceted = (np.bincount(part, topo.areas * (varying - HARDLY_ANY), len(topo.points)) <= 0)[edge_part]
    else:
        # A Boolean with a flat-shaded cutter leaves a flat-shaded hole, which is round all the same.
        broken = marked | topo.edges_of(mesh.flat_faces)
        unshaded = ~parts_with(topo.edges_of(~mesh.flat_faces))
        hard = marked | (broken & (bends > costs.KINK) & ~unshaded)
        faceted = unshaded & parts_with(bent) & ~parts_with(bent & ~marked)
    deliberate = parts_with(bent & broken) | ~parts_with(bends > UNSHADED)
    automatic = parts_with(~faceted & ~broken) & ~parts_with(topo.edges_of(topo.sides > 3))
    if automatic.any() and (automatic := automatic & _machined(topo, facets, deliberate)).any():
        angles = bends_between(topo, topo.normals)
        automatic &= _by_angle(topo, angles, broken)
        # It still shows whether a coarse prism is to be round, and what was marked by hand.
        prism = (bends > costs.OCTAGON - SEEN) & ~topo.edges_of(facets.sizes != 2)
        faceted |= automatic & ~prism & ~(hard & (angles < LEAST_ANGLE - SEEN))
    hard, shaded = (hard & ~faceted) | topo.any_side(mesh.creased), ~broken & ~faceted
    organic = _organic(topo, facets, shaded & ~hard & ~automatic)
    return Shading(hard, (shaded & deliberate) | organic, organic)


def _machined(topo: Topology, facets: Facets, deliberate: Bools) -> Bools:
    """Per edge: whether its part has the wide flats of a CAD export.

    A modelled bottle has such flats too. But they all face one way, and their rims are not shaded smooth.
    """
    part, count = topo.face_part, len(topo.points)
    flat, areas = facets.sizes > 2, np.bincount(facets.label, topo.areas)[facets.label]
    widest = facets.normals[ranked(count, part, -areas * flat)[0][part]]
    across = flat & (line_angle(facets.normals, widest) > SEEN)
    enough = (np.bincount(part, topo.areas * (faces - FLATS), count) > 0 for faces in (across, flat))
    return np.where(deliberate, *(each[topo.edge_part] for each in enough))


def _by_angle(topo: Topology, angles: Floats, broken: Bools) -> Bools:
    """Per edge: whether its part is smooth up to some angle, so that as many edges bend by less as are smooth."""
    part, count = topo.edge_part, len(topo.points)
    edges = np.flatnonzero((angles > SEEN) & ~topo.edges_of(topo.empty))
    edges = edges[np.lexsort((angles[edges], part[edges]))]
    own, angles, broken = part[edges], angles[edges], broken[edges]
    lower = np.arange(len(edges)) - np.searchsorted(own, own) < np.bincount(own, ~broken, count)[own]
    limit = np.maximum(highest(count, own, angles * lower), LEAST_ANGLE)[own]
    return np.bincount(own, broken * ((angles < limit - SEEN) - EXCEPTIONS), count)[part] <= 0


def _organic(topo: Topology, facets: Facets, shaded: Bools) -> Bools:
    shell, halves = topo.joined_across(shaded), topo.hinges[shaded[topo.edge[topo.hinges]]]
    flat = facets.planar & ((topo.sides > 3) | (facets.sizes > 1))
    warped = np.bincount(shell, topo.areas * (1 - WARPED - flat), len(shell)) > 0
    own, bends = shell[topo.face[halves]], facets.bends[topo.edge[halves]]
    rounded = np.bincount(own, BOXY - (bends > CORNER_ANGLE), len(shell)) > 0
    return flagged(len(shaded), topo.edge[halves[(warped & rounded)[own]]])
