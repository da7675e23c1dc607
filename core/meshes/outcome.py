"""What a refinement found, did and left, for the report."""

from collections import Counter
from dataclasses import replace

import numpy as np

from ..arrays import Bools, Floats, Ints, any_of, blocks, cross, dot, norm, rows_of, unit
from ..curves.plan import Measurements
from .graph import Rows, components, flagged
from .job import Job
from .layout import Layout
from .mesh import Fineness, Method, Outcome, Refined, Surface
from .place.edges import EdgeCurves
from .rebuild.assemble import assemble
from .rebuild.draft import Draft
from .regions import CURVED, DOUBLY_ROUND, INEXACT, Shape
from .sketch import sketch_of

STRAIGHT = "straight: edges in line, or between corners that are marked sharp or turn by more than Corner Angle"
FINE = "as fine enough already: curved outlines that Levels, or a smaller Distance or Angle, would refine"
UNSAFE = "as they were: outlines that would fold a face or cross a neighbour"
ASTRAY = "as they were: outlines whose vertices are not on the round surface beside them"
TO_MOVE = " (Move Strays puts them there)"
DENSE = "as it was: a dense scan or sculpt, which more faces would not improve (select a part of it to refine that)"
MEANT = "as polygons: they are far coarser than the circles beside them (select one alone to round it)"
UNMOVED = 1e-12  # of the coordinates: what rounding does on the way to another view and back

NAMES = {
    Shape.EXTRUDED: "extruded curve",
    Shape.REVOLVED: "revolved curve",
    Shape.GRID: "free surface",
    Shape.FREE: "free surface",
    Shape.LOFTED: "lofted surface",
    Shape.FAN: "lofted surface",
}


def outcome_of(job: Job, fineness: Fineness, draft: Draft | None, unsafe: Bools, strays: Bools) -> Outcome:
    curves, active, method, layout, topo = job.curves, job.rings.active, job.method, job.layout, job.layout.topo
    astray = any_of(strays[topo.ends]) & active & ~layout.inner & (layout.outline | curves.curved) & ~unsafe
    bent = curves.curved & active & ~unsafe & ~astray
    runs = {UNSAFE: unsafe, ASTRAY + TO_MOVE * (not method.move_strays): astray}
    runs[MEANT] = (topo.edges_of(layout.meant) & ~layout.inner & ~bent | curves.loops.meant) & active
    runs[MEANT] &= ~any_of(flagged(len(topo.points), topo.ends[bent & curves.loops.requested])[topo.ends])
    runs[DENSE] = topo.edges_of(layout.scanned)
    spared = unsafe | astray | runs[MEANT] | runs[DENSE]
    if draft is None and fineness.adaptive:
        runs[FINE] = bent
    left = Counter({reason: _runs(topo.ends[edges], len(topo.points)) for reason, edges in runs.items() if edges.any()})
    if draft is None and not left and not bent.any():
        left[STRAIGHT] = int((active & ~layout.inner).sum())

    found = found_on(curves, bent, (bent & curves.looped) | (fineness.cut_straight or draft is None), method)
    found = replace(found, left=left, left_edges=topo.ends[spared])
    if fineness.sketching:
        found = replace(found, sketch=sketch_of(curves, active, bent, spared & ~runs[DENSE], found.surfaces))
    if draft is None:
        return found
    moves = norm(draft.points.old - topo.points) * (topo.home == np.arange(len(topo.home)))
    departure = max(_departure(draft), float(moves.max()))
    return replace(found, refined=as_stored(assemble(draft), job.back), departure=departure, moves=moves)


def found_on(curves: EdgeCurves, bent: Bools, looped: Bools, method: Method) -> Outcome:
    """The surfaces beside the `bent` edges, and the curves of the `looped` ones."""
    layout, topo = curves.layout, curves.layout.topo
    named = layout.regions.faces(*CURVED, *INEXACT) & topo.faces_at(bent)
    rims = curves.loops.plans_of(looped & topo.edges_of(named) & (not method.prescribed))
    on_surfaces = set(rims)
    plans = tuple(plan for plan in curves.loops.plans_of(looped) if plan not in on_surfaces)
    return Outcome(None, () if method.prescribed else _surfaces(layout, named), plans, rims)


