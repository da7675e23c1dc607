"""Candidates: surfaces fitted to seeds, and grown over the facets that lie on them."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...arrays import Bools, Floats, Ints, any_of, blocks, dot, line_angle, norm, rows_of, unit
from .. import costs
from ..graph import NONE, Rows, distinct, flagged, highest, lookup, ranked
from ..surfaces import Surfaces
from .fitting import scaled
from .hinges import Hinges
from .kind import Kind, Sample
from .seeds import Seeds

FIRST_REACH = 3  # facets to grow by before the first new fit; each time doubles it
BAND = 8  # facets
FIT_POINTS, FIT_FACETS = 40, 1000  # of a new fit, and about the most facets that they are picked from
AT_ONCE = 4096  # facets that are tried in one pass, which then stays in the processor's cache
WHOLE_PATCH, PROBES = 400, 24  # facets: of a patch that is worth trying as a whole, and of those that tell
WIDEST = 300.0  # the radius of a surface over the size of its seed; a wider one is a plane


class Members(NamedTuple):
    """Which facets lie on which candidates."""

    owner: Ints
    facet: Ints
    spread: Floats  # the angle between the surface's normals at the facet's middle and at its corners
    sag: Floats  # how far its middle is off the surface
    whole: Bools  # no Boolean has cut it

    def take(self, rows: Ints | Bools) -> "Members":
        return Members(*(column[rows] for column in self))

    @staticmethod
    def joined(parts: "list[Members]") -> "Members":
        return Members(*map(np.concatenate, zip(*parts)))

    @property
    def keys(self) -> Ints:
        return self.owner.astype(np.int64) << 32 | self.facet


@dataclass(frozen=True)
class Candidates:
    kind: Kind
    surfaces: Surfaces
    tolerance: Floats
    spread: Floats  # of the facets of the seed
    seed: Ints  # (candidates, n) facets
    members: Members

    def __len__(self) -> int:
        return len(self.tolerance)

    def take(self, kept: Bools) -> "Candidates":
        members = self.members.take(kept[self.members.owner])
        members = members._replace(owner=(np.cumsum(kept) - 1)[members.owner])
        own = (self.tolerance[kept], self.spread[kept], self.seed[kept])
        return Candidates(self.kind, self.surfaces.take(kept), *own, members)


def fit_seeds(
    hinges: Hinges, kind: Kind, seeds: Seeds, beside: Floats, fit_tolerance: float, slack: float
) -> Candidates:
    """The surfaces of this kind that fit a seed. `beside`: per seed, a neighbour's axis."""
    vertices, facets = seeds.first(kind.seed_points)
    points = _gathered(hinges.topo.points, vertices)
    (centre, size), middles = _frames(points), _gathered(hinges.centres, facets)

    def local(places: Floats) -> Floats:
        return _local(places, centre, size)

    own, axes = local(points), np.concatenate([local(beside[:, :1]), beside[:, 1:]], axis=1)
    guesses = kind.guesses(Sample(own, local(middles), _gathered(hinges.normals, facets), axes))
    surfaces = _best_fit(kind, guesses, own)
    misses, surfaces = _misses(surfaces, own) * size, scaled(surfaces, size, centre)

    sag = np.abs(surfaces.distances(middles)).mean(axis=1)
    rounding, most = costs.ROUNDINGS * hinges.topo.noise, fit_tolerance * hinges.sizes[facets[:, 0]]
    strict, tolerance = (
        rounding + np.minimum(most, sag * min(times * costs.SAG_SHARE * fit_tolerance, costs.MOST_OF_THE_SAG))
        for times in (slack, costs.LOOSER)
    )
    fitting = (misses <= strict) & (np.abs(surfaces.radius) < WIDEST * size)
    nobody = Members(*(np.zeros(0, dtype) for dtype in (np.int64, np.int64, float, float, bool)))
    found = Candidates(kind, surfaces, tolerance, np.zeros(len(size)), facets, nobody).take(fitting)
    ends = points[fitting, :2]
    leaving = line_angle(found.surfaces.nearest(ends)[1], hinges.normals[found.seed[:, :1]])
    return replace(found, spread=(leaving * found.surfaces.off_axis(ends, found.tolerance)).max(axis=1))


