"""Rolling-ball blends: the fillets that CAD kernels lay between two surfaces, where no torus or cylinder would do.

The ball's centre keeps its radius from both surfaces, and the blend keeps that radius from the centre's path. So
whatever is known of the two neighbours is known of the blend.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ...arrays import Bools, Floats, Ints, all_of, any_of, cross, dot, norm, ragged, running_sum, unit
from .. import costs
from ..graph import NONE, Rows, medians
from ..layout import Layout
from ..regions import CURVED
from ..surfaces import Surfaces

NEWTON_STEPS = 8
NEIGHBOURS = 4  # of a free surface, that are tried in pairs
FEWEST_FACES, FEWEST_AGREEING = 6, 3  # on a blend; and vertices of a border that agree on its radius
NEARLY = 3e-3  # of the radius: how near to the blend a kernel's spline keeps
FLAT = 0.02  # and of a triangle's size, since a huge ball comes near any flat band
BRIDGING = 0.9  # of a blend's width
DAMPING = 1e-6
PAST_THE_TOUCH = 10 * NEARLY  # in the cosine: how far a corner may lie beyond the line where the ball touches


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
    for region, pair, offsets, on in _tried(layout, halves, borders, members):
        faces = members.row(region)[on]
        faces = faces[label[faces] == NONE]
        if len(faces) >= FEWEST_FACES:
            label[faces] = len(found)
            found.append((pair, offsets))
    pairs, offsets = (np.array([each[i] for each in found]).reshape(-1, 2) for i in (0, 1))
    return Blends(label, pairs.astype(np.int64), offsets, regions.surfaces)


def _tried(layout: Layout, halves: Ints, borders: Rows, members: Rows) -> Iterator[tuple[int, Ints, Floats, Bools]]:
    """For free regions and pairs of their neighbours: a ball that touches both, and which faces lie on its blend."""
    topo, trials, sides = layout.topo, [], ([], [])
    beyond = layout.regions.label[topo.face[topo.twin[halves]]]
    for region in np.flatnonzero(borders.sizes).tolist():
        border = borders.row(region)
        neighbours, counts = np.unique(beyond[border], return_counts=True)
        for pair in combinations(neighbours[np.argsort(-counts)][:NEIGHBOURS].tolist(), 2):
            trials.append((region, *pair))
            for vertices, side in zip(sides, pair):
                vertices.append(topo.vertex[halves[border[beyond[border] == side]]])
    if not trials:
        return
    regions, pairs = np.array(trials)[:, 0], np.array(trials)[:, 1:]
    offsets = _balls(
        layout, pairs, *(Rows(np.concatenate(own), running_sum(np.array([*map(len, own)]))) for own in sides)
    )
    rolling = np.flatnonzero(offsets[:, 0])
    faces = members.take(regions[rolling])
    trial = np.repeat(rolling, faces.sizes)
    corners = topo.points[topo.vertex[topo.mesh.starts[faces.items, None] + np.arange(3)]]
    on, bridging = _lying_on(layout.regions.surfaces, pairs[trial], offsets[trial], corners)
    # The rims of a chamfer are where some ball touches, too.
    on &= (topo.sides[faces.items] == 3) & (np.bincount(trial, on & ~bridging)[trial] >= FEWEST_FACES)
    yield from zip(regions[rolling].tolist(), pairs[rolling], offsets[rolling], np.split(on, faces.starts[1:-1]))


def _balls(layout: Layout, pairs: Ints, along_first: Rows, along_second: Rows) -> Floats:
    """Per pair: the offsets of the ball that touches the first along its border, and the second too; or 0."""
    surfaces, count = layout.regions.surfaces, len(pairs)
    (trial, points), (other_trial, others) = (
        (ragged(border.sizes)[0], layout.topo.points[border.items, None]) for border in (along_first, along_second)
    )

    def usual(label: Ints, values: Floats) -> Floats:
        return medians(count, label, values[:, 0], np.ones(len(label)))

    normals, second = surfaces.take(pairs[trial, 0]).nearest(points)[1], surfaces.take(pairs[trial, 1])
    gaps = second.distances(points)
    senses = np.sign([usual(other_trial, surfaces.take(pairs[other_trial, 0]).distances(others)), usual(trial, gaps)])
    (sense, other_sense), radii = senses[:, trial, None], np.abs(gaps)
    for _ in range(NEWTON_STEPS):
        distances, theirs = second.nearest(points + (sense * radii)[..., None] * normals)
        slopes = np.minimum(sense * other_sense * dot(normals, theirs) - 1, -1e-3)
        radii = np.abs(radii - (other_sense * distances - radii) / slopes)
    radius = usual(trial, radii)
    agreeing = np.bincount(trial, np.abs(radii[:, 0] - radius[trial]) <= NEARLY * radius[trial], count)
    return (radius * (agreeing >= FEWEST_AGREEING) * senses).T


def _lying_on(surfaces: Surfaces, pairs: Ints, offsets: Floats, corners: Floats) -> tuple[Bools, Bools]:
    """Per triangle: is it on its blend, between the lines where the ball touches; and does it cut across."""
    sides, radius = [surfaces.take(side) for side in pairs.T], np.abs(offsets[:, :1])
    centres, normals = _centres(sides, offsets, corners)
    spokes, (a, b) = corners - centres, (-np.sign(at)[:, None, None] * own for at, own in zip(offsets.T, normals))
    between = dot(unit(spokes), unit(a + b)) >= dot(a, unit(a + b)) - PAST_THE_TOUCH
    misses = [norm(spokes) - radius, *(side.distances(centres) - at[:, None] for side, at in zip(sides, offsets.T))]
    slack = np.minimum(NEARLY * radius, FLAT * norm(np.ptp(corners, axis=1))[:, None])
    sideways = dot(unit(spokes), unit(a - b))
    bridging = (np.ptp(sideways, axis=1) > BRIDGING * norm(a - b).min(axis=1)) & any_of(dot(a, b) < np.cos(costs.KINK))
    return all_of((np.abs(misses).max(axis=0) <= slack) & between), bridging


def _centres(sides: list[Surfaces], offsets: Floats, points: Floats) -> tuple[Floats, list[Floats]]:
    """For each point, the nearest centre of the ball; and the normals of the two surfaces under it."""
    centres, normals = points, []
    for _ in range(NEWTON_STEPS):
        (a, u), (b, v) = (side.nearest(centres) for side in sides)
        a, b, across, normals = offsets[:, :1] - a, offsets[:, 1:] - b, cross(u, v), [u, v]
        step = a[..., None] * cross(v, across) + b[..., None] * cross(across, u)
        step += dot(points - centres, across)[..., None] * across
        centres = centres + step / (dot(across, across) + DAMPING)[..., None]
    return centres, normals


def blended_edges(layout: Layout, blends: Blends) -> tuple[Ints, Ints]:
    """Per edge: the blend that it is inside or borders smoothly, or NONE; and the region beyond it."""
    label, region = (np.append(each, NONE)[layout.beside] for each in (blends.label, layout.regions.label))
    blend, beyond = label.max(axis=1), np.where(label[:, 0] == NONE, region[:, 0], region[:, 1])
    touching = any_of(np.vstack([blends.regions, [NONE, NONE]])[blend] == beyond[:, None])
    return np.where((label[:, 0] == label[:, 1]) | touching, blend, NONE), beyond
