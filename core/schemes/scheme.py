"""Schemes: a mask for every level, made by Appint from a space or from any approximating symbols."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Integral
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..inputs import as_flag, as_levels
from ..limits import check_output
from . import analysis
from .affine import Weight, five_terms
from .analysis import Smoothness
from .bezout import SOLVERS, Member, members
from .cascade import Rules, approximate, end_members, interpolate
from .notation import parse_exponents
from .presets import PRESETS, find_preset, one_space
from .spaces import Space, as_space, narrowed, number_text, space_text
from .sparse import sparse_matrix
from .symbols import Mask, Symbol, as_factor

Index = int | Callable[[int], int | None] | None
Sign = str | Callable[[int], str]
Symbols = Callable[[int], Any] | ArrayLike
T = TypeVar("T")

# What a scheme raises at a level that it does not have, as when its symbols come from a list.
_UNDEFINED = (ValueError, LookupError, ArithmeticError)
# Open ends that magnify the points' rounding by more than this would leave too few digits.
MAX_END_GAIN = 1e8


@dataclass(frozen=True, eq=False, repr=False)
class Scheme:
    """A subdivision scheme. Make one with a `from_` method, and pass it to `refine` as `scheme`.

    `index` and `sign` choose the paper's member (i, ⋆), with i from 1 to the symbol's degree n and ⋆ "-" or "+". Either
    may be a function of the level. `index=None` is the centred member. `solver` is "matrix" or "roots".
    """

    # The approximating symbol is that of the exponential B-spline of `exponents`, times the `factors`.
    exponents: Space = ()
    factors: tuple[Symbols, ...] = ()
    index: Index = None
    sign: Sign = "-"
    solver: str = "matrix"
    interpolatory: bool = True

    def __post_init__(self) -> None:
        if not isinstance(self.solver, str) or self.solver not in SOLVERS:
            raise ValueError(f'solver must be "matrix" or "roots", not {self.solver!r}.')
        if not any(map(callable, (*self.factors, self.index, self.sign))):
            factors = (as_factor(factor, 0) for factor in self.factors)
            self._shift(0, Symbol.at_level(0, (0j,) * len(self.exponents), tuple(factors)).degree)

    @classmethod
    def from_exponents(
        cls, exponents: Iterable[complex] | str, index: Index = None, sign: Sign = "-", solver: str = "matrix"
    ) -> "Scheme":
        """The scheme that reproduces x^r e^(θx) for each exponent θ, and each r below its number of repeats.

        x counts the given points. The exponents are numbers with their conjugates, or text such as "0, 0, ±0.5i".
        """
        return cls(_as_space(exponents), (), index, sign, solver)

    @classmethod
    def from_symbols(
        cls, symbol_at_level: Symbols, index: Index = None, sign: Sign = "-", solver: str = "matrix"
    ) -> "Scheme":
        """Appint for any approximating scheme: a function from the level to its symbol, or one symbol for all levels.

        A symbol is its coefficients, lowest power first. Zeros at either end are dropped, and do not count as degree.
        """
        return cls((), (_frozen(symbol_at_level),), index, sign, solver)

    @classmethod
    def from_affine(
        cls,
        alpha: Weight,
        beta: Weight,
        tension: float = 1.0,
        index: Index = None,
        sign: Sign = "-",
        solver: str = "matrix",
    ) -> "Scheme":
        """The cubic exponential B-spline of v⁽⁻¹⁾ = `tension`, times α + βz + (1 − 2α − 2β)z² + βz³ + αz⁴.

        α and β are numbers, or functions of the level's v. The degree is 8, or 6 where α = 0.
        """
        cubic = cls.from_exponents(one_space(PRESETS["conic"], tension), solver=solver)
        scheme = cubic.times(five_terms(alpha, beta, float(tension)), index, sign)
        scheme.symbol(0)  # refuses an excluded value at once
        return scheme

    @classmethod
    def from_preset(cls, name: str, tension: float | None = None, growth: float = 0.0) -> "Scheme":
        """A preset at the tension v⁽⁻¹⁾, by default 1. A logarithmic spiral widens by e^growth along each edge."""
        return cls.from_exponents(one_space(find_preset(name), tension, growth))

    def times(self, factor: Symbols, index: Index = None, sign: Sign = "-") -> "Scheme":
        """The scheme whose approximating symbols gain a polynomial factor, which may be a function of the level.

        The root solver updates this scheme's partial fractions, and does not start again.
        """
        return replace(self, factors=(*self.factors, _frozen(factor)), index=index, sign=sign)

    def approximating(self) -> "Scheme":
        """The scheme that this one was made from. Its masks are the symbols â, centred, and it moves the points."""
        return replace(self, interpolatory=False, index=None, sign="-")

    def symbol(self, level: int) -> Floats:
        """The coefficients of the approximating symbol â, lowest power first. Levels count from 0."""
        return self._symbol(level).coefficients.astype(float)

    def multiplier(self, level: int) -> Floats:
        """The n coefficients of the paper's p, for which â p is the interpolatory symbol times a power of z."""
        return self._member(level).multiplier.copy()

    def mask(self, level: int) -> Mask:
        """The mask that takes the points of this level to those of the next. Levels count from 0."""
        if self.interpolatory:
            return self._member(level).mask
        symbol = self.symbol(level)
        return Mask(-(len(symbol) // 2), symbol)

    def family(self, level: int) -> dict[tuple[int, str], Mask]:
        """The whole double family of a level's symbol, by (index, sign)."""
        found = self._members(level, range(2 * self._symbol(level).degree))
        return {(member.shift // 2 + 1, "+-"[member.shift % 2]): member.mask for member in found}

    def space(self) -> Space:
        """The exponents of the space that the scheme reproduces; for an approximating scheme, that it generates."""
        return self._space

    def reproduces(self, exponents: Iterable[complex] | str) -> bool:
        """Whether the masks meet Proposition 4 for this space, to within rounding."""
        return analysis.reproduces(_first_levels(self.mask), _as_space(exponents))

    def smoothness(self) -> Smoothness:
        """Whether the scheme converges and how smooth its curves are, as far as its stationary limit tells."""
        dimension = len(self.space())
        try:
            scale = np.array([2.0 if self.exponents else 1.0])
            parts = [scale, *self._parts(analysis.LIMIT_LEVEL)]
            return analysis.judge(self.mask, len(self.exponents), parts, dimension)
        except _UNDEFINED as error:
            return analysis.unknown(f"there is no stationary limit, since a deep level has no mask ({error})")

    def basic_limit(self, levels: int = 6) -> tuple[Floats, Floats]:
        """Samples (x, y) of the basic limit function over its support: `levels` steps from a single 1 at x = 0."""
        masks = [self.mask(level) for level in range(as_levels(levels))]
        check_output(2**levels * max((len(mask.coefficients) for mask in masks), default=0))
        offset, values = 0, np.ones(1)
        for mask in masks:
            spaced = np.zeros(2 * len(values) - 1)
            spaced[::2] = values
            offset, values = 2 * offset + mask.offset, np.convolve(spaced, mask.coefficients)
        return (offset + np.arange(-1, len(values) + 1)) / 2**levels, np.pad(values, 1)

    def matrix(self, size: int, levels: int = 1, *, closed: bool = False) -> Any:
        """The subdivision operator, as the scipy.sparse matrix that refines `size` points. It needs scipy."""
        size, levels, closed = _whole(size, "size", 2), as_levels(levels), as_flag(closed, "closed")

        def run(values: Floats) -> Floats:
            rows = np.vstack([values, values[:1]]) if closed else values
            if self.interpolatory and levels:
                samples = interpolate(scheme_rules(self, levels, None if closed else size), rows[None], closed, False)
                rows = np.vstack([samples.reshape(-1, rows.shape[1]), rows[-1:]])
            elif levels:
                rows = approximate([self.mask(level) for level in range(levels)], self.space(), rows, closed)
            return rows[:-1] if closed else rows

        widest = max((self._symbol(level).degree for level in range(levels)), default=0)
        return sparse_matrix(run, size, 2**levels, closed, 2 * widest + 1)

    def __repr__(self) -> str:
        words = [f"exponents {space_text(self.exponents)}"] if self.exponents else []
        words += ["given symbols"] * bool(self.factors)
        if self.index is not None:
            index, sign = ("by level" if callable(each) else each for each in (self.index, self.sign))
            words.append(f"member ({index}, {sign})")
        return f"<{'Scheme' if self.interpolatory else 'Approximating scheme'}: {'; '.join(words)}>"

    @cached_property
    def _space(self) -> Space:
        """Beyond the exponents, the factors or p may have zeros that follow a further exponent from level to level."""
        found = [theta for part in zip(*_first_levels(self._parts)) for theta in analysis.common_space(part)]
        return (*self.exponents, *found)

    def _parts(self, level: int) -> list[Floats]:
        """The factors of a mask's symbol beside the B-spline's."""
        return [self._symbol(level).extra.astype(float), *([self.multiplier(level)] if self.interpolatory else [])]

    def _symbol(self, level: int) -> Symbol:
        level = _whole(level, "level", 0)
        return Symbol.at_level(level, self.exponents, tuple(as_factor(_at(f, level), level) for f in self.factors))

    def _shift(self, level: int, degree: int) -> int:
        index, sign = _at(self.index, level), _at(self.sign, level)
        if not isinstance(sign, str) or sign not in ("-", "−", "+"):
            raise ValueError(f'sign must be "-" or "+", not {sign!r}.')
        if index is None:
            return degree // 2 * 2 - (sign != "+" and degree > 1)
        if isinstance(index, bool) or not isinstance(index, Integral) or not 1 <= int(index) <= degree:
            raise ValueError(
                f"index must be a whole number from 1 to {degree}, the degree of the symbol at level {level}, "
                f"not {index!r}. None gives the centred member."
            )
        return 2 * int(index) - 1 - (sign == "+")

    def _member(self, level: int) -> Member:
        return self._members(level, [self._shift(level, self._symbol(level).degree)])[0]

    def _members(self, level: int, shifts: Iterable[int]) -> tuple[Member, ...]:
        symbol = self._symbol(level)
        if (root := symbol.shared_root) is not None:
            advice = "Change the symbol" if self.factors else "Keep the imaginary parts of the exponents below π"
            raise ValueError(
                f"At level {level}, â(z) and â(−z) are not relatively prime: they share the root z = "
                f"{number_text(root)} and its negative, so there is no interpolatory mask. {advice}."
            )
        try:
            return members(symbol, tuple(shifts), self.solver)
        except ArithmeticError:
            raise ValueError(
                f"The symbol of level {level} is too ill-conditioned for the {self.solver} solver. "
                "Try the other solver, a lower degree, or smaller exponents."
            ) from None


def scheme_rules(scheme: Scheme, levels: int, open_size: int | None) -> list[Rules]:
    """The rules of an interpolatory scheme for closed polylines, or for open ones of `open_size` points.

    Where those are fewer than the scheme weighs, the rules are those of the subspace that they determine.
    """
    found = []
    for level in range(levels):
        member = scheme._member(level)
        width, ends = len(member.weights), (range(0), range(0))
        if open_size is not None:
            if width > (open_size - 1) * 2**level + 1:
                return scheme_rules(Scheme(narrowed(scheme.space(), open_size)), levels, open_size)
            ends = end_members(width, member.after)
        outer = scheme._members(level, [2 * after - 1 for side in ends for after in side]) if any(ends) else ()
        weights = np.array([each.weights for each in (member, *outer)])[None]
        if (gain := np.abs(weights[0, 1:]).sum(axis=1).max(initial=0)) > MAX_END_GAIN * np.abs(member.weights).sum():
            raise ValueError(
                f"At an open end or a corner, this {width}-point scheme would magnify the points' rounding "
                f"{gain:.0e} times. Use a scheme of lower order, or a closed polyline without corners."
            )
        found.append(Rules(member.after, *np.split(weights, [1, 1 + len(ends[0])], axis=1)))
    return found


def _as_space(exponents: Iterable[complex] | str) -> Space:
    return parse_exponents(exponents) if isinstance(exponents, str) else as_space(exponents)


def _frozen(symbols: Symbols) -> Symbols:
    """Polynomials and masks can be called, but are one symbol, and not a function of the level."""
    is_function = callable(symbols) and not isinstance(symbols, Mask | np.polynomial.Polynomial)
    return symbols if is_function else as_factor(symbols, 0)


def _at(choice: Any, level: int) -> Any:
    return choice(level) if callable(choice) else choice


def _whole(value: Any, name: str, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise ValueError(f"{name} must be a whole number, {least} or more, not {value!r}.")
    return int(value)


def _first_levels(at_level: Callable[[int], T]) -> list[T]:
    """The values at the levels on which conditions are checked, as far as the scheme has them."""
    found = [at_level(0)]
    for level in range(1, analysis.CHECKED_LEVELS):
        try:
            found.append(at_level(level))
        except _UNDEFINED:
            break
    return found
