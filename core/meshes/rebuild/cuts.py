"""The new points on old edges, and the three ways in which they are counted.

A vertex is one of the new mesh. A spot is a place: both sides of an unwelded seam have vertices of their own on the
same spots. A node is a vertex as one old face sees it, with that face's UVs. Each count starts with the old vertices,
or for nodes with the old corners.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import Floats, Ints, ragged, rows_of, running_sum
from ..graph import NONE
from ..mesh import Blend
from ..topology import Topology


@dataclass(frozen=True)
class Cuts:
    topo: Topology
    counts: Ints  # per sewn edge: the steps that it is cut into
    first_spot: Ints  # per sewn edge, and one more
    first_node: Ints  # per half-edge, and one more
    spot: Ints  # per vertex
    node_vertex: Ints
    point_edge: Ints  # per new vertex: the mesh's edge that it cuts
    points: Blend
    nodes: Blend

    @cached_property
    def levels(self) -> Ints:
        """Per sewn edge: how often it is halved."""
        return np.rint(np.log2(self.counts)).astype(np.int64)

    def steps(self, halves: Ints) -> Ints:
        """Into how many edges each half-edge is cut."""
        return self.counts[self.topo.edge[halves]]

    def node(self, halves: Ints, step: Ints) -> Ints:
        """The node that many steps along each half-edge."""
        inside = np.where(step == self.steps(halves), self.topo.after[halves], self.first_node[halves] + step - 1)
        return np.where(step == 0, halves, inside)

    def side(self, sides: Ints, which: int, steps: int) -> Ints:
        """(cells, steps + 1): the nodes along one side of cells. At a pole they are all the same."""
        halves = sides[:, which % 4]
        nodes = np.arange(-1, steps)[:, None] + self.first_node[halves]
        nodes[0], nodes[-1] = halves, self.topo.after[halves]
        nodes[:, halves == NONE] = sides[halves == NONE, 3]
        return nodes.T

    def spots(self, nodes: Ints) -> Ints:
        return self.spot[self.node_vertex[nodes]]

    def chords(self, values: Floats) -> Floats:
        """Per spot: the values, interpolated straight along the edges."""
        edge, place = ragged(np.diff(self.first_spot))
        share = ((place + 1) / self.counts[edge])[:, None]
        first, last = (rows_of(values, end[edge]) for end in self.topo.ends.T)
        return np.concatenate([values, (1 - share) * first + share * last])


def cut_edges(topo: Topology, counts: Ints) -> Cuts:
    mesh, count = topo.mesh, len(topo.points)
    counts = counts.astype(np.int64)  # every count of the new mesh takes its width from these
    gained = counts - 1
    first_spot = count + running_sum(gained)

    edge, place = ragged(gained[topo.sewn])
    sewn = topo.sewn[edge]
    aligned = topo.home[mesh.edges[edge, 0]] == topo.ends[sewn, 0]
    spot = first_spot[sewn] + np.where(aligned, place, gained[sewn] - 1 - place)
    points = Blend.along(mesh.edges[edge, 0], mesh.edges[edge, 1], (place + 1) / (gained[sewn] + 1))

    half, place = ragged(gained[topo.edge])
    own, new = mesh.corner_edge[half], gained[topo.edge[half]]
    aligned = mesh.corner_vertex[half] == mesh.edges[own, 0]
    vertex = count + running_sum(gained[topo.sewn])[own] + np.where(aligned, place, new - 1 - place)
    corners = np.arange(len(topo.edge))
    nodes = Blend.along(
        np.append(corners, half),
        np.append(corners, topo.after[half]),
        np.append(0.0 * corners, (place + 1) / (new + 1)),
    )
    first_node = len(corners) + running_sum(gained[topo.edge])
    return Cuts(
        topo, counts, first_spot, first_node, np.append(topo.home, spot), np.append(mesh.corner_vertex, vertex),
        edge, points, nodes,
    )  # fmt: skip
