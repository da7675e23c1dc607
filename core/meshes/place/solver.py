"""Large sparse systems, solved with numpy alone."""

from collections.abc import Callable

import numpy as np

from ...arrays import Floats

CONVERGED = 1e-10  # of the first squared residual


def conjugate_gradients(
    times: Callable[[Floats], Floats], inverse: Callable[[Floats], Floats], wanted: Floats, steps: int
) -> Floats:
    """The x for which times(x) is what is wanted. `times` is positive definite, and `inverse` a rough inverse of it."""
    found, residual, way = np.zeros_like(wanted), wanted, inverse(wanted)
    size = first = (residual * way).sum()
    for _ in range(steps):
        if size <= CONVERGED * first:
            break
        pushed = times(way)
        length = size / (way * pushed).sum()
        found, residual = found + length * way, residual - length * pushed
        scaled = inverse(residual)
        size, before = (residual * scaled).sum(), size
        way = scaled + size / before * way
    return found
