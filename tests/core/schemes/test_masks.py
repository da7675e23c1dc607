"""The Bezout solvers and the families of masks, against references worked out at 60 digits or more."""

import json

import mpmath
import numpy as np
import pytest
from checkout import ROOT
from hypothesis import assume, given
from hypothesis import strategies as st
from numpy.polynomial import Polynomial

from appint import Scheme
from appint.core.schemes.roots import PartialFractions, decomposition

REFERENCES = json.loads((ROOT / "tests" / "data" / "masks.json").read_text())
solvers = pytest.mark.parametrize("solver", ["matrix", "roots"])


def assert_same(mask, other, tolerance=1e-13):
    assert mask.offset == other.offset
    assert np.abs(mask.coefficients - other.coefficients).max() <= tolerance * np.abs(other.coefficients).max()


def interpolation_weights(exponents, level, after):
    """The midpoint rule of a window, from the interpolation problem. Repeats are pulled a hair apart."""
    with mpmath.workdps(40 * len(exponents)):
        rates = [mpmath.mpc(theta) / 2**level + mpmath.mpf(k) / 10**30 for k, theta in enumerate(exponents)]
        places = [k - (len(rates) - after - 0.5) for k in range(len(rates))]
        matrix = mpmath.matrix([[mpmath.exp(rate * x) for x in places] for rate in rates])
        return np.array([float(w.real) for w in mpmath.lu_solve(matrix, mpmath.ones(len(rates), 1))])


@solvers
def test_reference_masks(solver):
    assert len(REFERENCES) == 198
    for case in REFERENCES:
        exponents = [complex(*pair) for pair in case["exponents"]]
        mask = Scheme.from_exponents(exponents, case["index"], case["sign"], solver).mask(case["level"])
        powers = sorted(map(int, case["mask"]))
        expected = np.array([case["mask"].get(str(power), 0) for power in range(powers[0], powers[-1] + 1)])
        assert mask.offset == powers[0]
        assert np.abs(mask.coefficients - expected).max() <= 1e-14 * np.abs(expected).max()


@st.composite
def spaces(draw):
    reals = draw(st.lists(st.sampled_from([0, 0, 1e-9, -0.7, 2.5]), max_size=4))
    pairs = draw(st.lists(st.builds(complex, st.floats(-1, 1), st.floats(0.01, 2.8)), min_size=1, max_size=2))
    pairs += [pairs[0] * (1 + gap) for gap in draw(st.lists(st.sampled_from([0, 1e-12, 1e-7, 1e-3]), max_size=1))]
    return reals + pairs + [theta.conjugate() for theta in pairs]


@solvers
@given(space=spaces(), level=st.sampled_from([0, 1, 7, 18, 30]), share=st.floats(0, 1), sign=st.sampled_from("-+"))
def test_a_member_is_the_midpoint_rule_of_its_window(solver, space, level, share, sign):
    index = 1 + round(share * (len(space) - 1))
    mask, after = Scheme.from_exponents(space, index, sign, solver).mask(level), index - (sign == "+")
    odd = mask.coefficients[(mask.offset + 1) % 2 :: 2][::-1]
    expected = interpolation_weights(space, level, after)
    assert np.abs(odd - expected).max() <= 1e-12 * np.abs(expected).max()


@solvers
@pytest.mark.parametrize("order", [2, 12, 32, 64])
def test_dubuc_deslauriers_is_lagrange_interpolation_at_any_order(solver, order):
    x = mpmath.mpf(order - 1) / 2
    weights = [float(mpmath.fprod((x - j) / (k - j) for j in range(order) if j != k)) for k in range(order)]
    assert np.allclose(Scheme.from_exponents([0] * order, solver=solver).mask(0).coefficients[::2], weights, 1e-13, 0)


@solvers
@given(st.lists(st.integers(-9, 9), min_size=2, max_size=9))
def test_the_double_family_of_any_symbol_solves_the_bezout_equation(solver, coefficients):
    assume(coefficients[0] and coefficients[-1])
    roots = np.roots(coefficients[::-1])
    assume(np.abs(roots[:, None] + roots).min() > 1e-2)
    family, z = Scheme.from_symbols(coefficients, solver=solver).family(0), np.array([0.9 + 0.3j, -1.1, 1j])
    assert len(family) == 2 * len(roots)
    for (index, sign), mask in family.items():
        p = Scheme.from_symbols(coefficients, index, sign, solver).multiplier(0)
        product = Polynomial(coefficients)(z) * Polynomial(p)(z) / z ** (2 * index - 1 - (sign == "+"))
        assert len(p) == len(roots) and np.allclose(mask(z), product) and np.allclose(mask(z) + mask(-z), 2)


