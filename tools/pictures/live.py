"""The plots of docs/live.md, from what the operators and the modifier make in Blender."""

import sys
from pathlib import Path
from typing import Any

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

import bpy
import checkout
import matplotlib.pyplot as plt
import numpy as np

appint = checkout.load()
IMAGES = checkout.ROOT / "docs" / "images"
SIDE_VIEW = np.array([[1, 0], [0, 0.35], [0, 0.94]])


def shown() -> np.ndarray:
    mesh = bpy.context.object.evaluated_get(bpy.context.evaluated_depsgraph_get()).to_mesh()
    return np.array([vertex.co for vertex in mesh.vertices])[
        [*mesh.edges[0].vertices[:1], *(e.vertices[1] for e in mesh.edges)]
    ]


def draw(axes: Any, curve: np.ndarray, points: np.ndarray, title: str) -> None:
    axes.plot(*curve.T, color="#e8590c", linewidth=1.6)
    axes.plot(*points.T, "o", color="#222", markersize=3)
    axes.set_title(title, fontsize=10)
    axes.set_aspect("equal", "datalim")


def sheet(rows: int, columns: int, height: float) -> Any:
    grid = plt.subplots(rows, columns, figsize=(10.5, height), layout="constrained")[1]
    for axes in grid.flat:
        axes.axis("off")
    return grid


def primitives() -> None:
    from appint.core.curves.formulas import SHAPES

    for axes, shape in zip(sheet(3, 6, 5.6).flat, SHAPES):
        bpy.ops.appint.add_curve(shape=shape.upper(), levels=4)
        view = SIDE_VIEW if shape in ("helix", "conical_spiral") else np.eye(3, 2)
        draw(axes, shown() @ view, appint.primitive(shape).points @ view, shape.replace("_", " "))
    plt.savefig(IMAGES / "live-primitives.png", dpi=85)


def modes() -> None:
    outlines = (
        appint.primitive("ellipse", 5, radius_y=0.5).points,
        appint.primitive("circle", 24).points[[0, 2, 8, 13, 20]],
        np.array([(0, 0, 0), (2, 0, 0), (2.3, 1, 0), (1, 1.2, 0), (0.8, 2.2, 0), (-0.5, 1.9, 0), (-0.9, 0.9, 0)]),
    )
    for row, points in zip(sheet(3, 3, 5.6), outlines):
        bpy.ops.appint.add_curve(output="POINTS", points=len(points))
        for control, point in zip(bpy.context.object.data.splines[0].points, points):
            control.co.xyz = point
        for axes, mode in zip(row, ("Even Spacing", "Any Spacing", "Fixed Tension")):
            bpy.ops.appint.add_modifier(levels=5, mode=mode.upper().replace(" ", "_"))
            draw(axes, shown()[:, :2], points[:, :2], mode if points is outlines[0] else "")
    plt.savefig(IMAGES / "live-modes.png", dpi=70)


if __name__ == "__main__":
    bpy.ops.wm.read_homefile(use_empty=True)
    appint.register()
    try:
        primitives()
        modes()
    finally:
        appint.unregister()
