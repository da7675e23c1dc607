"""The bulges inside cells that are cut both ways.

A rail is the polyline through the middles of a ring's edges, its rungs. Subdividing the rungs' bulges by the rail's
plan carries them over the cells between, which on a surface of revolution or a helical tube is exact. Every cell lies
on two rails, and trusts the one more whose plan better reproduces the cell's own sides.
"""

from dataclasses import dataclass

import numpy as np

from ...arrays import Bools, Floats, Ints, all_of, norm, put_rows, ragged, running_sum
from ...curves.plans import Plans
from ...curves.subdivide import subdivide_all
from ..cells import Cells
from ..graph import NONE, Rows, walks
from ..mesh import Method
from ..reading import read_paths
from ..rebuild.cuts import Cuts
from .curves import path, sewn_tension


@dataclass(frozen=True)
class _Bundle:
    """Rails whose rungs are cut into as many steps. A crossing is one rail's way over one cell."""

    plans: Plans
    levels: Ints  # per rung
    rungs: Ints  # (all rungs, steps + 1) spots
    cell: Ints  # per crossing
    entry: Ints  # the side by which it enters its cell
    flipped: Bools  # its cell faces the other way than the rail's first
    row: Ints  # its first row among the refined rails

    def refined(self, values: Floats) -> Floats:
        """(rungs, a, b) values to (rows, a, b)."""
        return subdivide_all(self.plans, values.reshape(len(values), -1), self.levels).reshape(-1, *values.shape[1:])


@dataclass(frozen=True)
class _Block:
    """Crossings that are alike in their cuts and in the side they enter by."""

    cell: Ints
    entry: int
    sense: int  # -1 where the rungs run against the cells' own sides
    rows: Ints  # (cells, steps along - 1)
    left: Ints  # the spots beside those rows
    right: Ints
    misfit: Floats


@dataclass(frozen=True)
class Rails:
    bundles: list[tuple[_Bundle, list[_Block]]]
    misfits: Floats  # per cell: the sum over its two crossings

    def add(self, bulges: Floats, inner: Floats, first_point: Ints) -> None:
        """From the bulges of the spots, to those of the cells' `inner` points: row after row, from each one's first."""
        for bundle, blocks in self.bundles:
            carried = bundle.refined(bulges.take(bundle.rungs[:, 1:-1], axis=0))
            share = np.linspace(0, 1, bundle.rungs.shape[1])[1:-1]
            across = np.kron(np.stack([1 - share, share]), np.eye(bulges.shape[1]))
            for block in blocks:
                found = carried.take(block.rows, axis=0)[:, :, :: block.sense]
                sides = bulges.take(np.stack([block.left, block.right], axis=2), axis=0)
                found += (sides.reshape(-1, len(across)) @ across).reshape(found.shape)
                found = np.rot90(found, -block.entry, axes=(1, 2)).reshape(len(found), -1)
                found *= (1 - block.misfit / self.misfits[block.cell])[:, None]
                found, firsts = found.reshape(len(found), -1, bulges.shape[1]), first_point[block.cell]
                found += inner.take(firsts[:, None] + np.arange(found.shape[1]), axis=0)
                put_rows(inner, firsts, found)


