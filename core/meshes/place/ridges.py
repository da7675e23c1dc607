"""Keeps ridges out of the thin triangles of a free surface.

A thin triangle tilts steeply when its long sides bulge unequally. So the leads of those sides are raised or lowered
together, by least squares, until the slope across each triangle is that which its corners' normals ask for. Where those
are not trusted, it is the slope that the triangle had.
"""

import numpy as np

from ...arrays import TINY, Bools, Floats, Ints, all_of, cross, dot, norm, unit
from ..layout import Layout
from .cubics import arc_leads, both_chords, triangle_weights
from .smooth import Normals
from .solver import conjugate_gradients

THIN, THINNEST = 0.25, 1e-4  # a triangle's height over its length: from which it counts, and past which no more
LOYALTY = 0.05  # the weight of a lead's own guess, against a triangle's length over its height
WARINESS = 2.0  # against the slope of the normals, for each unit of risk
STEPS = 200  # of conjugate gradients; each reaches one triangle further

# A rule of degree 4: points of a triangle by the weights of its corners, and their shares of its area.
_SPOTS = np.array([np.roll([a, a, 1 - 2 * a], turn) for a in (0.445948490916, 0.091576213510) for turn in range(3)])
_AREAS = np.repeat([0.223381589678, 0.109951743655], 3)
# (spots, corners, leads): the derivatives of the leads' weights by the corners', from a complex step.
_SLOPES = np.imag(triangle_weights(_SPOTS[:, None] + 1e-9j * np.eye(3))) * 1e9


def without_ridges(layout: Layout, normals: Normals, leads: Floats, guessed: Bools) -> Floats:
    """`leads`: (edges, 2, 3), known for all edges of free surfaces. Only `guessed` ones between triangles change."""
    topo = layout.topo
    triangles = layout.free & layout.loose & (topo.sides == 3)
    yielding = guessed & all_of(layout.on_both_sides(triangles))
    thin = topo.faces_at(yielding) & (topo.widths < THIN * topo.lengths[topo.edge[topo.longest]])
    if not thin.any():
        return leads
    halves = topo.mesh.starts[np.flatnonzero(thin), None] + np.arange(3)
    edges, edge = np.unique(topo.edge[halves].ravel(), return_inverse=True)
    ends = (2 * edge[:, None] + (np.arange(2) ^ ~topo.forward[halves].reshape(-1, 1))).reshape(-1, 6)
    wedges = np.zeros(2 * len(edges), np.int64)
    wedges[ends] = normals.wedge[np.stack([halves, topo.after[halves]], axis=2).reshape(-1, 6)]
    chords, wedges, own = both_chords(topo.points[topo.ends[edges]]), wedges.reshape(-1, 2), yielding[edges]
    ups = unit(cross(cross(chords, normals.normals[wedges]), chords)) * own[:, None, None]

    trust = 1 / (1 + WARINESS * normals.risks(wedges, topo.lengths[edges])[ends // 2].max(axis=1))
    field = unit(_SPOTS @ normals.normals[normals.wedge[halves]])
    sides = (each.reshape(-1, 3)[ends] for each in (leads[edges], ups))
    lifts = _lifts(ends, *_energies(topo.points[topo.vertex[halves]], field, trust, *sides))
    leads = leads.copy()
    leads[edges[own]] = arc_leads(chords, chords + leads[edges] + lifts.reshape(-1, 2, 1) * ups)[own]
    return leads


def _energies(corners: Floats, field: Floats, trust: Floats, leads: Floats, ups: Floats) -> tuple[Floats, Floats]:
    """Per triangle: the Hessian and the gradient of its wrong slope, for lifts of its six leads along the `ups`.

    `field`: the normals at its spots.
    """
    facing = np.roll(corners, 1, axis=1) - np.roll(corners, -1, axis=1)
    base = facing[np.arange(len(facing)), norm(facing).argmax(axis=1)]
    across = dot(facing, base[:, None]) / np.maximum(dot(base, base), TINY)[:, None]  # from the tip to its foot
    height, slopes = (across[:, None] @ corners)[:, 0], np.einsum("qcs,nc->nqs", _SLOPES, across)
    misses = trust[:, None] * dot(field, height[:, None]) + (slopes * (field @ leads.swapaxes(1, 2))).sum(axis=2)
    rows = slopes * (field @ ups.swapaxes(1, 2))
    thinness = np.clip(norm(height) / np.maximum(norm(base), TINY), THINNEST, THIN)
    weighted = (rows * (_AREAS * (1 / thinness - 1 / THIN)[:, None] / 2)[..., None]).swapaxes(1, 2)
    return weighted @ rows, (weighted @ misses[..., None])[..., 0]


def _lifts(ends: Ints, hessians: Floats, gradients: Floats) -> Floats:
    def summed(values: Floats) -> Floats:
        return np.bincount(ends.ravel(), values.ravel())

    diagonal = summed(np.einsum("nii->ni", hessians)) + LOYALTY
    return conjugate_gradients(
        lambda way: summed(np.einsum("nij,nj->ni", hessians, way[ends])) + LOYALTY * way,
        lambda residual: residual / diagonal,
        -summed(gradients),
        STEPS,
    )
