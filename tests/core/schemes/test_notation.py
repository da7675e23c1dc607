"""Typed exponents."""

from math import log, pi

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from appint.core.schemes.notation import parse_exponents
from appint.core.schemes.spaces import space_text


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("0, 0, ±0.5i", [0, 0, 0.5j, -0.5j]),
        ("[0; 0; .5J; -.5j;]", [0, 0, 0.5j, -0.5j]),
        ("pi/4 j", [pi / 4 * 1j, -pi / 4 * 1j]),
        ("+-2πi/8", [pi / 4 * 1j, -pi / 4 * 1j]),
        ("i*tau/8, +/-1e-1", [pi / 4 * 1j, 0.1, -0.1, -pi / 4 * 1j]),
        ("log(2)/8 ± i", [log(2) / 8 + 1j, log(2) / 8 - 1j]),
        ("±1±2i", [1 + 2j, 1 - 2j, -1 + 2j, -1 - 2j]),
        ("0.5i, 0.5i, −0.5i", [0.5j, 0.5j, -0.5j, -0.5j]),
        ("2(1 - 3), sqrt(-4)", [-4, 2j, -2j]),
    ],
)
def test_reading(text, expected):
    assert np.allclose(parse_exponents(text), expected)
    assert np.allclose(np.poly(parse_exponents(space_text(expected))), np.poly(expected), 1e-5, 1e-9)


@pytest.mark.parametrize(
    ("text", "marked"),
    [
        ("0, 0, ±0.5k", "0.5»k"),
        ("0 0", "0 »0.*comma"),
        ("0,, 1", "0,»,"),
        ("", "»"),
        ("(1 + i", r'i»".*"\)"'),
        ("1/0", "1»/0.*zero"),
        ("1e999", "»1e999"),
        ("0.5.5", r"0\.5»\.5"),
        ("2**3", r"2\*»\*"),
        ("__import__('os')", "»__import"),
        ("(" * 5000, "too many"),
        ("±1" * 40, "limit"),
    ],
    ids=lambda value: value[:12],
)
def test_a_typo_is_pointed_at(text, marked):
    with pytest.raises(ValueError, match=marked):
        parse_exponents(text)


@settings(max_examples=300)
@given(st.lists(st.sampled_from([*"019.,+-±*/() ijeπİ²", "pi", "sqrt", "log"]), max_size=9).map("".join))
def test_any_text_gives_a_real_space_or_a_value_error(text):
    try:
        space = parse_exponents(text)
    except ValueError as error:
        assert "exponent" in str(error)
    else:
        assert abs(sum(space).imag) <= 1e-9 * (1 + np.abs(space).sum())


@pytest.mark.parametrize("text", ["0; 0; ±0,5i", "0, 0, ±0,5i", "0,0,±0,5i", "0, 0, 1,25i"])
def test_a_decimal_comma_is_not_taken_for_two_exponents(text):
    with pytest.raises(ValueError, match="write a decimal with a point"):
        parse_exponents(text)


def test_commas_need_no_spaces():
    assert parse_exponents("0,0,1,–1") == parse_exponents("0,0, ±1") == (0, 0, 1, -1)


def outcome(text):
    try:
        return parse_exponents(text)
    except ValueError as error:
        return str(error)


@pytest.mark.parametrize("minus", "−‐‑‒–—﹣－")
@pytest.mark.parametrize("text", ["0,0,-0,5i", "0, 1e-3", "0, +/-2i", "0, +-1", "1-2i", "--1", "1-"])
def test_a_typeset_minus_is_read_as_the_typed_one_is(text, minus):
    assert outcome(text.replace("-", minus)) == outcome(text)
