"""Schemes: an interpolatory mask for every level."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from .arrays import Floats
from .bezout import all_rules, midpoint_rules
from .symbols import bspline_symbol


@dataclass(frozen=True, eq=False)
class Mask:
    """`coefficients[k]` belongs to the power `offset + k` of z."""

    offset: int
    coefficients: Floats


@dataclass(frozen=True, eq=False)
class Rules:
    """One level's family for a batch of pieces: weights (batch, n, n) as from `midpoint_rules`, and the member used
    away from open ends, as the number of its points that lie after the new one."""

    weights: Floats
    after: int


@dataclass(frozen=True, eq=False)
class Scheme:
    exponents: tuple[complex, ...]
    index: int | None = None
    sign: str = "-"

    @classmethod
    def from_exponents(cls, exponents: Iterable[complex], index: int | None = None, sign: str = "-") -> "Scheme":
        return cls(tuple(exponents), index, sign)

    def mask(self, level: int) -> Mask:
        degree = len(self.exponents)
        after = degree // 2 if self.index is None else self.index - (self.sign == "+")
        coefficients = np.zeros(2 * degree + 1)
        coefficients[1::2] = all_rules(bspline_symbol(np.array(self.exponents), level))[after, ::-1]
        coefficients[2 * after] = 1
        first, last = int(after > 0), 2 * degree - (after < degree)
        return Mask(first - 2 * after, coefficients[first : last + 1])

    def rules(self, level: int) -> Rules:
        symbol = bspline_symbol(np.array([self.exponents]), level)
        return Rules(midpoint_rules(symbol), len(self.exponents) // 2)
