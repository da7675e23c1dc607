"""The competition: a stretch is one whole shape, an outline of pieces, or one smooth curve, whichever costs least."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from ...arrays import Bools, Floats, Ints, turns
from ...progress import counted, stage
from ...threads import mapped
from ..plan import LINE
from ..plans import Plans
from . import costs
from .assemble import Reading, assembled, path_reading, polygon_reading, shape_reading
from .habits import Habits
from .hints import batches, promising
from .sections import LONGEST, section_starts, stitched
from .shapes import fit_whole
from .shapes.batch import Fit
from .stretch import OUTLINE, SMOOTH, Stretch, Stretches
from .survey import Survey, Verdict

# Points to survey together. Each takes some 10 KB, which beside a single curve's own points would be a lot.
BATCH, SECTION_BATCH = 5000, 600
SURVEYED = 5  # points of other work, whose arrays are as long as those of one point here
KEPT_BATCHES = 3  # whose candidates are kept for the second search
SIDES_OF_AN_OUTLINE = 3  # so many lines between given corners speak for an outline as one clear outline does
CURVES_TO_AN_OUTLINE = 2  # and an outline outweighs so many other curves
UNEXPLAINED_LOOP = 0.2  # of such a curve: it may well be an outline with too few points to prove it


Fits = dict[int, Fit]


def read_stretches(stretches: Stretches, read_as: str) -> Plans:
    with stage(0, 0.1):
        fits, closed = fit_whole(stretches), stretches.strands.closed.tolist()
    if read_as == SMOOTH:
        fits = {i: fit for i, fit in fits.items() if fit.settled and len(fit.pieces) == 1}
    readings: dict[int, Reading | None] = {i: shape_reading(fit, closed[i]) for i, fit in fits.items()}
    with stage(0.1, 0.7):
        readings |= _in_sections(stretches, fits, asked=read_as == OUTLINE) if read_as != SMOOTH else {}
    with stage(0.7, 1):
        return assembled(stretches, {i: each for i, each in readings.items() if each}, supple=read_as == SMOOTH)


def _in_sections(stretches: Stretches, fits: Fits, asked: bool) -> dict[int, Reading | None]:
    """A long stretch that is one shape stays that. Any other competes in sections."""
    long = np.flatnonzero((stretches.edges > LONGEST) & stretches.searchable).tolist()
    starts = {i: section_starts(stretches[i]) for i in long if i not in fits}
    if not starts:
        return _challenged(stretches, fits, asked, BATCH)
    sections = np.array([(i, *ends) for i, own in starts.items() for ends in pairwise(own)], np.int64)
    found, first = (
        _challenged(stretches.extended(stretches.parts(*sections.T)), fits, asked, SECTION_BATCH),
        len(stretches),
    )
    for i, own in starts.items():
        found[i] = stitched(stretches[i], own, [found.pop(first + k, None) for k in range(len(own) - 1)])
        first += len(own) - 1
    return found


def _challenged(stretches: Stretches, fits: Fits, asked: bool, batch: int) -> dict[int, Reading | None]:
    """The readings that beat a stretch's whole shape or, where it has none, its smooth curve. That itself is None."""

    def whose_fit(test: Callable[[Fit], Any]) -> Bools:
        return _of_fits(len(stretches), fits, test, False)

    family = np.unique(stretches.family, return_inverse=True)[1]
    searchable = (stretches.edges <= LONGEST) & stretches.searchable
    with stage(0, 0):
        hopeful = promising(stretches, searchable & ~whose_fit(lambda fit: fit.settled), family)
    surveys = _surveys(stretches, hopeful, batch)
    # Among outlines, the conventions for few points give way to the evidence.
    among = _among_outlines(stretches, fits, family, surveys) | asked
    if not surveys and not among.any():
        return {}
    loops = whose_fit(lambda fit: fit.settled and fit.pieces[0].cyclic)
    surveys += _surveys(stretches, among & searchable & ~(hopeful | loops | whose_fit(lambda fit: fit.fine)), batch)
    habits = Habits.learnt([survey.witnesses() for survey in surveys], family, stretches.log_size, wary=asked)
    found: dict[int, Reading | None] = {}
    for i in np.flatnonzero(among & loops).tolist():
        if fits[i].regular and fits[i].step > (costs.ASKED_POLYGON if asked else costs.MEANT_POLYGON):
            found[i] = polygon_reading(int(stretches.edges[i]), closed=True)
    known = _of_fits(len(stretches), fits, lambda fit: fit.residual, np.inf) <= stretches.noise.tolerance
    contested = among | whose_fit(lambda _: True)
    for survey in counted(surveys, 0.6):
        open_ = survey.has_a_chance | contested[survey.members]
        if not open_.any():
            continue
        for i, verdict in zip(survey.members[open_].tolist(), survey.read(habits, open_, known[survey.members])):
            stretch, fit = stretches[i], fits.get(i)
            odds = _odds(stretch, bool(among[i]))
            shape_cost = fit.cost + (odds + _coarseness(fit, i, habits) if among[i] else 0) if fit else np.inf
            # Within the fit tolerance, a shape is believed before a smooth curve is.
            smooth_cost = np.inf if asked or known[i] else verdict.smooth_cost
            if _has_pieces(verdict) and verdict.cost + odds < min(shape_cost, smooth_cost):
                found[i] = path_reading(verdict.path, stretch)
            elif smooth_cost < shape_cost:
                found[i] = None
    return found


