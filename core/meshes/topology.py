"""Half-edges of a mesh whose unwelded seams count as sewn."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import BLOCK, Bools, Floats, Ints, all_of, any_of, blocks, cross, norm, ragged, rows_of, unit
from .graph import NONE, components, flagged, leaders, ranked, totals
from .mesh import Mesh
from .precision import FLOAT32, diagonal, noise_of

SEAM_GAP = 1e-6  # of the mesh's size
CRACK = 4  # times the noise: the width of a hole that has none
SLOTS = 8  # for each vertex, in the table of edges
UV_GAP = 1e-5  # corners whose data differ by less are not parted by a seam


@dataclass(frozen=True)
class Topology:
    """Half-edge h is corner h of the mesh, on its way to the next corner.

    Its edges are sewn ones: the two sides of a seam are one edge here, and vertices go by their `home`.
    """

    mesh: Mesh
    noise: float  # how far rounding may have moved a point
    home: Ints  # per vertex: the first of those that it is sewn to
    sewn: Ints  # per edge of the mesh: its sewn edge
    # Per sewn edge.
    ends: Ints
    lengths: Floats
    uses: Ints  # how many half-edges run along it
    half: Ints  # one of them, or NONE
    # Per half-edge.
    vertex: Ints
    edge: Ints
    face: Ints
    after: Ints
    before: Ints
    twin: Ints  # the other half-edge of an edge with two faces, or NONE
    forward: Bools  # it runs from the first end of its edge to the second
    # Per face.
    sides: Ints
    normals: Floats
    areas: Floats
    longest: Ints  # its longest half-edge

    @property
    def points(self) -> Floats:
        return self.mesh.points

    @cached_property
    def widths(self) -> Floats:
        """Per face: about its width across its longest edge."""
        return 2 * self.areas / np.maximum(self.lengths[self.edge[self.longest]], 1e-150)

    @property
    def empty(self) -> Bools:
        """Per face: too thin for its normal to mean anything."""
        return self.widths <= 2 * self.noise

    @cached_property
    def hinges(self) -> Ints:
        """One half-edge of every edge that has two faces."""
        return np.flatnonzero(self.twin > np.arange(len(self.twin)))

    @cached_property
    def part(self) -> Ints:
        """Per vertex: the first vertex of the connected part that it belongs to."""
        return components(len(self.points), self.ends[:, 0], self.ends[:, 1])

    @property
    def face_part(self) -> Ints:
        return self.part[self.vertex[self.mesh.starts[:-1]]]

    @property
    def edge_part(self) -> Ints:
        return self.part[self.ends[:, 0]]

    @cached_property
    def chosen_faces(self) -> Bools:
        return ~self.faces_at(~self.any_side(self.mesh.chosen))

    @cached_property
    def drawn(self) -> Bools:
        """Per edge: whether it was chosen as a line, not merely as part of a chosen face."""
        return self.any_side(self.mesh.chosen) & ~self.edges_of(self.chosen_faces)

    @cached_property
    def parted(self) -> Bools:
        """Per edge: whether UVs, or other data of the corners, do not run on across it."""
        data, hinges = self.mesh.corner_data, self.hinges
        twins, jumps = self.twin[hinges], ~self.opposed(hinges)
        for a, b in ((hinges, self.after[twins]), (self.after[hinges], twins)) if data.size else ():
            jumps |= any_of(np.abs(rows_of(data, a) - rows_of(data, b)) > UV_GAP)
        return flagged(len(self.ends), self.edge[hinges[jumps]]) | (self.uses != 2)

    @cached_property
    def cracks(self) -> Bools:
        """Per edge: whether it bounds a hole without width, as at an open T-junction."""
        edges, count = np.flatnonzero(self.uses == 1), len(self.points)
        ends, hole = self.points[self.ends[edges]], components(count, *self.ends[edges].T)[self.ends[edges, 0]]
        longest = ends[ranked(count, hole, -self.lengths[edges])[0][hole]]
        aside = norm(cross(ends - longest[:, :1], unit(np.diff(longest, axis=1)))).max(axis=1)
        return flagged(len(self.ends), edges[~flagged(count, hole[aside > CRACK * self.noise])[hole]])

    def corners(self, halves: Ints | slice = slice(None)) -> Floats:
        """The points at which these start."""
        return self.points.take(self.vertex[halves], axis=0)

    def opposed(self, halves: Ints) -> Bools:
        """Whether each has a twin that runs the other way, as between faces that face the same side."""
        return (self.twin[halves] != NONE) & (self.forward[halves] != self.forward[self.twin[halves]])

    def any_side(self, mask: Bools) -> Bools:
        """A mask of the mesh's edges as a mask of sewn edges."""
        return flagged(len(self.ends), self.sewn[mask])

    def edges_of(self, faces: Bools) -> Bools:
        return flagged(len(self.ends), self.edge[faces.take(self.face)] if faces.any() else self.edge[:0])

    def faces_at(self, edges: Bools) -> Bools:
        return flagged(len(self.sides), self.face[edges.take(self.edge)] if edges.any() else self.face[:0])

    def shared(self, label: Ints) -> Bools:
        """Per edge: whether it lies between two faces with the same label."""
        alike = label[self.face[self.hinges]] == label[self.face[self.twin[self.hinges]]]
        return flagged(len(self.ends), self.edge[self.hinges[alike]])

    def joined_across(self, edges: Bools) -> Ints:
        """Per face: the first of those that these edges join it to."""
        hinges = self.hinges[edges[self.edge[self.hinges]]]
        return components(len(self.sides), self.face[hinges], self.face[self.twin[hinges]])

    def halves_of(self, faces: Ints) -> Ints:
        row, place = ragged(self.sides[faces])
        return self.mesh.starts[faces][row] + place


