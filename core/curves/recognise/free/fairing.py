"""Tangents and handles for a fair curve through rough points.

The turn at each point is shared between its two edges so that the curve bends least, as in a spline, but a tangent
never leaves the wedge between its edges. Convex points get the tangents and handles of conics, and so stay convex.
Angles are measured from an edge to the tangent at one of its ends. Arrays are laid out as in `core.stacked`.
"""

from typing import NamedTuple

import numpy as np

from ....arrays import Bools, Floats, Ints, fade
from ....stacked import at_both_ends, inner, length
from .convex import Convexity

SWEEPS = 8  # each one halves the error of the shares
CURL = 0.6  # the angle at a free end over that at the other end of its edge: 1 is an arc, 1/2 has no bend
# An edge resists bending by a power of its shortness: 1 is a true spline's. Where there are more points than a person
# sets, roughness is noise, and a short edge must not steer a long one.
EDGES, STIFFNESS = (10, 40), (0.75, -0.25)
FEW = 3  # so few convex edges end as an arc does
STEEPEST = 1.4  # radians; past a right angle the curve would run backward
HIGHEST = 0.235  # the furthest that the curve may leave an edge, over its length
LONE, GENTLE = (3, 6), (0.6, 0.9)  # over these ranges of length ratio and of turn, an edge becomes a flat
SLIGHT = 0.1  # of the usual curvature; below it, shares go with the curvature itself, whose root is too touchy
CRAMPED = (0.02, 0.07)  # the turns beside a point over its own, where a convex curve has to be nearly a corner
HAIRPIN = 0.1  # the sine of a turn over the turn itself, from which on it counts as one
FLAT = 1e-9  # radians: points in line count as turning so much, which makes them the limit of points that do turn


class Fair(NamedTuple):
    """lean: (2, edges + 1, batch), the unit tangent at each point from the edges before and after it. At an open end,
    the tangent at the next point stands in for the missing edge.
    reach: (2, edges, batch), the speed at both ends of each edge.
    """

    lean: Floats
    reach: Floats


class Polygon(NamedTuple):
    """What the rules need to know of the points. `path` has each edge's direction, and one more beyond either end."""

    chords: Floats
    path: Floats
    turns: Floats  # per point
    sincs: Floats  # their sines over themselves
    sides: Floats  # the lengths that go with `path`
    joined: Bools  # (2, batch): the ends that take a given direction
    convexity: Convexity
    closed: bool

    @classmethod
    def of(cls, chords: Floats, closed: bool, ends: Floats, joined: Bools) -> "Polygon":
        """`ends` has the (d, 2, batch) directions that the `joined` ends must take."""
        lengths = length(chords)
        along = chords / lengths
        outer = along[:, [-1, 0]] if closed else np.where(joined, ends, along[:, [0, -1]])
        path = np.concatenate([outer[:, :1], along, outer[:, 1:]], axis=1)
        apart, together = length(path[:, 1:] - path[:, :-1]), length(path[:, 1:] + path[:, :-1])
        turns = np.maximum(2 * np.arctan2(apart, together), FLAT)
        sincs = np.maximum(apart, FLAT) * together / (2 * turns)
        sides = np.concatenate([lengths[[-1 * closed]], lengths, lengths[[closed - 1]]])
        once = len(turns) - closed
        convexity = Convexity.of(path[:, : once + 1], turns[:once], sincs[:once])
        return cls(chords, path, turns, sincs, sides, joined, convexity, closed)

    def take(self, rows: Ints) -> "Polygon":
        chords, path, turns, sincs, sides, joined = (np.take(each, rows, axis=-1) for each in self[:6])
        convexity = Convexity(*(each.take(rows, axis=-1) for each in self.convexity))
        return Polygon(chords, path, turns, sincs, sides, joined, convexity, self.closed)

    @property
    def free(self) -> Bools:
        """(2, batch): the open ends that take no given direction."""
        return ~self.joined & (not self.closed)


def fair(polygon: Polygon, trusted_angles: Floats, trust: Floats, supple: bool) -> Fair:
    """The handles suit the tangents that the curve has once those with the `trusted_angles` are blended in.

    Where it cannot be both, an open or a `supple` curve is round, and any other is convex.
    """
    turns, sides, closed, convex = polygon.turns, polygon.sides, polygon.closed, polygon.convexity.degree
    lengths, shares, conic = sides[1:-1], _spline_shares(polygon), None
    if convex.any():
        conic = convex * (_roomy(turns, closed) if supple or not closed else np.ones_like(turns))
        shares += conic * (_conic_shares(polygon) - shares)
    most = np.clip(STEEPEST / turns, 0.5, 1)
    shares = _at_ends(np.maximum(np.minimum(_beside_flats(shares, polygon), most), 1 - most), closed)
    start, stop = _angles(shares, turns, polygon.free, CURL + (1 - CURL) * convex * (len(lengths) <= FEW))
    angles = np.stack([start, stop])
    if conic is not None:
        angles += convex * at_both_ends(trust) * (np.maximum(trusted_angles, 0) - angles)
    halves = np.tan(angles / 2)
    reach = 1 + halves**2
    sines = 2 * halves / reach
    if conic is not None:
        reach += np.minimum(conic[:-1], conic[1:]) * (_conic_reach(angles) - reach)
    first, last = sines * reach
    bulge = np.maximum((first + last) / 8, (4 * np.maximum(first, last) + 2 * np.minimum(first, last)) / 27)
    reach *= lengths / np.maximum(bulge / HIGHEST, 1)
    # Towards a hairpin the tangent shrinks, where its weights would grow without bound.
    lean = np.sin(np.stack([shares, 1 - shares]) * turns) / (turns * np.maximum(polygon.sincs, HAIRPIN))
    lean /= at_both_ends(sides)
    for end, own, other in () if closed else ((0, start[0], stop[0]), (-1, stop[-1], start[-1])):
        against = np.sin(own) / np.maximum(np.sin(other), 1e-30)
        lean[end, end], lean[1 + end, end] = -against, (np.cos(own) + against * np.cos(other)) / lengths[end]
    return Fair(lean, reach)


