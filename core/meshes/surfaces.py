"""Exact surfaces. Each is a profile in a plane, either revolved about an axis or extruded at right angles to it.

The profile is a line or a circle, which gives planes, cylinders, cones, spheres and tori; or it is spans, the edges of
a curve as subdivision makes it. Points come as (surfaces, n, 3) arrays.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ..arrays import FINE_LEVELS, TINY, Bools, Complexes, Floats, Ints, any_of, cross, dot, frame, running_sum, unit
from ..stacked import inner, length
from .graph import NONE

Places = Complexes  # in the plane of a profile

ON_AXIS = 20  # tolerances
SPAN_SAMPLES = 2**FINE_LEVELS + 1
OVERHANG = 0.2  # of half a span: how far it is followed past its end
SPAN_STEPS = 6  # of Newton's method, to the nearest point of a span
SETTLED = 1e-9  # of half a span: a shorter step is the last
JOINED = 1e-6  # of a span: the gap between the ends of a closed profile
_POWERS = np.arange(SPAN_SAMPLES)
_FROM_SAMPLES = np.linalg.inv(np.vander(np.linspace(-1, 1, SPAN_SAMPLES), increasing=True))


@dataclass(frozen=True)
class Surfaces:
    """The profile lies in the complex plane of (distance from the axis) + i (height along it).

    It passes through `radius`, where it has the unit normal `facing` and bends away from it by `curvature`.
    """

    origin: Floats
    axis: Floats
    radius: Floats
    facing: Places
    curvature: Floats
    side: Floats  # zero if revolved; else the direction in which distances from the axis count
    span: Ints  # the first of the rows of `spans` that are the profile instead, or NONE
    span_count: Ints
    spans: Floats = field(default_factory=lambda: np.zeros((0, SPAN_SAMPLES), complex))  # polynomials on [-1, 1]

    @staticmethod
    def revolved(origin: Floats, axis: Floats, radius: Floats, facing: Floats, curvature: Floats) -> "Surfaces":
        spanless = np.full(len(axis), NONE), np.zeros(len(axis), np.int64)
        return Surfaces(origin, axis, radius, facing + 0j, curvature, np.zeros_like(axis), *spanless)

    @staticmethod
    def planes(points: Floats, normals: Floats) -> "Surfaces":
        zero = np.zeros(len(points))
        return replace(Surfaces.revolved(points, normals, zero, zero + 1j, zero), side=frame(normals)[0])

    @staticmethod
    def swept(origin: Floats, axis: Floats, side: Floats, samples: Floats) -> "Surfaces":
        """From (surfaces, SPAN_SAMPLES) complex points of each profile, at even steps of its parameter."""
        zero = np.zeros(len(origin))
        spans = np.arange(len(origin)), np.ones(len(origin), np.int64), samples @ _FROM_SAMPLES.T
        return Surfaces(origin, axis, zero, zero + 1, zero, side, *spans)

    @staticmethod
    def wall(origin: Floats, axis: Floats, side: Floats, samples: Floats) -> "Surfaces":
        """One extrusion, whose profile is all these spans."""
        return replace(
            Surfaces.swept(origin[None], axis[None], side[None], samples), span_count=np.array([len(samples)])
        )

    @staticmethod
    def joined(many: Sequence["Surfaces"]) -> "Surfaces":
        many = [_NO_SURFACES, *many]
        found = Surfaces(*[np.concatenate([getattr(each, name) for each in many]) for name in _FIELDS])
        if len(found.spans):
            firsts = running_sum(np.array([len(each.spans) for each in many]))[:-1]
            found.span[:] += firsts.repeat(list(map(len, many))) * (found.span != NONE)
        return found

    def __len__(self) -> int:
        return len(self.origin)

    def take(self, rows: Ints | Bools) -> "Surfaces":
        rows = np.flatnonzero(rows) if rows.dtype == bool else rows
        return Surfaces(*[getattr(self, name).take(rows, axis=0) for name in _FIELDS[:-1]], spans=self.spans)

    @cached_property
    def extruded(self) -> Bools:
        return any_of(self.side) if self.side.any() else np.zeros(len(self), bool)

    @cached_property
    def across(self) -> tuple[Floats, Floats]:
        """The directions of the angles 0 and 90°; or of an extrusion's profile, and of its straight lines."""
        x = np.where(self.extruded[:, None], self.side, frame(self.axis)[0])
        return x, cross(self.axis, x)

    @cached_property
    def rate(self) -> Floats:
        """A whole turn over the way round the profile, or 0 where that is not closed."""
        looped = self.span_count > 2
        first, last = self.spans[self.span[looped]], self.spans[(self.span + self.span_count - 1)[looped]]
        looped[looped] = np.abs(first @ (-1) ** _POWERS - last.sum(axis=1)) < JOINED * np.abs(first[:, 1])
        return np.where(looped, np.pi / np.maximum(self.span_count, 1), self.curvature)

    def probe(self, points: Floats) -> "Probe":
        offsets, axis = np.subtract(points.T, self.origin.T[:, None], order="C"), self._axis_columns
        heights = inner(offsets, axis)
        outward = offsets - heights * axis
        reach = length(outward)
        outward /= np.maximum(reach, TINY)
        if self.extruded.any():
            side = self.side.T[:, None]
            outward, reach = (
                np.where(self.extruded, side, outward),
                np.where(self.extruded, inner(offsets, side), reach),
            )
        places = np.empty(reach.shape, complex)
        places.real, places.imag = reach, heights
        return Probe(self, places.T, outward.T)

    def section(self, points: Floats) -> tuple[Places, Floats]:
        probe = self.probe(points)
        return probe.places, probe.outward

    def distances(self, points: Floats) -> Floats:
        return self.probe(points).distances

    def nearest(self, points: Floats) -> tuple[Floats, Floats]:
        """The distances, and the unit normals at the nearest points."""
        probe = self.probe(points)
        return probe.distances, probe.normals

    def off_axis(self, points: Floats, tolerance: Floats) -> Bools:
        return self.probe(points).off_axis(tolerance)

    def chart(self, points: Floats) -> Floats:
        """Per point: its angle or its way along the sweep, its way along the profile, and its distance."""
        probe = self.probe(points)
        lengthwise = dot(points - self.origin[:, None], self.across[1][:, None]) if self.extruded.any() else 0
        sweep = np.where(self.extruded[:, None], lengthwise, probe.angles)
        return np.stack([sweep.T, probe.ways.T, probe.distances.T]).T

    def points(self, charted: Floats) -> Floats:
        """The inverse of `chart`."""
        sweep, along, off = np.moveaxis(charted, -1, 0)
        turn = np.exp(0.5j * self.curvature[:, None] * along)
        local = 1j * along * np.sinc(self.curvature[:, None] * along / (2 * np.pi)) * turn + off * turn**2
        places = self.radius[:, None] + self.facing[:, None] * local
        if (spanned := self.span != NONE).any():
            on, tangents = self.take(spanned)._on_spans(along[spanned])
            places[spanned] = on - 1j * off[spanned] * _direction(tangents)
        x, y = (direction[:, None] for direction in self.across)
        sideways = np.where(self.extruded[:, None], places.real + 1j * sweep, places.real * np.exp(1j * sweep))
        rise = places.imag[..., None] * self.axis[:, None]
        return self.origin[:, None] + sideways.real[..., None] * x + sideways.imag[..., None] * y + rise

    def between(self, ends: Floats, shares: Floats, tolerance: Floats) -> Floats:
        """Points at these shares of the straight way through the chart, from one of two ends to the other.

        An end on the axis takes the angle of the other.
        """
        charted = self.chart(ends)
        charted[..., 0] = np.where(self.off_axis(ends, tolerance), charted[..., 0], charted[:, ::-1, 0])
        way = charted[:, 1] - charted[:, 0]
        way[:, 0] = np.where(self.extruded, way[:, 0], wrapped(way[:, 0]))
        bent = self.rate != 0
        way[bent, 1] = wrapped(way[bent, 1] * self.rate[bent]) / self.rate[bent]
        return self.points(charted[:, :1] + shares[:, None] * way[:, None])

    @cached_property
    def _axis_columns(self) -> Floats:
        return np.ascontiguousarray(self.axis.T)[:, None]

    def _on_spans(self, at: Floats) -> tuple[Places, Places]:
        """Points and derivatives, by Horner's rule. Span i runs from 2i - 1 to 2i + 1."""
        count = self.span_count[:, None]
        at = np.where(self.rate[:, None] != 0, (at + 1) % (2 * count) - 1, at)
        own = np.clip(np.rint(at / 2), 0, count - 1).astype(np.int64)
        at, rows, (value, slope) = at - 2 * own, self.span[:, None] + own, np.zeros((2, *at.shape), complex)
        for coefficients in self.spans.T[::-1]:
            value, slope = value * at + coefficients.take(rows), slope * at + value
        return value, slope

    def _nearest_on_spans(self, places: Places) -> Floats:
        at, least = np.zeros(places.shape), np.full(places.shape, np.inf)
        for own in range(self.span_count.max() if self.span_count.max() > 1 else 0):
            rows = np.flatnonzero(self.span_count > own)
            middle, way = self.spans[self.span[rows] + own, :2].T[..., None]
            local = (places[rows] - middle) / way
            gaps = np.abs((local - np.clip(local.real, -1, 1)) * way)
            at[rows], least[rows] = np.where(gaps < least[rows], 2 * own, at[rows]), np.minimum(gaps, least[rows])
        for _ in range(SPAN_STEPS):
            on, tangents = self._on_spans(at)
            step = ((places - on) * tangents.conj()).real / np.maximum(np.abs(tangents) ** 2, 1e-200)
            last, at = (
                at,
                np.clip(at + np.clip(step, -1, 1), -1 - OVERHANG, 2 * self.span_count[:, None] - 1 + OVERHANG),
            )
            if np.abs(at - last).max(initial=0) < SETTLED:
                break
        return at


