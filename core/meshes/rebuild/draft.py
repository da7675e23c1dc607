"""One attempt at the refined mesh."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np

from ...arrays import Bools, Floats, Ints, any_of
from ..graph import Rows, flagged, spread
from ..layout import Layout
from ..mesh import Method
from ..place.edges import EdgeCurves
from ..regions import DOUBLY_ROUND, RULED
from ..topology import edge_keys, following
from .cuts import Cuts, cut_edges
from .filling import fill
from .points import Points, place_points
from .refill import Refiller
from .tiles import Tiles

PINCHED = np.radians(140)  # between two faces: a little more would fold them
WIDENINGS = (1, 2, 4)  # the rings of neighbours that troubled faces are triangulated with, one try after another

Filled = tuple[Ints, Tiles]  # the faces of a zone, and their new triangles


@dataclass(frozen=True)
class Draft:
    points: Points
    tiles: Tiles
    refiller: Callable[[], Refiller]  # made on first use, since a sound grid needs none
    refilled: Bools  # per old face
    failed: Bools  # per old face: it needed new triangles and got none
    crossed: Bools  # per edge: it stood in their way

    @property
    def cuts(self) -> Cuts:
        return self.points.cuts

    @property
    def node_vertex(self) -> Ints:
        return _node_numbers(self.cuts.node_vertex, len(self.cuts.spot), self.points)


def make_draft(curves: EdgeCurves, levels: Ints, shares: Floats, old: Floats, troubled: Bools, method: Method) -> Draft:
    """`shares`: per edge, how much of its bulge it takes. `troubled`: faces to triangulate afresh."""
    layout, topo = curves.layout, curves.layout.topo
    cuts = cut_edges(topo, 1 << levels.astype(np.int64))
    filling, tiles = fill(layout, cuts, method)
    points = place_points(curves.yielding_to(shares), cuts, filling, shares, old, method)
    moved = flagged(len(topo.sides), topo.face[any_of(old != topo.points)[topo.vertex]])
    cut = topo.faces_at(levels > 0)
    walls = layout.unrolled & spread(topo.joined_across(layout.inner), cut | moved)
    walls &= ~(topo.faces_at(curves.curved & (levels == 0) & (layout.facets.bends > PINCHED)) & (topo.sides == 3))
    # Cut like other faces, a triangle without area would give seven of its kind.
    needles = topo.empty & (topo.sides == 3) & layout.regions.faces(*DOUBLY_ROUND) & cut
    needed = bool((walls | troubled | needles | points.filling.afresh).any())
    refiller = cache(partial(_refiller, points, needed, method))
    if not needed:
        return Draft(points, tiles, refiller, walls, walls, np.zeros(len(topo.ends), bool))
    draft = _refilled(refiller(), points, tiles, walls, troubled | needles)
    return replace(draft, failed=draft.failed & (troubled | ~needles))


def _node_numbers(on_edges: Ints, first_inner: int, points: Points) -> Ints:
    return np.concatenate([on_edges, first_inner + np.arange(len(points.inner_face))], dtype=np.int32)


def _refiller(points: Points, needed: bool, method: Method) -> Refiller:
    layout, cuts, inner = points.curves.layout, points.cuts, points.inner_face
    places = np.concatenate([points.places, points.basis[len(cuts.spot) :]], dtype=np.float32)  # as they will be stored
    nodes = Rows.by_label(len(layout.flat), inner)
    return Refiller(
        layout,
        cuts,
        _node_numbers(cuts.spot[cuts.node_vertex], len(points.places), points),
        places.astype(float),
        points.filling.nodes,
        Rows(len(cuts.node_vertex) + nodes.items, nodes.starts),
        method.triangulate,
        set(edge_keys(*layout.topo.ends[cuts.levels == 0].T).tolist()) if needed else set(),
    )


def _refilled(refiller: Refiller, points: Points, tiles: Tiles, walls: Bools, troubled: Bools) -> Draft:
    """Each try fills zones that do not touch. Those that fail are tried again with more of their neighbours."""
    layout, topo, afresh = refiller.layout, refiller.layout.topo, points.filling.afresh
    filled: list[Filled] = []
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
        _forget(refiller, [own for faces, own in filled if stale[faces[0]]])
        filled = [(faces, own) for faces, own in filled if not stale[faces[0]]]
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
    tried, filled = _faces(filled, len(walls)), _without_fins(refiller, tiles, filled)
    refilled = _faces(filled, len(walls))
    failed |= tried & ~refilled
    if filled:
        tiles = Tiles.joined([tiles.take(np.flatnonzero(~refilled[tiles.source])), *(own for _, own in filled)])
    return Draft(points, tiles, lambda: refiller, refilled, failed & (walls | afresh | troubled), crossed)


def _without_fins(refiller: Refiller, tiles: Tiles, filled: list[Filled]) -> list[Filled]:
    """Drops each zone with an edge that also lies inside a region beside it: both cut off the corner between them."""
    topo = refiller.layout.topo
    while filled:
        refilled, new = _faces(filled, len(topo.sides)), Tiles.joined([own for _, own in filled])
        beside = tiles.take(np.flatnonzero((topo.faces_at(topo.edges_of(refilled)) & ~refilled)[tiles.source]))
        keys, source = _edges(refiller, beside)
        order, region = np.argsort(keys), refiller.layout.regions.label[source]
        inside = keys[order[1:]][(np.diff(keys[order]) == 0) & (np.diff(region[order]) == 0)]
        keys, source = _edges(refiller, new)
        if not (finned := flagged(len(refilled), source[np.isin(keys, inside)])).any():
            break
        filled = [(faces, own) for faces, own in filled if not finned[faces].any()]
    return filled


def _faces(filled: list[Filled], count: int) -> Bools:
    return flagged(count, np.concatenate([np.zeros(0, np.int64), *(faces for faces, _ in filled)]))


def _edges(refiller: Refiller, tiles: Tiles) -> tuple[Ints, Ints]:
    """Per corner: the key of its edge, and its old face."""
    spots = refiller.spot[tiles.nodes]
    return edge_keys(spots, following(spots, tiles.starts)), np.repeat(tiles.source, tiles.sizes)


def _forget(refiller: Refiller, many: list[Tiles]) -> None:
    keys = _edges(refiller, Tiles.joined(many))[0]
    refiller.taken.difference_update(np.setdiff1d(keys, edge_keys(*refiller.layout.topo.ends.T)).tolist())


def _widened(layout: Layout, faces: Bools, rings: int) -> Bools:
    """With the faces of the same region around them. The first ring spares the quads of a plane."""
    topo, keys = layout.topo, layout.topo.vertex.astype(np.int64) << 32 | layout.regions.label[layout.topo.face]
    open_ = ~topo.mesh.hidden_faces & ~(layout.flat & (topo.sides == 4) & (rings == 1))
    for _ in range(rings if faces.any() else 0):
        faces = faces | (flagged(len(faces), topo.face[np.isin(keys, keys[faces[topo.face]])]) & open_)
    pairs = topo.face[layout.cells.corners[layout.cells.paired][:, [0, 2]]]
    return faces | flagged(len(faces), pairs[any_of(faces[pairs])])


def zones(layout: Layout, faces: Bools) -> Ints:
    """Per face: the first of those that are triangulated with it. Edges that stay part the zones of a wall."""
    topo = layout.topo
    parting = layout.kept & topo.edges_of(layout.regions.faces(*RULED)) | topo.edges_of(layout.free)
    return topo.joined_across(topo.shared(layout.regions.label) & ~topo.edges_of(~faces) & ~parting)
