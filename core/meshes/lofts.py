"""Lofts: the surfaces that a straight line sweeps as its ends run along two rims.

A spot on one is (u, v): the share of the first rim's length at which its line starts, and the share of that line.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from ..arrays import TINY, Floats, Ints, cross, dot, running_sum, unit
from .graph import NONE

WARPS = 6  # terms, by which the line's far end runs ahead or lags behind


@dataclass(frozen=True)
class Rims:
    """Fine polylines, laid end to end."""

    points: Floats
    knots: Floats  # per point: twice the number of its rim, plus how far along that it lies, from 0 to 1
    starts: Ints

    @staticmethod
    def of(lines: Sequence[Floats], shares: Sequence[Floats]) -> "Rims":
        knots = np.concatenate([np.zeros(0), *(2 * i + own for i, own in enumerate(shares))])
        return Rims(np.concatenate([np.zeros((0, 3)), *lines]), knots, running_sum(np.array([*map(len, lines)], int)))

    def at(self, rims: Ints, shares: Floats) -> tuple[Floats, Floats]:
        """Points and velocities. A rim runs straight on past its ends."""
        wanted = 2 * rims + shares
        row = np.clip(np.searchsorted(self.knots, wanted) - 1, self.starts[rims], self.starts[rims + 1] - 2)
        steps = np.maximum(self.knots[row + 1] - self.knots[row], TINY)
        velocities = (self.points[row + 1] - self.points[row]) / steps[..., None]
        return self.points[row] + (wanted - self.knots[row])[..., None] * velocities, velocities


class Touch(NamedTuple):
    """A loft at some spots."""

    points: Floats
    along: Floats  # how they move with u
    across: Floats  # with v
    ahead: Floats  # and with the far end of their line

    @property
    def normals(self) -> Floats:
        return unit(cross(self.along, self.across))

    def steps(self, moves: Floats) -> Floats:
        """The changes of the spots that come nearest to these moves."""
        normal = cross(self.along, self.across)
        duals = cross(self.across, normal), cross(normal, self.along)
        return (
            np.stack([dot(moves, dual) for dual in duals], axis=-1) / np.maximum(dot(normal, normal), TINY)[..., None]
        )


def warp_terms(u: Floats) -> Floats:
    """(..., WARPS): each is 0 at both ends."""
    u = np.clip(u, 0, 1)
    return (u * (1 - u))[..., None] * chebyshev.chebvander(2 * u - 1, WARPS - 1)


@dataclass(frozen=True)
class Lofts:
    rims: Rims  # loft i has the rims 2i and 2i + 1
    warps: Floats  # (lofts, WARPS)

    def far_shares(self, lofts: Ints, u: Floats) -> Floats:
        """Where these lines end, on the second rims."""
        return u + (warp_terms(u) * self.warps[lofts]).sum(axis=-1)

    def at(self, lofts: Ints, spots: Floats) -> Touch:
        u, v, nudge = spots[..., 0], spots[..., 1:], 1e-6
        far = self.far_shares(lofts, u)
        pace = (self.far_shares(lofts, u + nudge) - far)[..., None] / nudge
        (start, first), (stop, second) = self.rims.at(2 * lofts, u), self.rims.at(2 * lofts + 1, far)
        return Touch(start + v * (stop - start), (1 - v) * first + v * pace * second, stop - start, v * second)


class Lofted(NamedTuple):
    """The lofts of a mesh."""

    lofts: Lofts
    label: Ints  # per face: its loft, or NONE
    spots: Floats  # per corner of the mesh; or empty

    @staticmethod
    def none(faces: int) -> "Lofted":
        nothing = Lofts(Rims.of([], []), np.zeros((0, WARPS)))
        return Lofted(nothing, np.full(faces, NONE), np.zeros((0, 2)))
