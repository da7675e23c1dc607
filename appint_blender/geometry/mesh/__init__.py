"""The adapter for mesh objects."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

import bmesh
import bpy
import numpy as np

from ....core.arrays import Floats, Ints, all_of
from ....core.curves.fit import Fitted
from ....core.curves.plan import Plan
from ....core.curves.polyline import Polyline, Polylines
from ....core.curves.recognise.stretch import Family
from ....core.curves.spacing import Amount
from ....core.meshes.doubles import plan_without_doubles
from ....core.meshes.edit.fit import Fitter, plan_fitting
from ....core.meshes.edit.resample import plan_resampling
from ....core.meshes.job import Job, Pending, read_job
from ....core.meshes.mesh import CORNER_ANGLE, Fineness, Mesh, Method, Path
from ....core.meshes.mirror import plan_mirrored
from ....core.meshes.refine import plan_refining
from ...settings import Fitting, Settings, Simplifying
from ..change import Change, Forecast
from ..fitting import fit_polylines
from ..mirror import mirrors
from ..planning import asked_levels, plan_polylines
from ..readings import remembered
from .describe import describe
from .measures import in_the_world
from .numbering import mesh_numbering
from .services import collide, triangulate
from .size import mesh_need
from .sketch import mesh_sketch
from .soundness import check_sound
from .stored import Stored, edited_contents, read_mesh, write_keys, write_mesh
from .to_curve import forecast_curve
from .transfer import refined_stored

FLAT = 1e-4  # the thickness of a flat mesh over its width, at most
MULTIRES = "as it was: new vertices would destroy its Multires detail, so apply or remove that modifier first"
STRETCHED = 1e-4, 0.99  # an object's least scale over its largest, between being flattened and being scaled evenly


def forecast(obj: bpy.types.Object, settings: Settings) -> Forecast:
    """Read a mesh for an edit."""
    mesh: Any = obj.data
    if not len(mesh.edges) and not len(mesh.polygons):
        return Forecast()
    if not settings.measure and not isinstance(settings.task, Simplifying) and _has_multires(obj):
        return Forecast(build=partial(Change, left=Counter([MULTIRES])))
    check_sound(mesh)
    before = read_mesh(mesh, bool(obj.vertex_groups))
    described = describe(before, settings.selected_only, _symmetry(obj))
    family, matrix = _family(described), np.array(obj.matrix_world)
    method = _method(matrix, settings.for_reading, family, CORNER_ANGLE if len(mesh.polygons) else None)
    method = replace(method, every_loop=bool(settings.task or settings.measure or before.keys or method.prescribed))
    if isinstance(settings.task, Simplifying):
        return forecast_curve(obj, described, method, settings)
    if not described.chosen.any():
        return Forecast()

    def read(whole: Mesh) -> Job:
        source, size = [matrix, method.every_loop, *vars(whole).values()], len(whole.points) + len(whole.corner_vertex)
        return remembered(source, settings, size, partial(read_job, whole, method))

    def planned(job: Job) -> Pending:
        return job.as_given(_planned(job, matrix, settings, family))

    def plan(whole: Mesh) -> Pending:
        # Only Refine can give doubles back, and not across a mirror. A shape key may part them.
        merging = (
            not isinstance(settings.task, Fitting) if settings.move_strays else not (settings.task or mirrors(obj))
        )
        return plan_without_doubles(whole, read, planned) if merging and not before.keys else planned(read(whole))

    pending = plan_mirrored(described, plan, mirrors(obj))
    return Forecast(mesh_need(before, pending.size, settings), partial(_change, before, pending, matrix, settings))


def contents(obj: Any, selected_only: bool) -> list[Floats]:
    """All that its reading depends on."""
    if obj.data.is_editmode:
        return [np.array(_symmetry(obj)), *edited_contents(obj.data)]
    stored = read_mesh(obj.data, has_groups=False)
    layers = (layer.values for name, layer in stored.layers.items() if not name.startswith(".select"))
    return [stored.starts, *layers, *stored.keys[:1], *([] if stored.normals is None else [stored.normals])]


def _planned(job: Job, matrix: Floats, settings: Settings, family: Family) -> Pending:
    task = settings.task
    if isinstance(task, Amount):
        return plan_resampling(job, task)
    if not isinstance(task, Fitting):
        return plan_refining(job, _fineness(matrix, settings, family))

    def fit(paths: Sequence[Path], corner_angle: float | None) -> list[Fitted]:
        return fit_polylines(list(map(_polyline, paths)), matrix, settings, corner_angle)

    plain = task.goal.shape == "auto" and not task.goal.measures
    return plan_fitting(job, Fitter(None if task.surface_only else fit, task.damped, plain))


def _change(before: Stored, pending: Pending, matrix: Floats, settings: Settings) -> Change:
    outcome = pending.build()
    scale = float(np.linalg.norm(matrix[:3, :3], 2))
    found = Change(
        plans=outcome.plans + outcome.rims * settings.measure,
        left=outcome.left,
        surfaces=tuple(in_the_world(each, matrix) for each in outcome.surfaces),
        left_edges=_located(outcome.left_edges, before),
        rims=() if settings.measure else outcome.rims,
        sketches=(mesh_sketch(before, outcome, matrix),) if outcome.sketch else (),
    )
    if outcome.refined is None or settings.measure:
        return found
    after = refined_stored(before, outcome.refined)
    return replace(
        found,
        write=partial(_written, before, after),
        points_before=before.count("POINT"),
        points_after=after.count("POINT"),
        numbering=mesh_numbering(before, outcome.refined),
        left_edges=_located(outcome.refined.heirs[outcome.left_edges], after),
        departure=None if settings.task else scale * outcome.departure,
        moves=scale * outcome.moves[outcome.moves > 0],
        dissolved=len(outcome.dissolved),
    )


def _located(edges: Ints, mesh: Stored) -> tuple[Ints, Floats] | None:
    edges = edges[all_of(edges >= 0) & (edges[:, 0] != edges[:, 1])]
    return (edges, mesh.layers["position"].values[edges]) if len(edges) else None


def _symmetry(obj: Any) -> list[bool]:
    return [obj.data.use_mirror_x, obj.data.use_mirror_y, obj.data.use_mirror_z]


def _has_multires(obj: bpy.types.Object) -> bool:
    """On this object, or on another that shows its mesh."""
    users = [obj] if obj.data and obj.data.users == 1 else [each for each in bpy.data.objects if each.data == obj.data]
    return any(modifier.type == "MULTIRES" for user in users for modifier in user.modifiers)


def _family(mesh: Mesh) -> Family:
    """Wires and flat shapes are drawings. The loops of a surface run every way, and say little of each other."""
    centred = mesh.points - mesh.points.mean(axis=0)
    thinnest, _, widest = np.linalg.eigvalsh(centred.T @ centred)
    return Family.DRAWING if not len(mesh.corner_vertex) or thinnest <= FLAT**2 * widest else Family.POLYLINE


def _fineness(matrix: Floats, settings: Settings, family: Family) -> Fineness:
    return Fineness(
        of_loops=partial(asked_levels, matrix=matrix, settings=settings, on_a_surface=family is not Family.DRAWING),
        levels=settings.levels,
        distance=None
        if settings.distance is None
        else settings.distance / float(np.linalg.norm(matrix[:3, :3], 2) or 1),
        angle=settings.angle,
        automatic=settings.automatic,
        cut_straight=settings.cut_straight,
        sketching=settings.sketching,
    )


def _method(matrix: Floats, settings: Settings, family: Family, corner_angle: float | None) -> Method:
    longest, _, shortest = np.linalg.svd(matrix[:3, :3], compute_uv=False).tolist()
    plain = replace(settings, measure=False)
    return Method(
        read=partial(_read, matrix, settings, corner_angle, family),
        read_profiles=partial(_read, matrix, plain, corner_angle, family),
        read_outlines=partial(_read, matrix, plain, corner_angle, Family.DRAWING),
        triangulate=triangulate,
        collide=collide,
        move_strays=settings.move_strays,
        prescribed=settings.scheme != "auto",
        read_as=settings.read_as,
        carry_across=settings.carry_across,
        corner_angle=settings.corner_angle,
        fit_tolerance=settings.fit_tolerance,
        stretch=matrix[:3, :3] if STRETCHED[0] * longest < shortest < STRETCHED[1] * longest else None,
        metric=matrix[:3, :3].T if longest else np.eye(3),
    )


def _read(
    matrix: Floats,
    settings: Settings,
    corner_angle: float | None,
    family: Family,
    paths: Sequence[Path],
    cornered: bool,
) -> list[Plan]:
    polylines = Polylines.of(list(map(_polyline, paths)))
    return list(plan_polylines(polylines, matrix, settings, corner_angle if cornered else None, family))


def _polyline(path: Path) -> Polyline:
    return Polyline(path.points, path.closed, np.array(path.corners, np.int64), path.tension, path.requested)


@contextmanager
def _written(before: Stored, after: Stored, obj: bpy.types.Object) -> Iterator[None]:
    mesh: Any = obj.data
    backup = bmesh.new()
    try:
        backup.from_mesh(mesh, face_normals=False, vertex_normals=False)
        try:
            write_mesh(mesh, after)
            yield
        except BaseException:
            backup.to_mesh(mesh)
            write_keys(mesh, before.keys)
            mesh.update()
            raise
    finally:
        backup.free()
