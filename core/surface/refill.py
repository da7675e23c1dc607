"""Triangulates flats and walls afresh, between their cut borders and the edges that have to stay."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Floats, Ints, dot, frame, unit
from .cones import wrapped
from .cuts import Cuts
from .graph import NONE, components, flagged, lookup, ragged
from .layout import Layout
from .tiles import Tiles
from .topology import edge_keys


@dataclass(frozen=True)
class Filling:
    tiles: Tiles | None  # None where the region cannot be filled
    crossed: Ints  # the edges that stood in the way, where that can be told


@dataclass(frozen=True)
class Refiller:
    layout: Layout
    cuts: Cuts
    places: Floats  # per spot
    bowed: Bools  # per face: part of a facet whose cut border leaves its plane
    triangulate: Callable[[Floats, Ints], Ints]
    taken: set[int]  # the keys of the edges that earlier fillings have made

    def fill(self, faces: Ints) -> Filling:
        """New triangles for faces of one wall, or else of one facet."""
        layout, topo, cuts = self.layout, self.layout.topo, self.cuts
        halves = topo.halves_of(faces)
        edge = topo.edge[halves]
        free = layout.inner[edge] | (layout.facets.bends[edge] == 0)
        free &= np.isin(topo.twin[halves], halves) & ~layout.kept[edge] & (cuts.levels[edge] == 0)
        row, step = ragged(cuts.steps(halves[~free]))
        fixed = halves[~free][row]
        border = np.stack([cuts.node(fixed, step), cuts.node(fixed, step + 1)], axis=1)
        nodes = np.concatenate([halves, border.ravel()])
        spots, first, local = np.unique(cuts.spots(nodes), return_index=True, return_inverse=True)
        limits = local[len(halves) :].reshape(-1, 2)

        lay_out = self._on_wall if layout.unrolled[faces[0]] else self._in_plane
        triangles = lay_out(faces, self.places[spots], limits)
        triangles, missing = _enclosed(triangles, limits)
        if (
            triangles is None
            or len(np.unique(triangles)) < len(spots)
            or not self._claim(spots[triangles], spots[limits], edge)
        ):
            return Filling(None, topo.edge[fixed[missing]])
        corners = _corner_nodes(triangles, limits, border, nodes[first])
        return Filling(Tiles.alike(corners, topo.face[cuts.nodes.sources[corners[:, 0], 0]]), edge[:0])

    def _in_plane(self, faces: Ints, points: Floats, limits: Ints) -> Ints:
        """Delaunay triangles of a facet. One that bows is squashed along its longest hinge, like a wall."""
        layout, topo = self.layout, self.layout.topo
        normal = layout.facets.normals[faces[0]]
        x, y = frame(normal)
        if self.bowed[faces].any():
            edges = topo.edge[topo.halves_of(faces)]
            straight = ~layout.inner[edges] & (self.cuts.levels[edges] == 0)
            hinge = edges[(topo.lengths[edges] * straight * np.where(layout.sharp[edges], 1e-3, 1)).argmax()]
            along = unit(np.subtract(*topo.points[topo.ends[hinge]]))
            x, y = np.cross(along, normal), along
            y = y * min(1, 0.05 * np.ptp(points @ x) / (np.ptp(points @ y) or 1))
        plane = (points - points.mean(axis=0)) @ np.stack([x, y], axis=1)
        return self.triangulate(plane / (np.abs(plane).max() or 1), limits)

    def _on_wall(self, faces: Ints, points: Floats, limits: Ints) -> Ints:
        """Delaunay triangles of the unrolled wall, squashed along its axis so that they run straight along it."""
        topo, walls = self.layout.topo, self.layout.walls
        cone, corners = walls.cones.take(walls.label[faces[:1]]), topo.points[topo.vertex[topo.mesh.starts[faces]]]
        outward = dot(cone.normals(corners[None])[0], topo.normals[faces]) @ topo.areas[faces] > 0
        angles, heights = cone.unrolled(points[None])[0].T
        angles = angles if outward else -angles
        ways = wrapped(angles[limits[:, 1]] - angles[limits[:, 0]])
        heights = (heights - heights.mean()) / (np.ptp(heights) or 1) * np.abs(ways).mean()

        # The wall may close on itself: lay three copies side by side, and keep the triangles of the middle one.
        # The shear settles ties between the diagonals of rectangles alike in all three.
        count, turns = len(points), np.arange(3)[:, None]
        x = (angles + 0.01 * heights + 2 * np.pi * (turns - 1)).ravel()
        onward = turns + np.rint((angles[limits[:, 0]] + ways - angles[limits[:, 1]]) / (2 * np.pi)).astype(np.int64)
        copies = np.stack([limits[:, 0] + count * turns, limits[:, 1] + count * onward], axis=-1)
        triangles = self.triangulate(np.stack([x, np.tile(heights, 3)], axis=1), copies[(onward >= 0) & (onward < 3)])
        triangles = triangles[(triangles != NONE).all(axis=1)]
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


def _directed(triangles: Ints) -> tuple[Ints, Ints]:
    """Keys for the three half-edges of each triangle, and for their reverses."""
    start, stop = triangles.ravel().astype(np.int64), np.roll(triangles, -1, axis=1).ravel().astype(np.int64)
    return (start << 32) + stop, (stop << 32) + start


def _enclosed(triangles: Ints, limits: Ints) -> tuple[Ints | None, Bools]:
    """The triangles to the left of the limits, if those enclose them exactly; and which limits are missing."""
    triangles = triangles[(triangles != NONE).all(axis=1)]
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
