"""Reports tell the truth, and Inspect leaves no trace."""

import bmesh
import bpy
import mesh_shapes as shapes
import pytest
from curve_scenes import bezier_circle, edit, evaluated, hair, leave_edit, poly, ring, said, snapshot

from appint.appint_blender.operators import options, recent

refine, inspect = bpy.ops.appint.refine, bpy.ops.appint.inspect


def circle():
    return poly(ring(8), closed=True)


@pytest.mark.parametrize(
    ("build", "given", "ignored"),
    [
        (shapes.cylinder, {"bezier_output": True}, "Bézier Output"),
        (shapes.cylinder, {"through_points": True}, "Through Control Points"),
        (circle, {"carry_across": False}, "Carry Across"),
        (circle, {"cut_straight": True, "distance": 0.01}, "Cut Straight Runs"),
        (circle, {"levels": 3, "distance": 0.01}, "Levels"),
        (circle, {"mode": "LEVELS", "angle": 0.2}, "Angle"),
        (circle, {"corner_angle": 0.1, "use_corner_angle": False}, "Corner Angle"),
        (circle, {"scheme": "AUTO", "approximate": True}, "Approximate"),
        (circle, {"scheme": "POLYNOMIAL", "tension": 0.5}, "Tension"),
        (circle, {"scheme": "CONIC", "order": 6}, "Order"),
        (circle, {"bezier_output": True, "through_points": True, "tension": 0.7, "corner_angle": 1}, None),
        (shapes.cylinder, {"carry_across": False, "cut_straight": True, "levels": 1}, None),
    ],
)
def test_an_option_that_was_ignored_is_named(build, given, ignored, capfd):
    shapes.focus(build())
    text = said(capfd, **given)
    assert text.count("ignored") == bool(ignored) and text.startswith("Warning" if ignored else "Info")
    assert not ignored or f"; {ignored} was ignored" in text


def test_values_that_the_sidebar_hides_are_not_named(capfd):
    circle()
    sidebar = options.sidebar(bpy.context)
    sidebar.distance, sidebar.order = 0.5, 6
    refine("INVOKE_DEFAULT")
    assert "ignored" not in capfd.readouterr().out


@pytest.mark.parametrize("amount", [{"distance": 1}, {"angle": 1.5}])
@pytest.mark.parametrize(
    "build",
    [
        circle,
        lambda: hair([ring(8, sweep=2)]),
        shapes.cylinder,
        lambda: shapes.triangulated(shapes.cylinder()),
        lambda: shapes.primitive("ico_sphere"),
        lambda: shapes.primitive("torus"),
    ],
)
def test_what_is_fine_enough_is_called_that(build, amount, capfd):
    shapes.focus(build())
    text = said(capfd, **amount)
    assert "fine enough already" in text and "straight" not in text and "faceted" not in text


def test_only_what_is_straight_is_called_straight(capfd):
    shapes.focus(shapes.cylinder())
    assert "no new points are needed on 1 cylinder" in said(capfd, levels=0)
    shapes.focus(shapes.primitive("cube"))
    assert "12 left straight" in said(capfd, distance=1)


@pytest.mark.parametrize("in_edit_mode", [False, True])
@pytest.mark.parametrize("build", [lambda: shapes.primitive("circle", vertices=8), circle])
def test_inspect_keeps_redo(build, in_edit_mode):
    kind = shapes.focus(build()).type.lower()
    bpy.ops.ed.undo_push()
    if in_edit_mode:
        bpy.ops.object.mode_set("EXEC_DEFAULT", True, mode="EDIT")
        getattr(bpy.ops, kind).select_all(action="SELECT")
        bpy.ops.ed.undo_push()
    refine("EXEC_DEFAULT", True)
    bpy.ops.ed.undo()
    assert inspect("EXEC_DEFAULT", True) == {"FINISHED"}
    bpy.ops.ed.redo()
    leave_edit()
    assert len(evaluated(bpy.context.object)) == 32 and len(bpy.data.objects) == 1


def test_inspect_sees_the_edits_so_far_and_keeps_the_edit_mesh():
    obj = shapes.focus(shapes.primitive("circle", vertices=8))
    obj.location.x = 3
    edit()
    bpy.ops.mesh.select_all(action="SELECT")
    edited = bmesh.from_edit_mesh(obj.data)
    bmesh.ops.scale(edited, vec=(2, 2, 2), verts=edited.verts)
    inspect()
    assert {("radius", "2 m"), ("centre", "(3, 0, 0) m")} <= set(recent.findings[0][1]) and edited.is_valid


@pytest.mark.parametrize("active_key", [0, 1])
@pytest.mark.parametrize("kind", ["curve", "mesh"])
def test_editing_ends_the_same_with_and_without_inspect(kind, active_key):
    def edited(look):
        obj = shapes.focus(bezier_circle() if kind == "curve" else shapes.cylinder())
        obj.shape_key_add()
        obj.shape_key_add().data[1].co.z = 3
        obj.modifiers.new("Hook", "HOOK").vertex_indices_set([7])
        obj.active_shape_key_index = active_key
        edit()
        ops = getattr(bpy.ops, kind)
        ops.select_all(action="SELECT")
        for _ in range(2):
            ops.subdivide()
            if kind == "mesh":
                mesh = bmesh.from_edit_mesh(obj.data)
                mesh.verts.remove(next(iter(mesh.verts)))
                bmesh.ops.translate(mesh, vec=(0, 0, 1), verts=mesh.verts)
                bmesh.update_edit_mesh(obj.data)
            else:
                bpy.ops.transform.translate(value=(0, 0, 1))
            look()
        leave_edit()
        keys = [[point.co[:] for point in key.data] for key in obj.data.shape_keys.key_blocks]
        return snapshot(obj) if kind == "curve" else (keys, list(obj.modifiers[0].vertex_indices))

    assert edited(inspect) == edited(lambda: None)


def test_figures_go_with_their_file(tmp_path):
    path = str(tmp_path / "empty.blend")
    bpy.ops.wm.save_as_mainfile(filepath=path)
    for load in (lambda: bpy.ops.wm.open_mainfile(filepath=path), lambda: bpy.ops.wm.read_homefile(use_empty=True)):
        circle()
        inspect()
        assert recent.findings and recent.spaces
        load()
        assert not recent.findings and not recent.spaces
