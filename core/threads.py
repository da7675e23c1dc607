"""Works on large blocks side by side. numpy lets other threads run during its arithmetic, but not between its calls."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from .progress import counted

Item, Result = TypeVar("Item"), TypeVar("Result")

POINTS = 64_000  # to a block at most, which bounds its temporaries
FEWEST_POINTS = 15_000  # to an item, on average: with fewer, threads mostly wait for each other
MOST_THREADS = 4


def mapped(work: Callable[[Item], Result], items: Sequence[Item], points: int) -> list[Result]:
    """The result for each item; together they have so many points. No thread outlives the call, as Blender demands."""
    threads = min(len(items), os.cpu_count() or 1, MOST_THREADS)
    if threads > 1 and points >= FEWEST_POINTS * len(items):
        with ThreadPoolExecutor(threads) as pool:
            try:
                results = pool.map(work, items)
            except RuntimeError:  # the system allows no more threads
                pool.shutdown(cancel_futures=True)
            else:
                return [next(results) for _ in counted(items)]
    return [work(item) for item in counted(items)]


def even_blocks(count: int, most: int) -> list[slice]:
    """So many rows in the fewest blocks, all about as large."""
    parts = -(-count // max(most, 1))
    return [slice(count * part // parts, count * (part + 1) // parts) for part in range(parts)]
