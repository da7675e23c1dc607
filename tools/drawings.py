"""Outlines of Bézier segments, as in fonts and SVG files. A segment is its control points, as complex numbers."""

from collections.abc import Sequence
from math import comb

import numpy as np

Segments = Sequence[Sequence[complex]]

# A lower-case "n" with one implied point, as TrueType would store it.
LETTER: Segments = (
    (0, 1.9),
    (1.9, 1.9 + 6.1j),
    (1.9 + 6.1j, 1.9 + 7.7j, 2.65 + 8.6j),
    (2.65 + 8.6j, 3.4 + 9.5j, 4.8 + 9.5j),
    (4.8 + 9.5j, 7.1 + 9.5j, 7.1 + 6.6j),
    (7.1 + 6.6j, 7.1),
    (7.1, 9),
    (9, 9 + 6.7j),
    (9 + 6.7j, 9 + 11.1j, 5.3 + 11.1j),
    (5.3 + 11.1j, 3.1 + 11.1j, 1.9 + 9.3j),
    (1.9 + 9.3j, 1.9 + 10.9j),
    (1.9 + 10.9j, 10.9j),
    (10.9j, 0),
)


def flattened(segments: Segments, steps: int, levels: int = 0, closed: bool = True) -> np.ndarray:
    """Each curve in even steps and each line as one edge; with `levels`, the true result of refining that."""
    parts = []
    for controls in segments:
        degree = len(controls) - 1
        t = np.linspace(0, 1, (steps if degree > 1 else 1) * 2**levels, endpoint=False)
        parts.append(sum(comb(degree, k) * t**k * (1 - t) ** (degree - k) * z for k, z in enumerate(controls)))
    z = np.concatenate([*parts, [] if closed else [segments[-1][-1]]]) + 0j
    return np.c_[z.real, z.imag]


def stroke(rng: np.random.Generator, degree: int) -> Segments:
    """An open outline of lines and curves, which meet with a common tangent or at a clear corner."""
    segments, at, heading = [], 0j, 1 + 0j
    for number in range(rng.integers(4, 9)):
        straight = number % 3 == 0
        if number and rng.random() < 0.3:
            heading *= np.exp(1j * rng.choice([-1, 1]) * rng.uniform(0.8, 2))
        controls, bend = [at], rng.choice([-1, 1]) / max(degree - 1, 1)
        for leg in range(1 if straight else degree):
            heading *= np.exp(1j * bend * rng.uniform(0.6, 1.3) * (leg > 0))
            controls.append(controls[-1] + heading * rng.uniform(0.7, 1.4) * (3 if straight else 1))
        segments.append(controls)
        at = controls[-1]
    return segments


def bezier_circle(handle: float = 4 / 3 * (2**0.5 - 1)) -> Segments:
    return [[z * 1j**k for z in (1, 1 + 1j * handle, handle + 1j, 1j)] for k in range(4)]
