"""Finds the points that were snapped to a coarse grid, in any position, even where others were moved off it.

On a grid, equal lengths, right angles and straight runs come about by themselves. The square of its step divides the
dot product of any two edges, which is how it shows without knowing its axes.
"""

import numpy as np

from ...arrays import Bools, Floats, dot
from .chains import Chains

MOST_CELLS = 100  # the square of a short edge is at most this many cells
TRIED = 3  # of the shortest edges; a point that is off the grid spoils two
FEWEST_EDGES = 3
NEARLY = 0.025  # of a step


def grid_steps(chains: Chains) -> Floats:
    """Per point: the step of the grid on which it lies with both its neighbours, or 0."""
    strands, owner, chords = chains.strands, chains.owner, chains.chords
    squares, cells = chains.lengths**2, np.arange(1, MOST_CELLS + 1)
    order = np.lexsort((np.where(strands.has_edge, squares, np.inf), owner))
    edges = strands.count(strands.has_edge)
    best, cell = np.maximum(edges / 2, FEWEST_EDGES) - 0.5, np.zeros(len(edges))
    for rank in range(TRIED):
        short = order[strands.offsets[:-1] + np.minimum(rank, edges - 1)]
        unit = (squares[short, None] / cells)[owner]
        on = _divides(chains, unit, squares) & _divides(chains, unit, dot(chords, chords[short][owner]))
        on &= strands.has_edge[:, None]
        # Edges of one length, at right angles, may as well be an even arc.
        varied = (
            chains.total((on & (np.abs(squares / squares[short][owner] - 1) > 0.005)[:, None]).astype(np.int64)) > 0
        )
        counts = chains.total(on.astype(np.int64)) * varied
        cell = np.where(counts.max(axis=1) > best, squares[short] / cells[counts.argmax(axis=1)], cell)
        best = np.maximum(best, counts.max(axis=1))

    unit = np.maximum(cell, 1e-30)[owner]
    products = np.stack([squares, chains.previous(squares), dot(chords, chains.previous(chords))])
    snapped = np.all([_divides(chains, unit[:, None], each)[:, 0] for each in products], axis=0)
    # A point that was moved a little proves no more than it did on the grid.
    counts = products / unit
    near = (np.abs(counts - np.rint(counts)) <= 2 * NEARLY * np.sqrt(counts[:2].max(axis=0))).all(axis=0)
    snapped |= ((strands.count(near) == strands.sizes) & (edges - best <= 2))[owner]
    return np.maximum(chains.grid, snapped * (np.sqrt(cell) * ~chains.subdivided)[owner])


def _divides(chains: Chains, unit: Floats, products: Floats) -> Bools:
    """(n, k): whether the product at each point is a whole number of its units, as far as the rounding can tell."""
    counts = products[:, None] / unit
    blur = 4 * chains.noise.rounding[chains.owner, None] / np.sqrt(unit) * (1 + np.abs(counts))
    return (np.abs(counts - np.rint(counts)) <= blur) & (blur < 0.05)
