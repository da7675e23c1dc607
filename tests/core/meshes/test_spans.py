"""The profile that is drawn through a silhouette."""

import numpy as np
from scipy.interpolate import CubicSpline

from appint.core.curves.api import recognise
from appint.core.meshes.segment.silhouettes import Silhouette
from appint.core.meshes.segment.spans import curved_spans


def test_a_long_last_edge_follows_the_spline_that_its_neighbours_show():
    rng = np.random.default_rng(67)
    count = rng.integers(4, 6)
    spline = CubicSpline(np.linspace(0, 1, count), np.cumsum(10 * np.exp(1j * np.cumsum(rng.uniform(-0.3, 1, count)))))
    steps = rng.uniform(0.4, 1.6, 13) * np.append(np.ones(10), np.sort(rng.uniform(1, 5, 3)))
    points, true = spline(np.cumsum([0, *steps]) / steps.sum()).round(4), spline(np.linspace(0, 1, 20_000))
    drawn = curved_spans(Silhouette(points, False), recognise(np.column_stack([points.real, points.imag])), False)
    sag = np.abs(true - points[-2:].mean()).min()
    assert np.abs(drawn.ravel()[:, None] - true).min(axis=1).max() < sag / 4
