"""Fits surfaces of revolution whose profile is a line or a circle.

Points are (fits, n, 3), about 0 and of size 1. It is quickest if they are stored with the fits innermost.
"""

from dataclasses import replace

import numpy as np

from ...arrays import Floats, cross, dot, frame, unit
from ...stacked import solve_positive
from ..surfaces import Surfaces

AXIS_AND_RADIUS, WITH_SLOPE, WITH_CURVATURE = 5, 6, 7  # the freedoms that `improved` can vary
LONGEST_STEP = 1e6
AT_THE_APEX = 2e-3  # from the axis


def thinnest(vectors: Floats) -> Floats:
    """The direction in which each set of (..., n, 3) vectors has the least extent."""
    return np.linalg.eigh(np.swapaxes(vectors, -1, -2) @ vectors)[1][..., 0]


def centred(vectors: Floats) -> Floats:
    return vectors - vectors.mean(axis=-2, keepdims=True)


def solved(columns: list[Floats], wanted: Floats) -> Floats:
    """Batched least squares, damped just enough to survive dependent columns: (columns, batch)."""
    rows = np.array([column.T for column in (*columns, wanted)])
    products = np.einsum("inb,jnb->ijb", rows[:-1], rows)
    diagonal = np.einsum("iib->ib", products[:, :-1])
    diagonal += 1e-13 * diagonal.sum(axis=0) + 1e-100
    return np.clip(solve_positive(products[:, :-1], products[:, -1:])[:, 0], -LONGEST_STEP, LONGEST_STEP)


def axis_through(points: Floats, axis: Floats, tapering: bool) -> Floats:
    """A point on the axis of the cylinder or cone that has this direction, by a linear fit."""
    x_axis, y_axis = frame(axis)
    x, y, z = (dot(points, direction[:, None]) for direction in (x_axis, y_axis, axis))
    a, b = solved([2 * x, 2 * y, np.ones_like(x), *([z, z * z] if tapering else [])], x * x + y * y)[:2]
    return a[:, None] * x_axis + b[:, None] * y_axis


def axes_of_normals(points: Floats, normals: Floats) -> list[tuple[Floats, Floats]]:
    """The two lines that come nearest to meeting all normals, as a point and a direction (Pottmann and Randrup)."""
    moments, transposed = cross(points, normals), np.swapaxes(normals, 1, 2)
    best = -np.linalg.solve(transposed @ normals + 1e-9 * np.eye(3), transposed @ moments)
    misses = moments + normals @ best
    directions = np.linalg.eigh(np.swapaxes(misses, 1, 2) @ misses)[1]
    return [(cross(axis, (best @ axis[..., None])[..., 0]), axis) for axis in (directions[..., 0], directions[..., 1])]


def about(points: Floats, origin: Floats, axis: Floats, freedoms: int) -> Surfaces:
    """The cylinder, cone or torus with this very axis."""
    zero = np.zeros(len(points))
    places = Surfaces.revolved(origin, axis, zero, zero + 1, zero).section(points)[0]
    middle = places.mean(axis=1)
    spokes, facing, curvature = places - middle[:, None], zero + 1 + 0j, zero
    if freedoms >= WITH_SLOPE:
        facing = 1j * np.exp(0.5j * np.angle((spokes**2).sum(axis=1)))
        facing = np.where(facing.real < 0, -facing, facing)
    if freedoms == WITH_CURVATURE:
        local = spokes / facing[:, None]
        offset, slope, bend = solved([np.ones(local.shape), local.imag, -(np.abs(local) ** 2) / 2], local.real)
        middle, facing, curvature = middle + offset * facing, facing * np.exp(-1j * np.arctan(slope)), bend
    return Surfaces.revolved(origin + middle.imag[:, None] * axis, axis, middle.real, facing, curvature)


def improved(surfaces: Surfaces, points: Floats, freedoms: int) -> Surfaces:
    """One Gauss-Newton step: the axis's place and tilt, the radius, and then the profile's slope and curvature."""
    x_axis, y_axis = frame(surfaces.axis)
    places, outward = surfaces.section(points)
    cos, sin = dot(outward, x_axis[:, None]), dot(outward, y_axis[:, None])
    local, bend = (places - surfaces.radius[:, None]) * surfaces.facing.conj()[:, None], surfaces.curvature[:, None]
    squares, spoke = local.real**2 + local.imag**2, 1 + bend * local
    gradient = spoke * surfaces.facing[:, None]
    lever = gradient.real * places.imag - gradient.imag * places.real
    columns = [
        gradient.real * cos,
        gradient.real * sin,
        lever * cos,
        lever * sin,
        spoke.real,
        -local.imag,
        -squares / 2,
    ]
    misses, tips = local.real + bend * squares / 2, (places.real < AT_THE_APEX) & (freedoms == WITH_SLOPE)
    if tips.any():  # one rim and an apex leave a cone's tilt open, unless the apex is held to the axis
        no, high = 0.0 * tips, tips * places.imag
        held = zip(columns, (tips, no, high, no, no, no), (no, tips, no, high, no, no))
        columns, misses = (
            list(map(np.hstack, held)),
            np.hstack([misses, *(tips * places.real * each for each in (cos, sin))]),
        )
    steps = np.zeros((WITH_CURVATURE, len(points)))
    steps[:freedoms] = solved(columns[:freedoms], misses)
    a, b, p, q, offset, turn, bending = steps
    axis, moved = unit(surfaces.axis + p[:, None] * x_axis + q[:, None] * y_axis), offset * surfaces.facing
    return replace(
        surfaces,
        origin=surfaces.origin + a[:, None] * x_axis + b[:, None] * y_axis + moved.imag[:, None] * axis,
        axis=axis,
        radius=surfaces.radius + moved.real,
        facing=surfaces.facing * np.exp(1j * turn),
        curvature=surfaces.curvature + bending,
    )


def scaled(surfaces: Surfaces, factor: Floats, shift: Floats) -> Surfaces:
    """Under the map p → factor p + shift."""
    origin = surfaces.origin * factor[:, None] + shift
    return replace(surfaces, origin=origin, radius=surfaces.radius * factor, curvature=surfaces.curvature / factor)
