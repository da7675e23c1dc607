"""Appint's kernel: from an approximating symbol to its family of interpolatory masks.

The member (i, ⋆) is â(z) p(z) / z^shift, where â(z) p(z) ⋆ â(−z) p(−z) = 2 z^shift. The shift is 2i − 1 for ⋆ = − and
2i − 2 for ⋆ = +, so it names a member alone. Its new point weighs n old ones, of which ⌈shift / 2⌉ lie after it.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from .precise import Decimals, many_digits, solve
from .roots import solve_by_roots
from .symbols import Mask, Symbol

INTERPOLATORY = 1e-13  # of its weights: how far a mask may be from keeping the old points


class Member(NamedTuple):
    shift: int
    multiplier: Floats  # p
    weights: Floats  # of the n old points, in their order

    @property
    def after(self) -> int:
        return (self.shift + 1) // 2

    @property
    def mask(self) -> Mask:
        degree, after = len(self.weights), self.after
        coefficients = np.zeros(2 * degree + 1)
        coefficients[1::2], coefficients[2 * after] = self.weights[::-1], 1
        first, last = int(after > 0), 2 * degree - (after < degree)
        return Mask(first - 2 * after, coefficients[first : last + 1])


def hurwitz_matrices(symbol: Floats) -> tuple[Floats, Floats]:
    """H⁺ and H⁻, which take p to the even and to the odd coefficients of â p: (..., n + 1) to twice (..., n, n)."""
    degree = symbol.shape[-1] - 1
    padding = np.zeros((*symbol.shape[:-1], degree), symbol.dtype)
    padded = np.concatenate([padding, symbol, padding], axis=-1)
    powers = degree + 2 * np.arange(degree)[:, None] - np.arange(degree)
    return padded[..., powers], padded[..., powers + 1]


def solve_by_matrix(symbol: Symbol, shifts: Sequence[int]) -> list[Decimals]:
    """For each shift, p as column i of the inverse of H⁺ or H⁻."""
    found, identity = {}, np.eye(symbol.degree, dtype=object)
    for parity, matrix in enumerate(hurwitz_matrices(symbol.coefficients)):
        if own := [shift for shift in shifts if shift % 2 == parity]:
            found.update(zip(own, solve(matrix, identity[:, [shift // 2 for shift in own]]).T))
    return [found[shift] for shift in shifts]


SOLVERS: dict[str, Callable[[Symbol, Sequence[int]], list[Decimals]]] = {
    "matrix": solve_by_matrix,
    "roots": solve_by_roots,
}


@lru_cache(maxsize=1024)
def members(symbol: Symbol, shifts: tuple[int, ...], solver: str) -> tuple[Member, ...]:
    """Raises ArithmeticError where even many digits give no interpolatory mask. The arrays are shared: copy them."""
    found = []
    with many_digits():
        for shift, multiplier in zip(shifts, SOLVERS[solver](symbol, shifts)):
            product = np.convolve(symbol.coefficients, multiplier).astype(float)
            product[shift] -= 1
            weights, defect = product[1 - shift % 2 :: 2][::-1], np.abs(product[shift % 2 :: 2]).max()
            if not defect <= INTERPOLATORY * np.abs(weights).max() < np.inf:
                raise ArithmeticError
            found.append(Member(shift, multiplier.astype(float), weights))
    return tuple(found)


def midpoint_rules(symbol: Floats) -> Floats:
    """The weights of the members (i, −), i = 1 … n, in float64 and for a whole batch: (..., n + 1) to (..., n, n).

    Row i − 1 weighs n consecutive points, of which i lie after the new one.
    """
    even, odd = hurwitz_matrices(symbol)
    return np.linalg.solve(odd.swapaxes(-1, -2), even.swapaxes(-1, -2))[..., ::-1]
