"""Bulges: how far the new points on old edges stand off those edges. One row per spot, zero at old vertices."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Bools, Floats, Ints, norm, running_sum
from ..curves.plan import Plan
from ..curves.subdivide import subdivide_many
from .curves import Curves
from .cuts import Cuts
from .graph import NONE, highest, ragged
from .guides import Guides, guided_points
from .layout import Layout
from .nudges import NO_NUDGES, Nudges, nudges


@dataclass(frozen=True)
class Bulger:
    """Refines values along the loops, by weights that the basis has fixed."""

    cuts: Cuts
    plans: list[Plan]
    vertices: list[Ints]
    levels: list[Ints]
    rows: Ints  # of the refined loops, laid end to end
    spots: Ints  # where those rows belong
    nudges: Nudges = NO_NUDGES

    def __call__(self, values: Floats) -> Floats:
        bulges = np.zeros((self.cuts.first_spot[-1], values.shape[1]))
        if self.plans:
            refined = subdivide_many(self.plans, [values[vertices] for vertices in self.vertices], self.levels)
            bulges[self.spots] = np.concatenate(refined)[self.rows] - self.cuts.chords(values)[self.spots]
        return self.nudges.add(bulges, values)


def edge_bulger(layout: Layout, curves: Curves, guides: Guides, cuts: Cuts, straight: Bools) -> Bulger:
    """The edges that are not `straight` follow their loop's curve, or the surface that guides them."""
    loops = curves.loops
    bent = (curves.curved & ~straight & (cuts.levels > 0))[loops.edge]
    used = np.unique(loops.loop[bent])
    steps = loops.steps.take(used)
    levels, bent = (cuts.levels[loops.edge] * bent)[np.isin(loops.loop, used)], bent[np.isin(loops.loop, used)]
    open_before = running_sum((~loops.closed[used]).astype(np.int64))[ragged(steps.sizes)[0]]
    step, place = ragged((1 << levels) - 1)
    rows = running_sum(1 << levels)[step] + open_before[step] + place + 1
    edge, backward = np.divmod(steps.items[step], 2)
    spots = np.where(backward, cuts.first_spot[edge + 1] - 1 - place, cuts.first_spot[edge] + place)
    plans, vertices = [curves.plans[loop] for loop in used], [loops.vertices(loop) for loop in used]
    bulger = Bulger(cuts, plans, vertices, np.split(levels, steps.starts[1:-1]), rows, spots)
    guided = np.flatnonzero((guides.half != NONE) & ~straight & (cuts.levels > 0))
    return replace(bulger, nudges=_guiding(layout, bulger, guided, guides.half[guided])) if len(guided) else bulger


def _guiding(layout: Layout, bulger: Bulger, edges: Ints, halves: Ints) -> Nudges:
    cuts, points = bulger.cuts, layout.topo.points
    guesses = cuts.chords(points) + bulger(points)
    found = []
    for level in np.unique(cuts.levels[edges]):
        alike = cuts.levels[edges] == level
        spots = cuts.first_spot[edges[alike], None] + np.arange((1 << level) - 1)
        moves = guided_points(layout, halves[alike], guesses[spots]) - guesses[spots]
        found.append((spots.ravel(), np.repeat(layout.topo.face[halves[alike]], spots.shape[1]), moves.reshape(-1, 3)))
    return nudges(layout, *map(np.concatenate, zip(*found)))


def sags(cuts: Cuts, bulges: Floats) -> Floats:
    """Per edge: its largest bulge."""
    return highest(len(cuts.levels), ragged(np.diff(cuts.first_spot))[0], norm(bulges[cuts.first_spot[0] :]))
