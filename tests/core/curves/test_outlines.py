"""Outlines as fonts, icons and drawings give them: the designer's own curves come back, with corners and flats."""

import json
from itertools import pairwise

import numpy as np
import outlines
import pytest
import shapes
from checkout import ROOT
from drawings import LETTER, bezier_circle, flattened, stroke
from hard_shapes import arc, chain, line, linked
from hypothesis import given
from hypothesis import strategies as st

import appint
from appint.core.arrays import turns
from appint.core.curves.api import plans_for
from appint.core.curves.polyline import Polyline, Polylines
from appint.core.curves.recognise.stretch import Family

SMALL = json.loads((ROOT / "tests/data/small_outlines.json").read_text(encoding="utf-8"))
seeds = st.integers(0, 10**6)


def names(plan):
    return [piece.name for piece in plan.pieces]


def plane(seed):
    """A (2, 3) matrix that scales the plane and turns it into space."""
    rng = np.random.default_rng(seed)
    return np.linalg.qr(rng.normal(size=(3, 3)))[0][:2] * 10 ** rng.uniform(-2, 2)


def polygon(count):
    t = np.arange(count) * 2 * np.pi / count
    return np.c_[np.cos(t), np.sin(t)]


def rounded_rectangle(edges=3):
    quarter = (0.4 * np.pi / 2, np.pi / 2, 0, edges)
    return shapes.Case("", "", *shapes.track([(3.217, 0, 0, 1), quarter, (1.33, 0, 0, 1), quarter] * 2), True)


@pytest.mark.parametrize("placed", [False, True], ids=["as given", "placed"])
@pytest.mark.parametrize("case", SMALL, ids=lambda case: case["kind"])
def test_one_small_case_of_each_fault(case, placed):
    frame = plane(1) if placed else np.eye(2)
    points = np.array(case["points"], float) @ frame
    options = {"closed": case["closed"], **case["options"]}
    readings = ["auto"] * (len(points) > 5) + ["outline"] * ("true_midpoints" in case)
    for read_as in readings:
        plan = appint.recognise(points.astype(np.float32), read_as=read_as, **options)
        assert list(plan.corners) == case["true_corners"]
        assert np.flatnonzero(plan.straight).tolist() == case["straight_edges"]
        if "true_midpoints" in case:
            middles = appint.refine(points.astype(np.float32), 1, read_as=read_as, **options)[1::2]
            allowance = 1e-3 if "3 decimals" in case["right"] else 3e-6
            assert np.abs(middles @ np.linalg.pinv(frame) - case["true_midpoints"]).max() < allowance


def test_the_mirrored_arch_is_no_ellipse():
    (arch,) = (case for case in SMALL if case["kind"] == "symmetry taken for evidence")
    assert appint.refine(arch["points"], 4)[:, 0].max() < 4.15


@pytest.mark.parametrize("steps", [2, 3, 4, 12])
@pytest.mark.parametrize("seed", range(3))
def test_a_letter_gets_its_quadratics_back(steps, seed):
    frame = plane(seed)
    points = (flattened(LETTER, steps) @ frame).astype(np.float32)
    assert names(appint.recognise(points, closed=True)).count("parabola") == 5
    assert np.abs(appint.refine(points, closed=True) @ np.linalg.pinv(frame) - flattened(LETTER, steps, 3)).max() < 1e-5


@given(seeds, st.sampled_from([(2, 3), (2, 5), (3, 4), (3, 7)]))
def test_bezier_runs_are_exact_in_any_plane(seed, degree_and_steps):
    degree, steps = degree_and_steps
    segments, frame = stroke(np.random.default_rng(seed), degree), plane(seed)
    refined = appint.refine(flattened(segments, steps, closed=False) @ frame, 2)
    assert np.abs(refined @ np.linalg.pinv(frame) - flattened(segments, steps, 2, closed=False)).max() < 1e-9


def test_bezier_runs_take_the_polynomial_masks():
    segments = [(0, 2), (2, 3, 4 + 1j, 4 + 2.5j), (4 + 2.5j, 4 + 4j, 1 + 5j)]
    plan = appint.recognise(flattened(segments, 5, closed=False))
    assert names(plan) == ["line", "cubic curve", "parabola"]
    assert all(not any(piece.space) and piece.knots is None for piece in plan.pieces)


def test_a_cubic_may_leave_its_plane():
    def cubic(u):
        return shapes.xyz(2 * u, u * u, u**3)

    case = shapes.Case("", "", *chain([line((-3, 0, 0), (0, 0, 0)), (cubic, 5), line((2, 1, 1), (0, 3, 1))]), False)
    assert shapes.error(case, case.points, appint.refine(case.points, 2), 2) < 1e-12


