"""Presets, typed exponents, members and the approximating curve, through the operator and the sidebar."""

from math import cos

import bpy
import numpy as np
import pytest
from curve_scenes import EXACT, bezier, edit, helix, off_circle, points_of, poly, ring, select, snapshot

import appint
from appint.appint_blender.operators import inspect, options, recent

refine = bpy.ops.appint.refine
BUMPS = np.array(
    [[0, 0, 0], [1, 2, 0], [3, 2, 1], [4, 0, 0], [6, 1, 0], [7, 3, 2], [9, 2, 0], [9, -1, 0], [5, -3, 1.0]]
)


@pytest.fixture
def sidebar():
    chosen = options.sidebar(bpy.context)
    recent.spaces.clear()
    yield chosen
    for name in chosen.bl_rna.properties.keys()[2:]:
        chosen.property_unset(name)
    bpy.context.window_manager.appint_mask_level = 0


def panel_text(name):
    holder = bpy.context.window_manager.popmenu_begin__internal("Test")
    getattr(bpy.types, f"APPINT_PT_{name}").draw(holder, bpy.context)

    def strings(items):
        return [text for item in items for text in [item.get("draw_string", ""), *strings(item.get("items", ()))]]

    return " ".join(filter(None, strings(holder.layout.introspect())))


def plane(values):
    return np.column_stack([values.real, values.imag, np.zeros(len(values))])


SHAPES = {
    "CONIC": lambda t: helix(len(t), t[1]),
    "SMOOTH_CONIC": lambda t: plane(np.exp(1j * t) + (t / 5) ** 3),
    "TWO_HARMONICS": lambda t: plane(2 * np.exp(1j * t) - np.exp(2j * t)),
    "ARCHIMEDEAN_SPIRAL": lambda t: plane(t * np.exp(1j * t) / 5),
    "THREE_HARMONICS": lambda t: plane(np.cos(t) ** 3 + 1j * np.sin(t) ** 3),
    "SPIRAL_HARMONICS": lambda t: plane(t * np.exp(1j * t) / 5 + np.exp(2j * t) / 3),
    "LOGARITHMIC_SPIRAL": lambda t: plane(np.exp((1j - 0.15) * t)),
}


@pytest.mark.parametrize("scheme", SHAPES)
@pytest.mark.parametrize("tension", [{}, {"tension": cos(0.7)}, {"points_per_turn": 2 * np.pi / 0.7}])
def test_each_preset_is_exact_on_its_shapes(scheme, tension):
    true = SHAPES[scheme](0.7 * np.arange(49) / 4)
    obj = poly(true[::4])
    assert refine(scheme=scheme, **tension) == {"FINISHED"}
    assert np.abs(points_of(obj) - true).max() < EXACT


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ({"tension": 3}, {"scheme": "conic", "tension": 3}),
        ({"order": 6}, {"scheme": "polynomial-6"}),
        ({"exponents": "0, 0, ±0.5i"}, {"scheme": appint.Scheme.from_exponents([0, 0, 0.5j, -0.5j])}),
        ({"order": 4, "index": 4, "sign": "PLUS"}, {"scheme": appint.Scheme.from_exponents([0] * 4, 3)}),
        ({"tension": 0.5, "index": 1}, {"scheme": appint.Scheme.from_exponents("0, 0, pi/3 j", 1)}),
    ],
)
def test_arguments_switch_their_scheme_on(arguments, expected):
    obj = poly(BUMPS, closed=True)
    refine(**arguments)
    assert np.abs(points_of(obj) - appint.refine(BUMPS, 2, closed=True, **expected)).max() < EXACT


