"""Pieces with even knots: Appint's masks, with the off-centre members at open ends."""

from collections.abc import Sequence

import numpy as np

from ...arrays import Bools, Complexes, Floats, Ints
from ...schemes.bezout import midpoint_rules
from ...schemes.cascade import STEEP, Rules, end_members, interpolate
from ...schemes.scheme import Scheme, scheme_rules
from ...schemes.symbols import bspline_symbol
from ..plan import Piece
from .sampler import Sampler, chosen

ROUNDING = 1e-15  # by which weights that sum to 1 may miss that


def sampler(pieces: Sequence[Piece], points: Floats) -> Sampler:
    scheme, cyclic, edges = pieces[0].scheme, pieces[0].cyclic, points.shape[1] - 1
    spaces, owners = _spaces(pieces)

    def run(levels: int, points: Floats, owners: Ints) -> Floats:
        if scheme is not None:
            return _by_scheme(scheme, levels, points, cyclic)
        weights = midpoint_rules(bspline_symbol(spaces * 0.5 ** np.arange(levels)[:, None, None], 0))
        rules = [_rules(weights[level], spaces, owners, level, pieces[0].tight_ends) for level in range(levels)]
        return interpolate(rules, points, cyclic, bool((spaces == 0).any(axis=1).all()))

    def sample(levels: int, which: Bools | None) -> Floats:
        width = spaces.shape[1] if scheme is None else max(len(scheme.symbol(k)) - 1 for k in range(levels))
        reach = 2 * width
        if which is None or which.sum() * (2 * reach + 1) >= which.size or 2 * reach >= edges:
            return chosen(run(levels, points, owners), which)
        # Few edges are wanted, perhaps at a great depth, so each is refined within its own surroundings alone.
        rows, own = np.nonzero(which)
        first = own - reach if cyclic else np.clip(own - reach, 0, edges - 2 * reach - 1)
        near = (first[:, None] + np.arange(2 * reach + 2)) % (edges + (not cyclic))
        nearby = owners[rows[:, None], near[:, :-1]] if owners.shape[1] > 1 else owners[rows]
        return run(levels, points[rows[:, None], near], nearby)[np.arange(len(own)), own - first]

    return sample


def _by_scheme(scheme: Scheme, levels: int, points: Floats, cyclic: bool) -> Floats:
    rules = scheme_rules(scheme, levels, None if cyclic else points.shape[1])
    affine = all(abs(each.inner.sum() - 1) <= ROUNDING * np.abs(each.inner).sum() for each in rules)
    return interpolate(rules, points, cyclic, affine)


def _spaces(pieces: Sequence[Piece]) -> tuple[Complexes, Ints]:
    """A table of spaces, and the row of it for each piece (batch, 1) or, under local tension, edge (batch, edges)."""
    local = pieces[0].spaces is not None
    spaces = np.array([piece.spaces if local else piece.space for piece in pieces], complex)
    spaces = spaces if local else spaces[:, None]
    rows = spaces.reshape(spaces.shape[0] * spaces.shape[1], spaces.shape[2])
    fresh = np.append(True, (rows[1:] != rows[:-1]).any(axis=1))
    return rows[fresh], (np.cumsum(fresh) - 1).reshape(len(pieces), -1)


def _rules(weights: Floats, spaces: Complexes, owners: Ints, level: int, tight_ends: bool) -> Rules:
    """The halves of an edge inherit its space, which for a tension v is the paper's recurrence."""
    width = spaces.shape[1]
    inner = weights[owners, width // 2 - 1]
    if tight_ends:
        weights = _tamed(weights, spaces, level)
    head, tail = (np.array(side, np.int64) for side in end_members(width, width // 2))
    last = owners.shape[1] - 1
    first_owners = owners[:, np.minimum(np.arange(len(head)) >> level, last)]
    last_owners = owners[:, np.maximum(last - ((tail - 1) >> level), 0)]
    return Rules(width // 2, inner, weights[first_owners, head - 1], weights[last_owners, tail - 1])


def _tamed(weights: Floats, spaces: Complexes, level: int) -> Floats:
    """Each steep space's members, replaced by the centred 4-point rule of its tension.

    Fitting steep exponentials to the points at an end takes huge amounts of them, unless the points lie on them.
    """
    rates, width = np.real(spaces), spaces.shape[1]
    steep = np.maximum(rates, 0).sum(axis=1) > STEEP
    slowest = np.where(rates > 0, rates, np.inf)[steep].min(axis=1)
    four = midpoint_rules(bspline_symbol(np.outer(slowest, [0, 0, 1, -1]), level))[:, 1]
    # Beyond either end, the window goes straight on.
    line = np.pad(np.eye(width), ((1, 1), (0, 0)), mode="reflect", reflect_type="odd")
    weights = weights.copy()
    for after in range(1, width):
        weights[steep, after - 1] = four @ line[width - after - 1 : width - after + 3]
    return weights
