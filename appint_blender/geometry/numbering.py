"""How the numbers of a block of geometry change, for whatever refers to its parts by number."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from ...core.arrays import Ints

GONE = -1


@dataclass(frozen=True)
class Numbering:
    # By attribute domain, such as "POINT": the new number of each old element, or GONE. Other domains keep theirs.
    places: Mapping[str, Ints]
    # The numbers that a hook holds, to those that it is to hold.
    hooked: Callable[[Ints], Ints] = np.asarray
    # Of splines: where the points of each start and where those of the last end, before and after.
    offsets: tuple[Ints, Ints] | None = None

    def place(self, domain: str, number: int, spline: int | None = None) -> int:
        """The new number of an element. With a spline, both numbers count from its start."""
        if domain not in self.places:
            return number
        places, shift = self.places[domain], 0
        if spline is not None and self.offsets is not None:
            before, after = self.offsets
            places, shift = places[before[spline] : before[spline + 1]], after[spline]
        return int(places[number] - shift) if number < len(places) and places[number] != GONE else GONE
