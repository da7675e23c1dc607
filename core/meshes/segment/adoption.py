"""Gives curved regions the faces along their borders that the search for whole facets cannot see.

These are single faces, what a Boolean left of a facet, and rows that were taken for surfaces of their own.
"""

from dataclasses import replace

import numpy as np

from ...arrays import Bools, Floats, Ints, all_of, dot, line_angle, ragged, rows_of
from .. import costs
from ..graph import NONE, Rows, distinct, flagged, highest, medians
from ..regions import CURVED, DOUBLY_ROUND, RULED, Regions, Shape
from .hinges import Hinges
from .ledges import with_ledges
from .remnants import with_remnants
from .single_faces import DEEPER, Measures, with_single_faces

ALIKE = np.radians(0.5)  # between the normals of two regions that are one surface
ROUNDS = 16  # each takes one ring of faces
WIDER_ROW = 1.25  # the next row of a ball's cap has larger facets, which leave it so much more steeply


def with_borders(hinges: Hinges, regions: Regions, yielding: Bools, flat: Bools) -> Regions:
    """`yielding`: per region, whether a neighbour that bends both ways may take its faces. `flat`: per facet."""
    if not regions.faces(*CURVED).any() or np.ptp(regions.label) == 0:
        return regions
    measures, among = _measures(hinges, regions), ~flat[hinges.facet] & (hinges.topo.sides <= 4)
    regions = with_remnants(hinges, regions, flat)
    regions = with_ledges(hinges, regions, measures.deepest)
    for _ in range(ROUNDS):
        before = regions.label
        regions = with_single_faces(hinges, regions, among, measures)
        if np.array_equal(before, regions.label):
            regions = replace(regions, label=_with_cut_facets(hinges, regions, yielding, measures))
        if np.array_equal(before, regions.label):
            break
    regions = replace(regions, label=_merged(hinges, regions, measures.deepest))
    return replace(regions, label=_with_ears(hinges, regions))


def _against(hinges: Hinges, regions: Regions, region: Ints, facet: Ints) -> tuple[Ints, Ints, Ints, Floats, Floats]:
    """`Hinges.corners` of each facet, with their distances from its region and the facet's angle to it there."""
    row, vertex, first = hinges.corners(facet)
    probe = regions.surfaces.take(region[row]).probe(rows_of(hinges.topo.points, vertex)[:, None])
    angles = line_angle(probe.normals[:, 0], rows_of(hinges.normals, facet[row]))
    return row, vertex, first, probe.distances[:, 0], angles * probe.off_axis(regions.tolerance[region[row]])[:, 0]


def _measures(hinges: Hinges, regions: Regions) -> Measures:
    owner = hinges.regions_of(regions.label)
    facet = np.flatnonzero(np.isin(np.append(regions.shape, NONE)[owner], CURVED))
    region, count = owner[facet], len(regions)
    _, _, first, _, angles = _against(hinges, regions, region, facet)
    sags = np.abs(regions.surfaces.take(region).distances(hinges.centres[facet, None])[:, 0])
    leaving = np.maximum.reduceat(angles, first)
    usual = medians(count, region, leaving, hinges.areas[facet])
    return Measures(highest(count, region, sags), usual, highest(count, region, leaving), regions.tolerance)


def _with_cut_facets(hinges: Hinges, regions: Regions, yielding: Bools, measures: Measures) -> Ints:
    """A cut facet lies just under the surface, and its vertices that are off the surface lie on a crease."""
    (deepest, usual, steepest, _), owner = measures, hinges.regions_of(regions.label)
    shape, doors = np.append(regions.shape, NONE), hinges.doors.items
    region, facet = owner[hinges.here[doors]], hinges.beyond[doors]
    taking = hinges.unclaimed(regions.label)[facet] & np.isin(shape[region], CURVED)
    taking |= np.append(yielding, np.zeros(len(shape) - len(yielding), bool))[owner[facet]] & np.isin(
        shape[region], DOUBLY_ROUND
    )
    keys = distinct((region.astype(np.int64) << 32 | facet)[taking & hinges.planar[facet]])
    if len(keys) == 0:
        return regions.label
    region, facet = keys >> 32, keys & 0xFFFFFFFF
    row, vertex, first, distances, angles = _against(hinges, regions, region, facet)
    own = region[row]
    on, ruled = np.abs(distances) <= regions.tolerance[own], np.isin(shape[own], RULED)
    cutting = np.flatnonzero(hinges.plain | (shape[owner] == Shape.CYLINDER))
    creased = hinges.creased(vertex, usual[own]) | (
        flagged(len(hinges.sharpest), hinges.corners(cutting)[1])[vertex] & (shape[own] == Shape.SPHERE)
    )
    under = ((distances < 0) | (shape[own] == Shape.TORUS)) & (np.abs(distances) <= DEEPER * deepest[own])
    stepped = ~ruled | (np.abs(angles - usual[own]) <= costs.SAME_WIDTH * usual[own])
    stepped &= (angles >= costs.SOME * usual[own]) | (angles == 0) & ruled  # a tangent flat is no chord
    steeper = np.where(shape[own] == Shape.SPHERE, WIDER_ROW, 1 + costs.SAME_WIDTH)
    fitting = np.where(on, stepped, creased & under) & (angles <= steeper * steepest[own])
    cut = np.logical_and.reduceat(fitting, first) & ~np.logical_and.reduceat(on, first)
    cut &= (
        np.abs(regions.surfaces.take(region).distances(hinges.centres[facet, None])[:, 0]) <= DEEPER * deepest[region]
    )
    cut &= np.logical_or.reduceat(on | ~ruled, first) & (shape[region] < Shape.EXTRUDED)
    surfaces, points = regions.surfaces.take(own), hinges.topo.points[vertex]
    rulings = surfaces.probe(points[:, None]).rulings[:, 0]
    slant = np.abs(dot(rulings, hinges.normals[facet[row]])) * (on & ruled & (angles > 0))
    extent = np.maximum.reduceat(np.abs(dot(points - points[first][row], rulings)), first)
    cut &= np.maximum.reduceat(slant, first) * extent <= costs.RULING_SLACK * regions.tolerance[region]
    taken = np.full(len(hinges), NONE)
    taken[facet[cut]] = region[cut]
    return np.where(taken[hinges.facet] == NONE, regions.label, taken[hinges.facet])


