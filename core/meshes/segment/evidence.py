"""Weighs candidates: what their points prove, and which of their facets are flats that only happen to fit."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...arrays import Bools, Floats, Ints, cross, dot, norm, ragged, rows_of
from .. import costs
from ..graph import NONE, components, flagged, highest, lookup, medians, totals
from ..regions import RULED, Shape
from ..surfaces import wrapped
from .candidates import Candidates, Members, enclosing, vertices_on
from .hinges import Hinges
from .hubs import prove_a_conic_only
from .kind import Evidence, Kind

Pairs = tuple[Ints, Ints]

DISTINCT = 20  # tolerances between points that count as two
CROWDED = 0.02  # of a step and of the profile: points that are closer than this prove no more than one
CLOSING = 0.1  # of a step, by which the steps of a whole ring may miss a whole turn


class Traits(NamedTuple):
    """Per candidate."""

    shape: Ints
    tolerance: Floats
    worth: Floats  # of the points that it explains
    step: Floats  # the angle about its axis that a facet spans
    radius: Floats  # the largest
    certain: Bools  # it cannot be a piece of a free surface that fits by chance
    rough: Bools  # it is small, and its points are further off than their rounding, or that hides much
    scant: Bools  # it has hardly more points than a sphere has freedoms, or none inside
    closed: Bools  # it goes all the way round, in even steps
    banded: Bools  # it is one band of facets, so that its profile may as well be curved
    cut_polygon: Bools  # it fits only because the corners of a regular polygon were cut off alike

    @staticmethod
    def none() -> "Traits":
        return Traits(np.zeros(0, np.int64), *np.zeros((4, 0)), *np.zeros((6, 0), bool))

    def take(self, rows: Ints | Bools) -> "Traits":
        return Traits(*(column[rows] for column in self))

    @property
    def ring(self) -> Bools:
        return self.closed & self.banded

    @property
    def conical_band(self) -> Bools:
        return self.banded & (self.shape == Shape.CONE)


class Weighed(NamedTuple):
    """The candidates that are proven."""

    found: Candidates
    traits: Traits


class _Fit(NamedTuple):
    """Per candidate: how well its points lie on it."""

    sharpness: Floats  # the sag of its facets over the miss of its points
    saving: Floats
    exact: Bools
    rounded: Bools  # by no more than rounding can explain, seen or hidden


def weighed(hinges: Hinges, found: Candidates, sharp_turn: float) -> Weighed:
    sweeps, kind = _sweeps(hinges, found), found.kind
    rows = np.flatnonzero(sweeps <= _widest_sweeps(found, sweeps))
    found = replace(found, members=(fitting := found.members.take(rows)))
    pairs = (fitting.owner[:0], fitting.owner[:0]) if kind.tubular else _neighbours(hinges, fitting)
    kept, even = _without_flats(hinges, found, pairs)
    polygon = _cut_polygons(hinges, found, pairs)
    kept |= polygon[fitting.owner]
    ends, pieces = _end_strips(found, kept, pairs), _pieces(found, kept, pairs)
    found = replace(found, members=fitting.take(kept))
    owner, vertex, misses = vertices_on(hinges, found)
    spare = np.maximum(np.bincount(owner, minlength=len(found)) - kind.freedoms, 1)
    miss, points = np.sqrt(np.bincount(owner, misses**2, len(found)) / spare), rows_of(hinges.topo.points, vertex)
    evidence = _evidence(hinges, found, owner, points, sweeps[rows[kept]], even[kept], miss, pieces)
    fit = _fit(hinges, found, evidence, miss)
    proven = kind.proven(evidence) & _proven(kind, evidence, fit, sharp_turn)
    # A conic fixes its cylinder, so there a point beside it tells, if it fits to the last digit.
    if kind.ruled and (doubted := proven & ~(evidence.noiseless & (kind.shape == Shape.CYLINDER))).any():
        proven[doubted] = ~prove_a_conic_only(hinges, found.take(doubted))
    whole = replace(found, members=fitting.take(kept | ends))
    return Weighed(whole.take(proven), _traits(found, evidence, fit, polygon).take(proven))


def _widest_sweeps(found: Candidates, sweeps: Floats) -> Floats | float:
    """A cap has all its corners on a shallow cone; and a straight fillet that cuts across a round one, on its torus."""
    if not found.kind.tubular:
        return np.pi if found.kind.ruled else np.inf
    owner = found.members.owner
    return np.maximum(costs.KINK, costs.CREASE * medians(len(found), owner, sweeps, np.ones(len(owner))))[owner]


def _evidence(
    hinges: Hinges,
    found: Candidates,
    owner: Ints,
    points: Floats,
    sweeps: Floats,
    even: Bools,
    miss: Floats,
    pieces: Ints,
) -> Evidence:
    """`owner` and `points`: the vertices that lie on the candidates. `sweeps` and `even` run over their members."""
    members, count, apart = found.members, len(found), DISTINCT * found.tolerance
    probe = found.surfaces.take(owner).probe(points[:, None])
    angles, ways, radii = probe.angles[:, 0], probe.ways[:, 0] / apart[owner], probe.places[:, 0].real
    aside, radius = probe.off_axis(found.tolerance[owner])[:, 0], highest(count, owner, radii)
    sizes, strips = np.bincount(owner, minlength=count), (hinges.planar & ~hinges.triangular)[members.facet]
    middles = totals(count, owner, points) / np.maximum(sizes, 1)[:, None]
    step, (uneven, rows) = medians(count, members.owner, sweeps, hinges.areas[members.facet]), _gaps(count, owner, ways)

    def share(facets: Bools) -> Floats:
        return np.bincount(members.owner, facets, count) / np.maximum(np.bincount(members.owner, minlength=count), 1)

    return Evidence(
        points=sizes,
        sites=_sites(count, owner, angles / np.maximum(step, 1e-9)[owner], ways),
        orbits=_distinct(count, owner, norm(points - rows_of(middles, owner)) / apart[owner]),
        meridians=_distinct(count, owner[aside], (wrapped(angles - 1) * (radius / apart)[owner])[aside]),
        parallels=_distinct(count, owner, ways),
        uneven=uneven,
        rows=rows,
        columns=_covered(count, owner[aside], angles[aside]) / np.maximum(step, 1e-9),
        step=step,
        radius=radius,
        taper=highest(count, owner, radius[owner] - radii),
        widest=highest(count, members.owner, members.spread),
        even=share(even & strips),
        irregular=share(~strips),
        shaded=share(flagged(len(hinges), hinges.sides[hinges.smooth])[members.facet]),
        enclosed=np.bincount(enclosing(hinges, members), minlength=count),
        noiseless=miss <= hinges.topo.noise,
        pieces=pieces,
    )


def _fit(hinges: Hinges, found: Candidates, evidence: Evidence, miss: Floats) -> _Fit:
    """`miss`: per candidate, the rms distance of its points."""
    members, noise, spare = found.members, hinges.topo.noise, evidence.sites - found.kind.freedoms
    sag = medians(len(found), members.owner, members.sag, hinges.areas[members.facet])
    sharpness = np.maximum(sag / np.maximum(miss, noise / 3), 1)
    rounded = miss <= costs.ROUNDINGS * noise + costs.HIDDEN_NOISE * hinges.sizes[found.seed[:, 0]]
    return _Fit(
        sharpness, spare * np.log(sharpness), evidence.noiseless | (sharpness >= costs.EXACT_SHARPNESS), rounded
    )


def _proven(kind: Kind, evidence: Evidence, fit: _Fit, sharp_turn: float) -> Bools:
    """What every kind has to show, beyond its own rule."""
    telling = (fit.saving >= costs.LEAST_SAVING) & (fit.sharpness >= costs.LEAST_SHARPNESS)
    many = evidence.points >= costs.LOOSE_POINTS
    if kind.ruled:
        wide = (evidence.columns >= costs.COLUMNS) | (fit.exact & many)
        return telling & (fit.exact | (evidence.points >= costs.LOOSE_RULED)) & wide & (evidence.step <= sharp_turn)
    sharp = (fit.sharpness >= costs.DOUBLY_SHARP) | evidence.noiseless
    no_profile = fit.rounded | (evidence.irregular >= costs.SOME)  # which would be the better reading
    return telling & (fit.exact | many) & sharp & no_profile


def _traits(found: Candidates, evidence: Evidence, fit: _Fit, polygon: Bools) -> Traits:
    kind = found.kind
    half_round = kind.ruled & (evidence.columns * evidence.step > np.pi)
    # Any short row of a fillet is a cone, to within the digits of a text file.
    tapering = evidence.taper > 2 * found.tolerance
    blurred = (kind.ruled & tapering) & (fit.sharpness < costs.EXACT_SHARPNESS) & (fit.saving < costs.ISLAND_SAVING)
    rough = (blurred | ~fit.rounded) & ~(fit.exact & ((evidence.points > costs.LOOSE_POINTS) | half_round))
    closed = polygon | (np.abs(evidence.meridians * evidence.step - 2 * np.pi) < CLOSING * evidence.step)
    banded = ((evidence.parallels <= 2) | (evidence.irregular < costs.SOME)) & kind.ruled
    # No free surface has a straight run that is round to the last digit, so half the evidence will do.
    straight = (kind.ruled & ~tapering) & evidence.noiseless & (evidence.meridians > costs.MERIDIANS)
    return Traits(
        shape=np.where(~tapering & kind.ruled, Shape.CYLINDER, kind.shape),
        tolerance=found.tolerance,
        worth=evidence.points * kind.worth * np.where(closed & banded, costs.WHOLE_RING, 1),
        step=evidence.step,
        radius=evidence.radius,
        certain=fit.exact & ~rough & (fit.saving * (1 + straight) >= costs.ISLAND_SAVING),
        rough=rough,
        scant=(evidence.points < costs.SPHERE_POINTS[0]) | (evidence.enclosed == 0),
        closed=closed,
        banded=banded,
        cut_polygon=polygon,
    )


def _without_flats(hinges: Hinges, found: Candidates, pairs: Pairs) -> tuple[Bools, Bools]:
    """Per member: whether it is no wide flat, and whether it is as wide as a neighbour. A shaft has narrow flats."""
    members, shape = found.members, found.kind.shape
    if found.kind.tubular:  # its own quads are flat and of many widths, and its proof does not ask for even ones
        return np.ones(len(members.owner), bool), np.zeros(len(members.owner), bool)
    (row, other), count = pairs, len(members.owner)
    own, beside = members.spread[row], members.spread[other]
    even = flagged(count, row[np.abs(own - beside) <= costs.SAME_WIDTH * own])
    # Only circles are divided evenly. Beside triangles, or strips between mitres, it takes twice as much to stand out.
    stepped = even & ~hinges.triangular[members.facet] & (shape == Shape.CYLINDER and _on_a_circle(hinges, found))
    bar = np.where(stepped[other], costs.LONE_FLAT, 2 * costs.LONE_FLAT)
    lone = ~even & (members.spread > highest(count, row, bar * beside))
    usual = medians(count, members.owner, members.spread, np.ones(count))[members.owner]
    regular = np.bincount(members.owner, (even & hinges.strips[members.facet]) - costs.MOSTLY)[members.owner] > 0
    lone &= (members.spread > costs.LONE_FLAT * usual) & regular & (shape == Shape.CYLINDER)
    # A triangle on a cylinder spreads from its centroid by two thirds of a step, and a strip by half a step.
    halves = members.spread * np.where(hinges.triangular[members.facet] & (shape in RULED), 3 / 4, 1)
    half_step = medians(count, members.owner, halves, np.ones(count))[members.owner]
    coarse = (2 * members.spread > costs.KINK) & (members.spread > 2 * half_step)
    astride = coarse & (members.spread > costs.CREASE * usual) & (shape == Shape.CYLINDER)  # in the plane of a flat
    kept = ~(((lone | coarse) & hinges.strips[members.facet]) | astride)
    # Flats that are apart fit by symmetry, as the cut corners of a box do.
    return kept & flagged(count, row[kept[other]]), even


def _cut_polygons(hinges: Hinges, found: Candidates, pairs: Pairs) -> Bools:
    """Per candidate: whether it has wide and narrow strips in turn all round, as a polygon with cut corners has."""
    (row, other), (owner, facet, widths, *_), count = pairs, found.members, len(found.members.owner)
    most, sums = highest(count, row, widths[other]), np.bincount(row, widths[other], count)
    between = (np.bincount(row, minlength=count) == 2) & (2 * most - sums <= costs.SAME_WIDTH * most)
    between &= np.maximum(most, widths) > costs.LONE_FLAT * np.minimum(most, widths)
    return ~flagged(len(found), owner[~(between & hinges.strips[facet])]) & found.kind.ruled


def _end_strips(found: Candidates, kept: Bools, pairs: Pairs) -> Bools:
    """Per member: whether it is no flat after all, since it ends the cylinder exactly. A milled one has two sides."""
    members, (row, other) = found.members, pairs
    last = (np.bincount(row, minlength=len(kept)) == 1) & flagged(len(kept), row[kept[other]])
    return last & members.whole & (2 * members.spread <= costs.KINK) & (found.kind.shape == Shape.CYLINDER)


def _neighbours(hinges: Hinges, members: Members) -> Pairs:
    """The pairs of one candidate's members that share a gentle hinge, both ways round."""
    doors = hinges.doors.take(members.facet)
    row = ragged(doors.sizes)[0]
    other = lookup(members.keys, members.owner[row].astype(np.int64) << 32 | hinges.beyond[doors.items])
    return row[other != NONE], other[other != NONE]


