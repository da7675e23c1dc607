"""Reads a batch of stretches as outlines: first to find their noise and their sure pieces, then in earnest."""

from dataclasses import replace
from functools import partial
from itertools import compress
from typing import NamedTuple

import numpy as np

from ...arrays import Bools, Floats, Ints, norm
from ..plan import Piece
from . import costs, smooth
from .chains import Chains
from .costs import Sort
from .grids import snapped_grids
from .habits import CURVED, Habits, Witnesses
from .junctions import Junctions
from .pieces import all_candidates
from .pieces.candidates import Candidates, fit_costs
from .pieces.runs import PASSES
from .pieces.shape import shapes_between
from .search import Paths, cheapest_paths, passed
from .stretch import Stretches

HOPELESS = 5.5  # nats an edge: a candidate that costs more is left out of the search
STRONG = 28.0  # nats: no guess has both its ends inside candidates that save so much
SETTLED = 25.0  # and nothing has an end inside a piece of the first path that saves so much, which no habit can make up
BEHIND = 60.0  # nats that habits may make up
EXACT, SHORT = -3.5, 200  # the cost of such a point; a shape of more points is as well off as a free curve
MOST_COPIES = 8
# What speaks against cutting a loop at a point, the second time: no piece starts there; the first cut put one there;
# it is no corner.
NO_JUNCTION, FIRST_CUT, NO_CORNER = 1e6, 20.0, 10.0


class Step(NamedTuple):
    """One piece of a path."""

    start: int
    edges: int
    sort: int
    rate: float
    corner: bool  # it starts at a corner
    certain: bool
    shape: Piece | None  # where it is a whole shape: that, numbered from 0


class Verdict(NamedTuple):
    path: list[Step]
    cost: float
    smooth_cost: float  # of one smooth curve in its place


