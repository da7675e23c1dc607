"""Developer commands. Each sets up what it needs under .envs/; Python 3.11 is all it takes."""

import argparse
import os
import subprocess
import sys
from pathlib import Path

from environments import BLENDERS, CAD, LINT, ROOT, find_python, require_system_libraries

TOOLS = ROOT / "tools"
DEFAULT_BLENDER = "4.5"
TIME_LIMIT = 1500  # seconds; Blender can hang at exit
# The emulation of Windows and macOS runs once, with the oldest numpy, on the tests that do arithmetic on indices.
EMULATED_BLENDER = "4.2"
EMULATED_TESTS = ("tests/core", "tests/blender/test_curves.py", *sorted(ROOT.glob("tests/blender/test_mesh_*.py")))


def run(*command: str | Path, check: bool = True, **variables: str) -> bool:
    environment = {"OPENBLAS_NUM_THREADS": "1", "PYRIGHT_PYTHON_IGNORE_WARNINGS": "1", **os.environ, **variables}
    code = subprocess.run(command, cwd=ROOT, env=environment, timeout=TIME_LIMIT).returncode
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


def test_emulated(arguments: list[str]) -> bool:
    print(f"\nTests on Blender {EMULATED_BLENDER}, with numpy as on Windows and macOS", flush=True)
    command = (blender(EMULATED_BLENDER), "-m", "pytest", "-q", *EMULATED_TESTS, *arguments)
    return run(*command, check=False, APPINT_EMULATE="1")


def test(only: str | None, arguments: list[str]) -> None:
    """Without `only`: the linters, the tests on every Blender whose Python is here, and the emulation."""
    results = {} if only else {"lint": lint()}
    for name, environment in BLENDERS.items():
        if name == only or (only is None and (name != "newest" or find_python(environment.python))):
            print(f"\nTests on Blender {name}", flush=True)
            results[f"Blender {name}"] = run(blender(name), "-m", "pytest", "-q", *arguments, check=False)
        elif only is None:
            print(f"\nNo tests on the newest Blender: it needs Python {environment.python}.")
    if only is None:
        results["emulation"] = test_emulated(arguments)
    if failed := [name for name, passed in results.items() if not passed]:
        sys.exit(f"Failed: {', '.join(failed)}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("demo", help="install the zip in Blender, refine five curves, write a .blend and a picture")
    commands.add_parser("build", help="build the extension's zip into dist/")
    tests = commands.add_parser("test", help="run the linters and all tests; further arguments go to pytest")
    tests.add_argument("--blender", choices=list(BLENDERS), help="run the tests alone, on this Blender alone")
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
    commands.add_parser("make-parts", help="make parts to score: FOLDER FIRST_SEED LAST_SEED")
    commands.add_parser("loops", help="measure Fit beside the loop tools of the newest Blender")
    commands.add_parser("bench", help="measure the speed beside the peers")
    commands.add_parser("memory", help="measure the memory that requests take, beside the estimate; Linux only")
    commands.add_parser("pictures", help="make the manual's pictures again")
    options, rest = parser.parse_known_args()

    if options.command == "test":
        test(options.blender, rest)
    elif options.command == "emulate":
        sys.exit(not test_emulated(rest))
    elif options.command == "lint":
        sys.exit(not lint())
    elif options.command == "build":
        run(sys.executable, TOOLS / "archive.py")
    elif options.command == "make-parts":
        run(CAD.interpreter(), TOOLS / "parts" / "make.py", *rest)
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
