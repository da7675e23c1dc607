"""Every test here runs in real Blender, with the extension registered and an empty scene."""

import pytest

import appint

bpy = pytest.importorskip("bpy")


@pytest.fixture(scope="session", autouse=True)
def extension():
    """Blender 4.2 crashes at exit, and 4.5 hangs, if a class is still registered."""
    appint.register()
    yield
    bpy.ops.wm.read_homefile(use_empty=True)
    appint.unregister()


@pytest.fixture(autouse=True)
def empty_scene(extension):
    bpy.ops.wm.read_homefile(use_empty=True)
