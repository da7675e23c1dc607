"""Runs of points that may be one piece, and least squares over many of them at once."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from ....arrays import Bools, Floats, Ints, cross, rows_of, running_sum, unit
from ....stacked import inner, length, solve_positive
from .. import costs
from ..chains import Chains

BLOCK = 16_384  # rows
PASSES = 4.0  # standard deviations by which a window may miss
ABRUPT = 1.5  # a run ends where a window misses by this much more; a smooth curve only drifts away from a shape
MIRRORED = 3e-3  # the share to which such edges agree
STALLED = 0.02  # of an end edge: a slower end has no direction of its own
SHORT = 12  # edges, up to which a run need not end abruptly


@dataclass(frozen=True, eq=False)
class Runs:
    """The points of all runs, laid end to end as rows."""

    chains: Chains
    start: Ints
    edges: Ints

    def blocks(self) -> Iterator["Runs"]:
        """Some runs at a time, which bounds the memory."""
        bounds = np.flatnonzero(np.diff(np.cumsum(self.edges + 1) // BLOCK, prepend=-1)).tolist()
        for low, high in pairwise([*bounds, len(self.start)]):
            yield Runs(self.chains, self.start[low:high], self.edges[low:high])

    @cached_property
    def firsts(self) -> Ints:
        """Per run: its first row."""
        return running_sum(self.edges + 1)[:-1]

    @property
    def lasts(self) -> Ints:
        return self.firsts + self.edges

    def each(self, values: Floats) -> Floats:
        """Give each row the value of its run."""
        return values.T.take(self._run, axis=-1).T

    def sum(self, values: Floats) -> Floats:
        return np.add.reduceat(values.T, self.firsts, axis=-1).T

    def max(self, values: Floats) -> Floats:
        return np.maximum.reduceat(values, self.firsts)

    @cached_property
    def _run(self) -> Ints:
        return np.repeat(np.arange(len(self.edges)), self.edges + 1)

    @cached_property
    def place(self) -> Ints:
        """Per row: its number within the run."""
        return np.arange(len(self._run)) - self.each(self.firsts)

    @cached_property
    def source(self) -> Ints:
        """Per row: its point."""
        return self.chains.ahead(self.each(self.start), self.place)

    @cached_property
    def inner(self) -> Bools:
        return (self.place > 0) & (self.place < self.each(self.edges))

    @cached_property
    def points(self) -> Floats:
        """From the middle point of their run."""
        points = rows_of(self.chains.points, self.source)
        return points - self.each(rows_of(points, self.firsts + self.edges // 2))

    @cached_property
    def centred(self) -> Floats:
        """Per row: from -1 at the first point of its run to 1 at the last."""
        return 2 * self.place / self.each(self.edges) - 1

    @cached_property
    def lengths(self) -> Floats:
        """Per row: of the edge that starts there, and 0 in the last."""
        return self.chains.lengths[self.source] * (self.place < self.each(self.edges))

    @cached_property
    def length(self) -> Floats:
        """The geometric mean of the edges."""
        return np.exp(self.sum(np.log(np.where(self.lengths > 0, self.lengths, 1))) / self.edges)

    def inner_mean(self, values: Floats) -> Floats:
        """Of values at the points of the chains."""
        return self.sum(values[self.source] * self.inner) / (self.edges - 1)

    @cached_property
    def bending(self) -> dict[str, Floats]:
        """The columns `step` and `sag` of a curve through the points."""
        turns, lengths = self.chains.turns[self.source] * self.inner, self.chains.lengths
        mean = np.sqrt(lengths * self.chains.previous(lengths))[self.source]
        return {"step": self.max(turns), "sag": self.max(turns * mean) / 8}

    @cached_property
    def end_edges(self) -> dict[str, Floats]:
        """The columns `tangents` and `blur` of a piece that leaves along its first and last edge."""
        ends = np.stack([self.start, self.chains.ahead(self.start, self.edges - 1)])
        return {"tangents": self.chains.chords.T.take(ends, axis=1).T, "blur": 2**0.5 / self.chains.lengths[ends].T}

    @property
    def mirrored(self) -> Bools:
        """Whether the first and the last edge may be mirror images."""
        first, last = self.lengths[self.firsts], self.lengths[self.lasts - 1]
        return np.abs(first - last) < MIRRORED * first

    def free_numbers(self, turns: int, ratios: Ints | int, spread: float) -> Floats:
        """The price of so many turns within the usual step angle, and so many length ratios of that spread."""
        return turns * np.log(2 * costs.STEP_ANGLE) + ratios * self.inner_mean(costs.heavy(self.chains.ratios, spread))

    @cached_property
    def plane(self) -> tuple[Floats, Floats, Floats]:
        """Per run: the direction at its middle point, the direction in which it bends there, and its normal."""
        middle = self.source[self.firsts + self.edges // 2]
        leaning, points = self.chains.chords / self.chains.lengths[:, None] ** 2, self.points
        heading = rows_of(leaning + self.chains.previous(leaning), middle)
        following = np.arange(1, len(points) + 1)
        following[self.lasts] = self.firsts
        normal = unit(self.sum(cross(points, rows_of(points, following))))
        inward = unit(cross(normal, heading))
        return cross(inward, normal), inward, normal

    def fit(self, basis: Floats, values: Floats, slopes: Floats) -> tuple[Floats, Floats, Floats]:
        """Least squares for (c, rows) values from a (k, rows) basis, whose (k, 2, m) `slopes` at both ends are given.

        Returns the (k, c, m) coefficients, the misfit, and the (2, m) deviation of the slopes over that of a value.
        """
        gram = np.empty((len(basis), len(basis), len(self.edges)))
        for i, own in enumerate(basis):
            gram[i, i:] = gram[i:, i] = np.add.reduceat(own * basis[i:], self.firsts, axis=-1)
            gram[i, i] = gram[i, i] * (1 + 1e-15) + 1e-30
        right = np.concatenate([np.add.reduceat(basis[:, None] * values, self.firsts, axis=-1), slopes], axis=1)
        solved = solve_positive(gram, right)
        rest = values - inner(basis[:, None], solved[:, :-2].take(self._run, axis=-1))
        return solved[:, :-2], self.sum(inner(rest, rest)), np.sqrt(np.abs(inner(slopes, solved[:, -2:])))

    def fit_curve(self, basis: Floats, slopes: Floats) -> dict[str, Floats]:
        """The columns for a curve whose coordinates are combinations of the basis, with `slopes` per edge."""
        vectors, misfit, deviation = self.fit(basis, self.points.T, slopes)
        tangents, chords = inner(vectors[:, :, None], slopes[:, None]), self.end_edges["tangents"].T
        # Where a handle lies on its knot, the curve leaves along its first edge rather than along the noise.
        tangents = np.where(length(tangents) < STALLED * length(chords), chords / 4, tangents)
        return {
            "tangents": tangents.T,
            "blur": (deviation / length(tangents)).T,
            "misfit": misfit,
            "length": self.length,
        }


def everywhere(chains: Chains, edges: int, where: Bools | bool = True) -> Runs:
    """The runs of so many edges that start at these points."""
    start = np.flatnonzero((chains.room >= edges) & where)
    return Runs(chains, start, np.full(len(start), edges, np.int64))


def passing(chains: Chains, misses: Floats) -> Bools:
    """Per point: whether its window fits under the most noise that its stretch may have."""
    return misses <= PASSES * chains.noise.limit[chains.owner] / 3


def find_runs(chains: Chains, misses: Floats, span: int, trim: int = 1) -> Runs:
    """The longest runs whose windows all fit, at each level of noise, and those runs less `trim` edges at either end.

    A window is the `span` edges from a point on, and `misses` is the noise that it takes for them to fit.
    """
    strands, count = chains.strands, len(misses)
    misses = np.where(chains.room >= span, misses, np.inf)
    bounds = PASSES * chains.noise.levels()[0].T.take(chains.owner, axis=1)
    passes = misses <= bounds
    before = np.where(chains.inner, chains.previous(misses), np.inf)
    firsts, lasts = (np.flatnonzero(passes & (beside > bounds)) for beside in (before, chains.next(misses)))
    if not len(firsts):
        return Runs(chains, firsts, firsts)

    # A run that passes the end of its loop stops at the first end within that loop.
    loop = firsts - chains.place[firsts % count]
    found = np.append(lasts, passes.size)[np.searchsorted(lasts, firsts)]
    size = strands.sizes[chains.owner[firsts % count]]
    last = np.where(found < loop + size, found, lasts[np.searchsorted(lasts, loop)])
    start, edges = firsts % count, (last - firsts) % size + span
    beyond = np.minimum(before[start], chains.next(misses)[last % count])
    abrupt = (beyond > ABRUPT * bounds.ravel()[firsts]) | (edges <= SHORT)
    start, edges = start[abrupt], edges[abrupt]

    head, tail = np.indices((trim + 1, trim + 1)).reshape(2, -1, 1)
    start, edges = chains.ahead(start, head).ravel(), (edges - head - tail).ravel()
    fits = (edges >= span) & (edges <= chains.room[start])
    start, edges = np.divmod(np.unique(start[fits].astype(np.int64) * (count + 1) + edges[fits]), count + 1)
    return Runs(chains, start, edges)


def together(first: Runs, second: Runs) -> Runs:
    return Runs(first.chains, np.append(first.start, second.start), np.append(first.edges, second.edges))
