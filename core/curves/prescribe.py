"""Plans for a scheme that the caller chose: a `Scheme`, or a preset by its name."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats, groups
from ..schemes.cascade import STEEP
from ..schemes.presets import APPROXIMATING, Preset, as_tensions, find_preset, plain_name
from ..schemes.scheme import Scheme
from ..schemes.spaces import Space, misfit, narrowed, narrowed_to
from .plan import CURVE, LINE, Piece, Plan
from .polyline import Polyline, Polylines, repeated, straight_plan, stretches, with_repeats, without_repeats
from .subdivide import piece_rows
from .tension import estimate

DOUBLED = 1e-5  # of an edge beside them: points that are nearer are one point
IN_THE_SPACE = 1e-5  # of an edge: float32 samples of a space miss it by less


class _Span(NamedTuple):
    """A piece that has no space yet."""

    piece: Piece
    rows: Floats
    tension: Floats  # one for all its edges, or one each; NaN where it is to be estimated


def prescribe(given: Polylines, scheme: object, corner_angle: float | None) -> list[Plan]:
    """One piece from corner to corner, among the distinct points of each polyline."""
    _, prefix, name = plain_name(scheme).partition(APPROXIMATING)
    choice = scheme if isinstance(scheme, Scheme) else find_preset(name if prefix else scheme)
    polylines = [replace(each, tension=_checked_tension(each, choice)) for each in given]
    if prefix or (isinstance(choice, Scheme) and not choice.interpolatory):
        # Doubling a control point is how one pulls an approximating curve toward it.
        return [_approximating(plan) for plan in _plans(polylines, choice, corner_angle)]

    repeats = repeated(given, _taxicab, DOUBLED, np.zeros(len(given)))
    readings = [_readings(each, repeats[given.strands.rows(i)]) for i, each in enumerate(polylines)]
    found = iter(_plans([reading for each in readings for reading, _ in each], choice, corner_angle))
    plans = []
    for polyline, own in zip(polylines, readings):
        *rivals, last = [(next(found), *reading) for reading in own] or [(straight_plan(polyline), polyline, None)]
        plan, _, doubled = next((rival for rival in rivals if _is_exact(rival[0], rival[1].points, rival[2])), last)
        plans.append(plan if doubled is None else with_repeats(plan, polyline, doubled))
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


def _taxicab(vectors: Floats) -> Floats:
    """A length that cannot overflow. The vectors are overwritten."""
    return np.abs(vectors, out=vectors) @ np.ones(vectors.shape[1])


def _readings(polyline: Polyline, repeats: Bools) -> list[tuple[Polyline, Bools | None]]:
    """Ways to read a polyline, each with the points it leaves out. The last holds unless an earlier one is exact."""
    if not repeats.any():
        return [(polyline, None)]
    shorter = [(each, repeats) for each in reversed(without_repeats(polyline, repeats))]
    return [(polyline, None), *shorter] if shorter else []  # samples of a space may coincide, as they do about a cusp


def _is_exact(plan: Plan, points: Floats, doubled: Bools | None) -> bool:
    """Whether the points lie in the plan's space. To keep doubled ones takes more evidence: few points fit anything."""
    piece, order = plan.pieces[0], len(plan.pieces[0].space)
    if len(plan.pieces) > 1 or not 0 < order * (2 if doubled is None else 1) < len(points):
        return False
    return _lies_in(piece_rows(piece, points), piece.space)


def _lies_in(rows: Floats, space: Space) -> bool:
    """Whether the points show that they are even samples of the space."""
    if len(rows) <= len(space):
        space = narrowed(space, len(rows) - 1)
    return misfit(rows, space) <= IN_THE_SPACE * float(np.abs(np.diff(rows, axis=0)).mean())


def _plans(polylines: Sequence[Polyline], choice: Scheme | Preset, corner_angle: float | None) -> list[Plan]:
    if not polylines:
        return []
    plans, spans, together = [], [], Polylines.of(polylines)
    sharp = together.strands.listed(together.sharp(corner_angle))
    for i, polyline in enumerate(polylines):
        size, corners = len(polyline.points), sharp.get(i, [])
        cyclic = polyline.closed and not corners
        pieces = tuple(Piece(*ends, CURVE, cyclic=cyclic) for ends in stretches(size, polyline.closed, corners))
        plans.append(Plan(size, polyline.closed, pieces, tuple(corners)))
        for piece in pieces:
            tension = polyline.tension[plans[-1].edges_of(piece)] if polyline.tension.ndim else polyline.tension
            spans.append(_Span(piece, piece_rows(piece, polyline.points), tension))

    if isinstance(choice, Preset) and not choice.harmonics:
        choice = Scheme(tuple(choice.spaces(1.0).tolist()))
    found = iter(
        [_by_scheme(span, choice) for span in spans] if isinstance(choice, Scheme) else _by_preset(spans, choice)
    )
    return [replace(plan, pieces=tuple(next(found) for _ in plan.pieces)) for plan in plans]


