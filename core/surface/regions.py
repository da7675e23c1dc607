"""Chooses the regions to triangulate afresh, and tells which curves stand in the way."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..arrays import Bools, Floats, Ints, dot
from .graph import Rows, spread, totals
from .layout import Layout
from .refill import Refiller
from .tiles import Tiles, polygons
from .topology import corner_order


def refill_regions(refiller: Refiller, troubled: Bools, sag: Floats) -> tuple[Tiles, Bools, Bools]:
    """New triangles for walls and troubled faces: the tiles, the faces they replace, and the edges in their way."""
    layout, topo = refiller.layout, refiller.layout.topo
    tiles, filled, crossed = [], np.zeros(len(troubled), bool), np.zeros(len(sag), bool)
    for blamed, faces, widest in (*_walls(layout, refiller.cuts.levels > 0), *_flats(layout, troubled)):
        filling = refiller.fill(faces)
        if filling.tiles is None and len(widest) > len(faces):
            faces, filling = widest, refiller.fill(widest)
        if filling.tiles is None:
            in_the_way = filling.crossed[sag[filling.crossed] > topo.noise]
            crossed[in_the_way if len(in_the_way) else topo.edge[topo.halves_of(blamed)]] = True
        else:
            tiles.append(filling.tiles)
            filled[faces] = True
    return Tiles.joined(tiles), filled, crossed


def _walls(layout: Layout, cut: Bools) -> Iterator[tuple[Ints, Ints, Ints]]:
    """Per wall, in the form of `_flats`: the parts that have a cut edge on their border."""
    topo = layout.topo
    if not layout.unrolled.any():
        return
    zone = topo.joined_across(layout.inner)
    faces = np.flatnonzero(layout.unrolled & spread(zone, layout.unrolled & topo.faces_at(cut)))
    walls = Rows.by_label(0, layout.walls.label[faces])
    for wall in np.flatnonzero(walls.sizes).tolist():
        own = faces[walls.row(wall)]
        yield own, own, own


def _flats(layout: Layout, troubled: Bools) -> Iterator[tuple[Ints, Ints, Ints]]:
    """Per facet: its troubled faces, those with their neighbours, and all that may be changed."""
    topo, facet = layout.topo, layout.facets.label
    troubled, members = troubled & ~layout.unrolled, Rows.by_label(len(facet), facet)
    for label in np.unique(facet[troubled]).tolist():
        faces = members.row(label)
        faces = faces[troubled[faces] | ~topo.mesh.hidden_faces[faces]]
        halves, own = topo.halves_of(faces), faces[troubled[faces]]
        near = np.unique(topo.face[halves[np.isin(topo.vertex[halves], topo.vertex[topo.halves_of(own)])]])
        yield own, near[troubled[near] | (topo.sides[near] != 4)], faces


def tangled(refiller: Refiller, faces: Ints) -> Bools:
    """Per old face: whether it is one of these polygons, and its cut outline crosses itself."""
    normals, tiles = refiller.layout.facets.normals, polygons(refiller.cuts, faces)
    corners = refiller.places[refiller.cuts.spots(tiles.nodes)]
    face, after, _ = corner_order(tiles.starts)
    spokes = corners - (totals(len(faces), face, corners) / tiles.sizes[:, None])[face]
    # An outline that goes round its centre in one sense cannot cross itself.
    backward = dot(np.cross(spokes, spokes[after]), normals[faces][face]) < 0
    found = np.zeros(len(normals), bool)
    for doubtful in faces[np.unique(face[backward])]:
        found[doubtful] = replace(refiller, taken=set()).fill(np.array([doubtful])).tiles is None
    return found
