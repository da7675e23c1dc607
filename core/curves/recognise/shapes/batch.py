"""Stretches of equal size, stacked and scaled, as the recognisers take them; and what a recogniser answers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from typing import NamedTuple

import numpy as np

from ....arrays import TINY, Floats, Ints, norm, thinned, turns
from ....stacked import inner, principal_axes
from ...plan import LINE, Piece
from .. import costs
from ..noise import Noise
from .symmetry import Symmetry, symmetry_of

SAMPLE = 256  # a fit reads at most this many points of a stretch; its residual reads them all
MOST_GAIN = 2.0  # nats that fitting adds to a predicted number, at most
WELL_SAMPLED_POINTS, WELL_SAMPLED_TURN = 24, 0.8  # a stretch is thinned down to so many points, or up to this turn


@dataclass(frozen=True, eq=False)
class Batch:
    """Every length is in units of its stretch's size."""

    points: Floats  # (batch, n, d), centred
    principal: Floats  # (batch, n, 3): along the principal axes, widest first
    off_plane: Floats  # (batch, n): the distance from the principal plane
    off: Floats  # (batch, 3): the largest from the principal line, plane and space
    size: Floats  # (batch,)
    length: Floats  # of a usual edge
    closed: bool
    # As in `Noise`.
    rounding: Floats
    tolerance: Floats
    limit: Floats
    decimal: Floats
    grid: Floats

    @classmethod
    def of(cls, columns: Floats, closed: bool, noise: Noise) -> "Batch":
        """From (d, batch, n) coordinates."""
        columns = columns - columns[..., :1]
        size = np.maximum(np.abs(columns).max(axis=0).max(axis=1), TINY)
        columns /= size[:, None]
        columns -= columns @ np.full((columns.shape[2], 1), 1 / columns.shape[2])
        points = columns.transpose(1, 2, 0)
        axes = principal_axes(np.einsum("cbn,ebn->ceb", columns, columns)).transpose(2, 0, 1)
        turned = np.zeros((max(len(columns), 3) + 1, *columns.shape[1:]))
        turned[: len(columns)] = (np.ascontiguousarray(axes) @ columns.swapaxes(0, 1)).swapaxes(0, 1)
        off = np.sqrt([inner(turned[axis:], turned[axis:]) for axis in (1, 2, 3)])
        lengths = norm(np.diff(points[:, : SAMPLE + 1], axis=1))
        length = np.exp(np.log(np.maximum(lengths, 1e-3 * lengths.mean(axis=1, keepdims=True) + 1e-30)).mean(axis=1))
        widths = off.max(axis=2).T
        principal = turned[:3].transpose(1, 2, 0)
        return cls(points, principal, off[1], widths, size, length, closed, *np.array(noise) / size)

    def __len__(self) -> int:
        return len(self.points)

    def __getitem__(self, rows: Ints) -> "Batch":
        """The stretches at these increasing rows."""
        if len(rows) == len(self):
            return self
        return replace(self, **{f.name: getattr(self, f.name)[rows] for f in fields(self) if f.name != "closed"})

    @property
    def known(self) -> Floats:
        return np.maximum(self.tolerance, self.decimal)

    @property
    def count(self) -> int:
        """The number of points in each stretch."""
        return self.points.shape[1]

    @property
    def edges(self) -> int:
        return self.count - (not self.closed)

    @property
    def rank(self) -> Ints:
        """In how many dimensions each stretch extends, counted up to 4."""
        return 1 + (self.off > self.limit[:, None]).sum(axis=1)

    def symmetry(self, row: int, residual: float) -> Symmetry:
        return symmetry_of(self.principal[row], self.closed, max(residual, self.rounding[row], self.decimal[row] / 4))

    def deviation(self, rows: Ints | int | slice, residual: Floats | float, surplus: Floats | int) -> Floats:
        """The noise of a coordinate, given the largest distance from a fit. One with little surplus absorbs most."""
        implied = residual * np.sqrt(self.count / (3 * np.maximum(surplus, 1)))
        return np.minimum(np.maximum(implied, self.rounding[rows] / 6), 1)

    def saving(self, rows: Ints | int | slice, residual: Floats | float, surplus: Floats | int) -> Floats:
        """By how much fits that predict so many numbers are cheaper than paying for them as free ones."""
        freedoms = np.maximum(2 * self.count - surplus, 4)
        gain = np.exp(np.minimum(costs.fitted(freedoms, np.maximum(surplus, 0)) / np.maximum(surplus, 1), MOST_GAIN))
        length = self.length[rows]
        each = costs.predicted(
            gain * self.deviation(rows, residual, surplus) / length, np.minimum(self.grid[rows], 1) / length
        )
        return np.maximum(surplus, 0) * (costs.FREE_NUMBER - 0.5 - each) - costs.WHOLE_SHAPE

    def fits(
        self,
        rows: Ints,
        residual: Floats,
        surplus: Ints | int,
        pieces: Sequence[tuple[Piece, ...]],
        regular: Sequence[bool] | bool = False,
        price: Floats | float = 0.0,
    ) -> list["Fit"]:
        deviation, saving = self.deviation(rows, residual, surplus), self.saving(rows, residual, surplus) - price
        columns = (np.broadcast_to(each, len(rows)).tolist() for each in (rows, residual, deviation, surplus, saving))
        return list(map(Fit, *columns, pieces, np.broadcast_to(regular, len(rows)).tolist()))

    def bending(self, rows: Ints) -> tuple[Floats, Floats]:
        """Per stretch: about how far a curve through it turns within an edge, and how far it leaves one."""
        angles = turns(self.points[rows, : SAMPLE + 1], False)[:, 1:-1]
        step = np.median(angles, axis=1) if self.count > 2 else np.zeros(len(rows))
        return step, step * self.length[rows] / 8


