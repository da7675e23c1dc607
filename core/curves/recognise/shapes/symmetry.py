"""The symmetry of a polyline. It predicts most of the points from a few, and no fit earns anything for those again."""

from typing import NamedTuple

import numpy as np

from ....arrays import Floats, edge_vectors, norm

LONGEST_PERIOD = 64  # a longer one leaves evidence enough, mirrored or not
THICK_NOISES, THINNEST = 10, 1e-3  # a direction counts from so many times the noise, and this share of the widest
SLACK = 8  # noises by which the radii and edges of two copies may differ


class Symmetry(NamedTuple):
    turns: int  # how many copies of itself a loop consists of
    mirrored: bool  # each of them reads the same backward
    orbits: int  # how many points differ from each other

    @property
    def copies(self) -> int:
        return self.turns * (1 + self.mirrored)


def symmetry_of(principal: Floats, closed: bool, noise: float) -> Symmetry:
    """Of (n, 3) centred points along their principal axes. A symmetric shape that was stretched still counts."""
    count, extents = len(principal), np.sqrt((principal**2).mean(axis=0))
    extents = extents[: max(1, int((extents > max(THICK_NOISES * noise, THINNEST * extents[0])).sum()))]
    points, slack = principal[:, : len(extents)] / extents, SLACK * noise / extents[-1]
    radii, lengths = norm(points), norm(edge_vectors(points, closed))
    if not closed:
        mirrored = bool(max(np.abs(radii - radii[::-1]).max(), np.abs(lengths - lengths[::-1]).max()) <= slack)
        return Symmetry(1, mirrored, (count + 1) // 2 if mirrored else count)

    # Radii and edges in turn: a shift by two is a step along the loop, and a reflection about an even place a mirror.
    row = np.stack([radii, lengths], axis=1).ravel()
    twice, divisors = np.concatenate([row, row]), np.flatnonzero(count % np.arange(1, count + 1) == 0) + 1
    likely = divisors[np.abs(twice[2 * divisors] - row[0]) <= slack].tolist()
    period = next(each for each in likely if np.abs(twice[2 * each : 2 * each + len(row)] - row).max() <= slack)
    if period <= LONGEST_PERIOD:
        places = np.arange(2 * period)
        images = row[(2 * np.arange(period)[:, None] - places) % (2 * period)]
        for centre in np.flatnonzero(np.abs(images - row[places]).max(axis=1) <= slack).tolist():
            fixed = int(((2 * np.arange(period) - centre) % period == 0).sum())
            return Symmetry(count // period, True, (period + fixed) // 2)
    return Symmetry(count // period, False, period)
