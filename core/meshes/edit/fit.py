"""Moves chosen loops onto their shape, or onto the surface that the loops across them describe."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import TINY, Bools, Floats, any_of, dot, norm, running_sum
from ...curves.fit import Fitted
from ...curves.track import Stations, Track
from ..graph import NONE, components, flagged, spread
from ..job import Job, Pending, Size
from ..mesh import Blend, Outcome, Path, Refined, Surface
from ..outcome import as_stored
from ..reading import Doubt, read_curves
from ..rebuild.cuts import cut_edges
from .assemble import assemble
from .loops import Loop, chosen_loops, strung
from .recut import Recut, sound_faces

FLAT_CUT = 1e-3  # of the edge that it cuts: how far a vertex may be from it
STILL = 2  # times the noise: a smaller move is none
IN_PLACE = "as they were: loops that lie on their shape already"
REFUSAL = "the result would break through a wall or fold a face. Use another size or less Influence, or make room."
NO_SURFACE = "the unselected neighbours describe no curved surface. Select a loop that was cut across a round one."


class Fitter(NamedTuple):
    """The caller's services. Both work on the points as they are stored."""

    fit: Callable[[Sequence[Path], float | None], list[Fitted]] | None  # with a corner angle. None: only the surface
    damp: Callable[[Floats], Floats]  # from whole moves to those that are made
    may_use_surface: bool


def plan_fitting(job: Job, fitter: Fitter) -> Pending:
    topo = job.layout.topo
    return Pending(Size(len(topo.points), len(topo.sides)), lambda: _fitted(job, fitter))


def _fitted(job: Job, fitter: Fitter) -> Outcome:
    topo, loops = job.layout.topo, [loop for loop in chosen_loops(job) if len(loop.vertices) > 1]
    back = np.eye(3) if job.back is None else job.back
    ends = topo.ends[topo.any_side(topo.mesh.chosen)]
    chosen, part = flagged(len(topo.points), ends), components(len(topo.points), *ends.T)
    lifts, flat = _onto_the_surface(job, chosen) if fitter.may_use_surface else (0 * topo.points, ~chosen)
    # Each connected part of the selection goes onto the surface as a whole, or not at all.
    lifted = spread(part, norm(lifts) > 0) & ~spread(part, ~flat & (fitter.fit is not None))
    moves, shares = lifts * lifted[:, None] @ back, np.zeros(len(chosen))
    surfaces = [Surface("loop on its surface", {}, 0)] * len(np.unique(part[lifted]))
    shaped = [loop for loop in loops if len(loop.vertices) > 2 and not lifted[loop.vertices[0]]]
    if fitter.fit is None and loops and not surfaces:
        raise ValueError(NO_SURFACE)
    true = job.moved(job.strays.movable)  # a stray would pull its hole off centre
    paths = [loop.path(job.layout)._replace(points=true[loop.vertices] @ back) for loop in shaped]
    fitted = fitter.fit(paths, job.method.sharp_turn if len(topo.sides) else None) if fitter.fit and paths else []
    for loop, found in zip(shaped, fitted):
        moves[loop.vertices] += found.points - topo.points[loop.vertices] @ back
        shares[loop.vertices] += 1
    moves = fitter.damp(moves / np.maximum(shares, 1)[:, None]) @ np.linalg.inv(back)
    plans = tuple(each.plan for each in fitted)
    if norm(moves).max() <= STILL * topo.noise:
        return Outcome(plans=plans, left=+Counter({IN_PLACE: len(loops)}))
    refined = as_stored(_moved(job, moves[topo.home]), job.back)
    return Outcome(refined, tuple(surfaces), plans, moves=norm(moves))


def _moved(job: Job, moves: Floats) -> Refined:
    """Shape keys move alike."""
    layout, topo = job.layout, job.layout.topo
    cuts, nothing = cut_edges(topo, np.ones(len(topo.ends), np.int64)), np.zeros(len(topo.ends), bool)
    recut = Recut(layout, cuts, nothing, norm(moves) > 0, topo.points + moves, cuts.nodes, layout.flat & False)
    faces = sound_faces(recut, job.method)
    if faces.harmed.any():
        raise ValueError(REFUSAL)
    everyone = np.arange(len(moves))
    sources, renewed = Blend.along(everyone, everyone, 0.0 * everyone), np.full(len(moves), NONE)
    return assemble(recut, faces, sources, renewed, lambda values: values + np.tile(moves, values.shape[1] // 3))


def _onto_the_surface(job: Job, chosen: Bools) -> tuple[Floats, Bools]:
    """Per vertex: its way to the curves that its unchosen neighbours lie on, and whether it was cut flat into those."""
    layout, topo = job.layout, job.layout.topo
    lifts, flat = np.zeros_like(topo.points), np.ones(len(chosen), bool)
    across = [
        loop
        for loop in strung(layout, ~layout.inner & ~topo.drawn, job.method.sharp_turn)
        if chosen[loop.vertices].any() and (~chosen[loop.vertices]).sum() >= 3
    ]
    paths = [Loop(loop.vertices[~chosen[loop.vertices]], loop.closed).path(layout) for loop in across]
    starts = running_sum(np.array([len(path.points) - (not path.closed) for path in paths], np.int64))
    yes, no = np.ones(starts[-1], bool), np.zeros(starts[-1], bool)
    reading = read_curves(
        paths, Doubt(yes, no, no, no), layout.step._replace(binding=False), job.method.read, job.method
    )
    for loop, path, plan, start in zip(across, paths, reading.plans, starts.tolist()):
        edge = np.cumsum(~chosen[loop.vertices]) - 1
        between = chosen[loop.vertices] & (loop.closed | ((edge >= 0) & (edge < plan.edges)))
        vertices, edge = loop.vertices[between], edge[between] % plan.edges
        first, chords = path.points[edge], path.points[(edge + 1) % plan.size] - path.points[edge]
        share = np.clip(dot(topo.points[vertices] - first, chords) / np.maximum(dot(chords, chords), TINY), 0, 1)
        gaps = first + share[:, None] * chords - topo.points[vertices]
        flat[vertices] &= norm(gaps) <= FLAT_CUT * norm(chords) + topo.noise
        wanted = Track.of_plan(plan, path.points).at(Stations(edge, share)) - topo.points[vertices]
        lifts[vertices] += wanted * reading.curved[start + edge, None]
    strays = job.strays.movable & chosen & ~any_of(lifts)
    lifts[strays] = (job.strays.targets - topo.points)[strays]
    return lifts, flat | strays
