"""The picture of Show Reading in docs/editing.md, as the overlay itself draws it. It needs the newest Blender."""

import os
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

import bpy
import matplotlib.pyplot as plt
import mesh_shapes as shapes
import numpy as np
from drawings import LETTER, flattened
from mathutils import Euler
from off_screen import appint, can_draw, picture
from shots import IMAGES

SIZE = (945, 300)


def scene() -> None:
    half = np.linspace(-np.pi / 2, np.pi / 2, 5)
    slot = np.vstack([shapes.ring(half + np.pi / 2, 0.6) + np.array([0, 0.7, 0])] * 2) * np.repeat([1, -1], 5)[:, None]
    wobble = 1 + np.random.default_rng(1).uniform(-0.25, 0.25, 7)
    shapes.wire(slot).location.x = -5.2
    shapes.wire(np.pad(flattened(LETTER, 4) / 4.5 - (1, 1.2), ((0, 0), (0, 1)))).location.x = -2.8
    shapes.wire(shapes.ring(8) * (0.7, 1.2, 1)).location.x = -0.5
    shapes.wire(shapes.ring(7, 0.9 * wobble)).location.x = 1.7
    part = shapes.combined(shapes.box(2.6, 2, 0.5), shapes.cylinder(12, 0.6))
    part.location.x, part.rotation_euler = 4.6, Euler((0, 0, 0.5)).to_matrix().to_euler()
    part.rotation_euler.rotate(Euler((-0.9, 0, 0)))
    bpy.ops.object.select_all(action="SELECT")


if __name__ == "__main__":
    if not can_draw():
        sys.exit("There is no drawing off screen here. It needs Mesa's EGL.")
    bpy.ops.wm.read_homefile(use_empty=True)
    appint.register()
    scene()
    view = np.diag([1 / 6.5, SIZE[0] / SIZE[1] / 6.5, -0.1, 1])
    plt.imsave(IMAGES / "reading.png", picture(SIZE, view)[::-1, :, :3].clip(0, 1))
    os._exit(0)  # Blender hangs at exit while a class is registered
