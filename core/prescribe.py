"""Plans for a scheme that the caller chose."""

from collections.abc import Sequence

from .plan import Piece, Plan
from .polyline import Polyline, all_corners, stretches
from .schemes import Scheme


def prescribe(polylines: Sequence[Polyline], scheme: object, corner_angle: float | None) -> list[Plan]:
    if not isinstance(scheme, Scheme):
        raise ValueError(f'Unknown scheme {scheme!r}. Use "auto", or a Scheme.')
    plans = []
    for polyline in polylines:
        size, corners = len(polyline.points), all_corners(polyline, corner_angle)
        cyclic = polyline.closed and not corners
        pieces = tuple(
            Piece(start, stop, "curve", scheme.exponents, cyclic=cyclic, scheme=scheme)
            for start, stop in stretches(size, polyline.closed, corners)
        )
        plans.append(Plan(size, polyline.closed, pieces, tuple(corners)))
    return plans
