"""The zip and the wheel, built and installed as users get them."""

import json
import shutil
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest
from archive import build
from checkout import ROOT
from links import dead_links

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
MANIFEST = tomllib.loads((ROOT / "blender_manifest.toml").read_text(encoding="utf-8"))
SOURCE = {"__init__.py"} | {
    path.relative_to(ROOT).as_posix() for folder in ("core", "appint_blender") for path in (ROOT / folder).rglob("*.py")
}


def run(*command, cwd=ROOT / "tools"):
    result = subprocess.run(command, cwd=cwd, capture_output=True, text=True, timeout=300)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    return build(tmp_path_factory.mktemp("zip"))


def test_the_manifest_and_the_wheel_agree():
    assert MANIFEST["version"] == PROJECT["project"]["version"]
    assert MANIFEST["license"] == [f"SPDX:{PROJECT['project']['license']}"] == ["SPDX:GPL-3.0-or-later"]


def test_the_zip_holds_the_source_and_the_manual_and_nothing_else(archive):
    names = {name for name in zipfile.ZipFile(archive).namelist() if not name.startswith("docs/")}
    assert names == SOURCE | {"blender_manifest.toml", "LICENSE", "README.md"}


def test_the_zip_has_no_dead_links(archive, tmp_path):
    zipfile.ZipFile(archive).extractall(tmp_path)
    pages = list(tmp_path.rglob("*.md"))
    assert len(pages) > 10 and [link for page in pages for link in dead_links(page)] == []


def test_blenders_own_tool_accepts_the_zip_and_builds_the_same(archive, tmp_path):
    bpy = pytest.importorskip("bpy")
    tool = next(Path(bpy.utils.resource_path("LOCAL")).glob("scripts/addons_core/bl_pkg/cli/blender_ext.py"))
    run(sys.executable, tool, "validate", archive)
    run(sys.executable, tool, "build", "--source-dir", ROOT, "--output-filepath", tmp_path / "own.zip")
    own = {name for name in zipfile.ZipFile(tmp_path / "own.zip").namelist() if not name.endswith("/")}
    assert own == set(zipfile.ZipFile(archive).namelist())


INSTALLED = """
import json, sys
from installed import MODULE, blender_with
with blender_with(sys.argv[1]) as bpy:
    import addon_utils
    bpy.ops.preferences.addon_disable(module=MODULE)
    left = hasattr(bpy.context.window_manager, "appint")
    bpy.ops.preferences.addon_enable(module=MODULE)
    bpy.ops.mesh.primitive_cylinder_add(vertices=8)
    bpy.ops.appint.refine(levels=2)
    radii = [vertex.co.xy.length for vertex in bpy.context.object.data.vertices]
    appint = bpy.context.window_manager.appint
    square = appint.refine([vertex.co for vertex in bpy.context.object.data.vertices][:8:2], levels=1)
    addon_utils._is_first_reset()
    print("RESULT", json.dumps({
        "left": left, "radii": radii, "points": len(square), "names": [n for n in dir(appint) if n in appint.__all__],
        "warnings": addon_utils._extensions_warnings_get(), "aliased": "appint" in sys.modules,
    }))
"""


def test_the_zip_installs_and_refines_with_no_policy_warning(archive):
    import appint

    pytest.importorskip("bpy")
    result = json.loads(run(sys.executable, "-c", INSTALLED, archive).split("RESULT")[1].splitlines()[0])
    assert result.pop("radii") == pytest.approx([1] * 64, abs=2e-6)
    assert result == {"left": False, "points": 7, "names": sorted(appint.__all__), "warnings": {}, "aliased": False}


def test_the_demo(tmp_path):
    pytest.importorskip("bpy")
    report = run(sys.executable, "demo.py", tmp_path).split("share of its size:")[1].splitlines()[1:6]
    assert [float(line.split()[-1]) < 2e-6 for line in report] == [True] * 5
    assert (tmp_path / "demo.blend").stat().st_size > 10_000
    assert (tmp_path / "demo.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("through_git", [False, True], ids=["folder", "git"])
def test_pip_installs_it_as_appint(tmp_path, through_git):
    if through_git and not shutil.which("git"):
        pytest.skip("git is absent")
    source, site = tmp_path / "any-name", tmp_path / "site"
    for name in SOURCE | {"pyproject.toml", "README.md", "LICENSE"}:
        (source / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, source / name)
    if through_git:
        for step in (["init"], ["add", "."], ["-c", "user.name=test", "-c", "user.email=", "commit", "-m", "test"]):
            run("git", *step, cwd=source)
    where = f"git+{source.as_uri()}" if through_git else source
    run(
        sys.executable,
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-build-isolation",
        "--no-index",
        "--target",
        site,
        where,
    )

    assert {path.relative_to(site / "appint").as_posix() for path in (site / "appint").rglob("*.py")} == SOURCE
    script = "import sys, appint; print(appint.refine([(1, 0), (0, 1), (-1, 0)], 1)[1, 0], 'bpy' in sys.modules)"
    x, imported_bpy = run(sys.executable, "-c", script, cwd=site).split()
    assert (float(x), imported_bpy) == (pytest.approx(0.5**0.5), "False")
