"""Balls: the parts of a mesh that lie on one sphere but form no regular grid, such as the corner of a bevelled box."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Floats, Ints, dot, norm, unit
from .cones import thinnest
from .graph import NONE, Rows, flagged, highest, ragged, totals
from .topology import Topology

LONGEST_CHORD = 0.95  # of the radius: some 57°. A chamfered pin or a die has all its vertices on a sphere, too.
LEAST_POINTS = 7  # a sphere has four freedoms
LEAST_REACH = 0.3  # of the radius. A small enough piece of a smooth surface can lie on a sphere by chance.
PATIENCE = 300  # seeds in a row that find nothing, after which the rest is taken to be free-form


@dataclass(frozen=True)
class Balls:
    label: Ints  # per face: its ball, or NONE
    centres: Floats
    radii: Floats

    def onto(self, balls: Ints, points: Floats) -> Floats:
        """Each point, moved straight onto its ball."""
        return self.centres[balls] + self.radii[balls, None] * unit(points - self.centres[balls])


def find_balls(topo: Topology, faces: Bools, sharp: Bools, seeds: Bools, fit_tolerance: float) -> Balls:
    """The balls among these faces that surround one of the seed vertices."""
    label, centres, radii = np.full(len(faces), NONE), [], []
    seeds = seeds & ~flagged(len(seeds), np.append(topo.ends[sharp], topo.vertex[~faces[topo.face]]))
    halves = np.flatnonzero(seeds[topo.vertex])
    hubs, hub = np.unique(topo.vertex[halves], return_inverse=True)
    around = Rows.by_label(len(hubs), hub)
    owners = np.repeat(hub, topo.sides[topo.face[halves]]).astype(np.int64)
    pairs = np.unique(owners << 32 | topo.vertex[topo.halves_of(topo.face[halves])])
    fits = _fitted(topo, len(hubs), pairs >> 32, topo.points[pairs & 0xFFFFFFFF], fit_tolerance)
    free, tried, luckless = faces.copy(), np.zeros(len(faces), bool), 0
    promising = np.flatnonzero(fits.sound & (np.bincount(pairs >> 32) >= LEAST_POINTS - 1))
    for seed in np.random.default_rng(0).permutation(promising).tolist():
        start = topo.face[halves[around.row(seed)]]
        if luckless > PATIENCE or tried[start].any():
            continue
        members, fit = _grown(topo, start, fits.take(seed), free, sharp, fit_tolerance)
        tried[members], luckless = True, luckless + 1
        if np.isin(start, members).all() and _is_evident(topo, members, int(hubs[seed]), fit):
            label[members], free[members], luckless = len(radii), False, 0
            centres.append(fit.centre[0])
            radii.append(fit.radius[0])
    return Balls(label, np.reshape(centres, (-1, 3)), np.array(radii))


@dataclass(frozen=True)
class _Fits:
    centre: Floats
    radius: Floats
    tolerance: Floats
    sound: Bools  # the points are on the sphere, and clearly not in one plane

    def take(self, row: int) -> "_Fits":
        return _Fits(*(values[row : row + 1] for values in vars(self).values()))


def _fitted(topo: Topology, count: int, label: Ints, points: Floats, fit_tolerance: float) -> _Fits:
    """A sphere for the points under each label."""
    sizes = np.bincount(label, minlength=count)[:, None]
    middle = totals(count, label, points) / sizes
    offsets = points - middle[label]
    squares = dot(offsets, offsets)
    reach = np.sqrt(highest(count, label, squares))
    moments = totals(count, label, (offsets[:, :, None] * offsets[:, None]).reshape(-1, 9)).reshape(-1, 3, 3)
    moments += (1e-14 * reach**2 + 1e-150)[:, None, None] * np.eye(3)
    centre = np.linalg.solve(moments, totals(count, label, offsets * squares[:, None] / 2)[..., None])[..., 0]
    distances = norm(offsets - centre[label])
    radius = np.bincount(label, distances, count) / sizes[:, 0]
    tolerance = 2 * fit_tolerance * reach + 3 * topo.noise
    sound = highest(count, label, np.abs(distances - radius[label])) <= tolerance
    thickness = np.sqrt(np.abs(np.linalg.eigvalsh(moments)[:, 0]) / sizes[:, 0])
    return _Fits(middle + centre, radius, tolerance, sound & (thickness > 10 * tolerance))


def _grown(
    topo: Topology, front: Ints, fit: _Fits, free: Bools, sharp: Bools, fit_tolerance: float
) -> tuple[Ints, _Fits]:
    """The free faces on the sphere that can be reached from the front. It is fitted again as they double in number."""
    found, seen, fitted = [front[:0]], set(), len(front)
    while len(front := np.array([face for face in set(front.tolist()) - seen if free[face]], np.int64)):
        seen.update(front.tolist())
        halves, row = topo.halves_of(front), ragged(topo.sides[front])[0]
        off = np.abs(norm(topo.points[topo.vertex[halves]] - fit.centre) - fit.radius) > fit.tolerance
        on = ~flagged(len(front), row[off | (topo.lengths[topo.edge[halves]] > LONGEST_CHORD * fit.radius)])
        found.append(front[on])
        front = topo.face[topo.twin[halves[on[row] & ~sharp[topo.edge[halves]]]]]
        if sum(map(len, found)) >= 2 * fitted:
            fitted = sum(map(len, found))
            points = topo.points[np.unique(topo.vertex[topo.halves_of(np.concatenate(found))])]
            fit = _fitted(topo, 1, np.zeros(len(points), np.int64), points, fit_tolerance)
    return np.concatenate(found), fit


def _is_evident(topo: Topology, members: Ints, hub: int, fit: _Fits) -> bool:
    """A circle and any point off its plane lie on a sphere, so the tip of a cone proves nothing."""
    others = topo.points[np.setdiff1d(topo.vertex[topo.halves_of(members)], hub)]
    others = others - others.mean(axis=0)
    wide = len(others) >= LEAST_POINTS - 1 and norm(others).max() > LEAST_REACH * fit.radius[0]
    return bool(wide and np.ptp(others @ thinnest(others)) > 4 * fit.tolerance[0])