def lay_rails(
    cuts: Cuts, cells: Cells, steps: Ints, stiff: Bools, parting: Bools, places: Floats, method: Method
) -> Rails:
    """steps: (cells, 2), along sides 0 and 1. stiff: per end of an edge, a corner or the end of a straight edge.

    No rail crosses a parting edge.
    """
    strings, closed = walks(_partners(cuts, cells, parting), np.repeat(all_of(steps > 1), 2))
    across = steps.ravel()[strings.items[strings.starts[:-1]] // 2]
    bundles, misfits = [], np.zeros(len(steps))
    for count in np.unique(across).tolist():
        rails = np.flatnonzero(across == count)
        bundle = _bundle(cuts, cells, steps, strings.take(rails), closed[rails], stiff, places, method)
        bundles.append((bundle, _blocks(cuts, cells, steps, bundle, places)))
        for block in bundles[-1][1]:
            misfits[block.cell] += block.misfit
    return Rails(bundles, misfits)


def _partners(cuts: Cuts, cells: Cells, parting: Bools) -> Ints:
    """Cell c is crossed from side 0 to 2 as item 2c, and from side 1 to 3 as item 2c + 1."""
    topo, halves = cuts.topo, cells.sides[:, [0, 2, 1, 3]].ravel()
    end = np.full(len(topo.edge) + 1, NONE)
    end[halves[halves != NONE]] = np.flatnonzero(halves != NONE)
    return np.where((halves != NONE) & ~parting[topo.edge[halves]], end[topo.twin[halves]], NONE)


def _bundle(
    cuts: Cuts, cells: Cells, steps: Ints, rails: Rows, closed: Bools, stiff: Bools, places: Floats, method: Method
) -> _Bundle:
    topo, rail = cuts.topo, ragged(rails.sizes)[0]
    cell, entry = rails.items // 4, np.array([0, 2, 1, 3])[rails.items % 4]
    across, along = int(steps[cell[0], entry[0] % 2]), steps[cell, 1 - entry % 2]
    turned = ~topo.opposed(cells.sides[cell, entry])
    closed = closed & (np.bincount(rail, turned) % 2 == 0)  # a Möbius strip does not close
    flips = np.cumsum(turned)
    flipped = (flips - flips[rails.starts[rail]]) % 2 == 1
    bounds, open_before = running_sum(rails.sizes + ~closed), running_sum((~closed).astype(np.int64))[rail]
    rung = np.arange(len(cell)) + open_before
    next_rung = np.where(rung + 1 == bounds[rail + 1], bounds[rail], rung + 1)

    rungs, corners = np.empty((bounds[-1], across + 1), np.int64), np.zeros(bounds[-1], bool)
    tension, given = np.full(bounds[-1], np.nan), np.append(sewn_tension(topo), np.nan)
    for side in range(4):
        rows = entry == side
        sides = cells.sides[cell[rows]]
        near, far = (cuts.spots(cuts.side(sides, which, across)) for which in (side, side + 2))
        rungs[next_rung[rows]] = np.where(flipped[rows, None], far, far[:, ::-1])
        rungs[rung[rows]] = np.where(flipped[rows, None], near[:, ::-1], near)
        right, left = sides[:, (side + 1) % 4], sides[:, (side + 3) % 4]
        right_end, left_end = (2 * topo.edge[halves] + ~topo.forward[halves] for halves in (right, left))
        for at, flip in ((rung, 0), (next_rung, 1)):
            corners[at[rows]] |= (stiff[right_end ^ flip] | (right == NONE)) & (
                stiff[left_end ^ 1 ^ flip] | (left == NONE)
            )
        tension[rung[rows]] = np.fmin(*(given[np.where(h == NONE, NONE, topo.edge[h])] for h in (right, left)))

    middles = places[rungs[:, across // 2]]
    paths = [
        path(middles[start:stop], loop, corners[start:stop], tension[start : stop - (not loop)])
        for start, stop, loop in zip(bounds[:-1].tolist(), bounds[1:].tolist(), closed.tolist())
    ]
    levels = np.zeros(bounds[-1], np.int64)
    levels[rung] = np.log2(along)
    plans = Plans.of(read_paths(paths, method.read_profiles, method))
    return _Bundle(plans, levels, rungs, cell, entry, flipped, running_sum(along)[:-1] + open_before)


def _blocks(cuts: Cuts, cells: Cells, steps: Ints, bundle: _Bundle, places: Floats) -> list[_Block]:
    along = steps[bundle.cell, 1 - bundle.entry % 2]
    rims = bundle.refined(places.take(bundle.rungs[:, [0, -1]], axis=0))
    blocks = []
    kinds = 8 * along + 2 * bundle.entry + bundle.flipped
    for kind in np.unique(kinds[along > 1]).tolist():
        count, entry, sense = kind // 8, kind // 2 % 4, -1 if kind % 2 else 1
        which = np.flatnonzero(kinds == kind)
        sides, rows = cells.sides[bundle.cell[which]], bundle.row[which, None] + np.arange(1, count)
        left = cuts.spots(cuts.side(sides, entry + 3, count))[:, -2:0:-1]
        right = cuts.spots(cuts.side(sides, entry + 1, count))[:, 1:-1]
        misses = norm(rims.take(rows, axis=0) - places.take(np.stack([left, right][::sense], axis=2), axis=0))
        misses = misses.reshape(len(which), -1).max(axis=1)
        blocks.append(_Block(bundle.cell[which], entry, sense, rows, left, right, (misses / cuts.topo.noise) ** 2 + 1))
    return blocks
