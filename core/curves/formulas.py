"""The primitives' formulas. Flat shapes lie in the XY plane, and what rises does so along Z."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from math import tau

import numpy as np

from ..arrays import Complexes, Floats

LONGEST_SPAN = 1e12  # of a hyperbola, in radii; float64 cannot tell a longer one from its asymptotes


@dataclass(frozen=True)
class Formula:
    """A curve for t from 0 to 1: x + iy, the space that holds it, and z."""

    plane: Callable[[Floats], Complexes]
    space: tuple[complex, ...]
    closed: bool = False
    height: Callable[[Floats], Floats] = np.zeros_like

    def at(self, t: Floats) -> Floats:
        flat = self.plane(t)
        return np.stack([np.real(flat), np.imag(flat), self.height(t)], axis=-1)

    @property
    def fewest_points(self) -> int:
        """A third of its fastest cycle to an edge, and the points that one rule of its scheme takes."""
        return max(self._points(3), 3 if self.closed else len(self.space))

    @property
    def usual_points(self) -> int:
        """A sixth of its fastest cycle to an edge, and enough to recognise it by."""
        return max(self._points(6), 2 * len(self.space) + (2 if self.closed else -1))

    @property
    def four_point(self) -> bool:
        """Whether a 4-point scheme reproduces it: its space lies within 0, 0, θ and −θ."""
        others = [exponent for exponent in self.space if exponent]
        return len(self.space) <= 4 and len(others) <= 2 and sum(others) == 0

    def _points(self, per_cycle: int) -> int:
        """Growth by a factor of e^π counts as a cycle too."""
        cycles = max(max(abs(exponent.imag), 2 * abs(exponent.real)) for exponent in self.space) / tau
        return math.ceil(per_cycle * cycles * (1 - 1e-6)) + (not self.closed)


def _swings(*speeds: float) -> tuple[complex, ...]:
    """The space of a constant and of waves with these angular speeds."""
    return 0, *(sign * 1j * speed for speed in sorted({abs(speed) for speed in speeds} - {0}) for sign in (1, -1))


def _sweep(turns: float, clockwise: bool) -> complex:
    return 1j * tau * (-turns if clockwise else turns)


def _coprime(one: int, other: int) -> tuple[int, int]:
    """Without a shared factor, which would only trace the curve again."""
    shared = math.gcd(one, other)
    return one // shared, other // shared


def _two_circles(first: float, laps: int, second: float, spins: int) -> Formula:
    space = _swings(tau * laps, tau * spins)
    return Formula(lambda t: first * np.exp(1j * tau * laps * t) + second * np.exp(1j * tau * spins * t), space, True)


def circle(radius: float) -> Formula:
    """A circle about the origin"""
    return ellipse(radius, radius)


def arc(radius: float, angle: float) -> Formula:
    """A part of a circle, starting on the X axis"""
    return Formula(lambda t: radius * np.exp(1j * angle * t), (0, 1j * angle, -1j * angle))


def ellipse(radius_x: float, radius_y: float) -> Formula:
    """An ellipse about the origin"""
    return Formula(lambda t: radius_x * np.cos(tau * t) + 1j * radius_y * np.sin(tau * t), _swings(tau), True)


def parabola(span: float, sag: float) -> Formula:
    """The path of a throw, or the section of a reflector"""
    return Formula(lambda t: span * (t - 0.5) + 4j * sag * t * (t - 1), (0, 0, 0))


def hyperbola(radius_x: float, radius_y: float, span: float) -> Formula:
    """One branch of a hyperbola, as in the outline of a cooling tower"""
    if radius_y * LONGEST_SPAN <= span:
        raise ValueError(f"A hyperbola with a radius_y of {radius_y:g} never reaches its span. Make radius_y larger.")
    reach = 2 * math.asinh(span / (2 * radius_y))
    return Formula(
        lambda t: radius_x * np.cosh(reach * (t - 0.5)) + 1j * radius_y * np.sinh(reach * (t - 0.5)), (0, reach, -reach)
    )


def catenary(span: float, sag: float) -> Formula:
    """A chain that hangs between two points"""
    # With u half the span over the chain's parameter, (cosh u − 1) / u = 2 sag / span. The left side only grows.
    low, high = 1e-12, 40.0
    for _ in range(64):
        u = math.sqrt(low * high)
        low, high = (u, high) if span * math.sinh(u / 2) ** 2 < abs(sag) * u else (low, u)
    return Formula(
        lambda t: span * (t - 0.5) + 1j * sag * ((np.sinh(low * (t - 0.5)) / np.sinh(low / 2)) ** 2 - 1),
        (0, 0, 2 * low, -2 * low),
    )


def helix(radius: float, pitch: float, turns: float, clockwise: bool) -> Formula:
    """A coil, as of a spring or a thread"""
    sweep = _sweep(turns, clockwise)
    return Formula(lambda t: radius * np.exp(sweep * t), (0, 0, sweep, -sweep), height=lambda t: pitch * turns * t)


def logarithmic_spiral(radius: float, growth: float, turns: float, clockwise: bool) -> Formula:
    """A spiral that widens by the same factor in every turn, like a shell"""
    widening = turns * math.log(growth)
    rate = widening + _sweep(turns, clockwise)
    return Formula(lambda t: radius * np.exp(rate * t - widening), (0, rate, rate.conjugate()))


def archimedean_spiral(radius: float, inner_radius: float, turns: float, clockwise: bool) -> Formula:
    """A spiral with evenly spaced turns, like a coiled rope"""
    return conical_spiral(inner_radius, radius, 0.0, turns, clockwise)


def conical_spiral(radius: float, inner_radius: float, pitch: float, turns: float, clockwise: bool) -> Formula:
    """A coil that narrows as it rises"""
    sweep = _sweep(turns, clockwise)
    return Formula(
        lambda t: (radius + (inner_radius - radius) * t) * np.exp(sweep * t),
        (0, sweep, -sweep) * 2,
        height=lambda t: pitch * turns * t,
    )


def involute(radius: float, angle: float) -> Formula:
    """The path of a string's end as it unwinds from a circle: the flank of a gear tooth"""
    sweep = 1j * angle
    return Formula(lambda t: radius * (1 - sweep * t) * np.exp(sweep * t), (0, sweep, -sweep, sweep, -sweep))