@pytest.mark.parametrize(
    ("short", "steps"),
    [((6, 6.5, 7 + 0.2j), 1), ((6, 6.4, 6.8 + 0.12j, 7.1 + 0.24j), 2)],
    ids=["quadratic of one edge", "cubic of two"],
)
def test_tangent_neighbours_fix_a_curve_with_too_few_points(short, steps):
    leaving = short[-1] - short[-2]
    before, after = [(3j, 0, 0.5, 6)], [(short[-1], short[-1] + 4 * leaving, 9 + 4j, 6 + 5j)]

    def outline(levels):
        parts = [flattened(own, count, levels) for own, count in ((before, 5), ([short], steps))]
        return np.vstack([*parts, flattened(after, 5, levels, closed=False)])

    assert np.abs(appint.refine(outline(0), 2) - outline(2)).max() < 1e-9


@given(seeds, st.floats(0.3, 0.8), st.integers(3, 8))
def test_ellipse_arcs_within_an_outline(seed, squash, edges):
    corners = [(3, 1), (-3, 1), (-3, -1), (3, -1)]
    arcs = [arc(1, k * np.pi / 2, (k + 1) * np.pi / 2, edges, (*at, 0), squash) for k, at in enumerate(corners)]
    curve, knots = linked(*arcs)
    case = shapes.Case("", "", lambda t: curve(t)[..., :2] @ plane(seed), knots, True)
    assert names(appint.recognise(case.points, closed=True)) == ["elliptic arc", "line"] * 4
    assert shapes.error(case, case.points, appint.refine(case.points, 2, closed=True), 2) < 1e-9


@given(seeds, st.integers(2, 6), st.booleans())
def test_three_decimals_need_no_fit_tolerance(seed, edges, placed):
    case, frame = rounded_rectangle(edges), plane(seed) if placed else np.eye(2)
    shift = np.random.default_rng(seed).uniform(0, 5, 2)
    points = (np.round(case.points[:, :2] + shift, 3) @ frame).astype(np.float32)
    plan = appint.recognise(points, closed=True)
    assert (names(plan), plan.corners) == (["line", "arc"] * 4, ())
    refined = appint.refine(points, 1, closed=True)[1::2] @ np.linalg.pinv(frame) - shift
    assert np.abs(refined - case.curve((case.knots[1:] + case.knots[:-1]) / 2)[:, :2]).max() < 1e-3


@pytest.mark.parametrize("steps", [2, 3, 4, 6, 12, 32])
def test_a_bezier_circle_is_called_a_circle(steps):
    points = np.roll(2 * flattened(bezier_circle(), steps), 1, axis=0).astype(np.float32)
    (piece,) = appint.recognise(points, closed=True).pieces
    assert piece.name == "circle"
    assert piece.measurements["radius"] == pytest.approx(2, abs=6e-4)
    assert piece.measurements["residual"] == pytest.approx(np.ptp(np.hypot(*points.T)) / 2, abs=2e-4)
    if steps > 3:
        truth = np.roll(2 * flattened(bezier_circle(), steps, 2), 4, axis=0)
        assert np.abs(appint.refine(points, 2, closed=True) - truth).max() < 1e-6


def test_cubics_on_one_circle_are_one_arc_and_others_are_not():
    half = [*bezier_circle()[:2], (-1, -1 - 2j), (-1 - 2j, -1 - 3j, 1 - 4j, 1 - 2j), (1 - 2j, 1)]
    plan = appint.recognise(np.roll(flattened(half, 5), -7, axis=0), closed=True)
    assert names(plan) == ["line", "cubic curve", "line", "arc"]
    assert plan.pieces[-1].measurements["sweep"] == pytest.approx(np.pi, abs=2e-3)


@pytest.mark.parametrize("count", [3, 4, 5, 6, 8])
def test_a_lone_regular_polygon_is_a_circle_unless_an_outline_is_asked_for(count):
    assert names(appint.recognise(polygon(count), closed=True)) == ["circle"]
    assert names(appint.recognise(polygon(count), closed=True, read_as="outline")) == ["line"] * count


def test_a_fine_polygon_is_a_circle_even_as_an_outline():
    assert names(appint.recognise(polygon(12), closed=True, read_as="outline")) == ["circle"]


def test_three_points_are_an_arc_unless_an_outline_is_asked_for():
    points = [(0, 0), (3, 1), (5, 0)]
    assert names(appint.recognise(points)) == ["arc"]
    assert appint.recognise(points, read_as="outline").corners == (1,)


@given(seeds, st.integers(4, 30), st.booleans())
def test_an_outline_of_any_corners_stays_as_it_is(seed, count, closed):
    rng = np.random.default_rng(seed)
    spokes = polygon(count) * np.where(np.arange(count) % 2, 1, 4)[:, None] * rng.uniform(0.8, 1.2, (count, 1))
    assert appint.recognise(spokes, closed=closed, read_as="outline").straight.all()


