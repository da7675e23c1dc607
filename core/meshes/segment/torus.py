"""Tori, such as fillets and pipe bends."""

from functools import partial

import numpy as np

from ...arrays import Bools
from .. import costs
from ..regions import Shape
from ..surfaces import Surfaces
from .fitting import WITH_CURVATURE, about, axes_of_normals, axis_through, centred, improved, thinnest
from .kind import Evidence, Kind, Sample


def _guesses(sample: Sample) -> list[Surfaces]:
    axis = thinnest(centred(sample.normals))
    lines = [*axes_of_normals(sample.centres, sample.normals), sample.neighbours_axis()]
    lines.append((axis_through(sample.points, axis, tapering=True), axis))
    return [about(sample.points, origin, axis, WITH_CURVATURE) for origin, axis in lines]


def _proven(found: Evidence) -> Bools:
    """Any four symmetric circles about one axis lie on a torus, and any two around it. Coarse grids are profiles."""
    fine = found.widest <= costs.FINE_TORUS
    plain, three_fine_rows = (found.irregular >= costs.SOME) | fine, fine & (found.parallels == costs.PARALLELS - 1)
    even = found.uneven <= np.where(three_fine_rows, costs.UNLIKE, 1 + costs.HALVED)
    stepped = three_fine_rows & (found.uneven <= 1 + costs.SAME_WIDTH)
    no_stack = found.irregular >= np.where(stepped, costs.SOME, costs.MOSTLY)
    rows = (found.parallels >= costs.PARALLELS) | ((found.parallels > 2) & even & no_stack)
    return (
        rows
        & (np.minimum(found.columns, found.rows) >= costs.COLUMNS)
        & (found.enclosed >= np.maximum(2, costs.INNER * found.points))
        & plain
    )


TORUS = Kind(
    Shape.TORUS,
    freedoms=7,
    worth=0.8,
    seed_points=13,
    ruled=False,
    guesses=_guesses,
    improved=partial(improved, freedoms=WITH_CURVATURE),
    steps=10,
    proven=_proven,
    tubular=True,
)
