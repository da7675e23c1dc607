"""Schemes: an interpolatory mask for every level."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from .arrays import Floats
from .bezout import midpoint_rules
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

    @classmethod
    def from_exponents(cls, exponents: Iterable[complex]) -> "Scheme":
        return cls(tuple(exponents))

    def rules(self, level: int) -> Rules:
        symbol = bspline_symbol(np.array([self.exponents]), level)
        return Rules(midpoint_rules(symbol), len(self.exponents) // 2)
