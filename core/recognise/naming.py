"""A modeller's name for the curve that even samples of a space lie on."""

import numpy as np

from ..arrays import Complexes, Floats
from .batch import spread


def name_of(exponents: Complexes, points: Floats, closed: bool, noise: float) -> str:
    """`exponents` are those of the edges, so without the 0 for position. `points` are centred and of size 1."""
    if closed:
        if len(exponents) > 2:
            return "trigonometric curve"
        radii = np.sqrt((points * points).sum(axis=1))
        return "circle" if len(points) < 5 and np.ptp(radii) <= 4 * noise else "ellipse"

    # An exponent counts as 0, or as equal to another, if the difference hardly shows over the whole stretch.
    span = len(points) - 1
    blur = min(0.5, 6 * noise ** (1 / 3) * len(exponents) / 3) / span
    zeros = int((np.abs(exponents) < blur).sum())
    waves = exponents[(exponents.imag > 0) & (np.abs(exponents) >= blur)]
    growths = exponents[(exponents.imag == 0) & (np.abs(exponents) >= blur)].real
    steady = abs(waves.real.sum()) * span <= min(0.05, 300 * noise)
    if zeros == len(exponents):
        return {2: "parabola", 3: "cubic curve"}.get(zeros, "polynomial curve")
    if len(waves) == 0 and len(growths) == 2 and abs(growths.sum()) < blur and zeros < 2:
        return "catenary" if zeros else "hyperbola"
    if len(waves) == 1 and not steady and len(exponents) < 4:
        return "logarithmic spiral" if len(exponents) == 2 else "conical spiral"
    if len(waves) == 1 and len(growths) == 0 and zeros < 2:
        return _wave(points, waves[0].imag) if zeros else "elliptic arc"
    if len(waves) == 2 and abs(waves[0] - waves[1]) < 2 * blur and len(growths) == 0 and zeros < 2:
        return "conical spiral" if zeros else _spiral(points, waves.imag.mean())
    return "trigonometric curve" if len(waves) and not len(growths) and steady else "exponential curve"


def amplitudes(points: Floats, rate: float, growing: bool) -> Floats:
    """The vectors that multiply 1, cos, sin, and then t alone or t cos and t sin, where t = rate × index."""
    rows = spread(len(points))
    t = rate * np.arange(len(points))[rows]
    columns = [np.ones_like(t), np.cos(t), np.sin(t), *([t * np.cos(t), t * np.sin(t)] if growing else [t])]
    return np.linalg.lstsq(np.stack(columns, axis=1), points[rows], rcond=None)[0]


def _wave(points: Floats, rate: float) -> str:
    found = amplitudes(points, rate, False)
    if points.shape[1] < 2:
        return "sine wave"
    major, minor = np.linalg.svd(found[1:3], compute_uv=False)
    if minor < 0.01 * major:
        return "sine wave"
    extents = np.linalg.svd(found[1:], compute_uv=False)
    return "helix" if len(extents) > 2 and extents[2] > 1e-3 * np.linalg.norm(found[3]) else "trochoid"


def _spiral(points: Floats, rate: float) -> str:
    """Both are (a + b t) e^(it): a / b is real for Archimedes' spiral, and has imaginary part 1 for an involute."""
    _, cosine, sine, t_cosine, t_sine = amplitudes(points, rate, True)
    lead = abs(cosine @ t_sine - sine @ t_cosine) / (t_cosine @ t_cosine + t_sine @ t_sine)
    return "Archimedean spiral" if lead < 0.05 else "involute" if abs(lead - 1) < 0.05 else "spiral"
