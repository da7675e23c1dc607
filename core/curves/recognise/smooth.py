"""The cost of reading points as one smooth curve, which is what every other reading has to beat.

A person sets points roughly: turns and spacing are independent and of a usual size. A well-sampled curve announces
each turn and each length by the ones before, about as well as it announced the last two.
"""

import numpy as np

from ...arrays import Floats, Ints, norm
from . import costs
from .chains import Chains

SINGLE = 1e-7  # a curve is announced no better than float32 could hold it


def point_costs(chains: Chains) -> Floats:
    """Per point: what it costs within a well-sampled curve, read from either side."""
    rough_turn, rough_ratio = _rough_turns(chains), costs.heavy(chains.ratios, costs.ROUGH_RATIOS[0])
    spans = chains.lengths + chains.previous(chains.lengths)
    total, least = np.zeros(len(spans)), finest(chains)
    for before in (chains.strands.preceding, chains.strands.following):
        total += _announced(chains, chains.spins / spans[:, None], spans, before, least, rough_turn)
        total += _announced(chains, chains.ratios[:, None], 1.0, before, least, rough_ratio)
    return total / 2 * chains.inner


def better_costs(chains: Chains, sampled: Floats) -> Floats:
    """Per point: its cost in the kind of curve that suits its stretch best, given the `point_costs`."""
    turns = _rough_turns(chains)
    ordinary, wild = ((turns + costs.normal(chains.ratios, each)) * chains.inner for each in costs.ROUGH_RATIOS)
    scribble = (np.log(2 * np.pi) + costs.heavy(chains.ratios, costs.ROUGH_RATIOS[0])) * chains.inner
    kinds = np.stack([sampled, ordinary, wild, scribble], axis=1)
    kinds += np.array([0, 0, costs.WILD_SPACING, costs.SCRIBBLE]) / chains.strands.sizes[chains.owner, None]
    return kinds[np.arange(len(kinds)), chains.total(kinds).argmin(axis=1)[chains.owner]]


def finest(chains: Chains) -> Floats:
    """Per point: the angle below which no error can be told."""
    blur = np.maximum(np.maximum(chains.noise.rounding, SINGLE)[chains.owner], chains.grid)
    return blur * 2 / (chains.lengths + chains.previous(chains.lengths))


def _rough_turns(chains: Chains) -> Floats:
    return -np.logaddexp(-costs.normal(chains.turns, costs.ROUGH_TURN), -costs.HAIRPIN - np.log(2 * np.pi))


def _announced(
    chains: Chains, values: Floats, scale: Floats | float, before: Ints, least: Floats, rough: Floats
) -> Floats:
    """The cost of `values` times `scale`, if the values, or their first or second differences, stay as small as they
    were at the two points `before`."""
    density, known = costs.ROUGH_SHARE * np.exp(-rough), chains.inner
    for _ in range(3):
        errors, follows = norm(values), known & known[before]
        last = errors[before]
        usual = np.sqrt((last**2 + np.where(follows[before], last[before], last) ** 2) / 2)
        cost = np.where(
            follows, costs.heavy(errors * scale, np.maximum(np.minimum(usual * scale, costs.ROUGH_TURN), least)), rough
        )
        density += (1 - costs.ROUGH_SHARE) / 3 * np.exp(-cost)
        values, known = values - values.take(before, axis=0), follows
    return costs.discounted(-np.log(density))
