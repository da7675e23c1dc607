"""Takes the noise out of points that lie on no known shape, by local regression (Cleveland's loess)."""

import numpy as np

from ...arrays import TINY, Floats, Ints, dot, edge_vectors, norm, running_sum, thinned, unit

DEGREE = 3
REACHES = (3, 4, 6, 8, 11, 16, 23, 32, 45, 64)  # the points on either side that are tried as a window
WITNESSES = 500  # points on which they are compared
ROUNDS = 2  # the second measures the way along the curve on the first one's result
FEWEST = DEGREE + 3
BLOCK = 2000


def faired(points: Floats, closed: bool) -> Floats:
    """Each point moves across the curve only, and open ends stay. The window is the one that predicts points best."""
    if len(points) < FEWEST:
        return points.copy()
    result = points
    for _ in range(ROUNDS):
        steps = norm(edge_vectors(result, closed))
        ways, everyone = running_sum(steps + 1e-3 * steps.mean() + TINY), np.arange(len(points))
        witnesses = everyone[thinned(len(points), WITNESSES)]
        reaches = [reach for reach in REACHES if reach == REACHES[0] or 2 * reach < len(points)]
        errors = [_moves(points, ways, witnesses, reach, blind=True) for reach in reaches]
        reach = reaches[int(np.argmin([np.sqrt(norm(each)).mean() for each in errors]))]
        blocks = np.array_split(everyone, len(points) // BLOCK + 1)
        result = points + np.concatenate([_moves(points, ways, rows, reach, blind=False) for rows in blocks])
        if not closed:
            result[[0, -1]] = points[[0, -1]]
    return result


def _moves(points: Floats, ways: Floats, rows: Ints, reach: int, blind: bool) -> Floats:
    """From these points to the weighted cubics through their neighbours. `blind`: without the point itself."""
    count, closed = len(points), len(ways) > len(points)
    width = 2 * reach + 1 if closed else min(2 * reach + 1, count)
    near = (rows - reach if closed else np.clip(rows - reach, 0, count - width))[:, None] + np.arange(width)
    offsets = ways[near % count] + ways[-1] * (near // count) - ways[rows, None]
    offsets /= np.abs(offsets).max(axis=1, keepdims=True) * (1 + 1 / reach)
    weights = (1 - np.abs(offsets) ** 3) ** 3 * ((near != rows[:, None]) | (not blind))
    powers = offsets[..., None] ** np.arange(DEGREE + 1)
    weighted = (powers * weights[..., None]).swapaxes(1, 2)
    terms = np.linalg.solve(
        weighted @ powers + 1e-12 * np.eye(DEGREE + 1), weighted @ (points[near % count] - points[rows, None])
    )
    tangent = unit(terms[:, 1])
    return terms[:, 0] - dot(terms[:, 0], tangent)[:, None] * tangent
