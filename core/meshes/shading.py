"""What the shading of a mesh says of its edges. It is evidence only where it varies within a connected part."""

from typing import NamedTuple

import numpy as np

from ..arrays import Bools, angle_between, any_of
from . import costs
from .facets import Facets
from .graph import flagged
from .mesh import CORNER_ANGLE
from .topology import Topology

SEEN = np.radians(3)  # less of a bend, or of a jump in the normals, tells nothing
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
    part, edge_part = topo.part[topo.vertex[mesh.starts[:-1]]], topo.part[topo.ends[:, 0]]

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
    hard, shaded = (hard & ~faceted) | topo.any_side(mesh.creased), ~broken & ~faceted
    organic = _organic(topo, facets, shaded & ~hard)
    return Shading(hard, (shaded & deliberate) | organic, organic)


def _organic(topo: Topology, facets: Facets, shaded: Bools) -> Bools:
    shell, halves = topo.joined_across(shaded), topo.hinges[shaded[topo.edge[topo.hinges]]]
    flat = facets.planar & ((topo.sides > 3) | (facets.sizes > 1))
    warped = np.bincount(shell, topo.areas * (1 - WARPED - flat), len(shell)) > 0
    own, bends = shell[topo.face[halves]], facets.bends[topo.edge[halves]]
    rounded = np.bincount(own, BOXY - (bends > CORNER_ANGLE), len(shell)) > 0
    return flagged(len(shaded), topo.edge[halves[(warped & rounded)[own]]])
