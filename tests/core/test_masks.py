"""Masks against references that were worked out at 60 digits."""

import json

import numpy as np
import pytest
from checkout import ROOT

from appint import Scheme

REFERENCES = json.loads((ROOT / "tests" / "data" / "masks.json").read_text())


@pytest.mark.parametrize("case", REFERENCES, ids=lambda c: f"{c['name']}-{c['level']}-{c['index']}{c['sign']}")
def test_reference_masks(case):
    exponents = [complex(*pair) for pair in case["exponents"]]
    mask = Scheme.from_exponents(exponents, case["index"], case["sign"]).mask(case["level"])
    powers = sorted(map(int, case["mask"]))
    expected = np.array([case["mask"].get(str(power), 0) for power in range(powers[0], powers[-1] + 1)])
    assert mask.offset == powers[0]
    assert np.abs(mask.coefficients - expected).max() <= 1e-12 * np.abs(expected).max()
