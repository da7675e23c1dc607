"""Symbols of exponential B-splines. A symbol is its coefficients, lowest power first."""

import numpy as np

from .arrays import Complexes, Floats


def bspline_symbol(exponents: Complexes, level: int) -> Floats:
    """2 ∏ (r z + 1) / (r + 1), with r = exp(θ / 2^(level + 1)): (..., n) exponents to (..., n + 1) coefficients.

    The exponents must be closed under conjugation, which makes the symbol real.
    """
    ratios = np.exp(np.asarray(exponents, complex) * 0.5 ** (level + 1))
    symbol = np.zeros((*ratios.shape[:-1], ratios.shape[-1] + 1), complex)
    symbol[..., 0] = 2
    for ratio in np.moveaxis(ratios[..., None], -2, 0):
        symbol[..., 1:] += ratio * symbol[..., :-1]
        symbol /= ratio + 1
    return symbol.real
