"""First guesses at each form, by linear fits. The points lie about the origin and have a size of about 1."""

from collections.abc import Callable, Iterator

import numpy as np

from ...arrays import Complexes, Floats, cross, frame, unit
from .forms import ARCHIMEDEAN, CIRCLE, ELLIPSE, HELIX, LINE, LOGARITHMIC, Form, Shape

WINDOWS = (1, 3, 8)  # a spiral's centre is looked for in the circles through such parts of it, at both ends
RECENTRINGS = 6
DEGENERATE = 1e-12  # a moment or a determinant, of points of size 1, that is only rounding


def _main_axes(vectors: Floats) -> Floats:
    """As rows, from the widest to the thinnest."""
    return np.linalg.eigh(vectors.T @ vectors)[1].T[::-1]


def _solved(columns: list[Floats], wanted: Floats) -> Floats:
    return np.linalg.lstsq(np.stack(columns, axis=1), wanted, rcond=1e-12)[0]


def _centre(places: Complexes) -> complex:
    """Of the circle that is nearest in the algebraic sense."""
    x, y, _ = _solved([2 * places.real, 2 * places.imag, np.ones(len(places))], np.abs(places) ** 2)
    return complex(x, y)


def _about(form: Form, points: Floats, axes: Floats, centre: complex, values: Callable[..., list[float]]) -> Shape:
    """The form about a centre in the plane of the first two axes. `values` takes the angles, radii and heights."""
    spokes = _places(points, axes) - centre
    t, origin = np.unwrap(np.angle(spokes)), centre.real * axes[0] + centre.imag * axes[1]
    middle = t.mean()
    turn = np.array([[np.cos(middle), np.sin(middle), 0], [-np.sin(middle), np.cos(middle), 0], [0, 0, 1]])
    return Shape(form, origin, turn @ axes, np.array(values(t - middle, np.abs(spokes), points @ axes[2])), t - middle)


def _places(points: Floats, axes: Floats) -> Complexes:
    return points @ axes[0] + 1j * (points @ axes[1])


def _trend(t: Floats, values: Floats) -> list[float]:
    return _solved([np.ones(len(t)), t], values).tolist()


def _lines(points: Floats) -> Iterator[Shape]:
    axes = _main_axes(points)
    yield Shape(LINE, np.zeros(3), axes, np.zeros(0), points @ axes[0])


def _circles(points: Floats) -> Iterator[Shape]:
    axes = _main_axes(points)
    for centre in (_centre(_places(points, axes)), 0j):
        yield _about(CIRCLE, points, axes, centre, lambda _, radii, __: [radii.mean()])


def _ellipses(points: Floats) -> Iterator[Shape]:
    """The nearest conic if that is an ellipse, and the ellipse with the points' own moments."""
    axes = _main_axes(points)
    x, y = (points @ axes[:2].T).T
    a, b, c, d, e = _solved([x * x, 2 * x * y, y * y, 2 * x, 2 * y], np.ones(len(x)))
    guesses = [(np.zeros(2), np.diag(1 / (2 * np.array([x @ x, y @ y]) / len(x) + DEGENERATE)))]
    if a * c - b * b > DEGENERATE:
        form = np.array([[a, b], [b, c]])
        centre = -np.linalg.solve(form, np.array([d, e]))
        guesses.append((centre, form / (1 + centre @ form @ centre)))
    for centre, form in guesses:
        squares, directions = np.linalg.eigh(form)
        if (squares > 0).all():
            own, origin, radii = np.vstack([directions.T @ axes[:2], axes[2]]), centre @ axes[:2], squares**-0.5
            t = np.unwrap(np.angle(((points - origin) @ own[:2].T / radii) @ np.array([1, 1j])))
            yield Shape(ELLIPSE, origin, own, radii, t)


def _helices(points: Floats) -> Iterator[Shape]:
    """A helix bends at right angles to its axis. Long strides show that through more noise."""
    strides = {max(1, len(points) // parts) for parts in (4, 16, 64, len(points))}
    bends = [points[2 * step :] - 2 * points[step:-step] + points[: -2 * step] for step in sorted(strides)]
    twist = unit(cross(bends[0][:-1], bends[0][1:]).sum(axis=0))
    for axis in (*(_main_axes(each)[2] for each in bends), *_main_axes(points)[::2], *[twist] * bool(twist.any())):
        axes = np.array([*frame(axis), axis])
        centre = _centre(_places(points, axes))
        yield _about(HELIX, points, axes, centre, lambda t, radii, heights: [radii.mean(), _trend(t, heights)[1]])


def _spiral_centres(places: Complexes) -> Iterator[complex]:
    for parts in WINDOWS:
        size = max(len(places) // parts, 4)
        for centre in {_centre(places[:size]), _centre(places[-size:])}:
            for _ in range(RECENTRINGS):
                t, radii = np.unwrap(np.angle(places - centre)), np.abs(places - centre)
                s = t - t.mean()
                centre += complex(*_solved([np.cos(t), np.sin(t), np.ones(len(t)), s, s * s], radii)[:2])
            yield centre


def _archimedean(points: Floats) -> Iterator[Shape]:
    axes = _main_axes(points)
    for centre in _spiral_centres(_places(points, axes)):
        yield _about(ARCHIMEDEAN, points, axes, centre, lambda t, radii, _: _trend(t, radii))


def _logarithmic(points: Floats) -> Iterator[Shape]:
    def values(t: Floats, radii: Floats, _: Floats) -> list[float]:
        level, growth = _solved([radii, radii * t], radii * np.log(radii + 1e-12))
        return [np.exp(min(level, 50)), growth]

    axes = _main_axes(points)
    for centre in _spiral_centres(_places(points, axes)):
        yield _about(LOGARITHMIC, points, axes, centre, values)


GUESSES: dict[Form, Callable[[Floats], Iterator[Shape]]] = {
    LINE: _lines,
    CIRCLE: _circles,
    ELLIPSE: _ellipses,
    HELIX: _helices,
    ARCHIMEDEAN: _archimedean,
    LOGARITHMIC: _logarithmic,
}
