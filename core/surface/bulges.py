"""Bulges: how far the new points on old edges stand off those edges. One row per spot, zero at old vertices."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Bools, Floats, Ints, norm, running_sum
from ..plan import Plan
from ..subdivide import subdivide_many
from .curves import Curves
from .cuts import Cuts
from .graph import NONE, highest, ragged
from .guides import Guides, guided_points
from .layout import Layout


@dataclass(frozen=True)
class Bulger:
    """Refines values along the loops, by weights that the basis has fixed."""

    cuts: Cuts
    plans: list[Plan]
    vertices: list[Ints]
    levels: list[Ints]
    rows: Ints  # of the refined loops, laid end to end
    spots: Ints  # where those rows belong
    corrections: Floats  # per spot: what walls add to the curves of their edges

    def __call__(self, values: Floats) -> Floats:
        bulges = np.tile(self.corrections, values.shape[1] // 3)
        if self.plans:
            refined = subdivide_many(self.plans, [values[vertices] for vertices in self.vertices], self.levels)
            bulges[self.spots] += np.concatenate(refined)[self.rows] - self.cuts.chords(values)[self.spots]
        return bulges


def edge_bulger(layout: Layout, curves: Curves, guides: Guides, cuts: Cuts, straight: Bools) -> Bulger:
    """The edges that are not `straight` follow their loop's curve, or the wall that guides them."""
    loops = curves.loops
    bent = (curves.curved & ~straight & (cuts.levels > 0))[loops.edge]
    used = np.unique(loops.loop[bent])
    steps = loops.steps.take(used)
    levels, bent = (cuts.levels[loops.edge] * bent)[np.isin(loops.loop, used)], bent[np.isin(loops.loop, used)]
    open_before = running_sum((~loops.closed[used]).astype(int))[ragged(steps.sizes)[0]]
    step, place = ragged((1 << levels) - 1)
    rows = running_sum(1 << levels)[step] + open_before[step] + place + 1
    edge, backward = np.divmod(steps.items[step], 2)
    spots = np.where(backward, cuts.first_spot[edge + 1] - 1 - place, cuts.first_spot[edge] + place)
    plans, vertices = [curves.plans[loop] for loop in used], [loops.vertices(loop) for loop in used]
    nothing = np.zeros((cuts.first_spot[-1], 3))
    bulger = Bulger(cuts, plans, vertices, np.split(levels, steps.starts[1:-1]), rows, spots, nothing)
    guided = np.flatnonzero((guides.half != NONE) & ~straight & (cuts.levels > 0))
    return replace(bulger, corrections=_corrections(layout, bulger, guided, guides)) if len(guided) else bulger


def _corrections(layout: Layout, bulger: Bulger, guided: Ints, guides: Guides) -> Floats:
    cuts, points = bulger.cuts, layout.topo.points
    guesses = cuts.chords(points) + bulger(points)
    corrections = np.zeros_like(guesses)
    for level in np.unique(cuts.levels[guided]):
        edges = guided[cuts.levels[guided] == level]
        spots = cuts.first_spot[edges, None] + np.arange((1 << level) - 1)
        corrections[spots] = guided_points(layout, guides.half[edges], guesses[spots]) - guesses[spots]
    return corrections


def sags(cuts: Cuts, bulges: Floats) -> Floats:
    """Per edge: its largest bulge."""
    return highest(len(cuts.levels), ragged(np.diff(cuts.first_spot))[0], norm(bulges[cuts.first_spot[0] :]))
