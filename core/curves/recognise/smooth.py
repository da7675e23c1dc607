"""The cost of reading points as one smooth curve, which is what every other reading has to beat.

A person sets points roughly: turns and spacing are independent and of a usual size. A well-sampled curve announces
each turn and each length by the ones before, about as well as it announced the last two.
"""

from collections.abc import Callable

import numpy as np

from ...arrays import Floats, norm
from . import costs
from .chains import Chains

HUGE = 1e10  # the squares of larger errors would not fit in float32
SINGLE = 1e-7  # a curve is announced no better than float32 could hold it


def point_costs(chains: Chains) -> Floats:
    """Per point: what it costs within a well-sampled curve, read from either side. float32 is precise enough."""
    spans, least = chains.lengths + chains.previous(chains.lengths), finest(chains).astype(np.float32)
    ratios = chains.ratios.astype(np.float32)
    turns = _announced(chains, chains.spins / spans[:, None], spans.astype(np.float32), least, _rough_turns(chains))
    lengths = _announced(chains, chains.ratios[:, None], 1.0, least, costs.heavy(ratios, costs.ROUGH_RATIOS[0]))
    return (turns + lengths).astype(float) * chains.inner


def better_costs(chains: Chains, sampled: Floats) -> Floats:
    """Per point: its cost in the kind of curve that suits its stretch best, given the `point_costs`."""
    turns, ratios = _rough_turns(chains), chains.ratios.astype(np.float32)
    ordinary, wild = (turns + costs.normal(ratios, spread) for spread in costs.ROUGH_RATIOS)
    kinds = np.stack([sampled, ordinary, wild, costs.ANY_ANGLE + costs.heavy(ratios, costs.ROUGH_RATIOS[0])])
    kinds *= chains.inner
    prices = np.array([0, 0, costs.WILD_SPACING, costs.SCRIBBLE])
    best = (chains.total(kinds.T) + prices).argmin(axis=1)
    own = kinds.ravel().take(best[chains.owner] * len(sampled) + np.arange(len(sampled)))
    return own + (prices[best] / chains.strands.sizes)[chains.owner]


def finest(chains: Chains) -> Floats:
    """Per point: the angle below which no error can be told."""
    blur = np.maximum(np.maximum(chains.noise.rounding, SINGLE)[chains.owner], chains.grid)
    return blur * 2 / (chains.lengths + chains.previous(chains.lengths))


def _rough_turns(chains: Chains) -> Floats:
    usual = np.exp(-costs.normal(chains.turns.astype(np.float32), costs.ROUGH_TURN))
    return -np.log(usual + np.float32(np.exp(-costs.HAIRPIN - costs.ANY_ANGLE)))


def _announced(chains: Chains, values: Floats, scale: Floats | float, least: Floats, rough: Floats) -> Floats:
    """The cost of `values` times `scale`, if the values, or their first or second differences, stay as small as they
    were at the two points before. It is the mean of reading forward and backward."""
    first = values - chains.previous(values)
    sizes = [np.minimum(norm(each), HUGE).astype(np.float32) for each in (values, first, chains.next(first) - first)]
    forward = sizes[0], sizes[1], chains.previous(sizes[2])
    backward = sizes[0], chains.next(sizes[1]), chains.next(sizes[2])
    chance = np.exp(-rough)

    def cost(errors: tuple[Floats, ...], before: Callable[[Floats], Floats]) -> Floats:
        density, known = costs.ROUGH_SHARE * chance, chains.inner
        for error in errors:
            last, follows = before(error) ** 2, known & before(known)
            usual = np.sqrt((last + np.where(before(follows), before(last), last)) / 2)
            spread = np.maximum(np.minimum(usual * scale, costs.ROUGH_TURN), least)
            density += (
                (1 - costs.ROUGH_SHARE) / 3 * np.where(follows, costs.heavy_density(error * scale, spread), chance)
            )
            known = follows
        return costs.discounted(-np.log(density))

    return (cost(forward, chains.previous) + cost(backward, chains.next)) / 2
