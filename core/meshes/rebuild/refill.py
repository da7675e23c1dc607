"""Triangulates parts of a region afresh, between their cut borders and the edges that have to stay."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...arrays import Bools, Floats, Ints, all_of, dot, frame, norm, ragged, unit
from ..graph import NONE, Rows, components, flagged, lookup
from ..layout import Layout
from ..mesh import Blend
from ..regions import RULED
from ..surfaces import wrapped
from ..topology import edge_keys
from .cuts import Cuts
from .tiles import Tiles

CLEARANCE = 0.3  # of a border edge's length: an inner point that is nearer to it is left out
CROWDED = 0.01  # of the usual length of those edges
SHEAR = 0.01  # settles ties between the diagonals of rectangles alike in all copies of a wall
OVERLAP, LEAST_OVERLAP = 3, 0.1  # edges and radians by which an unrolled surface is repeated past its seam


class Refill(NamedTuple):
    tiles: Tiles | None  # None where the faces cannot be filled
    crossed: Ints  # the edges that stood in the way, where that can be told


@dataclass(frozen=True)
class Refiller:
    layout: Layout
    cuts: Cuts
    spot: Ints  # per node, the inner ones too
    places: Floats  # per spot
    nodes: Blend
    inner: Rows  # per face: its inner nodes
    triangulate: Callable[[Floats, Ints], Ints]
    taken: set[int]  # the keys of the edges that exist, or that earlier fillings have made

    def fill(self, faces: Ints) -> Refill:
        """New triangles for faces of one region."""
        layout, topo, cuts = self.layout, self.layout.topo, self.cuts
        shape, halves = layout.regions.face_shape[faces[0]], topo.halves_of(faces)
        edge = topo.edge[halves]
        free = np.isin(topo.twin[halves], halves) & ~layout.kept[edge] & ~(layout.sharp[edge] & layout.free[faces[0]])
        row, step = ragged(cuts.steps(halves[~free]))
        fixed = halves[~free][row]
        border = np.stack([cuts.node(fixed, step), cuts.node(fixed, step + 1)], axis=1)
        apart = self.spot[border[:, 0]] != self.spot[border[:, 1]]  # others have collapsed
        fixed, border = fixed[apart], border[apart]
        nodes = np.concatenate([halves, border.ravel()])
        spots, first, local = np.unique(self.spot[nodes], return_index=True, return_inverse=True)
        limits, nodes, needed = local[len(halves) :].reshape(-1, 2), nodes[first], len(spots)

        if len(limits) == 0:  # all of it has collapsed
            return Refill(None, edge[:0])
        if shape in RULED:
            triangles = self._unrolled(faces, self.places[spots], limits)
        elif layout.free[faces[0]] and len(faces) == 1:
            nodes = np.append(nodes, self.inner.take(faces).items)
            spots, chart = self.spot[nodes], layout.charted(self.nodes.take(nodes))
            triangles = self.triangulate(np.stack([chart.real, chart.imag], axis=1), limits)
        else:
            spare = self._spare_nodes(faces, halves[free]) if not layout.flat[faces[0]] else nodes[:0]
            nodes = np.append(nodes, spare[_clear_of(self.places[spots[limits]], self.places[self.spot[spare]])])
            spots = self.spot[nodes]
            triangles = self._projected(faces, self.places[spots], limits)
        triangles, missing = _enclosed(triangles, limits)
        if triangles is None or not flagged(len(spots), triangles)[:needed].all():
            return Refill(None, topo.edge[fixed[missing]])
        if not self._claim(spots[triangles], spots[limits], edge):
            return Refill(None, edge[:0])
        corners = _corner_nodes(triangles, limits, border, nodes)
        return Refill(Tiles.alike(corners, topo.face[self.nodes.sources[corners[:, 0], 0]]), edge[:0])

    def _spare_nodes(self, faces: Ints, free: Ints) -> Ints:
        """The nodes inside the faces, and on the edges between them."""
        free = free[self.layout.topo.twin[free] > free]
        row, step = ragged(self.cuts.steps(free) - 1)
        return np.append(self.cuts.node(free[row], step + 1), self.inner.take(faces).items)

    def _projected(self, faces: Ints, points: Floats, limits: Ints) -> Ints:
        """Delaunay triangles, as seen along the mean normal."""
        normal = unit(self.layout.topo.areas[faces] @ self.layout.facets.normals[faces])
        plane = (points - points.mean(axis=0)) @ np.stack(frame(normal), axis=1)
        return self.triangulate(plane / (np.abs(plane).max() or 1), limits)

    def _unrolled(self, faces: Ints, points: Floats, limits: Ints) -> Ints:
        """Delaunay triangles of a ruled surface, unrolled and squashed so that they run along its straight lines."""
        topo, regions = self.layout.topo, self.layout.regions
        surface, corners = (
            regions.surfaces.take(regions.label[faces[:1]]),
            topo.points[topo.vertex[topo.mesh.starts[faces]]],
        )
        outward = dot(surface.nearest(corners[None])[1][0], topo.normals[faces]) @ topo.areas[faces] > 0
        angles, heights = surface.chart(points[None])[0].T[:2]
        if surface.extruded[0]:
            angles, heights = heights * (surface.rate[0] or 1 / surface.span_count[0]), -angles
        angles = wrapped(angles - np.angle(np.exp(1j * angles).sum()))
        angles = angles if outward else -angles
        ways = wrapped(angles[limits[:, 1]] - angles[limits[:, 0]])
        heights = (heights - heights.mean()) / (np.ptp(heights) or 1) * np.abs(ways).mean()
        laps = np.rint((angles[limits[:, 0]] + ways - angles[limits[:, 1]]) / (2 * np.pi)).astype(np.int64)
        if not laps.any():
            return self.triangulate(np.stack([angles + SHEAR * heights, heights], axis=1), limits)

        # The wall closes on itself: lay copies side by side, and keep the triangles of the middle one.
        count, turns = len(points), np.arange(3)[:, None]
        x = (angles + SHEAR * heights + 2 * np.pi * (turns - 1)).ravel()
        copies = np.stack([limits[:, 0] + count * turns, limits[:, 1] + count * (turns + laps)], axis=-1)
        near = np.abs(x) < np.pi + OVERLAP * np.abs(ways).max() + LEAST_OVERLAP
        copies = copies[(turns + laps >= 0) & (turns + laps < 3)]
        copies = (np.cumsum(near) - 1)[copies[all_of(near[copies])]]
        triangles = self.triangulate(np.stack([x, np.tile(heights, 3)], axis=1)[near], copies)
        triangles = np.flatnonzero(near)[triangles[all_of(triangles != NONE)]]
        leftmost = triangles[np.arange(len(triangles)), x[triangles].argmin(axis=1)]
        return triangles[(leftmost // count == 1) & (np.ptp(x[triangles], axis=1) < np.pi)] % count

    def _claim(self, triangles: Ints, limits: Ints, own: Ints) -> bool:
        """Notes the new edges, unless one of them exists elsewhere and would get more than two faces."""
        keys = edge_keys(triangles, np.roll(triangles, -1, axis=1))
        new = set(keys.ravel().tolist()) - set(edge_keys(*limits.T).tolist())
        new -= set(edge_keys(*self.layout.topo.ends[own].T).tolist())
        if not self.taken.isdisjoint(new):
            return False
        self.taken.update(new)
        return True


def _clear_of(segments: Floats, points: Floats) -> Bools:
    clear, ways = np.ones(len(points), bool), segments[:, 1] - segments[:, 0]
    squares = np.maximum(dot(ways, ways), 1e-200)
    for rows in np.array_split(np.arange(len(points)), len(points) * len(segments) // 10**6 + 1):
        offsets = points[rows, None] - segments[:, 0]
        gaps = norm(offsets - np.clip(dot(offsets, ways) / squares, 0, 1)[..., None] * ways)
        clear[rows] = all_of(gaps > CLEARANCE * np.sqrt(squares))
    if len(points):  # of those that crowd each other, the first
        cells = np.rint(points / (CROWDED * np.sqrt(np.median(squares))))
        clear &= flagged(len(points), np.unique(cells, axis=0, return_index=True)[1])
    return clear


def _directed(triangles: Ints) -> tuple[Ints, Ints]:
    """Keys for the three half-edges of each triangle, and for their reverses."""
    start, stop = triangles.ravel().astype(np.int64), np.roll(triangles, -1, axis=1).ravel().astype(np.int64)
    return (start << 32) + stop, (stop << 32) + start


def _enclosed(triangles: Ints, limits: Ints) -> tuple[Ints | None, Bools]:
    """The triangles to the left of the limits, if those enclose them exactly; and which limits are missing."""
    triangles = triangles[all_of(triangles != NONE)]
    keys, reverses = _directed(triangles)
    wanted = _directed(limits)[0][::2]
    along, twin = lookup(keys, wanted), lookup(keys, reverses)
    if (along == NONE).any():
        return None, along == NONE
    bounded = flagged(len(keys), along)
    through = ~bounded & ~np.isin(reverses, wanted) & (twin != NONE)
    part = components(len(triangles), np.flatnonzero(through) // 3, twin[through] // 3)
    inside = flagged(len(triangles), part[along // 3])[part]
    tight = (bounded | through)[np.repeat(inside, 3)].all() and bounded.sum() == len(limits)
    return triangles[inside] if tight else None, along == NONE


def _corner_nodes(triangles: Ints, limits: Ints, border: Ints, any_node: Ints) -> Ints:
    """A node for each corner. Around a point, that of a limit holds until the next limit."""
    keys, reverses = _directed(triangles)
    along, twin = lookup(keys, _directed(limits)[0][::2]), lookup(keys, reverses)
    after = np.roll(np.arange(len(keys)).reshape(-1, 3), -1, axis=1).ravel()
    through = np.flatnonzero(~flagged(len(keys), along))
    wedge = components(len(keys), through, after[twin[through]])
    nodes = any_node[triangles.ravel()]
    nodes[wedge[along]] = border[:, 0]
    nodes = nodes[wedge]
    nodes[after[along]], nodes[along] = border[:, 1], border[:, 0]
    return nodes.reshape(-1, 3)
