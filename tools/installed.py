"""Real Blender with the built zip installed, in a throwaway user folder. Use it before bpy is first imported."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

MODULE = "bl_ext.user_default.appint"


@contextmanager
def blender_with(archive: Path) -> Iterator[Any]:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        os.environ["BLENDER_USER_RESOURCES"] = folder
        import bpy

        bpy.ops.extensions.package_install_files(filepath=str(archive), repo="user_default", enable_on_install=True)
        try:
            bpy.ops.wm.read_homefile(use_empty=True)
            yield bpy
        finally:
            # Blender crashes or hangs at exit if a class is still registered.
            bpy.ops.wm.read_homefile(use_empty=True)
            bpy.ops.preferences.addon_disable(module=MODULE)
