"""What every geometry adapter hands to the operator.

An adapter is a function `forecast(obj, settings) -> Forecast`. It reads the data as far as it
takes to know the result's size. Once the operator has held the sizes of all objects against the memory, `build` works
everything out. Neither writes, so a failure there leaves the scene as it was. They raise ValueError with a message for
the user.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field
from typing import TypeVar

import bpy
import numpy as np

from ...core.arrays import Floats, Ints
from ...core.curves.plan import Plan
from ...core.meshes.mesh import Surface
from ..budget import Need
from .numbering import Numbering
from .sketch import Sketch

State = TypeVar("State")
Write = Callable[[bpy.types.Object], AbstractContextManager[None]]


@dataclass(frozen=True)
class Change:
    # Writes the result to the given object: the one that was read, or a copy of it with its own data.
    # The operator enters the contexts of all objects together. An exception, whether raised inside `write` or
    # thrown into its context by a later object, must put the data back as it was. None: nothing to refine.
    write: Write | None = None
    plans: tuple[Plan, ...] = ()  # what was found, for the report and for Inspect
    points_before: int = 0
    points_after: int = 0
    # What was left as it was: a reason that reads well after a count and "left", to how often it applied.
    left: Counter[str] = field(default_factory=Counter)
    numbering: Numbering | None = None  # without one, whatever refers to a point by number is named in the report
    # The change to make instead if the curve serves as a path.
    as_path: Callable[[], "Change"] | None = None
    renumbers: bool = True  # False where nothing that refers to the old points is affected
    sketches: tuple[Sketch, ...] = ()
    moves: Floats = field(default_factory=lambda: np.zeros(0))  # how far each stray or fitted point moved
    dissolved: int = 0  # vertices that were doubles of others
    # Meshes. Lengths are in world units.
    surfaces: tuple[Surface, ...] = ()
    rims: tuple[Plan, ...] = ()  # the loops of those surfaces, which the report does not count
    left_edges: tuple[Ints, Floats] | None = None  # their vertices, and where those are afterwards
    departure: float | None = None  # the largest distance from the old surface


@dataclass(frozen=True)
class Forecast:
    need: Need = field(default_factory=Need)
    build: Callable[[], Change] = Change


@contextmanager
def reversible(
    put: Callable[[bpy.types.Object, State], None], before: State, after: State, obj: bpy.types.Object
) -> Iterator[None]:
    """A `write` for data that `put(obj, state)` can bring into either state."""
    try:
        put(obj, after)
        yield
    except BaseException:
        put(obj, before)
        raise
