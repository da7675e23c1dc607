"""The gallery of docs/recognition.md, and its comparison with Hobby's spline."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

import checkout
import hard_shapes
import matplotlib.pyplot as plt
import numpy as np
import shapes
from drawings import LETTER, flattened
from peers import hobby

appint = checkout.load()
IMAGES = checkout.ROOT / "docs" / "images"
GALLERY = (
    *("circle, 3 points", "ellipse, 10 points", "helix, 3 points a turn", "logarithmic spiral", "torus knot 2:3"),
    *("rounded rectangle", "slot", "D of 4 edges", "pointed arch", "keyhole"),
    *("coarse gear", "pipe run", "spring with leads", "bean"),
)
COLOURS = {"line": "#2b6cb0", "free curve": "#2f855a"}
EXACT = "#e8590c"


def draw(axes: plt.Axes, points: np.ndarray, closed: bool, title: str = "") -> None:
    """Grey: the polyline as given. Colour: the result, by kind of piece. Squares: corners."""
    view = np.eye(2) if points.shape[1] == 2 else np.linalg.svd(points - points.mean(axis=0))[2].T
    if points.shape[1] == 3 and np.ptp(points @ view[:, 2]) > 1e-6 * np.ptp(points):
        view = view @ np.array([[1, 0], [0, 0.8], [0.3, 0.6]])
    plan, flat = appint.recognise(points, closed=closed), points @ view[:, :2]
    refined = appint.refine(points, 5, closed=closed) @ view[:, :2]
    axes.plot(*np.vstack([flat, flat[: int(closed)]]).T, color="0.7", linewidth=1)
    for piece in plan.pieces:
        own = refined.take(np.arange(32 * piece.start, 32 * piece.stop + 1), axis=0, mode="wrap")
        axes.plot(*own.T, color=COLOURS.get(piece.name, EXACT), linewidth=1.8)
    axes.plot(*flat.T, ".", color="0.1", markersize=4)
    axes.plot(*flat[list(plan.corners)].T, "s", color="0.1", markersize=4)
    if not title:
        peer = hobby(flat @ [1, 1j], closed).ravel()
        axes.plot(peer.real, peer.imag, "--", color="#9c36b5", linewidth=1)
    axes.set_title(title, fontsize=10)
    axes.set_aspect("equal", "datalim")
    axes.axis("off")


def main() -> None:
    cases = {case.name: case for case in shapes.cases(0) + hard_shapes.cases(0)}
    figure, grid = plt.subplots(3, 5, figsize=(12, 7), layout="constrained")
    for axes, name in zip(grid.flat, GALLERY):
        draw(axes, cases[name].points, cases[name].closed, name)
    draw(grid.flat[-1], flattened(LETTER, 2), True, "letter of quadratics")
    figure.savefig(IMAGES / "recognition-gallery.png", dpi=85)

    figure, grid = plt.subplots(2, 4, figsize=(12, 4.5), layout="constrained")
    for seed, axes in enumerate(grid.flat):
        draw(axes, hard_shapes.hand_placed(seed), False)
    figure.savefig(IMAGES / "recognition-wild.png", dpi=85)


if __name__ == "__main__":
    main()