def _of_fits(count: int, fits: Fits, measure: Callable[[Fit], Any], otherwise: float) -> Floats:
    """Per stretch."""
    found = np.full(count, otherwise)
    found[list(fits)] = list(map(measure, fits.values()))
    return found


def _has_pieces(verdict: Verdict) -> bool:
    return any(step.corner or step.sort not in costs.FREE for step in verdict.path)


def _odds(stretch: Stretch, among_outlines: bool) -> float:
    """What it costs to be an outline rather than a smooth curve."""
    if among_outlines:
        sharp = int((turns(stretch.points, stretch.closed) > costs.SHARP_TURN).sum())
        return costs.AMONG_OUTLINES - costs.OUTLINE_POINT * len(stretch.points) - costs.SHARP_AMONG * sharp
    return costs.CLOSED_OUTLINE if stretch.closed else costs.OPEN_OUTLINE


def _surveys(stretches: Stretches, wanted: Bools, batch: int) -> list[Survey]:
    points = int(stretches.strands.sizes[wanted].sum())
    survey = partial(Survey, stretches, keep=points <= KEPT_BATCHES * batch)
    with stage(0, 0.6):
        return mapped(survey, batches(stretches, wanted, batch), SURVEYED * points)


def _among_outlines(stretches: Stretches, fits: Fits, family: Ints, surveys: list[Survey]) -> Bools:
    """Per stretch: whether the others of its family are outlines rather than curves of another kind."""
    count = len(stretches)
    outlines = stretches.cornered * _of_fits(count, fits, lambda fit: fit.pieces[0].name == LINE, 0.0)
    outlines /= SIDES_OF_AN_OUTLINE
    shape_costs = _of_fits(count, fits, lambda fit: fit.cost, np.inf)
    curves = _of_fits(count, fits, lambda fit: not _is_drawn(fit), 1.0)
    curves[stretches.strands.closed & np.isinf(shape_costs)] = UNEXPLAINED_LOOP
    for survey in surveys:
        margins = np.minimum(survey.smooth_cost, shape_costs[survey.members]) - survey.first.cost
        outlines[survey.members] = margins > costs.CLEAR_OUTLINE
        curves[survey.members] *= margins < 0
    outlines, curves = (np.bincount(family, own)[family] - own for own in (outlines, curves))
    return outlines.round(9) >= np.maximum(1, curves / CURVES_TO_AN_OUTLINE)


def _is_drawn(fit: Fit) -> bool:
    """Whether it is a shape that drawings are full of, as a helix or a wave is not."""
    return fit.regular or fit.pieces[0].name in (LINE, "arc", "circle")


def _coarseness(fit: Fit, stretch: int, habits: Habits) -> float:
    """A whole shape may be as coarse as shapes usually are, however fine the outlines beside it."""
    usual_step, usual_sag = max(habits.step[stretch], costs.STEP_ANGLE), max(habits.sag[stretch], costs.STEP_SAG)
    coarseness = costs.coarseness(fit.step, fit.sag, usual_step, usual_sag)
    return float(coarseness if fit.pieces[0].cyclic else coarseness + costs.bulge(fit.sag))
