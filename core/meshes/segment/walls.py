"""Extrusions with vertices inside them, as CAD kernels triangulate text and cams.

Such a wall has no strips to follow. Its profile is the outline of the flat that it stands on.
"""

from collections.abc import Iterator

import numpy as np

from ...arrays import Bools, Floats, Ints, any_of, cross, dot, frame, running_sum
from .. import costs
from ..graph import NONE, Rows, flagged, lookup, ranked, spread, walks_along
from ..mesh import Method
from ..reading import Doubt
from ..regions import Regions, Shape
from ..step import Step
from ..surfaces import Places, Surfaces
from .hinges import Hinges
from .profiles import Profile, chords, read_profiles, refined_places, span_samples, squared

UPRIGHT = 0.05  # the cosine between a flat and a wall that stands on it, at most
NEAR = 2.0  # sags of its edges, within which vertices improve a profile
BOWED = 0.015  # of its length: the sag that an edge may have, though its rim shows none
STRAGGLERS = 0.1  # of the corners of a wall's upright facets: those that may be a fillet's
MARGIN = 3  # edges by which a wall may reach past its foot


def with_walls(hinges: Hinges, regions: Regions, open_: Bools, step: Step, method: Method) -> tuple[Regions, Bools]:
    """Also the strips that the outlines show to be flat. `open_`: the facets that no surface has won for certain."""
    smooth = hinges.gentle & ~hinges.chamfered
    irregular = open_ & (hinges.triangular | _around_a_tripod(hinges, smooth))
    rims, closed = _rims(hinges, open_, irregular, smooth)
    profiles = [_profile(hinges, rims.row(i), bool(closed[i]), open_) for i in range(len(closed))]
    if not profiles:
        return regions, np.zeros_like(open_)
    reading = read_profiles(profiles, step, method, extruded=True)
    beside = np.concatenate([profile.bands for profile in profiles])
    straight = flagged(len(hinges) + 1, beside[~reading.curved])[:-1] & hinges.strips
    open_ = open_ & ~(straight & ~irregular) & ~hinges.plain
    zone = hinges.patches(open_, smooth)
    zones, starts = Rows.by_label(len(zone), zone), running_sum(np.array([len(each.bands) for each in profiles]))
    done = ~spread(zone, open_ & irregular)
    for profile, plan, start in zip(profiles, reading.plans, starts):
        fine = refined_places(plan, profile.points)
        shares = np.maximum(
            (reading.curved * reading.shares)[start : start + len(profile.bands)], hinges.triangular[profile.bands]
        )
        samples = span_samples(fine, np.arange(len(shares)), shares)
        read = profile._replace(corners=np.isin(range(len(shares)), plan.corners))
        for run in _runs(np.where(np.append(open_, False)[profile.bands], zone[profile.bands], NONE), profile.closed):
            if done[feet := profile.bands[run]].any():
                continue
            facets = zones.row(int(zone[feet[0]]))
            if found := _standing_on(hinges, read, samples, run, facets[~done[facets]], method):
                on = flagged(len(zone), found[0])
                regions = regions.added(np.where(on[hinges.facet], 0, NONE), Shape.EXTRUDED, *found[1:])
                done |= on
    return regions, straight


def _standing_on(
    hinges: Hinges, profile: Profile, samples: Floats, run: Ints, facets: Ints, method: Method
) -> tuple[Ints, Surfaces, Floats] | None:
    """The wall on a run of the profile's edges: those of the facets that lie on it, its surface and its tolerance."""
    feet, (_, vertex, first) = profile.bands[run], hinges.corners(facets)
    for points, near in _telling_points(hinges, facets, feet, cross(profile.axis, profile.side)):
        for own in _with_margins(run, profile):
            if found := _wall(profile, samples[own], profile.corners[own], points, near, method):
                misses = np.abs(found[0].distances(hinges.topo.points[None, vertex])[0])
                on = facets[np.maximum.reduceat(misses, first) <= found[1]]
                if np.isin(feet, on).mean() > costs.MOSTLY:
                    return on, *found
    return None


