"""The paper's five-term affine combinations of the cubic exponential B-spline, and their parameter v."""

import math
from collections.abc import Callable
from numbers import Real
from typing import Any

from .symbols import Factor

SAME = 1e-11  # the share within which β is an excluded value, and the roots are shared but for rounding

Weight = float | Callable[[float], float]


def five_terms(alpha: Weight, beta: Weight, tension: float) -> Callable[[int], Factor]:
    """The factor α + βz + (1 − 2α − 2β)z² + βz³ + αz⁴ of each level. `tension` is v⁽⁻¹⁾."""

    def factor(level: int) -> Factor:
        v = tension
        for _ in range(level + 1):
            v = math.sqrt((v + 1) / 2)
        a, b = _value(alpha, "alpha", v, level), _value(beta, "beta", v, level)
        if excluded := _excluded(a, b, v):
            raise ValueError(
                f"At level {level}, beta = {b:.6g} is the excluded value {excluded[0]}, with α = {a:.6g} and "
                f"v = {v:.6g}: â(z) and â(−z) share {excluded[1]}. Choose another beta."
            )
        return a, b, 1 - 2 * a - 2 * b, b, a

    return factor


def _value(weight: Any, name: str, v: float, level: int) -> float:
    try:
        value = weight(v) if callable(weight) else weight
    except ZeroDivisionError:
        value = math.nan
    if not (isinstance(value, Real) and math.isfinite(value)):
        raise ValueError(
            f"{name} must be a finite number or a function from v to one, and is {value!r} at level {level}, "
            f"where v = {v:.6g}."
        )
    return float(value)


def _excluded(a: float, b: float, v: float) -> tuple[str, str] | None:
    """The name of the excluded value that β has, and the roots that are then shared."""
    near = SAME * (1 + abs(a) + abs(b))
    if a != 0 and abs(b) <= SAME * abs(a):
        return "β = 0", "every root of the five-term factor"
    if abs(b - 0.5 + 2 * a) <= near:
        return "β = 1/2 − 2α", "the roots z = ±i"
    if abs(2 * b * (1 - v) - 4 * a * (v * v - 1) - 1) <= near * v * v:
        return "β = (4v²α − 4α + 1) / (2(1 − v))", "the roots of z² + 2vz + 1"
    return None
