"""Checks a draft for folds, slivers and crossings that the old mesh did not have, and tells what is to blame."""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...arrays import Bools, Floats, Ints, all_of, any_of, blocks, cross, dot, line_angle, norm, rows_of
from .. import costs
from ..graph import flagged, highest, spread, totals
from ..layout import Layout
from ..mesh import Method
from ..regions import CURVED, DOUBLY_ROUND, Shape
from ..topology import corner_order, edge_keys
from .draft import PINCHED, Draft, zones
from .refill import Refiller
from .shapes import DEEP, Shapes
from .tiles import Tiles, polygons

CLIFF = 0.5  # the least cosine between an old face and its surface, for it to tell which side is outside
DEEPER = 1.2  # than the old faces, no new one may lie under its surface


class Faults(NamedTuple):
    faces: Bools  # old faces that may be mended by new triangles
    edges: Bools  # edges whose curves have to go
    vertices: Bools  # strays that have to stay

    def __bool__(self) -> bool:
        return any(mask.any() for mask in self)


class Checker:
    """Knows the flaws of the old mesh, which excuse the like in the new one."""

    def __init__(self, layout: Layout, method: Method) -> None:
        self.layout, self.method, self.part = layout, method, layout.topo.face_part
        self.guessed = layout.free | layout.gridded

    @cached_property
    def old(self) -> Shapes:
        return Shapes(self.layout.topo.points, self.layout.topo.vertex, self.layout.topo.mesh.starts)

    @cached_property
    def flawed(self) -> Bools:
        layout, topo = self.layout, self.layout.topo
        pinched = topo.faces_at(layout.facets.bends > PINCHED) | self.old.dented()
        shut = self.old.face[self.old.folded(np.zeros_like(pinched))]
        return flagged(len(topo.sides), shut) | (self.guessed & pinched)

    @cached_property
    def deepest(self) -> Floats:
        """Per region: how far under its surface a new face may lie."""
        topo, regions = self.layout.topo, self.layout.regions
        halves = np.flatnonzero(regions.faces(*CURVED)[topo.face])
        region, ends = regions.label[topo.face[halves]], topo.points.take(topo.ends[topo.edge[halves]].T, axis=0)
        middles = totals(len(topo.sides), topo.face, topo.points[topo.vertex]) / topo.sides[:, None]
        probes = np.stack([ends[0], (ends[0] + ends[1]) / 2, rows_of(middles, topo.face[halves])], axis=1)
        depths = np.abs(regions.surfaces.take(region).distances(probes)).max(axis=1, initial=0)
        return DEEPER * highest(len(regions), region, depths) + regions.tolerance

    @cached_property
    def clashes(self) -> Ints:
        return self.old.crossing(self.method)

    def __call__(self, draft: Draft, troubled: Bools) -> Faults:
        topo, tiles = self.layout.topo, draft.tiles
        if self._one_exact_grid(draft):
            return Faults(*(np.zeros(len(each), bool) for each in (topo.sides, topo.ends, topo.points)))
        new = Shapes(draft.refiller().places, draft.refiller().spot[tiles.nodes], tiles.starts)
        changed = self._changed(draft)[tiles.source]
        folds = new.folded(self.guessed[tiles.source])
        beneath = topo.face[draft.points.filling.nodes.sources[tiles.nodes[folds], 0]]
        folds = new.face[folds[~all_of(self.flawed[beneath])]]
        warped = (new.thin | self._turned(draft, new)) & ~self.old.thin[tiles.source]
        judged = ~(new.thin & self._at_doubled(new)) & changed & ~(self.flawed | draft.failed)[tiles.source]
        bad = (warped | flagged(len(changed), folds)) & judged
        knotted = tangled(draft.refiller(), _reshaped(draft))
        faces = flagged(len(topo.sides), tiles.source[bad]) | knotted
        mendable = faces & ~troubled & ~draft.refilled & ~self.guessed & ~topo.mesh.hidden_faces
        # A fold goes with the face that has turned over, so its partner is not to blame if that one can be mended.
        mended = mendable[tiles.source]
        bad &= ~mended & (warped | flagged(len(bad), folds[~any_of((mended & warped)[folds])]))
        stuck = (flagged(len(faces), tiles.source[bad]) | knotted) & ~mendable & draft.points.filling.whole
        stuck |= draft.failed & spread(zones(self.layout, draft.failed), self._changed(draft))  # else the old faces do
        if not faces.any() and not stuck.any():
            bad = flagged(len(bad), self.new_crossings(tiles, new, changed))
        return Faults(mendable, *_blamed(draft, tiles.take(np.flatnonzero(bad)), stuck))

    def _one_exact_grid(self, draft: Draft) -> bool:
        """A whole sphere or torus of cells has nothing to run into, and no way to fold."""
        layout, regions = self.layout, self.layout.regions
        alone = np.ptp(regions.label) == 0 and regions.faces(*DOUBLY_ROUND).all()
        return bool(
            alone and not (layout.loose | draft.points.held).any() and (draft.points.old == layout.topo.points).all()
        )

    def _changed(self, draft: Draft) -> Bools:
        topo, points = self.layout.topo, draft.points
        moved = flagged(len(topo.sides), topo.face[any_of(points.old != topo.points)[topo.vertex]])
        return moved | (draft.refilled & ~self.layout.free) | topo.faces_at(points.bent & (draft.cuts.levels > 0))

    def _at_doubled(self, new: Shapes) -> Bools:
        """Per tile: whether it has an edge between two old vertices that were in one place."""
        old = self.layout.topo.points
        corners = np.flatnonzero((new.spots < len(old)) & (new.following < len(old)))
        doubled = norm(old[new.spots[corners]] - old[new.following[corners]]) <= 2 * DEEP * new.grain
        return flagged(len(new.thin), new.face[corners[doubled]])

    def _turned(self, draft: Draft, new: Shapes) -> Bools:
        """Per tile: whether it faces away from its old face, or is further off its exact surface than the old ones."""
        layout, source = self.layout, draft.tiles.source
        regions, old = layout.regions, layout.facets.normals
        judged, curved = any_of(old) & (layout.flat | ~draft.refilled), regions.faces(*CURVED)
        ledges = regions.faces(Shape.CONE) & (line_angle(old, regions.surfaces.axis[regions.label]) <= costs.LEVEL)
        turned = np.empty(len(source), bool)
        for some in blocks(len(source)):
            own, normals = source[some], new.normals[some]
            turned[some] = (dot(normals, rows_of(old, own)) <= 0) & judged[own]
            rows = np.flatnonzero(curved[own])
            region, firsts = regions.label[own[rows]], new.starts[some.start + rows]
            middles = np.add.reduce([new.corners(firsts + corner) for corner in range(3)]) / 3
            depths, theirs = (each[:, 0] for each in regions.surfaces.take(region).nearest(middles[:, None]))
            facing, before = dot(rows_of(normals, rows), theirs), dot(rows_of(old, own[rows]), theirs)
            before *= ~ledges[own[rows]]
            turned[some][rows] = ((np.abs(before) > CLIFF) & (facing * before < 0)) | (
                np.abs(depths) > self.deepest[region]
            )
        return turned

    def new_crossings(self, tiles: Tiles, new: Shapes, changed: Bools) -> Ints:
        """Parts that ran into each other already may go on doing so."""
        pairs = new.crossing(self.method)
        pairs = pairs[any_of(changed[pairs])]
        if len(pairs) == 0:
            return pairs
        a, b = tiles.source[pairs.T]
        clashed, met = flagged(len(self.part), self.clashes), edge_keys(*self.part[self.clashes.T])
        topo = self.layout.topo
        clashed = flagged(
            len(clashed), topo.face[flagged(len(topo.points), topo.vertex[clashed[topo.face]])[topo.vertex]]
        )
        apart = self.part[a] != self.part[b]
        return pairs[~np.where(apart, np.isin(edge_keys(self.part[a], self.part[b]), met), clashed[a] & clashed[b])]


