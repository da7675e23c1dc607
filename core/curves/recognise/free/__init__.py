"""Free curves, for points that are no known shape. Arrays are laid out as in `core.stacked`.

Where the points sample a smooth curve well, it is one of high order on the best `knots`. Where they are too rough to
`trust` that, it is the fair one of `fairing`.
"""

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from ....arrays import TINY, Bools, Floats, Ints, groups
from ....stacked import at_both_ends, changes, length, ways
from ....threads import POINTS, even_blocks, mapped
from ...plan import Piece, Shaping
from ...plans import FreeStack
from ...subdivide.hermite import edge_terms
from .bridges import bridged
from .fairing import Fair, Polygon, fair
from .knots import MOST_SLID, knot_steps
from .trust import rough_all_over, trusted_tangents

MOST_ENTRIES = 2**21  # of the linear systems of a block


class Loose(NamedTuple):
    """Points that get a free curve, and the velocities of the neighbours whose tangents it takes; else zero."""

    points: Floats
    closed: bool
    ends: Floats  # (2, d)


def free_pieces(curves: Sequence[Loose], supple: bool) -> list[Piece]:
    pieces: dict[int, Piece] = {}
    for members in groups((len(curve.points), curve.closed) for curve in curves):
        points, ends = (np.array([curves[i][column] for i in members]).T for column in (0, 2))
        for stack in free_stacks(np.array(members), points, curves[members[0]].closed, supple, ends):
            pieces.update((i, stack.piece(row)) for row, i in enumerate(stack.members.tolist()))
    return [pieces[i] for i in range(len(curves))]


def free_stacks(
    members: Ints, points: Floats, closed: bool, supple: bool, ends: Floats | None = None
) -> Iterator[FreeStack]:
    """The curves through (d, n, batch) points, with (d, 2, batch) velocities at the `ends` that have one."""
    width, count, batch = points.shape
    ends = np.zeros((width, 2, batch)) if ends is None else ends

    def stacks(some: slice) -> list[FreeStack]:
        chords, speeds = changes(np.ascontiguousarray(points[..., some]), closed), length(ends[..., some])
        size, joined = np.maximum(np.abs(chords).max(axis=(0, 1)), TINY), speeds > 0
        chords /= size
        joins, directions = joined * size / np.where(joined, speeds, 1), ends[..., some] / np.maximum(speeds, TINY)
        curves = _graphs(chords, closed) if width == 1 else _curves(chords, closed, directions, joined, supple)
        return [
            FreeStack(members[some][rows], closed, ways(steps), form, joins[:, rows]) for rows, steps, form in curves
        ]

    block = min(POINTS // count, MOST_ENTRIES // min(count, MOST_SLID) ** 2)
    return chain.from_iterable(mapped(stacks, even_blocks(batch, block), count * batch))


def _graphs(chords: Floats, closed: bool) -> Iterator[tuple[Ints, Floats, Shaping]]:
    """Samples of a function: even knots, the trust of its graph, and Catmull-Rom's tangents where there is none."""
    steps = np.ones_like(chords[0])
    trust = trusted_tangents(steps, np.stack([chords[0], steps]), closed)[0]
    lean = np.full((2, *trust.shape), 0.5)
    if not closed:
        lean[:, 0], lean[:, -1] = [[-1], [2]], [[2], [-1]]
    yield np.arange(steps.shape[1]), steps, _blended(Fair(lean, np.stack([steps] * 2)), trust, 1 + 0 * trust, steps)


def _curves(
    chords: Floats, closed: bool, ends: Floats, joined: Bools, supple: bool
) -> Iterator[tuple[Ints, Floats, Shaping]]:
    """Curves that are rough all over, and of the others those that are convex, take other steps than the rest."""
    whole = Polygon.of(chords, closed, ends, joined)
    for rough, rows, polygon in _parted(whole, rough_all_over(whole.turns)):
        lengths = polygon.sides[1:-1]
        mean = lengths.mean(axis=0)
        if rough:
            angles = np.zeros((2, *lengths.shape))
            lean, reach = fair(polygon, angles, 0 * polygon.turns, supple)
            yield rows, lengths / mean, Shaping(np.concatenate([lean, 0 * lean[:1]]), reach, angles)
            continue
        scaled = polygon.chords / mean
        steps = knot_steps(scaled, lengths / mean, closed)
        trust, tangents = trusted_tangents(steps, scaled, closed)
        for _, some, own in _parted(polygon, polygon.convexity.degree > 0):
            found = (each.take(some, axis=-1) for each in (steps, trust, tangents, ends[..., rows]))
            yield rows[some], *_shaped(own, *found, supple=supple)


def _parted(polygon: Polygon, flags: Bools) -> Iterator[tuple[bool, Ints, Polygon]]:
    """Those without the flag, and those with it."""
    for flag in (False, True):
        if len(rows := np.flatnonzero(flags == flag)):
            yield flag, rows, polygon if len(rows) == len(flags) else polygon.take(rows)


def _shaped(
    polygon: Polygon, steps: Floats, trust: Floats, tangents: Floats, ends: Floats, *, supple: bool
) -> tuple[Floats, Shaping]:
    """`tangents`: those of high order, for edges of a mean length of 1."""
    chords, closed, convexity, joined = polygon.chords, polygon.closed, polygon.convexity, polygon.joined
    mean, angles = polygon.sides[1:-1].mean(axis=0), np.zeros((2, *chords.shape[1:]))
    trust[[0, -1]] *= ~joined
    speed, guarded = np.maximum(length(tangents) * mean, 1e-30), (convexity.degree * trust).any()
    if guarded:
        angles = convexity.angles(chords, tangents)
        trust *= convexity.between_edges(angles, closed)
    unsure = guarded or trust.min() < 1
    curve = fair(polygon, angles, trust, supple) if unsure else Fair(np.zeros((2, *trust.shape)), angles)
    for row in np.flatnonzero(joined.all(axis=0)).tolist() if len(steps) < 3 else ():
        bridged(chords[..., row].T, ends[..., row].T, Fair(curve.lean[..., row].T, curve.reach[..., row].T))
    shaping = _blended(curve, trust, speed, steps)
    if guarded:
        terms = edge_terms(steps, chords, closed, shaping, np.where(joined, ends, np.nan))
        shaping = _blended(curve, trust, speed, steps, convexity.unbent(terms))
    return steps, shaping


def _blended(rough: Fair, trust: Floats, speed: Floats, steps: Floats, sound: Floats | float = 1.0) -> Shaping:
    """The fair curve where there is no trust, and where there is, the one of high order with this speed.

    An edge that is not `sound` takes only the directions of that one.
    """
    lean, taken = np.concatenate([rough.lean * (1 - trust), [trust / speed]]), at_both_ends(trust) * sound
    return Shaping(lean, rough.reach + taken * (at_both_ends(speed) * steps - rough.reach), taken)
