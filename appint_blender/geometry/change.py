"""What every geometry adapter hands to the operator.

An adapter is a function `prepare(obj, settings) -> Change`. It sees Object Mode data, works everything out and
writes nothing, so a failure there leaves the scene as it was. It raises ValueError with a message for the user.
"""

from collections import Counter
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass, field

import bpy

from ...core.plan import Plan


@dataclass(frozen=True)
class Change:
    # Writes the result to the given object: the one that was read, or a copy of it with its own data.
    # The operator enters the contexts of all objects together. An exception, whether raised inside `write` or
    # thrown into its context by a later object, must put the data back as it was. None: nothing to refine.
    write: Callable[[bpy.types.Object], AbstractContextManager[None]] | None = None
    plans: tuple[Plan, ...] = ()  # what was found, for the report and for Inspect
    points_before: int = 0
    points_after: int = 0
    # What was left as it was: a reason that reads well after a count and "left", to how often it applied.
    left: Counter[str] = field(default_factory=Counter)
