"""Finds the grids that points lie on: that of their last decimal, and coarse ones that they were snapped to.

On a grid, equal lengths, right angles and straight runs come about by themselves. The square of its step divides the
dot product of any two edges, which is how it shows in any position, without knowing its axes.
"""

import numpy as np

from ...arrays import Bools, Floats, Ints, dot, rows_of
from ..strands import Strands

DECIMALS = 8  # that are tried, from the size of the polyline down
WITNESSES = 5  # points that rule out most grids, before all points are held against the rest
MOST_CELLS = 64  # the square of the shortest edge, where all points are on the grid
MOST_SNAPPED = 100  # and that of a short edge, where some were moved off it
TRIED = 3  # of the shortest edges; a point that is off the grid spoils two
FEWEST_EDGES = 3
NEARLY = 0.025  # of a step
ALIKE = 0.005  # squares that differ by less are of one length
SIEVED = 2e-7  # what float32 adds to the blur of a fraction
TELLING, SURELY_TELLING = 0.1, 0.05  # the most blur at which a number can be called whole


def decimal_grids(points: Floats, strands: Strands, log_size: Floats, rounding: Floats) -> tuple[Floats, Floats]:
    """Per polyline: the largest power of ten of which all coordinates are multiples, and their largest common step."""
    units = 10.0 ** (-((log_size / np.log(10)) % 1) - np.arange(DECIMALS)[:, None])
    blurs, (decimal, grid) = np.minimum(rounding, 1) / units, np.zeros((2, len(log_size)))
    few = points.T.take(_witnesses(strands.offsets[:-1], strands.sizes)[2::2], axis=1).reshape(-1, 1, len(log_size))
    possible = np.asarray(_whole(few / units, blurs).all(axis=0))
    for place in np.flatnonzero(possible.any(axis=1)).tolist():
        members = np.flatnonzero(possible[place] & (decimal == 0))
        own, rows = strands.take(members)
        counts = rows_of(points, rows).T / units[place, members][own.owner]
        holds = own.count((~_whole(counts, blurs[place, members][own.owner])).sum(axis=0)) == 0
        if holds.any():
            common = np.gcd.reduce(own.reduced(np.gcd, np.rint(counts.T).astype(np.int64)), axis=1)
            decimal[members[holds]] = units[place, members[holds]]
            grid[members[holds]] = decimal[members[holds]] * common[holds]
    return decimal, grid


def turned_grids(chords: Floats, strands: Strands, rounding: Floats) -> Floats:
    """Per polyline: the step of a coarse grid on which all its points lie, or 0."""
    squares, edges = dot(chords, chords), strands.sizes - ~strands.closed
    shortest = rows_of(chords, strands.least(np.where(squares > 0, squares, np.inf)))
    cell, cells = np.maximum(dot(shortest, shortest), 1e-30), np.arange(1, MOST_CELLS + 1)
    blur, grid = 4 * np.minimum(rounding, 1) / np.sqrt(cell), np.zeros(len(cell))

    def holds(members: Ints, rows: Ints, counts: Ints) -> Bools:
        products = np.stack([squares[rows], dot(rows_of(chords, rows), rows_of(shortest, members))]) / cell[members]
        return np.logical_and(*_whole(products * counts, blur[members] * (1 + np.abs(products)) * counts))

    witnesses = _witnesses(strands.offsets[:-1], edges)
    ratios = squares[witnesses].max(axis=0) / cell
    blurs = np.outer(cells.astype(np.float32), (np.minimum(blur * (1 + ratios), 1) + SIEVED).astype(np.float32))
    counts, members = np.nonzero(_whole(_fractions(cells, ratios), blurs) & (edges > 2))
    counts = cells[counts]
    for rows in witnesses:
        kept = holds(members, rows[members], counts)
        members, counts = members[kept], counts[kept]
    while len(members):  # the coarsest that is left of each
        tried, first = np.unique(members, return_index=True)
        own, rows = strands.take(tried)
        sound = own.count(~holds(tried[own.owner], rows, counts[first][own.owner])) == 0
        grid[tried[sound]] = np.sqrt(cell[tried] / counts[first])[sound]
        members, counts = (
            np.delete(each, np.append(first, np.flatnonzero(grid[members]))) for each in (members, counts)
        )
    return grid


