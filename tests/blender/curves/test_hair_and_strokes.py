"""Refine on hair Curves and Grease Pencil."""

import bpy
import numpy as np
import pytest
from curve_scenes import (
    EXACT,
    attribute,
    bezier_circle,
    edit,
    hair,
    helix,
    off_circle,
    ring,
    set_attribute,
)

from appint.appint_blender.geometry.curves import refine as curve_refine

refine = bpy.ops.appint.refine
needs_strokes = pytest.mark.skipif(bpy.app.version < (4, 3), reason="Grease Pencil drawings came with Blender 4.3")


def test_hair_is_exact_and_keeps_its_attributes():
    obj = hair([helix(7), ring(6), ring(1)])
    data = obj.data
    set_attribute(data, "cyclic", "BOOLEAN", [False, True, False], "CURVE")
    set_attribute(data, "surface_uv_coordinate", "FLOAT2", np.arange(6.0), "CURVE")
    set_attribute(data, "radius", "FLOAT", [7.0, 6, 5, 4, 3, 2, 1, *[1] * 7])
    set_attribute(data, "label", "INT", np.arange(14, dtype=np.int32))
    set_attribute(data, "tint", "FLOAT_COLOR", np.repeat(np.arange(14.0), 4))
    set_attribute(data, "bytes", "BYTE_COLOR", np.linspace(0, 1, 56))
    colours = attribute(data, "bytes")
    refine(levels=1)
    assert obj.data == data and [len(curve.points) for curve in data.curves] == [13, 12, 1]
    assert attribute(data, "position") == pytest.approx(np.vstack([helix(13, 0.5), ring(12), ring(1)]), abs=2 * EXACT)
    assert attribute(data, "radius")[:13] == pytest.approx(np.linspace(7, 1, 13), abs=1e-5)
    assert attribute(data, "tint")[:13, 0] == pytest.approx(np.arange(13) / 2)
    assert attribute(data, "label")[:5].tolist() == [0, 0, 1, 1, 2]
    assert np.array_equal(attribute(data, "bytes")[:13:2], colours[:7])
    assert attribute(data, "surface_uv_coordinate").ravel().tolist() == list(range(6))
    assert "curve_type" not in data.attributes and bpy.context.selected_objects == [obj] == list(bpy.data.objects)


@pytest.mark.parametrize(
    ("domain", "selected", "sizes"), [("POINT", np.arange(14) < 3, [13, 7]), ("CURVE", [False, True], [7, 25])]
)
def test_hair_in_edit_mode_follows_the_selection(domain, selected, sizes):
    data = hair([helix(7), helix(7)]).data
    data.selection_domain = domain
    set_attribute(data, ".selection", "BOOLEAN", selected, domain)
    edit()
    refine()
    assert bpy.context.mode == "EDIT_CURVES" and [len(curve.points) for curve in data.curves] == sizes
    assert off_circle(attribute(data, "position")) < EXACT


def shown_length(obj):
    """The length of the curve that Blender evaluates, which shows whether it has taken up a new type."""
    tree = bpy.data.node_groups.new("Length", "GeometryNodeTree")
    for direction in ("INPUT", "OUTPUT"):
        tree.interface.new_socket("Geometry", in_out=direction, socket_type="NodeSocketGeometry")
    source, length, store, sink = map(
        tree.nodes.new,
        ("NodeGroupInput", "GeometryNodeCurveLength", "GeometryNodeStoreNamedAttribute", "NodeGroupOutput"),
    )
    store.inputs["Name"].default_value = "length"
    for output, socket in [(source, length.inputs[0]), (source, store.inputs[0]), (length, store.inputs["Value"])]:
        tree.links.new(output.outputs[0], socket)
    tree.links.new(store.outputs[0], sink.inputs[0])
    obj.modifiers.new("Length", "NODES").node_group = tree
    return attribute(obj.evaluated_get(bpy.context.evaluated_depsgraph_get()).data, "length")[0]


@pytest.mark.parametrize(("bezier_output", "edges"), [(False, 8), (True, 96)])
def test_a_bezier_circle_among_hair_changes_its_type(bezier_output, edges):
    bezier_circle()
    bpy.ops.object.convert(target="CURVES")
    obj = bpy.context.object
    refine(levels=1, bezier_output=bezier_output)
    assert off_circle(attribute(obj.data, "position")) < EXACT
    assert shown_length(obj) == pytest.approx(2 * edges * np.sin(np.pi / edges), abs=1e-4)