@dataclass(frozen=True)
class Probe:
    """(surfaces, n) points as their surfaces see them. Arrays are stored with the surfaces innermost, for speed."""

    surfaces: Surfaces
    places: Places  # in the plane of the profile
    outward: Floats  # the direction in space of that plane's real axis

    @property
    def distances(self) -> Floats:
        """Positive on the side that the normals point to."""
        return self._off_profile[0]

    @property
    def normals(self) -> Floats:
        """At the nearest points."""
        return self._in_space(self._off_profile[1])

    @property
    def rulings(self) -> Floats:
        """The direction of the straight line of a cylinder or cone through each point."""
        return self._in_space(1j * self.surfaces.facing[:, None])

    @property
    def angles(self) -> Floats:
        """About the axis."""
        x, y = (dot(self.outward, direction[:, None]) for direction in self.surfaces.across)
        return np.arctan2(y, x)

    @property
    def ways(self) -> Floats:
        """Along the profile."""
        local, bend = self._local, self.surfaces.curvature[:, None]
        ways = np.where(bend == 0, local.imag, np.angle(1 + bend * local) / np.where(bend == 0, 1, bend))
        if spanned := self._spanned:
            ways[spanned[0]] = spanned[2]
        return ways

    def off_axis(self, tolerance: Floats) -> Bools:
        """False where a point has no angle about the axis, and a cone no normal."""
        return (self.places.real > ON_AXIS * tolerance[:, None]) | self.surfaces.extruded[:, None]

    def _in_space(self, vectors: Places) -> Floats:
        return (vectors.real.T * self.outward.T + vectors.imag.T * self.surfaces._axis_columns).T

    @cached_property
    def _local(self) -> Places:
        return (self.places - self.surfaces.radius[:, None]) * self.surfaces.facing.conj()[:, None]

    @cached_property
    def _spanned(self) -> tuple[Ints, Surfaces, Floats] | None:
        """The rows whose profile is spans, their surfaces, and the nearest parameters on those."""
        rows = (self.surfaces.span != NONE).nonzero()[0]
        own = self.surfaces.take(rows) if len(rows) else None
        return None if own is None else (rows, own, own._nearest_on_spans(self.places[rows]))

    @cached_property
    def _off_profile(self) -> tuple[Floats, Places]:
        local, bend = self._local, self.surfaces.curvature[:, None]
        across, along = 1 + bend * local.real, bend * local.imag
        reach = np.sqrt(across * across + along * along)
        distances = (2 * local.real + bend * (local.real**2 + local.imag**2)) / (1 + reach)
        normals, reach = np.empty_like(local), np.maximum(reach, 1e-150)
        normals.real, normals.imag = across / reach, along / reach
        normals *= self.surfaces.facing[:, None]
        if self._spanned:
            rows, own, at = self._spanned
            on, tangents = own._on_spans(at)
            normals[rows] = -1j * _direction(tangents)
            offsets = self.places[rows] - on  # past the ends of the spans, they are not along the normals
            distances[rows] = np.copysign(np.abs(offsets), (offsets * normals[rows].conj()).real)
        return distances, normals


_FIELDS = tuple(Surfaces.__dataclass_fields__)
_NO_SURFACES = Surfaces.planes(*np.zeros((2, 0, 3)))


def wrapped(angles: Floats) -> Floats:
    """The same angles, between minus and plus a half turn."""
    return (angles + np.pi) % (2 * np.pi) - np.pi


def spheres(centres: Floats, radii: Floats, axis: Floats) -> Surfaces:
    return Surfaces.revolved(centres, unit(axis), radii, np.ones(len(radii)), 1 / radii)


def _direction(vectors: Floats) -> Floats:
    return vectors / np.maximum(np.abs(vectors), 1e-150)
