"""Plans for a scheme that the caller chose: a `Scheme`, or a preset by its name."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .arrays import Bools, Floats, groups
from .plan import CURVE, LINE, Piece, Plan
from .polyline import Polyline, all_corners, straight_plan, stretches, with_repeats, without_repeats
from .presets import Preset, as_tensions, find_preset
from .schemes import Scheme
from .spaces import narrowed, recurrence
from .subdivide import piece_rows
from .tension import estimate

APPROXIMATING = "approximating-"
# An edge shorter than this share of a neighbour joins a point to its double.
DOUBLED = 1e-5


class _Span(NamedTuple):
    """A piece that has no space yet."""

    piece: Piece
    rows: Floats
    tension: Floats  # one for all its edges, or one each; NaN where it is to be estimated


def prescribe(polylines: Sequence[Polyline], scheme: object, corner_angle: float | None) -> list[Plan]:
    """One piece from corner to corner, among the distinct points of each polyline."""
    prefix = re.match(r"approximating[-_ ]", scheme, re.IGNORECASE) if isinstance(scheme, str) else None
    choice = scheme if isinstance(scheme, Scheme) else find_preset(prefix.string[prefix.end() :] if prefix else scheme)
    polylines = [replace(each, tension=_checked_tension(each, choice)) for each in polylines]
    if prefix or (isinstance(choice, Scheme) and not choice.interpolatory):
        # Doubling a control point is how one pulls an approximating curve toward it.
        return [_approximating(plan) for plan in _plans(polylines, choice, corner_angle)]

    repeats = [_repeats(each) for each in polylines]
    readings = [_distinct(each, doubled, each.closed) for each, (doubled, _) in zip(polylines, repeats)]
    found = iter(_plans([each for each in readings if each is not None], choice, corner_angle))
    plans = []
    for polyline, distinct, (doubled, returns) in zip(polylines, readings, repeats):
        if distinct is None:
            plans.append(straight_plan(polyline))
            continue
        plan = next(found)
        # One that ends where it began is a loop, unless it lies in the space as it is.
        if returns and len(distinct.points) > 3 and not _is_exact(plan, distinct.points):
            plan = _plans([_distinct(polyline, doubled, True) or distinct], choice, corner_angle)[0]
        plans.append(plan if plan.size == len(polyline.points) else with_repeats(plan, polyline, doubled))
    return plans


def _checked_tension(polyline: Polyline, choice: Scheme | Preset) -> Floats:
    if isinstance(choice, Scheme):
        if polyline.tension is not None:
            raise ValueError("tension belongs to a preset, and a Scheme has its own. Name a preset, or leave it out.")
        return np.array(np.nan)
    tension, edges = as_tensions(polyline.tension, choice), len(polyline.points) - (not polyline.closed)
    if tension.ndim and len(tension) != edges:
        raise ValueError(f"tension has {len(tension)} values for {edges} edges. Give one v, or one for each edge.")
    if polyline.tension is not None:
        choice.check(tension[~np.isnan(tension)])
    return tension


def _repeats(polyline: Polyline) -> tuple[Bools, bool]:
    """Which edges have no length, and whether an open polyline ends at its start. In one column, values may repeat."""
    points, closed = polyline.points, polyline.closed
    chords = points[1:] - points[:-1]
    lengths = np.append(np.abs(chords, out=chords) @ np.ones(points.shape[1]), np.abs(points[-1] - points[0]).sum())
    if points.shape[1] == 1 or lengths.min() > DOUBLED * lengths.max():
        return np.zeros(len(points) - (not closed), bool), False
    own = lengths if closed else lengths[:-1]
    beside = np.pad(own, 1, mode="wrap" if closed else "edge")
    doubled = own <= DOUBLED * np.maximum(beside[:-2], beside[2:])
    return doubled, bool(not closed and not doubled.all() and lengths[-1] <= DOUBLED * own[~doubled][[0, -1]].max())


def _distinct(polyline: Polyline, doubled: Bools, closed: bool) -> Polyline | None:
    """The polyline without its doubled edges; None if no curve is left."""
    if closed == polyline.closed and not doubled.any():
        return polyline
    if (~doubled).sum() < 2:
        return None
    tension = polyline.tension[~doubled] if polyline.tension.ndim else polyline.tension
    return replace(without_repeats(polyline, doubled, closed), tension=tension)


def _is_exact(plan: Plan, points: Floats) -> bool:
    space = plan.pieces[0].space
    if len(plan.pieces) > 1 or not 0 < len(space) < len(points):
        return False
    weights = recurrence(space)
    left = np.lib.stride_tricks.sliding_window_view(points, len(weights), axis=0) @ weights
    return bool(np.abs(left).max() <= 1e-7 * np.abs(weights).sum() * np.abs(points).max())


def _plans(polylines: Sequence[Polyline], choice: Scheme | Preset, corner_angle: float | None) -> list[Plan]:
    plans, spans = [], []
    for polyline in polylines:
        size, corners = len(polyline.points), all_corners(polyline, corner_angle)
        cyclic = polyline.closed and not corners
        pieces = tuple(Piece(*ends, CURVE, cyclic=cyclic) for ends in stretches(size, polyline.closed, corners))
        plans.append(Plan(size, polyline.closed, pieces, tuple(corners)))
        for piece in pieces:
            tension = polyline.tension[plans[-1].edges_of(piece)] if polyline.tension.ndim else polyline.tension
            spans.append(_Span(piece, piece_rows(piece, polyline.points), tension))

    if isinstance(choice, Preset) and not choice.harmonics:
        choice = Scheme(tuple(choice.spaces(1.0).tolist()))
    found = iter(
        [_by_scheme(span.piece, choice) for span in spans] if isinstance(choice, Scheme) else _by_preset(spans, choice)
    )
    return [replace(plan, pieces=tuple(next(found) for _ in plan.pieces)) for plan in plans]


def _by_scheme(piece: Piece, scheme: Scheme) -> Piece:
    scheme.mask(0)  # a scheme without one is refused here, and not only once it is run
    space = scheme.space() if scheme.factors else scheme.exponents
    if piece.stop - piece.start == 1 and scheme.interpolatory and narrowed(space, 2) == (0, 0) and len(space) > 2:
        return replace(piece, name=LINE, space=(0, 0))
    return replace(piece, space=space, scheme=scheme)


def _by_preset(spans: Sequence[_Span], preset: Preset) -> list[Piece]:
    """Like spans are estimated together."""
    pieces = [span.piece for span in spans]
    given = [not np.isnan(span.tension).any() for span in spans]
    for members in groups((span.rows.shape, span.piece.cyclic, own) for span, own in zip(spans, given)):
        first = spans[members[0]]
        size, cyclic = len(first.rows), first.piece.cyclic
        if size == 2:
            for i in members:
                pieces[i] = replace(pieces[i], name=LINE, space=(0, 0))
            continue
        # Estimating takes one point more than refining, so a short span has to do with a smaller space.
        tested = preset if cyclic else preset.narrowed(max(size - 1, 3))
        used = preset if cyclic else preset.narrowed(size)
        tensions, growths = np.ones(len(members)), np.zeros(len(members))
        if not given[members[0]] or preset.grows:
            used = replace(tested, zeros=tested.zeros + used.width - tested.width)
            rows = np.array([spans[i].rows for i in members])
            tensions, growths, _ = estimate(_lapped(rows, preset) if cyclic else rows, tested, cyclic)
        own = np.array([spans[i].tension.flat[0] for i in members])
        tensions = np.where(np.isnan(own), tensions, own)
        for i, v, growth, space in zip(members, tensions.tolist(), growths, used.spaces(tensions, growths).tolist()):
            pieces[i] = replace(pieces[i], space=tuple(space), tension=v)
            if spans[i].tension.ndim and len(np.unique(spans[i].tension)) > 1:
                tension, growth = _local(spans[i], tested, growth)
                spaces = used.spaces(tension, growth)
                pieces[i] = replace(pieces[i], space=tuple(spaces[0].tolist()), tension=tension, spaces=spaces)
    return pieces


def _lapped(rows: Floats, preset: Preset) -> Floats:
    """(batch, edges + 1, d) loops, continued until a window starts at every point."""
    edges = rows.shape[1] - 1
    return np.concatenate([rows[:, :-1], rows[:, np.arange(preset.width) % edges]], axis=1)


def _local(span: _Span, preset: Preset, growth: float) -> tuple[Floats, Floats]:
    """Each edge's tension and growth. A run of edges without a tension shares one, estimated from its own points."""
    tension, edges = span.tension.copy(), len(span.tension)
    growths, unset, cyclic = np.full(edges, growth), np.isnan(tension), span.piece.cyclic
    origin = int(unset.argmin()) if cyclic else 0
    bounds = np.flatnonzero(np.diff(np.roll(unset, -origin), prepend=False, append=False)) + origin
    starts, counts = bounds[::2], bounds[1::2] - bounds[::2]
    for count in np.unique(counts).tolist():
        own, size = starts[counts == count, None], min(max(count, preset.width) + 1, np.inf if cyclic else edges + 1)
        first = own - (size - 1 - count) // 2
        near = (first + np.arange(size)) % edges if cyclic else np.clip(first, 0, edges + 1 - size) + np.arange(size)
        run = (own + np.arange(count)) % edges
        found = estimate(span.rows[near], preset)
        tension[run], growths[run] = found.tension[:, None], found.growth[:, None]
    return tension, growths


def _approximating(plan: Plan) -> Plan:
    if any(piece.spaces is not None for piece in plan.pieces):
        raise ValueError("An approximating scheme has one tension for all edges. Give one v, or leave it out.")
    schemes = [(piece.scheme or Scheme(piece.space)).approximating() for piece in plan.pieces]
    pieces = tuple(replace(piece, name=CURVE, scheme=scheme) for piece, scheme in zip(plan.pieces, schemes))
    return replace(plan, pieces=pieces, interpolatory=False)