def grown(hinges: Hinges, found: Candidates, met: Ints, widest: float) -> Candidates:
    """Each new candidate with all its facets. A surface fitted to few strays further on, so it is fitted again.

    `met`: per facet, a number for the last candidate of this kind that grew over it, or NONE. The new ones are entered.
    """
    owners = np.repeat(np.arange(len(found)), found.seed.shape[1]).astype(np.int64)
    keys = distinct(owners << 32 | found.seed.ravel())
    found = replace(found, members=lying_on(hinges, found, keys >> 32, keys & 0xFFFFFFFF, widest))
    owner, earlier = found.members.owner, met[found.members.facet]
    new = flagged(len(found), owner[(earlier == NONE) | (earlier != highest(len(found), owner, earlier)[owner])])
    found = found.take(new & (np.bincount(owner, minlength=len(found)) >= 2))
    reach, growing = FIRST_REACH, np.ones(len(found), bool)
    while growing.any():
        before = np.bincount(found.members.owner, minlength=len(found))
        members = _with_whole_patches(hinges, found, growing, widest) if reach == 2 * FIRST_REACH else found.members
        found = replace(found, members=_flooded(hinges, replace(found, members=members), growing, reach, widest))
        kept = _distinct(found)
        if reach == FIRST_REACH and not found.kind.ruled:  # a band between two circles would grow all the way round
            sizes = np.bincount(found.members.owner, minlength=len(found))
            kept &= flagged(len(found), enclosing(hinges, found.members)) | (sizes <= BAND)
        sizes = np.bincount(found.members.owner, minlength=len(found))
        larger = (sizes > before)[kept] | (reach == FIRST_REACH)
        growing = larger & ((sizes < hinges.patch_sizes[found.seed[:, 0]])[kept] | (reach == FIRST_REACH))
        found, reach = _fitted_again(hinges, found.take(kept), larger), 2 * reach
    met[found.members.facet] = met.max() + 1 + found.members.owner
    return found


def lying_on(hinges: Hinges, found: Candidates, owner: Ints, facet: Ints, widest: float) -> Members:
    """Those of the pairs in which the facet has its corners on the surface, or is what a Boolean left of such a one."""
    if len(owner) == 0:
        return found.members.take(owner)
    if len(owner) > AT_ONCE:
        parts = blocks(len(owner), AT_ONCE)
        return Members.joined([lying_on(hinges, found, owner[part], facet[part], widest) for part in parts])
    row, vertex, first = hinges.corners(facet)
    corners, middles, kind = slice(len(row)), slice(len(row), None), found.kind
    owners, points = np.append(owner[row], owner), [rows_of(hinges.topo.points, vertex), rows_of(hinges.centres, facet)]
    probe, tolerance = found.surfaces.take(owners).probe(np.concatenate(points)[:, None]), found.tolerance[owners]
    distances, normals, flat = probe.distances[:, 0], probe.normals[:, 0], rows_of(hinges.normals, facet)
    on = np.abs(distances[corners]) <= tolerance[corners]
    telling = on & probe.off_axis(tolerance)[corners, 0] if kind.ruled else on
    triangular, middle = hinges.triangular[facet], normals[middles]
    if kind.tubular:  # along a wide ring, the middle of a chord may lie beyond the centre of a thin tube
        middle = unit(np.add.reduceat(normals[corners], first))
    facing = rows_of(np.where(triangular, middle.T, flat.T).T, row)
    spread = np.maximum.reduceat(line_angle(normals[corners], facing) * telling, first)
    counts = np.add.reduceat(on, first, dtype=np.int64)
    member = whole = counts == hinges.vertices.sizes[facet]
    if kind.ruled:
        places = probe.places[corners, 0]
        extent = np.maximum.reduceat(np.abs(places - places[first][row]), first)
        cut, member = (counts >= 2) & ~whole, whole & (extent > 2 * tolerance[middles])  # no cap
        if cut.any():
            # What is left of a strip still holds a straight line of the surface, and leaves it at the usual angle.
            own = rows_of(flat, row)
            leaving, usual = line_angle(normals[corners], own), found.spread[owners[corners]]
            stepped = (np.abs(leaving - usual) <= costs.SAME_WIDTH * usual) | ~telling
            # Shapes may cross at a shallow angle, so with both its long sides whole a kink is crease enough.
            creased = hinges.creased(vertex, usual) | ((counts >= 4)[row] & (hinges.sharpest[vertex] > costs.KINK))
            within = (distances[corners] < 0) & (leaving < usual) & creased
            cut &= np.logical_and.reduceat(np.where(on, stepped, within), first) & hinges.planar[facet]
            slant = np.maximum.reduceat(np.abs(dot(probe.rulings[corners, 0], own)) * telling, first)
            cut &= slant * extent <= costs.RULING_SLACK * tolerance[middles]
            spread = np.where(cut, np.maximum.reduceat(leaving * telling, first), spread)
        whole, member = member, member | cut
    else:
        member = whole & ((counts <= 4) | ~hinges.planar[facet])
    steepest = np.where(triangular & (not kind.ruled), costs.STEEPEST_TRIANGLE, costs.STEEPEST_FACET)
    member = member & (spread <= widest) & (line_angle(middle, flat) <= steepest)
    return Members(owner, facet, spread, np.abs(distances[middles]), whole).take(member)


