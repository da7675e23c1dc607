"""The README's picture: text, a part from an STL file and a spring, before and after Refine."""

import sys
import tempfile
from pathlib import Path
from typing import Any

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

import bpy
import checkout
import matplotlib.pyplot as plt
import mesh_shapes as shapes
import numpy as np
from parts import score
from shots import IMAGES, rendered, stage

appint = checkout.load()
SIZE = 700  # pixels


def text() -> Any:
    bpy.ops.object.text_add()
    letters = bpy.context.object.data
    letters.body, letters.resolution_u, letters.extrude = "Sg", 4, 0.06
    bpy.ops.object.convert(target="MESH")
    bpy.context.object.data.shade_flat()
    return bpy.context.object


def part() -> Any:
    with tempfile.TemporaryDirectory() as folder:
        score.load(
            score.Part.load(checkout.ROOT / "tests/data/parts/boolean_collar_2.npz"), Path(folder) / "part.stl", None
        )
    return bpy.context.object


def spring() -> Any:
    return shapes.helix_tube(sides=6, per_turn=8, rings=29)


def cropped(pictures: list[np.ndarray]) -> list[np.ndarray]:
    """Without the white margin that they share."""
    ink = np.min(pictures, axis=(0, 3)) < 0.98
    rows, columns = (np.flatnonzero(ink.any(axis=axis)) for axis in (1, 0))
    return [picture[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1] for picture in pictures]


def main() -> None:
    works = {"Text, as a mesh": text, "A part for printing, from STL": part, "A spring": spring}
    grid = plt.subplots(2, len(works), figsize=(10.5, 6), layout="constrained")[1]
    for column, (title, make) in zip(grid.T, works.items()):
        bpy.ops.wm.read_homefile(use_empty=True)
        stage(make(), *((0.35, 0.25) if make is text else ()))
        bpy.context.scene.render.resolution_x = bpy.context.scene.render.resolution_y = SIZE
        before = rendered()
        bpy.ops.appint.refine(levels=3, move_strays=True)
        for axes, picture in zip(column, cropped([before, rendered()])):
            axes.imshow(picture)
            axes.axis("off")
        column[0].set_title(title, fontsize=12)
    for height, label in ((0.72, "Before"), (0.24, "After")):
        plt.figtext(0.005, height, label, fontsize=12, rotation=90, va="center")
    plt.savefig(IMAGES / "real-work.png", dpi=110)


if __name__ == "__main__":
    appint.register()
    try:
        main()
    finally:
        appint.unregister()