def topology(mesh: Mesh) -> Topology:
    points = mesh.points
    size = diagonal(points)
    noise = noise_of(points)
    faces_on = np.bincount(mesh.corner_edge, minlength=len(mesh.edges))
    home = _homes(mesh, faces_on, SEAM_GAP * size + 2 * FLOAT32 * float(np.abs(points).max()))
    sewn, ends = _sewn_edges(home[mesh.edges], faces_on == 1)
    lengths = norm(rows_of(points, ends[:, 1]) - rows_of(points, ends[:, 0]))

    sides = np.diff(mesh.starts)
    face, after, before = corner_order(mesh.starts)
    vertex, edge = home[mesh.corner_vertex], sewn[mesh.corner_edge]
    uses = np.bincount(edge, minlength=len(ends))
    first, second = ranked(len(ends), edge, np.zeros(len(edge)), places=2)
    twin = np.where(uses[edge] == 2, first[edge] + second[edge] - np.arange(len(edge)), NONE)
    vectors = area_vectors(rows_of(points, mesh.corner_vertex), mesh.starts)
    return Topology(
        mesh, noise, home, sewn, ends, lengths, uses, first,
        vertex, edge, face, after, before, twin, vertex == ends[edge, 0],
        sides, unit(vectors), norm(vectors), ranked(len(sides), face, -lengths[edge])[0],
    )  # fmt: skip


def corner_order(starts: Ints) -> tuple[Ints, Ints, Ints]:
    """Per corner: its face, the next corner and the previous one."""
    after, before = np.arange(starts[-1]) + 1, np.arange(starts[-1]) - 1
    after[starts[1:] - 1], before[starts[:-1]] = starts[:-1], starts[1:] - 1
    return np.repeat(np.arange(len(starts) - 1), np.diff(starts)), after, before


def backward(starts: Ints) -> Ints:
    """Per corner: the one that is as far from the last of its face as it is from the first."""
    return np.repeat(starts[:-1] + starts[1:] - 1, np.diff(starts)) - np.arange(starts[-1])


