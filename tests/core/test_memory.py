"""What the machine and the process may use, read from files as Linux writes them."""

import sys

import numpy as np
import pytest

import appint
from appint.core import limits
from appint.core.memory import CAPPED, MACHINE, Room, free_memory

GIB = 2**30
LIMITS = "Max data size  {}  unlimited  bytes\nMax address space  {}  unlimited  bytes"
FREE_MACHINE = {
    "proc/meminfo": f"MemTotal: {32 << 20} kB\nMemAvailable: {20 << 20} kB\nSwapFree: {2 << 20} kB",
    "proc/self/status": f"Name:\tblender\nVmSize:\t{3 << 20} kB\nVmData:\t{1 << 20} kB",
    "proc/self/limits": LIMITS.format("unlimited", "unlimited"),
    "proc/self/cgroup": "0::/farm/job",
    "sys/fs/cgroup/farm/job/memory.max": "max",
    "sys/fs/cgroup/farm/job/memory.current": GIB,
}
OUTER_GROUP = {"farm/memory.max": 6 * GIB, "farm/memory.current": 4 * GIB, "farm/memory.stat": f"inactive_file {GIB}"}
OLD_GROUP = {"memory/memory.limit_in_bytes": 4 * GIB, "memory/memory.usage_in_bytes": 5 * GIB}


def in_tree(files):
    return {f"sys/fs/cgroup/{name}": text for name, text in files.items()}


@pytest.mark.skipif(sys.platform != "linux", reason="reads the files of Linux")
@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({}, Room(22 * GIB, MACHINE)),
        ({"proc/meminfo": "MemTotal: 8 kB\nMemAvailable: 4 kB\nSwapFree: 99 kB"}, Room(8192, MACHINE)),
        ({"proc/self/limits": LIMITS.format("unlimited", 8 * GIB)}, Room(5 * GIB, CAPPED)),
        ({"proc/self/limits": LIMITS.format(4 * GIB, 8 * GIB)}, Room(3 * GIB, CAPPED)),
        (in_tree(OUTER_GROUP), Room(3 * GIB, CAPPED)),
        (in_tree(OLD_GROUP) | {"proc/self/cgroup": "5:cpu:/\n4:memory:/docker/1"}, Room(0, CAPPED)),
        ({"proc/meminfo": ""}, Room(np.inf, MACHINE)),
    ],
)
def test_the_tightest_bound_counts(tmp_path, files, expected):
    for name, text in (FREE_MACHINE | files).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(str(text))
    assert free_memory(tmp_path) == expected


def test_this_system_tells_its_memory():
    assert 0 < free_memory().size < np.inf


def test_scripts_are_refused_a_result_that_cannot_be_held(monkeypatch):
    monkeypatch.setattr(limits, "free_memory", lambda: Room(1e8, MACHINE))
    with pytest.raises(ValueError, match=r"16,777,216 points.* 0\.40 GB .* 0\.10 GB that this machine.*fewer levels"):
        appint.refine(np.eye(3)[[0, 1, 2, 1]], levels=22, closed=True)
