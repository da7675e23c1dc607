"""How exact a polyline's points can be: what their number format, their decimals and their grid tell."""

from typing import NamedTuple

import numpy as np

from ...arrays import TINY, Bools, Floats, Ints, dot, edge_vectors, is_single, norm, thinned

REACH = 3**0.5  # the fit tolerance holds for each of three coordinates
# Noise is estimated up to this many times the fit tolerance, but not past this share of the size on that account.
ESTIMATED, MOST_ESTIMATED = 100, 1e-3
FEWEST_UNITS = 12  # a usual edge has at least so many units of the last decimal, if those are only rounding
MOST_CELLS = 64  # a grid at an angle is found if the shortest edge, squared, is at most this many cells
TURNED_GRID = 0.6  # such a grid counts as finer, since even steps of a Bézier curve also make one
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

    def levels(self) -> tuple[Floats, Bools]:
        """The (polylines, levels) standard deviations that a coordinate may have, and whether the digits show each."""
        least = self.rounding[:, None] / 6
        shown = np.hstack([least, np.maximum(self.decimal[:, None] / 12**0.5, least)])
        hidden = np.clip(LADDER, least, np.maximum(self.limit[:, None] / 3, least))
        return np.hstack([shown, hidden]), np.arange(2 + len(LADDER)) < 2


def normalised(points: Floats, closed: bool, fit_tolerance: float) -> tuple[Floats, Floats, Noise]:
    """(batch, n, d) polylines scaled to a diagonal of 1; the logarithm of each diagonal; and their noise."""
    columns = np.ascontiguousarray(points.swapaxes(1, 2))
    low, high = columns.min(axis=2), columns.max(axis=2)
    magnitude = np.maximum(np.maximum(-low, high).max(axis=1), TINY)
    share = np.maximum(norm(high / magnitude[:, None] - low / magnitude[:, None]), 1e-17)
    rounding = np.where(is_single(points), np.minimum(2.5e-7 / share, 3e-3), 2e-15 / share + 1e-12)
    scaled, log_size = (points - points[:, :1]) / (magnitude * share)[:, None, None], np.log(magnitude) + np.log(share)

    chords = edge_vectors(scaled, closed)
    usual = np.median(norm(chords[:, thinned(chords.shape[1], 64)]), axis=1)
    decimal, grid = _decimals(scaled, log_size, rounding)
    decimal *= decimal * FEWEST_UNITS <= usual
    tolerance = np.maximum(rounding, REACH * fit_tolerance)
    estimated = np.minimum(REACH * min(ESTIMATED * fit_tolerance, MOST_ESTIMATED), usual / FEWEST_UNITS)
    limit = np.maximum(tolerance, np.maximum(estimated, REACH * decimal * (fit_tolerance > 0)))
    return (
        scaled,
        log_size,
        Noise(rounding, tolerance, limit, decimal, np.maximum(grid, TURNED_GRID * _lattice(chords, rounding))),
    )


def _decimals(points: Floats, log_size: Floats, rounding: Floats) -> tuple[Floats, Floats]:
    """The largest power of ten of which all coordinates are multiples, and their largest common step."""
    rounding = np.minimum(rounding, 1)
    units = 10.0 ** (-((log_size / np.log(10)) % 1)[:, None] - np.arange(8))
    few = points[:, thinned(points.shape[1], 5)].reshape(len(points), 1, -1)
    possible = _whole(few / units[..., None], (rounding[:, None] / units)[..., None])
    decimal, grid = np.zeros((2, len(points)))
    for column in np.flatnonzero(possible.any(axis=0)).tolist():
        rows = np.flatnonzero(possible[:, column] & (decimal == 0))
        counts = points[rows].reshape(len(rows), points[0].size) / units[rows, column, None]
        holds = _whole(counts, (rounding[rows] / units[rows, column])[:, None])
        rows = rows[holds]
        decimal[rows] = units[rows, column]
        grid[rows] = decimal[rows] * np.gcd.reduce(np.rint(counts[holds]).astype(np.int64), axis=1)
    return decimal, grid


def _lattice(chords: Floats, rounding: Floats) -> Floats:
    """The step of a coarse grid in any position: its square divides the dot products of all edges."""
    squares = dot(chords, chords)
    shortest = chords[np.arange(len(chords)), np.where(squares > 0, squares, np.inf).argmin(axis=1), None]
    cell = np.maximum(dot(shortest, shortest), 1e-30)
    cells, grid = np.arange(1, MOST_CELLS + 1), np.zeros(len(chords))

    def holds(rows: Ints, edges: Ints | slice, counts: Ints) -> Bools:
        own = chords[rows][:, edges]
        products = np.hstack([dot(own, own), dot(own, shortest[rows])]) / cell[rows]
        blur = 4 * np.minimum(rounding[rows, None], 1) / np.sqrt(cell[rows]) * (1 + np.abs(products))
        return _whole(products[:, None] * counts[..., None], blur[:, None] * counts[..., None])

    possible = holds(np.arange(len(chords)), thinned(chords.shape[1], 3), cells)
    for count in cells[possible.any(axis=0)].tolist() if chords.shape[1] > 2 else ():
        rows = np.flatnonzero(possible[:, count - 1] & (grid == 0))
        rows = rows[holds(rows, slice(None), np.array([count]))[:, 0]]
        grid[rows] = np.sqrt(cell[rows, 0] / count)
    return grid


def _whole(values: Floats, blur: Floats) -> Bools:
    """Whether all values along the last axis are whole numbers, with a blur that is small enough to tell."""
    return np.asarray(((np.abs(values - np.rint(values)) <= blur) & (blur < 0.1)).all(axis=-1))
