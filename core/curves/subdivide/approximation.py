"""Plans whose scheme is an approximating one, which moves the points."""

import numpy as np

from ...arrays import Floats, Ints, running_sum
from ...limits import check_output
from ...schemes.cascade import approximate
from ..plan import Plan


def approximated(plan: Plan, values: Floats, levels: int | Ints) -> Floats:
    """All edges are taken to the deepest level, so that those with fewer points still lie on the same curve."""
    depth = int(np.max(levels))
    step = 2**depth
    check_output(plan.edges * step, values.shape[1])
    fade, corners, curves = np.linspace(1, 0, step + 1)[:, None] ** 3, set(plan.corners), []
    for piece in plan.pieces:
        assert piece.scheme is not None
        rows = values.take(np.arange(piece.start, piece.stop + 1), axis=0, mode="wrap")
        curve = approximate([piece.scheme.mask(level) for level in range(depth)], piece.space, rows, piece.cyclic)
        # A corner stays where it is, and draws the edge on either side to it.
        for point, inward in ((piece.start % plan.size, curve), (piece.stop % plan.size, curve[::-1])):
            if point in corners:
                inward[: step + 1] += fade * (values[point] - inward[0])
                inward[0] = values[point]
        curves.append(curve if piece is plan.pieces[-1] and not plan.closed else curve[:-1])
    fine = np.concatenate(curves)
    if plan.pieces[0].start:
        fine = np.roll(fine, plan.pieces[0].start * step, axis=0)
    if isinstance(levels, int):
        return fine
    return fine[running_sum(np.repeat(step >> levels, 2**levels))[: None if not plan.closed else -1]]
