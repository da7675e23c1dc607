"""Shows on the mouse pointer how far a long run has come."""

from collections.abc import Collection, Iterator
from typing import Any, TypeVar

import bpy

Item = TypeVar("Item")

# For each loop in progress, outermost first: where its present item starts on the way from 0 to 1, and its share.
_spans: list[tuple[float, float]] = []


def with_progress(items: Collection[Item]) -> Iterator[Item]:
    """The items, while the pointer counts through them. An inner loop fills its outer item's share."""
    manager: Any = bpy.context.window_manager
    depth = len(_spans)
    start, share = _spans[-1] if depth else (0.0, 1.0)
    if not depth:
        manager.progress_begin(0, 1)
    try:
        for done, item in enumerate(items):
            _spans[depth:] = [(start + share * done / len(items), share / len(items))]
            manager.progress_update(_spans[depth][0])
            yield item
    finally:
        del _spans[depth:]
        if not depth:
            manager.progress_end()
