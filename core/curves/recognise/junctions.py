"""What it costs for one piece to follow another: the kink between their tangents, and the ratio of their edges."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...arrays import Bools, Floats, Ints, cross, dot, norm
from . import costs
from .chains import Chains
from .costs import Sort
from .habits import Habits
from .pieces.candidates import Candidates

BLOCK = 8192  # pairs at a time, which stay in the processor's cache


@dataclass(frozen=True, eq=False)
class Junctions:
    """Pairs of candidates, of which the second starts where the first stops."""

    chains: Chains
    found: Candidates
    first: Ints
    second: Ints

    def __getitem__(self, rows: Ints | slice) -> "Junctions":
        return Junctions(self.chains, self.found, self.first[rows], self.second[rows])

    @cached_property
    def point(self) -> Ints:
        return self.found.start[self.second]

    @cached_property
    def owner(self) -> Ints:
        return self.chains.owner[self.point]

    @cached_property
    def kink(self) -> Floats:
        arriving, leaving = self.found.tangents[self.first, 1], self.found.tangents[self.second, 0]
        return np.arctan2(norm(cross(arriving, leaving)), dot(arriving, leaving))

    @cached_property
    def line_longer(self) -> Floats:
        """The log ratio of the edges that is to be expected: a line is longer than the edges of a curve."""
        first, second = self.are(costs.STRAIGHT)
        return costs.LINE_LONGER * (second.astype(float) - first)

    def are(self, sorts: tuple[Sort, ...]) -> tuple[Bools, Bools]:
        """Whether the first piece is of these sorts, and whether the second is."""
        is_one = self.found.is_one_of(sorts)
        return is_one[self.first], is_one[self.second]


class _Precision(NamedTuple):
    """(pairs, levels): tangents are known to within the noise, so an exact angle between them is evidence."""

    hit: Floats  # the cost of an angle that is just as predicted; infinite beside a free edge
    weight: Floats  # and what its squared error adds

    @classmethod
    def of(cls, pairs: Junctions, noise: Floats) -> "_Precision":
        chains, blur = pairs.chains, pairs.found.blur
        spread = np.hypot(blur[pairs.first, 1], blur[pairs.second, 0])[:, None] * noise[pairs.owner]
        grid = chains.grid / np.sqrt(chains.lengths * chains.previous(chains.lengths))
        hit = costs.predicted(spread, grid[pairs.point, None])
        hit[np.logical_or(*pairs.are(costs.FREE))] = np.inf
        return cls(hit, 0.5 / spread**2)


def junction_costs(pairs: Junctions, noise: Floats, habits: Habits, sampled: Floats) -> tuple[Floats, Bools]:
    """The (pairs, levels) cost as a smooth junction or as a corner, whichever is less; and whether that is a corner.

    `noise` is (stretches, levels), and `sampled` what each point costs within a smooth curve.
    """
    cheapest = np.empty((len(pairs.first), noise.shape[1]), np.float32)
    is_corner = np.empty(cheapest.shape, bool)
    for low in range(0, len(pairs.first), BLOCK):
        rows = slice(low, low + BLOCK)
        some = pairs[rows]
        precision = _Precision.of(some, noise)
        smooth, corner = _smooth(some, precision, habits, sampled), _corner(some, precision, habits)
        cheapest[rows], is_corner[rows] = np.minimum(smooth, corner), corner < smooth
    return cheapest, is_corner


def _corner(pairs: Junctions, precision: _Precision, habits: Habits) -> Floats:
    kink, eighths = pairs.kink, np.clip(np.rint(pairs.kink / (np.pi / 4)), 1, 3)
    # Either way round, there are two right angles and four diagonal ones.
    price = np.where(eighths == 2, habits.right_angle[pairs.owner] + np.log(2), costs.DIAGONAL + np.log(4))
    least = np.where(np.logical_or(*pairs.are(costs.BARE)), -costs.BARE_ROUND, -np.inf)
    miss = kink - eighths * np.pi / 4
    round_ = np.maximum(precision.hit, least[:, None]) + price[:, None] + precision.weight * (miss**2)[:, None]
    other = costs.CORNER + np.log(2 * np.pi) + costs.SHALLOW_CORNER / (1 + (kink / costs.SHALLOW_KINK) ** 2)
    spacing = costs.heavy(pairs.chains.ratios[pairs.point] - pairs.line_longer, costs.RATIO_CORNER)
    ends = costs.FREE_END * np.sum(pairs.are(costs.FREE), axis=0) + costs.BARE_CORNER * np.sum(
        pairs.are(costs.BARE), axis=0
    )
    return np.minimum(round_, other[:, None]) + (spacing + ends)[:, None]


def _smooth(pairs: Junctions, precision: _Precision, habits: Habits, sampled: Floats) -> Floats:
    chains, kink, free, longer = pairs.chains, pairs.kink, pairs.are(costs.FREE), pairs.line_longer
    tangent = precision.hit + costs.TANGENT + precision.weight * (kink**2)[:, None]
    loose = np.where(free[0] | free[1], _blended(pairs, free[0], habits), _nearly_tangent(kink))
    spacing = costs.heavy(chains.ratios[pairs.point] - longer, np.where(longer, costs.RATIO_LINE, costs.RATIO_SMOOTH))
    smooth = np.minimum(tangent, loose[:, None]) + spacing[:, None]

    # Equal handles predict the spacing as well.
    rows = np.flatnonzero(np.logical_and(*pairs.are(costs.BEZIER)) & (kink < costs.NEAR_KINKS[1]))
    jump = np.log(norm(pairs.found.tangents[pairs.first[rows], 1]) / norm(pairs.found.tangents[pairs.second[rows], 0]))
    same_speed = costs.SAME_SPEED + precision.hit[rows] + precision.weight[rows] * (jump**2)[:, None]
    smooth[rows] = np.minimum(smooth[rows], tangent[rows] + same_speed)

    # Between two free edges, it is a point of a smooth curve.
    rows = np.flatnonzero(free[0] & free[1])
    sag = kink[rows] * np.maximum(chains.lengths, chains.previous(chains.lengths))[pairs.point[rows]] / 8
    smooth[rows] = (sampled[pairs.point[rows]] + habits.bending(pairs.owner[rows], kink[rows], sag))[:, None]
    smooth[np.logical_and(*pairs.are(costs.STRAIGHT))] = np.inf
    return smooth


def _blended(pairs: Junctions, first_is_free: Bools, habits: Habits) -> Floats:
    """The cost of a free edge that takes over its neighbour's tangent. That is one of the two ends that bend it."""
    sag = pairs.kink * pairs.found.length[np.where(first_is_free, pairs.first, pairs.second)] / 4
    angle = costs.normal(pairs.kink, costs.FREE_KINK * np.maximum(habits.step[pairs.owner], costs.STEP_ANGLE))
    return costs.FREE_END + angle + habits.bending(pairs.owner, 2 * pairs.kink, sag) / 2


def _nearly_tangent(kink: Floats) -> Floats:
    """Every magnitude in the range is as likely as every other."""
    least, most = costs.NEAR_KINKS
    density = np.log(np.maximum(kink, least) * 2 * (1 + np.log(most / least)))
    return costs.NEARLY_TANGENT + density + (kink / most) ** 2 / 2
