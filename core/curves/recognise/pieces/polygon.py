"""Parts of regular polygons, stretched or not. Their points are those of an even arc, and prove no more than that."""

from dataclasses import replace

import numpy as np

from .. import costs
from ..chains import Chains
from ..costs import Sort
from .candidates import Candidates
from .runs import Runs

GENTLEST_CORNER = np.radians(20)  # between two equal sides; more sides must turn by more than an exporter's step


def twins(chains: Chains, found: Candidates) -> Candidates:
    """For each coarse even arc, the same points joined by straight edges."""
    coarse = found.rate > np.where(found.edges > 2, costs.STEP_ANGLE, GENTLEST_CORNER)
    arcs = found[found.is_one_of((Sort.EVEN_ARC, Sort.SHORT_ARC, Sort.ELLIPSE)) & coarse]
    stretched = arcs.sort == Sort.ELLIPSE
    return replace(
        arcs,
        sort=np.full(len(arcs), Sort.REGULAR_POLYGON),
        price=arcs.price + stretched * (costs.PIECE[Sort.ELLIPSE] - costs.PIECE[Sort.EVEN_ARC]),
        **Runs(chains, arcs.start, arcs.edges).end_edges,
        step=np.zeros(len(arcs)),
        sag=np.zeros(len(arcs)),
        oddness=np.where(stretched, np.inf, np.abs(arcs.rate - np.pi / 4 * np.rint(arcs.rate / (np.pi / 4)))),
    )