def pencil(frames=(1, 10)):
    bpy.ops.object.grease_pencil_add(type="EMPTY")
    obj = bpy.context.object
    for layer in list(obj.data.layers):
        obj.data.layers.remove(layer)
    for name in ("Open", "Locked"):
        layer = obj.data.layers.new(name)
        for frame in frames:
            drawing = layer.frames.new(frame).drawing
            drawing.add_strokes([7, 6])
            set_attribute(drawing, "position", "FLOAT_VECTOR", np.vstack([helix(7), ring(6)]))
            set_attribute(drawing, "cyclic", "BOOLEAN", [False, True], "CURVE")
            set_attribute(drawing, "opacity", "FLOAT", np.arange(13) / 12)
    layer.lock = True
    return obj


def point_counts(obj):
    return [len(attribute(frame.drawing, "position")) for layer in obj.data.layers for frame in layer.frames]


@needs_strokes
def test_all_drawings_of_open_layers_are_refined_with_their_attributes():
    obj = pencil()
    refine(levels=1)
    assert point_counts(obj) == [25, 25, 13, 13]
    drawing = obj.data.layers["Open"].frames[1].drawing
    assert attribute(drawing, "position") == pytest.approx(np.vstack([helix(13, 0.5), ring(12)]), abs=2 * EXACT)
    assert attribute(drawing, "opacity")[:13] == pytest.approx(np.arange(13) / 24)


@needs_strokes
def test_edit_mode_refines_the_selection_in_the_current_frame():
    obj = pencil()
    for frame in obj.data.layers["Open"].frames:
        set_attribute(frame.drawing, ".selection", "BOOLEAN", np.arange(13) >= 7)
    bpy.context.scene.frame_set(12)
    edit()
    refine(levels=1)
    assert point_counts(obj) == [13, 19, 13, 13] and bpy.context.mode == "EDIT_GREASE_PENCIL"


@needs_strokes
def test_an_instanced_drawing_is_refined_once():
    obj = pencil(frames=[1])
    obj.data.layers["Open"].frames.copy(1, 5, instance_drawing=True)
    refine(levels=1)
    assert point_counts(obj) == [25, 25, 13]


@needs_strokes
def test_vertex_groups_of_strokes_follow_their_points():
    obj = pencil()
    obj.vertex_groups.new(name="Arm")
    drawing = obj.data.layers["Open"].frames[1].drawing
    if not hasattr(drawing, "set_vertex_weights"):  # before 4.5
        with pytest.raises(RuntimeError, match="vertex groups"):
            refine(levels=1)
        return
    drawing.set_vertex_weights(vertex_group_name="Arm", indices=[2, 3], weights=[1, 0.5])
    modifier = obj.modifiers.new("Lift", "GREASE_PENCIL_OFFSET")
    modifier.location, modifier.vertex_group_name = (0, 0, 1), "Arm"
    blocks = len(bpy.data.user_map())
    refine(levels=1)
    assert len(bpy.data.user_map()) == blocks
    bpy.context.scene.frame_set(10)
    shown = obj.evaluated_get(bpy.context.evaluated_depsgraph_get()).data.layers["Open"].get_frame_at(10).drawing
    lift = attribute(shown, "position")[:13, 2] - helix(13, 0.5)[:, 2]
    assert lift == pytest.approx([0, 0, 0, 0.5, 1, 0.75, 0.5, 0.25, 0, 0, 0, 0, 0], abs=1e-5)


@pytest.mark.parametrize("make", [lambda: hair([helix(7)]), pytest.param(pencil, marks=needs_strokes)])
@pytest.mark.parametrize("in_edit_mode", [False, True])
def test_one_undo_restores_hair_and_strokes(make, in_edit_mode):
    def positions():
        data = bpy.context.object.data
        return attribute(data.layers["Open"].frames[0].drawing if hasattr(data, "layers") else data, "position")

    make()
    before = positions()
    bpy.ops.ed.undo_push()
    if in_edit_mode:
        edit()
        bpy.ops.ed.undo_push()
    refine("EXEC_DEFAULT", True)
    assert len(positions()) > len(before)
    bpy.ops.ed.undo()
    assert np.array_equal(positions(), before)


def test_a_large_groom_is_drawn_no_coarser_than_before_and_no_finer_than_needed(monkeypatch):
    small, large = hair([helix(9)]), hair([helix(9)] * 3)
    small.select_set(True)
    monkeypatch.setattr(curve_refine, "MOST_DRAWN", 1000)
    bpy.ops.appint.refine(levels=2)
    assert "resolution" not in small.data.attributes and len(small.data.points) == 33
    assert attribute(large.data, "resolution").ravel().tolist() == [12 // 4] * 3
