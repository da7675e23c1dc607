"""Tells a listener how far a long run has come, from 0 to 1. With none, nothing happens."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple, TypeVar

Item = TypeVar("Item")


class _Span(NamedTuple):
    tell: Callable[[float], None]
    start: float
    share: float


_span: ContextVar[_Span | None] = ContextVar("span", default=None)


@contextmanager
def listening(listener: Callable[[float], None]) -> Iterator[None]:
    """The listener is told of every step forward, and of none back."""
    furthest = 0.0

    def tell(done: float) -> None:
        nonlocal furthest
        if done > furthest:
            listener(furthest := done)

    token = _span.set(_Span(tell, 0.0, 1.0))
    try:
        yield
    finally:
        _span.reset(token)


def reached(done: float) -> None:
    """So much of the present stage is done."""
    if span := _span.get():
        span.tell(span.start + done * span.share)


@contextmanager
def stage(start: float, stop: float) -> Iterator[None]:
    """The work within takes up this part of the present stage."""
    span = _span.get()
    reached(start)
    _span.set(span and _Span(span.tell, span.start + start * span.share, (stop - start) * span.share))
    try:
        yield
    finally:
        _span.set(span)
    reached(stop)


def counted(items: Collection[Item], start: float = 0.0, stop: float = 1.0) -> Iterator[Item]:
    """The items, each as an equal stage of this part of the present one."""
    span = _span.get()
    share = (stop - start) / max(len(items), 1)
    for done, item in enumerate(items):
        reached(start + done * share)
        _span.set(span and _Span(span.tell, span.start + (start + done * share) * span.share, share * span.share))
        yield item
        _span.set(span)
