"""What a sequence of masks reproduces, whether it converges, and how smooth its curves are."""

import cmath
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np
from numpy.polynomial.polynomial import polyder, polydiv, polyfromroots, polyval

from ..arrays import Complexes, Floats
from .regularity import holder_bounds
from .spaces import Space
from .symbols import Mask

# Conditions that must hold at every level are checked at these: deeper ones cannot tell exponents from 0 any more.
CHECKED_LEVELS = 12
# Here 2^-level is below rounding, so a scheme that has a stationary limit has reached it.
LIMIT_LEVEL = 64
ONE_FIGURE = 0.005  # bounds that are nearer print alike
NEGLIGIBLE = 1e-30  # a root or a coefficient beside others; the solvers carry fewer digits
ZERO = 1e-9  # an exponent, or a part of one, that is 0 but for rounding
# Relative errors: of one evaluation; of masks that have reached their limit; of a gap that can still be measured; and
# of the limit symbol's value at 1.
ROUNDING, SETTLED, MEASURABLE, SUM_RULE = 1e-15, 1e-13, 1e-11, 1e-10
SETTLED_LEVELS = 8


@dataclass(frozen=True)
class Smoothness:
    """What the stationary limit of a scheme proves about it. None stands for unknown.

    converges: whether all points give a continuous curve in the limit.
    continuity: how many continuous derivatives those curves have, at least.
    holder: a lower and an upper bound on their Hölder exponent.
    reason: how this is known, or why it is not.
    """

    converges: bool | None
    continuity: int | None
    holder: tuple[float, float] | None
    reason: str

    def __str__(self) -> str:
        if self.holder is None:
            return f"{'unknown' if self.converges is None else 'diverges'}: {self.reason}"
        low, high = self.holder
        figure = f"{high:.2f}" if high - low < ONE_FIGURE else f"{low:.2f} to {high:.2f}"
        return f"C{self.continuity}, Hölder exponent {figure}"


def unknown(reason: str) -> Smoothness:
    return Smoothness(None, None, None, reason)


def has_roots(polynomial: Floats, roots: Sequence[complex], tolerance: float = 1e-13) -> bool:
    """Whether it vanishes at these points to within rounding, with its derivatives where they repeat."""
    values, scales = polynomial[::-1].tolist(), np.abs(polynomial[::-1]).tolist()
    for root in roots:
        for k in range(1, len(values)):  # Horner's rule, beside the same sums without cancellation
            values[k] += root * values[k - 1]
            scales[k] += abs(root) * scales[k - 1]
        if not abs(values.pop()) <= tolerance * scales.pop():
            return False
    return True


def zeros_for(space: Sequence[complex], level: int) -> list[complex]:
    """Where a symbol of this level must vanish to generate the space."""
    return [-cmath.exp(-theta * 0.5 ** (level + 1)) for theta in space]


def reproduces(masks: Sequence[Mask], space: Space) -> bool:
    """Proposition 4: each level's symbol is 0 at −z and 2 at z, as often as z = exp(−θ / 2^(level + 1)) repeats."""
    for level, mask in enumerate(masks):
        zeros, less_two = zeros_for(space, level), _difference(mask, Mask(0, np.array([2.0])))
        if not (has_roots(mask.coefficients, zeros) and has_roots(less_two, [-zero for zero in zeros])):
            return False
    return True


def common_space(polynomials: Sequence[Floats]) -> Space:
    """The exponents whose zeros these polynomials, one for each level from 0 on, all have."""

    def holds(space: Space) -> bool:
        tolerance = 1e-11 if any(space) else 1e-13  # exponents other than 0 were computed, and have their own rounding
        return all(has_roots(polynomials[k], zeros_for(space, k), tolerance) for k in reversed(range(len(polynomials))))

    found: Space = ()
    while holds((*found, 0j)):
        found += (0j,)
    while more := next((group for group in _candidates(polynomials[0], found) if holds(found + group)), ()):
        found += more
    return found


