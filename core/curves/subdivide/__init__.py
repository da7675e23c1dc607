"""Subdivision by a plan. It is linear in the values, so positions, shape keys, radius and tilt all take it alike."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ...arrays import FINE_LEVELS, START_SLOPE, Floats, Ints, groups, put_rows
from ...limits import check_output
from ...progress import stage
from ...threads import mapped
from ..plan import FREE, LINE, Piece, Plan
from ..plans import FreeStack, Plans
from ..polyline import moved
from ..strands import Cuts, Strands
from . import hermite, masks, windows
from .approximation import approximated
from .repeats import healed, restored
from .sampler import Sampler, line_sampler

Levels = int | Ints


class _Job(NamedTuple):
    polyline: int
    piece: Piece
    pieces: Sequence[Piece]  # those of its plan
    position: int  # among those


class _Batch(NamedTuple):
    """Like pieces, which one rule refines together."""

    edges: Ints  # (pieces, edges): the point at which each starts
    sample: Sampler
    exact: bool  # the first sample of each edge is its point, bit for bit


def subdivide(plan: Plan, values: Floats, levels: Levels) -> Floats:
    """Refine (points, columns) values, by one number of levels or by one for each edge.

    Edge i gives 2**levels[i] rows, of which the first is row i of `values`; an open polyline ends with its last row.
    """
    return subdivide_all(Plans.of([plan]), values, levels if np.ndim(levels) == 0 else np.resize(levels, plan.size))


def subdivide_all(plans: Plans, values: Floats, levels: Levels) -> Floats:
    """`subdivide` for polylines laid end to end. `levels`: one for all, or for each point that of its edge."""
    strands, values = plans.strands, np.asarray(values, float)
    cuts = Cuts(strands, np.asarray(levels, np.int8) * strands.has_edge)
    total = (
        np.exp2(cuts.levels, dtype=float).sum()
        if np.ndim(levels)
        else strands.sizes.sum() + (2.0**levels - 1) * strands.has_edge.sum()
    )
    check_output(total, values.shape[1])
    cut = strands.reduced(np.maximum, cuts.levels) > 0
    plain = {i: plan for i, plan in plans.single.items() if cut[i] and plan.distinct is None and plan.interpolatory}
    others = {i: plan for i, plan in plans.single.items() if cut[i] and i not in plain}
    if len(others) == len(plans) == 1:
        return next(_indirect(others, cuts, values))[1]
    makers = [partial(_stacked, each, strands, values) for each in plans.stacks] + _like_pieces(plain, strands, values)
    lone = makers[0]() if len(makers) == 1 else None
    if lone and _is_everything(lone, cuts):
        result = lone.sample(int(cuts.levels[0]), None).reshape(-1, values.shape[1])  # with no copying
        if lone.exact:
            return result
    else:
        result = np.empty((int(total), values.shape[1]))
        with stage(0, 0):  # recognition calls this too, in the midst of its own stages
            mapped(lambda make: _put(result, cuts, lone or make()), makers, len(values))
    put_rows(result, cuts.kept, values[:, None])
    for i, rows in _indirect(others, cuts, values):
        result[cuts.after.rows(i)] = rows
    return result


def end_tangents(pieces: Sequence[Piece], rows: Sequence[Floats]) -> Floats:
    """The derivatives (pieces, 2, columns) at both ends of pieces but free curves, per unit of the edge there."""
    found = np.empty((len(pieces), 2, rows[0].shape[1] if len(rows) else 0))
    for members in groups(map(_kind, pieces)):
        points = np.array([rows[i] for i in members])
        samples = _sampler([pieces[i] for i in members], points)(FINE_LEVELS, None)
        samples = samples.reshape(len(members), -1, *samples.shape[1:])
        first, last = (np.concatenate([samples[:, at], points[:, to, None]], axis=1) for at, to in ((0, 1), (-1, -1)))
        found[members, 0] = START_SLOPE @ (first - first[:, :1])
        found[members, 1] = START_SLOPE @ (last[:, -1:] - last[:, ::-1])
    return found


def piece_rows(piece: Piece, values: Floats) -> Floats:
    """The rows of a piece, from its first point to its last."""
    if piece.stop < len(values):
        return values[piece.start : piece.stop + 1]
    return np.concatenate([values[piece.start :], values[: piece.stop + 1 - len(values)]])


def _is_everything(batch: _Batch, cuts: Cuts) -> bool:
    """Whether its samples are all rows of the result, in order."""
    in_order = batch.edges.size == len(cuts.levels) and np.array_equal(batch.edges[:, 0], cuts.before.offsets[:-1])
    return in_order and cuts.levels.min() == cuts.levels.max() > 0


def _put(result: Floats, cuts: Cuts, batch: _Batch) -> None:
    depths = cuts.levels[batch.edges]
    alike = depths.min() == depths.max()
    for depth in [int(depths.max())] if alike else np.unique(depths).tolist():
        if depth:
            which = None if alike else depths == depth
            put_rows(result, cuts.kept[batch.edges[which]].ravel(), batch.sample(depth, which))


def _stacked(stack: FreeStack, strands: Strands, values: Floats) -> _Batch:
    members, closed, knots, shaping, _ = stack
    rows = _rows(strands, members, 0 * members, len(knots) - 1)
    return _Batch(rows[:, :-1], hermite.stack_sampler(knots, shaping, closed, values.take(rows, 0), None), False)


def _like_pieces(single: dict[int, Plan], strands: Strands, values: Floats) -> list[Callable[[], _Batch]]:
    """What makes each batch, so that only those in work take memory."""
    jobs = []
    for i, plan in single.items():
        pieces = plan.pieces
        if any(piece.parts for piece in pieces):
            parts = ([moved(part, piece.start, plan.size) for part in piece.parts] or [piece] for piece in pieces)
            pieces = [part for own in parts for part in own]
        jobs += [_Job(i, piece, pieces, position) for position, piece in enumerate(pieces)]
    joins = _joins(jobs, strands, values)

    def batch(members: list[int]) -> _Batch:
        pieces = [jobs[member].piece for member in members]
        owners, starts = np.array([(jobs[member].polyline, piece.start) for member, piece in zip(members, pieces)]).T
        rows = _rows(strands, owners, starts, pieces[0].stop - pieces[0].start)
        sample = _sampler(pieces, values.take(rows, axis=0), None if joins is None else joins[members])
        return _Batch(rows[:, :-1], sample, pieces[0].knots is None and pieces[0].name != LINE)

    return [partial(batch, members) for members in groups(_kind(job.piece) for job in jobs)]


def _rows(strands: Strands, owners: Ints, starts: Ints, edges: int) -> Ints:
    """(pieces, edges + 1): the points of pieces, round the end of their polyline."""
    rows = (strands.offsets[owners] + starts)[:, None] + np.arange(edges + 1)
    return np.subtract(rows, strands.sizes[owners, None], out=rows, where=rows >= strands.offsets[owners + 1, None])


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


def _joins(jobs: Sequence[_Job], strands: Strands, values: Floats) -> Floats | None:
    """(jobs, 2, columns): the tangents that free curves take over from their neighbours, or NaN."""
    ends = [(i, end) for i, job in enumerate(jobs) if any(job.piece.joins) for end in (0, 1) if job.piece.joins[end]]
    if not ends:
        return None
    others = [jobs[i].pieces[(jobs[i].position + 2 * end - 1) % len(jobs[i].pieces)] for i, end in ends]
    rows = [piece_rows(other, values[strands.rows(jobs[i].polyline)]) for other, (i, _) in zip(others, ends)]
    tangents = np.full((len(jobs), 2, values.shape[1]), np.nan)
    for (i, end), own in zip(ends, end_tangents(others, rows)):
        tangents[i, end] = jobs[i].piece.joins[end] * own[1 - end]
    return tangents


def _indirect(plans: dict[int, Plan], cuts: Cuts, values: Floats) -> Iterator[tuple[int, Floats]]:
    """The rows of polylines whose scheme moves their points, and of those with doubled points."""
    doubled = []
    for i, plan in plans.items():
        rows = cuts.before.rows(i)
        own, levels = values[rows], cuts.levels[rows][: plan.edges].astype(np.int64)
        if plan.distinct is None or plan.doubled is None:
            yield i, approximated(plan, own, int(levels[0]) if np.ptp(levels) == 0 else levels)
        else:
            live = np.resize(levels[~plan.doubled], plan.distinct.size)
            doubled.append((i, own, levels, plan.distinct, healed(plan, own), live.astype(np.int8)))
    if doubled:
        *_, distinct, tables, depths = zip(*doubled)
        clean, depths = Plans.of(distinct), np.concatenate(depths)
        refined = subdivide_all(clean, np.concatenate(tables), depths)
        after = Cuts(clean.strands, depths * clean.strands.has_edge).after
        del tables, depths, clean
        for number, (i, own, levels, _, table, _) in enumerate(doubled):
            yield i, restored(plans[i], own, levels, table, refined[after.rows(number)])
