"""Installs the zip in Blender, refines five coarse curves with the operator, and shows the result."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from archive import build
from checkout import ROOT
from installed import blender_with
from numpy import cos, exp, pi, sin
from shapes import EXACT_FLOAT32, Case, error, xyz

LEVELS = 4
BEZIER = "Bézier circle"
PAPER, INK, ACCENT, GREY = (1, 1, 1), (0.01, 0.012, 0.02), (0.9, 0.16, 0.01), (0.2, 0.23, 0.28)


def demo_cases() -> list[Case]:
    def case(name: str, curve: Callable[[np.ndarray], np.ndarray], turns: float, edges: int, closed: bool) -> Case:
        return Case("demo", name, curve, np.linspace(0, 2 * pi * turns, edges + 1), closed)

    return [
        case("Circle", lambda t: xyz(cos(t), sin(t)), 1, 8, True),
        case("Ellipse", lambda t: xyz(1.25 * cos(t + 0.3), 0.7 * sin(t + 0.3)), 1, 6, True),
        case("Helix", lambda t: xyz(0.8 * cos(t), t / (3 * pi) - 1, 0.8 * sin(t)), 3, 15, False),
        case("Spiral", lambda t: xyz(cos(t), sin(t)) * 0.14 * exp(0.18 * t)[..., None], 2, 12, False),
        case(BEZIER, lambda t: xyz(-cos(t), sin(t)), 1, 4, True),
    ]


def add_curve(bpy: Any, case: Case, place: tuple[float, float, float], label: str) -> Any:
    if case.name == BEZIER:
        bpy.ops.curve.primitive_bezier_circle_add()
        obj = bpy.context.object
    else:
        obj = bpy.data.objects.new(case.name, bpy.data.curves.new(case.name, "CURVE"))
        bpy.context.collection.objects.link(obj)
        spline = obj.data.splines.new("POLY")
        spline.points.add(len(case.points) - 1)
        spline.points.foreach_set("co", np.c_[case.points, np.ones(len(case.points))].ravel())
        spline.use_cyclic_u = case.closed
    obj.name, obj.location, obj.data.dimensions, obj.data.bevel_depth = f"{case.name} {label}", place, "3D", 0.018
    obj.rotation_euler.x = 0.3 * (case.name == "Helix")
    obj.data.use_path = False  # or its children would ride along it
    return obj


def points_of(obj: Any) -> np.ndarray:
    spline = obj.data.splines[0]
    return np.array([point.co[:3] for point in spline.bezier_points or spline.points])


def paint(bpy: Any, obj: Any, colour: tuple[float, float, float]) -> None:
    """A flat colour that needs no light."""
    material = bpy.data.materials.new(obj.name)
    material.diffuse_color, material.use_nodes = (*colour, 1), True
    glow = material.node_tree.nodes.new("ShaderNodeEmission")
    glow.inputs["Color"].default_value = (*colour, 1)
    material.node_tree.links.new(glow.outputs[0], material.node_tree.nodes["Material Output"].inputs["Surface"])
    obj.data.materials.append(material)


def mark_points(bpy: Any, obj: Any, points: np.ndarray) -> None:
    for point in points:
        bpy.ops.mesh.primitive_ico_sphere_add(radius=0.055, location=point)
        bpy.context.object.parent = obj
        paint(bpy, bpy.context.object, INK)


def write(bpy: Any, text: str, x: float, y: float, size: float = 0.27) -> None:
    bpy.ops.object.text_add(location=(x, y, 0))
    label = bpy.context.object
    label.data.body, label.data.size, label.data.align_x, label.data.align_y = text, size, "CENTER", "CENTER"
    paint(bpy, label, INK)


def render(bpy: Any, path: Path) -> None:
    scene = bpy.context.scene
    bpy.ops.object.camera_add(location=(5.1, -0.1, 10))
    scene.camera = bpy.context.object
    scene.camera.data.type, scene.camera.data.ortho_scale = "ORTHO", 16.4
    scene.world = bpy.data.worlds.new("Paper")
    scene.world.color = PAPER
    scene.render.engine, scene.cycles.samples, scene.cycles.use_denoising = "CYCLES", 16, False
    scene.view_settings.view_transform, scene.render.dither_intensity = "Standard", 0
    scene.render.resolution_x, scene.render.resolution_y, scene.render.filepath = 1400, 580, str(path)
    scene.render.image_settings.color_mode, scene.render.use_stamp_filename = "RGB", False
    bpy.ops.render.render(write_still=True)


def main(folder: Path) -> None:
    archive, errors = build(folder), {}
    with blender_with(archive) as bpy:
        print(f"Installed {archive.name} in Blender {bpy.app.version_string}")
        for column, case in enumerate(demo_cases()):
            x = 2.9 * column
            before, after = add_curve(bpy, case, (x, 1.4, 0), "before"), add_curve(bpy, case, (x, -1.3, 0), "after")
            given = points_of(after)
            bpy.ops.object.select_all(action="DESELECT")
            after.select_set(True)
            bpy.ops.appint.refine(levels=LEVELS)
            errors[case.name] = error(case, given, points_of(after), LEVELS)
            for obj, colour in ((before, GREY), (after, ACCENT)):
                paint(bpy, obj, colour)
                mark_points(bpy, obj, given)
            write(bpy, f"{case.name}\nerror {errors[case.name]:.0e}", x, -2.95)
        write(bpy, "Before", -2.2, 1.4, 0.36)
        write(bpy, "After", -2.2, -1.3, 0.36)
        render(bpy, folder / "demo.png")
        bpy.ops.wm.save_as_mainfile(filepath=str(folder / "demo.blend"))

    print("\nLargest distance from the true curve, as a share of its size:")
    for name, found in errors.items():
        print(f"  {name:15}{found:.1e}")
    print(f"Wrote {folder / 'demo.blend'} and {folder / 'demo.png'}")
    if max(errors.values()) > EXACT_FLOAT32:
        sys.exit(f"An error is above {EXACT_FLOAT32}.")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve() if sys.argv[1:] else ROOT / "dist")
