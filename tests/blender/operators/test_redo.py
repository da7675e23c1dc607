"""The redo panel undoes and runs again. It reuses the reading for another amount, and never for other input."""

import bpy
import mesh_checks
import numpy as np
import pytest
from curve_scenes import controls, points_of, poly, ring
from mesh_shapes import bevelled_box, countersunk_plate, cross_drilled, cylinder, positions, primitive

from appint.appint_blender.geometry import mesh, readings
from appint.appint_blender.geometry.curves import guides

refine = bpy.ops.appint.refine


@pytest.fixture
def reads(monkeypatch):
    """A list that grows whenever a mesh or splines are really read."""
    calls = []
    for module, name in ((mesh, "read_job"), (guides, "plan_polylines")):
        real = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *given, real=real: calls.append(1) or real(*given))
    return calls


def tried(operator, **options):
    """What the operator makes of the active object, which is then as before."""
    bpy.ops.ed.undo_push()
    operator(**options)
    obj = bpy.context.object
    found = mesh_checks.snapshot(obj) if obj.type == "MESH" else points_of(obj).tolist()
    bpy.ops.ed.undo_push()
    bpy.ops.ed.undo()
    return found


def afresh(operator, **options):
    readings.forget()
    return tried(operator, **options)


@pytest.mark.parametrize(
    "build", [countersunk_plate, cross_drilled, bevelled_box, lambda: primitive("monkey"), lambda: poly(ring(7), True)]
)
def test_another_amount_reuses_the_reading_and_gives_the_same(build, reads):
    build()
    amounts = [{"levels": 2}, {"mode": "AUTO"}, {"mode": "DISTANCE", "distance": 0.003}, {"levels": 1}]
    again = [tried(refine, **amount) for amount in amounts]
    assert len(reads) == 1
    assert again == [afresh(refine, **amount) for amount in amounts]


def test_another_count_reuses_the_reading(reads):
    cylinder(20)
    again = [tried(bpy.ops.appint.resample, count=count) for count in (36, 11)]
    assert len(reads) == 1 and [len(points) for points, _ in again] == [72, 22]


def _move_a_vertex(obj):
    obj.data.vertices[3].co.x += 1e-3


def _mark_sharp(obj):
    for edge in obj.data.edges:
        edge.use_edge_sharp = True


def _shade_some_flat(obj):
    for face in obj.data.polygons[:5]:
        face.use_smooth = False


def _set_normals(obj):
    obj.data.normals_split_custom_set([obj.data.polygons[0].normal] * len(obj.data.loops))


def _stretch(obj):
    obj.scale.x = 3


def _set_tension(obj):
    mesh_checks.set_values(obj, "appint_tension", "FLOAT", "EDGE", np.full(len(obj.data.edges), 0.3))


def _flip(obj):
    obj.data.flip_normals()


@pytest.mark.parametrize(
    "edit", [_move_a_vertex, _mark_sharp, _shade_some_flat, _set_normals, _stretch, _set_tension, _flip]
)
def test_an_edit_of_a_mesh_in_between_is_never_missed(edit, reads):
    cylinder(10).data.shade_smooth()
    tried(refine, levels=1)
    edit(bpy.context.object)
    found = tried(refine, levels=2)
    assert len(reads) == 2 and found == afresh(refine, levels=2)


@pytest.mark.parametrize(
    "edit",
    [
        lambda obj: setattr(controls(obj)[2].co, "x", 0.3),
        lambda obj: setattr(obj.data.splines[0], "use_cyclic_u", False),
        lambda obj: obj.data.splines[0].points.add(1),
        _stretch,
    ],
)
def test_an_edit_of_a_curve_in_between_is_never_missed(edit, reads):
    poly(ring(9), True)
    tried(refine, levels=1)
    edit(bpy.context.object)
    found = tried(refine, levels=2)
    assert len(reads) == 2 and found == afresh(refine, levels=2)


@pytest.mark.parametrize(
    "options", [{"read_as": "SMOOTH"}, {"move_strays": True}, {"fit_tolerance": 0.01}, {"scheme": "CONIC"}]
)
def test_an_option_that_bears_on_the_reading_reads_again(options, reads):
    cross_drilled()
    tried(refine, levels=1)
    found = tried(refine, levels=1, **options)
    assert len(reads) == 2 and found == afresh(refine, levels=1, **options)


def test_another_selection_reads_again():
    found = []
    for height in (1, -1):
        obj = cylinder(8)
        mesh_checks.refine_edges(obj, mesh_checks.at_height(height), levels=1, carry_across=False)
        found.append(np.sign(positions(obj)[16:, 2]).tolist())
    assert found == [[1] * 8, [-1] * 8]