def sine_wave(amplitude: float, wavelength: float, waves: float) -> Formula:
    """A wave along the X axis"""
    sweep = _sweep(waves, False)
    return Formula(lambda t: wavelength * waves * t + 1j * amplitude * np.sin(tau * waves * t), (0, 0, sweep, -sweep))


def lissajous(radius_x: float, radius_y: float, frequency_x: int, frequency_y: int, phase: float) -> Formula:
    """The figure of two swings at right angles"""
    x, y = (tau * swings for swings in _coprime(frequency_x, frequency_y))
    return Formula(lambda t: radius_x * np.sin(x * t + phase) + 1j * radius_y * np.sin(y * t), _swings(x, y), True)


def rose(radius: float, petals: int) -> Formula:
    """Petals that meet in the centre"""
    # Equal circles run a times forward and b times back draw a + b petals, if a and b are coprime.
    lead = 1 if petals % 2 else 2 if petals % 4 == 0 else 4
    return _two_circles(radius / 2, (petals + lead) // 2, radius / 2, (lead - petals) // 2)


def epitrochoid(radius: float, lobes: int, windings: int, offset: float) -> Formula:
    """The path of a pen on a circle that rolls around the outside of another"""
    lobes, windings = _coprime(lobes, windings)
    return _two_circles(radius * (1 + windings / lobes), windings, -offset, windings + lobes)


def hypotrochoid(radius: float, lobes: int, windings: int, offset: float) -> Formula:
    """The path of a pen on a circle that rolls around the inside of another, as in a spirograph"""
    lobes, windings = _coprime(lobes, windings)
    return _two_circles(radius * (1 - windings / lobes), windings, offset, windings - lobes)


def torus_knot(radius: float, minor_radius: float, lobes: int, windings: int) -> Formula:
    """A knot that winds about a ring"""
    lobes, windings = _coprime(lobes, windings)
    return Formula(
        lambda t: (radius + minor_radius * np.cos(tau * lobes * t)) * np.exp(1j * tau * windings * t),
        _swings(*(tau * cycles for cycles in (windings, lobes, windings + lobes, windings - lobes))),
        True,
        lambda t: minor_radius * np.sin(tau * lobes * t),
    )


# In the families that the Add menu shows. Each docstring is its shape's tooltip.
FAMILIES: tuple[tuple[Callable[..., Formula], ...], ...] = (
    (circle, arc, ellipse, parabola, hyperbola, catenary),
    (helix, logarithmic_spiral, archimedean_spiral, conical_spiral, involute),
    (sine_wave, lissajous, rose, epitrochoid, hypotrochoid, torus_knot),
)
SHAPES: dict[str, Callable[..., Formula]] = {shape.__name__: shape for family in FAMILIES for shape in family}
