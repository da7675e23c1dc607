"""Single faces that a curved region takes from beside it.

These are triangles that happen to be coplanar with a neighbour's, and slivers whose normal says nothing.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...arrays import Bools, Floats, Ints, all_of, any_of, line_angle
from .. import costs
from ..graph import NONE, flagged, highest, ranked
from ..regions import CURVED, Regions, Shape
from ..surfaces import Probe, wrapped
from .hinges import Hinges

ACROSS = np.radians(85)  # a face at such an angle to a surface is a cap
QUARTER = np.radians(100)  # of a tube, with a draft
FEW_FACES = 3  # a facet of more is no chance
DEEPER = 1.6  # than the middle of the region's deepest facet, no point of a face that it takes lies under the surface
NEARLY = 0.3  # of that depth: how far a kernel may have put a border's vertex off its surface
SLIGHTLY = 0.01  # and of the face's length, since all of a small fillet is that near to a large neighbour


class Measures(NamedTuple):
    """Per region, as it was before it took anything."""

    deepest: Floats  # the largest sag of its facets
    usual: Floats  # the angle at which they leave it
    steepest: Floats
    tolerance: Floats  # a loose vertex widens that of the region, but vouches for no other vertex


class _Offers(NamedTuple):
    """Per edge between a face without a region and a region that it fits."""

    face: Ints
    region: Ints
    tilt: Floats  # of the face against the surface, at its middle
    leaving: Floats  # and at most, at its corners
    miss: Floats
    strict: Bools  # it needs no allowance for a kernel's borders

    def take(self, rows: Ints | Bools) -> "_Offers":
        return _Offers(*(column[rows] for column in self))


def with_single_faces(hinges: Hinges, regions: Regions, among: Bools, measures: Measures) -> Regions:
    """One more ring of these faces; or the same regions, if none fits.

    Faces that fit loosely wait, since the surface that they truly lie on may not have reached them yet.
    """
    offers = _offers(hinges, regions, *_beside(hinges, regions, among, measures), measures)
    for tried in (offers.take(offers.strict), offers):
        if len(tried.face) and len((taken := _accepted(hinges, regions, tried, measures)).face):
            label = regions.label.copy()
            label[taken.face] = taken.region
            tolerance = np.maximum(regions.tolerance, highest(len(regions), taken.region, taken.miss))
            return replace(regions, label=label, tolerance=tolerance)
    return regions


def _beside(hinges: Hinges, regions: Regions, among: Bools, measures: Measures) -> tuple[Ints, Ints, Ints]:
    """Faces, the curved regions across their edges that they are near to, and (n, 4) their vertices."""
    topo, label = hinges.topo, regions.label
    halves = np.flatnonzero((among & (label == NONE))[topo.face] & (topo.twin != NONE))
    halves = halves[regions.faces(*CURVED)[topo.face[topo.twin[halves]]] & ~hinges.marked_edges[topo.edge[halves]]]
    face, region = topo.face[halves], label[topo.face[topo.twin[halves]]]
    vertices = topo.vertex[topo.mesh.starts[face, None] + np.arange(4) % topo.sides[face, None]]
    misses = np.abs(regions.surfaces.take(region).distances(topo.points[vertices]))
    near = all_of(misses <= np.maximum(regions.tolerance, NEARLY * measures.deepest)[region, None])
    return face[near], region[near], vertices[near]


def _offers(hinges: Hinges, regions: Regions, face: Ints, region: Ints, vertices: Ints, measures: Measures) -> _Offers:
    topo, surfaces, (deepest, usual, _, tolerance) = hinges.topo, regions.surfaces.take(region), measures
    corners, keys = topo.points[vertices], region.astype(np.int64) << 32
    inside = np.concatenate([(corners + np.roll(corners, 1, axis=1)) / 2, corners[:, :3].mean(axis=1)[:, None]], axis=1)
    probe, (sags, normals) = surfaces.probe(corners), surfaces.nearest(inside)
    misses, tilt = np.abs(probe.distances), line_angle(normals[:, -1], topo.normals[face])

    alone = np.bincount(hinges.facet)[hinges.facet[face]] == 1
    pair = np.unique(keys | face, return_inverse=True)[1]
    between = alone & (np.bincount(pair, minlength=1)[pair] > 1)
    bordering = hinges.creased(vertices, usual[region, None]) & (alone & (usual[region] > 0))[:, None]
    loose = np.minimum(NEARLY * deepest[region], SLIGHTLY * topo.lengths[topo.edge[topo.longest[face]]])
    allowed = np.repeat(tolerance[region, None], 4, axis=1)
    if (regions.tolerance > tolerance)[region].any():
        held = np.isin(keys[:, None] | vertices, regions.label[topo.face].astype(np.int64) << 32 | topo.vertex)
        allowed = np.where(held, regions.tolerance[region, None], allowed)

    on = all_of(misses <= np.maximum(allowed, loose[:, None] * (between[:, None] | bordering)))
    on &= all_of(np.abs(sags) <= (DEEPER * deepest[region] * (1 + alone))[:, None])
    on &= tilt <= np.where(between, ACROSS, costs.STEEPEST_FACET)
    if (tube := regions.shape[region] == Shape.TORUS).any():
        on &= ~(tube & _in_a_disc(hinges, face, probe, regions.tolerance[region]))
        on |= tube & alone & _across_a_tube(probe, tolerance[region])
    leaving = line_angle(probe.normals, topo.normals[face, None]).max(axis=1, initial=0)
    return _Offers(face, region, tilt, leaving, misses.max(axis=1, initial=0), all_of(misses <= allowed)).take(on)


def _accepted(hinges: Hinges, regions: Regions, offers: _Offers, measures: Measures) -> _Offers:
    """A facet of many faces is a flat unless all of them go; and a wide strip on one cylinder was judged to be one."""
    best = ranked(len(regions.label), offers.face, offers.tilt)[0]
    offers, label = offers.take(best[best != NONE]), regions.label.copy()
    label[offers.face] = offers.region
    facet, lowest = hinges.facet[offers.face], len(regions) - highest(len(hinges), hinges.facet, len(regions) - label)
    partly = (lowest[facet] == NONE) & (np.bincount(hinges.facet)[facet] > FEW_FACES)
    strip = ((lowest == hinges.regions_of(label)) & hinges.strips)[facet]
    wide = offers.leaving > costs.LONE_FLAT * measures.steepest[offers.region]
    return offers.take(~partly & ~(strip & wide & (regions.shape[offers.region] == Shape.CYLINDER)))


def _in_a_disc(hinges: Hinges, face: Ints, corners: Probe, tolerance: Floats) -> Bools:
    """Per face: whether it is in a flat that has all its corners on one circle. Only a sphere goes on over that."""
    across = any_of(np.abs(corners.places - corners.places[:, :1]) > tolerance[:, None])
    return (hinges.plain & ~flagged(len(hinges), hinges.facet[face[across]]))[hinges.facet[face]]


def _across_a_tube(corners: Probe, tolerance: Floats) -> Bools:
    """Per face: whether its corners lie on a torus, within a quarter of its tube and a step of its ring.

    If the tube is thinner than the sag of that step, such a face may point anywhere.
    """
    places, slack = corners.places, tolerance[:, None]
    angles, ways = np.abs(wrapped(corners.angles - corners.angles[:, :1])), corners.ways
    turns = np.abs(wrapped((ways[:, :, None] - ways[:, None]) * corners.surfaces.curvature[:, None, None]))
    spanning = any_of(np.abs(places - places[:, :1]) > slack) & any_of(angles * places.real > slack)
    near = (turns <= QUARTER).all(axis=(1, 2)) & all_of(angles <= costs.KINK)
    return all_of(np.abs(corners.distances) <= slack) & spanning & near
