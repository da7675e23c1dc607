"""The public functions: check the input, make a plan, subdivide by it."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import collector
from ..arrays import Floats, groups
from ..inputs import as_corners, as_count, as_flag, as_levels, as_points, as_positive, one_each
from ..limits import check_output
from ..schemes.scheme import Scheme
from .adaptive import plan_levels
from .fit import MEASURES, SHAPES, Goal, check_goal, fit_curve
from .plan import Plan
from .plans import Plans
from .polyline import Polyline, Polylines
from .prescribe import prescribe
from .recognise import find_plans
from .recognise.measure import measured
from .recognise.stretch import AUTO, READINGS, Family
from .spacing import Amount, resampled
from .strands import Cuts
from .subdivide import subdivide_all

FIT_TOLERANCE = 1e-5


def refine(
    points: ArrayLike,
    levels: int = 3,
    *,
    closed: bool = False,
    scheme: str | Scheme = "auto",
    tension: ArrayLike | None = None,
    corners: Iterable[int] = (),
    corner_angle: float | None = None,
    tolerance: float | None = None,
    fit_tolerance: float = FIT_TOLERANCE,
    read_as: str = AUTO,
) -> Floats:
    """Put new points between the given ones, on the curve that those came from.

    points: (n, d), in any dimension.
    levels: how often every edge is halved.
    closed: whether an edge leads from the last point back to the first.
    scheme: "auto" finds the curve from the points; else a preset's name, or a `Scheme`.
    tension: a preset's v, one for all edges or one for each.
    corners: indices of points that stay sharp.
    corner_angle: points where the polyline turns by more than this, in radians, stay sharp too.
    tolerance: in place of `levels`, halve each edge until it is within this distance of the curve.
    fit_tolerance: how far each coordinate may be off a shape, as a share of the diagonal. More noise than that is
        estimated from the points.
    read_as: "outline" keeps flats and corners wherever there is doubt; "smooth" makes one fair curve.

    Returns float64 points. Without `tolerance` there are 2**levels for each edge, plus the last point when open, and
    `result[::2**levels]` is the input. Raises ValueError for bad input.
    """
    polyline = _polyline(points, closed, corners, tension)
    return _refine([polyline], levels, tolerance, scheme, corner_angle, fit_tolerance, read_as)[0]


def refine_many(
    polylines: Iterable[ArrayLike],
    levels: int = 3,
    *,
    closed: bool | Iterable[bool] = False,
    scheme: str | Scheme = "auto",
    tension: float | Iterable[ArrayLike | None] | None = None,
    corners: Iterable[Iterable[int]] = (),
    corner_angle: float | None = None,
    tolerance: float | None = None,
    fit_tolerance: float = FIT_TOLERANCE,
    read_as: str = AUTO,
) -> list[Floats]:
    """`refine` for many polylines, much faster than one call each.

    `closed` and `tension` are one value for all, or one for each polyline. `corners` has a sequence for each polyline.
    """
    with collector.paused():
        given = _polylines(polylines, closed, corners, tension)
        return _refine(given, levels, tolerance, scheme, corner_angle, fit_tolerance, read_as)


def recognise(
    points: ArrayLike,
    *,
    closed: bool = False,
    scheme: str | Scheme = "auto",
    tension: ArrayLike | None = None,
    corners: Iterable[int] = (),
    corner_angle: float | None = None,
    fit_tolerance: float = FIT_TOLERANCE,
    read_as: str = AUTO,
) -> Plan:
    """The plan that `refine` would follow with these arguments, with each piece's measurements. It prints readably."""
    polyline = _polyline(points, closed, corners, tension)
    return measured(_plan(polyline, scheme, corner_angle, fit_tolerance, read_as), polyline.points)


def resample(
    points: ArrayLike,
    count: int | None = None,
    *,
    spacing: float | None = None,
    closed: bool = False,
    scheme: str | Scheme = "auto",
    tension: ArrayLike | None = None,
    corners: Iterable[int] = (),
    corner_angle: float | None = None,
    fit_tolerance: float = FIT_TOLERANCE,
    read_as: str = AUTO,
) -> Floats:
    """Other points on the curve that `refine` would follow, even in arc length. Corners and the ends of flats stay.

    count: how many points to return.
    spacing: in place of `count`, about how far apart they are along the curve.

    The other arguments are those of `refine`. Returns float64 points. Raises ValueError for bad input.
    """
    polyline = _polyline(points, closed, corners, tension)
    if (count is None) == (spacing is None):
        raise ValueError("resample takes a count or a spacing. Give exactly one of the two.")
    meaning = "a length along the curve, in the units of the points"
    amount = Amount(spacing=as_positive(spacing, "spacing", meaning)) if count is None else Amount(as_count(count))
    return resampled(_plan(polyline, scheme, corner_angle, fit_tolerance, read_as), polyline.points, amount)


