"""Flats whose corners happen to lie on a round surface, or in line with a curve."""

import numpy as np
import pytest
from checkout import ROOT
from hypothesis import given, settings
from hypothesis import strategies as st
from mesh_checks import message, refine, snapshot
from mesh_shapes import build, loft, ring, triangulated
from numpy import pi
from parts import score


def cut_polygon(sides, cut):
    """The angles of the corners of a regular polygon, each of which is cut off by this share of its step."""
    return ((np.arange(sides)[:, None] + [0, cut]) * 2 * pi / sides).ravel()


@settings(max_examples=30)
@given(st.sampled_from([3, 4, 5, 6, 8]), st.floats(0.03, 0.4), st.floats(0, 0.25), st.booleans(), st.booleans())
def test_a_polygon_with_cut_corners_is_no_cone(sides, cut, draft, chamfered, triangles):
    profile = [(10, -1), (10, 0), (10 - 4 * draft, 4), (9.5 - 4 * draft, 4.5)][: 3 + chamfered]
    obj = loft([ring(cut_polygon(sides, cut), radius, height) for radius, height in profile], caps=True)
    before = snapshot(triangulated(obj) if triangles else obj)
    refine(obj)
    assert snapshot(obj) == before


def test_such_a_polygon_is_round_where_it_is_shaded_smooth():
    obj = loft([ring(cut_polygon(8, 0.35), 10, height) for height in (0, 4)])
    obj.data.shade_smooth()
    x, y, _ = (points := refine(obj)).T
    assert len(points) > 32 and np.abs(np.hypot(x, y) - 10).max() < 1e-5


@pytest.mark.parametrize("kink", [0, 0.35])
@pytest.mark.parametrize("length", [0.8, 1.3, 1.8])
def test_a_slanted_flat_that_runs_on_from_a_free_curve_stays_flat(length, kink):
    t = np.array([0, 0.17, 0.3, 0.46, 0.6, 0.77, 0.9, 1.04])
    curve, way = 6 * np.exp((0.25 + 1j) * t + 0.1 * t**3), (0.25 + 1j + 0.3 * t[-1] ** 2) * np.exp(1j * (t[-1] + kink))
    end = curve[-1] + length * abs(curve[-1] - curve[-2]) * way / abs(way)
    outline = np.append(curve, [end, -1 - 2j])
    obj = triangulated(loft([np.c_[outline.real, outline.imag, 0 * outline.real + z] for z in (0, 2)], caps=True))
    points = refine(obj)
    along = (points[:, :2] @ [1, 1j] - curve[-1]) / (end - curve[-1])
    beside = (along.real > 0) & (along.real < 1) & (np.abs(along.imag) < 0.5)
    assert len(points) > 2 * len(outline) + 30
    assert np.abs(along.imag[beside]).max(initial=0) < 1e-5


def test_one_slanted_strip_beside_a_cylinder_may_be_the_top_of_a_rib():
    angles = np.linspace(0, pi, 13)
    points = [*ring(angles, 5, 0), *ring(angles, 5, 4), *ring(angles[5:7], 4, 5)]
    obj = triangulated(build(points, [*((i, i + 1, i + 14, i + 13) for i in range(12)), (18, 19, 27, 26)]))
    assert "cone" not in message(obj)


def test_a_countersunk_socket_keeps_its_hexagon_in_a_file_without_circles(tmp_path):
    part, path = score.Part.load(ROOT / "tests/data/countersunk_socket.npz"), tmp_path / "socket.stl"
    score.refine(part, path)
    assert score.score(part, *score.read_stl(path)).verdict != "harmed"


@pytest.mark.parametrize("sides", [6, 8])
def test_a_lone_prism_stays_when_it_is_read_as_an_outline(sides):
    obj = triangulated(loft([ring(sides, 10, height) for height in (0, 4)], caps=True))
    before = snapshot(obj)
    refine(obj, read_as="OUTLINE")
    assert snapshot(obj) == before
