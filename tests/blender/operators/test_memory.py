"""Every operator holds its whole request against the memory first."""

import re
import sys

import bpy
import memory_use
import pytest
from curve_scenes import bezier, bezier_circle, edit, hair, helix, link, poly, ring, select

from appint.appint_blender.operators import jobs
from appint.core import limits
from appint.core.memory import MACHINE, Room

refine = bpy.ops.appint.refine
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="caps and measures a process as Linux does")


@pytest.fixture
def little_memory(monkeypatch):
    monkeypatch.setattr(limits, "free_memory", lambda: Room(6e7, MACHINE))


def tori(count, **options):
    for _ in range(count):
        bpy.ops.mesh.primitive_torus_add(**options)
    bpy.ops.object.select_all(action="SELECT")
    return bpy.context.object


@on_linux
def test_requests_that_would_crash_under_a_cap_are_refused():
    script = """
import os, bpy, checkout
checkout.load().register()
bpy.ops.wm.read_homefile(use_empty=True)
for _ in range(40):
    bpy.ops.mesh.primitive_torus_add()
bpy.ops.object.select_all(action="SELECT")
for operator, levels in ((bpy.ops.appint.add_curve, 24), (bpy.ops.appint.refine, 5)):
    try:
        operator(levels=levels)
    except RuntimeError as error:
        said = locals().get("said", "") + str(error).strip()
print(said, len(bpy.data.objects), sum(len(mesh.vertices) for mesh in bpy.data.meshes), flush=True)
os._exit(0)
"""
    said = memory_use.capped("-c", script)
    assert len(re.findall(r"would have [\d,]+ points, which takes about [\d.]+ GB", said)) == 2
    assert said.endswith(f" 40 {40 * 576}")


@on_linux
@pytest.mark.parametrize("scene", ["torus+keys+edit", "torus+normals", "icosphere", "circle+edit", "hair", "add"])
def test_the_estimate_is_near_what_blender_takes(scene):
    estimate, peak = memory_use.measure(scene)
    assert 0.85 < estimate / peak < 2.5


def test_objects_that_fit_one_by_one_are_refused_together(little_memory):
    last = tori(12)
    with pytest.raises(RuntimeError, match=rf"{12 * 576 * 64:,} points.*GB.*fewer levels"):
        refine(levels=3)
    assert {len(mesh.vertices) for mesh in bpy.data.meshes} == {576}
    bpy.ops.object.select_all(action="DESELECT")
    last.select_set(True)
    refine(levels=3)
    assert len(last.data.vertices) == 576 * 64


def test_a_long_reading_stops_once_the_request_is_too_large(little_memory, monkeypatch):
    monkeypatch.setattr(jobs, "PATIENCE", -1)
    tori(3)
    with pytest.raises(RuntimeError, match=rf"first 1 of 3 objects would have {576 * 256:,} points"):
        refine(levels=4)


def _keys(obj):
    for _ in range(30):
        obj.shape_key_add()


def _normals(obj):
    obj.data.normals_split_custom_set_from_vertices([vertex.normal for vertex in obj.data.vertices])


def _edit_mode(obj):
    for _ in range(2):
        obj.data.attributes.new("Colour", "FLOAT_COLOR", "CORNER")
    edit()
    bpy.ops.mesh.select_all(action="SELECT")


def _modifier_on_another_user(obj):
    twin = link("Twin", obj.data)
    twin.modifiers.new("Subdivision", "SUBSURF").levels = 2
    twin.select_set(False)


@pytest.mark.parametrize("burden", [_keys, _normals, _edit_mode, _modifier_on_another_user])
def test_what_a_mesh_carries_counts(burden, little_memory):
    burden(tori(1))
    with pytest.raises(RuntimeError, match="36,864 points"):
        refine(levels=3)


@pytest.mark.parametrize(
    ("build", "operator", "options"),
    [
        (lambda: None, "add_curve", {"levels": 16}),
        (lambda: None, "add_curve", {"levels": 18, "output": "LIVE"}),
        (lambda: None, "add_curve", {"points": 2**31 - 1, "output": "POINTS"}),
        (lambda: [poly(ring(8), True) for _ in range(9)], "add_modifier", {"levels": 13}),
        (lambda: hair([helix(9)]), "refine", {"levels": 17}),
        (lambda: bezier(100 * helix(4) ** 2), "refine", {"distance": 1e-9}),
        (bezier_circle, "refine", {"levels": 14, "bezier_output": True}),
        (lambda: (select(bezier_circle(), {0, 1}), edit()), "refine", {"levels": 16}),
        (lambda: setattr(bezier_circle().data, "bevel_depth", 0.1), "refine", {"levels": 13}),
        (lambda: tori(1, major_segments=256, minor_segments=256), "inspect", {}),
        (lambda: tori(4, major_segments=256, minor_segments=256), "set_tension", {}),
    ],
)
def test_every_operator_refuses_with_the_size_and_the_way_out(build, operator, options, little_memory):
    build()
    blocks = len(bpy.data.user_map())
    with pytest.raises(RuntimeError, match=r"[\d,]+ points.* GB of memory.* 0\.06 GB .*\. (Use|Select) fewer"):
        getattr(bpy.ops.appint, operator)(**options)
    assert len(bpy.data.user_map()) == blocks