def _reshaped(draft: Draft) -> Ints:
    """The flat faces that stay one polygon, with another outline."""
    layout, topo = draft.points.curves.layout, draft.cuts.topo
    changed = topo.faces_at(draft.points.bent & (draft.cuts.levels > 0))
    changed |= flagged(len(changed), topo.face[any_of(draft.points.old != topo.points)[topo.vertex]])
    return np.flatnonzero(draft.points.filling.whole & ~draft.refilled & changed & layout.flat & (topo.sides > 3))


def tangled(refiller: Refiller, faces: Ints) -> Bools:
    """Per old face: whether it is one of these, and its cut outline crosses itself."""
    layout, found = refiller.layout, np.zeros(len(refiller.layout.flat), bool)
    if len(faces) == 0:
        return found
    tiles = polygons(refiller.cuts, faces)
    corners = refiller.places[refiller.spot[tiles.nodes]]
    face, after, _ = corner_order(tiles.starts)
    spokes = corners - (totals(len(faces), face, corners) / tiles.sizes[:, None])[face]
    # An outline that goes round its centre in one sense cannot cross itself.
    backward = dot(cross(spokes, spokes[after]), layout.facets.normals[faces][face]) < 0
    for doubtful in faces[np.unique(face[backward])]:
        found[doubtful] = replace(refiller, taken=set()).fill(np.array([doubtful])).tiles is None
    return found


def _blamed(draft: Draft, tiles: Tiles, stuck: Bools) -> tuple[Bools, Bools]:
    """The curves and the moves that made these tiles, or kept these faces from being filled."""
    cuts, topo, points = draft.cuts, draft.cuts.topo, draft.points
    bent, moved = points.bent & (cuts.levels > 0), any_of(points.old != topo.points)
    nodes, first_inner = tiles.nodes, len(cuts.node_vertex)
    on_edges = nodes[(nodes >= cuts.first_node[0]) & (nodes < first_inner)]
    edges = flagged(len(bent), topo.edge[cuts.nodes.sources[on_edges, 0]]) | draft.crossed
    vertices = flagged(len(moved), np.append(topo.vertex[nodes[nodes < cuts.first_node[0]]], topo.ends[draft.crossed]))

    # Where nothing in particular is to blame, all that bounds the faces is.
    told = topo.faces_at(edges & bent) | flagged(len(stuck), topo.face[(vertices & moved)[topo.vertex]])
    zone = topo.joined_across(topo.shared(draft.points.curves.layout.regions.label) & ~topo.edges_of(~stuck))
    faces = stuck & ~flagged(len(stuck), zone[told & stuck])[zone]
    faces |= flagged(len(stuck), tiles.source) & ~told
    edges |= topo.edges_of(faces)
    vertices[topo.vertex[faces[topo.face]]] = True
    label = draft.points.curves.layout.regions.label
    for wider in (any_of(vertices[topo.ends]), topo.edges_of(np.isin(label, label[faces]))):
        edges |= wider & (not (edges & bent).any() and not (vertices & moved).any())
    return edges & bent, vertices & moved
