"""Saves tests/data/modifier-<version>.blend, which the tests open in every later Blender.

Run it with Blender 4.2, once for each version of the node group. The files of earlier versions stay as they are.
"""

import sys

import bpy
import numpy as np
from checkout import ROOT, load


def build() -> int:
    from curve_scenes import helix, poly, ring
    from live_scenes import ANY, FIXED, go_live, loop_edges, wire

    from appint.appint_blender.nodes.group import VERSION

    go_live(poly(helix(9), name="Helix"), Levels=4)
    go_live(poly(ring(8), True, "Tube", radius=[2] * 8), Tube_Radius=0.1)
    go_live(poly(ring(7, sweep=np.pi), True, "Filled D"), Corner_Angle=1.2, Fill_Shape=True)
    go_live(poly(ring(4), True, "Fixed"), Mode=FIXED)
    go_live(wire(ring(8), loop_edges(8)), Tube_Radius=0.1).name = "Wire Tube"
    go_live(wire(ring(20)[[0, 1, 5, 11, 13]], loop_edges(5)), Mode=ANY).name = "Uneven Wire"
    return VERSION


if __name__ == "__main__":
    if bpy.app.version[:2] != (4, 2):
        sys.exit("Run this with Blender 4.2, the oldest that is supported.")
    sys.path.append(str(ROOT / "tests"))
    appint = load()
    bpy.ops.wm.read_homefile(use_empty=True)
    appint.register()
    try:
        path = ROOT / "tests" / "data" / f"modifier-{build()}.blend"
        bpy.data.libraries.write(str(path), {bpy.context.scene}, compress=True)
    finally:
        appint.unregister()