def _telling_points(hinges: Hinges, facets: Ints, feet: Ints, along: Floats) -> Iterator[tuple[Floats, float]]:
    """The corners of all the facets; then of the upright ones above the feet, without a chamfer or a fillet.

    With each, the sags within which they may improve the profile. The second may still hold some of a fillet's.
    """
    yield hinges.topo.points[np.unique(hinges.corners(facets)[1])], NEAR
    upright = flagged(len(hinges), facets[np.abs(hinges.normals[facets] @ along) <= UPRIGHT])
    above = np.flatnonzero(upright & spread(hinges.patches(upright), flagged(len(hinges), feet)))
    if 0 < len(above) < len(facets):
        yield hinges.topo.points[np.unique(hinges.corners(above)[1])], 0.0


def _wall(
    profile: Profile, samples: Floats, corners: Bools, points: Floats, near: float, method: Method
) -> tuple[Surfaces, Floats] | None:
    """The surface of these spans and its tolerance, if the points lie on it. Those `near` it improve it."""

    def surface(samples: Floats) -> tuple[Surfaces, Floats, Floats]:
        wall = Surfaces.wall(profile.origin, profile.axis, profile.side, samples)
        _, ways, misses = wall.chart(points[None])[0].T
        return wall, (ways + 1) / 2, np.abs(misses)

    (wall, ways, misses), sag = surface(samples), np.abs(samples - chords(samples)).max()
    inner = np.flatnonzero((np.abs(ways % 1 - 0.5) < 0.5 - costs.CROWDED) & (ways > 0) & (ways < len(samples)))
    reach = near * max(sag, BOWED * np.abs(samples[:, -1] - samples[:, 0]).max())
    if len(inner) and costs.ON_THE_WALL * sag < misses.max() <= reach:
        inner = inner[np.argsort(ways[inner])]
        inner = inner[np.diff(ways[inner], prepend=-1) > costs.CROWDED]
        closed, count = bool(wall.rate[0]), len(samples) + (not wall.rate[0])
        places = np.append(np.append(samples[:, 0], samples[-1, -1])[:count], wall.section(points[None, inner])[0])
        order = np.argsort(np.append(np.arange(count), ways[inner]))
        places, corners = places[order], np.pad(corners, (0, len(order) - len(corners)))[order]
        none = np.zeros(len(places), bool)
        denser = profile._replace(points=places, closed=closed, corners=corners, doubt=Doubt(~none, none, ~none, none))
        plan = method.read_profiles([denser.path], True)[0]
        fine = refined_places(plan, places)
        sag = max(sag, misses.max() / NEAR)
        wall, _, misses = surface(span_samples(fine, np.arange(plan.edges), np.ones(plan.edges)))
    on = misses <= costs.ON_THE_WALL * sag
    enough = on.all() if near else on.mean() >= 1 - STRAGGLERS
    return (wall, np.array([misses[on].max() + profile.tolerance])) if enough else None


def _around_a_tripod(hinges: Hinges, smooth: Bools) -> Bools:
    """Per facet: whether it has a vertex of just three facets that all meet smoothly. No row of strips has one."""
    ends, count = hinges.topo.ends[hinges.edge], len(hinges.topo.points)
    joints, facets = (np.bincount(each.ravel(), minlength=count) for each in (ends[smooth], hinges.vertices.items))
    tripods = (joints == 3) & (facets == 3)
    return flagged(len(hinges), hinges.sides[any_of(tripods[ends])])


