"""Polylines with doubled points: each edge as given, plus the bulge that it gets among the distinct points."""

import numpy as np

from ...arrays import Floats, Ints, edge_vectors, running_sum
from ..plan import Plan
from ..strands import Cuts, Strands

BLOCK = 2048  # edges to finish at a time, which bounds the memory beside the result


def healed(plan: Plan, values: Floats) -> Floats:
    """The values at the distinct points. A column that jumps between doubled points has its jumps taken out."""
    assert plan.distinct is not None and plan.doubled is not None
    chords = edge_vectors(values, plan.closed)[~plan.doubled]
    if plan.distinct.closed:
        chords = chords - chords.mean(axis=0)
    return values[0] + running_sum(chords.T).T[: plan.distinct.size]


def restored(plan: Plan, values: Floats, levels: int | Ints, distinct: Floats, refined: Floats) -> Floats:
    """The result for `values`, given that the `distinct` ones were `refined`."""
    assert plan.distinct is not None and plan.doubled is not None
    live, levels = ~plan.doubled, np.broadcast_to(levels, plan.edges)
    starts, steps = values[: plan.edges].copy(), edge_vectors(values, plan.closed)
    starts[live] -= distinct[: plan.distinct.edges]
    steps[live] -= edge_vectors(distinct, plan.distinct.closed)
    rows, taken = running_sum(2**levels), running_sum(2**levels * live)
    result = np.empty((rows[-1] + (not plan.closed), values.shape[1]))
    for low in range(0, plan.edges, BLOCK):
        high = min(low + BLOCK, plan.edges)
        cuts = Cuts(Strands(np.array([high - low]), np.array([False])), levels[low:high])
        part = cuts.blend(starts[low:high], steps[low:high])
        part[cuts.repeat(live[low:high])] += refined[taken[low] : taken[high]]
        result[rows[low] : rows[high]] = part
    result[rows[: plan.size]] = values
    return result
