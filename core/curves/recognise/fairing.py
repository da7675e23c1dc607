"""Tangents and handles for a fair curve through rough points.

The turn at each point is shared between its two edges so that the curve bends least, as in a spline, but a tangent
never leaves the wedge between its edges. Convex points get the tangents and handles of conics, and so stay convex.
Angles are measured from an edge to the tangent at one of its ends. All arrays have the batch first.
"""

from typing import NamedTuple

import numpy as np

from ...arrays import Bools, Floats, angle_between, dot, norm, unit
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
FLAT = 1e-9  # radians: points in line count as turning so much, which makes them the limit of points that do turn


class Fair(NamedTuple):
    """lean: (batch, edges + 1, 2), the unit tangent at each point from the edges before and after it. At an open end,
    the tangent at the next point stands in for the missing edge.
    reach: (batch, edges, 2), the speed at both ends of each edge.
    """

    lean: Floats
    reach: Floats


class Polygon(NamedTuple):
    """What the rules need to know of the points. `path` has each edge's direction, and one more beyond either end."""

    path: Floats
    turns: Floats  # per point
    sides: Floats  # the lengths that go with `path`
    closed: bool
    free: Bools  # (batch, 2): the ends that take no given direction
    convexity: Convexity

    @classmethod
    def of(cls, chords: Floats, closed: bool, ends: Floats, joined: Bools) -> "Polygon":
        """`chords` is (batch, edges, d). `ends` has the (batch, 2, d) directions that the `joined` ends must take."""
        lengths = norm(chords)
        along = chords / lengths[..., None]
        outer = along[:, [-1, 0]] if closed else np.where(joined[..., None], ends, along[:, [0, -1]])
        path = np.concatenate([outer[:, :1], along, outer[:, 1:]], axis=1)
        turns = np.maximum(angle_between(path[:, :-1], path[:, 1:]), FLAT)
        sides = np.concatenate([lengths[:, [-1 * closed]], lengths, lengths[:, [closed - 1]]], axis=1)
        once = turns.shape[1] - closed
        return cls(
            path, turns, sides, closed, ~joined & (not closed), Convexity.of(path[:, : once + 1], turns[:, :once])
        )


def fair(polygon: Polygon, trusted_angles: Floats, trust: Floats, supple: bool) -> Fair:
    """The handles suit the tangents that the curve has once those with the `trusted_angles` are blended in.

    Where it cannot be both, an open or a `supple` curve is round, and any other is convex.
    """
    path, turns, sides, closed, free, convexity = polygon
    convex, lengths = convexity.degree[:, None], sides[:, 1:-1]
    roomy = _roomy(turns, closed) if supple or not closed else np.ones_like(turns)
    shares = _spline_shares(path, turns, sides, closed, free)
    if convex.any():
        shares += convex * roomy * (_conic_shares(turns, sides, closed, free) - shares)
    shares = _beside_flats(shares, polygon)
    most = np.clip(STEEPEST / turns, 0.5, 1)
    shares = _at_ends(np.clip(shares, 1 - most, most), closed)
    start, stop = _angles(shares, turns, free, CURL + (1 - CURL) * convex[:, 0] * (lengths.shape[1] <= FEW))

    angles = np.stack([start, stop], axis=2)
    angles += convex[..., None] * at_both_ends(trust) * (np.maximum(trusted_angles, 0) - angles)
    reach = 1 / np.cos(angles / 2) ** 2
    if convex.any():
        reach += (convex * at_both_ends(roomy).min(axis=2))[..., None] * (_conic_reach(angles) - reach)
    first, last = np.moveaxis(np.sin(angles) * reach, 2, 0)
    bulge = np.maximum((first + last) / 8, (4 * np.maximum(first, last) + 2 * np.minimum(first, last)) / 27)
    reach *= (lengths / np.maximum(bulge / HIGHEST, 1))[..., None]

    # Towards a hairpin the tangent shrinks, where its weights would grow without bound.
    parts = np.stack([shares, 1 - shares], axis=2)
    lean = parts * np.sinc(parts * turns[..., None] / np.pi) / np.maximum(np.sinc(turns / np.pi), 0.1)[..., None]
    lean /= np.stack([sides[:, :-1], sides[:, 1:]], axis=2)
    for end, own, other in () if closed else ((0, start[:, 0], stop[:, 0]), (-1, stop[:, -1], start[:, -1])):
        against = np.sin(own) / np.maximum(np.sin(other), 1e-30)
        lean[:, end, end], lean[:, end, 1 + end] = -against, (np.cos(own) + against * np.cos(other)) / lengths[:, end]
    return Fair(lean, reach)


