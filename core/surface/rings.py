"""Rings: the edges that face one another across cells. They are cut alike, so that quads stay quads."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Ints
from .graph import NONE, components, highest, spread
from .layout import Layout


@dataclass(frozen=True)
class Rings:
    label: Ints  # per edge
    active: Bools  # per edge: chosen, or reached from a chosen one
    triangles: Ints  # (n, 3) edges of the loose triangles that take a third cut after two

    def agreed(self, wanted: Ints) -> Ints:
        """The lowest levels, at or above those wanted, at which every ring and every triangle can be cut."""
        while True:
            levels = highest(len(wanted), self.label, wanted)[self.label]
            sides = levels[self.triangles]
            lacking = ((sides > 0).sum(axis=1) >= 2) & (sides.min(axis=1) < sides.max(axis=1))
            if not lacking.any():
                return levels
            np.maximum.at(levels, self.triangles[lacking], sides[lacking].max(axis=1, keepdims=True))
            wanted = levels


def find_rings(layout: Layout, carry_across: bool) -> Rings:
    topo, count = layout.topo, len(layout.topo.ends)
    chosen, hidden = topo.any_side(topo.mesh.chosen), topo.mesh.hidden_faces
    sides = layout.cells.sides[~layout.cells.within(topo, hidden)]
    facing = np.concatenate([sides[:, 0::2], sides[:, 1::2]])
    links = topo.edge[facing[facing[:, 1] != NONE]]
    triangles = topo.edge[topo.halves_of(np.flatnonzero(layout.loose & ~hidden))].reshape(-1, 3)
    if carry_across:
        label = components(count, *links.T)
        reach = components(count, *np.concatenate([links, _around_walls(layout)]).T)
    else:
        label = reach = components(count, *links[chosen[links].all(axis=1)].T)
        triangles = triangles[chosen[triangles].all(axis=1)]
    return Rings(label, spread(reach, chosen) & ~topo.any_side(topo.mesh.hidden_edges), triangles)


def _around_walls(layout: Layout) -> Ints:
    """Links between the edges of each face of an irregular wall, but for those that run straight along it."""
    topo = layout.topo
    halves = np.flatnonzero((layout.unrolled & ~topo.mesh.hidden_faces)[topo.face] & ~layout.ruling[topo.edge])
    together = topo.face[halves[1:]] == topo.face[halves[:-1]]
    return topo.edge[np.stack([halves[1:], halves[:-1]], axis=1)[together]]
