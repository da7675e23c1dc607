"""One attempt at the refined mesh."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Bools, Floats, Ints
from ..graph import Rows, flagged, spread
from ..layout import Layout
from ..mesh import Blend, Method
from ..place.edges import EdgeCurves
from ..regions import RULED
from ..topology import edge_keys
from .cuts import Cuts, cut_edges
from .filling import fill
from .points import Points, place_points
from .refill import Refiller
from .tiles import Tiles

WIDENINGS = (1, 2, 4)  # the rings of neighbours that troubled faces are triangulated with, one try after another


@dataclass(frozen=True)
class Draft:
    points: Points
    tiles: Tiles
    refiller: Refiller
    refilled: Bools  # per old face
    failed: Bools  # per old face: it needed new triangles and got none
    crossed: Bools  # per edge: it stood in their way

    @property
    def cuts(self) -> Cuts:
        return self.points.cuts

    @property
    def node_vertex(self) -> Ints:
        return np.append(self.cuts.node_vertex, len(self.cuts.spot) + np.arange(len(self.points.inner_face)))


def make_draft(curves: EdgeCurves, levels: Ints, shares: Floats, old: Floats, troubled: Bools, method: Method) -> Draft:
    """`shares`: per edge, how much of its bulge it takes. `troubled`: faces to triangulate afresh."""
    layout, topo = curves.layout, curves.layout.topo
    cuts = cut_edges(topo, 1 << levels.astype(np.int64))
    points = place_points(curves, cuts, fill(layout, cuts, method), shares, old, method)
    moved = flagged(len(topo.sides), topo.face[(old != topo.points).any(axis=1)[topo.vertex]])
    walls = layout.unrolled & spread(topo.joined_across(layout.inner), topo.faces_at(levels > 0) | moved)
    needed = bool((walls | troubled | points.filling.afresh).any())
    return _refilled(_refiller(points, needed, method), points, walls, troubled)


def _refiller(points: Points, needed: bool, method: Method) -> Refiller:
    layout, cuts, inner = points.curves.layout, points.cuts, points.inner_face
    places = np.concatenate([points.places, points.basis[len(cuts.spot) :]])
    nodes = Rows.by_label(len(layout.flat), inner)
    return Refiller(
        layout,
        cuts,
        np.append(cuts.spot[cuts.node_vertex], len(points.places) + np.arange(len(inner))),
        places.astype(np.float32).astype(float),  # as they will be stored
        Blend.joined([cuts.nodes, points.filling.inner]),
        Rows(len(cuts.node_vertex) + nodes.items, nodes.starts),
        method.triangulate,
        set(edge_keys(*layout.topo.ends[cuts.levels == 0].T).tolist()) if needed else set(),
    )


def _refilled(refiller: Refiller, points: Points, walls: Bools, troubled: Bools) -> Draft:
    """Each try fills zones that do not touch. Those that fail are tried again with more of their neighbours."""
    layout, topo, afresh = refiller.layout, refiller.layout.topo, points.filling.afresh
    filled: list[tuple[Ints, Tiles]] = []
    wanted, crossed = walls | afresh | troubled, np.zeros(len(topo.ends), bool)
    growing, failed = troubled | (afresh & layout.flat), np.zeros(len(walls), bool)
    for rings in WIDENINGS:
        if not wanted.any():
            break
        wider = _widened(layout, growing, rings)
        if rings == WIDENINGS[-1]:
            wider |= spread(layout.regions.label % len(walls), growing & layout.flat) & ~topo.mesh.hidden_faces
        zone = zones(layout, wanted := wanted | wider)
        stale = spread(zone, wider | (wanted & (rings == WIDENINGS[0])))
        _forget(refiller, [tiles for faces, tiles in filled if stale[faces[0]]])
        filled = [(faces, tiles) for faces, tiles in filled if not stale[faces[0]]]
        members, growing = Rows.by_label(len(zone), zone), np.zeros(len(walls), bool)
        failed[stale], crossed[topo.edges_of(stale)] = False, False
        for faces in map(members.row, np.unique(zone[stale]).tolist()):
            refill = refiller.fill(faces)
            if refill.tiles is not None:
                filled.append((faces, refill.tiles))
                continue
            failed[faces], crossed[refill.crossed], growing[faces] = True, True, not layout.free[faces[0]]
        if not growing.any():
            break
    refilled = flagged(len(walls), np.concatenate([np.zeros(0, np.int64), *(faces for faces, _ in filled)]))
    tiles = points.filling.tiles
    if filled:
        tiles = Tiles.joined([tiles.take(np.flatnonzero(~refilled[tiles.source])), *(tiles for _, tiles in filled)])
    return Draft(points, tiles, refiller, refilled, failed & (walls | afresh | troubled), crossed)


def _forget(refiller: Refiller, many: list[Tiles]) -> None:
    triangles = refiller.spot[Tiles.joined(many).nodes].reshape(-1, 3)
    keys = edge_keys(triangles, np.roll(triangles, -1, axis=1))
    refiller.taken.difference_update(np.setdiff1d(keys, edge_keys(*refiller.layout.topo.ends.T)).tolist())


def _widened(layout: Layout, faces: Bools, rings: int) -> Bools:
    """With the faces of the same region around them. The first ring spares the quads of a plane."""
    topo, keys = layout.topo, layout.topo.vertex.astype(np.int64) << 32 | layout.regions.label[layout.topo.face]
    open_ = ~topo.mesh.hidden_faces & ~(layout.flat & (topo.sides == 4) & (rings == 1))
    for _ in range(rings if faces.any() else 0):
        faces = faces | (flagged(len(faces), topo.face[np.isin(keys, keys[faces[topo.face]])]) & open_)
    pairs = topo.face[layout.cells.corners[layout.cells.paired][:, [0, 2]]]
    return faces | flagged(len(faces), pairs[faces[pairs].any(axis=1)])


def zones(layout: Layout, faces: Bools) -> Ints:
    """Per face: the first of those that are triangulated with it. Edges that stay part the zones of a wall."""
    topo = layout.topo
    parting = layout.kept & topo.edges_of(layout.regions.faces(*RULED)) | topo.edges_of(layout.free)
    return topo.joined_across(topo.shared(layout.regions.label) & ~topo.edges_of(~faces) & ~parting)
