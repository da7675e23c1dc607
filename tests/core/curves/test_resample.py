"""`appint.resample`: any count or spacing, on the true curve."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy import cos, pi, sin
from scipy.special import ellipeinc

import appint


def circle(count, phase=0.0):
    t = phase + np.arange(count) * 2 * pi / count
    return np.c_[cos(t), sin(t)]


def steps(points, closed=False):
    return np.linalg.norm(np.diff(np.vstack([points, points[:1]]) if closed else points, axis=0), axis=1)


def slot(edges=6):
    t = np.linspace(-pi / 2, pi / 2, edges + 1)
    end = np.c_[2 + cos(t), sin(t)]
    return np.vstack([end, -end])


def holds(points, wanted):
    return all((points == each).all(axis=1).any() for each in wanted)


@given(st.integers(3, 60), st.integers(3, 200), st.floats(0, 6))
def test_a_circle_gets_any_count(before, after, phase):
    found = appint.resample(circle(before, phase), after, closed=True)
    assert np.abs(found - circle(after, phase)).max() < 1e-6
    assert np.abs(np.hypot(*found.T) - 1).max() < 1e-11


def test_an_ellipse_is_even_in_arc_length():
    x, y = appint.resample(circle(7) * (1, 3), 23, closed=True).T
    assert np.abs(np.hypot(x, y / 3) - 1).max() < 1e-12
    lengths = 3 * ellipeinc(np.unwrap(np.arctan2(y / 3, x)), 8 / 9)
    assert np.ptp(np.diff(lengths)) < 1e-9


def test_an_open_curve_keeps_its_ends():
    t = np.array([0, 0.7, 1.9, 2.5, 3.6, 4.1, 5.2, 6.0, 7.1, 8])
    helix = np.c_[cos(t), sin(t), t / 5]
    found, even = appint.resample(helix, 31), np.linspace(0, 8, 31)
    assert np.array_equal(found[[0, -1]], helix[[0, -1]])
    assert np.abs(found - np.c_[cos(even), sin(even), even / 5]).max() < 1e-9


@pytest.mark.parametrize("count", [4, 9, 28, 101])
def test_the_ends_of_flats_stay(count):
    found = appint.resample(np.roll(slot(), 3, axis=0), count, closed=True)
    assert len(found) == count and holds(found, slot()[[0, 6, 7, 13]])
    assert np.abs(np.hypot(np.maximum(np.abs(found[:, 0]) - 2, 0), found[:, 1]) - 1).max() < 1e-12
    assert count < 28 or np.ptp(steps(found, True)) < 0.2 * steps(found, True).mean()


def test_corners_stay_and_too_few_points_are_refused():
    ell = np.array([(0, 0), (3, 0), (3, 1), (1, 1), (1, 2), (0, 2)], float)
    found = appint.resample(ell, 20, closed=True, read_as="outline")
    assert holds(found, ell) and np.allclose(steps(found, True), 0.5)
    with pytest.raises(ValueError, match="count of 5 is too low, since its corners, ends and flats need 6"):
        appint.resample(ell, 5, closed=True, read_as="outline")


def test_a_spacing_is_met_as_nearly_as_whole_steps_allow():
    assert len(appint.resample(10 * circle(8), spacing=1, closed=True)) == 63
    assert len(appint.resample(circle(8), spacing=100, closed=True)) == 3
    assert np.allclose(appint.resample([(0, 0), (0, 2)], spacing=0.5)[:, 1], [0, 0.5, 1, 1.5, 2])


def test_doubled_points_get_no_steps_of_their_own():
    ring = circle(8)[[0, 1, 1, 2, 3, 4, 5, 6, 7, 0]]
    assert np.abs(appint.resample(ring, 13)[:-1] - circle(12)).max() < 1e-6
    assert np.array_equal(appint.resample([(1, 1)] * 3, 4), [(1, 1)] * 4)


@given(st.integers(0, 10**6), st.integers(3, 12), st.booleans())
def test_a_free_curve_gets_points_on_the_curve_that_refine_makes(seed, size, closed):
    points = np.random.default_rng(seed).normal(size=(size, 3))
    found, fine = appint.resample(points, 30, closed=closed), appint.refine(points, 9, closed=closed)
    gaps = np.linalg.norm(found[:, None] - fine, axis=2).min(axis=1)
    assert found.shape == (30, 3) and gaps.max() <= steps(fine, closed).max()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({}, "a count or a spacing"),
        ({"count": 5, "spacing": 1}, "a count or a spacing"),
        ({"count": 2.5}, "count must be a whole number"),
        ({"count": 2}, "a loop needs 3"),
        ({"spacing": 0}, "spacing must be a number above 0"),
        ({"spacing": 1e-300}, "the limit is"),
        ({"count": 10**12}, "the limit is"),
    ],
)
def test_bad_input_is_named(arguments, words):
    with pytest.raises(ValueError, match=words):
        appint.resample(circle(8), closed=True, **arguments)
