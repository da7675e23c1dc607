"""A quick and hopeful estimate of what pieces could save, so that plainly rough or smooth curves skip the search."""

from collections.abc import Iterator

import numpy as np

from ...arrays import SMALL, Bools, Floats, Ints, cross, dot, norm
from ...threads import FEWEST_POINTS, POINTS, mapped
from . import costs, smooth
from .chains import Chains
from .pieces import arc, bezier, ellipse
from .stretch import Stretches

NO_EVIDENCE = 3.8  # nats that a point costs, at the least, in a piece or a junction that predicts nothing
ALLOWANCE = {1: 4.7, 2: 4.0}  # and what a prediction of so many numbers pays for being one of many that were tried
SURPRISE = 6.0  # by this much the cost of a smooth curve may rise within a few points
DRIFT = 0.5  # nats lost at each point that shows nothing
TRIES = 4.0  # an angle or a ratio is near one of the usual values by chance so much more often
LUCK = 0.03  # nats a point that a rough curve may gather by chance
IN_SPACE, TWISTED = 1.0, 0.15  # and more on one whose plane turns by this much from point to point
SCRIBBLED, LONG_SCRIBBLE, WILD_TURN = 2.0, 60, 1.2  # and on one of so many points, with this mean turn
ENOUGH = 1.3  # times the logarithm of the number of points, each of which is a chance for a coincidence
CROWD = 20  # stretches of one family, beyond which each is such a chance too, as the hairs of a groom are


def promising(stretches: Stretches, wanted: Bools, family: Ints) -> Bools:
    """Which of the wanted stretches have a run of points that pieces might explain better than a smooth curve."""
    margins, points = np.zeros(len(stretches)), int(stretches.strands.sizes[wanted].sum())
    blocks = batches(stretches, wanted, min(POINTS, max(FEWEST_POINTS, points // 2 + 1)))
    for members, found in zip(blocks, mapped(lambda own: _margins(stretches.take(own)), blocks, points)):
        margins[members] = found
    return margins > ENOUGH * np.log(np.maximum(np.bincount(family)[family] / CROWD, 1))


def _margins(stretches: Stretches) -> Floats:
    """Per stretch: what its best run gains beyond chance. No miss counts as finer than float32, so that will do."""
    chains = Chains.of(stretches, np.float32)
    least, nearest = smooth.finest(chains).astype(np.float32), {}
    for numbers, miss in _misses(chains):
        nearest[numbers] = np.minimum(nearest.get(numbers, miss), miss)
    best = np.full_like(least, NO_EVIDENCE)
    for numbers, miss in nearest.items():
        best = np.minimum(best, numbers * costs.discounted(np.log(np.maximum(miss, least))) + ALLOWANCE[numbers])
    sampled = smooth.point_costs(chains)
    # A shape that a smooth curve announces exactly, such as a helix, shows where it ends.
    after, before = (step(step(step(sampled))) for step in (chains.next, chains.previous))
    surprise = np.minimum(sampled, NO_EVIDENCE) - np.minimum(after, before) - SURPRISE
    gains = np.maximum(smooth.better_costs(chains, sampled) - best, surprise) - _chance(chains)[chains.owner]
    runs, sizes = _best_runs(chains, np.maximum(gains, -DRIFT) * chains.inner), chains.strands.sizes
    return runs - ENOUGH * np.log(sizes) - LUCK * sizes


def batches(stretches: Stretches, wanted: Bools, points: int) -> list[Ints]:
    """The wanted stretches, about so many points at a time. Those of like size go together."""
    members = np.flatnonzero(wanted)
    sizes = stretches.strands.sizes[members]
    order = np.argsort(sizes, kind="stable")
    cuts = np.flatnonzero(np.diff(np.cumsum(sizes[order]) // points)) + 1
    return np.split(members[order], cuts) if len(members) else []


def _chance(chains: Chains) -> Floats:
    """Per stretch: what each of its points gains by chance, beyond what those of a plane and orderly curve do."""
    sizes, sines = chains.strands.sizes, chains.sines
    twists = norm(cross(sines, chains.previous(sines)))
    twisted = chains.total(twists) > TWISTED * chains.total(dot(sines, sines))
    return IN_SPACE * twisted + SCRIBBLED * ((sizes > LONG_SCRIBBLE) & (chains.total(chains.turns) > WILD_TURN * sizes))


def _misses(chains: Chains) -> Iterator[tuple[int, Floats]]:
    """For each kind of prediction about a point: how many numbers it gives, and by what angle it misses."""
    lengths, before = chains.lengths, chains.previous
    yield 1, np.abs(chains.turns - np.pi / 4 * np.rint(chains.turns / (np.pi / 4))) * TRIES
    yield 1, np.abs(chains.ratios) * TRIES + chains.turns / 100
    yield 1, before(arc.misses(chains)) * 4 / lengths
    yield 2, np.sqrt(chains.ratios**2 + (chains.turns - before(chains.turns)) ** 2) * TRIES  # an even arc or helix
    yield 2, before(bezier.misses(chains, 2)) * 4 / lengths
    yield 2, before(before(bezier.misses(chains, 3))) * 8 / lengths
    yield 2, before(before(ellipse.misses(chains))) * 8 / lengths
    # A quadratic of two edges shows only by its tangents.
    leaving, last = chains.chords, before(chains.chords)
    ends, straight = (3 * last - before(last), 3 * leaving - chains.next(leaving)), chains.directions
    arriving, leaving = (each / np.maximum(norm(each), SMALL)[:, None] for each in ends)
    for one, other in ((arriving, leaving), (arriving, straight), (before(straight), leaving)):
        yield 1, norm(one - other) * TRIES


def _best_runs(chains: Chains, gains: Floats) -> Floats:
    """Per stretch: the largest sum of consecutive gains."""
    starts = chains.strands.offsets[:-1]
    reset = np.abs(gains).sum()  # so that no run reaches back into the stretch before
    sums = np.cumsum(gains) - reset * chains.owner
    return np.maximum.reduceat(sums - np.minimum.accumulate(sums - gains), starts)
