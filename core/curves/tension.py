"""Estimates a preset's tension from points.

Even samples of a preset's space are summed to zero by a difference operator whose weights are polynomials in v. The
scheme's error is a bounded multiple of what that operator leaves, so the best v is the one that leaves least.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial
from numpy.polynomial.polynomial import polyvander

from ..arrays import TINY, Bools, Floats, angle_between, norm
from ..schemes.presets import MAX_TENSION, Preset
from ..schemes.spaces import rounding

MAX_WINDOWS = 128
# Points that do not fit the space get an angle for each edge, times the highest harmonic, within these.
SAFE_TURN = 2 * np.pi / 3
SAFE_RATE = 1.5
SAFE_GROWTH = 0.5
# Points that do fit it may come this near to a singular angle, and grow this fast.
CLEARANCE = 2e-3
MAX_GROWTH = 4.0
WIDEST_TURN = 0.95 * np.pi  # where the points show their turn; at a half turn the masks are singular
EXACTLY, EQUAL_EDGES = 1e-3, 1e-4  # the shares within which float32 points obey a spiral's law, and a helix's
NO_LEAD = 1e-30  # a leading coefficient that counts as 0
AS_GOOD, CLEARLY = 1.01, 100  # ratios of misfits: one that is no worse, and one that is clearly better
BLIND_CLEARANCE = 0.3  # over the highest harmonic: from a singular tension, where there is no evidence


class Estimate(NamedTuple):
    """Each field has an entry for every stretch of the batch."""

    tension: Floats
    growth: Floats
    exact: Bools  # the points show that they lie in the space, to their rounding


def estimate(points: Floats, preset: Preset, periodic: bool = False) -> Estimate:
    """For (batch, n, d) stretches, where n exceeds the preset's width or is 3."""
    starts = np.unique(np.linspace(0, max(points.shape[1] - 1 - preset.width, 0), MAX_WINDOWS).astype(np.int64))
    windows = points[:, starts[:, None] + np.arange(min(preset.width + 1, points.shape[1]))]
    chords = np.diff(windows / (np.abs(windows).max(axis=(1, 2, 3), keepdims=True) + TINY), axis=2)
    if points.shape[1] == 3:
        return Estimate(*_of_arc(chords[:, 0], preset.grows), np.zeros(len(points), bool))

    differences, growth = np.diff(chords, preset.zeros - 1, axis=2), np.zeros(len(points))
    if preset.grows and not periodic:
        growth = _growth(differences)
        differences *= np.exp(np.outer(growth, [1, 0, -1]))[:, None, :, None]
    turn = angle_between(chords[:, :, :-1], chords[:, :, 1:]).mean(axis=(1, 2))
    tension, exact = _best(_misfit_polynomials(differences, preset), preset, rounding(windows), turn)

    # With a single exponent 0, the space was narrowed for want of points, and has lost the straight rise of a helix.
    if preset.zeros == 1 and len(preset.harmonics) > 1:
        rising = estimate(points, preset.narrowed(preset.width - 1))
        better = rising.exact & ~exact & (preset.clearance(rising.tension) > CLEARANCE)
        tension = np.where(better, rising.tension, tension)
    elif preset.zeros == 1 and points.shape[2] > 2 and not preset.grows:
        tension = _of_helix(chords[:, 0], tension)
    return Estimate(tension, growth, exact)


def _of_arc(chords: Floats, grows: bool) -> tuple[Floats, Floats]:
    """Three points leave v free. They are taken for a circular arc, or for a spiral that keeps its shape."""
    ratio = np.diff(np.log(norm(chords) + TINY))[:, 0]
    growth = np.clip(ratio, -SAFE_RATE, SAFE_RATE) * grows
    most = np.where(np.abs(ratio - growth) < EXACTLY, WIDEST_TURN, SAFE_TURN) * (chords.shape[2] > 1)
    return np.cos(np.minimum(angle_between(chords[:, 0], chords[:, 1]), most)), growth


def _of_helix(chords: Floats, otherwise: Floats) -> Floats:
    """Four points in space leave v free too, but equal edges that turn equally show a circular helix."""
    bends = np.diff(chords, axis=1)
    angle = angle_between(bends[:, 0], bends[:, 1])
    equal = [np.ptp(sizes, axis=1) < EQUAL_EDGES * sizes.max(axis=1) for sizes in (norm(chords), norm(bends))]
    return np.where(equal[0] & equal[1] & (angle < WIDEST_TURN), np.cos(angle), otherwise)


def _triangle(columns: list[Floats]) -> Floats:
    """R of the QR decomposition of (batch, windows, d) columns, scaled so that norms are root mean squares."""
    matrix = np.stack(columns, axis=-1).reshape(len(columns[0]), -1, len(columns))
    return np.linalg.qr(matrix, mode="r") / np.sqrt(matrix.shape[1])


