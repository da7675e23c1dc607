"""Straight pieces, of one edge or of several."""

from collections.abc import Iterator

import numpy as np

from ....arrays import Floats, cross, dot, norm, rows_of, unit
from ...plan import LINE, Piece
from .. import costs
from ..chains import Chains
from ..costs import Sort
from ..stretch import Stretch
from .candidates import Candidates, table
from .runs import PASSES, Runs, everywhere, find_runs


def candidates(chains: Chains) -> Iterator[Candidates]:
    edges = everywhere(chains, 1)
    price = -_squareness(chains)[edges.start]
    yield table(edges.start, edges.edges, **edges.end_edges, sort=Sort.LINE, length=edges.length, price=price)
    for runs in find_runs(chains, misses(chains), 2).blocks():
        yield from _divided(runs)


def piece(part: Stretch, rate: float) -> Piece:
    return Piece(0, part.edges, LINE, (0, 0))


def misses(chains: Chains) -> Floats:
    """Per point: the noise that puts the next point on the line to the one after."""
    a, b = chains.lengths, chains.next(chains.lengths)
    return chains.next(chains.turns) * a * b / np.sqrt((a + b) ** 2 + a * a + b * b)


def _squareness(chains: Chains) -> Floats:
    """Per edge: what it earns by being parallel or at right angles to the longest, where there are such edges."""
    owner, lengths, noise = chains.owner, chains.lengths * chains.strands.has_edge, chains.noise
    along = chains.directions
    longest = rows_of(along, chains.strands.least(-lengths)[owner])
    skew = np.minimum(np.abs(dot(along, longest)), norm(cross(along, longest)))
    blur = noise.known[owner] / chains.lengths
    square = (skew <= PASSES * blur) & chains.strands.has_edge
    earned = np.clip(
        -costs.predicted(blur, np.maximum(chains.grid, chains.next(chains.grid)) / chains.lengths), 0, costs.SQUARE_EDGE
    )
    return earned * square * (chains.strands.count(square) > 1)[owner]


def _divided(runs: Runs) -> Iterator[Candidates]:
    """Lines of several edges, with even spacing and with any."""
    reach = rows_of(runs.points, runs.lasts) - rows_of(runs.points, runs.firsts)
    along = dot(runs.points, runs.each(unit(reach) / np.maximum(norm(reach), 1e-30)[:, None])) * 2
    slopes = np.stack([0 * runs.edges, 2 / runs.edges])[:, None].repeat(2, axis=1)
    inner = runs.edges - 1
    for knots, even in ((runs.centred, True), (along, False)):
        yield table(
            runs.start,
            runs.edges,
            **runs.fit_curve(np.stack([np.ones_like(knots), knots]), slopes),
            sort=Sort.DIVIDED_LINE,
            price=runs.free_numbers(0, 0 if even else inner, costs.RATIO_CORNER),
            surplus=inner * (1 + even),
            freedoms=2 * (1 + even),
        )
