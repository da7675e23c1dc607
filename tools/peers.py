"""Other ways to refine a polyline, for the tests, pictures and benchmark to compare with."""

import numpy as np


def catmull_rom(points: np.ndarray, closed: bool, levels: int) -> np.ndarray:
    """The centripetal Catmull-Rom spline, by repeated linear interpolation. Open ends are mirrored."""
    if closed:
        path = np.vstack([points[-1:], points, points[:2]])
    else:
        path = np.vstack([2 * points[0] - points[1], points, 2 * points[-1] - points[-2]])
    knots = np.append(0, np.cumsum(np.linalg.norm(np.diff(path, axis=0), axis=1) ** 0.5))
    edges = len(path) - 3
    t = [knots[k : k + edges, None, None] for k in range(4)]
    at = t[1] + (t[2] - t[1]) * np.arange(2**levels)[:, None] / 2**levels
    tier = [path[k : k + edges, None] for k in range(4)]
    for spans in ([(0, 1), (1, 2), (2, 3)], [(0, 2), (1, 3)], [(1, 2)]):
        tier = [p + (q - p) * (at - t[a]) / (t[b] - t[a]) for p, q, (a, b) in zip(tier, tier[1:], spans)]
    refined = tier[0].reshape(-1, points.shape[1])
    return refined if closed else np.vstack([refined, points[-1:]])
