"""Any whole shape as a piece, such as the coil of a spring between its leads.

These are dear to fit, so they are tried only where a first path runs on smoothly and is not sure of its pieces.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from ....arrays import Bools, norm
from ...plan import LINE, Piece
from ...subdivide import end_tangents
from .. import costs
from ..chains import Chains
from ..costs import Sort
from ..habits import CURVED
from ..search import Paths
from ..shapes import fit_whole
from ..stretch import Stretches
from .candidates import Candidates, table
from .runs import PASSES, Runs

FEWEST_EDGES = 5
LEAST_TURN = 0.4  # radians: a shorter stretch of any smooth curve is nearly a conic


def shapes_between(
    chains: Chains, stretches: Stretches, paths: Paths, guessed_noise: Bools, wanted: Bools
) -> tuple[list[Candidates], dict[tuple[int, int], Piece]]:
    """The candidates, and the piece of each by its start and its edges."""
    probes = sorted(set(_probes(chains, paths, guessed_noise, wanted)))
    if not probes:
        return [], {}
    starts, edges = np.array(probes).T
    parts = stretches.parts(chains.owner[starts], chains.place[starts], chains.place[starts] + edges)
    parts = replace(parts, noise=parts.noise._replace(limit=np.minimum(parts.noise.limit, PASSES * parts.noise.known)))
    fits = {
        probes[i]: fit
        for i, fit in fit_whole(parts).items()
        if fit.known and len(fit.pieces) == 1 and fit.pieces[0].name not in (LINE, "arc") and fit.surplus > 1
    }
    if not fits:
        return [], {}
    runs = Runs(chains, *np.array(list(fits)).T)
    rows = np.split(runs.points, runs.firsts[1:])
    tangents = end_tangents([fit.pieces[0] for fit in fits.values()], rows)
    surplus, deviation = np.array([(fit.surplus, fit.deviation) for fit in fits.values()]).T
    found = table(
        runs.start,
        runs.edges,
        tangents,
        4 / np.maximum(norm(tangents), 1e-30),
        sort=Sort.SHAPE,
        length=runs.length,
        price=costs.FREE_NUMBER * np.maximum(2 * runs.edges - 2 - surplus, 0),
        surplus=surplus,
        freedoms=np.maximum(2 * runs.edges + 2 - surplus, 4),
        misfit=surplus * deviation**2,
    )
    return [found], {probe: fit.pieces[0] for probe, fit in fits.items()}


def _probes(chains: Chains, paths: Paths, guessed_noise: Bools, wanted: Bools) -> Iterator[tuple[int, int]]:
    """The start and the edges of each doubtful run, and of that run with an edge more or less at either end."""
    pieces, previous = paths.pieces, paths.previous
    doubtful = pieces.is_one_of(costs.FREE) | (pieces.is_one_of(CURVED) & (paths.own_cost > costs.SURE))
    # Where the noise is a guess, it may be what a chain of cubics needs to pass for a spiral.
    doubtful |= pieces.is_one_of((*costs.BEZIER, Sort.ELLIPSE)) & guessed_noise[paths.owner]
    doubtful &= wanted[paths.owner]
    goes_on = doubtful & doubtful[previous] & ~paths.corner & (chains.strands.closed[paths.owner] | ~paths.leads)
    following = np.argsort(previous)
    for first in np.flatnonzero(doubtful & ~goes_on & goes_on[following]).tolist():
        last, edges = first, int(pieces.edges[first])
        while goes_on[following[last]]:
            last = following[last]
            edges += int(pieces.edges[last])
        yield from _variants(chains, int(pieces.start[first]), edges)


def _variants(chains: Chains, start: int, edges: int) -> Iterator[tuple[int, int]]:
    owner, inner = chains.owner[start], chains.ahead(np.array(start), np.arange(1, edges))
    if edges < FEWEST_EDGES - 1 or chains.turns[inner].sum() < LEAST_TURN:
        return
    closed, size = chains.strands.closed[owner], chains.strands.sizes[owner]
    for head, tail in product((-1, 0, 1), repeat=2):
        first, count = int(chains.ahead(np.array(start), head)), edges - head - tail
        if FEWEST_EDGES <= count <= min(chains.room[first], size - 2 + closed):
            yield first, count
