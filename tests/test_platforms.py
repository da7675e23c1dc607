"""The emulation of Windows and macOS catches what it is there for, and their faults do not reach users."""

import subprocess
import sys

import emulation
import numpy as np
import pytest
from checkout import ROOT


def emulated(expression):
    namespace = {"np": np, "__emulation__": emulation}
    exec(emulation.compiled(f"result = {expression}", "<test>"), namespace)
    return namespace["result"]


@pytest.mark.parametrize(
    "expression",
    [
        "np.arange(3) << 31",
        "np.full(2, 70_000) * np.array([70_000])",
        "2 ** np.array([31.0]).astype(int)",
        "(np.ones(3, int) * 2**30).sum()",
        "np.where([True], 2**30, 0) + 2**30",
    ],
)
def test_arithmetic_that_would_wrap_around_on_windows_is_caught(expression):
    with pytest.raises(AssertionError, match="32 bits"):
        emulated(expression)


def test_explicit_widths_and_indices_keep_64_bits():
    assert emulated("np.arange(3, dtype=np.int64) << 31")[2] == emulated("np.flatnonzero([0, 1]) << 32")[0] == 2**32


def test_spurious_matmul_warnings_are_silent_in_appint_and_nowhere_else():
    script = """
import checkout, emulation, numpy
emulation.install()
appint = checkout.load()
appint.refine(appint.primitive("helix").refined(), tolerance=1e-4)
print("refined", file=__import__("sys").stderr)
emulation.matmul(numpy.eye(2), numpy.eye(2))
"""
    said = subprocess.run([sys.executable, "-c", script], cwd=ROOT / "tools", capture_output=True, text=True).stderr
    assert said.startswith("refined") and "overflow encountered in matmul" in said
