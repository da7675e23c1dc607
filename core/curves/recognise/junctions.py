"""What it costs for one piece to follow another: the kink between their tangents, and the ratio of their edges.

A point has dozens of such pairs, so their costs are worked out in float32. Only the kink needs all its digits.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...arrays import BLOCK, Bools, Floats, Ints, blocks
from ...stacked import direction, inner, length
from . import costs
from .chains import Chains
from .costs import Sort
from .habits import Habits
from .pieces.candidates import Candidates

MOST_BLOCKS = 16  # of pairs: longer ones are quicker where threads share the work, and take more memory
BLURS = (1e-6, 1e12)  # the range in which float32 can hold their squares
# All that a junction needs to know of the sort of a piece.
_GRADES = _STRAIGHT, _FREE, _BARE, _CONFIRMED = range(4)
_GRADE = np.select(
    [np.isin(list(Sort), sorts) for sorts in (costs.STRAIGHT, costs.FREE, costs.BARE)], _GRADES[:-1], _CONFIRMED
)
_FIRST, _SECOND = np.indices((len(_GRADES), len(_GRADES))).reshape(2, -1, 1)


class Pairs(NamedTuple):
    """Candidates of which the second starts where the first stops."""

    first: Ints
    second: Ints

    def take(self, rows: Ints | slice) -> "Pairs":
        return Pairs(self.first[rows], self.second[rows])


class _Options(NamedTuple):
    """What a junction costs in each way that it can be read."""

    exact: Floats  # (levels, pairs): its kink is the nearest multiple of 45°, to within the noise
    eighths: Floats  # that multiple
    smooth: Floats  # it is smooth, but not exactly so
    corner: Floats


@dataclass(frozen=True, eq=False)
class Junctions:
    chains: Chains
    found: Candidates
    noise: Floats  # (levels, stretches)
    habits: Habits
    sampled: Floats  # what each point costs within a smooth curve

    def costs(self, pairs: Pairs) -> Floats:
        """(levels, pairs): as a smooth junction or as a corner, whichever is less."""
        cheapest = np.empty((len(self.noise), len(pairs.first)), np.float32)
        for rows in blocks(len(pairs.first), max(BLOCK, len(pairs.first) // MOST_BLOCKS + 1)):
            options = self._options(pairs.take(rows))
            np.minimum(options.exact, np.minimum(options.smooth, options.corner), out=cheapest[:, rows])
        return cheapest

    def are_corners(self, pairs: Pairs, levels: Ints) -> Bools:
        exact, eighths, smooth, corner = self._options(pairs)
        return np.where(
            exact[levels, np.arange(len(levels))] < np.minimum(smooth, corner), eighths > 0, corner < smooth
        )

    def kinks(self, pairs: Pairs) -> Floats:
        leaving, arriving = self._directions
        apart = arriving.take(pairs.first, axis=1)
        apart -= leaving.take(pairs.second, axis=1)
        return 2 * np.arcsin(np.minimum(np.sqrt(inner(apart, apart)) / 2, 1))

    def _options(self, pairs: Pairs) -> _Options:
        point, kinks = self.found.start.take(pairs.second), self.kinks(pairs)
        grades = self._grades.take(pairs.first) * len(_GRADES) + self._grades.take(pairs.second)
        smooth_spacing, corner_spacing, between_free = self._spacings.take(grades * len(self.sampled) + point, axis=1)
        eighths = np.minimum(np.rint(kinks * (4 / np.pi)), 3)
        miss, kink = (kinks - eighths * (np.pi / 4)).astype(np.float32), kinks.astype(np.float32)
        owner, tangent = self.chains.owner.take(point), eighths == 0
        # Tangents are known to within the noise, so an exact angle between them is evidence.
        blur = self._blurs[1].take(pairs.first) + self._blurs[0].take(pairs.second)
        hit, weight = self._levels.take(owner, axis=2)
        hit += np.log(blur) / 2
        hit = costs.discounted(np.maximum(hit, self._log_grid.take(point), out=hit))
        least, lacking = _BESIDE.take(grades, axis=1)
        exact = np.maximum(hit, np.where(tangent, -np.inf, least))
        exact += weight * (miss * miss / blur)
        price = self._angle_prices.take(4 * owner + eighths.astype(np.int64))
        exact += price + lacking + np.where(tangent, smooth_spacing, corner_spacing)
        # Equal handles predict the spacing too.
        rows = np.flatnonzero(kink < costs.NEAR_KINKS[1])
        jump = self._log_speeds[1].take(pairs.first[rows]) - self._log_speeds[0].take(pairs.second[rows])
        rows, jump = rows[np.abs(jump) < 1], jump[np.abs(jump) < 1].astype(np.float32)
        same_speed = costs.SAME_SPEED + hit.take(rows, axis=1) + weight.take(rows, axis=1) * (jump * jump / blur[rows])
        exact[:, rows] += np.minimum(same_speed - smooth_spacing[rows], 0)

        smooth, rows = _nearly_tangent(kink), np.flatnonzero(lacking > 0)
        smooth[rows] = self._blended(pairs.take(rows), kink[rows], owner[rows])
        smooth = np.where(np.isnan(between_free), smooth + smooth_spacing, between_free)
        shallow = costs.SHALLOW_CORNER / (1 + (kink / costs.SHALLOW_KINK) ** 2)
        return _Options(exact, eighths, smooth, shallow + corner_spacing + costs.CORNER + costs.ANY_ANGLE)

    def _blended(self, pairs: Pairs, kink: Floats, owner: Ints) -> Floats:
        """The cost of a free edge that takes over its neighbour's tangent. That is one of the two ends that bend it."""
        free = np.where(self._grades.take(pairs.first) == _FREE, pairs.first, pairs.second)
        step, sag = (each.astype(np.float32).take(owner) for each in (self.habits.step, self.habits.sag))
        own_sag = kink * self.found.length.take(free).astype(np.float32) / 4
        bending = costs.coarseness(2 * kink, own_sag, step, sag) + costs.bulge(own_sag)
        return costs.FREE_END + costs.normal(kink, costs.FREE_KINK * np.maximum(step, costs.STEP_ANGLE)) + bending / 2

    @cached_property
    def _spacings(self) -> Floats:
        """For each pair of grades at each point: the cost of the ratio of its edges at a smooth junction, and at a
        corner; and the whole cost between two free edges, where it is a point of a smooth curve, or else NaN."""
        chains, ends = self.chains, np.zeros(len(_GRADES))
        ends[_FREE], ends[_BARE] = costs.FREE_END, costs.BARE_CORNER
        longer = costs.LINE_LONGER * (1.0 * (_SECOND == _STRAIGHT) - (_FIRST == _STRAIGHT))  # than a curve's edges
        off = (chains.ratios - longer).astype(np.float32)
        smooth = costs.heavy(off, np.where(longer, costs.RATIO_LINE, costs.RATIO_SMOOTH).astype(np.float32))
        smooth[_STRAIGHT * len(_GRADES) + _STRAIGHT] = np.inf
        corner = costs.heavy(off, costs.RATIO_CORNER) + ends[_FIRST] + ends[_SECOND]
        sag, between = chains.turns * np.maximum(chains.lengths, chains.previous(chains.lengths)) / 8, np.nan * off
        between[_FREE * len(_GRADES) + _FREE] = self.sampled + self.habits.bending(chains.owner, chains.turns, sag)
        return np.array([smooth, corner, between], np.float32).reshape(3, -1)

    @cached_property
    def _angle_prices(self) -> Floats:
        """For each stretch and each multiple of 45°. Either way round, there are two right angles and four diagonal."""
        prices = np.tile([costs.TANGENT, *[costs.DIAGONAL + np.log(4)] * 3], (self.noise.shape[1], 1))
        prices[:, 2] = self.habits.right_angle + np.log(2)
        return prices.astype(np.float32).ravel()

    @cached_property
    def _grades(self) -> Ints:
        return _GRADE[self.found.sort]

    @cached_property
    def _directions(self) -> Floats:
        return np.ascontiguousarray(direction(self.found.tangents.T).swapaxes(0, 1))

    @cached_property
    def _log_speeds(self) -> Floats:
        """At both ends of Bézier runs; NaN for other pieces."""
        return np.where(self.found.is_one_of(costs.BEZIER), np.log(length(self.found.tangents.T) + 1e-300), np.nan)

    @cached_property
    def _blurs(self) -> Floats:
        return np.square(np.clip(self.found.blur.T, *BLURS), dtype=np.float32, order="C")

    @cached_property
    def _levels(self) -> Floats:
        """For each level of noise: the cost of an exact hit, and the weight of a squared miss."""
        return np.array([np.log(costs.ROOT_TAU * self.noise), 0.5 / self.noise**2], np.float32)

    @cached_property
    def _log_grid(self) -> Floats:
        lengths = self.chains.lengths
        return np.log(self.chains.grid / np.sqrt(lengths * self.chains.previous(lengths)) + 1e-300).astype(np.float32)


# For each pair of grades: the least that an exact corner costs; and what is added since a free edge has no tangent.
_BESIDE = np.array(
    [
        np.where((_FIRST == _BARE) | (_SECOND == _BARE), -costs.BARE_ROUND, -np.inf)[:, 0],
        np.where((_FIRST == _FREE) | (_SECOND == _FREE), np.inf, 0)[:, 0],
    ],
    np.float32,
)


def _nearly_tangent(kink: Floats) -> Floats:
    """Every magnitude in the range is as likely as every other."""
    least, most = costs.NEAR_KINKS
    density = np.log(np.maximum(kink, least) * float(2 * (1 + np.log(most / least))))
    return costs.NEARLY_TANGENT + density + (kink / most) ** 2 / 2
