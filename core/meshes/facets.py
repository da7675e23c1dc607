"""Facets: the connected sets of faces that lie in one plane."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Floats, Ints, all_of, any_of, cross, dot, norm, rows_of, unit
from . import costs
from .graph import NONE, components, flagged, highest, lookup, ranked, spread, totals
from .topology import Topology

FLATNESS = 0.2  # of the fit tolerance: flats come through an export more exactly than curves do
IN_LINE = 2e-3  # radians between two edges, or two directions
LARGEST_TILT = np.radians(0.5)  # between faces of one facet, however thin they are


@dataclass(frozen=True)
class Facets:
    label: Ints  # per face: the first face of its facet
    normals: Floats  # per face: its facet's normal, which is steadier than a sliver's own
    bends: Floats  # per edge: the angle between the facets on its two sides
    tolerance: Floats  # per face: how far from its facet's plane a point may lie
    planar: Bools  # per face: it is not warped
    part_sizes: Floats  # per face: about the size of the connected part that it belongs to

    @property
    def sizes(self) -> Ints:
        """Per face: how many faces its facet has."""
        return np.bincount(self.label, minlength=1)[self.label]


def find_facets(topo: Topology, fit_tolerance: float) -> Facets:
    part_sizes = _part_sizes(topo)
    tolerance = np.maximum(FLATNESS * fit_tolerance * part_sizes, 2 * topo.noise)
    count = len(topo.sides)
    label, normals = np.arange(count), topo.normals
    unsettled = np.ones(count, bool)
    # A finely divided curved surface passes for flat from one face to the next, and needs a closer look.
    for strictness in (1, 8, 64):
        if not unsettled.any():
            break
        allowed = np.maximum(tolerance / strictness, topo.noise / strictness**0.5)
        label = np.where(unsettled, _coplanar(topo, unsettled, allowed), label)
        normals = rows_of(unit(totals(count, label, topo.normals * topo.areas[:, None])), label)
        shared = np.bincount(label)[label] > 1
        unsettled = spread(label, shared & (_heights(topo, label, normals) > 2 * tolerance)) if shared.any() else shared
        label = np.where(unsettled, np.arange(count), label)
        normals = np.where(unsettled[:, None], topo.normals, normals)
    label = _parted_at_inflections(topo, label, normals)
    warps = _heights(topo, np.arange(count), normals)
    return Facets(label, normals, bends_between(topo, normals), tolerance, warps <= 2 * tolerance, part_sizes)


def lone_facets(topo: Topology, facets: Facets, sharp: Bools) -> Bools:
    """Per face: whether its facet has sharp edges all around."""
    return ~spread(facets.label, topo.faces_at(~sharp & ~topo.shared(facets.label)))


def _part_sizes(topo: Topology) -> Floats:
    """Per face: about the size of the connected part that it belongs to."""
    part = topo.part
    sizes = highest(len(part), part, norm(topo.points - rows_of(topo.points, part)))
    return sizes[topo.face_part]


def _coplanar(topo: Topology, among: Bools, allowed: Floats) -> Ints:
    hinges = topo.hinges[topo.opposed(topo.hinges)]
    a, b = topo.face[hinges], topo.face[topo.twin[hinges]]
    widths = np.maximum(topo.widths, 1e-150)
    doubt = np.minimum(
        allowed[a] / widths[a] + allowed[b] / widths[b], LARGEST_TILT + topo.noise / np.minimum(widths[a], widths[b])
    )
    level = norm(rows_of(topo.normals, a) - rows_of(topo.normals, b)) < 2 * np.sin(np.minimum(doubt, np.pi) / 2)
    # A face without area lies in every plane through it. It goes with the face across its long side.
    empty = topo.empty
    tucked = (empty[a] & (topo.longest[a] == hinges)) | (empty[b] & (topo.longest[b] == topo.twin[hinges]))
    joined = ((level & ~empty[a] & ~empty[b]) | tucked) & among[a] & among[b]
    return components(len(among), a[joined], b[joined])


def _parted_at_inflections(topo: Topology, label: Ints, normals: Floats) -> Ints:
    """Where two arcs of one step meet in an S, their last strips lie in one plane. They are two facets all the same.

    Such a facet has six vertices. An edge joins the two at which its outline runs straight on, and the neighbours at
    its two ends bend away from it in opposite senses.
    """
    own, beyond = label[topo.face], np.append(label[topo.face], NONE)[topo.twin]
    paired = ((np.bincount(label, topo.sides - 2)[label] == 4) & (topo.sides <= 4))[topo.face]
    rim = np.flatnonzero(paired & (beyond != own) & (beyond != NONE))
    rim = rim[np.bincount(own[rim], minlength=1)[own[rim]] == 6]
    if len(rim) == 0:
        return label
    keys, (start, stop) = own.astype(np.int64) << 32, topo.vertex[[rim, topo.after[rim]]]
    following, ways = lookup(keys[rim] | start, keys[rim] | stop), unit(topo.points[stop] - topo.points[start])
    straight = (dot(ways, ways[following]) > np.cos(IN_LINE)) & (following != NONE)  # at its end
    ends = ~straight & ~flagged(len(rim), following[straight])
    here, there = normals[topo.face[rim]], normals[topo.face[topo.twin[rim]]]
    senses = np.sign(dot(cross(here, there), ways)) * (dot(here, there) > np.cos(costs.KINK))
    rising, falling = (np.bincount(own[rim], ends & (senses == sense), len(label)) for sense in (1, -1))
    middles = (keys[rim] | stop)[straight & ((rising == 1) & (falling == 1))[own[rim]]]
    inner = topo.hinges[(paired & (beyond == own))[topo.hinges]]
    parting = all_of(np.isin(keys[inner, None] | topo.ends[topo.edge[inner]], middles))
    parted, kept = flagged(len(label), own[inner[parting]])[label], inner[~parting]
    return np.where(parted, components(len(label), topo.face[kept], topo.face[topo.twin[kept]]), label)


def _heights(topo: Topology, label: Ints, normals: Floats) -> Floats:
    """Per face: how far it reaches out of its facet's plane."""
    anchor = topo.corners(topo.mesh.starts[ranked(len(label), label, -topo.areas)[0][label]])
    heights = dot(topo.corners() - rows_of(anchor, topo.face), rows_of(normals, topo.face))
    return highest(len(label), topo.face, np.abs(heights))


def bends_between(topo: Topology, normals: Floats) -> Floats:
    """Per edge: the angle between these unit normals of its two faces."""
    hinges = topo.hinges
    a, b = rows_of(normals, topo.face[hinges]), rows_of(normals, topo.face[topo.twin[hinges]])
    b[np.flatnonzero(~topo.opposed(hinges))] *= -1
    angles = np.zeros(len(topo.ends))
    angles[topo.edge[hinges]] = 2 * np.arctan2(norm(a - b), norm(a + b)) * (any_of(a) & any_of(b))
    return angles
