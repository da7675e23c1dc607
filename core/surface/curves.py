"""Reads the loops of a mesh as curves, and decides which of them to believe.

A loop across a chamfer or a countersink is a few straight edges, yet some smooth curve passes through its points too.
So outside the pieces that are sure, a kink between edges of unlike length is a corner.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Floats, Ints, angle_between, dot, norm, turns, unit
from ..curves.plan import CUBIC, CURVE, FREE, LINE, QUADRATIC, Piece, Plan
from .graph import NONE, Rows, flagged, highest, ragged, ranked, spread, walks
from .layout import Layout, drawn_edges
from .loops import join_ends
from .mesh import Method, Path
from .rings import Rings
from .topology import Topology

KINK = np.radians(31.0)  # CAD programs divide a curve into steps of 30° at most
UNLIKE = 2.5  # the ratio of lengths past which a kink is a corner
UNLIKE_MACHINED = 4.0  # the same on a CAD surface, for a turn of any size


@dataclass(frozen=True)
class Loops:
    """Loops laid end to end. A step is one edge of a loop; its turn and its corner are those at its start."""

    topo: Topology
    steps: Rows  # the end by which each edge is entered
    closed: Bools

    @property
    def edge(self) -> Ints:
        return self.steps.items // 2

    @property
    def loop(self) -> Ints:
        return ragged(self.steps.sizes)[0]

    @property
    def previous(self) -> Ints:
        """Per step: the one before, or NONE."""
        previous, starts = np.arange(len(self.edge)) - 1, self.steps.starts
        previous[starts[:-1]] = np.where(self.closed, starts[1:] - 1, NONE)
        return previous

    @property
    def turns(self) -> Floats:
        points, previous = self.topo.points[self.topo.ends.ravel()], self.previous
        chords = points[self.steps.items ^ 1] - points[self.steps.items]
        both = (previous != NONE) & chords.any(axis=1) & chords[previous].any(axis=1)
        return angle_between(chords[previous], chords) * both

    @property
    def longer_neighbour(self) -> Floats:
        """Per step: the length of the step before or after it."""
        lengths, previous = self.topo.lengths[self.edge], self.previous
        joined = previous != NONE
        return np.maximum(lengths[previous] * joined, highest(len(lengths), previous[joined], lengths[joined]))

    def at_either_end(self, steps: Bools) -> Bools:
        """Per step: whether it starts where one of these steps meets another."""
        return (steps | steps[self.previous]) & (self.previous != NONE)

    def span(self, loop: int) -> slice:
        return slice(*self.steps.starts[loop : loop + 2])

    def vertices(self, loop: int) -> Ints:
        ends = self.steps.row(loop)
        return self.topo.ends.ravel()[ends if self.closed[loop] else np.append(ends, ends[-1] ^ 1)]


@dataclass(frozen=True)
class Curves:
    loops: Loops
    plans: list[Plan]
    corner: Bools  # per end of an edge
    # Per edge.
    wanted: Ints  # the level that its curve asks for
    curved: Bools
    sure: Bools  # it is part of an exact piece with enough evidence
    proven: Bools  # that evidence is more than a convention for three points
    piece: Ints  # one edge of that piece, or else itself


def read_curves(layout: Layout, rings: Rings, method: Method) -> Curves:
    """The curves of the loops that hold an active edge."""
    topo = layout.topo
    partner = join_ends(layout, method.sharp_turn)
    loops = Loops(topo, *walks(partner, rings.active & (partner.reshape(-1, 2) != NONE).any(axis=1)))
    corners, edge = _marked_corners(loops), loops.edge
    requested = (spread(rings.label, drawn_edges(topo)) & rings.active)[edge]
    readings = _read(loops, np.arange(len(loops.closed)), corners, requested, method)
    judged, machined = _judged(layout, loops, [plan for plan, _ in readings], method)

    pieces = _pieces(loops, [plan for plan, _ in readings], machined)
    doubtful = judged & (_doubtful(loops, pieces, machined) | _beside_lines(loops, pieces, rings))
    doubtful |= machined & _at_chords(loops, pieces)
    again = np.unique(loops.loop[doubtful & ~corners])
    corners |= doubtful
    for loop, reading in zip(again, _read(loops, again, corners, requested, method)):
        readings[loop] = reading
    plans = [plan for plan, _ in readings]
    pieces = _pieces(loops, plans, machined)
    curved = pieces.curved & (pieces.sure | ~machined | (pieces.count >= 4))

    count = len(topo.ends)
    wanted, piece = np.zeros(count, np.int64), np.arange(count)
    wanted[edge] = np.concatenate([edge[:0], *(levels for _, levels in readings)]) * curved
    piece[edge[pieces.sure]] = edge[pieces.first[pieces.sure]]
    at = [loops.steps.starts[loop] + corner for loop, plan in enumerate(plans) for corner in plan.corners]
    entered = loops.steps.items[np.array(at, np.int64)]
    corner = flagged(2 * count + 1, np.append(entered, partner[entered]))[:-1]
    curved, sure, evident = (flagged(count, edge[steps]) for steps in (curved, pieces.sure, pieces.evident))
    return Curves(loops, plans, corner, wanted, curved, sure, sure & evident, piece)


def sewn_tension(topo: Topology) -> Floats:
    tension = np.full(len(topo.ends), np.nan)
    given = ~np.isnan(topo.mesh.tension)
    tension[topo.sewn[given]] = topo.mesh.tension[given]
    return tension


def path(points: Floats, closed: bool, corners: Bools, tension: Floats, requested: Bools | None = None) -> Path:
    given = None if np.isnan(tension).all() else tension
    return Path(points, closed, tuple(np.flatnonzero(corners).tolist()), given, requested)


def read_paths(paths: list[Path], method: Method) -> list[tuple[Plan, Ints]]:
    """Unless a corner angle is given, the tips of a whole ellipse are no corners, however sharply they turn."""
    readings = method.read(paths, True) if paths else []
    pointed = [
        i
        for i, (each, (plan, _)) in enumerate(zip(paths, readings))
        if method.corner_angle is None and each.closed and plan.size >= 6 and 0 < len(plan.corners) <= 4
        if not each.corners and _is_flat_and_convex(each.points)
    ]
    for i, reading in zip(pointed, method.read([paths[i] for i in pointed], False) if pointed else []):
        piece = reading[0].pieces[0]
        if piece.cyclic and piece.name == "ellipse" and (piece.knots is None or reading[0].size >= 10):
            readings[i] = reading
    return readings


def _is_flat_and_convex(points: Floats) -> bool:
    return bool(abs(turns(points, True).sum() - 2 * np.pi) < 0.01)


def _read(loops: Loops, which: Ints, corners: Bools, requested: Bools, method: Method) -> list[tuple[Plan, Ints]]:
    points, tension = loops.topo.points, sewn_tension(loops.topo)[loops.edge]
    spans = [(loop, loops.span(loop)) for loop in which.tolist()]
    paths = [
        path(points[loops.vertices(i)], bool(loops.closed[i]), corners[at], tension[at], requested[at])
        for i, at in spans
    ]
    return read_paths(paths, method)


def _marked_corners(loops: Loops) -> Bools:
    """Per step: whether it starts at a creased vertex, or where the loop crosses an edge marked sharp."""
    topo, previous = loops.topo, loops.previous
    sharp = topo.any_side(topo.mesh.sharp)
    vertex, own = topo.ends.ravel()[loops.steps.items], sharp[loops.edge].astype(np.int64)
    crossed = np.bincount(topo.ends[sharp].ravel(), minlength=len(topo.points))[vertex] > own + own[previous]
    return (crossed | flagged(len(topo.points), topo.home[topo.mesh.pointed])[vertex]) & (previous != NONE)


def _judged(layout: Layout, loops: Loops, plans: list[Plan], method: Method) -> tuple[Bools, Bools]:
    """Per step: whether its loop is open to doubt, and whether that loop lies on a CAD surface.

    Wires, outlines of flat shapes and loops picked by hand are taken as they are, as is all with a given scheme.
    So are organic surfaces, which their warped faces give away.
    """
    topo, loop = layout.topo, loops.loop

    def share(edges: Bools) -> Floats:
        return (np.bincount(loop, edges[loops.edge], len(plans)) / loops.steps.sizes)[loop]

    given = np.array([any(piece.name == CURVE for piece in plan.pieces) for plan in plans], bool)[loop]
    solid = topo.edges_of(topo.faces_at(layout.facets.bends > 1e-3))
    judged = (share(solid) > 0) & (share(drawn_edges(topo)) == 0) & ~given
    machined = judged & (share(layout.machined) > 0.5)
    hard = ~topo.edges_of(~layout.facets.planar)[loops.edge]
    return judged & (machined | ((method.corner_angle is None) & (hard | hard[loops.previous]))), machined


@dataclass(frozen=True)
class _Pieces:
    """Per step, what is known of the piece it belongs to."""

    first: Ints
    count: Ints
    curved: Bools
    sure: Bools
    evident: Bools  # it has too many edges, or too even ones, to fit its curve by chance


def _pieces(loops: Loops, plans: list[Plan], machined: Bools) -> _Pieces:
    total, previous = len(loops.edge), loops.previous
    first, curved, exact = np.arange(total), np.zeros(total, bool), np.zeros(total, bool)
    found: list[tuple[Piece, Ints]] = []
    for start, plan in zip(loops.steps.starts.tolist(), plans):
        found += [(piece, start + plan.edges_of(piece)) for piece in plan.pieces if piece.name != LINE]
    regular = np.zeros(total, bool)  # a circle, or evenly spaced
    drawn, certain = np.zeros((2, total), bool)  # a proven Bézier segment; any proven piece
    for piece, steps in found:
        regular[steps] = piece.name in ("circle", "arc") or piece.knots is None
        first[steps], curved[steps], exact[steps] = steps[0], True, piece.name != FREE
        drawn[steps], certain[steps] = piece.certain and piece.name in (QUADRATIC, CUBIC), piece.certain
    lengths = loops.topo.lengths[loops.edge]
    curved &= lengths > 0
    count = np.bincount(first, curved, total)[first].astype(np.int64)

    def most(values: Floats) -> Floats:
        return highest(total, first, values)[first]

    inside = (previous != NONE) & (first[previous] == first) & (first != np.arange(total))
    uneven = most(_ratios(lengths, lengths[previous]) * inside)
    turn = most(loops.turns * inside)
    # Long and short edges in turn, as around a square with cut corners, lie on a circle by symmetry alone.
    by_turns = most(_ratios(lengths, lengths[previous[previous]]) * (inside & inside[previous])) < 1.001
    symmetric = by_turns & (uneven > 1.2) & ((turn > KINK) | (count < 4))
    symmetric |= ~regular & (count < 8) & (uneven > UNLIKE)  # and so do any three points and their images on a conic
    evident = drawn | (count >= 4) | ((uneven < 1.005) & (turn < KINK + np.radians(15.0)))
    exact &= certain | (uneven < 1.005)
    sure = exact & curved & ~symmetric & (evident | ~machined) & ~_nuts(loops, found, machined)
    return _Pieces(first, count, curved, sure, evident)


def _ratios(a: Floats, b: Floats) -> Floats:
    """The longer over the shorter; 1 beside an edge without length."""
    shorter = np.minimum(a, b)
    return np.divide(np.maximum(a, b), shorter, out=np.ones(len(a)), where=shorter > 0)


def _nuts(loops: Loops, found: list[tuple[Piece, Ints]], machined: Bools) -> Bools:
    """Per step: part of a hexagon on the axis of a much finer circle, as on a nut, a bolt head or a hex socket."""
    points = loops.topo.points[loops.topo.ends.ravel()[loops.steps.items]]
    rings = [steps for piece, steps in found if piece.cyclic and piece.name == "circle"]
    centres = np.array([points[steps].mean(axis=0) for steps in rings if len(steps) >= 16]).reshape(-1, 3)
    nuts = np.zeros(len(points), bool)
    for steps in (steps for steps in rings if len(steps) == 6 and machined[steps[0]]):
        spokes = points[steps] - points[steps].mean(axis=0)
        axis, offsets = unit(np.cross(spokes[0], spokes[1])), centres - points[steps].mean(axis=0)
        nuts[steps] = (norm(offsets - dot(offsets, axis)[:, None] * axis) < 0.05 * norm(spokes[0])).any()
    return nuts


def _doubtful(loops: Loops, pieces: _Pieces, machined: Bools) -> Bools:
    """Per step: whether it starts at a corner that recognition took for smooth."""
    previous, lengths = loops.previous, loops.topo.lengths[loops.edge]
    ratio, kinked = _ratios(lengths, lengths[previous]), loops.turns > KINK
    unsure = pieces.curved & ~pieces.sure
    two_edges = (loops.steps.sizes == 2)[loops.loop] & (ratio > 1.5)
    corner = np.where(machined, kinked | (ratio > UNLIKE_MACHINED), (kinked & (ratio > UNLIKE)) | two_edges)
    return corner & (previous != NONE) & (unsure | unsure[previous])


def _beside_lines(loops: Loops, pieces: _Pieces, rings: Rings) -> Bools:
    """Per step: whether it starts at either end of a long edge parallel to a line of its ring, or a copy of one.

    The loops along a bevel are as straight as its borders, though they go on over a corner of no exact shape.
    """
    topo, edge, count = loops.topo, loops.edge, len(rings.label)
    lines = np.flatnonzero(rings.active & ~flagged(count, edge[pieces.curved]))
    line = np.append(lines, NONE)[ranked(count, rings.label[lines], -topo.lengths[lines])[0]][rings.label[edge]]
    directions, lengths = unit(np.diff(topo.points[topo.ends], axis=1)[:, 0]), topo.lengths[edge]
    parallel = norm(np.cross(directions[edge], directions[line])) * lengths < 1e-5 * lengths + 4 * topo.noise
    long = ~pieces.sure & (lengths > 1.2 * loops.longer_neighbour)
    unlike = (_ratios(lengths, loops.longer_neighbour) > 1.02) & (pieces.count < 6)
    copied = (_ratios(lengths, topo.lengths[line]) < 1.001) & (~pieces.sure | unlike)
    return loops.at_either_end(pieces.curved & (line != NONE) & parallel & (long | copied))


def _at_chords(loops: Loops, pieces: _Pieces) -> Bools:
    """Per step: whether it starts at either end of a lone long edge, such as the flat on a shaft."""
    lengths = loops.topo.lengths[loops.edge]
    usual = np.bincount(pieces.first, lengths, len(lengths))[pieces.first] / np.maximum(pieces.count, 1)
    return loops.at_either_end(pieces.curved & (lengths > 2 * np.maximum(usual, loops.longer_neighbour)))
