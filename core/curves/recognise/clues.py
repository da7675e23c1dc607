"""Where an outline may hold a line, an arc or a helix, judged from a few neighbouring points at a time.

Any smooth curve passes such tests here and there by chance. So evidence is counted in digits: how much better a run
passes than the points just past its ends, plus the digits to which it is even, and tangent to the edges beside it.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...arrays import Bools, Floats, Ints, running_sum
from ..plan import LINE

ARC, HELIX = "arc", "helix"
POINTS = {LINE: 3, ARC: 4, HELIX: 5}  # the fewest that can disagree with each kind
WEAK = 2.0  # digits that are enough in an outline known to have pieces
PAD = 4


class Clue(NamedTuple):
    row: int
    kind: str
    start: int
    stop: int
    rank: float  # of two clues that overlap, the higher one wins
    strong: bool
    exact: bool = True  # it holds to the rounding of the numbers, not just to the tolerance


@dataclass(frozen=True, eq=False)
class _Local:
    """Tables of shape (batch, n), by the first point of what they describe. Past open ends they hold NaN."""

    length: Floats  # of the edge
    turn: Floats  # the distance between the directions of the edges before and after the point
    misfit: dict[str, Floats]  # how far the next few points must move to be of that kind
    entry: Floats  # digits to which the circle through this point and the next two is tangent to the edge before
    exit: Floats  # and to the edge after
    chamfer: Floats  # how far the edge is from cutting a corner symmetrically; NaN unless it is short
    centre: Floats  # (d, batch, n): of the circle through this point and the next two


def find_clues(points: Floats, closed: bool, rounding: Floats, limit: Floats) -> list[Clue]:
    """`points` is (batch, n, d), of about unit size; `rounding` and `limit` are (batch,)."""
    with np.errstate(invalid="ignore", divide="ignore"):
        local, rounding, limit = _measure(points, closed, rounding[:, None]), rounding[:, None], limit[:, None]
        clues = [*_short_arcs(local, rounding, limit), *_chamfers(local, limit)]
        for kind in POINTS:
            for bound in (rounding, limit):
                clues += _chains(local, kind, rounding, bound)
    return clues


def _strong(count: int) -> float:
    """The digits that are enough by themselves. The more points, the more chances for a coincidence."""
    return 5.5 + max(0.0, float(np.log10(count / 64)))


def _measure(points: Floats, closed: bool, rounding: Floats) -> _Local:
    count = points.shape[1]
    padded = np.moveaxis(points, 2, 0).take(np.arange(-1, count + PAD) % count, axis=2)
    if not closed:
        padded[..., 0] = padded[..., count + 1 :] = np.nan

    def size(vectors: Floats) -> Floats:
        return np.sqrt(np.einsum("c...,c...->...", vectors, vectors))

    def at(table: Floats, shift: int) -> Floats:
        return table[..., 1 + shift : 1 + shift + count]

    edge, span = np.diff(padded, axis=2), padded[..., 2:] - padded[..., :-2]
    length, width, reach = size(edge), size(span), size(padded[..., 3:] - padded[..., :-3])
    along, inverse, wide = edge / length, edge / length**2, span / width**2
    a, b, c, d = (at(length, shift) for shift in range(4))
    turns = size(np.diff(along, axis=2))
    turn, next_turn = at(turns, -1), at(turns, 0)

    # The tangents of the circle through three points: at the first, the middle and the last.
    scale = length[:, :-1] * width / length[:, 1:]
    first, last = (inverse[..., :-1] - wide) * scale, (inverse[..., 1:] - wide) * (width**2 / scale)
    middle = at(inverse[..., :-1] + inverse[..., 1:], 0) * (a * b / at(width, 0))
    ab, bc, abc = at(width, 0), at(width, 1), at(reach, 0)
    kink = size(middle - at(first, 1))  # between the circles through the first three points and the last three
    # Tiny edges can be moved onto any circle, so they vouch for a long one only if they truly point its way.
    lopsided = (np.maximum(a, c) > 5 * b) & (kink > 0.05 * np.maximum(next_turn, at(turns, 1)))
    uneven = np.maximum(np.maximum(abs(a - b), abs(b - c)), abs(c - d))
    unsteady = a * np.maximum(abs(next_turn - at(turns, 1)), abs(at(turns, 1) - at(turns, 2)))
    misfit = {
        LINE: next_turn * a * b / (2 * (a + b)),
        ARC: np.where(lopsided, kink, kink / (b / (a * ab) + abc / (a * bc) + abc / (ab * c) + b / (c * bc))),
        HELIX: (uneven + unsteady + abs(abc - at(reach, 1))) / 8,  # equal edges, turns and spans make a screw
    }

    blur = rounding / np.minimum(a, b)
    entry = np.log10(next_turn / 2 / np.maximum(size(at(first, 0) - at(along, -1)), blur))
    exit_ = np.log10(next_turn / 2 / np.maximum(size(at(last, 0) - at(along, 2)), blur))
    halfway = at(along, -1) + at(along, 1)
    chamfer = size(at(along, 0) - halfway / size(halfway)) * a / 2
    chamfer[~((np.minimum(at(length, -1), b) > 3 * a) & (turn > 0.4))] = np.nan
    inward = at(along, 0) - middle * np.einsum("c...,c...->...", at(along, 0), middle)
    centre = at(padded, 1) - inward * (a / (2 * size(inward) ** 2))
    entry, exit_ = (np.where(digits > 1.3, digits, 0) for digits in (entry, exit_))
    return _Local(a, turn, misfit, entry, exit_, chamfer, centre)


def _chains(local: _Local, kind: str, rounding: Floats, bound: Floats) -> Iterator[Clue]:
    """The longest runs of windows that pass, where they end abruptly."""
    misfit = local.misfit[kind]
    count = misfit.shape[1]
    rows, starts, windows = _passing(misfit <= bound)
    if not len(rows):
        return
    sums = running_sum(np.tile(np.where(misfit <= bound, misfit, 0), 2))
    inside = np.maximum((sums[rows, starts + windows] - sums[rows, starts]) / windows, rounding[rows, 0] / 8)
    beyond = np.fmin(misfit[rows, starts - 1], misfit[rows, (starts + windows) % count])
    contrast = np.where(np.isnan(beyond), 0, np.log10(beyond / inside) - 0.7)
    digits, stops = contrast * np.minimum(windows, 4), starts + windows + POINTS[kind] - 2
    rank = windows.astype(float)

    if kind == ARC:
        a, b, c = (local.length[rows, (starts + shift) % count] for shift in range(3))
        even = np.maximum(abs(a - b), abs(b - c)) <= 4 * bound[rows, 0]
        # Mirror symmetry alone makes four points concyclic, and so do three sides of a square.
        symmetric = np.where(even, local.turn[rows, (starts + 1) % count] > 1.1, abs(a - c) <= 4 * bound[rows, 0])
        symmetric |= b > 3 * np.maximum(a, c)  # as does, nearly, a flat between two fillets
        entry, exit_ = local.entry[rows, starts], local.exit[rows, (stops - 2) % count]
        digits = np.where(symmetric & (windows == 1), 0, digits + 2 * even) + entry + exit_
        rank += 0.6 * even + 0.6 * (entry > 0) + 0.6 * (exit_ > 0)
        # Collinear points pass too.
        bent = running_sum(np.tile((local.misfit[LINE] > rounding).astype(int), 2))
        digits[bent[rows, starts + windows + 1] == bent[rows, starts]] = 0
    strong = (digits >= _strong(count)) & ((windows > 1) | (kind != LINE))
    rank += {LINE: 0.1, ARC: 0, HELIX: -2}[kind] - 0.4 * ((windows == 1) & ~strong)
    for i in np.flatnonzero((digits >= WEAK) & (contrast > 0.3) & (beyond > 4 * bound[rows, 0])).tolist():
        stop = min(stops[i], starts[i] + count)
        yield Clue(int(rows[i]), kind, int(starts[i]), int(stop), rank[i], bool(strong[i]), bound is rounding)


def _passing(passes: Bools) -> tuple[Ints, Ints, Ints]:
    """Row, start and length of every run of True. On loops, runs go on past the end."""
    rows, starts = np.nonzero(passes & ~np.roll(passes, 1, axis=1))
    ends = np.nonzero(passes & ~np.roll(passes, -1, axis=1))[1]
    # Where a run wraps, its end comes first among those of its row.
    first = np.searchsorted(rows, rows)
    runs = np.searchsorted(rows, rows, side="right") - first
    ends = ends[first + (np.arange(len(rows)) - first + (passes[rows, 0] & passes[rows, -1])) % np.maximum(runs, 1)]
    return rows, starts, (ends - starts) % passes.shape[1] + 1


def _short_arcs(local: _Local, rounding: Floats, limit: Floats) -> Iterator[Clue]:
    """Three points say nothing by themselves. They are an arc if tangent to their neighbours, like a fillet, or on
    the same circle as three others, like the tips of a gear."""
    count, turn = local.length.shape[1], np.roll(local.turn, -1, axis=1)
    even = abs(local.length - np.roll(local.length, -1, axis=1)) <= 4 * limit
    bent = local.misfit[LINE] > 4 * limit
    digits = (local.entry + local.exit + 2 * (even & bent)) * (local.misfit[LINE] > 4 * rounding)
    fillets = (digits >= _strong(count)) & (even | (np.minimum(local.entry, local.exit) > 0))
    for row, start in np.argwhere(fillets).tolist():
        yield Clue(row, ARC, start, start + 2, 0.9, True)

    kinked = np.minimum(local.turn, np.roll(local.turn, -2, axis=1)) > 1.5 * turn
    rows, starts = np.nonzero(even & bent & kinked & (turn < 0.8))
    centres, radii = local.centre[:, rows, starts], (local.length / turn)[rows, starts]
    play = radii * np.minimum(0.05, 4 * limit[rows, 0] / local.misfit[LINE][rows, starts])
    matched = np.zeros(len(rows), bool)
    for lag in range(1, min(5, len(rows))):
        apart = np.abs(centres[:, lag:] - centres[:, :-lag]).max(axis=0) + np.abs(radii[lag:] - radii[:-lag])
        same = (apart <= play[lag:]) & (rows[lag:] == rows[:-lag]) & ((starts[lag:] - starts[:-lag]) % count > 2)
        matched[lag:] |= same
        matched[:-lag] |= same
    for row, start in zip(rows[matched].tolist(), starts[matched].tolist()):
        yield Clue(row, ARC, start, start + 2, 0.8, True)


def _chamfers(local: _Local, limit: Floats) -> Iterator[Clue]:
    """A short edge that cuts a corner symmetrically is straight, and so are the two sides."""
    count, found = local.length.shape[1], local.chamfer <= np.minimum(2 * limit, 0.01 * local.length)
    usual = abs(local.turn - 2 * np.sin(np.pi / 8)) <= 4 * limit / local.length
    for row, edge in np.argwhere(found & (usual | (found.sum(axis=1, keepdims=True) > 1))).tolist():
        for start in ((edge - 1) % count, edge, (edge + 1) % count):
            yield Clue(row, LINE, start, start + 1, 0.0, True)
