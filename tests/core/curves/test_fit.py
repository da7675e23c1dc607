"""`appint.fit`: noisy points go back onto the shape that they came from."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy import cos, pi, sin
from scipy.optimize import least_squares
from scipy.spatial import cKDTree
from scipy.spatial.transform import Rotation

import appint

# Each name as `recognise` gives it: the shape to ask for, whether it is closed, its range of t, and its curve.
SHAPES = {
    "line": ("line", False, 3, lambda t: (t, 0 * t, 0 * t)),
    "circle": ("circle", True, 2 * pi, lambda t: (cos(t), sin(t), 0 * t)),
    "arc": ("arc", False, 3.5, lambda t: (cos(t), sin(t), 0 * t)),
    "ellipse": ("ellipse", True, 2 * pi, lambda t: (1.3 * cos(t), 0.8 * sin(t), 0 * t)),
    "helix": ("helix", False, 16, lambda t: (cos(t), sin(t), 0.15 * t)),
    "long helix": ("helix", False, 40, lambda t: (cos(t), -sin(t), 0.5 * t)),
    "Archimedean": ("spiral", False, 14, lambda t: ((0.4 + 0.1 * t) * cos(t), (0.4 + 0.1 * t) * sin(t), 0 * t)),
    "logarithmic": ("spiral", False, 12, lambda t: (*(0.3 * np.exp(0.17 * t) * (cos(t), sin(t))), 0 * t)),
}


def drawn(name, count, noise, seed):
    """Noisy points in some pose, and a search tree of the true curve."""
    rng, (_, closed, span, curve) = np.random.default_rng(seed), SHAPES[name]
    turn, shift = Rotation.random(random_state=seed).as_matrix(), rng.normal(size=3)
    t = (np.arange(count) + rng.uniform(-0.2, 0.2, count)) * span / (count - (not closed))
    points, truth = (np.transpose(curve(each)) @ turn + shift for each in (t, np.linspace(-1, span + 1, 40_000)))
    return points + noise * rng.normal(size=(count, 3)), cKDTree(truth)


def rms(values):
    return np.sqrt(np.mean(np.square(values)))


def ring(t, radius=1.0):
    return np.c_[radius * cos(t), radius * sin(t)]


@pytest.mark.parametrize("asked", [False, True])
@pytest.mark.parametrize("noise", [0.003, 0.025])
@pytest.mark.parametrize("name", SHAPES)
def test_noisy_points_go_to_their_shape(name, noise, asked):
    shape, closed, *_ = SHAPES[name]
    for seed in range(3):
        points, truth = drawn(name, 60, noise, seed)
        found = appint.fit(points, shape if asked else "auto", closed=closed)
        assert rms(truth.query(found)[0]) < 0.5 * rms(truth.query(points)[0])
        assert np.abs(appint.fit(found, shape, closed=closed) - found).max() < 1e-8
        if shape != "spiral":
            assert [piece.name for piece in appint.recognise(found, closed=closed).pieces] == [name.split()[-1]]


@pytest.mark.parametrize("name", SHAPES)
def test_points_on_their_shape_stay(name):
    points, _ = drawn(name, 40, 0, 1)
    assert np.abs(appint.fit(points, closed=SHAPES[name][1]) - points).max() < 1e-9


def test_the_circle_is_the_one_of_least_squares():
    rng = np.random.default_rng(0)
    points = ring(np.sort(rng.uniform(0, 2, 30)), 2 + rng.normal(0, 0.05, 30))
    x, y, radius = least_squares(lambda c: np.hypot(*(points - c[:2]).T) - c[2], [0, 0, 2], xtol=1e-14).x
    assert np.abs(np.hypot(*(appint.fit(points, "arc") - (x, y)).T) - radius).max() < 1e-4


def test_a_wobbly_circle_and_one_with_a_dent_are_circles():
    t = np.arange(32) * 2 * pi / 32
    for radii in (1 + 0.03 * cos(2 * t) + 0.02 * sin(3 * t), 1 - 0.15 * (t == 0)):
        assert appint.recognise(appint.fit(ring(t, radii), closed=True), closed=True).pieces[0].name == "circle"


def test_exact_outlines_stay_unless_a_shape_is_named():
    end = ring(np.linspace(-pi / 2, pi / 2, 9)) + np.array([0.5, 0])
    side = np.c_[np.ones(5), np.linspace(-1, 1, 6)[:-1]]
    square = np.vstack([side, side[:, ::-1] * (-1, 1), -side, side[:, ::-1] * (1, -1)])
    for outline in (np.vstack([end, -end]), square):
        assert np.array_equal(appint.fit(outline, closed=True), outline)
        assert np.ptp(np.hypot(*appint.fit(outline, "circle", closed=True).T)) < 1e-6


@pytest.mark.parametrize("closed", [False, True])
@pytest.mark.parametrize(("count", "noise"), [(150, 0.01), (1500, 0.01), (400, 0.001)])
def test_a_noisy_track_is_faired(count, noise, closed):
    def track(size):
        t = np.linspace(0, 2 * pi if closed else 5, size, endpoint=not closed)
        return ring(t, 1 + 0.3 * cos(3 * t) + 0.1 * sin(5 * t))

    truth, points = cKDTree(track(200_000)), track(count) + np.random.default_rng(0).normal(0, noise, (count, 2))
    assert rms(truth.query(appint.fit(points, closed=closed))[0]) < 0.65 * rms(truth.query(points)[0])
    clean = appint.fit(track(count), closed=closed, even=True)
    steps = np.linalg.norm(np.diff(clean, axis=0), axis=1)
    assert truth.query(clean)[0].max() < 1e-3 and np.ptp(steps) < 0.02 * steps.mean()


@given(st.integers(0, 10**6), st.integers(5, 40))
def test_even_points_on_a_circle_are_a_regular_polygon_near_the_old_ones(seed, count):
    points, _ = drawn("circle", count, 0.01, seed)
    found = appint.fit(points, "circle", closed=True, even=True)
    assert np.ptp(np.linalg.norm(found - np.roll(found, 1, axis=0), axis=1)) < 1e-5
    assert np.linalg.norm(found - points, axis=1).max() < 0.4 * 2 * pi / count + 0.05


def test_a_measure_can_be_set():
    t = np.linspace(0, 14, 30)
    assert np.abs(appint.fit(ring(t[:12]) + 5, radius=3) - ring(t[:12], 3) - 5).max() < 1e-9
    spring = appint.fit(np.c_[ring(t), -0.1 * t], pitch=2 * pi, radius=2)
    assert np.abs(spring - np.c_[ring(t, 2), -t]).max() < 1e-8
    assert np.abs(appint.fit(ring(t, 1 + t / 10), "spiral", pitch=2 * pi) - ring(t, 1 + t)).max() < 1e-8


def test_a_repeated_point_stays_repeated():
    points, _ = drawn("circle", 20, 0.02, 0)
    found = appint.fit(points[[*range(20), 0]], "circle")
    assert np.array_equal(found[0], found[-1])


@given(st.integers(0, 10**6), st.integers(2, 14), st.booleans(), st.sampled_from([1e-150, 1, 1e150]))
def test_any_points_give_as_many_finite_ones(seed, count, closed, scale):
    points = scale * np.random.default_rng(seed).integers(-2, 3, (count, 2 + seed % 2))
    found = appint.fit(points, closed=closed)
    assert found.shape == points.shape and np.abs(found).max() <= 5 * scale


@pytest.mark.parametrize(
    ("points", "arguments", "words"),
    [
        (np.outer(range(8), (1, 2)), {"shape": "circle"}, "determine no circle"),
        (ring(np.arange(8) / 2), {"shape": "helix"}, "determine no helix"),
        (ring(np.arange(4)), {"shape": "ellipse"}, "takes 5 points"),
        (ring(np.arange(6)), {"shape": "line", "closed": True}, "closed loop cannot become a line"),
        (ring(np.arange(6)), {"shape": "square"}, "shape must be one of"),
        (ring(np.arange(6)), {"shape": "ellipse", "radius": 1}, "has no radius"),
        (ring(np.arange(6)), {"radius": -1}, "radius must be a number above 0"),
        (ring(np.arange(6)), {"width": 1}, "can set no width"),
        (ring(np.arange(6)), {"pitch": 1}, "near no shape that has a pitch"),
        (np.eye(4), {}, "Give 2 or 3"),
    ],
)
def test_bad_input_is_named(points, arguments, words):
    with pytest.raises(ValueError, match=words):
        appint.fit(points, **arguments)
