"""The automatic amount of refining, given that Blender itself draws points between those of a smooth spline."""

import numpy as np

from ....core.arrays import Bools, Ints
from ....core.curves.adaptive import MOST_FOR_SMOOTH
from .splines import BEZIER, CATMULL_ROM, POLY, VECTOR_HANDLE, Splines

# The levels that a result needs less, where Blender goes on drawing it as a curve of this kind.
SPARED = {CATMULL_ROM: 2, BEZIER: 3}


def automatic_levels(splines: Splines, levels: Ints, stay_bezier: Bools) -> Ints:
    """From the `levels` at which a polyline would look smooth. `stay_bezier`: per spline, the result has handles."""
    strands, levels = splines.strands, np.minimum(levels, MOST_FOR_SMOOTH)
    deepest = np.zeros(len(strands.sizes), np.int64)
    np.maximum.at(deepest, strands.owner, levels)
    kinds, deepest, bezier = splines.kinds[strands.owner], deepest[strands.owner], stay_bezier[strands.owner]
    as_poly = np.maximum(levels, _shown_levels(splines) * (deepest > 0))
    # Hair stays Catmull-Rom only if all its edges are cut alike.
    as_hair, as_bezier = np.maximum(deepest - SPARED[CATMULL_ROM], 0), np.maximum(levels - SPARED[BEZIER], 0)
    return np.select([bezier, kinds == CATMULL_ROM], [as_bezier, as_hair], as_poly)


def _shown_levels(splines: Splines) -> Ints:
    """Per edge: the levels that give at least as many points as Blender draws now."""
    strands = splines.strands
    drawn = np.where(splines.kinds == POLY, 1, splines.resolution)[strands.owner]
    if splines.handle_types is not None:
        vector = splines.handle_types == VECTOR_HANDLE
        drawn[(splines.kinds == BEZIER)[strands.owner] & vector[:, 1] & vector[strands.following, 0]] = 1
    return np.ceil(np.log2(np.maximum(drawn, 1))).astype(np.int64)
