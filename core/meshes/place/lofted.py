"""New points on lofts. They divide the old faces evenly among the loft's own lines, so that none turns over."""

import numpy as np

from ...arrays import Floats, Ints, dot
from ..graph import NONE, ranked
from ..layout import Layout
from ..mesh import Blend
from .exact import DAMPING, Supports

NEWTON_STEPS = 4


def _misses(layout: Layout, halves: Ints) -> Floats:
    """The ways from their loft to these corners. New points keep as near to it."""
    lofts, label, spots = layout.lofted
    return layout.topo.corners(halves) - lofts.at(label[layout.topo.face[halves]], spots[halves]).points


def inside_lofts(layout: Layout, inner: Blend) -> Floats:
    """These blends of the corners of lofted faces."""
    (lofts, label, spots), topo = layout.lofted, layout.topo
    halves, misses = np.flatnonzero(label[topo.face] != NONE), np.zeros((len(spots), 3))
    misses[halves] = _misses(layout, halves)
    return lofts.at(label[topo.face[inner.sources[:, 0]]], inner.mix(spots)).points + inner.mix(misses)


def along_lofts(layout: Layout, supports: Supports, edges: Ints, ends: Floats, shares: Floats) -> Floats:
    """(edges, shares, 3). Where an exact surface is on the other side, they lie on that too."""
    (lofts, label, spots), topo = layout.lofted, layout.topo
    half = ranked(len(topo.ends), topo.edge, 1.0 * (label[topo.face] == NONE))[0][edges]
    corners = np.where(topo.forward[half], [half, topo.after[half]], [topo.after[half], half]).T
    weights, own = np.stack([1 - shares, shares], axis=1), label[topo.face[half], None]
    spots, misses = weights @ spots[corners], weights @ _misses(layout, corners)
    rows = np.flatnonzero(supports.sides[edges, 0] != NONE)
    beyond = supports.surfaces.take(supports.sides[edges[rows], 0])
    usual = beyond.distances(ends[rows]) @ weights.T
    for _ in range(NEWTON_STEPS if len(rows) else 0):
        touch = lofts.at(own[rows], spots[rows])
        distances, normals = beyond.nearest(touch.points + misses[rows])
        across = normals - dot(normals, touch.normals)[..., None] * touch.normals
        spots[rows] += touch.steps(across * ((usual - distances) / (dot(across, across) + DAMPING))[..., None])
    points = lofts.at(own, spots).points + misses
    points[rows] = supports.onto(supports.sides[edges[rows]], ends[rows], shares, points[rows])
    return points
