"""The Hölder exponent of a stationary scheme, from the joint spectral radius of its difference scheme."""

from functools import lru_cache

import numpy as np

from ..arrays import Floats

GAP = 2**0.002  # the search stops when its bounds on the exponent are 0.002 apart
BUDGET = 1_000_000  # matrix entries to try
ANGLES = 4097  # at which a symbol is tested for being positive; far more than it has roots


@lru_cache(maxsize=256)
def holder_bounds(order: int, rest: tuple[float, ...]) -> tuple[float, float]:
    """Bounds on the Hölder exponent for the symbol ((1 + z) / 2)^order × rest(z), where rest(1) = 2.

    The scheme converges if and only if the exponent is above 0.
    """
    coefficients, size = np.array(rest), max(len(rest) - 1, 1)
    padded = np.pad(coefficients, size)
    powers = size + 2 * np.arange(size)[:, None] - np.arange(size)
    pair = np.stack([padded[powers], padded[powers + 1]])
    # Rioul: where the rest is symmetric and keeps its sign on the unit circle, one of the matrices decides alone.
    low, high = [_radius(pair)] * 2 if _is_positive(coefficients) else _joint_radius(pair)
    return order - float(np.log2(high)), order - float(np.log2(low))


def _radius(matrices: Floats) -> float:
    return float(np.abs(np.linalg.eigvals(matrices)).max())


def _is_positive(coefficients: Floats) -> bool:
    noise = 1e-13 * np.abs(coefficients).sum()
    if len(coefficients) % 2 == 0 or np.abs(coefficients - coefficients[::-1]).max() > noise:
        return False
    powers = np.arange(len(coefficients)) - len(coefficients) // 2
    return bool((np.cos(np.outer(np.linspace(0, np.pi, ANGLES), powers)) @ coefficients).min() >= -noise)


def _joint_radius(pair: Floats) -> tuple[float, float]:
    """Gripenberg's branch and bound: a product's spectral radius bounds it below, and the norms left bound it above."""
    scale = _radius(pair)
    pair = _balanced(pair / scale)
    products, bounds, low, high = np.eye(pair.shape[1])[None], np.array([np.inf]), 1.0, np.inf
    budget = BUDGET // (pair[0].size + 16)
    for length in range(1, 400):
        products = (products[:, None] @ pair).reshape(-1, *pair.shape[1:])
        low = max(low, _radius(products) ** (1 / length))
        bounds = np.minimum(bounds.repeat(2), np.linalg.norm(products, 2, axis=(1, 2)) ** (1 / length))
        high, alive = max(low * GAP, bounds.max()), bounds > low * GAP
        products, bounds, budget = products[alive], bounds[alive], budget - len(products)
        if not 0 < 2 * len(products) <= budget:
            break
    return scale * low, scale * high


def _balanced(pair: Floats) -> Floats:
    """The pair in a basis in which the Euclidean norm is close to one that both matrices stretch least."""
    gram = identity = np.eye(pair.shape[1])
    for _ in range(40):
        gram = (pair.swapaxes(1, 2) @ gram @ pair).sum(axis=0)
        gram = gram / np.trace(gram) + 1e-6 * identity
    root = np.linalg.cholesky(gram).T
    return root @ pair @ np.linalg.inv(root)
