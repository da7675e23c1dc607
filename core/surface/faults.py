"""Finds what went wrong in a draft, and which curves are to blame."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Floats, Ints, dot, norm, unit
from .draft import Draft
from .graph import flagged, highest
from .harm import leaving
from .layout import Layout
from .mesh import Method
from .regions import tangled
from .tiles import Tiles
from .topology import area_vectors, corner_order

HARMLESS_SAG = 0.05  # of a face's width: less cannot fold it


@dataclass(frozen=True)
class Faults:
    faces: Bools  # flat faces that need new triangles
    edges: Bools  # edges whose curves fold a face or cross an outline
    local: Bools  # edges whose curves do harm only beside a flaw of the old mesh


def find_faults(layout: Layout, draft: Draft, troubled: Bools, flawed: bool, method: Method) -> Faults:
    """flawed: some vertices lie off the surface they stand for, so rounding around them can run into other faces."""
    topo, sag = layout.topo, draft.sag
    face_sag = highest(len(troubled), topo.face, sag[topo.edge])
    folded = _folded(layout, draft, face_sag > HARMLESS_SAG * topo.widths)
    folded |= tangled(draft.refiller, np.flatnonzero(draft.whole & (face_sag > topo.noise)))
    folded &= ~troubled & ~layout.unrolled & ~draft.refiller.bowed  # where new triangles failed, they have told why
    bent = flagged(len(troubled), topo.face[leaving(layout, draft.cuts, draft.bulges)])
    harmful = (folded & bent)[topo.face] & (sag[topo.edge] >= 0.5 * face_sag[topo.face])
    edges = (draft.crossed | flagged(len(sag), topo.edge[harmful])) & (sag > topo.noise)

    suspects = [_cliffs(layout, draft)]
    if (flawed or (bent & layout.flat).any()) and not folded.any() and not edges.any():
        suspects.append(_colliding(layout, draft, method))
    return Faults(folded & ~bent, edges, _cut_edges(draft, Tiles.joined(suspects)) & (sag > topo.noise))


def _cut_edges(draft: Draft, tiles: Tiles) -> Bools:
    """The edges whose new points these tiles use."""
    cuts = draft.cuts
    nodes = tiles.nodes[(tiles.nodes >= cuts.first_node[0]) & (tiles.nodes < cuts.first_node[-1])]
    return flagged(len(cuts.levels), cuts.topo.edge[cuts.nodes.sources[nodes, 0]])


def _folded(layout: Layout, draft: Draft, at_risk: Bools) -> Bools:
    """Per old face: whether one of its parts faces the other way, or in a flat is too thin to tell."""
    topo = layout.topo
    at_risk = at_risk & (~topo.empty | layout.flat) & ~draft.whole & ~draft.refilled
    tiles = draft.tiles.take(np.flatnonzero(at_risk[draft.tiles.source]))
    if len(tiles.source) == 0:
        return np.zeros(len(at_risk), bool)
    corners = draft.points[draft.node_vertex[tiles.nodes]]
    areas = dot(area_vectors(corners, tiles.starts), layout.facets.normals[tiles.source])
    face, after, _ = corner_order(tiles.starts)
    least = topo.noise * highest(len(areas), face, norm(corners[after] - corners)) * layout.flat[tiles.source]
    return flagged(len(at_risk), tiles.source[areas <= least])


def _cliffs(layout: Layout, draft: Draft) -> Tiles:
    """The new triangles of walls that turn over in space, or fall steeply to a vertex that is off the wall."""
    topo, walls = layout.topo, layout.walls
    tiles = draft.tiles.take(np.flatnonzero((layout.unrolled & draft.refilled)[draft.tiles.source]))
    corners = draft.refiller.places[draft.cuts.spots(tiles.nodes)].reshape(-1, 3, 3)
    wall = walls.label[tiles.source]
    cones = walls.cones.take(wall)
    outward = cones.normals(corners[:, :1])[:, 0]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    facing = dot(unit(normals), outward) * np.sign(np.bincount(wall, dot(normals, outward)))[wall]
    off = np.abs(cones.distances(corners)).max(axis=1) > 2 * walls.tolerances[wall] + topo.noise
    return tiles.take(np.flatnonzero(facing < np.where(off, 0.6, 0)))


def _colliding(layout: Layout, draft: Draft, method: Method) -> Tiles:
    """The tiles that cut through others of the same part, where the old faces were clear."""
    topo, tiles = layout.topo, draft.tiles
    inner = len(draft.cuts.spot)
    spots = np.append(draft.cuts.spot, len(draft.refiller.places) + np.arange(len(draft.inner.sources)))
    places = np.concatenate([draft.refiller.places, draft.points[inner:]])
    pairs = _crossings(places, spots[draft.node_vertex[tiles.nodes]], tiles.starts, method)
    if len(pairs):
        clashed = flagged(len(topo.sides), _crossings(topo.points, topo.vertex, topo.mesh.starts, method))
        part = topo.part[topo.vertex[topo.mesh.starts[:-1]]]
        a, b = tiles.source[pairs.T]
        pairs = pairs[(part[a] == part[b]) & ~clashed[a] & ~clashed[b]]
    return tiles.take(np.unique(pairs))


def _crossings(points: Floats, corners: Ints, starts: Ints, method: Method) -> Ints:
    """(n, 2) faces that cross. Those in one plane seem to only by rounding."""
    pairs = method.collide(points, corners, starts)
    normals = unit(area_vectors(points[corners], starts))
    return pairs[norm(np.cross(normals[pairs[:, 0]], normals[pairs[:, 1]])) > 1e-3]
