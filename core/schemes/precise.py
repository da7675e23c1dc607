"""Arithmetic with many digits. In float64 the Bezout equation of degree n loses about n bits, by either solver."""

from collections.abc import Iterable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from decimal import Context, Decimal, localcontext
from typing import Any

import numpy as np
from numpy.typing import NDArray

Decimals = NDArray[Any]

DIGITS = 120


def many_digits() -> AbstractContextManager[Context]:
    """The context in which all arithmetic on decimals must run."""
    return localcontext(Context(prec=DIGITS))


def decimals(values: Iterable[float | Decimal]) -> Decimals:
    return np.array([Decimal(value) for value in values], object)


@dataclass(frozen=True, slots=True)
class Complex:
    real: Decimal = Decimal(0)
    imag: Decimal = Decimal(0)

    @classmethod
    def of(cls, value: complex) -> "Complex":
        return cls(Decimal(value.real), Decimal(value.imag))

    def __neg__(self) -> "Complex":
        return Complex(-self.real, -self.imag)

    def __add__(self, other: "Complex") -> "Complex":
        return Complex(self.real + other.real, self.imag + other.imag)

    def __sub__(self, other: "Complex") -> "Complex":
        return Complex(self.real - other.real, self.imag - other.imag)

    def __mul__(self, other: "Complex") -> "Complex":
        return Complex(self.real * other.real - self.imag * other.imag, self.real * other.imag + self.imag * other.real)

    def __truediv__(self, other: "Complex") -> "Complex":
        square = other.real * other.real + other.imag * other.imag
        return self * Complex(other.real / square, -other.imag / square)


ZERO, ONE = Complex(), Complex.of(1)


def times_linear(polynomial: list[Complex], root: Complex) -> list[Complex]:
    """The product with z − root, lowest power first."""
    return [lower - root * own for lower, own in zip([ZERO, *polynomial], [*polynomial, ZERO])]


def solve(matrix: Decimals, right: Decimals) -> Decimals:
    """Gaussian elimination with partial pivoting, for (n, n) and (n, k) arrays."""
    size, rows = len(matrix), np.hstack([matrix, right])
    for k in range(size):
        pivot = k + int(np.abs(rows[k:, k]).argmax())
        rows[[k, pivot]] = rows[[pivot, k]]
        rows[k, k:] /= rows[k, k]
        below = k + 1 + np.flatnonzero(rows[k + 1 :, k])
        rows[below, k:] -= rows[below, k, None] * rows[k, k:]
    for k in range(size - 1, 0, -1):
        rows[:k, size:] -= rows[:k, k, None] * rows[k, size:]
    return rows[:, size:]
