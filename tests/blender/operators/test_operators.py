"""Refine and Inspect as operators: selections, reports, faults, undo and registration."""

import bpy
import numpy as np
import pytest
from curve_scenes import (
    attribute,
    bezier,
    bezier_circle,
    controls,
    edit,
    hair,
    helix,
    leave_edit,
    link,
    new_curve,
    points_of,
    poly,
    ring,
    select,
    snapshot,
)
from mesh_shapes import cross_drilled

import appint
from appint.appint_blender import compat, progress, report
from appint.appint_blender.geometry.curves import curve_object
from appint.appint_blender.operators import inspect, options
from appint.appint_blender.references import channels, numbered
from appint.appint_blender.ui import menus
from appint.core.progress import listening

refine = bpy.ops.appint.refine


def circles(count):
    return [poly(ring(8), closed=True, name=f"Circle {index}") for index in range(count)]


def rigged_circle():
    obj = bezier_circle()
    obj.shape_key_add(name="Basis")
    obj.shape_key_add(name="Key").data[1].co.z = 1
    obj.modifiers.new("Hook", "HOOK").vertex_indices_set([3, 4, 5])
    return obj


def test_the_report_names_what_was_found(capfd):
    circles(2)
    poly(helix(9))
    link("Empty", None)
    refine(levels=3)
    assert "2 circles, 1 helix: 25 to 193 points; 1 object skipped (not a curve" in capfd.readouterr().out


def test_plurals():
    names = ["helix", "catenary", "elliptic arc"]
    assert [report.counted(2, name) for name in names] == ["2 helices", "2 catenaries", "2 elliptic arcs"]


def test_unusable_selections_get_a_plain_message(capfd):
    assert refine() == {"CANCELLED"} and "select a curve" in capfd.readouterr().out
    link("Text", bpy.data.curves.new("Text", "FONT"))
    assert refine() == {"CANCELLED"} and "convert it to a curve" in capfd.readouterr().out
    bpy.ops.object.select_all(action="DESELECT")
    new_curve()
    select(poly(ring(8)), {1, 3})
    edit()
    assert refine() == {"CANCELLED"} and "two neighbouring points" in capfd.readouterr().out


def test_a_call_never_inherits_the_last_ones_arguments():
    first, *_ = circles(1)
    refine("EXEC_DEFAULT", True, levels=1, bezier_output=True, copy=True)
    bpy.ops.object.select_all(action="DESELECT")
    first.select_set(True)
    options.sidebar(bpy.context).levels = 5
    refine("EXEC_DEFAULT", True)
    assert len(first.data.splines[0].points) == 32


def test_linked_duplicates_are_refined_once_and_their_copies_stay_linked():
    (obj,) = circles(1)
    link("Twin", obj.data)
    refine(levels=1)
    assert len(points_of(obj)) == 16
    refine(levels=1, copy=True)
    one, other = bpy.context.selected_objects
    assert one.data == other.data != obj.data and (len(points_of(one)), len(points_of(obj))) == (32, 16)


def test_edit_mode_takes_every_object_with_a_selection_and_returns_to_all():
    objects = circles(3)
    for obj in objects[:2]:
        select(obj, {0, 1})
    edit()
    objects[0].select_set(False)
    bystander = poly(ring(8))
    bpy.context.view_layer.objects.active = objects[2]
    refine()
    assert [obj.mode for obj in (*objects, bystander)] == ["EDIT", "EDIT", "EDIT", "OBJECT"]
    assert [len(points_of(obj)) for obj in objects] == [11, 11, 8]
    assert [obj.select_get() for obj in (*objects, bystander)] == [False, True, True, True]


def test_linked_data_is_refused_in_place_and_refined_on_a_copy(tmp_path, capfd):
    path = str(tmp_path / "library.blend")
    bpy.data.libraries.write(path, {circles(1)[0]})
    bpy.ops.wm.read_homefile(use_empty=True)
    with bpy.data.libraries.load(path, link=True) as (_, loaded):
        loaded.objects = ["Circle 0"]
    (obj,) = loaded.objects
    bpy.context.scene.collection.objects.link(obj)
    obj.select_set(True)
    assert refine() == {"CANCELLED"} and "linked from a library" in capfd.readouterr().out
    refine(copy=True)
    assert (len(points_of(obj)), len(points_of(bpy.context.object))) == (8, 32)


