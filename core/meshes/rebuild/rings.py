"""Rings: the edges that face one another across cells. They are cut alike, so that quads stay quads."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Bools, Ints, all_of, norm
from ..graph import NONE, components, highest, spread
from ..layout import ALONG, Layout
from ..regions import RULED


@dataclass(frozen=True)
class Rings:
    label: Ints  # per edge
    active: Bools  # per edge: chosen, or reached from a chosen one
    triangles: Ints  # (n, 3) edges of the loose triangles, whose cut sides are cut alike

    def agreed(self, wanted: Ints) -> Ints:
        """The lowest levels, at or above those wanted, at which every ring and every triangle can be cut."""
        while True:
            levels = highest(len(wanted), self.label, wanted)[self.label]
            sides = levels[self.triangles]
            lacking = (sides > 0) & (sides < sides.max(axis=1, keepdims=True))
            if not lacking.any():
                return levels
            np.maximum.at(levels, self.triangles[lacking], sides.max(axis=1)[np.nonzero(lacking)[0]])
            wanted = levels


def find_rings(layout: Layout, carry_across: bool) -> Rings:
    topo, count = layout.topo, len(layout.topo.ends)
    chosen, hidden = topo.any_side(topo.mesh.chosen), topo.mesh.hidden_faces
    sides = layout.cells.sides[~layout.cells.within(topo, hidden)]
    facing = np.concatenate([sides[:, 0::2], sides[:, 1::2]])
    links = topo.edge[facing[facing[:, 1] != NONE]]
    triangles = topo.edge[topo.halves_of(np.flatnonzero(layout.loose & ~hidden & (topo.sides == 3)))].reshape(-1, 3)
    if carry_across:
        label = components(count, *links.T)
        reach = components(count, *np.concatenate([links, _around_walls(layout, hidden)]).T)
    else:
        label = reach = components(count, *links[all_of(chosen[links])].T)
        triangles = triangles[all_of(chosen[triangles])]
    return Rings(label, spread(reach, chosen) & ~topo.any_side(topo.mesh.hidden_edges), triangles)


def _around_walls(layout: Layout, hidden: Bools) -> Ints:
    """Links between the edges of each face of a cylinder or cone that is no grid, but for its straight lines."""
    topo, regions = layout.topo, layout.regions
    halves = np.flatnonzero((regions.faces(*RULED) & ~layout.cells.faces(topo) & ~hidden)[topo.face])
    surfaces = regions.surfaces.take(regions.label[topo.face[halves]])
    normals = surfaces.nearest(topo.points[topo.ends[topo.edge[halves]]])[1]
    halves = halves[(norm(normals[:, 0] - normals[:, 1]) > ALONG) | layout.inner[topo.edge[halves]]]
    together = topo.face[halves[1:]] == topo.face[halves[:-1]]
    return topo.edge[np.stack([halves[1:], halves[:-1]], axis=1)[together]]
