"""The insides of warped n-gons, from the curves that their edges have become."""

import numpy as np

from ...arrays import TINY, Complexes, Floats, Ints, cross, dot, unit
from ..layout import Layout
from .smooth import Normals


def inside_polygons(
    layout: Layout, normals: Normals, halves: Ints, rims: Floats, spots: Complexes, shares: Floats
) -> Floats:
    """The points at (faces, m) `spots` of the charts of faces with these (faces, sides) half-edges.

    `rims`: (faces, sides, n, 3) even steps from the start of each side. Mean value weights span a rim with a membrane.
    A quadric lies halfway from there to the rim's tangent planes, and the points go their face's share of that way.
    """
    topo, steps = layout.topo, np.arange(rims.shape[2])[:, None] / rims.shape[2]
    wedges, rims = normals.wedge[np.stack([halves, topo.after[halves]], axis=-1)], rims.reshape(len(rims), -1, 3)
    trust = normals.shares(wedges.reshape(-1, 2), topo.lengths[topo.edge[halves.ravel()]]).reshape(halves.shape)

    def along(values: Floats) -> Floats:
        ways = np.roll(values, -1, axis=1) - values
        return (values[:, :, None] + steps * ways[:, :, None]).reshape(*rims.shape[:2], -1)

    # A side may have kept a line of its own, which the corners' normals know nothing of.
    tangents = unit(np.roll(rims, -1, axis=1) - np.roll(rims, 1, axis=1))
    ups = unit(cross(cross(tangents, along(normals.normals[wedges[..., 0]])), tangents))
    weights = _mean_value_weights(along(layout.charts[halves, None]).swapaxes(1, 2) - spots[..., None])
    points = weights @ rims
    heights = dot(rims, ups)[:, None] - points @ ups.swapaxes(1, 2)
    return points + (shares * trust.min(axis=1) / 2)[:, None, None] * ((weights * heights) @ ups)


def _mean_value_weights(spokes: Complexes) -> Floats:
    """Floater's, from the (..., corners) ways to the corners of a polygon."""
    turns = np.roll(spokes, -1, axis=-1) * spokes.conj()
    tangents = turns.imag / np.maximum(np.abs(turns) + turns.real, 1e-100)  # of half of each angle
    weights = (tangents + np.roll(tangents, 1, axis=-1)) / np.maximum(np.abs(spokes), TINY)
    return weights / weights.sum(axis=-1, keepdims=True)
