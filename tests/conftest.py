"""What all tests share."""

import atexit
import os
import sys
from pathlib import Path

import emulation
import pytest
from checkout import ROOT, load
from hypothesis import settings

if os.environ.get("APPINT_EMULATE"):
    emulation.install()
load()

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


class RootIsNoPackage:
    """Keeps pytest from importing the root __init__.py again under the checkout's name."""

    def pytest_collect_directory(self, path, parent):
        return pytest.Dir.from_parent(parent, path=path) if path == ROOT else None


def pytest_configure(config):
    config.pluginmanager.register(RootIsNoPackage())
    atexit.register(leave_before_blender, config.stash)


STATUS = pytest.StashKey[int]()


def pytest_sessionfinish(session, exitstatus):
    session.config.stash[STATUS] = int(exitstatus)


def leave_before_blender(stash):
    """Blender 4.5 waits forever at exit if any object that outlives the interpreter still refers to its module."""
    if "bpy" in sys.modules and STATUS in stash:
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(stash[STATUS])


@pytest.fixture
def real_files():
    """The folder of public STL, OBJ and SVG samples, which the repository does not carry."""
    folder = Path(os.environ.get("APPINT_SAMPLES", ROOT.parent / "shared" / "data" / "real"))
    if not folder.is_dir():
        pytest.skip("the sample files are absent; set APPINT_SAMPLES to their folder")
    return folder
