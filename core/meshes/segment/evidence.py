"""Weighs candidates: what their points prove, and which of their facets are flats that only happen to fit."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...arrays import Bools, Floats, Ints, norm
from .. import costs
from ..graph import NONE, flagged, highest, lookup, medians, ragged, totals
from ..regions import Shape
from ..surfaces import wrapped
from .candidates import Candidates, Members, enclosing, vertices_on
from .hinges import Hinges
from .kind import Evidence

DISTINCT = 20  # tolerances between points that count as two


class Weighed(NamedTuple):
    """The candidates that are proven."""

    found: Candidates
    shape: Ints
    points: Ints
    certain: Bools  # it cannot be a piece of a free surface that fits by chance
    rough: Bools  # it is small, and its points are further off than their rounding
    step: Floats
    radius: Floats  # the largest
    scant: Bools
    closed: Bools  # it goes all the way round, in even steps
    banded: Bools  # it is one band of facets, so that its profile may as well be curved


def weighed(hinges: Hinges, found: Candidates, sharp_turn: float) -> Weighed:
    capping = _sweeps(hinges, found) > np.pi  # a cap has all its corners on a shallow cone
    members, even = _without_flats(hinges, found.members.take(~(capping & found.kind.ruled)), found.kind.shape)
    found, count = replace(found, members=members), len(found)
    owner, vertex, misses = vertices_on(hinges, found)
    surfaces, points = found.surfaces.take(owner), hinges.topo.points[vertex, None]
    (angles, ways, _), radii = surfaces.chart(points)[:, 0].T, surfaces.section(points)[0][:, 0].real
    apart, radius = DISTINCT * found.tolerance, highest(count, owner, radii)
    aside = surfaces.off_axis(points, found.tolerance[owner])[:, 0]
    facets = np.maximum(np.bincount(members.owner, minlength=count), 1)
    strips = hinges.planar[members.facet] & ~hinges.triangular[members.facet]
    step = medians(count, members.owner, _sweeps(hinges, found), hinges.areas[members.facet])
    uneven, rows = _gaps(count, owner, ways / apart[owner])
    middles = totals(count, owner, points[:, 0]) / np.maximum(np.bincount(owner, minlength=count), 1)[:, None]
    evidence = Evidence(
        points=np.bincount(owner, minlength=count),
        orbits=_distinct(count, owner, norm(points[:, 0] - middles[owner]) / apart[owner]),
        meridians=_distinct(count, owner[aside], (wrapped(angles - 1) * (radius / apart)[owner])[aside]),
        parallels=_distinct(count, owner, ways / apart[owner]),
        uneven=uneven,
        rows=rows,
        columns=_covered(count, owner[aside], angles[aside]) / np.maximum(step, 1e-9),
        step=step,
        widest=highest(count, members.owner, members.spread),
        even=np.bincount(members.owner, even & strips, count) / facets,
        irregular=np.bincount(members.owner, ~strips, count) / facets,
        shaded=np.bincount(members.owner, flagged(len(hinges), hinges.sides[hinges.smooth])[members.facet], count)
        / facets,
        enclosed=np.bincount(enclosing(hinges, members), minlength=count),
    )
    miss = np.sqrt(np.bincount(owner, misses**2, count) / np.maximum(evidence.points - found.kind.freedoms, 1))
    sag = medians(count, members.owner, members.sag, hinges.areas[members.facet])
    sharpness = np.maximum(sag / np.maximum(miss, hinges.topo.noise / 3), 1)
    exact = (sharpness >= costs.EXACT_SHARPNESS) | (miss <= hinges.topo.noise)
    rounded = miss <= costs.ROUNDINGS * hinges.topo.noise + costs.HIDDEN_NOISE * hinges.sizes[found.seed[:, 0]]
    saving = (evidence.points - found.kind.freedoms) * np.log(sharpness)
    proven = found.kind.proven(evidence) & (saving >= costs.LEAST_SAVING) & (sharpness >= costs.LEAST_SHARPNESS)
    proven &= exact | (evidence.points >= (costs.LOOSE_RULED if found.kind.ruled else costs.LOOSE_POINTS))
    proven &= found.kind.ruled | (sharpness >= costs.DOUBLY_SHARP) | (miss <= hinges.topo.noise)
    proven &= found.kind.ruled | rounded | (evidence.irregular >= costs.SOME)  # else a profile is the better reading
    if found.kind.ruled:
        proven &= (evidence.step <= sharp_turn) & (
            (evidence.columns >= costs.COLUMNS) | (exact & (evidence.points >= costs.LOOSE_POINTS))
        )
    untapered = highest(count, owner, radius[owner] - radii) <= 2 * found.tolerance
    shape = np.where(untapered & found.kind.ruled, Shape.CYLINDER, found.kind.shape)
    rough = ~rounded & ~(exact & (evidence.points > costs.LOOSE_POINTS))
    rough &= ~(exact & found.kind.ruled & (evidence.columns * evidence.step > np.pi))
    certain = exact & ~rough & (saving >= costs.ISLAND_SAVING)
    closed = np.abs(evidence.meridians * evidence.step - 2 * np.pi) < evidence.step / 10
    banded = ((evidence.parallels <= 2) | (evidence.irregular < costs.SOME)) & found.kind.ruled
    return Weighed(
        found.take(proven),
        *(
            each[proven]
            for each in (
                shape,
                evidence.points,
                certain,
                rough,
                evidence.step,
                radius,
                (evidence.points < costs.SPHERE_POINTS[0]) | (evidence.enclosed == 0),
                closed,
                banded,
            )
        ),
    )


def _without_flats(hinges: Hinges, members: Members, shape: Shape) -> tuple[Members, Bools]:
    """The members but for wide flats, and whether each is as wide as a neighbour. Only a shaft has narrow ones."""
    doors = hinges.doors.take(members.facet)
    row = ragged(doors.sizes)[0]
    other = lookup(members.keys, members.owner[row].astype(np.int64) << 32 | hinges.beyond[doors.items])
    row, other, count = row[other != NONE], other[other != NONE], len(members.owner)
    own, beside = members.spread[row], members.spread[other]
    even = flagged(count, row[np.abs(own - beside) <= costs.SAME_WIDTH * own])
    # Beside triangles, which may be any part of a step, it takes twice as much to stand out.
    bar = np.where(even[other] & ~hinges.triangular[members.facet[other]], costs.LONE_FLAT, 2 * costs.LONE_FLAT)
    lone = ~even & (members.spread > highest(count, row, bar * beside))
    usual = medians(count, members.owner, members.spread, np.ones(count))[members.owner]
    regular = np.bincount(members.owner, (even & hinges.strips[members.facet]) - costs.MOSTLY)[members.owner] > 0
    lone &= (members.spread > costs.LONE_FLAT * usual) & regular & (shape == Shape.CYLINDER)
    coarse = (2 * members.spread > costs.KINK) & (members.spread > 2 * usual) & (shape != Shape.TORUS)
    astride = coarse & (members.spread > costs.CREASE * usual) & (shape == Shape.CYLINDER)  # in the plane of a flat
    kept = ~(((lone | coarse) & hinges.strips[members.facet]) | astride)
    return members.take(kept), even[kept]


def _distinct(count: int, owner: Ints, values: Floats) -> Ints:
    """How many values each owner has that are over 1 apart."""
    order = np.lexsort((values, owner))
    owner, values = owner[order], values[order]
    return np.bincount(owner[(np.diff(owner, prepend=NONE) != 0) | (np.diff(values, prepend=0) > 1)], minlength=count)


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
    surfaces, points = found.surfaces.take(owner[row]), hinges.topo.points[vertex, None]
    middles = found.surfaces.take(owner).chart(hinges.centres[facet, None])[:, 0, 0]
    angles = wrapped(surfaces.chart(points)[:, 0, 0] - middles[row])
    angles *= surfaces.off_axis(points, found.tolerance[owner[row]])[:, 0]
    return np.maximum.reduceat(angles, first) - np.minimum.reduceat(angles, first) if len(first) else angles
