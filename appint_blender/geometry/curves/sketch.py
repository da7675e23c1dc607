"""The reading of splines, for the overlay."""

import numpy as np

from ....core.curves.strands import Cuts
from ..sketch import Sketch, shown
from .reading import Pending, Selection, found_pieces, found_plans, recognise, wanted_levels
from .size import Size
from .splines import Refined


def plan_sketching(selection: Selection) -> Pending:
    splines, strands = selection.splines, selection.splines.strands
    curves = recognise(selection)
    levels = wanted_levels(curves, selection)

    def build() -> Refined:
        cuts, plans = Cuts(strands, levels), found_plans(curves, selection)
        points, (pieces, piece, corners) = (
            shown(curves.points(cuts)[0][:, 0], selection.matrix),
            found_pieces(curves, plans),
        )
        own = cuts.repeat(np.where(selection.chosen, piece, -1))
        rows = np.flatnonzero(own >= 0)
        numbers, counts = np.unique(own[rows], return_counts=True)
        middles = rows[np.argsort(own[rows], kind="stable")][np.cumsum(counts) - (counts + 1) // 2]
        sketch = Sketch(
            points[np.stack([rows, cuts.after.following[rows]], axis=1)],
            own[rows],
            [each.name for each in pieces],
            points[cuts.kept[corners & (selection.chosen | selection.chosen[strands.preceding])]],
            [(points[row], pieces[number].measurements) for number, row in zip(numbers.tolist(), middles.tolist())],
        )
        return Refined(
            splines, Cuts(strands, 0 * levels), selection.wanted & False, plans, selection.left, sketch=sketch
        )

    return Pending(Size(np.exp2(levels).sum(), splines.points.shape[1]), build)
