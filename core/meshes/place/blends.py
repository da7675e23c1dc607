"""Rolling-ball blends: the fillets that CAD kernels lay between two surfaces, where no torus or cylinder would do.

The ball's centre keeps its radius from both surfaces, and the blend keeps that radius from the centre's path. So
whatever is known of the two neighbours is known of the blend.
"""

from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ...arrays import TINY, Bools, Floats, Ints, all_of, any_of, cross, dot, norm, ragged, running_sum, unit
from .. import costs
from ..graph import NONE, Rows, medians, ranked
from ..layout import Layout
from ..regions import CURVED
from ..surfaces import Surfaces

NEWTON_STEPS = 8
NEIGHBOURS, AROUND = 4, 17  # of a free surface: those that are tried in all pairs, and those with the longest alone
FEWEST_FACES, FEWEST_AGREEING = 6, 2  # on a blend; and ends of a border's edges that agree on its radius
NEARLY = 3e-3  # of the radius: how near to the blend a kernel's spline keeps
FLAT = 0.02  # and of a triangle's size, since a huge ball comes near any flat band
AT_FIRST = 2  # times either, until the radius has been fitted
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

    def misses(self, blends: Ints, points: Floats, beyond: Ints | None = None) -> Floats:
        """The ways from there to old points. A kernel's spline is only near its blend, and new points keep as near."""
        return points - self.onto(blends, points, beyond)


class _Fit(NamedTuple):
    """Of triangles to their blends."""

    misses: Floats  # over what is allowed
    bridging: Bools  # it cuts across from border to border
    # Per corner.
    excess: Floats  # of its distance from the centre over the radius
    slopes: Floats  # how that grows with the radius


def find_blends(layout: Layout) -> Blends:
    """Each face goes to the ball that it fits best, since one blend runs on smoothly into the next."""
    topo, regions = layout.topo, layout.regions
    owners, pairs, borders = _trials(layout)
    if len(owners) == 0:
        return Blends(np.full(len(topo.sides), NONE), pairs, np.zeros((0, 2)), regions.surfaces)
    offsets = _balls(layout, pairs, *borders)

    def near(trials: Ints, members: Rows) -> tuple[Ints, Ints, Floats, Floats]:
        """Each trial's faces that are roughly on its blend, with the excess and the slopes at their corners."""
        trial, faces = np.repeat(trials, members.sizes), members.items
        misses, _, excess, slopes = _fit(layout, pairs[trial], offsets[trial], faces)
        on = misses <= AT_FIRST
        return trial[on], faces[on], excess[on], slopes[on]

    rolling = np.flatnonzero(offsets[:, 0])
    rolling = np.unique(near(rolling, Rows(topo.face[borders[0].items], borders[0].starts).take(rolling))[0])
    trial, faces, excess, slopes = near(rolling, Rows.by_label(len(regions), regions.label).take(owners[rolling]))
    # A kernel draws the borders only roughly where the ball touches, so the faces tell its radius better.
    errors = medians(len(pairs), trial.repeat(3), (excess / np.maximum(slopes, DAMPING)).ravel(), slopes.ravel() ** 2)
    offsets -= np.sign(offsets) * errors[:, None]
    misses, bridging, *_ = _fit(layout, pairs[trial], offsets[trial], faces)
    on = (misses <= 1) & (topo.sides[faces] == 3)
    # The rims of a chamfer are where some ball touches, too.
    on &= np.bincount(trial, on & ~bridging)[trial] >= FEWEST_FACES
    found, label = np.unique(trial[on], return_inverse=True)
    label = np.append(label, NONE)[ranked(len(topo.sides), faces[on], misses[on])[0]]
    return Blends(label, pairs[found], offsets[found], regions.surfaces)


