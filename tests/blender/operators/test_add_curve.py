"""Add > Curve > Appint."""

from itertools import product

import bpy
import numpy as np
import pytest
from curve_scenes import edit, evaluated, leave_edit, off_circle, points_of, poly, ring, world

from appint.appint_blender.nodes import layout
from appint.core.curves.formulas import SHAPES
from appint.core.curves.primitives import measures_of, primitive

add_curve = bpy.ops.appint.add_curve
LIVE = {"circle", "arc", "ellipse", "parabola", "hyperbola", "catenary", "helix", "sine_wave"}


def added(shape, **options):
    assert add_curve(shape=shape.upper(), **options) == {"FINISHED"}
    return bpy.context.object


def test_every_shape_comes_finished_as_points_or_live():
    for shape in SHAPES:
        made = primitive(shape)
        finished, bare, live = (added(shape, output=output, levels=4) for output in ("CURVE", "POINTS", "LIVE"))
        assert np.abs(points_of(finished) - made.refined(4)).max() < 1e-6
        assert finished.data.splines[0].use_cyclic_u == made.closed
        assert np.abs(points_of(bare) - made.points).max() < 1e-6 and not bare.modifiers
        assert np.abs(evaluated(live) - (made.refined(4) if shape in LIVE else made.points)).max() < 2e-6


EXTREMES = [
    ("arc", {"angle": 6.0}),
    ("arc", {"angle": 0.01}),
    ("catenary", {"sag": 30}),
    ("catenary", {"sag": -0.01}),
    ("parabola", {"sag": 30}),
    ("hyperbola", {"span": 40}),
    ("helix", {"turns": 0.3}),
    ("helix", {"turns": 40, "clockwise": True}),
    ("sine_wave", {"waves": 0.5}),
    ("sine_wave", {"waves": 1, "amplitude": 9}),
    ("ellipse", {"radius_y": 0.01}),
]


def test_live_is_exact_with_any_number_of_control_points():
    for (shape, measures), points in product(EXTREMES, (0, 1, 6, 7)):
        obj = added(shape, output="LIVE", points=points, **measures)
        true = primitive(shape, len(points_of(obj)), **measures).refined()
        assert np.abs(evaluated(obj) - true).max() < 4e-6 * np.abs(true).max(), (shape, measures, points)
        bpy.data.objects.remove(obj)


def test_it_is_placed_like_blenders_own_and_forgets_its_last_call():
    obj = added("circle", radius=2, location=(1, 2, 3), rotation=(np.pi / 2, 0, 0))
    assert np.allclose(world(obj, points_of(obj))[16], (1, 2, 5), atol=1e-6)
    cursor = bpy.context.scene.cursor
    cursor.location, cursor.rotation_euler = (4, 0, 0), (0, 0, 1)
    obj = added("circle", align="CURSOR")
    assert np.allclose(obj.matrix_world, cursor.matrix) and off_circle(points_of(obj)) < 1e-6
    assert bpy.context.selected_objects == [obj]


def test_in_edit_mode_it_joins_the_curve_being_edited():
    obj = poly(ring(5))
    obj.location, obj.scale = (5, 0, 0), (2, 1, 1)
    obj.shape_key_add()
    edit()
    added("circle", location=(0, 0, 1))
    leave_edit()
    assert len(bpy.data.objects) == 1 and len(obj.data.shape_keys.key_blocks[0].data) == 5 + 64
    assert np.allclose(world(obj, points_of(obj, 1)), ring(64) + np.array([0, 0, 1]), atol=1e-5)


def test_a_failure_adds_nothing(monkeypatch):
    for output in ("CURVE", "LIVE"):
        with pytest.raises(RuntimeError, match="limit"):
            add_curve(levels=30, output=output)
    monkeypatch.setattr(layout, "arrange", lambda tree: int("injected"))
    with pytest.raises(RuntimeError, match="injected"):
        add_curve(output="LIVE")
    assert not (bpy.data.objects or bpy.data.curves or bpy.data.node_groups)


def test_the_menu_has_every_shape_and_the_redo_panel_its_measures():
    holder = bpy.context.window_manager.popmenu_begin__internal("Test")
    bpy.types.APPINT_MT_add_curve.draw(holder, bpy.context)
    assert str(holder.layout.introspect()).count("appint.add_curve") == len(SHAPES) == 17
    properties = add_curve.get_rna_type().properties
    assert properties["pitch"].unit == "LENGTH" and properties["angle"].unit == "ROTATION"
    for shape in SHAPES:
        assert all(properties[name].description for name in measures_of(shape))
