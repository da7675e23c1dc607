"""What `recognise` reports."""

from collections import Counter

import numpy as np
import pytest
import shapes
from numpy import cos, cosh, exp, pi, sin, sinh
from shapes import xyz

import appint
from appint.core.curves.recognise.measure import measured

TURN = np.linalg.qr(np.random.default_rng(5).normal(size=(3, 3)))[0]
TURN *= np.linalg.det(TURN)
CENTRE = np.array([3.0, -2.0, 7.0])
EVEN, UNEVEN = np.linspace(0, 4, 10), np.array([0, 0.3, 0.9, 1.2, 1.9, 2.1, 2.6, 3.3, 3.5, 4])


def only_piece(points, **options):
    (piece,) = appint.recognise(points @ TURN + CENTRE, **options).pieces
    return piece


@pytest.mark.parametrize("t", [EVEN, UNEVEN], ids=["even", "uneven"])
@pytest.mark.parametrize(
    ("name", "curve", "expected"),
    [
        ("arc", lambda t: 2 * xyz(cos(t), sin(t)), {"centre": CENTRE, "radius": 2, "sweep": 4, "length": 8}),
        ("elliptic arc", lambda t: xyz(3 * cos(t), sin(t)), {"centre": CENTRE, "axes": (3, 1), "normal": TURN[2]}),
        ("hyperbola", lambda t: xyz(2 * cosh(t - 1), 3 * sinh(t - 1)), {"centre": CENTRE, "axes": (2, 3)}),
        ("parabola", lambda t: xyz(t - 1, (t - 1) ** 2), {"axis": TURN[1]}),
        ("helix", lambda t: xyz(2 * cos(t), 2 * sin(t), t / pi), {"radius": 2, "pitch": 2, "axis": TURN[2]}),
        ("line", lambda t: xyz(t, t, t), {"length": 4 * 3**0.5}),
    ],
)
def test_shapes_at_any_spacing(name, curve, expected, t):
    piece = only_piece(curve(t))
    assert piece.name == name
    assert piece.measurements["residual"] < 1e-10
    for key, value in expected.items():
        assert piece.measurements[key] == pytest.approx(np.array(value), abs=1e-8), key


def test_spirals():
    t = np.linspace(1, 12, 16)
    growing = only_piece(xyz(cos(t), sin(t)) * exp(0.1 * t)[:, None]).measurements
    assert growing["growth"] == pytest.approx(exp(0.2 * pi))
    assert growing["centre"] == pytest.approx(CENTRE)
    assert only_piece(xyz(t * cos(t), t * sin(t))).measurements["pitch"] == pytest.approx(2 * pi)


def test_the_residual_shows_the_noise():
    t = np.arange(12) * pi / 6
    points = xyz(cos(t), sin(t)) * (1 + 1e-5 * (-1) ** np.arange(12))[:, None]
    assert only_piece(points, closed=True).measurements["residual"] == pytest.approx(1e-5, rel=0.01)


def test_a_stretched_circle_measures_as_an_ellipse():
    points = xyz(cos(UNEVEN), sin(UNEVEN))
    (piece,) = measured(appint.recognise(points), points * (3, 1, 1)).pieces
    assert piece.name == "elliptic arc"
    assert piece.measurements["axes"] == pytest.approx([3, 1])


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_names(dtype):
    names = {
        case.name: Counter(
            piece.name for piece in appint.recognise(case.points.astype(dtype), closed=case.closed).pieces
        )
        for case in shapes.cases(1)
    }
    for name in ("parabola", "hyperbola", "catenary", "helix", "sine wave", "involute"):
        assert names[name] == {name: 1}
    for kind in ("logarithmic", "Archimedean", "conical"):
        assert names[f"{kind} spiral"] == {f"{kind} spiral": 1}
    assert names["circle, 3 points"] == names["circle, 4 points"] == {"circle": 1}
    assert names["torus knot 2:3"] == {"trigonometric curve": 1}
    assert names["rounded rectangle"] == {"arc": 4, "line": 4}
    assert names["bean"] == {"free curve": 1}


def test_a_plan_prints_readably():
    t = np.linspace(0, pi, 9)
    text = str(appint.recognise(2 * np.c_[cos(t), sin(t)] + 1, closed=True))
    assert text.startswith("Closed polyline of 9 points, corners at 0, 8\n")
    assert "arc, points 0 to 8: centre (1, 1), radius 2," in text
    assert "line, points 8 to 9" in text