def _rims(hinges: Hinges, open_: Bools, irregular: Bools, smooth: Bools) -> tuple[Rows, Bools]:
    """Outlines of flats, as half-edges: for each irregular patch, that of the flat that it stands on for longest."""
    topo, patch = hinges.topo, hinges.patches(open_, smooth)
    halves = np.flatnonzero(topo.twin != NONE)
    here, beyond = hinges.facet[topo.face[halves]], hinges.facet[topo.face[topo.twin[halves]]]
    halves, here, beyond = (each[(here != beyond) & hinges.strips[here]] for each in (halves, here, beyond))
    standing = open_[beyond] & (np.bincount(patch, irregular)[patch[beyond]] >= 2) & (hinges.turning[here] > 4)
    standing &= np.abs(dot(hinges.normals[here], hinges.normals[beyond])) <= np.where(irregular[beyond], 0.5, UPRIGHT)
    pairs, pair = np.unique(patch[beyond[standing]].astype(np.int64) << 32 | here[standing], return_inverse=True)
    lengths = np.bincount(pair, topo.lengths[topo.edge[halves[standing]]], len(pairs))
    best = ranked(len(patch), pairs >> 32, -lengths)[0]
    standing[standing] = flagged(len(pairs) + 1, best)[pair]

    keys = here.astype(np.int64) << 32
    following = lookup(keys | topo.vertex[halves], keys | topo.vertex[topo.after[halves]])
    linked = (following != NONE) & (np.bincount(following + 1, minlength=len(halves) + 1)[following + 1] == 1)
    loops, closed = walks_along(following, linked, standing)
    return Rows(halves[loops.items], loops.starts), closed


def _profile(hinges: Hinges, halves: Ints, closed: bool, open_: Bools) -> Profile:
    topo, flat = hinges.topo, hinges.facet[hinges.topo.face[halves[0]]]
    vertices = topo.vertex[halves if closed else np.append(halves, topo.after[halves[-1]])]
    beside, along = hinges.facet[topo.face[topo.twin[halves]]], hinges.normals[flat]
    origin, (side, axis) = along * (hinges.centres[flat] @ along), frame(along)
    places: Floats = (topo.points[vertices] - origin) @ (side + 1j * axis)
    plain = hinges.plain[beside]
    none = np.zeros(len(halves), bool)
    straight = squared(places, closed, plain) | _bare_inflections(places, hinges.vertices.sizes[beside] == 4)
    doubt = Doubt(~none, none, hinges.strips[beside], plain | (straight & hinges.strips[beside]))
    tolerance = costs.PROFILE_SLACK * float(hinges.tolerance[flat])
    return Profile(places, closed, none, np.where(open_[beside], beside, NONE), doubt, origin, axis, side, tolerance)


def _bare_inflections(places: Places, bare: Bools) -> Bools:
    """Per edge: whether it is an inflection, and its strip is `bare` of the inner vertices that most have."""
    ways = np.diff(places, append=places[:1])[: len(bare)]
    turns = np.angle(ways * np.roll(ways, 1).conj())
    turns *= np.abs(turns) <= costs.KINK  # a corner turns either way
    rare = bare & ~(np.roll(bare, 1) & np.roll(bare, -1)) & (bare.mean() < costs.MOSTLY)
    return rare & (turns * np.roll(turns, -1) < 0)


def _runs(zone: Ints, closed: bool) -> Iterator[Ints]:
    """The runs of edges that have the same zone."""
    edges = np.roll(np.arange(len(zone)), -(zone != np.roll(zone, 1)).argmax() * closed)
    return (run for run in np.split(edges, np.flatnonzero(np.diff(zone[edges])) + 1) if zone[run[0]] != NONE)


def _with_margins(run: Ints, profile: Profile) -> Iterator[Ints]:
    """The run; then with the smooth edges beyond its ends, since a wall's border need not be upright."""
    yield run
    count, first, stop = len(profile.bands), int(run[0]), int(run[0]) + len(run)
    blocked = {*np.flatnonzero(profile.corners).tolist(), *(() if profile.closed else (0,))}
    for _ in range(MARGIN):
        first -= stop - first < count and first % count not in blocked
        stop += stop - first < count and stop % count not in blocked
    if stop - first > len(run):
        yield np.arange(first, stop) % count
