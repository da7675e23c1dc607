"""Draws the overlay with no screen. As a script, it saves the pixels of a D to the file that is named."""

import os
import sys
from typing import Any

import bpy
import checkout
import numpy as np

appint = checkout.load()
BACKGROUND = (0.16, 0.16, 0.16, 1.0)


def can_draw() -> bool:
    """Only recent Blenders can, and they need Mesa's EGL."""
    import gpu

    try:
        gpu.init()
    except (AttributeError, RuntimeError, SystemError):
        return False
    return True


def picture(size: tuple[int, int], perspective: np.ndarray, behind: Any = lambda: None) -> np.ndarray:
    """(rows, columns, 4) pixels of the selection's reading, from the bottom up. `behind` draws the scene first."""
    import gpu
    from mathutils import Matrix

    from appint.appint_blender.overlay import paint, watch

    watch.refresh()
    screen = gpu.types.GPUOffScreen(*size)
    pixels = Matrix.Translation((-1, -1, 0)) @ Matrix.Diagonal((2 / size[0], 2 / size[1], 1, 1))
    with screen.bind(), gpu.matrix.push_pop(), gpu.matrix.push_pop_projection():
        frame = gpu.state.active_framebuffer_get()
        frame.clear(color=BACKGROUND, depth=1.0)
        gpu.matrix.load_identity()
        gpu.matrix.load_projection_matrix(Matrix(perspective))
        behind()
        paint.paint_lines(paint.line_batches(watch.shown.sketches), 1.0)
        gpu.matrix.load_projection_matrix(pixels)
        paint.paint_marks(watch.shown.sketches, perspective, size, 1.0)
        found = frame.read_color(0, 0, *size, 4, 0, "FLOAT")
    found.dimensions = 4 * size[0] * size[1]
    return np.array(found).reshape(size[1], size[0], 4)


def main() -> None:
    from mesh_shapes import ring, wire

    if not can_draw():
        print("There is no drawing off screen here.")
        return
    bpy.ops.wm.read_homefile(use_empty=True)
    appint.register()
    wire(ring(np.linspace(0, np.pi, 9)))
    np.save(sys.argv[1], picture((400, 300), np.diag([1 / 2, 1 / 1.5, 1, 1])))


if __name__ == "__main__":
    main()
    sys.stdout.flush()
    os._exit(0)  # Blender hangs at exit while a class is registered
