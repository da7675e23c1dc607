"""Keeps the readings of the last edit, so that a change of the amount in the redo panel does not pay for them again.

A reading is known by a digest of all that it was made from. So no edit in between can be missed, whatever made it.
"""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple, TypeVar

from ...core.arrays import digest
from ..settings import Settings

Reading = TypeVar("Reading")
MOST_KEPT = 300_000  # points and face corners, each of which takes a few hundred bytes


class _Kept(NamedTuple):
    settings: Settings
    reading: Any
    size: int


_earlier: dict[bytes, _Kept] = {}
_kept: dict[bytes, _Kept] = {}


def remembered(source: Iterable[Any], settings: Settings, size: int, read: Callable[[], Reading]) -> Reading:
    """What `read` gives. It must depend on nothing but the `source` arrays and `settings.for_reading`."""
    if size + sum(each.size for each in _kept.values()) > MOST_KEPT:
        return read()
    key, settings = digest(source), settings.for_reading
    known = _earlier.pop(key, None) or _kept.get(key)
    _kept[key] = known if known and known.settings == settings else _Kept(settings, read(), size)
    return _kept[key].reading


def begin_edit() -> None:
    """What the last edit did not use goes."""
    _earlier.clear()
    _earlier.update(_kept)
    _kept.clear()


def end_edit() -> None:
    _earlier.clear()


def forget() -> None:
    _earlier.clear()
    _kept.clear()
