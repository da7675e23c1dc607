"""Show Reading: what it reads, when it reads again, and what it draws."""

import subprocess
import sys

import bmesh
import bpy
import curve_scenes as scenes
import mesh_shapes as shapes
import numpy as np
import pytest
from checkout import ROOT
from curve_scenes import EXACT, off_circle, poly, ring

from appint.appint_blender.operators import options
from appint.appint_blender.overlay import watch


@pytest.fixture(autouse=True)
def shown(empty_scene):
    bpy.context.window_manager.appint_show_reading = True
    yield
    bpy.context.window_manager.appint_show_reading = False


@pytest.fixture
def readings(monkeypatch):
    calls, prepare = [], watch.prepare_all
    monkeypatch.setattr(watch, "prepare_all", lambda *given: calls.append(1) or prepare(*given))
    return calls


def sketch():
    watch.refresh()
    (found,) = watch.shown.sketches
    return found


def lines_of(found, name):
    return found.lines[np.array(found.names)[found.name] == name]


def test_a_curve_shows_its_pieces_corners_and_radii_in_world_space():
    obj = poly(np.vstack([ring(7, sweep=np.pi), [(-1, -3, 0), (2, -3, 0)]]), True)
    obj.scale, obj.location = (2, 2, 2), (5, 0, 0)
    before, found = scenes.snapshot(obj), sketch()
    assert off_circle(lines_of(found, "arc")[:, 0], (5, 0, 0), (2, 2)) < EXACT and len(lines_of(found, "arc")) >= 30
    assert len(lines_of(found, "line")) == 3
    assert sorted(found.corners.round(4).tolist()) == [[3, -6, 0], [7, 0, 0], [9, -6, 0]]
    assert [figures["radius"] for _, figures in found.labels if "radius" in figures] == [pytest.approx(2)]
    assert scenes.snapshot(obj) == before


def test_a_mesh_shows_the_points_that_refine_makes():
    obj = shapes.countersunk_plate()
    obj.scale = (3, 3, 3)
    found = sketch()
    assert {key for _, figures in found.labels for key in figures} >= {"radius", "radii"}
    bpy.ops.appint.refine(mode="AUTO")
    gaps = np.linalg.norm(found.lines.reshape(-1, 1, 3) - 3 * shapes.positions(obj), axis=2)
    assert gaps.min(axis=1).max() < 1e-5 and gaps.min(axis=0).max() < 1e-5


@pytest.mark.parametrize("editing", [False, True])
@pytest.mark.parametrize("make", [shapes.cylinder, lambda: poly(ring(8), True), lambda: scenes.hair([ring(8)])])
def test_it_reads_again_only_after_a_change(make, editing, readings):
    obj = make()
    if editing:
        scenes.edit()
    blocks = len(bpy.data.objects), len(bpy.data.meshes)
    changes = [
        lambda: setattr(obj.location, "x", 3),
        lambda: setattr(options.sidebar(bpy.context), "read_as", "OUTLINE"),
        lambda: bpy.ops.object.mode_set(mode="OBJECT" if editing else "EDIT"),
    ]
    for count, change in enumerate([lambda: None, *changes], 1):
        change()
        bpy.context.view_layer.update()
        watch.refresh()
        options.sidebar(bpy.context).levels += 1
        watch.refresh()
        assert len(readings) == count
    assert (len(bpy.data.objects), len(bpy.data.meshes)) == blocks


def test_edits_and_selections_in_edit_mode_are_noticed():
    obj = shapes.wire(ring(12))
    scenes.edit()
    bpy.ops.mesh.select_all(action="SELECT")
    whole = len(sketch().lines)
    mesh = bmesh.from_edit_mesh(obj.data)
    for vertex in mesh.verts:
        vertex.co *= 2
    bmesh.update_edit_mesh(obj.data)
    bpy.context.view_layer.update()
    assert watch.shown.stale and bpy.app.timers.is_registered(watch.refresh)
    assert off_circle(sketch().lines[:, 0], axes=(2, 2)) < EXACT and not watch.shown.stale
    next(iter(bmesh.from_edit_mesh(obj.data).edges)).select = False
    assert len(sketch().lines) == whole * 11 // 12


def test_it_stays_out_of_the_way_on_large_meshes(readings):
    shapes.primitive("grid", x_subdivisions=110, y_subdivisions=110)
    watch.refresh()
    assert not readings and not watch.shown.sketches and watch.shown.note == "Not shown above 10,000 points"


def test_a_fault_is_a_note_and_turning_it_off_leaves_nothing():
    poly(ring(8) * np.nan, True)
    watch.refresh()
    assert "not a number" in watch.shown.note
    bpy.context.window_manager.appint_show_reading = False
    assert watch.notice_update not in bpy.app.handlers.depsgraph_update_post
    assert not bpy.app.timers.is_registered(watch.refresh) and watch.shown == watch.Shown()


def test_it_is_drawn_in_the_colours_of_its_pieces(tmp_path):
    script = [sys.executable, ROOT / "tools" / "off_screen.py", tmp_path / "picture.npy"]
    result = subprocess.run(script, capture_output=True, text=True, timeout=120)
    if "no drawing off screen" in result.stdout:
        pytest.skip("this Blender or this machine cannot draw off screen")
    picture = np.load(tmp_path / "picture.npy")[..., :3]  # of a D, 100 pixels to the unit, its centre at (200, 150)

    def where(colour):
        rows, columns = np.nonzero(np.abs(picture - colour).max(axis=2) < 0.03)
        return (columns + 0.5 - 200) / 100, (rows + 0.5 - 150) / 100

    x, y = where((0.34, 0.71, 0.91))
    assert len(x) > 300 and np.abs(np.hypot(x, y) - 1).max() < 0.02 and y.min() > -0.02
    x, y = where((0.85, 0.85, 0.85))
    assert (np.abs(y) < 0.02).sum() > 150
    x, y = where((1, 1, 1))
    assert min((np.hypot(x - side, y) < 0.04).sum() for side in (-1, 1)) > 15
    assert ((y > 1.03) & (x > 0)).sum() > 5  # the label
