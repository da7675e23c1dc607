"""Rolling-ball blends: the fillets that CAD kernels lay between two surfaces, where no torus or cylinder would do.

The ball's centre keeps its radius from both surfaces, and the blend keeps that radius from the centre's path. So
whatever is known of the two neighbours is known of the blend.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ...arrays import Bools, Floats, Ints, dot, norm, unit
from ..graph import NONE, Rows
from ..layout import Layout
from ..regions import CURVED
from ..surfaces import Surfaces

NEWTON_STEPS = 8
NEIGHBOURS = 4  # of a free surface, that are tried in pairs
FEWEST_FACES = 6
NEARLY = 3e-3  # of the radius: how near to the blend a kernel's spline keeps
FLAT = 0.02  # and of a triangle's size, since a huge ball comes near any flat band
DAMPING = 1e-6


@dataclass(frozen=True)
class Blends:
    label: Ints  # per face: its blend, or NONE
    # Per blend.
    regions: Ints  # (n, 2)
    offsets: Floats  # (n, 2): the signed distance of the centre from each
    surfaces: Surfaces  # of all regions

    def onto(self, blends: Ints, points: Floats, beyond: Ints | None = None) -> Floats:
        """(n, k, 3) points, moved onto their blends; and where the region beyond is one of the two, onto its border."""
        sides, offsets = self.regions[blends], self.offsets[blends]
        centres, normals = _centres([self.surfaces.take(side) for side in sides.T], offsets, points)
        spokes = np.abs(offsets[:, :1, None]) * unit(points - centres)
        for side in (0, 1) if beyond is not None else ():
            touching = (sides[:, side] == beyond)[:, None, None]
            spokes = np.where(touching, -offsets[:, side, None, None] * normals[side], spokes)
        return centres + spokes


def find_blends(layout: Layout) -> Blends:
    topo, regions = layout.topo, layout.regions
    label, found = np.full(len(topo.sides), NONE), []
    halves = np.flatnonzero(layout.machined[topo.face] & (topo.twin != NONE) & ~layout.sharp[topo.edge])
    halves = halves[(regions.faces(*CURVED) | layout.flat)[topo.face[topo.twin[halves]]]]
    borders, members = (
        Rows.by_label(len(regions), regions.label[topo.face[halves]]),
        Rows.by_label(len(regions), regions.label),
    )
    for region in np.flatnonzero(borders.sizes).tolist():
        faces = members.row(region)
        faces = faces[topo.sides[faces] == 3]
        corners = topo.points[topo.vertex[topo.mesh.starts[faces, None] + np.arange(3)]]
        for pair, offsets in _balls(layout, halves[borders.row(region)]):
            on = _lying_on(regions.surfaces, pair, offsets, corners) & (label[faces] == NONE)
            if on.sum() >= FEWEST_FACES:
                label[faces[on]] = len(found)
                found.append((pair, offsets))
    pairs, offsets = (np.array([each[i] for each in found]).reshape(-1, 2) for i in (0, 1))
    return Blends(label, pairs.astype(np.int64), offsets, regions.surfaces)


def _balls(layout: Layout, border: Ints) -> Iterator[tuple[Ints, Floats]]:
    """For pairs of the neighbours along this border: the ball that touches one at the border, and the other too."""
    topo, surfaces = layout.topo, layout.regions.surfaces
    beyond = layout.regions.label[topo.face[topo.twin[border]]]
    neighbours, counts = np.unique(beyond, return_counts=True)
    for pair in map(np.array, combinations(neighbours[np.argsort(-counts)][:NEIGHBOURS], 2)):
        first, second = (surfaces.take(side[None]) for side in pair)
        points, others = (topo.points[topo.vertex[border[beyond == side]]][None] for side in pair)
        normals = first.nearest(points)[1]
        sense = np.sign(np.median(first.distances(others)))
        other_sense = np.sign(np.median(second.distances(points)))
        radii = np.abs(second.distances(points))
        for _ in range(NEWTON_STEPS):
            distances, theirs = second.nearest(points + sense * radii[..., None] * normals)
            slopes = np.minimum(sense * other_sense * dot(normals, theirs) - 1, -1e-3)
            radii = np.abs(radii - (other_sense * distances - radii) / slopes)
        radius = float(np.median(radii))
        if radius > 0 and (np.abs(radii - radius) <= NEARLY * radius).sum() >= 3:
            yield pair, radius * np.array([sense, other_sense])


def _lying_on(surfaces: Surfaces, pair: Ints, offsets: Floats, corners: Floats) -> Bools:
    """Per triangle: whether its corners are on the blend, between the lines where the ball touches."""
    points, radius = corners.reshape(1, -1, 3), abs(offsets[0])
    centres, normals = _centres([surfaces.take(side[None]) for side in pair], offsets[None], points)
    spokes, (a, b) = points - centres, (-np.sign(offset) * normal for offset, normal in zip(offsets, normals))
    between = dot(unit(spokes), unit(a + b)) >= dot(a, unit(a + b)) - 10 * NEARLY
    misses = [
        norm(spokes) - radius,
        *(surfaces.take(side[None]).distances(centres) - at for side, at in zip(pair, offsets)),
    ]
    slack = np.minimum(NEARLY * radius, FLAT * np.repeat(norm(np.ptp(corners, axis=1)), 3))
    return ((np.abs(misses).max(axis=0) <= slack) & between).reshape(-1, 3).all(axis=1)


def _centres(sides: list[Surfaces], offsets: Floats, points: Floats) -> tuple[Floats, list[Floats]]:
    """For each point, the nearest centre of the ball; and the normals of the two surfaces under it."""
    centres, normals = points, []
    for _ in range(NEWTON_STEPS):
        (a, u), (b, v) = (side.nearest(centres) for side in sides)
        a, b, across, normals = offsets[:, :1] - a, offsets[:, 1:] - b, np.cross(u, v), [u, v]
        step = a[..., None] * np.cross(v, across) + b[..., None] * np.cross(across, u)
        step += dot(points - centres, across)[..., None] * across
        centres = centres + step / (dot(across, across) + DAMPING)[..., None]
    return centres, normals


def blended_edges(layout: Layout, blends: Blends) -> tuple[Ints, Ints]:
    """Per edge: the blend that it is inside or borders smoothly, or NONE; and the region beyond it."""
    label, region = (np.append(each, NONE)[layout.beside] for each in (blends.label, layout.regions.label))
    blend, beyond = label.max(axis=1), np.where(label[:, 0] == NONE, region[:, 0], region[:, 1])
    touching = (np.vstack([blends.regions, [NONE, NONE]])[blend] == beyond[:, None]).any(axis=1)
    return np.where((label[:, 0] == label[:, 1]) | touching, blend, NONE), beyond
