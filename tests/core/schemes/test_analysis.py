"""Reproduction, convergence, smoothness, the basic limit function and the sparse operator."""

import sys

import numpy as np
import pytest
from scipy.interpolate import BSpline

import appint
from appint import Scheme

CLAIMS = {
    "conic": 1,
    "logarithmic-spiral": 1,
    "smooth-conic": 2,
    "two-harmonics": 2,
    "archimedean-spiral": 2,
    "three-harmonics": 3,
    "spiral-harmonics": 3,
}


def tension_four_point(weight):
    """Dyn, Levin and Gregory's scheme, as a symbol that is run as it is."""
    return Scheme.from_symbols(
        lambda k: [-weight(k), 0, 0.5 + weight(k), 1, 0.5 + weight(k), 0, -weight(k)]
    ).approximating()


@pytest.mark.parametrize("tension", [0.8, 3])
@pytest.mark.parametrize("name", CLAIMS)
def test_the_papers_claims_of_smoothness(name, tension):
    scheme = Scheme.from_preset(name, tension)
    for same in (scheme, Scheme.from_symbols(scheme.symbol)):
        assert same.smoothness().converges and same.smoothness().continuity == CLAIMS[name]
        assert same.approximating().smoothness().continuity == 2 * CLAIMS[name]


@pytest.mark.parametrize(("order", "exponent"), [(2, 1), (4, 2), (6, 2.83), (8, 3.551), (10, 4.194)])
def test_the_holder_exponents_of_dubuc_deslauriers(order, exponent):
    assert Scheme.from_preset(f"polynomial-{order}").smoothness().holder == pytest.approx((exponent,) * 2, abs=1e-3)


@pytest.mark.parametrize(("degree", "index"), [(3, 1), (4, 1), (5, 2), (6, 1), (6, 2), (8, 1)])
def test_holder_bounds_hold_the_measured_decay_of_differences(degree, index):
    scheme = Scheme.from_exponents([0] * degree, index)
    coarse, fine = (np.abs(np.diff(scheme.basic_limit(levels)[1], degree)).max() for levels in (7, 13))
    low, high = scheme.smoothness().holder
    assert low - 0.06 < np.log2(coarse / fine) / 6 < high + 0.06 and high - low < 0.1


@pytest.mark.parametrize(("degree", "index", "sign"), [(4, 4, "-"), (4, 1, "+"), (6, 6, "-"), (12, 1, "-")])
def test_members_that_diverge_do_grow(degree, index, sign):
    scheme = Scheme.from_exponents([0] * degree, index, sign)
    assert scheme.smoothness().converges is False and str(scheme.smoothness()).startswith("diverges")
    assert np.abs(scheme.basic_limit(12)[1]).max() > 10 * np.abs(scheme.basic_limit(4)[1]).max()


def test_the_known_ranges_of_the_four_point_scheme_with_tension():
    found = [tension_four_point(lambda _, w=w: w).smoothness() for w in (0.02, 0.18, 0.2, 0.45, 0.55)]
    assert [each.continuity for each in found] == [1, 1, 0, 0, None] and found[-1].converges is False


def test_a_slow_approach_to_the_limit_is_not_credited_with_its_smoothness():
    def symbol(level):
        return np.convolve([1, 3, 3, 1], np.convolve([1, 1], [1, 2 + 2.0**-level, 1])) / (8 * (4 + 2.0**-level))

    found = Scheme.from_symbols(symbol).approximating().smoothness()
    assert found.holder == pytest.approx((4, 5)) and found.continuity == 3


@pytest.mark.parametrize(
    "scheme",
    [
        Scheme.from_exponents([0] * 4, lambda level: 1 + level % 2),
        Scheme.from_symbols(lambda level: np.poly([-1] * (4 + 2 * level))),
        Scheme.from_symbols([[1, 2, 1], [1, 3, 3, 1]].__getitem__),
        tension_four_point(lambda level: 1 / (16 + level)),
    ],
)
def test_without_a_stationary_limit_the_answer_is_unknown(scheme):
    found = scheme.smoothness()
    assert (found.converges, found.continuity, found.holder) == (None,) * 3 and str(found).startswith("unknown")


