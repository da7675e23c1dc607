"""Turns the curves that are read in profiles into surfaces: arcs into round ones, and other curves into spans."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import FINE_LEVELS, Bools, Floats, Ints, any_of, cross, running_sum
from ...curves.plan import CIRCULAR, LINE, Plan
from ...curves.subdivide import subdivide
from .. import costs
from ..graph import NONE
from ..mesh import Method, Path
from ..reading import Doubt, Reading, read_curves
from ..regions import Regions, Shape
from ..step import Step
from ..surfaces import SPAN_SAMPLES, Places, Surfaces, spheres
from .fitting import solved

SQUARE = 1e-3  # four times the angle by which edges may be out of square
SHARP = 0.3  # the cosine of the turn from which a corner gives its sides a direction to keep to


class Profile(NamedTuple):
    """A polyline in the plane of `side` and `axis`, each edge of which sweeps a band of faces."""

    points: Places
    closed: bool
    corners: Bools  # per edge: at its start
    bands: Ints  # per edge: the band to give a surface, or NONE where the edge only guides the others
    doubt: Doubt
    origin: Floats
    axis: Floats
    side: Floats
    tolerance: float

    @property
    def path(self) -> Path:
        return Path(
            in_space(self.points, self.origin, self.axis, self.side),
            self.closed,
            tuple(np.flatnonzero(self.corners).tolist()),
            None,
            ~self.doubt.judged[: len(self.points) - (not self.closed)],
        )


class Swept(NamedTuple):
    bands: Ints
    shape: Shape
    surfaces: Surfaces  # one for all the bands, or one each
    tolerance: float


def in_space(places: Places, origin: Floats, axis: Floats, side: Floats) -> Floats:
    return origin + places.real[:, None] * side + places.imag[:, None] * axis


def read_profiles(profiles: Sequence[Profile], step: Step, method: Method, extruded: bool) -> Reading:
    doubt = Doubt(*map(np.concatenate, zip(*(profile.doubt for profile in profiles))))
    read = method.read_outlines if extruded else method.read_profiles
    return read_curves([profile.path for profile in profiles], doubt, step, read, method)


def swept_surfaces(profiles: Sequence[Profile], reading: Reading, extruded: bool) -> Iterator[tuple[int, Swept]]:
    """For each piece that is believed: the number of its profile, and its surfaces."""
    starts = running_sum(np.array([len(profile.bands) for profile in profiles]))
    for number, (profile, plan) in enumerate(zip(profiles, reading.plans)):
        wanted, fine = reading.curved[starts[number] : starts[number + 1]] & (profile.bands != NONE), None
        for piece in (piece for piece in plan.pieces if piece.name != LINE):
            edges = plan.edges_of(piece)
            points, edges = profile.points[np.append(edges, edges[-1] + 1) % plan.size], edges[wanted[edges]]
            if len(edges) == 0:
                continue
            if piece.name in CIRCULAR and (round_ := _round(profile, points, extruded)):
                yield number, Swept(profile.bands[edges], *round_, profile.tolerance)
                continue
            if fine is None:
                fine = refined_places(plan, profile.points)
            frames = (np.tile(v, (len(edges), 1)) for v in (profile.origin, profile.axis, profile.side * extruded))
            spans = Surfaces.swept(*frames, samples=span_samples(fine, edges, reading.shares[starts[number] + edges]))
            shape = Shape.EXTRUDED if extruded else Shape.REVOLVED
            yield number, Swept(profile.bands[edges], shape, spans, profile.tolerance)


def with_swept(regions: Regions, band: Ints, found: Sequence[Swept]) -> Regions:
    """`band`: per face, the band that it is part of, or NONE."""
    if not found:
        return regions
    sizes = np.array([len(each.surfaces) for each in found])
    region, first = np.full(band.max() + 2, NONE), running_sum(sizes)
    for each, start in zip(found, first):
        region[each.bands] = start + np.arange(len(each.surfaces))
    shape, tolerance = (np.repeat([getattr(each, name) for each in found], sizes) for name in ("shape", "tolerance"))
    surfaces = Surfaces.joined([each.surfaces for each in found])
    return regions.added(region[band], shape, surfaces, tolerance, np.repeat(first[:-1], sizes))


def squared(places: Places, closed: bool, plain: Bools) -> Bools:
    """Per edge: whether it is parallel or at right angles to a side at a sharp corner.

    So is the middle edge of any mirrored curve, so it has to be longer than a neighbour, or end at such a corner.
    """
    ways = np.diff(places, append=places[:1])[: len(plain)]
    sharp = (ways * np.roll(ways, 1).conj()).real < SHARP * np.abs(ways * np.roll(ways, 1))
    sharp[0] &= closed
    sides, fourfold = plain | (sharp & np.roll(sharp, -1)), np.exp(4j * np.angle(ways))
    squared = any_of(np.abs(fourfold[:, None] - fourfold[sides]) < SQUARE)
    longer = np.abs(ways) > costs.COARSER * np.minimum(*(np.abs(np.roll(ways, shift)) for shift in (1, -1)))
    return squared & (longer | sharp | np.roll(sharp, -1))


def refined_places(plan: Plan, places: Places, levels: int = FINE_LEVELS) -> Places:
    return subdivide(plan, np.column_stack([places.real, places.imag]), levels) @ [1, 1j]


def span_samples(fine: Places, edges: Ints, shares: Floats) -> Floats:
    """The complex points along these edges, from a profile that was refined by FINE_LEVELS."""
    samples = fine.take(edges[:, None] * 2**FINE_LEVELS + np.arange(SPAN_SAMPLES), mode="wrap")
    return chords(samples) + shares[:, None] * (samples - chords(samples))


def chords(samples: Floats) -> Floats:
    return np.linspace(samples[:, 0], samples[:, -1], SPAN_SAMPLES, axis=1)


def _round(profile: Profile, points: Places, extruded: bool) -> tuple[Shape, Surfaces] | None:
    """The cylinder, sphere or torus of an arc; or None if the arc is a circle only as the object is shown."""
    size = np.abs(points - points.mean()).max()
    local = (points - points.mean())[None] / size
    x, y, _ = solved([2 * local.real, 2 * local.imag, np.ones(local.shape)], np.abs(local) ** 2)
    centre = points.mean() + size * (x + 1j * y)
    radius, axis = np.abs(points - centre).mean(keepdims=True), profile.axis[None]
    if len(points) < 3 or np.abs(np.abs(points - centre) - radius).max() > profile.tolerance:
        return None
    level, one = profile.origin + centre.imag * axis, np.ones(1)
    if extruded:
        along = cross(axis, profile.side)
        return Shape.CYLINDER, Surfaces.revolved(level + centre.real * profile.side, along, radius, one, 0 * one)
    if abs(centre.real[0]) <= profile.tolerance:
        return Shape.SPHERE, spheres(level, radius, axis)
    return Shape.TORUS, Surfaces.revolved(level, axis, centre.real + radius, one, 1 / radius)
