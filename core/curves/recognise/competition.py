"""The competition: a stretch is one whole shape, an outline of pieces, or one smooth curve, whichever costs least."""

from collections.abc import Sequence
from itertools import compress, islice, pairwise

import numpy as np

from ...arrays import Bools, Ints, turns
from ..plan import LINE, Plan
from . import costs
from .assemble import Reading, assembled, free_reading, path_reading, polygon_reading, shape_reading
from .habits import Habits
from .hints import batches, promising
from .sections import LONGEST, section_starts, stitched
from .shapes import fit_whole
from .shapes.batch import Fit
from .stretch import OUTLINE, SMOOTH, Stretch
from .survey import Survey, Verdict

BATCH = 600  # points to survey together, which bounds the memory
SIDES_OF_AN_OUTLINE = 3  # so many lines between given corners speak for an outline as one clear outline does
CURVES_TO_AN_OUTLINE = 2  # and an outline outweighs so many other curves
UNEXPLAINED_LOOP = 0.2  # of such a curve: it may well be an outline with too few points to prove it


def read_stretches(stretches: Sequence[Stretch], read_as: str) -> list[Plan]:
    fits = fit_whole(stretches)
    if read_as == SMOOTH:
        fits = [fit if fit and fit.settled and len(fit.pieces) == 1 else None for fit in fits]
        return assembled(stretches, list(map(_unchallenged, stretches, fits)), supple=True)

    # A long stretch that is one shape stays that. Any other competes in sections.
    long = [i for i, each in enumerate(stretches) if each.edges > LONGEST]
    starts = {i: section_starts(stretches[i]) for i in long if fits[i] is None and stretches[i].searchable}
    sections = [stretches[i].part(*ends)._replace(cornered=False) for i in starts for ends in pairwise(starts[i])]
    entrants, fits = [*stretches, *sections], fits + [None] * len(sections)
    readings = list(map(_unchallenged, entrants, fits))
    for i, reading in _challenged(entrants, fits, asked=read_as == OUTLINE).items():
        readings[i] = reading
    rest = iter(readings[len(stretches) :])
    for i, own in starts.items():
        readings[i] = stitched(stretches[i], own, list(islice(rest, len(own) - 1)))
    return assembled(stretches, readings[: len(stretches)])


def _unchallenged(stretch: Stretch, fit: Fit | None) -> Reading:
    return shape_reading(fit, stretch) if fit else free_reading(stretch)


def _challenged(stretches: Sequence[Stretch], fits: list[Fit | None], asked: bool) -> dict[int, Reading]:
    """The readings that beat a stretch's whole shape or, where it has none, its smooth curve."""
    family = np.unique([stretch.family for stretch in stretches], return_inverse=True)[1]
    searchable = np.array([stretch.edges <= LONGEST and stretch.searchable for stretch in stretches])
    hopeful = promising(stretches, searchable & np.array([not (fit and fit.settled) for fit in fits]))
    surveys = _surveys(stretches, hopeful)

    # Among outlines, the conventions for few points give way to the evidence.
    among = _among_outlines(stretches, fits, family, surveys) | asked
    if not surveys and not among.any():
        return {}
    loops = np.array([bool(fit and fit.settled and fit.pieces[0].cyclic) for fit in fits])
    fine = np.array([bool(fit and fit.fine) for fit in fits])
    surveys += _surveys(stretches, among & searchable & ~(hopeful | loops | fine))
    log_sizes = np.array([stretch.log_size for stretch in stretches])
    habits = Habits.learnt([survey.witnesses() for survey in surveys], family, log_sizes, wary=asked)

    found = {}
    for i in np.flatnonzero(among & loops).tolist():
        fit = fits[i]
        if fit and fit.regular and fit.step > (costs.ASKED_POLYGON if asked else costs.MEANT_POLYGON):
            found[i] = polygon_reading(stretches[i])
    known = np.array([bool(fit and fit.residual <= each.noise.tolerance) for fit, each in zip(fits, stretches)])
    for survey in surveys:
        open_ = survey.has_a_chance | among[survey.members] | np.array([bool(fits[i]) for i in survey.members])
        if not open_.any():
            continue
        for i, verdict in compress(zip(survey.members.tolist(), survey.read(habits, known)), open_):
            fit, odds = fits[i], _odds(stretches[i], bool(among[i]))
            shape_cost = fit.cost + among[i] * (odds + _coarseness(fit, i, habits)) if fit else np.inf
            # Within the fit tolerance, a shape is believed before a smooth curve is.
            if reading := _winner(stretches[i], verdict, odds, shape_cost, may_be_smooth=not (asked or known[i])):
                found[i] = reading
    return found


