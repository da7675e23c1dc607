"""Reading stretches as one whole shape each. Every module here offers fits, and the cheapest is kept."""

from collections.abc import Sequence

import numpy as np

from ....arrays import groups
from .. import costs
from ..stretch import Stretch
from .batch import Batch, Fit, Recogniser
from .conic import circles, conics, lines
from .even import even_samples
from .helix import helices
from .naming import VAGUE

SHAPES: tuple[Recogniser, ...] = (lines, circles, even_samples, conics, helices)
FEWEST_JUDGED = 8  # points; with fewer, a convention holds even at a noise that had to be guessed


def fit_whole(stretches: Sequence[Stretch]) -> list[Fit | None]:
    """Each stretch's cheapest fit, with lengths in the stretch's own units."""
    fits: list[Fit | None] = [None] * len(stretches)
    for members in groups((stretch.points.shape, stretch.closed) for stretch in stretches):
        batch = Batch.of([stretches[member] for member in members])
        best: dict[int, Fit] = {}
        unsettled = np.ones(len(batch), bool)
        # Single values are samples of a function, so geometry has no say.
        for recogniser in SHAPES if batch.points.shape[2] > 1 else (even_samples,):
            rows = np.flatnonzero(unsettled)
            for fit in recogniser(batch[rows]) if len(rows) else ():
                row = int(rows[fit.row])
                if _counts(fit, batch.tolerance[row]) and (row not in best or fit.saving > best[row].saving):
                    best[row], unsettled[row] = fit, fit.residual > batch.rounding[row]
        steps, sags = batch.bending() if best else ((), ())
        for row, fit in best.items():
            noise, size = stretches[members[row]].noise, batch.size[row]
            # Sums of many exponentials pass for much else, so only an exact one is beyond doubt.
            known = noise.rounding if fit.pieces[0].name in VAGUE else noise.known
            fits[members[row]] = fit._replace(
                residual=fit.residual * size,
                deviation=fit.deviation * size,
                cost=(2 * batch.edges - 2 * (not batch.closed)) * costs.FREE_NUMBER - fit.saving,
                plain=fit.saving >= costs.PLAIN_SHAPE and fit.residual * size <= known,
                regular=fit.regular and (fit.residual * size <= noise.known or batch.count < FEWEST_JUDGED),
                step=steps[row],
                sag=sags[row] * size,
            )
    return fits


def _counts(fit: Fit, tolerance: float) -> bool:
    """Within the tolerance a fit needs some evidence, or a convention. Beyond, it has to prove its noise as well."""
    if fit.residual > tolerance:
        return fit.saving >= costs.NOISY_SHAPE * (1 + (fit.pieces[0].name in VAGUE))
    return fit.regular or fit.saving > 0
