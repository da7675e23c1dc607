"""Shows on the mouse pointer how far a long run has come."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ..core.progress import listening


@contextmanager
def on_the_pointer(context: Any) -> Iterator[None]:
    manager = context.window_manager
    manager.progress_begin(0, 1)
    try:
        with listening(manager.progress_update):
            yield
    finally:
        manager.progress_end()
