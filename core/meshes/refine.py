"""Refines a mesh: finds its surfaces and curves, cuts, checks the result, and takes back what does harm."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import count
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats, Ints
from .facets import bends
from .graph import flagged
from .layout import Layout, read_layout
from .mesh import Mesh, Method, Outcome, Reader
from .outcome import outcome_of
from .place.edges import EdgeCurves, edge_curves
from .place.strays import Strays, find_strays
from .rebuild.check import Checker
from .rebuild.draft import Draft, make_draft
from .rebuild.rings import Rings, find_rings
from .regions import CURVED
from .topology import Topology, topology

SOFTENINGS = 2  # halvings of a guessed bulge
PATIENCE = 14  # attempts, after which each takes back the neighbours of what failed as well
SPOILT = 0.2  # the share of an exact surface that may be left faceted; beyond that, all of it is


class Size(NamedTuple):
    """About how large a refined mesh will be."""

    vertices: float = 0
    faces: float = 0
    images: int = 1  # under mirrors, the work is done on this many times as much


class Pending(NamedTuple):
    """A mesh that has been read. Nothing of the result's size is allocated before `build` is called."""

    size: Size
    build: Callable[[], Outcome]


@dataclass(frozen=True)
class _Job:
    rings: Rings
    curves: EdgeCurves
    strays: Strays
    method: Method

    def bent(self, moving: Bools, unsafe: Bools) -> Bools:
        """Per edge: whether it follows its curve."""
        astray = (self.strays.astray & ~moving)[self.curves.layout.topo.ends].any(axis=1)
        return self.curves.curved & self.rings.active & ~unsafe & ~astray

    def levels(self, bent: Bools) -> Ints:
        """How often each edge is halved."""
        layout, method = self.curves.layout, self.method
        lines = self.rings.active & (~layout.inner | layout.topo.drawn) & (layout.topo.lengths > 0)
        straight = method.levels * (lines & method.cut_straight & (not method.adaptive))
        return self.rings.agreed(np.maximum(self.curves.wanted * bent, straight))


def plan_mesh(mesh: Mesh, method: Method) -> Pending:
    if not mesh.chosen.any():
        return Pending(Size(), Outcome)
    topo, method, view = _roundest_view(mesh, method)
    layout = read_layout(topo, method)
    rings, strays = find_rings(layout, method.carry_across), find_strays(layout)
    rings = replace(rings, active=rings.active & ~topo.edges_of(layout.scanned))
    reached = flagged(len(topo.points), topo.ends[rings.active])
    reached &= ~flagged(len(reached), topo.ends[topo.any_side(mesh.hidden_edges)])
    moving = strays.movable & reached & method.move_strays
    curves = edge_curves(layout, rings.label, rings.active, _moved(topo, strays, moving), strays.astray, method)
    job = _Job(rings, curves, strays, method)

    def build() -> Outcome:
        draft, unsafe, moved = _sound_draft(job, moving)
        return outcome_of(curves, rings.active, draft, unsafe, strays.astray & reached & ~moved, view, method)

    return Pending(_size(layout, job.levels(job.bent(moving, np.zeros_like(rings.active)))), build)


def _moved(topo: Topology, strays: Strays, moving: Bools) -> Floats:
    return np.where(moving[topo.home, None], strays.targets[topo.home], topo.points)


def _roundest_view(mesh: Mesh, method: Method) -> tuple[Topology, Method, Floats | None]:
    """The mesh as it is stored or as it is shown, whichever has fewer sharp edges; and the way back from the latter."""
    stored, stretch = topology(mesh), method.stretch
    if stretch is None:
        return stored, method, None
    scale = float(np.linalg.norm(stretch, 2))
    shown, back = topology(replace(mesh, points=mesh.points @ stretch.T / scale)), np.linalg.inv(stretch.T / scale)
    sharp = [(bends(topo, topo.normals) > method.sharp_turn).sum() for topo in (stored, shown)]
    if sharp[0] <= sharp[1]:
        return stored, method, None

    def stored_view(read: Reader) -> Reader:
        return lambda paths, cornered: read([p._replace(points=p.points @ back) for p in paths], cornered)

    readers = {name: stored_view(getattr(method, name)) for name in ("read", "read_profiles", "read_outlines")}
    return shown, replace(method, **readers), back


def _sound_draft(job: _Job, moving: Bools) -> tuple[Draft | None, Bools, Bools]:
    """A draft without faults, or None if nothing is left to change; the edges whose curves had to go; the moves."""
    layout, topo = job.curves.layout, job.curves.layout.topo
    unsafe, troubled = np.zeros(len(topo.ends), bool), np.zeros(len(topo.sides), bool)
    check, strikes = Checker(layout, job.method) if len(topo.sides) else None, np.zeros(len(topo.ends), np.int64)
    guessed = job.curves.curved & ~topo.edges_of(layout.regions.faces(*CURVED)) & ~job.curves.loops.exact
    for attempt in count(1):
        bent = job.bent(moving, unsafe)
        levels = job.levels(bent)
        moving = moving & (levels.any() or not job.method.adaptive)
        if not levels.any() and not moving.any():
            break
        draft = make_draft(
            job.curves, levels, bent * 0.5**strikes, _moved(topo, job.strays, moving), troubled, job.method
        )
        if not (faults := check and check(draft, troubled)):
            return draft, unsafe, moving
        edges, vertices = faults.edges, faults.vertices
        for _ in range(attempt - PATIENCE):
            vertices = vertices | flagged(len(vertices), topo.ends[edges])
            edges = vertices[topo.ends].any(axis=1)
        edges = (edges | vertices[topo.ends].any(axis=1)) & bent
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
