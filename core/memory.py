"""How much more memory this process can take, by what the machine has free and by the caps that are set on it."""

import ctypes
import os
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

# macOS keeps little free, and compresses or swaps other programs' memory on demand.
MACOS_SHARE = 0.75
# Per version of control groups: the folder of the tree, and the files with the cap and the use. The use includes cached
# files; the entry of memory.stat counts those that the kernel drops first.
_GROUPS = {
    "": ("sys/fs/cgroup", "memory.max", "memory.current", "inactive_file"),
    "memory": ("sys/fs/cgroup/memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
}
# The caps of `ulimit`, and the entry of a process's status that counts against each.
_PROCESS_CAPS = {"Max address space": "VmSize", "Max data size": "VmData"}


class Room(NamedTuple):
    size: float  # in bytes
    source: str  # reads well after "the 2 GB that"


MACHINE, CAPPED = "this machine has free", "this process may still take"


def free_memory(root: Path = Path("/")) -> Room:
    """The tightest bound; an infinite one where the system tells nothing. `root` holds Linux's proc and sys."""
    if sys.platform == "win32":
        rooms = [_windows_room()]
    elif sys.platform == "darwin":
        rooms = [Room(MACOS_SHARE * os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"), MACHINE)]
    else:
        rooms = [*_machine_rooms(root), *_process_rooms(root), *_group_rooms(root)]
    tightest = min(rooms, default=Room(float("inf"), MACHINE))
    return tightest._replace(size=max(tightest.size, 0))


class _MemoryStatus(ctypes.Structure):
    """Windows' MEMORYSTATUSEX."""

    _fields_ = (
        *((name, ctypes.c_uint32) for name in ("length", "load")),
        *((name, ctypes.c_uint64) for name in ("physical", "free_physical", "commit", "free_commit")),
        *((name, ctypes.c_uint64) for name in ("virtual", "free_virtual", "extended")),
    )


def _windows_room() -> Room:
    status, libraries = _MemoryStatus(ctypes.sizeof(_MemoryStatus)), vars(ctypes)["windll"]
    known: Any = libraries.kernel32.GlobalMemoryStatusEx(ctypes.byref(status))
    return Room(min(status.physical, status.free_commit) if known else float("inf"), MACHINE)


def _machine_rooms(root: Path) -> Iterator[Room]:
    """Other programs can move to swap, but a result that does not fit in memory itself would stall the machine."""
    sizes = _table(root / "proc/meminfo")
    if "MemAvailable" in sizes:
        yield Room(1024 * min(sizes["MemAvailable"] + sizes.get("SwapFree", 0), sizes["MemTotal"]), MACHINE)


def _process_rooms(root: Path) -> Iterator[Room]:
    used = _table(root / "proc/self/status")
    for line in _text(root / "proc/self/limits").splitlines():
        for name, entry in _PROCESS_CAPS.items():
            if line.startswith(name) and (cap := line.removeprefix(name).split()[0]).isdigit():
                yield Room(int(cap) - 1024 * used.get(entry, 0), CAPPED)


def _group_rooms(root: Path) -> Iterator[Room]:
    """The caps of a container or a render farm's job: those of the process's group and of every group around it."""
    for line in _text(root / "proc/self/cgroup").splitlines():
        _, controllers, group = line.split(":", 2)
        for version in _GROUPS.keys() & controllers.split(","):
            tree, cap_file, use_file, cached = _GROUPS[version]
            own = Path(group.lstrip("/"))
            for folder in (root / tree / each for each in (own, *own.parents)):
                cap, use = _text(folder / cap_file), _text(folder / use_file)
                if cap.isdigit() and use.isdigit():
                    yield Room(int(cap) - int(use) + _table(folder / "memory.stat").get(cached, 0), CAPPED)


def _table(path: Path) -> dict[str, int]:
    """The lines that have a name and then a number."""
    rows = (line.split() for line in _text(path).splitlines())
    return {row[0].rstrip(":"): int(row[1]) for row in rows if len(row) > 1 and row[1].isdigit()}


def _text(path: Path) -> str:
    try:
        return path.read_text(errors="replace").strip()
    except OSError:
        return ""
