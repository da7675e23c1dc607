"""Hands splines to the edit that the settings ask for."""

from collections.abc import Sequence

from ....core.arrays import Bools, Floats
from ....core.curves.spacing import Amount
from ...settings import Fitting, Settings, Simplifying
from ..mirror import Mirror
from .fit import plan_fitting
from .reading import Pending, select
from .refine import plan_refining
from .resample import plan_resampling, plan_simplifying
from .sketch import plan_sketching
from .splines import Splines


def plan_edit(
    splines: Splines, selected: Bools, matrix: Floats, planes: Sequence[Mirror], settings: Settings
) -> Pending:
    """For the edges between `selected` points. `matrix` leads to world space."""
    selection = select(splines, selected, matrix, planes, settings)
    match settings.task if selection.chosen.any() else None:
        case Amount() as amount:
            return plan_resampling(selection, amount)
        case Fitting() as fitting:
            return plan_fitting(selection, fitting)
        case Simplifying() as simplifying:
            return plan_simplifying(selection, simplifying)
    return plan_sketching(selection) if settings.sketching else plan_refining(selection)
