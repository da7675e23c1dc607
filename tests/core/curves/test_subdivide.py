"""Subdivision by a fixed plan."""

import hard_shapes
import numpy as np
import pytest
import shapes
from hypothesis import given
from hypothesis import strategies as st

import appint
from appint.core.curves.plan import Piece, Plan
from appint.core.curves.subdivide import subdivide

CASES = shapes.cases(2) + hard_shapes.cases(2)


@given(st.sampled_from(CASES), st.integers(0, 1000))
def test_it_is_linear_in_any_number_of_columns(case, seed):
    rng = np.random.default_rng(seed)
    plan, count = appint.recognise(case.points, closed=case.closed), len(case.points)
    weights, values = subdivide(plan, np.eye(count), 2), rng.normal(size=(count, rng.integers(1, 9)))
    assert np.allclose(weights.sum(axis=1), 1)
    assert np.allclose(subdivide(plan, values, 2), weights @ values)


@given(st.sampled_from(CASES), st.integers(0, 1000), st.booleans())
def test_levels_per_edge_pick_from_the_same_curve(case, seed, doubled):
    rng = np.random.default_rng(seed)
    points = np.repeat(case.points, rng.integers(1, 2 + doubled, len(case.points)), axis=0)
    plan = appint.recognise(points, closed=case.closed)
    levels, values = rng.integers(0, 4, plan.edges), rng.normal(size=(len(points), 2))
    rows = [8 * edge + k for edge, level in enumerate(levels) for k in range(0, 8, 8 >> level)]
    rows += [] if case.closed else [8 * plan.edges]
    assert np.allclose(subdivide(plan, values, levels), subdivide(plan, values, 3)[rows])


@pytest.mark.parametrize("rate", [0.9j, 0.4, 0])
@pytest.mark.parametrize(("zeros", "closed"), [(2, False), (2, True), (1, True)])
def test_on_even_knots_the_uneven_rule_is_appints_mask(rate, zeros, closed):
    values, edges = np.random.default_rng(0).normal(size=(9, 2)), 8 + closed
    piece = Piece(0, edges, "helix", (0,) * zeros + (rate, -rate), np.arange(edges + 1.0), cyclic=closed)
    scheme = appint.Scheme.from_exponents([0, 0, rate, -rate])
    assert np.allclose(
        subdivide(Plan(9, closed, (piece,)), values, 1), appint.refine(values, 1, closed=closed, scheme=scheme)
    )


def test_a_column_may_jump_between_doubled_points():
    t = np.array([0, 1, 2, 2, 3, 4, 5]) / 2
    refined = subdivide(appint.recognise(np.c_[np.cos(t), np.sin(t)]), np.array([[1.0, 1, 1, 5, 5, 5, 5]]).T, 1)
    assert np.allclose(refined[:, 0], [1] * 5 + [3] + [5] * 7)
