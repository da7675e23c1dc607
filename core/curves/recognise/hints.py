"""A quick and hopeful estimate of what pieces could save, so that plainly rough or smooth curves skip the search."""

from collections.abc import Iterator, Sequence

import numpy as np

from ...arrays import Bools, Floats, Ints, norm, unit
from . import costs, smooth
from .chains import Chains
from .pieces import arc, bezier, ellipse
from .stretch import Stretch

BATCH = 20_000  # points at a time, which stay in the processor's cache
NO_EVIDENCE = 3.8  # nats that a point costs, at the least, in a piece or a junction that predicts nothing
ALLOWANCE = {1: 4.7, 2: 4.0}  # and what a prediction of so many numbers pays for being one of many that were tried
SURPRISE = 6.0  # by this much the cost of a smooth curve may rise within a few points
DRIFT = 0.5  # nats lost at each point that shows nothing
TRIES = 4.0  # an angle or a ratio is near one of the usual values by chance so much more often
LUCK = 0.03  # nats a point that a rough curve may gather by chance
ENOUGH = 1.3  # times the logarithm of the number of points, each of which is a chance for a coincidence


def promising(stretches: Sequence[Stretch], wanted: Bools) -> Bools:
    """Which of the wanted stretches have a run of points that pieces might explain better than a smooth curve."""
    hopeful = np.zeros(len(stretches), bool)
    for members in batches(stretches, wanted, BATCH):
        chains = Chains.of([stretches[member] for member in members.tolist()])
        best, least = np.full(len(chains.owner), NO_EVIDENCE), smooth.finest(chains)
        for numbers, miss in _misses(chains):
            best = np.minimum(best, numbers * costs.discounted(np.log(np.maximum(miss, least))) + ALLOWANCE[numbers])
        sampled = smooth.point_costs(chains)
        # A shape that a smooth curve announces exactly, such as a helix, shows where it ends.
        after, before = (step(step(step(sampled))) for step in (chains.next, chains.previous))
        surprise = np.minimum(sampled, NO_EVIDENCE) - np.minimum(after, before) - SURPRISE
        gains = np.maximum(np.maximum(smooth.better_costs(chains, sampled) - best, surprise), -DRIFT) * chains.inner
        hopeful[members] = (
            _best_runs(chains, gains) > ENOUGH * np.log(chains.strands.sizes) + LUCK * chains.strands.sizes
        )
    return hopeful


def batches(stretches: Sequence[Stretch], wanted: Bools, points: int) -> Iterator[Ints]:
    """The wanted stretches, about so many points at a time. Those of like size go together."""
    members = np.flatnonzero(wanted)
    sizes = np.array([len(stretches[member].points) for member in members.tolist()], np.int64)
    order = np.argsort(sizes, kind="stable")
    if len(members):
        yield from np.split(members[order], np.flatnonzero(np.diff(np.cumsum(sizes[order]) // points)) + 1)


def _misses(chains: Chains) -> Iterator[tuple[int, Floats]]:
    """For each kind of prediction about a point: how many numbers it gives, and by what angle it misses."""
    lengths, before = chains.lengths, chains.previous
    yield 1, np.abs(chains.turns - np.pi / 4 * np.rint(chains.turns / (np.pi / 4))) * TRIES
    yield 1, np.abs(chains.ratios) * TRIES + chains.turns / 100
    yield 1, before(arc.misses(chains)) * 4 / lengths
    yield 2, np.hypot(chains.ratios, chains.turns - before(chains.turns)) * TRIES  # an even arc or helix
    yield 2, before(bezier.misses(chains, 2)) * 4 / lengths
    yield 2, before(before(bezier.misses(chains, 3))) * 8 / lengths
    yield 2, before(before(ellipse.misses(chains))) * 8 / lengths
    # A quadratic of two edges shows only by its tangents.
    leaving, last = chains.chords, before(chains.chords)
    arriving = unit(3 * last - before(last))
    leaving, straight = unit(3 * leaving - chains.next(leaving)), unit(leaving)
    for one, other in ((arriving, leaving), (arriving, straight), (before(straight), leaving)):
        yield 1, norm(one - other) * TRIES


def _best_runs(chains: Chains, gains: Floats) -> Floats:
    """Per stretch: the largest sum of consecutive gains."""
    starts = chains.strands.offsets[:-1]
    reset = np.abs(gains).sum()  # so that no run reaches back into the stretch before
    sums = np.cumsum(gains) - reset * chains.owner
    return np.maximum.reduceat(sums - np.minimum.accumulate(sums - gains), starts)