def _pieces(found: Candidates, kept: Bools, pairs: Pairs) -> Ints:
    """Per candidate: into how many connected sets its kept members fall."""
    joined = kept[pairs[0]] & kept[pairs[1]]
    piece = components(len(kept), *(each[joined] for each in pairs))
    return np.bincount(found.members.owner[kept & (piece == np.arange(len(piece)))], minlength=len(found))


def _on_a_circle(hinges: Hinges, found: Candidates) -> Bools:
    """Per member: whether two of its corners are at one height along the axis."""
    owner = found.members.owner
    row, vertex, _ = hinges.corners(found.members.facet)
    heights = dot(rows_of(hinges.topo.points, vertex), rows_of(found.surfaces.axis, owner[row]))
    return _distinct(len(owner), row, heights / (2 * found.tolerance[owner[row]])) < np.bincount(row)


def _distinct(count: int, owner: Ints, values: Floats) -> Ints:
    """How many values each owner has that are over 1 apart."""
    order = np.lexsort((values, owner))
    owner, values = owner[order], values[order]
    return np.bincount(owner[(np.diff(owner, prepend=NONE) != 0) | (np.diff(values, prepend=0) > 1)], minlength=count)


def _sites(count: int, owner: Ints, steps: Floats, ways: Floats) -> Ints:
    """How many points each owner has that are not crowded together."""
    ways = ways - (np.bincount(owner, ways, count) / np.maximum(np.bincount(owner, minlength=count), 1))[owner]
    level = np.round(ways / np.maximum(CROWDED * highest(count, owner, np.abs(ways)), 1)[owner])
    order = np.lexsort((steps, level, owner))
    new = np.diff(owner[order], prepend=NONE) | np.diff(level[order].astype(np.int64), prepend=0)
    return np.bincount(owner[order][(new != 0) | (np.diff(steps[order], prepend=0) > CROWDED)], minlength=count)