def _winner(stretch: Stretch, verdict: Verdict, odds: float, shape_cost: float, may_be_smooth: bool) -> Reading | None:
    """The outline or the smooth curve, if one of them is cheaper than the whole shape."""
    smooth_cost = verdict.smooth_cost if may_be_smooth else np.inf
    has_pieces = any(step.corner or step.sort not in costs.FREE for step in verdict.path)
    if has_pieces and verdict.cost + odds < min(shape_cost, smooth_cost):
        return path_reading(verdict.path, stretch)
    return free_reading(stretch) if smooth_cost < shape_cost else None


def _odds(stretch: Stretch, among_outlines: bool) -> float:
    """What it costs to be an outline rather than a smooth curve."""
    if among_outlines:
        sharp = int((turns(stretch.points, stretch.closed) > costs.SHARP_TURN).sum())
        return costs.AMONG_OUTLINES - costs.OUTLINE_POINT * len(stretch.points) - costs.SHARP_AMONG * sharp
    return costs.CLOSED_OUTLINE if stretch.closed else costs.OPEN_OUTLINE


def _surveys(stretches: Sequence[Stretch], wanted: Bools) -> list[Survey]:
    groups = list(batches(stretches, wanted, BATCH))
    return [Survey(stretches, members, keep=len(groups) == 1) for members in groups]


def _among_outlines(stretches: Sequence[Stretch], fits: list[Fit | None], family: Ints, surveys: list[Survey]) -> Bools:
    """Per stretch: whether the others of its family are outlines rather than curves of another kind."""
    sides = [bool(each.cornered and fit and fit.pieces[0].name == LINE) for fit, each in zip(fits, stretches)]
    outlines, curves = (
        np.array(sides) / SIDES_OF_AN_OUTLINE,
        np.array([not (fit and _is_drawn(fit)) for fit in fits], float),
    )
    curves[[each.closed and not fit for fit, each in zip(fits, stretches)]] = UNEXPLAINED_LOOP
    shape_costs = np.array([fit.cost if fit else np.inf for fit in fits])
    for survey in surveys:
        margins = np.minimum(survey.smooth_cost, shape_costs[survey.members]) - survey.first.cost
        outlines[survey.members] = margins > costs.CLEAR_OUTLINE
        curves[survey.members] *= margins < 0
    outlines, curves = (np.bincount(family, own)[family] - own for own in (outlines, curves))
    return outlines + 1e-9 >= np.maximum(1, curves / CURVES_TO_AN_OUTLINE)


def _is_drawn(fit: Fit) -> bool:
    """Whether it is a shape that drawings are full of, as a helix or a wave is not."""
    return fit.regular or fit.pieces[0].name in (LINE, "arc", "circle")


def _coarseness(fit: Fit, stretch: int, habits: Habits) -> float:
    """A whole shape may be as coarse as shapes usually are, however fine the outlines beside it."""
    usual_step, usual_sag = max(habits.step[stretch], costs.STEP_ANGLE), max(habits.sag[stretch], costs.STEP_SAG)
    coarseness = costs.coarseness(fit.step, fit.sag, usual_step, usual_sag)
    return float(coarseness if fit.pieces[0].cyclic else coarseness + costs.bulge(fit.sag))
