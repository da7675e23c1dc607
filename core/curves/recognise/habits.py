"""What the sure pieces of a family of stretches say about its doubtful ones.

One program flattened them all, so they share a step angle or a sag. They share kinds of piece too: a font has
quadratics of one number of steps, and a drawing has arcs and right angles.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from . import costs
from .costs import Sort

CURVED = [sort for sort in Sort if sort not in (*costs.STRAIGHT, *costs.FREE)]


class Witnesses(NamedTuple):
    """What a survey saw. One row for each of its stretches."""

    stretch: Ints
    sorts: Floats  # (stretches, sorts): how many sure curves of each
    step: Floats  # the coarsest of them; 0 where there is none
    sag: Floats
    junctions: Floats
    right_angles: Floats


class Habits(NamedTuple):
    """One row for each stretch."""

    step: Floats  # the usual turn within an edge, at most
    sag: Floats  # and the usual distance of an edge from its curve
    prices: Floats  # (stretches, sorts)
    right_angle: Floats  # the price of one

    @classmethod
    def usual(cls, count: int) -> "Habits":
        prices = np.tile([costs.PIECE[sort] for sort in Sort], (count, 1))
        step, sag, right_angle = (
            np.full(count, each) for each in (costs.STEP_ANGLE, costs.STEP_SAG, costs.RIGHT_ANGLE)
        )
        return cls(step, sag, prices, right_angle)

    @classmethod
    def learnt(cls, surveys: Sequence[Witnesses], family: Ints, log_size: Floats, wary: bool) -> "Habits":
        """From the witnesses of each stretch's family. `wary`: stay straight where there is doubt."""
        usual = cls.usual(len(family))
        if not surveys:
            return usual
        seen = Witnesses(*map(np.concatenate, zip(*surveys)))

        def pooled(how: np.ufunc, values: Floats, nothing: float = 0.0) -> Floats:
            table = np.full((family.max() + 1, *values.shape[1:]), nothing)
            how.at(table, family[seen.stretch], values)
            return table[family]

        counts = pooled(np.add, seen.sorts)[:, CURVED]
        unseen = costs.HABIT_WEIGHT / (costs.HABIT_WEIGHT + counts.sum(axis=1))
        prices, shares = usual.prices, np.exp(-usual.prices[0, CURVED])
        prices[:, CURVED] -= np.log(unseen[:, None] * (1 + counts / (costs.HABIT_WEIGHT * shares / shares.sum())))
        prices[:, Sort.FREE_PAIR] += (prices[:, Sort.CUBIC] - costs.PIECE[Sort.CUBIC]) / 2
        prices[:, [*costs.BARE, *costs.FREE]] += costs.WARY * wary

        log_sag = pooled(np.maximum, np.log(seen.sag + 1e-30) + log_size[seen.stretch], -np.inf) - log_size
        step = np.maximum(costs.HABIT_MARGIN * pooled(np.maximum, seen.step), usual.step * np.sqrt(unseen))
        sag = np.maximum(costs.HABIT_MARGIN**2 * np.exp(np.minimum(log_sag, 0)), usual.sag * unseen)

        # A right angle is no witness for itself.
        junctions, square = (np.maximum(pooled(np.add, each) - 1, 0) for each in (seen.junctions, seen.right_angles))
        share = (square + costs.HABIT_WEIGHT * np.exp(-costs.RIGHT_ANGLE)) / (junctions + costs.HABIT_WEIGHT)
        return cls(step, sag, prices, -np.log(share))

    def of(self, stretches: Ints) -> "Habits":
        return Habits(*(column[stretches] for column in self))

    def bending(self, stretches: Ints, step: Floats, sag: Floats) -> Floats:
        """The cost of curves in these stretches whose edges turn by `step` and lie `sag` inside them."""
        return costs.coarseness(step, sag, self.step[stretches], self.sag[stretches]) + costs.bulge(sag)
