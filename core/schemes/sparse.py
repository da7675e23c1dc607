"""A local linear map of polylines as a sparse matrix. This is the only use of scipy."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..arrays import Floats
from ..limits import check_output


def sparse_matrix(run: Callable[[Floats], Floats], size: int, step: int, closed: bool, reach: int) -> Any:
    """The matrix of `run`, which takes (size, columns) values to `step` rows an edge, from points within `reach`.

    Points too far apart to meet in a row share a column of the probe, so the cost is linear in the size.
    """
    try:
        from scipy.sparse import csr_matrix
    except ImportError as error:
        raise ImportError(
            'Sparse matrices need scipy, which is not installed. Install it with: pip install "appint[scipy]". '
            "Blender ships without it; nothing else in Appint needs it."
        ) from error
    width, count = min(size, 2 * reach + 1), size * step if closed else (size - 1) * step + 1
    check_output(count, 4 * width)
    points = np.arange(size)
    colours = np.where(points < size - size % width, points % width, width + points % width)
    response = run(np.eye(colours.max() + 1)[colours])
    first = np.arange(count) // step - reach
    near = ((first if closed else np.clip(first, 0, size - width))[:, None] + np.arange(width)) % size
    weights = np.take_along_axis(response, colours[near], axis=1)
    matrix = csr_matrix((weights.ravel(), near.ravel(), width * np.arange(count + 1)), shape=(count, size))
    matrix.eliminate_zeros()
    matrix.sort_indices()
    return matrix
