"""Cubic edges, and the cubic triangles between them.

An edge has a lead at each end: how its velocity there, towards the other end, differs from its chord's.
"""

import numpy as np

from ...arrays import Floats, angle_between, dot, norm, unit


def both_chords(ends: Floats) -> Floats:
    """From each of (edges, 2, 3) ends to the other."""
    return ends[:, ::-1] - ends


def arc_leads(chords: Floats, tangents: Floats) -> Floats:
    """Of edges that leave their ends in these directions, at the speed of an arc."""
    slopes = angle_between(chords, tangents).mean(axis=1, keepdims=True)
    return unit(tangents) * (norm(chords) / np.cos(slopes / 2) ** 2)[..., None] - chords


def leads_in_planes(chords: Floats, normals: Floats) -> Floats:
    """Of edges that meet the tangent planes at their ends."""
    return arc_leads(chords, chords - dot(chords, normals)[..., None] * normals)


def edge_weights(shares: Floats) -> Floats:
    """(shares, 2): how much of each lead the bulges at these shares of an edge take."""
    t = shares[:, None]
    return t * (1 - t) * np.hstack([1 - t, t])


def triangle_weights(spots: Floats) -> Floats:
    """The same for (..., 3) weights of a triangle's corners, and the six leads at the start and end of its sides."""
    a, b = spots, np.roll(spots, -1, axis=-1)
    return np.stack([a * b * (1 + a - b) / 2, a * b * (1 + b - a) / 2], axis=-1).reshape(*spots.shape[:-1], 6)


def fitted_leads(samples: Floats) -> Floats:
    """Of the cubics nearest to (edges, n, 3) even samples, the first and last of which are the ends."""
    shares = np.linspace(0, 1, samples.shape[1])
    return np.linalg.pinv(edge_weights(shares)) @ (
        samples - np.stack([1 - shares, shares], axis=1) @ samples[:, [0, -1]]
    )
