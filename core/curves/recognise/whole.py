"""Reading stretches as one shape each: the simplest that fits, unless a richer one fits far better."""

from collections.abc import Sequence

import numpy as np

from ...arrays import groups
from .batch import Batch, Fit, Recogniser, Stretch, gain_needed
from .conic import circles, conics, lines
from .even import even_samples
from .helix import helices
from .naming import VAGUE

SHAPES: tuple[Recogniser, ...] = (lines, circles, even_samples, conics, helices)


def fit_whole(stretches: Sequence[Stretch], shapes: Sequence[Recogniser] = SHAPES) -> list[Fit | None]:
    """Each stretch's best fit, with the residual in the stretch's own units."""
    fits: list[Fit | None] = [None] * len(stretches)
    for members in groups((stretch.points.shape, stretch.closed) for stretch in stretches):
        batch = Batch.of([stretches[member] for member in members])
        best = np.full(len(batch), np.inf)
        # Single values are samples of a function, so geometry has no say.
        for recogniser in shapes if batch.points.shape[2] > 1 else (even_samples,):
            rows = np.flatnonzero(best > batch.rounding)
            for fit in recogniser(batch[rows]) if len(rows) else ():
                row = int(rows[fit.row])
                if fit.residual * gain_needed(fit.surplus) < best[row] and (fit.surplus or best[row] == np.inf):
                    # A sum of many exponentials that only just has evidence gives way to any shape that fits.
                    best[row] = np.inf if fit.pieces[0].name in VAGUE and fit.surplus < 3 else fit.residual
                    fits[members[row]] = Fit(members[row], fit.residual * batch.size[row], fit.surplus, fit.pieces)
    return fits
