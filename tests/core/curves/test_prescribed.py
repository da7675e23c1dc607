"""Refining by a scheme that the caller chose."""

import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import appint
from appint import Scheme
from appint.core.curves.subdivide import subdivide
from appint.core.schemes.presets import PRESETS

presets = pytest.mark.parametrize("name", PRESETS)
either = pytest.mark.parametrize("closed", [False, True])


def samples(exponents, edges, levels=3, seed=0, columns=3):
    """A random curve of the space, at every point of the refined polyline."""
    x, rng = np.arange(edges * 2**levels + 1) / 2**levels, np.random.default_rng(seed)
    terms = np.array([x ** exponents[:k].count(theta) * np.exp(theta * x) for k, theta in enumerate(exponents)]).T
    terms = terms / np.abs(terms).max(axis=0)
    return (terms @ (rng.normal(size=(len(exponents), columns, 2)) @ [1, 1j])).real


def scatter(count, seed=0, columns=2):
    return np.random.default_rng(seed).normal(size=(count, columns))


def ring(count, stop=2 * np.pi):
    t = stop * np.arange(count) / count
    return np.column_stack([np.cos(t), np.sin(t)])


def by_definition(points, mask_of, levels):
    """Equation (1) of the paper on a loop, with the mask that `mask_of(level, edge)` gives for each new point."""
    for level in range(levels):
        fine = np.zeros((2 * len(points), points.shape[1]))
        for i in range(len(fine)):
            mask = mask_of(level, i >> (level + 1))
            for power, weight in enumerate(mask.coefficients, mask.offset):
                fine[i] += weight * points[(i - power) // 2 % len(points)] * ((i - power) % 2 == 0)
        points = fine
    return points


SCHEMES = [
    Scheme.from_exponents("0, 0, ±0.6i"),
    Scheme.from_exponents("0, 0.08, ±0.6i, -0.03"),
    Scheme.from_exponents("0, 0, 0.02±0.6i", 1),
    Scheme.from_exponents("0, ±0.6i", 1, "+"),
    Scheme.from_exponents("0, ±0.6i", 3, solver="roots"),
    Scheme.from_exponents("±0.5i, ±1.1i"),
    Scheme.from_exponents("0, 0, 0, ±0.4i", lambda level: 2 + level % 2),
    Scheme.from_affine(0.02, 0.3, 0.8),
    Scheme.from_symbols(lambda level: np.poly([-1] * (3 + level))),
]


@pytest.mark.parametrize("count", [2, 5, 70])
@pytest.mark.parametrize("scheme", [*SCHEMES, SCHEMES[0].approximating(), SCHEMES[1].approximating()])
def test_a_loop_is_refined_by_the_masks(scheme, count):
    points = scatter(count, columns=5)
    expected = by_definition(points, lambda level, _: scheme.mask(level), 2)
    assert np.allclose(appint.refine(points, 2, closed=True, scheme=scheme), expected, 0, 1e-12)


@pytest.mark.parametrize("edges", [7, 100])
@pytest.mark.parametrize("scheme", SCHEMES)
def test_open_samples_of_the_space_are_reproduced_to_their_ends(scheme, edges):
    true = samples(scheme.space(), edges)
    refined = appint.refine(true[::8], scheme=scheme)
    assert np.abs(refined - true).max() < 1e-11 and refined[::8].tobytes() == true[::8].tobytes()


@presets
@either
@pytest.mark.parametrize("count", [12, 41, 1500])
def test_an_estimated_tension_is_exact_on_the_presets_space(name, closed, count):
    preset = PRESETS[name]
    angle = 2 * np.pi * (1 + count // 30) / count
    for v in [np.cos(angle)] + [np.cosh(2 / count), np.cos(2.6 / max(preset.harmonics))] * (not closed):
        space = Scheme.from_preset(name, v, 2 / count * (preset.grows and not closed)).exponents
        true = samples(tuple(dict.fromkeys(space)) if closed else space, count)[: -1 if closed else None]
        for dtype, limit in ((np.float64, 1e-10), (np.float32, 2e-6)):
            refined = appint.refine(true[::8].astype(dtype), closed=closed, scheme=name)
            assert np.abs(refined - true).max() < limit * np.linalg.norm(np.ptp(true, axis=0))


@presets
@pytest.mark.parametrize("count", [3, 4, 5, 6, 8])
def test_regular_polygons_become_circles_even_where_their_own_tension_is_singular(name, count):
    assert np.abs(appint.refine(ring(count), closed=True, scheme=name) - ring(8 * count)).max() < 1e-12


@presets
@pytest.mark.parametrize("count", range(3, 10))
def test_few_points_of_an_arc_or_a_helix_are_enough(name, count):
    t = 0.8 * np.arange(8 * count - 7) / 8
    true = np.column_stack([np.cos(t), np.sin(t), 0.3 * t * (count > 4 or (count == 4 and not PRESETS[name].grows))])
    for options in ({"scheme": name}, {"scheme": name, "tension": np.cos(0.8)}):
        assert np.abs(appint.refine(true[::8], **options) - true).max() < 1e-10


def test_a_scheme_wider_than_the_points_keeps_what_they_determine():
    arc, wide = ring(24, 2.4)[:17], Scheme.from_preset("three-harmonics", np.cos(0.8))
    assert np.allclose(appint.refine(arc[::8], scheme=wide), arc)
    assert np.allclose(appint.refine([(0, 0), (1, 2)], 1, scheme=wide), [(0, 0), (0.5, 1), (1, 2)])
    helix = np.c_[ring(40, 4), np.arange(40)][:33]
    assert np.allclose(appint.refine(helix[::8], scheme=wide), helix)
    quartic = np.linspace(0, 4, 33)[:, None] ** 4
    assert np.allclose(appint.refine(quartic[::8], scheme="polynomial-12"), quartic)


@presets
@given(st.lists(st.tuples(st.integers(-3, 3), st.integers(-3, 3)), min_size=2, max_size=12), st.booleans())
def test_an_estimated_tension_is_safe_on_any_points(name, points, closed):
    refined = appint.refine(points, closed=closed, scheme=name)
    assert np.array_equal(refined[::8], points) and np.abs(refined).max() < 30


@presets
@pytest.mark.parametrize("scale", [1e-150, 1e-20, 1e20, 1e150])
def test_the_estimate_does_not_depend_on_scale_or_direction(name, scale):
    points = scatter(14).cumsum(axis=0)
    turned = appint.refine(points[::-1] * scale, scheme=name)[::-1] / scale
    assert np.allclose(turned, appint.refine(points, scheme=name), atol=1e-5)


@presets
def test_local_tension_follows_the_papers_recurrence(name):
    points, tension = ring(9) + scatter(9) / 5, np.array([0.8, 0.8, 1, 4, 25, 0.6, 0.9, 1.5, 0.8])
    schemes = [Scheme.from_preset(name, v) for v in tension]
    expected = by_definition(points, lambda level, edge: schemes[edge].mask(level), 3)
    assert np.allclose(appint.refine(points, closed=True, scheme=name, tension=tension), expected, 0, 1e-11)


@presets
@pytest.mark.parametrize("known", [True, False])
def test_one_curve_alternates_exact_conics_and_tight_stretches(name, known):
    t, x = 0.25 * np.arange(20), np.arange(1, 12)
    ellipse, hyperbola = np.c_[3 * np.cos(t), np.sin(t)], np.c_[20 + np.cosh(t - 2), np.sinh(t - 2)]
    points = np.vstack([ellipse, np.c_[1.5 * x, x % 2], hyperbola])
    tension = np.repeat([np.cos(0.25) if known else np.nan, 500, np.cosh(0.25) if known else np.nan], [19, 12, 19])
    fine, reach = appint.refine(points, scheme=name, tension=tension), PRESETS[name].width - 2
    first, last = fine[: 8 * (19 - reach) + 1], fine[8 * (31 + reach) :]
    assert np.abs(np.hypot(first[:, 0] / 3, first[:, 1]) - 1).max() < 1e-9
    assert np.abs((last[:, 0] - 20) ** 2 - last[:, 1] ** 2 - 1).max() < 1e-9
    polygon, loose = (appint.refine(points, scheme=f"polynomial-{n}") for n in (2, PRESETS[name].width))
    tight = np.s_[8 * 23 : 8 * 27]
    assert np.abs(fine - polygon)[tight].max() < 0.8 * np.abs(loose - polygon)[tight].max()


@pytest.mark.parametrize("name", sorted(PRESETS.keys() - {"smooth-conic"}))
def test_tight_tension_is_tight_at_open_ends_too(name):
    points = scatter(12)
    assert (
        np.abs(appint.refine(points, scheme=name, tension=1e4) - appint.refine(points, scheme="polynomial-2")).max()
        < 0.1
    )


def test_steep_samples_keep_their_exact_ends():
    true = samples((0, 0, 3, -3), 6)
    assert np.abs(appint.refine(true[::8], scheme="conic", tension=np.cosh(3)) - true).max() < 1e-12


@either
@pytest.mark.parametrize("scheme", ["conic", "three-harmonics", SCHEMES[1]])
def test_corners_part_the_curve(scheme, closed):
    points = scatter(20).cumsum(axis=0)
    refined = appint.refine(points, closed=closed, scheme=scheme, corners=[4, 15])
    assert np.allclose(refined[32:121], appint.refine(points[4:16], scheme=scheme))
    plan = appint.recognise(points, closed=closed, scheme=scheme, corners=[4, 15])
    assert [piece.name for piece in plan.pieces] == ["curve"] * (3 - closed)


@pytest.mark.parametrize("scheme", ["conic", "two-harmonics", Scheme.from_preset("conic", np.cos(np.pi / 4))])
@pytest.mark.parametrize(
    ("rows", "closed"), [([0, 1, 1, 2, 3, 4, 4, 4, 5, 6, 7], True), ([*range(8), 0], True), ([0, *range(8), 0], False)]
)
def test_doubled_points_do_no_harm(scheme, rows, closed):
    refined = appint.refine(ring(8)[rows], closed=closed, scheme=scheme)
    assert np.array_equal(refined[::8], ring(8)[rows]) and np.allclose(np.hypot(*refined.T), 1)


def test_a_repeated_first_point_closes_the_curve_and_tension_skips_doubled_edges():
    points, tension = ring(7) + scatter(7) / 9, np.linspace(0.6, 3, 7)
    loop = appint.refine(points, closed=True, scheme="conic", tension=tension)
    assert np.allclose(appint.refine(points[[*range(7), 0]], scheme="conic", tension=tension)[:-1], loop)
    doubled = appint.refine(points[[0, *range(7)]], closed=True, scheme="conic", tension=[99, *tension])
    assert np.allclose(doubled[8:], loop)


def test_samples_that_coincide_in_the_space_are_kept():
    t = np.linspace(-6.5, 6.5, 105)
    folded = np.column_stack([np.cos(0.4 * t), np.cos(0.8 * t)])
    assert np.allclose(appint.refine(folded[::8], scheme="two-harmonics"), folded)


@either
@pytest.mark.parametrize("count", [12, 200])
@pytest.mark.parametrize("scheme", ["polynomial-12", SCHEMES[1], SCHEMES[7]])
def test_a_far_offset_costs_only_its_own_rounding(scheme, count, closed):
    points, offset = np.c_[np.round(scatter(count) * 64), np.zeros(count)], 2.0**40
    far, near = (appint.refine(points + shift, closed=closed, scheme=scheme) for shift in (offset, 0))
    assert np.abs(far - offset - near).max() <= 4 * np.spacing(offset) and (far[:, 2] == offset).all()


@either
@pytest.mark.parametrize(
    "options",
    [
        {"scheme": SCHEMES[2]},
        {"scheme": "two-harmonics", "tension": np.linspace(0.5, 9, 90)},
        {"scheme": "approximating-conic"},
    ],
)
def test_edges_with_their_own_levels_lie_on_the_same_curve(options, closed):
    points, levels = scatter(91 - closed).cumsum(axis=0), np.ones(90, int)
    levels[[0, 40, 89]], levels[7] = 4, 0
    rows = np.concatenate([16 * edge + np.arange(0, 16, 16 >> level) for edge, level in enumerate(levels)])
    found = subdivide(appint.recognise(points, closed=closed, **options), points, levels)
    assert np.allclose(found[: len(rows)], appint.refine(points, 4, closed=closed, **options)[rows])
    assert len(found) == len(rows) + (not closed)


def test_tolerance_takes_the_levels_that_the_sagitta_needs():
    refined = appint.refine(ring(8), closed=True, scheme="conic", tolerance=1e-3)
    assert np.allclose(refined, ring(128))


@presets
def test_many_polylines_are_refined_as_each_alone(name):
    polylines = [scatter(count, seed).cumsum(axis=0) for seed, count in enumerate([2, 3, 5, 12, 12, 12, 12, 80, 80])]
    closed = [False] * 5 + [True] * 4
    tension = [None, 0.9, None, np.linspace(0.8, 9, 11), None, 2, [np.nan] * 6 + [3] * 6, None, None]
    for found, *own in zip(
        appint.refine_many(polylines, scheme=name, closed=closed, tension=tension), polylines, closed, tension
    ):
        assert np.allclose(found, appint.refine(own[0], scheme=name, closed=own[1], tension=own[2]), atol=1e-6)


def test_the_approximating_scheme_generates_a_thinner_helix_to_its_ends():
    t = 0.9 * np.arange(9)
    fine = appint.refine(np.c_[np.cos(t), np.sin(t), t], 4, scheme="approximating-conic")
    radius = np.prod(np.cos(0.9 / 2 ** np.arange(1, 5)))
    assert np.allclose(fine[:, 0] + 1j * fine[:, 1], radius * np.exp(1j * np.linspace(0, t[-1], 129)))
    assert np.allclose(fine[:, 2], np.linspace(0, t[-1], 129))


def test_an_approximating_curve_keeps_its_corners():
    fine = appint.refine(ring(8), closed=True, scheme="approximating-polynomial-4", corners=[2, 3])
    assert np.array_equal(fine[[16, 24]], ring(8)[2:4]) and np.linalg.norm(np.diff(fine, axis=0), axis=1).max() < 0.15


@either
@pytest.mark.parametrize("scheme", ["conic", "three-harmonics", "approximating-conic", SCHEMES[0]])
def test_peak_memory_is_within_three_times_the_output(scheme, closed):
    points = scatter(20_000, columns=3).cumsum(axis=0)
    tracemalloc.start()
    size = appint.refine(points, 4, closed=closed, scheme=scheme).nbytes
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 3 * size


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"scheme": "circle"}, "Unknown scheme 'circle'.*conic"),
        ({"scheme": None}, "Unknown scheme"),
        ({"scheme": "conic", "tension": [1, 2]}, "2 values for 59 edges"),
        ({"scheme": "conic", "tension": -1}, "above -1"),
        ({"scheme": "conic", "tension": np.inf}, "at most"),
        ({"scheme": "conic", "tension": "tight"}, "one number"),
        ({"scheme": "two-harmonics", "tension": 0}, "singular.*4 points per turn"),
        ({"scheme": "three-harmonics", "tension": np.float32(np.cos(0.4 * np.pi))}, "singular"),
        ({"scheme": "polynomial-4", "tension": 2}, "no tension"),
        ({"scheme": SCHEMES[0], "tension": 2}, "belongs to a preset"),
        ({"scheme": "approximating-conic", "tension": np.linspace(1, 2, 59)}, "one tension"),
        ({"scheme": "polynomial-50"}, "open end"),
    ],
)
def test_bad_input_names_its_cause(options, message):
    with pytest.raises(ValueError, match=message):
        appint.refine(scatter(60), **options)