def _covered(count: int, owner: Ints, angles: Floats) -> Floats:
    """The whole turn, less the widest gap between the angles."""
    order = np.lexsort((angles, owner))
    angles, owner = angles[order], owner[order]
    inner = highest(count, owner[1:], np.diff(angles) * (owner[1:] == owner[:-1]))
    extent = highest(count, owner, np.pi + angles) + highest(count, owner, np.pi - angles) - 2 * np.pi
    return np.minimum(extent, 2 * np.pi - inner)


def _gaps(count: int, owner: Ints, values: Floats) -> tuple[Floats, Floats]:
    """Per owner: the largest gap between its distinct values over the smallest, and their sum over the largest."""
    order = np.lexsort((values, owner))
    gaps, owner = np.diff(values[order]), owner[order]
    between = (owner[1:] == owner[:-1]) & (gaps > 1)
    gaps, owner = gaps[between], owner[1:][between]
    largest = highest(count, owner, gaps)
    return largest * highest(count, owner, 1 / gaps), np.bincount(owner, gaps, count) / np.maximum(largest, 1)


def _sweeps(hinges: Hinges, found: Candidates) -> Floats:
    """Per member: the angle that it spans about the axis."""
    owner, facet = found.members.owner, found.members.facet
    row, vertex, first = hinges.corners(facet)
    corners = found.surfaces.take(owner[row]).probe(rows_of(hinges.topo.points, vertex)[:, None])
    middles = found.surfaces.take(owner).probe(rows_of(hinges.centres, facet)[:, None]).outward[:, 0]
    outward, ahead = corners.outward[:, 0], cross(found.surfaces.axis.take(owner, axis=0), middles)
    angles = np.arctan2(dot(outward, rows_of(ahead, row)), dot(outward, rows_of(middles, row)))
    angles *= corners.off_axis(found.tolerance[owner[row]])[:, 0]
    return np.maximum.reduceat(angles, first) - np.minimum.reduceat(angles, first) if len(first) else angles
