"""Strings the edges of a mesh into loops. Edge e has the ends 2e and 2e + 1, and ends at one vertex are joined."""

import numpy as np

from ...arrays import Bools, Floats, Ints, all_of, angle_between, any_of, ragged
from ..graph import NONE, Rows, flagged, ranked
from ..layout import Layout
from ..mesh import CORNER_ANGLE
from ..topology import Topology

MOST_BRANCHES = 12  # with more edges at a vertex, no way on is plain
EQUAL_SIDES = 1e-4  # the share by which those of a regular polygon may differ
STRAIGHTER, STRAIGHTER_BY = 1.15, np.radians(2)  # the factor and the angle by which the next best way must turn more


def join_ends(layout: Layout, usable: Bools, sharp_turn: float) -> Ints:
    """Per end of an edge: the end that its loop goes on through, or NONE. The surest rules come first."""
    topo = layout.topo
    partner = np.full(2 * len(topo.ends), NONE)
    drawn, wire = topo.drawn, topo.uses == 0
    across, gridded = _across(layout)
    usable = (usable | drawn) & (topo.ends[:, 0] != topo.ends[:, 1])

    def join(pairs: Ints) -> None:
        pairs = pairs[all_of((partner[pairs] == NONE) & usable[pairs // 2]) & (pairs[:, 0] != pairs[:, 1])]
        partner[pairs] = pairs[:, ::-1]

    def open_ends(edges: Bools) -> Ints:
        return np.flatnonzero(np.repeat(edges, 2) & (partner == NONE))

    def gentle(pairs: Ints) -> Ints:
        return pairs[(_turns(topo, *pairs.T) <= sharp_turn) | all_of(wire[pairs // 2])]

    join(gentle(_only_two(topo, open_ends(drawn & (topo.ends[:, 0] != topo.ends[:, 1])))))
    join(across[gridded])
    for edges in (wire, layout.sharp & ~wire, (layout.sharp | layout.outline) & ~wire):
        join(_only_two(topo, open_ends(edges & usable)))
        join(_straightest(topo, open_ends(edges & usable), sharp_turn))
    caps = topo.edges_of(layout.flat & ~layout.cells.faces(topo)) | (topo.uses == 1)
    join(_only_two(topo, open_ends(caps & (layout.sharp | layout.outline) & usable)))
    join(across[~gridded])
    join(_straightest(topo, open_ends(drawn), sharp_turn))
    valence = np.bincount(topo.ends.ravel(), minlength=len(topo.points))
    unclear = (valence == 3) | flagged(len(valence), topo.vertex[layout.cells.sides[layout.cells.polar, 3]])
    ends = open_ends(topo.edges_of(layout.cells.faces(topo)) & usable)
    join(_straightest(topo, ends[~unclear[topo.ends.ravel()[ends]]], sharp_turn))
    if sharp_turn > CORNER_ANGLE:
        for rims in (_chosen_rims(topo), _even_rims(topo)):
            join(gentle(_only_two(topo, open_ends(rims & usable))))
        join(gentle(_only_two(topo, open_ends(_parallel_rims(topo, partner) & usable))))
    return partner


# The cap of a prism of three or four sides is a face like the others. These rules tell which edges are its rim.


def _chosen_rims(topo: Topology) -> Bools:
    chosen = topo.chosen_faces
    return topo.edges_of(chosen) & topo.edges_of(~chosen)


def _even_rims(topo: Topology) -> Bools:
    lengths = topo.lengths[topo.edge]
    uneven = np.abs(lengths - lengths[topo.after]) > EQUAL_SIDES * lengths
    return topo.edges_of(~flagged(len(topo.sides), topo.face[uneven]))


def _parallel_rims(topo: Topology, partner: Ints) -> Bools:
    looped = all_of(partner.reshape(-1, 2) != NONE)[topo.edge] & (topo.sides[topo.face] == 4)
    return flagged(len(topo.ends), topo.edge[topo.after[topo.after[looped]]])


def _turns(topo: Topology, a: Ints, b: Ints) -> Floats:
    """The turn on going from each end a to the end b. An edge without length has no direction, and makes none."""
    vertex = topo.ends.ravel()
    back, on = (topo.points[vertex[end ^ 1]] - topo.points[vertex[end]] for end in (a, b))
    return angle_between(-back, on) * (any_of(back) & any_of(on))


def _only_two(topo: Topology, ends: Ints) -> Ints:
    """The pairs of ends that have a vertex to themselves."""
    vertex = topo.ends.ravel()[ends]
    two = np.bincount(vertex, minlength=1)[vertex] == 2
    return ends[two][np.argsort(vertex[two], kind="stable")].reshape(-1, 2)


def _straightest(topo: Topology, ends: Ints, sharp_turn: float) -> Ints:
    """The pairs of ends for both of which the other is clearly the straightest way on."""
    vertex = topo.ends.ravel()[ends]
    few = np.bincount(vertex, minlength=1)[vertex] <= MOST_BRANCHES
    ends, vertex = ends[few], vertex[few]
    fellows = Rows.by_label(len(topo.points), vertex).take(vertex)
    a, b = ragged(fellows.sizes)[0], fellows.items
    a, b = a[a != b], b[a != b]
    turns = np.append(_turns(topo, ends[a], ends[b]), np.inf)
    best, second = ranked(len(ends), a, turns[:-1], places=2)
    plain = (turns[best] <= sharp_turn) & (turns[second] > STRAIGHTER * turns[best] + STRAIGHTER_BY)
    choice = np.where(plain, np.append(b, NONE)[best], NONE)
    first = np.flatnonzero((choice > np.arange(len(ends))) & (choice[choice] == np.arange(len(ends))))
    return np.stack([ends[first], ends[choice[first]]], axis=1)


def _across(layout: Layout) -> tuple[Ints, Bools]:
    """The pairs of ends that lie opposite at a vertex of four faces or at a pole, and which have only cells around."""
    topo, cells = layout.topo, layout.cells
    count = len(topo.points)
    after, before = topo.after.copy(), topo.before.copy()
    pairs = cells.sides[cells.paired]
    after[pairs], before[pairs] = np.roll(pairs, -1, axis=1), np.roll(pairs, 1, axis=1)
    celled = flagged(len(topo.face), cells.corners)
    corners = celled | ~cells.faces(topo)[topo.face]  # all but the diagonals
    valence = np.bincount(topo.vertex[corners], minlength=count)
    in_cells = np.bincount(topo.vertex[celled], minlength=count)
    fanned = np.bincount(topo.vertex[cells.sides[cells.polar, 3]], minlength=count)
    irregular = flagged(count, topo.ends[(topo.uses != 2) & (topo.uses != 0)])
    suited = ((valence == 4) & (in_cells >= 2) & (fanned == 0)) | _domed(layout, fanned, valence)
    suited &= ~irregular

    ends = np.flatnonzero(suited[topo.ends.ravel()] & np.repeat((topo.uses == 2) & ~layout.inner, 2))
    vertex, half = topo.ends.ravel()[ends], topo.half[ends // 2]
    for step in range(int(valence[vertex].max(initial=0)) // 2):
        going = np.flatnonzero(valence[vertex] // 2 > step)
        at = half[going]
        half[going] = topo.twin[np.where(topo.vertex[at] == vertex[going], before[at], after[at])]
    edge = topo.edge[half]
    opposite = np.full(2 * len(topo.ends), NONE)
    opposite[ends] = 2 * edge + (topo.ends[edge, 0] != vertex)
    mutual = (opposite[opposite[ends]] == ends) & (opposite[ends] > ends)
    return np.stack([ends, opposite[ends]], axis=1)[mutual], (in_cells == valence)[vertex[mutual]]


def _domed(layout: Layout, fanned: Ints, valence: Ints) -> Bools:
    """Per vertex: a pole that loops can run through. The tip of a cone, whose fan ends at a sharp rim, is none."""
    topo, fans = layout.topo, layout.cells.sides[layout.cells.polar]
    rimmed = flagged(len(valence), topo.vertex[fans[(layout.sharp | layout.outline)[topo.edge[fans[:, 0]]], 3]])
    return (fanned == valence) & (valence % 2 == 0) & (valence > 0) & ~rimmed
