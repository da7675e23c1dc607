"""Refines a mesh: reads its structure and its curves, cuts, and takes back the curves that do harm."""

from collections import Counter
from dataclasses import replace

import numpy as np

from ..arrays import Bools, Ints
from ..limits import check_output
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

NUMBERS_PER_VERTEX = 30  # with its edges, faces and corners
PATIENCE = 10  # attempts, after which a harmful curve takes its whole ring with it

STRAIGHT = "straight: edges in line, or between corners that are marked sharp or turn by more than Corner Angle"
UNSAFE = "as they were: outlines that would fold a face or cross a neighbour"
ASTRAY = "as they were: outlines whose vertices are not on the round surface beside them"
FACETED = "faceted: patches of triangles with no loops to follow"


def refine_mesh(mesh: Mesh, method: Method) -> Outcome:
    if not mesh.chosen.any():
        return Outcome(None, (), Counter())
    topo, method = _roundest_view(mesh, method)
    layout = read_layout(topo, method)
    rings = find_rings(layout, method.carry_across)
    curves = read_curves(layout, rings, method)
    guides = find_guides(layout, curves, rings.active, method)
    straight = layout.ruling | guides.astray | ~rings.active | ~(curves.curved | (guides.half != NONE))
    draft, unsafe = _sound_draft(layout, rings, curves, guides, straight, method)

    reached = (
        layout.loose & ~topo.faces_at(~rings.active) & topo.faces_at(~layout.sharp & ~topo.edges_of(~layout.loose))
    )
    faceted = reached & ~topo.faces_at(draft.cuts.levels > 0) if draft else reached
    runs = {UNSAFE: unsafe, ASTRAY: guides.astray, FACETED: topo.edges_of(faceted)}
    left = Counter({reason: _runs(topo.ends[edges], len(topo.points)) for reason, edges in runs.items() if edges.any()})
    if draft is None:
        return Outcome(
            None, tuple(curves.plans), left or Counter({STRAIGHT: int((rings.active & ~layout.inner).sum())})
        )
    cut = np.unique(curves.loops.loop[((~straight & ~unsafe) | method.cut_straight)[curves.loops.edge]])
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
    wanted = np.where(curves.sure, curves.wanted, np.maximum(curves.wanted, guides.wanted))
    by_levels = method.cut_straight and method.distance is None and method.angle is None
    lines = rings.active & (~layout.inner | drawn_edges(layout.topo)) & (layout.topo.lengths > 0)
    least = method.levels * (lines & by_levels)
    unsafe, troubled = np.zeros_like(straight), np.zeros_like(layout.flat)
    attempt = 0
    while True:
        attempt += 1
        unbent = straight | unsafe
        levels = rings.agreed(np.maximum(wanted * ~unbent, least))
        if not levels.any():
            return None, unsafe
        _check_size(layout, levels)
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


def _check_size(layout: Layout, levels: Ints) -> None:
    topo, gained = layout.topo, 2.0**levels - 1
    sides = gained[topo.edge[layout.cells.sides[:, :2]]]
    inside_triangles = (
        gained[topo.edge[topo.halves_of(np.flatnonzero(layout.loose))]].reshape(-1, 3).min(axis=1) ** 2 / 2
    )
    check_output(
        len(topo.points) + gained[topo.sewn].sum() + sides.prod(axis=1).sum() + inside_triangles.sum(),
        NUMBERS_PER_VERTEX,
    )


def _harmful_guesses(layout: Layout, bulger: Bulger, guessed: Bools) -> Bools:
    if not guessed.any():
        return guessed
    bulges = bulger(layout.topo.points)
    return guessed & (bending_flats(layout, bulger.cuts, bulges) | pinching(layout, bulger.cuts, bulges))


def _runs(ends: Ints, vertices: int) -> int:
    """How many connected sets these edges form."""
    return len(np.unique(components(vertices, *ends.T)[ends[:, 0]]))
