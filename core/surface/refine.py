"""Refines a mesh: reads its structure and its curves, cuts, and takes back the curves that do harm."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Ints
from .assemble import assemble
from .bulges import Bulger, edge_bulger
from .curves import Curves, read_curves
from .cuts import cut_edges
from .draft import Draft, make_draft
from .facets import bends
from .faults import find_faults
from .graph import NONE, components, spread
from .guides import Guides, find_guides
from .harm import bending_flats, pinching
from .layout import Layout, drawn_edges, read_layout
from .mesh import Mesh, Method, Outcome
from .rings import Rings, find_rings
from .topology import Topology, topology

PATIENCE = 10  # attempts, after which a harmful curve takes its whole ring with it

STRAIGHT = "straight: edges in line, or between corners that are marked sharp or turn by more than Corner Angle"
FINE = "as fine enough already: curved outlines that Levels, or a smaller Distance or Angle, would refine"
UNSAFE = "as they were: outlines that would fold a face or cross a neighbour"
ASTRAY = "as they were: outlines whose vertices are not on the round surface beside them"
FACETED = "faceted: patches of triangles with no loops to follow"


class Size(NamedTuple):
    """About how large a refined mesh will be."""

    vertices: float = 0
    faces: float = 0
    images: int = 1  # under mirrors, the work is done on this many times as much


class Pending(NamedTuple):
    """A mesh that has been read. Nothing of the result's size is allocated before `build` is called."""

    size: Size
    build: Callable[[], Outcome]


def plan_mesh(mesh: Mesh, method: Method) -> Pending:
    if not mesh.chosen.any():
        return Pending(Size(), lambda: Outcome(None, (), Counter()))
    topo, method = _roundest_view(mesh, method)
    layout = read_layout(topo, method)
    rings = find_rings(layout, method.carry_across)
    curves = read_curves(layout, rings, method)
    guides = find_guides(layout, curves, rings.active, method)
    straight = layout.ruling | guides.astray | ~rings.active | ~(curves.curved | (guides.half != NONE))
    size = _size(layout, _levels(layout, rings, curves, guides, straight, method))
    return Pending(size, partial(_build, layout, rings, curves, guides, straight, method))


def _build(layout: Layout, rings: Rings, curves: Curves, guides: Guides, straight: Bools, method: Method) -> Outcome:
    topo = layout.topo
    draft, unsafe = _sound_draft(layout, rings, curves, guides, straight, method)

    curved = ~straight & ~unsafe
    reached = (
        layout.loose & ~topo.faces_at(~rings.active) & topo.faces_at(~layout.sharp & ~topo.edges_of(~layout.loose))
    )
    faceted = reached & ~topo.faces_at(curved if draft is None else draft.cuts.levels > 0)
    runs = {UNSAFE: unsafe, ASTRAY: guides.astray, FACETED: topo.edges_of(faceted)}
    if draft is None and (method.distance is not None or method.angle is not None):
        runs[FINE] = curved
    left = Counter({reason: _runs(topo.ends[edges], len(topo.points)) for reason, edges in runs.items() if edges.any()})
    if draft is None:
        if not left and not curved.any():
            left[STRAIGHT] = int((rings.active & ~layout.inner).sum())
        return Outcome(None, tuple(curves.plans), left)
    cut = np.unique(curves.loops.loop[(curved | method.cut_straight)[curves.loops.edge]])
    return Outcome(assemble(draft), tuple(curves.plans[loop] for loop in cut), left)


def _roundest_view(mesh: Mesh, method: Method) -> tuple[Topology, Method]:
    """The mesh as it is stored or as it is shown, whichever has fewer sharp edges. Weights serve both alike."""
    stored, stretch = topology(mesh), method.stretch
    if stretch is None:
        return stored, method
    scale = float(np.linalg.norm(stretch, 2))
    shown, back = topology(replace(mesh, points=mesh.points @ stretch.T / scale)), np.linalg.inv(stretch.T / scale)
    sharp = [(bends(topo, topo.normals) > method.sharp_turn).sum() for topo in (stored, shown)]
    if sharp[0] <= sharp[1]:
        return stored, method
    read = method.read
    return shown, replace(
        method, read=lambda paths, cornered: read([p._replace(points=p.points @ back) for p in paths], cornered)
    )


