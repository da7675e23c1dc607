"""Circular cones, with cylinders among them: fitting them to points, and moving points onto them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats, Ints, dot, frame, norm, unit

FIT_STEPS = 7


@dataclass(frozen=True)
class Cones:
    """Cones whose radius at the height z along the axis is radius + slope * z. Points come as (cones, n, 3)."""

    origin: Floats
    axis: Floats
    radius: Floats
    slope: Floats

    @staticmethod
    def joined(many: list["Cones"]) -> "Cones":
        every = [Cones(np.zeros((0, 3)), np.zeros((0, 3)), np.zeros(0), np.zeros(0)), *many]
        return Cones(*map(np.concatenate, zip(*((c.origin, c.axis, c.radius, c.slope) for c in every))))

    @cached_property
    def across(self) -> tuple[Floats, Floats]:
        """The directions of the angles 0 and 90°."""
        return frame(self.axis)

    def take(self, rows: Ints | list[int]) -> "Cones":
        return Cones(self.origin[rows], self.axis[rows], self.radius[rows], self.slope[rows])

    def split(self, points: Floats) -> tuple[Floats, Floats]:
        """Each point's height along the axis, and its offset from the axis."""
        offsets = points - self.origin[:, None]
        heights = dot(offsets, self.axis[:, None])
        return heights, offsets - heights[..., None] * self.axis[:, None]

    def distances(self, points: Floats) -> Floats:
        """Positive outside."""
        heights, radial = self.split(points)
        slope = self.slope[:, None]
        return (norm(radial) - self.radius[:, None] - slope * heights) / np.hypot(1, slope)

    def normals(self, points: Floats) -> Floats:
        """Pointing outward."""
        return unit(unit(self.split(points)[1]) - (self.slope[:, None] * self.axis)[:, None])

    def unrolled(self, points: Floats) -> Floats:
        """Each point's angle about the axis and its height. Anticlockwise stays so, seen from outside."""
        heights, radial = self.split(points)
        x, y = (direction[:, None] for direction in self.across)
        return np.stack([np.arctan2(dot(radial, y), dot(radial, x)), heights], axis=-1)

    def rolled(self, places: Floats) -> Floats:
        """The points on the cones at these angles and heights."""
        angles, heights = places[..., :1], places[..., 1:]
        x, y = (direction[:, None] for direction in self.across)
        radii = self.radius[:, None, None] + self.slope[:, None, None] * heights
        return self.origin[:, None] + heights * self.axis[:, None] + radii * (np.cos(angles) * x + np.sin(angles) * y)


def wrapped(angles: Floats) -> Floats:
    """The same angles, between minus and plus a half turn."""
    return (angles + np.pi) % (2 * np.pi) - np.pi


def thinnest(vectors: Floats) -> Floats:
    """The direction in which each set of (..., n, 3) vectors has the least extent."""
    return np.linalg.eigh(np.swapaxes(vectors, -1, -2) @ vectors)[1][..., 0]


def fit_cones(points: Floats, axis: Floats, steps: int = FIT_STEPS) -> Cones:
    """The nearest cone to each set of points, from a guess at the direction of its axis."""
    centre = points.mean(axis=1)
    size = np.maximum(norm(points - centre[:, None]).max(axis=1), 1e-150)
    points = (points - centre[:, None]) / size[:, None, None]
    cones = _about(points, axis)
    for _ in range(steps):
        cones = _improved(cones, points)
    return Cones(cones.origin * size[:, None] + centre, cones.axis, cones.radius * size, cones.slope)


def _about(points: Floats, axis: Floats) -> Cones:
    """The cone with this very axis direction, by two linear fits."""
    x_axis, y_axis = frame(axis)
    x, y, z = (dot(points, direction[:, None]) for direction in (x_axis, y_axis, axis))
    one = np.ones_like(x)
    a, b = _solved([2 * x, 2 * y, one, z, z * z], x * x + y * y)[:2]
    radius, slope = _solved([one, z], np.hypot(x - a[:, None], y - b[:, None]))
    return Cones(a[:, None] * x_axis + b[:, None] * y_axis, axis, radius, slope)


def _improved(cones: Cones, points: Floats) -> Cones:
    """One Gauss-Newton step in the axis's position and tilt, the radius and the slope."""
    x_axis, y_axis = cones.across
    z, radial = cones.split(points)
    r, slope = norm(radial), cones.slope[:, None]
    cos, sin = dot(unit(radial), x_axis[:, None]), dot(unit(radial), y_axis[:, None])
    lever = z + slope * r
    misses = r - cones.radius[:, None] - slope * z
    a, b, p, q, radius, steeper = _solved([cos, sin, cos * lever, sin * lever, np.ones_like(z), z], misses)
    return Cones(
        cones.origin + a[:, None] * x_axis + b[:, None] * y_axis,
        unit(cones.axis + p[:, None] * x_axis + q[:, None] * y_axis),
        cones.radius + radius,
        cones.slope + steeper,
    )


def _solved(columns: list[Floats], wanted: Floats) -> Floats:
    """Batched least squares, damped just enough to survive dependent columns: (columns, batch)."""
    rows = np.stack(columns, axis=1)
    gram = rows @ np.swapaxes(rows, 1, 2)
    gram += 1e-13 * np.trace(gram, axis1=1, axis2=2)[:, None, None] * np.eye(len(columns))
    return np.clip(np.linalg.solve(gram, rows @ wanted[..., None])[..., 0].T, -1e6, 1e6)