def _by_scheme(span: _Span, scheme: Scheme) -> Piece:
    scheme.mask(0)  # a scheme without one is refused here, and not only once it is run
    piece, space = span.piece, scheme.space() if scheme.factors else scheme.exponents
    is_short = not piece.cyclic and 2 < len(span.rows) < len(space)
    if is_short and scheme.interpolatory and (own := narrowed_to(space, span.rows)):
        return replace(piece, space=own, scheme=Scheme(own))
    if piece.stop - piece.start == 1 and scheme.interpolatory and narrowed(space, 2) == (0, 0) and len(space) > 2:
        return replace(piece, name=LINE, space=(0, 0))
    return replace(piece, space=space, scheme=scheme)


def _by_preset(spans: Sequence[_Span], preset: Preset) -> list[Piece]:
    found: dict[int, Piece] = {}
    for members in groups((span.rows.shape, span.piece.cyclic, np.isnan(span.tension).any()) for span in spans):
        found.update(zip(members, _alike([spans[i] for i in members], preset)))
    return [found[i] for i in range(len(spans))]


def _alike(spans: Sequence[_Span], preset: Preset) -> list[Piece]:
    """Spans of one size are estimated together."""
    size, cyclic = len(spans[0].rows), spans[0].piece.cyclic
    if size == 2:
        return [replace(span.piece, name=LINE, space=(0, 0)) for span in spans]
    # Estimating takes one point more than refining, so a short span has to do with a smaller space.
    tested, used = (preset if cyclic else preset.narrowed(width) for width in (max(size - 1, 3), size))
    tensions, growths = np.array([span.tension.flat[0] for span in spans]), np.zeros(len(spans))
    given, exact = not np.isnan(spans[0].tension).any(), np.zeros(len(spans), bool)
    if not given or preset.grows:
        used = replace(tested, zeros=tested.zeros + used.width - tested.width)
        rows = np.array([span.rows for span in spans])
        found, growths, exact = estimate(_lapped(rows, preset) if cyclic else rows, tested, cyclic)
        tensions = np.where(np.isnan(tensions), found, tensions)

    pieces = []
    for span, v, growth, space in zip(
        spans, tensions.tolist(), growths * exact, used.spaces(tensions, growths).tolist()
    ):
        piece = replace(span.piece, space=tuple(space), tension=v)
        if span.tension.ndim and len(np.unique(span.tension)) > 1:
            tension, growth = _local(span, tested, growth)
            spaces, v = used.spaces(tension, growth), tension.max()
            piece = replace(piece, space=tuple(spaces[0].tolist()), tension=tension, spaces=spaces)
        elif given and not preset.grows and used.width < preset.width:
            piece = replace(piece, space=narrowed_to(tuple(preset.spaces(v).tolist()), span.rows) or piece.space)
        if not cyclic and v > np.cosh(STEEP / sum(used.harmonics)):
            piece = replace(piece, tight_ends=not _lies_in(span.rows, piece.space))
        pieces.append(piece)
    return pieces


def _lapped(rows: Floats, preset: Preset) -> Floats:
    """(batch, edges + 1, d) loops, continued until a window starts at every point."""
    edges = rows.shape[1] - 1
    return np.concatenate([rows[:, :-1], rows[:, np.arange(preset.width) % edges]], axis=1)


def _local(span: _Span, preset: Preset, growth: float) -> tuple[Floats, Floats]:
    """Each edge's tension and growth. A run of edges without a tension shares one, estimated from its own points.

    A run with a tension has its own growth where it lies on a spiral, and else the given one.
    """
    tension, edges, cyclic = span.tension.copy(), len(span.tension), span.piece.cyclic
    growths, labels = np.full(edges, growth), np.nan_to_num(tension, nan=-1)
    starts = np.flatnonzero((labels != np.roll(labels, 1)) | ((np.arange(edges) == 0) & (not cyclic)))
    counts, unset = np.diff(starts, append=starts[0] + edges), np.isnan(tension[starts])
    wanted = unset | (preset.grows & (counts > preset.width))
    for count in np.unique(counts[wanted]).tolist():
        which, size = wanted & (counts == count), max(count, preset.width) + 1
        size = size if cyclic else min(size, edges + 1)
        first = starts[which, None] - (size - 1 - count) // 2
        near = (first + np.arange(size)) % edges if cyclic else np.clip(first, 0, edges + 1 - size) + np.arange(size)
        found, run = estimate(span.rows[near], preset), (starts[which, None] + np.arange(count)) % edges
        tension[run] = np.where(unset[which, None], found.tension[:, None], tension[run])
        growths[run] = np.where(unset[which] | found.exact, found.growth, growth)[:, None]
    return tension, growths


def _approximating(plan: Plan) -> Plan:
    if any(piece.spaces is not None for piece in plan.pieces):
        raise ValueError("An approximating scheme has one tension for all edges. Give one v, or leave it out.")
    schemes = [(piece.scheme or Scheme(piece.space)).approximating() for piece in plan.pieces]
    pieces = tuple(replace(piece, name=CURVE, scheme=scheme) for piece, scheme in zip(plan.pieces, schemes))
    return replace(plan, pieces=pieces, interpolatory=False)
