"""Cubic Bézier segments, many at once.

`controls` is (m, 4, d): for each segment its first knot, that knot's handle, the next knot's handle and that knot.
"""

import numpy as np

from ..arrays import START_SLOPE, TINY, Bools, Floats, angle_between, dot, gap_to_chord, norm, unit

ROUNDING = 4 * float(np.finfo(np.float32).eps)  # of a stored coordinate, as a share of its size


def evaluate(controls: Floats, t: Floats) -> Floats:
    """The points at parameters (k,) or (m, k), as (m, k, d)."""
    s = 1 - t
    return np.stack([s**3, 3 * s * s * t, 3 * s * t * t, t**3], axis=-1) @ controls


def velocity(controls: Floats, t: Floats) -> Floats:
    """The derivative of `evaluate`."""
    s = 1 - t
    return np.stack([3 * s * s, 6 * s * t, 3 * t * t], axis=-1) @ np.diff(controls, axis=1)


def noise(controls: Floats) -> Floats:
    """How far rounding alone may have moved each segment's control points."""
    return ROUNDING * np.abs(controls).max(axis=(1, 2))


def end_directions(controls: Floats) -> tuple[Floats, Floats]:
    """The direction of travel at each segment's start and end, also where a handle lies on its knot."""

    def leaving(ordered: Floats) -> Floats:
        reaches = ordered[:, 1:] - ordered[:, :1]
        first = (norm(reaches) > noise(controls)[:, None]).argmax(axis=1)
        return unit(reaches[np.arange(len(reaches)), first])

    return leaving(controls), -leaving(controls[:, ::-1])


def is_straight(controls: Floats, tolerance: float) -> Bools:
    """Whether the handles lie on the edge between the knots, within a share of its length."""
    return gap_to_chord(controls) <= tolerance * norm(controls[:, 3] - controls[:, 0]) + noise(controls)


def gap_to_samples(controls: Floats, samples: Floats) -> Floats:
    """The largest distance from each segment of its (m, k, d) samples, which run along it from its first knot."""
    t = np.broadcast_to(np.arange(samples.shape[1]) / samples.shape[1], samples.shape[:2])
    for _ in range(6):
        heading = velocity(controls, t)
        t = np.clip(t + dot(samples - evaluate(controls, t), heading) / np.maximum(dot(heading, heading), TINY), 0, 1)
    return norm(samples - evaluate(controls, t)).max(axis=1)


def follow(shapes: Floats, t: Floats, exact: Floats) -> Floats:
    """Points on other shapes of the same segments, given the `exact` (m, k, d) points of the first shape.

    `shapes` is (m, 4, s, d), and the result (m, k, s, d). The step from the first shape's cubic to its exact curve is
    written in terms of its own control points, and taken with the same weights in every shape. So a shape that is a
    stretched copy of the first gives the stretched exact curve, and one that moves only a handle still has its effect.
    """
    count, _, number, size = shapes.shape
    cubics = evaluate(shapes.reshape(count, 4, number * size), t).reshape(count, len(t), number, size)
    legs = np.diff(shapes, axis=1)
    weights = (exact - cubics[:, :, 0]) @ np.linalg.pinv(legs[:, :, 0], 1e-3)
    moved = cubics + np.einsum("mkl,mlsd->mksd", weights, legs)
    return moved + (exact - moved[:, :, 0])[:, :, None]


def handles_from_samples(samples: Floats) -> tuple[Floats, Floats]:
    """Both handles, each from its own knot, of segments sampled evenly as (m, 2**FINE_LEVELS + 1, s, d).

    They point along the curve, and are as long as it takes for the first shape's cubic to meet the middle sample.
    A cubic gets its own handles back, and an arc the usual ones.
    """
    ahead = np.einsum("k,mksd->msd", START_SLOPE / 3, samples - samples[:, :1])
    back = np.einsum("k,mksd->msd", START_SLOPE / 3, samples[:, ::-1] - samples[:, -1:])
    first = samples[:, :, 0]
    wanted = first[:, first.shape[1] // 2] - (first[:, 0] + first[:, -1]) / 2
    given = 3 / 8 * (ahead + back)[:, 0]
    doubt = (1e-3 * norm(first[:, -1] - first[:, 0])) ** 2 + TINY  # a flat segment says nothing about the length
    stretch = np.clip((dot(wanted, given) + doubt) / (dot(given, given) + doubt), 0.8, 1.3)[:, None, None]
    return stretch * ahead, stretch * back


def align(handles: Floats, free: Bools, within: float) -> Floats:
    """Turn the (n, 2, s, d) handles, given from their knots, into line where they are less than an angle off.

    Only those marked in the (n, 2) `free` turn.
    """
    directions = unit(handles) * np.array([-1, 1])[:, None, None]
    close = angle_between(directions[:, 0, 0], directions[:, 1, 0]) < within
    say = np.where(free.all(axis=1, keepdims=True), True, ~free)
    common = unit((directions * say[:, :, None, None]).sum(axis=1))
    turned = np.stack([-common, common], axis=1) * norm(handles)[..., None]
    return np.where((free & close[:, None])[:, :, None, None], turned, handles)
