"""Patches, which are laid anew when their border changes: corners where bevels meet, and irregular tips of cones."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...arrays import Bools, Floats, Ints, dot, norm, unit
from ..graph import NONE, Rows, flagged
from ..layout import Layout
from ..mesh import Blend
from ..regions import RULED, Shape
from ..topology import Topology

MOST_FACES = 2000
SAME_NORMAL = 1e-3  # radians between the normals at the two ends of a straight line


@dataclass(frozen=True)
class Patch:
    faces: Ints
    sides: list[Ints]  # its half-edges along each bevel, in order all round; a tip has one side
    apex: int | None = None  # the vertex of a tip


def find_patches(layout: Layout) -> list[Patch]:
    return [*_corners(layout), *_tips(layout)]


def _tips(layout: Layout) -> Iterator[Patch]:
    """Cones with an apex whose triangles are neither a fan nor rings."""
    topo, regions = layout.topo, layout.regions
    for region in np.unique(regions.label[regions.faces(Shape.CONE) & layout.loose]).tolist():
        faces = np.flatnonzero(regions.label == region)
        halves, own = topo.halves_of(faces), np.array([region])
        apex = ~regions.surfaces.take(own).off_axis(topo.points[topo.vertex[halves]][None], regions.tolerance[own])[0]
        border = _in_order(topo, halves[layout.outline[topo.edge[halves]]])
        tipped = apex.any() and topo.vertex[halves[apex.argmax()]] not in topo.vertex[border]
        if len(border) and tipped and layout.unrolled[faces].any() and not topo.mesh.hidden_faces[faces].any():
            yield Patch(faces, [border], int(topo.vertex[halves[apex.argmax()]]))


def _corners(layout: Layout) -> Iterator[Patch]:
    topo, regions = layout.topo, layout.regions
    ruled = regions.faces(*RULED)
    straight = topo.faces_at(topo.edges_of(ruled) & ~layout.sharp & _rulings(layout))
    label = topo.joined_across(~topo.edges_of(ruled | (layout.flat & straight)))
    beyond = np.where(topo.twin == NONE, NONE, topo.face[topo.twin])
    border = np.flatnonzero((beyond == NONE) | (label[topo.face] != label[beyond]))
    foreign = (beyond[border] == NONE) | ~ruled[beyond[border]] | layout.sharp[topo.edge[border]]
    excluded = (
        ruled | straight | topo.mesh.hidden_faces | flagged(len(label), topo.face[topo.mesh.mirrored[topo.vertex]])
    )
    spoilt = flagged(len(label), label[np.append(topo.face[border[foreign]], np.flatnonzero(excluded))])
    members, around = Rows.by_label(len(label), label), Rows.by_label(len(label), label[topo.face[border]])
    for patch in np.flatnonzero(~spoilt & (around.sizes >= 3) & (members.sizes <= MOST_FACES)).tolist():
        halves = _in_order(topo, border[around.row(patch)])
        bevel = regions.whole[regions.label[beyond[halves]]]
        starts = np.flatnonzero(bevel != np.roll(bevel, 1))
        if len(starts) >= 3:
            yield Patch(members.row(patch), np.split(np.roll(halves, -starts[0]), starts[1:] - starts[0]))


def _rulings(layout: Layout) -> Bools:
    """Per edge: whether it is a straight line of a ruled surface beside it."""
    topo, regions = layout.topo, layout.regions
    halves = np.flatnonzero(regions.faces(*RULED)[topo.face])
    normals = regions.surfaces.take(regions.label[topo.face[halves]]).nearest(
        topo.points[topo.ends[topo.edge[halves]]]
    )[1]
    return flagged(len(topo.ends), topo.edge[halves[norm(normals[:, 0] - normals[:, 1]) < SAME_NORMAL]])


def _in_order(topo: Topology, halves: Ints) -> Ints:
    """The half-edges as one loop; none if they are not."""
    leaving = dict(zip(topo.vertex[halves].tolist(), halves.tolist()))
    loop = halves[:1].tolist()
    while (
        0 < len(loop) <= len(halves)
        and (half := leaving.get(int(topo.vertex[topo.after[loop[-1]]]), loop[0])) != loop[0]
    ):
        loop.append(half)
    return np.array(loop if len(loop) == len(halves) else [], np.int64)


def laid(layout: Layout, patch: Patch, border: Floats) -> tuple[list[list[int]], Floats]:
    """The new faces of a patch with these points all round, and its inner points, whose numbers follow those."""
    count = len(border)
    if patch.apex is not None:
        return [[i, (i + 1) % count, count] for i in range(count)], layout.topo.points[patch.apex, None]
    faces, weights = _pattern(len(patch.sides), count // len(patch.sides))
    return faces, _inner_points(layout, patch, border, weights)


def _pattern(sides: int, steps: int) -> tuple[list[list[int]], Floats]:
    """The faces of a patch as Blender's Bevel lays them: a grid at each corner, and with odd steps a polygon between.

    Points are numbered round the border first. The others come with their weights of all points of the border.
    """
    half, border = steps // 2, sides * steps
    inner: dict[tuple[int, int, int], int] = {}

    def point(corner: int, ahead: int, behind: int) -> int:
        """So many steps from a corner, along the side after it and the side before it."""
        if behind == 0 or ahead == 0:
            return (corner * steps + ahead - behind) % border
        if 2 * ahead > steps or (2 * ahead == steps > 2 * behind):
            return point((corner + 1) % sides, behind, steps - ahead)
        return inner.setdefault((corner * (2 * ahead < steps or ahead != behind), ahead, behind), border + len(inner))

    faces = [
        [point(corner, i, j), point(corner, i + 1, j), point(corner, i + 1, j + 1), point(corner, i, j + 1)]
        for corner in range(sides)
        for i in range(steps - half)
        for j in range(half)
    ]
    faces += [[point(corner, half, half) for corner in range(sides)]] * (steps % 2)
    return faces, _harmonic(faces, border, border + len(inner))


def _harmonic(faces: list[list[int]], border: int, count: int) -> Floats:
    """Weights that put each inner point at the mean of its neighbours."""
    pairs = np.array([pair for face in faces for pair in pairwise([*face, face[0]])], np.int64)
    pairs = pairs[pairs[:, 0] >= border]
    system = np.zeros((count - border, count))
    np.add.at(system, (pairs[:, 0] - border, pairs[:, 1]), 1)
    return np.linalg.solve(np.diag(system.sum(axis=1)) - system[:, border:], system[:, :border])


def _inner_points(layout: Layout, patch: Patch, border: Floats, weights: Floats) -> Floats:
    """On the patch's sphere; or else lifted toward the old patch's middle, as a membrane under pressure is."""
    topo, regions, flat = layout.topo, layout.regions, weights @ border
    region = regions.label[patch.faces]
    if len(flat) == 0:
        return flat
    if (regions.shape[region] == Shape.SPHERE).all() and np.ptp(region) == 0:
        distances, normals = regions.surfaces.take(region[:1]).nearest(flat[None])
        return flat - distances[0, :, None] * normals[0]
    # Each point goes along the mean normal onto the sphere-like cap through the border and the old inner vertices.
    normal = unit(topo.areas[patch.faces] @ topo.normals[patch.faces])
    known = np.vstack([border, topo.points[np.unique(topo.vertex[topo.halves_of(patch.faces)])]]) - border.mean(axis=0)
    own = flat - border.mean(axis=0)

    def terms(points: Floats) -> Floats:
        across = (points - np.outer(points @ normal, normal)) / np.abs(known).max()
        return np.column_stack([np.ones(len(points)), across, (across[:, :, None] * across[:, None]).reshape(-1, 9)])

    dome = np.linalg.lstsq(terms(known), known @ normal, rcond=1e-6)[0]
    rim = (border - border.mean(axis=0)) @ normal - terms(border - border.mean(axis=0)) @ dome
    return flat + np.outer(terms(own) @ dome + weights @ rim - own @ normal, normal)


def nearest_corners(topo: Topology, faces: Ints, points: Floats) -> Blend:
    """For each point, about the nearest one on these faces, from their corners."""
    halves = topo.halves_of(faces)
    first = topo.mesh.starts[topo.face[halves]]
    fans = np.stack([first, halves, topo.after[halves]], axis=1)[(halves != first) & (topo.after[halves] != first)]
    corners = topo.points[topo.vertex[fans]]
    shares = np.einsum("ptd,tdk->ptk", points[:, None] - corners[:, 0], np.linalg.pinv(corners[:, 1:] - corners[:, :1]))
    shares = np.maximum(np.concatenate([1 - shares.sum(axis=2, keepdims=True), shares], axis=2), 0)
    shares /= shares.sum(axis=2, keepdims=True)
    misses = np.einsum("ptk,tkd->ptd", shares, corners) - points[:, None]
    best = dot(misses, misses).argmin(axis=1)
    return Blend(fans[best][:, [0, 1, 2, 0]], np.pad(shares[np.arange(len(points)), best], ((0, 0), (0, 1))))