@pytest.mark.parametrize("read_as", ["auto", "outline"])
def test_an_outline_keeps_its_proven_curves(read_as):
    case = rounded_rectangle()
    assert shapes.error(case, case.points, appint.refine(case.points, 2, closed=True, read_as=read_as), 2) < 1e-12


@pytest.mark.parametrize("points", [flattened(LETTER, 2), rounded_rectangle().points, SMALL[4]["points"]])
def test_smooth_passes_one_curve_through_all_points(points):
    plan, refined = (
        appint.recognise(points, closed=True, read_as="smooth"),
        appint.refine(points, 9, closed=True, read_as="smooth"),
    )
    assert (names(plan), plan.corners) == (["free curve"], ())
    assert np.array_equal(refined[::512], points)
    assert turns(refined, True).max() < 0.1


def test_smooth_keeps_a_circle_exact_and_given_corners_sharp():
    assert np.allclose(np.hypot(*appint.refine(polygon(5), closed=True, read_as="smooth").T), 1, rtol=0, atol=1e-12)
    assert appint.recognise(flattened(LETTER, 2), closed=True, corners=[0], read_as="smooth").corners == (0,)


@pytest.mark.parametrize(
    "call", [appint.refine, appint.recognise, lambda x, **options: appint.refine_many([x], **options)]
)
def test_a_wrong_reading_is_refused(call):
    with pytest.raises(ValueError, match='"auto", "outline" or "smooth"'):
        call(polygon(5), read_as="OUTLINE")
    with pytest.raises(ValueError, match="Leave out one of the two"):
        call(polygon(5), read_as="smooth", scheme="conic")


def test_polylines_inform_each_other_only_within_a_drawing():
    dot = np.array([(0, 0), (1.9, 0), (1.9, 1.9), (0, 1.9)])
    road = np.array([(0, 0), (2.1, 1.2), (3.9, 0.8), (6.4, 1.9), (7.2, 4.4), (9.9, 5.1)])
    drawing, closed = [flattened(LETTER, 3), dot, polygon(10), road], [True, True, True, False]
    assert np.array_equal(appint.refine_many(drawing, closed=closed)[1], appint.refine(dot, closed=True))
    _, *others = plans_for(Polylines.of(list(map(Polyline, drawing, closed))), family=Family.DRAWING)
    assert list(map(names, others)) == [["line"] * 4, ["circle"], ["free curve"]]


def test_a_long_outline_is_read_throughout():
    row = [[z + 9.5 * k for z in controls] for k in range(150) for controls in ((0, 4), (4, 6, 6 + 2j), (6 + 2j, 9.5))]
    assert np.abs(appint.refine(flattened(row, 4, closed=False), 1) - flattened(row, 4, 1, closed=False)).max() < 1e-9


@pytest.fixture(scope="module")
def corpus():
    if not (outlines.DATA / "outlines.npz").exists():
        pytest.skip("the public outlines are absent; set APPINT_OUTLINES to their folder")
    return list(outlines.load(outlines.DATA / "outlines.npz", "odd"))


@pytest.mark.parametrize("placed", [False, True])
def test_real_outlines(corpus, placed):
    drawn = [each for each in corpus if each.family not in ("airfoils", "polygons")]
    _, exact, harmed = outlines.score(drawn, outlines.ours(placed))
    assert exact.mean() >= 0.85 and harmed.mean() <= 0.03
    assert exact[[each.family == "glyphs" for each in drawn]].mean() >= 0.8


def test_real_polygons_stay_as_outlines(corpus):
    polygons = [each for each in corpus if each.family == "polygons"]
    assert outlines.score(polygons, outlines.ours(read_as="outline")).exact.mean() >= 0.85


def test_a_long_loop_keeps_its_corners_across_sections():
    teeth = np.exp(2j * np.pi * np.arange(161) / 160) * 200
    rim = [controls for a, b in pairwise(teeth) for controls in ((a, a * 1.02), (a * 1.02, (a + b) * 0.53, b))]
    plan = appint.recognise(flattened(rim, 4), closed=True)
    assert names(plan) == ["line", "parabola"] * 160 and len(plan.corners) == 320


@pytest.mark.parametrize(("steps", "width"), [(2, 1.5), (3, 1), (5, 1), (8, 2)])
def test_a_subdivided_rectangle_keeps_its_sides_even_on_a_grid(steps, width):
    side = np.c_[np.ones(steps), np.linspace(-1, 1, steps, endpoint=False)]
    outline = np.vstack([side, side[:, ::-1] * (-1, 1), -side, side[:, ::-1] * (1, -1)])
    refined = appint.refine(outline * (width, 1), closed=True) / (width, 1)
    assert np.abs(np.abs(refined).max(axis=1) - 1).max() < 1e-12
