"""The checks on everything a caller passes in. Each error names the cause and the way out."""

import math
from collections.abc import Iterable
from numbers import Integral, Real
from typing import Any

import numpy as np

from .arrays import Floats, Ints
from .limits import MAX_LEVELS

NO_CORNERS = np.zeros(0, np.int64)


def as_points(points: Any, name: str = "points") -> Floats:
    """A float64 array of shape (n, d), with n ≥ 2 and every coordinate finite."""
    if not isinstance(points, np.ndarray):
        points = _as_array(points, name)
    if points.dtype.kind not in "fiubO":
        raise ValueError(f"{name} must be real numbers, not {points.dtype.name}. Give each point as (x, y, z).")
    if points.ndim != 2 or points.shape[1] == 0:
        hint = "For single values, pass a column: values[:, None]." if points.ndim == 1 and points.size else ""
        raise ValueError(f"{name} must have shape (n, d), one row for each point, not {points.shape}. {hint}".strip())
    if len(points) < 2:
        raise ValueError(f"{name} must hold at least 2 points, and has {len(points)}.")
    try:
        array = np.asarray(points, float)
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"{name} must be real numbers: {error}.") from None
    if not np.isfinite(array).all():
        row = int(np.flatnonzero(~np.isfinite(array).all(axis=1))[0])
        fault = "NaN" if np.isnan(array[row]).any() else "an infinite coordinate"
        raise ValueError(f"{name} must be finite, but point {row} has {fault}. Correct or remove that point.")
    return array


def _as_array(points: Any, name: str) -> Floats:
    if isinstance(points, str | bytes | set | dict) or not isinstance(points, Iterable):
        raise ValueError(f"{name} must be a sequence of points, such as [(0, 0), (1, 2)], not {type(points).__name__}.")
    rows = points if hasattr(points, "__array__") else list(points)
    try:
        return np.array(rows)
    except ValueError:
        sizes = [len(row) if hasattr(row, "__len__") else 1 for row in rows]
        odd = next((i for i, size in enumerate(sizes) if size != sizes[0]), None)
        where = "" if odd is None else f": point 0 has {sizes[0]} coordinates and point {odd} has {sizes[odd]}"
        raise ValueError(f"{name} is ragged{where}. Give every point the same number of plain coordinates.") from None


def as_levels(levels: Any) -> int:
    if isinstance(levels, bool) or not isinstance(levels, Integral) or int(levels) < 0:
        raise ValueError(f"levels must be a whole number, 0 or more, not {levels!r}. Each level doubles the edges.")
    if int(levels) > MAX_LEVELS:
        raise ValueError(
            f"levels={levels} asks for 2**{levels} points on every edge, far past the limit. Use fewer levels."
        )
    return int(levels)


def as_count(count: Any) -> int:
    if isinstance(count, bool) or not isinstance(count, Integral) or int(count) < 2:
        raise ValueError(f"count must be a whole number, 2 or more, not {count!r}. It is the number of points.")
    return int(count)


def as_flag(flag: Any, name: str) -> bool:
    if not isinstance(flag, (bool, np.bool_, int, np.integer)) or flag not in (0, 1):
        raise ValueError(f"{name} must be True or False, not {flag!r}.")
    return bool(flag)


def as_positive(value: Any, name: str, meaning: str, *, zero: bool = False, most: float = math.inf) -> float:
    number = float(value) if isinstance(value, Real) and not isinstance(value, bool) else math.nan
    if not (math.isfinite(number) and (number >= 0 if zero else number > 0) and number <= most):
        bounds = ("0 or more" if zero else "above 0") + (f" and at most {most:.7g}" if most < math.inf else "")
        raise ValueError(f"{name} must be a number {bounds}, not {value!r}. It is {meaning}.")
    return number


def as_corners(corners: Any, size: int) -> Ints:
    """Sorted point indices. Negative ones count from the end; one flag for each point works too."""
    given = list(corners) if hasattr(corners, "__iter__") else None
    if given is not None and not given:
        return NO_CORNERS
    if given and len(given) == size and all(isinstance(flag, bool | np.bool_) for flag in given):
        return np.flatnonzero(given)
    if given is None or any(isinstance(index, bool) or not isinstance(index, Integral) for index in given):
        raise ValueError(f"corners must be a sequence of point indices, such as [0, 4], not {corners!r}.")
    for index in given:
        if not -size <= index < size:
            raise ValueError(f"corners names point {index}, but the points are numbered 0 to {size - 1}.")
    return np.array(sorted({int(index) % size for index in given}), np.int64)


def one_each(values: Any, count: int, name: str) -> list[Any]:
    """A sequence with an entry for each of `count` polylines."""
    given = list(values) if isinstance(values, Iterable) else [values]
    if len(given) != count:
        raise ValueError(f"{name} has {len(given)} entries for {count} polylines. Give one for each polyline.")
    return given
