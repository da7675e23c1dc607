"""How far its number format, or the digits of a text file, may have moved the points of a mesh."""

import numpy as np

from ..arrays import Floats, norm, thinned

FLOAT32 = 1.2e-7  # of the largest coordinate
SIGNIFICANT = (5, 6)  # digits that text exporters write
DECIMALS = 10.0 ** -np.arange(2, 7)
COARSEST = 1e-4  # of the mesh's size: a coarser unit is a grid that it was drawn on
MOST_IDLE = 0.5  # the share of the coordinates whose last digit may be 0, if they were rounded to it
WITNESSES = 3000
TELLING = 1e-4  # of the largest coordinate; a smaller one may be the rounding of a 0


def diagonal(points: Floats) -> float:
    return float(norm(np.array([np.ptp(column) for column in points.T])))


def noise_of(points: Floats) -> float:
    largest, size = float(np.abs(points).max()), diagonal(points)
    values = np.unique(np.abs(points[thinned(len(points), WITNESSES)]))
    values = values[values > TELLING * largest]
    if len(values) == 0:
        return FLOAT32 * largest
    leading = 10.0 ** np.floor(np.log10(values))
    units = [leading * 10.0 ** (1 - digits) for digits in SIGNIFICANT] + [np.full(len(values), u) for u in DECIMALS]
    found = [unit[-1] for unit in units if unit[-1] <= COARSEST * size and _rounded_to(values, unit)]
    return FLOAT32 * largest + max(found, default=0.0) / 2


def _rounded_to(values: Floats, unit: Floats) -> bool:
    counts = values / unit
    whole = np.rint(counts)
    return bool((np.abs(counts - whole) <= FLOAT32 * counts).all() and (whole % 10 == 0).mean() <= MOST_IDLE)
