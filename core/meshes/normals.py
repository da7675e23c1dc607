"""Interpolation of normals."""

import numpy as np

from ..arrays import Floats, angle_between, unit
from .mesh import Blend


def mixed_normals(normals: Floats, blend: Blend) -> Floats:
    """Means on the unit sphere, so that a normal turns at an even rate along an edge, as it does along an arc."""
    sources = normals[blend.sources].astype(float)
    weights = blend.weights
    for _ in range(6):
        mean = unit(np.einsum("nk,nkc->nc", weights, sources))
        weights = blend.weights / np.maximum(np.sinc(angle_between(sources, mean[:, None]) / np.pi), 0.1)
    return unit(np.einsum("nk,nkc->nc", weights, sources))
