"""The numbering of refined splines."""

from functools import partial

import numpy as np

from ....core.arrays import Ints, running_sum
from ....core.curves.strands import Cuts, Recut, Strands
from ..numbering import Numbering
from .splines import BEZIER, Refined


def spline_numbering(old_kinds: Ints, refined: Refined, order: Ints | None = None) -> Numbering:
    """`order` lists the refined points as they are written, if that is not as they come."""
    cuts = refined.cuts
    places = cuts.kept if order is None else np.argsort(order)[cuts.kept]
    hooked = partial(_hooked, cuts, old_kinds, refined.splines.kinds, order)
    return Numbering({"POINT": places}, hooked, (cuts.before.offsets, cuts.after.offsets))


def _slots(strands: Strands, kinds: Ints) -> tuple[Ints, Ints]:
    """Per point, how many numbers a hook has for it (a knot's handles have their own), and the first of them."""
    widths = np.where(kinds == BEZIER, 3, 1)[strands.owner]
    return widths, running_sum(widths)[:-1]


def _hooked(cuts: Cuts | Recut, old_kinds: Ints, new_kinds: Ints, order: Ints | None, held: Ints) -> Ints:
    """A hook keeps its points, and takes the new ones between two of them. Handles go with their new knots."""
    widths, first = _slots(cuts.before, old_kinds)
    flags = np.isin(np.arange(widths.sum()), held)
    old = flags[first[:, None] + (widths[:, None] - 1) * np.arange(3) // 2]  # left handle, point, right handle
    new = np.stack([cuts.repeat(old[:, 1] & old[cuts.before.following, 1])] * 3, axis=1)
    np.logical_or.at(new, cuts.kept, old)
    widths, _ = _slots(cuts.after, new_kinds)
    return np.flatnonzero((new if order is None else new[order])[(widths[:, None] == 3) | (np.arange(3) == 1)])
