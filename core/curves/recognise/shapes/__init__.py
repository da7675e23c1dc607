"""Reading stretches as one whole shape each. Every module here offers fits, and the cheapest is kept."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ....arrays import Ints
from ....threads import POINTS, even_blocks, mapped
from .. import costs
from ..stretch import Stretches
from .batch import Batch, Fit, Recogniser
from .conic import circles, conics, lines
from .even import even_samples
from .helix import helices
from .naming import VAGUE

SHAPES: tuple[Recogniser, ...] = (lines, circles, even_samples, conics, helices)
FEWEST_JUDGED = 8  # points; with fewer, a convention holds even at a noise that had to be guessed


def fit_whole(stretches: Stretches) -> dict[int, Fit]:
    """The cheapest fit of each stretch that has one, with lengths in the stretch's own units."""
    fits: dict[int, Fit] = {}
    for members, points, closed in stretches.strands.alike(np.arange(len(stretches))):
        blocks = [(members[some], points[some]) for some in even_blocks(len(members), POINTS // points.shape[1])]
        for found in mapped(partial(_fit_alike, stretches, closed), blocks, points.size):
            fits.update(found)
    return fits


def _fit_alike(stretches: Stretches, closed: bool, block: tuple[Ints, Ints]) -> dict[int, Fit]:
    """`block`: stretches of one size, and their points."""
    members, points = block
    batch = Batch.of(stretches.points.T.take(points, axis=1), closed, stretches.noise.of(members))
    best: dict[int, Fit] = {}
    unsettled = np.ones(len(batch), bool)
    # Single values are samples of a function, so geometry has no say.
    for recogniser in SHAPES if batch.points.shape[2] > 1 else (even_samples,):
        rows = np.flatnonzero(unsettled)
        for fit in recogniser(batch[rows]) if len(rows) else ():
            row = int(rows[fit.row])
            if _counts(fit, batch.tolerance[row]) and (row not in best or fit.saving > best[row].saving):
                best[row], unsettled[row] = fit, fit.residual > batch.rounding[row]
    return dict(zip(members[list(best)].tolist(), _finished(batch, best))) if best else {}


def _finished(batch: Batch, best: dict[int, Fit]) -> Iterator[Fit]:
    rows, free = np.array(list(best)), (2 * batch.edges - 2 * (not batch.closed)) * costs.FREE_NUMBER
    columns = (batch.size[rows], batch.rounding[rows], batch.known[rows], *batch.bending(rows))
    for fit, size, rounding, known, step, sag in zip(best.values(), *(column.tolist() for column in columns)):
        # Sums of many exponentials pass for much else, so only an exact one is beyond doubt.
        beyond_doubt = fit.residual <= (rounding if fit.pieces[0].name in VAGUE else known)
        yield fit._replace(
            residual=fit.residual * size,
            deviation=fit.deviation * size,
            cost=free - fit.saving,
            known=fit.residual <= known,
            plain=fit.saving >= costs.PLAIN_SHAPE and beyond_doubt,
            regular=fit.regular and (fit.residual <= known or batch.count < FEWEST_JUDGED),
            step=step,
            sag=sag * size,
        )


def _counts(fit: Fit, tolerance: float) -> bool:
    """Within the tolerance a fit needs some evidence, or a convention. Beyond, it has to prove its noise as well."""
    if fit.residual > tolerance:
        return fit.saving >= costs.NOISY_SHAPE * (1 + (fit.pieces[0].name in VAGUE))
    return fit.regular or fit.saving > 0
