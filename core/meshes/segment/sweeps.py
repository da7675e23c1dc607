"""The surface that a silhouette sweeps, along a direction or about an axis, and the facets that lie on it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...arrays import Bools, Floats, Ints, cross, frame, line_angle, norm
from .. import costs
from ..graph import NONE, Rows, flagged, ranked, spread
from ..mesh import Method, Path
from ..regions import Regions, Shape
from ..surfaces import Places, Surfaces
from .hinges import Hinges
from .profiles import in_space
from .silhouettes import Silhouette, View, silhouettes
from .spans import curved_spans, straight_spans

FEWEST_TRIANGLES = 4
BOLD = 4.0  # usual sags of the facets: no more is to be guessed between the points of their profile
TOUCHING = 0.02  # of half a span: facets whose stretches of the profile overlap by less only touch
MODEST = 2.0  # times its own sag: the most by which a band at the end of a curve is bent


class Sweep(NamedTuple):
    """The plane of a profile, as `Surfaces` has it."""

    origin: Floats
    axis: Floats
    side: Floats  # zero if the profile is revolved

    def places(self, points: Floats) -> Places:
        offsets = points - self.origin
        reach = offsets @ self.side if self.side.any() else norm(cross(offsets, self.axis))
        return reach + 1j * (offsets @ self.axis)

    def path(self, curve: Silhouette) -> Path:
        side = self.side if self.side.any() else frame(self.axis)[0]
        return Path(in_space(curve.points, self.origin, self.axis, side), curve.closed, (), None)

    def surface(self, samples: Floats) -> Surfaces:
        return Surfaces.wall(*self, samples)


class Patch(NamedTuple):
    """Facets that may lie on a sweep."""

    facets: Ints
    ahead: Places  # per facet: the tangent of the profile
    upright: Bools  # its corners are to be points of the profile
    loose: Bools  # it shows that the profile is curved, unless an exact surface explains it
    yielding: Bools  # it has no surface that is better known


class _Stretch(NamedTuple):
    """Per facet: from where to where it reaches along a profile."""

    lows: Floats
    highs: Floats

    def zones(self, among: Bools) -> Ints:
        """Per facet: the first of those that overlap it or each other. Surfaces meet only between zones."""
        zone, order = np.arange(len(among)), np.flatnonzero(among)[np.argsort(self.lows[among], kind="stable")]
        new = self.lows[order] > np.append(-np.inf, np.maximum.accumulate(self.highs[order]))[:-1] - TOUCHING
        zone[order] = order[new][np.cumsum(new) - 1]
        return zone

    def overlapping(self, span: Bools) -> Bools:
        """With all that lies between the ends of these facets."""
        return (self.highs > self.lows[span].min() + TOUCHING) & (self.lows < self.highs[span].max() - TOUCHING)

    def inside(self, span: Bools) -> Bools:
        """Clear of both those ends."""
        return (self.lows > self.lows[span].min() + TOUCHING) & (self.highs < self.highs[span].max() - TOUCHING)


def with_sweeps(hinges: Hinges, regions: Regions, sweep: Sweep, patch: Patch, method: Method) -> Regions:
    taken, shape = len(regions), Shape.EXTRUDED if sweep.side.any() else Shape.REVOLVED
    for facets, surface, tolerance in _surfaces(hinges, regions, sweep, patch, method):
        on = flagged(len(hinges), facets)[hinges.facet] & (regions.label < taken)
        regions = regions.added(np.where(on, 0, NONE), shape, surface, tolerance)
    return regions


def noise_of(hinges: Hinges, facets: Ints) -> float:
    """How far apart two points of their profile may be, and still be one."""
    return costs.PROFILE_SLACK * float(hinges.tolerance[facets].max())


def _surfaces(
    hinges: Hinges, regions: Regions, sweep: Sweep, patch: Patch, method: Method
) -> Iterator[tuple[Ints, Surfaces, Floats]]:
    """For each surface among the facets: those that lie on it, the surface and its tolerance."""
    facets, (row, vertex, first) = patch.facets, hinges.corners(patch.facets)
    vertices, corner = np.unique(vertex, return_inverse=True)
    points, centres, noise = hinges.topo.points[vertices], hinges.centres[facets], noise_of(hinges, facets)
    places, corners = sweep.places(points), Rows(corner, np.append(first, len(corner)))
    wanted, revolved = flagged(len(vertices), corner[patch.upright[row]]), not sweep.side.any()
    sag = np.median(np.abs(sweep.places(centres) - np.add.reduceat(places[corner], first) / corners.sizes))
    for curve in silhouettes(View(places, corners, patch.ahead, wanted, noise, revolved, sag)):
        surface = sweep.surface(curved_spans(curve, method.read_profiles([sweep.path(curve)], False)[0], revolved))
        _, ways, misses = surface.chart(points[None])[0, corner].T
        misses, heights = np.maximum.reduceat(np.abs(misses), first), surface.distances(centres[None])[0]
        if (through := misses <= costs.ON_THE_WALL * np.abs(heights)).sum() < FEWEST_TRIANGLES:
            continue
        sags = sweep.surface(straight_spans(curve)).distances(centres[None])[0]
        guessed, usual = np.abs(heights - sags), np.median(np.abs(heights[through]))
        limit = np.maximum(np.abs(sags), np.abs(sags[through]).mean()) if revolved else usual
        on = (misses <= noise + costs.ON_THE_WALL * usual) & (guessed <= BOLD * limit)
        on &= _spreads(surface, points, corners, centres) <= method.sharp_turn / 2 + costs.WIDER
        # An end that is one vertex of a surface that goes on may fit by chance.
        for end in () if curve.closed else curve.points[[0, -1]]:
            there = np.abs(places - end) <= noise
            touching = flagged(len(facets), row[there[corner]])
            on &= ~touching | (there.sum() > 1) | on[touching].all()
        stretch = _Stretch(*(extreme.reduceat(ways, first) for extreme in (np.minimum, np.maximum)))
        zone = stretch.zones(on)
        curved = on & spread(zone, on & patch.loose) & ~_explained(hinges, regions, facets, zone, on)
        if curved.sum() < FEWEST_TRIANGLES:
            continue
        # A band past the curved zones may be straight. One about an axis is faceted anyway, so it has less to lose.
        modest = stretch.inside(on) | (np.bincount(zone, guessed - MODEST * np.abs(sags))[zone] < 0)
        on &= curved | (patch.yielding & (curve.closed | stretch.overlapping(curved) | (revolved & modest)))
        yield facets[on], surface, np.array([misses[on].max() + noise])


def _spreads(surface: Surfaces, points: Floats, corners: Rows, centres: Floats) -> Floats:
    """Per facet: the largest angle between the surface's normals at its middle and at its corners."""
    at_corners, at_middles = (surface.nearest(each[None])[1][0] for each in (points, centres))
    angles = line_angle(at_corners[corners.items], at_middles.repeat(corners.sizes, axis=0))
    return np.maximum.reduceat(angles, corners.starts[:-1])


def _explained(hinges: Hinges, regions: Regions, facets: Ints, zone: Ints, among: Bools) -> Bools:
    """Per facet: whether all of its zone lies on the surface that has won the most of it."""
    owner = hinges.regions_of(regions.label)[facets]
    keys, counts = np.unique((zone.astype(np.int64) << 32 | owner)[among & (owner != NONE)], return_counts=True)
    region = np.append(keys & 0xFFFFFFFF, NONE)[ranked(len(zone), keys >> 32, -counts)[0]][zone]
    tried = np.flatnonzero(among & (region != NONE))
    row, vertex, _ = hinges.corners(facets[tried])
    own = region[tried[row]]
    off = np.abs(regions.surfaces.take(own).distances(hinges.topo.points[vertex, None])[:, 0]) > regions.tolerance[own]
    return (region != NONE) & ~spread(zone, flagged(len(zone), tried[row[off]]))
