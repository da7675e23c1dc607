"""Draws sketches: their lines in the scene, and their corners and labels over it."""

from collections.abc import Sequence
from typing import Any

import blf
import gpu
import numpy as np
from gpu_extras.batch import batch_for_shader

from ...core.arrays import Floats
from ...core.curves.plan import CIRCULAR, ELLIPTIC, FREE, LINE, Measurements
from ...core.meshes.sketch import LEFT, ON_A_SURFACE
from ..geometry.sketch import Sketch
from ..report import length

Colour = tuple[float, float, float]
# Those of Okabe and Ito, which stay apart under colour blindness. None is Blender's orange of selection.
COLOURS: dict[str, Colour] = {
    LINE: (0.85, 0.85, 0.85),
    **dict.fromkeys((*CIRCULAR, ON_A_SURFACE), (0.34, 0.71, 0.91)),
    **dict.fromkeys(ELLIPTIC, (0.0, 0.72, 0.52)),
    FREE: (0.94, 0.89, 0.26),
    LEFT: (0.9, 0.2, 0.1),
}
OTHER_EXACT: Colour = (0.85, 0.5, 0.75)
CORNER = (1.0, 1.0, 1.0, 1.0)
BEHIND = 0.25  # the opacity of what is hidden
LINE_WIDTH, CORNER_SIZE, TEXT_SIZE = 2.5, 4.0, 12  # pixels, at a UI scale of 1
MOST_LABELS = 40


def line_batches(sketches: Sequence[Sketch]) -> list[tuple[Colour, Any]]:
    lines: dict[Colour, list[Floats]] = {}
    for sketch in sketches:
        names, kind = np.unique(np.array(sketch.names, str), return_inverse=True)
        for number, name in enumerate(names.tolist()):
            lines.setdefault(COLOURS.get(name, OTHER_EXACT), []).append(sketch.lines[kind[sketch.name] == number])
    shader = gpu.shader.from_builtin("POLYLINE_UNIFORM_COLOR")
    points = {colour: np.concatenate(own).reshape(-1, 3) for colour, own in lines.items()}
    return [(colour, _batch(shader, "LINES", own)) for colour, own in points.items() if len(own)]


def _batch(shader: Any, kind: str, points: Any) -> Any:
    return batch_for_shader(shader, kind, {"pos": points.astype(np.float32)})


def paint_lines(batches: Sequence[tuple[Colour, Any]], scale: float) -> None:
    """Under the view's own matrices."""
    shader = gpu.shader.from_builtin("POLYLINE_UNIFORM_COLOR")
    shader.bind()
    viewport: Any = gpu.state.viewport_get()
    shader.uniform_float("viewportSize", viewport[2:])
    shader.uniform_float("lineWidth", LINE_WIDTH * scale)
    gpu.state.blend_set("ALPHA")
    for test, opacity in (("NONE", BEHIND), ("LESS_EQUAL", 1.0)):
        gpu.state.depth_test_set(test)  # pyright: ignore[reportArgumentType]
        for colour, batch in batches:
            shader.uniform_float("color", (*colour, opacity))
            batch.draw(shader)
    gpu.state.depth_test_set("NONE")
    gpu.state.blend_set("NONE")


def paint_marks(sketches: Sequence[Sketch], perspective: Floats, size: tuple[int, int], scale: float) -> None:
    """In pixels. `perspective` leads from the world to the view."""
    corners = _on_screen(np.concatenate([np.zeros((0, 3)), *(each.corners for each in sketches)]), perspective, size)
    corners = corners[~np.isnan(corners[:, 0])]
    if len(corners):
        diamond = CORNER_SIZE * scale * np.array([(-1, 0), (0, -1), (1, 0), (-1, 0), (1, 0), (0, 1)])
        shader = gpu.shader.from_builtin("UNIFORM_COLOR")
        shader.bind()
        shader.uniform_float("color", CORNER)
        _batch(shader, "TRIS", (corners[:, None] + diamond).reshape(-1, 2)).draw(shader)
    labels = [(place, figures) for each in sketches for place, figures in each.labels if _SIZES.keys() & figures.keys()]
    places, taken = _on_screen(np.reshape([place for place, _ in labels], (-1, 3)), perspective, size), []
    blf.size(0, TEXT_SIZE * scale)
    blf.color(0, *CORNER)
    blf.enable(0, blf.SHADOW)
    blf.shadow(0, 5, 0, 0, 0, 1)
    for row in np.flatnonzero(~np.isnan(places[:, 0]))[: 10 * MOST_LABELS].tolist():
        text, low = label(labels[row][1]), places[row] + 6 * scale
        high = low + blf.dimensions(0, text) + 4 * scale
        if len(taken) < MOST_LABELS and not any((low < far).all() and (near < high).all() for near, far in taken):
            taken.append((low, high))
            blf.position(0, round(low[0]), round(low[1]), 0)
            blf.draw(0, text)
    blf.disable(0, blf.SHADOW)


_SIZES = {"radius": "R", "radii": "R", "tube radius": "r", "axes": "R", "pitch": "pitch"}


def label(figures: Measurements) -> str:
    """Such as "R 20 mm, pitch 5 mm"."""
    sizes = ((sign, np.ravel(figures[name])) for name, sign in _SIZES.items() if name in figures)
    return ", ".join(f"{sign} {' / '.join(length(value, 4) for value in values)}" for sign, values in sizes)


def _on_screen(points: Floats, perspective: Floats, size: tuple[int, int]) -> Floats:
    """(n, 2) pixels; NaN for what is out of view."""
    clip = points @ perspective[:, :3].T + perspective[:, 3]
    seen = (np.abs(clip[:, :2]) < clip[:, 3:]).all(axis=1, keepdims=True)
    return np.where(seen, (clip[:, :2] / np.where(seen, clip[:, 3:], 1) + 1) / 2 * size, np.nan)
