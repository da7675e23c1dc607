"""Extrusions: flat strips that are hinged along parallel lines. Their cross-section is read as an outline."""

from dataclasses import replace

import numpy as np

from ...arrays import Bools, Floats, Ints, all_of, any_of, cross, dot, frame, norm, ragged, unit
from .. import costs
from ..graph import NONE, Rows, flagged, ranked, walks
from ..mesh import Method
from ..reading import Doubt
from ..regions import Regions
from ..step import Step
from .hinges import Hinges
from .profiles import Profile, read_profiles, squared, swept_surfaces, with_swept

MOST_DOORS = 24  # a facet with more neighbours is no strip
ASKEW = 4  # tolerances by which parallel hinges may part
MOST_ASKEW = 0.01  # radians, however short the edges
FULL_WIDTH = 0.99  # of its facet, which lies between two opposite edges


def with_extrusions(
    hinges: Hinges, regions: Regions, taken: Bools, settled: Bools, polygons: Bools, step: Step, method: Method
) -> tuple[Regions, Bools, Bools]:
    """The regions with the curved strips; and per facet, whether it proved flat, and whether as a polygon's side.

    Only an exact curve bends the strips that are `settled` as flat. The sides of `polygons` may still be curved the
    other way, as the fillets along a knob are.
    """
    free = hinges.unclaimed(regions.label) & hinges.planar & ~taken
    flat, meant = np.zeros((2, len(hinges)), bool)
    profiles = _profiles(hinges, free, polygons, step) if (free & ~hinges.triangular).any() else []
    if not profiles:
        return regions, flat, meant
    reading, found = read_profiles(profiles, step, method, extruded=True), []
    bands = np.concatenate([profile.bands for profile in profiles])
    reading = replace(reading, curved=reading.curved & (reading.exact | ~settled[bands]))
    pieces = list(swept_surfaces(profiles, reading, extruded=True))
    # A strip can be part of two profiles, as on a prism of four sides. The longer and more even curve wins.
    for _, swept in sorted(pieces, key=lambda each: (-len(each[1].bands), _unevenness(profiles[each[0]]))):
        sharing = hinges.beyond[hinges.doors.take(swept.bands).items]
        if free[swept.bands].all():
            found.append(swept)
            free[swept.bands] = False
            free[sharing[np.bincount(sharing)[sharing] == len(swept.bands)]] &= len(swept.bands) < 3
    flat[bands[bands != NONE]], meant[bands[(bands != NONE) & reading.meant]] = True, True
    return with_swept(regions, hinges.facet, found), flat, meant


def _unevenness(profile: Profile) -> float:
    lengths = np.abs(np.diff(profile.points))
    return round(float(lengths.std() / lengths.mean()), 4)