def following(values: Ints, starts: Ints) -> Ints:
    """Per corner: the value at the next corner of its face."""
    found = np.roll(values, -1)
    found[starts[1:] - 1] = values[starts[:-1]]
    return found


def first_alike(starts: Ints, stops: Ints) -> Ints:
    """Per edge: the first that joins the same vertices, either way.

    Each goes into a table, at a slot of its higher vertex. Only those that find another edge there are sorted.
    """
    high, low = np.maximum(starts, stops), np.minimum(starts, stops)
    table, first = np.empty(SLOTS * (int(high.max(initial=0)) + 1), np.int32), np.empty(len(high), np.int32)
    parts, unsettled = blocks(len(high), 4 * BLOCK), [np.zeros(0, np.int64)]
    for some in parts:  # from the last edge to the first, which so has the last word
        some = slice(len(high) - some.stop, len(high) - some.start)
        first[some] = slots = _slots(high[some], low[some])  # kept there for the second pass
        table[slots[::-1]] = np.arange(some.start, some.stop, dtype=np.int32)[::-1]
    for some in parts:
        first[some] = table.take(first[some])
        unsettled.append(some.start + np.flatnonzero(low.take(first[some]) != low[some]))
    rows = np.concatenate(unsettled)
    keys = high[rows].astype(np.int64) << 32 | low[rows]
    order = np.argsort(keys, kind="stable")
    rows, leads = rows[order], leaders(keys[order])
    first[rows] = np.repeat(rows[leads], np.diff(leads, append=len(rows)))
    return first


def _slots(high: Ints, low: Ints) -> Ints:
    """The neighbours of a vertex often differ by powers of 2, so their bits are stirred."""
    return (high * SLOTS + ((low ^ low >> 3 ^ low >> 6) & (SLOTS - 1))).astype(np.int64)


def area_vectors(corners: Floats, starts: Ints) -> Floats:
    """Per face: its normal times its area, from the positions of the corners."""
    face, after, _ = corner_order(starts)
    spokes = corners - rows_of(corners, starts[face])
    return totals(len(starts) - 1, face, cross(spokes, rows_of(spokes, after))) / 2


def _homes(mesh: Mesh, faces_on: Ints, gap: float) -> Ints:
    """Joins vertices of open borders, and ends of wires, that lie in one place."""
    count = len(mesh.points)
    valence = np.bincount(mesh.edges.ravel(), minlength=count)
    loose = np.flatnonzero(flagged(count, mesh.edges[faces_on == 1]) | (valence == 1))
    home = np.arange(count)
    home[loose] = loose[coinciding(mesh.points[loose], gap)]
    return home


def coinciding(points: Floats, gap: float) -> Ints:
    """Per point: the first of those that lie in its place, to within about this gap."""
    links = [np.zeros((2, 0), np.int64)]
    for shift in np.arange(4) / 4 if gap else ():  # of four staggered grids, one holds any close pair in a single cell
        cells = np.floor(points / (4 * gap) + shift)
        order = np.lexsort(cells.T)
        same = np.flatnonzero(all_of(cells[order[1:]] == cells[order[:-1]]))
        links.append(order[[same, same + 1]])
    return components(len(points), *np.concatenate(links, axis=1))


def _sewn_edges(ends: Ints, border: Bools) -> tuple[Ints, Ints]:
    """Border edges with the same ends become one edge."""
    open_edges = np.flatnonzero(border & (ends[:, 0] != ends[:, 1]))
    keys = edge_keys(*ends[open_edges].T)
    first = np.arange(len(ends))
    if len(keys) == 0:
        return first, ends
    first[open_edges] = open_edges[np.unique(keys, return_index=True)[1]][np.unique(keys, return_inverse=True)[1]]
    kept, sewn = np.unique(first, return_inverse=True)
    return sewn, ends[kept]


def edge_keys(a: Ints, b: Ints) -> Ints:
    """One number for each edge, whichever way it runs."""
    return (np.minimum(a, b).astype(np.int64) << 32) + np.maximum(a, b)
