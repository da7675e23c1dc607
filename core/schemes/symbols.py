"""Symbols and masks. A polynomial is its coefficients, lowest power first."""

import cmath
from dataclasses import dataclass
from functools import cached_property, lru_cache, reduce
from typing import Any

import numpy as np
from numpy.polynomial import Polynomial
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike

from ..arrays import Complexes, Floats
from .precise import ONE, Complex, Decimals, decimals, many_digits, times_linear
from .spaces import Space, check_degree, number_text

HALF_TURN, SHARED, REAL = (
    1e-9,
    1e-11,
    1e-12,
)  # the rounding within which a ratio is −1, roots agree, and a symbol is real

Factor = tuple[float, ...]


@dataclass(frozen=True, eq=False)
class Mask:
    """A Laurent polynomial: `coefficients[k]` belongs to the power `offset + k` of z.

    One step of subdivision makes point i of the finer polyline the sum over j of (coefficient i − 2j) × (point j).
    """

    offset: int
    coefficients: Floats

    def __call__(self, z: ArrayLike) -> Any:
        """The value of the mask's symbol at z."""
        at = np.asarray(z) + 0.0
        return polyval(at, self.coefficients) * at**self.offset


@dataclass(frozen=True)
class Symbol:
    """One level's approximating symbol â(z), kept in factors: an exponential B-spline's symbol times polynomials."""

    ratios: tuple[complex, ...]  # exp(θ / 2^(level + 1)) for each exponent θ
    factors: tuple[Factor, ...] = ()

    @staticmethod
    @lru_cache(maxsize=1024)
    def at_level(level: int, space: Space, factors: tuple[Factor, ...]) -> "Symbol":
        symbol = Symbol(tuple(cmath.exp(theta * 0.5 ** (level + 1)) for theta in space), factors)
        check_degree(symbol.degree)
        if symbol.degree == 0:
            raise ValueError(f"The symbol of level {level} is a single term. It needs degree 1 or more, as [1, 1] has.")
        for theta, ratio in zip(space, symbol.ratios):
            if abs(ratio + 1) < HALF_TURN:
                raise ValueError(
                    f"At level {level} the exponent {number_text(theta)} gives the symbol the root z = 1: it makes "
                    "whole turns from one point to the next. Keep imaginary parts below π."
                )
        return symbol

    @property
    def degree(self) -> int:
        return len(self.ratios) + sum(len(factor) - 1 for factor in self.factors)

    @cached_property
    def extra(self) -> Decimals:
        """The product of the polynomial factors."""
        with many_digits():
            return reduce(np.convolve, map(decimals, self.factors), decimals([1]))

    @cached_property
    def coefficients(self) -> Decimals:
        with many_digits():
            spline = [Complex.of(2) if self.ratios else ONE]
            for root in self.spline_roots():
                scale = ONE / (ONE - root)
                spline = [scale * term for term in times_linear(spline, root)]
            return np.convolve(decimals(term.real for term in spline), self.extra)

    def spline_roots(self) -> list[Complex]:
        with many_digits():
            return [-ONE / Complex.of(ratio) for ratio in self.ratios]

    @cached_property
    def shared_root(self) -> complex | None:
        """A root of both â(z) and â(−z), to within rounding; None if they are relatively prime."""
        known = -1 / np.array(self.ratios, complex)
        roots = np.concatenate([known, *map(factor_roots, self.factors)])
        gaps = [np.abs(roots + root) / np.abs(root) * 1e-2 for root in known]
        # A multiple root is found only roughly, but the polynomial is as small there as at the true one.
        with np.errstate(all="ignore"):
            gaps += [np.abs(polyval(-roots, own)) / polyval(np.abs(roots), np.abs(own)) for own in self.factors]
        gap = np.nan_to_num(gaps, nan=1.0).min(axis=0)
        return complex(roots[gap.argmin()]) if gap.min() < SHARED else None


def factor_roots(factor: Factor) -> Complexes:
    return np.roots(factor[::-1]).astype(complex)


def as_factor(given: Any, level: int) -> Factor:
    """A caller's polynomial without its zeros at either end: a power of z only shifts a symbol."""
    if isinstance(given, Polynomial):
        given = np.asarray(given.convert().coef)
    try:
        values = np.array(given.coefficients if isinstance(given, Mask) else given, complex)
    except (TypeError, ValueError, OverflowError):
        values = np.zeros(())
    if values.ndim != 1:
        raise ValueError(f"The symbol of level {level} must be a list of numbers, lowest power first, not {given!r}.")
    if not (np.isfinite(values).all() and np.real(values).any()):
        raise ValueError(f"The symbol of level {level} needs finite coefficients, not all zero, and has {given!r}.")
    if np.abs(np.imag(values)).max() > REAL * np.abs(values).max():
        raise ValueError(f"The symbol of level {level} must be real. Give every complex root its conjugate.")
    return tuple(np.trim_zeros(np.real(values)).tolist())


def bspline_symbol(exponents: Complexes, level: int) -> Floats:
    """2 ∏ (r z + 1) / (r + 1), with r = exp(θ / 2^(level + 1)): (..., n) exponents to (..., n + 1) coefficients.

    The exponents must be closed under conjugation, which makes the symbol real.
    """
    ratios = np.exp(np.asarray(exponents, complex) * 0.5 ** (level + 1))
    symbol = np.zeros((*ratios.shape[:-1], ratios.shape[-1] + 1), complex)
    symbol[..., 0] = 2
    for ratio in np.moveaxis(ratios[..., None], -2, 0):
        symbol[..., 1:] += ratio * symbol[..., :-1]
        symbol /= ratio + 1
    return np.real(symbol)