def vertices_on(hinges: Hinges, found: Candidates) -> tuple[Ints, Ints, Floats]:
    """The pairs of a candidate and a vertex that lies on it, in order, and the distance between them."""
    row, vertex, _ = hinges.corners(found.members.facet)
    keys = distinct(found.members.owner[row].astype(np.int64) << 32 | vertex)
    owner, vertex = keys >> 32, keys & 0xFFFFFFFF
    misses = np.abs(found.surfaces.take(owner).distances(rows_of(hinges.topo.points, vertex)[:, None])[:, 0])
    on = misses <= found.tolerance[owner]
    return owner[on], vertex[on], misses[on]


def enclosing(hinges: Hinges, members: Members) -> Ints:
    """For each vertex of over two facets that are all one candidate's: that candidate."""
    row, vertex, _ = hinges.corners(members.facet)
    keys, held = np.unique(members.owner[row].astype(np.int64) << 32 | vertex, return_counts=True)
    return (keys >> 32)[(held == np.bincount(hinges.vertices.items)[keys & 0xFFFFFFFF]) & (held > 2)]


def _best_fit(kind: Kind, guesses: list[Surfaces], points: Floats) -> Surfaces:
    """The nearest guess for each seed. That of a ruled kind shows after half the steps, and takes the rest alone."""
    surfaces, tried = Surfaces.joined(guesses), np.tile(points.T, len(guesses)).T
    alone = kind.steps // 2 * kind.ruled
    for _ in range(kind.steps - alone):
        surfaces = kind.improved(surfaces, tried)
    if len(guesses) > 1:
        best = _misses(surfaces, tried).reshape(len(guesses), -1).argmin(axis=0)
        surfaces = surfaces.take(best * len(points) + np.arange(len(points)))
    for _ in range(alone):
        surfaces = kind.improved(surfaces, points)
    return surfaces


def _misses(surfaces: Surfaces, points: Floats) -> Floats:
    return np.fmin(np.abs(surfaces.distances(points)).max(axis=1), np.inf)


def _gathered(vectors: Floats, rows: Ints) -> Floats:
    """(fits, n, 3), with the fits innermost."""
    return vectors.take(rows.T, axis=0).transpose(2, 0, 1).copy().T


def _local(points: Floats, centre: Floats, size: Floats) -> Floats:
    return (np.subtract(points.T, centre.T[:, None], order="C") / size).T


