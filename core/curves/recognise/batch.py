"""Stretches of equal size, stacked and scaled, as the recognisers take them; and what a recogniser answers."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import NamedTuple

import numpy as np

from ...arrays import TINY, Floats, Ints, norm, turns
from ..plan import Piece

SAMPLE = 256  # a fit reads at most this many points of a stretch; its residual reads them all


class Stretch(NamedTuple):
    """Distinct points, in units of the size of the whole polyline."""

    points: Floats
    closed: bool
    rounding: float  # how far the number format alone can put a point off its curve
    limit: float  # how far a point may be off a curve that is still recognised

    @property
    def edges(self) -> int:
        return len(self.points) - (not self.closed)

    def part(self, start: int, stop: int) -> "Stretch":
        """The open stretch from one point to another, round the end if need be."""
        return Stretch(self.points.take(np.arange(start, stop + 1), axis=0, mode="wrap"), False, *self[2:])


@dataclass(frozen=True, eq=False)
class Batch:
    """Every length is in units of its stretch's size."""

    points: Floats  # (batch, n, d), centred
    principal: Floats  # (batch, n, 3): along the principal axes, widest first
    off: Floats  # (batch, n, 3): the distance from the principal line, plane and space
    size: Floats  # (batch,)
    rounding: Floats
    limit: Floats
    closed: bool

    @classmethod
    def of(cls, stretches: list[Stretch]) -> "Batch":
        points = np.array([stretch.points for stretch in stretches])
        points -= points[:, :1].copy()
        size = np.maximum(np.abs(points).max(axis=(1, 2)), TINY)
        points /= size[:, None, None]
        points -= np.ones((1, points.shape[1])) @ points / points.shape[1]
        turned = points @ np.linalg.eigh(points.swapaxes(1, 2) @ points)[1][..., ::-1]
        if turned.shape[2] < 3:
            turned = np.concatenate([turned, np.zeros((*turned.shape[:2], 3 - turned.shape[2]))], axis=2)
        off = np.stack([norm(turned[..., axis:]) for axis in (1, 2, 3)], axis=2)
        rounding, limit = np.array([stretch[2:] for stretch in stretches]).T / size
        return cls(points, turned[..., :3], off, size, rounding, limit, stretches[0].closed)

    def __len__(self) -> int:
        return len(self.points)

    def __getitem__(self, rows: Ints) -> "Batch":
        """The stretches at these increasing rows."""
        if len(rows) == len(self):
            return self
        return replace(self, **{f.name: getattr(self, f.name)[rows] for f in fields(self) if f.name != "closed"})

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
        return 1 + (self.off.max(axis=1) > self.limit[:, None]).sum(axis=1)


class Fit(NamedTuple):
    """One stretch read as one shape."""

    row: int
    residual: float  # how far a point is off, at most; never above the batch's limit
    surplus: int  # by how many the conditions that the points meet outnumber the shape's freedoms
    pieces: tuple[Piece, ...]  # numbered from 0; one, unless flats cut the shape


Recogniser = Callable[[Batch], list[Fit]]


def gain_needed(surplus: int) -> float:
    """By what factor a richer shape must fit better than a simpler one, for that not to be chance."""
    return max(4.0, 1000 ** (1 / max(surplus, 1)))


def spread(count: int, most: int = SAMPLE) -> Ints | slice:
    """At most `most` of `count` indices, from first to last."""
    return slice(None) if count <= most else np.linspace(0, count - 1, most).astype(int)


def strides_for(points: Floats) -> Ints:
    """Per open stretch, the largest power of 2 by which it can be thinned and still be well sampled."""
    strides, stride = np.ones(len(points), int), 2
    while points.shape[1] > 24 * stride and (strides == stride // 2).any():
        strides[(strides == stride // 2) & (turns(points[:, ::stride], False).max(axis=1) < 0.8)] = stride
        stride *= 2
    return strides


def null_vector(design: Floats) -> Floats:
    """For each (rows, k) matrix, the unit vector that it shrinks most."""
    values, vectors = np.linalg.eigh(design.swapaxes(1, 2) @ design)
    best, others = vectors[..., :1], vectors[..., 1:]
    # The normal equations cost half the digits; one correction against the matrix itself wins them back.
    pull = (design @ others).swapaxes(1, 2) @ (design @ best)
    return (best - others @ (pull / np.maximum(values[:, 1:, None], 1e-15 * values[:, -1:, None] + TINY)))[..., 0]