def _trials(layout: Layout) -> tuple[Ints, Ints, list[Rows]]:
    """Free regions, (n, 2) neighbours of theirs, and the half-edges along the first of those and along the second."""
    topo, regions, trials, sides = layout.topo, layout.regions, [], ([], [])
    halves = np.flatnonzero(layout.machined[topo.face] & (topo.twin != NONE) & ~layout.sharp[topo.edge])
    halves = halves[layout.lofted.label[topo.face[halves]] == NONE]
    halves = halves[(regions.faces(*CURVED) | layout.flat)[topo.face[topo.twin[halves]]]]
    borders = Rows.by_label(len(regions), regions.label[topo.face[halves]])
    beyond = regions.label[topo.face[topo.twin[halves]]]
    for region in np.flatnonzero(borders.sizes).tolist():
        border = borders.row(region)
        neighbours, counts = np.unique(beyond[border], return_counts=True)
        longest = neighbours[np.argsort(-counts, kind="stable")][:AROUND].tolist()
        for pair in [*combinations(longest[:NEIGHBOURS], 2), *((longest[0], other) for other in longest[NEIGHBOURS:])]:
            trials.append((region, *pair[::-1]))
            for own, side in zip(sides, pair[::-1]):
                own.append(halves[border[beyond[border] == side]])
    table = np.array(trials, np.int64).reshape(-1, 3)
    rows = [Rows(np.concatenate(own), running_sum(np.array([*map(len, own)]))) for own in sides if own]
    return table[:, 0], table[:, 1:], rows


def _balls(layout: Layout, pairs: Ints, along_first: Rows, along_second: Rows) -> Floats:
    """Per pair: the offsets of the ball that touches the first along its border, and the second too; or 0.

    The first has the shorter border, since the second may go on along other blends. Both are given as half-edges.
    """
    topo, surfaces, count = layout.topo, layout.regions.surfaces, len(pairs)

    def sense(side: Ints, border: Rows) -> Floats:
        """The blend leaves a surface on the side of the ball."""
        trial, tips = ragged(border.sizes)[0], topo.corners(topo.before[border.items])
        return np.sign(np.bincount(trial, surfaces.take(side[trial]).distances(tips[:, None])[:, 0], count))

    senses = np.array([sense(pairs[:, 0], along_first), sense(pairs[:, 1], along_second)])
    trial, points = (
        ragged(along_first.sizes)[0].repeat(2),
        topo.points[topo.ends[topo.edge[along_first.items]]].reshape(-1, 1, 3),
    )
    normals, second = surfaces.take(pairs[trial, 0]).nearest(points)[1], surfaces.take(pairs[trial, 1])
    (own_sense, other_sense), radii = senses[:, trial, None], np.abs(second.distances(points))
    for _ in range(NEWTON_STEPS):
        distances, theirs = second.nearest(points + (own_sense * radii)[..., None] * normals)
        slopes = np.minimum(own_sense * other_sense * dot(normals, theirs) - 1, -1e-3)
        radii = np.abs(radii - (other_sense * distances - radii) / slopes)
    radius = medians(count, trial, radii[:, 0], np.ones(len(trial)))
    agreeing = np.bincount(trial, np.abs(radii[:, 0] - radius[trial]) <= NEARLY * radius[trial], count)
    return (radius * (agreeing >= FEWEST_AGREEING) * senses * senses.all(axis=0)).T


def _fit(layout: Layout, pairs: Ints, offsets: Floats, faces: Ints) -> _Fit:
    """A blend ends at the lines where the ball touches."""
    corners = layout.topo.points[layout.topo.vertex[layout.topo.mesh.starts[faces, None] + np.arange(3)]]
    sides, radius = [layout.regions.surfaces.take(side) for side in pairs.T], np.abs(offsets[:, :1])
    centres, normals = _centres(sides, offsets, corners)
    spokes, (a, b) = corners - centres, (-np.sign(at)[:, None, None] * own for at, own in zip(offsets.T, normals))
    between = dot(unit(spokes), unit(a + b)) >= dot(a, unit(a + b)) - PAST_THE_TOUCH
    misses = [norm(spokes) - radius, *(side.distances(centres) - at[:, None] for side, at in zip(sides, offsets.T))]
    slack = np.minimum(NEARLY * radius, FLAT * norm(np.ptp(corners, axis=1))[:, None])
    sideways = dot(unit(spokes), unit(a - b))
    bridging = (np.ptp(sideways, axis=1) > BRIDGING * norm(a - b).min(axis=1)) & any_of(dot(a, b) < np.cos(costs.KINK))
    shares = np.where(between, np.abs(misses).max(axis=0) / np.maximum(slack, TINY), np.inf)
    slopes = np.maximum(dot(unit(spokes), a + b) / np.maximum(1 + dot(a, b), DAMPING) - 1, 0)
    return _Fit(shares.max(axis=1, initial=0), bridging, misses[0], slopes)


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
    return np.where(
        (label[:, 0] == label[:, 1]) | (all_of(label != NONE) & ~layout.sharp) | touching, blend, NONE
    ), beyond
