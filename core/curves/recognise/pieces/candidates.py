"""The table of pieces that an outline might have, and what each of them costs."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ....arrays import Bools, Floats, Ints, rows_of
from .. import costs
from ..chains import Chains

HUGE = 1e12  # no cost needs a larger number, and times the weight of the least noise it still fits in float32
_SORTS = tuple(costs.Sort)


@dataclass(frozen=True, eq=False)
class Candidates:
    """One row for each, stored column by column. Points are numbered as in the `Chains`."""

    start: Ints
    edges: Ints
    sort: Ints
    length: Floats  # of a usual edge
    price: Floats  # of its free numbers
    surplus: Floats  # how many numbers it predicts
    freedoms: Floats  # how many coordinates were fitted
    misfit: Floats  # the sum of the squared distances of its points from it
    mirrored: Bools  # one of the numbers that it predicts follows from its symmetry alone
    tangents: Floats  # (m, 2, 3): its velocity at both ends, per edge
    blur: Floats  # (m, 2): the standard deviation of their directions, over that of a coordinate
    step: Floats  # the largest turn within one edge
    sag: Floats  # the largest distance of an edge from it
    rate: Floats  # the turn per edge of an even arc or ellipse; the curvature of an uneven arc
    oddness: Floats  # how far its sweep is from whole quarter turns; infinite where that says nothing

    def __len__(self) -> int:
        return len(self.start)

    def __getitem__(self, rows: Ints | Bools) -> "Candidates":
        rows = np.flatnonzero(rows) if rows.dtype == bool else rows
        return Candidates(*(rows_of(column, rows) for column in vars(self).values()))

    @staticmethod
    def joined(tables: Sequence["Candidates"]) -> "Candidates":
        columns = zip(*(vars(each).values() for each in tables))
        return Candidates(*(np.concatenate([part.T for part in parts], axis=-1).T for parts in columns))

    def is_one_of(self, sorts: Sequence[int]) -> Bools:
        return np.array([sort in sorts for sort in _SORTS]).take(self.sort)


def table(start: Ints, edges: Ints, tangents: Floats, blur: Floats, **columns: Floats | float) -> Candidates:
    """Candidates from these columns, of which any may be one value for all. The others are those of a plain line."""
    plain = {"price": 0.0, "surplus": 0, "freedoms": 0, "misfit": 0.0, "mirrored": False, "oddness": np.inf}
    given = plain | {"step": 0.0, "sag": 0.0, "rate": 0.0} | columns
    full = {name: np.full(len(start), value) if np.ndim(value) == 0 else value for name, value in given.items()}
    return Candidates(
        start=start, edges=edges, tangents=np.asfortranarray(tangents), blur=np.asfortranarray(blur), **full
    )  # pyright: ignore


def fit_costs(chains: Chains, found: Candidates, noise: Floats) -> Floats:
    """(levels, m): what the numbers within each candidate cost, under the (levels, stretches) noise of its outline."""
    ends = (~chains.inner[found.start]).astype(np.int64) + ~chains.inner[chains.ahead(found.start, found.edges)]
    prices = (found.price + costs.BARE_CORNER * ends * found.is_one_of(costs.BARE)).astype(np.float32)
    total, rows = np.tile(prices, (len(noise), 1)), np.flatnonzero((found.surplus > 0) | np.isfinite(found.oddness))
    total[:, rows] += _evidence(chains, found[rows], noise)
    return total


def _evidence(chains: Chains, found: Candidates, noise: Floats) -> Floats:
    """What the numbers that candidates predict cost. float32 is precise enough, and several times quicker."""
    owner, inner = chains.owner[found.start], (chains.ahead(found.start, 1), chains.ahead(found.start, found.edges - 1))
    grid = np.minimum(chains.grid[inner[0]], chains.grid[inner[1]]) / found.length
    gain = np.exp(costs.fitted(found.freedoms, found.surplus) / np.maximum(found.surplus, 1)) / found.length
    blur, swept = np.maximum(found.blur[:, 0] + found.blur[:, 1], 1e-6), np.isfinite(found.oddness)
    columns = (grid, gain, blur, found.surplus, found.misfit / 2, (found.oddness / blur) ** 2 / 2)
    grid, gain, blur, surplus, misfit, oddness = (np.minimum(each, HUGE).astype(np.float32) for each in columns)
    mirrored, other_sweep = found.mirrored.astype(np.float32), np.float32(costs.OTHER_SWEEP) * swept

    def at(deviation: Floats) -> Floats:
        each, weight = costs.predicted(gain * deviation, grid), deviation**-2
        round_ = costs.ROUND_SWEEP + costs.predicted(deviation * blur, grid) + oddness * weight
        unearned = mirrored * np.maximum(-costs.SYMMETRY - each, 0)
        return surplus * each + unearned + misfit * weight + np.minimum(round_, other_sweep)

    levels = noise.astype(np.float32).take(owner, axis=1)
    own = np.minimum(np.sqrt(found.misfit / np.maximum(found.surplus, 1)), chains.noise.limit[owner] / 3)
    own = np.maximum(own.astype(np.float32), levels.min(axis=0))
    price = costs.OWN_NOISE + np.float32(costs.PAST_TOLERANCE) * (3 * own > chains.noise.known[owner])
    cost = at(levels)
    return np.minimum(cost, at(own) + price, out=cost, where=own > levels)
