"""The inside of a warped n-gon, from the curves that its edges have become."""

import numpy as np

from ...arrays import BLOCK, TINY, Floats, blocks, cross, dot, frame, unit
from ..layout import Layout
from ..mesh import Blend
from .smooth import Normals


def chart_of(layout: Layout, face: int) -> Floats:
    """Its corners as seen along its normal; on a free surface, a regular polygon unless they go round their middle."""
    topo = layout.topo
    points = topo.corners(slice(*topo.mesh.starts[face : face + 2]))
    across, up = frame(topo.normals[face])
    chart = (points - points.mean(axis=0)) @ (across + 1j * up)
    turns = np.angle(np.roll(chart, -1) * chart.conj())
    if layout.free[face] and (turns.min() <= 0 or turns.sum() > 3 * np.pi):
        chart = np.exp(2j * np.pi * np.arange(len(chart)) / len(chart))
    return np.stack([np.real(chart), np.imag(chart)], axis=1) / (np.abs(chart).max() or 1)


def inside_polygon(layout: Layout, normals: Normals, face: int, rim: Floats, inner: Blend, share: float) -> Floats:
    """`rim`: (sides, n, 3) even steps from the start of each side. `inner`: the points wanted, from its own corners.

    Mean value weights span the rim with a membrane. A quadric lies halfway from there to the rim's tangent planes,
    and the points go this `share` of that way.
    """
    topo, chart = layout.topo, chart_of(layout, face)
    halves = topo.halves_of(np.array([face]))
    wedges = normals.wedge[np.stack([halves, topo.after[halves]], axis=1)]
    share *= normals.shares(wedges, topo.lengths[topo.edge[halves]]).min()
    steps, rim = np.arange(rim.shape[1])[:, None] / rim.shape[1], rim.reshape(-1, 3)

    def along(values: Floats) -> Floats:
        return (values[:, None] + steps * (np.roll(values, -1, axis=0) - values)[:, None]).reshape(len(rim), -1)

    # A side may have kept a line of its own, which the corners' normals know nothing of.
    tangents = unit(np.roll(rim, -1, axis=0) - np.roll(rim, 1, axis=0))
    ups = unit(cross(cross(tangents, along(normals.normals[wedges[:, 0]])), tangents))
    around, spots = (each @ (1, 1j) for each in (along(chart), inner.mix(chart)))
    points = np.empty((len(spots), 3))
    for rows in blocks(len(spots), 4 * BLOCK // len(rim) + 1):
        weights = _mean_value_weights(around - spots[rows, None])
        points[rows] = weights @ rim
        points[rows] += share / 2 * (weights * (dot(rim, ups) - points[rows] @ ups.T)) @ ups
    return points


def _mean_value_weights(spokes: Floats) -> Floats:
    """Floater's, from the (points, corners) complex ways to the corners of a polygon."""
    tangents = np.tan(np.angle(np.roll(spokes, -1, axis=1) * spokes.conj()) / 2)
    weights = (tangents + np.roll(tangents, 1, axis=1)) / np.maximum(np.abs(spokes), TINY)
    return weights / weights.sum(axis=1, keepdims=True)
