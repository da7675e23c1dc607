"""The pictures of docs/meshes.md: meshes before and after Refine, rendered with flat shading."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

import bpy
import checkout
import matplotlib.pyplot as plt
import mesh_shapes as shapes
import numpy as np
from shots import IMAGES, rendered, stage

appint = checkout.load()
Makers = dict[str, Callable[[], Any]]


def pebble() -> Any:
    obj = shapes.primitive("ico_sphere", subdivisions=2)
    points = shapes.positions(obj)
    obj.data.vertices.foreach_set("co", (points * (1 + 0.2 * np.sin(points @ [[3], [2], [1]]))).ravel())
    return obj


MODELLED: Makers = {
    "cylinder": shapes.cylinder,
    "torus": lambda: shapes.primitive("torus", major_segments=8, minor_segments=6),
    "UV sphere": lambda: shapes.primitive("uv_sphere", segments=8, ring_count=4),
    "tube along a helix": shapes.helix_tube,
    "Suzanne": lambda: shapes.primitive("monkey"),
}
EVERYDAY: Makers = {
    "bevelled cylinder": lambda: shapes.applied(shapes.cylinder(12), "BEVEL", width=0.3, segments=2, angle_limit=1),
    "nut": lambda: shapes.combined(shapes.cylinder(6, depth=0.8), shapes.cylinder(12, 0.55)),
    "lathed vase": lambda: shapes.lathe([(0.6, 0), (1, 0.5), (0.9, 1.1), (0.5, 1.6), (0.35, 2.1), (0.5, 2.6)]),
    "Boolean holes": lambda: shapes.combined(
        shapes.cylinder(12), shapes.cylinder(12, 0.6, 4), shapes.cylinder(12, 0.4, 4, rotation=(0, np.pi / 2, 0))
    ),
    "irregular triangles": pebble,
}
TRIANGULATED: Makers = {
    "countersink": lambda: shapes.countersunk_plate(8),
    "fillet and chamfer": lambda: shapes.filleted_boss(12),
    "rims of 12, 17 and 9": lambda: shapes.zipped((12, 1, 0), (17, 1, 1), (9, 0.6, 1.4)),
    "cross hole": shapes.cross_drilled,
    "rounded box": lambda: shapes.triangulated(shapes.bevelled_box(2)),
}


def gallery(makers: Makers, name: str) -> None:
    grid = plt.subplots(2, len(makers), figsize=(10.5, 4.5), layout="constrained")[1]
    for (before, after), (title, make) in zip(grid.T, makers.items()):
        bpy.ops.wm.read_homefile(use_empty=True)
        stage(make())
        before.imshow(rendered())
        bpy.ops.appint.refine(levels=2, move_strays=True)
        after.imshow(rendered())
        before.set_title(title, fontsize=10)
    for axes in grid.flat:
        axes.axis("off")
    plt.savefig(IMAGES / name, dpi=90)


if __name__ == "__main__":
    appint.register()
    try:
        gallery(MODELLED, "mesh-modelled.png")
        gallery(EVERYDAY, "mesh-everyday.png")
        gallery(TRIANGULATED, "mesh-triangulated.png")
    finally:
        appint.unregister()