def _merged(hinges: Hinges, regions: Regions, deepest: Floats) -> Ints:
    """Neighbours on one surface become one region, the larger. So does a row of a sphere or torus that is a cone."""
    topo, label, count = hinges.topo, regions.label, len(regions)
    pairs = label[topo.face[np.stack([topo.hinges, topo.twin[topo.hinges]], axis=1)]]
    pairs = pairs[pairs[:, 0] != pairs[:, 1]]
    border, shape = np.bincount(pairs.ravel() + 1, minlength=count + 1)[1:], np.append(regions.shape, NONE)
    pairs = pairs[all_of((shape[pairs] > Shape.PLANE) & (shape[pairs] < Shape.EXTRUDED))]
    sizes = np.bincount(label + 1, minlength=count + 1)[1:] + np.arange(count) / count
    pairs, shared = np.unique(
        np.take_along_axis(pairs, sizes[pairs].argsort(axis=1), axis=1), axis=0, return_counts=True
    )
    least = np.where(shape[pairs[:, 1]] == Shape.TORUS, costs.SOME, costs.MOSTLY)  # any two circles lie on a sphere
    row_of = ~np.isin(shape[pairs[:, 1]], RULED) & (shared > least * border[pairs[:, 0]])
    tried = (shape[pairs[:, 0]] == shape[pairs[:, 1]]) | row_of
    small, large = pairs[tried].T
    corners = Rows.by_label(count + 1, label[topo.face] + 1).take(small + 1)
    row = ragged(corners.sizes)[0]
    points = topo.points[topo.vertex[corners.items], None]
    (misses, normals), (_, own) = (regions.surfaces.take(each[row]).nearest(points) for each in (large, small))
    same = highest(len(small), row, np.abs(misses[:, 0])) <= regions.tolerance[large]
    sags = np.abs(
        regions.surfaces.take(large[row]).distances(hinges.centres[hinges.facet[topo.face[corners.items]], None])
    )
    parallel = medians(len(small), row, line_angle(normals, own)[:, 0], np.ones(len(row))) <= ALIKE
    same &= np.where(row_of[tried], highest(len(small), row, sags[:, 0]) <= costs.CREASE * deepest[large], parallel)
    into = np.append(np.arange(count), NONE)
    into[small[same]] = large[same]
    return into[into[into[label]]]


def _with_ears(hinges: Hinges, regions: Regions) -> Ints:
    """A triangle on two surfaces belongs to the one across its long side, so that their border runs by its tip."""
    topo, label = hinges.topo, np.append(regions.label, NONE)
    beyond = label[np.where(topo.twin == NONE, NONE, topo.face[topo.twin])]
    alone = np.bincount(hinges.facet)[hinges.facet] == 1
    long = topo.longest[(topo.sides == 3) & alone]
    long = long[
        (beyond[long] != label[topo.face[long]]) & np.isin(np.append(regions.shape, NONE)[beyond[long]], CURVED)
    ]
    short = beyond[[topo.after[long], topo.before[long]]]
    long = long[(short[0] == short[1]) != (short == beyond[long]).any(axis=0)]  # with all three sides on it, a cap
    tips = topo.points[topo.vertex[topo.before[long]], None]
    long = long[np.abs(regions.surfaces.take(beyond[long]).distances(tips)[:, 0]) <= regions.tolerance[beyond[long]]]
    label[topo.face[long]] = beyond[long]
    return label[:-1]