def _sound_draft(
    layout: Layout, rings: Rings, curves: Curves, guides: Guides, straight: Bools, method: Method
) -> tuple[Draft | None, Bools]:
    """A draft without faults, or None if nothing is left to cut; and the edges whose curves had to go."""
    unsafe, troubled = np.zeros_like(straight), np.zeros_like(layout.flat)
    attempt = 0
    while True:
        attempt += 1
        unbent = straight | unsafe
        levels = _levels(layout, rings, curves, guides, unbent, method)
        if not levels.any():
            return None, unsafe
        bulger = edge_bulger(layout, curves, guides, cut_edges(layout.topo, levels), unbent)
        harmful = _harmful_guesses(layout, bulger, ~curves.proven & (guides.half == NONE) & ~unbent)
        local = np.zeros_like(harmful)
        if not harmful.any():
            draft = make_draft(layout, bulger, curves.corner | np.repeat(unbent, 2), troubled, method)
            faults = find_faults(layout, draft, troubled, bool(guides.astray.any()), method)
            harmful, local = faults.edges & ~unbent, faults.local & ~unbent
            if not (harmful | local).any() and not faults.faces.any():
                return draft, unsafe
            troubled = (troubled & ~layout.topo.faces_at(harmful)) | faults.faces
        # Half a round hole is worse than none: an exact piece goes as a whole, and its parallels with it.
        whole = spread(curves.piece, (harmful & curves.proven) | ((harmful | local) & (attempt > PATIENCE)))
        unsafe |= (harmful | local | spread(rings.label, whole)) & ~straight


def _levels(layout: Layout, rings: Rings, curves: Curves, guides: Guides, unbent: Bools, method: Method) -> Ints:
    """How often each edge is halved."""
    wanted = np.where(curves.sure, curves.wanted, np.maximum(curves.wanted, guides.wanted))
    by_levels = method.cut_straight and method.distance is None and method.angle is None
    lines = rings.active & (~layout.inner | drawn_edges(layout.topo)) & (layout.topo.lengths > 0)
    return rings.agreed(np.maximum(wanted * ~unbent, method.levels * (lines & by_levels)))


def _size(layout: Layout, levels: Ints) -> Size:
    """A new vertex among quads brings one face, and among triangles two. On an edge, each side gives half of that."""
    if not levels.any():
        return Size()
    topo, cells, gained = layout.topo, layout.cells, 2.0**levels - 1
    in_cells = gained[topo.edge[cells.sides[:, :2]]].prod(axis=1)
    loose = gained[topo.edge[topo.halves_of(np.flatnonzero(layout.loose))]].reshape(-1, 3)
    in_triangles = (loose.min(axis=1) ** 2 / 2).sum()
    vertices = len(topo.points) + gained[topo.sewn].sum() + in_cells.sum() + in_triangles
    sides = topo.sides[topo.face]
    along_edges = (gained[topo.edge] * ((sides == 3) + (sides == 4) / 2)).sum()
    triangulated = cells.paired | (cells.polar & (topo.sides == 3).all())
    return Size(vertices, len(topo.sides) + along_edges + (in_cells * (1 + triangulated)).sum() + 2 * in_triangles)


def _harmful_guesses(layout: Layout, bulger: Bulger, guessed: Bools) -> Bools:
    if not guessed.any():
        return guessed
    bulges = bulger(layout.topo.points)
    return guessed & (bending_flats(layout, bulger.cuts, bulges) | pinching(layout, bulger.cuts, bulges))


def _runs(ends: Ints, vertices: int) -> int:
    """How many connected sets these edges form."""
    return len(np.unique(components(vertices, *ends.T)[ends[:, 0]]))