def at_both_ends(per_point: Floats) -> Floats:
    """(batch, edges + 1) to (batch, edges, 2)."""
    return np.stack([per_point[:, :-1], per_point[:, 1:]], axis=2)


def _at_ends(shares: Floats, closed: bool) -> Floats:
    """A share is the part of a point's turn that goes to the edge after it. At an open end, one edge takes it all."""
    if not closed:
        shares[:, 0], shares[:, -1] = 1, 0
    return shares


def _angles(shares: Floats, turns: Floats, free: Bools, curl: Floats | float) -> tuple[Floats, Floats]:
    start, stop = (shares * turns)[:, :-1], ((1 - shares) * turns)[:, 1:]
    start[:, 0] = np.where(free[:, 0], curl * stop[:, 0], start[:, 0])
    stop[:, -1] = np.where(free[:, 1], curl * start[:, -1], stop[:, -1])
    return start, stop


def _before(per_edge: Floats) -> Floats:
    """Per point, the value of the edge before it. Open ends get one that is never used."""
    return np.concatenate([per_edge[:, -1:], per_edge], axis=1)


def _after(per_edge: Floats) -> Floats:
    return np.concatenate([per_edge, per_edge[:, :1]], axis=1)


def _spline_shares(path: Floats, turns: Floats, sides: Floats, closed: bool, free: Bools) -> Floats:
    """An edge with the angles a and b on the same side bends by a² − ab + b², times its stiffness."""
    along = path[:, 1:-1]
    entering, leaving = (unit(other - along * dot(other, along)[..., None]) for other in (path[:, :-2], path[:, 2:]))
    same_side = -dot(entering, leaving)
    same_side[:, 0], same_side[:, -1] = (
        np.where(free[:, 0], 1, same_side[:, 0]),
        np.where(free[:, 1], 1, same_side[:, -1]),
    )
    even = 1 / (1 + (sides[:, :-1] / sides[:, 1:]) ** np.interp(turns.shape[1] - 1, EDGES, STIFFNESS))
    shares, halves = _at_ends(even.copy(), closed), 0.5 / turns
    for _ in range(SWEEPS):
        start, stop = _angles(shares, turns, free, CURL)
        pull = (1 - even) * _after(same_side * stop) - even * _before(same_side * start)
        shares = _at_ends(np.clip(even + pull * halves, 0, 1), closed)
    return shares


def _conic_shares(turns: Floats, sides: Floats, closed: bool, free: Bools) -> Floats:
    """Each edge takes by its length and the root of the curvature at its far end, as it does on a conic."""
    if not closed:
        sides = sides.copy()
        sides[:, [0, -1]] = 0
    bends = turns / (sides[:, :-1] + sides[:, 1:])
    bends /= np.sqrt(bends + SLIGHT * bends[:, closed:].mean(axis=1, keepdims=True) + 1e-30)
    bends[:, 0], bends[:, -1] = (
        np.where(free[:, 0], bends[:, 1], bends[:, 0]),
        np.where(free[:, 1], bends[:, -2], bends[:, -1]),
    )
    ahead, behind = _after(bends[:, 1:] * sides[:, 1:-1]) + 1e-30, _before(bends[:, :-1] * sides[:, 1:-1]) + 1e-30
    return ahead / (ahead + behind)


def _beside_flats(shares: Floats, polygon: Polygon) -> Floats:
    """A long edge between short ones, at whose ends the points turn gently, is the flat beside a bevel."""
    sides, turns = polygon.sides, polygon.turns
    beside = np.stack([sides[:, :-2], sides[:, 2:]])
    if not polygon.closed:
        beside[0, :, 0], beside[1, :, -1] = beside[1, :, 0], beside[0, :, -1]
    flat = np.interp(sides[:, 1:-1] / beside.max(axis=0), LONE, (0, 1))
    flat *= np.interp(at_both_ends(turns).max(axis=2), GENTLE, (1, 0))
    return shares + _before(flat) * (1 - shares) - _after(flat) * shares


def _conic_reach(angles: Floats) -> Floats:
    """The handles stop short of where the tangents meet, by as much as they do for a circle."""
    angles = angles + 1e-30
    half = angles.mean(axis=2, keepdims=True)
    return 2 * np.sin(angles[..., ::-1]) / (np.sin(half) * (1 + np.cos(half)))


def _roomy(turns: Floats, closed: bool) -> Floats:
    """Per point: whether the curve can be convex and round there. At a turn between straight runs, it cannot."""
    turns = turns if closed else np.pad(turns[:, 1:-1], ((0, 0), (1, 1)), constant_values=np.pi)
    beside = np.maximum(_before(turns[:, :-1]), _after(turns[:, 1:]))
    return np.interp(beside / turns, CRAMPED, (0, 1))