def _at_ends(shares: Floats, closed: bool) -> Floats:
    """A share is the part of a point's turn that goes to the edge after it. At an open end, one edge takes it all."""
    if not closed:
        shares[0], shares[-1] = 1, 0
    return shares


def _angles(shares: Floats, turns: Floats, free: Bools, curl: Floats | float) -> tuple[Floats, Floats]:
    start = shares * turns
    start, stop = start[:-1], (turns - start)[1:]
    np.multiply(curl, stop[0], out=start[0], where=free[0])
    np.multiply(curl, start[-1], out=stop[-1], where=free[1])
    return start, stop


def _before(per_edge: Floats) -> Floats:
    """Per point, the value of the edge before it. Open ends get one that is never used."""
    return np.concatenate([per_edge[-1:], per_edge])


def _after(per_edge: Floats) -> Floats:
    return np.concatenate([per_edge, per_edge[:1]])


def _spline_shares(polygon: Polygon) -> Floats:
    """An edge with the angles a and b on the same side bends by a² − ab + b², times its stiffness."""
    path, turns, sides, free, along = polygon.path, polygon.turns, polygon.sides, polygon.free, polygon.path[:, 1:-1]
    entering, leaving = (other - along * inner(other, along) for other in (path[:, :-2], path[:, 2:]))
    same_side = -inner(entering, leaving) / np.maximum(length(entering) * length(leaving), 1e-200)
    same_side[0], same_side[-1] = np.where(free, 1, same_side[[0, -1]])
    even = 1 / (1 + (sides[:-1] / sides[1:]) ** np.interp(len(turns) - 1, EDGES, STIFFNESS))
    ahead, behind = (1 - even) * _after(same_side) / (2 * turns), even * _before(same_side) / (2 * turns)
    shares = _at_ends(even.copy(), polygon.closed)
    for _ in range(SWEEPS):
        start, stop = _angles(shares, turns, free, CURL)
        shares = even + ahead * _after(stop) - behind * _before(start)
        shares = _at_ends(np.minimum(np.maximum(shares, 0, out=shares), 1, out=shares), polygon.closed)
    return shares


def _conic_shares(polygon: Polygon) -> Floats:
    """Each edge takes by its length and the root of the curvature at its far end, as it does on a conic."""
    sides, closed = polygon.sides.copy(), polygon.closed
    sides[[0, -1]] *= closed
    bends = polygon.turns / (sides[:-1] + sides[1:])
    bends /= np.sqrt(bends + SLIGHT * bends[closed:].mean(axis=0) + 1e-30)
    bends[[0, -1]] = np.where(polygon.free, bends[[1, -2]], bends[[0, -1]])
    ahead, behind = _after(bends[1:] * sides[1:-1]) + 1e-30, _before(bends[:-1] * sides[1:-1]) + 1e-30
    return ahead / (ahead + behind)


def _beside_flats(shares: Floats, polygon: Polygon) -> Floats:
    """A long edge between short ones, at whose ends the points turn gently, is the flat beside a bevel."""
    sides, turns = polygon.sides, polygon.turns
    longer = np.maximum(sides[:-2], sides[2:])
    if not polygon.closed:
        longer[0], longer[-1] = sides[2], sides[-3]
    flat = (1 - fade(sides[1:-1] / longer, *LONE)) * fade(np.maximum(turns[:-1], turns[1:]), *GENTLE)
    return shares + _before(flat) * (1 - shares) - _after(flat) * shares


def _conic_reach(angles: Floats) -> Floats:
    """The handles stop short of where the tangents meet, by as much as they do for a circle."""
    angles = angles + 1e-30
    half = angles.mean(axis=0)
    return 2 * np.sin(angles[::-1]) / (np.sin(half) * (1 + np.cos(half)))


def _roomy(turns: Floats, closed: bool) -> Floats:
    """Per point: whether the curve can be convex and round there. At a turn between straight runs, it cannot."""
    if not closed:
        turns = turns.copy()
        turns[[0, -1]] = np.pi
    return 1 - fade(np.maximum(_before(turns[:-1]), _after(turns[1:])) / turns, *CRAMPED)
