"""Appint's speed beside its peers', in one run.

The two take turns, with three calls each turn. The first call of a turn finds the caches cold, and has to get fresh
memory from the system; the later ones are what a drag in the redo panel costs. Each figure is the best of five turns.
"""

import platform
import time
import tracemalloc
from collections.abc import Callable
from typing import Any

import bpy
import checkout
import numpy as np
from scipy.interpolate import CubicSpline

appint = checkout.load()
LEVELS = 4
FOUR_POINT = appint.Scheme.from_exponents([0, 0, 0.1j, -0.1j])
Work = Callable[[], Any]
Setup = Callable[[], Work]  # prepares, off the clock, and returns what to time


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


def one_curve(scale: int, scheme: Any) -> tuple[Setup, Setup]:
    points = free_loop(65_536 * scale, np.random.default_rng(0), (2, 3, 50, 900))
    return lambda: lambda: appint.refine(points, LEVELS, closed=True, scheme=scheme), lambda: lambda: spline(points)


def many_loops(scale: int) -> tuple[Setup, Setup]:
    rng = np.random.default_rng(0)
    loops = [make(32, rng) for _ in range(1000 * scale) for make in (ellipse, free_loop)]
    return lambda: lambda: appint.refine_many(loops, LEVELS, closed=True), lambda: lambda: list(map(spline, loops))


def torus(scale: int) -> tuple[Setup, Setup]:
    def setup(work: Work) -> Work:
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
        bpy.ops.object.mode_set(mode="EDIT")
        bpy.ops.mesh.select_all(action="SELECT")
        return work

    return (
        lambda: setup(lambda: bpy.ops.appint.refine(levels=2)),
        lambda: setup(lambda: bpy.ops.mesh.subdivide(number_cuts=3, smoothness=1)),
    )


def activate(data: Any) -> Any:
    obj = bpy.data.objects.new(data.name, data)
    bpy.context.collection.objects.link(obj)
    obj.select_set(True)
    bpy.context.view_layer.objects.active = obj
    return obj


def groom(scale: int) -> Any:
    bpy.ops.wm.read_homefile(use_empty=True)
    rng, count = np.random.default_rng(0), 10_000 * scale
    steps = np.cumsum(rng.normal(0, 0.003, (count, 8, 3)), axis=1) + np.array([0, 0, 0.02])
    curves = bpy.data.hair_curves.new("Hair")
    curves.add_curves([8] * count)
    points = rng.uniform(-0.1, 0.1, (count, 1, 3)) + np.cumsum(steps, axis=1)
    curves.attributes["position"].data.foreach_set("vector", points.astype(np.float32).ravel())
    return activate(curves)


def resampled(obj: Any) -> Any:
    """The peer for hair: Resample Curve on its Catmull-Rom curves, to as many points as Appint gives."""
    tree = bpy.data.node_groups.new("Resample", "GeometryNodeTree")
    for side in ("INPUT", "OUTPUT"):
        tree.interface.new_socket("Geometry", in_out=side, socket_type="NodeSocketGeometry")
    source, node, sink = map(tree.nodes.new, ("NodeGroupInput", "GeometryNodeResampleCurve", "NodeGroupOutput"))
    node.inputs["Count"].default_value = 7 * 2**LEVELS + 1
    tree.links.new(source.outputs[0], node.inputs["Curve"])
    tree.links.new(node.outputs[0], sink.inputs[0])
    obj.modifiers.new("Resample", "NODES").node_group = tree
    return obj


def hair(scale: int) -> tuple[Setup, Setup]:
    def ours() -> Work:
        groom(scale)
        return lambda: bpy.ops.appint.refine(levels=LEVELS)

    def peer() -> Work:
        resampled(groom(scale))
        return lambda: bpy.ops.object.modifier_apply(modifier="Resample")

    return ours, peer


def live(scale: int) -> tuple[Setup, Setup]:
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


def main() -> None:
    start = time.perf_counter()
    appint.register()
    enabling = time.perf_counter() - start
    rows = []
    for name, make, in_numpy in (
        ("65,536 points, 4-point scheme", lambda scale: one_curve(scale, FOUR_POINT), True),
        ("65,536 points, free, automatic", lambda scale: one_curve(scale, "auto"), True),
        ("2,000 loops of 32 points", many_loops, True),
        ("128×64 torus, Edit Mode", torus, False),
        ("10,000 hairs, Refine", hair, False),
        ("10,000 hairs, live modifier", live, False),
    ):
        pair, large = make(1), make(10)[0]
        times = np.min([[[seconds(setup) for _ in range(3)] for setup in pair] for _ in range(5)], axis=0)
        (ours, peer), (first, peers_first) = times.min(axis=1), times[:, 0]
        growth = min(seconds(large) for _ in range(2)) / first
        memory = f"{peak_share(pair[0]):.1f}, {peak_share(large):.1f}" if in_numpy else ""
        speeds = f"{peer / ours:8.2f}×{peers_first / first:11.2f}×"
        rows.append(f"{name:32}{1e3 * ours:9.1f}{1e3 * peer:9.1f}{speeds}{growth:13.1f}×{memory:>22}")
    bpy.ops.wm.read_homefile(use_empty=True)
    appint.unregister()
    print(f"\nBlender {bpy.app.version_string}, numpy {np.__version__}, {platform.system()} {platform.machine()}")
    print(f"{'':32} ours, ms peer, ms    speed  first call   time at 10× peak/output (1×, 10×)")
    print("\n".join(rows))
    print(f"Enabling the extension: {1e3 * enabling:.0f} ms")


if __name__ == "__main__":
    main()
