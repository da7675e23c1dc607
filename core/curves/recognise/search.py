"""The cheapest path of candidates through each stretch, by dynamic programming over all stretches at once."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...arrays import Bools, Floats, Ints, running_sum
from .chains import Chains
from .junctions import Junctions, Pairs
from .pieces.candidates import Candidates


@dataclass(frozen=True, eq=False)
class Paths:
    """The chosen candidates of all stretches, in order. A loop's path starts where it was cut."""

    pieces: Candidates
    owner: Ints  # per piece: its stretch
    own_cost: Floats  # per piece: with half of each of its junctions
    corner: Bools  # per piece: whether it starts at a corner
    kink: Floats  # per piece: the angle there
    cost: Floats  # per stretch
    level: Ints  # per stretch: the level of noise under which it is cheapest

    @property
    def leads(self) -> Bools:
        """Per piece: whether it is the first of its path."""
        return np.diff(self.owner, prepend=-1) > 0

    @property
    def previous(self) -> Ints:
        """Per piece: the one before it, or the last of its path."""
        previous, firsts = np.arange(len(self.owner)) - 1, np.flatnonzero(self.leads)
        previous[firsts] = np.append(firsts[1:], len(previous)) - 1
        return previous


class _Graph:
    """The candidates that do not pass the cut of their loop, by how far from that cut they start; and their pairs."""

    def __init__(self, chains: Chains, found: Candidates, cuts: Ints) -> None:
        owner = chains.owner[found.start]
        sizes, closed = chains.strands.sizes[owner], chains.strands.closed[owner]
        time = (found.start - cuts[owner]) % sizes
        left = sizes - 1 + closed - time - found.edges
        self.rows = rows = np.flatnonzero(left >= 0)[np.argsort(time[left >= 0].astype(np.int16), kind="stable")]
        self.found, self.owner, self.closed, self.final = found[rows], owner[rows], closed[rows], left[rows] == 0
        self.ticks = np.searchsorted(time[rows], np.arange(1, int(time[rows].max()) + 2)).tolist()
        self.starters = self.ticks[0]  # so many candidates start at a cut, or at the start of an open stretch

        stop = chains.ahead(self.found.start, self.found.edges)
        arrivals, bounds = np.argsort(stop, kind="stable"), running_sum(np.bincount(stop, minlength=len(chains.owner)))
        counts = np.diff(bounds)[self.found.start]
        self.entries = running_sum(counts)  # per candidate: the first of the pairs in which it is the second
        second = np.repeat(np.arange(len(counts)), counts)
        first = arrivals[np.arange(len(second)) + np.repeat(bounds[self.found.start] - self.entries[:-1], counts)]
        self.pairs = Pairs(first, second)
        self.seams = np.arange(int(self.entries[self.starters]))  # the pairs that close a loop

    def relax(self, best: Floats, piece_costs: Floats, joint_costs: Floats) -> None:
        """Fill in the cost of the cheapest path that ends with each candidate, given that of the starters."""
        first, entries = self.pairs.first, self.entries
        for low, high in pairwise(self.ticks):
            some = slice(entries[low], entries[high])
            through = best.take(first[some], axis=1)
            through += joint_costs[:, some]
            cheapest = np.minimum.reduceat(through, entries[low:high] - entries[low], axis=1)
            np.add(cheapest, piece_costs[:, low:high], out=best[:, low:high])


class _Ends(NamedTuple):
    """The table of cheapest costs, and for each stretch the last candidate and the column of its cheapest path."""

    best: Floats
    last: Ints
    column: Ints
    level: Ints


def cheapest_paths(
    chains: Chains,
    found: Candidates,
    piece_costs: Floats,
    junctions_of: Callable[[Candidates], Junctions],
    level_costs: Floats,
    doubt: Floats,
) -> Paths:
    """`piece_costs` is (levels, candidates), and `level_costs` (levels, stretches).

    A loop is cut where the `doubt` that a junction is there is least, and no good candidate runs through.
    """
    doubt = doubt + passed(chains, found.start, found.edges, np.maximum(-piece_costs.min(axis=0), 0))
    graph = _Graph(
        chains, found, np.where(chains.strands.closed, _least(doubt, chains.owner), chains.strands.offsets[:-1])
    )
    pairs, piece_costs, junctions = graph.pairs, piece_costs.take(graph.rows, axis=1), junctions_of(graph.found)
    joint_costs = junctions.costs(pairs)
    search = _over_levels if len(level_costs) > 1 else _over_starters
    ends = search(graph, piece_costs, joint_costs, level_costs)
    path, entry = _traced(graph, ends, joint_costs)
    owner, joined = graph.owner[path], entry >= 0
    level, entry = ends.level[owner], entry[joined]
    joint = joint_costs[level[joined], entry]
    halves = np.bincount(np.append(pairs.first[entry], path[joined]), np.tile(joint / 2, 2), len(graph.owner))
    own_cost, is_corner, kink = piece_costs[level, path] + halves[path], np.zeros(len(path), bool), np.zeros(len(path))
    taken = pairs.take(entry)
    is_corner[joined], kink[joined] = junctions.are_corners(taken, level[joined]), junctions.kinks(taken)
    cost = np.bincount(owner, own_cost) + level_costs[ends.level, np.arange(len(ends.level))]
    return Paths(graph.found[path], owner, own_cost, is_corner, kink, cost, ends.level)


