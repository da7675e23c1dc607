"""Renders of meshes for the manual's pictures."""

import tempfile
from pathlib import Path
from typing import Any

import bpy
import checkout
import matplotlib.pyplot as plt
import mesh_shapes as shapes
import numpy as np
from mathutils import Vector

IMAGES = checkout.ROOT / "docs" / "images"


def stage(obj: Any, tilt: float = 1.1, turn: float = 0.75) -> None:
    """A camera that frames the object, and a white background."""
    scene, points = bpy.context.scene, shapes.positions(obj)
    centre = (points.min(axis=0) + points.max(axis=0)) / 2
    size = 2 * np.linalg.norm(points - centre, axis=1).max()
    scene.camera = bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera"))
    scene.camera.data.type, scene.camera.data.ortho_scale = "ORTHO", 1.05 * size
    scene.camera.rotation_euler = (tilt, 0, turn)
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


def with_edges(obj: Any) -> np.ndarray:
    """A render that shows the edges too."""
    wire = obj.copy()
    bpy.context.scene.collection.objects.link(wire)
    lines = wire.modifiers.new("Edges", "WIREFRAME")
    lines.thickness, lines.use_even_offset = bpy.context.scene.camera.data.ortho_scale / 250, False
    wire.color, bpy.context.scene.display.shading.color_type = (0.02, 0.02, 0.02, 1), "OBJECT"
    picture = rendered()
    bpy.data.objects.remove(wire)
    return picture
