"""Single segments that stand for a stretch of dense samples: a cubic with given tangents, or a conic."""

from typing import NamedTuple

import numpy as np

from ...arrays import TINY, Floats, dot, norm, running_sum, unit
from .. import bezier

FIT_STEPS = 8
FIT_SAMPLES = 48  # that steer the fit; all of them judge it
SHORTEST_HANDLE, LONGEST_HANDLE = 1e-4, 1.2  # of the stretch's length
NO_RISE = 1e-9  # of the chord; points that rise less span no plane


class Segments(NamedTuple):
    """Cubics, and conics whose two inner control points are both their apex. A line is a conic of weight 1."""

    controls: Floats  # (n, 4, columns)
    weight: Floats  # (n,): that of a conic's apex; NaN for a cubic

    def as_cubics(self) -> tuple[Floats, Floats]:
        """The same curves as rational cubics: their control points, and the (n,) weights of the inner two."""
        conic, controls = ~np.isnan(self.weight), self.controls.copy()
        share = (1 / (1 + 2 * self.weight[conic]))[:, None, None]
        controls[conic, 1:3] += share * (controls[conic, ::3] - controls[conic, 1:3])
        return controls, np.where(conic, (1 + 2 * self.weight) / 3, 1)


class Cubic(NamedTuple):
    reach: Floats  # the lengths of its two handles
    miss: float  # the largest distance of a sample
    t: Floats  # of each sample


def fit_cubic(points: Floats, leaving: Floats, arriving: Floats) -> Cubic:
    """The cubic between the first and the last of the points, with these unit tangents, that is nearest to them."""
    ways = running_sum(norm(np.diff(points, axis=0)))
    length, local = max(float(ways[-1]), TINY), points - points[0]
    few = np.unique(np.linspace(0, len(points) - 1, FIT_SAMPLES).round().astype(np.int64))
    handles, ends = np.stack([0 * leaving, leaving, -arriving, 0 * leaving]), local[[0, 0, -1, -1]] / length
    # Two starts: by length, and by count, which is right where a cubic was flattened in even steps.
    t = np.stack([ways[few] / length, few / (len(points) - 1)])
    controls, wanted = np.stack([ends + handles / 3] * 2), local[few] / length
    reach = np.full((2, 2), 1 / 3)
    for step in range(FIT_STEPS):
        columns = (3 * t * (1 - t))[..., None, None] * np.stack([1 - t, t], axis=-1)[..., None] * handles[1:3]
        misses = wanted - bezier.evaluate(controls, t)
        heading = bezier.velocity(controls, t)
        tangent = unit(heading) * (step > 0)  # after the first step, each sample may slide along the curve
        across = columns - dot(columns, tangent[:, :, None])[..., None] * tangent[:, :, None]
        gram = np.einsum("mkid,mkjd->mij", across, across) + 1e-9 * np.eye(2)
        change = np.linalg.solve(gram, np.einsum("mkid,mkd->mi", across, misses)[..., None])[..., 0]
        reach = np.clip(reach + change, SHORTEST_HANDLE, LONGEST_HANDLE)
        controls = ends + handles * reach[:, [0, 0, 1, 1], None]
        t = _projected(controls, wanted, t)
    best = int(norm(wanted - bezier.evaluate(controls, t)).max(axis=1).argmin())
    controls, t = controls[best, None], np.interp(np.arange(len(points)), few, t[best])[None]
    t = np.maximum.accumulate(_projected(controls, local / length, _projected(controls, local / length, t)), axis=1)
    return Cubic(reach[best] * length, length * _largest_miss(controls, local / length, t), t[0])


def _projected(controls: Floats, points: Floats, t: Floats) -> Floats:
    heading = bezier.velocity(controls, t)
    step = dot(points - bezier.evaluate(controls, t), heading) / (dot(heading, heading) + 1e-3)
    return np.clip(t + step, 0, 1)


def _largest_miss(controls: Floats, points: Floats, t: Floats) -> float:
    """Of the points from the cubic; and of the cubic between them, where it might make a loop, from their edges."""
    between, edges = bezier.evaluate(controls, (t[:, 1:] + t[:, :-1]) / 2)[0], np.diff(points, axis=0)
    astray = norm(between - points[:-1] - edges / 2) - norm(edges)
    return float(max(norm(points - bezier.evaluate(controls, t)[0]).max(), astray.max()))


def fit_conic(points: Floats) -> tuple[Floats, float, float] | None:
    """The conic between the first and last point that is nearest to all, or None if that has no apex.

    Returns the shares of the first, the middle and the last point that make its apex; its weight; and the largest miss.
    """
    offsets = points - points[0]
    chord, middle = offsets[-1], offsets[len(points) // 2]
    rise = middle - chord * (middle @ chord) / max(chord @ chord, TINY)
    if norm(rise) <= NO_RISE * norm(chord) or not chord.any():
        return None
    x, y = offsets @ chord / (chord @ chord), offsets @ rise / (rise @ rise)
    # The conics through (0, 0) and (1, 0) are x (1 − x) = p y − b x y − c y².
    p, b, c = np.linalg.lstsq(np.stack([y, -x * y, -y * y], axis=1), x * (1 - x), rcond=None)[0]
    if 2 * p - b <= 0:
        return None
    apex = np.array([p, 1]) / (2 * p - b)
    # That form is 1/4 in the middle of the chord, and −1 / (4 w²) at the apex.
    depth = -(apex[0] * (1 - apex[0]) - p * apex[1] + b * apex[0] * apex[1] + c * apex[1] ** 2)
    if depth <= 0:
        return None
    weight = float(0.5 / np.sqrt(depth))
    error = x * (1 - x) - p * y + b * x * y + c * y * y
    slope = np.hypot((1 - 2 * x + b * y) / norm(chord), (b * x + 2 * c * y - p) / norm(rise))
    off_plane = norm(offsets - np.outer(x, chord) - np.outer(y, rise))
    along = apex[0] - apex[1] * x[len(points) // 2]
    return np.array([1 - along - apex[1], apex[1], along]), weight, float(np.hypot(error / slope, off_plane).max())
