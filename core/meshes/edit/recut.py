"""The faces of a mesh whose vertices have moved, and whose edges are cut into any number of steps or collapse."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ...arrays import Bools, Floats, Ints, dot, running_sum
from ..graph import Rows, components, flagged, spread
from ..layout import Layout
from ..mesh import Blend, Method
from ..rebuild.check import Checker, tangled
from ..rebuild.cuts import Cuts
from ..rebuild.draft import zones
from ..rebuild.refill import Refiller
from ..rebuild.shapes import Shapes
from ..rebuild.tiles import Tiles, fans, grid_steps, grids, polygons
from ..topology import corner_order


class Inlay(NamedTuple):
    """New faces in the place of old ones. Their nodes count from 0."""

    faces: Ints
    tiles: Tiles
    nodes: Blend
    vertex: Ints  # per node: a vertex of the cuts, or past those one of `points`
    points: Floats


@dataclass(frozen=True)
class Recut:
    layout: Layout
    cuts: Cuts
    collapsed: Bools  # per edge
    moved: Bools  # per spot
    places: Floats  # per spot
    nodes: Blend
    walls: Bools  # per face: triangulated afresh if anything around it changes
    inlays: Sequence[Inlay] = field(default_factory=tuple)


class Faces(NamedTuple):
    tiles: Tiles
    nodes: Blend
    node_vertex: Ints  # of the cuts, before those that collapse are joined; then those of the inlays
    harmed: Bools  # per old face: what it has become folds or crosses


def joined(count: int, pairs: Ints, staying: Bools) -> Ints:
    """Per item: the one that stands for all that these pairs join it to, which is one that stays if any does."""
    label = components(count, *pairs.T)
    chosen = np.arange(count)
    chosen[label[staying]] = np.flatnonzero(staying)
    return chosen[label]


def sound_faces(recut: Recut, method: Method) -> Faces:
    """Planes whose faces would fold get new triangles."""
    layout, cuts, topo = recut.layout, recut.cuts, recut.layout.topo
    node_vertex, nodes, laid, places = _with_inlays(recut)
    spot = np.append(cuts.spot, np.arange(len(recut.places), len(places)))[node_vertex]
    moved = np.append(recut.moved, np.ones(len(places) - len(recut.places), bool))
    spot = joined(len(places), topo.ends[recut.collapsed], ~moved)[spot]
    if len(topo.sides) == 0:
        return Faces(laid, nodes, node_vertex, layout.flat)
    stored, check = places.astype(np.float32).astype(float), Checker(layout, method)
    refiller = Refiller(
        layout, cuts, spot, stored, cuts.nodes, Rows.by_label(len(topo.sides), spot[:0]), method.triangulate, set()
    )
    touched = flagged(len(topo.sides), topo.face[moved[topo.vertex]]) | topo.faces_at(cuts.counts > 1)
    inlaid = flagged(len(touched), np.concatenate([spot[:0], *(inlay.faces for inlay in recut.inlays)]))
    plain, overgrown = _plain_tiles(layout, cuts, ~inlaid)
    plain = _without_doubles(plain, spot)
    afresh = recut.walls & spread(zones(layout, recut.walls), touched & recut.walls)
    mendable = (layout.flat & ~topo.mesh.hidden_faces & ~inlaid) | recut.walls
    afresh |= _whole_planes(layout, overgrown & mendable) & mendable
    while True:
        tiles, failed = _refilled(replace(refiller, taken=set()), plain, afresh)
        tiles = Tiles.joined([tiles, laid])
        new, changed = Shapes(stored, spot[tiles.nodes], tiles.starts), (touched | afresh | inlaid)[tiles.source]
        turned = (layout.flat & ~inlaid)[tiles.source] & (dot(new.normals, layout.facets.normals[tiles.source]) <= 0)
        folded = flagged(len(changed), new.face[new.folded(check.guessed[tiles.source])])
        bad = ((new.thin | turned) & ~check.old.thin[tiles.source]) | folded | _pinched(new)
        bad = (bad & changed & ~check.flawed[tiles.source]) | (failed | (overgrown & ~afresh))[tiles.source]
        bad |= tangled(refiller, np.flatnonzero(touched & layout.flat & (topo.sides > 3) & ~afresh & ~inlaid))[
            tiles.source
        ]
        more = _whole_planes(layout, flagged(len(touched), tiles.source[bad]) & mendable) & mendable & ~afresh
        if not more.any():
            break
        afresh |= more
    if not bad.any():
        bad = flagged(len(bad), check.new_crossings(tiles, new, changed))
    return Faces(tiles, nodes, node_vertex, flagged(len(touched), tiles.source[bad]))


def _with_inlays(recut: Recut) -> tuple[Ints, Blend, Tiles, Floats]:
    """The vertices and data of all nodes, the tiles of the inlays, and the places of all spots."""
    cuts, inlays = recut.cuts, recut.inlays
    nodes, points = running_sum(
        np.array([(len(each.vertex), len(each.points)) for each in inlays], np.int64).reshape(-1, 2).T
    )
    vertices = [each.vertex + first * (each.vertex >= len(cuts.spot)) for each, first in zip(inlays, points)]
    tiles = [replace(each.tiles, nodes=each.tiles.nodes + len(cuts.node_vertex) + n) for each, n in zip(inlays, nodes)]
    return (
        np.concatenate([cuts.node_vertex, *vertices]),
        Blend.joined([recut.nodes, *(each.nodes for each in inlays)]),
        Tiles.joined(tiles),
        np.concatenate([recut.places, *(each.points for each in inlays)]),
    )


def _plain_tiles(layout: Layout, cuts: Cuts, faces: Bools) -> tuple[Tiles, Bools]:
    """Cells as strips, triangles as fans, and the rest as polygons; and which triangles have become polygons."""
    topo = layout.topo
    steps, agreeing = grid_steps(cuts, layout.cells)
    strips = agreeing & ((steps > 1).sum(axis=1) == 1) & ~layout.cells.within(topo, ~faces)
    cells, cut = layout.cells.take(strips), cuts.counts[topo.edge] > 1
    rest, cut_sides = faces & ~cells.faces(topo), np.bincount(topo.face, cut, len(faces))
    fanned = rest & (topo.sides == 3) & (cut_sides == 1)
    tiles = [
        polygons(cuts, np.flatnonzero(rest & ~fanned)),
        grids(cuts, cells, steps[strips], len(cuts.node_vertex))[0],
        fans(cuts, np.flatnonzero(fanned[topo.face] & cut)),
    ]
    return Tiles.joined(tiles), rest & (topo.sides == 3) & (cut_sides > 1)


def _without_doubles(tiles: Tiles, spot: Ints) -> Tiles:
    """Without the corners that have run into the next, and the faces that are left with fewer than three."""
    face, after, _ = corner_order(tiles.starts)
    distinct = spot[tiles.nodes] != spot[tiles.nodes[after]]
    sizes = np.bincount(face[distinct], minlength=len(tiles.sizes))
    return Tiles(tiles.nodes[distinct], sizes, tiles.source).take(np.flatnonzero(sizes >= 3))


def _whole_planes(layout: Layout, faces: Bools) -> Bools:
    return flagged(len(layout.regions), layout.regions.label[faces])[layout.regions.label]


def _refilled(refiller: Refiller, tiles: Tiles, afresh: Bools) -> tuple[Tiles, Bools]:
    """With new triangles for those faces, and the faces that got none."""
    zone, failed, found = zones(refiller.layout, afresh), np.zeros(len(afresh), bool), []
    members = Rows.by_label(len(zone), zone)
    for faces in map(members.row, np.unique(zone[afresh]).tolist()):
        filled = refiller.fill(faces).tiles
        failed[faces] = filled is None
        found += [filled] if filled else []
    return Tiles.joined([tiles.take(np.flatnonzero((~afresh | failed)[tiles.source])), *found]), failed


def _pinched(shapes: Shapes) -> Bools:
    """Per face: whether it passes through one point twice."""
    keys = np.sort(shapes.face.astype(np.int64) << 32 | shapes.spots)
    return flagged(len(shapes.thin), keys[1:][np.diff(keys) == 0] >> 32)