class Fit(NamedTuple):
    """One stretch read as one shape."""

    row: int
    residual: float  # how far a point is off, at most; never above the batch's limit
    deviation: float  # the noise of a coordinate that this implies
    surplus: int  # how many numbers it predicts, beyond those that symmetry does
    saving: float  # what that earns
    pieces: tuple[Piece, ...]  # numbered from 0; one, unless flats cut the shape
    regular: bool  # a line, three points, or a regular polygon: by convention these need no evidence
    # Only for the fit that is kept.
    cost: float = 0.0
    known: bool = False  # it holds with no guess at the noise
    plain: bool = False  # it is so clear that no other reading need be tried
    step: float = 0.0
    sag: float = 0.0

    @property
    def settled(self) -> bool:
        """Whether it wins without a search, where nothing but its own points has a say."""
        return self.plain or self.regular

    @property
    def fine(self) -> bool:
        """Whether it is plain, and no polygon can be meant."""
        return self.pieces[0].name == LINE or (self.plain and self.step < costs.STEP_ANGLE)


Recogniser = Callable[[Batch], list[Fit]]


def sample(count: int) -> Ints | slice:
    return thinned(count, SAMPLE)


def strides_for(points: Floats) -> Ints:
    """Per open stretch, the largest power of 2 by which it can be thinned and still be well sampled."""
    strides, stride = np.ones(len(points), np.int64), 2
    while points.shape[1] > WELL_SAMPLED_POINTS * stride and (strides == stride // 2).any():
        strides[(strides == stride // 2) & (turns(points[:, ::stride], False).max(axis=1) < WELL_SAMPLED_TURN)] = stride
        stride *= 2
    return strides


def null_vector(design: Floats) -> Floats:
    """For each (rows, k) matrix, the unit vector that it shrinks most."""
    values, vectors = np.linalg.eigh(design.swapaxes(1, 2) @ design)
    best, others = vectors[..., :1], vectors[..., 1:]
    # The normal equations cost half the digits; one correction against the matrix itself wins them back.
    pull = (design @ others).swapaxes(1, 2) @ (design @ best)
    return (best - others @ (pull / np.maximum(values[:, 1:, None], 1e-15 * values[:, -1:, None] + TINY)))[..., 0]
