"""A modeller's name for the curve that open, even samples of a space lie on."""

import numpy as np

from ....arrays import Complexes, Floats, norm
from .batch import sample

POLYNOMIAL, TRIGONOMETRIC, EXPONENTIAL = VAGUE = ("polynomial curve", "trigonometric curve", "exponential curve")
# These bounds decide a name alone, and no point.
NO_RATE = 0.01  # an exponent, or a sum of them, that counts as 0
NO_DAMPING, STEADY_GROWTH, STEADY_NOISES = 0.3, 0.02, 1000  # growth per edge that several waves may show, and one
IN_LINE, IN_A_PLANE = 0.01, 1e-3  # singular values, over the largest, that add no dimension
ON_A_SPIRAL, SAME_LEAD = 1e-3, 0.05


def name_of(exponents: Complexes, points: Floats, noise: float) -> str:
    """`exponents` are those of the edges, so without the 0 for position. `points` are centred and of size 1."""
    order = len(exponents)
    # The whole stretch is the unit of parameter, so that small exponents are those that hardly show.
    rates, rows = exponents * (len(points) - 1), sample(len(points))
    t, points = np.linspace(-0.5, 0.5, len(points))[rows], points[rows]
    if np.abs(rates).max() < 4 and fit_columns(points, *(t**k for k in range(1, order + 1)))[1] <= 4 * noise:
        return {2: "parabola", 3: "cubic curve"}.get(order, POLYNOMIAL)
    waves = rates[np.imag(rates) > 0]
    if not len(waves):
        balanced = abs(rates.sum()) < NO_RATE and (order == 2 or np.abs(rates).min() < NO_RATE)
        return {2: "hyperbola", 3: "catenary"}.get(order, EXPONENTIAL) if balanced else EXPONENTIAL
    angle = np.imag(waves).mean() * t
    if order > 3:
        return _spiral(points, angle) or (TRIGONOMETRIC if np.abs(np.real(rates)).max() < NO_DAMPING else EXPONENTIAL)
    steady = abs(waves[0].real) <= min(STEADY_GROWTH, STEADY_NOISES * noise)
    if order == 2:
        return "elliptic arc" if steady else "logarithmic spiral"
    (_, *pair, drift), _ = fit_columns(
        points, *(wave(angle) * np.exp(waves[0].real * t) for wave in (np.cos, np.sin)), t
    )
    if _rank(pair, IN_LINE) < 2:
        return "sine wave" if steady else "damped wave"
    if _rank([*pair, drift / norm(drift) * norm(pair[0])], IN_A_PLANE) < 3:
        return "trochoid" if steady else EXPONENTIAL
    return "helix" if steady else "conical spiral"


def fit_columns(points: Floats, *columns: Floats) -> tuple[Floats, float]:
    """The vectors that multiply 1 and each column in the nearest combination, and how far it is from the points."""
    basis = np.stack([np.ones(len(points)), *columns], axis=1)
    vectors = np.linalg.lstsq(basis, points, rcond=None)[0]
    return vectors, float(norm(basis @ vectors - points).max())


def _rank(vectors: list[Floats], least: float) -> int:
    extents = np.linalg.svd(np.array(vectors), compute_uv=False)
    return int((extents > least * extents[0]).sum())


def _spiral(points: Floats, angle: Floats) -> str | None:
    """These are (a + b t) e^(it): a / b is real for Archimedes' spiral, and has imaginary part 1 for an involute."""
    waves = (np.cos(angle), np.sin(angle), angle * np.cos(angle), angle * np.sin(angle))
    (_, cosine, sine, t_cosine, t_sine), misfit = fit_columns(points, *waves)
    if misfit > ON_A_SPIRAL:
        return "conical spiral" if fit_columns(points, *waves, angle)[1] <= ON_A_SPIRAL else None
    lead = abs(cosine @ t_sine - sine @ t_cosine) / (t_cosine @ t_cosine + t_sine @ t_sine + 1e-300)
    return "Archimedean spiral" if lead < SAME_LEAD else "involute" if abs(lead - 1) < SAME_LEAD else "spiral"
