"""How exact a polyline's points can be: what their number format, their decimals and their grid tell."""

from typing import NamedTuple

import numpy as np

from ...arrays import TINY, Bools, Floats, Ints, norm
from ..strands import Strands
from .grids import decimal_grids, turned_grids

REACH = 3**0.5  # the fit tolerance holds for each of three coordinates
# Noise is estimated up to this many times the fit tolerance, but not past this share of the size on that account.
ESTIMATED, MOST_ESTIMATED = 100, 1e-3
FEWEST_UNITS = 12  # a usual edge has at least so many units of the last decimal, if those are only rounding
SINGLE, DOUBLE = 2.5e-7, 2e-15  # of the largest coordinate: how far float32 and float64 can put a point off
MOST_ROUNDING, LEAST_ROUNDING = 3e-3, 1e-12  # of the diagonal
DOUBLED = 1e-9  # of that: points that are nearer, or nearer than their rounding, are one point
SAMPLE = 64  # edges whose median is the usual one
TURNED_GRID = 0.6  # a grid at an angle counts as finer, since even steps of a Bézier curve also make one
LADDER = 2.4e-7 * 4.0 ** np.arange(8)  # the standard deviations that are tried where the digits show none


class Noise(NamedTuple):
    """Distances, as shares of the polyline's diagonal. Each is one number, or one for each of several polylines."""

    rounding: Floats  # how far the number format alone can put a point off its curve
    tolerance: Floats  # how far a point may be off a shape that needs no further evidence
    limit: Floats  # and how far with such evidence
    decimal: Floats  # the unit of the last decimal, where rounding to it would be noise; else 0
    grid: Floats  # the step of a grid on which all points lie; else 0

    @property
    def known(self) -> Floats:
        """How far a point may be off without any guess at the noise."""
        return np.maximum(self.tolerance, self.decimal)

    def of(self, members: Ints) -> "Noise":
        return Noise(*(column[members] for column in self))

    def levels(self) -> tuple[Floats, Bools]:
        """The (polylines, levels) standard deviations that a coordinate may have, and whether the digits show each."""
        least = self.rounding[:, None] / 6
        shown = np.hstack([least, np.maximum(self.decimal[:, None] / 12**0.5, least)])
        hidden = np.clip(LADDER, least, np.maximum(self.limit[:, None] / 3, least))
        return np.hstack([shown, hidden]), np.arange(2 + len(LADDER)) < 2


def normalised(points: Floats, strands: Strands, fit_tolerance: float) -> tuple[Floats, Floats, Noise]:
    """The polylines scaled to a diagonal of 1, column by column; the logarithm of each diagonal; and their noise."""
    columns, sizes = np.array(points.T, order="C"), strands.sizes
    low, high = (strands.reduced(how, columns.T) for how in (np.minimum, np.maximum))
    magnitude = np.maximum(np.maximum(-low, high).max(axis=1), TINY)
    share = np.maximum(norm(high / magnitude[:, None] - low / magnitude[:, None]), 1e-17)
    with np.errstate(over="ignore", under="ignore"):
        single = strands.reduced(np.logical_and, (columns.astype(np.float32) == columns).all(axis=0))
    rounding = np.where(single, np.minimum(SINGLE / share, MOST_ROUNDING), DOUBLE / share + LEAST_ROUNDING)
    columns -= np.repeat(columns[:, strands.offsets[:-1]], sizes, axis=1)
    columns /= np.repeat(magnitude * share, sizes)
    scaled, log_size = columns.T, np.log(magnitude) + np.log(share)
    chords = strands.next(scaled) - scaled
    usual = _usual_lengths(norm(chords), strands)
    decimal, grid = decimal_grids(scaled, strands, log_size, rounding)
    decimal *= decimal * FEWEST_UNITS <= usual
    tolerance = np.maximum(rounding, REACH * fit_tolerance)
    estimated = np.minimum(REACH * min(ESTIMATED * fit_tolerance, MOST_ESTIMATED), usual / FEWEST_UNITS)
    limit = np.maximum(tolerance, np.maximum(estimated, REACH * decimal * (fit_tolerance > 0)))
    grid = np.maximum(grid, TURNED_GRID * turned_grids(chords, strands, rounding))
    return scaled, log_size, Noise(rounding, tolerance, limit, decimal, grid)


def _usual_lengths(lengths: Floats, strands: Strands) -> Floats:
    edges = (strands.sizes - ~strands.closed)[:, None]
    counts = np.minimum(edges, SAMPLE)
    places = np.arange(counts.max())
    rows = strands.offsets[:-1, None] + places * (edges - 1) // np.maximum(counts - 1, 1)
    ordered = np.sort(np.where(places < counts, lengths.take(rows, mode="clip"), np.inf), axis=1)
    return np.take_along_axis(ordered, np.hstack([(counts - 1) // 2, counts // 2]), axis=1).mean(axis=1)
