"""The recognised pieces of outlines that are more than one shape: clues and probes, checked by fitting."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ...arrays import Bools, Floats, edge_vectors, groups, norm, turns
from ..plan import LINE, Piece
from ..polyline import moved
from .batch import Fit, Stretch
from .clues import ARC, HELIX, POINTS, Clue, find_clues
from .conic import circles, lines
from .even import even_samples
from .helix import helices
from .naming import VAGUE
from .whole import fit_whole

FITS = {LINE: (lines,), ARC: (circles,), HELIX: (even_samples, helices)}
FEWEST_PROBED = 6  # edges


def find_runs(stretches: Sequence[Stretch]) -> list[list[Piece]]:
    """Per stretch, pieces that share no edge, in no order. They need not cover it."""
    clues: list[Clue] = []
    cuts: defaultdict[int, set[int]] = defaultdict(set)
    for members in groups((stretch.points.shape, stretch.closed) for stretch in stretches):
        points, closed = np.array([stretches[i].points for i in members]), stretches[members[0]].closed
        if points.shape[1] > 3 and points.shape[2] > 1:
            bounds = np.array([stretches[i][2:] for i in members]).T
            clues += [clue._replace(row=members[clue.row]) for clue in find_clues(points, closed, *bounds)]
            for row, point in np.argwhere(_breaks(points, closed)).tolist():
                cuts[members[row]].add(point)
    for clue in clues:
        if clue.kind == LINE and clue.exact:
            cuts[clue.row] |= {clue.start, clue.stop % len(stretches[clue.row].points)}

    clues = _promising(clues, stretches)
    checked: list[list[tuple[Clue, Fit]]] = [[] for _ in stretches]
    for clue, fit in zip(clues, _check(clues, stretches)):
        if fit is not None:
            checked[clue.row].append((clue, fit))
    runs = [_choose(found, stretch) if found else [] for found, stretch in zip(checked, stretches)]
    _probe(runs, cuts, stretches)
    return runs


def gaps(pieces: Sequence[Piece], stretch: Stretch) -> list[tuple[int, int]]:
    """The first and last point of each run of edges that no piece covers. There must be a piece, if it is a loop."""
    size, ordered = len(stretch.points), sorted(pieces, key=lambda piece: piece.start)
    stops, starts = [piece.stop for piece in ordered], [piece.start for piece in ordered]
    pairs = zip(stops, [*starts[1:], starts[0] + size]) if stretch.closed else zip([0, *stops], [*starts, size - 1])
    return [(low % size, low % size + high - low) for low, high in pairs if low < high]


def _promising(clues: list[Clue], stretches: Sequence[Stretch]) -> list[Clue]:
    """Each clue once, and only those of outlines where they could be enough."""
    unique = list({clue[:4]: clue for clue in sorted(clues, key=lambda clue: (clue.strong, clue.exact))}.values())
    rows = [[unique[i] for i in members] for members in groups(clue.row for clue in unique)]
    return [clue for own in rows if _enough(own, stretches[own[0].row]) for clue in own]


def _enough(clues: list[Clue], stretch: Stretch) -> bool:
    covered = sum(clue.stop - clue.start for clue in clues)
    backed = len(clues) > 1 or any(clue.rank > 1 for clue in clues)  # by another clue, or by being even or tangent
    return any(clue.strong for clue in clues) or (backed and 2 * covered >= stretch.edges)


def _check(clues: list[Clue], stretches: Sequence[Stretch]) -> list[Fit | None]:
    fits: list[Fit | None] = [None] * len(clues)
    for members in groups(clue.kind for clue in clues):
        parts = [stretches[clues[i].row].part(clues[i].start, clues[i].stop) for i in members]
        for i, fit in zip(members, fit_whole(parts, FITS[clues[members[0]].kind])):
            fits[i] = fit
    return fits


def _choose(found: list[tuple[Clue, Fit]], stretch: Stretch) -> list[Piece]:
    """The best clues first; a later one keeps what is left of it, if that is still enough."""
    exact = np.zeros(stretch.edges, bool)
    for clue, fit in found:
        if fit.residual <= stretch.rounding and clue.rank >= 1:
            exact[np.arange(clue.start, clue.stop) % stretch.edges] = True
    taken, pieces, used = np.zeros(stretch.edges, bool), [], []
    for clue, fit in sorted(found, key=lambda pair: -pair[0].rank):
        edges = np.arange(clue.start, clue.stop) % stretch.edges
        # A run that only the tolerance holds together gives way to the exact runs that cover it.
        if fit.residual > 30 * stretch.rounding and exact[edges].all():
            continue
        if taken[edges].any():
            free = np.flatnonzero(~taken[edges])
            if len(free) < POINTS[clue.kind] - 1 - (clue.kind == LINE) or free[-1] - free[0] >= len(free):
                continue
            clue, edges = (
                clue._replace(row=0, start=int(edges[free[0]]), stop=int(edges[free[0]]) + len(free)),
                edges[free],
            )
            if (fit := _check([clue], [stretch])[0]) is None:
                continue
        taken[edges] = True
        used.append(clue)
        pieces += (moved(piece, clue.start, len(stretch.points)) for piece in fit.pieces)
    return pieces if _enough(used, stretch) else []


def lone_edges(points: Floats, closed: bool, ratio: float) -> Bools:
    """(batch, n): whether the edge that starts at each point is that many times as long as those beside it."""
    lengths = norm(edge_vectors(points, True))
    if not closed:
        lengths[:, -1] = 0
    return lengths > ratio * np.maximum(np.roll(lengths, 1, axis=1), np.roll(lengths, -1, axis=1))


def _breaks(points: Floats, closed: bool) -> Bools:
    """The points where a shape is likely to end: those of a lone long edge, and lone sharp turns."""
    long, angles = lone_edges(points, closed, 3), turns(points, closed)
    sharp = angles > np.maximum(2 * np.maximum(np.roll(angles, 1, axis=1), np.roll(angles, -1, axis=1)), 0.6)
    return long | np.roll(long, 1, axis=1) | sharp


def _probe(runs: list[list[Piece]], cuts: dict[int, set[int]], stretches: Sequence[Stretch]) -> None:
    """Add the richer shapes, such as conics and spirals, that fill a gap or reach from break to break."""
    probes = [
        (row, *probe)
        for row, stretch in enumerate(stretches)
        if runs[row] or row in cuts
        for probe in sorted(
            _probes(runs[row], sorted(cuts.get(row, ())), stretch), key=lambda ends: (ends[0] - ends[1], ends)
        )
    ]
    parts = [stretches[row].part(start, stop) for row, start, stop in probes]
    taken: dict[int, Bools] = {}
    for (row, start, stop), part, fit in zip(probes, parts, fit_whole(parts)):
        if fit is not None and _convincing(fit, part):
            used = taken.setdefault(row, np.zeros(stretches[row].edges, bool))
            edges = np.arange(start, stop) % len(used)
            if not used[edges].any():
                used[edges] = True
                runs[row] += (moved(piece, start, len(stretches[row].points)) for piece in fit.pieces)


def _probes(pieces: list[Piece], cuts: list[int], stretch: Stretch) -> set[tuple[int, int]]:
    size, probes = len(stretch.points), set()
    around = np.array(cuts + [cut + size for cut in cuts], int)
    for start, stop in gaps(pieces, stretch) if pieces or not stretch.closed else [(cuts[0], cuts[0] + size)]:
        ends = [start, *around[np.searchsorted(around, start, "right") : np.searchsorted(around, stop)].tolist(), stop]
        probes.update(pairwise(ends))
        if pieces:  # a straight edge may lead into the shape, or out of it
            probes.update((start + lead, stop - tail) for lead in (0, 1) for tail in (0, 1))
    whole = None if stretch.closed else (0, size - 1)
    return {probe for probe in probes if probe[1] - probe[0] >= FEWEST_PROBED - bool(pieces) and probe != whole}


def _convincing(fit: Fit, part: Stretch) -> bool:
    """A short stretch of any smooth curve is nearly a conic, so the less exact a probe is, the further it must turn."""
    turn = turns(part.points, False).sum()
    if fit.residual <= min(part.rounding, 1e-10):
        return fit.surplus >= 2 and turn > 0.4
    coarse = turn > max(1, 0.03 * part.edges)  # on finer points a free curve is as near as the fit
    return fit.surplus >= (2 if fit.residual <= part.rounding else 4) and fit.pieces[0].name not in VAGUE and coarse
