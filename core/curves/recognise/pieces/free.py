"""Edges of free curves. They predict nothing, and are bent later to suit their neighbours."""

from collections.abc import Iterator

import numpy as np

from ....arrays import Floats
from .. import costs
from ..chains import Chains
from ..costs import Sort
from .bezier import SHARPEST
from .candidates import Candidates, table
from .runs import Runs, everywhere


def candidates(chains: Chains) -> Iterator[Candidates]:
    edges = everywhere(chains, 1)
    yield table(edges.start, edges.edges, **edges.end_edges, sort=Sort.FREE_EDGE, length=edges.length)
    for pairs in everywhere(chains, 2, chains.next(chains.turns) < SHARPEST).blocks():
        price = pairs.free_numbers(1, 1, costs.RATIO_IN_PIECE) + _open_ends(pairs)
        columns = pairs.end_edges | pairs.bending
        yield table(pairs.start, pairs.edges, **columns, sort=Sort.FREE_PAIR, length=pairs.length, price=price)


def _open_ends(runs: Runs) -> Floats:
    """A pair pays for its ends at its junctions. At an open end it has no neighbour to fix it, and pays here."""
    return costs.FREE_END * np.sum(
        [~runs.chains.inner[runs.source[rows]] for rows in (runs.firsts, runs.lasts)], axis=0
    )
