"""Surfaces of revolution: cones and cylinders that are stacked along one axis. Their profile is read as a curve."""

from dataclasses import replace

import numpy as np

from ...arrays import Bools, Floats, Ints, any_of, cross, frame, norm
from .. import costs
from ..graph import NONE, flagged, ranked, walks
from ..mesh import Method
from ..reading import Doubt, ridges
from ..regions import Regions, Shape
from ..step import Step
from ..surfaces import OVERHANG, Places, Surfaces
from .hinges import Hinges
from .profiles import Profile, read_profiles, swept_surfaces, with_swept


def with_revolutions(
    hinges: Hinges, regions: Regions, banded: Bools, steps: Floats, step: Step, method: Method
) -> Regions:
    """Per region: `banded`, whether it is a cone or cylinder whose vertices leave its profile open; and its step."""
    if banded.sum() < 2:
        return regions
    regions = _with_flat_rings(hinges, regions)
    owner, banded = hinges.regions_of(regions.label), np.append(banded, regions.shape[len(banded) :] == Shape.PLANE)
    steps = np.pad(steps, (0, len(regions) - len(steps)))
    on_rims = _on_rims(hinges, regions, owner)
    rims = regions.surfaces.section(on_rims)[0]
    door = _doors_on_rims(hinges, regions, owner, rims)
    other = np.where(door == NONE, NONE, owner[hinges.beyond[door]])
    partner = _joined_rims(other, door)

    widths = np.repeat(np.abs(rims[:, 1] - rims[:, 0]), 2)
    alike = np.maximum(widths, widths[partner]) <= costs.UNLIKE * np.minimum(widths, widths[partner])
    bendable = (partner != NONE) & hinges.gentle[door // 2] & np.repeat(banded, 2) & banded[other]
    bendable &= (regions.shape[other] == Shape.CONE) | np.repeat(regions.shape == Shape.CONE, 2)
    bendable &= alike | (hinges.bends[door // 2] <= costs.KINK)
    chains, closed = walks(partner, any_of(bendable.reshape(-1, 2)))
    profiles = [
        _profile(hinges, regions, chains.row(i), bool(closed[i]), on_rims, door, banded, steps)
        for i in range(len(closed))
    ]
    if profiles:
        reading = read_profiles(profiles, step._replace(binding=False), method, extruded=False)
        found = [each for _, each in swept_surfaces(profiles, reading, extruded=False)]
        regions = with_swept(regions, regions.label, found)
    return replace(
        regions, label=np.where(regions.faces(Shape.PLANE) | _overhanging(hinges, regions), NONE, regions.label)
    )


def _overhanging(hinges: Hinges, regions: Regions) -> Bools:
    """Per face: whether it reaches past the end of its span. A cone runs on where its span does not."""
    topo = hinges.topo
    corners = np.flatnonzero(regions.faces(Shape.REVOLVED)[topo.face])
    surfaces = regions.surfaces.take(regions.label[topo.face[corners]])
    ways, spans = surfaces.chart(topo.points[topo.vertex[corners], None])[:, 0, 1], surfaces.span_count
    return flagged(len(topo.sides), topo.face[corners[np.abs(ways + 1 - spans) > spans + OVERHANG / 2]])


def _with_flat_rings(hinges: Hinges, regions: Regions) -> Regions:
    """A flat between two circles on the axis of a cone beside it is a band like any other."""
    doors, owner = hinges.doors.items, hinges.regions_of(regions.label)
    doors = doors[
        (np.append(regions.shape, NONE)[owner[hinges.here[doors]]] == Shape.CONE)
        & (owner[hinges.beyond[doors]] == NONE)
    ]
    facets, first = np.unique(hinges.beyond[doors], return_index=True)
    if len(facets) == 0:
        return regions
    cone = owner[hinges.here[doors[first]]]
    row, vertex, starts = hinges.corners(facets)
    places = regions.surfaces.take(cone[row]).section(hinges.topo.points[vertex, None])[0][:, 0]
    inner, outer = (places[ranked(len(facets), row, sign * places.real)[0]] for sign in (1, -1))
    slack = costs.APART * regions.tolerance[cone]
    ring = np.maximum.reduceat(np.minimum(np.abs(places - inner[row]), np.abs(places - outer[row])), starts) <= slack
    ring &= (np.abs((outer - inner).imag) <= slack) & (np.minimum(inner.real, (outer - inner).real) > slack)
    # Rounding can put the corners of a disc on two circles too, but leaves no hole.
    ring &= (hinges.turning[facets] > 4) & (
        hinges.areas[facets] < np.pi * (outer.real**2 - costs.MOSTLY * inner.real**2)
    )
    cones, zero = regions.surfaces.take(cone[ring]), np.zeros(ring.sum())
    rings = Surfaces.revolved(cones.origin + outer[ring, None].imag * cones.axis, cones.axis, zero, zero + 1j, zero)
    label = np.full(len(hinges), NONE)
    label[facets[ring]] = np.arange(len(rings))
    return regions.added(label[hinges.facet], Shape.PLANE, rings, regions.tolerance[cone[ring]])


def _on_rims(hinges: Hinges, regions: Regions, owner: Ints) -> Floats:
    """(regions, 2, 3): a vertex at each end of the profile of each cone, cylinder and flat ring."""
    facets = np.flatnonzero(np.isin(np.append(regions.shape, NONE)[owner], (Shape.CYLINDER, Shape.CONE, Shape.PLANE)))
    row, vertex, _ = hinges.corners(facets)
    region = owner[facets[row]]
    surfaces, points = regions.surfaces.take(region), hinges.topo.points[vertex, None]
    _, ways, misses = surfaces.chart(points)[:, 0].T
    places, off = np.vstack([points[:, 0], np.zeros(3)]), np.abs(misses) > regions.tolerance[region]
    ends = [ranked(len(regions), region, np.where(off, np.inf, sign * ways))[0] for sign in (1, -1)]
    return places[np.stack(ends, axis=1)]


def _doors_on_rims(hinges: Hinges, regions: Regions, owner: Ints, rims: Places) -> Ints:
    """Per rim: a door that runs along it, or NONE."""
    doors = np.flatnonzero(owner[hinges.here] != owner[hinges.beyond])
    doors = doors[(owner[hinges.here[doors]] != NONE) & (rims[:, 0] != rims[:, 1])[owner[hinges.here[doors]]]]
    region = owner[hinges.here[doors]]
    places = regions.surfaces.take(region).section(hinges.topo.points[hinges.topo.ends[hinges.edge[doors // 2]]])[0]
    misses = np.abs(places[:, None] - rims[region, :, None]).max(axis=2)
    row, end = np.nonzero(misses <= costs.APART * regions.tolerance[region, None])
    return np.append(doors[row], NONE)[ranked(rims.size, 2 * region[row] + end, -hinges.lengths[doors[row] // 2])[0]]


def _joined_rims(other: Ints, door: Ints) -> Ints:
    """Per rim: the rim of another region that it coincides with, or NONE."""
    rim = np.arange(len(other))
    facing = [np.where((other != NONE) & (other[2 * other + end] == rim // 2), 2 * other + end, NONE) for end in (0, 1)]
    partner = np.maximum(*facing)
    return np.where((partner != NONE) & (door != NONE) & (partner[partner] == rim), partner, NONE)


def _profile(
    hinges: Hinges,
    regions: Regions,
    entries: Ints,
    closed: bool,
    on_rims: Floats,
    door: Ints,
    banded: Bools,
    steps: Floats,
) -> Profile:
    """`entries`: the rim by which the chain enters each region."""
    bands, own = entries // 2, regions.surfaces.take(entries // 2)
    rims = own.section(on_rims[bands])[0]  # rounding tilts the axis of a low band, however wide it is
    hold = np.ptp(rims.imag, axis=1) * rims.real.min(axis=1)
    steadiest = int(np.where(regions.shape[bands] == Shape.PLANE, -1, hold).argmax())
    origin, axis, tolerance = own.origin[steadiest], own.axis[steadiest], float(regions.tolerance[bands].max())
    ends = on_rims.reshape(-1, 3)[np.stack([entries, entries ^ 1], axis=1)]
    ends = own.take(np.full(len(bands), steadiest)).section(ends)[0]
    points = ends[:, 0] if closed else np.append(ends[:, 0], ends[-1, 1])
    hinge = door[entries if closed else np.append(entries, entries[-1] ^ 1)] // 2
    sharp, smooth = hinges.marked[hinge] & (hinge != NONE), hinges.smooth[hinge] & (hinge != NONE)
    limit, ridged = _exporters_step(steps[bands]), _ridges(ends[:, 1] - ends[:, 0], closed)
    coarse = (hinges.bends[hinge] > max(costs.KINK, costs.FAR_COARSER * limit)) | (ridged > limit)
    sharp |= (hinge != NONE) & ~smooth & coarse
    straight = ~banded[bands] | ((regions.shape[bands] != Shape.CONE) & ~_in_step(ends[:, 1] - ends[:, 0]))
    outline = _Outline(points, sharp, smooth, np.where(banded[bands], bands, NONE), straight)
    if not closed:
        for rim in (entries[-1] ^ 1, entries[0]):
            outline = outline.with_cap(
                _cap(hinges, int(door[rim]), origin, axis, outline.points[-1], tolerance)
            ).reversed()
        outline, closed = outline.mirrored(costs.APART * tolerance)
    count = len(outline.bands)
    judged = ~np.isin(outline.bands, _picked(hinges, regions))
    doubt = Doubt(judged, outline.smooth[:count], np.zeros(count, bool), outline.straight)
    slack = costs.APART * tolerance + costs.PROFILE_SLACK * float(hinges.tolerance[hinges.here[door[entries]]].max())
    return Profile(
        outline.points, closed, outline.sharp[:count], outline.bands, doubt, origin, axis, frame(axis)[0], slack
    )


def _exporters_step(steps: Floats) -> float:
    """The step that a smooth profile keeps to, by those of its rings.

    A lathe gives all rings the same sides, and its author any step along the profile. An exporter that divides each
    ring by its size keeps to one rule in both directions.
    """
    steps = steps[steps > 0]
    graded = len(steps) and steps.max() > (1 + costs.SAME_WIDTH) * steps.min()
    return float(steps.max()) if graded else np.inf


def _ridges(ways: Places, closed: bool) -> Floats:
    """Per point of a profile."""
    turns = np.angle(ways * np.roll(ways, 1).conj())
    spins = (turns if closed else np.pad(turns[1:], 1))[:, None]
    return ridges(spins, np.roll(spins, 1), np.roll(spins, -1))


def _in_step(ways: Places) -> Bools:
    """Per edge: whether it is like those on both sides, as the widest band of a ball is, and a wall is not."""
    beside = np.stack([np.append(np.nan, ways[:-1]), np.append(ways[1:], np.nan)])
    return (
        (np.abs(ways) <= costs.COARSER * np.abs(beside)) & (np.abs(np.angle(beside * ways.conj())) <= costs.KINK)
    ).all(axis=0)


def _picked(hinges: Hinges, regions: Regions) -> Ints:
    """The regions across which an edge was picked by hand."""
    topo = hinges.topo
    if not topo.drawn.any():
        return np.zeros(0, np.int64)
    labels = regions.label[topo.faces_at(topo.drawn & topo.shared(regions.label))]
    return labels[labels != NONE]


def _cap(hinges: Hinges, door: int, origin: Floats, axis: Floats, rim: complex, tolerance: float) -> complex | None:
    """The far end of the flat beyond a rim, which tells whether the profile runs into it smoothly."""
    if door == NONE or not hinges.gentle[door // 2]:
        return None
    offsets = hinges.topo.points[hinges.vertices.row(hinges.beyond[door])] - origin
    if np.ptp(offsets @ axis) > costs.APART * tolerance:
        return None
    radii = norm(cross(offsets, axis))
    far = radii[np.abs(radii - rim.real).argmax()]
    return (far if abs(far - rim.real) > costs.APART * tolerance else 0) + 1j * rim.imag


class _Outline:
    """An open profile under construction. `sharp` and `smooth` are per point, the rest per edge."""

    def __init__(self, points: Places, sharp: Bools, smooth: Bools, bands: Ints, straight: Bools) -> None:
        self.points, self.sharp, self.smooth, self.bands, self.straight = points, sharp, smooth, bands, straight

    def reversed(self) -> "_Outline":
        return _Outline(*(values[::-1] for values in vars(self).values()))

    def with_cap(self, end: complex | None) -> "_Outline":
        if end is None:
            return self
        return _Outline(*map(np.append, vars(self).values(), (end, False, False, NONE, True)))

    def mirrored(self, near: float) -> tuple["_Outline", bool]:
        """With its image where it meets the axis, so that a dome is smooth there; and whether it is then closed."""
        first, last = np.abs(self.points[[0, -1]].real) <= near
        if not last:
            return self.reversed().mirrored(near) if first else (self, False)
        back, stop = self.reversed(), len(self.points) - first
        image = (-back.points[1:stop].conj(), back.sharp[1:stop], back.smooth[1:stop], back.bands * 0 + NONE)
        both = _Outline(*map(np.append, vars(self).values(), (*image, back.straight)))
        both.smooth[len(self.points) - 1], both.smooth[0] = back.smooth[1], both.smooth[int(first)]
        return both, bool(first)
