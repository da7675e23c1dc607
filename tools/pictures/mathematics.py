"""The plots of docs/mathematics.md."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

import checkout
import matplotlib.pyplot as plt
import numpy as np

appint = checkout.load()
Scheme = appint.Scheme
IMAGES = checkout.ROOT / "docs" / "images"
ORANGE, BLUE, GREEN = "#e8590c", "#2b6cb0", "#2f855a"


def save(figure: plt.Figure, name: str) -> None:
    figure.savefig(IMAGES / f"maths-{name}.png", dpi=90)


def row(count: int, height: float) -> tuple[plt.Figure, list[plt.Axes]]:
    figure, axes = plt.subplots(1, count, figsize=(11, height), layout="constrained")
    return figure, list(axes)


def outline(axes: plt.Axes, points: np.ndarray, closed: bool, title: str) -> None:
    axes.plot(*np.vstack([points, points[: int(closed)]]).T, ".-", color="0.75", linewidth=1, mfc="0.1", mec="0.1")
    axes.set(aspect="equal", adjustable="datalim")
    axes.set_title(title, fontsize=10)
    axes.axis("off")


def curve(axes: plt.Axes, points: np.ndarray, closed: bool, colour: str, **options: object) -> None:
    fine = appint.refine(points, 6, closed=closed, **options)
    axes.plot(*np.vstack([fine, fine[: int(closed)]]).T, color=colour, linewidth=1.6, zorder=1.9)


def presets() -> None:
    turn, run = 2 * np.pi * np.arange(9) / 9, 0.9 * np.arange(15)
    shapes = {
        "conic": 1.5 * np.cos(turn[::3] + 0.4) + 1j * np.sin(turn[::3] + 0.4),
        "two-harmonics": np.exp(1j * turn) + np.exp(2j * turn),
        "archimedean-spiral": run * np.exp(1j * run),
        "three-harmonics": np.sin(2 * turn + 0.3) + 1j * np.sin(3 * turn + 0.9),
        "logarithmic-spiral": np.exp((0.18 + 1j) * run),
    }
    figure, panels = row(len(shapes), 2.5)
    for axes, (name, values) in zip(panels, shapes.items()):
        points, closed = np.column_stack([values.real, values.imag]), "spiral" not in name
        outline(axes, points, closed, name)
        curve(axes, points, closed, ORANGE, scheme=name)
    save(figure, "presets")


def family() -> None:
    figure, panels = row(4, 2.6)
    for index, axes in enumerate(panels, 1):
        scheme = Scheme.from_exponents([0] * 4, index)
        axes.plot(*scheme.basic_limit(8 if index < 4 else 4), color=BLUE if index < 4 else ORANGE, linewidth=1.3)
        axes.set_title(f"({index}, −): {str(scheme.smoothness()).split(':')[0]}", fontsize=10)
    save(figure, "family")


def smoothness() -> None:
    figure, panels = row(3, 2.8)
    for order, (axes, name) in enumerate(zip(panels, ("conic", "two-harmonics", "three-harmonics")), 1):
        x, y = Scheme.from_preset(name, np.cos(0.6)).basic_limit(9)
        axes.plot((x[order:] + x[:-order]) / 2, np.diff(y, order) * 2.0 ** (9 * order), color=BLUE, linewidth=1.2)
        axes.set_title(f"{name}: derivative {order}", fontsize=10)
    save(figure, "smoothness")


def tension() -> None:
    figure, (first, second, third) = row(3, 3.3)
    square = np.array([[1, 0], [0, 1], [-1, 0], [0, -1]])
    outline(first, square, True, "v = 0 (orange), 1 (blue), 100 (green)")
    for v, colour in ((0, ORANGE), (1, BLUE), (100, GREEN)):
        curve(first, square, True, colour, scheme="conic", tension=v)

    t = np.pi * np.arange(9) / 8
    points = np.vstack(
        [np.c_[1.4 * np.cos(t), np.sin(t)], [[-1.3, -0.9], [-0.5, -0.4], [0, -1.1], [0.5, -0.4], [1.3, -0.9]]]
    )
    outline(second, points, True, "local: v = cos π/8 (orange), 200 (green)")
    fine = appint.refine(points, 6, closed=True, scheme="conic", tension=[np.cos(np.pi / 8)] * 8 + [200] * 6)
    second.plot(*fine[: 8 * 64 + 1].T, color=ORANGE, zorder=1.9)
    second.plot(*fine[8 * 64 :].T, color=GREEN, zorder=1.9)

    outline(third, square, True, "reproduction (orange), generation (blue)")
    curve(third, square, True, ORANGE, scheme="conic")
    curve(third, square, True, BLUE, scheme="approximating-conic")
    save(figure, "tension")


if __name__ == "__main__":
    for plot in (presets, family, smoothness, tension):
        plot()