def snapped_grids(chords: Floats, strands: Strands, rounding: Floats) -> Floats:
    """Per point: the step of a grid on which it lies with both its neighbours, even if others were moved off it."""
    owner, squares = strands.owner, np.maximum(dot(chords, chords), 1e-20)
    order = np.lexsort((np.where(strands.has_edge, squares, np.inf), owner))
    edges, cells = strands.sizes - ~strands.closed, np.arange(1, MOST_SNAPPED + 1)
    best, cell = np.maximum(edges / 2, FEWEST_EDGES) - 0.5, np.zeros(len(edges))
    for rank in range(TRIED):
        short = order[strands.offsets[:-1] + np.minimum(rank, edges - 1)]
        unit, ratios = squares[short][owner], squares / squares[short][owner]
        # Edges of one length, at right angles, may as well be an even arc. So others have to show the grid.
        unlike = np.abs(ratios - 1) > ALIKE
        blur = 4 * rounding[owner] * (MOST_SNAPPED * ratios + 1) * np.sqrt(MOST_SNAPPED / unit)
        slack = np.where(strands.has_edge, np.minimum(blur, SURELY_TELLING) + MOST_SNAPPED * SIEVED, -1)
        hopeful = _whole(_fractions(cells, ratios), slack.astype(np.float32))
        enough = np.add.reduceat(hopeful, strands.offsets[:-1], axis=1, dtype=np.int32) > best
        count, members = np.nonzero(enough & np.logical_or.reduceat(hopeful & unlike, strands.offsets[:-1], axis=1))
        own, rows = strands.take(members)
        step, noise = unit[rows] / cells[count][own.owner], rounding[members][own.owner]
        across = dot(rows_of(chords, rows), rows_of(chords, short[members][own.owner]))
        on = _divides(step, squares[rows], noise) & _divides(step, across, noise) & own.has_edge
        table = np.zeros((len(edges), MOST_SNAPPED), np.int64)
        table[members, count] = own.count(on) * (own.count(on & unlike[rows]) > 0)
        cell = np.where(table.max(axis=1) > best, squares[short] / cells[table.argmax(axis=1)], cell)
        best = np.maximum(best, table.max(axis=1))
    if not cell.any():
        return cell[owner]
    unit = np.maximum(cell, 1e-20)[owner]
    products = np.stack([squares, strands.previous(squares), dot(chords, strands.previous(chords))])
    snapped = _divides(unit, products, rounding[owner]).all(axis=0)
    # A point that was moved a little proves no more than it did on the grid.
    counts = products / unit
    near = (np.abs(counts - np.rint(counts)) <= 2 * NEARLY * np.sqrt(counts[:2].max(axis=0))).all(axis=0)
    snapped |= ((strands.count(near) == strands.sizes) & (edges - best <= 2))[owner]
    return snapped * np.sqrt(cell)[owner]


def _fractions(cells: Ints, ratios: Floats) -> Floats:
    """Their products, less whole numbers. As a first sieve, those can do with float32."""
    return np.outer(cells.astype(np.float32), (ratios % 1).astype(np.float32))


def _witnesses(firsts: Ints, sizes: Ints) -> Ints:
    """(WITNESSES, polylines) rows, from the first of each to its last."""
    return firsts + np.arange(WITNESSES)[:, None] * (sizes - 1) // (WITNESSES - 1)


def _divides(unit: Floats, products: Floats, rounding: Floats) -> Bools:
    """Whether each product of two edges is a whole number of its units."""
    counts = products / unit
    blur = np.abs(counts, dtype=np.float32) + 1
    blur *= np.asarray(4 * rounding, np.float32) / np.sqrt(unit, dtype=np.float32)
    return _whole(counts, blur, SURELY_TELLING)


def _whole(values: Floats, blur: Floats, telling: float = TELLING) -> Bools:
    """Whether these are whole numbers, with a blur that is small enough to tell."""
    misses = np.rint(values)
    misses -= values
    return (np.abs(misses, out=misses) <= blur) & (blur < telling)
