"""The two pieces of computational geometry that Blender supplies to mesh refinement."""

from itertools import pairwise
from typing import Any

import numpy as np
from mathutils.bvhtree import BVHTree
from mathutils.geometry import delaunay_2d_cdt

from ....core.arrays import Floats, Ints


def triangulate(points: Floats, edges: Ints) -> Ints:
    """See `Method.triangulate`."""
    _, _, triangles, origins, _, _ = delaunay_2d_cdt(points.tolist(), edges.tolist(), [], 0, 0.0, True)
    given = np.array([origin[0] if len(origin) == 1 else -1 for origin in origins])
    return given[np.array(triangles, np.int64).reshape(-1, 3)]


def collide(points: Floats, corners: Ints, starts: Ints) -> Ints:
    """See `Method.collide`."""
    listed = corners.tolist()
    faces = [listed[start:stop] for start, stop in pairwise(starts.tolist())]
    centred = points - points.mean(axis=0)
    tree: Any = BVHTree.FromPolygons((centred / (np.abs(centred).max() or 1)).tolist(), faces)
    pairs = np.array(tree.overlap(tree), np.int64).reshape(-1, 2)
    # The tree tests triangles that share a vertex with care, and larger faces without.
    apart = [len(faces[a]) == len(faces[b]) == 3 or set(faces[a]).isdisjoint(faces[b]) for a, b in pairs.tolist()]
    return pairs[np.array(apart, bool)]
