"""Scores Refine on coarse parts against samples of their true surfaces. Needs numpy and bpy, but no CAD kernel.

    python tools/dev.py parts FOLDER [--via FORMAT|smooth|angle] [--turned] [--keep DIR] [--only NAME ...]

It does what a user does: import, Refine by 2 levels, export. Parts that a Boolean made get `move_strays`.
A format is obj, ply, glb, fbx or ascii. `smooth` applies Shade Smooth first, and `angle` Shade Smooth by Angle.
"""

import argparse
import io
import os
import sys
import tempfile
import time
from collections import Counter
from contextlib import redirect_stdout
from dataclasses import dataclass, replace
from pathlib import Path

import bpy
import numpy as np
from mathutils.bvhtree import BVHTree
from numpy.typing import NDArray

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
from checkout import load as load_checkout

Floats, Ints, Bools = NDArray[np.float64], NDArray[np.int64], NDArray[np.bool_]

ROUND = 8.0  # the fall in a face's rms error that counts as round; two perfect levels give 16
GROWN = 1.25  # the growth of a face's rms or largest error that counts as harm
NOISE = 1e-6  # of the diagonal: a curved face that is this close already is not counted
SLACK = 2e-5  # of the diagonal: less growth than this is no harm
STL = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])


@dataclass(frozen=True)
class Part:
    vertices: Floats
    triangles: Ints
    samples: Floats  # on the true surface
    sample_face: Ints
    kinds: NDArray[np.str_]  # per true face: plane, cylinder, cone, sphere, torus or spline
    areas: Floats  # per true face

    @staticmethod
    def load(path: Path) -> "Part":
        with np.load(path) as data:
            return Part(**{key: a.astype(float) if a.dtype.kind == "f" else a for key, a in data.items()})


@dataclass(frozen=True)
class Score:
    """Errors are shares of the diagonal, in pairs: before and after."""

    largest: tuple[float, float]
    rms: tuple[float, float]  # weighted by area
    # Per true face.
    gain: Floats  # rms before over rms after
    curved: Bools
    harm: Floats  # how much its error grew, or 0
    defects: Counter[str]  # those that the coarse mesh did not have

    @property
    def rounded(self) -> Bools:
        return self.curved & (self.gain >= ROUND)

    @property
    def verdict(self) -> str:
        if self.harm.any() or self.defects:
            return "harmed"
        if (self.rounded == self.curved).all():
            return "round"
        return "improved" if (self.gain[self.curved] > GROWN).any() else "untouched"


def score(part: Part, vertices: Floats, triangles: Ints) -> Score:
    diagonal, face, count = float(np.linalg.norm(np.ptp(part.vertices, axis=0))), part.sample_face, len(part.kinds)
    meshes = [welded(part.vertices[part.triangles]), welded(vertices[triangles])]
    errors = [distances(part.samples, *mesh) / diagonal for mesh in meshes]

    def highest(values: Floats) -> Floats:
        return np.maximum.reduceat(values, np.searchsorted(face, np.arange(count)))

    rms = [np.sqrt(np.bincount(face, e**2) / np.bincount(face)) for e in errors]
    peak, flat = [highest(e) for e in errors], part.kinds == "plane"
    grown = (peak[1] > GROWN * peak[0] + SLACK) | (rms[1] > GROWN * rms[0] + SLACK)
    growth = highest(errors[1] - errors[0])  # on a flat, no point at all may get worse
    harm = np.where(np.where(flat, growth > SLACK, grown), growth, 0)
    before, after = (float(np.sqrt(np.average(r**2, weights=part.areas))) for r in rms)
    gain, curved = rms[0] / np.maximum(rms[1], 1e-12), ~flat & (rms[0] > NOISE)
    old = Counter({name: 4 * number for name, number in defects(*meshes[0]).items()})  # each may be cut in four
    new = defects(*meshes[1]) - old
    return Score((peak[0].max(), peak[1].max()), (before, after), gain, curved, harm, new)


def welded(corners: Floats) -> tuple[Floats, Ints]:
    """As a slicer reads an STL: equal points are one vertex, and triangles that repeat one are dropped."""
    vertices, index = np.unique(corners.reshape(-1, 3).astype(np.float32) + 0.0, axis=0, return_inverse=True)
    triangles = index.reshape(-1, 3)
    return vertices.astype(float), triangles[(triangles != np.roll(triangles, 1, axis=1)).all(axis=1)]


def dot(a: Floats, b: Floats) -> Floats:
    return (a * b).sum(axis=-1)


def frames(corners: Floats) -> tuple[Floats, Floats, Floats]:
    """Per triangle: its sides, its unit normal and its smallest height."""
    sides = np.roll(corners, -1, axis=1) - corners
    normals = np.cross(sides[:, 0], sides[:, 1])
    size = np.maximum(np.linalg.norm(normals, axis=1), 1e-300)
    return sides, normals / size[:, None], size / np.linalg.norm(sides, axis=2).max(axis=1)