def _profiles(hinges: Hinges, free: Bools, polygons: Bools, step: Step) -> list[Profile]:
    ends = hinges.topo.points[hinges.topo.ends[hinges.edge]]
    directions, strips = unit(ends[:, 1] - ends[:, 0]), free & ~hinges.triangular
    partner = _opposite_doors(hinges, directions)
    # Worth reading: two free strips at a gentle hinge, or one that is narrow enough to be an arc by itself.
    paired = hinges.gentle & all_of(strips[hinges.sides])
    gentle = np.repeat(hinges.gentle, 2)
    lone = gentle & gentle[partner] & (partner != NONE) & strips[hinges.here]
    doors = np.flatnonzero(lone)
    lone[doors] = step.allows(hinges.bends[doors // 2] + hinges.bends[partner[doors] // 2], hinges.widths(doors))
    chains, closed = walks(partner, paired | any_of(lone.reshape(-1, 2)))
    found = (_profile(hinges, chains.row(i), bool(closed[i]), free, polygons, directions) for i in range(len(closed)))
    return [profile for profile in found if profile]


def _opposite_doors(hinges: Hinges, directions: Floats) -> Ints:
    """Per door: the parallel one at the other side of its facet, or NONE."""
    here, count = hinges.here, 2 * len(hinges.edge)
    suited = hinges.planar & ~hinges.triangular & (np.bincount(here, minlength=len(hinges)) <= MOST_DOORS)
    doors = np.flatnonzero(suited[here])
    fellows = Rows.by_label(len(hinges), here[doors]).take(here[doors])
    a, b = doors[ragged(fellows.sizes)[0]], doors[fellows.items]
    shorter, slack = np.minimum(hinges.lengths[a // 2], hinges.lengths[b // 2]), ASKEW * hinges.tolerance[here[a]]
    parallel = norm(cross(directions[a // 2], directions[b // 2])) * shorter <= np.minimum(slack, MOST_ASKEW * shorter)
    a, b, slack = a[parallel], b[parallel], slack[parallel]
    starts = hinges.topo.points[hinges.topo.ends[hinges.edge, 0]]
    apart = norm(cross(starts[b // 2] - starts[a // 2], directions[a // 2]))
    across = (apart > slack) & (apart >= FULL_WIDTH * np.maximum(hinges.widths(a), hinges.widths(b)))
    a, b = a[across], b[across]
    best = np.append(b, NONE)[ranked(count, a, -hinges.lengths[b // 2] * (1 + hinges.gentle[b // 2]))[0]]
    return np.where((best != NONE) & (best[best] == np.arange(count)), best, NONE)


def _profile(
    hinges: Hinges, doors: Ints, closed: bool, free: Bools, polygons: Bools, directions: Floats
) -> Profile | None:
    """`doors`: those by which the chain leaves each facet. It may end on the flat that it started from."""
    topo, crossed = hinges.topo, doors // 2
    facets = hinges.beyond[doors] if closed else np.append(hinges.here[doors[0]], hinges.beyond[doors])
    returning = int(not closed and facets[0] == facets[-1] and hinges.turning[facets[0]] > 4)
    if (
        polygons[facets].all()
        or len(np.unique(facets)) < len(facets) - returning
        or _runs_on(hinges, facets[free[facets]], crossed, free & ~polygons)
    ):
        return None
    signed = directions[crossed] * np.sign(directions[crossed] @ directions[crossed[0]])[:, None]
    along = unit(hinges.lengths[crossed] ** 2 @ signed)
    points = topo.points[topo.ends[hinges.edge[crossed]]].mean(axis=1)
    sharp, smooth = hinges.marked[crossed], hinges.smooth[crossed]
    if not closed:
        first, last = (_far_corner(hinges, facets[end], points[end], along) for end in (0, -1))
        points, sharp, smooth = np.vstack([first, points, last]), np.append(False, sharp), np.append(False, smooth)
    side, axis = frame(along)
    origin = along * (points[0] @ along)
    places = dot(points - origin, side) + 1j * dot(points - origin, axis)
    # A facet with more corners than a strip has is flat, unless it lies between two hinges of this chain.
    inner = np.arange(len(facets))
    open_ = free[facets] & (closed | (hinges.turning[facets] <= 4) | ((inner > 0) & (inner < len(facets) - 1)))
    plain = ~open_ & (hinges.turning[facets] > 4)
    judged, flat = ~np.isin(facets, hinges.picked_across(along)), np.ones(len(facets), bool)
    doubt = Doubt(judged, smooth, flat, plain | squared(places, closed, plain))
    tolerance = costs.PROFILE_SLACK * float(hinges.tolerance[facets].max())
    return Profile(places, closed, sharp, np.where(open_, facets, NONE), doubt, origin, axis, side, tolerance)


def _far_corner(hinges: Hinges, facet: int, start: Floats, along: Floats) -> Floats:
    corners = hinges.topo.points[hinges.vertices.row(facet)]
    return corners[norm(cross(corners - start, along)).argmax()]


def _runs_on(hinges: Hinges, facets: Ints, crossed: Ints, free: Bools) -> bool:
    """Whether most of the strips go on smoothly at an end: they are then one column of a grid that bends both ways."""
    doors = hinges.doors.take(facets)
    beyond = hinges.beyond[doors.items]
    onward = ~np.isin(doors.items // 2, crossed) & (free | hinges.widely_warped)[beyond] & (hinges.turning[beyond] == 4)
    onward &= ~hinges.chamfered[doors.items // 2]
    return flagged(len(facets), ragged(doors.sizes)[0][onward]).sum() > costs.MOSTLY * len(facets)
