"""Builds the extension's zip. It needs no Blender; the tests have Blender validate and install it."""

import tomllib
import zipfile
from pathlib import Path

from checkout import ROOT

SOURCE = ("blender_manifest.toml", "__init__.py", "LICENSE", "core/**/*.py", "appint_blender/**/*.py")
MANUAL = ("README.md", "docs/*.md", "docs/images/*.png")


def build(folder: Path = ROOT / "dist") -> Path:
    manifest = tomllib.loads((ROOT / "blender_manifest.toml").read_text(encoding="utf-8"))
    folder.mkdir(parents=True, exist_ok=True)
    target = folder / f"{manifest['id']}-{manifest['version']}.zip"
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for pattern in (*SOURCE, *MANUAL):
            for path in sorted(ROOT.glob(pattern)):
                archive.write(path, path.relative_to(ROOT))
    return target


if __name__ == "__main__":
    print(build())
