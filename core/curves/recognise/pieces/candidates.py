"""The table of pieces that an outline might have, and what each of them costs."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from ....arrays import Bools, Floats, Ints
from .. import costs
from ..chains import Chains


@dataclass(frozen=True, eq=False)
class Candidates:
    """One row for each. Points are numbered as in the `Chains`."""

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
        return Candidates(*(getattr(self, field.name)[rows] for field in fields(self)))

    @staticmethod
    def joined(tables: Sequence["Candidates"]) -> "Candidates":
        return Candidates(*(np.concatenate([getattr(each, f.name) for each in tables]) for f in fields(Candidates)))

    def is_one_of(self, sorts: Sequence[int]) -> Bools:
        return np.array([sort in sorts for sort in costs.Sort])[self.sort]


def table(start: Ints, edges: Ints, tangents: Floats, blur: Floats, **columns: Floats | float) -> Candidates:
    """Candidates from these columns, of which any may be one value for all. The others are those of a plain line."""
    plain = {"price": 0.0, "surplus": 0, "freedoms": 0, "misfit": 0.0, "mirrored": False, "oddness": np.inf}
    given = plain | {"step": 0.0, "sag": 0.0, "rate": 0.0} | columns
    full = {name: np.full(len(start), value) if np.ndim(value) == 0 else value for name, value in given.items()}
    return Candidates(start=start, edges=edges, tangents=tangents, blur=blur, **full)  # pyright: ignore


def fit_costs(chains: Chains, found: Candidates, noise: Floats) -> Floats:
    """(m, levels): what the numbers within each candidate cost, under the (stretches, levels) noise of its outline."""
    owner = chains.owner[found.start]
    inner = chains.ahead(found.start, 1), chains.ahead(found.start, found.edges - 1)
    grid = (np.minimum(chains.grid[inner[0]], chains.grid[inner[1]]) / found.length)[:, None]
    surplus, misfit, length = found.surplus[:, None], found.misfit[:, None], found.length[:, None]
    gain = np.exp(costs.fitted(found.freedoms, found.surplus) / np.maximum(found.surplus, 1))[:, None]

    def at(deviation: Floats) -> Floats:
        each = costs.predicted(gain * deviation / length, grid)
        unearned = found.mirrored[:, None] * np.maximum(-costs.SYMMETRY - each, 0)
        blur = deviation * found.blur.sum(axis=1, keepdims=True)
        round_ = costs.ROUND_SWEEP + costs.predicted(blur, grid) + (found.oddness[:, None] / blur) ** 2 / 2
        sweep = np.minimum(round_, np.where(np.isfinite(found.oddness), costs.OTHER_SWEEP, 0)[:, None])
        return surplus * each + unearned + misfit / (2 * deviation**2) + sweep

    own = np.clip(np.sqrt(found.misfit / np.maximum(found.surplus, 1)), 1e-30, chains.noise.limit[owner] / 3)[:, None]
    price = costs.OWN_NOISE + costs.PAST_TOLERANCE * (3 * own > chains.noise.known[owner, None])
    noisier = np.where(own > noise[owner], at(own) + price, np.inf)
    ends = (~chains.inner[found.start]).astype(np.int64) + ~chains.inner[chains.ahead(found.start, found.edges)]
    unsupported = costs.BARE_CORNER * ends * found.is_one_of(costs.BARE)
    return (found.price + unsupported)[:, None] + np.minimum(at(noise[owner]), noisier)