def to_triangles(points: Floats, corners: Floats) -> Floats:
    """The distance of each point from its own triangle."""
    (sides, normals, _), offsets = frames(corners), points[:, None] - corners
    along = np.clip(dot(offsets, sides) / dot(sides, sides), 0, 1)
    to_rim = np.linalg.norm(offsets - along[..., None] * sides, axis=2).min(axis=1)
    over = (dot(np.cross(sides, offsets), normals[:, None]) > 0).all(axis=1)
    return np.where(over, np.abs(dot(offsets[:, 0], normals)), to_rim)


def distances(points: Floats, vertices: Floats, triangles: Ints) -> Floats:
    """Blender's tree misses slivers by up to 4e-4 of the diagonal, so it only bounds an exact search."""
    tree, corners = BVHTree.FromPolygons(vertices.tolist(), triangles.tolist()), vertices[triangles]
    found = to_triangles(points, corners[[tree.find_nearest(point)[2] for point in points.tolist()]])
    low, high = corners.min(axis=1).T, corners.max(axis=1).T
    for rows in np.array_split(np.arange(len(points)), len(points) // 200 + 1):
        least, most = points[rows].T - found[rows], points[rows].T + found[rows]
        near = np.flatnonzero(((low <= most.max(axis=1)[:, None]) & (high >= least.min(axis=1)[:, None])).all(axis=0))
        boxed = [(low[i, near] <= most[i, :, None]) & (high[i, near] >= least[i, :, None]) for i in range(3)]
        row, column = np.nonzero(boxed[0] & boxed[1] & boxed[2])
        np.minimum.at(found, rows[row], to_triangles(points[rows[row]], corners[near[column]]))
    return found


def defects(vertices: Floats, triangles: Ints) -> Counter[str]:
    """Edges that are open or have over two faces, edges folded flat, triangles without area, and pairs that cross."""
    corners, grain = vertices[triangles], float(np.abs(vertices).max()) * 2.0**-23
    _, normals, heights = frames(corners)
    start, stop = triangles.ravel().astype(np.int64), np.roll(triangles, -1, axis=1).ravel().astype(np.int64)
    keys, first, uses = np.unique(start << 32 | stop, return_index=True, return_counts=True)
    back = (keys & 0xFFFFFFFF) << 32 | keys >> 32
    twin = np.searchsorted(keys, back) % len(keys)
    paired, a, b = (keys[twin] == back) & (uses == 1), first // 3, first[twin] // 3
    solid = heights > grain
    folded = paired & (a < b) & solid[a] & solid[b] & (dot(normals[a], normals[b]) < -0.95)
    tree = BVHTree.FromPolygons(vertices.tolist(), triangles.tolist())
    a, b = np.array(tree.overlap(tree), int).reshape(-1, 2).T
    crossing = pierces(corners[a], corners[b], 4 * grain) | pierces(corners[b], corners[a], 4 * grain)
    counts = {"open": ~paired, "folded": folded, "degenerate": ~solid, "crossing": crossing & solid[a] & solid[b]}
    return Counter({name: int(found.sum()) for name, found in counts.items()})


def pierces(corners: Floats, targets: Floats, depth: float) -> Bools:
    """Whether a side of each triangle passes through its target, by more than `depth` both ways."""
    sides, normals, _ = frames(targets)
    up = dot(corners - targets[:, :1], normals[:, None])
    down = np.roll(up, -1, axis=1)
    through = (up * down < 0) & (np.minimum(np.abs(up), np.abs(down)) > depth)
    hits = corners + (up / np.where(through, up - down, 1))[..., None] * (np.roll(corners, -1, axis=1) - corners)
    within = dot(np.cross(sides[:, None], hits[:, :, None] - targets[:, None]), normals[:, None, None]) > 0
    return (through & within.all(axis=2)).any(axis=1)


def read_stl(path: Path) -> tuple[Floats, Ints]:
    return welded(np.fromfile(path, STL, offset=84)["corners"])


def write_stl(path: Path, vertices: Floats, triangles: Ints) -> None:
    rows = np.zeros(len(triangles), STL)
    rows["corners"], rows["normal"] = vertices[triangles], frames(vertices[triangles] + 0.0)[1]
    path.write_bytes(bytes(80) + np.uint32(len(rows)).tobytes() + rows.tobytes())


def turned(part: Part) -> Part:
    turn = np.linalg.qr(np.random.default_rng(0).normal(size=(3, 3)))[0]
    turn *= np.linalg.det(turn)
    return replace(part, vertices=part.vertices @ turn, samples=part.samples @ turn)


def load(part: Part, path: Path, via: str | None) -> None:
    """Imports the part, from a binary STL or after a trip through another format, or shades it."""
    ops = bpy.ops
    write_stl(path, part.vertices, part.triangles)
    if via == "ascii":  # six digits, as OpenSCAD writes them
        rows = ("".join("vertex {:g} {:g} {:g}\n".format(*p) for p in face) for face in part.vertices[part.triangles])
        facets = "".join(f"facet normal 0 0 0\nouter loop\n{row}endloop\nendfacet\n" for row in rows)
        path.write_text(f"solid part\n{facets}endsolid part\n")
    ops.wm.read_homefile(use_empty=True)
    ops.wm.stl_import(filepath=str(path))
    if via in ("smooth", "angle"):
        (ops.object.shade_smooth if via == "smooth" else ops.object.shade_smooth_by_angle)()
    elif via and via != "ascii":
        export, read = {
            "obj": (ops.wm.obj_export, ops.wm.obj_import),
            "ply": (ops.wm.ply_export, ops.wm.ply_import),
            "glb": (ops.export_scene.gltf, ops.import_scene.gltf),
            "fbx": (ops.export_scene.fbx, ops.import_scene.fbx),
        }[via]
        export(filepath=f"{path}.{via}")
        ops.wm.read_homefile(use_empty=True)
        read(filepath=f"{path}.{via}")


def refine(part: Part, path: Path, via: str | None = None) -> tuple[float, str]:
    """Leaves the exported STL at `path`. Gives Refine's CPU time and its message."""
    with redirect_stdout(io.StringIO()):
        load(part, path, via)
    offered = "move_strays" in bpy.ops.appint.refine.get_rna_type().properties
    options = {"move_strays": True} if offered and path.name.startswith(("scad_", "boolean_")) else {}
    start = time.process_time()
    with redirect_stdout(io.StringIO()) as said:
        bpy.ops.appint.refine(levels=2, **options)
    seconds = time.process_time() - start
    with redirect_stdout(io.StringIO()):
        bpy.ops.wm.stl_export(filepath=str(path))
    return seconds, said.getvalue().strip()


@dataclass(frozen=True)
class Totals:
    verdicts: Counter[str]
    curved: Counter[str]  # true faces, by kind
    rounded: Counter[str]
    gains: list[float]  # per part: its rms error before, over that after
    spline_gains: list[float]  # the same, per spline face


def run(paths: list[Path], via: str | None = None, turn: bool = False, keep: Path | None = None) -> Totals:
    totals = Totals(Counter(), Counter(), Counter(), [], [])
    print(f"{'part':22} {'verdict':9} {'max error, ppm':>15} {'rms, ppm':>15} {'round':>7} harmed, ppm  triangles  cpu")
    with tempfile.TemporaryDirectory() as scratch:
        for path in paths:
            part, stl = Part.load(path), (keep or Path(scratch)) / f"{path.stem}.stl"
            part = turned(part) if turn else part
            seconds, message = refine(part, stl, via)
            vertices, triangles = read_stl(stl)
            s = score(part, vertices, triangles)
            totals.verdicts[s.verdict] += 1
            totals.curved.update(part.kinds[s.curved].tolist())
            totals.rounded.update(part.kinds[s.rounded].tolist())
            totals.gains.append(s.rms[0] / s.rms[1])
            totals.spline_gains.extend(s.gain[s.curved & (part.kinds == "spline")].tolist())
            errors = " ".join(f"{1e6 * error:7.1f}" for error in (*s.largest, *s.rms))
            print(
                f"{path.stem:22} {s.verdict:9} {errors} {s.rounded.sum():3}/{s.curved.sum():<3}",
                f"{np.count_nonzero(s.harm):3} {1e6 * s.harm.max():7.0f} {len(part.triangles):5}",
                f"x{len(triangles) / len(part.triangles):<4.1f} {seconds:4.1f}s {dict(s.defects) or ''} {message}",
                flush=True,
            )
    faces = (f"{kind} {totals.rounded[kind]}/{count}" for kind, count in totals.curved.most_common())
    print("total", dict(totals.verdicts), *faces, f"median gain {np.median(totals.gains):.1f}")
    if totals.spline_gains:
        print(f"spline faces: median gain {np.median(totals.spline_gains):.1f}, least {min(totals.spline_gains):.2f}")
    return totals


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("parts", type=Path)
    parser.add_argument("--via", choices=["obj", "ply", "glb", "fbx", "ascii", "smooth", "angle"])
    parser.add_argument("--turned", action="store_true")
    parser.add_argument("--keep", type=Path)
    parser.add_argument("--only", nargs="*")
    args = parser.parse_args()
    load_checkout().register()
    paths = [path for path in sorted(args.parts.glob("*.npz")) if not args.only or path.stem in args.only]
    run(paths, args.via, args.turned, args.keep)


if __name__ == "__main__":
    main()
    sys.stdout.flush()
    os._exit(0)  # bpy can hang at exit