def test_a_symbol_without_the_factor_one_plus_z_diverges():
    assert Scheme.from_symbols([0.5, 1.5]).smoothness().converges is False


@pytest.mark.parametrize(
    "text", ["0, 0, 0.2±0.6i", "0, 0.8, ±0.6i, -0.25", "±2.5i, ±2.5i", "0, 0, 0, ±1, ±1", "0, ±0.02i"]
)
def test_the_space_is_found_from_the_symbols_alone(text):
    known = Scheme.from_exponents(text)
    for index in (None, 1):
        found = Scheme.from_symbols(known.symbol, index)
        assert np.allclose(np.poly(found.space()), np.poly(known.exponents), atol=1e-8)
        assert found.reproduces(text) and not found.reproduces(text + ", 0.5") and not found.reproduces("±1.3i")


@pytest.mark.parametrize("tension", [-0.3, 0.55, 0.99, 1.1, 3, 100])
@pytest.mark.parametrize("name", CLAIMS)
def test_the_space_of_a_preset_is_found_at_any_tension(name, tension):
    known = Scheme.from_preset(name, tension)
    assert np.allclose(np.poly(Scheme.from_symbols(known.symbol).space()), np.poly(known.exponents), 1e-6, 1e-6)


def test_the_multiplier_can_add_to_the_space():
    assert Scheme.from_symbols(np.convolve([1, 2, 1], [1, -4, 1])).space() == (0, 0, 0, 0)


def test_a_stationary_root_is_no_exponent():
    assert Scheme.from_symbols(np.convolve([1, 2, 1], [1, 1.6, 1])).space() == (0, 0)


def test_the_approximating_scheme_generates_what_it_does_not_reproduce():
    cubic = Scheme.from_exponents([0] * 4).approximating()
    assert cubic.space() == (0,) * 4 and cubic.reproduces([0, 0]) and not cubic.reproduces([0, 0, 0])


def test_basic_limit_functions():
    x, y = Scheme.from_preset("conic", 0.5).basic_limit(7)
    assert -3 < x[0] < -2.9 and np.allclose(y, y[::-1]) and y[x % 1 == 0].tolist() == [0, 0, 1, 0, 0]
    assert sum(np.interp(0.25 - k, x, y) * np.cos(k * np.pi / 3) for k in range(-3, 4)) == pytest.approx(
        np.cos(np.pi / 12)
    )
    x, y = Scheme.from_exponents([0] * 4).approximating().basic_limit(9)
    assert np.abs(y - BSpline.basis_element(range(-2, 3))(x)).max() < 2e-6


@pytest.mark.parametrize("closed", [False, True])
@pytest.mark.parametrize("size", [2, 3, 7, 30, 101])
@pytest.mark.parametrize(
    "scheme",
    [
        Scheme.from_preset("conic", 0.7),
        Scheme.from_exponents("0, 0.3, ±0.6i, 0", 1, "+"),
        Scheme.from_preset("smooth-conic", 0.7).approximating(),
    ],
)
def test_the_sparse_matrix_is_what_refine_does(scheme, size, closed):
    points = np.random.default_rng(size).normal(size=(size, 2))
    for levels in (0, 1, 3):
        matrix = scheme.matrix(size, levels, closed=closed)
        assert np.allclose(matrix @ points, appint.refine(points, levels, closed=closed, scheme=scheme), 1e-9, 1e-11)
        assert matrix.nnz <= 10 * matrix.shape[0]


def test_the_matrix_of_one_step_has_the_mask_in_every_column():
    scheme = Scheme.from_exponents("0, 0.2±0.6i")
    mask, matrix = scheme.mask(0), scheme.matrix(9, closed=True).toarray()
    for j in range(9):
        assert np.allclose(np.roll(matrix[:, j], -2 * j - mask.offset), np.pad(mask.coefficients, (0, 13)))


def test_without_scipy_the_message_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "scipy.sparse", None)
    with pytest.raises(ImportError, match=r"appint\[scipy\]"):
        Scheme.from_preset("conic").matrix(8)
