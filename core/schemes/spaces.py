"""Spaces of exponential polynomials. A space is its exponents θ, each repeated once for every x^r e^(θx) it holds."""

import cmath
from collections.abc import Iterable, Sequence
from itertools import chain, combinations, islice
from numbers import Number
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..arrays import Floats, is_single

Space = tuple[complex, ...]

MAX_DEGREE = 64
MAX_GROWTH = 50  # e^50 from one point to the next
MAX_SUBSPACES = 256
LARGEST = 1e100  # a number whose products still fit in float64
CONJUGATE, REAL, SHOWN = (
    1e-9,
    1e-14,
    1e-7,
)  # shares of an exponent: a gap that is none, and a part that is not there or not shown


def check_degree(degree: int) -> None:
    """Raise ValueError if a symbol of this degree is too large."""
    if degree > MAX_DEGREE:
        raise ValueError(
            f"The scheme would have degree {degree}, and the limit is {MAX_DEGREE}. "
            "Use fewer exponents or a lower order."
        )


def as_space(exponents: Any) -> Space:
    """The exponents of a real space: finite, and closed under conjugation."""
    if not isinstance(exponents, Iterable) or getattr(exponents, "ndim", 1) == 0:
        raise ValueError(f"exponents must be a sequence of numbers, such as [0, 0, 0.5j, -0.5j], not {exponents!r}.")
    given: list[Any] = list(exponents)
    if not given:
        raise ValueError("exponents is empty. Give at least one, as in [0, 0, 0.5j, -0.5j].")
    check_degree(len(given))
    for position, theta in enumerate(given):
        if not (isinstance(theta, Number) and abs(given[position]) < LARGEST):
            raise ValueError(f"exponents must be finite numbers, but exponent {position} is {theta!r}.")
    space = tuple(map(complex, given))
    if abs((steepest := max(space, key=lambda theta: abs(theta.real))).real) > MAX_GROWTH:
        raise ValueError(
            f"The exponent {number_text(steepest)} grows too fast: the limit on a real part is {MAX_GROWTH}. "
            "Exponents are per edge, so multiply a rate by the step between the points."
        )
    if missing := missing_conjugates(space):
        raise ValueError(
            f"The exponent {number_text(missing[0].conjugate())} lacks its conjugate, so the mask would not be real. "
            f"Add {number_text(missing[0])}."
        )
    return space


def missing_conjugates(space: Sequence[complex]) -> list[complex]:
    """What has to be added for every exponent to have a conjugate of its own."""
    missing: list[complex] = []
    for theta in space:
        gaps = [abs(theta - other) for other in missing]
        if gaps and min(gaps) <= CONJUGATE * abs(theta):
            del missing[gaps.index(min(gaps))]
        elif abs(theta.imag) > REAL * max(1, abs(theta)):
            missing.append(theta.conjugate())
    return missing


def narrowed(space: Sequence[complex], size: int) -> Space:
    """The real space of dimension `size` that keeps most of `space`: position first, then the slowest exponents.

    It is what `size` points can determine. Zeros fill up what is left.
    """
    kept: list[complex] = [0j] * (0 in space)
    for group in _pairs(space):
        if len(kept) + len(group) <= size:
            kept += group
    return (0j,) * (size - len(kept)) + tuple(kept)


def _pairs(space: Sequence[complex]) -> list[Space]:
    """The exponents but 0, slowest first, each with its conjugate or else its negative where the space has one."""
    rest, groups = sorted((theta for theta in space if theta != 0), key=abs), []
    while rest:
        group = [rest.pop(0)]
        partner = missing_conjugates(group) or [-group[0]]
        nearest = min(rest, key=lambda theta: abs(theta - partner[0]), default=0)
        if cmath.isclose(nearest, partner[0], rel_tol=1e-8):
            group.append(rest.pop(rest.index(nearest)))
        groups.append(tuple(group))
    return groups


def narrowed_to(space: Space, points: Floats) -> Space | None:
    """For points too few to determine `space`: one of their number in dimension that has their curve, if they show one.

    They do where they lie in a smaller part of `space`, to their rounding.
    """
    size, groups, found = len(points), _pairs(space), []
    for chosen in islice(chain.from_iterable(combinations(groups, k) for k in range(size)), MAX_SUBSPACES):
        kept = sum(chosen, ())
        zeros = min(space.count(0), size - 1 - len(kept))
        if zeros >= (0 in space) and zeros + len(kept) > 1:
            found.append((misfit(points, (0j,) * zeros + kept), (0j,) * (size - len(kept)) + kept))
    least, best = min(found, key=lambda each: each[0], default=(np.inf, None))
    return best if least <= 4 * rounding(points[None])[0] * np.abs(points).max() else None


def misfit(points: Floats, space: Space) -> float:
    """How far, at the least, (n, d) points are from being even samples of a space of dimension below n."""
    weights = recurrence(space)
    left = sliding_window_view(points - points[0] * (0 in space), len(weights), axis=0) @ weights
    return float(np.abs(left).max() / np.abs(weights).sum())


def rounding(batch: Floats) -> Floats:
    """The relative rounding of each array of a batch: float32's where it has no more digits than that."""
    return np.where(is_single(batch), 3e-8, 2e-16)


def recurrence(space: Sequence[complex]) -> Floats:
    """Weights, the last of them 1, that sum consecutive even samples of the space to zero."""
    return np.poly(np.exp(np.array(space, complex))).real[::-1]


def number_text(value: complex) -> str:
    """A complex number as one would type it, without the parts that are only rounding."""
    real, imag = (part if abs(part) > SHOWN * abs(value) else 0.0 for part in (value.real, value.imag))
    if not imag:
        return f"{real:.6g}"
    return f"{real:.6g}{imag:+.6g}i" if real else f"{imag:.6g}i"


def space_text(space: Sequence[complex]) -> str:
    """The exponents as one would type them, such as "0, 0, ±0.5i"."""
    left, parts = [number_text(theta) for theta in space], []
    for theta in sorted(space, key=lambda theta: (abs(theta), -theta.imag, -theta.real)):
        text = number_text(theta)
        if text not in left:
            continue
        left.remove(text)
        mirror = number_text(theta.conjugate() if text.endswith("i") else -theta)
        if mirror != text and mirror in left:
            left.remove(mirror)
            centre = number_text(theta.real) if text.endswith("i") and abs(theta.real) > SHOWN * abs(theta) else ""
            text = f"{centre}±{abs(theta.imag):.6g}i" if text.endswith("i") else f"±{abs(theta.real):.6g}"
        parts.append(text)
    return ", ".join(parts)