def _frames(points: Floats) -> tuple[Floats, Floats]:
    centre = points.mean(axis=1)
    return centre, np.maximum(norm(points - centre[:, None]).max(axis=1), 1e-100)


def _flooded(hinges: Hinges, found: Candidates, growing: Bools, reach: int, widest: float) -> Members:
    sizes = np.bincount(found.members.owner, minlength=len(found))
    front = found.members.take((growing & (sizes < hinges.patch_sizes[found.seed[:, 0]]))[found.members.owner])
    layers, seen = [found.members], np.sort(front.keys)
    for _ in range(reach if len(seen) else 0):
        doors = hinges.doors.take(front.facet)
        keys = distinct(np.repeat(front.owner, doors.sizes).astype(np.int64) << 32 | hinges.beyond[doors.items])
        keys = keys[seen[np.minimum(np.searchsorted(seen, keys), len(seen) - 1)] != keys]
        if len(keys) == 0:
            break
        seen = np.sort(np.append(seen, keys), kind="stable")
        layers.append(front := lying_on(hinges, found, keys >> 32, keys & 0xFFFFFFFF, widest))
    return Members.joined(layers)


def _with_whole_patches(hinges: Hinges, found: Candidates, growing: Bools, widest: float) -> Members:
    """A large patch that is all one surface is taken at once, and not ring by ring. A few of its facets tell."""
    patches, label = hinges.smooth_patches
    own = label[found.seed[:, 0]]
    trying = np.flatnonzero(growing & (patches.sizes[own] >= WHOLE_PATCH))
    if len(trying) == 0:
        return found.members
    held = lying_on(hinges, found, np.repeat(trying, PROBES), patches.picks(own[trying], PROBES).ravel(), widest)
    trying = np.flatnonzero(np.bincount(held.owner) == PROBES)
    trying = trying[np.unique(own[trying], return_index=True)[1]]  # others on the same patch are the same surface
    facets = patches.take(own[trying])
    held = lying_on(hinges, found, np.repeat(trying, facets.sizes), facets.items, widest)
    whole = np.bincount(held.owner, minlength=len(found)) == patches.sizes[own]
    return Members.joined([found.members.take(~whole[found.members.owner]), held.take(whole[held.owner])])


def _distinct(found: Candidates) -> Bools:
    """Per candidate: false if a larger one holds all that it took of its seed."""
    members, count = found.members, len(found)
    rank = np.argsort(np.argsort(-np.bincount(members.owner, minlength=count), kind="stable"))
    largest = members.owner[ranked(members.facet.max() + 1, members.facet, rank[members.owner])[0]]
    own = np.arange(count, dtype=np.int64)[:, None]
    held = lookup(members.keys, own << 32 | found.seed) != NONE
    rival = largest[found.seed[own[:, 0], held.argmax(axis=1)]].astype(np.int64)[:, None]
    return (rival == own)[:, 0] | any_of(held & (lookup(members.keys, rival << 32 | found.seed) == NONE))


def _fitted_again(hinges: Hinges, found: Candidates, which: Bools) -> Candidates:
    if not which.any():
        return found
    strides = np.bincount(found.members.owner)[found.members.owner] // FIT_FACETS + 1
    spread = found.members.take((np.arange(len(strides)) % strides == 0) & which[found.members.owner])
    owner, vertex, _ = vertices_on(hinges, replace(found, members=spread))
    rows = Rows.by_label(len(found), owner)
    enough = np.flatnonzero(rows.sizes > found.kind.freedoms)
    points = _gathered(hinges.topo.points, vertex[rows.picks(enough, FIT_POINTS)])
    centre, size = _frames(points)
    surfaces = scaled(found.surfaces.take(enough), 1 / size, -centre / size[:, None])
    for _ in range(2):
        surfaces = found.kind.improved(surfaces, _local(points, centre, size))
    place = np.arange(len(found))
    place[flagged(len(found), enough)] = len(found) + np.arange(len(enough))
    return replace(found, surfaces=Surfaces.joined([found.surfaces, scaled(surfaces, size, centre)]).take(place))
