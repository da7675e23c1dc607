"""Subdivision by a plan. It is linear in the values, so positions, shape keys, radius and tilt all take it alike."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...arrays import FINE_LEVELS, START_SLOPE, Floats, Ints, groups, running_sum
from ...limits import check_output
from ..plan import FREE, LINE, Piece, Plan
from ..polyline import moved
from . import hermite, masks, windows
from .approximation import approximated
from .repeats import healed, restored
from .sampler import Sampler, line_sampler

Levels = int | Ints


class _Job(NamedTuple):
    polyline: int
    position: int  # of the piece in its plan
    piece: Piece


def subdivide(plan: Plan, values: Floats, levels: Levels) -> Floats:
    """Refine (points, columns) values, by one number of levels or by one for each edge.

    Edge i gives 2**levels[i] rows, of which the first is row i of `values`; an open polyline ends with its last row.
    """
    return subdivide_many([plan], [values], [levels])[0]


def subdivide_many(plans: Sequence[Plan], values: Sequence[Floats], levels: Levels | Sequence[Levels]) -> list[Floats]:
    """`subdivide` for many polylines, with like pieces worked on together. `levels`: one for all, or one each."""
    tables = [np.asarray(table, float) for table in values]
    depths = [_uniform(each) for each in ([levels] * len(plans) if isinstance(levels, int | np.integer) else levels)]
    total = sum(plan.edges * 2.0**d if isinstance(d, int) else (2.0**d).sum() for plan, d in zip(plans, depths))
    check_output(total, max((table.shape[1] for table in tables), default=0))

    clean = [_distinct(*given) for given in zip(plans, tables, depths)]
    results = _subdivide_clean(*zip(*clean)) if clean else []
    for i, plan in enumerate(plans):
        if plan.distinct is not None:
            results[i] = restored(plan, tables[i], depths[i], clean[i][1], results[i])
    return results


def end_tangents(piece: Piece, rows: Floats) -> Floats:
    """The derivatives (2, columns) at both ends of a piece that is no free curve, per unit of the edge there."""
    samples = _sampler([piece], rows[None])(FINE_LEVELS, None)
    first, last = np.vstack([samples[0], rows[1]]), np.vstack([samples[-1], rows[-1]])
    return np.stack([START_SLOPE @ (first - first[0]), START_SLOPE @ (last[-1] - last[::-1])])


def piece_rows(piece: Piece, values: Floats) -> Floats:
    """The rows of a piece, from its first point to its last."""
    if piece.stop < len(values):
        return values[piece.start : piece.stop + 1]
    return np.concatenate([values[piece.start :], values[: piece.stop + 1 - len(values)]])


def _uniform(levels: Levels) -> Levels:
    """A plain int where all edges agree."""
    if isinstance(levels, int | np.integer):
        return int(levels)
    return int(levels.max(initial=0)) if (levels == levels[:1]).all() else levels.astype(np.int64)


def _subdivide_clean(plans: Sequence[Plan], tables: Sequence[Floats], depths: Sequence[Levels]) -> list[Floats]:
    results: dict[int, Floats] = {}
    jobs: list[_Job] = []
    kinds = []
    for i, (plan, table, depth) in enumerate(zip(plans, tables, depths)):
        if isinstance(depth, int) and depth == 0:
            results[i] = table.copy()
            continue
        if not plan.interpolatory:
            results[i] = approximated(plan, table, depth)
            continue
        whole = isinstance(depth, int) and len(plan.pieces) == 1 and plan.pieces[0].start == 0
        for position, piece in enumerate(plan.pieces):
            jobs.append(_Job(i, position, piece))
            kinds.append((_kind(piece), table.shape[1], whole and (depth, plan.closed)))

    starts: dict[int, Ints] = {}
    for members in groups(kinds):
        batch = [jobs[member] for member in members]
        each = [piece_rows(job.piece, tables[job.polyline]) for job in batch]
        rows = each[0][None] if len(each) == 1 else np.array(each)
        sample = _sampler([job.piece for job in batch], rows, _joins(batch, plans, tables))
        if kinds[members[0]][2]:
            first = batch[0].polyline
            found = _whole(sample, batch[0].piece, rows, int(depths[first]), plans[first].closed)
            results.update(zip((job.polyline for job in batch), found))
            continue
        for i in {job.polyline for job in batch} - starts.keys():
            starts[i] = running_sum(2 ** np.broadcast_to(depths[i], plans[i].edges))
            results[i] = np.empty((starts[i][-1] + (not plans[i].closed), tables[i].shape[1]))
        _scatter(sample, batch, plans, starts, results)
    for i, at in starts.items():
        results[i][at[: plans[i].size]] = tables[i]
    return [results[i] for i in range(len(plans))]


def _kind(piece: Piece) -> tuple[object, ...]:
    """Pieces of one kind take the same rule and stack into one array."""
    rule = (piece.knots is None, piece.spaces is None, piece.tight_ends, len(piece.space), piece.scheme)
    return piece.name if piece.name in (LINE, FREE) else rule, piece.stop - piece.start, piece.cyclic


def _sampler(pieces: Sequence[Piece], rows: Floats, joins: Floats | None = None) -> Sampler:
    if pieces[0].name == LINE:
        return line_sampler(pieces, rows)
    if pieces[0].name == FREE:
        return hermite.sampler(pieces, rows, joins)
    return (masks if pieces[0].knots is None else windows).sampler(pieces, rows)


def _joins(batch: Sequence[_Job], plans: Sequence[Plan], tables: Sequence[Floats]) -> Floats | None:
    """The tangents that free curves take over from their neighbours."""
    if not any(any(job.piece.joins) for job in batch):
        return None
    tangents = np.full((len(batch), 2, tables[batch[0].polyline].shape[1]), np.nan)
    for row, (i, position, piece) in enumerate(batch):
        for end, scale in enumerate(piece.joins):
            if scale:
                other = plans[i].pieces[(position + 2 * end - 1) % len(plans[i].pieces)]
                tangents[row, end] = scale * end_tangents(other, piece_rows(other, tables[i]))[1 - end]
    return tangents


def _whole(sample: Sampler, piece: Piece, rows: Floats, levels: int, closed: bool) -> Floats:
    """The results of polylines that are one piece each, with no copying where they are closed."""
    samples = sample(levels, None).reshape(len(rows), -1, rows.shape[2])
    if piece.knots is not None or piece.name == LINE:  # masks have put the given points in already
        for column in range(rows.shape[2]):  # quicker than one assignment, whose innermost loop would be this short one
            samples[:, :: 2**levels, column] = rows[:, :-1, column]
    return samples if closed else np.concatenate([samples, rows[:, -1:]], axis=1)


def _scatter(
    sample: Sampler, batch: Sequence[_Job], plans: Sequence[Plan], starts: dict[int, Ints], results: dict[int, Floats]
) -> None:
    """Write the new points of each edge to their place in its polyline's result."""
    edges = [plans[job.polyline].edges_of(job.piece) for job in batch]
    first = np.array([starts[job.polyline][own] for job, own in zip(batch, edges)])
    counts = np.array([starts[job.polyline][own + 1] for job, own in zip(batch, edges)]) - first
    for count in np.unique(counts[counts > 1]).tolist():
        which = counts == count
        samples, places = sample(count.bit_length() - 1, which), first[which][:, None] + np.arange(count)
        bounds = running_sum(which.sum(axis=1)).tolist()
        for job, low, high in zip(batch, bounds, bounds[1:]):
            results[job.polyline][places[low:high]] = samples[low:high]


def _distinct(plan: Plan, table: Floats, levels: Levels) -> tuple[Plan, Floats, Levels]:
    """The same job without doubled points, and with parts in place of the pieces that have them."""
    if plan.distinct is not None and plan.doubled is not None:
        levels = levels if isinstance(levels, int) else _uniform(levels[~plan.doubled])
        plan, table = plan.distinct, healed(plan, table)
    if any(piece.parts for piece in plan.pieces):
        parts = ([moved(part, piece.start, plan.size) for part in piece.parts] or [piece] for piece in plan.pieces)
        plan = replace(plan, pieces=tuple(part for own in parts for part in own))
    return plan, table, levels