def test_degree_index_and_sign_may_change_by_level():
    def symbol(level):
        return Polynomial([1, 1]) ** (3 + level) / 2 ** (2 + level)

    scheme = Scheme.from_symbols(symbol, lambda level: 2 + level // 2, lambda level: "-+"[level % 2])
    for level, member in enumerate([(2, "-"), (2, "+"), (3, "-"), (3, "+")]):
        assert_same(scheme.mask(level), Scheme.from_exponents([0] * (3 + level), *member).mask(0))


@solvers
def test_example_one(solver):
    scheme, v = Scheme.from_exponents([0, 0, 0.8, -0.8], solver=solver), np.cosh(0.2)
    assert np.allclose(scheme.symbol(1), np.convolve([1, 2, 1], [1, 2 * v, 1]) / (4 * (v + 1)))
    assert np.allclose(scheme.multiplier(1), np.array([-1, 2 * (v + 1), -1, 0]) / (2 * v))


@pytest.mark.parametrize("factor", [[0.3, 0.7], [0.25, 0.5, 0.25], [1, 0.4, 2]])
def test_a_further_factor_updates_the_partial_fractions(factor, monkeypatch):
    base = Scheme.from_exponents([0, 0, 0.3 + 0.7j, 0.3 - 0.7j], solver="roots")
    decomposition.cache_clear()
    decomposition(base._symbol(2))
    gained, gain = [], PartialFractions.gain
    monkeypatch.setattr(PartialFractions, "gain", lambda self, root: gained.append(root) or gain(self, root))
    assert_same(base.times(factor).mask(2), Scheme.from_symbols(np.convolve(base.symbol(2), factor)).mask(0))
    assert len(gained) == len(factor) - 1


CASES = {
    "smooth-conic": (0, 0.25),
    "two-harmonics": (0, lambda v: 1 / (4 * v * v)),
    "archimedean-spiral": (0, lambda v: 1 / (2 * (1 + v))),
    "three-harmonics": (
        lambda v: 1 / (8 * v * v * (v + 1) * (2 * v - 1) ** 2),
        lambda v: (4 * v * v - 2 * v - 1) / (4 * v * v * (2 * v - 1) ** 2),
    ),
    "spiral-harmonics": (lambda v: 1 / (8 * v * v * (v + 1)), lambda v: (2 * v - 1) / (4 * v * v)),
    "conic": (0, 0),
}


@solvers
@pytest.mark.parametrize("tension", [0.7, 1, 2.5])
@pytest.mark.parametrize("name", CASES)
def test_the_affine_family_holds_the_presets(solver, name, tension):
    affine, preset = Scheme.from_affine(*CASES[name], tension, solver=solver), Scheme.from_preset(name, tension)
    for level in (0, 1, 5, 30):
        assert_same(affine.mask(level), preset.mask(level), 1e-11)
    assert np.allclose(np.poly(affine.space()), np.poly(preset.exponents), atol=1e-7)


@pytest.mark.parametrize(
    ("alpha", "beta", "name"),
    [
        (0.1, 0, "β = 0"),
        (0.1, 0.3, "β = 1/2 − 2α"),
        (0, 0.5, "β = 1/2 − 2α"),
        (0.1, lambda v: (0.4 * v * v - 0.4 + 1) / (2 * (1 - v)), r"β = \(4v²α"),
    ],
)
def test_excluded_values_are_refused_by_name(alpha, beta, name):
    with pytest.raises(ValueError, match=f"level 0.*{name}"):
        Scheme.from_affine(alpha, beta, 0.6)


@solvers
@pytest.mark.parametrize(
    ("factor", "root"), [([1, 0, 1], "1i"), ([-4, 0, 1], "2"), ([1, -1], "1"), ([1, 0, 2, 0, 1], "1i")]
)
def test_a_shared_root_is_named_with_its_level(solver, factor, root):
    scheme = Scheme.from_symbols(lambda level: np.convolve([1, 3, 3, 1], factor if level == 2 else [1]), solver=solver)
    assert scheme.mask(1).coefficients.sum() == pytest.approx(2)
    with pytest.raises(ValueError, match=f"level 2.*root z = -?{root} "):
        scheme.mask(2)


def test_masks_are_the_callers_own():
    scheme = Scheme.from_exponents([0, 0, 0, 0])
    scheme.mask(0).coefficients[:] = scheme.multiplier(0)[:] = scheme.symbol(0)[:] = 7
    assert scheme.mask(0).coefficients.tolist() == [-1 / 16, 0, 9 / 16, 1, 9 / 16, 0, -1 / 16]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Scheme.from_exponents([]), "empty"),
        (lambda: Scheme.from_exponents(3), "sequence"),
        (lambda: Scheme.from_exponents([0, np.nan]), "exponent 1"),
        (lambda: Scheme.from_exponents([0, "a"]), "exponent 1"),
        (lambda: Scheme.from_exponents([0, 0.5j]), "Add -0.5i"),
        (lambda: Scheme.from_exponents([0, 900]), "too fast"),
        (lambda: Scheme.from_exponents([0] * 65), "degree 65, and the limit is 64"),
        (lambda: Scheme.from_symbols([1] * 1000), "degree 999"),
        (lambda: Scheme.from_preset("polynomial-100000000"), "limit is 64"),
        (lambda: Scheme.from_preset("polynomial-5"), "even"),
        (lambda: Scheme.from_preset("conic", -1), "above -1"),
        (lambda: Scheme.from_preset("conic", 0.5, 0.1), "growth"),
        (lambda: Scheme.from_exponents([0, 0], 3), "from 1 to 2"),
        (lambda: Scheme.from_exponents([0, 0], 1, "x"), "sign"),
        (lambda: Scheme.from_exponents([0, 0], solver="lu"), "solver"),
        (lambda: Scheme.from_exponents([0, 0]).mask(-1), "level"),
        (lambda: Scheme.from_exponents("0, pi i").mask(0), "level 0.*share the root"),
        (lambda: Scheme.from_exponents("0, 2 pi i").mask(0), "whole turns"),
        (lambda: Scheme.from_symbols([0, 2, 0]), "single term"),
        (lambda: Scheme.from_symbols([1, 1j]), "real"),
        (lambda: Scheme.from_symbols(lambda level: None).mask(3), "level 3 must be a list"),
        (lambda: Scheme.from_affine("x", 0.25), "alpha"),
    ],
)
def test_bad_input_names_its_cause(make, message):
    with pytest.raises(ValueError, match=message):
        make()