class Survey:
    """The first reading of some stretches, under the usual habits and at every level of noise."""

    def __init__(self, stretches: Stretches, members: Ints, keep: bool) -> None:
        """`keep`: hold on to the candidates, which saves time and takes memory."""
        self.members, self.stretches = members, stretches.take(members)
        chains = Chains.of(self.stretches)
        snapped = snapped_grids(chains.chords, chains.strands, chains.noise.rounding) * ~chains.subdivided[chains.owner]
        self.chains = chains = replace(chains, grid=np.maximum(chains.grid, snapped))
        self.sampled = smooth.point_costs(chains)
        self.smooth_cost = chains.total(smooth.better_costs(chains, self.sampled) - costs.OUTLINE_POINT)
        found = all_candidates(chains)
        self.found = found if keep else None

        levels, shown = chains.noise.levels()
        levels, prices = levels.T, np.outer(costs.HIDDEN_NOISE * ~shown, _copies(chains))
        self.first = self._paths(found, Habits.usual(len(members)), levels, prices, -self.sampled)
        chosen = self.first.level, np.arange(len(members))
        self.noise, self.noise_price = levels[chosen], prices[chosen]

    @property
    def has_a_chance(self) -> Bools:
        """Per stretch: whether a second reading, with habits and whole shapes as pieces, might beat a smooth curve."""
        paths, chains = self.first, self.chains
        has_pieces = np.bincount(paths.owner, paths.corner | ~paths.pieces.is_one_of(costs.FREE)) > 0
        # A smooth curve that is announced exactly is some shape.
        exact = 2 * chains.strands.count(self.sampled < EXACT) > chains.strands.sizes
        return (has_pieces & (paths.cost - self.smooth_cost < BEHIND)) | (exact & (chains.strands.sizes < SHORT))

    def witnesses(self) -> Witnesses:
        paths, count = self.first, len(self.members)
        pieces, owner = paths.pieces, paths.owner
        sure = (paths.own_cost < costs.SURE) & pieces.is_one_of(CURVED) & (paths.cost < self.smooth_cost)[owner]
        sure &= pieces.misfit <= (PASSES * self.noise[owner]) ** 2 * (pieces.surplus + 1)
        sorts, (step, sag) = np.zeros((count, len(Sort))), np.zeros((2, count))
        np.add.at(sorts, (owner[sure], pieces.sort[sure]), 1)
        np.maximum.at(step, owner[sure], pieces.step[sure])
        np.maximum.at(sag, owner[sure], pieces.sag[sure])
        square = np.abs(paths.kink - np.pi / 2) < PASSES * self.chains.noise.known[owner] / pieces.length
        return Witnesses(self.members, sorts, step, sag, np.bincount(owner), np.bincount(owner, square & paths.corner))

    def read(self, habits: Habits, wanted: Bools, whole: Bools) -> list[Verdict]:
        """The cheapest path of each `wanted` member, given the habits of all stretches.

        Those that are known to be one `whole` shape are not searched for the same shape again, less an edge.
        """
        chains, first = self.chains, self.first
        extra, shapes = shapes_between(chains, self.stretches, first, self.noise_price > 0, wanted & ~whole)
        doubt = np.full(len(chains.owner), NO_JUNCTION)
        doubt[first.pieces.start] = (
            first.own_cost / first.pieces.edges + FIRST_CUT * first.leads + NO_CORNER * ~first.corner
        )
        found, habits = Candidates.joined([self.found or all_candidates(chains), *extra]), habits.of(self.members)
        # The other members keep their lines, so that each has a path.
        found = found[(found.sort == Sort.LINE) | (wanted[chains.owner[found.start]] & ~self._overruled(found))]
        paths = self._paths(found, habits, self.noise[None], self.noise_price[None], doubt)

        pieces, free = paths.pieces, paths.pieces.is_one_of(costs.FREE)
        corner = paths.corner | ((paths.kink > costs.NEAR_KINKS[1]) & ~free & ~free[paths.previous])
        exact = pieces.misfit <= (pieces.edges + 1) * chains.noise.known[paths.owner] ** 2
        columns = (
            chains.place[pieces.start],
            pieces.edges,
            pieces.sort,
            pieces.rate,
            corner,
            exact & (paths.own_cost < costs.SURE),
        )
        verdicts = [Verdict([], *both) for both in zip(paths.cost.tolist(), self.smooth_cost.tolist())]
        for owner, start, *row in zip(*(column.tolist() for column in (paths.owner, pieces.start, *columns))):
            verdicts[owner].path.append(Step(*row, shape=shapes[start, row[1]] if row[2] == Sort.SHAPE else None))
        return list(compress(verdicts, wanted))

    def _overruled(self, found: Candidates) -> Bools:
        """The candidates that start or stop inside a piece of the first path that no habit can unseat."""
        paths, chains = self.first, self.chains
        at_cut = paths.leads | paths.leads[np.argsort(paths.previous)]
        settled = np.flatnonzero((paths.own_cost < -SETTLED) & ~(at_cut & chains.strands.closed[paths.owner]))
        inside = np.logical_or(*_ends_inside(chains, found, paths.pieces.start[settled], paths.pieces.edges[settled]))
        return inside & (found.sort != Sort.SHAPE)

    def _paths(self, found: Candidates, habits: Habits, noise: Floats, noise_prices: Floats, doubt: Floats) -> Paths:
        owner = self.chains.owner[found.start]
        price = habits.prices[owner, found.sort] + habits.bending(owner, found.step, found.sag)
        piece_costs = fit_costs(self.chains, found, noise) + price.astype(np.float32)
        kept = np.flatnonzero(_worth_trying(self.chains, found, piece_costs.min(axis=0)))
        junctions = partial(Junctions, self.chains, noise=noise, habits=habits, sampled=self.sampled)
        return cheapest_paths(self.chains, found[kept], piece_costs.take(kept, axis=1), junctions, noise_prices, doubt)


def _worth_trying(chains: Chains, found: Candidates, piece_costs: Floats) -> Bools:
    """No guess is needed amid pieces that save much. Lines stay, so that every cut has a path."""
    strong = np.flatnonzero(piece_costs < -STRONG)
    idle = np.logical_and(*_ends_inside(chains, found, found.start[strong], found.edges[strong])) & (
        piece_costs > -STRONG / 2
    )
    return (found.sort == Sort.LINE) | (~idle & ((piece_costs < HOPELESS * found.edges) | (found.edges == 1)))


def _ends_inside(chains: Chains, found: Candidates, starts: Ints, edges: Ints) -> tuple[Bools, Bools]:
    """Per candidate: whether it starts inside one of these runs, and whether it stops inside one."""
    inside = passed(chains, starts, edges, np.ones(len(starts))) > 0
    return inside[found.start], inside[chains.ahead(found.start, found.edges)]


def _copies(chains: Chains) -> Floats:
    """Per stretch: about how often its points repeat by symmetry. A near miss in one copy is one in all of them."""
    sizes = chains.strands.sizes
    centres = (chains.total(chains.points) / sizes[:, None])[chains.owner]
    marks = norm(chains.points - centres) + (chains.lengths + chains.previous(chains.lengths)) / np.e
    order = np.lexsort((marks, chains.owner))
    distinct = np.abs(np.diff(marks[order], prepend=-1)) > PASSES * chains.noise.rounding[chains.owner]
    distinct[chains.strands.offsets[:-1]] = True
    return np.minimum(sizes / chains.total(distinct.astype(np.int64)), MOST_COPIES)
