"""The virtual environments that the developer commands run in, made on first use under .envs/."""

import ctypes.util
import os
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
# The seeded examples of the property tests depend on the version of hypothesis.
TESTING = ("pytest>=8", "hypothesis==6.177.*", "scipy", "mpmath", "matplotlib", "setuptools>=77")

# The libraries that `import bpy` links to on Linux, and the Debian package of each.
SYSTEM_LIBRARIES = {
    "X11": "libx11-6",
    "Xext": "libxext6",
    "Xrender": "libxrender1",
    "Xfixes": "libxfixes3",
    "Xi": "libxi6",
    "xkbcommon": "libxkbcommon0",
    "SM": "libsm6",
    "ICE": "libice6",
    "GL": "libgl1",
    "Xxf86vm": "libxxf86vm1",
    "gomp": "libgomp1",
}


@dataclass(frozen=True)
class Environment:
    name: str
    python: str
    packages: tuple[str, ...]

    def interpreter(self) -> Path:
        """The environment's Python, after installing whatever it lacks."""
        folder = ROOT / ".envs" / self.name
        python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
        stamp, wanted = folder / "packages.txt", "\n".join(self.packages)
        if not (python.exists() and stamp.exists() and stamp.read_text() == wanted):
            base = find_python(self.python)
            if base is None:
                sys.exit(f"The environment '{self.name}' needs Python {self.python}. Put it on PATH.")
            print(f"Setting up .envs/{self.name}: {', '.join(self.packages)}", flush=True)
            subprocess.run([base, "-m", "venv", folder], check=True)
            subprocess.run([python, "-m", "pip", "install", "--quiet", *self.packages], check=True)
            stamp.write_text(wanted)
        return python


BLENDERS = {
    # Blender 4.2 ships numpy 1.24, but its wheel does not ask for it.
    "4.2": Environment("4.2", "3.11", ("bpy==4.2.*", "numpy==1.24.*", *TESTING)),
    "4.5": Environment("4.5", "3.11", ("bpy==4.5.*", *TESTING)),
    # The last one for Python 3.11.
    "5.0": Environment("5.0", "3.11", ("bpy==5.0.*", *TESTING)),
    "newest": Environment("newest", "3.13", ("bpy", *TESTING)),
}
CAD = Environment("cad", "3.11", ("build123d", "manifold3d"))
LINT = Environment(
    "lint",
    "3.11",
    ("ruff==0.14.*", "pyright[nodejs]==1.1.407", "fake-bpy-module-4.5", "numpy==2.4.*", "scipy", "matplotlib"),
)


def find_python(version: str) -> str | None:
    """An interpreter of that minor version: this one, one on PATH, or one that pyenv keeps."""
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    kept = sorted(pyenv.glob(f"versions/{version}.*/bin/python"))
    commands = [[sys.executable], [f"python{version}"], ["py", f"-{version}"], *([str(path)] for path in kept)]
    probe = "import sys; print('%d.%d' % sys.version_info[:2], sys.executable)"
    for command in commands:
        if shutil.which(command[0]):
            answer = subprocess.run([*command, "-c", probe], capture_output=True, text=True).stdout
            found, _, path = answer.strip().partition(" ")
            if found == version:
                return path
    return None


def require_system_libraries() -> None:
    """Install the libraries that bpy links to where that takes no password; else name them and stop."""
    if sys.platform != "linux":
        return
    missing = [package for name, package in SYSTEM_LIBRARIES.items() if not ctypes.util.find_library(name)]
    if not missing:
        return
    if os.geteuid() != 0 or not shutil.which("apt-get"):
        sys.exit(f"Blender needs system libraries. On Debian or Ubuntu: sudo apt-get install {' '.join(missing)}")
    subprocess.run(["apt-get", "update", "-qq"], check=True)
    subprocess.run(["apt-get", "install", "-qq", "--no-install-recommends", *missing], check=True)
