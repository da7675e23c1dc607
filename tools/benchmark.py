"""Appint's speed beside its peers', in one run. Give words of the rows' names to run those alone.

The two take turns, with three calls each turn, and each figure is the best call of five turns. Every call reads its
input afresh, but for the row that says otherwise. The rows of real data need APPINT_OUTLINES and APPINT_PARTS.
"""

import contextlib
import io
import os
import platform
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import bpy
import checkout
import numpy as np
import outlines
from parts import score
from scipy.interpolate import CubicSpline

appint = checkout.load()
LEVELS, HAIR_POINTS = 4, 12
PART = Path(os.environ.get("APPINT_PARTS", checkout.ROOT.parent / "shared/data/parts/real")) / "bot_phone_mount.npz"
FOUR_POINT = appint.Scheme.from_exponents([0, 0, 0.1j, -0.1j])
Work = Callable[[], Any]
Setup = Callable[[], Work]  # prepares, off the clock, and returns what to time
Pair = tuple[Setup, Setup]  # ours and the peer's


def free_loop(count: int, rng: np.random.Generator, waves: tuple[int, ...] = (2, 3)) -> np.ndarray:
    t = np.cumsum(rng.uniform(0.5, 1.5, count))
    t *= 2 * np.pi / t[-1]
    radius = np.exp(sum(rng.uniform(0.1, 0.5) / k * np.sin(k * t + rng.uniform(0, 6)) for k in waves))
    return np.c_[radius * np.cos(t), radius * np.sin(t)] @ np.linalg.qr(rng.normal(size=(3, 3)))[0][:2]


def ellipse(count: int, rng: np.random.Generator) -> np.ndarray:
    t = np.arange(count) * 2 * np.pi / count
    return np.c_[np.cos(t), np.sin(t)] @ rng.normal(size=(2, 3))


def spline(points: np.ndarray) -> np.ndarray:
    """On even knots, which is scipy's quickest case."""
    curve = CubicSpline(np.arange(len(points) + 1), np.vstack([points, points[:1]]), bc_type="periodic")
    return curve(np.arange(len(points) * 2**LEVELS) / 2**LEVELS)


def one_curve(scale: int, scheme: Any, rough: bool = False) -> Pair:
    rng, count = np.random.default_rng(0), 65_536 * scale
    points = rng.normal(size=(count, 3)).cumsum(axis=0) if rough else free_loop(count, rng, (2, 3, 50, 900))
    return lambda: lambda: appint.refine(points, LEVELS, closed=True, scheme=scheme), lambda: lambda: spline(points)


def loop_by_loop(loops: list[np.ndarray]) -> Pair:
    return lambda: lambda: appint.refine_many(loops, LEVELS, closed=True), lambda: lambda: list(map(spline, loops))


def many_loops(scale: int) -> Pair:
    rng = np.random.default_rng(0)
    return loop_by_loop([make(32, rng) for _ in range(1000 * scale) for make in (ellipse, free_loop)])


def real_outlines(scale: int) -> Pair:
    closed = [each.points for each in outlines.load(outlines.DATA / "outlines.npz") if each.closed]
    return loop_by_loop([np.c_[points.real, points.imag] for points in closed] * scale)


def in_edit_mode(make: Callable[[], Any]) -> Pair:
    def setup(work: Work) -> Work:
        make()
        bpy.ops.object.mode_set(mode="EDIT")
        bpy.ops.mesh.select_all(action="SELECT")
        return work

    return (
        lambda: setup(lambda: bpy.ops.appint.refine(levels=2)),
        lambda: setup(lambda: bpy.ops.mesh.subdivide(number_cuts=3, smoothness=1)),
    )


def part(scale: int) -> Pair:
    """At a larger scale, so many copies side by side in one mesh."""

    def make() -> None:
        one = score.Part.load(PART)
        shifts, count = np.outer(np.arange(scale), (1.1 * np.ptp(one.vertices[:, 0]), 0, 0)), len(one.vertices)
        vertices = np.concatenate([one.vertices + shift for shift in shifts])
        triangles = np.concatenate([one.triangles + count * copy for copy in range(scale)])
        with tempfile.TemporaryDirectory() as folder:
            score.load(replace(one, vertices=vertices, triangles=triangles), Path(folder) / "part.stl", None)

    return in_edit_mode(make)


def redone(scale: int) -> Pair:
    """As the redo panel does it: undo, and run again with another amount. The peer is the first run."""
    first = part(scale)[0]

    def again() -> Work:
        work = first()
        bpy.ops.ed.undo_push()
        bpy.ops.ed.undo_push()
        bpy.ops.appint.refine("EXEC_DEFAULT", True, levels=1)
        bpy.ops.ed.undo()
        return work

    return again, first


