"""The primitives, against the geometry that defines each."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import appint
from appint import primitive
from appint.core.curves.formulas import SHAPES
from appint.core.curves.primitives import PARAMETERS, formula, measures_of


def curve(shape, levels=4, **measures):
    points = primitive(shape, **measures).refined(levels)
    return points[:, 0] + 1j * points[:, 1], points[:, 2]


def close(found, true):
    return np.allclose(found, true, rtol=0, atol=1e-11)


@st.composite
def measured(draw):
    shape = draw(st.sampled_from(sorted(SHAPES)))
    kinds = {"flag": st.booleans(), "count": st.integers(1, 9), "number": st.floats(1, 6), "angle": st.floats(0.01, 20)}
    return shape, {name: draw(kinds.get(PARAMETERS[name].kind, st.floats(0.05, 20))) for name in measures_of(shape)}


@pytest.mark.parametrize("extra", [0, 1, 30])
@given(measured())
def test_its_own_scheme_refines_any_count_onto_the_formula(extra, drawn):
    shape, measures = drawn
    true = formula(shape, **measures)
    made = primitive(shape, true.fewest_points + extra, **measures)
    found = made.refined(4)
    expected = true.at(np.arange(len(found)) / (len(found) - (not made.closed)))
    assert np.abs(found - expected).max() < 1e-9 * np.abs(expected).max()


@pytest.mark.parametrize("shape", SHAPES)
def test_refine_recognises_the_default_control_points(shape):
    made = primitive(shape)
    assert len(made.points) <= 42
    assert np.abs(appint.refine(made.points.astype(np.float32), closed=made.closed) - made.refined()).max() < 2e-6


def test_conics_and_the_catenary_have_their_measures():
    assert close(abs(curve("circle", radius=3)[0]), 3)
    w, _ = curve("arc", radius=2, angle=1)
    assert close(abs(w), 2) and close(np.angle(w[[0, -1]]), [0, 1])
    w, _ = curve("ellipse", radius_x=5, radius_y=3)
    assert close(abs(w - 4) + abs(w + 4), 10)
    w, _ = curve("hyperbola", radius_x=3, radius_y=4, span=9)
    assert close(abs(w + 5) - abs(w - 5), 6) and close(abs(w[0] - w[-1]), 9)
    w, _ = curve("parabola", span=4, sag=1)
    assert close(abs(w), w.imag + 2) and close(w[[0, -1]], [-2, 2])
    for a in (0.3, 2, -2, 50):
        w, _ = curve("catenary", span=4, sag=a * (np.cosh(2 / a) - 1))
        assert close(w.imag, a * (np.cosh(w.real / a) - np.cosh(2 / a)))


@pytest.mark.parametrize("clockwise", [False, True])
def test_coils_and_spirals_have_their_measures(clockwise):
    def polar(shape, **measures):
        w, z = curve(shape, radius=2, turns=2.5, clockwise=clockwise, **measures)
        turns = np.unwrap(np.angle(w)) / (2 * np.pi) * (-1 if clockwise else 1)
        assert close(turns[[0, -1]], [0, 2.5])
        return abs(w), turns, z

    r, turns, z = polar("helix", pitch=0.3)
    assert close(r, 2) and close(z, 0.3 * turns)
    r, turns, z = polar("logarithmic_spiral", growth=3)
    assert close(r, 2 * 3 ** (turns - 2.5))
    r, turns, z = polar("archimedean_spiral", inner_radius=1)
    assert close(r, 1 + 0.4 * turns) and close(z, 0)
    r, turns, z = polar("conical_spiral", inner_radius=1, pitch=2)
    assert close(r, 2 - 0.4 * turns) and close(z, 2 * turns)


def test_the_other_shapes_have_their_measures():
    w, _ = curve("involute", radius=2, angle=1.5)
    pressure = np.arccos(2 / abs(w[1:]))
    assert close(np.angle(w[1:]), np.tan(pressure) - pressure) and close(np.tan(pressure[-1]), 1.5)
    w, _ = curve("sine_wave", amplitude=2, wavelength=3, waves=1.5)
    assert close(w.imag, 2 * np.sin(2 * np.pi * w.real / 3)) and close(w[-1], 4.5)
    w, _ = curve("lissajous", radius_x=1, radius_y=1, frequency_x=1, frequency_y=2, phase=0)
    assert close(w.imag**2, 4 * w.real**2 * (1 - w.real**2))
    w, z = curve("torus_knot", radius=3, minor_radius=1, lobes=3, windings=2)
    assert close(np.hypot(abs(w) - 3, z), 1) and close(np.angle(np.roll(w, -1) / w).sum(), 4 * np.pi)
    w, _ = curve("hypotrochoid", radius=4, lobes=4, windings=1, offset=1)  # an astroid
    assert np.allclose(abs(w.real) ** (2 / 3) + abs(w.imag) ** (2 / 3), 4 ** (2 / 3))
    w, _ = curve("epitrochoid", radius=1, lobes=1, windings=1, offset=1)  # a cardioid
    assert close(abs(w - 1) ** 2, 2 * (abs(w - 1) - (w - 1).real))


@pytest.mark.parametrize("petals", range(1, 13))
def test_a_rose_has_as_many_petals_as_asked(petals):
    w, _ = curve("rose", petals=petals, points=24 * petals)
    assert len(np.unique(w[abs(w) > 1 - 1e-9].round(6))) == petals


@pytest.mark.parametrize("shape", sorted(SHAPES.keys() - {"hyperbola"}))
def test_each_measure_at_its_least_still_gives_a_finite_curve(shape):
    for name in measures_of(shape):
        assert np.isfinite(primitive(shape, **{name: max(PARAMETERS[name].low, 0)}).refined()).all()


@pytest.mark.parametrize(
    ("shape", "measures", "words"),
    [
        ("spring", {}, "Choose from circle"),
        ("helix", {"height": 2}, "takes radius, pitch"),
        ("helix", {"radius": np.nan}, "radius must be"),
        ("rose", {"petals": 2.5}, "whole number"),
        ("helix", {"points": 4}, "at least 10"),
        ("circle", {"points": 10**10}, "limit"),
        ("hyperbola", {"radius_y": 0}, "radius_y larger"),
    ],
)
def test_bad_input_names_the_cause(shape, measures, words):
    with pytest.raises(ValueError, match=words):
        primitive(shape, **measures)