def test_a_preset_rounds_a_cylinder():
    bpy.ops.mesh.primitive_cylinder_add(vertices=8)
    refine(scheme="TWO_HARMONICS")
    points = np.array([vertex.co for vertex in bpy.context.object.data.vertices])
    assert len(points) == 64 and off_circle(points) < EXACT


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"exponents": "0, 0, ±0.5k"}, "character 11.*»k"),
        ({"exponents": "0, 0, ±pi i"}, "level 0.*share the root"),
        ({"exponents": "0"}, "diverges"),
        ({"order": 4, "index": 4}, "diverges.*Member"),
        ({"scheme": "CONIC", "index": 1, "sign": "PLUS"}, "diverges"),
        ({"scheme": "CONIC", "index": 1}, "Give the tension"),
        ({"order": 4, "index": 5}, "members 1 to 4"),
        ({"order": 5}, "even"),
        ({"scheme": "THREE_HARMONICS", "points_per_turn": 5}, "singular.*more than 6 points per turn"),
    ],
)
def test_refusals_change_nothing(arguments, message):
    obj = poly(BUMPS, closed=True)
    before = snapshot(obj)
    with pytest.raises(RuntimeError, match=message):
        refine(**arguments)
    assert snapshot(obj) == before


def test_the_approximating_curve_is_a_smaller_circle():
    obj = poly(ring(8), closed=True)
    refine(scheme="CONIC", approximate=True, levels=3)
    radii = np.linalg.norm(points_of(obj), axis=1)
    assert len(radii) == 64 and np.ptp(radii) < EXACT and 0.9 < radii[0] < 0.97


def test_the_approximating_curve_takes_whole_splines_and_no_meshes():
    select(poly(BUMPS), [1, 2, 3])
    edit()
    with pytest.raises(RuntimeError, match="whole splines"):
        refine(approximate=True)
    bpy.ops.object.mode_set(mode="OBJECT")
    bpy.ops.mesh.primitive_circle_add(vertices=8)
    with pytest.raises(RuntimeError, match="for curves"):
        refine(approximate=True)


def test_handles_that_overrule_the_scheme_are_reported(capfd):
    bezier(BUMPS, BUMPS - np.eye(3)[1], BUMPS + np.eye(3)[1])
    refine(scheme="CONIC")
    assert "1 left as drawn" in capfd.readouterr().out


@pytest.mark.parametrize("count", [2, 3, 4, 5, 9])
@pytest.mark.parametrize("scheme", ["CONIC", "THREE_HARMONICS"])
def test_inspect_shows_the_estimated_tension(count, scheme):
    poly(ring(count, sweep=0.5 * (count - 1)))
    bpy.ops.appint.inspect(scheme=scheme)
    assert dict(inspect.findings[0][1]).get("tension") == (f"{cos(0.5):.5g}" if count > 2 else None)


def test_the_mask_panel_is_collapsed_and_shows_mask_space_and_smoothness(sidebar):
    assert "DEFAULT_CLOSED" in bpy.types.APPINT_PT_mask.bl_options
    sidebar.scheme, sidebar.order = "POLYNOMIAL", 6
    text = panel_text("mask")
    assert "0.5859375" in text and "0, 0, 0, 0, 0, 0" in text and "C2, Hölder exponent 2.83" in text
    sidebar.approximate = True
    assert "C4" in panel_text("mask")
    sidebar.approximate, sidebar.index = False, 6
    assert "diverges" in panel_text("mask")


def test_the_mask_panel_follows_tension_and_level(sidebar):
    sidebar.scheme, sidebar.tension_mode, sidebar.points_per_turn = "CONIC", "POINTS", 4
    bpy.context.window_manager.appint_mask_level = 1
    v, text = cos(np.pi / 8), panel_text("mask")
    assert f"{-1 / (8 * v * (v + 1)):.9g}" in text and "±1.5708i" in text


def test_the_mask_panel_shows_what_automatic_found(sidebar):
    assert "for v = 1" in panel_text("mask")
    poly(helix(12, 0.75))
    refine()
    assert "helix found last" in panel_text("mask") and "±0.75i" in panel_text("mask")


def test_the_sidebar_points_at_a_typo_and_its_button_uses_its_scheme(sidebar):
    sidebar.scheme, sidebar.exponents = "CUSTOM", "0, 0, pie/4 j"
    assert "»pie" in panel_text("scheme") and "»pie" in panel_text("mask")
    sidebar.exponents = "pi/4 j"
    assert "origin" in panel_text("scheme")
