"""The picture of docs/editing.md: meshes and curves before and after Resample, Fit and Simplify."""

import sys
from pathlib import Path
from typing import Any

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

import bpy
import checkout
import matplotlib.pyplot as plt
import mesh_shapes as shapes
import numpy as np
from shots import IMAGES, stage, with_edges

appint = checkout.load()
VASE = [(0.6, 0), (1, 0.5), (1.1, 1), (0.8, 1.6), (0.45, 2.1), (0.6, 2.6)]
RESAMPLED = {
    "Resample: 8 to 21 sides": (lambda: shapes.lathe(VASE), 21),
    "32 to 11 sides": (lambda: shapes.combined(shapes.box(4, 3, 0.8), shapes.cylinder(32)), 11),
    "2 to 5 segments": (lambda: shapes.bevelled_box(2), 5),
}


def outline(axes: Any, points: np.ndarray, marked: np.ndarray) -> None:
    axes.fill(*points.T[:2], fill=False, color="0.3")
    axes.plot(*marked.T[:2], "o", color="tab:orange", markersize=3)
    axes.set_aspect("equal")
    axes.margins(0.1)


def fit(before: Any, after: Any) -> None:
    rng = np.random.default_rng(2)
    drawn = shapes.ring(np.linspace(0, 2 * np.pi, 24, endpoint=False) + rng.normal(0, 0.05, 24))[:, :2] * (1, 1.5)
    drawn += rng.normal(0, 0.04, drawn.shape)
    fitted = appint.fit(drawn, closed=True, even=True)
    outline(before, drawn, drawn)
    outline(after, fitted, fitted)
    before.set_title("Fit, with Even Spacing", fontsize=10)


def simplify(before: Any, after: Any) -> None:
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.object.text_add()
    bpy.context.object.data.body, bpy.context.object.data.fill_mode = "S", "NONE"
    bpy.context.object.data.resolution_u = 6
    bpy.ops.object.convert(target="MESH")
    dense = shapes.positions(bpy.context.object)
    bpy.ops.appint.simplify()
    knots = np.array([knot.co for knot in bpy.context.object.data.splines[0].bezier_points])
    bpy.ops.object.convert(target="MESH")
    outline(before, dense, dense)
    outline(after, shapes.positions(bpy.context.object), knots)
    before.set_title(f"Simplify: {len(dense)} to {len(knots)} points", fontsize=10)


def main() -> None:
    grid = plt.subplots(2, 5, figsize=(10.5, 4.5), layout="constrained")[1]
    for (before, after), (title, (make, count)) in zip(grid.T, RESAMPLED.items()):
        bpy.ops.wm.read_homefile(use_empty=True)
        stage(obj := make())
        before.imshow(with_edges(obj))
        bpy.ops.appint.resample(count=count)
        after.imshow(with_edges(obj))
        before.set_title(title, fontsize=10)
    fit(*grid[:, 3])
    simplify(*grid[:, 4])
    for axes in grid.flat:
        axes.axis("off")
    plt.savefig(IMAGES / "editing.png", dpi=90)


if __name__ == "__main__":
    appint.register()
    try:
        main()
    finally:
        appint.unregister()