@pytest.mark.parametrize("copy", [False, True])
@pytest.mark.parametrize("step", ["plan_edit", "resize_keys", "follow"])
def test_a_fault_on_the_third_of_five_curves_leaves_everything_as_it_was(step, copy, monkeypatch):
    objects = [rigged_circle() for _ in range(5)]
    for obj in objects:
        controls(obj)[1].keyframe_insert("tilt")
    groom = hair([helix(7), ring(3, sweep=1e-9)])  # the active object, so it is written first
    bpy.ops.object.select_all(action="SELECT")

    def state():
        paths = [channel.data_path for obj in objects for channel in compat.channels(obj.data.animation_data)]
        blocks = sorted(map(repr, bpy.data.user_map()))
        return list(map(snapshot, objects)), attribute(groom.data, "position").tolist(), paths, blocks

    module = channels if step == "follow" else curve_object
    before, calls, real = state(), iter(range(100)), getattr(module, step)

    def faulty(*arguments):
        result = real(*arguments)
        if next(calls) == 2:
            raise MemoryError
        return result

    monkeypatch.setattr(module, step, faulty)
    with pytest.raises(RuntimeError, match="not enough memory"):
        refine(copy=copy)
    assert state() == before and len(bpy.context.selected_objects) == 6


def test_a_fault_on_a_curve_takes_back_a_mesh_written_before_it(monkeypatch):
    (curve,) = circles(1)
    bpy.ops.mesh.primitive_circle_add(vertices=8)
    mesh = bpy.context.object
    curve.select_set(True)

    def faulty(obj, *_):
        assert len(mesh.data.vertices) == 32
        if obj == curve:
            raise ValueError("injected")
        return ()

    monkeypatch.setattr(numbered, "follow_hooks", faulty)
    with pytest.raises(RuntimeError, match="injected"):
        refine()
    assert (len(mesh.data.vertices), len(mesh.data.edges), len(points_of(curve))) == (8, 8, 8)


@pytest.mark.parametrize("build", [cross_drilled, lambda: bpy.ops.mesh.primitive_monkey_add()])
def test_one_object_shows_its_progress_on_the_way(build, monkeypatch):
    seen = []
    monkeypatch.setattr(
        progress, "listening", lambda pointer: listening(lambda done: seen.append(done) or pointer(done))
    )
    build()
    refine(levels=2)
    assert seen == sorted(seen) and np.diff([0, *seen, 1]).max() < 0.3


def test_a_point_that_is_not_a_number_is_named():
    good, bad = circles(2)
    controls(bad)[3].co.x = float("nan")
    with pytest.raises(RuntimeError, match=r"Circle 1: spline 0 .* not a number"):
        refine()
    assert len(points_of(good)) == 8


@pytest.mark.parametrize("request_", [{"levels": 26}, {"levels": 30, "bezier_output": True}])
def test_an_oversized_result_is_refused_with_its_size(request_):
    (obj,) = circles(1)
    with pytest.raises(RuntimeError, match=rf"{8 * 2 ** request_['levels']:,} points.*fewer levels"):
        refine(**request_)
    assert len(points_of(obj)) == 8


@pytest.mark.parametrize("copy", [False, True])
@pytest.mark.parametrize("in_edit_mode", [False, True])
def test_one_undo_restores_everything_and_redo_brings_it_back(in_edit_mode, copy):
    for obj in (rigged_circle(), *circles(1)):
        select(obj, range(8))
    bpy.ops.object.select_all(action="SELECT")

    def state():
        return {obj.name: snapshot(obj) for obj in bpy.data.objects}

    edit()
    leave_edit()
    before = state()
    bpy.ops.ed.undo_push()
    if in_edit_mode:
        bpy.ops.object.mode_set("EXEC_DEFAULT", True, mode="EDIT")
        bpy.ops.ed.undo_push()
    refine("EXEC_DEFAULT", True, copy=copy)
    after = state()
    bpy.ops.ed.undo()
    assert bpy.context.mode == ("EDIT_CURVE" if in_edit_mode else "OBJECT")
    leave_edit()
    assert state() == before != after
    bpy.ops.ed.redo()
    leave_edit()
    assert state() == after


