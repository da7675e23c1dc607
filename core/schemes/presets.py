"""The named schemes. Each is a space whose exponents follow from a tension v = cos θ, or cosh t."""

import re
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Complexes, Floats
from .notation import TYPESET_MINUS
from .spaces import MAX_DEGREE, Space, check_degree

MAX_TENSION = 1e6
APPROXIMATING = "approximating-"  # before a name, it asks for the scheme that the preset is made from
SINGULAR = 1e-6  # so near to a tension at which the scheme does not exist, its weights drown in rounding


@dataclass(frozen=True)
class Preset:
    name: str
    zeros: int  # how often the exponent 0 repeats
    harmonics: tuple[int, ...] = ()  # each m stands for the exponents ±mθi
    grows: bool = False  # these have a common real part, the growth

    @property
    def width(self) -> int:
        return self.zeros + 2 * len(self.harmonics)

    def spaces(self, tension: ArrayLike, growth: ArrayLike = 0.0) -> Complexes:
        """(...) tensions and growths to (..., width) exponents."""
        pairs = np.asarray(growth)[..., None] + _rate(tension)[..., None] * np.outer(self.harmonics, [1, -1]).ravel()
        return np.concatenate([np.zeros((*pairs.shape[:-1], self.zeros)), pairs], axis=-1)

    def narrowed(self, width: int) -> "Preset":
        """What a narrower window can hold of this space: position first, then the harmonics in their order."""
        harmonics = self.harmonics[: (min(width, self.width) - 1) // 2]
        return replace(self, zeros=min(width, self.width) - 2 * len(harmonics), harmonics=harmonics)

    def clearance(self, tension: Floats) -> Floats:
        """How far the angle of one edge is from the nearest at which two exponents give the same samples."""
        angle = np.arccos(np.clip(tension, -1, 1))[..., None]
        differences = np.arange(1, 2 * max(self.harmonics, default=1) + 1)
        turns = np.maximum(np.rint(angle * differences / (2 * np.pi)), 1)
        return np.abs(angle - 2 * np.pi * turns / differences).min(axis=-1)

    def check(self, tension: Floats) -> None:
        """Raise ValueError unless the scheme exists for all these tensions."""
        if (wrong := ~((tension > -1) & (tension <= MAX_TENSION))).any():
            raise ValueError(
                f"tension must be above -1 and at most {MAX_TENSION:g}, not {tension[wrong][0]:g}. It is v = cos θ "
                "for the angle θ of one edge: 1 gives polynomials, and more is tighter."
            )
        if (singular := self.clearance(tension) < SINGULAR).any():
            v, needed = tension[singular][0], 2 * max(self.harmonics, default=1)
            raise ValueError(
                f'The preset "{self.name}" is singular at the tension v = {round(v, 7) + 0:.6g}, which is '
                f"{2 * np.pi / np.arccos(v):.6g} points per turn. Use more than {needed} points per turn."
            )


PRESETS = {
    preset.name: preset
    for preset in (
        Preset("conic", 2, (1,)),
        Preset("smooth-conic", 4, (1,)),
        Preset("two-harmonics", 2, (1, 2)),
        Preset("archimedean-spiral", 2, (1, 1)),
        Preset("three-harmonics", 2, (1, 2, 3)),
        Preset("spiral-harmonics", 2, (1, 1, 2)),
        Preset("logarithmic-spiral", 2, (1,), grows=True),
    )
}


def _rate(tension: ArrayLike) -> Complexes:
    """The t, real or imaginary, with cosh t = v."""
    v = np.asarray(tension, float)
    return np.asarray(1j * np.arccos(np.clip(v, -1, 1)) + np.arccosh(np.maximum(v, 1)))


def scaled_tension(tension: ArrayLike, share: ArrayLike) -> Floats:
    """The v of an edge that spans this share of one with the given v. For a half, it is the paper's recurrence."""
    with np.errstate(invalid="ignore", over="ignore"):
        return np.minimum(np.real(np.cosh(_rate(tension) * np.asarray(share))), MAX_TENSION)


def plain_name(name: Any) -> str:
    """Case does not matter, and spaces or underscores serve as hyphens."""
    return re.sub(r"[ _]", "-", name.translate(TYPESET_MINUS).strip().lower()) if isinstance(name, str) else ""


def find_preset(name: Any) -> Preset:
    key = plain_name(name)
    if key in PRESETS:
        return PRESETS[key]
    if found := re.fullmatch(r"polynomial-([0-9]{1,9})", key):
        order = int(found[1])
        check_degree(order)
        if order % 2 or order == 0:
            raise ValueError(f'The scheme {name!r} needs an even order from 2 to {MAX_DEGREE}, as in "polynomial-6".')
        return Preset(key, order)
    raise ValueError(
        f"Unknown scheme {name!r}. The presets are {', '.join(PRESETS)}, and polynomial-4, polynomial-6 and so on. "
        'Refining also takes "auto", or a Scheme, such as Scheme.from_exponents("0, 0, ±0.5i").'
    )


def as_tensions(tension: Any, preset: Preset) -> Floats:
    """A number or a row of them. NaN stands for a tension that is not given."""
    try:
        values = np.asarray(np.nan if tension is None else tension)
        values = values.astype(float) if values.dtype.kind in "fiuO" and values.ndim <= 1 else None
    except (TypeError, ValueError, OverflowError):
        values = None
    if values is None:
        raise ValueError(f"tension must be one number v, or one for each edge, not {tension!r}.")
    if not preset.harmonics and not np.isnan(values).all():
        raise ValueError(f'The preset "{preset.name}" has no tension. Leave it out, or use a preset such as "conic".')
    return values


def one_space(preset: Preset, tension: Any, growth: Any = 0.0) -> Space:
    """The exponents at one tension, which is 1 if it is None."""
    v = as_tensions(tension, preset)
    if v.ndim:
        raise ValueError("A Scheme has one tension. For one on each edge, give `refine` a preset's name and `tension`.")
    if not isinstance(growth, Real) or (growth and not preset.grows):
        raise ValueError(f'growth must be a number, and belongs to "logarithmic-spiral" alone; got {growth!r}.')
    v = np.ones(1) if tension is None else v[None]
    preset.check(v)
    return tuple(preset.spaces(v[0], float(growth)).tolist())
