"""The pictures of docs/meshes.md: meshes before and after Refine, rendered with flat shading."""

import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

import bpy
import checkout
import matplotlib.pyplot as plt
import mesh_shapes as shapes
import numpy as np
from mathutils import Vector

appint = checkout.load()
IMAGES = checkout.ROOT / "docs" / "images"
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


def stage(obj: Any) -> None:
    """A camera that frames the object, and a white background."""
    scene, points = bpy.context.scene, shapes.positions(obj)
    centre = (points.min(axis=0) + points.max(axis=0)) / 2
    size = 2 * np.linalg.norm(points - centre, axis=1).max()
    scene.camera = bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera"))
    scene.camera.data.type, scene.camera.data.ortho_scale = "ORTHO", 1.05 * size
    scene.camera.rotation_euler = (1.1, 0, 0.75)
    scene.camera.location = Vector(centre) + scene.camera.rotation_euler.to_matrix() @ Vector((0, 0, 2 * size))
    scene.collection.objects.link(scene.camera)
    scene.world = bpy.data.worlds.new("White")
    scene.world.color, scene.view_settings.view_transform = (1, 1, 1), "Standard"
    scene.render.engine, scene.render.resolution_x, scene.render.resolution_y = "BLENDER_WORKBENCH", 400, 400
    scene.render.dither_intensity = 0


def rendered() -> np.ndarray:
    with tempfile.TemporaryDirectory() as folder:
        bpy.context.scene.render.filepath = str(Path(folder) / "shot.png")
        bpy.ops.render.render(write_still=True)
        return plt.imread(bpy.context.scene.render.filepath)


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
