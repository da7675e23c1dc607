"""The root-based solver of the Bezout equation, by incomplete partial fractions.

In 1 / (â(z) â(−z)) = h(z) / â(z) + k(z) / â(−z), the polynomial k is the Hermite-Lagrange interpolant of 1 / â on the
zeros of â(−z), and the solution p is the remainder of 2 z^shift k(z) on division by â(−z). Both are held in Newton's
form on those zeros. That form never divides by the distance between two of them, so roots may repeat or nearly repeat.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache, reduce

import numpy as np

from .precise import ONE, ZERO, Complex, Decimals, decimals, many_digits, times_linear
from .symbols import Symbol, factor_roots

MAX_REFINEMENTS = 12
SOLVED = 1e-30  # a remainder that float64 will never see


@dataclass(frozen=True)
class PartialFractions:
    """The decomposition for the monic polynomial with these roots. Its nodes are the roots with reversed signs."""

    roots: tuple[Complex, ...] = ()
    newton: tuple[Complex, ...] = ()  # k: the divided differences of 1 / â on the first node, the first two, and so on
    highest: tuple[Complex, ...] = ()  # on all nodes, those of 1 / (the first factor), 1 / (the first two), and so on

    def gain(self, root: Complex) -> "PartialFractions":
        """The update for one more linear factor, z − root, in O(n) steps. A quadratic factor is two of them."""
        # Leibniz's rule for f = (z − r) g gives g[x₀ … xⱼ] = (f[x₀ … xⱼ] − g[x₀ … xⱼ₋₁]) / (xⱼ − r).
        # First the new node is added for each of the old factors, and then the new factor at each node.
        highest = [ZERO if self.roots else ONE]
        for own, lower in zip(self.roots, self.highest):
            highest.append((highest[-1] - lower) / (-root - own))
        roots, newton = (*self.roots, root), [ZERO]
        for own, old in zip(roots, (*self.newton, highest[-1])):
            newton.append((old - newton[-1]) / (-own - root))
        return PartialFractions(roots, tuple(newton[1:]), (*highest[1:], newton[-1]))

    def remainder(self, right: Sequence[Decimal]) -> Decimals:
        """The remainder of right(z) k(z) on division by â(−z): its interpolant on the nodes, in powers of z."""
        newton = [ZERO] * len(self.roots)
        for term in reversed(right):  # Horner's rule, with Leibniz's for each product with z
            newton = [lower - root * own for root, own, lower in zip(self.roots, newton, [ZERO, *newton])]
            if term:
                newton = [own + Complex(term) * k for own, k in zip(newton, self.newton)]
        polynomial: list[Complex] = []
        for root, term in zip(reversed(self.roots), reversed(newton)):
            polynomial = times_linear(polynomial, -root)
            polynomial[0] += term
        return decimals(term.real for term in polynomial)


@lru_cache(maxsize=256)
def decomposition(symbol: Symbol) -> PartialFractions:
    """A symbol that is another times a polynomial updates the other's decomposition."""
    with many_digits():
        if not symbol.factors:
            return reduce(PartialFractions.gain, symbol.spline_roots(), PartialFractions())
        before = decomposition(Symbol(symbol.ratios, symbol.factors[:-1]))
        return reduce(PartialFractions.gain, map(Complex.of, factor_roots(symbol.factors[-1])), before)


def solve_by_roots(symbol: Symbol, shifts: Sequence[int]) -> list[Decimals]:
    """For each shift, the p of degree below n with â(z) p(z) + (−1)^shift â(−z) p(−z) = 2 z^shift."""
    return [_solve(symbol, shift) for shift in shifts]


def _solve(symbol: Symbol, shift: int) -> Decimals:
    """Roots that were found from coefficients have only float64's digits, so what p leaves is solved for again."""
    fractions, scale = decomposition(symbol), 2 / symbol.coefficients[-1]
    target = decimals([0] * shift + [1] + [0] * (2 * symbol.degree - 1 - shift))
    multiplier, left = decimals([0] * symbol.degree), target
    for _ in range(MAX_REFINEMENTS):
        multiplier = multiplier + scale * fractions.remainder(np.trim_zeros(left.tolist(), "b"))
        left = target - np.convolve(symbol.coefficients, multiplier)
        left[1 - shift % 2 :: 2] = Decimal(0)
        if np.abs(left).max() < SOLVED:
            break
    return multiplier
