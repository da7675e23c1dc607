"""Even steps along curves. A span is the stretch from one point that has to stay to the next."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Floats, Ints, running_sum
from ..limits import check_output
from .plan import LINE, Plan
from .track import Stations, Track

FEWEST_IN_A_LOOP = 3
SLIVER = 1e-7  # of a curve's length: a span that is shorter lies between doubled points, and gets no step


@dataclass(frozen=True)
class Amount:
    """How many points a curve is to get, or else how far apart they are to be."""

    count: int | None = None
    spacing: float | None = None


def kept_points(plan: Plan) -> Bools:
    """Per point: whether it is a corner, or an end of a flat."""
    kept = np.zeros(plan.size, bool)
    flats = [piece for piece in plan.pieces if piece.name == LINE]
    kept[[*plan.corners, *(end % plan.size for piece in flats for end in (piece.start, piece.stop))]] = True
    return kept


def span_steps(lengths: Floats, amount: Amount, closed: bool, spare: int = 0) -> Ints:
    """Per span of one curve: its number of steps. `spare`: how many of the count go to points that start no step."""
    real = lengths > SLIVER * lengths.sum()
    if not real.any():
        real = np.arange(len(lengths)) == 0
    fewest = max(int(real.sum()), FEWEST_IN_A_LOOP * closed)
    if amount.count is None:
        assert amount.spacing is not None
        check_output(float(lengths.sum()) / amount.spacing)
        steps = np.maximum(np.rint(lengths / amount.spacing).astype(np.int64), real)
        return steps if steps.sum() >= fewest else _shared_out(lengths, real, fewest)
    if amount.count - spare < fewest:
        cause = "a loop needs" if fewest > real.sum() else "its corners, ends and flats need"
        raise ValueError(f"a count of {amount.count} is too low, since {cause} {fewest + spare}. Raise the count.")
    check_output(amount.count)
    return _shared_out(lengths, real, amount.count - spare)


def _shared_out(lengths: Floats, real: Bools, total: int) -> Ints:
    """Sainte-Laguë's method, with at least one step for each real span."""
    shares = np.round(lengths / lengths.sum(), 6) if lengths.any() else 1.0 * real  # equal spans tie, in their order
    steps = np.maximum(np.rint(shares * total).astype(np.int64), 1) * real
    while lacking := total - int(steps.sum()):
        sign = 1 if lacking > 0 else -1
        claims = np.where(real & (steps + sign > 0), sign * shares / (steps + sign / 2), -np.inf)
        steps[claims.argmax()] += sign * max(1, abs(lacking) // (2 * len(steps)))
    return steps


def even_stations(track: Track, edges: Ints, starts: Ints, steps: Ints) -> Stations:
    """The start of each step of each span. Span i is `edges[starts[i] : starts[i + 1]]`; `edge` counts among those."""
    bounds, first = running_sum(track.lengths[edges])[starts], running_sum(steps)
    span = np.repeat(np.arange(len(steps)), steps)
    step = np.arange(len(span)) - first[span]
    edge, share = track.after(edges, bounds[span] + np.diff(bounds)[span] * step / steps[span])
    onward = (share == 1) & (edge + 1 < starts[span + 1])
    return Stations(np.where(step == 0, starts[span], edge + onward), share * ((step > 0) & ~onward))


def spans_of(kept: Bools, closed: bool) -> tuple[Ints, Ints]:
    """From a flag for the start of each edge of one curve: its edges from a kept point on, and the spans' `starts`."""
    edges = np.roll(np.arange(len(kept)), -int(kept.argmax()) * closed)
    return edges, np.concatenate([[0], 1 + np.flatnonzero(kept[edges[1:]]), [len(kept)]])


def resampled(plan: Plan, values: Floats, amount: Amount) -> Floats:
    """Even points along a polyline's curve, in the old order, and from its first point or the next after that."""
    track = Track.of_plan(plan, values)
    edges, starts = spans_of(kept_points(plan)[: plan.edges], plan.closed)
    steps = span_steps(np.add.reduceat(track.lengths[edges], starts[:-1]), amount, plan.closed, spare=not plan.closed)
    place, share = even_stations(track, edges, starts, steps)
    points = track.at(Stations(edges[place], share).take(np.argsort(edges[place], kind="stable")))
    return points if plan.closed else np.vstack([points, track.samples[-1, -1]])
