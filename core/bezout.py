"""Appint's kernel: from an approximating symbol to its family of interpolatory masks."""

import numpy as np

from .arrays import Floats


def midpoint_rules(symbol: Floats) -> Floats:
    """The members (i, −), i = 1 … n, of a symbol of degree n: (..., n + 1) coefficients to (..., n, n) weights.

    Row i − 1 weighs n consecutive points, of which i lie after the new one. It is the odd part of
    â(z) p(z) / z^(2i − 1), where p is column i of the inverse of the Hurwitz-type matrix H⁻.
    """
    degree = symbol.shape[-1] - 1
    padding = np.zeros((*symbol.shape[:-1], degree))
    padded = np.concatenate([padding, symbol, padding], axis=-1)
    powers = degree + 2 * np.arange(degree)[:, None] - np.arange(degree)
    hurwitz, between = padded[..., powers + 1], padded[..., powers]
    return np.linalg.solve(hurwitz.swapaxes(-1, -2), between.swapaxes(-1, -2))[..., ::-1]


def all_rules(symbol: Floats) -> Floats:
    """`midpoint_rules` with the member (1, +) put first, so that in row i just i points lie after the new one."""
    return np.vstack([midpoint_rules(symbol[::-1])[-1, ::-1], midpoint_rules(symbol)])
