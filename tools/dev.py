"""Developer commands. Each sets up what it needs under .envs/; Python 3.11 is all it takes."""

import argparse
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

from environments import BLENDERS, CAD, LINT, ROOT, find_python, require_system_libraries

TOOLS = ROOT / "tools"
DEFAULT_BLENDER = "4.5"
TIME_LIMIT = 1500  # seconds; Blender can hang at exit
# The emulation of Windows and macOS runs once, with the oldest numpy, on the tests that do arithmetic on indices.
EMULATED_BLENDER = "4.2"
EMULATED_TESTS = ("tests/core", "tests/blender/curves/test_splines.py", "tests/blender/mesh")
AT_ONCE = 2  # runs of the tests, each of which takes up to 2 GB
VARIABLES = {"OPENBLAS_NUM_THREADS": "1", "PYRIGHT_PYTHON_IGNORE_WARNINGS": "1", **os.environ}


def run(*command: str | Path, check: bool = True) -> bool:
    code = subprocess.run(command, cwd=ROOT, env=VARIABLES, timeout=TIME_LIMIT).returncode
    if code and check:
        sys.exit(code)
    return code == 0


def blender(name: str = DEFAULT_BLENDER) -> Path:
    require_system_libraries()
    return BLENDERS[name].interpreter()


def lint() -> bool:
    python = LINT.interpreter()
    checks = (["ruff", "check", "."], ["ruff", "format", "--check", "."], ["pyright", "--pythonpath", python])
    passed = [run(python, "-m", *check, check=False) for check in checks]
    return all(passed)


class Suite(NamedTuple):
    """One run of pytest."""

    blender: str
    arguments: tuple[str, ...] = ()
    emulated: bool = False

    def __str__(self) -> str:
        return " ".join(
            [f"Blender {self.blender}", *(["as on Windows and macOS"] if self.emulated else self.arguments)]
        )

    def passes(self, python: Path) -> bool:
        command = [python, "-m", "pytest", "-q", "-p", "no:cacheprovider", *self.arguments]
        variables = VARIABLES | ({"APPINT_EMULATE": "1"} if self.emulated else {})
        done = subprocess.run(
            command, cwd=ROOT, env=variables, timeout=TIME_LIMIT, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
        )
        print(f"\n{self}\n{done.stdout.decode(errors='replace')}", flush=True)
        return done.returncode == 0


def failures(suites: list[Suite]) -> list[str]:
    pythons = [blender(suite.blender) for suite in suites]
    print(f"Testing: {'; '.join(map(str, suites))}", flush=True)
    with ThreadPoolExecutor(AT_ONCE) as pool:
        return [str(suite) for suite, passed in zip(suites, pool.map(Suite.passes, suites, pythons)) if not passed]


def test(name: str | None, arguments: list[str]) -> list[str]:
    """The linters, and all tests in two halves. With a Blender's name or arguments: those tests alone, as they run."""
    if name or arguments:
        return [] if run(blender(name or DEFAULT_BLENDER), "-m", "pytest", "-q", *arguments, check=False) else ["tests"]
    halves = [Suite(DEFAULT_BLENDER, (half,)) for half in ("tests/blender", "--ignore=tests/blender")]
    return ([] if lint() else ["lint"]) + failures(halves)


def versions() -> list[str]:
    """The tests on the other Blenders, and the emulation."""
    names = [name for name in BLENDERS if name != DEFAULT_BLENDER]
    if not find_python(python := BLENDERS["newest"].python):
        print(f"No tests on the newest Blender: it needs Python {python}.")
        names.remove("newest")
    return failures([*map(Suite, names), Suite(EMULATED_BLENDER, EMULATED_TESTS, emulated=True)])


def finish(failed: list[str]) -> None:
    sys.exit(f"Failed: {', '.join(failed)}" if failed else 0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("demo", help="install the zip in Blender, refine five curves, write a .blend and a picture")
    commands.add_parser("build", help="build the extension's zip into dist/")
    tests = commands.add_parser("test", help="run the linters, and all tests on one Blender; arguments go to pytest")
    tests.add_argument("--blender", choices=list(BLENDERS), help="run the tests alone, on this Blender")
    commands.add_parser("versions", help="run the tests on the other Blenders, and the emulation")
    commands.add_parser("emulate", help="run the core and mesh tests with numpy as on Windows and macOS")
    commands.add_parser("lint", help="run ruff and pyright")
    commands.add_parser(
        "score", help="measure the accuracy on known shapes; takes a range of seeds, such as 10 or 20 30"
    )
    commands.add_parser(
        "outlines", help="measure the accuracy on real outlines; takes the options of tools/outlines.py"
    )
    commands.add_parser(
        "parts", help="score Refine on a folder of CAD parts; takes the options of tools/parts/score.py"
    )
    commands.add_parser("make-parts", help="make parts to score: FOLDER START_SEED STOP_SEED")
    commands.add_parser("convert-parts", help="make parts to score from STEP files: STEP_FOLDER FOLDER [SAG ANGLE]")
    commands.add_parser("loops", help="measure Fit beside the loop tools of the newest Blender")
    commands.add_parser("bench", help="measure the speed beside the peers")
    commands.add_parser("memory", help="measure the memory that requests take, beside the estimate; Linux only")
    commands.add_parser("pictures", help="make the manual's pictures again")
    options, rest = parser.parse_known_args()

    if options.command == "test":
        finish(test(options.blender, rest))
    elif options.command == "versions":
        finish(versions())
    elif options.command == "emulate":
        finish(failures([Suite(EMULATED_BLENDER, (*EMULATED_TESTS, *rest), emulated=True)]))
    elif options.command == "lint":
        sys.exit(not lint())
    elif options.command == "build":
        run(sys.executable, TOOLS / "archive.py")
    elif options.command in ("make-parts", "convert-parts"):
        run(CAD.interpreter(), TOOLS / "parts" / f"{options.command.removesuffix('-parts')}.py", *rest)
    elif options.command == "loops":
        run(blender("newest"), TOOLS / "loop_peers.py")
    elif options.command == "pictures":
        for script in sorted(TOOLS.glob("pictures/*.py")):
            run(blender("newest" if script.stem == "reading" else DEFAULT_BLENDER), script)  # it draws off screen
    else:
        scripts = {"bench": "benchmark.py", "memory": "memory_use.py", "parts": "parts/score.py"}
        run(blender(), TOOLS / scripts.get(options.command, f"{options.command}.py"), *rest)


if __name__ == "__main__":
    main()