def _candidates(first: Floats, found: Space) -> list[Space]:
    """Readings of the roots that are left. Rounding splits a multiple root into a cluster, whose mean is accurate."""
    roots = np.roots(polydiv(first, polyfromroots(zeros_for(found, 0)).real)[0][::-1]).astype(complex)
    nearest = roots[np.abs(roots[:, None] - roots).argsort(axis=1)]
    groups: list[Space] = []
    for count in range(len(roots), 0, -1):
        centres = nearest[np.imag(roots) >= 0, :count].mean(axis=1)
        for centre in _polished(centres, polyder(first, count - 1)).tolist():
            if NEGLIGIBLE < abs(centre) < 1 / NEGLIGIBLE and has_roots(first, [centre]):
                theta = -2 * cmath.log(-centre)
                theta = complex(*(part if abs(part) > ZERO * abs(theta) else 0 for part in (theta.real, theta.imag)))
                groups.append(((theta, theta.conjugate()) if theta.imag else (theta,)) * count)
    return groups


def _polished(roots: Complexes, polynomial: Floats) -> Complexes:
    """Newton's method gives back the digits that dividing out larger roots has cost the small ones."""
    with np.errstate(all="ignore"):
        for _ in range(3):
            values = polyval(roots, polynomial)
            rough = np.abs(values) > ROUNDING * polyval(np.abs(roots), np.abs(polynomial))
            roots = np.where(rough, roots - values / polyval(roots, polyder(polynomial)), roots)
    return roots


def judge(mask: Callable[[int], Mask], order: int, parts: Sequence[Floats], dimension: int) -> Smoothness:
    """Smoothness through the stationary limit, whose symbol is ((1 + z) / 2)^order times the `parts`.

    Masks that approach a limit geometrically converge when it does. They also have its Hölder exponent, as far as they
    meet its sum rules quickly enough: up to the `dimension` of the space they generate, or up to their rate.
    """
    limit = mask(LIMIT_LEVEL)

    def distance(level: int) -> float:
        return float(np.abs(_difference(mask(level), limit)).max() / np.abs(limit.coefficients).max())

    if max(map(distance, range(LIMIT_LEVEL - SETTLED_LEVELS, LIMIT_LEVEL))) > SETTLED:
        return unknown("the masks do not settle quickly on a stationary limit")
    order, rest = _split(order, parts)
    if order == 0 or abs(limit(1) - 2) > SUM_RULE * np.abs(limit.coefficients).sum():
        return Smoothness(False, None, None, "the limit symbol is not 2 at z = 1 and 0 at z = −1")
    low, high = holder_bounds(order, tuple(rest.tolist()))
    if high <= ZERO:
        return Smoothness(False, None, None, "the differences between neighbouring points do not shrink")
    if low <= ZERO:
        return unknown("the stationary limit is too close to diverging to tell")
    if low > dimension:
        low = min(low, max(dimension, _rate(distance)))
    return Smoothness(True, math.ceil(low - 1e-9) - 1, (low, high), "by the stationary limit")


def _split(order: int, parts: Sequence[Floats]) -> tuple[int, Floats]:
    """Take all further factors (1 + z) / 2 out of the parts."""
    rests = []
    for part in parts:
        count = next(count for count in range(len(part)) if not has_roots(part, [-1] * (count + 1)))
        order += count
        rests.append(polydiv(part, polyfromroots([-1] * count) / 2**count)[0])
    rest = reduce(np.convolve, rests)
    used = np.flatnonzero(np.abs(rest) > NEGLIGIBLE * np.abs(rest).max())
    return order, rest[used[0] : used[-1] + 1]


def _rate(distance: Callable[[int], float]) -> float:
    """The r with which the masks approach their limit as 2^(−r level), measured just above rounding."""
    for level in range(LIMIT_LEVEL - 12, -1, -4):
        if (gap := distance(level)) > MEASURABLE:
            return max(0.01, math.floor(100 * math.log2(gap / max(distance(level + 4), 1e-16)) / 4) / 100)
    return math.inf


def _difference(a: Mask, b: Mask) -> Floats:
    low = min(a.offset, b.offset)
    result = np.zeros(max(a.offset + len(a.coefficients), b.offset + len(b.coefficients)) - low)
    for sign, mask in ((1, a), (-1, b)):
        result[mask.offset - low :][: len(mask.coefficients)] += sign * mask.coefficients
    return result
