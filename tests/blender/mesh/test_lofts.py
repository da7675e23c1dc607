"""Lofts between two outlines, triangulated as a CAD kernel does it."""

import bpy
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from mathutils import Matrix
from mesh_checks import at_height, edited, is_watertight, message, refine, refine_edges, through
from mesh_shapes import applied, build, edit, positions, triangulated
from numpy import pi
from scipy.optimize import minimize_scalar
from scipy.spatial import Delaunay
from scipy.spatial.transform import Rotation

HEIGHT = 3.0


def polygon(sides, radius=2.0, turn=0.0):
    corners = radius * np.exp(1j * (turn + 2 * pi * np.arange(sides + 1) / sides))
    return lambda u: np.interp(u, np.linspace(0, 1, sides + 1), corners)


def oval(width=1.0, turn=0.3):
    return lambda u: np.exp(1j * turn) * (width * np.cos(2 * pi * u) + 1j * np.sin(2 * pi * u))


class Loft:
    """Its faces have so many edges along each outline, and random vertices inside. `belly` bends its lines."""

    def __init__(self, low, high, faces, edges, inner=12, seed=0, belly=0.0):
        self.low, self.high, self.belly = low, high, belly
        rng, spots, triangles = np.random.default_rng(seed), [], []
        for face in range(faces):
            rims = [np.c_[np.linspace(0, 1, count + 1), np.full(count + 1, v)] for v, count in enumerate(edges)]
            own = np.vstack([*rims, rng.uniform(0.1, 0.9, (inner, 2))])
            triangles.append(Delaunay(own).simplices + sum(map(len, spots)))
            spots.append(np.c_[(face + own[:, 0]) / faces % 1, own[:, 1]])
        self.spots, index = np.unique(np.vstack(spots), axis=0, return_inverse=True)
        caps = [np.flatnonzero(self.spots[:, 1] == v)[:: 2 * v - 1] for v in (0, 1)]
        self.faces = [*index.ravel()[np.vstack(triangles)], *caps]

    def at(self, u, v):
        return ((1 - v) * self.low(u % 1) + v * self.high(u % 1)) * (1 + self.belly * v * (1 - v))

    def built(self, turn=None):
        places = self.at(*self.spots.T)
        points = np.c_[places.real, places.imag, HEIGHT * self.spots[:, 1]]
        return triangulated(build(points if turn is None else turn.apply(points), self.faces))

    def error(self, points):
        """The largest distance of some points from the section at their height."""
        points = points[(points[:, 2] > 1e-4) & (points[:, 2] < HEIGHT - 1e-4)]
        tried, errors = np.arange(2000) / 2000, []
        for x, y, z in points[:: len(points) // 60 + 1]:

            def gap(u, x=x, y=y, z=z):
                return np.abs(self.at(u, z / HEIGHT) - x - 1j * y)

            near = tried[gap(tried).argmin()]
            errors.append(minimize_scalar(gap, bounds=(near - 1e-3, near + 1e-3), options={"xatol": 1e-9}).fun)
        return max(errors)


def adapter(sides=4, **options):
    return Loft(polygon(sides), oval(), sides, (1, 24 // sides), **options)


@settings(max_examples=12)
@given(st.integers(0, 10**6), st.sampled_from([3, 4, 6]), st.integers(3, 25))
def test_new_points_lie_on_a_loft_from_a_polygon_to_a_circle_in_any_pose(seed, sides, inner):
    loft, turn = adapter(sides, inner=inner, seed=seed), Rotation.random(random_state=seed)
    obj = loft.built(turn)
    assert f"{sides} lofted surfaces: " in message(obj)
    assert loft.error(turn.inv().apply(refine(obj))) < 1e-4 and is_watertight(obj)


def test_the_hexagons_at_the_ends_of_a_twisted_loft_stay():
    loft = Loft(polygon(6), polygon(6, 1.5, 0.4), 6, (1, 1), inner=3)
    points = refine(loft.built())
    low = points[points[:, 2] < 1e-6] @ [1, 1j, 0]
    assert loft.error(points) < 1e-5
    assert np.abs(np.abs(low) * np.cos(np.angle(low) % (pi / 3) - pi / 6) - 3**0.5).max() < 1e-5


def test_a_loft_from_a_circle_to_an_ellipse_closes_at_its_seam():
    loft = Loft(oval(1.0, 0.0), oval(1.3, 0.4), 1, (20, 24), inner=90)
    obj = loft.built()
    assert "1 lofted surface: " in message(obj)
    assert loft.error(refine(obj)) < 2e-3 and is_watertight(obj)


def test_a_ribbon_between_two_circles_of_unlike_steps_comes_far_nearer():
    loft = Loft(oval(turn=0), lambda u: 0.5 + 0.3 * oval(turn=0)(u), 1, (20, 13), inner=0)
    assert loft.error(refine(loft.built())) < (1 - np.cos(pi / 20)) / 8


@pytest.mark.parametrize("belly", [0.3, -0.3])
def test_a_loft_whose_lines_are_bent_is_a_free_surface(belly):
    assert "lofted" not in message(adapter(belly=belly).built())


@pytest.mark.parametrize("form", ["obj", "glb", "flipped"])
def test_files_and_flipped_faces_hide_no_loft(form, tmp_path):
    obj = adapter().built()
    if form == "flipped":
        edit(obj, lambda mesh: [mesh.faces[i].normal_flip() for i in (3, 20, 50)])
    assert adapter().error(refine(obj if form == "flipped" else through(obj, form, tmp_path))) < 1e-4


@pytest.mark.parametrize("amount", [{"levels": 3}, {"mode": "DISTANCE", "distance": 0.003}])
def test_shape_keys_follow_a_loft_at_any_amount(amount):
    obj = adapter().built()
    obj.shape_key_add()
    obj.shape_key_add().data.foreach_set("co", (2 * positions(obj)).ravel())
    points = refine(obj, **amount)
    assert adapter().error(points) < 1e-3
    assert np.abs(positions(obj.data.shape_keys.key_blocks[1]) - 2 * points).max() < 1e-4


def test_the_rim_of_a_loft_can_be_refined_alone_or_fitted():
    top = refine_edges(adapter().built(), lambda a, b: at_height(HEIGHT)(a, b) and np.linalg.norm(a - b) < 0.3)
    obj = adapter().built()
    even = edited(obj, bpy.ops.appint.fit)
    top, even = (each[np.abs(each[:, 2] - HEIGHT) < 1e-5] @ [1, 1j, 0] for each in (top, even))
    assert (len(top), len(even)) == (96, 24) and np.abs(np.abs(np.append(top, even)) - 1).max() < 1e-5


def test_two_lofts_that_stand_on_each_other_keep_the_rim_between_them():
    loft = Loft(polygon(4, 2.5), oval(), 4, (1, 6), inner=30)
    obj = edit(loft.built(), lambda mesh: [mesh.faces.remove(f) for f in mesh.faces[:] if f.normal.z > 0.9999])
    obj.data.transform(Matrix.Translation((0, 0, -HEIGHT)))
    applied(obj, "MIRROR", use_axis=(False, False, True))
    points = refine(obj)
    points[:, 2] = HEIGHT - np.abs(points[:, 2])
    assert loft.error(points) < 1e-4
