"""Refines a mesh: finds its surfaces and curves, cuts, checks the result, and takes back what does harm."""

from collections.abc import Callable
from itertools import count

import numpy as np

from ..arrays import Bools, Ints, any_of
from ..progress import reached, stage
from .graph import flagged
from .job import Job, Pending, Size
from .layout import Layout
from .mesh import Fineness, Outcome
from .outcome import outcome_of
from .rebuild.check import Checker
from .rebuild.draft import Draft, make_draft
from .regions import CURVED

PACE = 0.6  # about the share of the work that is left after each draft
SOFTENINGS = 2  # halvings of a guessed bulge
PATIENCE = 14  # attempts, after which each takes back the neighbours of what failed as well
SPOILT = 0.2  # the share of an exact surface that may be left faceted; beyond that, all of it is


def plan_refining(job: Job, fineness: Fineness) -> Pending:
    layout, points = job.layout, job.layout.topo.points
    asked = job.curves.asked(fineness, points if job.back is None else points @ job.back)
    lines = job.rings.active & (~layout.inner | layout.topo.drawn) & (layout.topo.lengths > 0)
    straight = fineness.levels * (lines & fineness.cut_straight & (not fineness.adaptive))

    def levels_for(bent: Bools) -> Ints:
        """How often each edge is halved."""
        return job.rings.agreed(np.maximum(asked * bent, straight))

    def build() -> Outcome:
        draft, unsafe, moved = _sound_draft(job, levels_for, fineness.adaptive)
        return outcome_of(job, fineness, draft, unsafe, job.strays.astray & job.reached & ~moved)

    return Pending(_size(layout, levels_for(job.bent(job.moving) & job.rings.active)), build)


def _sound_draft(job: Job, levels_for: Callable[[Bools], Ints], adaptive: bool) -> tuple[Draft | None, Bools, Bools]:
    """A draft without faults, or None if nothing is left to change; the edges whose curves had to go; the moves."""
    moving = job.moving
    layout, topo = job.layout, job.layout.topo
    # A crack would widen, unless both its sides go onto one exact surface.
    cracks = topo.cracks & ~(job.curves.supports.curved[:, 0] & job.method.move_strays)
    unsafe, troubled = cracks & job.bent(moving) & job.rings.active, np.zeros(len(topo.sides), bool)
    check, strikes = Checker(layout, job.method) if len(topo.sides) else None, np.zeros(len(topo.ends), np.int64)
    guessed = job.curves.curved & ~topo.edges_of(layout.regions.faces(*CURVED)) & ~job.curves.loops.exact
    for attempt in count(1):
        bent = job.bent(moving) & job.rings.active & ~unsafe
        levels = levels_for(bent)
        moving = moving & (levels.any() or not adaptive)
        if not levels.any() and not moving.any():
            break
        draft = None  # the last one is let go first
        with stage(0, 0):
            draft = make_draft(job.curves, levels, bent * 0.5**strikes, job.moved(moving), troubled, job.method)
        reached(1 - PACE**attempt)
        if not (faults := check and check(draft, troubled)):
            return draft, unsafe, moving
        edges, vertices = faults.edges, faults.vertices
        for _ in range(attempt - PATIENCE):
            vertices = vertices | flagged(len(vertices), topo.ends[edges])
            edges = any_of(vertices[topo.ends])
        edges = (edges | any_of(vertices[topo.ends])) & bent
        # A guess is softened before it is given up, since one straight edge would crumple a smooth surface.
        strikes += edges & guessed
        lost = edges & (~guessed | (strikes > SOFTENINGS))
        spoilt = _spoilt(layout, unsafe | lost)
        unsafe = (
            unsafe | lost | (topo.edges_of(spoilt) & bent & ~topo.edges_of(layout.regions.faces(*CURVED) & ~spoilt))
        )
        moving = moving & ~vertices & ~flagged(len(moving), topo.vertex[spoilt[topo.face]])
        troubled = (troubled & ~(draft.failed & topo.faces_at(edges))) | faults.faces
    return None, unsafe, moving


def _spoilt(layout: Layout, unsafe: Bools) -> Bools:
    """Per face: whether too much of its exact surface is left. Half a round hole is worse than none."""
    topo, regions = layout.topo, layout.regions
    whole, faceted = regions.whole[regions.label], topo.faces_at(unsafe)
    faceted = flagged(len(whole), layout.facets.label[faceted])[layout.facets.label]
    return (np.bincount(whole, topo.areas * (faceted - SPOILT))[whole] > 0) & regions.faces(*CURVED)


def _size(layout: Layout, levels: Ints) -> Size:
    """A new vertex among quads brings one face, and among triangles two. On an edge, each side gives half of that."""
    if not levels.any():
        return Size()
    topo, cells, gained = layout.topo, layout.cells, 2.0**levels - 1
    in_cells = gained[topo.edge[cells.sides[:, :2]]].prod(axis=1)
    least = np.minimum.reduceat(gained[topo.edge], topo.mesh.starts[:-1]) if len(topo.sides) else np.zeros(0)
    in_triangles = ((topo.sides - 2) * least**2 / 2)[layout.loose].sum()
    vertices = len(topo.points) + gained[topo.sewn].sum() + in_cells.sum() + in_triangles
    sides = topo.sides[topo.face]
    along_edges = (gained[topo.edge] * ((sides == 3) + (sides == 4) / 2)).sum()
    triangulated = cells.paired | (cells.polar & (topo.sides == 3).all())
    return Size(vertices, len(topo.sides) + along_edges + (in_cells * (1 + triangulated)).sum() + 2 * in_triangles)
