"""Moves the points of splines onto their shapes."""

from collections import Counter
from dataclasses import replace
from functools import partial

import numpy as np

from ....core.arrays import Bools, Floats, norm
from ....core.curves.plan import FREE
from ....core.curves.polyline import Polyline
from ....core.curves.strands import Cuts
from ....core.meshes.precision import FLOAT32
from ...settings import Fitting
from ..fitting import fit_polylines
from ..mirror import unfold
from . import drawn
from .handles import fit_handles
from .reading import Pending, Selection, recognise
from .size import Size
from .splines import BEZIER, Refined, Splines

IN_PLACE = "as they were: curves that lie on their shape already"
HANDLE_NOISES = 10  # a handle that moves by less was only worked out anew


def plan_fitting(selection: Selection, fitting: Fitting) -> Pending:
    if fitting.surface_only:
        raise ValueError("Surface is for loops that were cut into a mesh; choose another shape for a curve")
    splines = selection.splines
    size = Size(*splines.points.shape[:2], writes_handles=splines.handles is not None)
    return Pending(size, partial(_fit, selection, fitting))


def _fit(selection: Selection, fitting: Fitting) -> Refined:
    splines, strands, points = selection.splines, selection.splines.strands, selection.splines.points[:, 0]
    runs = [
        (edges, edges if closed else np.append(edges, strands.following[edges[-1]]), closed)
        for edges, closed in selection.runs()
    ]
    kinks, polylines, leads = _kinks(selection), [], []
    for _, rows, closed in runs:
        unfolding = None if closed else unfold(points[rows], selection.planes)
        whole, sources = (unfolding.apply(points[rows]), rows[unfolding.sources]) if unfolding else (points[rows], rows)
        polylines.append(Polyline(whole, unfolding.closed if unfolding else closed, np.flatnonzero(kinks[sources])))
        leads.append(unfolding.lead if unfolding else 0)
    fitted = fit_polylines(polylines, selection.matrix, selection.settings)

    moves, shaped = np.zeros_like(points), np.zeros(len(points), bool)
    for (edges, rows, _), lead, (found, plan) in zip(runs, leads, fitted):
        moves[rows] = fitting.damped(found[lead : lead + len(rows)] - points[rows])
        shaped[edges] = len(plan.pieces) == 1 and plan.pieces[0].name != FREE and fitting.influence > 0
    noise = 2 * FLOAT32 * np.abs(points).max()
    changed = strands.count(norm(moves) > noise) > 0
    moves *= changed[strands.owner, None]
    result = replace(splines, points=splines.points + moves[:, None])
    if splines.handles is not None:
        result = replace(result, handles=splines.handles + moves[:, None, None])
        result = _with_handles(
            replace(selection, splines=result, chosen=shaped & (splines.kinds == BEZIER)[strands.owner]), fitting
        )
        assert result.handles is not None
        changed |= strands.count(norm(result.handles - splines.handles).max(axis=(1, 2)) > HANDLE_NOISES * noise) > 0
    left = selection.left + Counter({IN_PLACE: int((selection.wanted & ~changed).sum()) * (fitting.influence > 0)})
    cuts, distances = Cuts(strands, np.zeros(len(points), np.int64)), norm(moves @ selection.matrix[:3, :3].T)
    return Refined(result, cuts, changed, tuple(each.plan for each in fitted), left, moves=distances[distances > 0])


def _kinks(selection: Selection) -> Bools:
    splines = selection.splines
    if splines.handles is None or selection.settings.through_points:
        return np.zeros(len(splines.points), bool)
    return drawn.drawing_of(splines, splines.kinds == BEZIER, selection.settings.fit_tolerance).kinks


def _with_handles(selection: Selection, fitting: Fitting) -> Splines:
    """The handles of the chosen edges turn along the curve through their knots, as far as the knots have moved."""
    splines = selection.splines
    if not selection.chosen.any() or splines.handles is None:
        return splines
    settings = replace(selection.settings, task=None, through_points=True, scheme="auto")
    curves = recognise(replace(selection, settings=settings, splines=replace(splines, handle_types=None)))
    curves = replace(curves, splines=splines)
    handles, types = fit_handles(
        curves,
        Cuts(splines.strands, np.zeros(len(splines.points), np.int64)),
        splines.points,
        selection.chosen,
        selection.wanted,
    )
    assert handles is not None
    turned: Floats = splines.handles + fitting.damped(handles - splines.handles)
    return replace(splines, handles=turned, handle_types=types)
