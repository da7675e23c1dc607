"""The pictures of docs/walkthroughs.md. Each shows what that page's own script makes."""

import re
import sys
from math import radians
from pathlib import Path
from typing import Any

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

import bpy
import checkout
from mathutils import Euler, Vector
from PIL import Image

DOCS = checkout.ROOT / "docs"
ACCENT, GREY, INK = (0.95, 0.25, 0.03, 1), (0.62, 0.66, 0.72, 1), (0.02, 0.02, 0.03, 1)


def placed(data: Any, x: float, colour: tuple[float, ...]) -> Any:
    obj = bpy.data.objects.new("Shown", data)
    obj.location.x, obj.color = x, colour
    bpy.context.collection.objects.link(obj)
    return obj


def render(name: str, centre: tuple[float, ...], width: float, tilt: float, size: tuple[int, int]) -> None:
    scene, path = bpy.context.scene, DOCS / "images" / f"walk-{name}.png"
    scene.camera = camera = placed(bpy.data.cameras.new("Camera"), 0, INK)
    camera.data.type, camera.data.ortho_scale = "ORTHO", width
    camera.rotation_euler = Euler((radians(tilt), 0, 0))
    camera.location = Vector(centre) + camera.rotation_euler.to_matrix() @ Vector((0, 0, width))
    scene.world = bpy.data.worlds.new("Paper")
    scene.world.color = (1, 1, 1)
    scene.render.engine, scene.display.shading.color_type = "BLENDER_WORKBENCH", "OBJECT"
    scene.view_settings.view_transform, scene.view_settings.exposure, scene.render.dither_intensity = "Standard", 0.5, 0
    scene.render.resolution_x, scene.render.resolution_y, scene.render.filepath = *size, str(path)
    bpy.ops.render.render(write_still=True)
    Image.open(path).convert("RGB").quantize(128).save(path, optimize=True)


def spring(names: dict[str, Any]) -> None:
    obj = names["spring"]
    bare = placed(obj.data.copy(), -3.4, GREY)
    bare.data.bevel_depth, bare.show_only_shape_key = 0.02, True
    for point in obj.data.splines[0].points:
        bpy.ops.mesh.primitive_uv_sphere_add(radius=0.06, location=point.co.xyz - Vector((3.4, 0, 0)))
        bpy.context.object.color = INK
    names["pressed"].value = 1
    placed(bpy.data.meshes.new_from_object(obj.evaluated_get(bpy.context.evaluated_depsgraph_get())), 3.4, ACCENT)
    names["pressed"].value, obj.color = 0, ACCENT
    render("spring", (0, 0, 1.75), 10.4, 64, (880, 400))


def holes(names: dict[str, Any]) -> None:
    placed(names["coarse"], -33, GREY)
    names["part"].location.x, names["part"].color = 33, ACCENT
    render("holes", (0, 0, 0), 132, 35, (880, 230))


def rail(names: dict[str, Any]) -> None:
    for obj in names["stairs"]:
        obj.color = GREY
    names["rail"].color = ACCENT
    render("rail", (0, 0, 1.85), 4.2, 70, (400, 520))


if __name__ == "__main__":
    appint, names = checkout.load(), {}
    scripts = re.findall(r"```python\n(.*?)```", (DOCS / "walkthroughs.md").read_text(encoding="utf-8"), re.DOTALL)
    appint.register()
    try:
        for script, picture in zip(scripts, (spring, holes, rail), strict=True):
            bpy.ops.wm.read_homefile(use_empty=True)
            exec(script, names)
            picture(names)
    finally:
        appint.unregister()