def fit(points: ArrayLike, shape: str = AUTO, *, closed: bool = False, even: bool = False, **measures: float) -> Floats:
    """As many points, moved onto the shape that is nearest to them.

    points: (n, 2) or (n, 3).
    shape: "line", "circle", "arc", "ellipse", "helix" or "spiral". "auto" takes the simplest that explains the points
        at a noise of a few percent, and fairs them if none does.
    even: whether to space them evenly along it.
    measures: the `radius` or the `pitch` that the shape is to have.

    Returns float64 points. Raises ValueError for bad input, and where the points determine no such shape.
    """
    polyline = _polyline(points, closed, (), None)
    if (width := polyline.points.shape[1]) not in (2, 3):
        raise ValueError(f"fit works in the plane and in space, not with {width} coordinates. Give 2 or 3.")
    if not (isinstance(shape, str) and shape in SHAPES):
        raise ValueError(f"shape must be one of {', '.join(map(repr, SHAPES))}, not {shape!r}.")
    if unknown := sorted(measures.keys() - MEASURES.keys()):
        raise ValueError(f"fit can set no {unknown[0]}. The measures are {' and '.join(MEASURES)}.")
    lengths = {
        name: as_positive(value, name, "a length, in the units of the points")
        for name, value in measures.items()
        if value is not None
    }
    check_goal(goal := Goal(shape, as_flag(even, "even"), **lengths))
    plan = _plan(polyline, "auto", None, FIT_TOLERANCE, AUTO)
    return np.ascontiguousarray(
        fit_curve(np.pad(polyline.points, ((0, 0), (0, 3 - width))), plan, goal).points[:, :width]
    )


def _polyline(points: Any, closed: Any, corners: Any, tension: Any, name: str = "points") -> Polyline:
    array = as_points(points, name)
    return Polyline(array, as_flag(closed, "closed"), as_corners(corners, len(array)), tension)


def _polylines(polylines: Any, closed: Any, corners: Any, tension: Any) -> list[Polyline]:
    if not isinstance(polylines, Iterable):
        raise ValueError(f"polylines must be a sequence of point arrays, not {type(polylines).__name__}.")
    arrays = list(polylines)

    def spread(value: Any, name: str) -> list[Any]:
        single = not isinstance(value, Iterable) or getattr(value, "ndim", 1) == 0
        return [value] * len(arrays) if single else one_each(value, len(arrays), name)

    corners = list(corners) if isinstance(corners, Iterable) else [corners]
    sharp = one_each(corners, len(arrays), "corners") if corners else [()] * len(arrays)
    rows = zip(arrays, spread(closed, "closed"), sharp, spread(tension, "tension"))
    return [_polyline(*row, name=f"polyline {i}") for i, row in enumerate(rows)]


def _plan(polyline: Polyline, scheme: Any, corner_angle: Any, fit_tolerance: Any, read_as: Any) -> Plan:
    return plans_for(Polylines.of([polyline]), scheme, corner_angle, fit_tolerance, read_as)[0]


def plans_for(
    polylines: Polylines,
    scheme: Any = "auto",
    corner_angle: Any = None,
    fit_tolerance: Any = FIT_TOLERANCE,
    read_as: Any = AUTO,
    family: Family = Family.POLYLINE,
) -> Plans:
    """The plans that `refine_many` would follow. The options are checked, and the points taken to be sound."""
    if corner_angle is not None:
        meaning = "a turn in radians; for degrees, pass math.radians(degrees)"
        corner_angle = as_positive(corner_angle, "corner_angle", meaning, zero=True, most=float(np.float32(math.pi)))
    fit_tolerance = as_positive(fit_tolerance, "fit_tolerance", "a share of the polyline's size", zero=True, most=0.1)
    if not (isinstance(read_as, str) and read_as in READINGS):
        raise ValueError(f'read_as must be "auto", "outline" or "smooth", not {read_as!r}.')
    if not (isinstance(scheme, str) and scheme == "auto"):
        if read_as != AUTO:
            raise ValueError(
                f'read_as="{read_as}" steers recognition, and a given scheme needs none. Leave out one of the two.'
            )
        return Plans.of(prescribe(polylines, scheme, corner_angle))
    if polylines.tensions:
        raise ValueError('tension belongs to a preset, and scheme="auto" has none. Name a preset, or leave it out.')
    return find_plans(polylines, corner_angle, fit_tolerance, read_as, family)


def _refine(
    polylines: Sequence[Polyline],
    levels: Any,
    tolerance: Any,
    scheme: Any,
    corner_angle: Any,
    fit_tolerance: Any,
    read_as: Any,
) -> list[Floats]:
    levels, arrays = as_levels(levels), [polyline.points for polyline in polylines]
    if tolerance is None:
        edges = sum(len(polyline.points) - (not polyline.closed) for polyline in polylines)
        check_output(edges * 2**levels, max((array.shape[1] for array in arrays), default=0))
    else:
        tolerance = as_positive(tolerance, "tolerance", "a distance, in the units of the points")
    results: dict[int, Floats] = {}
    for members in groups(array.shape[1] for array in arrays):
        given = Polylines.of([polylines[i] for i in members])
        plans = plans_for(given, scheme, corner_angle, fit_tolerance, read_as)
        depths = levels if tolerance is None else plan_levels(plans, given.points, tolerance)
        refined = subdivide_all(plans, given.points, depths)
        if len(members) == 1:
            results[members[0]] = refined
        else:
            bounds = Cuts(given.strands, depths * given.strands.has_edge).after.offsets.tolist()
            results.update((i, refined[start:stop]) for i, start, stop in zip(members, bounds, bounds[1:]))
    return [results[i] for i in range(len(arrays))]