def _growth(differences: Floats) -> Floats:
    """The a of e^a g₀ − 2v g₁ + e^−a g₂ = 0, which is linear in tanh a and v / cosh a."""
    before, middle, after = np.moveaxis(differences, 2, 0)
    triangle = _triangle([after - before, middle, after - 2 * middle + before])
    known, target = triangle[..., :2], triangle[..., 2:]
    solution = np.linalg.pinv(known, rcond=1e-10) @ target
    fits = norm((known @ solution - target)[..., 0]) < EXACTLY * norm(target[..., 0])
    # Two equations always fit, and one window in a plane gives no more. A spiral also grows at a steady rate.
    lengths = norm(differences[:, 0])
    steady = np.abs(lengths[:, 0] * lengths[:, 2] - lengths[:, 1] ** 2) < EXACTLY * lengths[:, 1] ** 2
    evidence = steady | (differences.shape[1] > 1 and triangle.shape[1] > 2)
    most = np.tanh(np.where(fits, np.where(evidence, MAX_GROWTH, 2 * SAFE_GROWTH), SAFE_GROWTH))
    return np.arctanh(np.clip(solution[:, 0, 0], -most, most))


@cache
def _operator(harmonics: tuple[int, ...]) -> Floats:
    """∏ (D − 2 cos mθ + 2), for the second difference D: the coefficients of D^row x^column, where x = 2v − 2."""
    table = np.zeros((len(harmonics) + 1, sum(harmonics) + 1))
    table[0, 0] = 1
    for harmonic in harmonics:
        eigenvalue = np.asarray((2 * Chebyshev.basis(harmonic)(Polynomial([1, 0.5])) - 2).coef, float)
        table = np.roll(table, 1, axis=0) - [np.convolve(row, eigenvalue)[: len(row)] for row in table]
    return table


def _misfit_polynomials(differences: Floats, preset: Preset) -> Floats:
    """(batch, k, powers): k polynomials in x = 2v − 2, whose values have the norm of what the operator leaves."""
    count = len(preset.harmonics)
    columns = [np.diff(differences, 2 * power, axis=2)[:, :, count - power] for power in range(count + 1)]
    return _triangle(columns) @ _operator(preset.harmonics)


def _values(polynomials: Floats, x: Floats) -> Floats:
    """(batch, k, powers) polynomials at (batch, candidates): (batch, candidates, k)."""
    return polyvander(x, polynomials.shape[2] - 1) @ polynomials.swapaxes(1, 2)


def _minima(polynomials: Floats) -> Floats:
    """The tensions of least misfit: an exact one is a root of the first polynomial, and Gauss-Newton does the rest."""
    first, degree = polynomials[:, 0], polynomials.shape[2] - 1
    companion = np.tile(np.eye(degree, k=-1), (len(first), 1, 1))
    lead = np.where(np.abs(first[:, -1:]) > NO_LEAD, first[:, -1:], np.inf)
    companion[:, :, -1] = -first[:, :-1] / lead
    x = np.clip(np.linalg.eigvals(companion).real, -4, MAX_TENSION)
    slopes, share = polynomials[..., 1:] * np.arange(1, degree + 1), np.ones_like(x)
    for _ in range(10 * (degree > 1)):
        value, slope = _values(polynomials, x), _values(slopes, x)
        step = (value * slope).sum(axis=2) / ((slope**2).sum(axis=2) + 1e-100)
        moved = np.clip(x - share * step, -4, MAX_TENSION)
        better = norm(_values(polynomials, moved)) < norm(value)
        x, share = np.where(better, moved, x), np.where(better, 1, share / 4)
    return 1 + x / 2


def _best(polynomials: Floats, preset: Preset, noise: Floats, turn: Floats) -> tuple[Floats, Bools]:
    """The tension, and whether it fits. One outside the safe range must fit clearly better than any inside."""
    top, rows, floor = max(preset.harmonics), np.arange(len(polynomials)), noise * 2**preset.width / 2

    def choose(candidates: Floats, allowed: Bools | bool) -> tuple[Floats, Floats]:
        """The first candidate that is about as good as any, and its misfit."""
        misfits = np.where(allowed, norm(_values(polynomials, 2 * candidates - 2)), np.inf)
        best = (misfits <= np.maximum(AS_GOOD * misfits.min(axis=1), floor)[:, None]).argmax(axis=1)
        return candidates[rows, best], misfits[rows, best]

    # In order of preference: polynomials, then the points' own turn as the fundamental before it as a harmonic.
    found = _minima(polynomials)
    found = np.take_along_axis(found, np.argsort(-np.abs(found - 1)), axis=1)
    safe = np.clip(found, np.cos(np.minimum(SAFE_TURN / top, 2 * turn))[:, None], np.cosh(SAFE_RATE / top))
    tension, misfit = choose(np.hstack([np.ones((len(safe), 1)), safe]), True)

    # One equation is met by some tension whatever the points are, so it is no evidence for a nearly singular one.
    evidence = polynomials.shape[1] > 1
    clear, resolved = (
        preset.clearance(found) > (CLEARANCE if evidence else BLIND_CLEARANCE / top),
        found > np.cos(np.pi / top),
    )
    clear &= evidence or top == 1 or found < 1
    # Past the sampling limit a harmonic can pose as a slower one, so that reading comes last.
    for allowed, margin in ((clear & resolved, 1), (clear & evidence, CLEARLY)):
        bold, own = choose(found, allowed)
        fits = (misfit > margin * floor) & (own < np.maximum(misfit / CLEARLY, np.minimum(floor, misfit / 2)))
        tension, misfit = np.where(fits, bold, tension), np.where(fits, own, misfit)
    return tension, misfit <= 4 * floor
