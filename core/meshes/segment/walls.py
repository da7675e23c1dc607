"""Extrusions with vertices inside them, as CAD kernels triangulate text and cams.

Such a wall has no strips to follow. Its profile is the outline of the flat that it stands on.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...arrays import FINE_LEVELS, Bools, Floats, Ints, dot, frame, running_sum
from ...curves.subdivide import subdivide
from .. import costs
from ..graph import NONE, Rows, flagged, lookup, ranked, spread, walks
from ..mesh import Method
from ..reading import Doubt
from ..regions import Regions, Shape
from ..step import Step
from ..surfaces import Surfaces
from .hinges import Hinges
from .profiles import Profile, chords, read_profiles, span_samples, squared

UPRIGHT = 0.05  # the cosine between a flat and a wall that stands on it, at most
# How far a vertex may be off the profile, in sags of its edges: to need no new profile, to be on the wall, and to be
# worth a new profile.
WELL_ON, ON_THE_WALL, NEAR = 0.1, 0.5, 2.0
MARGIN = 3  # edges by which a wall may reach past its foot
CROWDED = 0.2  # of an edge: a point that is nearer to another adds only noise


def with_walls(hinges: Hinges, regions: Regions, open_: Bools, step: Step, method: Method) -> Regions:
    """`open_`: the facets that no surface has won for certain."""
    topo, smooth = hinges.topo, hinges.gentle & ~hinges.chamfered
    rims, closed = _rims(hinges, open_, smooth)
    profiles = [_profile(hinges, rims.row(i), bool(closed[i]), open_) for i in range(len(closed))]
    if not profiles:
        return regions
    reading = read_profiles(profiles, step, method, extruded=True)
    beside = np.concatenate([profile.bands for profile in profiles])
    straight = flagged(len(hinges) + 1, beside[~reading.curved])[:-1] & hinges.strips
    open_ = open_ & ~straight & ~(hinges.planar & (hinges.turning > 4))
    zone = hinges.patches(open_, smooth)
    zones, starts = Rows.by_label(len(zone), zone), running_sum(np.array([len(each.bands) for each in profiles]))
    done = ~spread(zone, open_ & hinges.triangular)
    for profile, plan, start in zip(profiles, reading.plans, starts):
        fine = subdivide(plan, np.column_stack([profile.points.real, profile.points.imag]), FINE_LEVELS)
        shares = np.maximum(
            (reading.curved * reading.shares)[start : start + len(profile.bands)], hinges.triangular[profile.bands]
        )
        for edges in _runs(np.where(np.append(open_, False)[profile.bands], zone[profile.bands], NONE), profile.closed):
            facets = zones.row(int(zone[profile.bands[edges[0]]]))
            if done[facets[0]]:
                continue
            points, corners = topo.points[np.unique(hinges.corners(facets)[1])], np.array(plan.corners, np.int64)
            for own in _with_margins(edges, corners, profile):
                if found := _wall(profile, span_samples(fine, own, shares[own]), np.isin(own, corners), points, method):
                    done[facets] = True
                    label = np.where(flagged(len(zone), facets)[hinges.facet], 0, NONE)
                    regions = regions.added(label, Shape.EXTRUDED, *found)
                    break
    return regions


def _wall(
    profile: Profile, samples: Floats, corners: Bools, points: Floats, method: Method
) -> tuple[Surfaces, Floats] | None:
    """The surface of these spans and its tolerance, if the points lie on it. Those inside it improve the profile."""

    def surface(samples: Floats) -> tuple[Surfaces, Floats, Floats]:
        wall = Surfaces.swept(*(each[None] for each in (profile.origin, profile.axis, profile.side)), samples=samples)
        wall = replace(wall, span_count=np.array([len(samples)]))
        _, ways, misses = wall.chart(points[None])[0].T
        return wall, (ways + 1) / 2, np.abs(misses)

    (wall, ways, misses), sag = surface(samples), np.abs(samples - chords(samples)).max()
    inner = np.flatnonzero((np.abs(ways % 1 - 0.5) < 0.5 - CROWDED) & (ways > 0) & (ways < len(samples)))
    if len(inner) and WELL_ON * sag < misses.max() <= NEAR * sag:
        inner = inner[np.argsort(ways[inner])]
        inner = inner[np.diff(ways[inner], prepend=-1) > CROWDED]
        closed, count = bool(wall.rate[0]), len(samples) + (not wall.rate[0])
        places = np.append(np.append(samples[:, 0], samples[-1, -1])[:count], wall.section(points[None, inner])[0])
        order = np.argsort(np.append(np.arange(count), ways[inner]))
        places, corners = places[order], np.pad(corners, (0, len(order) - len(corners)))[order]
        none = np.zeros(len(places), bool)
        denser = profile._replace(points=places, closed=closed, corners=corners, doubt=Doubt(~none, none, ~none, none))
        plan = method.read_profiles([denser.path], True)[0]
        fine = subdivide(plan, np.column_stack([np.real(places), np.imag(places)]), FINE_LEVELS)
        wall, _, misses = surface(span_samples(fine, np.arange(plan.edges), np.ones(plan.edges)))
    return (wall, np.array([misses.max() + profile.tolerance])) if misses.max() <= ON_THE_WALL * sag else None


def _rims(hinges: Hinges, open_: Bools, smooth: Bools) -> tuple[Rows, Bools]:
    """Outlines of flats, as half-edges: for each patch with triangles, that of the flat that it stands on most."""
    topo, patch = hinges.topo, hinges.patches(open_, smooth)
    halves = np.flatnonzero(topo.twin != NONE)
    here, beyond = hinges.facet[topo.face[halves]], hinges.facet[topo.face[topo.twin[halves]]]
    halves, here, beyond = (each[(here != beyond) & hinges.strips[here]] for each in (halves, here, beyond))
    irregular = np.bincount(patch, open_ & hinges.triangular, len(patch))[patch] >= 2
    standing = open_[beyond] & irregular[beyond] & (hinges.turning[here] > 4)
    standing &= np.abs(dot(hinges.normals[here], hinges.normals[beyond])) <= np.where(
        hinges.triangular[beyond], 0.5, UPRIGHT
    )
    pairs, pair = np.unique(patch[beyond[standing]].astype(np.int64) << 32 | here[standing], return_inverse=True)
    best = ranked(len(patch), pairs >> 32, -np.bincount(pair, minlength=len(pairs)))[0]
    standing[standing] = flagged(len(pairs) + 1, best)[pair]

    keys = here.astype(np.int64) << 32
    following = lookup(keys | topo.vertex[halves], keys | topo.vertex[topo.after[halves]])
    linked = np.flatnonzero(
        (following != NONE) & (np.bincount(following + 1, minlength=len(halves) + 1)[following + 1] == 1)
    )
    partner = np.full(2 * len(halves), NONE)
    partner[2 * linked + 1], partner[2 * following[linked]] = 2 * following[linked], 2 * linked + 1
    loops, closed = walks(partner, standing)
    return Rows(halves[loops.items // 2], loops.starts), closed


def _profile(hinges: Hinges, halves: Ints, closed: bool, open_: Bools) -> Profile:
    topo, flat = hinges.topo, hinges.facet[hinges.topo.face[halves[0]]]
    vertices = topo.vertex[halves if closed else np.append(halves, topo.after[halves[-1]])]
    beside, along = hinges.facet[topo.face[topo.twin[halves]]], hinges.normals[flat]
    origin, (side, axis) = along * (hinges.centres[flat] @ along), frame(along)
    places: Floats = (topo.points[vertices] - origin) @ (side + 1j * axis)
    plain = hinges.planar[beside] & (hinges.turning[beside] > 4)
    none = np.zeros(len(halves), bool)
    doubt = Doubt(~none, none, ~none, plain | (squared(places, closed, plain) & hinges.strips[beside]))
    tolerance = costs.PROFILE_SLACK * float(hinges.tolerance[flat])
    return Profile(places, closed, none, np.where(open_[beside], beside, NONE), doubt, origin, axis, side, tolerance)


def _runs(zone: Ints, closed: bool) -> Iterator[Ints]:
    """The runs of edges that have the same zone."""
    edges = np.roll(np.arange(len(zone)), -(zone != np.roll(zone, 1)).argmax() * closed)
    return (run for run in np.split(edges, np.flatnonzero(np.diff(zone[edges])) + 1) if zone[run[0]] != NONE)


def _with_margins(run: Ints, corners: Ints, profile: Profile) -> Iterator[Ints]:
    """The run; then with the smooth edges beyond its ends, since a wall's border need not be upright."""
    yield run
    count, first, stop = len(profile.bands), int(run[0]), int(run[0]) + len(run)
    blocked = {*corners.tolist(), *(() if profile.closed else (0,))}
    for _ in range(MARGIN):
        first -= stop - first < count and first % count not in blocked
        stop += stop - first < count and stop % count not in blocked
    if stop - first > len(run):
        yield np.arange(first, stop) % count