def test_inspect_measures_in_world_space_and_the_scenes_units_and_changes_nothing():
    objects = [
        *circles(1),
        bezier_circle(),
        bezier(ring(2, sweep=np.pi / 2), [(1, -1, 0), (0.55, 1, 0)], [(1, 0.55, 0)] * 2),
    ]
    for obj in objects:
        obj.scale, obj.location = (2, 2, 2), (1, 0, 0)
        obj.select_set(True)
    units = bpy.context.scene.unit_settings
    units.scale_length, units.length_unit = 0.01, "MILLIMETERS"
    before = list(map(snapshot, objects))
    assert bpy.ops.appint.inspect() == {"FINISHED"}
    assert sorted(heading.split(": ")[1] for heading, _ in inspect.findings) == ["arc", "circle", "circle"]
    for _, rows in inspect.findings:
        assert {("radius", "20 mm"), ("centre", "(10, 0, 0) mm")} <= set(rows)
    assert list(map(snapshot, objects)) == before


def test_the_console_reaches_the_whole_interface():
    assert bpy.context.window_manager.appint is appint


def test_every_option_has_a_tooltip_and_a_place_in_the_sidebar(capfd):
    circles(1)
    bpy.ops.appint.inspect()
    shown = ""
    chosen = options.sidebar(bpy.context)
    for chosen.mode, chosen.scheme, chosen.tension_mode, chosen.index in (
        ("DISTANCE", "CUSTOM", "VALUE", 1),
        ("ANGLE", "POLYNOMIAL", "VALUE", 0),
        ("ANGLE", "CONIC", "POINTS", 0),
        ("ANGLE", "CONIC", "VALUE", 0),
        ("LEVELS", "AUTO", "ESTIMATE", 0),
    ):
        for name in [name for name in dir(bpy.types) if name.startswith("APPINT_PT")]:
            holder = bpy.context.window_manager.popmenu_begin__internal("Test")
            getattr(bpy.types, name).draw(holder, bpy.context)
            shown += str(holder.layout.introspect())
    for prop in list(refine.get_rna_type().properties)[1:]:
        assert prop.description and (f".{prop.identifier}" in shown or prop.is_hidden)
    assert "appint.refine" in shown and "rna_uiItem" not in "".join(capfd.readouterr())


@pytest.mark.parametrize("tool", ["resample", "fit", "simplify"])
def test_the_other_tools_have_tooltips_a_panel_and_a_menu_entry(tool, capfd):
    circles(1)
    chosen, shown = options.sidebar(bpy.context, tool), ""
    panels = [getattr(bpy.types, name).draw for name in dir(bpy.types) if name.startswith("APPINT_PT")]
    for mode in ("SPACING", "COUNT"):
        if tool == "resample":
            chosen.mode = mode
        for draw in (*panels, menus.draw_entry):
            holder = bpy.context.window_manager.popmenu_begin__internal("Test")
            draw(holder, bpy.context)
            shown += str(holder.layout.introspect())
    assert f"appint.{tool}(" in str(holder.layout.introspect()) and "rna_uiItem" not in "".join(capfd.readouterr())
    for prop in list(getattr(bpy.ops.appint, tool).get_rna_type().properties)[1:]:
        assert prop.description and (prop.identifier not in chosen.bl_rna.properties or f".{prop.identifier}" in shown)


def test_disabling_leaves_nothing_and_enabling_again_works():
    def traces():
        menus = [getattr(bpy.types, name) for name in dir(bpy.types) if name.startswith("VIEW3D_MT")]
        entries = [draw.__module__ for menu in menus for draw in getattr(menu.draw, "_draw_funcs", ())]
        manager = [*dir(bpy.types.WindowManager), *bpy.types.WindowManager.bl_rna.properties.keys()]
        return sorted(name for name in (*dir(bpy.types), *manager, *entries) if "appint" in name.lower())

    enabled = traces()
    appint.unregister()
    left = traces()
    appint.register()
    assert left == [] and traces() == enabled
    (obj,) = circles(1)
    refine()
    assert len(points_of(obj)) == 32
