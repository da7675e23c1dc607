"""The reading of some geometry as lines, marks and labels in world space, for the overlay."""

from typing import NamedTuple

from ...core.arrays import Floats, Ints
from ...core.curves.plan import Measurements


class Sketch(NamedTuple):
    lines: Floats  # (n, 2, 3)
    name: Ints  # per line: the number of the name of its piece
    names: list[str]
    corners: Floats  # (n, 3)
    labels: list[tuple[Floats, Measurements]]


def shown(points: Floats, matrix: Floats) -> Floats:
    """In world space."""
    return points @ matrix[:3, :3].T + matrix[:3, 3]
