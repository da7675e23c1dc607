"""The memory that requests take in Blender, beside the operators' estimate. Linux only; each runs in a new process.

A scene is named by its steps, joined by "+". Give some as arguments, or none for the usual ones.
"""

import os
import re
import subprocess
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from checkout import load

CAP = 8 << 30  # bytes of address space
SCENES = (
    *("torus", "torus+edit", "torus+keys", "torus+keys+edit", "torus+normals", "torus+weights", "torus+colours"),
    *("grid", "torus+triangles", "torus+subsurf", "torus+torus+torus+torus", "icosphere", "monkey", "monkey+mirror"),
    *("cylinder", "wire", "wire+edit", "circle", "circle+edit", "circle+keys", "circle+handles", "circle+bevel"),
    *("hair", "hair+edit", "add", "wire+live", "dense", "dense+triangles", "dense+inspect", "groom", "groom+inspect"),
)


class Scene:
    """Each method is a step."""

    def __init__(self, bpy: Any) -> None:
        self.bpy, self.ops, self.operator, self.options = bpy, bpy.ops, bpy.ops.appint.refine, {}

    @property
    def obj(self) -> Any:
        return self.bpy.context.object

    def _new(self, add: Callable[..., Any], levels: int, **options: Any) -> None:
        add(**options)
        self.options["levels"] = levels
        self.ops.object.select_all(action="SELECT")

    def torus(self) -> None:
        self._new(self.ops.mesh.primitive_torus_add, 4, major_segments=32, minor_segments=24)

    def grid(self) -> None:
        self._new(self.ops.mesh.primitive_torus_add, 2, major_segments=128, minor_segments=96)

    def dense(self) -> None:
        self._new(self.ops.mesh.primitive_torus_add, 0, major_segments=256, minor_segments=256)

    def icosphere(self) -> None:
        self._new(self.ops.mesh.primitive_ico_sphere_add, 6)

    def monkey(self) -> None:
        self._new(self.ops.mesh.primitive_monkey_add, 4)

    def cylinder(self) -> None:
        self._new(self.ops.mesh.primitive_cylinder_add, 11)

    def wire(self) -> None:
        self._new(self.ops.mesh.primitive_circle_add, 14)

    def circle(self) -> None:
        self._new(self.ops.curve.primitive_bezier_circle_add, 16)

    def hair(self) -> None:
        self._new(self.ops.object.curves_random_add, 8)

    def groom(self, hairs: int = 20_000, points: int = 8) -> None:
        self._new(self.ops.object.curves_random_add, 0)
        self.obj.data.add_curves([points] * hairs)
        places = np.random.default_rng(0).random((len(self.obj.data.points), 3), np.float32).cumsum(axis=0)
        self.obj.data.attributes["position"].data.foreach_set("vector", places.ravel())

    def triangles(self) -> None:
        self.ops.object.modifier_apply(modifier=self.obj.modifiers.new("Step", "TRIANGULATE").name)

    def mirror(self) -> None:
        self.edit()
        self.ops.mesh.bisect(plane_no=(1, 0, 0), clear_inner=True)
        self.ops.object.mode_set(mode="OBJECT")
        self.obj.modifiers.new("Mirror", "MIRROR")

    def subsurf(self) -> None:
        self.obj.modifiers.new("Subdivision", "SUBSURF").levels = 1

    def keys(self) -> None:
        for _ in range(16):
            self.obj.shape_key_add()

    def normals(self) -> None:
        mesh = self.obj.data
        mesh.shade_smooth()
        mesh.normals_split_custom_set_from_vertices([vertex.normal for vertex in mesh.vertices])

    def weights(self) -> None:
        for _ in range(8):
            self.obj.vertex_groups.new().add(range(len(self.obj.data.vertices)), 0.5, "REPLACE")

    def colours(self) -> None:
        for _ in range(4):
            self.obj.data.attributes.new("Colour", "FLOAT_COLOR", "CORNER")

    def bevel(self) -> None:
        self.obj.data.bevel_depth = 0.1

    def handles(self) -> None:
        self.options["bezier_output"] = True

    def edit(self) -> None:
        self.ops.object.mode_set(mode="EDIT")
        getattr(self.ops, self.obj.type.lower()).select_all(action="SELECT")

    def add(self) -> None:
        self.operator = partial(self.ops.appint.add_curve, levels=17)

    def live(self) -> None:
        self.operator, self.options = self.ops.appint.add_modifier, {"levels": 16}

    def inspect(self) -> None:
        self.operator, self.options = self.ops.appint.inspect, {}


def in_use(entry: str) -> int:
    """An entry of the process's status, in bytes."""
    return 1024 * int(re.findall(rf"{entry}:\s*(\d+)", Path("/proc/self/status").read_text())[0])


def measure_here(name: str) -> tuple[float, float]:
    """By how much the operator expected the memory to grow, and by how much it did, with evaluation and undo."""
    import bpy

    load().register()
    from appint.appint_blender import budget

    bpy.ops.wm.read_homefile(use_empty=True)
    scene, estimates = Scene(bpy), []
    for step in name.split("+"):
        getattr(scene, step)()
    bpy.context.view_layer.update()
    bpy.ops.ed.undo_push()
    Path("/proc/self/clear_refs").write_text("5")  # the peak starts anew
    start = in_use("VmRSS")
    budget.check_memory = lambda needed, *_: estimates.append(in_use("VmRSS") - start + needed)
    scene.operator(**scene.options)
    _ = scene.obj.evaluated_get(bpy.context.evaluated_depsgraph_get()).data  # a last subdivision waits for this
    bpy.ops.ed.undo_push()
    return max(estimates), in_use("VmHWM") - start


def capped(*arguments: str | Path) -> str:
    """The last line that Python prints, run with these arguments under the cap."""
    import resource  # which Windows lacks

    cap = partial(resource.setrlimit, resource.RLIMIT_AS, (CAP, CAP))
    command = [sys.executable, *arguments]
    done = subprocess.run(
        command, cwd=Path(__file__).parent, capture_output=True, text=True, preexec_fn=cap, timeout=300
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()[-1]


def measure(name: str) -> tuple[float, float]:
    estimate, peak = map(float, capped(__file__, "--here", name).split())
    return estimate, peak


def main(names: list[str]) -> None:
    if names[:1] == ["--here"]:
        print(*measure_here(names[1]), flush=True)
        os._exit(0)  # Blender can hang at exit
    print(f"{'Scene':26}{'Estimate':>10}{'Peak':>10}{'Ratio':>7}")
    for name in names or SCENES:
        estimate, peak = measure(name)
        print(f"{name:26}{estimate / 1e6:7.0f} MB{peak / 1e6:7.0f} MB{estimate / peak:7.2f}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
