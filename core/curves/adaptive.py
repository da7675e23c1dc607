"""How many levels each edge needs to follow its curve within a distance, or within an angle."""

from collections.abc import Callable, Iterator

import numpy as np

from ..arrays import TINY, Floats, Ints, angle_between, gap_to_chord, norm, ragged
from ..limits import MAX_LEVELS, check_probing
from .plan import FREE
from .plans import Plans
from .strands import Cuts
from .subdivide import subdivide_all

SMOOTH_ANGLE = float(np.radians(6))  # a circle of 64 sides looks round
MOST_FOR_SMOOTH = 5  # enough for a circle of three points; no number of levels flattens a cusp
# On a surface every level quadruples the faces, and parallel loops follow the finest. So a guess gets few.
GUESSED_LEVELS = 2
UNSEEN = 1e-4  # of the diagonal: less than a pixel where a polyline fills the screen
FINEST = 1e-6  # of its size: the turns of shorter edges are rounding or a cusp, and no level removes them
JUST = 1.001  # an angle is met to within this factor, so that rounding costs a regular polygon no level
BLOCK = 4096  # new edges to judge at a time
# From the quarter points of a curve, less its start, to the sixteenths of the quartic through them.
_BETWEEN = (np.vander(np.arange(17) / 16, 5) @ np.linalg.inv(np.vander(np.arange(5) / 4)))[:, 1:]

# From some edges and their levels, to blocks of their new edges: whose each is, and its (n, 5, d) quarter points.
Probe = Callable[[Ints, Ints], Iterator[tuple[Ints, Floats]]]


def needed_levels(
    probe: Probe, sizes: Floats, distance: float | None, angle: float | None, most: int = MAX_LEVELS
) -> Ints:
    """Per edge, the fewest levels at which no new edge is further than `distance` from the curve, and the curve turns
    by no more than `angle` along any of them; or else the `most` levels.

    `sizes`: per edge, that of its polyline; or 0 where it is to get no levels.
    """
    levels, pending = np.zeros(len(sizes), np.int64), np.flatnonzero(sizes)
    while len(pending):
        worst = np.zeros(len(sizes))
        for edges, quarters in probe(pending, levels[pending]):
            firsts = np.flatnonzero(np.diff(edges, prepend=-1))
            excess = np.maximum.reduceat(_excess(quarters, sizes[edges], distance, angle), firsts)
            worst[edges[firsts]] = np.maximum(worst[edges[firsts]], excess)
        # Each level quarters the distance and halves the angle, so this is a lower bound on those still to add.
        lacking = np.where(worst > 1, np.clip(np.log2(worst + TINY), 1, MAX_LEVELS), 0).astype(np.int64)
        levels = np.minimum(levels + lacking, most)
        pending = np.flatnonzero((lacking > 0) & (levels < most))
        check_probing(np.exp2(levels).sum())
    return levels


def plan_levels(plans: Plans, points: Floats, distance: float | None = None, angle: float | None = None) -> Ints:
    """The `needed_levels` of the edge at each point of these polylines."""
    sizes = plans.strands.extents(points).max(axis=1)[plans.strands.owner]
    return needed_levels(_plan_probe(plans, points), sizes * plans.curved, distance, angle)


def smooth_levels(plans: Plans, points: Floats) -> Ints:
    """The levels at which each edge looks smooth.

    A known shape does so from any distance. A free curve may be rough on a scale that nobody sees, so there it is
    enough to be near.
    """
    diagonals = np.maximum(norm(plans.strands.extents(points)), TINY)[plans.strands.owner, None]
    probe = _plan_probe(plans, points / diagonals)
    levels = needed_levels(probe, 1.0 * plans.curved, None, SMOOTH_ANGLE, MOST_FOR_SMOOTH)
    free = plans.edges_where(lambda _, piece: piece.name == FREE) & (levels > 0)
    return np.where(free, np.minimum(levels, needed_levels(probe, 1.0 * free, UNSEEN, None, MOST_FOR_SMOOTH)), levels)


def curve_probe(curve: Callable[[Ints, Floats], Floats]) -> Probe:
    """`curve(edges, t)` gives the points of edges at the parameters t, as (m, k, d)."""

    def probe(edges: Ints, levels: Ints) -> Iterator[tuple[Ints, Floats]]:
        for level in np.unique(levels).tolist():
            alike, parts = edges[levels == level], np.arange(2**level)
            for some in np.array_split(parts, 1 + len(parts) * min(len(alike), BLOCK) // BLOCK):
                t = (some[:, None] + np.arange(5) / 4).ravel() / 2**level
                if len(some):
                    yield np.repeat(alike, len(some)), curve(alike, t).reshape(len(alike) * len(some), 5, -1)

    return probe


def _plan_probe(plans: Plans, points: Floats) -> Probe:
    def probe(edges: Ints, levels: Ints) -> Iterator[tuple[Ints, Floats]]:
        cuts = Cuts(plans.strands, np.zeros(len(points), np.int64))
        cuts.levels[edges] = levels + 2
        fine, (edge, part) = subdivide_all(plans, points, cuts.levels), ragged(1 << levels)
        for low in range(0, len(edge), BLOCK):
            own = edges[edge[low : low + BLOCK]]
            rows = (cuts.kept[own] + 4 * part[low : low + BLOCK])[:, None] + np.arange(5)
            last = rows[:, 4] == cuts.kept[own] + cuts.counts[own]
            rows[last, 4] = cuts.kept[plans.strands.following[own[last]]]
            yield own, fine.take(rows, axis=0)

    return probe


def _excess(quarters: Floats, sizes: Floats, distance: float | None, angle: float | None) -> Floats:
    """Per new edge: into about how many parts it has to be cut."""
    reaches, excess = quarters[:, 1:] - quarters[:, :1], np.zeros(len(quarters))
    if distance is not None:
        excess = np.sqrt(gap_to_chord(np.tensordot(_BETWEEN, reaches, (1, 1)).swapaxes(0, 1)) / distance)
    if angle is not None:
        steps = np.diff(quarters, axis=1)
        turn = angle_between(steps[:, :-1], steps[:, 1:]) @ np.full(3, 4 / 3)
        excess = np.maximum(excess, (norm(reaches[:, 3]) > FINEST * sizes) * turn / (angle * JUST))
    return excess