def _over_levels(graph: _Graph, piece_costs: Floats, joint_costs: Floats, level_costs: Floats) -> _Ends:
    """One column for each level of noise. The junction that closes a loop has no say."""
    best, starters = np.empty_like(piece_costs), slice(graph.starters)
    best[:, starters] = piece_costs[:, starters] + level_costs[:, graph.owner[starters]]
    graph.relax(best, piece_costs, joint_costs)
    finals = np.flatnonzero(graph.final)
    last = finals[_least(best[:, finals].min(axis=0), graph.owner[finals])]
    level = best[:, last].argmin(axis=0)
    return _Ends(best, last, level, level)


def _over_starters(graph: _Graph, piece_costs: Floats, joint_costs: Floats, level_costs: Floats) -> _Ends:
    """At one level of noise. One column for each candidate with which a loop may start, so that it can be closed."""
    owner, starters = graph.owner[: graph.starters], np.arange(graph.starters)
    order, rank = np.argsort(owner, kind="stable"), np.empty_like(starters)
    rank[order] = starters - np.searchsorted(owner[order], owner[order])
    rank *= graph.closed[starters]
    best = np.full((rank.max() + 1, len(graph.owner)), np.inf, piece_costs.dtype)
    best[rank, starters] = piece_costs[0, starters]
    graph.relax(best, piece_costs, joint_costs)

    seams, open_ends = graph.seams, np.flatnonzero(graph.final & ~graph.closed)
    last = np.append(graph.pairs.first[seams], open_ends)
    column = np.pad(rank[graph.pairs.second[seams]], (0, len(open_ends)))
    winners = _least(best[column, last] + np.pad(joint_costs[0, seams], (0, len(open_ends))), graph.owner[last])
    return _Ends(best, last[winners], column[winners], np.zeros(level_costs.shape[1], np.int64))


def _traced(graph: _Graph, ends: _Ends, joint_costs: Floats) -> tuple[Ints, Ints]:
    """The candidates of all paths, and the pair by which each is entered; -1 at an open start."""
    first, entries, entry = graph.pairs.first, graph.entries, np.full(len(graph.owner), -1)
    choices, steps = np.arange(np.diff(entries).max()), [ends.last]
    while len(at := steps[-1][steps[-1] >= graph.starters]):
        pairs, owner = np.minimum(entries[at, None] + choices, entries[at + 1, None] - 1), graph.owner[at, None]
        through = ends.best[ends.column[owner], first[pairs]] + joint_costs[ends.level[owner], pairs]
        entry[at] = taken = entries[at] + through.argmin(axis=1)
        steps.append(first[taken])
    seams, seconds = graph.seams, graph.pairs.second[graph.seams]
    closing = first[seams] == ends.last[graph.owner[seconds]]
    entry[seconds[closing]] = seams[closing]
    path = np.concatenate(steps[::-1])
    path = path[np.argsort(graph.owner[path], kind="stable")]
    return path, entry[path]


def _least(values: Floats, keys: Ints) -> Ints:
    """For each key that occurs, in their order: the position of its least value."""
    order = np.argsort(keys, kind="stable")
    if not len(order):
        return order
    values, starts = values[order], np.flatnonzero(np.diff(keys[order], prepend=-1))
    hits = np.flatnonzero(values <= np.repeat(np.minimum.reduceat(values, starts), np.diff(starts, append=len(order))))
    return order[hits[np.searchsorted(hits, starts)]]


def passed(chains: Chains, starts: Ints, edges: Ints, weights: Floats) -> Floats:
    """Per point: the sum of the weights of the runs that pass through it."""
    count, owner = len(chains.owner) + 1, chains.owner[starts]
    sizes, offsets = chains.strands.sizes[owner], chains.strands.offsets[owner]
    beyond = np.maximum(chains.place[starts] + edges - sizes, 0)  # what passes the end of a loop
    rises = np.bincount(np.append(starts + 1, offsets), np.tile(weights, 2), count)
    falls = np.bincount(np.append(starts + edges - beyond, offsets + beyond), np.tile(weights, 2), count)
    return np.cumsum(rises - falls)[:-1]
