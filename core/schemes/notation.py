"""Reads typed exponents, such as "0, 0, ±0.5i" or "pi/4 j". Nothing in the text is ever run.

    list    = sum {"," sum}
    sum     = product {("+" | "-" | "±") product}
    product = factor {("*" | "/") factor | factor}      a number cannot follow without an operator
    factor  = ("+" | "-" | "±") factor | number | name | [function] "(" sum ")"

Every rule gives a list of values, since ± stands for two.
"""

import cmath
import operator
import re
from collections.abc import Callable
from typing import NamedTuple, NoReturn

from .spaces import LARGEST, MAX_DEGREE, Space, as_space, missing_conjugates

CONSTANTS = {"pi": cmath.pi, "π": cmath.pi, "tau": cmath.tau, "i": 1j, "j": 1j}
FUNCTIONS = {"sqrt": cmath.sqrt, "log": cmath.log, "ln": cmath.log}
SIGNS = {"+": (1,), "-": (-1,), "±": (1, -1), "+-": (1, -1), "+/-": (1, -1)}
PRODUCTS = {"*": operator.mul, "×": operator.mul, "·": operator.mul, "/": operator.truediv}
MAX_NESTING = 50
# The minus sign, and the hyphens and dashes that a word processor or a PDF puts in its place.
TYPESET_MINUS = str.maketrans(dict.fromkeys("−‐‑‒–—﹣－", "-"))

_TOKEN = re.compile(
    r"(?P<number>([0-9]+\.?[0-9]*|\.[0-9]+)(e[-+]?[0-9]+)?)"
    r"|(?P<name>(pi|π|tau|i|j)(?=(pi|π|tau|i|j)?(?![a-zπ]))|[a-z]+)"
    r"|(?P<mark>\+/?-|\S)",
    re.IGNORECASE,
)


class _Token(NamedTuple):
    kind: str | None
    text: str
    at: int


def parse_exponents(text: str) -> Space:
    """The space that the text names. A complex exponent brings its conjugate, where that is not typed as well."""
    text = text.translate(TYPESET_MINUS)
    reader = _Reader(text)
    # A comma between digits, where the others have a space, or after ±0, is more likely a decimal comma.
    spaced = re.search(r", |;", text) and "." not in text
    if comma := re.search(r"(?<=[0-9]),(?=0*[1-9])" if spaced else r"(?<=[±+\-]0),(?=0*[1-9])", text):
        reader.fail(_Token("mark", ",", comma.start()), "write a decimal with a point, or put a space after this comma")
    values = reader.listing()
    return as_space(values + missing_conjugates(values))


class _Reader:
    def __init__(self, text: str) -> None:
        self.text, self.depth = text, 0
        tokens = [_Token(found.lastgroup, found[0].lower(), found.start()) for found in _TOKEN.finditer(text)]
        if tokens and (tokens[0].text, tokens[-1].text) == ("[", "]"):
            tokens = tokens[1:-1]
        self.ahead = [_Token(None, "", len(text)), *reversed(tokens)]

    @property
    def next(self) -> _Token:
        return self.ahead[-1]

    def fail(self, token: _Token, fault: str) -> NoReturn:
        marked = f"{self.text[: token.at]}»{self.text[token.at :]}"
        raise ValueError(
            f'Cannot read the exponents at character {token.at + 1}, "{marked}": {fault}. '
            'Type them as in "0, 0, ±0.5i" or "0, 0, pi/4 j".'
        )

    def expected(self, what: str) -> NoReturn:
        self.fail(self.next, f"expected {what}" + (f', not "{self.next.text}"' if self.next.kind else ""))

    def skip(self, *marks: str) -> bool:
        return self.next.text in marks and bool(self.ahead.pop())

    def listing(self) -> list[complex]:
        values = self.sum()
        while self.skip(",", ";") and self.next.kind:
            values += self.sum()
        if self.next.kind:
            self.expected("a comma")
        return values

    def sum(self) -> list[complex]:
        values = self.product()
        while self.next.text in SIGNS:
            values = self.apply(self.next, operator.add, values, self.product())
        return values

    def product(self) -> list[complex]:
        values = self.factor()
        while self.next.text in PRODUCTS or self.next.kind == "name" or self.next.text == "(":
            token = self.ahead.pop() if self.next.text in PRODUCTS else self.next
            values = self.apply(token, PRODUCTS.get(token.text, operator.mul), values, self.factor())
        return values

    def factor(self) -> list[complex]:
        if self.depth == MAX_NESTING:
            self.fail(self.next, "too many brackets or signs")
        self.depth += 1
        values = self.unnested()
        self.depth -= 1
        return values

    def unnested(self) -> list[complex]:
        token = self.next
        if self.skip(*SIGNS):
            return self.apply(token, operator.mul, list(SIGNS[token.text]), self.factor())
        if self.skip(*FUNCTIONS):
            # Adding zero turns a negative zero positive, which keeps sqrt(-1) on the upper side of the cut.
            return self.apply(token, lambda value, zero: FUNCTIONS[token.text](value + zero), self.brackets(), [0j])
        if self.skip(*CONSTANTS):
            return [CONSTANTS[token.text]]
        if token.kind == "number":
            return self.apply(token, operator.add, [float(self.ahead.pop().text)], [0j])
        if token.kind == "name":
            self.fail(token, f'"{token.text}" is none of i, j, pi, tau, sqrt and log')
        return self.brackets() if token.text == "(" else self.expected("a number")

    def brackets(self) -> list[complex]:
        values = self.sum() if self.skip("(") else self.expected('"("')
        return values if self.skip(")") else self.expected('")"')

    def apply(
        self, token: _Token, function: Callable[[complex, complex], complex], left: list[complex], right: list[complex]
    ) -> list[complex]:
        if len(left) * len(right) > MAX_DEGREE:
            self.fail(token, f"this makes more exponents than the limit of {MAX_DEGREE}")
        try:
            values = [function(a, b) for a in left for b in right]
        except (ArithmeticError, ValueError):
            values = [cmath.nan]
        if not all(max(abs(value.real), abs(value.imag)) < LARGEST and value == value for value in values):
            self.fail(token, "this divides by zero" if token.text == "/" else "this has no finite value")
        return list(map(complex, values))