def as_stored(refined: Refined, back: Floats | None) -> Refined:
    """`back`: the matrix from the points that were read to the stored ones, where they differ."""
    if back is None:
        return refined

    def place(values: Floats) -> Floats:
        placed = refined.place((values.reshape(len(values), -1, 3) @ np.linalg.inv(back)).reshape(len(values), -1))
        placed, old = (placed.reshape(len(placed), -1, 3) @ back).reshape(len(placed), -1), values[refined.kept]
        still = np.abs(placed[: len(old)] - old).max(axis=1) <= UNMOVED * np.abs(values).max()
        placed[: len(old)][still] = old[still]
        return placed

    return replace(refined, place=place)


def _runs(ends: Ints, vertices: int) -> int:
    """How many connected sets these edges form."""
    return len(np.unique(components(vertices, *ends.T)[ends[:, 0]]))


def _departure(draft: Draft) -> float:
    points, cuts, topo = draft.points, draft.cuts, draft.cuts.topo
    new, edges, furthest = points.basis[len(topo.points) :], len(cuts.point_edge), 0.0
    starts, stops = (rows_of(topo.points, end) for end in topo.mesh.edges.T)
    along = unit(stops - starts)
    for rows in blocks(edges):
        own = cuts.point_edge[rows]
        furthest = max(furthest, norm(cross(new[rows] - rows_of(starts, own), rows_of(along, own))).max())
    levels = dot(topo.corners(topo.mesh.starts[:-1]), topo.normals)
    corners = (dot(topo.corners(), rows_of(topo.normals, topo.face)) - levels[topo.face])[:, None]
    heights = points.filling.inner.mix(corners)[:, 0] + levels[points.inner_face]
    for rows in blocks(len(heights)):
        own = dot(new[edges:][rows], rows_of(topo.normals, points.inner_face[rows]))
        furthest = max(furthest, np.abs(own - heights[rows]).max())
    return float(furthest)


def _surfaces(layout: Layout, faces: Bools) -> tuple[Surface, ...]:
    topo, regions = layout.topo, layout.regions
    whole = regions.whole[regions.label]
    members, found = Rows.by_label(len(regions), whole), []
    for region in np.unique(whole[faces]).tolist():
        own, shape = members.row(region), Shape(regions.shape[region])
        figures = _measurements(layout, region, topo.corners(topo.halves_of(own))) if shape in CURVED else {}
        found.append(Surface(NAMES.get(shape, shape.name.lower()), figures, int(own[0])))
    return tuple(sorted(found, key=lambda surface: surface.face))


def _measurements(layout: Layout, region: int, points: Floats) -> Measurements:
    surface, shape = layout.regions.surfaces.take(np.array([region])), layout.regions.shape[region]
    origin, axis, facing = surface.origin[0], surface.axis[0], surface.facing[0]
    if shape == Shape.EXTRUDED:
        along = surface.across[1][0]
        return {"axis": along, "length": float(np.ptp(points @ along))}
    if shape in DOUBLY_ROUND:
        middle, radius = surface.radius[0] - facing / surface.curvature[0], abs(1 / float(surface.curvature[0]))
        centre = origin + middle.imag * axis
        if shape == Shape.SPHERE:
            return {"radius": radius, "centre": centre}
        return {"radius": abs(float(middle.real)), "tube radius": radius, "axis": axis, "centre": centre}
    heights = surface.section(points[None])[0][0].imag
    ends = np.array([heights.min(), heights.max()])
    figures = {"axis": axis, "centre": origin + ends.mean() * axis, "length": float(np.ptp(ends))}
    if shape == Shape.CONE:
        radii = np.sort(np.maximum(surface.radius[0] - ends * facing.imag / facing.real, 0))
        return {"radii": radii, "angle": 2 * float(np.arcsin(abs(facing.imag))), **figures}
    return {"radius": float(surface.radius[0]), **figures} if shape == Shape.CYLINDER else figures