def torus(scale: int) -> Pair:
    def make() -> None:
        bpy.ops.wm.read_homefile(use_empty=True)
        around, across = (128, 64) if scale == 1 else (256 * scale // 8, 256)
        u, v = np.meshgrid(
            np.arange(around) * 2 * np.pi / around, np.arange(across) * 2 * np.pi / across, indexing="ij"
        )
        points = np.stack([(1 + np.cos(v) / 4) * np.cos(u), (1 + np.cos(v) / 4) * np.sin(u), np.sin(v) / 4], axis=-1)
        grid = np.arange(around * across).reshape(around, across)
        quads = np.stack([np.roll(grid, shift, (0, 1)) for shift in ((0, 0), (1, 0), (1, 1), (0, 1))], axis=-1)
        mesh = bpy.data.meshes.new("Torus")
        mesh.from_pydata(points.reshape(-1, 3), [], quads.reshape(-1, 4).tolist())
        activate(mesh)

    return in_edit_mode(make)


def activate(data: Any) -> Any:
    obj = bpy.data.objects.new(data.name, data)
    bpy.context.collection.objects.link(obj)
    obj.select_set(True)
    bpy.context.view_layer.objects.active = obj
    return obj


def groom(scale: int) -> Any:
    bpy.ops.wm.read_homefile(use_empty=True)
    rng, count = np.random.default_rng(0), 10_000 * scale
    steps = np.cumsum(rng.normal(0, 0.003, (count, HAIR_POINTS, 3)), axis=1) + np.array([0, 0, 0.02])
    curves = bpy.data.hair_curves.new("Hair")
    curves.add_curves([HAIR_POINTS] * count)
    points = rng.uniform(-0.1, 0.1, (count, 1, 3)) + np.cumsum(steps, axis=1)
    curves.attributes["position"].data.foreach_set("vector", points.astype(np.float32).ravel())
    return activate(curves)


def resampled(obj: Any) -> Any:
    """The peer for hair: Resample Curve on its Catmull-Rom curves, to as many points as Appint gives."""
    tree = bpy.data.node_groups.new("Resample", "GeometryNodeTree")
    for side in ("INPUT", "OUTPUT"):
        tree.interface.new_socket("Geometry", in_out=side, socket_type="NodeSocketGeometry")
    source, node, sink = map(tree.nodes.new, ("NodeGroupInput", "GeometryNodeResampleCurve", "NodeGroupOutput"))
    node.inputs["Count"].default_value = (HAIR_POINTS - 1) * 2**LEVELS + 1
    tree.links.new(source.outputs[0], node.inputs["Curve"])
    tree.links.new(node.outputs[0], sink.inputs[0])
    obj.modifiers.new("Resample", "NODES").node_group = tree
    return obj


def hair(scale: int) -> Pair:
    def ours() -> Work:
        groom(scale)
        return lambda: bpy.ops.appint.refine(levels=LEVELS)

    def peer() -> Work:
        resampled(groom(scale))
        return lambda: bpy.ops.object.modifier_apply(modifier="Resample")

    return ours, peer


def live(scale: int) -> Pair:
    def evaluation(obj: Any) -> Work:
        bpy.context.view_layer.update()
        obj.data.update_tag()
        return bpy.context.view_layer.update

    def ours() -> Work:
        obj = groom(scale)
        bpy.ops.appint.add_modifier(levels=LEVELS)
        return evaluation(obj)

    return ours, lambda: evaluation(resampled(groom(scale)))


def seconds(setup: Setup) -> float:
    with contextlib.redirect_stdout(io.StringIO()):
        work = setup()
        start = time.perf_counter()
        work()
    return time.perf_counter() - start


def peak_share(setup: Setup) -> float:
    work = setup()
    tracemalloc.start()
    result = work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / sum(array.nbytes for array in (result if isinstance(result, list) else [result]))


# Each row: what makes its pair at a scale, and whether tracemalloc sees its memory.
ROWS: dict[str, tuple[Callable[[int], Pair], bool]] = {
    "65,536 points, given scheme": (lambda scale: one_curve(scale, FOUR_POINT), True),
    "65,536 smooth points, automatic": (lambda scale: one_curve(scale, "auto"), True),
    "65,536 rough points, automatic": (lambda scale: one_curve(scale, "auto", rough=True), True),
    "2,000 loops of 32 points": (many_loops, True),
    "real closed outlines": (real_outlines, True),
    "128×64 torus, Edit Mode": (torus, False),
    "bot_phone_mount, Edit Mode": (part, False),
    "the same redone, over a first run": (redone, False),
    "10,000 hairs, Refine": (hair, False),
    "10,000 hairs, live modifier": (live, False),
}


def row(name: str) -> str:
    make, in_numpy = ROWS[name]
    try:
        pair, large = make(1), make(10)[0]
        times = [[[seconds(setup) for _ in range(3)] for setup in pair] for _ in range(5)]
    except FileNotFoundError:
        return f"{name:36}its data is absent"
    ours, peer = np.min(times, axis=(0, 2))
    growth = min(seconds(large) for _ in range(2)) / ours
    memory = f"{peak_share(pair[0]):.1f}, {peak_share(large):.1f}" if in_numpy else ""
    return f"{name:36}{1e3 * ours:9.1f}{1e3 * peer:9.1f}{peer / ours:8.2f}×{growth:13.1f}×{memory:>22}"


def main(words: list[str]) -> None:
    start = time.perf_counter()
    appint.register()
    enabling = time.perf_counter() - start
    rows = [row(name) for name in ROWS if not words or any(word in name for word in words)]
    bpy.ops.wm.read_homefile(use_empty=True)
    appint.unregister()
    print(f"\nBlender {bpy.app.version_string}, numpy {np.__version__}, {platform.system()} {platform.machine()}")
    print(f"{'':36} ours, ms peer, ms    speed   time at 10× peak/output (1×, 10×)")
    print("\n".join(rows))
    print(f"Enabling the extension: {1e3 * enabling:.0f} ms")


if __name__ == "__main__":
    main(sys.argv[1:])
