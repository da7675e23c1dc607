"""Fit beside the loop tools of Blender 5.3. Each figure is the largest distance of a vertex from the true shape."""

import os
import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import bpy  # isort: skip  (the wheel provides bmesh only once bpy is loaded)
import bmesh
import checkout
import mesh_shapes as shapes
import numpy as np

appint = checkout.load()
Miss = Callable[[np.ndarray], np.ndarray]


def loop(width: float, noise: float) -> Miss:
    points = shapes.ring(32) * (width, 1, 1) + np.random.default_rng(0).normal(0, noise, (32, 3))
    shapes.loft([points, 2 * shapes.ring(32) * (width, 1, 1)])
    select(lambda index: index < 32)
    true = shapes.ring(200_000) * (width, 1, 1)
    return lambda found: np.array([np.linalg.norm(true - point, axis=1).min() for point in found[:32]])


def cut_cylinder(neighbours: bool) -> Miss:
    """With a loop cut flat into one of 12 sides. Curve takes all other vertices as its selection."""

    def cut(mesh: Any) -> None:
        side = [edge for edge in mesh.edges if {vertex.index % 12 for vertex in edge.verts} == {0, 1}]
        bmesh.ops.subdivide_edges(mesh, edges=side, cuts=1, use_grid_fill=True)

    shapes.edit(shapes.lathe([(1, 0), (1, 1), (1, 2)], 12, caps=False), cut)
    select(lambda index: (index < 36) == neighbours)
    return lambda found: np.abs(np.hypot(*found.T[:2]) - 1)


def select(which: Callable[[int], bool]) -> None:
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.select_all(action="DESELECT")
    mesh = bmesh.from_edit_mesh(bpy.context.object.data)
    for vertex in mesh.verts:
        vertex.select = which(vertex.index)
    mesh.select_flush_mode()


def error(make: Callable[[], Miss], tool: Callable[[], Any]) -> float:
    bpy.ops.wm.read_homefile(use_empty=True)
    miss = make()
    tool()
    bpy.ops.object.mode_set(mode="OBJECT")
    return float(miss(shapes.positions(bpy.context.object)).max())


def main() -> None:
    appint.register()
    fit, circularize = bpy.ops.appint.fit, bpy.ops.mesh.circularize
    curve = partial(bpy.ops.mesh.curve_edge_loops_between_selected, regular=False, extend_loop=True)  # its best here
    cases = {
        "circle, noise 0.03": (lambda: loop(1, 0.03), lambda: loop(1, 0.03), circularize),
        "ellipse of 1.5 by 1, noise 0.03": (lambda: loop(1.5, 0.03), lambda: loop(1.5, 0.03), circularize),
        "loop cut into a cylinder": (lambda: cut_cylinder(False), lambda: cut_cylinder(True), curve),
    }
    rows = [
        f"{name:34}{error(ours, lambda: None):9.1e}{error(ours, fit):9.1e}{error(theirs, peer):9.1e}"
        for name, (ours, theirs, peer) in cases.items()
    ]
    print(f"{'':34}{'before':>9}{'Fit':>9}{'peer':>9}", *rows, sep="\n")


if __name__ == "__main__":
    main()
    sys.stdout.flush()
    os._exit(0)  # Blender hangs at exit while a class is registered
